//! The layout routines, and the others that move or ask about a file's position.

use super::book::{Mood, Origin};
use super::file::{Event, FORM_FEED, File, FileValue, STAND_OUT, shortcut, standard_name};
use crate::error::fail;
use crate::exit;
use crate::layout::Site;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_new_line(site: &Site, name: *mut FileValue) {
    let is_done = shortcut(name, |book, habits| {
        book.try_get_if(|found| found == b'\n').is_some()
            || habits.routines[Event::LineEnd as usize].is_none() && book.try_put_char(site, b'\n')
    });
    if !is_done {
        end(site, name, b'\n', Event::LineEnd);
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_new_page(site: &Site, name: *mut FileValue) {
    end(site, name, FORM_FEED, Event::PageEnd);
}

#[inline(never)]
fn end(site: &Site, name: *mut FileValue, end: u8, event: Event) {
    File::with(site, name, |file| {
        if !is_writing(file) {
            pass_end(file, end);
        } else if !file.has_routine(event) || !routine_puts_end(file, event) {
            file.writer().put_end(end);
        }
    });
}

/// Genie raises the event before it writes the end. A routine in the Report's style writes the end itself,
/// which must neither raise the event again nor be repeated.
#[cold]
fn routine_puts_end(file: &mut File, event: Event) -> bool {
    let before = file.book().place();
    file.notify(event);
    let after = file.book().place();
    after.page != before.page || event == Event::LineEnd && after.line != before.line
}

fn pass_end(file: &mut File, end: u8) {
    if !file.reader().lacks_line_end() {
        file.check_end();
    }
    skip_past(file, end);
}

/// Moves past the next `end`; tells whether there was one.
pub fn skip_past(file: &mut File, end: u8) -> bool {
    let book = file.reader();
    while let Some(character) = book.get() {
        if character == end {
            return true;
        }
    }
    let supplied = end == b'\n' && book.lacks_line_end();
    if supplied {
        book.supply_line_end();
    }
    supplied
}

/// For Genie's `PR echo "line" PR`.
pub fn echo(line: &[u8]) {
    File::with(Site::NOWHERE, super::file::standard_file(Site::NOWHERE, STAND_OUT), |file| {
        file.writer().put(line);
        file.writer().put_end(b'\n');
    });
}

/// For Genie's `PR regression PR`: an unfinished line of standard output gets its end when the program ends.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_end_last_line(_: &Site) {
    exit::at_exit(|| {
        File::with(Site::NOWHERE, standard_name(STAND_OUT), |file| {
            let book = file.any_book().filter(|book| book.origin == Origin::Standard(1));
            if let Some(book) = book
                && book.place().character > 1
            {
                book.put_end(b'\n');
                book.flush();
            }
        });
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_space(site: &Site, name: *mut FileValue) {
    File::with(site, name, space);
}

fn space(file: &mut File) {
    if is_writing(file) {
        file.writer().put_spaces(1);
    } else {
        file.reader().get();
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_backspace(site: &Site, name: *mut FileValue) {
    File::with(site, name, backspace);
}

pub fn backspace(file: &mut File) {
    is_writing(file);
    let book = file.book();
    if book.step_back() {
        return;
    }
    if book.channel.set_possible() {
        set(file, -1);
    } else {
        let title = book.title();
        file.raise(Event::TransputError, format_args!("cannot backspace any further in {title}"));
    }
}

/// Moves by a distance from the present position, and yields the new position.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_set(site: &Site, name: *mut FileValue, distance: i64) -> i64 {
    File::with(site, name, |file| set(file, distance))
}

pub fn set(file: &mut File, distance: i64) -> i64 {
    let book = file.book();
    if book.mood == Mood::Undetermined && book.channel.get_possible() {
        // This finds any marks at the start, from which positions count.
        file.reader().is_at_end();
    } else {
        is_writing(file);
    }
    let book = file.book();
    let length = book.length().unwrap_or_else(|error| book.fail("set", &error));
    let from = book.position();
    match from.checked_add_signed(distance).filter(|&position| position <= length) {
        Some(position) => book.move_to(position).unwrap_or_else(|error| book.fail("set", &error)),
        None => {
            let title = book.title();
            let message =
                format_args!("cannot move by {distance} from {from} in {title}, whose length is {length}");
            file.raise(Event::FileEnd, message);
        }
    }
    file.book().position() as i64
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_reset(site: &Site, name: *mut FileValue) {
    File::with(site, name, |file| {
        let book = file.book();
        book.reset().unwrap_or_else(|error| book.fail("reset", &error));
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_set_char_number(site: &Site, name: *mut FileValue, number: i64) {
    File::with(site, name, |file| {
        if number < 1 {
            fail(site, format_args!("the character number is {number}, but must be at least 1"));
        }
        let distance = number - file.book().place().character;
        (distance..0).for_each(|_| backspace(file));
        if is_writing(file) {
            file.writer().put_spaces(distance.max(0) as usize);
        } else if (0..distance).any(|_| file.reader().get_if(|character| character != b'\n').is_none()) {
            file.raise(Event::TransputError, format_args!("the line ends before character number {number}"));
        }
    });
}

/// The page number for 0, the line number for 1, else the character number.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_place(site: &Site, name: *mut FileValue, which: i64) -> i64 {
    let place = File::with(site, name, |file| file.book().place());
    match which {
        0 => place.page,
        1 => place.line,
        _ => place.character,
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_end_of_file(site: &Site, name: *mut FileValue) -> bool {
    File::with(site, name, |file| file.reader().is_at_end())
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_end_of_line(site: &Site, name: *mut FileValue) -> bool {
    File::with(site, name, |file| {
        let book = file.reader();
        book.peek() == Some(b'\n') || book.lacks_line_end()
    })
}

/// Whether the file is in write mood. A channel that allows only one mood settles it.
#[inline]
pub fn is_writing(file: &mut File) -> bool {
    match file.book().mood {
        Mood::Undetermined => settle_mood(file),
        mood => mood == Mood::Write,
    }
}

#[cold]
fn settle_mood(file: &mut File) -> bool {
    let channel = file.book().channel;
    if !channel.get_possible() {
        file.writer();
    } else if !channel.put_possible() {
        file.reader();
    } else {
        let title = file.book().title();
        fail(
            file.site,
            format_args!("it is not known yet whether {title} is read or written; use `get` or `put`"),
        );
    }
    !channel.get_possible()
}
