//! Turns an exhausted stack into a run-time error, and saves the output of a program that crashes.
//!
//! The handler does more than POSIX allows, since the process is ending anyway. Should it hang or
//! crash on a lock or a heap that was in use, a last resort still gives the message and the status.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::{mem, ptr};

use crate::memory::collector;
use crate::{error, exit, parallel, stack};

pub type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Seconds for the report, after which the last resort takes over.
const PATIENCE: u32 = 10;

const CRASHES: [c_int; 5] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGABRT];

/// The signal that is being reported.
static CRASH: AtomicI32 = AtomicI32::new(0);

pub fn report_crashes() {
    for signal in CRASHES {
        install(signal, crashed, libc::SA_ONSTACK | libc::SA_NODEFER);
    }
}

/// Lets through the signals that the runtime relies on. A mask is inherited from whatever started the program.
pub fn unblock() {
    unblock_these(CRASHES.into_iter().chain([parallel::CANCEL, collector::SUSPEND, collector::RESTART]));
}

fn unblock_these(signals: impl IntoIterator<Item = c_int>) {
    // SAFETY: zeroes are an empty set, and only this thread's mask changes.
    unsafe {
        let mut set = mem::zeroed();
        signals.into_iter().for_each(|signal| _ = libc::sigaddset(&mut set, signal));
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
    }
}

/// Calls `handler` unless the program has ended within `PATIENCE`.
fn limit_time(handler: Handler) {
    install(libc::SIGALRM, handler, libc::SA_ONSTACK);
    unblock_these([libc::SIGALRM]);
    // SAFETY: it only sets a timer.
    unsafe { libc::alarm(PATIENCE) };
}

pub fn install(signal: c_int, handler: Handler, flags: c_int) {
    // SAFETY: zeroes are a valid `sigaction` with an empty mask, and the handler has the form of SA_SIGINFO.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = flags | libc::SA_SIGINFO;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn crashed(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes valid details, and these calls only change this thread's signals.
    let address = unsafe {
        // A collection by another thread must not find this one on its signal stack.
        let mut others = mem::zeroed();
        libc::sigfillset(&mut others);
        for wanted in [signal, libc::SIGALRM, libc::SIGINT, libc::SIGTERM, libc::SIGPIPE] {
            libc::sigdelset(&mut others, wanted);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &others, ptr::null_mut());
        (*details).si_addr().addr()
    };
    if let Some(bytes) = stack::exhausted_by(address).filter(|_| signal != libc::SIGABRT) {
        exit::claim();
        for signal in [libc::SIGSEGV, libc::SIGABRT] {
            install(signal, last_resort, libc::SA_ONSTACK);
        }
        // Before the timer starts: the reader of a pipe may take its time.
        exit::flush();
        limit_time(last_resort);
        error::report_here(format_args!("the stack of {} MiB is exhausted", bytes.div_ceil(1 << 20)));
        exit::exit(1);
    }
    CRASH.store(signal, Relaxed);
    // SAFETY: a second crash is to end the process at once.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
    exit::flush();
    // The C library may have aborted with its heap locked, and the backtrace needs the heap.
    limit_time(die);
    error::report_here(format_args!("{}, in unchecked or foreign code", describe(signal)));
    die(signal, details, ptr::null_mut());
}

extern "C" fn die(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: with the default action restored, the signal ends the process as it would have.
    unsafe { libc::raise(CRASH.load(Relaxed)) };
}

fn describe(signal: c_int) -> &'static str {
    match signal {
        libc::SIGFPE => "an arithmetic trap",
        libc::SIGABRT => "a call of `abort`",
        libc::SIGILL => "an illegal instruction",
        _ => "an invalid access to memory",
    }
}

extern "C" fn last_resort(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    let message = "run-time error: the stack is exhausted\n";
    // SAFETY: both calls are allowed in a signal handler.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1)
    }
}
