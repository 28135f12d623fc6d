//! The end of the program, however it comes.
//!
//! Promises: each hook runs once, latest first, at a normal end, `stop`, a run-time error, an exhausted
//! stack, or a call of `exit` by foreign code.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::foreign::statements;
use crate::parallel;

static HOOKS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Runs the hooks and ends the process.
pub fn exit(status: i32) -> ! {
    flush();
    // SAFETY: `claim` lets only one thread come here. Unlike Rust's `exit`, C's may be entered again
    // when a hook fails during an exit that foreign code began.
    unsafe { libc::exit(status) }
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
    claim();
    loop {
        let Some(hook) = hooks().pop() else { return };
        hook();
    }
}

/// Makes this thread the one that ends the program. Any other that tries waits for that end.
pub(crate) fn claim() {
    static ENDING: AtomicUsize = AtomicUsize::new(0);
    // SAFETY: it only identifies the thread.
    let thread = unsafe { libc::pthread_self() } as usize;
    match ENDING.compare_exchange(0, thread, SeqCst, SeqCst) {
        Ok(_) => {
            statements::wind_up();
            parallel::seize();
        }
        Err(owner) if owner == thread => {}
        Err(_) => parallel::released(|| {
            loop {
                std::thread::sleep(std::time::Duration::MAX);
            }
        }),
    }
}

pub(crate) fn watch_foreign_exits() {
    extern "C" fn hook() {
        flush();
    }
    // SAFETY: the hook is a plain function that lives as long as the process.
    unsafe { libc::atexit(hook) };
}

fn hooks() -> MutexGuard<'static, Vec<fn()>> {
    HOOKS.lock().unwrap_or_else(PoisonError::into_inner)
}
