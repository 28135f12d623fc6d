//! The prelude's routines that ask the operating system: arguments and the environment here;
//! `errno`, time, files, processes and storage in the modules below.

pub mod cgroup;
mod clock;
mod descriptors;
mod directories;
pub mod errno;
mod processes;
mod storage;

use std::ffi::{CStr, OsStr, OsString};
use std::mem::MaybeUninit;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::error::fail;
use crate::layout::{Site, Text};
pub use errno::{note_error, noting_errno};

/// What a routine yields if it fails.
const FAILED: i64 = -1;

fn os_string(text: &Text) -> OsString {
    OsString::from_vec(text.bytes().into_owned())
}

/// Gives a string, or the empty one, as a routine's result.
fn deliver(site: &Site, result: &mut MaybeUninit<Text>, string: Option<impl AsRef<OsStr>>) {
    result.write(string.map_or(Text::EMPTY, |string| Text::new(site, string.as_ref().as_bytes())));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_strerror(site: &Site, result: &mut MaybeUninit<Text>, code: i64) {
    deliver(site, result, Some(describe(code.try_into().unwrap_or(-1))));
}

fn describe(code: i32) -> String {
    let mut message = [0; 128];
    // SAFETY: the message is cut to fit, and ends in NUL.
    unsafe {
        libc::strerror_r(code, message.as_mut_ptr(), message.len() - 1);
        CStr::from_ptr(message.as_ptr()).to_string_lossy().into_owned()
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_argc(_: &Site) -> i64 {
    std::env::args_os().len() as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_argv(site: &Site, result: &mut MaybeUninit<Text>, number: i64) {
    static ARGUMENTS: std::sync::LazyLock<Vec<OsString>> =
        std::sync::LazyLock::new(|| std::env::args_os().collect());
    deliver(site, result, ARGUMENTS.get(number.wrapping_sub(1) as usize));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_get_env(site: &Site, result: &mut MaybeUninit<Text>, name: &Text) {
    deliver(site, result, std::env::var_os(os_string(name)));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_program_idf(site: &Site, result: &mut MaybeUninit<Text>) {
    // SAFETY: generated code points `file` at a constant that ends in NUL.
    let file = (!site.file.is_null()).then(|| unsafe { CStr::from_ptr(site.file) });
    deliver(site, result, file.map(|file| OsStr::from_bytes(file.to_bytes())));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_abend(site: &Site, message: &Text) -> ! {
    fail(site, format_args!("{}", String::from_utf8_lossy(&message.bytes())))
}

/// The terminal's rows or columns. Without a terminal they are what Genie gives.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_terminal_size(_: &Site, columns: bool) -> i64 {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the request writes one `winsize`, or nothing.
    unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &mut size) };
    let (known, usual) = if columns { (size.ws_col, 512) } else { (size.ws_row, 24) };
    if known > 0 { known.into() } else { usual }
}
