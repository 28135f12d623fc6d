//! Formatted transput: the walk through a format, from one pattern to the next.
//!
//! Needs: the dynamic units of a format outlive the call that gives it, since the file keeps its format.
//! Promises: a call performs the insertions that follow its last value. If a pattern is left, the next
//! call goes on from there, as the Report says, unless the file has a routine for format errors.

mod genie_get;
mod genie_put;
mod get;
mod insertion;
mod mould;
mod percent;
mod put;
mod template;

use std::borrow::Cow;
use std::ptr;

use template::{Frame, Pattern, Step};

use super::book::Book;
use super::conversion::checked_width;
use super::file::{Event, File, FileValue, STAND_IN, STAND_OUT, standard_file};
use super::straighten::{Value, straighten};
use crate::error::fail;
use crate::layout::{Format, Kind, Routine, Row, Site};
use crate::memory;

/// How deep collections and format patterns may nest, which stops a format that only invokes itself.
const DEPTH_LIMIT: u32 = 1_000_000;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_printf(site: &Site, list: &Row<1>) {
    a68_putf(site, standard_file(site, STAND_OUT), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_readf(site: &Site, list: &Row<1>) {
    a68_getf(site, standard_file(site, STAND_IN), list);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_putf(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        Walk::run(file, Direction::Out, list, Walk::put);
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_getf(site: &Site, name: *mut FileValue, list: &Row<1>) {
    File::with(site, name, |file| {
        Walk::run(file, Direction::In, list, |walk, item| {
            item.for_each_name(site, &mut |variable| walk.get(variable))
        });
    });
}

/// Has no effect of its own. Generated code passes it the dynamic units of each format text, which tells
/// the escape analysis that a file may keep them.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_keep_format(_: &Site, _units: *const Routine) {}

/// A place in a format.
#[derive(Clone, Copy)]
pub struct Cursor {
    /// The format to start again when it ends.
    format: Format,
    level: Level,
}

/// A place in one collection or format. The outer levels never change, so a cursor can be copied.
#[derive(Clone, Copy)]
struct Level {
    steps: &'static [Step],
    units: *const Routine,
    index: usize,
    /// The turns of the collection that have not ended yet.
    turns: i64,
    depth: u32,
    /// Where to go on afterwards; null at the outermost level.
    outer: *const Level,
}

impl Cursor {
    pub const NONE: Cursor = Cursor {
        format: Format { template: ptr::null(), parts: ptr::null() },
        level: Level { steps: &[], units: ptr::null(), index: 0, turns: 0, depth: 0, outer: ptr::null() },
    };

    #[inline]
    fn start(site: &Site, format: Format) -> Cursor {
        // SAFETY: a template is a constant of the program.
        let template = unsafe { format.template.as_ref() };
        let template = template.unwrap_or_else(|| fail(site, format_args!("the format has no value")));
        let level = Level { steps: template::steps(site, template), units: format.parts, ..Self::NONE.level };
        Cursor { format, level }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Out,
    In,
    GenieOut,
    GenieIn,
}

/// One call of formatted transput. Its cursor is its own, since a dynamic unit may use the file too.
struct Walk<'a, 'b> {
    file: &'a mut File<'b>,
    direction: Direction,
    cursor: Cursor,
    /// The position from which `k` counts: as in Genie, the start of the call, or its last `l` or `p`.
    /// In Genie's input, the characters that `k` takes to have been read.
    margin: u64,
}

impl<'a, 'b> Walk<'a, 'b> {
    #[inline]
    fn run(
        file: &'a mut File<'b>,
        direction: Direction,
        list: &Row<1>,
        transput: impl Fn(&mut Self, Value),
    ) -> Self {
        let site = file.site;
        let book = if matches!(direction, Direction::In | Direction::GenieIn) {
            file.reader()
        } else {
            file.writer()
        };
        book.binary = false;
        let margin = if matches!(direction, Direction::In | Direction::Out) { book.position() } else { 0 };
        let mut walk = Walk { cursor: book.cursor, margin, direction, file };
        let mut started = false;
        straighten(site, list, |item| {
            match item.shape.kind {
                Kind::Format => {
                    if started {
                        walk.finish();
                    }
                    walk.cursor = Cursor::start(site, item.get());
                }
                Kind::Layout => {
                    walk.advance(true);
                    if direction == Direction::GenieOut {
                        walk.write_line();
                    }
                    walk.file.lay_out(item.get());
                }
                _ => transput(&mut walk, item),
            }
            started = true;
        });
        walk.finish();
        if let Some(book) = walk.file.any_book() {
            book.cursor = walk.cursor;
        }
        walk
    }

    /// Where output goes.
    #[inline(always)]
    fn writer(&mut self) -> &mut Book {
        if self.direction == Direction::GenieOut { self.line() } else { self.file.writer() }
    }

    /// Performs what the format holds after the last value.
    fn finish(&mut self) {
        while self.advance(!self.file.has_routine(Event::FormatError)).is_some() {
            self.file.raise(
                Event::FormatError,
                format_args!("the format has a pattern for which there is no value"),
            );
        }
    }

    #[inline]
    fn next_pattern(&mut self) -> &'static Pattern {
        self.advance(false).unwrap_or_else(|| self.start_again())
    }

    fn start_again(&mut self) -> &'static Pattern {
        let site = self.file.site;
        // The event routine may give the file another format.
        self.file.book().cursor = self.cursor;
        if self.file.mended(Event::FormatEnd) {
            self.cursor = self.file.book().cursor;
        } else if self.cursor.format.template.is_null() {
            fail(site, format_args!("there is no format for this value"));
        } else {
            self.cursor = Cursor::start(site, self.cursor.format);
        }
        self.advance(false)
            .unwrap_or_else(|| fail(site, format_args!("the format has no pattern for this value")))
    }

    /// Performs insertions up to the format's end, or up to and past the next pattern. If `waiting`, it
    /// stops before that pattern's picture instead.
    fn advance(&mut self, waiting: bool) -> Option<&'static Pattern> {
        loop {
            let level = &mut self.cursor.level;
            let step = level.steps.get(level.index);
            if waiting && matches!(step, Some(Step::Picture | Step::Pattern(_))) {
                return None;
            }
            level.index += usize::from(step.is_some());
            match step {
                Some(Step::Picture) => {}
                Some(Step::Pattern(pattern)) => return Some(pattern),
                Some(Step::Insertion(insertion)) => self.insert(insertion, false),
                Some(Step::Open(replicator, after)) => {
                    let inner = Level { turns: self.count(replicator), ..self.cursor.level };
                    self.cursor.level.index = *after;
                    if inner.turns > 0 {
                        self.enter(inner);
                    }
                }
                Some(Step::Format(unit)) => {
                    // SAFETY: the template says that this unit of the format is a PROC FORMAT.
                    let format = unsafe { self.file.elaborate(level.units.add(*unit)) };
                    self.enter(Cursor::start(self.file.site, format).level);
                }
                Some(Step::Close(start)) if level.turns > 1 => {
                    (level.turns, level.index) = (level.turns - 1, *start)
                }
                // SAFETY: `enter` has stored the outer level in the collected heap.
                Some(Step::Close(_)) | None => *level = *unsafe { level.outer.as_ref() }?,
            }
        }
    }

    fn enter(&mut self, inner: Level) {
        let (site, depth) = (self.file.site, self.cursor.level.depth + 1);
        if depth > DEPTH_LIMIT {
            fail(site, format_args!("formats are nested more than {DEPTH_LIMIT} deep"));
        }
        self.cursor.level = Level { outer: memory::store(site, self.cursor.level), depth, ..inner };
    }

    /// The value of a replicator or an argument in the format that holds the cursor.
    #[inline]
    fn count(&mut self, frame: &Frame) -> i64 {
        // SAFETY: the template says that this unit of the format is a PROC INT.
        frame
            .unit
            .map_or(frame.count, |unit| unsafe { self.file.elaborate(self.cursor.level.units.add(unit)) })
    }

    /// The frames of a pattern, with each replicator elaborated once, and none negative.
    #[inline]
    fn staticize(&mut self, pattern: &'static Pattern) -> Cow<'static, [Frame]> {
        let frames: Cow<_> = if pattern.dynamic {
            pattern
                .frames
                .iter()
                .map(|frame| Frame { count: self.count(frame).max(0), unit: None, ..*frame })
                .collect()
        } else {
            pattern.frames[..].into()
        };
        checked_width(self.file.site, width(&frames) as i64);
        frames
    }

    #[cold]
    fn raise_mismatch(&mut self, pattern: &Pattern, value: Value) {
        let (mode, title) = (value.shape.name(), pattern.title());
        self.file
            .raise(Event::ValueError, format_args!("a value of mode {mode} cannot be transput by {title}"));
        pattern.trailing_insertions().iter().for_each(|insertion| self.insert(insertion, false));
    }
}

/// How many digits or characters these static frames stand for.
#[inline]
fn width(frames: &[Frame]) -> usize {
    let counts =
        frames.iter().filter(|frame| frame.is_digit() || frame.marker == b'a').map(|frame| frame.count);
    counts.fold(0, i64::saturating_add) as usize
}

/// The frames before the first with this marker, and those from it on.
fn split(frames: &[Frame], marker: u8) -> (&[Frame], &[Frame]) {
    frames.split_at(frames.iter().position(|frame| frame.marker == marker).unwrap_or(frames.len()))
}
