//! SEMA, with LEVEL, DOWN and UP.
//!
//! Promises: DOWN and UP take no lock unless a unit has to wait.

use std::ptr;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::SeqCst};

use super::{lock, schedule, unit};
use crate::error::fail;
use crate::layout::Site;
use crate::memory;

#[repr(C)]
struct Semaphore {
    level: AtomicI64,
    /// A unit counts itself here before its last look at the level, and UP looks here after raising the
    /// level, so one of the two sees the other.
    waiting: AtomicUsize,
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_new_semaphore(site: &Site, result: &mut *mut Semaphore, level: i64) {
    *result = memory::store(site, Semaphore { level: level.into(), waiting: 0.into() });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_semaphore_level(site: &Site, semaphore: Option<&Semaphore>) -> i64 {
    given(site, semaphore).level.load(SeqCst)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_semaphore_down(site: &Site, semaphore: Option<&Semaphore>) {
    let semaphore = given(site, semaphore);
    if !semaphore.try_down() {
        lock::released(|| semaphore.wait(site));
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_semaphore_up(site: &Site, semaphore: Option<&Semaphore>) {
    let semaphore = given(site, semaphore);
    let Ok(before) = semaphore.level.fetch_update(SeqCst, SeqCst, |level| level.checked_add(1)) else {
        fail(site, format_args!("UP of a semaphore whose level is {} already", i64::MAX))
    };
    if before >= 0 && semaphore.waiting.load(SeqCst) != 0 {
        schedule::locked().resume_one(semaphore.key());
    }
}

fn given<'a>(site: &Site, semaphore: Option<&'a Semaphore>) -> &'a Semaphore {
    semaphore
        .unwrap_or_else(|| fail(site, format_args!("the semaphore has no value; give it one with LEVEL")))
}

impl Semaphore {
    fn key(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    fn try_down(&self) -> bool {
        self.level.fetch_update(SeqCst, SeqCst, |level| (level > 0).then(|| level - 1)).is_ok()
    }

    fn wait(&self, site: &Site) {
        let unit = unit::current();
        let mut schedule = schedule::locked();
        self.waiting.fetch_add(1, SeqCst);
        schedule.enqueue(self.key(), &unit);
        while !unit.cancelled.load(SeqCst) && !self.try_down() {
            if unit.deadlocked.load(SeqCst) {
                let level = self.level.load(SeqCst);
                let message = "no unit is left to raise it";
                fail(
                    site,
                    format_args!("deadlock: DOWN waits for a semaphore of level {level}, and {message}"),
                );
            }
            schedule = schedule::halt(schedule, &unit);
        }
        schedule.dequeue(self.key(), &unit);
        self.waiting.fetch_sub(1, SeqCst);
        // An UP may have been meant for this unit although it was cancelled.
        if self.level.load(SeqCst) > 0 {
            schedule.resume_one(self.key());
        }
        drop((schedule, unit));
        unit::end_if_cancelled();
    }
}
