//! LONG LONG INT and LONG LONG REAL, on GMP and MPFR.
//!
//! As in Genie, both have a fixed number of places in radix 10^9, and a LONG LONG REAL is a decimal
//! number: `0.1` is exact, and a result is rounded at the same place as there. GMP does the arithmetic,
//! and MPFR the transcendental functions.
//!
//! Promises: a value never changes, and a result takes at most one object of the collected heap. The two
//! libraries are loaded when they are first needed, so other programs run without them.

mod decimal;
mod functions;
mod gmp;
mod integer;
mod library;
mod mpfr;
mod real;
mod real_digits;
mod word;

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

pub use integer::{LongLongInt, int_digits, int_from_digits};
pub use mpfr::free_thread_caches;
pub use real::LongLongReal;
pub use real_digits::{real_digits, real_from_digits};

use crate::layout::Site;

/// The decimal digits in one place.
const PLACE_DIGITS: i64 = 9;

static PLACES: AtomicI64 = AtomicI64::new(8);

/// `PR precision digits PR`. It is called before any LONG LONG value is made, and the largest holds:
/// an object of version 1 asks for its own after the runtime has obeyed those of the others.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_set_precision(_: &Site, digits: i64) {
    static LARGEST: AtomicI64 = AtomicI64::new(0);
    let digits = LARGEST.fetch_max(digits, Relaxed).max(digits);
    // Five places hold every LONG INT.
    PLACES.store(((digits + PLACE_DIGITS - 1) / PLACE_DIGITS).max(5), Relaxed);
}

/// The places of a value.
fn places() -> i64 {
    PLACES.load(Relaxed)
}

/// The most decimal digits that a value has.
pub fn real_precision() -> usize {
    (places() * PLACE_DIGITS) as usize
}

/// `long long int width`.
pub fn int_width() -> usize {
    real_precision() + 1
}

/// `long long real width`: the first place may hold a single digit, so it does not count.
pub fn real_width() -> usize {
    real_precision() - PLACE_DIGITS as usize
}

/// `long long exp width`.
pub fn exp_width() -> usize {
    3
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_width(_: &Site) -> i64 {
    int_width() as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_width(_: &Site) -> i64 {
    real_width() as i64
}
