//! Numbers and BITS of every size, as transput takes them out of memory and puts them back.

use std::io::Write;

use super::magnitude::{Decimal, Magnitude};
use super::quad::Quad;
use super::{INT_WIDTH, LONG_REAL_WIDTH, REAL_WIDTH, put_decimal};
use crate::layout::{Kind, Shape, Site};
use crate::numbers::binary128;
use crate::numbers::long_long::{self, LongLongInt, LongLongReal};
use crate::transput::straighten::Value;

#[derive(Clone, Debug)]
pub struct Number {
    pub negative: bool,
    pub absolute: Absolute,
    /// 1 for LONG and 2 for LONG LONG. SHORT numbers are laid out like plain ones, as in Genie.
    pub size: i64,
}

#[derive(Clone, Debug)]
pub enum Absolute {
    Int(u128),
    /// The digits of a LONG LONG INT.
    Digits(Vec<u8>),
    Real(Magnitude),
    /// An infinity or a NaN, and how it is shown.
    NotFinite(&'static [u8]),
}

impl Number {
    /// An L INT or an L REAL.
    #[inline(always)]
    pub fn of(value: Value) -> Option<Number> {
        Some(match (value.shape.kind, value.shape.size) {
            (Kind::Int, 0) => Number::int(value.get::<i64>().into(), 0),
            (Kind::Real, 0) => Number::real(value.get()),
            (Kind::Int | Kind::Real, _) => Number::of_other_size(value),
            _ => return None,
        })
    }

    fn of_other_size(value: Value) -> Number {
        match (value.shape.kind, value.shape.size) {
            (Kind::Int, ..=-2) => Number::int(value.get::<i16>().into(), 0),
            (Kind::Int, -1) => Number::int(value.get::<i32>().into(), 0),
            (Kind::Int, 1) => Number::int(value.get(), 1),
            (Kind::Int, _) => {
                let mut digits = Vec::new();
                let negative = long_long::int_digits(value.get::<LongLongInt>(), &mut digits);
                Number { negative, absolute: Absolute::Digits(digits), size: 2 }
            }
            (_, ..=-1) => Number::real(shortest_double(value.get())),
            (_, 1) => {
                let (negative, magnitude) = Quad::split(value.get());
                if magnitude.is_nan() || magnitude.is_infinite() {
                    let special = if negative { -magnitude.to_double() } else { magnitude.to_double() };
                    return Number { size: 1, ..Number::real(special) };
                }
                let negative = negative && magnitude != Quad::ZERO;
                Number { negative, absolute: Absolute::Real(Magnitude::Quad(magnitude)), size: 1 }
            }
            _ => {
                let mut digits = Vec::new();
                let (negative, exponent) = long_long::real_digits(value.get::<LongLongReal>(), &mut digits);
                let decimal = Decimal { digits, exponent, shown: long_long::real_width() };
                Number { negative, absolute: Absolute::Real(Magnitude::Decimal(decimal)), size: 2 }
            }
        }
    }

    pub fn int(value: i128, size: i64) -> Number {
        Number { negative: value < 0, absolute: Absolute::Int(value.unsigned_abs()), size }
    }

    pub fn real(value: f64) -> Number {
        let absolute = match value.abs() {
            finite if finite.is_finite() => Absolute::Real(Magnitude::Double(finite)),
            f64::INFINITY => Absolute::NotFinite(b"inf"),
            _ => Absolute::NotFinite(b"nan"),
        };
        Number { negative: value < 0.0, absolute, size: 0 }
    }

    pub fn is_integral(&self) -> bool {
        matches!(self.absolute, Absolute::Int(_) | Absolute::Digits(_))
    }

    /// The absolute value as a real number, or how it is shown if it is not finite. No integer loses digits.
    #[inline]
    pub fn magnitude(&self) -> Result<Magnitude, &'static [u8]> {
        let mut digits = Vec::new();
        match &self.absolute {
            Absolute::Real(magnitude) => return Ok(magnitude.clone()),
            Absolute::NotFinite(name) => return Err(name),
            &Absolute::Int(small @ ..1_000_000_000_000_000) if self.size == 0 => {
                return Ok(Magnitude::Double(small as u64 as f64));
            }
            &Absolute::Int(large) => put_decimal(large, &mut digits),
            Absolute::Digits(own) => digits.clone_from(own),
        }
        digits.drain(..usize::from(digits == b"0"));
        Ok(Magnitude::Decimal(Decimal { exponent: digits.len() as i64, digits, shown: usize::MAX }))
    }

    /// `L int width`.
    pub fn int_width(&self) -> i64 {
        match self.size {
            0 => INT_WIDTH,
            1 => 40,
            _ => long_long::int_width() as i64,
        }
    }

    /// `L real width` and `L exp width`.
    pub fn real_widths(&self) -> (i64, i64) {
        match self.size {
            0 => (REAL_WIDTH as i64, 3),
            1 => (LONG_REAL_WIDTH as i64, 4),
            _ => (long_long::real_width() as i64, long_long::exp_width() as i64),
        }
    }
}

/// The REAL with the shortest digits that tell this SHORT REAL from its neighbours, so that 0.1 shows as 0.1.
fn shortest_double(value: f32) -> f64 {
    let mut room = [0; 24];
    let mut rest = &mut room[..];
    let length = write!(rest, "{value:e}").map_or(0, |()| 24 - rest.len());
    parsed(&room[..length]).unwrap_or(value.into())
}

/// An L BITS, and its width.
pub fn bits_of(value: Value) -> (u128, u32) {
    match value.shape.bytes {
        2 => (value.get::<u16>().into(), 16),
        4 => (value.get::<u32>().into(), 32),
        8 => (value.get::<u64>().into(), 64),
        _ => (value.get(), 128),
    }
}

/// Assigns to an L BITS, if it is wide enough.
pub fn assign_bits(name: Value, bits: u128) -> bool {
    match name.shape.bytes {
        2 => u16::try_from(bits).map(|bits| name.set(bits)).is_ok(),
        4 => u32::try_from(bits).map(|bits| name.set(bits)).is_ok(),
        8 => u64::try_from(bits).map(|bits| name.set(bits)).is_ok(),
        _ => {
            name.set(bits);
            true
        }
    }
}

/// A number that has been read: the integer `digits` times ten to the `exponent`.
pub struct Numeral<'a> {
    pub negative: bool,
    /// At least one. They are left changed.
    pub digits: &'a mut Vec<u8>,
    /// 0 for an integer.
    pub exponent: i64,
}

impl Numeral<'_> {
    /// Assigns to an L INT or an L REAL, if it is in range.
    pub fn assign(self, site: &Site, name: Value) -> bool {
        match name.shape {
            Shape { kind: Kind::Int, size: 2.., .. } => {
                long_long::int_from_digits(site, self.negative, self.digits)
                    .map(|int| name.set(int))
                    .is_some()
            }
            Shape { kind: Kind::Int, size, .. } => self.int().is_some_and(|int| match size {
                ..=-2 => i16::try_from(int).map(|int| name.set(int)).is_ok(),
                -1 => i32::try_from(int).map(|int| name.set(int)).is_ok(),
                0 => i64::try_from(int).map(|int| name.set(int)).is_ok(),
                _ => {
                    name.set(int);
                    true
                }
            }),
            Shape { size: 2.., .. } => {
                let exponent = self.exponent.saturating_add(self.digits.len() as i64);
                name.set(long_long::real_from_digits(site, self.negative, self.digits, exponent));
                true
            }
            Shape { size, .. } => self.assign_binary(name, *size).is_some(),
        }
    }

    fn int(&self) -> Option<i128> {
        let value = |digit: &u8| digit - b'0';
        let magnitude = if self.digits.len() < 20 {
            self.digits.iter().fold(0, |sum, digit| sum * 10 + u64::from(value(digit))).into()
        } else {
            self.digits
                .iter()
                .try_fold(0_u128, |sum, digit| sum.checked_mul(10)?.checked_add(value(digit).into()))?
        };
        if self.negative { 0_i128.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
    }

    /// Assigns to a REAL of a binary size.
    fn assign_binary(self, name: Value, size: i64) -> Option<()> {
        self.digits.splice(..0, self.negative.then_some(b'-'));
        self.digits.push(b'e');
        self.digits.extend_from_slice(itoa::Buffer::new().format(self.exponent).as_bytes());
        match size {
            ..=-1 => name.set(parsed::<f32>(self.digits).filter(|real| real.is_finite())?),
            0 => name.set(parsed::<f64>(self.digits).filter(|real| real.is_finite())?),
            _ => {
                let real = binary128::from_text(str::from_utf8(self.digits).ok()?);
                name.set(binary128::is_finite(real).then_some(real)?);
            }
        }
        Some(())
    }
}

fn parsed<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}
