//! Finds the packets of a program, in files and in unsaved texts, and checks them.
//!
//! An editor calls [`check`]. A build sorts its files with [`Inputs`], and hands them to a [`Finder`].
//!
//! Needs: a large stack, as the front end does.
//! Promises: nothing is printed or written, and no process is started. Faults come back as data.

#[path = "../../rt/src/abi.rs"]
mod abi;
pub mod archives;
mod checked;
pub mod elf;
mod faults;
mod files;
mod finder;
mod inputs;
pub mod objects;
mod overlay;
mod sighting;

use std::path::PathBuf;

pub use checked::Checked;
pub use faults::{Faults, Report, cannot_read, cause};
pub use files::{Files, UNIT, is_same_file};
pub use finder::{Finder, Whole};
pub use inputs::{Inputs, Language, find_library};
pub use overlay::Overlay;
pub use sighting::Sighting;

/// What bears on whether a program is accepted.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub reading: frontend::Options,
    /// The bits in the default `INTEGER` or `int` of foreign code: 32 or 64.
    pub foreign_int: u8,
}

impl Default for Options {
    fn default() -> Options {
        Options { reading: Default::default(), foreign_int: middle::Options::default().foreign_int }
    }
}

/// Does what `a68llvm check` does. Afterwards, `files` knows every path that the answer depends on.
pub fn check(paths: &[PathBuf], options: Options, files: &mut Files) -> Result<Checked, Faults> {
    let inputs = Inputs::gather(paths, files)?;
    Finder::new(inputs.packets, options, files).together(inputs.sources)
}
