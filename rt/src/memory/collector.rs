//! Starts and tunes the collector, and tells it of threads.
//!
//! Promises: the heap stays within about twice what is reachable, plus a few megabytes.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{boehm, lists};
use crate::error::fail;
use crate::layout::Site;
use crate::settings;
use crate::system::errno::{c_errno, set_c_errno};

/// The least that is allocated between collections: the first while little is live, so as to stay in the
/// caches, and up to the second as marking gets dearer. Past that, Boehm's own rule doubles the heap.
const BETWEEN_COLLECTIONS: (usize, usize) = (4 << 20, 8 << 20);

/// Debuggers pass these on silently, and the usual SIGXCPU belongs to `ulimit -t`.
pub const SUSPEND: c_int = libc::SIGVTALRM;
pub const RESTART: c_int = libc::SIGIO;

/// A collection is forced at every so many allocations; never if 0.
static FORCED_EVERY: AtomicUsize = AtomicUsize::new(0);
static FORCED_LIMIT: AtomicUsize = AtomicUsize::new(0);

/// Starts the collector on the first thread, whose frames all lie below `stack_top`.
pub fn start(stack_top: *mut u8) {
    FORCED_EVERY.store(settings::collect_every(), Relaxed);
    FORCED_LIMIT.store(settings::collect_limit(), Relaxed);
    // SAFETY: this is the only thread, and each setting is made at the time that `gc.h` asks for.
    unsafe {
        boehm::GC_set_stackbottom(ptr::null_mut(), &boehm::StackBase(stack_top));
        boehm::GC_set_all_interior_pointers(1);
        boehm::GC_set_dont_precollect(1);
        boehm::GC_set_free_space_divisor(2);
        boehm::GC_set_min_bytes_allocd(BETWEEN_COLLECTIONS.0);
        boehm::GC_set_on_collection_event(pace);
        boehm::GC_set_max_retries(1);
        boehm::GC_set_handle_fork(1);
        boehm::GC_set_suspend_signal(SUSPEND);
        boehm::GC_set_thr_restart_signal(RESTART);
        boehm::GC_start_performance_measurement();
        boehm::GC_register_has_static_roots_callback(is_the_executable);
        boehm::GC_init();
        boehm::GC_set_max_heap_size(settings::heap_bytes());
        boehm::GC_set_warn_proc(boehm::GC_ignore_warn_proc);
        boehm::GC_set_abort_func(give_up);
    }
    lists::start();
}

/// Must come, on a known thread, before the first `add_thread`.
pub fn allow_threads() {
    static ALLOWED: Once = Once::new();
    // SAFETY: the collector has been started, and knows this thread.
    ALLOWED.call_once(|| unsafe { boehm::GC_allow_register_threads() });
}

/// Makes this thread known; its frames all lie below `stack_top`.
pub fn add_thread(stack_top: *mut u8) {
    // SAFETY: `allow_threads` has run, and `remove_thread` comes before the thread leaves that stack.
    unsafe { boehm::GC_register_my_thread(&boehm::StackBase(stack_top)) };
    lists::add_thread();
}

/// After this the thread must not touch the collected heap.
pub fn remove_thread() {
    lists::remove_thread();
    // SAFETY: `add_thread` registered this thread.
    unsafe { boehm::GC_unregister_my_thread() };
}

/// Calls a routine of the C library that a signal would cut short. A collection meanwhile sends this thread none.
///
/// # Safety
/// The collector knows this thread, and `wait` moves no pointer to the collected heap.
pub unsafe fn undisturbed<F: Fn() -> usize>(wait: F) -> usize {
    thread_local! {
        static IS_WAITING: Cell<bool> = const { Cell::new(false) };
    }
    extern "C" fn call<F: Fn() -> usize>(data: *mut c_void) -> usize {
        // SAFETY: this is the pair that was passed below.
        let (wait, errno) = unsafe { &mut *data.cast::<(F, i32)>() };
        set_c_errno(*errno);
        let result = wait();
        *errno = c_errno();
        result
    }
    // A signal's handler may wait too.
    if IS_WAITING.replace(true) {
        return wait();
    }
    let mut data = (wait, c_errno());
    // SAFETY: the caller's promise is the collector's condition.
    let result = unsafe { boehm::GC_do_blocking(call::<F>, (&raw mut data).cast()) };
    IS_WAITING.set(false);
    set_c_errno(data.1);
    result
}

#[inline]
pub(super) fn is_forced() -> bool {
    FORCED_EVERY.load(Relaxed) != 0
}

#[inline]
pub(super) fn collect_if_forced() {
    if is_forced() {
        count_allocation();
    }
}

#[cold]
fn count_allocation() {
    static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
    let (count, every) = (ALLOCATIONS.fetch_add(1, Relaxed), FORCED_EVERY.load(Relaxed).max(1));
    if count / every >= FORCED_LIMIT.load(Relaxed) {
        FORCED_EVERY.store(0, Relaxed);
    } else if count.is_multiple_of(every) {
        // SAFETY: the collector has been started.
        unsafe { boehm::GC_gcollect() };
    }
}

extern "C" fn pace(event: c_int) {
    if event == boehm::GC_EVENT_END {
        // SAFETY: the collector holds its lock here, and these three take none.
        unsafe {
            let live = boehm::GC_get_heap_size() - boehm::GC_get_free_bytes();
            boehm::GC_set_min_bytes_allocd(
                live.saturating_mul(4).clamp(BETWEEN_COLLECTIONS.0, BETWEEN_COLLECTIONS.1),
            );
        }
    }
}

/// Shared libraries hold none of our pointers, and some, like BLAS, have huge static data.
extern "C" fn is_the_executable(library: *const c_char, _: *mut c_void, _: usize) -> c_int {
    // SAFETY: the name comes from the dynamic loader, which ends it in NUL; the executable's is empty.
    c_int::from(library.is_null() || unsafe { *library } == 0)
}

/// The collector gives up when it cannot get memory for its own tables.
extern "C" fn give_up(reason: *const c_char) {
    // SAFETY: the collector passes null or a constant that ends in NUL.
    let reason = if reason.is_null() { c"" } else { unsafe { CStr::from_ptr(reason) } };
    fail(Site::NOWHERE, format_args!("the heap cannot be managed: {}", reason.to_string_lossy()));
}

/// Unit tests run on threads that the collector does not know, so there the heap only ever grows.
#[cfg(test)]
pub(super) fn start_for_tests() {
    static STARTED: Once = Once::new();
    // SAFETY: no other thread is in the collector before this has finished.
    STARTED.call_once(|| unsafe {
        boehm::GC_set_dont_precollect(1);
        boehm::GC_init();
        boehm::GC_disable();
        boehm::GC_allow_register_threads();
    });
}
