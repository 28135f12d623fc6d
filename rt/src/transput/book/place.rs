//! The page, line and character numbers of a position.
//!
//! Promises: they are counted a buffer at a time, so that transput pays next to nothing for them.

use std::os::unix::fs::FileExt;

use super::{BUFFER_BYTES, Book, Mood};
use crate::transput::file::FORM_FEED;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub page: i64,
    pub line: i64,
    pub character: i64,
}

impl Place {
    pub const START: Place = Place { page: 1, line: 1, character: 1 };

    fn after(mut self, mut text: &[u8]) -> Place {
        if let Some(last) = memchr::memrchr(FORM_FEED, text) {
            self = Place {
                page: self.page + memchr::memchr_iter(FORM_FEED, text).count() as i64,
                ..Place::START
            };
            text = &text[last + 1..];
        }
        if let Some(last) = memchr::memrchr(b'\n', text) {
            (self.line, self.character) = (self.line + memchr::memchr_iter(b'\n', text).count() as i64, 1);
            text = &text[last + 1..];
        }
        Place { character: self.character + text.len() as i64, ..self }
    }
}

impl Book {
    pub fn place(&mut self) -> Place {
        let position = self.position() as usize;
        if let Some(text) = self.associated() {
            return Place::START.after(&text.bytes()[..position.min(text.len())]);
        }
        let start = self.place.unwrap_or_else(|| self.count_again());
        self.place = Some(start);
        let buffer = if self.mood == Mood::Write { &self.output.buffer } else { &self.input.buffer };
        start.after(&buffer[..position - self.passed as usize])
    }

    /// Notes that these bytes have left the start of the buffer.
    pub(super) fn pass(&mut self, bytes: &[u8]) {
        self.passed += bytes.len() as u64;
        self.place = self.place.map(|place| place.after(bytes));
    }

    fn count_again(&self) -> Place {
        let (mut place, mut room) = (Place::START, vec![0; BUFFER_BYTES]);
        let Some(stream) = &self.stream else { return place };
        for start in (0..self.passed).step_by(BUFFER_BYTES) {
            let part = &mut room[..(self.passed - start).min(BUFFER_BYTES as u64) as usize];
            stream.read_exact_at(part, self.marks + start).unwrap_or_else(|error| self.fail("read", &error));
            place = place.after(part);
        }
        place
    }
}

#[cfg(test)]
mod tests {
    use super::Place;

    #[test]
    fn a_text_counts_the_same_however_it_is_cut() {
        let text = b"a\nb\x0c\x0ccd\n\nefg";
        for cut in 0..=text.len() {
            let (first, second) = text.split_at(cut);
            assert_eq!(Place::START.after(first).after(second), Place { page: 3, line: 3, character: 4 });
        }
    }
}
