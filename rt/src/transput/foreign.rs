//! Keeps the output of ALGOL 68, C and FORTRAN in order, though each has buffers of its own.
//!
//! Needs: before a foreign call, and when a callback returns to foreign code, generated code calls
//! `a68_hand_over` unless `a68_writer` already names that language.
//! Promises: a run of calls in one language costs one load and one branch each.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use super::fortran_units;

const ALGOL_68: u8 = 0;
const FORTRAN: u8 = 2;

/// The language that may have written last: 0 for ALGOL 68, 1 for C, 2 for FORTRAN.
#[unsafe(export_name = "a68_writer")]
static WRITER: AtomicU8 = AtomicU8::new(ALGOL_68);
/// Whether foreign buffers may hold text that is older than any in ours.
static FOREIGN_PENDING: AtomicBool = AtomicBool::new(false);
static FORTRAN_PENDING: AtomicBool = AtomicBool::new(false);

#[unsafe(no_mangle)]
extern "C" fn a68_hand_over(language: u8) {
    let _guard = crate::parallel::lock();
    super::book::flush_books(ptr::null());
    // FORTRAN flushes C's standard output before it writes, but C knows nothing of FORTRAN's.
    if language == FORTRAN {
        FORTRAN_PENDING.store(true, Relaxed);
    } else if FORTRAN_PENDING.swap(false, Relaxed) {
        fortran_units::flush();
    }
    FOREIGN_PENDING.store(true, Relaxed);
    WRITER.store(language, Relaxed);
}

/// As when a callback returns to FORTRAN.
pub fn hand_over_to_fortran() {
    a68_hand_over(FORTRAN);
}

/// FORTRAN may write without a hand-over: when C calls it, or when another unit has written since its own.
pub fn note_fortran_output() {
    FORTRAN_PENDING.store(true, Relaxed);
    FOREIGN_PENDING.store(true, Relaxed);
}

/// Notes that our buffers are about to get text.
#[inline]
pub fn take_over() {
    WRITER.store(ALGOL_68, Relaxed);
}

/// Writes what foreign code has left in its buffers. It is due before each write of ours.
pub fn flush() {
    if !FOREIGN_PENDING.load(Relaxed) {
        return;
    }
    let has_fortran = FORTRAN_PENDING.load(Relaxed);
    // Until we write, foreign calls go on without a hand-over, so their buffers may fill again.
    if WRITER.load(Relaxed) == ALGOL_68 {
        FOREIGN_PENDING.store(false, Relaxed);
        FORTRAN_PENDING.store(false, Relaxed);
    }
    if has_fortran {
        fortran_units::flush();
    }
    flush_c_streams();
}

/// `fflush (NULL)` would also wait for the lock of a stream on which another unit is waiting for input.
fn flush_c_streams() {
    // SAFETY: the list is locked while it is walked, so its streams stay open.
    unsafe {
        _IO_list_lock();
        let mut place = _IO_iter_begin();
        while place != _IO_iter_end() {
            if __fpending(_IO_iter_file(place)) > 0 {
                libc::fflush(_IO_iter_file(place));
            }
            place = _IO_iter_next(place);
        }
        _IO_list_unlock();
    }
}

// glibc's list of open streams.
unsafe extern "C" {
    fn _IO_list_lock();
    fn _IO_list_unlock();
    fn _IO_iter_begin() -> *mut c_void;
    fn _IO_iter_end() -> *mut c_void;
    fn _IO_iter_next(place: *mut c_void) -> *mut c_void;
    fn _IO_iter_file(place: *mut c_void) -> *mut libc::FILE;
    fn __fpending(stream: *mut libc::FILE) -> usize;
}
