//! Turns an exhausted stack into a run-time error, and saves the output of a program that crashes.
//!
//! The handler does more than POSIX allows, since the process is ending anyway. Should it hang or
//! crash on a lock or a heap that was in use, a last resort still gives the message and the status.

use std::ffi::{c_int, c_void};
use std::{mem, ptr};

use crate::{error, exit, stack};

pub type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// Seconds for the report, after which the last resort takes over.
const PATIENCE: u32 = 10;

pub fn report_crashes() {
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL] {
        install(signal, crashed, libc::SA_ONSTACK | libc::SA_NODEFER);
    }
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
    if let Some(bytes) = stack::exhausted_by(address) {
        exit::claim();
        for signal in [libc::SIGALRM, libc::SIGSEGV, libc::SIGABRT] {
            install(signal, last_resort, libc::SA_ONSTACK);
        }
        // Before the timer starts: the reader of a pipe may take its time.
        exit::flush();
        // SAFETY: it only sets a timer.
        unsafe { libc::alarm(PATIENCE) };
        error::report_here(format_args!("the stack of {} MiB is exhausted", bytes.div_ceil(1 << 20)));
        exit::exit(1);
    }
    // SAFETY: with the default action restored, the signal ends the process as it would have.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        error::report_here(format_args!("{}, in unchecked or foreign code", describe(signal)));
        libc::raise(signal);
    }
}

fn describe(signal: c_int) -> &'static str {
    match signal {
        libc::SIGFPE => "an arithmetic trap",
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
