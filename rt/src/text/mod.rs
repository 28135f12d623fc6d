//! The prelude's routines on strings.

pub mod bytes;
mod cells;
mod regex;

use std::mem::MaybeUninit;

use crate::error::fail;
use crate::layout::{Row, Site, Text};

/// The two strings have the same length.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_equal(_: &Site, a: &Text, b: &Text) -> bool {
    a.bytes() == b.bytes()
}

/// -1, 0 or 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_compare(_: &Site, a: &Text, b: &Text) -> i64 {
    a.bytes().cmp(&b.bytes()) as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_repeat(site: &Site, result: &mut MaybeUninit<Text>, text: &Text, count: i64) {
    let bytes = text.bytes();
    let Some(length) = count.max(0).checked_mul(bytes.len() as i64) else {
        fail(site, format_args!("{count} copies of a string of length {} are too long", bytes.len()))
    };
    result.write(Text::filled(site, length as usize, |room| match *bytes {
        [] => {}
        [byte] => room.fill(byte),
        _ => room.chunks_exact_mut(bytes.len()).for_each(|copy| copy.copy_from_slice(&bytes)),
    }));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_repeat_char(site: &Site, result: &mut MaybeUninit<Text>, byte: u8, count: i64) {
    result.write(Text::filled(site, count.max(0) as usize, |room| room.fill(byte)));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_sort(site: &Site, result: &mut MaybeUninit<Row<1>>, strings: &Row<1>) {
    let mut sorted: Vec<_> = texts(strings).map(Text::bytes).collect();
    sorted.sort_unstable();
    result.write(Row::from_fn(site, sorted.len(), |index| Text::new(site, &sorted[index])));
    // The collector does not see into the vector.
    std::hint::black_box(strings);
}

/// The elements of a `[] STRING`.
pub fn texts(strings: &Row<1>) -> impl Iterator<Item = &Text> {
    // SAFETY: the prelude declares the row to be of strings, which live as long as it does.
    strings.elements().map(|element| unsafe { &*element.cast::<Text>() })
}

/// The offset of the first occurrence, or -1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_find_char(_: &Site, sought: u8, text: &Text) -> i64 {
    offset(memchr::memchr(sought, &text.bytes()))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_find_last_char(_: &Site, sought: u8, text: &Text) -> i64 {
    offset(memchr::memrchr(sought, &text.bytes()))
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_find_string(_: &Site, sought: &Text, text: &Text) -> i64 {
    offset(memchr::memmem::find(&text.bytes(), &sought.bytes()))
}

fn offset(found: Option<usize>) -> i64 {
    found.map_or(-1, |offset| offset as i64)
}
