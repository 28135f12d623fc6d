//! Parallel clauses and semaphores.

mod lock;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use lock::{Guard, lock};

/// How many parallel clauses are being elaborated.
static CLAUSES: AtomicUsize = AtomicUsize::new(0);

/// Whether more than one thread may be inside the runtime.
#[inline]
pub fn is_running() -> bool {
    CLAUSES.load(Ordering::Relaxed) != 0
}
