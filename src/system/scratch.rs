//! Temporary files that do not outlive the build, even if it is interrupted.

use std::path::{Path, PathBuf};

use frontend::diagnostic::Diagnostic;
use packets::cause;
use tempfile::TempDir;

use super::output::cannot_write;
use super::signals::PostponedSignals;
use crate::report::{Outcome, Reporter};

/// A folder for objects and the tools' own temporary files.
pub struct Scratch {
    folder: TempDir,
    // Dropped after the folder.
    _postponed: PostponedSignals,
}

impl Scratch {
    pub fn new(reporter: &Reporter) -> Outcome<Scratch> {
        let postponed = PostponedSignals::new();
        let folder = TempDir::with_prefix("a68llvm-").map_err(|error| {
            let title =
                format!("cannot make a folder in {}: {}", std::env::temp_dir().display(), cause(&error));
            reporter.fail(Diagnostic::error(title).hint("set TMPDIR to a folder that can be written to"))
        })?;
        Ok(Scratch { folder, _postponed: postponed })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8], reporter: &Reporter) -> Outcome<PathBuf> {
        let path = self.path().join(name);
        std::fs::write(&path, bytes).map_err(|error| reporter.fail(cannot_write(&path, &error)))?;
        Ok(path)
    }
}
