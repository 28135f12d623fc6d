//! What the passes need to know of a program. Nothing here changes it.

pub mod escape;
pub mod lifetime;
pub mod loops;
pub mod ordering;
pub mod points_to;
pub mod premises;
pub mod references;
pub mod writes;

use crate::mir::Program;
use escape::Escapes;
use points_to::PointsTo;
use std::cell::OnceCell;
use writes::{Summaries, Writes};

/// An analysis of the whole program. The other two are made from `PointsTo`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Analysis {
    PointsTo,
    Writes,
    Escapes,
}

/// The results that are still valid. Each is worked out when a pass first asks for it, so a pass that finds nothing to
/// work on costs none.
#[derive(Default)]
pub struct Analyses {
    /// What the pass in hand has said that it needs.
    needs: &'static [Analysis],
    points_to: OnceCell<PointsTo>,
    writes: OnceCell<Summaries>,
    escapes: OnceCell<Escapes>,
}

impl Analyses {
    pub fn lend(&mut self, needs: &'static [Analysis]) -> &mut Self {
        self.needs = needs;
        self
    }

    /// Drops all but what a change to the program has `kept` valid.
    pub fn keep(&mut self, program: &Program, kept: &[Analysis]) {
        let keeps = |analysis| kept.contains(&Analysis::PointsTo) && kept.contains(&analysis);
        match self.points_to.get_mut() {
            Some(points_to) if keeps(Analysis::PointsTo) => points_to.adopt_constants(program),
            _ => _ = self.points_to.take(),
        }
        if !keeps(Analysis::Writes) {
            self.writes.take();
        }
        if !keeps(Analysis::Escapes) {
            self.escapes.take();
        }
    }

    pub fn points_to(&self, program: &Program) -> &PointsTo {
        self.require(Analysis::PointsTo);
        self.points_to.get_or_init(|| PointsTo::new(program))
    }

    pub fn writes<'a>(&'a self, program: &'a Program) -> Writes<'a> {
        self.require(Analysis::Writes);
        let points_to = self.points_to(program);
        Writes::new(program, points_to, self.writes.get_or_init(|| Summaries::new(program, points_to)))
    }

    pub fn escapes(&self, program: &Program) -> &Escapes {
        self.require(Analysis::Escapes);
        self.escapes.get_or_init(|| Escapes::new(program, self.points_to(program)))
    }

    fn require(&self, analysis: Analysis) {
        assert!(self.needs.contains(&analysis), "the table of passes does not give {analysis:?} to this one");
    }
}
