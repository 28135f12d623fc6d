//! Decides at run time whether an access invokes a module or shares an invocation, where objects are
//! compiled apart.
//!
//! A nest is a list of activators, innermost first, that never changes once it is made. A module is known
//! by the address of its code.

use std::ptr;

use crate::layout::{Routine, Site};
use crate::memory;

type Nest = Option<&'static Activator>;

#[derive(Clone, Copy)]
struct Activator {
    module: *const u8,
    frame: *mut u8,
    /// All that the invocation requires, directly or not.
    required: Nest,
    /// Only in the nest of the access clause that made the invocation.
    postlude: Routine,
    next: Nest,
}

fn activators(nest: Nest) -> impl Iterator<Item = &'static Activator> {
    std::iter::successors(nest, |activator| activator.next)
}

fn find(nest: Nest, module: *const u8) -> Nest {
    activators(nest).find(|activator| activator.module == module)
}

fn store(site: &Site, activator: Activator) -> Nest {
    // SAFETY: the object is initialized, never changes, and lives for as long as anything points to it.
    unsafe { memory::store(site, activator).as_ref() }
}

fn push(site: &Site, activator: &Activator, next: Nest) -> Nest {
    store(site, Activator { postlude: Routine::NONE, next, ..*activator })
}

/// The invocation of the module that is in the nest, or null.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_shared_frame(_: &Site, nest: Nest, module: *const u8) -> *mut u8 {
    find(nest, module).map_or(ptr::null_mut(), |activator| activator.frame)
}

/// `required`, with the invocation of `module` that is in `nest`, and all that this requires.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_require(site: &Site, required: Nest, nest: Nest, module: *const u8) -> Nest {
    let Some(activator) = find(nest, module).filter(|_| find(required, module).is_none()) else {
        return required;
    };
    push(site, activator, a68_join_nests(site, activator.required, required))
}

/// The nest of a fresh invocation and its requirements.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_activate(site: &Site, module: *const u8, frame: *mut u8, required: Nest) -> Nest {
    store(site, Activator { module, frame, required, postlude: Routine::NONE, next: required })
}

/// `outer`, with each invocation of `inner` in place of any other of its module.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_join_nests(site: &Site, inner: Nest, outer: Nest) -> Nest {
    let is_new =
        |activator: &&Activator| find(outer, activator.module).is_none_or(|old| old.frame != activator.frame);
    activators(inner).filter(is_new).fold(outer, |nest, activator| push(site, activator, nest))
}

/// The accessor's nest, once the prelude of a fresh invocation has been elaborated.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_invoked(
    site: &Site,
    nest: Nest,
    invocation: &Activator,
    postlude: &Routine,
) -> Nest {
    store(site, Activator { postlude: *postlude, next: nest, ..*invocation })
}

/// Elaborates the postludes of the invocations that `inner` has beyond `outer`, the last one first.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_revoke(site: &Site, inner: Nest, outer: Nest) {
    for activator in
        activators(inner).take_while(|&activator| !outer.is_some_and(|outer| ptr::eq(activator, outer)))
    {
        // SAFETY: `a68_invoked` put these activators here, each with a routine of mode PROC VOID.
        unsafe { activator.postlude.call::<()>(site) };
    }
}
