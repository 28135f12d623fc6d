//! Waits for something other than a semaphore, in such a way that a deadlock is seen and a jump can end the unit.

use std::sync::atomic::Ordering::SeqCst;

use super::{lock, schedule, unit};

/// Halts this unit until `is_ready`, which is tried again at each `wake_all` of the key. False if no unit is left
/// that could make it so.
pub fn wait_until(key: usize, mut is_ready: impl FnMut() -> bool) -> bool {
    lock::released(|| {
        let unit = unit::current();
        let mut schedule = schedule::locked();
        schedule.enqueue(key, &unit);
        while !unit.cancelled.load(SeqCst) && !is_ready() {
            if unit.deadlocked.load(SeqCst) {
                return false;
            }
            schedule = schedule::halt(schedule, &unit);
        }
        schedule.dequeue(key, &unit);
        drop((schedule, unit));
        unit::end_if_cancelled();
        true
    })
}

pub fn wake_all(key: usize) {
    if super::is_running() {
        schedule::locked().resume_all(key);
    }
}
