//! Binary transput in Genie's format, which has no mark. A CHAR, a BOOL and the length of a string take four
//! bytes, and a LONG INT is a sign and a magnitude.
//!
//! Promises: a file that has our mark is transput in our format. So are LONG LONG numbers, in any file.

use crate::layout::{Kind, Row, Site};
use crate::transput::binary as standard;
use crate::transput::book::Book;
use crate::transput::conversion::{assign_bits, bits_of};
use crate::transput::file::{File, FileValue};
use crate::transput::get::assign_string;
use crate::transput::straighten::{Value, straighten};

const SMALL_BYTES: usize = 4;
const SIGN: u128 = 1 << 127;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_put_bin(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.writer();
        straighten(site, list, |value| match value.shape.kind {
            Kind::Layout => file.lay_out(value.get()),
            _ => put_value(site, file.writer(), value),
        });
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_get_bin(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        let book = file.reader();
        book.expect_binary();
        // This finds the mark, if there is one.
        book.is_at_end();
        (book.ended, book.end_is_ahead) = (false, false);
        straighten(site, list, |item| match item.shape.kind {
            Kind::Layout => file.lay_out(item.get()),
            _ => item.for_each_name(site, &mut |variable| get_value(file, variable)),
        });
    });
}

fn put_value(site: &Site, book: &mut Book, value: Value) {
    match (value.shape.kind, value.shape.size) {
        _ if book.is_marked() => standard::put_unmarked(site, book, value),
        (Kind::Char | Kind::Bool, _) => book.put(&u32::from(value.get::<u8>()).to_le_bytes()),
        (Kind::Compl, _) => value.fields().for_each(|part| put_value(site, book, part)),
        (Kind::Int, 1) => book.put(&other_notation(bits_of(value).0).to_le_bytes()),
        (Kind::Row | Kind::FlexRow, _) => {
            value.with_characters(|characters| {
                let length = u32::try_from(characters.len());
                let length =
                    length.unwrap_or_else(|error| book.fail("write to", &std::io::Error::other(error)));
                book.put(&length.to_le_bytes());
                book.put(characters);
            });
        }
        _ => standard::put_unmarked(site, book, value),
    }
}

/// The end of the file is never raised: the bytes that are missing leave the variable as it was.
fn get_value(file: &mut File, variable: Value) {
    let book = file.reader();
    match (variable.shape.kind, variable.shape.size) {
        _ if book.is_marked() => return standard::get_value(file, variable),
        (Kind::Compl, _) => variable.fields().for_each(|part| get_value(file, part)),
        (Kind::Char, _) => variable.set(get_over(book, variable.get::<u8>().into(), SMALL_BYTES) as u8),
        (Kind::Bool, _) => variable.set(get_over(book, variable.get::<u8>().into(), SMALL_BYTES) != 0),
        (Kind::Int, 1) => variable.set(other_notation(get_over(book, other_notation(variable.get()), 16))),
        (Kind::Int | Kind::Real | Kind::Bits, ..=1) => {
            assign_bits(variable, get_over(book, bits_of(variable).0, variable.shape.bytes as usize));
        }
        (Kind::Row | Kind::FlexRow | Kind::RowName, _) => {
            let characters: Vec<u8> = (0..get_over(book, 0, SMALL_BYTES)).map_while(|_| book.get()).collect();
            assign_string(file, variable, &characters);
        }
        _ => return standard::get_value(file, variable),
    }
    file.reader().ended = false;
}

/// Reads up to `count` bytes over those of `old`.
fn get_over(book: &mut Book, old: u128, count: usize) -> u128 {
    let mut bytes = old.to_le_bytes();
    bytes[..count].iter_mut().for_each(|byte| *byte = book.get().unwrap_or(*byte));
    u128::from_le_bytes(bytes)
}

/// Turns two's complement into a sign and a magnitude, and back.
fn other_notation(bits: u128) -> u128 {
    if bits & SIGN == 0 { bits } else { bits.wrapping_neg() | SIGN }
}
