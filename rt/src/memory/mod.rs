//! The collected heap.
//!
//! The collector is conservative. It sees stacks, registers, statics, scanned objects and `Root`s; it does
//! not see into a `Box`, a `Vec` or a thread-local. A pointer to any byte of an object keeps it alive.
//! Scanned objects have no spare byte, so a pointer just past the end does not.
//! Promises: every object is 16-aligned and distinct, even for 0 bytes; an exhausted heap is a run-time error.

mod boehm;
pub(crate) mod collector;
mod lists;
mod pages;

use std::ffi::c_void;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};

use crate::error::fail;
use crate::layout::Site;

/// Zeroed storage that may hold pointers.
#[inline]
pub fn allocate(site: &Site, bytes: usize) -> *mut u8 {
    // The threads of unit tests have no lists that the collector knows of.
    if bytes <= lists::LARGEST && !cfg!(test) {
        lists::take(site, bytes)
    } else {
        allocate_large(site, bytes)
    }
}

/// Zeroed storage that holds no pointers.
#[inline]
pub fn allocate_plain(site: &Site, bytes: usize) -> *mut u8 {
    let object = allocate_raw(site, bytes);
    // SAFETY: the object is fresh and has at least `bytes` bytes.
    unsafe { pages::clear(object, bytes) };
    object
}

/// Storage that holds no pointers, with any contents.
#[inline]
pub fn allocate_raw(site: &Site, bytes: usize) -> *mut u8 {
    prepare();
    // SAFETY: the collector has been started.
    let object = granted(site, bytes, unsafe { boehm::GC_malloc_atomic(bytes) });
    pages::prefer_huge(object, bytes);
    object
}

fn allocate_large(site: &Site, bytes: usize) -> *mut u8 {
    prepare();
    // SAFETY: the collector has been started.
    granted(site, bytes, unsafe { boehm::GC_malloc(bytes) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_allocate(site: &Site, bytes: usize) -> *mut u8 {
    allocate(site, bytes)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_allocate_plain(site: &Site, bytes: usize) -> *mut u8 {
    allocate_plain(site, bytes)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_allocate_raw(site: &Site, bytes: usize) -> *mut u8 {
    allocate_raw(site, bytes)
}

/// Gives back an object that is known to be dead, so that its storage is used again at once.
///
/// # Safety
/// `object` is null or the start of an object, and nothing uses it again.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_release(object: *mut u8) {
    // SAFETY: the caller's promise is the collector's condition.
    unsafe { boehm::GC_free(object) }
}

/// Moves a value into a scanned object. It is never dropped.
pub fn store<T>(site: &Site, value: T) -> *mut T {
    const { assert!(align_of::<T>() <= 16) };
    let object = allocate(site, size_of::<T>()).cast::<T>();
    // SAFETY: the object is fresh, large enough and aligned.
    unsafe { object.write(value) };
    object
}

/// Moves a value into a scanned object, and drops it some time after the object becomes unreachable, inside
/// a later allocation on any thread. Its destructor must not use the collected heap or take a lock.
pub fn store_dropping<T>(site: &Site, value: T) -> *mut T {
    unsafe extern "C" fn finalize<T>(object: *mut u8, _: *mut c_void) {
        // SAFETY: the collector calls this once, for the object that was given a `T` below.
        unsafe { object.cast::<T>().drop_in_place() }
    }
    let object = store(site, value);
    let nothing = ptr::null_mut();
    // SAFETY: `object` is the start of a collected object.
    unsafe { boehm::GC_register_finalizer_no_order(object.cast(), finalize::<T>, nothing, nothing, nothing) };
    object
}

/// Collects now, and drops what `store_dropping` left unreachable.
pub fn collect() {
    prepare();
    // SAFETY: the collector has been started.
    unsafe { boehm::GC_gcollect() };
}

/// How many collections there have been.
pub fn collections() -> usize {
    // SAFETY: it only reads a counter.
    unsafe { boehm::GC_get_gc_no() }
}

/// Like a `Box`, but the collector sees the pointers that lie directly in the value.
pub struct Root<T>(NonNull<T>);

impl<T> Root<T> {
    pub fn new(site: &Site, value: T) -> Self {
        const { assert!(align_of::<T>() <= 16) };
        prepare();
        // SAFETY: the collector has been started; `granted` refuses null; the object is fresh and fits a `T`.
        unsafe {
            let object =
                granted(site, size_of::<T>(), boehm::GC_malloc_uncollectable(size_of::<T>())).cast::<T>();
            object.write(value);
            Root(NonNull::new_unchecked(object))
        }
    }
}

impl<T> Deref for Root<T> {
    type Target = T;
    fn deref(&self) -> &T {
        // SAFETY: the root owns an initialized value until it is dropped.
        unsafe { self.0.as_ref() }
    }
}

impl<T> DerefMut for Root<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the root owns an initialized value until it is dropped.
        unsafe { self.0.as_mut() }
    }
}

impl<T> Drop for Root<T> {
    fn drop(&mut self) {
        // SAFETY: the root owns the value and its object, and nothing uses either again.
        unsafe {
            self.0.drop_in_place();
            boehm::GC_free(self.0.as_ptr().cast());
        }
    }
}

#[inline]
fn granted(site: &Site, bytes: usize, object: *mut u8) -> *mut u8 {
    if object.is_null() {
        exhausted(site, bytes);
    }
    object
}

#[cold]
fn exhausted(site: &Site, bytes: usize) -> ! {
    fail(site, format_args!("the heap is exhausted: no room for {bytes} more bytes"))
}

/// Comes before each request to the collector.
#[inline]
fn prepare() {
    #[cfg(test)]
    collector::start_for_tests();
    collector::collect_if_forced();
}

/// The runtime's own vectors and strings. Rust would abort when they cannot grow.
#[cfg(not(test))]
mod uncollected {
    use std::alloc::{GlobalAlloc, Layout, System};

    use super::{Site, granted};

    #[global_allocator]
    static ALLOCATOR: Checked = Checked;

    struct Checked;

    // SAFETY: every request goes to the system's allocator unchanged, and a refusal ends the process.
    unsafe impl GlobalAlloc for Checked {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller keeps the same contract.
            granted(Site::NOWHERE, layout.size(), unsafe { System.alloc(layout) })
        }

        unsafe fn dealloc(&self, object: *mut u8, layout: Layout) {
            // SAFETY: the caller keeps the same contract.
            unsafe { System.dealloc(object, layout) }
        }

        unsafe fn realloc(&self, object: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
            // SAFETY: the caller keeps the same contract.
            granted(Site::NOWHERE, bytes, unsafe { System.realloc(object, layout, bytes) })
        }
    }
}
