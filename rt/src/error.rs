//! Run-time errors.
//!
//! Promises: the program's output is flushed, `file:line:column: run-time error: …` goes to standard
//! error, and the status is 1.

use std::fmt;
use std::io::Write;

use crate::exit;
use crate::layout::Site;

pub(crate) const NO_ROUTINE: &str = "the routine that is called has no value";

/// Ends the program with a run-time error. The message starts in lower case, gives the values
/// involved, and has no full stop. In this crate's unit tests it panics with the message instead.
#[cold]
#[inline(never)]
pub fn fail(site: &Site, message: fmt::Arguments) -> ! {
    if cfg!(test) {
        panic!("run-time error: {message}");
    }
    let report = format!("{site}: run-time error: {message}\n");
    exit::flush();
    // With standard error gone, the status is all that is left to tell.
    let _ = std::io::stderr().write_all(report.as_bytes());
    exit::exit(1)
}
