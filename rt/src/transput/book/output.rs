//! Writing to a book that is in write mood.
//!
//! Promises: a terminal and standard error get their text at the end of each call; a failed write is a
//! run-time error that names its cause; a pipe that nobody reads ends the program quietly.

use std::io::{self, IsTerminal, Write};
use std::mem;

use super::{BUFFER_BYTES, Book, Mood, Origin, flush_books, patiently};
use crate::layout::{Site, Text};
use crate::transput::foreign;
use crate::transput::scratch::Scratch;
use crate::{exit, rows};

/// The status that a shell gives to a process that a closed pipe has ended.
const CLOSED_PIPE_STATUS: i32 = 128 + libc::SIGPIPE;

#[derive(Default)]
pub struct Output {
    pub buffer: Vec<u8>,
    /// How far the position is behind the end of the buffer, or of the associated string.
    pub behind: usize,
    /// Whether text may simply be appended to the buffer.
    appends: bool,
    /// Whether somebody is waiting to see each call's text.
    watched: bool,
}

impl Output {
    pub fn gathering() -> Output {
        Output { appends: true, ..Output::default() }
    }
}

impl Book {
    #[inline]
    pub fn put(&mut self, characters: &[u8]) {
        // One character is common, and not worth a call of `memcpy`.
        self.put_with(|out| match *characters {
            [character] => out.push(character),
            _ => out.extend_from_slice(characters),
        });
    }

    #[inline]
    pub fn put_char(&mut self, character: u8) {
        self.put_with(|out| out.push(character));
    }

    /// Puts a character if that takes only a store.
    #[inline(always)]
    pub fn try_put_char(&mut self, site: &Site, character: u8) -> bool {
        let Output { buffer, appends, watched, .. } = &mut self.output;
        let is_easy =
            *appends && !*watched && buffer.len() < buffer.capacity() && buffer.len() < BUFFER_BYTES;
        if is_easy {
            buffer.push(character);
            self.site = site;
            foreign::take_over();
        }
        is_easy
    }

    #[inline]
    pub fn put_repeated(&mut self, character: u8, mut count: usize) {
        if count == 1 {
            return self.put_char(character);
        }
        while count > 0 {
            let part = count.min(BUFFER_BYTES);
            self.put_with(|out| out.resize(out.len() + part, character));
            count -= part;
        }
    }

    /// Puts what `edit` appends to a buffer.
    #[inline(always)]
    pub fn put_with<R>(&mut self, edit: impl FnOnce(&mut Vec<u8>) -> R) -> R {
        if !self.output.appends {
            return self.put_indirectly(edit);
        }
        let result = edit(&mut self.output.buffer);
        if self.output.buffer.len() >= BUFFER_BYTES {
            self.flush_full_buffer();
        }
        result
    }

    #[inline(never)]
    fn put_indirectly<R>(&mut self, edit: impl FnOnce(&mut Vec<u8>) -> R) -> R {
        let mut characters = Scratch::take();
        let result = edit(&mut characters);
        self.overwrite_and_append(&mut characters);
        result
    }

    fn overwrite_and_append(&mut self, characters: &mut [u8]) {
        if !self.cells.is_none() {
            return self.put_in_cells(characters);
        }
        if let Some(text) = self.associated() {
            self.output.behind = self.output.behind.min(text.len());
        }
        let behind = self.output.behind;
        let (replacing, added) = characters.split_at_mut(behind.min(characters.len()));
        self.output.behind -= replacing.len();
        if let Origin::Associated(variable) = self.origin {
            // SAFETY: `associate` keeps the variable alive, and its last `behind` elements are its own.
            unsafe {
                let variable: &mut Text = &mut *variable;
                let replaced = variable.row.elements().skip(variable.len() - behind);
                replacing.iter().zip(replaced).for_each(|(&character, element)| *element = character);
                rows::a68_append(self.site(), variable, added.as_mut_ptr(), added.len() as i64, 1);
            }
        } else {
            let at = self.output.buffer.len() - behind;
            self.output.buffer[at..][..replacing.len()].copy_from_slice(replacing);
            self.output.buffer.extend_from_slice(added);
            self.output.appends = self.output.behind == 0;
        }
    }

    fn put_in_cells(&mut self, characters: &[u8]) {
        for &character in characters {
            match self.cells.put(self.position() as usize, character) {
                Some(position) => self.output.behind = self.cells.len() - position,
                None => self.fail("write to", &io::Error::other("its row is full")),
            }
        }
    }

    /// Moves forward, over the characters that `step_back_in_output` has passed and then by blanks.
    pub fn put_spaces(&mut self, count: usize) {
        let passed = if self.cells.is_none() { count.min(self.output.behind) } else { 0 };
        self.output.behind -= passed;
        self.put_repeated(b' ', count - passed);
    }

    /// Ends a line or a page, keeping all that the line holds.
    #[inline]
    pub fn put_end(&mut self, character: u8) {
        if self.output.behind > 0 && self.cells.is_none() {
            self.put_spaces(self.output.behind);
        }
        self.put_char(character);
    }

    /// Moves back over one character, if it has not left the program yet.
    pub(super) fn step_back_in_output(&mut self) -> bool {
        let held = self.associated().map_or(self.output.buffer.len(), |text| text.len());
        let possible = self.output.behind < held;
        self.output.behind += usize::from(possible);
        self.output.appends &= !possible;
        possible
    }

    pub(super) fn prepare_output(&mut self) {
        self.output.appends = self.mood == Mood::Write && self.stream.is_some();
        self.output.watched = self.output.appends
            && (self.origin == Origin::Standard(2)
                || self.stream.as_ref().is_some_and(IsTerminal::is_terminal));
    }

    /// Ends a call of transput.
    #[inline]
    pub fn settle(&mut self) {
        if self.output.watched {
            self.show();
        }
    }

    #[cold]
    fn show(&mut self) {
        // Another book may lead to the same screen or log, and its text is older.
        flush_books(self);
        self.flush();
    }

    /// Keeps a short last line, so that `backspace` can still reach it.
    #[cold]
    fn flush_full_buffer(&mut self) {
        if self.stream.is_none() {
            return;
        }
        let kept = self.output.buffer.iter().rev().take(1024).position(|&character| character == b'\n');
        self.write(self.output.buffer.len() - kept.unwrap_or(0));
    }

    pub fn flush(&mut self) {
        if self.output.buffer.is_empty() {
            return;
        }
        let behind = mem::take(&mut self.output.behind) as u64;
        self.write(self.output.buffer.len());
        self.output.appends = true;
        // A pipe or a terminal cannot go back, so there the position stays at the end.
        if behind > 0 && self.channel.set_possible() {
            self.move_to(self.passed - behind).unwrap_or_else(|error| self.fail("set", &error));
        }
    }

    /// Writes the first `count` bytes of the buffer.
    fn write(&mut self, count: usize) {
        foreign::flush();
        // A failure runs the exit hook, which must not find these bytes again.
        let mut buffer = mem::take(&mut self.output.buffer);
        let mut rest = &buffer[..count];
        while let Some(stream) = self.stream.as_ref().filter(|_| !rest.is_empty()) {
            match patiently(stream, libc::POLLOUT, |mut stream| stream.write(rest)) {
                Ok(0) => self.fail("write to", &io::ErrorKind::WriteZero.into()),
                Ok(written) => rest = &rest[written..],
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => exit::exit(CLOSED_PIPE_STATUS),
                Err(error) => self.fail("write to", &error),
            }
        }
        self.pass(&buffer[..count]);
        buffer.drain(..count);
        buffer.shrink_to(2 * BUFFER_BYTES);
        self.output.buffer = buffer;
    }

    /// Marks a stream whose first transput is of a binary value.
    pub fn put_binary_mark(&mut self) {
        if self.position() == 0 && self.marks == 0 && self.output.buffer.is_empty() && self.stream.is_some() {
            self.put(&super::BINARY_MARK);
            self.flush();
            (self.marks, self.passed) = (super::BINARY_MARK.len() as u64, 0);
        }
    }
}
