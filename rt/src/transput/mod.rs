//! Transput: files, formatless, formatted and binary transput, and the conversion of numbers.
//!
//! Needs: `frontend/prelude/transput.a68` declares the entry points.
//! Promises: the layout is that of Algol 68 Genie; `docs/transput.md` lists where it is not.

mod binary;
mod book;
mod channel;
mod conversion;
mod file;
mod fixed_row;
pub(crate) mod foreign;
mod format;
pub(crate) mod fortran_units;
mod genie;
mod get;
mod opening;
mod position;
mod put;
mod scratch;
mod straighten;

pub use position::{a68_end_last_line, echo};

/// Writes all buffered output, as is due before the program starts a process or waits.
pub fn flush_all() {
    let _guard = crate::parallel::lock();
    book::flush_books(std::ptr::null());
    foreign::flush();
}
