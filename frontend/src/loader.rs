//! How the front end asks for included files and for modules.

use crate::interface::Compiled;
use crate::source::RawFile;

/// What the loader found under a module's name.
#[derive(Clone, Debug)]
pub enum Found {
    Source(RawFile),
    Compiled(Compiled),
}

/// The front end's only way to the outside. `from` is the name of the file that asks.
pub trait Loader {
    /// The file that `PR include "path" PR` or `PR read "path" PR` means, or why it cannot be read.
    /// One file must get one name, however the path spells it.
    fn include(&mut self, path: &str, from: &str) -> Result<RawFile, String>;

    /// The file that should declare the module `name` (in capitals), which no packet at hand declares.
    /// `Ok(None)` says that there is none, and `Err` why the one that was found cannot be read.
    fn module(&mut self, name: &str, from: &str) -> Result<Option<Found>, String>;
}

/// A loader for texts that stand alone.
pub struct NoFiles;

impl Loader for NoFiles {
    fn include(&mut self, _: &str, _: &str) -> Result<RawFile, String> {
        Err("there is no such file".to_string())
    }

    fn module(&mut self, _: &str, _: &str) -> Result<Option<Found>, String> {
        Ok(None)
    }
}
