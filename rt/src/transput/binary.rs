//! Binary transput. `docs/transput.md` defines the stored format, whose version is in `BINARY_MARK`.

use super::book::Book;
use super::conversion::{Absolute, Number, Numeral, assign_bits, bits_of};
use super::file::{Event, File, FileValue};
use super::scratch::Scratch;
use super::straighten::{Value, straighten};
use crate::error::fail;
use crate::layout::{Kind, Row, Site};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_put_bin(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.writer();
        straighten(site, list, |value| match value.shape.kind {
            Kind::Layout => file.lay_out(value.get()),
            _ => put_value(site, file.writer(), value),
        });
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_get_bin(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.reader().expect_binary();
        straighten(site, list, |item| match item.shape.kind {
            Kind::Layout => file.lay_out(item.get()),
            _ => item.for_each_name(site, &mut |variable| get_value(file, variable)),
        });
    });
}

fn put_value(site: &Site, book: &mut Book, value: Value) {
    // Characters alone leave a file unmarked, so that a program can write any other format.
    if value.shape.kind != Kind::Char {
        book.put_binary_mark();
    }
    put_unmarked(site, book, value);
}

pub fn put_unmarked(site: &Site, book: &mut Book, value: Value) {
    match (value.shape.kind, value.shape.size) {
        (Kind::Char | Kind::Bool, _) => book.put_char(value.get()),
        (Kind::Compl, _) => value.fields().for_each(|part| put_unmarked(site, book, part)),
        (Kind::Int | Kind::Real, 2) => {
            let (negative, digits, exponent) = Number::of(value).map(decimal_form).unwrap_or_default();
            book.put_char(negative.into());
            book.put(&exponent.to_le_bytes());
            put_counted(book, &digits);
        }
        (Kind::Int | Kind::Real | Kind::Bits, _) => {
            let (bits, bytes) = (bits_of(value).0, value.shape.bytes as usize);
            let bits = if value.shape.kind == Kind::Real { with_one_nan(bits, bytes) } else { bits };
            book.put(&bits.to_le_bytes()[..bytes]);
        }
        _ => value.with_characters(|characters| put_counted(book, characters)).unwrap_or_else(|| {
            fail(site, format_args!("a value of mode {} cannot be put in binary", value.shape.name()))
        }),
    }
}

/// The bits of a real, where all NaNs are one: their signs depend on whether the compiler or the processor made them.
fn with_one_nan(bits: u128, bytes: usize) -> u128 {
    let fraction = match bytes {
        4 => 23,
        8 => 52,
        _ => 112,
    };
    let unsigned = (1 << (8 * bytes - 1)) - 1;
    let infinity = unsigned >> fraction << fraction;
    if bits & unsigned > infinity { infinity | 1 << (fraction - 1) } else { bits }
}

/// The sign, the digits, and the power of ten of the last digit.
fn decimal_form(number: Number) -> (bool, Vec<u8>, i64) {
    let (digits, exponent) = match number.absolute {
        Absolute::Digits(digits) => (digits, 0),
        Absolute::Real(magnitude) => magnitude.into_decimal_form(),
        _ => unreachable!("a LONG LONG number is decimal"),
    };
    (number.negative, digits, exponent)
}

fn put_counted(book: &mut Book, characters: &[u8]) {
    book.put(&(characters.len() as u64).to_le_bytes());
    book.put(characters);
}

pub fn get_value(file: &mut File, variable: Value) {
    let site = file.site;
    let book = file.reader();
    book.expect_binary();
    let mut characters = Scratch::take();
    let fits = match (variable.shape.kind, variable.shape.size) {
        (Kind::Compl, _) => return variable.fields().for_each(|part| get_value(file, part)),
        (Kind::Char, _) => book.get().map(|character| variable.assign_characters(site, &[character])),
        (Kind::Bool, _) => book.get().map(|byte| (byte < 2).then(|| variable.set(byte == 1)).is_some()),
        (Kind::Int | Kind::Real, 2) => get_long_long(site, book, variable, &mut characters),
        (Kind::Int | Kind::Real | Kind::Bits, _) => {
            get_bits(book, variable.shape.bytes).map(|bits| assign_bits(variable, bits))
        }
        _ => get_counted(book, &mut characters).map(|()| variable.assign_characters(site, &characters)),
    };
    match fits {
        Some(true) => {}
        Some(false) => {
            let (title, mode) = (book.title(), variable.shape.name());
            file.raise(
                Event::ValueError,
                format_args!("the next binary value in {title} does not suit a {mode}"),
            );
        }
        None => file.raise_file_end(),
    }
}

fn get_long_long(site: &Site, book: &mut Book, variable: Value, digits: &mut Vec<u8>) -> Option<bool> {
    let (sign, exponent) = (book.get()?, get_bits(book, 8)? as i64);
    get_counted(book, digits)?;
    let is_sound = sign < 2
        && !digits.is_empty()
        && digits.iter().all(u8::is_ascii_digit)
        && (exponent == 0 || variable.shape.kind == Kind::Real);
    Some(is_sound && Numeral { negative: sign == 1, digits, exponent }.assign(site, variable))
}

/// As in Genie, a number may be cut short by the end of a file that `put bin` did not mark.
fn get_bits(book: &mut Book, bytes: u64) -> Option<u128> {
    (0..bytes).try_fold(0, |bits, index| {
        let byte = book.get().or_else(|| (index > 0 && !book.is_marked()).then_some(0))?;
        Some(bits | u128::from(byte) << (8 * index))
    })
}

/// The count is not trusted with any storage before its characters have arrived.
fn get_counted(book: &mut Book, characters: &mut Vec<u8>) -> Option<()> {
    (0..get_bits(book, 8)?).try_for_each(|_| book.get().map(|character| characters.push(character)))
}
