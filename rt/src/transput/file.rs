//! The mode FILE, its event routines, and one call's access to it.
//!
//! Promises: copies of a FILE share its book but not its event routines or terminators. Whatever the
//! program does in a routine that transput calls, even closing the file or jumping out, leaves it sound.

use std::cell::UnsafeCell;
use std::ptr;

use super::book::{Book, Mood, Origin};
use super::channel::Channel;
use super::foreign;
use crate::error::fail;
use crate::layout::{Routine, Site, Text};
use crate::{memory, parallel};

/// The layout of FILE.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FileValue {
    /// Null until the file is opened.
    book: *mut Book,
    /// Null for the defaults. They never change: an `on` routine makes new ones.
    habits: *const Habits,
}

/// `transput.a68` knows these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    FileEnd = 0,
    PageEnd = 1,
    LineEnd = 2,
    FormatEnd = 3,
    ValueError = 4,
    FormatError = 5,
    OpenError = 6,
    TransputError = 7,
    CharError = 8,
}

#[derive(Clone, Copy)]
pub struct Habits {
    pub routines: [Routine; 9],
    pub term: Text,
    /// Whether each character ends a string.
    pub terminators: [bool; 256],
}

impl Habits {
    pub const DEFAULT: &'static Habits = &Habits {
        routines: [Routine::NONE; 9],
        term: Text::EMPTY,
        terminators: {
            let mut terminators = [false; 256];
            (terminators[b'\n' as usize], terminators[FORM_FEED as usize]) = (true, true);
            terminators
        },
    };
}

pub const FORM_FEED: u8 = 0x0c;

struct StandardFiles(UnsafeCell<[FileValue; 4]>);

// SAFETY: the runtime touches them only under `parallel::lock`.
unsafe impl Sync for StandardFiles {}

static STANDARD: StandardFiles =
    StandardFiles(UnsafeCell::new([FileValue { book: ptr::null_mut(), habits: ptr::null() }; 4]));

pub const STAND_IN: i64 = 0;
pub const STAND_OUT: i64 = 1;
const STAND_ERROR: i64 = 2;

/// `stand in`, `stand out`, `stand error` or, for 3, `stand back`.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_standard_file(site: &Site, number: i64) -> *mut FileValue {
    standard_file(site, number)
}

#[inline(always)]
pub fn standard_file(site: &Site, number: i64) -> *mut FileValue {
    let _guard = parallel::lock();
    // SAFETY: the lock is held, and no reference to the files outlives a call.
    let name = unsafe { &raw mut (*STANDARD.0.get())[number as usize] };
    // SAFETY: as above.
    if unsafe { (*name).book.is_null() } {
        open_standard(File { name, site }, number);
    }
    name
}

#[cold]
fn open_standard(mut file: File, number: i64) {
    let (origin, channel) = match number {
        STAND_IN => (Origin::Standard(0), Channel::IN),
        STAND_OUT => (Origin::Standard(1), Channel::OUT),
        STAND_ERROR => (Origin::Standard(2), Channel::ERROR),
        _ => (Origin::Created, Channel::BACK),
    };
    file.link(origin, channel, Text::EMPTY);
}

/// The name of a standard file that may not have been opened yet; only for `shortcut`.
#[inline(always)]
pub fn standard_name(number: i64) -> *mut FileValue {
    STANDARD.0.get().cast::<FileValue>().wrapping_add(number as usize)
}

/// Tries the transput of one character without the lock and the checks of a whole call. `attempt` gets
/// the book, if the file has one and no other thread can be using it, and tells whether it is done.
#[inline(always)]
pub fn shortcut(name: *mut FileValue, attempt: impl FnOnce(&mut Book, &Habits) -> bool) -> bool {
    // SAFETY: the name is NIL or live, with its book and habits; no other thread runs, and `attempt` does
    // not call the program.
    !parallel::is_running()
        && unsafe {
            name.as_ref().is_some_and(|file| {
                file.book
                    .as_mut()
                    .is_some_and(|book| attempt(book, file.habits.as_ref().unwrap_or(Habits::DEFAULT)))
            })
        }
}

/// A REF FILE during one call. Each use finds the book anew, and each routine of the program is called
/// through `&mut self`, so no reference to a book is held while the program may change it.
pub struct File<'a> {
    name: *mut FileValue,
    pub site: &'a Site,
}

impl<'a> File<'a> {
    /// Runs one call of transput. `name` is a REF FILE from generated code.
    #[inline(always)]
    pub fn with<R>(site: &'a Site, name: *mut FileValue, call: impl FnOnce(&mut File<'a>) -> R) -> R {
        if name.is_null() {
            fail(site, format_args!("the file is NIL"));
        }
        let _guard = parallel::lock();
        let mut file = File { name, site };
        let result = call(&mut file);
        if let Some(book) = file.any_book() {
            book.settle();
        }
        result
    }

    /// Gives the file a new book, and the default event routines.
    pub fn link(&mut self, origin: Origin, channel: Channel, identification: Text) -> &mut Book {
        let book = Book::new(self.site, origin, channel, identification);
        // SAFETY: the name is live and not NIL.
        unsafe { *self.name = FileValue { book, habits: ptr::null() } };
        self.book()
    }

    /// The book, even if it is closed.
    #[inline]
    pub fn any_book(&mut self) -> Option<&mut Book> {
        // SAFETY: the name and its book are live, the lock is held, and the borrow of `self` keeps the
        // program from running while the reference is in use.
        unsafe { (*self.name).book.as_mut() }
    }

    #[inline]
    pub fn book(&mut self) -> &mut Book {
        let site = self.site;
        match self.any_book() {
            None => fail(site, format_args!("the file has not been opened")),
            Some(book) if book.mood == Mood::Closed => {
                fail(site, format_args!("{} has been closed", book.title()))
            }
            Some(book) => {
                book.site = site;
                book
            }
        }
    }

    /// The book, in write mood.
    #[inline]
    pub fn writer(&mut self) -> &mut Book {
        foreign::take_over();
        self.in_mood(Mood::Write)
    }

    /// The book, in read mood.
    #[inline]
    pub fn reader(&mut self) -> &mut Book {
        self.in_mood(Mood::Read)
    }

    #[inline(always)]
    fn in_mood(&mut self, mood: Mood) -> &mut Book {
        // SAFETY: as in `any_book`.
        match unsafe { (*self.name).book.as_mut() } {
            Some(book) if book.mood == mood => {
                book.site = self.site;
                book
            }
            _ => {
                self.change_mood(mood);
                self.book()
            }
        }
    }

    #[cold]
    fn change_mood(&mut self, mood: Mood) {
        let (site, writing) = (self.site, mood == Mood::Write);
        for mended in [false, true] {
            let book = self.book();
            if !(if writing { book.channel.put_possible() } else { book.channel.get_possible() }) {
                let (action, title) = (if writing { "put to" } else { "get from" }, book.title());
                fail(site, format_args!("cannot {action} {title}: its channel does not allow that"));
            }
            if book.mood == mood {
                return;
            }
            let Err(error) = book.change_mood(mood) else { return };
            crate::system::note_error(&error);
            if mended && !writing {
                // The program has chosen to go on, and finds the book empty.
                book.mood = mood;
                return;
            }
            if mended || !self.mended(Event::OpenError) {
                self.book().fail("open", &error);
            }
        }
    }

    #[inline]
    pub fn habits(&self) -> &'static Habits {
        // SAFETY: the name is live; habits never change, and the collector sees the reference.
        unsafe { (*self.name).habits.as_ref() }.unwrap_or(Habits::DEFAULT)
    }

    pub fn change_habits(&mut self, change: impl FnOnce(&mut Habits)) {
        let mut habits = *self.habits();
        change(&mut habits);
        // SAFETY: the name is live and not NIL.
        unsafe { (*self.name).habits = memory::store(self.site, habits) };
    }

    #[inline]
    pub fn has_routine(&self, event: Event) -> bool {
        !self.habits().routines[event as usize].is_none()
    }

    /// Calls the event's routine, if there is one; tells whether it has mended the situation.
    #[inline]
    pub fn mended(&mut self, event: Event) -> bool {
        // SAFETY: the `on` routines take a PROC (REF FILE) BOOL, but for `on char error`, which has `suggest`.
        self.has_routine(event)
            && unsafe { self.habits().routines[event as usize].call_with(self.site, self.name) }
    }

    /// Calls the event's routine with a copy of the file that has no routine for this event.
    pub fn notify(&mut self, event: Event) {
        let routine = self.habits().routines[event as usize];
        // SAFETY: the name is live. The routine may keep the copy's name, so that is in the heap.
        let mut copy = File { name: memory::store(self.site, unsafe { *self.name }), site: self.site };
        copy.change_habits(|habits| habits.routines[event as usize] = Routine::NONE);
        // SAFETY: as in `mended`.
        let _: bool = unsafe { routine.call_with(self.site, copy.name) };
    }

    /// Calls the routine for a character that does not belong; if it mends that, the character to use instead.
    pub fn suggest(&mut self, character: u8) -> Option<u8> {
        type Code = extern "C-unwind" fn(*mut u8, *mut FileValue, *mut u8) -> bool;
        let routine = Some(self.habits().routines[Event::CharError as usize]).filter(|it| !it.is_none())?;
        // The routine may keep the name.
        let name = memory::store(self.site, character);
        // SAFETY: `on char error` takes a PROC (REF FILE, REF CHAR) BOOL, and `name` is live.
        unsafe {
            std::mem::transmute::<*const u8, Code>(routine.code)(routine.environ, self.name, name)
                .then(|| *name)
        }
    }

    /// Raises an event that ends the program, with this message, unless it is mended.
    #[cold]
    pub fn raise(&mut self, event: Event, message: std::fmt::Arguments) {
        if !self.mended(event) {
            fail(self.site, message);
        }
    }

    #[cold]
    pub fn raise_file_end(&mut self) {
        let title = self.book().title();
        self.raise(Event::FileEnd, format_args!("the end of {title} has been reached"));
    }

    /// Raises the end of the file if an earlier read has met it.
    #[inline(always)]
    pub fn check_end(&mut self) {
        if self.reader().ended {
            self.raise_file_end();
        }
    }

    /// Calls a PROC (REF FILE) VOID from a list of items.
    #[inline]
    pub fn lay_out(&mut self, routine: Routine) {
        // SAFETY: that is the routine's mode.
        unsafe { routine.call_with(self.site, self.name) }
    }

    /// Elaborates a format's dynamic unit.
    ///
    /// # Safety
    /// `unit` points at a routine without parameters that yields `R`.
    #[inline]
    pub unsafe fn elaborate<R>(&mut self, unit: *const Routine) -> R {
        // SAFETY: the caller promises it.
        unsafe { (*unit).call(self.site) }
    }
}
