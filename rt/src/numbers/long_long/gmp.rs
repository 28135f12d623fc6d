//! GMP's integers behind a safe interface.
//!
//! Promises: an `Integer` reuses the storage of an earlier one, so a steady computation calls no allocator.

use std::cell::Cell;
use std::cmp::Ordering;
use std::ffi::{c_char, c_int, c_ulong};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;

use super::library::library;

type In<'a> = *const Mpz<'a>;
type Out<'a> = *mut Mpz<'a>;

library! {
    gmp: Gmp, c"libgmp.so.10", "libgmp10", "__gmpz_";
    init: fn(Out);
    clear: fn(Out);
    set: fn(Out, In);
    add: fn(Out, In, In);
    sub: fn(Out, In, In);
    mul: fn(Out, In, In);
    tdiv_q: fn(Out, In, In);
    tdiv_q_ui: fn(Out, In, c_ulong) -> c_ulong;
    tdiv_qr: fn(Out, Out, In, In);
    fdiv_q: fn(Out, In, In);
    fdiv_r: fn(Out, In, In);
    sqrt: fn(Out, In);
    pow_ui: fn(Out, In, c_ulong);
    mul_2exp: fn(Out, In, c_ulong);
    tdiv_q_2exp: fn(Out, In, c_ulong);
    cmp: fn(In, In) -> c_int;
    get_str: fn(*mut c_char, c_int, In) -> *mut c_char;
    set_str: fn(Out, *const c_char, c_int) -> c_int;
}

/// GMP's `mpz_t`, as a view of limbs that lie elsewhere.
#[repr(C)]
pub struct Mpz<'a> {
    allocated: c_int,
    /// The number of limbs, with the sign of the integer. The last limb is not zero.
    size: c_int,
    limbs: *const u64,
    borrowed: PhantomData<&'a [u64]>,
}

/// Methods that give the result of a function of GMP.
macro_rules! operations {
    ($($(#[$note:meta])* $name:ident($($operand:ident: $type:ty)?) = $function:ident;)*) => {$(
        $(#[$note])*
        #[inline]
        pub fn $name(&self $(, $operand: $type)?) -> Integer {
            // SAFETY: the result is initialized, and GMP only reads the operands, which are sound integers.
            Integer::made(|result| unsafe { (gmp().$function)(result, self $(, $operand)?) })
        }
    )*};
}

impl<'a> Mpz<'a> {
    pub const ONE: Mpz<'static> = Mpz::new(false, &[1]);

    /// The limbs come least significant first.
    pub const fn new(negative: bool, mut limbs: &'a [u64]) -> Self {
        while let [rest @ .., 0] = limbs {
            limbs = rest;
        }
        let size = limbs.len() as c_int;
        // GMP may read the first limb even of zero.
        let limbs = if size == 0 { &[0] } else { limbs };
        Mpz {
            allocated: 0,
            size: if negative { -size } else { size },
            limbs: limbs.as_ptr(),
            borrowed: PhantomData,
        }
    }

    pub fn limbs(&self) -> &[u64] {
        // SAFETY: there are that many limbs, which do not change while `self` is borrowed.
        unsafe { std::slice::from_raw_parts(self.limbs, self.size.unsigned_abs() as usize) }
    }

    pub fn is_zero(&self) -> bool {
        self.size == 0
    }

    pub fn is_negative(&self) -> bool {
        self.size < 0
    }

    /// The same magnitude with this sign.
    pub fn signed(&self, negative: bool) -> Mpz<'_> {
        Mpz::new(negative, self.limbs())
    }

    pub fn abs(&self) -> Mpz<'_> {
        self.signed(false)
    }

    /// The number of bits in the magnitude.
    pub fn bits(&self) -> i64 {
        self.limbs().last().map_or(0, |last| self.limbs().len() as i64 * 64 - i64::from(last.leading_zeros()))
    }

    pub fn compare(&self, other: &Mpz) -> Ordering {
        // SAFETY: both are sound integers.
        unsafe { (gmp().cmp)(self, other) }.cmp(&0)
    }

    /// Appends the decimal digits of the magnitude.
    pub fn write_digits(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + self.bits() as usize / 3 + 4, 0);
        // SAFETY: a digit holds more than three bits, so there is room for all of them and a NUL.
        unsafe { (gmp().get_str)(out[start..].as_mut_ptr().cast(), 10, &self.abs()) };
        out.truncate(start + out[start..].iter().take_while(|&&digit| digit != 0).count());
    }

    /// The truncated quotient, and the magnitude of the remainder. The divisor is not zero.
    pub fn over_limb(&self, divisor: u64) -> (Integer, u64) {
        let mut remainder = 0;
        // SAFETY: the result is initialized, and GMP only reads the dividend.
        let divide = |result| remainder = unsafe { (gmp().tdiv_q_ui)(result, self, divisor) };
        let quotient = Integer::made(divide);
        (quotient, remainder)
    }

    /// The truncated quotient, and the remainder. The divisor is not zero.
    pub fn divided(&self, divisor: &Mpz) -> (Integer, Integer) {
        let mut remainder = Integer::made(|_| {});
        // SAFETY: both results are initialized, and GMP only reads the operands.
        let divide = |quotient| unsafe { (gmp().tdiv_qr)(quotient, &mut remainder.0.value, self, divisor) };
        (Integer::made(divide), remainder)
    }

    operations! {
        copy() = set;
        plus(other: &Mpz) = add;
        minus(other: &Mpz) = sub;
        times(other: &Mpz) = mul;
        /// Truncates. The divisor is not zero.
        over(divisor: &Mpz) = tdiv_q;
        /// Rounds down. The divisor is not zero.
        floor_over(divisor: &Mpz) = fdiv_q;
        /// Has the sign of the divisor, which is not zero.
        modulo(divisor: &Mpz) = fdiv_r;
        /// Truncates. The integer is not negative.
        sqrt() = sqrt;
        power(exponent: u64) = pow_ui;
        shifted_left(bits: u64) = mul_2exp;
        /// Truncates.
        shifted_right(bits: u64) = tdiv_q_2exp;
    }
}

/// An integer that owns its limbs. It is boxed, since moving the fields that GMP has just written stalls.
pub struct Integer(ManuallyDrop<Box<Storage>>);

/// An initialized `mpz_t`.
struct Storage {
    value: Mpz<'static>,
    next_spare: Option<Box<Storage>>,
}

thread_local! {
    /// The storage of integers that have been dropped.
    static SPARES: Cell<Option<Box<Storage>>> = const { Cell::new(None) };
}

impl Integer {
    /// The integer that `set` leaves in an initialized `mpz_t`.
    #[inline]
    pub fn made(set: impl FnOnce(Out<'static>)) -> Integer {
        let mut storage = SPARES.with(|spares| {
            let mut storage = spares.take().unwrap_or_else(Storage::new);
            spares.set(storage.next_spare.take());
            storage
        });
        set(&mut storage.value);
        Integer(ManuallyDrop::new(storage))
    }

    pub fn add_in_place(mut self, other: &Mpz) -> Integer {
        let own = &raw mut self.0.value;
        // SAFETY: both are sound integers, and GMP lets a result be an operand too.
        unsafe { (gmp().add)(own, own, other) };
        self
    }

    /// The integer that some ASCII digits denote.
    pub fn from_digits(negative: bool, digits: &[u8]) -> Integer {
        let text = [if negative { &b"-0"[..] } else { b"0" }, digits, b"\0"].concat();
        // SAFETY: the result is initialized, and the text ends in NUL.
        Integer::made(|result| _ = unsafe { (gmp().set_str)(result, text.as_ptr().cast(), 10) })
    }
}

impl Deref for Integer {
    type Target = Mpz<'static>;

    fn deref(&self) -> &Self::Target {
        &self.0.value
    }
}

impl Drop for Integer {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let mut storage = unsafe { ManuallyDrop::take(&mut self.0) };
        // A thread that is ending may have lost its spares already; the storage is then freed.
        _ = SPARES.try_with(|spares| {
            storage.next_spare = spares.take();
            spares.set(Some(storage));
        });
    }
}

impl Storage {
    #[cold]
    fn new() -> Box<Storage> {
        let mut value = Mpz::new(false, &[]);
        // SAFETY: it only writes the fields.
        unsafe { (gmp().init)(&mut value) };
        Box::new(Storage { value, next_spare: None })
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // SAFETY: it was initialized by GMP, and nothing else refers to its limbs.
        unsafe { (gmp().clear)(&mut self.value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_go_in_and_come_out() {
        let cube = Integer::from_digits(true, b"100000000000000000001").power(3);
        let mut digits = b"-".to_vec();
        cube.write_digits(&mut digits);
        assert!(cube.is_negative());
        assert_eq!(digits, b"-1000000000000000000030000000000000000000300000000000000000001");
    }
}
