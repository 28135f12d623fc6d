//! The passes over MIR, and their order.

mod buffers;
mod carry;
mod copies;
mod descriptors;
mod devirtualize;
mod globals;
mod inline;
mod loads;
mod place;
mod promote;
mod prune;
mod ranges;
mod regions;
mod selects;
mod simplify;
mod specialize;
mod version;

use crate::mir::{Program, verify};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Run the optional passes too.
    pub optimize: bool,
    /// Optional passes to leave out.
    pub skip: Vec<String>,
}

/// Runs the passes, and gives the time that each took.
pub fn run(program: &mut Program, options: &Options) -> Vec<(&'static str, Duration)> {
    let mut timings = Vec::new();
    for pass in PASSES {
        if pass.required || options.optimize && !options.skip.iter().any(|name| name == pass.name) {
            let start = Instant::now();
            (pass.run)(program);
            timings.push((pass.name, start.elapsed()));
            debug_assert_eq!(verify(program), Ok(()), "after the pass {}", pass.name);
        }
    }
    timings
}

/// The names that `Options::skip` may hold.
pub fn optional() -> impl Iterator<Item = &'static str> {
    let first =
        |&(index, pass): &(usize, &Pass)| PASSES[..index].iter().all(|earlier| earlier.name != pass.name);
    PASSES.iter().enumerate().filter(first).filter(|(_, pass)| !pass.required).map(|(_, pass)| pass.name)
}

struct Pass {
    name: &'static str,
    run: fn(&mut Program),
    required: bool,
}

const fn required(name: &'static str, run: fn(&mut Program)) -> Pass {
    Pass { name, run, required: true }
}

const fn optimizing(name: &'static str, run: fn(&mut Program)) -> Pass {
    Pass { name, run, required: false }
}

const PASSES: &[Pass] = &[
    required("promote", promote::run), // The analyses follow values in time, but not storage.
    optimizing("specialize", specialize::run), // Makes calls of parameters direct, so that they can be inlined.
    optimizing("inline", inline::run),
    optimizing("globals", globals::run), // Inlining leaves many to the particular program alone.
    required("copies", copies::run), // Leaves no `Freeze` or `Own`, so that what follows sees all storage.
    optimizing("devirtualize", devirtualize::run),
    optimizing("inline", inline::run), // For the calls that the last two made.
    optimizing("globals", globals::run),
    optimizing("loads", loads::run),
    optimizing("descriptors", descriptors::run),
    optimizing("ranges", ranges::run),   // Lower bounds are now constants.
    optimizing("version", version::run), // Only for the checks that are left.
    optimizing("selects", selects::run), // Only for the sums that may still overflow.
    optimizing("carry", carry::run), // The loads are now in the head of their loop, with no check before them.
    optimizing("speculate", version::speculate::run), // Needs a loop of one block without checks.
    optimizing("unfold", inline::unfold),
    required("prune", prune::run),
    optimizing("buffers", buffers::run),
    required("place", place::run), // Copied or inlined generators are judged each by itself.
    optimizing("regions", regions::run), // Names instructions, so nothing may change them afterwards.
];
