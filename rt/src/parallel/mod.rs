//! Parallel clauses and semaphores, on one thread for each unit.
//!
//! Promises: a deadlock is a run-time error. A jump out of a unit ends the other units, and goes on in
//! the thread that was waiting for the clause.

mod clause;
mod lock;
mod schedule;
mod semaphore;
mod unit;
mod waiting;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use lock::{Guard, lock};
pub(crate) use lock::{released, seize};
pub(crate) use unit::{CANCEL, end_if_cancelled};
pub(crate) use waiting::{wait_until, wake_all};

/// How many parallel clauses are being elaborated.
static CLAUSES: AtomicUsize = AtomicUsize::new(0);

/// Whether more than one thread may be inside the runtime.
#[inline]
pub fn is_running() -> bool {
    CLAUSES.load(Ordering::Relaxed) != 0
}
