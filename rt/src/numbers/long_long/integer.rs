//! LONG LONG INT.

use std::fmt;
use std::io::Write;
use std::mem::MaybeUninit;

use super::decimal::{BITS_PER_PLACE, count_places, radix_power};
use super::gmp::{Integer, Mpz};
use super::word::Word;
use super::{LongLongReal, places, real_precision};
use crate::error::fail;
use crate::layout::{Site, Text};

/// Its exponent is 0. Zeroed memory is zero.
#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct LongLongInt(pub(super) Word);

/// Appends the ASCII digits of the magnitude, and tells whether the integer is negative.
pub fn int_digits(value: LongLongInt, out: &mut Vec<u8>) -> bool {
    match value.0.small() {
        Some(small) => _ = write!(out, "{}", small.unsigned_abs()),
        None => value.0.read(|integer, _| integer.write_digits(out)),
    }
    value.0.sign() < 0
}

/// The integer that some ASCII digits denote, unless it is beyond `long long max int`.
pub fn int_from_digits(site: &Site, negative: bool, digits: &[u8]) -> Option<LongLongInt> {
    let digits = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
    if digits.len() <= 38 {
        let magnitude = digits.iter().fold(0, |value, digit| value * 10 + i128::from(digit - b'0'));
        return Some(LongLongInt(Word::from_integer(site, if negative { -magnitude } else { magnitude })));
    }
    (digits.len() <= real_precision())
        .then(|| LongLongInt(Word::new(site, &Integer::from_digits(negative, digits), 0)))
}

impl LongLongInt {
    /// The result of an operation, or a run-time error if it is out of range.
    pub(super) fn checked(site: &Site, operator: &str, value: &Mpz) -> Self {
        if value.bits() as f64 > places() as f64 * BITS_PER_PLACE && count_places(value) > places() {
            overflow(site, operator);
        }
        LongLongInt(Word::new(site, value, 0))
    }

    /// Two integers that their words hold never give a result out of range.
    #[inline]
    fn operate(
        self,
        site: &Site,
        operator: &str,
        other: Self,
        small: impl FnOnce(i64, i64) -> i128,
        large: impl FnOnce(&Mpz, &Mpz) -> Integer,
    ) -> Self {
        match (self.0.small(), other.0.small()) {
            (Some(a), Some(b)) => LongLongInt(Word::from_integer(site, small(a, b))),
            _ => Self::checked(site, operator, &self.0.read(|a, _| other.0.read(|b, _| large(a, b)))),
        }
    }

    fn as_divisor_of(self, site: &Site, dividend: Self) -> Self {
        if self.0.small() == Some(0) {
            fail(site, format_args!("division of {dividend} by zero"));
        }
        self
    }
}

pub(super) fn overflow(site: &Site, what: &str) -> ! {
    let digits = real_precision();
    fail(
        site,
        format_args!(
            "LONG LONG INT overflow: {what} gives more than {digits} digits; `PR precision n PR` allows n"
        ),
    )
}

/// For messages: the middle of a long number is left out.
impl fmt::Display for LongLongInt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut digits = Vec::new();
        let sign = if int_digits(*self, &mut digits) { "-" } else { "" };
        let digits = String::from_utf8_lossy(&digits);
        match digits.len() {
            ..=80 => write!(out, "{sign}{digits}"),
            count => write!(out, "{sign}{}...{} ({count} digits)", &digits[..20], &digits[count - 20..]),
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_add(site: &Site, a: LongLongInt, b: LongLongInt) -> LongLongInt {
    a.operate(site, "+", b, |a, b| (a + b).into(), |a, b| a.plus(b))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_sub(site: &Site, a: LongLongInt, b: LongLongInt) -> LongLongInt {
    a.operate(site, "-", b, |a, b| (a - b).into(), |a, b| a.minus(b))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_mul(site: &Site, a: LongLongInt, b: LongLongInt) -> LongLongInt {
    a.operate(site, "*", b, |a, b| i128::from(a) * i128::from(b), |a, b| a.times(b))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_over(site: &Site, a: LongLongInt, b: LongLongInt) -> LongLongInt {
    a.operate(site, "OVER", b.as_divisor_of(site, a), |a, b| (a / b).into(), |a, b| a.over(b))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_mod(site: &Site, a: LongLongInt, b: LongLongInt) -> LongLongInt {
    a.operate(site, "MOD", b.as_divisor_of(site, a), |a, b| a.rem_euclid(b).into(), |a, b| a.modulo(&b.abs()))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_power(site: &Site, a: LongLongInt, n: i64) -> LongLongInt {
    let Ok(exponent) = u64::try_from(n) else {
        fail(site, format_args!("an integer is raised to the negative power {n}"))
    };
    a.0.read(|a, _| {
        // GMP would try to make a result of any size.
        if (a.bits() - 1) as f64 * n as f64 > places() as f64 * BITS_PER_PLACE {
            overflow(site, "**");
        }
        LongLongInt::checked(site, "**", &a.power(exponent))
    })
}

/// -1, 0 or 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_compare(_: &Site, a: LongLongInt, b: LongLongInt) -> i64 {
    match (a.0.small(), b.0.small()) {
        (Some(a), Some(b)) => a.cmp(&b) as i64,
        _ => a.0.read(|a, _| b.0.read(|b, _| a.compare(b))) as i64,
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_odd(_: &Site, a: LongLongInt) -> bool {
    a.0.read(|a, _| a.limbs().first().is_some_and(|limb| limb & 1 == 1))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_widen(_: &Site, a: LongLongInt) -> LongLongReal {
    LongLongReal(a.0)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_leng(site: &Site, a: &i128) -> LongLongInt {
    LongLongInt(Word::from_integer(site, *a))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_shorten(
    site: &Site,
    result: &mut MaybeUninit<i128>,
    a: LongLongInt,
) {
    let shorter = a.0.read(|a, _| {
        let magnitude = a
            .limbs()
            .iter()
            .rev()
            .try_fold(0u128, |high, &limb| Some(high.checked_mul(1 << 64)? | u128::from(limb)))?;
        if a.is_negative() { 0i128.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
    });
    result.write(shorter.unwrap_or_else(|| fail(site, format_args!("{a} is out of the range of LONG INT"))));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_int_denotation(site: &Site, text: &Text) -> LongLongInt {
    let text = text.bytes();
    let value = if text.iter().all(u8::is_ascii_digit) {
        int_from_digits(site, false, &text)
    } else {
        int_from_digits(site, false, &text.iter().copied().filter(u8::is_ascii_digit).collect::<Vec<_>>())
    };
    value.unwrap_or_else(|| overflow(site, "the denotation"))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_max_int(site: &Site) -> LongLongInt {
    LongLongInt(Word::new(site, &radix_power(places()).minus(&Mpz::ONE), 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SITE: &Site = Site::NOWHERE;

    fn int(value: i128) -> LongLongInt {
        a68_long_long_int_leng(SITE, &value)
    }

    #[test]
    fn arithmetic_agrees_with_128_bits_on_both_sides_of_the_small_range() {
        let magnitudes = [0, 1, 7, (1 << 62) - 1, 1 << 62, (1 << 63) + 5];
        let values = magnitudes.into_iter().flat_map(|magnitude: i128| [magnitude, -magnitude]);
        for (a, b) in values.clone().flat_map(|a| values.clone().map(move |b| (a, b))) {
            assert_eq!(a68_long_long_int_add(SITE, int(a), int(b)).to_string(), (a + b).to_string());
            assert_eq!(a68_long_long_int_sub(SITE, int(a), int(b)).to_string(), (a - b).to_string());
            assert_eq!(a68_long_long_int_mul(SITE, int(a), int(b)).to_string(), (a * b).to_string());
            assert_eq!(a68_long_long_int_compare(SITE, int(a), int(b)), a.cmp(&b) as i64);
            if b != 0 {
                assert_eq!(a68_long_long_int_over(SITE, int(a), int(b)).to_string(), (a / b).to_string());
                assert_eq!(
                    a68_long_long_int_mod(SITE, int(a), int(b)).to_string(),
                    a.rem_euclid(b).to_string()
                );
            }
        }
    }

    #[test]
    #[should_panic(expected = "+ gives more than 72 digits")]
    fn the_greatest_integer_has_no_successor() {
        let greatest = a68_long_long_int_add(SITE, a68_long_long_max_int(SITE), int(0));
        a68_long_long_int_add(SITE, greatest, int(1));
    }

    #[test]
    #[should_panic(expected = "** gives more than 72 digits")]
    fn a_huge_power_is_refused_before_it_is_made() {
        a68_long_long_int_power(SITE, int(2), i64::MAX);
    }
}
