//! POSIX extended regular expressions, by the C library.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::CString;
use std::ops::Range;

use crate::error::fail;
use crate::layout::{Site, Text};

const MATCH: i64 = 0;
const NO_MATCH: i64 = 1;
const FAULTY_PATTERN: i64 = 2;

/// Searches `text`, and on a match assigns its bounds. `inside` says that the text does not start a line.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_grep(
    site: &Site,
    pattern: &Text,
    text: &Text,
    inside: bool,
    first: &mut i64,
    last: &mut i64,
) -> i64 {
    // Compiling costs far more than matching, and a program has few patterns.
    const KEPT: usize = 64;
    thread_local! {
        static COMPILED: RefCell<HashMap<Vec<u8>, Option<Regex>>> = RefCell::default();
    }
    let pattern = pattern.bytes();
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.contains_key(&*pattern) {
            if compiled.len() == KEPT {
                compiled.clear();
            }
            compiled.insert(pattern.to_vec(), Regex::new(&pattern));
        }
        let Some(regex) = &compiled[&*pattern] else { return FAULTY_PATTERN };
        let Some(found) = regex.find(&text.bytes(), inside) else { return NO_MATCH };
        let bound = |offset: i64| {
            let beyond = || fail(site, format_args!("the bounds of the match are beyond the range of INT"));
            text.lower().checked_add(offset).unwrap_or_else(beyond)
        };
        (*first, *last) = (bound(found.start.into()), bound(i64::from(found.end) - 1));
        MATCH
    })
}

struct Regex(Box<libc::regex_t>);

impl Regex {
    fn new(pattern: &[u8]) -> Option<Regex> {
        let pattern = CString::new(pattern).ok()?;
        let mut regex = Box::<libc::regex_t>::new_uninit();
        // SAFETY: the pattern ends in NUL, and `regcomp` initializes the expression if it succeeds.
        unsafe {
            let status =
                libc::regcomp(regex.as_mut_ptr(), pattern.as_ptr(), libc::REG_EXTENDED | libc::REG_NEWLINE);
            (status == 0).then(|| Regex(regex.assume_init()))
        }
    }

    fn find(&self, text: &[u8], inside: bool) -> Option<Range<i32>> {
        let mut found = libc::regmatch_t { rm_so: 0, rm_eo: text.len().try_into().unwrap_or(i32::MAX) };
        let flags = libc::REG_STARTEND | if inside { libc::REG_NOTBOL } else { 0 };
        let start = if text.is_empty() { c"".as_ptr() } else { text.as_ptr().cast() };
        // SAFETY: the expression is compiled, and REG_STARTEND confines the search to the bytes of the text.
        let status = unsafe { libc::regexec(&*self.0, start, 1, &mut found, flags) };
        (status == 0).then_some(found.rm_so..found.rm_eo)
    }
}

impl Drop for Regex {
    fn drop(&mut self) {
        // SAFETY: the expression is compiled, and is not used again.
        unsafe { libc::regfree(&mut *self.0) }
    }
}
