//! The units that a construct holds, for walks over the tree.

use smallvec::{SmallVec, smallvec};

use super::{Environ, Indexer, Phrase, Program, UnitId, UnitKind};

/// Most units have few, and every walk asks for them.
pub type Parts = SmallVec<[UnitId; 4]>;

impl Program {
    /// The outermost units of all module texts and class bodies, which no other unit holds.
    pub fn units_of_texts(&self) -> Vec<UnitId> {
        let preludes = self.modules.values().flat_map(|module| &module.prelude);
        let phrases = preludes.chain(self.classes.values().flat_map(|class| &class.body));
        phrases
            .flat_map(Phrase::parts)
            .chain(self.modules.values().filter_map(|module| module.postlude))
            .collect()
    }
}

impl Phrase {
    pub fn parts(&self) -> Parts {
        match self {
            Phrase::Unit(unit) | Phrase::Yield(unit) | Phrase::Identity { source: unit, .. } => {
                smallvec![*unit]
            }
            Phrase::Variable { bounds, source, .. } => bounds.iter().chain(source).copied().collect(),
            Phrase::Label(_) => Parts::new(),
        }
    }
}

impl UnitKind {
    /// The units that this one holds directly, in textual order. A routine's body is not among them.
    pub fn parts(&self) -> Parts {
        use UnitKind::*;
        let then_all = |first: &UnitId, rest: &[UnitId]| [first].into_iter().chain(rest).copied().collect();
        match self {
            Applied { environ: Environ::Object(unit), .. }
            | Selection { secondary: unit, .. }
            | Transpose { matrix: unit }
            | Leave { condition: unit, .. }
            | Access { clause: unit, .. }
            | Widen { operand: unit, .. }
            | Assertion(unit)
            | Dereference(unit)
            | Deprocedure(unit)
            | Unite(unit)
            | Row(unit)
            | ToPrefix(unit)
            | Void(unit) => smallvec![*unit],
            Denotation(_)
            | Skip
            | Nil
            | Applied { .. }
            | RoutineText(_)
            | Jump(_)
            | Stop
            | Inner
            | This(_) => Parts::new(),
            Hole { .. } | Primitive(_) | Foreign { .. } => Parts::new(),
            Format { parts: units, .. }
            | Generator { bounds: units }
            | New { arguments: units, .. }
            | Collateral(units)
            | Parallel(units) => units[..].into(),
            Assignation { destination: left, source: right } | IdentityRelation { left, right, .. } => {
                smallvec![*left, *right]
            }
            Call { routine, arguments } => then_all(routine, arguments),
            Slice { primary, indexers } => {
                let units = indexers.iter().flat_map(|indexer| match *indexer {
                    Indexer::Subscript(unit) => [Some(unit), None, None],
                    Indexer::Trimmer { lower, upper, at, .. } => [lower, upper, at],
                });
                std::iter::once(*primary).chain(units.flatten()).collect()
            }
            Diagonal { matrix: row, offset: index } | AddDimension { vector: row, bound: index, .. } => {
                index.iter().chain([row]).copied().collect()
            }
            Serial { phrases, .. } => phrases.iter().flat_map(Phrase::parts).collect(),
            Conditional { condition, then, otherwise } => smallvec![*condition, *then, *otherwise],
            Case { index, units, out } => [index].into_iter().chain(units).chain([out]).copied().collect(),
            Conformity { subject, cases, out } => {
                std::iter::once(*subject).chain(cases.iter().map(|case| case.unit)).chain([*out]).collect()
            }
            Loop(text) => [text.from, text.by, text.to, Some(text.turn)].into_iter().flatten().collect(),
        }
    }
}
