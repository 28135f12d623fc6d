//! LONG REAL numbers to and from decimal text, by the C library. Stable Rust has no such type, so a
//! number is held as its bits.

#![expect(improper_ctypes_definitions, reason = "the x86-64 ABI passes `__m128i` and binary128 alike")]

use std::arch::x86_64::__m128i;
use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::transmute;

// Rust refuses vector types in these declarations, so each is called through a pointer of its real type.
unsafe extern "C" {
    fn strfromf128();
    fn strtof128();
}

const EXPONENT: u128 = 0x7fff << 112;

pub fn is_finite(bits: u128) -> bool {
    bits & EXPONENT != EXPONENT
}

/// The number in the form `-d.ddde+dd`, rounded to `digits` digits, at most 40.
pub fn to_text(bits: u128, digits: usize) -> String {
    type Print = unsafe extern "C" fn(*mut c_char, usize, *const c_char, __m128i) -> c_int;
    let format = CString::new(format!("%.{}e", digits - 1)).unwrap_or_default();
    let mut text = [0; 64];
    // SAFETY: binary128 is passed in a vector register, as `__m128i` is. The text is cut to fit, and ends in NUL.
    unsafe {
        let print = transmute::<unsafe extern "C" fn(), Print>(strfromf128);
        print(text.as_mut_ptr(), text.len(), format.as_ptr(), transmute::<u128, __m128i>(bits));
        CStr::from_ptr(text.as_ptr()).to_string_lossy().into_owned()
    }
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
    fn a_number_goes_to_bits_and_back() {
        assert_eq!(from_text("1"), 0x3fff << 112);
        assert_eq!(to_text(from_text("-0.1"), 36), "-1.00000000000000000000000000000000005e-01");
        assert!(!is_finite(from_text("1e5000")));
    }
}
