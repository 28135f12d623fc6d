//! What happens when foreign code calls one of the library routines that `rt/hooks.S` lists.
//!
//! Promises: the real routine gets the same arguments, and its result and `errno` reach the caller. Threads that
//! foreign code has started are not watched.

use std::ffi::{CStr, c_char, c_int};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::statements;
use crate::error::fail;
use crate::layout::Site;
use crate::memory::collector;
use crate::{machine, parallel, stack, transput};

const INPUT: i32 = 5;
const OUTPUT: i32 = 6;
/// Among the flags of an OPEN and of an INQUIRE.
const HAS_NEWUNIT: u32 = 1 << 23;
const HAS_FILE: u32 = 1 << 14;

pub type Arguments = [usize; 7];
type Routine = unsafe extern "C-unwind" fn(usize, usize, usize, usize, usize, usize, usize) -> usize;

#[repr(C)]
pub struct Hook {
    /// The real routine, or 0 until it has been looked up.
    address: AtomicUsize,
    name: *const c_char,
    kind: Kind,
    /// What ends the statement that a `Transfer` starts.
    partner: Option<&'static Hook>,
}

// SAFETY: the name is a constant.
unsafe impl Sync for Hook {}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
#[expect(dead_code, reason = "hooks.S makes them")]
enum Kind {
    /// Starts a READ or a WRITE.
    Transfer,
    TransferDone,
    /// Calls the program's own routine for the transput of a derived type.
    Derived,
    OnUnit,
    /// These name no unit if they have NEWUNIT or FILE, respectively.
    Open,
    Inquire,
    /// Takes the address of a unit's number, which has so many bytes, or null for all units.
    Numbered4,
    Numbered8,
    /// Its third argument is a unit's number.
    NumberedThird,
    OnInput,
    OnOutput,
    OnAllUnits,
    Abort,
    Wait,
    Unwatched,
}

/// # Safety
/// The arguments are those that the hook's routine was called with.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_hooked(
    hook: &'static Hook,
    arguments: &Arguments,
    caller: usize,
    runtime_end: usize,
) -> usize {
    let routine = hook.routine();
    let [a, b, c, d, e, f, g] = *arguments;
    // SAFETY: they are the routine's own arguments, and it ignores those that it does not have.
    let call = || unsafe { routine(a, b, c, d, e, f, g) };
    if !stack::is_ours() || (machine::runtime_start()..runtime_end).contains(&caller) {
        return call();
    }
    // SAFETY: each kind says what its first argument points to.
    unsafe {
        let has_flag = |flag| at::<u32>(a).is_some_and(|flags| flags & flag != 0);
        match (hook.kind, hook.partner) {
            (Kind::Transfer, Some(finish)) => statements::begin(a, finish, call),
            (Kind::TransferDone, _) => statements::end(a, call),
            (Kind::Derived, _) => statements::delegate(a, call),
            (Kind::Open, _) if has_flag(HAS_NEWUNIT) => call(),
            (Kind::Inquire, _) if has_flag(HAS_FILE) => call(),
            (Kind::OnUnit | Kind::Open | Kind::Inquire, _) => {
                statements::when_free(Some(statements::unit_of(a)), call)
            }
            (Kind::Numbered4, _) => statements::when_free(at::<i32>(a).copied(), call),
            (Kind::Numbered8, _) => statements::when_free(at::<i64>(a).map(|&unit| unit as i32), call),
            (Kind::NumberedThird, _) => statements::when_free(Some(c as i32), call),
            (Kind::OnInput, _) => statements::when_free(Some(INPUT), call),
            (Kind::OnOutput, _) => statements::when_free(Some(OUTPUT), call),
            (Kind::OnAllUnits, _) => statements::when_free(None, call),
            // The library's own would take the signal's handler away, and with it our output and the place.
            (Kind::Abort, _) => {
                transput::fortran_units::flush_all();
                libc::abort()
            }
            (Kind::Wait, _) if parallel::is_running() => collector::undisturbed(call),
            _ => call(),
        }
    }
}

/// # Safety
/// The address is 0, or that of a `T`.
unsafe fn at<'a, T>(address: usize) -> Option<&'a T> {
    // SAFETY: the caller promises it.
    unsafe { ptr::with_exposed_provenance::<T>(address).as_ref() }
}

/// Looks the routines up now, since some are called by signal handlers, which must not.
///
/// # Safety
/// Hooks lie from `first` up to `end`.
#[unsafe(no_mangle)]
unsafe extern "C" fn a68_start_hooks(first: *const Hook, end: *const Hook) {
    // SAFETY: the caller promises them.
    let hooks = unsafe { std::slice::from_raw_parts(first, end.offset_from_unsigned(first)) };
    hooks.iter().for_each(|hook| _ = hook.find());
}

/// Does what FORTRAN's own main program would.
#[unsafe(no_mangle)]
extern "C" fn a68_start_fortran(count: c_int, list: usize, set_arguments: &Hook, flush: &'static Hook) {
    transput::fortran_units::start(flush);
    if set_arguments.is_linked() {
        // SAFETY: it takes what `main` does.
        unsafe { set_arguments.call(count as usize, list) };
    }
}

impl Hook {
    pub fn is_linked(&self) -> bool {
        self.find().is_some()
    }

    /// Calls the real routine.
    ///
    /// # Safety
    /// It takes these arguments, or only the first.
    pub unsafe fn call(&self, first: usize, second: usize) {
        // SAFETY: the caller promises it.
        unsafe { self.routine()(first, second, 0, 0, 0, 0, 0) };
    }

    fn find(&self) -> Option<Routine> {
        self.look_up(libc::RTLD_NEXT)
    }

    fn routine(&self) -> Routine {
        // The linker leaves libgfortran out if nothing but hooked routines is wanted of it.
        let load = || {
            // SAFETY: the name ends in NUL.
            let library =
                unsafe { libc::dlopen(c"libgfortran.so.5".as_ptr(), libc::RTLD_LAZY | libc::RTLD_GLOBAL) };
            if library.is_null() { None } else { self.look_up(library) }
        };
        self.find().or_else(load).unwrap_or_else(|| {
            // SAFETY: the name ends in NUL.
            let name = unsafe { CStr::from_ptr(self.name) }.to_string_lossy();
            fail(Site::NOWHERE, format_args!("foreign code calls `{name}`, which no library has"))
        })
    }

    fn look_up(&self, library: *mut libc::c_void) -> Option<Routine> {
        if self.address.load(Relaxed) == 0 {
            // SAFETY: the name ends in NUL.
            self.address.fetch_max(unsafe { libc::dlsym(library, self.name) }.expose_provenance(), Relaxed);
        }
        // SAFETY: it is 0, or the address of a routine.
        unsafe { std::mem::transmute::<usize, Option<Routine>>(self.address.load(Relaxed)) }
    }
}
