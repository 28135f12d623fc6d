//! Arithmetic on binary128 magnitudes.
//!
//! Needs: the compiler's support routines, since stable Rust has no `f128`.

#![expect(improper_ctypes_definitions, reason = "the x86-64 ABI passes `__m128i` and binary128 alike")]

use std::arch::x86_64::__m128i;
use std::mem::transmute;
use std::ops::{Add, Div, Mul, Sub};

const FRACTION_BITS: u32 = 112;
const BIAS: i64 = 16383;
const SIGN: u128 = 1 << 127;
const INFINITY: u128 = 0x7fff << FRACTION_BITS;

/// The bits of a number that is not negative, which are ordered as the numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quad(u128);

// Rust refuses vector types in these declarations, so `call` gives each its real type.
unsafe extern "C" {
    fn __addtf3();
    fn __subtf3();
    fn __multf3();
    fn __divtf3();
    fn __extenddftf2();
    fn __trunctfdf2();
}

/// Calls a routine whose operands and result are floating-point numbers, given by their bits.
fn call(routine: unsafe extern "C" fn(), left: u128, right: u128) -> u128 {
    type Operation = unsafe extern "C" fn(__m128i, __m128i) -> __m128i;
    // SAFETY: each routine above takes its one or two operands in xmm0 and xmm1, yields in xmm0 and has no
    // effect. Any 128 bits are a valid vector.
    unsafe {
        let [left, right] = transmute::<[u128; 2], [__m128i; 2]>([left, right]);
        transmute::<__m128i, u128>(transmute::<unsafe extern "C" fn(), Operation>(routine)(left, right))
    }
}

impl Quad {
    pub const ZERO: Quad = Quad(0);
    pub const TEN: Quad = Quad::exact(10);

    /// Whether a LONG REAL has a minus sign, and its magnitude.
    pub fn split(bits: u128) -> (bool, Quad) {
        (bits & SIGN != 0, Quad(bits & !SIGN))
    }

    /// An integer of at most 113 significant bits.
    pub const fn exact(integer: u128) -> Quad {
        if integer == 0 {
            return Quad::ZERO;
        }
        let top = integer.ilog2();
        let fraction = (integer << (127 - top) << 1) >> (128 - FRACTION_BITS);
        Quad((BIAS as u128 + top as u128) << FRACTION_BITS | fraction)
    }

    pub fn from_double(value: f64) -> Quad {
        Quad(call(__extenddftf2, value.to_bits().into(), 0))
    }

    pub fn to_double(self) -> f64 {
        f64::from_bits(call(__trunctfdf2, self.0, 0) as u64)
    }

    pub fn power_of_ten(exponent: i64) -> Quad {
        let mut rest = exponent.unsigned_abs();
        let mut power = Quad::exact(1);
        if rest <= 38 {
            power = Quad::exact(10_u128.pow(rest as u32));
        } else {
            let mut square = Quad::TEN;
            while rest > 0 {
                if rest & 1 == 1 {
                    power = power * square;
                }
                (square, rest) = (square * square, rest >> 1);
            }
        }
        if exponent < 0 { Quad::exact(1) / power } else { power }
    }

    pub fn is_infinite(self) -> bool {
        self.0 == INFINITY
    }

    pub fn is_nan(self) -> bool {
        self.0 > INFINITY
    }

    /// The `n` for which a normal number is at least 2 ** n and less than twice that.
    pub fn binary_exponent(self) -> i64 {
        (self.0 >> FRACTION_BITS) as i64 - BIAS
    }

    /// The digits of a number up to 1: each is the integral part of ten times the rest, as binary128
    /// rounds that product.
    pub fn digits(self) -> impl Iterator<Item = u8> {
        let normal = u128::from(self.0 >> FRACTION_BITS != 0);
        let mut rest = self.0 & ((1 << FRACTION_BITS) - 1) | normal << FRACTION_BITS;
        // The rest is this many bits too large.
        let mut shift = (i64::from(FRACTION_BITS) - self.binary_exponent()) as u32;
        std::iter::repeat_with(move || {
            rest *= 10;
            let excess = (128 - rest.leading_zeros()).saturating_sub(FRACTION_BITS + 1);
            if excess > 0 {
                rest = (rest + (1 << (excess - 1)) - 1 + (rest >> excess & 1)) >> excess;
                shift -= excess;
            }
            let digit = rest.checked_shr(shift).unwrap_or(0).min(9);
            rest -= digit.checked_shl(shift).unwrap_or(0);
            digit as u8
        })
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $routine:ident),*) => {$(
        impl $operator for Quad {
            type Output = Quad;
            fn $method(self, other: Quad) -> Quad {
                Quad(call($routine, self.0, other.0))
            }
        }
    )*};
}

operators!(Add add __addtf3, Sub sub __subtf3, Mul mul __multf3, Div div __divtf3);

#[cfg(test)]
mod tests {
    use super::Quad;

    #[test]
    fn operands_reach_the_support_routines_in_order() {
        let (seven, two) = (Quad::exact(7), Quad::from_double(2.0));
        let results = [seven + two, seven - two, seven * two, seven / two].map(Quad::to_double);
        assert_eq!(results, [9.0, 5.0, 14.0, 3.5]);
    }

    #[test]
    fn digits_are_those_of_repeated_multiplication() {
        for (numerator, denominator) in
            (0..400).flat_map(|it| [(it, 400), (1, it + 1), (it, 1 << 40), (it, 999)])
        {
            let mut rest = Quad::exact(numerator) / Quad::exact(denominator);
            for digit in rest.digits().take(34) {
                rest = rest * Quad::TEN;
                assert_eq!(Some(digit), (0..10).rfind(|&digit| Quad::exact(digit.into()) <= rest));
                rest = rest - Quad::exact(digit.into());
            }
        }
    }

    #[test]
    fn powers_of_ten_are_exact_while_they_fit() {
        let parsed = |text| Quad(crate::numbers::binary128::from_text(text));
        assert_eq!(Quad::power_of_ten(38), parsed("1e38"));
        assert_eq!(Quad::power_of_ten(48), parsed("1e48"));
        assert_eq!(Quad::power_of_ten(-1), parsed("1e-1"));
        assert!(Quad::power_of_ten(5000).is_infinite());
    }
}
