//! What calls of C and FORTRAN need: C's strings, pointers to routines, and a watch on their libraries.

mod callback;
mod hooks;
mod pointer;
pub mod statements;

pub use hooks::Hook;

use std::ffi::{CStr, c_char};

use crate::layout::{Site, Text};

/// A copy with a NUL after it.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_c_string(site: &Site, text: &Text) -> *mut u8 {
    let bytes = text.bytes();
    Text::filled(site, bytes.len() + 1, |room| room[..bytes.len()].copy_from_slice(&bytes)).row.base
}

/// A copy of a C string; NULL gives the empty string.
///
/// # Safety
/// `string` is null, or its characters end in a NUL.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_from_c_string(site: &Site, result: &mut Text, string: *const c_char) {
    // SAFETY: the caller promises the NUL.
    let bytes = if string.is_null() { &[] } else { unsafe { CStr::from_ptr(string) }.to_bytes() };
    *result = Text::new(site, bytes);
}
