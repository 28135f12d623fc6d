//! The value of the characters that have been read for a number.
//!
//! Promises: as in Genie, a variable gets the number at the start of a faulty text, or zero, before the event.
//! It keeps its value if there is no text, or if the number is out of its range.

use super::scanner::{is_space, raise_misfit};
use crate::layout::Kind;
use crate::transput::conversion::Numeral;
use crate::transput::file::File;
use crate::transput::get::{Source, exponent_of};
use crate::transput::put::before_null;
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

pub fn assign_numeral(file: &mut File, variable: Value, text: &[u8]) {
    let text = before_null(text);
    // The LONG modes take a sign, a point or an `e` that has no digits.
    let (real, lenient) = (variable.shape.kind == Kind::Real, variable.shape.size > 0);
    let (mut rest, mut digits) = (text, Scratch::take());
    while rest.next_if(is_space).is_some() {}
    let negative = sign(&mut rest);
    rest.digits(&mut digits);
    let before = digits.len();
    if real && rest.next_if(|character| character == b'.').is_some() {
        rest.digits(&mut digits);
    }
    let count = digits.len();
    let (mut exponent, mut is_whole) = (before as i64 - count as i64, count > 0 || lenient);
    if real && rest.next_if(|character| character.eq_ignore_ascii_case(&b'e')).is_some() {
        let is_bare = rest.is_empty();
        let negative = sign(&mut rest);
        rest.digits(&mut digits);
        exponent += exponent_of(negative, &digits[count..]);
        is_whole &= digits.len() > count || lenient && is_bare;
        digits.truncate(count);
    }
    if count == 0 {
        digits.push(b'0');
    }
    let numeral = Numeral { negative: negative && count > 0, digits: &mut digits, exponent };
    if !(!text.is_empty() && numeral.assign(file.site, variable) && is_whole && rest.is_empty()) {
        raise_misfit(file, &format!("a value of mode {}", variable.shape.name()), text);
    }
}

fn sign(rest: &mut &[u8]) -> bool {
    rest.next_if(is_sign) == Some(b'-')
}

pub fn is_sign(character: u8) -> bool {
    matches!(character, b'+' | b'-')
}
