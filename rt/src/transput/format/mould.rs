//! The frames of one number, or of its exponent: where the digits, the sign and the point go.
//!
//! Needs: the frames are static.
//! Promises: `z` frames show blanks, and blank the literals among them, until the first digit has been
//! shown. The sign moves right over the blanks of its own mould, or in a real number over all of them.

use super::template::{Frame, LITERAL};
use super::{Walk, width};
use crate::transput::get::raise_unexpected;

impl Walk<'_, '_> {
    /// Puts `digits`, after as many zeroes as the frames have room for.
    pub(super) fn put_mould(&mut self, frames: &[Frame], real: bool, negative: bool, digits: &[u8]) {
        let sign_index = frames.iter().position(Frame::is_sign);
        let mut sign = sign_index.map(|index| match frames[index].marker {
            _ if negative => b'-',
            b'+' => b'+',
            _ => b' ',
        });
        let (mut zeroes, mut digits) = (width(frames).saturating_sub(digits.len()), digits);
        let (mut leading, mut blanking) = (true, false);
        for (index, frame) in frames.iter().enumerate() {
            if frame.is_digit() {
                let floats = real || sign_index.is_some_and(|sign_index| index < sign_index);
                let count = frame.count as usize;
                let padding = count.min(zeroes);
                zeroes -= padding;
                let own = digits.split_off(..count - padding).unwrap_or_default();
                let blanks = match frame.marker {
                    b'z' if leading => padding + own.iter().take_while(|&&digit| digit == b'0').count(),
                    _ => 0,
                };
                let sign_place = if floats { blanks } else { 0 };
                let sign = sign.take_if(|_| sign_place < count);
                self.writer().put_with(|out| {
                    let start = out.len();
                    if !frame.suppressed {
                        out.resize(start + padding, b'0');
                        out.extend_from_slice(own);
                        out[start..][..blanks].fill(b' ');
                    }
                    if let Some(sign) = sign {
                        out.insert(out.len().min(start + sign_place), sign);
                    }
                });
                if !frame.suppressed && count > 0 {
                    (leading, blanking) = (blanks == count, blanks == count);
                }
            } else if frame.is_insertion() {
                let next = || frames[index..].iter().find(|next| !next.is_insertion());
                self.insert(frame, blanking && next().is_none_or(|next| next.marker != b'.'));
            } else if !frame.is_sign() {
                let book = self.writer();
                if frame.marker == b'.' {
                    // Genie leaves out a sign that meets no digit. A minus sign is too much to lose.
                    if let Some(sign) = sign.take().filter(|&sign| sign == b'-' || sign == b' ' && blanking) {
                        book.put_char(sign);
                    }
                    (leading, blanking) = (false, false);
                }
                if !frame.suppressed {
                    book.put_char(frame.marker);
                }
            }
        }
    }

    /// Appends a digit for each digit frame, and tells whether there was a minus sign. Yields nothing if
    /// an event has cut the number short.
    pub(super) fn get_mould(&mut self, frames: &[Frame], radix: u32, digits: &mut Vec<u8>) -> Option<bool> {
        let mut scan = Scan { radix, leading: true, sign: None, signed: frames.iter().any(Frame::is_sign) };
        let mut sign_place_is_due = scan.signed;
        for frame in frames {
            // The sign may stand anywhere among the leading blanks, so its place is taken before them.
            if sign_place_is_due && (frame.is_digit() || frame.marker == b'.') {
                sign_place_is_due = false;
                if frame.is_digit() || self.file.reader().peek() != Some(b'.') {
                    let sign =
                        self.get_fitting(b'+', "a sign", |found| matches!(found, b'+' | b'-' | b' '))?;
                    scan.passes(sign);
                }
            }
            match frame.marker {
                b'z' | b'd' => {
                    for _ in 0..frame.count {
                        digits.push(if frame.suppressed { b'0' } else { self.get_digit(frame, &mut scan)? });
                    }
                }
                marker @ (b'.' | b'e' | b'i') => {
                    scan.leading &= marker != b'.';
                    if !frame.suppressed {
                        let expected = match marker {
                            b'.' => "`.`",
                            b'e' => "`e`",
                            _ => "`i`",
                        };
                        self.get_fitting(marker, expected, |found| found.eq_ignore_ascii_case(&marker))?;
                    }
                }
                // The sign may have moved into a blanked literal's place.
                LITERAL if scan.leading && scan.signed && !sign_place_is_due => {
                    for _ in 0..(frame.count as usize).saturating_mul(frame.literal.len()) {
                        scan.passes(self.next_character()?);
                    }
                }
                b'+' | b'-' => {}
                _ => self.insert(frame, scan.leading),
            }
        }
        Some(scan.sign == Some(b'-'))
    }

    fn get_digit(&mut self, frame: &Frame, scan: &mut Scan) -> Option<u8> {
        let radix = scan.radix;
        let is_digit = |character: u8| char::from(character).is_digit(radix);
        let found = self.get_fitting(b'0', "a digit", |found| {
            is_digit(found) || frame.marker == b'z' && scan.passes(found)
        })?;
        scan.leading &= !is_digit(found);
        Some(if is_digit(found) { found } else { b'0' })
    }

    /// The next character if it fits, or else the program's replacement for it; nothing after any other event.
    pub(super) fn get_fitting(
        &mut self,
        suggestion: u8,
        expected: &str,
        mut fits: impl FnMut(u8) -> bool,
    ) -> Option<u8> {
        let found = self.next_character()?;
        let fitting = if fits(found) {
            Some(found)
        } else {
            self.file.suggest(suggestion).filter(|&other| fits(other))
        };
        if fitting.is_none() {
            raise_unexpected(self.file, expected, Some(found));
        }
        fitting
    }

    /// The character for a frame; nothing once the end of the file has been raised.
    pub(super) fn next_character(&mut self) -> Option<u8> {
        let character = self.file.reader().get();
        if character.is_none() {
            self.file.raise_file_end();
        }
        character
    }
}

struct Scan {
    radix: u32,
    /// Whether no digit has been read yet.
    leading: bool,
    /// Whether the frames have a sign.
    signed: bool,
    sign: Option<u8>,
}

impl Scan {
    /// Whether this is a blank, or the sign before the first digit.
    fn passes(&mut self, character: u8) -> bool {
        let is_sign = self.leading && self.signed && self.sign.is_none() && matches!(character, b'+' | b'-');
        if is_sign {
            self.sign = Some(character);
        }
        is_sign || character == b' '
    }
}
