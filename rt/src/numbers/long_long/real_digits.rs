//! LONG LONG REAL to and from decimal digits: for transput, denotations, messages and SHORTEN.

use std::fmt;
use std::mem::MaybeUninit;

use super::gmp::{Integer, Mpz};
use super::{LongLongReal, PLACE_DIGITS, real_precision};
use crate::error::fail;
use crate::layout::{Site, Text};
use crate::numbers::binary128;

/// Appends all the ASCII digits, none for zero. Gives the sign, and the `e` of `0.digits * 10^e`.
pub fn real_digits(value: LongLongReal, out: &mut Vec<u8>) -> (bool, i64) {
    value.0.read(|mantissa, exponent| {
        if mantissa.is_zero() {
            return (false, 0);
        }
        let start = out.len();
        mantissa.write_digits(out);
        let scale = (out.len() - start) as i64 + exponent * PLACE_DIGITS;
        out.truncate(out.len() - out.iter().rev().take_while(|&&digit| digit == b'0').count());
        (mantissa.is_negative(), scale)
    })
}

/// The nearest number to `0.digits * 10^scale`.
pub fn real_from_digits(site: &Site, negative: bool, digits: &[u8], scale: i64) -> LongLongReal {
    let last = scale.saturating_sub(digits.len() as i64);
    let filling = 10u64.pow(last.rem_euclid(PLACE_DIGITS) as u32);
    let exponent = last.div_euclid(PLACE_DIGITS);
    if digits.len() <= 10 {
        let limb = digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')) * filling;
        return LongLongReal::rounded(site, &Mpz::new(negative, &[limb]), exponent);
    }
    LongLongReal::rounded(
        site,
        &Integer::from_digits(negative, digits).times(&Mpz::new(false, &[filling])),
        exponent,
    )
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_shorten(
    site: &Site,
    result: &mut MaybeUninit<u128>,
    a: LongLongReal,
) {
    if !binary128::is_finite(*result.write(binary128::from_text(&a.to_text(real_precision())))) {
        fail(site, format_args!("{a} is out of the range of LONG REAL"));
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_long_long_real_denotation(site: &Site, text: &Text) -> LongLongReal {
    LongLongReal::parse(site, &text.bytes())
}

impl LongLongReal {
    /// The number that C's `strtod` would see in a text, which may also hold blanks.
    pub(super) fn parse(site: &Site, text: &[u8]) -> Self {
        let (number, scale) =
            text.split_at(text.iter().position(|c| b"eE\\".contains(c)).unwrap_or(text.len()));
        let digits_of = |text: &[u8]| text.iter().copied().filter(u8::is_ascii_digit).collect::<Vec<_>>();
        let whole = number.iter().take_while(|&&c| c != b'.').filter(|c| c.is_ascii_digit()).count() as i64;
        let magnitude = digits_of(scale)
            .iter()
            .fold(0, |value, digit| (value * 10 + i64::from(digit - b'0')).min(1 << 40));
        let scale = whole + if scale.contains(&b'-') { -magnitude } else { magnitude };
        real_from_digits(site, number.contains(&b'-'), &digits_of(number), scale)
    }

    /// In a form that both C and ALGOL 68 read, cut to so many digits.
    pub(super) fn to_text(self, most_digits: usize) -> String {
        let mut digits = Vec::new();
        let (negative, scale) = real_digits(self, &mut digits);
        let digits = String::from_utf8_lossy(&digits[..digits.len().min(most_digits)]);
        let Some((first, rest)) = digits.split_at_checked(1) else { return "0.0".into() };
        format!("{}{first}.{rest:0<1}e{}", if negative { "-" } else { "" }, scale - 1)
    }
}

/// For messages.
impl fmt::Display for LongLongReal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.to_text(30))
    }
}
