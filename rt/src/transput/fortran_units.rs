//! Flushes libgfortran's standard units, which it buffers only if they are regular files.
//!
//! A flush waits for a unit that is in use, and in a callback the user may be this very thread, as in
//! `PRINT *, F(X)`. The library cannot be asked, so there another thread tries, and is not waited for long.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;
use std::{io, thread};

use crate::foreign::is_callback_lent;

type Flush = unsafe extern "C" fn(unit: &i32);

/// A flush that takes longer is taken to wait for this thread. Callbacks then flush no more.
const PATIENCE: Duration = Duration::from_millis(500);

static BUFFERED: LazyLock<Vec<(Flush, i32)>> = LazyLock::new(|| {
    // SAFETY: the name ends in NUL; libgfortran's routine has this signature, and null means it is absent.
    let flush = unsafe {
        let routine = libc::dlsym(libc::RTLD_DEFAULT, c"_gfortran_flush_i4".as_ptr());
        std::mem::transmute::<*mut libc::c_void, Option<Flush>>(routine)
    };
    let units = [(6, is_regular(io::stdout())), (0, is_regular(io::stderr()))];
    units.into_iter().filter_map(|(unit, is_buffered)| Some((flush.filter(|_| is_buffered)?, unit))).collect()
});

static DEPUTY: Mutex<Option<Deputy>> = Mutex::new(None);

pub fn flush() {
    if BUFFERED.is_empty() {
        return;
    }
    let mut deputy = DEPUTY.lock().unwrap_or_else(PoisonError::into_inner);
    if is_callback_lent() {
        return deputy.get_or_insert_with(Deputy::start).flush();
    }
    // The library closes its units at the exit without a lock, so a late flush must be over by then.
    if let Some(Deputy { requests: None, answers }) = &*deputy {
        _ = answers.recv_timeout(PATIENCE);
    }
    flush_here();
}

fn flush_here() {
    for (flush, unit) in BUFFERED.iter() {
        // SAFETY: it takes the number of any unit.
        unsafe { flush(unit) };
    }
}

struct Deputy {
    /// None once it has been too slow.
    requests: Option<Sender<()>>,
    answers: Receiver<()>,
}

impl Deputy {
    fn start() -> Deputy {
        let ((requests, requested), (answer, answers)) = (channel(), channel());
        let serve = move || {
            for () in requested {
                flush_here();
                _ = answer.send(());
            }
        };
        Deputy { requests: thread::Builder::new().spawn(serve).ok().map(|_| requests), answers }
    }

    fn flush(&mut self) {
        self.requests
            .take_if(|requests| requests.send(()).is_err() || self.answers.recv_timeout(PATIENCE).is_err());
    }
}

fn is_regular(stream: impl AsFd) -> bool {
    let found = stream.as_fd().try_clone_to_owned().and_then(|descriptor| File::from(descriptor).metadata());
    found.is_ok_and(|found| found.is_file())
}
