//! Output that is gathered before it is written.
//!
//! Genie gathers each item of `put`, and each line of `putf`. It writes that text up to its first null character,
//! and after anything that the program's routines have written meanwhile.

use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use crate::layout::{Kind, Row, Site};
use crate::memory;
use crate::transput::book::Book;
use crate::transput::file::{File, FileValue, STAND_OUT, standard_file};
use crate::transput::put::{before_null, put_plain, put_sole_char};
use crate::transput::straighten::{Value, items};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_print(site: &Site, list: &Row<1>) {
    a68_genie_put(site, standard_file(site, STAND_OUT), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_put(site: &Site, name: *mut FileValue, list: &Row<1>) {
    if !put_sole_char(site, name, list) {
        put(site, name, list);
    }
}

#[inline(never)]
fn put(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.writer();
        for item in items(list) {
            match item.shape.kind {
                Kind::Layout => file.lay_out(item.get()),
                _ if item.is_plain() => put_plain(site, file.writer(), item),
                _ => put_stowed(file, item),
            }
        }
    });
}

fn put_stowed(file: &mut File, item: Value) {
    let site = file.site;
    let mut draft = Book::draft(site);
    item.for_each_value(site, &mut |value| match value.shape.kind {
        Kind::Layout => file.lay_out(value.get()),
        _ => put_with_nulls(site, &mut draft, value),
    });
    write(&mut draft, file.writer());
}

pub fn put_with_nulls(site: &Site, draft: &mut Book, value: Value) {
    if value.with_characters(|characters| draft.put(characters)).is_none() {
        put_plain(site, draft, value);
    }
}

pub fn write(draft: &mut Book, book: &mut Book) {
    draft.put_with(|text| {
        book.put(before_null(text));
        text.clear();
    });
}

/// The unfinished line of formatted output. There is one for all files, so a call that a dynamic unit
/// makes, or the one after a jump, finishes it.
///
/// # Safety
/// `parallel::lock` is held, and the reference is dropped before any routine of the program is called.
pub unsafe fn formatted_line<'a>(site: &Site) -> &'a mut Book {
    // The collector sees statics.
    static LINE: AtomicPtr<Book> = AtomicPtr::new(ptr::null_mut());
    if LINE.load(Relaxed).is_null() {
        LINE.store(memory::store(site, Book::draft(site)), Relaxed);
    }
    // SAFETY: the book is live, and the caller promises that nothing else is using it.
    unsafe { &mut *LINE.load(Relaxed) }
}
