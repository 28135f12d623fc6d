//! Puts off the signals that stop a process, so that temporary files can be removed first.

use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// While one of these lives, a signal to stop is only noted. It takes effect when the last is dropped.
pub struct PostponedSignals([libc::sighandler_t; STOPS.len()]);

const STOPS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// Whether a postponed signal is waiting, so that work should be given up.
pub fn is_interrupted() -> bool {
    RECEIVED.load(SeqCst) != 0
}

impl PostponedSignals {
    pub fn new() -> PostponedSignals {
        extern "C" fn note(signal: c_int) {
            RECEIVED.store(signal, SeqCst);
        }
        // SAFETY: the handler only stores to an atomic. A signal that was ignored stays so.
        PostponedSignals(STOPS.map(|signal| unsafe {
            let before = libc::signal(signal, note as *const () as libc::sighandler_t);
            if before == libc::SIG_IGN {
                libc::signal(signal, before);
            }
            before
        }))
    }
}

impl Drop for PostponedSignals {
    fn drop(&mut self) {
        // SAFETY: these are the handlers that were in place before.
        unsafe {
            for (signal, handler) in STOPS.into_iter().zip(self.0) {
                libc::signal(signal, handler);
            }
            if is_interrupted() {
                libc::raise(RECEIVED.load(SeqCst));
            }
        }
    }
}
