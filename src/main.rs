//! The `a68llvm` command: all that the compiler prints, writes and runs.
//!
//! Promises: the status is 0 when done, 1 for faults in the input, and 2 for wrong usage.

mod arguments;
mod cache;
mod commands;
mod job;
mod link;
mod report;
mod system;

use std::process::ExitCode;
use std::thread;

use commands::obey;
use frontend::diagnostic::Diagnostic;
use report::Reporter;

/// The stages recurse over the program's nesting, which the parser limits. This is only address space.
const STACK: usize = 1 << 30;
const LEAST_STACK: usize = 32 << 20;
/// As in `rustc`.
const INTERNAL_FAULT: u8 = 101;

/// It replaces `malloc` for LLVM too, whose threads would otherwise spend a quarter of their time there.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let command = arguments::parse();
    let reporter = Reporter::new(command.message_format());
    report_panics(&reporter);
    thread::scope(|scope| {
        let mut stack = STACK.min(address_space() / 4).max(LEAST_STACK);
        let compiler = loop {
            match thread::Builder::new().stack_size(stack).spawn_scoped(scope, || obey(&command, &reporter)) {
                Ok(compiler) => break compiler,
                Err(_) if stack > LEAST_STACK => stack /= 2,
                Err(error) => {
                    reporter.fail(Diagnostic::error(format!(
                        "there is no room for the compiler's stack: {error}"
                    )));
                    return ExitCode::FAILURE;
                }
            }
        };
        let outcome = compiler.join();
        reporter.finish();
        match outcome {
            Ok(Ok(())) => ExitCode::SUCCESS,
            Ok(Err(reported)) => ExitCode::from(reported.status()),
            Err(_) => ExitCode::from(INTERNAL_FAULT),
        }
    })
}

fn report_panics(reporter: &Reporter) {
    let (usual, format) = (std::panic::take_hook(), reporter.format());
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        let fault = Diagnostic::error(format!("a fault in a68llvm itself, at {place}"))
            .note(panic.payload_as_str().unwrap_or("panic"))
            .hint("please report it, with the program that shows it");
        Reporter::new(format).fail(fault);
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            usual(panic);
        }
    }));
}

/// What `ulimit -v` allows.
fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is valid for writing.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur as usize
}
