//! The thread of one unit, and how it is ended early.
//!
//! Generated code has no polls. A cancelled unit ends when it next waits or takes the runtime's lock, or
//! when a signal finds it in the program's own code, where it holds nothing but FORTRAN's units. Those are released.

use std::cell::OnceCell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Once};

use super::lock;
use crate::foreign::statements;
use crate::{machine, signal, stack};

/// Ignored by default, and passed on by debuggers without a word.
pub const CANCEL: c_int = libc::SIGURG;

/// The flags but `cancelled` change only under the schedule's lock.
#[derive(Default)]
pub struct Unit {
    pub started: AtomicBool,
    pub halted: AtomicBool,
    pub ended: AtomicBool,
    /// This unit is to report that no unit can go on.
    pub deadlocked: AtomicBool,
    pub cancelled: AtomicBool,
    pub resumed: Condvar,
    /// Tells the parent that this unit has started, halted or ended.
    pub changed: Condvar,
}

thread_local! {
    static CURRENT: OnceCell<Arc<Unit>> = const { OnceCell::new() };
}

/// This thread's unit; the whole program counts as one.
pub fn current() -> Arc<Unit> {
    CURRENT.with(|current| current.get_or_init(Arc::default).clone())
}

/// Comes first on a new thread.
pub fn adopt(unit: Arc<Unit>) {
    CURRENT.with(|current| current.get_or_init(|| unit).started.store(true, SeqCst));
}

/// Ends this thread's unit if it is cancelled, unless it is in the middle of the runtime's shared state.
pub fn end_if_cancelled() {
    let cancelled = CURRENT.with(|current| current.get().is_some_and(|unit| unit.cancelled.load(SeqCst)));
    if cancelled && !lock::is_held() {
        // SAFETY: only threads of units are cancelled; each caller is on the unit's stack and holds no lock.
        unsafe { stack::leave() }
    }
}

/// Has a cancelled unit's thread look at where it is. It must not have been joined.
pub fn interrupt(thread: libc::pthread_t) {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| signal::install(CANCEL, interrupted, libc::SA_RESTART));
    // SAFETY: a thread's id is valid until it is joined.
    unsafe { libc::pthread_kill(thread, CANCEL) };
}

extern "C" fn interrupted(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: this is a signal handler's third argument.
    if machine::is_in_program(unsafe { machine::interrupted_at(context) }) && !statements::is_in_library() {
        end_if_cancelled();
    }
}
