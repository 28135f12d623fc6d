//! The kinds of program, and which seed is of which kind.

use crate::generator::{self, Program};
use crate::grammar::Grammar;
use crate::loops;

pub struct Kind {
    pub name: &'static str,
    /// How many of each round of seeds are of this kind.
    weight: u64,
    source: Source,
}

enum Source {
    Large(fn(u64) -> Program),
    Small(Grammar, Manner),
}

/// What can be expected of a grammar's programs.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// They are given extreme numbers, and may fail anywhere.
    Reckless,
    /// Genie gives the same output.
    Portable,
    /// They rest on what Genie does otherwise, or on what the Report leaves open.
    Ours,
}

const EDGES: [i64; 12] =
    [0, -1, 5, 11, 65, 1 << 31, 1 << 32, 3_037_000_500, 1 << 40, 1 << 62, i64::MAX - 1, i64::MAX];

pub fn all() -> Vec<Kind> {
    let large = |name, weight, generate| Kind { name, weight, source: Source::Large(generate) };
    let small =
        |name, weight, manner, text| Kind { name, weight, source: Source::Small(Grammar::new(text), manner) };
    vec![
        large("general", 1, generator::generate),
        large("loops", 1, loops::generate),
        small("edges", 50, Manner::Reckless, include_str!("grammars/edges.grammar")),
        small("routines", 30, Manner::Ours, include_str!("grammars/routines.grammar")),
        small("held", 44, Manner::Ours, include_str!("grammars/held.grammar")),
        small("empties", 22, Manner::Ours, include_str!("grammars/empties.grammar")),
        small("strings", 22, Manner::Ours, include_str!("grammars/strings.grammar")),
        small("callbacks", 10, Manner::Ours, include_str!("grammars/callbacks.grammar")),
        small("reading", 10, Manner::Ours, include_str!("grammars/reading.grammar")),
        small("formats", 10, Manner::Portable, include_str!("grammars/formats.grammar")),
    ]
}

/// The position of a seed's kind, and how many earlier seeds are of that kind.
pub fn of_seed(kinds: &[Kind], seed: u64) -> (usize, u64) {
    let round: u64 = kinds.iter().map(|kind| kind.weight).sum();
    let mut place = seed % round;
    for (position, kind) in kinds.iter().enumerate() {
        if place < kind.weight {
            return (position, seed / round * kind.weight + place);
        }
        place -= kind.weight;
    }
    unreachable!("the weights fill a round")
}

impl Kind {
    pub fn is_large(&self) -> bool {
        matches!(self.source, Source::Large(_))
    }

    pub fn generate(&self, number: u64) -> Program {
        let (text, manner) = match &self.source {
            Source::Large(generate) => return generate(number),
            Source::Small(grammar, manner) => (grammar.generate(number), *manner),
        };
        let mut random = fastrand::Rng::with_seed(!number);
        let runs = match manner {
            _ if !text.contains("read int") => 1,
            Manner::Reckless => 5,
            _ => 2,
        };
        let mut input = |run| match manner {
            Manner::Reckless if run > 0 && random.bool() => {
                format!("{}\n", EDGES[random.usize(..EDGES.len())] * [1, 1, -1][random.usize(..3)])
            }
            Manner::Reckless => format!("{}\n", random.u8(1..4)),
            _ => format!("{}\n", random.u8(..4)),
        };
        Program {
            inputs: (0..runs).map(|run| (0..3).map(|_| input(run)).collect()).collect(),
            genies: (manner != Manner::Ours).then(|| text.clone()),
            ours: vec![text],
            may_fail: manner == Manner::Reckless,
            may_mislead_genie: false,
        }
    }
}
