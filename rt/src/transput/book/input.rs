//! Reading from a book that is in read mood.
//!
//! Promises: in text from a stream, CR LF and a lone CR read as LF, a byte-order mark and a final ^Z are
//! not seen, and UTF-16 with a mark reads as UTF-8. Binary transput and associated strings get their
//! bytes as they are.

use std::io::{self, Read};
use std::mem;

use super::{BUFFER_BYTES, Book, Mood, flush_books, patiently};
use crate::transput::file::FORM_FEED;
use crate::transput::foreign;

/// Starts a file of binary transput. The last byte is the version of the format.
pub const BINARY_MARK: [u8; 8] = *b"\x89A68BIN\x01";
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
const CONTROL_Z: u8 = 0x1a;
/// How far `backspace` is sure to reach in a stream that cannot be set.
const KEPT_BYTES: usize = 1024;

#[derive(Default)]
pub struct Input {
    pub buffer: Vec<u8>,
    /// The index of the next character in the buffer, or in the associated string.
    pub at: usize,
    /// Whether a stream that cannot grow, such as a terminal, has signalled its end.
    exhausted: bool,
    /// Whether the end that the last line lacks has been passed.
    line_end_supplied: bool,
    utf_16: Option<Utf16>,
}

struct Utf16 {
    unit: fn([u8; 2]) -> u16,
    /// The bytes of a character that has not arrived whole.
    partial: Vec<u8>,
}

impl Input {
    /// Forgets what has been read ahead.
    pub fn discard(&mut self) -> io::Result<()> {
        if self.utf_16.is_some() {
            return Err(io::Error::other("its text is in UTF-16"));
        }
        self.buffer.clear();
        *self = Input { buffer: mem::take(&mut self.buffer), ..Input::default() };
        Ok(())
    }
}

impl Book {
    /// The next character, which `advance` passes. At the logical end there is none, and `ended` is set.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        match self.input.buffer.get(self.input.at) {
            Some(&character @ (b'\n' | b' '..)) => Some(character),
            _ => self.peek_with_care(),
        }
    }

    #[inline]
    pub fn advance(&mut self) {
        self.input.at += 1;
    }

    #[inline]
    pub fn get(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.advance())
    }

    /// Passes the next character if it is wanted and already in the buffer.
    #[inline(always)]
    pub fn try_get_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let character = self.input.buffer.get(self.input.at).copied().filter(|_| !self.ended);
        character.filter(|&character| wanted(character)).inspect(|_| self.advance())
    }

    /// Passes the next character if it is wanted.
    #[inline]
    pub fn get_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        self.peek().filter(|&character| wanted(character)).inspect(|_| self.advance())
    }

    /// Appends the characters up to the first that is not wanted.
    #[inline]
    pub fn get_while(&mut self, wanted: impl Fn(u8) -> bool, out: &mut Vec<u8>) {
        loop {
            let ahead = self.input.buffer.get(self.input.at..).unwrap_or_default();
            let count = ahead.iter().take_while(|&&character| character >= b' ' && wanted(character)).count();
            if count > 0 {
                out.extend_from_slice(&ahead[..count]);
            }
            self.input.at += count;
            let Some(character) = self.get_if(&wanted) else { return };
            out.push(character);
        }
    }

    /// Passes the characters before the end of the line or page, if that end is already in the buffer.
    #[inline]
    pub fn try_get_line(&mut self) -> Option<&[u8]> {
        let ahead = self.input.buffer.get(self.input.at..)?;
        let count = memchr::memchr3(b'\n', b'\r', FORM_FEED, ahead)?;
        self.input.at += count;
        Some(&ahead[..count])
    }

    #[inline(never)]
    fn peek_with_care(&mut self) -> Option<u8> {
        let character = if let Some(text) = self.associated() {
            // SAFETY: the index is within the variable's bounds.
            let own = (self.input.at < text.len()).then(|| unsafe { *text.row.element(self.input.at) });
            self.cells.get(self.input.at).or(own)
        } else {
            match self.byte_ahead(0) {
                Some(b'\r') if !self.binary => {
                    self.input.at += usize::from(self.byte_ahead(1) == Some(b'\n'));
                    Some(b'\n')
                }
                Some(CONTROL_Z) if !self.binary && self.byte_ahead(1).is_none() => None,
                byte => byte,
            }
        };
        self.ended = character.is_none();
        character
    }

    fn byte_ahead(&mut self, distance: usize) -> Option<u8> {
        while self.input.at + distance >= self.input.buffer.len() && self.fill() {}
        self.input.buffer.get(self.input.at + distance).copied()
    }

    /// Reads more of the stream; tells whether there was more.
    fn fill(&mut self) -> bool {
        let fresh = self.marks == 0 && self.passed == 0 && self.input.buffer.is_empty();
        let mut buffer = mem::take(&mut self.input.buffer);
        let spent = self.input.at.saturating_sub(KEPT_BYTES);
        self.pass(&buffer[..spent]);
        buffer.drain(..spent);
        (self.input.at, self.input.buffer) = (self.input.at - spent, buffer);

        let start = self.input.buffer.len();
        let more = self.read_stream();
        if fresh {
            self.pass_mark();
        }
        self.decode_utf_16(start, more);
        more
    }

    fn read_stream(&mut self) -> bool {
        if self.input.exhausted {
            return false;
        }
        // A prompt must show, and a book may be reading what another is writing.
        flush_books(self);
        foreign::flush();
        let Some(stream) = &self.stream else { return false };
        let start = self.input.buffer.len();
        // A pipe may deliver a line at a time, so the room that is cleared grows only as it is used.
        let room = (self.input.buffer.capacity() - start).clamp(4096, BUFFER_BYTES);
        self.input.buffer.resize(start + room, 0);
        match patiently(stream, libc::POLLIN, |mut stream| stream.read(&mut self.input.buffer[start..])) {
            Ok(count) => {
                self.input.buffer.truncate(start + count);
                if count == room && room < BUFFER_BYTES {
                    self.input.buffer.reserve(room);
                }
                self.input.exhausted = count == 0 && !stream.metadata().is_ok_and(|found| found.is_file());
                count > 0
            }
            Err(error) => self.fail("read", &error),
        }
    }

    fn pass_mark(&mut self) {
        let (name, version) = BINARY_MARK.split_at(7);
        let is_start = |buffer: &[u8], mark: &[u8]| buffer.len() < mark.len() && mark.starts_with(buffer);
        let marks = [&BINARY_MARK, UTF_8_MARK, b"\xff\xfe", b"\xfe\xff"];
        while marks.iter().any(|mark| is_start(&self.input.buffer, mark)) && self.read_stream() {}
        let utf_16 = |unit| Some(Utf16 { unit, partial: Vec::new() });
        let length = match &self.input.buffer[..] {
            start if start.starts_with(name) && start.len() > name.len() => {
                let (found, known) = (start[name.len()], version[0]);
                if found != known {
                    let cause =
                        format!("its binary format has version {found}, and this program knows {known}");
                    self.fail("read", &io::Error::other(cause));
                }
                BINARY_MARK.len()
            }
            _ if self.binary => 0,
            start if start.starts_with(UTF_8_MARK) => UTF_8_MARK.len(),
            &[first @ (0xfe | 0xff), second, ..] if first ^ second == 1 => {
                self.input.utf_16 =
                    utf_16(if first == 0xff { u16::from_le_bytes } else { u16::from_be_bytes });
                2
            }
            _ => 0,
        };
        self.input.buffer.drain(..length);
        self.marks = length as u64;
    }

    /// Turns the bytes of the buffer from `start` on into UTF-8.
    fn decode_utf_16(&mut self, start: usize, more: bool) {
        let Some(Utf16 { unit, partial }) = &mut self.input.utf_16 else { return };
        partial.extend(self.input.buffer.drain(start..));
        let mut units: Vec<u16> = partial.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        units.pop_if(|last| more && (0xd800..0xdc00).contains(last));
        partial.drain(..2 * units.len());
        self.input.buffer.extend(String::from_utf16_lossy(&units).bytes());
    }

    /// Whether nothing is left. Unlike `peek`, this passes no CR, which binary transput may yet want.
    pub fn is_at_end(&mut self) -> bool {
        (self.stream.is_none() || self.byte_ahead(0) != Some(b'\r')) && self.peek().is_none()
    }

    /// Starts binary input. An enquiry may have taken the first bytes for a byte-order mark.
    pub fn expect_binary(&mut self) {
        if !mem::replace(&mut self.binary, true)
            && self.marks > 0
            && !self.is_marked()
            && self.position() == 0
            && self.reset().is_ok()
        {
            self.mood = Mood::Read;
        }
    }

    /// Whether the stream starts with `BINARY_MARK`.
    pub fn is_marked(&self) -> bool {
        self.marks == BINARY_MARK.len() as u64
    }

    /// Whether the position is at the end of a stream whose last line has no end of its own.
    pub fn lacks_line_end(&self) -> bool {
        let last = self.input.buffer.get(self.input.at.wrapping_sub(1));
        self.ended && !self.input.line_end_supplied && !matches!(last, None | Some(b'\n' | b'\r'))
    }

    /// Passes the end that the last line lacks, as though it were there.
    pub fn supply_line_end(&mut self) {
        (self.input.line_end_supplied, self.ended) = (true, false);
    }

    /// Moves back over one character, unless it is out of reach.
    pub fn step_back(&mut self) -> bool {
        if self.mood == Mood::Write {
            return self.step_back_in_output();
        }
        let Some(at) = self.input.at.checked_sub(1) else { return false };
        let within_line_end = self.input.buffer.get(at.wrapping_sub(1)..=at) == Some(b"\r\n") && !self.binary;
        (self.input.at, self.ended) = (at - usize::from(within_line_end), false);
        true
    }
}
