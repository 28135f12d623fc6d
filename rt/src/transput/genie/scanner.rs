//! Genie's view of a book that is read: bytes as they are, and a flag that tells whether the last read met the end.
//!
//! ```algol68
//! get (f, (s, new line))    # on a last line "ab" with no end: s is "ab", and the end is raised twice #
//! ```
//!
//! The STRING ran into the end and set the flag, but had characters, so it raised nothing. The item `new line` finds
//! the flag set, and so does the routine. Programs count on this, since the event is what ends their loops.
//! Looking ahead clears the flag. If `end of file` has looked at the end itself, the next read meets that end
//! without setting the flag, so there the event comes one read later.

use crate::transput::book::{Book, Mood};
use crate::transput::file::{Event, FORM_FEED, File};

/// The book, unless an event routine has closed it during this call.
#[inline(always)]
pub fn open_book<'a>(file: &'a mut File) -> Option<&'a mut Book> {
    if file.any_book().is_some_and(|book| book.mood == Mood::Closed) {
        return None;
    }
    let book = file.reader();
    book.binary = true;
    Some(book)
}

#[inline(always)]
pub fn next(file: &mut File) -> Option<u8> {
    open_book(file).and_then(next_in)
}

#[inline(always)]
fn next_in(book: &mut Book) -> Option<u8> {
    if std::mem::take(&mut book.end_is_ahead) {
        return None;
    }
    // A string that has grown since its end was met still counts as ended.
    let stays_ended = book.ended && book.is_associated();
    let character = book.get();
    book.ended = character.is_none() || stays_ended;
    character
}

/// Undoes `next`, which has yielded `found`.
#[inline]
pub fn give_back(file: &mut File, found: Option<u8>) {
    let Some(book) = open_book(file) else { return };
    book.end_is_ahead = !(found.is_some() && book.step_back());
    book.ended = false;
}

#[inline(always)]
pub fn has_ended(file: &mut File) -> bool {
    open_book(file).is_none_or(|book| book.ended)
}

#[inline(always)]
pub fn check_end(file: &mut File) {
    if has_ended(file) {
        file.raise_file_end();
    }
}

/// Moves past the next `end` of a line or a page.
pub fn pass_end(file: &mut File, end: u8) {
    check_end(file);
    while next(file).is_some_and(|character| character != end) && !has_ended(file) {}
}

/// Takes the first character that is no blank and ends no line or page. A routine that mends such an end must pass it.
#[inline]
pub fn next_visible(file: &mut File, is_blank: impl Fn(u8) -> bool) -> Option<u8> {
    loop {
        let character = next(file)?;
        if let Some(event) = event_of(character) {
            give_back(file, Some(character));
            if !file.mended(event) {
                pass_end(file, character);
            }
        } else if !is_blank(character) {
            return Some(character);
        }
    }
}

#[inline]
pub fn event_of(character: u8) -> Option<Event> {
    match character {
        b'\n' => Some(Event::LineEnd),
        FORM_FEED => Some(Event::PageEnd),
        _ => None,
    }
}

pub fn is_space(character: u8) -> bool {
    matches!(character, b' ' | b'\t'..=b'\r')
}

/// Input that does not suit its variable counts as the end of the file, if it ran into that.
#[cold]
pub fn raise_misfit(file: &mut File, wanted: &str, found: &[u8]) {
    if has_ended(file) {
        return file.raise_file_end();
    }
    let title = file.book().title();
    let found = if found.is_empty() { "none".into() } else { format!("`{}`", found.escape_ascii()) };
    file.raise(Event::ValueError, format_args!("expected {wanted} in {title}, but found {found}"));
}

/// The characters of one value, which are gathered with a look at the one after them.
pub struct Word<'a, 'b> {
    file: &'a mut File<'b>,
    current: Option<u8>,
    text: &'a mut Vec<u8>,
}

impl<'a, 'b> Word<'a, 'b> {
    /// Passes blanks and ends, and appends to `text` what `gather` takes.
    #[inline]
    pub fn scan(file: &'a mut File<'b>, text: &'a mut Vec<u8>, gather: impl FnOnce(&mut Self)) {
        let mut word = Word { current: next_visible(file, is_space), file, text };
        gather(&mut word);
        if word.current.is_some() {
            give_back(word.file, word.current);
        }
    }

    #[inline]
    pub fn take(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let Some(character) = self.current.filter(|&character| wanted(character)) else { return false };
        self.text.push(character);
        self.current = next(self.file);
        true
    }

    #[inline]
    pub fn take_all(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.take(&wanted) {}
    }

    pub fn skip_blanks(&mut self) {
        while self.current == Some(b' ') {
            self.current = next(self.file);
        }
    }
}
