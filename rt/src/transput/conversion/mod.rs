//! Numbers as characters: `whole`, `fixed`, `float`, and Genie's `real` and `bits`.
//!
//! Promises: each routine appends to a buffer, and tells whether the number fitted; if not, it has
//! appended error characters. Only LONG LONG numbers, and long integers as reals, allocate.

mod field;
mod magnitude;
mod number;
mod quad;
mod routines;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use field::IntField;
use magnitude::Magnitude;
pub use number::{Absolute, Number, Numeral, assign_bits, bits_of};

use crate::error::fail;
use crate::layout::Site;

pub const INT_WIDTH: i64 = 19;
const REAL_WIDTH: usize = 15;
const LONG_REAL_WIDTH: usize = 32;
pub const ERROR_CHAR: u8 = b'*';
pub const FLIP: u8 = b'T';
pub const FLOP: u8 = b'F';

/// The most characters of one converted number or one pattern.
const WIDEST: i64 = 100_000_000;

/// How far `real` moves a point. Much further, and a REAL might overflow.
const MOST_PLACES: i64 = 100;

/// The parameters of `float`.
#[derive(Clone, Copy, Debug)]
pub struct Floating {
    pub width: i64,
    pub after: i64,
    pub exp: i64,
}

impl Floating {
    /// The layout of formatless output.
    pub fn standard(number: &Number) -> Floating {
        let (real_width, exp_width) = number.real_widths();
        Floating { width: real_width + exp_width + 4, after: real_width - 1, exp: exp_width + 1 }
    }
}

/// A width, or a number of digits, from the program. The routines below take only such.
#[inline]
pub fn checked_width(site: &Site, width: i64) -> i64 {
    if !(-WIDEST..=WIDEST).contains(&width) {
        fail(
            site,
            format_args!(
                "a field of {} characters is wider than the limit of {WIDEST}",
                width.unsigned_abs()
            ),
        );
    }
    width
}

/// A number as formatless output shows it.
pub fn standard(number: &Number, out: &mut Vec<u8>) {
    if number.is_integral() {
        // A LONG INT has at most 39 digits, and Genie counts the sign in `long int width`.
        whole(number, number.int_width() + i64::from(number.size == 0), out);
    } else {
        float(number, Floating::standard(number), out);
    }
}

/// A number as a message shows it.
pub fn quoted(number: &Number) -> String {
    let mut text = Vec::new();
    if number.is_integral() {
        whole(number, 0, &mut text);
    } else {
        standard(number, &mut text);
    }
    String::from_utf8_lossy(&text).trim_start_matches('+').replace(' ', "")
}

#[inline]
pub fn whole(number: &Number, width: i64, out: &mut Vec<u8>) -> bool {
    let mut buffer = itoa::Buffer::new();
    let digits = match &number.absolute {
        &Absolute::Int(int) => decimal(int, &mut buffer),
        Absolute::Digits(digits) => digits,
        _ => return fixed(number, width, 0, out),
    };
    justify(sign(number.negative, width), digits, width, out)
}

pub fn fixed(number: &Number, width: i64, after: i64, out: &mut Vec<u8>) -> bool {
    match number.magnitude() {
        Ok(magnitude) => fixed_magnitude(number.negative, &magnitude, width, after, out),
        Err(name) => justify(sign(number.negative, width), name, width, out),
    }
}

pub fn float(number: &Number, layout: Floating, out: &mut Vec<u8>) -> bool {
    real(number, layout, 1, out)
}

/// `float` with an exponent that is a multiple of a positive `modifier`, or else with `-modifier` digits
/// before the point.
pub fn real(number: &Number, layout: Floating, mut modifier: i64, out: &mut Vec<u8>) -> bool {
    let Floating { width, mut after, mut exp } = layout;
    let magnitude = match number.magnitude() {
        Ok(magnitude) => magnitude,
        Err(name) => return justify(sign(number.negative, width), name, width, out),
    };
    let start = out.len();
    for attempt in 0.. {
        let before = width.abs() - exp.abs() - if after == 0 { 0 } else { after + 1 } - 2;
        if after < 0 || before.signum() + after.signum() <= 0 {
            break;
        }
        let (mut scaled, mut exponent) = magnitude.standardized(before as usize, after as usize);
        if (modifier == 1 || move_point(&mut scaled, &mut exponent, &mut after, modifier, width.abs()))
            && exp != 0
            && fixed_magnitude(
                number.negative,
                &scaled,
                width.signum() * (width.abs() - exp.abs() - 1),
                after,
                out,
            )
        {
            out.push(b'e');
            if whole(&Number::int(exponent.into(), 0), exp, out) {
                return true;
            }
        }
        out.truncate(start);
        (after, exp) = ((after - 1).max(0), if exp > 0 { exp + 1 } else { exp - 1 });
        // A wide field whose modifier never suits would be tried once for each of its characters.
        if attempt == MOST_PLACES {
            modifier = 1;
        }
    }
    errors(width, out)
}

/// Applies the `modifier` of `real`, unless the point would move out of a field of this `width`.
fn move_point(
    scaled: &mut Magnitude,
    exponent: &mut i64,
    after: &mut i64,
    modifier: i64,
    width: i64,
) -> bool {
    if scaled.is_zero() {
        return true;
    }
    let wanted = if modifier > 0 { exponent.rem_euclid(modifier) } else { modifier.saturating_neg() };
    if wanted > width.min(MOST_PLACES) {
        return false;
    }
    while if modifier > 0 { *exponent % modifier != 0 } else { scaled.compare_with_power(wanted - 1).is_lt() }
    {
        scaled.multiply_by_ten();
        (*exponent, *after) = (*exponent - 1, (*after - 1).max(0));
    }
    while modifier <= 0 && scaled.compare_with_power(wanted) == Ordering::Greater {
        scaled.divide_by_ten();
        (*exponent, *after) = (*exponent + 1, *after + after.signum());
    }
    true
}

fn fixed_magnitude(negative: bool, magnitude: &Magnitude, width: i64, after: i64, out: &mut Vec<u8>) -> bool {
    let sign = sign(negative, width);
    let room = width.abs() - i64::from(sign.is_some());
    if after < 0 || (width != 0 && room <= after) {
        return errors(width, out);
    }
    let (start, mut after) = (out.len(), after as usize);
    let mut before = magnitude.put_digits(after, out);
    let length = |before: usize, after: usize| before + after + usize::from(after > 0);
    if width == 0 {
        let shown = if before > 0 && out[start] == b'1' {
            magnitude.decimals_shown(after, before as i64 - 1)
        } else {
            after
        };
        if shown < after {
            after = shown;
            out.truncate(start);
            before = magnitude.put_digits(after, out);
        }
    } else {
        while length(before, after) > room as usize {
            out.truncate(start);
            if after == 0 {
                return errors(width, out);
            }
            after = (after - 1).min((room as usize).saturating_sub(before));
            before = magnitude.put_digits(after, out);
        }
    }
    let zero = before == 0 && if width == 0 { after == 0 } else { length(0, after) < room as usize };
    let used = length(before, after) + usize::from(zero);
    let lead = (room.max(0) as usize).saturating_sub(used) + usize::from(sign.is_some()) + usize::from(zero);

    // The digits move right, to make room for the point and for what goes in front of them.
    out.resize(start + lead + length(before, after), 0);
    let field = &mut out[start..];
    if after > 0 {
        field.copy_within(before..before + after, lead + before + 1);
    }
    field.copy_within(..before, lead);
    if after > 0 {
        field[lead + before] = b'.';
    }
    field[..lead].fill(b' ');
    for (place, character) in field[..lead].iter_mut().rev().zip(zero.then_some(b'0').into_iter().chain(sign))
    {
        *place = character;
    }
    true
}

/// The digits of `bits` in a radix from 2 to 16: `width` of them, or as few as possible for 0.
pub fn radix_digits(mut bits: u128, width: usize, radix: u32, out: &mut Vec<u8>) -> bool {
    let count = bits.checked_ilog(radix.into()).unwrap_or(0) as usize + 1;
    if width != 0 && count > width {
        return errors(width as i64, out);
    }
    out.resize(out.len() + count.max(width), b'0');
    for place in out.iter_mut().rev().take(count) {
        *place = b"0123456789abcdef"[(bits % u128::from(radix)) as usize];
        bits /= u128::from(radix);
    }
    true
}

pub fn checked_radix(site: &Site, radix: i64) -> u32 {
    if !(2..=16).contains(&radix) {
        fail(site, format_args!("the radix is {radix}, but must be from 2 to 16"));
    }
    radix as u32
}

pub fn put_decimal(int: u128, out: &mut Vec<u8>) {
    out.extend_from_slice(decimal(int, &mut itoa::Buffer::new()));
}

#[inline]
fn decimal(int: u128, buffer: &mut itoa::Buffer) -> &[u8] {
    match u64::try_from(int) {
        Ok(short) => buffer.format(short),
        Err(_) => buffer.format(int),
    }
    .as_bytes()
}

fn sign(negative: bool, width: i64) -> Option<u8> {
    if negative { Some(b'-') } else { (width > 0).then_some(b'+') }
}

#[inline]
fn justify(sign: Option<u8>, text: &[u8], width: i64, out: &mut Vec<u8>) -> bool {
    if width != 0 {
        let Some(blanks) =
            (width.unsigned_abs() as usize).checked_sub(text.len() + usize::from(sign.is_some()))
        else {
            return errors(width, out);
        };
        out.resize(out.len() + blanks, b' ');
    }
    out.extend(sign);
    out.extend_from_slice(text);
    true
}

#[cold]
fn errors(width: i64, out: &mut Vec<u8>) -> bool {
    out.resize(out.len() + width.unsigned_abs().max(1) as usize, ERROR_CHAR);
    false
}
