//! Run-time errors.
//!
//! Promises: the program's output is flushed, `file:line:column: run-time error: …` and a backtrace go to
//! standard error, and the status is 1. Of several units that fail at once, one reports.

use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::backtrace::Backtrace;
use crate::layout::Site;
use crate::{exit, settings};

pub(crate) const NO_ROUTINE: &str = "the routine that is called has no value";

/// Waits here while output is flushed, so that it is still told if flushing fails too.
static REPORT: Mutex<String> = Mutex::new(String::new());

/// Ends the program with a run-time error. The message starts in lower case, gives the values
/// involved, and has no full stop. In this crate's unit tests it panics with the message instead.
#[cold]
#[inline(never)]
pub fn fail(site: &Site, message: fmt::Arguments) -> ! {
    if cfg!(fuzzing) {
        // A fuzzer goes on to its next input.
        std::panic::resume_unwind(Box::new(()));
    }
    if cfg!(test) {
        panic!("run-time error: {message}");
    }
    report(Some(site), message);
    exit::exit(1)
}

/// Reports an error whose place only the backtrace can tell.
pub(crate) fn report_here(message: fmt::Arguments) {
    report(None, message);
}

fn report(site: Option<&Site>, message: fmt::Arguments) {
    static ERRORS: AtomicUsize = AtomicUsize::new(0);
    exit::claim();
    let earlier = ERRORS.fetch_add(1, Relaxed);
    if earlier > 2 {
        // Reporting itself fails, for want of memory.
        let _ = writeln!(std::io::stderr(), "run-time error: {message}");
        exit::exit(1);
    }
    let site = site.filter(|site| !site.file.is_null());
    let wanted = earlier == 0 && settings::wants_backtrace();
    let backtrace =
        if wanted || earlier == 0 && site.is_none() { Backtrace::capture() } else { Backtrace::default() };
    let place = site.map(Site::to_string).or(backtrace.place()).unwrap_or_else(|| Site::NOWHERE.to_string());
    let mut text = format!("{place}: run-time error: {message}\n");
    if wanted {
        let _ = write!(text, "{backtrace}");
    }
    let before = std::mem::take(&mut *pending());
    text.insert_str(0, &before);
    *pending() = text;
    exit::flush();
    // With standard error gone, the status is all that is left to tell.
    let _ = std::io::stderr().write_all(std::mem::take(&mut *pending()).as_bytes());
}

fn pending() -> MutexGuard<'static, String> {
    REPORT.lock().unwrap_or_else(PoisonError::into_inner)
}
