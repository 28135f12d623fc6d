//! Formatted input as Genie does it.
//!
//! Promises: each frame that meets the end of the file raises it, and then reads as `REPR 255` or as 0. An insertion
//! raises it only if it is the first to meet it. `k` counts from the start of the value in hand.

use super::template::{Class, Frame, LITERAL, Pattern, Percent};
use super::{Direction, Walk, split};
use crate::layout::{Kind, Row, Site};
use crate::transput::conversion::checked_radix;
use crate::transput::file::{FORM_FEED, File, FileValue, STAND_IN, standard_file};
use crate::transput::genie::backspace;
use crate::transput::genie::get::get_plain;
use crate::transput::genie::numeral::{assign_numeral, is_sign};
use crate::transput::genie::scanner::{Word, give_back, has_ended, next, raise_misfit};
use crate::transput::get::assign_string;
use crate::transput::put::before_null;
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

const PAST_THE_END: u8 = 0xff;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_readf(site: &Site, list: &Row<1>) {
    a68_genie_getf(site, standard_file(site, STAND_IN), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_getf(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        Walk::run(file, Direction::GenieIn, list, |walk, item| {
            item.for_each_name(site, &mut |variable| walk.genie_get(variable))
        });
    });
}

impl Walk<'_, '_> {
    fn genie_get(&mut self, variable: Value) {
        self.margin = 0;
        let pattern = self.next_pattern();
        if variable.shape.kind != Kind::Compl || pattern.class == Class::Complex {
            return self.genie_get_by(pattern, variable);
        }
        for (index, part) in variable.fields().enumerate() {
            if index == 0 { self.genie_get_by(pattern, part) } else { self.genie_get(part) }
        }
    }

    fn genie_get_by(&mut self, pattern: &'static Pattern, variable: Value) {
        let mut text = Scratch::take();
        match (pattern.class, variable.shape.kind) {
            (Class::General | Class::Engineering, _) | (Class::Boolean, Kind::Bool) => {
                if pattern.class != Class::Boolean {
                    pattern.frames.iter().for_each(|argument| _ = self.count(argument));
                }
                return self.take_plain(variable);
            }
            (Class::Integral, Kind::Int | Kind::Real) | (Class::Real, Kind::Real) => {
                let frames = self.staticize(pattern);
                self.take_number(&frames, &mut text);
                assign_numeral(self.file, variable, &text);
            }
            (Class::Complex, Kind::Compl) => {
                let frames = self.staticize(pattern);
                for (part, frames) in variable.fields().zip(<[_; 2]>::from(split(&frames, b'i'))) {
                    text.clear();
                    self.take_number(frames, &mut text);
                    assign_numeral(self.file, part, &text);
                }
            }
            (Class::Bits, Kind::Bits) => {
                let radix = checked_radix(self.file.site, self.count(&pattern.head));
                let frames = self.staticize(pattern);
                self.take_mould(&frames, 16, &mut text);
                self.assign_digits(variable, radix, before_null(&text));
            }
            (Class::String, Kind::Char | Kind::Row | Kind::RowName | Kind::FlexRow | Kind::Bytes) => {
                for frame in self.staticize(pattern).iter() {
                    self.take_frame(frame, &mut text, b' ', |walk| walk.take_character());
                }
                self.assign_text(variable, &text);
            }
            (Class::BooleanChoice, Kind::Bool) => {
                self.take_choice(pattern, &mut text).inspect(|&choice| variable.set(choice == 1));
            }
            (Class::IntegralChoice, Kind::Int) => {
                if let Some(choice) = self.take_choice(pattern, &mut text) {
                    assign_numeral(self.file, variable, choice.to_string().as_bytes());
                }
            }
            (Class::Percent(percent), _) if percent.suits(variable) => {
                let field = self.field(pattern);
                let is_number = !matches!(percent, Percent::String | Percent::Bits);
                if field.width == 0 && percent != Percent::Bits {
                    return self.take_plain(variable);
                } else if field.width == 0 {
                    Word::scan(self.file, &mut text, |word| word.take_all(|found| found.is_ascii_hexdigit()));
                    if has_ended(self.file) {
                        give_back(self.file, None);
                    }
                } else {
                    let width = field.width + i64::from(field.plus && is_number);
                    text.extend((0..width).map(|_| self.take_character()));
                }
                match percent {
                    Percent::Bits => {
                        self.assign_digits(variable, pattern.head.count as u32, text.trim_ascii_start())
                    }
                    Percent::String if variable.shape.kind == Kind::Char && !field.right => {
                        self.assign_text(variable, &text[text.len() - 1..]);
                    }
                    Percent::String => self.assign_text(variable, &text),
                    _ => assign_numeral(self.file, variable, &text),
                }
            }
            _ => self.raise_mismatch(pattern, variable),
        }
        self.margin = text.len() as u64 + 1;
    }

    fn take_plain(&mut self, variable: Value) {
        self.margin = get_plain(self.file, variable) as u64 + 1;
    }

    /// A null character hides all that follow it. A CHAR gets the first of several characters.
    fn assign_text(&mut self, variable: Value, text: &[u8]) {
        let mut shown = before_null(text).to_vec();
        if variable.shape.kind != Kind::Char {
            shown.resize(text.len(), 0);
            return assign_string(self.file, variable, &shown);
        }
        if shown.len() > 1 {
            raise_misfit(self.file, "one character", text);
        }
        variable.set(text.first().copied().unwrap_or(0));
    }

    /// Appends the text of a number, which may be the imaginary part of a complex one.
    fn take_number(&mut self, frames: &[Frame], text: &mut Vec<u8>) {
        let (times, frames) = frames.split_at(frames.iter().take_while(|frame| frame.marker == b'i').count());
        self.take_mould(times, 10, &mut Vec::new());
        let (mantissa, exponent) = split(frames, b'e');
        let (e, exponent) = exponent.split_at(exponent.len().min(1));
        self.take_signed(mantissa, text);
        self.take_mould(e, 10, text);
        self.take_signed(exponent, text);
    }

    /// The frames up to the sign take blanks, and then a sign or a digit, and from there on digits alone.
    fn take_signed(&mut self, frames: &[Frame], text: &mut Vec<u8>) {
        let (leading, rest) =
            frames.split_at(frames.iter().position(Frame::is_sign).map_or(0, |sign| sign + 1));
        let (place, mut has_begun) = (text.len(), false);
        text.extend(leading.first().map(|_| b'+'));
        for frame in leading {
            if frame.is_insertion() || frame.suppressed {
                self.take_frame(frame, text, b'0', |_| b'0');
                continue;
            }
            for _ in 0..frame.count {
                let found = self.take_character();
                if !has_begun && is_sign(found) {
                    (text[place], has_begun) = (found, true);
                } else if has_begun || !matches!(found, b' ' | 0) {
                    let digit = self.fitting(found, "a digit", found.is_ascii_digit());
                    has_begun |= digit.is_some();
                    text.extend(digit.or(has_begun.then_some(b'0')));
                }
            }
        }
        self.take_mould(rest, 10, text);
    }

    fn take_mould(&mut self, frames: &[Frame], radix: u32, text: &mut Vec<u8>) {
        for frame in frames {
            let otherwise = if frame.is_digit() { b'0' } else { frame.marker };
            self.take_frame(frame, text, otherwise, |walk| {
                let found = walk.take_character();
                let fitting = match frame.marker {
                    b'z' if found == b' ' => None,
                    b'z' | b'd' => walk.fitting(found, "a digit", char::from(found).is_digit(radix)),
                    b'.' => walk.fitting(found, "`.`", found == b'.'),
                    b'e' => walk.fitting(found, "`e`", found == b'e'),
                    _ => walk.fitting(found, "`i`", found.eq_ignore_ascii_case(&b'i')),
                };
                fitting.filter(|_| frame.is_digit()).unwrap_or(otherwise)
            });
        }
    }

    /// Performs an insertion, or appends a character for each turn of a frame.
    fn take_frame(
        &mut self,
        frame: &Frame,
        text: &mut Vec<u8>,
        suppressed: u8,
        take: impl Fn(&mut Self) -> u8,
    ) {
        if frame.is_insertion() {
            self.margin = text.len() as u64;
            self.insert(frame, false);
        } else {
            text.extend((0..frame.count).map(|_| if frame.suppressed { suppressed } else { take(self) }));
        }
    }

    /// A null character fits any frame.
    fn fitting(&mut self, found: u8, wanted: &str, fits: bool) -> Option<u8> {
        let fits = fits || found == 0;
        if !fits {
            raise_misfit(self.file, wanted, &[found]);
        }
        fits.then_some(found)
    }

    fn take_character(&mut self) -> u8 {
        self.take_or_raise().unwrap_or(PAST_THE_END)
    }

    fn take_or_raise(&mut self) -> Option<u8> {
        let found = next(self.file);
        if found.is_none() {
            self.file.raise_file_end();
        }
        found
    }

    /// The number of the longest choice that the input starts with. If there is none, what was tried stays read.
    fn take_choice(&mut self, pattern: &Pattern, seen: &mut Vec<u8>) -> Option<usize> {
        let texts: Vec<_> = pattern.choices().map(|choice| self.text_of(choice)).collect();
        let (mut longest, mut looked_at_end) = (None, false);
        loop {
            let found = next(self.file);
            let ended = has_ended(self.file);
            let Some(character) = found.filter(|_| !ended) else {
                looked_at_end = !ended;
                break;
            };
            seen.push(character);
            let exact = texts.iter().position(|text| text == seen);
            longest = exact.map(|index| (index + 1, seen.len())).or(longest);
            if texts.iter().filter(|text| text.starts_with(seen)).count() <= usize::from(exact.is_some()) {
                break;
            }
        }
        let Some((choice, length)) = longest else {
            raise_misfit(self.file, "one of the format's choices", seen);
            return None;
        };
        if looked_at_end && length == seen.len() {
            give_back(self.file, None);
        }
        seen[length..].iter().for_each(|&character| give_back(self.file, Some(character)));
        self.file.reader().ended = false;
        Some(choice)
    }

    pub(super) fn genie_get_insertion(&mut self, insertion: &Frame, count: usize) {
        let characters = match insertion.marker {
            b'y' => return (0..count).for_each(|_| backspace(self.file)),
            b'l' => return (0..count).for_each(|_| self.pass_line(b'\n')),
            b'p' => return (0..count).for_each(|_| self.pass_line(FORM_FEED)),
            LITERAL => count.saturating_mul(insertion.literal.len()),
            b'k' => count.saturating_sub(self.margin as usize + 1),
            _ => count,
        };
        for _ in 0..characters {
            if has_ended(self.file) {
                break;
            }
            self.take_or_raise();
        }
    }

    fn pass_line(&mut self, end: u8) {
        while !has_ended(self.file) && self.take_or_raise().is_some_and(|found| found != end) {}
    }
}
