//! Literals and alignments, in output and in input.

use super::template::{Frame, LITERAL};
use super::{Direction, Walk};
use crate::transput::file::{Event, FORM_FEED};
use crate::transput::get::raise_unexpected;
use crate::transput::position::{backspace, skip_past};

impl Walk<'_, '_> {
    /// Performs an insertion. Among suppressed zeroes, a literal is `blanked`.
    #[inline]
    pub(super) fn insert(&mut self, insertion: &Frame, blanked: bool) {
        let count = self.count(insertion).max(0) as usize;
        match self.direction {
            Direction::GenieOut => self.genie_put_insertion(insertion, count, blanked),
            Direction::GenieIn => self.genie_get_insertion(insertion, count),
            _ if insertion.marker == b'y' => (0..count).for_each(|_| backspace(self.file)),
            Direction::In => self.get_insertion(insertion, count, blanked),
            Direction::Out => self.put_insertion(insertion, count, blanked),
        }
    }

    pub(super) fn put_insertion(&mut self, insertion: &Frame, count: usize, blanked: bool) {
        let (margin, book) = (self.margin, self.writer());
        match insertion.marker {
            LITERAL if blanked => book.put_repeated(b' ', count.saturating_mul(insertion.literal.len())),
            LITERAL => (0..count).for_each(|_| book.put(insertion.literal)),
            b'x' => book.put_spaces(count),
            b'q' => book.put_repeated(b' ', count),
            b'k' => book.put_spaces(distance_to_column(count, margin, book.position())),
            end if count > 0 => {
                (0..count).for_each(|_| book.put_end(if end == b'l' { b'\n' } else { FORM_FEED }));
                self.margin = book.position();
            }
            _ => {}
        }
    }

    fn get_insertion(&mut self, insertion: &Frame, count: usize, blanked: bool) {
        match insertion.marker {
            LITERAL => self.pass(insertion.literal, count, !blanked),
            b'x' | b'q' => self.pass(b" ", count, insertion.marker == b'q'),
            b'k' => {
                let distance = distance_to_column(count, self.margin, self.file.reader().position());
                self.pass(b" ", distance, false);
            }
            end => {
                for _ in 0..count {
                    let had_ended = self.file.reader().ended;
                    let found = skip_past(self.file, if end == b'l' { b'\n' } else { FORM_FEED });
                    self.margin = self.file.reader().position();
                    if !found {
                        return self.meet_end(had_ended);
                    }
                }
            }
        }
    }

    /// Passes as many characters as `count` copies of `text` have. As in Genie they may be any characters,
    /// unless they are `checked` and the file has a routine for character errors.
    fn pass(&mut self, text: &[u8], count: usize, checked: bool) {
        for &expected in text.iter().cycle().take(count.saturating_mul(text.len())) {
            let had_ended = self.file.reader().ended;
            let Some(found) = self.file.reader().get() else { return self.meet_end(had_ended) };
            if checked
                && found != expected
                && self.file.has_routine(Event::CharError)
                && self.file.suggest(expected).is_none()
            {
                raise_unexpected(self.file, &format!("`{}`", expected.escape_ascii()), Some(found));
            }
        }
    }

    /// An insertion after a value that ran up to the end of the file raises nothing.
    fn meet_end(&mut self, had_ended: bool) {
        if !had_ended {
            self.file.raise_file_end();
        }
    }
}

/// `k` never moves back.
fn distance_to_column(column: usize, margin: u64, position: u64) -> usize {
    column.saturating_sub(1).saturating_sub(position.saturating_sub(margin) as usize)
}
