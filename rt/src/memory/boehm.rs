//! The part of Boehm's collector (`gc.h`, `gc_mark.h`, version 8) that the runtime uses.

use std::ffi::{c_int, c_void};

type Finalizer = unsafe extern "C" fn(object: *mut u8, data: *mut c_void);

#[link(name = "gc")]
unsafe extern "C" {
    pub fn GC_init();
    pub fn GC_disable();
    pub fn GC_set_dont_precollect(value: c_int);
    pub fn GC_allow_register_threads();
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
