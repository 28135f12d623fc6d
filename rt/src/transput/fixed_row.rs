//! The Report's `associate`, whose book is a fixed row: one line, a page of lines, or a row of pages.
//!
//! The book is a string of the same layout, with an end after each line of a page and between pages. Each of its
//! other characters stands for an element of the row, which is read and written in its place.

use std::slice;

use super::book::Origin;
use super::channel::Channel;
use super::file::{FORM_FEED, File, FileValue};
use super::straighten::items;
use crate::layout::{Row, Site, Text};
use crate::memory;

/// `list` holds one name: a REF [] CHAR, a REF [] [] CHAR or a REF [] [] [] CHAR.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_associate_row(site: &Site, name: *mut FileValue, list: &Row<1>) {
    let (mut cells, mut has_lines, mut has_pages) = (Vec::new(), false, false);
    for item in items(list) {
        item.for_each_level(site, &mut |row| {
            if row.is_text() {
                cells.extend(row.elements().map(|element| Cell::Element(element.address())));
                cells.extend(has_lines.then_some(Cell::End(b'\n')));
            } else if row.holds_texts() {
                cells.extend(has_pages.then_some(Cell::End(FORM_FEED)));
                (has_lines, has_pages) = (true, true);
            }
        });
    }
    let layout: Vec<u8> =
        cells.iter().map(|cell| if let Cell::End(end) = *cell { end } else { b' ' }).collect();
    let stored = memory::allocate(site, size_of_val(&cells[..]).max(1)).cast::<Cell>();
    // SAFETY: the fresh object has room for the cells, and the collector scans it, which keeps the row alive.
    let cells = unsafe {
        stored.copy_from_nonoverlapping(cells.as_ptr(), cells.len());
        slice::from_raw_parts(stored, cells.len())
    };
    let layout = memory::store(site, Text::new(site, &layout));
    File::with(site, name, |file| {
        file.link(Origin::Associated(layout), Channel::STRING, Text::EMPTY).cells = Cells(Some(cells));
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Element(*mut u8),
    End(u8),
}

/// What lies at each position of the book.
#[derive(Clone, Copy)]
pub struct Cells(Option<&'static [Cell]>);

impl Cells {
    pub const NONE: Cells = Cells(None);

    #[inline]
    pub fn is_none(self) -> bool {
        self.0.is_none()
    }

    pub fn len(self) -> usize {
        self.0.map_or(0, <[Cell]>::len)
    }

    #[inline]
    pub fn get(self, position: usize) -> Option<u8> {
        Some(match *self.0?.get(position)? {
            // SAFETY: the cells keep the row alive, and the elements of a fixed row never move.
            Cell::Element(element) => unsafe { *element },
            Cell::End(end) => end,
        })
    }

    /// Yields the position after the character, unless there is no room for it. A full line goes on in the next,
    /// and an end fills what is left of its line or page with blanks.
    pub fn put(self, mut position: usize, character: u8) -> Option<usize> {
        let (cells, is_end) = (self.0?, matches!(character, b'\n' | FORM_FEED));
        while let Some(&cell) = cells.get(position) {
            position += 1;
            if let Cell::Element(element) = cell {
                // SAFETY: as in `get`.
                unsafe { *element = if is_end { b' ' } else { character } };
            }
            if cell == Cell::End(character) || !is_end && matches!(cell, Cell::Element(_)) {
                return Some(position);
            }
        }
        is_end.then_some(position)
    }
}
