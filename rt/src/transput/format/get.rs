//! Input of one plain variable by its pattern.
//!
//! Promises: a variable other than a STRING keeps its value if its read ends in a mended event.

use super::template::{Class, Frame, LITERAL, Pattern};
use super::{Walk, split, width};
use crate::layout::Kind;
use crate::transput::conversion::{
    FLIP, FLOP, Numeral, assign_bits, checked_radix, checked_width, put_decimal,
};
use crate::transput::file::{Event, FORM_FEED};
use crate::transput::get::{assign_number, assign_string, exponent_of, get_plain, raise_unexpected};
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

impl Walk<'_, '_> {
    pub(super) fn get(&mut self, variable: Value) {
        let pattern = self.next_pattern();
        let is_for_one = || {
            pattern.class == Class::General
                || pattern.class == Class::String && !pattern.dynamic && width(&pattern.frames) == 1
        };
        match variable.shape.kind {
            Kind::Compl if pattern.class != Class::Complex => self.get_each(pattern, variable.fields()),
            // As in Genie, a fixed row of CHAR may take a pattern for each element.
            Kind::Row | Kind::RowName if is_for_one() => self.get_each(pattern, variable.elements()),
            _ => self.get_by(pattern, variable),
        }
    }

    fn get_each(&mut self, first: &'static Pattern, variables: impl Iterator<Item = Value>) {
        for (index, variable) in variables.enumerate() {
            let pattern = if index == 0 { first } else { self.next_pattern() };
            self.get_by(pattern, variable);
        }
    }

    fn get_by(&mut self, pattern: &'static Pattern, variable: Value) {
        match (pattern.class, variable.shape.kind) {
            (Class::General | Class::Engineering, _) => {
                // The arguments say nothing about input, but they may have effects.
                pattern.frames.iter().for_each(|argument| _ = self.count(argument));
                get_plain(self.file, variable);
            }
            (Class::Integral, Kind::Int | Kind::Real) | (Class::Real, Kind::Real) => {
                let frames = self.staticize(pattern);
                self.get_number(&frames, variable);
            }
            (Class::Complex, Kind::Compl) => {
                let frames = self.staticize(pattern);
                let frames = <[_; 2]>::from(split(&frames, b'i'));
                variable.fields().zip(frames).try_for_each(|(part, frames)| self.get_number(frames, part));
            }
            (Class::Bits, Kind::Bits) => {
                let radix = checked_radix(self.file.site, self.count(&pattern.head));
                let (frames, mut digits) = (self.staticize(pattern), Scratch::take());
                if self.get_mould(&frames, radix, &mut digits).is_some() {
                    self.assign_digits(variable, radix, &digits);
                }
            }
            (Class::String, Kind::Char | Kind::Row | Kind::RowName | Kind::FlexRow | Kind::Bytes) => {
                self.get_string(pattern, variable);
            }
            (Class::Boolean, Kind::Bool) => {
                let found = self.get_fitting(FLOP, "`T` or `F`", |found| found == FLIP || found == FLOP);
                found.inspect(|&character| variable.set(character == FLIP));
            }
            (Class::BooleanChoice, Kind::Bool) => {
                self.get_choice(pattern).inspect(|&choice| variable.set(choice == 1));
            }
            (Class::IntegralChoice, Kind::Int) => {
                if let Some(choice) = self.get_choice(pattern) {
                    let mut digits = Scratch::take();
                    put_decimal(choice, &mut digits);
                    assign_number(
                        self.file,
                        variable,
                        Numeral { negative: false, digits: &mut digits, exponent: 0 },
                    );
                }
            }
            (Class::Percent(percent), _) => self.get_percent(percent, pattern, variable),
            _ => self.raise_mismatch(pattern, variable),
        }
    }

    fn get_number(&mut self, frames: &[Frame], variable: Value) -> Option<()> {
        let (mantissa, exponent_frames) = split(frames, b'e');
        let mut digits = Scratch::take();
        // Replicators of zero may leave the number without digits of its own.
        digits.push(b'0');
        let negative = self.get_mould(mantissa, 10, &mut digits)?;
        let count = digits.len();
        let exponent = exponent_of(self.get_mould(exponent_frames, 10, &mut digits)?, &digits[count..]);
        let exponent = exponent - width(split(mantissa, b'.').1) as i64;
        digits.truncate(count);
        assign_number(self.file, variable, Numeral { negative, digits: &mut digits, exponent });
        Some(())
    }

    /// Assigns digits of this radix to an L BITS.
    pub(super) fn assign_digits(&mut self, variable: Value, radix: u32, digits: &[u8]) {
        let bits = digits.iter().try_fold(0_u128, |bits, &digit| {
            bits.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
        });
        if !bits.is_some_and(|bits| assign_bits(variable, bits)) {
            let (digits, mode) = (digits.escape_ascii(), variable.shape.name());
            self.file.raise(Event::ValueError, format_args!("{radix}r{digits} is too wide for {mode}"));
        }
    }

    fn get_string(&mut self, pattern: &'static Pattern, variable: Value) {
        let (frames, mut characters) = (self.staticize(pattern), Scratch::take());
        for frame in frames.iter() {
            if frame.is_insertion() {
                self.insert(frame, false);
                continue;
            }
            for _ in 0..frame.count {
                let Some(character) = frame.suppressed.then_some(b' ').or_else(|| self.next_character())
                else {
                    // A STRING gets what there was.
                    if variable.shape.kind == Kind::FlexRow {
                        assign_string(self.file, variable, &characters);
                    }
                    return;
                };
                characters.push(character);
            }
        }
        assign_string(self.file, variable, &characters);
    }

    /// The number of the longest choice that the input starts with.
    fn get_choice(&mut self, pattern: &Pattern) -> Option<u128> {
        let texts: Vec<_> = pattern.choices().map(|choice| self.text_of(choice)).collect();
        let (book, mut seen) = (self.file.reader(), Vec::new());
        loop {
            let mut wanted = texts.iter().filter_map(|text| text.strip_prefix(&seen[..])?.first()).peekable();
            // Looking no further than some choice reaches keeps a terminal from waiting for more.
            if wanted.peek().is_none() {
                break;
            }
            let Some(character) = book.get_if(|next| wanted.any(|&wanted| wanted == next)) else { break };
            seen.push(character);
        }
        let matching =
            texts.iter().map(Vec::len).zip(1..).zip(&texts).filter(|(_, text)| seen.starts_with(text));
        let longest = matching.map(|(choice, _)| choice).min_by_key(|(length, _)| seen.len() - length);
        if longest.is_none() && book.ended {
            self.file.raise_file_end();
            return None;
        }
        (longest.map_or(0, |(length, _)| length)..seen.len()).for_each(|_| _ = book.step_back());
        if longest.is_none() {
            let found = book.peek();
            raise_unexpected(self.file, "one of the format's choices", found);
        }
        longest.map(|(_, number)| number)
    }

    pub(super) fn text_of(&mut self, choice: &[Frame]) -> Vec<u8> {
        let mut text = Vec::new();
        for insertion in choice {
            let piece: &[u8] = match insertion.marker {
                LITERAL => insertion.literal,
                b'x' | b'q' => b" ",
                b'l' => b"\n",
                b'p' => &[FORM_FEED],
                _ => b"",
            };
            let count = self.count(insertion).max(0);
            checked_width(self.file.site, count.saturating_mul(piece.len() as i64));
            text.extend(piece.repeat(count as usize));
        }
        text
    }
}
