//! The one lock on the runtime's shared state, such as open files.
//!
//! Promises: it costs one load and a branch in a program without parallel clauses.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use super::unit;

static LOCK: Mutex<()> = Mutex::new(());
/// Set at the end of the program, so that a unit that prints in a loop does not take the lock back.
static SEIZED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, ()>>>> = const { Cell::new(None) };
}

/// Keeps other units of a parallel clause out until the guard is dropped, by a jump too.
/// A thread may take it again while it holds it, as when an event routine prints.
#[inline]
#[must_use]
pub fn lock() -> Guard {
    let held = super::is_running();
    if held {
        enter();
    }
    Guard { held, on_one_thread: PhantomData }
}

pub struct Guard {
    held: bool,
    on_one_thread: PhantomData<*const ()>,
}

impl Drop for Guard {
    #[inline]
    fn drop(&mut self) {
        if self.held {
            leave();
        }
    }
}

fn enter() {
    if DEPTH.get() == 0 {
        unit::end_if_cancelled();
        acquire();
    }
    DEPTH.set(DEPTH.get() + 1);
}

fn leave() {
    if DEPTH.replace(DEPTH.get() - 1) == 1 {
        release();
    }
}

fn acquire() {
    while SEIZED.load(Relaxed) {
        std::thread::sleep(Duration::MAX);
    }
    HELD.set(Some(ManuallyDrop::new(LOCK.lock().unwrap_or_else(PoisonError::into_inner))));
}

fn release() {
    drop(HELD.take().map(ManuallyDrop::into_inner));
}

pub(super) fn is_held() -> bool {
    DEPTH.get() != 0
}

/// Lets go of the lock, if this thread holds it, for as long as `wait` takes.
pub(crate) fn released<T>(wait: impl FnOnce() -> T) -> T {
    let depth = DEPTH.replace(0);
    release();
    let outcome = wait();
    if depth != 0 {
        acquire();
    }
    DEPTH.set(depth);
    outcome
}

/// Takes the lock for good, at the end of the program. A unit that is waiting for input may hold it for
/// ever, so after a second this goes on without it.
pub(crate) fn seize() {
    SEIZED.store(true, Relaxed);
    if DEPTH.replace(DEPTH.get() + 1) != 0 {
        return;
    }
    for _ in 0..10_000 {
        match LOCK.try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(50)),
            taken => return std::mem::forget(taken),
        }
    }
}
