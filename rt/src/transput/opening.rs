//! The prelude's routines that open, close and ask about files, and that set their event routines.

use std::mem::MaybeUninit;
use std::os::fd::FromRawFd;
use std::os::unix::fs::PermissionsExt;
use std::{fs, io};

use super::book::{Book, Mood, Origin};
use super::channel::Channel;
use super::file::{File, FileValue, Habits};
use crate::error::fail;
use crate::layout::{Routine, Site, Text};
use crate::system::noting_errno;

/// Yields 0 if there is such a book. If not, putting will still make it.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_open(
    site: &Site,
    name: *mut FileValue,
    identification: &Text,
    channel: &Channel,
) -> i64 {
    File::with(site, name, |file| {
        let book = link(file, Origin::Opened, identification, *channel);
        status(fs::metadata(book.path()).and_then(|found| refuse_if(found.is_dir(), libc::EISDIR)))
    })
}

/// Yields 0 unless the book's folder is missing or its name is taken.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_establish(
    site: &Site,
    name: *mut FileValue,
    identification: &Text,
    channel: &Channel,
) -> i64 {
    File::with(site, name, |file| {
        let book = link(file, Origin::Established, identification, *channel);
        let path = book.path();
        let folder = path.parent().ok_or(io::Error::from_raw_os_error(libc::ENOENT));
        let folder = folder.and_then(|folder| fs::metadata(folder.join(".")));
        status(folder.and_then(|_| refuse_if(book.is_taken(), libc::EEXIST)))
    })
}

/// A failure yields 1, and sets `errno`.
fn status(outcome: io::Result<()>) -> i64 {
    noting_errno(outcome).is_none().into()
}

fn refuse_if(is_refused: bool, code: i32) -> io::Result<()> {
    if is_refused { Err(io::Error::from_raw_os_error(code)) } else { Ok(()) }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_create(site: &Site, name: *mut FileValue, channel: &Channel) -> i64 {
    File::with(site, name, |file| {
        link(file, Origin::Created, &Text::EMPTY, *channel);
        0
    })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_associate(site: &Site, name: *mut FileValue, variable: *mut Text) {
    if variable.is_null() {
        fail(site, format_args!("a file cannot be associated with NIL"));
    }
    File::with(site, name, |file| {
        file.link(Origin::Associated(variable), Channel::STRING, Text::EMPTY);
    });
}

/// Gives the file a descriptor, such as one end of a pipe, to own.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_open_descriptor(site: &Site, name: *mut FileValue, descriptor: i64, writing: bool) {
    File::with(site, name, |file| {
        let book =
            file.link(Origin::Descriptor, if writing { Channel::OUT } else { Channel::IN }, Text::EMPTY);
        // SAFETY: the prelude passes a descriptor that it has just made, and does not use it again.
        book.attach(unsafe { fs::File::from_raw_fd(descriptor as i32) });
    });
}

fn link<'a>(file: &'a mut File, origin: Origin, identification: &Text, channel: Channel) -> &'a mut Book {
    if !channel.get_possible() && !channel.put_possible() {
        fail(file.site, format_args!("the channel has no value"));
    }
    // The book that is asked for may be one that the program has just written.
    super::flush_all();
    let identification = Text::new(file.site, &identification.bytes());
    file.link(origin, channel, identification)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_close(site: &Site, name: *mut FileValue) {
    File::with(site, name, close);
}

fn close(file: &mut File) {
    if file.any_book().is_some_and(|book| book.mood == Mood::Closed) {
        return;
    }
    let book = file.book();
    if book.origin == Origin::Established {
        // A book to which nothing was put is made now. `establish` has told if that cannot be done.
        let _ = fs::File::create_new(book.path());
    }
    book.close();
}

/// Closes the file, and takes all permissions from its book.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_lock(site: &Site, name: *mut FileValue) {
    File::with(site, name, |file| {
        close(file);
        change_on_disc(file, "lock", |path| fs::set_permissions(path, fs::Permissions::from_mode(0o0)));
    });
}

/// Closes the file, and removes its book.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_scratch(site: &Site, name: *mut FileValue) {
    File::with(site, name, |file| {
        close(file);
        change_on_disc(file, "remove", fs::remove_file);
    });
}

fn change_on_disc(file: &mut File, action: &str, change: impl FnOnce(std::path::PathBuf) -> io::Result<()>) {
    let Some(book) = file.any_book() else { return };
    // A name that `establish` found taken is another's book.
    let is_ours = book.origin == Origin::Opened || book.origin == Origin::Established && !book.is_taken();
    if is_ours && book.path().is_file() {
        change(book.path()).unwrap_or_else(|error| book.fail(action, &error));
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_reidf(site: &Site, name: *mut FileValue, identification: &Text) {
    File::with(site, name, |file| {
        let book = file.book();
        if !matches!(book.origin, Origin::Opened | Origin::Established) {
            fail(site, format_args!("{} has no identification to change", book.title()));
        }
        let (old, new) = (book.path(), Text::new(site, &identification.bytes()));
        let on_disc = book.origin == Origin::Opened && old.exists();
        book.identification = new;
        if book.path() != old && book.is_taken() {
            book.fail("rename a file to", &io::Error::from_raw_os_error(libc::EEXIST));
        }
        if on_disc {
            fs::rename(old, book.path()).unwrap_or_else(|error| book.fail("rename a file to", &error));
        }
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_idf(site: &Site, result: &mut MaybeUninit<Text>, name: *mut FileValue) {
    // An event routine may ask after it has closed the file.
    let identification = File::with(site, name, |file| match file.any_book() {
        Some(book) => book.identification,
        None => file.book().identification,
    });
    result.write(Text::new(site, &identification.bytes()));
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_channel_number(site: &Site, name: *mut FileValue) -> i64 {
    File::with(site, name, |file| file.book().channel.0)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_make_term(site: &Site, name: *mut FileValue, term: &Text) {
    let term = Text::new(site, &term.bytes());
    File::with(site, name, |file| {
        file.change_habits(|habits| {
            (habits.term, habits.terminators) = (term, Habits::DEFAULT.terminators);
            term.bytes().iter().for_each(|&character| habits.terminators[usize::from(character)] = true);
        });
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_term(site: &Site, result: &mut MaybeUninit<Text>, name: *mut FileValue) {
    result.write(File::with(site, name, |file| Text::new(site, &file.habits().term.bytes())));
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_on_event(site: &Site, name: *mut FileValue, event: i64, routine: &Routine) {
    File::with(site, name, |file| file.change_habits(|habits| habits.routines[event as usize] = *routine));
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_on_char_error(site: &Site, name: *mut FileValue, routine: &Routine) {
    a68_on_event(site, name, super::file::Event::CharError as i64, routine);
}
