//! LONG REAL numbers from decimal text, by the C library. Stable Rust has no such type, so a
//! number is held as its bits.

#![expect(improper_ctypes_definitions, reason = "the x86-64 ABI passes `__m128i` and binary128 alike")]

use std::arch::x86_64::__m128i;
use std::ffi::{CString, c_char};
use std::mem::transmute;

// Rust refuses vector types in this declaration, so it is called through a pointer of its real type.
unsafe extern "C" {
    fn strtof128();
}

const EXPONENT: u128 = 0x7fff << 112;

pub fn is_finite(bits: u128) -> bool {
    bits & EXPONENT != EXPONENT
}

/// The nearest number to a decimal one.
pub fn from_text(text: &str) -> u128 {
    type Parse = unsafe extern "C" fn(*const c_char, *mut *mut c_char) -> __m128i;
    let text = CString::new(text).unwrap_or_default();
    // SAFETY: binary128 is returned in a vector register, as `__m128i` is. The text ends in NUL.
    unsafe {
        let parse = transmute::<unsafe extern "C" fn(), Parse>(strtof128);
        transmute::<__m128i, u128>(parse(text.as_ptr(), std::ptr::null_mut()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_number_is_found() {
        assert_eq!(from_text("1"), 0x3fff << 112);
        assert_eq!(from_text("-0.1"), 0xbffb_9999_9999_9999_9999_9999_9999_999a);
        assert!(!is_finite(from_text("1e5000")));
    }
}
