//! Formatless output.

use super::book::Book;
use super::conversion::{self, FLIP, FLOP, INT_WIDTH, IntField, Number, bits_of};
use super::file::{File, FileValue, STAND_OUT, shortcut, standard_file, standard_name};
use super::straighten::{Value, sole_item, straighten};
use crate::error::fail;
use crate::layout::{Kind, Row, Site};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_print(site: &Site, list: &Row<1>) {
    if !put_sole_char(site, standard_name(STAND_OUT), list) {
        put(site, standard_file(site, STAND_OUT), list);
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_put(site: &Site, name: *mut FileValue, list: &Row<1>) {
    if !put_sole_char(site, name, list) {
        put(site, name, list);
    }
}

#[inline(always)]
pub fn put_sole_char(site: &Site, name: *mut FileValue, list: &Row<1>) -> bool {
    let character = sole_item(list, Kind::Char).map_or(0, Value::get);
    character != 0 && shortcut(name, |book, _| book.try_put_char(site, character))
}

#[inline(never)]
fn put(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.writer();
        straighten(
            site,
            list,
            #[inline(always)]
            |value| match value.shape.kind {
                Kind::Layout => file.lay_out(value.get()),
                _ => put_plain(site, file.writer(), value),
            },
        );
    });
}

#[inline(always)]
pub fn put_plain(site: &Site, book: &mut Book, value: Value) {
    match value.shape.kind {
        Kind::Char if value.get::<u8>() != 0 => book.put_char(value.get()),
        Kind::Row => _ = value.with_characters(|characters| book.put(before_null(characters))),
        _ => put_other(site, book, value),
    }
}

#[inline(never)]
fn put_other(site: &Site, book: &mut Book, value: Value) {
    if let Some(field) = value.int().and_then(|int| IntField::new(int, INT_WIDTH + 1)) {
        return book.put_with(|out| field.append(out));
    }
    if let Some(number) = Number::of(value) {
        return book.put_with(|out| conversion::standard(&number, out));
    }
    match value.shape.kind {
        Kind::Bool => book.put_char(flip_or_flop(value.get())),
        Kind::Compl => value.fields().for_each(|part| put_plain(site, book, part)),
        Kind::Bits => {
            let (bits, width) = bits_of(value);
            book.put_with(|out| {
                out.extend((0..width).rev().map(|place| flip_or_flop(bits >> place & 1 == 1)))
            });
        }
        Kind::Format => fail(site, format_args!("a format needs `printf` or `putf`")),
        _ => value.with_characters(|characters| book.put(before_null(characters))).unwrap_or_else(|| {
            fail(site, format_args!("a value of mode {} cannot be put", value.shape.name()))
        }),
    }
}

pub fn flip_or_flop(truth: bool) -> u8 {
    if truth { FLIP } else { FLOP }
}

/// As in Genie, a string ends at its first `null character`: programs pad with those.
#[inline]
pub fn before_null(characters: &[u8]) -> &[u8] {
    let null = match characters.len() {
        ..16 => characters.iter().position(|&character| character == 0),
        _ => memchr::memchr(0, characters),
    };
    &characters[..null.unwrap_or(characters.len())]
}
