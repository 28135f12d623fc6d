//! The large stacks on which the program, and each unit of a parallel clause, are elaborated.
//!
//! A thread switches to such a stack instead of being created with it, so that a program without parallel
//! clauses has one thread, and the C library and the collector take no locks.
//! Needs: generated code probes frames that are larger than a page, so that none steps over the guard.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{io, ptr};

use crate::machine::PAGE;
use crate::{jump, settings};

/// Room for a signal handler to flush output and read the debugging information.
const SIGNAL_STACK: usize = 512 << 10;
/// Wide, because foreign code does not probe its frames.
const GUARD: usize = 16 << 20;
const LEAST: usize = 256 << 10;

/// From low addresses to high: the stack for signal handlers, the guard, and the stack itself.
pub struct Stack {
    mapping: *mut u8,
    guard: usize,
    bytes: usize,
}

// SAFETY: it owns its mapping, which no thread uses outside `run`.
unsafe impl Send for Stack {}

/// What `run` shares with the code on the other stack.
struct Visit<'a> {
    stack: &'a Stack,
    home: *const libc::ucontext_t,
    body: &'a dyn Fn(),
    last: &'a dyn Fn(),
}

thread_local! {
    static VISIT: Cell<*const Visit<'static>> = const { Cell::new(ptr::null()) };
}

/// The address space that all stacks take.
static MAPPED: AtomicUsize = AtomicUsize::new(0);

/// The size for each of so many new stacks. Under a limit on address space all stacks together take up to half,
/// and a share is left for clauses within these units.
pub fn bytes_for_units(count: usize) -> usize {
    let room = (settings::address_space() / 2).saturating_sub(MAPPED.load(Relaxed));
    let share = room / (count + 1);
    settings::stack_bytes(share.saturating_sub(SIGNAL_STACK + guard_for(share)))
}

fn guard_for(bytes: usize) -> usize {
    let is_limited = settings::address_space() != usize::MAX;
    if is_limited { (bytes / 8).clamp(LEAST, GUARD).next_multiple_of(PAGE) } else { GUARD }
}

impl Stack {
    pub fn new(bytes: usize) -> io::Result<Stack> {
        let bytes = bytes.clamp(LEAST, 1 << 44).next_multiple_of(PAGE);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_STACK;
        let guard = guard_for(bytes);
        let (whole, access) = (SIGNAL_STACK + guard + bytes, libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: this makes a fresh mapping, and protects a part of it.
        unsafe {
            let mapping = libc::mmap(ptr::null_mut(), whole, access, flags, -1, 0);
            if mapping == libc::MAP_FAILED {
                return Err(io::Error::last_os_error());
            }
            MAPPED.fetch_add(whole, Relaxed);
            let stack = Stack { mapping: mapping.cast(), guard, bytes };
            if libc::mprotect(mapping.add(SIGNAL_STACK), guard, libc::PROT_NONE) != 0 {
                return Err(io::Error::last_os_error());
            }
            Ok(stack)
        }
    }

    pub fn top(&self) -> *mut u8 {
        self.bottom().wrapping_add(self.bytes)
    }

    fn bottom(&self) -> *mut u8 {
        self.mapping.wrapping_add(SIGNAL_STACK + self.guard)
    }

    /// Runs `body` on this stack until it returns, jumps out or calls `leave`; then `last`, still there.
    pub fn run(&self, body: &dyn Fn(), last: &dyn Fn()) {
        let mut home = MaybeUninit::<libc::ucontext_t>::zeroed();
        let mut away = MaybeUninit::<libc::ucontext_t>::zeroed();
        let (home, away) = (home.as_mut_ptr(), away.as_mut_ptr());
        let visit = Visit { stack: self, home, body, last };
        let mut handlers = libc::stack_t { ss_sp: self.mapping.cast(), ss_flags: 0, ss_size: SIGNAL_STACK };
        VISIT.set(ptr::from_ref(&visit).cast());
        // SAFETY: both contexts and the mapping outlive the visit, and `arrive` comes home exactly once,
        // so that `swapcontext` returns like any other call.
        unsafe {
            libc::sigaltstack(&handlers, ptr::null_mut());
            libc::getcontext(away);
            (*away).uc_stack =
                libc::stack_t { ss_sp: self.bottom().cast(), ss_flags: 0, ss_size: self.bytes };
            libc::makecontext(away, arrive, 0);
            libc::swapcontext(home, away);
            handlers.ss_flags = libc::SS_DISABLE;
            libc::sigaltstack(&handlers, ptr::null_mut());
        }
        VISIT.set(ptr::null());
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        let whole = SIGNAL_STACK + self.guard + self.bytes;
        MAPPED.fetch_sub(whole, Relaxed);
        // SAFETY: the mapping is ours, and nothing runs on it.
        unsafe { libc::munmap(self.mapping.cast(), whole) };
    }
}

extern "C" fn arrive() {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            // SAFETY: every frame of the body has returned or been unwound.
            unsafe { leave() }
        }
    }
    // The catch makes the unwinder's search for a jump succeed, so that it runs the destructors on the
    // way. It is never reached, because the last of those goes home.
    let _ = catch_unwind(AssertUnwindSafe(|| {
        let _leave = Leave;
        // SAFETY: `run` is waiting, and keeps the visit alive.
        jump::at_root(unsafe { &*VISIT.get() }.body);
    }));
}

/// Ends the `run` that this thread is in, without unwinding.
///
/// # Safety
/// The thread is inside `run`, and its frames there hold no lock. What they own is leaked.
pub unsafe fn leave() -> ! {
    // SAFETY: `run` is waiting in `swapcontext`, and keeps the visit alive.
    unsafe {
        let visit = &*VISIT.get();
        (visit.last)();
        libc::setcontext(visit.home);
        libc::abort()
    }
}

/// Whether this thread elaborates the program, or a unit of it.
pub fn is_ours() -> bool {
    !VISIT.get().is_null()
}

/// The size of this thread's stack, if the address lies in its guard.
pub fn exhausted_by(address: usize) -> Option<usize> {
    // SAFETY: the visit is null, or kept alive by `run`.
    let stack = unsafe { VISIT.get().as_ref() }?.stack;
    (stack.bottom().addr() - stack.guard..stack.bottom().addr()).contains(&address).then_some(stack.bytes)
}
