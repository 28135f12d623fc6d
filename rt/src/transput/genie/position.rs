//! The layout routines, and the others that move or ask about a file's position.

use super::scanner::{check_end, give_back, has_ended, next, pass_end};
use crate::layout::Site;
use crate::transput::book::Mood;
use crate::transput::file::{Event, FORM_FEED, File, FileValue, shortcut};
use crate::transput::position::{self as standard, is_writing};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_new_line(site: &Site, name: *mut FileValue) {
    let is_done = shortcut(name, |book, habits| {
        book.try_get_if(|found| found == b'\n').is_some()
            || habits.routines[Event::LineEnd as usize].is_none() && book.try_put_char(site, b'\n')
    });
    if !is_done {
        end(site, name, b'\n', Event::LineEnd);
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_new_page(site: &Site, name: *mut FileValue) {
    end(site, name, FORM_FEED, Event::PageEnd);
}

#[inline(never)]
fn end(site: &Site, name: *mut FileValue, end: u8, event: Event) {
    File::with(site, name, |file| {
        if is_writing(file) {
            file.mended(event);
            file.writer().put_end(end);
        } else {
            pass_end(file, end);
        }
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_space(site: &Site, name: *mut FileValue) {
    File::with(site, name, |file| {
        if is_writing(file) {
            file.writer().put_spaces(1);
        } else if !has_ended(file) {
            next(file);
        }
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_end_of_file(site: &Site, name: *mut FileValue) -> bool {
    File::with(site, name, |file| {
        file.reader();
        let found = next(file);
        let is_end = found.is_none() || has_ended(file);
        give_back(file, found);
        is_end
    })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_end_of_line(site: &Site, name: *mut FileValue) -> bool {
    File::with(site, name, |file| {
        file.reader();
        let found = next(file);
        check_end(file);
        give_back(file, found);
        found == Some(b'\n')
    })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_backspace(site: &Site, name: *mut FileValue) {
    File::with(site, name, backspace);
}

pub fn backspace(file: &mut File) {
    if genie_can_set(file) { _ = set(file, -1) } else { standard::backspace(file) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_set(site: &Site, name: *mut FileValue, distance: i64) -> i64 {
    File::with(site, name, |file| {
        if genie_can_set(file) { set(file, distance) } else { standard::set(file, distance) }
    })
}

fn genie_can_set(file: &mut File) -> bool {
    let book = file.book();
    book.channel.set_possible()
        && (book.mood == Mood::Read || book.mood == Mood::Write && !book.is_associated())
}

/// Only the place of a character is in reach. An end that has been met stays met.
fn set(file: &mut File, distance: i64) -> i64 {
    let book = file.book();
    let (ended, is_string) = (book.ended, book.is_associated());
    let length = book.length().unwrap_or_else(|error| book.fail("set", &error)) as i64;
    // An end that has been looked at counts as a character that is still to come.
    let from = book.position() as i64 - i64::from(book.end_is_ahead);
    let wanted = from.saturating_add(distance);
    let is_in_reach = (0..length).contains(&wanted);
    // A string moves all the same, and reads as ended outside its bounds.
    let reached = if is_in_reach || is_string { wanted } else { from.max(0) };
    book.move_to(reached as u64).unwrap_or_else(|error| book.fail("set", &error));
    book.ended = ended;
    if !is_in_reach {
        let title = book.title();
        file.raise(
            Event::FileEnd,
            format_args!("cannot move by {distance} from {from} in {title}, whose length is {length}"),
        );
    }
    match file.any_book() {
        Some(book) if book.mood != Mood::Closed => book.position() as i64,
        _ if is_string => reached,
        _ => -1,
    }
}

/// Whether no transput has settled the file's mood, or it is closed. Genie then neither closes, locks nor removes its book.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_leave_idle(site: &Site, name: *mut FileValue) -> bool {
    File::with(site, name, |file| file.any_book().is_some_and(|book| book.rest()))
}
