//! Jumps out of routines, as exceptions of the system's table-driven unwinder.
//!
//! A routine with a label that can be jumped to from further in has a landing pad (`catch ptr null`,
//! personality `a68_personality`), which calls `a68_land`. Code that never jumps pays nothing.
//! Promises: the search stops at the nearest pad, so the cost is in proportion to the frames that are left.
//! Rust and C++ frames on the way run their destructors; C and FORTRAN frames need only unwind tables.
//! A READ or WRITE of FORTRAN that is left is finished during the search, while its frame is still whole.

use std::cell::{Cell, UnsafeCell};
use std::ffi::{c_int, c_void};

use gimli::{DwEhPe, EndianSlice, NativeEndian, Reader, constants};

use crate::error::fail;
use crate::foreign::statements;
use crate::layout::Site;
use crate::transput::foreign;

pub const DEAD_LABEL: &str = "the range of the label that is jumped to has ended";

/// Tells our exceptions from those of other languages.
const CLASS: u64 = u64::from_be_bytes(*b"A68LJUMP");

#[derive(Clone, Copy)]
pub struct Jump {
    site: &'static Site,
    /// Identifies one elaboration of the routine that has the label.
    frame: usize,
    label: u32,
}

/// `_Unwind_Exception`.
#[repr(C, align(16))]
struct Exception {
    class: u64,
    cleanup: usize,
    private: [usize; 6],
}

// No destructor jumps, so a thread has at most one jump under way.
thread_local! {
    static PENDING: Cell<Option<Jump>> = const { Cell::new(None) };
    static EXCEPTION: UnsafeCell<Exception> =
        const { UnsafeCell::new(Exception { class: CLASS, cleanup: 0, private: [0; 6] }) };
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_jump(site: &'static Site, frame: *const u8, label: u32) -> ! {
    Jump { site, frame: frame.addr(), label }.raise()
}

/// The label, if the pending jump is for `frame`; otherwise unwinds further.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_land(_: &Site, frame: *const u8) -> u32 {
    let jump = take_pending().expect("only a jump enters a landing pad");
    if jump.frame == frame.addr() { jump.label } else { jump.raise() }
}

/// The jump that has unwound this thread, if any.
pub fn take_pending() -> Option<Jump> {
    PENDING.take()
}

impl Jump {
    #[inline(always)]
    pub fn raise(self) -> ! {
        PENDING.set(Some(self));
        // SAFETY: the exception outlives the unwinding, and no other is under way on this thread.
        unsafe { _Unwind_RaiseException(EXCEPTION.with(UnsafeCell::get)) };
        fail(self.site, format_args!("this jump would leave foreign code that has no unwind tables"))
    }

    /// Reports a jump that found no frame of its own.
    pub fn fail(self) -> ! {
        fail(self.site, format_args!("{DEAD_LABEL}"))
    }
}

const SEARCH_PHASE: c_int = 1;
const HANDLER_FOUND: c_int = 6;
const INSTALL_CONTEXT: c_int = 7;
const CONTINUE_UNWIND: c_int = 8;

/// # Safety
/// Only the unwinder calls this.
#[unsafe(no_mangle)]
unsafe extern "C" fn a68_personality(
    _version: c_int,
    actions: c_int,
    class: u64,
    exception: *mut Exception,
    context: *mut c_void,
) -> c_int {
    // SAFETY: the context is the unwinder's, for a frame whose table LLVM wrote.
    unsafe {
        let table = _Unwind_GetLanguageSpecificData(context);
        if class != CLASS || table.is_null() {
            return CONTINUE_UNWIND;
        }
        let start = _Unwind_GetRegionStart(context);
        let call = _Unwind_GetIP(context) - 1 - start;
        let Ok(Some(pad)) = landing_pad(table, call as u64) else { return CONTINUE_UNWIND };
        if actions & SEARCH_PHASE != 0 {
            statements::leave(_Unwind_GetCFA(context), foreign::hand_over_to_fortran);
            return HANDLER_FOUND;
        }
        _Unwind_SetGR(context, 0, exception.addr());
        _Unwind_SetGR(context, 1, 1);
        _Unwind_SetIP(context, start + pad as usize);
        INSTALL_CONTEXT
    }
}

/// Calls the outermost routine of a thread, in a frame that sees each jump which finds no pad.
pub fn at_root(body: &dyn Fn()) {
    extern "C-unwind" fn call(body: &&dyn Fn()) {
        body();
    }
    // SAFETY: it calls `call` with its first argument.
    unsafe { a68_root_frame((&raw const body).cast(), call as *const ()) }
}

// 0x1b: the personality's address is relative, in four bytes.
std::arch::global_asm!(
    ".pushsection .text.a68_root_frame, \"ax\", @progbits",
    ".globl a68_root_frame",
    "a68_root_frame:",
    ".cfi_startproc",
    ".cfi_personality 0x1b, {personality}",
    "push rax",
    ".cfi_adjust_cfa_offset 8",
    "call rsi",
    "pop rax",
    ".cfi_adjust_cfa_offset -8",
    "ret",
    ".cfi_endproc",
    ".popsection",
    personality = sym root_personality,
);

extern "C" fn root_personality(_version: c_int, actions: c_int, class: u64) -> c_int {
    if class == CLASS && actions & SEARCH_PHASE != 0 {
        statements::leave(usize::MAX, foreign::hand_over_to_fortran);
    }
    CONTINUE_UNWIND
}

/// The pad for the call at an offset in a routine, from the routine's table of call sites.
///
/// # Safety
/// `table` is the routine's language-specific data area, as LLVM writes it.
unsafe fn landing_pad(table: *const u8, call: u64) -> gimli::Result<Option<u64>> {
    // SAFETY: the caller promises a table, and each read below stays within it.
    let bytes = |at: usize, count: usize| unsafe { std::slice::from_raw_parts(table.add(at), count) };
    let number = |at: &mut usize| {
        let length = (1..).find(|length| bytes(*at, *length)[length - 1] < 0x80).unwrap_or(1);
        *at += length;
        EndianSlice::new(bytes(*at - length, length), NativeEndian).read_uleb128()
    };
    // Pads are relative to the routine's start, so the first byte is always "omitted".
    let mut at = 2;
    if DwEhPe(bytes(1, 1)[0]) != constants::DW_EH_PE_omit {
        number(&mut at)?;
    }
    let in_words = DwEhPe(bytes(at, 1)[0]) == constants::DW_EH_PE_udata4;
    at += 1;
    let length = number(&mut at)? as usize;
    let mut sites = EndianSlice::new(bytes(at, length), NativeEndian);
    while !sites.is_empty() {
        let mut field = || if in_words { sites.read_u32().map(u64::from) } else { sites.read_uleb128() };
        let (first, length, pad) = (field()?, field()?, field()?);
        sites.read_uleb128()?;
        if (first..first + length).contains(&call) {
            return Ok((pad != 0).then_some(pad));
        }
    }
    Ok(None)
}

unsafe extern "C-unwind" {
    fn a68_root_frame(argument: *const (), routine: *const ());
    fn _Unwind_RaiseException(exception: *mut Exception) -> c_int;
}

unsafe extern "C" {
    fn _Unwind_GetLanguageSpecificData(context: *mut c_void) -> *const u8;
    fn _Unwind_GetRegionStart(context: *mut c_void) -> usize;
    fn _Unwind_GetCFA(context: *mut c_void) -> usize;
    fn _Unwind_GetIP(context: *mut c_void) -> usize;
    fn _Unwind_SetGR(context: *mut c_void, register: c_int, value: usize);
    fn _Unwind_SetIP(context: *mut c_void, address: usize);
}
