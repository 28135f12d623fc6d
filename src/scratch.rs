//! Temporary files that do not outlive the build, even if it is interrupted.

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

use frontend::diagnostic::Diagnostic;
use tempfile::TempDir;

use crate::report::{Outcome, Reporter, cause};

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
        std::fs::write(&path, bytes)
            .map_err(|error| reporter.fail(crate::output::cannot_write(&path, &error)))?;
        Ok(path)
    }
}

/// While one of these lives, a signal to stop is only noted. It takes effect when the last is dropped.
pub struct PostponedSignals([libc::sighandler_t; STOPS.len()]);

const STOPS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// Whether a postponed signal is waiting, so that work should be given up.
pub fn is_interrupted() -> bool {
    RECEIVED.load(SeqCst) != 0
}

impl PostponedSignals {
    pub fn new() -> PostponedSignals {
        extern "C" fn note(signal: c_int) {
            RECEIVED.store(signal, SeqCst);
        }
        // SAFETY: the handler only stores to an atomic. A signal that was ignored stays so.
        PostponedSignals(STOPS.map(|signal| unsafe {
            let before = libc::signal(signal, note as *const () as libc::sighandler_t);
            if before == libc::SIG_IGN {
                libc::signal(signal, before);
            }
            before
        }))
    }
}

impl Drop for PostponedSignals {
    fn drop(&mut self) {
        // SAFETY: these are the handlers that were in place before.
        unsafe {
            for (signal, handler) in STOPS.into_iter().zip(self.0) {
                libc::signal(signal, handler);
            }
            if is_interrupted() {
                libc::raise(RECEIVED.load(SeqCst));
            }
        }
    }
}
