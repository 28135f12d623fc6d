//! The part of Boehm's collector (`gc.h`, `gc_mark.h`, version 8.2) that the runtime uses.

use std::ffi::{c_char, c_int, c_uint, c_void};

type Finalizer = unsafe extern "C" fn(object: *mut u8, data: *mut c_void);

pub const GC_EVENT_END: c_int = 5;

#[repr(C)]
pub struct StackBase(pub *mut u8);

#[link(name = "gc")]
unsafe extern "C" {
    pub fn GC_init();
    #[cfg(test)]
    pub fn GC_disable();
    pub fn GC_set_dont_precollect(value: c_int);
    pub fn GC_allow_register_threads();
    pub fn GC_set_all_interior_pointers(value: c_int);
    pub fn GC_set_free_space_divisor(value: usize);
    pub fn GC_set_min_bytes_allocd(bytes: usize);
    pub fn GC_set_max_heap_size(bytes: usize);
    pub fn GC_set_suspend_signal(signal: c_int);
    pub fn GC_set_thr_restart_signal(signal: c_int);
    pub fn GC_set_on_collection_event(notify: extern "C" fn(event: c_int));
    pub fn GC_get_heap_size() -> usize;
    pub fn GC_get_free_bytes() -> usize;
    pub fn GC_set_handle_fork(value: c_int);
    pub fn GC_start_performance_measurement();
    pub fn GC_set_max_retries(count: usize);
    pub fn GC_set_warn_proc(warn: unsafe extern "C" fn(*mut c_char, usize));
    pub fn GC_ignore_warn_proc(message: *mut c_char, argument: usize);
    pub fn GC_set_abort_func(abort: extern "C" fn(*const c_char));
    pub fn GC_register_has_static_roots_callback(
        filter: extern "C" fn(*const c_char, *mut c_void, usize) -> c_int,
    );
    pub fn GC_get_push_other_roots() -> Option<extern "C" fn()>;
    pub fn GC_set_push_other_roots(push: extern "C" fn());
    pub fn GC_push_all_eager(bottom: *mut c_void, top: *mut c_void);
    pub fn GC_do_blocking(work: extern "C" fn(*mut c_void) -> usize, data: *mut c_void) -> usize;
    pub fn GC_alloc_lock();
    pub fn GC_alloc_unlock();
    pub fn GC_set_stackbottom(thread: *mut c_void, base: *const StackBase);
    pub fn GC_register_my_thread(base: *const StackBase) -> c_int;
    pub fn GC_unregister_my_thread() -> c_int;
    pub fn GC_new_free_list() -> *mut c_void;
    pub fn GC_new_kind(lists: *mut c_void, descriptor: usize, add_size: c_int, clear: c_int) -> c_uint;
    pub fn GC_generic_malloc_many(bytes: usize, kind: c_int, list: *mut *mut u8);
    pub fn GC_malloc(bytes: usize) -> *mut u8;
    pub fn GC_malloc_atomic(bytes: usize) -> *mut u8;
    pub fn GC_malloc_uncollectable(bytes: usize) -> *mut u8;
    pub fn GC_free(object: *mut u8);
    pub fn GC_gcollect();
    pub fn GC_get_gc_no() -> usize;
    pub fn GC_register_finalizer_no_order(
        object: *mut u8,
        finalizer: Finalizer,
        data: *mut c_void,
        old_finalizer: *mut c_void,
        old_data: *mut c_void,
    );
}
