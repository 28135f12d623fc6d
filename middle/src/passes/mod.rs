//! The passes over MIR, and their order.

mod buffers;
mod carry;
mod copies;
mod descriptors;
mod devirtualize;
mod early;
mod globals;
pub mod holds;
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

use crate::mir::{Limits, Program, verify};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Run the optional passes too.
    pub optimize: bool,
    /// Optional passes to leave out.
    pub skip: Vec<String>,
    pub limits: Limits,
    /// Verify the MIR after each pass, as a debug build always does.
    pub verify: bool,
}

/// Runs the passes, and gives the time that each took.
pub fn run(program: &mut Program, options: &Options) -> Vec<(&'static str, Duration)> {
    let mut timings = Vec::new();
    program.limits = options.limits;
    for (index, pass) in PASSES.iter().enumerate() {
        let is_earlier = |name: &&str| PASSES[..index].iter().any(|earlier| earlier.name == *name);
        debug_assert!(pass.after.iter().all(is_earlier), "the pass {} is out of order", pass.name);
        if pass.required || options.optimize && !options.skip.iter().any(|name| name == pass.name) {
            let start = Instant::now();
            (pass.run)(program);
            timings.push((pass.name, start.elapsed()));
            if options.verify || cfg!(debug_assertions) {
                assert_eq!(verify(program), Ok(()), "after the pass {}", pass.name);
            }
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
    /// The passes that come before it for a reason.
    after: &'static [&'static str],
}

const fn required(name: &'static str, run: fn(&mut Program), after: &'static [&'static str]) -> Pass {
    Pass { name, run, required: true, after }
}

const fn optimizing(name: &'static str, run: fn(&mut Program), after: &'static [&'static str]) -> Pass {
    Pass { name, run, required: false, after }
}

const PASSES: &[Pass] = &[
    required("holds", holds::run, &[]),
    required("promote", promote::run, &["holds"]), // The analyses follow values in time, but not storage.
    optimizing("specialize", specialize::run, &["promote"]),
    optimizing("inline", inline::run, &["specialize"]), // Calls of parameters are now direct.
    optimizing("globals", globals::run, &["inline"]), // Inlining leaves many to the particular program alone.
    required("copies", copies::run, &["promote"]), // Leaves no `Freeze` or `Own`, so what follows sees all storage.
    optimizing("devirtualize", devirtualize::run, &["copies"]),
    optimizing("inline", inline::run, &["copies", "devirtualize"]), // Both make calls.
    optimizing("globals", globals::run, &["inline"]),
    optimizing("loads", loads::run, &["copies"]),
    optimizing("descriptors", descriptors::run, &["copies"]),
    optimizing("ranges", ranges::run, &["loads", "descriptors"]), // Equal bounds are now one value, or constants.
    optimizing("version", version::run, &["ranges"]),             // Only for the checks that are left.
    optimizing("selects", selects::run, &["version"]), // Only for the sums that may still overflow.
    optimizing("carry", carry::run, &["version"]),     // The loads now have no check before them.
    optimizing("speculate", version::speculate::run, &["version", "selects"]), // Needs a loop of one block.
    optimizing("unfold", inline::unfold, &["inline"]),
    required("prune", prune::run, &["unfold"]),
    optimizing("buffers", buffers::run, &["copies"]),
    required("place", place::run, &["unfold", "buffers"]), // Copied or inlined generators are judged each by itself.
    optimizing("regions", regions::run, &["place"]), // Names instructions, so nothing may change them afterwards.
];
