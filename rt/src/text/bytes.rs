//! BYTES and LONG BYTES: a few characters, filled up with null characters.

use std::mem::MaybeUninit;

use crate::error::fail;
use crate::layout::{Site, Text};
use crate::memory;

/// Null, or a collected object that never changes: a `u16` count, and the characters before the filling.
#[repr(transparent)]
#[derive(Clone, Copy, Debug)]
pub struct Bytes(*const u16);

/// `bytes width` in a size.
pub fn width(size: i64) -> usize {
    if size > 0 { 256 } else { 32 }
}

/// Needs no more characters than the widest BYTES holds.
pub fn new(site: &Site, characters: &[u8]) -> Bytes {
    let count = characters.iter().rposition(|&character| character != 0).map_or(0, |last| last + 1);
    let object = memory::allocate_raw(site, size_of::<u16>() + count).cast::<u16>();
    // SAFETY: the object is fresh and aligned, with room for the count and the characters.
    unsafe {
        object.write(count as u16);
        object.add(1).cast::<u8>().copy_from_nonoverlapping(characters.as_ptr(), count);
    }
    Bytes(object)
}

/// The characters before the filling. A pointer to them keeps them alive.
pub fn content<'a>(bytes: Bytes) -> &'a [u8] {
    if bytes.0.is_null() {
        return &[];
    }
    // SAFETY: `new` made the object.
    unsafe { std::slice::from_raw_parts(bytes.0.add(1).cast(), usize::from(*bytes.0)) }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_bytes_pack(site: &Site, text: &Text, width: i64) -> Bytes {
    if text.len() > width as usize {
        fail(site, format_args!("a value of {width} bytes cannot hold a string of length {}", text.len()));
    }
    new(site, &text.bytes())
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_bytes_content(site: &Site, result: &mut MaybeUninit<Text>, bytes: Bytes) {
    result.write(Text::new(site, content(bytes)));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_bytes_padded(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    bytes: Bytes,
    width: i64,
) {
    let content = content(bytes);
    result.write(Text::filled(site, width as usize, |room| room[..content.len()].copy_from_slice(content)));
}
