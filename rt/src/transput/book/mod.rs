//! A book: the text that a file is linked to, be it on a disc, in a pipe or in a STRING variable.
//!
//! Needs: `parallel::lock` is held.
//! Promises: a named book is not touched until the first transput settles its mood. Buffered output is
//! written before any read from a descriptor, before the program starts a process, and at every exit.

mod input;
mod output;
mod place;

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, SeekFrom};
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

pub use input::BINARY_MARK;
pub use place::Place;

use super::channel::Channel;
use super::fixed_row::Cells;
use super::format::Cursor;
use crate::error::fail;
use crate::layout::{Site, Text};
use crate::{exit, memory};

const BUFFER_BYTES: usize = 64 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mood {
    Undetermined,
    Read,
    Write,
    Closed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Found by its identification; putting replaces what it held.
    Opened,
    /// To be made under its identification; putting never replaces what another has written there.
    Established,
    /// Has no name on the disc, and goes when it is closed.
    Created,
    /// A descriptor that the book owns.
    Descriptor,
    /// Descriptor 0, 1 or 2, which stays open.
    Standard(i32),
    Associated(*mut Text),
}

/// But for a draft, it lives in the collected heap and is never dropped: `close` frees its buffers.
pub struct Book {
    pub mood: Mood,
    pub channel: Channel,
    pub origin: Origin,
    pub identification: Text,
    /// The call that is using the book, or that used it last.
    pub site: *const Site,
    /// Whether the present read takes the bytes as they are, as binary transput does.
    pub binary: bool,
    /// Whether a read has met the logical end.
    pub ended: bool,
    /// Whether Genie's input has looked at that end, and has yet to take it.
    pub end_is_ahead: bool,
    /// The elements of a fixed row, if that is what the associated string stands for.
    pub cells: Cells,
    /// Where the last formatted call left off.
    pub cursor: Cursor,
    stream: Option<File>,
    /// The next of the books that have a stream.
    next: *mut Book,
    /// The bytes of the marks at the start of the stream, which positions do not count.
    marks: u64,
    /// The position of the buffer's start.
    passed: u64,
    /// The place of the buffer's start, unless `set` has lost it.
    place: Option<Place>,
    output: output::Output,
    input: input::Input,
}

/// The books that have a stream. The collector sees this list, so their output is never lost.
static STREAMING: AtomicPtr<Book> = AtomicPtr::new(ptr::null_mut());

/// Writes the buffered output of every book but one, which the caller is using.
pub fn flush_books(except: *const Book) {
    let mut next = STREAMING.load(Relaxed);
    while !next.is_null() {
        // SAFETY: listed books are live, and no call that is using one goes on until this has returned.
        unsafe {
            if !ptr::eq(next, except) {
                (*next).flush();
            }
            next = (*next).next;
        }
    }
}

impl Book {
    pub fn new(site: &Site, origin: Origin, channel: Channel, identification: Text) -> *mut Book {
        memory::store(site, Book::unstored(site, origin, channel, identification))
    }

    /// A book that only gathers output in its buffer.
    pub fn draft(site: &Site) -> Book {
        let book = Book::unstored(site, Origin::Created, Channel::OUT, Text::EMPTY);
        Book { mood: Mood::Write, output: output::Output::gathering(), ..book }
    }

    fn unstored(site: &Site, origin: Origin, channel: Channel, identification: Text) -> Book {
        Book {
            mood: Mood::Undetermined,
            channel,
            origin,
            identification,
            site,
            binary: false,
            ended: false,
            end_is_ahead: false,
            cells: Cells::NONE,
            cursor: Cursor::NONE,
            stream: None,
            next: ptr::null_mut(),
            marks: 0,
            passed: 0,
            place: Some(Place::START),
            output: output::Output::default(),
            input: input::Input::default(),
        }
    }

    /// Starts to read or to write at the present position.
    pub fn change_mood(&mut self, mood: Mood) -> io::Result<()> {
        let (fresh, position) = (self.mood == Mood::Undetermined, self.position());
        let place = if fresh { Some(Place::START) } else { Some(self.place()) };
        self.flush();
        match self.origin {
            Origin::Associated(_) if fresh && !self.cells.is_none() => self.move_to(0)?,
            Origin::Associated(variable) if fresh && mood == Mood::Write => {
                // SAFETY: `associate` keeps the variable alive.
                unsafe { *variable = Text::EMPTY };
            }
            Origin::Opened | Origin::Established => self.attach(self.open(mood, fresh)?),
            Origin::Created => {
                let stream = self.stream.take().map_or_else(temporary_file, Ok)?;
                if fresh && mood == Mood::Write {
                    stream.set_len(0)?;
                }
                self.attach(stream);
            }
            Origin::Standard(descriptor) if self.stream.is_none() => {
                // SAFETY: a standard book is never closed, so its stream is never dropped.
                self.attach(unsafe { File::from_raw_fd(descriptor) });
            }
            _ => {}
        }
        if self.origin == Origin::Established {
            self.origin = Origin::Opened;
        }
        self.mood = mood;
        if !fresh {
            self.move_to(position)?;
            self.place = place;
        }
        self.prepare_output();
        Ok(())
    }

    fn open(&self, mood: Mood, fresh: bool) -> io::Result<File> {
        let writing = mood == Mood::Write;
        let established = self.origin == Origin::Established;
        if writing && established && self.is_taken() {
            return Err(io::Error::from_raw_os_error(libc::EEXIST));
        }
        OpenOptions::new()
            .read(self.channel.get_possible())
            .write(writing || established)
            .create(writing || established)
            .truncate(writing && fresh)
            .open(self.path())
    }

    /// Whether `establish` would overwrite something.
    pub fn is_taken(&self) -> bool {
        fs::metadata(self.path()).is_ok_and(|found| found.is_dir() || found.len() > 0)
    }

    pub fn attach(&mut self, stream: File) {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| exit::at_exit(|| flush_books(ptr::null())));
        self.unlist();
        self.stream = Some(stream);
        self.next = STREAMING.swap(self, Relaxed);
    }

    fn unlist(&mut self) {
        let mut link = STREAMING.as_ptr();
        // SAFETY: listed books are live, and the lock keeps other threads from the list.
        unsafe {
            while !(*link).is_null() && !ptr::eq(*link, self) {
                link = &raw mut (**link).next;
            }
            if !(*link).is_null() {
                *link = self.next;
            }
        }
    }

    /// How many characters lie before the next that is transput.
    pub fn position(&self) -> u64 {
        match (self.mood, self.associated()) {
            (Mood::Write, Some(text)) => text.len().saturating_sub(self.output.behind) as u64,
            (Mood::Write, None) => self.passed + (self.output.buffer.len() - self.output.behind) as u64,
            _ => self.passed + self.input.at as u64,
        }
    }

    /// The position of the logical end.
    pub fn length(&mut self) -> io::Result<u64> {
        self.flush();
        Ok(match (self.associated(), &self.stream) {
            (Some(text), _) => text.len() as u64,
            (None, Some(stream)) => stream.metadata()?.len().saturating_sub(self.marks),
            (None, None) => 0,
        })
    }

    /// Moves to a position up to the logical end.
    pub fn move_to(&mut self, position: u64) -> io::Result<()> {
        self.flush();
        (self.ended, self.end_is_ahead) = (false, false);
        if let Some(text) = self.associated() {
            self.input.at = position as usize;
            self.output.behind = text.len().saturating_sub(position as usize);
        } else if let Some(stream) = &mut self.stream {
            self.input.discard()?;
            stream.seek(SeekFrom::Start(self.marks + position))?;
            (self.passed, self.place) = (position, (position == 0).then_some(Place::START));
        }
        Ok(())
    }

    /// Goes back to the start, and leaves the mood open again.
    pub fn reset(&mut self) -> io::Result<()> {
        self.flush();
        if let Some(stream) = &mut self.stream {
            stream.rewind()?;
        }
        (self.mood, self.ended, self.marks, self.passed) = (Mood::Undetermined, false, 0, 0);
        (self.input, self.output) = Default::default();
        (self.place, self.end_is_ahead) = (Some(Place::START), false);
        Ok(())
    }

    /// Whether the book is closed, or is a named or associated one with no mood. The next transput opens it again.
    pub fn rest(&mut self) -> bool {
        let can_wait = matches!(self.origin, Origin::Opened | Origin::Established | Origin::Associated(_));
        if can_wait && self.mood == Mood::Undetermined {
            self.unlist();
            self.stream = None;
            return true;
        }
        self.mood == Mood::Closed
    }

    pub fn close(&mut self) {
        self.flush();
        if matches!(self.origin, Origin::Standard(_)) {
            return;
        }
        self.unlist();
        (self.input, self.output) = Default::default();
        (self.mood, self.cursor) = (Mood::Closed, Cursor::NONE);
        // Some file systems report a failed write only now, and dropping the stream would not tell.
        // SAFETY: the descriptor is ours, and is not used again.
        if self.stream.take().is_some_and(|stream| unsafe { libc::close(stream.into_raw_fd()) } != 0) {
            self.fail("close", &io::Error::last_os_error());
        }
    }

    #[inline]
    pub fn is_associated(&self) -> bool {
        matches!(self.origin, Origin::Associated(_))
    }

    fn associated(&self) -> Option<Text> {
        match self.origin {
            // SAFETY: `associate` keeps the variable alive.
            Origin::Associated(variable) => Some(unsafe { *variable }),
            _ => None,
        }
    }

    pub fn path(&self) -> PathBuf {
        OsStr::from_bytes(&self.identification.bytes()).into()
    }

    /// The book as a message names it.
    pub fn title(&self) -> String {
        match self.origin {
            Origin::Opened | Origin::Established => format!("\"{}\"", self.path().display()),
            Origin::Created => "a temporary file".into(),
            Origin::Descriptor => "a pipe".into(),
            Origin::Standard(0) => "standard input".into(),
            Origin::Standard(1) => "standard output".into(),
            Origin::Standard(_) => "standard error".into(),
            Origin::Associated(_) => "the associated string".into(),
        }
    }

    fn site(&self) -> &'static Site {
        // SAFETY: sites live as long as the program.
        unsafe { &*self.site }
    }

    /// Ends the program with "cannot `action` the book: the cause".
    pub fn fail(&self, action: &str, error: &io::Error) -> ! {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        let (initial, rest) = cause.split_at_checked(1).unwrap_or(("", cause));
        fail(
            self.site(),
            format_args!("cannot {action} {}: {}{rest}", self.title(), initial.to_ascii_lowercase()),
        )
    }
}

fn temporary_file() -> io::Result<File> {
    let mut path = std::env::temp_dir().join("a68-XXXXXX").as_os_str().as_bytes().to_vec();
    path.push(0);
    // SAFETY: the path ends in NUL, and `mkostemp` changes only its Xs. The descriptor is fresh.
    unsafe {
        let descriptor = libc::mkostemp(path.as_mut_ptr().cast(), libc::O_CLOEXEC);
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        libc::unlink(path.as_ptr().cast());
        Ok(File::from_raw_fd(descriptor))
    }
}

/// Repeats a read or a write that was interrupted, or that would have blocked.
fn patiently(
    stream: &File,
    ready: i16,
    mut transfer: impl FnMut(&File) -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer(stream) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                let mut wanted =
                    libc::pollfd { fd: std::os::fd::AsRawFd::as_raw_fd(stream), events: ready, revents: 0 };
                // SAFETY: it is given one valid entry.
                unsafe { libc::poll(&mut wanted, 1, -1) };
            }
            result => return result,
        }
    }
}
