//! Strings as the C that is written for ga68 has them: one cell of UCS-4 for each character.

use std::mem::MaybeUninit;

use crate::layout::{Site, Text};

/// The gnu dialect's `eof char` and `replacement char`.
const EOF_CHAR: u8 = 255;
const REPLACEMENT_CHAR: u8 = 254;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_count_cells(_: &Site, text: &Text) -> i64 {
    String::from_utf8_lossy(&text.bytes()).chars().count() as i64
}

/// A copy in cells, and a zero after them. What is not UTF-8 becomes U+FFFD.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_to_cells(site: &Site, text: &Text) -> *mut u8 {
    let bytes = text.bytes();
    let decoded = String::from_utf8_lossy(&bytes);
    let cells: Vec<u8> = decoded.chars().map(u32::from).chain([0]).flat_map(u32::to_ne_bytes).collect();
    Text::new(site, &cells).row.base
}

/// A copy in UTF-8; NULL gives the empty string.
///
/// # Safety
/// `cells` is null, or leads to `count` cells.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_from_cells(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    cells: *const u32,
    count: usize,
) {
    // SAFETY: the caller promises the cells.
    let cells = if cells.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(cells, count) } };
    let text: String =
        cells.iter().map(|&cell| char::from_u32(cell).unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    result.write(Text::new(site, text.as_bytes()));
}

/// The CHAR for one cell, which is -1 at the end of a file.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_from_cell(_: &Site, cell: i32) -> u8 {
    if cell == -1 { EOF_CHAR } else { u8::try_from(cell).unwrap_or(REPLACEMENT_CHAR) }
}
