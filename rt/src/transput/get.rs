//! Formatless input.
//!
//! Promises: events come when they do in Genie. In particular the end of the file is raised by each read
//! after the one that met it, and a number keeps its value if its read ends in a mended event.

use super::book::Book;
use super::conversion::{FLIP, FLOP, Numeral, assign_bits};
use super::file::{Event, FORM_FEED, File, FileValue, STAND_IN, shortcut, standard_file, standard_name};
use super::scratch::Scratch;
use super::straighten::{Value, sole_item, straighten};
use crate::error::fail;
use crate::layout::{Kind, Row, Site, Text};

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_read(site: &Site, list: &Row<1>) {
    if !get_sole_char(standard_name(STAND_IN), list) {
        get(site, standard_file(site, STAND_IN), list);
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_get(site: &Site, name: *mut FileValue, list: &Row<1>) {
    if !get_sole_char(name, list) {
        get(site, name, list);
    }
}

#[inline(always)]
pub fn get_sole_char(name: *mut FileValue, list: &Row<1>) -> bool {
    let variable = sole_item(list, Kind::Name).and_then(Value::referent);
    variable.filter(|variable| variable.shape.kind == Kind::Char).is_some_and(|variable| {
        shortcut(name, |book, _| {
            book.try_get_if(|found| found >= b' ').map(|found| variable.set(found)).is_some()
        })
    })
}

#[inline(never)]
fn get(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        file.reader().binary = false;
        straighten(
            site,
            list,
            #[inline(always)]
            |item| match item.shape.kind {
                Kind::Layout => {
                    if !file.reader().lacks_line_end() {
                        file.check_end();
                    }
                    file.lay_out(item.get());
                }
                Kind::Format => fail(site, format_args!("a format needs `readf` or `getf`")),
                _ => {
                    file.check_end();
                    item.for_each_name(site, &mut |variable| get_plain(file, variable));
                }
            },
        );
    });
}

pub fn get_plain(file: &mut File, variable: Value) {
    file.check_end();
    match variable.shape.kind {
        Kind::Int | Kind::Real => get_number(file, variable),
        Kind::Compl => {
            for (index, part) in variable.fields().enumerate() {
                if index == 1 {
                    skip_blanks(file.reader());
                    file.reader().get_if(|character| character.eq_ignore_ascii_case(&b'i'));
                }
                get_number(file, part);
            }
        }
        Kind::Bool => get_bool(file, variable),
        Kind::Bits => get_bits(file, variable),
        Kind::Char => {
            skip_layout(file, |_| false);
            // Genie's first read past the end yields a null character, and raises nothing.
            variable.set(file.reader().get().unwrap_or(0));
        }
        Kind::Row | Kind::RowName => variable.elements().for_each(|element| get_plain(file, element)),
        Kind::FlexRow | Kind::Bytes => get_string(file, variable),
        _ => fail(file.site, format_args!("a value of mode {} cannot be read", variable.shape.name())),
    }
}

fn get_string(file: &mut File, variable: Value) {
    let (habits, site) = (file.habits(), file.site);
    let is_plain_line = variable.shape.kind == Kind::FlexRow
        && habits.term.is_empty()
        && !file.has_routine(Event::LineEnd)
        && !file.has_routine(Event::PageEnd);
    if is_plain_line && let Some(line) = file.reader().try_get_line() {
        return variable.set(Text::new(site, line));
    }
    let (book, mut characters) = (file.reader(), Scratch::take());
    book.get_while(|character| !habits.terminators[usize::from(character)], &mut characters);
    match book.peek() {
        None if characters.is_empty() => file.raise_file_end(),
        Some(FORM_FEED) => drop(file.mended(Event::PageEnd)),
        Some(b'\n') => drop(file.mended(Event::LineEnd)),
        None if book.lacks_line_end() => drop(file.mended(Event::LineEnd)),
        _ => {}
    }
    assign_string(file, variable, &characters);
}

pub fn assign_string(file: &mut File, variable: Value, characters: &[u8]) {
    if !variable.assign_characters(file.site, characters) {
        let (count, mode) = (characters.len(), variable.shape.name());
        file.raise(Event::ValueError, format_args!("{count} characters do not suit this {mode}"));
    }
}

fn get_bool(file: &mut File, variable: Value) {
    if !find_value(file) {
        return;
    }
    match file.reader().get() {
        Some(FLIP) => variable.set(true),
        Some(FLOP) => variable.set(false),
        found => match file.suggest(FLOP) {
            Some(character) => variable.set(character == FLIP),
            None => raise_unexpected(file, "`T` or `F`", found),
        },
    }
}

fn get_bits(file: &mut File, variable: Value) {
    if !find_value(file) {
        return;
    }
    let book = file.reader();
    let digits = (0..variable.shape.bytes * 8).map_while(|_| book.get_if(|it| it == FLIP || it == FLOP));
    match digits.map(|digit| u128::from(digit == FLIP)).reduce(|bits, bit| bits << 1 | bit) {
        Some(bits) => drop(assign_bits(variable, bits)),
        None => {
            let found = book.peek();
            raise_unexpected(file, "`T` or `F`", found);
        }
    }
}

fn get_number(file: &mut File, variable: Value) {
    if !find_value(file) {
        return;
    }
    let mut digits = Scratch::take();
    let (negative, exponent) = scan_number(file.reader(), variable.shape.kind == Kind::Real, &mut digits);
    if digits.is_empty() || exponent.is_none() {
        let found = file.reader().peek();
        let Some(digit) = file.suggest(b'0').filter(u8::is_ascii_digit) else {
            return raise_unexpected(file, "a digit", found);
        };
        file.reader().get();
        if digits.is_empty() {
            digits.push(digit);
        }
    }
    assign_number(file, variable, Numeral { negative, digits: &mut digits, exponent: exponent.unwrap_or(0) });
}

/// Where the characters of a number come from.
pub trait Source {
    fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8>;

    fn digits(&mut self, out: &mut Vec<u8>) {
        out.extend(std::iter::from_fn(|| self.next_if(|character| character.is_ascii_digit())));
    }
}

impl Source for Book {
    #[inline]
    fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        self.get_if(wanted)
    }

    #[inline]
    fn digits(&mut self, out: &mut Vec<u8>) {
        self.get_while(|character| character.is_ascii_digit(), out);
    }
}

impl Source for &[u8] {
    fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        self.first().copied().filter(|&character| wanted(character)).inspect(|_| *self = &self[1..])
    }
}

/// Appends a number's digits. Tells whether it is negative, and the power of ten of its last digit,
/// which is missing if its exponent has no digits.
pub fn scan_number(source: &mut impl Source, real: bool, digits: &mut Vec<u8>) -> (bool, Option<i64>) {
    let negative = scan_sign(source);
    source.digits(digits);
    let before = digits.len();
    if real && source.next_if(|character| character == b'.').is_some() {
        source.digits(digits);
    }
    let (count, mut exponent) = (digits.len(), Some(0));
    if real && count > 0 && source.next_if(|character| character.eq_ignore_ascii_case(&b'e')).is_some() {
        skip_blanks(source);
        let negative = scan_sign(source);
        source.digits(digits);
        exponent = (digits.len() > count).then(|| exponent_of(negative, &digits[count..]));
        digits.truncate(count);
    }
    (negative, exponent.map(|exponent| exponent - (count - before) as i64))
}

/// It stops growing far beyond the range of any number.
pub fn exponent_of(negative: bool, digits: &[u8]) -> i64 {
    let size = digits.iter().fold(0, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 40));
    if negative { -size } else { size }
}

#[inline]
fn scan_sign(source: &mut impl Source) -> bool {
    let sign = source.next_if(|character| character == b'+' || character == b'-');
    if sign.is_some() {
        skip_blanks(source);
    }
    sign == Some(b'-')
}

pub fn skip_blanks(source: &mut impl Source) {
    while source.next_if(|character| character == b' ').is_some() {}
}

pub fn assign_number(file: &mut File, variable: Value, numeral: Numeral) {
    if !numeral.assign(file.site, variable) {
        let (title, mode) = (file.book().title(), variable.shape.name());
        file.raise(Event::ValueError, format_args!("a number in {title} is out of the range of {mode}"));
    }
}

/// Moves to the next visible character. If the file ends first, that is raised, and the value is given up.
fn find_value(file: &mut File) -> bool {
    let found = skip_layout(file, |character| matches!(character, b' ' | b'\t' | b'\r' | 0x0b));
    if !found {
        file.raise_file_end();
    }
    found
}

/// Passes the ends of lines and pages, with their events, and any blanks. Tells whether a character follows.
#[inline]
fn skip_layout(file: &mut File, is_blank: impl Fn(u8) -> bool) -> bool {
    loop {
        let book = file.reader();
        while book.get_if(&is_blank).is_some() {}
        let event = match book.peek() {
            Some(b'\n') => Event::LineEnd,
            Some(FORM_FEED) => Event::PageEnd,
            next => return next.is_some(),
        };
        let position = book.position();
        // A routine that claims to have mended the end without passing it would be called for ever.
        if !file.mended(event) || file.reader().position() == position {
            file.reader().get();
        }
    }
}

#[cold]
pub fn raise_unexpected(file: &mut File, expected: &str, found: Option<u8>) {
    let found = match found {
        None => "its end".into(),
        Some(b'\n') => "the end of a line".into(),
        Some(character) => format!("`{}`", character.escape_ascii()),
    };
    let title = file.book().title();
    file.raise(Event::ValueError, format_args!("expected {expected} in {title}, but found {found}"));
}
