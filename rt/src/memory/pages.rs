//! Large objects, seen as pages of the operating system.
//!
//! Promises: a large pointer-free row costs memory only where the program touches it.

use crate::machine::PAGE;

/// From this size, asking the kernel costs little beside clearing.
const LARGE: usize = 256 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A row beyond this size may well be used sparsely, and each touch would then cost a whole huge page.
const LARGEST_DENSE: usize = 1 << 30;

/// Zeroes an object.
///
/// # Safety
/// The caller alone uses these bytes of the collected heap.
#[inline]
pub unsafe fn clear(object: *mut u8, bytes: usize) {
    // SAFETY: the caller's promise is all that either way needs.
    unsafe {
        if bytes < LARGE || !clear_lazily(object, bytes) {
            object.write_bytes(0, bytes);
        }
    }
}

/// Has the kernel zero the pages at their first use, unless they are in memory already: then writing
/// zeroes is cheaper than faulting them in again.
///
/// # Safety
/// As for `clear`.
unsafe fn clear_lazily(object: *mut u8, bytes: usize) -> bool {
    let head = object.align_offset(PAGE);
    let whole = (bytes - head) / PAGE * PAGE;
    let mut resident = 0;
    // SAFETY: all the ranges lie within the object; the heap is private anonymous memory, which reads
    // as zero after MADV_DONTNEED.
    unsafe {
        libc::mincore(object.add(head + whole / 2 / PAGE * PAGE).cast(), PAGE, &mut resident);
        if resident & 1 != 0 || libc::madvise(object.add(head).cast(), whole, libc::MADV_DONTNEED) != 0 {
            return false;
        }
        object.write_bytes(0, head);
        object.add(head + whole).write_bytes(0, bytes - head - whole);
    }
    true
}

/// Asks for huge pages under a large object, which saves page faults and misses in the TLB.
#[inline]
pub fn prefer_huge(object: *mut u8, bytes: usize) {
    if (2 * HUGE_PAGE..=LARGEST_DENSE).contains(&bytes) {
        let head = object.align_offset(HUGE_PAGE);
        let whole = (bytes - head) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: this advice changes no contents, and a refusal does no harm.
        unsafe { libc::madvise(object.wrapping_add(head).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::Site;
    use crate::memory::allocate_raw;

    #[test]
    fn clearing_reaches_both_ends_and_no_further() {
        let bytes = 3 * LARGE + 100;
        // SAFETY: the object is this test's alone, and every range lies within it.
        unsafe {
            let object = allocate_raw(Site::NOWHERE, bytes + 20);
            // The middle stays untouched, so that the lazy way is taken.
            object.write_bytes(1, LARGE);
            object.add(bytes + 20 - LARGE).write_bytes(1, LARGE);
            clear(object.add(10), bytes);
            let all = std::slice::from_raw_parts(object, bytes + 20);
            assert!(all[10..bytes + 10].iter().all(|&byte| byte == 0));
            assert_eq!((all[9], all[bytes + 10]), (1, 1));
        }
    }
}
