//! A buffer for the characters of one value, whose storage is used again and again.

use std::cell::Cell;
use std::mem;
use std::ops::{Deref, DerefMut};

/// Storage beyond this is given back.
const KEPT_CAPACITY: usize = 1 << 20;

thread_local! {
    static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

pub struct Scratch(Vec<u8>);

impl Scratch {
    /// An empty buffer. One that is taken while another is in use, as by an event routine, starts afresh.
    #[inline]
    pub fn take() -> Scratch {
        Scratch(SPARE.take())
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() <= KEPT_CAPACITY {
            self.0.clear();
            SPARE.set(mem::take(&mut self.0));
        }
    }
}

impl Deref for Scratch {
    type Target = Vec<u8>;
    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for Scratch {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}
