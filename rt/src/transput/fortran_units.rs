//! Flushes libgfortran's standard units, which it buffers only if they are regular files.
//!
//! Promises: it never waits for a unit that a statement holds. If anything else could write meanwhile, such a unit
//! was flushed when the statement began.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::OnceLock;

use crate::foreign::{Hook, statements};

const OUTPUT: i32 = 6;
const ERROR: i32 = 0;

struct Library {
    flush: &'static Hook,
    buffered: Vec<i32>,
}

static LIBRARY: OnceLock<Library> = OnceLock::new();

/// The library too looks at the streams when the program starts.
pub fn start(flush: &'static Hook) {
    let units = [(OUTPUT, is_regular(io::stdout())), (ERROR, is_regular(io::stderr()))];
    let buffered = units.into_iter().filter_map(|(unit, is_buffered)| is_buffered.then_some(unit)).collect();
    LIBRARY.get_or_init(|| Library { flush, buffered });
}

pub fn flush() {
    for &unit in LIBRARY.get().into_iter().flat_map(|library| &library.buffered) {
        statements::if_free(Some(unit), || flush_if_buffered(unit));
    }
}

/// No statement may hold the unit.
pub fn flush_if_buffered(unit: i32) {
    if LIBRARY.get().is_some_and(|library| library.buffered.contains(&unit)) {
        flush_unit(Some(&unit));
    }
}

/// Flushes FORTRAN's files too.
pub fn flush_all() {
    statements::if_free(None, || flush_unit(None));
}

fn flush_unit(unit: Option<&i32>) {
    if let Some(library) = LIBRARY.get().filter(|library| library.flush.is_linked()) {
        // SAFETY: it takes the address of any unit's number, or null for all.
        unsafe { library.flush.call(unit.map_or(0, |unit| std::ptr::from_ref(unit).expose_provenance()), 0) };
    }
}

fn is_regular(stream: impl AsFd) -> bool {
    let found = stream.as_fd().try_clone_to_owned().and_then(|descriptor| File::from(descriptor).metadata());
    found.is_ok_and(|found| found.is_file())
}
