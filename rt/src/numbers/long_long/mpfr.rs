//! MPFR's numbers, and the way to them from LONG LONG REAL and back.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::mem::MaybeUninit;

use super::decimal::{BITS_PER_PLACE, count_places, radix_power, shift};
use super::gmp::{Integer, Mpz};
use super::library::library;
use super::real::{MOST_PLACES, overflow};
use super::word::Word;
use super::{LongLongReal, places};
use crate::layout::Site;

pub type In = *const Float;
pub type Out = *mut Float;
pub const NEAREST: c_int = 0;
const LOCAL_CACHE: c_int = 1;

library! {
    mpfr: Mpfr, c"libmpfr.so.6", "libmpfr6", "mpfr_";
    init2: fn(Out, c_long);
    clear: fn(Out);
    free_cache2: fn(c_int);
    nan_p: fn(In) -> c_int;
    inf_p: fn(In) -> c_int;
    zero_p: fn(In) -> c_int;
    set_z: fn(Out, *const Mpz, c_int) -> c_int;
    mul_z: fn(Out, In, *const Mpz, c_int) -> c_int;
    div_z: fn(Out, In, *const Mpz, c_int) -> c_int;
    get_z_2exp: fn(*mut Mpz, In) -> c_long;
    const_pi: fn(Out, c_int) -> c_int;
    pow: fn(Out, In, In, c_int) -> c_int;
    atan2: fn(Out, In, In, c_int) -> c_int;
    exp: fn(Out, In, c_int) -> c_int;
    log: fn(Out, In, c_int) -> c_int;
    log10: fn(Out, In, c_int) -> c_int;
    log1p: fn(Out, In, c_int) -> c_int;
    cbrt: fn(Out, In, c_int) -> c_int;
    sin: fn(Out, In, c_int) -> c_int;
    cos: fn(Out, In, c_int) -> c_int;
    tan: fn(Out, In, c_int) -> c_int;
    asin: fn(Out, In, c_int) -> c_int;
    acos: fn(Out, In, c_int) -> c_int;
    atan: fn(Out, In, c_int) -> c_int;
    sinh: fn(Out, In, c_int) -> c_int;
    cosh: fn(Out, In, c_int) -> c_int;
    tanh: fn(Out, In, c_int) -> c_int;
    asinh: fn(Out, In, c_int) -> c_int;
    acosh: fn(Out, In, c_int) -> c_int;
    atanh: fn(Out, In, c_int) -> c_int;
    erf: fn(Out, In, c_int) -> c_int;
    erfc: fn(Out, In, c_int) -> c_int;
    gamma: fn(Out, In, c_int) -> c_int;
    lgamma: fn(Out, *mut c_int, In, c_int) -> c_int;
}

thread_local! {
    static IS_USED: Cell<bool> = const { Cell::new(false) };
}

/// MPFR keeps constants and integers for each thread, and does not notice when one ends.
pub fn free_thread_caches() {
    if IS_USED.take() {
        // SAFETY: it frees only what is this thread's.
        unsafe { (mpfr().free_cache2)(LOCAL_CACHE) }
    }
}

/// An initialized `mpfr_t`.
#[repr(C)]
pub struct Float {
    precision: c_long,
    sign: c_int,
    exponent: c_long,
    limbs: *mut u64,
}

impl Float {
    /// Room for a result, with two places to spare.
    pub fn for_result() -> Float {
        Float::new(places() + 2)
    }

    /// Twice the precision of a result, after the point: a function near one of its zeroes needs that much.
    pub fn from_real(value: LongLongReal) -> Float {
        value.0.read(|mantissa, exponent| {
            let mut float = Float::new(2 * places() + 2 + (count_places(mantissa) + exponent).max(0));
            let scale = if exponent < 0 { mpfr().div_z } else { mpfr().mul_z };
            let number = &raw mut float;
            // SAFETY: all the numbers are initialized, and MPFR lets a result be an operand too.
            unsafe {
                (mpfr().set_z)(number, mantissa, NEAREST);
                scale(number, number, &**radix_power(exponent.abs()), NEAREST);
            }
            float
        })
    }

    /// The nearest LONG LONG REAL, unless this is not a number.
    pub fn to_real(&self, site: &Site) -> Option<LongLongReal> {
        // SAFETY: the number is initialized.
        let [nan, infinite, zero] =
            [mpfr().nan_p, mpfr().inf_p, mpfr().zero_p].map(|test| unsafe { test(self) } != 0);
        let whole_places = (self.exponent as f64 / BITS_PER_PLACE) as i64;
        if nan {
            return None;
        } else if infinite || !zero && whole_places > MOST_PLACES + 2 {
            overflow(site);
        } else if zero || whole_places < -MOST_PLACES - 2 {
            return Some(LongLongReal(Word::ZERO));
        }
        let mut twos = 0;
        // SAFETY: both numbers are initialized.
        let mantissa = Integer::made(|mantissa| twos = unsafe { (mpfr().get_z_2exp)(mantissa, self) });
        let exponent = whole_places - places() - 2;
        let scaled =
            shift(&mantissa.shifted_left(twos.max(0) as u64), -exponent).shifted_right((-twos).max(0) as u64);
        Some(LongLongReal::rounded(site, &scaled, exponent))
    }

    fn new(places: i64) -> Float {
        IS_USED.set(true);
        let mut float = MaybeUninit::uninit();
        // SAFETY: MPFR sets every field, and the precision is within its range.
        unsafe {
            (mpfr().init2)(float.as_mut_ptr(), (places as f64 * BITS_PER_PLACE) as c_long);
            float.assume_init()
        }
    }
}

impl Drop for Float {
    fn drop(&mut self) {
        // SAFETY: the number is initialized, and is not used again.
        unsafe { (mpfr().clear)(self) }
    }
}
