//! Formatted output as Genie does it: a line at a time, up to its first null character.

use super::template::{Class, Frame};
use super::{Direction, Walk};
use crate::layout::{Row, Site};
use crate::transput::book::Book;
use crate::transput::file::{FORM_FEED, File, FileValue, STAND_OUT, standard_file};
use crate::transput::genie::put::{formatted_line, put_with_nulls, write};
use crate::transput::position::backspace;
use crate::transput::put::before_null;
use crate::transput::straighten::Value;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_printf(site: &Site, list: &Row<1>) {
    a68_genie_putf(site, standard_file(site, STAND_OUT), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_genie_putf(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        Walk::run(file, Direction::GenieOut, list, Walk::genie_put).write_line();
    });
}

impl Walk<'_, '_> {
    fn genie_put(&mut self, value: Value) {
        if value.with_characters(|characters| characters.contains(&0)) != Some(true) {
            return self.put(value);
        }
        let (site, pattern) = (self.file.site, self.next_pattern());
        match pattern.class {
            Class::General | Class::Engineering if pattern.frames.is_empty() => {
                put_with_nulls(site, self.line(), value);
            }
            Class::String => {
                _ = value.with_characters(|characters| self.put_string(pattern, before_null(characters)))
            }
            _ => self.put_by(pattern, value),
        }
    }

    pub(super) fn genie_put_insertion(&mut self, insertion: &Frame, count: usize, blanked: bool) {
        for _ in 0..count {
            match insertion.marker {
                b'l' | b'p' => {
                    self.line().put_char(if insertion.marker == b'l' { b'\n' } else { FORM_FEED });
                    self.write_line();
                }
                b'y' => {
                    self.write_line();
                    backspace(self.file);
                }
                _ => return self.put_insertion(insertion, count, blanked),
            }
        }
    }

    pub(super) fn line(&mut self) -> &mut Book {
        // SAFETY: a walk holds the lock, and calls the program only through `&mut self`.
        unsafe { formatted_line(self.file.site) }
    }

    pub(super) fn write_line(&mut self) {
        let site = self.file.site;
        let book = self.file.writer();
        // SAFETY: the lock is held, and writing calls no routine of the program.
        write(unsafe { formatted_line(site) }, book);
    }
}
