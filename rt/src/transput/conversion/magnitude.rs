//! The absolute value of a finite number, and its decimal digits.
//!
//! Promises: the digits are those that Genie prints. It scales and peels off digits in binary128, so an
//! exact tie may round either way, and it shows only `L real width` digits, leading zeroes included, and
//! zeroes after them. A REAL takes an exact shortcut in integers wherever that must give the same digits.

use std::cmp::Ordering;

use super::quad::Quad;
use super::{LONG_REAL_WIDTH, MOST_PLACES, REAL_WIDTH, put_decimal};

#[derive(Clone, Debug)]
pub enum Magnitude {
    Double(f64),
    Quad(Quad),
    Decimal(Decimal),
}

/// `0.digits` times ten to the `exponent`. The first digit is not 0; zero has no digits.
#[derive(Clone, Debug)]
pub struct Decimal {
    pub digits: Vec<u8>,
    pub exponent: i64,
    /// How many digits are shown before only zeroes follow.
    pub shown: usize,
}

/// The powers of ten that binary64 holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

impl Magnitude {
    /// Appends the digits before the point, if there are any but 0, and `after` digits more, rounded.
    /// Tells how many came before the point.
    pub fn put_digits(&self, after: usize, out: &mut Vec<u8>) -> usize {
        match self {
            Self::Double(value) => match rounded_exactly(*value, after) {
                Some(0) => {
                    out.resize(out.len() + after, b'0');
                    0
                }
                Some(rounded) => {
                    let count = rounded.ilog10() as usize + 1;
                    out.resize(out.len() + after.saturating_sub(count), b'0');
                    put_decimal(rounded.into(), out);
                    count.saturating_sub(after)
                }
                None => put_quad_digits(Quad::from_double(*value), after, REAL_WIDTH, out),
            },
            Self::Quad(value) => put_quad_digits(*value, after, LONG_REAL_WIDTH, out),
            Self::Decimal(value) => value.put_digits(after, out),
        }
    }

    /// The Report's `standardize`: a number with `before` digits before its point, even once it is rounded
    /// to `after` digits, and the power of ten by which that must be multiplied. As in Genie, a REAL is
    /// rounded to its own precision afterwards, which on rare occasions gives it one digit more.
    pub fn standardized(&self, before: usize, after: usize) -> (Magnitude, i64) {
        let before = before as i64;
        match self {
            _ if self.is_zero() => (self.clone(), 0),
            // So many digits before the point, with those that `real` may add, could overflow a REAL.
            Self::Double(_) | Self::Quad(_) if before > f64::MAX_10_EXP as i64 - MOST_PLACES - 1 => {
                let (scaled, exponent) = self.standardized(0, LONG_REAL_WIDTH);
                let mut digits = Vec::new();
                scaled.put_digits(LONG_REAL_WIDTH, &mut digits);
                (Self::Decimal(Decimal { digits, exponent: before, shown: usize::MAX }), exponent - before)
            }
            Self::Double(value) => {
                let (scaled, exponent) = standardized_double(*value, before, after);
                (Self::Double(scaled), exponent)
            }
            Self::Quad(value) => {
                let (scaled, exponent) = standardized_quad(*value, before, after);
                (Self::Quad(scaled), exponent)
            }
            Self::Decimal(value) => {
                let carries = value.carries_out(before + after as i64);
                let digits = if carries { vec![b'1'] } else { value.digits.clone() };
                let scaled = Decimal { digits, exponent: before, ..*value };
                (Self::Decimal(scaled), value.exponent - before + i64::from(carries))
            }
        }
    }

    /// How many of `after` decimals Genie shows in a field of no width, if ten to the `power` is the
    /// number's first digit. It drops those whose half unit is lost when it is added to that power.
    pub fn decimals_shown(&self, after: usize, power: i64) -> usize {
        let shows = |&after: &usize| match self {
            Self::Double(value) => value + 0.5 * power_of_ten(-(after as i64)) > power_of_ten(power),
            Self::Quad(value) => *value + half_unit(after) > Quad::power_of_ten(power),
            Self::Decimal(_) => self.compare_with_power(power).is_ne(),
        };
        match self {
            _ if shows(&after) => after,
            // Its precision is counted in places of nine digits.
            Self::Decimal(value) => {
                value.shown.checked_sub(power as usize / 9 * 9).map_or(after, |most| after.min(most))
            }
            _ => (0..after.min(LONG_REAL_WIDTH + 4)).rev().find(shows).unwrap_or(after),
        }
    }

    pub fn compare_with_power(&self, power: i64) -> Ordering {
        match self {
            Self::Double(value) => value.total_cmp(&power_of_ten(power)),
            Self::Quad(value) => value.cmp(&Quad::power_of_ten(power)),
            Self::Decimal(_) if self.is_zero() => Ordering::Less,
            Self::Decimal(Decimal { digits, exponent, .. }) => {
                let is_power = digits[0] == b'1' && digits[1..].iter().all(|&digit| digit == b'0');
                (exponent - 1).cmp(&power).then(if is_power { Ordering::Equal } else { Ordering::Greater })
            }
        }
    }

    pub fn multiply_by_ten(&mut self) {
        match self {
            Self::Double(value) => *value *= 10.0,
            Self::Quad(value) => *value = *value * Quad::TEN,
            Self::Decimal(value) => value.exponent += 1,
        }
    }

    pub fn divide_by_ten(&mut self) {
        match self {
            Self::Double(value) => *value /= 10.0,
            Self::Quad(value) => *value = *value / Quad::TEN,
            Self::Decimal(value) => value.exponent -= 1,
        }
    }

    /// The digits of a LONG LONG REAL as an integer, and the power of ten by which that is multiplied.
    pub fn into_decimal_form(self) -> (Vec<u8>, i64) {
        match self {
            Self::Decimal(Decimal { digits, exponent, .. }) if !digits.is_empty() => {
                let exponent = exponent - digits.len() as i64;
                (digits, exponent)
            }
            _ => (vec![b'0'], 0),
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Double(value) => *value == 0.0,
            Self::Quad(value) => *value == Quad::ZERO,
            Self::Decimal(value) => value.digits.is_empty(),
        }
    }
}

/// `value` times ten to the `after`, rounded, unless that is a tie or has more digits than are shown.
fn rounded_exactly(value: f64, after: usize) -> Option<u64> {
    if after > REAL_WIDTH || value >= POWERS[REAL_WIDTH - after] {
        return None;
    }
    // The value is below 2 ** 50, so at least three bits of its significand are a fraction.
    let shift = 1075 - (value.to_bits() >> 52);
    if shift > 120 {
        return Some(0);
    }
    let significand = value.to_bits() & ((1 << 52) - 1) | 1 << 52;
    let scaled = u128::from(significand) * u128::from(POWERS[after] as u64) + (1 << (shift - 1));
    let is_tie = scaled & ((1 << shift) - 1) == 0;
    (!is_tie).then_some((scaled >> shift) as u64)
}

fn put_quad_digits(value: Quad, after: usize, shown: usize, out: &mut Vec<u8>) -> usize {
    let mut rest = value + half_unit(after);
    // 0.301 is just below the logarithm of 2, so this is never too many.
    let mut before = (rest.binary_exponent() * 301 / 1000).max(0);
    while rest >= Quad::power_of_ten(before) {
        before += 1;
    }
    rest = match Quad::power_of_ten(before) {
        power if power.is_infinite() => rest / Quad::power_of_ten(before - 1) / Quad::TEN,
        power => rest / power,
    };
    let count = before as usize + after;
    out.extend(rest.digits().take(count.min(shown)).map(|digit| b'0' + digit));
    out.resize(out.len() + count.saturating_sub(shown), b'0');
    before as usize
}

fn half_unit(after: usize) -> Quad {
    Quad::power_of_ten(-(after as i64)) * Quad::from_double(0.5)
}

fn standardized_double(value: f64, before: i64, after: usize) -> (f64, i64) {
    let binary_exponent = match value.to_bits() >> 52 {
        0 => i64::from(value.to_bits().ilog2()) - 1074,
        biased => biased as i64 - 1023,
    };
    // 78913 / 2 ** 18 is the logarithm of 2, closely enough for this to be right or one too few.
    let exponent = ((binary_exponent * 78913) >> 18) + 1 - before;
    let (scaled, bound) = (times_power_of_ten(value, -exponent), power_of_ten(before));
    let margin = 4.0 * f64::EPSILON * bound;
    if scaled + 0.5 * power_of_ten(-(after as i64)) < bound - margin {
        (scaled, exponent)
    } else if scaled > bound + margin {
        (times_power_of_ten(value, -exponent - 1), exponent + 1)
    } else {
        let (scaled, exponent) = standardized_quad(Quad::from_double(value), before, after);
        (scaled.to_double(), exponent)
    }
}

fn standardized_quad(mut value: Quad, before: i64, after: usize) -> (Quad, i64) {
    let (bound, tenth) = (Quad::power_of_ten(before), Quad::power_of_ten(-1));
    let least = Quad::power_of_ten(before - 1);
    let mut exponent = 0;
    // One step at a time, since the rounding errors reach the last digit that is shown.
    while value >= bound {
        (value, exponent) = (value * tenth, exponent + 1);
    }
    while value < least {
        (value, exponent) = (value * Quad::TEN, exponent - 1);
    }
    if value + half_unit(after) >= bound { (least, exponent + 1) } else { (value, exponent) }
}

fn power_of_ten(exponent: i64) -> f64 {
    times_power_of_ten(1.0, exponent)
}

/// Rounded once only.
#[inline]
fn times_power_of_ten(value: f64, exponent: i64) -> f64 {
    match POWERS.get(exponent.unsigned_abs() as usize) {
        Some(power) if exponent < 0 => value / power,
        Some(power) => value * power,
        None => (Quad::from_double(value) * Quad::power_of_ten(exponent)).to_double(),
    }
}

impl Decimal {
    fn put_digits(&self, after: usize, out: &mut Vec<u8>) -> usize {
        let exponent = if self.digits.is_empty() { 0 } else { self.exponent };
        let (start, mut before) = (out.len(), exponent.max(0));
        let kept = exponent + after as i64;
        out.extend((exponent - before..kept).map(|place| self.digit(place)));
        if self.digit(kept) >= b'5' {
            let last = out[start..].iter().rposition(|&digit| digit != b'9');
            out[start + last.map_or(0, |last| last + 1)..].fill(b'0');
            match last {
                Some(last) => out[start + last] += 1,
                None => {
                    out.insert(start, b'1');
                    before += 1;
                }
            }
        }
        out[start..].iter_mut().skip(self.shown).for_each(|digit| *digit = b'0');
        before as usize
    }

    /// Whether rounding to `kept` digits gives a power of ten with one digit more.
    fn carries_out(&self, kept: i64) -> bool {
        self.digit(kept) >= b'5' && (0..kept).all(|place| self.digit(place) == b'9')
    }

    fn digit(&self, place: i64) -> u8 {
        usize::try_from(place).ok().and_then(|place| self.digits.get(place)).map_or(b'0', |&digit| digit)
    }
}
