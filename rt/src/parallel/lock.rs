//! The one lock on the runtime's shared state, such as open files.
//!
//! Promises: it costs one load and a branch in a program without parallel clauses.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::{Condvar, Mutex, PoisonError};

static TAKEN: Mutex<bool> = Mutex::new(false);
static FREED: Condvar = Condvar::new();

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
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
    if DEPTH.replace(DEPTH.get() + 1) == 0 {
        let taken = TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
        *FREED.wait_while(taken, |taken| *taken).unwrap_or_else(PoisonError::into_inner) = true;
    }
}

fn leave() {
    if DEPTH.replace(DEPTH.get() - 1) == 1 {
        *TAKEN.lock().unwrap_or_else(PoisonError::into_inner) = false;
        FREED.notify_one();
    }
}
