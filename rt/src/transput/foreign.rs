//! Keeps the output of ALGOL 68, C and FORTRAN in order, though each has buffers of its own.
//!
//! Needs: before a foreign call, and when a callback returns to foreign code, generated code calls
//! `a68_hand_over` unless `a68_writer` already names that language.
//! Promises: a run of calls in one language costs one load and one branch each.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::{io, ptr};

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
        flush_fortran();
    }
    FOREIGN_PENDING.store(true, Relaxed);
    WRITER.store(language, Relaxed);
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
    if FORTRAN_PENDING.load(Relaxed) {
        flush_fortran();
    }
    // SAFETY: a null stream stands for all of them.
    unsafe { libc::fflush(ptr::null_mut()) };
    // Until we write, foreign calls go on without a hand-over, so their buffers may fill again.
    if WRITER.load(Relaxed) == ALGOL_68 {
        FOREIGN_PENDING.store(false, Relaxed);
        FORTRAN_PENDING.store(false, Relaxed);
    }
}

/// libgfortran buffers a standard unit only if it is a regular file. Others are left alone, since flushing
/// waits for a unit that is in use, as it is if a callback runs inside an output statement.
fn flush_fortran() {
    type Flush = unsafe extern "C" fn(unit: &i32);
    static BUFFERED: OnceLock<Vec<(Flush, i32)>> = OnceLock::new();
    let buffered = BUFFERED.get_or_init(|| {
        // SAFETY: the name ends in NUL; libgfortran's routine has this signature, and null means it is absent.
        let flush = unsafe {
            let routine = libc::dlsym(libc::RTLD_DEFAULT, c"_gfortran_flush_i4".as_ptr());
            std::mem::transmute::<*mut libc::c_void, Option<Flush>>(routine)
        };
        let units = [(6, is_regular(io::stdout())), (0, is_regular(io::stderr()))];
        units
            .into_iter()
            .filter_map(|(unit, is_buffered)| Some((flush.filter(|_| is_buffered)?, unit)))
            .collect()
    });
    for (flush, unit) in buffered {
        // SAFETY: it takes the number of any unit.
        unsafe { flush(unit) };
    }
}

fn is_regular(stream: impl AsFd) -> bool {
    let found = stream.as_fd().try_clone_to_owned().and_then(|descriptor| File::from(descriptor).metadata());
    found.is_ok_and(|found| found.is_file())
}
