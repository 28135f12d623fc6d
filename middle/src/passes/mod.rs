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
mod split;
mod version;

use crate::analysis::Analyses;
use crate::analysis::Analysis::{self, Escapes, PointsTo, Writes};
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
    let mut analyses = Analyses::default();
    for (index, pass) in PASSES.iter().enumerate() {
        let is_earlier = |name: &&str| PASSES[..index].iter().any(|earlier| earlier.name == *name);
        debug_assert!(pass.after.iter().all(is_earlier), "the pass {} is out of order", pass.name);
        if pass.required || options.optimize && !options.skip.iter().any(|name| name == pass.name) {
            let start = Instant::now();
            if (pass.run)(program, analyses.lend(pass.needs)) {
                analyses.keep(program, pass.keeps);
            }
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

/// Says whether it has changed the program.
type Run = fn(&mut Program, &mut Analyses) -> bool;

struct Pass {
    name: &'static str,
    run: Run,
    required: bool,
    /// The passes that come before it for a reason.
    after: &'static [&'static str],
    needs: &'static [Analysis],
    /// What is still valid when it has changed the program.
    keeps: &'static [Analysis],
}

/// A pass keeps them all if it makes no new pointer, routine or row but constants, and every value that is left means
/// what it did: what was true of every run is then still true.
const ALL: &[Analysis] = &[PointsTo, Writes, Escapes];

const fn optimizing(name: &'static str, run: Run, after: &'static [&'static str]) -> Pass {
    Pass { name, run, required: false, after, needs: &[], keeps: &[] }
}

const fn required(name: &'static str, run: Run, after: &'static [&'static str]) -> Pass {
    Pass { required: true, ..optimizing(name, run, after) }
}

impl Pass {
    const fn needs(self, needs: &'static [Analysis]) -> Self {
        Self { needs, ..self }
    }

    const fn keeps(self, keeps: &'static [Analysis]) -> Self {
        Self { keeps, ..self }
    }
}

const PASSES: &[Pass] = &[
    required("holds", holds::run, &[]).needs(&[PointsTo]),
    // The analyses follow values in time, but not storage.
    required("promote", promote::run, &["holds"]),
    optimizing("specialize", specialize::run, &["promote"]),
    // Calls of parameters are now direct.
    optimizing("inline", inline::run, &["specialize"]),
    // Inlining leaves many to the particular program alone.
    optimizing("globals", globals::run, &["inline"]),
    // Leaves no `Freeze` or `Own`, so what follows sees all storage.
    required("copies", copies::run, &["promote"]).needs(ALL),
    optimizing("devirtualize", devirtualize::run, &["copies"]).needs(&[PointsTo]),
    // Both make calls.
    optimizing("inline", inline::run, &["copies", "devirtualize"]),
    optimizing("globals", globals::run, &["inline"]),
    optimizing("loads", loads::run, &["copies"]).needs(&[PointsTo, Writes]).keeps(ALL),
    optimizing("descriptors", descriptors::run, &["copies"]).needs(&[PointsTo]).keeps(ALL),
    // Equal bounds are now one value, or constants.
    optimizing("ranges", ranges::run, &["loads", "descriptors"]).needs(&[PointsTo]).keeps(ALL),
    // Only for the checks that are left.
    optimizing("version", version::run, &["ranges"]).needs(&[PointsTo, Writes]),
    // Only for the sums that may still overflow.
    optimizing("selects", selects::run, &["version"]).keeps(ALL),
    // The loads now have no check before them.
    optimizing("carry", carry::run, &["version"]).needs(&[PointsTo, Writes]),
    // Needs a loop of one block.
    optimizing("speculate", version::speculate::run, &["version", "selects"]).needs(&[PointsTo, Writes]),
    optimizing("unfold", inline::unfold, &["inline"]),
    required("prune", prune::run, &["unfold"]),
    // The passes before it see each routine whole.
    required("split", split::run, &["prune"]),
    // A buffer that it takes back leaves a target too many, which is safe.
    optimizing("buffers", buffers::run, &["copies", "split"]).needs(ALL).keeps(ALL),
    // Copied or inlined generators are judged each by itself.
    optimizing("place", place::run, &["unfold", "buffers"]).needs(&[PointsTo, Escapes]).keeps(ALL),
    // Names instructions, so nothing may change them afterwards.
    optimizing("regions", regions::run, &["place"]).needs(&[PointsTo]),
];
