//! The end of the program, however it comes.
//!
//! Promises: each hook runs once, latest first, at a normal end, `stop`, a run-time error, an exhausted
//! stack, or a call of `exit` by foreign code.

use std::sync::{Mutex, MutexGuard, PoisonError};

static HOOKS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Runs the hooks and ends the process.
pub fn exit(status: i32) -> ! {
    flush();
    std::process::exit(status)
}

/// Registers a routine that flushes output or removes scratch files.
///
/// A hook may be entered while its own module is in the middle of a call, on the same thread, so it must
/// not wait for a lock other than `parallel::lock`. It may call `error::fail`; it is not run again.
pub fn at_exit(hook: fn()) {
    hooks().push(hook);
}

/// Runs the hooks that have not run yet.
pub(crate) fn flush() {
    loop {
        let Some(hook) = hooks().pop() else { return };
        hook();
    }
}

fn hooks() -> MutexGuard<'static, Vec<fn()>> {
    HOOKS.lock().unwrap_or_else(PoisonError::into_inner)
}
