//! The program's `errno`. Each unit of a parallel clause has its own.
//!
//! C's is also set by calls that the program knows nothing of, so the two are made the same only where C is entered or left.

use std::cell::Cell;
use std::io;

use crate::layout::Site;

thread_local! {
    pub static ERRNO: Cell<i32> = const { Cell::new(0) };
}

/// The value of a system call that succeeded; one that failed sets the program's `errno`.
pub fn noting_errno<T>(outcome: io::Result<T>) -> Option<T> {
    outcome.inspect_err(note_error).ok()
}

pub fn note_error(error: &io::Error) {
    set_errno(error.raw_os_error().unwrap_or(libc::EINVAL));
}

/// Sets C's too, since a zero there would be taken for the program's wish.
pub fn set_errno(code: i32) {
    ERRNO.set(code);
    set_c_errno(code);
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_errno(_: &Site) -> i64 {
    ERRNO.get().into()
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_reset_errno(_: &Site) {
    ERRNO.set(0);
}

/// Comes before C runs. A zero stays, since the program may have put it there through `__errno_location`.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_give_errno(_: &Site) {
    if c_errno() != 0 {
        set_c_errno(ERRNO.get());
    }
}

/// Comes after it.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_take_errno(_: &Site) {
    ERRNO.set(c_errno());
}

pub fn c_errno() -> i32 {
    // SAFETY: it is this thread's own variable.
    unsafe { *libc::__errno_location() }
}

pub fn set_c_errno(code: i32) {
    // SAFETY: it is this thread's own variable.
    unsafe { *libc::__errno_location() = code };
}
