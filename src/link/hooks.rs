//! The objects that let the runtime watch foreign code's calls of libgfortran and the C library: see `rt/hooks.S`.

use std::ffi::OsString;

use packets::elf;

use crate::report::{Outcome, Reporter};
use crate::system::scratch::Scratch;

macro_rules! object {
    ($name:literal) => {
        ($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name)).as_slice())
    };
}

/// Which of the libraries are linked statically.
#[derive(Clone, Copy)]
pub struct Static {
    pub c: bool,
    pub fortran: bool,
}

impl Static {
    /// What the options of the command that links ask for.
    pub fn asked_by(options: &[OsString], with_fortran: bool) -> Self {
        let has = |wanted: &str| options.iter().any(|option| option == wanted);
        let c = ["-static", "--static", "-static-pie"].into_iter().any(has);
        Self { c, fortran: with_fortran && (c || has("-static-libgfortran")) }
    }

    /// The linker's arguments, which must follow the runtime.
    pub fn arguments(self, scratch: &Scratch, reporter: &Reporter) -> Outcome<Vec<OsString>> {
        let waits = if self.c { object!("waits-wrapped.o") } else { object!("waits.o") };
        let fortran = match (self.fortran, self.c) {
            (true, _) => Some(object!("fortran-wrapped.o")),
            (false, false) => Some(object!("fortran.o")),
            (false, true) => None,
        };
        let mut arguments = Vec::new();
        for (name, bytes) in fortran.into_iter().chain([waits]) {
            arguments.push(scratch.write(name, bytes, reporter)?.into());
            let wrapped = elf::defined_symbols(bytes).filter_map(|symbol| symbol.strip_prefix("__wrap_"));
            arguments.extend(wrapped.map(|routine| format!("-Wl,--wrap={routine}").into()));
        }
        Ok(arguments)
    }
}

/// Whether libgfortran's own code is in an executable, as it is if its archive is among the files.
pub fn holds_fortran_library(executable: &[u8]) -> bool {
    elf::defined_symbols(executable).any(|symbol| symbol.starts_with("_gfortrani_"))
}
