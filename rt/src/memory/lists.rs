//! Each thread's lists of small scanned objects, which generated code pops without a call.
//!
//! Entry `n` of the thread-local `a68_free_lists` holds objects of `n * 16` bytes, linked by their first
//! word and otherwise zero. They are of a kind of our own: Boehm's usual kind pads each object with a
//! byte and does not scan its last word, which would double the size of a node of two pointers.

use std::cell::UnsafeCell;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::{boehm, collector, exhausted, prepare};
use crate::layout::Site;
use crate::machine::{FREE_LISTS, free_lists};

const GRANULE: usize = 16;
pub const LARGEST: usize = (FREE_LISTS - 1) * GRANULE;

static KIND: AtomicI32 = AtomicI32::new(0);
static PUSH_STACKS: OnceLock<Option<extern "C" fn()>> = OnceLock::new();
static THREADS: Threads = Threads(UnsafeCell::new(Vec::new()));

/// The lists of every thread, since the collector does not scan thread-local storage.
struct Threads(UnsafeCell<Vec<*mut *mut u8>>);

// SAFETY: it is touched only under the collector's own lock.
unsafe impl Sync for Threads {}

/// A zeroed object of at most `LARGEST` bytes.
#[inline]
pub fn take(site: &Site, bytes: usize) -> *mut u8 {
    let granules = bytes.div_ceil(GRANULE).max(1);
    // SAFETY: the index is within this thread's lists, which only it changes.
    unsafe {
        let list = free_lists().add(granules);
        if (*list).is_null() { a68_refill(site, granules) } else { pop(list) }
    }
}

/// Refills the empty list of objects of `granules * 16` bytes, and takes one.
#[unsafe(no_mangle)]
#[cold]
extern "C-unwind" fn a68_refill(site: &Site, granules: usize) -> *mut u8 {
    prepare();
    let bytes = granules.max(1) * GRANULE;
    // SAFETY: the index is within this thread's lists, and the collector links what it puts there.
    unsafe {
        let list = free_lists().add(granules);
        boehm::GC_generic_malloc_many(bytes, KIND.load(Relaxed), list);
        if (*list).is_null() {
            exhausted(site, bytes);
        }
        let object = pop(list);
        if collector::is_forced() {
            // Every allocation must come here to be counted.
            *list = ptr::null_mut();
        }
        object
    }
}

/// # Safety
/// `list` is one of this thread's lists, and is not empty.
#[inline]
unsafe fn pop(list: *mut *mut u8) -> *mut u8 {
    // SAFETY: the first word of each object on a list is the next object.
    unsafe {
        let object = *list;
        *list = object.cast::<*mut u8>().replace(ptr::null_mut());
        object
    }
}

pub fn start() {
    // SAFETY: the collector has been started. A descriptor of 0 plus the size says "scan every word".
    unsafe {
        KIND.store(boehm::GC_new_kind(boehm::GC_new_free_list(), 0, 1, 1) as i32, Relaxed);
        PUSH_STACKS.get_or_init(|| boehm::GC_get_push_other_roots());
        boehm::GC_set_push_other_roots(push_roots);
    }
    add_thread();
}

pub fn add_thread() {
    with_threads(|threads| threads.push(free_lists()));
}

pub fn remove_thread() {
    with_threads(|threads| threads.retain(|&lists| lists != free_lists()));
}

fn with_threads(change: impl FnOnce(&mut Vec<*mut *mut u8>)) {
    // SAFETY: the collector's lock keeps out other changes, and collections.
    unsafe {
        boehm::GC_alloc_lock();
        change(&mut *THREADS.0.get());
        boehm::GC_alloc_unlock();
    }
}

extern "C" fn push_roots() {
    // SAFETY: the collector calls this under its lock, and a thread is removed before it ends.
    unsafe {
        for &lists in &*THREADS.0.get() {
            boehm::GC_push_all_eager(lists.cast(), lists.add(FREE_LISTS).cast());
        }
    }
    if let Some(Some(push_stacks)) = PUSH_STACKS.get() {
        push_stacks();
    }
}
