//! What a program may ask about its heap and its stack.

use std::ffi::{c_ulong, c_void};

use crate::layout::Site;
use crate::{memory, settings};

unsafe extern "C" {
    safe fn GC_get_total_bytes() -> usize;
    safe fn GC_get_bytes_since_gc() -> usize;
    fn GC_get_heap_size() -> usize;
    safe fn GC_get_memory_use() -> usize;
    safe fn GC_get_full_gc_total_time() -> c_ulong;
    safe fn GC_get_my_stackbottom(address: &mut usize) -> *mut c_void;
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_sweep_heap(_: &Site) {
    memory::collect();
}

/// A collection comes of itself when about as much has been generated as is alive; this one comes a little sooner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_sweep_heap_if_due(_: &Site) {
    const LEAST_BYTES: usize = 3 << 20;
    // SAFETY: it only reads a counter.
    let heap = unsafe { GC_get_heap_size() };
    if GC_get_bytes_since_gc() >= LEAST_BYTES.max(heap / 2) {
        memory::collect();
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_collections(_: &Site) -> i64 {
    memory::collections() as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_heap_in_use(_: &Site) -> i64 {
    GC_get_memory_use() as i64
}

/// About how many bytes the collector has recovered.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_garbage(_: &Site) -> i64 {
    GC_get_total_bytes().saturating_sub(GC_get_memory_use()) as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_collect_seconds(_: &Site) -> f64 {
    GC_get_full_gc_total_time() as f64 / 1e3
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_stack_size(_: &Site) -> i64 {
    settings::stack_bytes(usize::MAX) as i64
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_stack_in_use(_: &Site) -> i64 {
    let mut start = 0;
    GC_get_my_stackbottom(&mut start);
    start.saturating_sub((&raw const start).addr()) as i64
}
