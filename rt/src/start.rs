//! The start and the normal end of a compiled program.

use std::ffi::{c_char, c_int};

use crate::error::fail;
use crate::layout::Site;
use crate::memory::collector;
use crate::stack::Stack;
use crate::{exit, jump, settings, signal};

/// Elaborates the program on a large stack. The arguments reach the runtime through `std::env`.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_main(_: c_int, _: *const *const c_char, program: extern "C-unwind" fn()) -> c_int {
    std::panic::set_hook(Box::new(|panic| {
        let what = panic.payload_as_str().unwrap_or("panic");
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        fail(Site::NOWHERE, format_args!("a fault in a68llvm's own runtime, at {place}: {what}"))
    }));
    exit::watch_foreign_exits();
    signal::unblock();
    signal::report_crashes();
    let stack = Stack::new(settings::stack_bytes(usize::MAX))
        .unwrap_or_else(|error| fail(Site::NOWHERE, format_args!("there is no room for the stack: {error}")));
    let elaborate = || {
        collector::start(stack.top());
        crate::pragmats::obey();
        program();
    };
    // The process ends on the large stack, which is the only one that the collector knows.
    stack.run(&elaborate, &|| match jump::take_pending() {
        Some(jump) => jump.fail(),
        None => exit::exit(0),
    });
    0
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_stop(_: &Site) -> ! {
    exit::exit(0)
}
