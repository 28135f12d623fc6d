//! Formatless input.
//!
//! Promises: once the end of the file has been met, it is raised for each item, for the variable to which the item
//! refers, and for each field and element of that variable in turn. The read goes on after each mended event.

use super::numeral::{assign_numeral, is_sign};
use super::scanner::{
    Word, check_end, event_of, give_back, has_ended, next, next_visible, open_book, raise_misfit,
};
use crate::error::fail;
use crate::layout::{Kind, Row, Site};
use crate::transput::conversion::{FLIP, FLOP, assign_bits};
use crate::transput::file::{File, FileValue, STAND_IN, standard_file};
use crate::transput::get::{assign_string, get_sole_char};
use crate::transput::scratch::Scratch;
use crate::transput::straighten::{Value, straighten};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_read(site: &Site, list: &Row<1>) {
    a68_genie_get(site, standard_file(site, STAND_IN), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_get(site: &Site, name: *mut FileValue, list: &Row<1>) {
    if !get_sole_char(name, list) {
        get(site, name, list, true);
    }
}

/// For `get int` and its kin, whose variable is no item of a list.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_get_value(site: &Site, name: *mut FileValue, list: &Row<1>) {
    if !get_sole_char(name, list) {
        get(site, name, list, false);
    }
}

#[inline(never)]
fn get(site: &Site, name: *mut FileValue, list: &Row<1>, items_count: bool) {
    File::with(site, name, |file| {
        file.reader();
        straighten(site, list, |item| {
            if items_count {
                check_end(file);
            }
            match item.shape.kind {
                Kind::Layout => file.lay_out(item.get()),
                Kind::Format => fail(site, format_args!("a format needs `readf` or `getf`")),
                _ => item.for_each_level(site, &mut |variable| {
                    if variable.is_stowed() { check_end(file) } else { _ = get_plain(file, variable) }
                }),
            }
        });
    });
}

/// Yields how many characters the last value had.
pub fn get_plain(file: &mut File, variable: Value) -> usize {
    check_end(file);
    let mut text = Scratch::take();
    match variable.shape.kind {
        Kind::Compl => return variable.fields().fold(0, |_, part| get_plain(file, part)),
        Kind::Row | Kind::RowName => return variable.elements().fold(0, |_, part| get_plain(file, part)),
        Kind::Int | Kind::Real => {
            Word::scan(file, &mut text, |word| take_number(word, variable.shape.kind == Kind::Real));
            assign_numeral(file, variable, &text);
        }
        Kind::Bits => {
            Word::scan(file, &mut text, |word| word.take_all(|found| found == FLIP || found == FLOP));
            let bits = text.iter().fold(0, |bits, &digit| bits << 1 | u128::from(digit == FLIP));
            if !((1..=variable.shape.bytes as usize * 8).contains(&text.len()) && assign_bits(variable, bits))
            {
                raise_misfit(file, &format!("a value of mode {}", variable.shape.name()), &text);
            }
        }
        Kind::Bool => {
            text.extend(next_visible(file, |_| false));
            match text[..] {
                [truth @ (FLIP | FLOP)] => variable.set(truth == FLIP),
                _ => raise_misfit(file, "`T` or `F`", &text),
            }
        }
        Kind::Char => {
            text.extend(next_visible(file, |_| false));
            variable.set(text.first().copied().unwrap_or(0));
        }
        Kind::FlexRow | Kind::Bytes => {
            take_string(file, &mut text);
            assign_string(file, variable, &text);
        }
        _ => fail(file.site, format_args!("a value of mode {} cannot be read", variable.shape.name())),
    }
    text.len()
}

fn take_number(word: &mut Word, real: bool) {
    let is_digit = |character: u8| character.is_ascii_digit();
    word.take(is_sign);
    word.take_all(is_digit);
    if real && word.take(|character| character == b'.') {
        word.take_all(is_digit);
    }
    if real && word.take(|character| character.eq_ignore_ascii_case(&b'e')) {
        word.skip_blanks();
        word.take(is_sign);
        word.take_all(is_digit);
    }
}

/// A null character ends a string, as a terminator does.
fn take_string(file: &mut File, text: &mut Vec<u8>) {
    if has_ended(file) {
        return file.raise_file_end();
    }
    let terminators = &file.habits().terminators;
    if let Some(book) = open_book(file).filter(|book| !book.end_is_ahead) {
        book.get_while(|character| character != 0 && !terminators[usize::from(character)], text);
    }
    match next(file) {
        None if text.is_empty() => file.raise_file_end(),
        None => {}
        Some(stop) => {
            give_back(file, Some(stop));
            event_of(stop).map(|event| file.mended(event));
        }
    }
}
