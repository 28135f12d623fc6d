//! Which units are halted and on what, so that a deadlock is seen the moment it forms.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::unit::Unit;

pub struct Schedule {
    /// The units that are neither halted nor ended.
    running: usize,
    /// By the address of each semaphore, or another key, the units that wait for it, longest first.
    queues: BTreeMap<usize, VecDeque<Arc<Unit>>>,
}

pub type Locked = MutexGuard<'static, Schedule>;

static SCHEDULE: Mutex<Schedule> = Mutex::new(Schedule { running: 1, queues: BTreeMap::new() });

pub fn locked() -> Locked {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Halts this thread's unit until another resumes it.
pub fn halt(mut schedule: Locked, unit: &Unit) -> Locked {
    unit.halted.store(true, SeqCst);
    schedule.count_out(unit);
    unit.resumed.wait_while(schedule, |_| unit.halted.load(SeqCst)).unwrap_or_else(PoisonError::into_inner)
}

impl Schedule {
    pub fn count_in(&mut self) {
        self.running += 1;
    }

    /// Notes that a unit has halted or ended. If it was the last that ran, a waiting one reports that.
    pub fn count_out(&mut self, unit: &Unit) {
        unit.changed.notify_one();
        self.running -= 1;
        if self.running == 0
            && let Some(waiter) = self.queues.values().flatten().next().cloned()
        {
            waiter.deadlocked.store(true, SeqCst);
            self.resume(&waiter);
        }
    }

    pub fn resume(&mut self, unit: &Unit) {
        if unit.halted.swap(false, SeqCst) {
            self.running += 1;
            unit.resumed.notify_one();
        }
    }

    pub fn enqueue(&mut self, semaphore: usize, unit: &Arc<Unit>) {
        self.queues.entry(semaphore).or_default().push_back(unit.clone());
    }

    pub fn dequeue(&mut self, semaphore: usize, unit: &Arc<Unit>) {
        if let Some(queue) = self.queues.get_mut(&semaphore) {
            if let Some(place) = queue.iter().position(|waiter| Arc::ptr_eq(waiter, unit)) {
                queue.remove(place);
            }
            if queue.is_empty() {
                self.queues.remove(&semaphore);
            }
        }
    }

    pub fn resume_all(&mut self, key: usize) {
        for waiter in self.queues.get(&key).cloned().into_iter().flatten() {
            self.resume(&waiter);
        }
    }

    /// Resumes the unit that has been halted longest on a semaphore.
    pub fn resume_one(&mut self, semaphore: usize) {
        let mut queue = self.queues.get(&semaphore).into_iter().flatten();
        if let Some(waiter) = queue.find(|waiter| waiter.halted.load(SeqCst)).cloned() {
            self.resume(&waiter);
        }
    }
}
