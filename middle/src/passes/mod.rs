//! The passes over MIR, and their order.

use crate::mir::{Program, verify};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Run the optional passes too.
    pub optimize: bool,
    /// Keep variables where a debugger can find them.
    pub debug: bool,
    /// Optional passes to leave out.
    pub skip: Vec<String>,
}

/// Runs the passes, and gives the time that each took.
pub fn run(program: &mut Program, options: &Options) -> Vec<(&'static str, Duration)> {
    let mut timings = Vec::new();
    for pass in PASSES {
        if pass.required || options.optimize && !options.skip.iter().any(|name| name == pass.name) {
            let start = Instant::now();
            (pass.run)(program, options);
            timings.push((pass.name, start.elapsed()));
            debug_assert_eq!(verify(program), Ok(()), "after the pass {}", pass.name);
        }
    }
    timings
}

/// The names that `Options::skip` may hold.
pub fn optional() -> impl Iterator<Item = &'static str> {
    PASSES.iter().filter(|pass| !pass.required).map(|pass| pass.name)
}

struct Pass {
    name: &'static str,
    run: fn(&mut Program, &Options),
    required: bool,
}

const PASSES: &[Pass] = &[];
