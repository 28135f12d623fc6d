//! Output of one plain value by its pattern.
//!
//! Promises: a value that does not suit its pattern raises a value error. If that is mended, digits that
//! do not fit are shown as error characters, and a value of the wrong mode is left out.

use super::template::{Class, Frame, Pattern};
use super::{Walk, split, width};
use crate::layout::Kind;
use crate::transput::conversion::{
    self, Absolute, ERROR_CHAR, Floating, IntField, Number, bits_of, checked_radix, checked_width,
};
use crate::transput::file::Event;
use crate::transput::put::{flip_or_flop, put_plain};
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

impl Walk<'_, '_> {
    pub(super) fn put(&mut self, value: Value) {
        let mut pattern = self.next_pattern();
        if pattern.class == Class::General && value.shape.kind != Kind::Compl {
            return self.put_general(pattern, value).unwrap_or_else(|| self.raise_mismatch(pattern, value));
        }
        if value.shape.kind != Kind::Compl || pattern.class == Class::Complex {
            return self.put_by(pattern, value);
        }
        for (index, part) in value.fields().enumerate() {
            if index == 1 {
                pattern = self.next_pattern();
            }
            self.put_by(pattern, part);
        }
    }

    #[inline(never)]
    pub(super) fn put_by(&mut self, pattern: &'static Pattern, value: Value) {
        let kind = value.shape.kind;
        let done = match pattern.class {
            Class::General | Class::Engineering => self.put_general(pattern, value),
            Class::Integral => Number::of(value).filter(Number::is_integral).map(|number| {
                let frames = self.staticize(pattern);
                self.put_integer(&frames, &number);
            }),
            Class::Real => Number::of(value).map(|number| {
                let frames = self.staticize(pattern);
                self.put_real(&frames, &number);
            }),
            Class::Complex => self.put_complex(pattern, value),
            Class::Bits => (kind == Kind::Bits).then(|| self.put_bits(pattern, value)),
            Class::String => value.with_characters(|characters| self.put_string(pattern, characters)),
            Class::Boolean => (kind == Kind::Bool).then(|| self.writer().put_char(flip_or_flop(value.get()))),
            Class::BooleanChoice => {
                (kind == Kind::Bool).then(|| self.put_choice(pattern, if value.get() { 1 } else { 2 }))
            }
            Class::IntegralChoice => match Number::of(value) {
                Some(Number { negative, absolute: Absolute::Int(choice), .. }) => {
                    return self.put_choice(pattern, if negative { 0 } else { choice });
                }
                _ => None,
            },
            Class::Percent(percent) => self.put_percent(percent, pattern, value),
        };
        if done.is_none() {
            self.raise_mismatch(pattern, value);
        }
    }

    #[inline]
    fn put_general(&mut self, pattern: &Pattern, value: Value) -> Option<()> {
        let site = self.file.site;
        if pattern.frames.is_empty() && (pattern.class == Class::General || Number::of(value).is_none()) {
            put_plain(site, self.writer(), value);
            return Some(());
        }
        let mut arguments = [0; 4];
        for (argument, frame) in arguments.iter_mut().zip(&pattern.frames) {
            *argument = checked_width(site, self.count(frame));
        }
        let arguments = &arguments[..pattern.frames.len().min(4)];
        if let (Class::General, &[width], Some(int)) = (pattern.class, arguments, value.int())
            && let Some(field) = IntField::new(int, width)
        {
            self.writer().put_with(|out| field.append(out));
            return Some(());
        }
        let number = Number::of(value)?;
        self.writer().put_with(|out| match (pattern.class, arguments) {
            (Class::General, &[width]) => conversion::whole(&number, width, out),
            (Class::General, &[width, after]) => conversion::fixed(&number, width, after, out),
            (Class::General, &[width, after, exp]) => {
                conversion::float(&number, Floating { width, after, exp }, out)
            }
            _ => {
                let (layout, modifier) = engineering(&number, arguments);
                conversion::real(&number, layout, modifier, out)
            }
        });
        Some(())
    }

    fn put_integer(&mut self, frames: &[Frame], number: &Number) {
        let mut text = Scratch::take();
        conversion::whole(number, 0, &mut text);
        self.put_number(frames, false, number, &text[usize::from(number.negative)..]);
    }

    fn put_real(&mut self, frames: &[Frame], number: &Number) {
        let (mantissa, exponent_frames) = split(frames, b'e');
        let (integral, fraction) = split(mantissa, b'.');
        let (before, after) = (width(integral), width(fraction));
        let mut exponent = 0;
        match number.magnitude() {
            Ok(mut magnitude) => {
                let mut digits = Scratch::take();
                // The second turn is for a REAL that `standardized` has left with one digit too many.
                for _ in 0..2 {
                    if !exponent_frames.is_empty() {
                        let (scaled, power) = magnitude.standardized(before, after);
                        (magnitude, exponent) = (scaled, exponent + power);
                    }
                    digits.clear();
                    if magnitude.put_digits(after, &mut digits) <= before {
                        break;
                    }
                }
                self.put_number(mantissa, true, number, &digits);
            }
            Err(_) => self.put_overflow(mantissa, number),
        }
        if !exponent_frames.is_empty() {
            self.put_integer(exponent_frames, &Number::int(exponent.into(), 0));
        }
    }

    fn put_complex(&mut self, pattern: &'static Pattern, value: Value) -> Option<()> {
        let (re, im) = if value.shape.kind == Kind::Compl {
            let mut parts = value.fields().filter_map(Number::of);
            (parts.next()?, parts.next()?)
        } else {
            (Number::of(value)?, Number::real(0.0))
        };
        let frames = self.staticize(pattern);
        let (re_frames, im_frames) = split(&frames, b'i');
        self.put_real(re_frames, &re);
        self.put_real(im_frames, &im);
        Some(())
    }

    #[inline]
    fn put_number(&mut self, frames: &[Frame], real: bool, number: &Number, digits: &[u8]) {
        if digits.len() > width(frames) {
            return self.put_overflow(frames, number);
        }
        if number.negative && !frames.iter().any(Frame::is_sign) {
            let number = conversion::quoted(number);
            self.file.raise(Event::ValueError, format_args!("{number} needs a pattern with a sign"));
        }
        self.put_mould(frames, real, number.negative, digits);
    }

    #[cold]
    fn put_overflow(&mut self, frames: &[Frame], number: &Number) {
        let (shown, (integral, fraction)) = (conversion::quoted(number), split(frames, b'.'));
        let (before, place) = (width(integral), if fraction.is_empty() { "" } else { " before its point" });
        self.file.raise(
            Event::ValueError,
            format_args!("{shown} does not fit a pattern with {before} digits{place}"),
        );
        self.put_mould(frames, false, number.negative, &vec![ERROR_CHAR; width(frames)]);
    }

    fn put_bits(&mut self, pattern: &'static Pattern, value: Value) {
        let radix = checked_radix(self.file.site, self.count(&pattern.head));
        let frames = self.staticize(pattern);
        let (width, mut digits) = (width(&frames), Scratch::take());
        conversion::radix_digits(bits_of(value).0, 0, radix, &mut digits);
        if digits.len() > width {
            let shown = digits.escape_ascii();
            self.file.raise(
                Event::ValueError,
                format_args!("{radix}r{shown} does not fit a pattern with {width} digits"),
            );
            *digits = vec![ERROR_CHAR; width];
        }
        self.put_mould(&frames, false, false, &digits);
    }

    pub(super) fn put_string(&mut self, pattern: &'static Pattern, mut characters: &[u8]) {
        let frames = self.staticize(pattern);
        let (width, length) = (width(&frames), characters.len());
        if width != length {
            let message = format_args!("a string of {length} characters does not suit a pattern for {width}");
            self.file.raise(Event::ValueError, message);
        }
        for frame in frames.iter() {
            if frame.is_insertion() {
                self.insert(frame, false);
                continue;
            }
            let shown;
            (shown, characters) = characters.split_at(characters.len().min(frame.count as usize));
            if !frame.suppressed {
                self.writer().put(shown);
            }
        }
    }

    /// As in Genie, a number for which there is no choice puts nothing.
    fn put_choice(&mut self, pattern: &Pattern, number: u128) {
        let chosen = pattern.choices().zip(1..).find(|&(_, index)| index == number);
        chosen.into_iter().flat_map(|(choice, _)| choice).for_each(|insertion| self.insert(insertion, false));
    }
}

/// The parameters of `real` for which the arguments of an `h` pattern stand.
fn engineering(number: &Number, arguments: &[i64]) -> (Floating, i64) {
    let standard = Floating::standard(number);
    let with_after = |after| Floating { width: after + standard.exp + 4, after, ..standard };
    match *arguments {
        [after] => (with_after(after), 3),
        [after, modifier] => (with_after(after), modifier),
        [width, after, modifier] => (Floating { width, after, ..standard }, modifier),
        [width, after, exp, modifier] => (Floating { width, after, exp }, modifier),
        _ => (standard, 3),
    }
}
