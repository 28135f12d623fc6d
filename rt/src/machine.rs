//! What the runtime knows of the processor and of the executable's layout.

use std::arch::{asm, global_asm};
use std::ffi::c_void;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
compile_error!("the runtime supports only x86-64 Linux; port rt/src/machine.rs");

pub const PAGE: usize = 4096;
pub const FREE_LISTS: usize = 17;

// Stable Rust cannot export a thread-local. `rt/prelink.ld` puts the marker before all the runtime's code.
global_asm!(
    ".pushsection .tbss.a68_free_lists, \"awT\", @nobits",
    ".balign 8",
    ".globl a68_free_lists",
    ".type a68_free_lists, @object",
    ".size a68_free_lists, {bytes}",
    "a68_free_lists: .zero {bytes}",
    ".popsection",
    ".pushsection .text.a68_runtime_start, \"ax\", @progbits",
    ".globl a68_runtime_start",
    "a68_runtime_start: int3",
    ".popsection",
    bytes = const FREE_LISTS * 8,
);

/// The first of this thread's `FREE_LISTS` lists.
#[inline]
pub fn free_lists() -> *mut *mut u8 {
    let lists;
    // SAFETY: this is the ABI's sequence for the address of an executable's thread-local.
    unsafe {
        asm!(
            "mov {0}, qword ptr fs:[0]",
            "add {0}, qword ptr [rip + a68_free_lists@GOTTPOFF]",
            out(reg) lists,
            options(nostack, pure, nomem),
        );
    }
    lists
}

/// Whether an instruction belongs to the program, rather than to the runtime or a shared library.
/// The driver links the program's objects after the C start-up code and before the runtime.
pub fn is_in_program(address: usize) -> bool {
    unsafe extern "C" {
        fn _start();
    }
    (_start as *const () as usize..runtime_start()).contains(&address)
}

pub fn runtime_start() -> usize {
    unsafe extern "C" {
        fn a68_runtime_start();
    }
    a68_runtime_start as *const () as usize
}

/// The instruction at which a signal came.
///
/// # Safety
/// `context` is the third argument of a signal handler.
pub unsafe fn interrupted_at(context: *mut c_void) -> usize {
    // SAFETY: the kernel passes a `ucontext_t`.
    unsafe { (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs[libc::REG_RIP as usize] as usize }
}
