//! The READ and WRITE statements of FORTRAN that are under way.
//!
//! libgfortran locks a unit from the start of such a statement to its end, and in between the program may run:
//! in `PRINT *, F(X)`, `F` may be a callback that writes, jumps, waits or calls FORTRAN again. The library would
//! wait for ever for such a lock, and cannot be asked about it. So each statement is listed here first.
//!
//! Promises: no thread of the program waits within the library for a unit that a statement holds. It waits here, where
//! a deadlock is seen and a jump out of its parallel clause can end it. A statement that is left early is finished.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::callback::has_callbacks;
use super::hooks::Hook;
use crate::error::fail;
use crate::layout::Site;
use crate::parallel;
use crate::transput::{foreign, fortran_units};

/// Until its statement has started, an internal unit has one of these in place of a number.
const INTERNAL: [i32; 2] = [-1, -2];

#[derive(Clone, Copy)]
struct Statement {
    thread: libc::pthread_t,
    /// The address of the library's block of parameters, which lies in the frame of the FORTRAN routine.
    parameters: usize,
    unit: i32,
    finish: &'static Hook,
    /// The library may be in a routine for a derived type, whose statements share the unit and its lock.
    delegates: bool,
}

/// Those of each thread are in the order of their starts.
static STATEMENTS: Mutex<Vec<Statement>> = Mutex::new(Vec::new());
static PROGRAM_ENDS: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_IN_LIST: Cell<bool> = const { Cell::new(false) };
    static ENDS_PROGRAM: Cell<bool> = const { Cell::new(false) };
}

/// # Safety
/// `parameters` is the address of a statement's parameters, which start with its flags and its unit.
pub unsafe fn unit_of(parameters: usize) -> i32 {
    // SAFETY: the caller promises it.
    unsafe { *ptr::with_exposed_provenance::<i32>(parameters).add(1) }
}

/// # Safety
/// As for `unit_of`; `start` starts the statement, and `finish` would end it.
pub unsafe fn begin(parameters: usize, finish: &'static Hook, start: impl FnOnce() -> usize) -> usize {
    // SAFETY: the caller promises it.
    let unit = || unsafe { unit_of(parameters) };
    if parallel::is_running() && with_list(|list| !list.iter().any(Statement::is_own)) == Some(true) {
        parallel::end_if_cancelled();
        while PROGRAM_ENDS.load(Relaxed) && !ENDS_PROGRAM.get() {
            std::thread::sleep(Duration::MAX);
        }
    }
    let statement = Statement { thread: this_thread(), parameters, unit: unit(), finish, delegates: false };
    wait_for(Some(statement.unit), |list| {
        // Until the statement ends the unit cannot be flushed, and by then others may have written.
        if (has_callbacks() || parallel::is_running())
            && !list.iter().any(|other| other.unit == statement.unit)
        {
            fortran_units::flush_if_buffered(statement.unit);
        }
        list.push(statement);
    });
    let result = start();
    if unit() != statement.unit {
        change(parameters, |statement| statement.unit = unit());
    }
    result
}

pub fn end(parameters: usize, finish: impl FnOnce() -> usize) -> usize {
    // A namelist is transput now.
    change(parameters, |statement| statement.delegates = true);
    let result = finish();
    with_list(|list| list.retain(|statement| statement.parameters != parameters));
    foreign::note_fortran_output();
    parallel::wake_all(key());
    result
}

pub fn delegate(parameters: usize, transfer: impl FnOnce() -> usize) -> usize {
    change(parameters, |statement| statement.delegates = true);
    let result = transfer();
    change(parameters, |statement| statement.delegates = false);
    result
}

/// Runs a routine that locks a unit, or all of them, and calls nothing of the program's.
pub fn when_free(unit: Option<i32>, routine: impl FnOnce() -> usize) -> usize {
    wait_for(unit, |_| {});
    routine()
}

/// Does `work` unless a statement holds the unit, or any unit. None starts meanwhile.
pub fn if_free(unit: Option<i32>, work: impl FnOnce()) {
    with_list(|list| {
        if !list.iter().any(|statement| statement.holds(unit)) {
            work();
        }
    });
}

/// Whether this thread has a statement that `leave` could not finish.
pub fn is_in_library() -> bool {
    with_list(|list| list.iter().any(|statement| statement.is_own() && statement.delegates)) != Some(false)
}

/// Finishes this thread's statements whose frames lie below `frame`, as if their lists ended here. The frames must be
/// whole still. `before` is called if there is any.
pub fn leave(frame: usize, before: fn()) {
    let innermost = |list: &mut Vec<Statement>| {
        list.iter()
            .rfind(|statement| statement.is_own())
            .filter(|statement| statement.parameters < frame)
            .copied()
    };
    while let Some(Some(Statement { parameters, finish, delegates, .. })) = with_list(innermost) {
        if delegates {
            fail(Site::NOWHERE, format_args!("a jump cannot leave FORTRAN's transput of a derived type"));
        }
        before();
        end(parameters, || {
            // SAFETY: the statement has been started, and the library is not in the middle of an item.
            unsafe { finish.call(parameters, 0) };
            0
        });
    }
}

/// At the exit the library closes its units without a lock. So other threads start no more statements, and get
/// about a second to end those that they have.
pub fn wind_up() {
    ENDS_PROGRAM.set(true);
    PROGRAM_ENDS.store(true, Relaxed);
    for _ in 0..1000 {
        if with_list(|list| list.iter().all(Statement::is_own)) != Some(false) {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Waits until the unit, or every unit, is free for this thread, and calls `then` before another can take it.
fn wait_for(unit: Option<i32>, mut then: impl FnMut(&mut Vec<Statement>)) {
    let mut is_recursive = false;
    let mut is_settled = || {
        let settle = |list: &mut Vec<Statement>| {
            match list.iter().rfind(|statement| statement.holds(unit)) {
                Some(holder) if !holder.is_own() => return false,
                Some(holder) if !holder.delegates => is_recursive = true,
                _ => then(list),
            }
            true
        };
        with_list(settle).unwrap_or(true)
    };
    let is_deadlocked = !is_settled() && !parallel::wait_until(key(), is_settled);
    if is_recursive || is_deadlocked {
        let what = unit.map_or("all its units".into(), |unit| format!("unit {unit}"));
        let why = match is_recursive {
            true => "while it is in the middle of a READ or WRITE there",
            false => "and the READ or WRITE that is under way there cannot go on: a deadlock",
        };
        fail(Site::NOWHERE, format_args!("FORTRAN needs {what} {why}"));
    }
}

fn change(parameters: usize, change: impl FnOnce(&mut Statement)) {
    with_list(|list| list.iter_mut().rfind(|statement| statement.parameters == parameters).map(change));
}

/// None if this thread has the list already, as when its stack is exhausted in here.
fn with_list<T>(work: impl FnOnce(&mut Vec<Statement>) -> T) -> Option<T> {
    if IS_IN_LIST.replace(true) {
        return None;
    }
    let result = work(&mut STATEMENTS.lock().unwrap_or_else(PoisonError::into_inner));
    IS_IN_LIST.set(false);
    Some(result)
}

fn key() -> usize {
    (&raw const STATEMENTS).addr()
}

fn this_thread() -> libc::pthread_t {
    // SAFETY: it only identifies the thread.
    unsafe { libc::pthread_self() }
}

impl Statement {
    fn is_own(&self) -> bool {
        self.thread == this_thread()
    }

    fn holds(&self, unit: Option<i32>) -> bool {
        unit.is_none_or(|unit| unit == self.unit && !INTERNAL.contains(&unit))
    }
}
