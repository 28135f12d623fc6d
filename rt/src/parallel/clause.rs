//! The elaboration of a parallel clause.

use std::os::unix::thread::JoinHandleExt;
use std::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{hint, io, slice};

use super::unit::{self, Unit};
use super::{CLAUSES, lock, schedule};
use crate::error::fail;
use crate::foreign::statements;
use crate::jump::{self, Jump};
use crate::layout::{Routine, Site};
use crate::memory::collector;
use crate::stack::{self, Stack};
use crate::system::errno::{ERRNO, set_errno};
use crate::{numbers, signal};

/// The processor time that a unit gets before the next is started. Brief units then take their turns in
/// the order of the text, as in Genie, and long ones lose little.
const HEAD_START: Duration = Duration::from_micros(500);
/// A unit that sleeps, or waits for input, never uses up its head start.
const LONGEST_HEAD_START: Duration = Duration::from_millis(20);
/// The pause between attempts to catch a cancelled unit at a place where it can end.
const RETRY: Duration = Duration::from_micros(100);
/// A thread's first stack only serves to reach its large one.
const FIRST_STACK: usize = 64 << 10;

struct Clause {
    parent: Arc<Unit>,
    unfinished: AtomicUsize,
    /// The first jump out of a unit.
    jump: OnceLock<Jump>,
    stack_bytes: usize,
    /// The parent's, until a unit that has changed its own ends.
    errno: AtomicI32,
}

struct Child {
    unit: Arc<Unit>,
    thread: JoinHandle<()>,
}

/// # Safety
/// `routines` points at `count` values of PROC VOID.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_parallel(site: &'static Site, routines: *const Routine, count: usize) {
    if count == 0 {
        return;
    }
    collector::allow_threads();
    // Foreign code may have blocked them, and each unit's thread inherits this one's mask.
    signal::unblock();
    let jump = lock::released(|| {
        CLAUSES.fetch_add(1, SeqCst);
        // SAFETY: the caller promises the routines.
        let jump = elaborate(site, unsafe { slice::from_raw_parts(routines, count) });
        CLAUSES.fetch_sub(1, SeqCst);
        unit::end_if_cancelled();
        jump
    });
    // This keeps the environs alive while new threads are still unknown to the collector.
    hint::black_box(routines);
    if let Some(jump) = jump {
        jump.raise();
    }
}

fn elaborate(site: &'static Site, routines: &[Routine]) -> Option<Jump> {
    let clause = Arc::new(Clause {
        parent: unit::current(),
        unfinished: 0.into(),
        jump: OnceLock::new(),
        stack_bytes: stack::bytes_for_units(routines.len()),
        errno: ERRNO.get().into(),
    });
    let mut children = Vec::with_capacity(routines.len());
    for (index, routine) in routines.iter().enumerate() {
        if clause.is_cut_short() {
            break;
        }
        let child = start(site, &clause, *routine).unwrap_or_else(|error| {
            fail(
                site,
                format_args!("no thread can be made for unit {} of this parallel clause: {error}", index + 1),
            )
        });
        if index + 1 < routines.len() {
            give_head_start(&child);
        }
        children.push(child);
    }
    let mut schedule = schedule::locked();
    while clause.unfinished.load(SeqCst) != 0 && !clause.is_cut_short() {
        schedule = schedule::halt(schedule, &clause.parent);
    }
    for child in &children {
        child.unit.cancelled.store(true, SeqCst);
        schedule.resume(&child.unit);
    }
    drop(schedule);
    while clause.unfinished.load(SeqCst) != 0 {
        for child in children.iter().filter(|child| !child.unit.ended.load(SeqCst)) {
            unit::interrupt(child.thread.as_pthread_t());
        }
        thread::sleep(RETRY);
    }
    for child in children {
        // A panic ends the process, so there is nothing to learn from the outcome.
        let _ = child.thread.join();
    }
    set_errno(clause.errno.load(SeqCst));
    clause.jump.get().copied()
}

fn start(site: &'static Site, clause: &Arc<Clause>, routine: Routine) -> io::Result<Child> {
    struct Sent(Routine);
    // SAFETY: the parent keeps the environ alive, and sharing it is what the program asks for.
    unsafe impl Send for Sent {}

    let stack = Stack::new(clause.stack_bytes)?;
    let unit = Arc::<Unit>::default();
    clause.unfinished.fetch_add(1, SeqCst);
    schedule::locked().count_in();
    let (clause, own, routine, errno) = (clause.clone(), unit.clone(), Sent(routine), ERRNO.get());
    let thread = thread::Builder::new().stack_size(FIRST_STACK).spawn(move || {
        let routine = &routine;
        set_errno(errno);
        let body = || {
            collector::add_thread(stack.top());
            let schedule = schedule::locked();
            unit::adopt(own.clone());
            own.changed.notify_one();
            drop(schedule);
            // SAFETY: `a68_parallel` was promised a PROC VOID.
            unsafe { routine.0.call::<()>(site) }
        };
        stack.run(&body, &|| {
            statements::leave(usize::MAX, || {});
            collector::remove_thread();
        });
        numbers::free_thread_caches();
        if ERRNO.get() != errno {
            clause.errno.store(ERRNO.get(), SeqCst);
        }
        clause.finish(&own);
    })?;
    Ok(Child { unit, thread })
}

fn give_head_start(child: &Child) {
    let Child { unit, thread } = child;
    let schedule = unit.changed.wait_while(schedule::locked(), |_| !unit.started.load(SeqCst));
    let mut schedule = schedule.unwrap_or_else(PoisonError::into_inner);
    let (start, used_before) = (Instant::now(), processor_time(thread));
    while !unit.halted.load(SeqCst)
        && !unit.ended.load(SeqCst)
        && processor_time(thread) < used_before + HEAD_START
        && start.elapsed() < LONGEST_HEAD_START
    {
        schedule =
            unit.changed.wait_timeout(schedule, HEAD_START / 2).unwrap_or_else(PoisonError::into_inner).0;
    }
}

/// Zero if the thread has ended.
fn processor_time(thread: &JoinHandle<()>) -> Duration {
    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: the thread has not been joined, and both results are valid for writing.
    unsafe {
        if libc::pthread_getcpuclockid(thread.as_pthread_t(), &mut clock) == 0 {
            libc::clock_gettime(clock, &mut time);
        }
    }
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

impl Clause {
    fn is_cut_short(&self) -> bool {
        self.jump.get().is_some() || self.parent.cancelled.load(SeqCst)
    }

    fn finish(&self, unit: &Unit) {
        let mut schedule = schedule::locked();
        if let Some(jump) = jump::take_pending() {
            self.jump.get_or_init(|| jump);
        }
        unit.ended.store(true, SeqCst);
        if self.unfinished.fetch_sub(1, SeqCst) == 1 || self.is_cut_short() {
            schedule.resume(&self.parent);
        }
        schedule.count_out(unit);
    }
}
