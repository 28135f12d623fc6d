//! Genie's `%` patterns. They look like C's, but align to the left unless they have a `-`, and a value
//! that is wider than its field is a value error.

use super::Walk;
use super::template::{ARGUMENT, Pattern, Percent};
use crate::layout::Kind;
use crate::transput::conversion::{self, Floating, Number, Numeral, bits_of, checked_width};
use crate::transput::file::Event;
use crate::transput::get::{
    assign_number, assign_string, get_plain, raise_unexpected, scan_number, skip_blanks,
};
use crate::transput::put::before_null;
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

#[derive(Default)]
pub(super) struct Field {
    pub right: bool,
    pub plus: bool,
    /// 0 leaves it to the value.
    pub width: i64,
    after: Option<i64>,
}

impl Walk<'_, '_> {
    /// Yields nothing if the value's mode does not suit the pattern.
    pub(super) fn put_percent(&mut self, percent: Percent, pattern: &Pattern, value: Value) -> Option<()> {
        let (mut field, mut text) = (self.field(pattern), Scratch::take());
        let fits = match percent {
            Percent::String => {
                value.with_characters(|characters| text.extend_from_slice(before_null(characters)))?;
                field.width == 0 || text.len() <= field.width as usize
            }
            Percent::Bits => {
                let (bits, count) = (value.shape.kind == Kind::Bits).then(|| bits_of(value))?;
                let radix = pattern.head.count as u32;
                if field.width == 0 {
                    field.width = count.div_ceil(radix.ilog2()).into();
                }
                conversion::radix_digits(bits, field.width as usize, radix, &mut text)
            }
            _ => {
                let number =
                    Number::of(value).filter(|number| percent != Percent::Whole || number.is_integral())?;
                let fits = convert(percent, &number, &mut field, &mut text);
                let blanks = text.iter().take_while(|&&character| character == b' ').count();
                text.drain(..blanks);
                fits
            }
        };
        if !fits {
            let (mode, width) = (value.shape.name(), field.width);
            self.file.raise(
                Event::ValueError,
                format_args!("this {mode} does not fit a field of {width} characters"),
            );
        }
        let (book, blanks) = (self.writer(), (field.width as usize).saturating_sub(text.len()));
        book.put_repeated(b' ', if field.right { blanks } else { 0 });
        book.put(&text);
        book.put_repeated(b' ', if field.right { 0 } else { blanks });
        Some(())
    }

    /// Reads as many characters as the field has, or else as formatless input does.
    pub(super) fn get_percent(&mut self, percent: Percent, pattern: &Pattern, variable: Value) {
        if !percent.suits(variable) {
            return self.raise_mismatch(pattern, variable);
        }
        let (width, radix, mut text) =
            (self.field(pattern).width, pattern.head.count as u32, Scratch::take());
        let is_digit = |character: u8| char::from(character).is_digit(radix);
        if width == 0 && percent != Percent::Bits {
            return get_plain(self.file, variable);
        } else if width == 0 {
            skip_blanks(self.file.reader());
            self.file.reader().get_while(is_digit, &mut text);
        } else if (0..width)
            .try_for_each(|_| self.next_character().map(|character| text.push(character)))
            .is_none()
        {
            return;
        }
        let mut rest = text.trim_ascii();
        match percent {
            Percent::String => assign_string(self.file, variable, &text),
            Percent::Bits => match rest.iter().find(|&&character| !is_digit(character)) {
                None if !rest.is_empty() => self.assign_digits(variable, radix, rest),
                found => {
                    let found = found.or(text.last()).copied().or_else(|| self.file.reader().peek());
                    raise_unexpected(self.file, "a digit", found);
                }
            },
            _ => {
                let mut digits = Vec::new();
                match scan_number(&mut rest, percent != Percent::Whole, &mut digits) {
                    (negative, Some(exponent)) if rest.is_empty() && !digits.is_empty() => {
                        assign_number(
                            self.file,
                            variable,
                            Numeral { negative, digits: &mut digits, exponent },
                        );
                    }
                    _ => raise_unexpected(self.file, "a digit", rest.first().or(text.last()).copied()),
                }
            }
        }
    }

    pub(super) fn field(&mut self, pattern: &Pattern) -> Field {
        let mut field = Field::default();
        for frame in &pattern.frames {
            let count = checked_width(self.file.site, self.count(frame).max(0));
            match frame.marker {
                b'-' => field.right = true,
                b'+' => field.plus = true,
                ARGUMENT => field.width = count,
                _ => field.after = Some(count),
            }
        }
        field
    }
}

impl Percent {
    /// Whether it can be read into the variable.
    pub(super) fn suits(self, variable: Value) -> bool {
        match variable.shape.kind {
            Kind::Int => self == Percent::Whole,
            Kind::Real => matches!(self, Percent::Fixed | Percent::Float | Percent::General),
            Kind::Bits => self == Percent::Bits,
            Kind::Bool => false,
            _ => self == Percent::String,
        }
    }
}

/// Converts a number, and settles the width of its field.
fn convert(percent: Percent, number: &Number, field: &mut Field, out: &mut Vec<u8>) -> bool {
    let sign = if field.plus { 1 } else { -1 };
    if percent == Percent::Whole {
        return conversion::whole(number, sign * field.width, out);
    }
    let (standard, given) = (Floating::standard(number), field.width);
    let after = field.after.unwrap_or(standard.after);
    if percent != Percent::Fixed {
        if given == 0 {
            field.width = if after == 0 { standard.width } else { after + standard.exp + 4 };
        }
        let fits = conversion::float(number, Floating { width: sign * field.width, after, ..standard }, out);
        if percent == Percent::Float
            || !shown_exponent(out).is_some_and(|shown| (-3..=after).contains(&shown))
        {
            return fits;
        }
        out.clear();
    }
    if given == 0 {
        field.width = 2 + if after == 0 { standard.after + 1 } else { after };
    }
    conversion::fixed(number, sign * field.width, after, out)
}

fn shown_exponent(text: &[u8]) -> Option<i64> {
    let start = text.iter().position(|&character| character == b'e')? + 1;
    str::from_utf8(text[start..].trim_ascii()).ok()?.parse().ok()
}
