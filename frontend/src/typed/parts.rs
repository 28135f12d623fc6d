//! The units that a construct holds, for walks over the tree.

use super::{Environ, Indexer, Phrase, Program, UnitId, UnitKind};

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
    pub fn parts(&self) -> Vec<UnitId> {
        match self {
            Phrase::Unit(unit) | Phrase::Yield(unit) | Phrase::Identity { source: unit, .. } => vec![*unit],
            Phrase::Variable { bounds, source, .. } => bounds.iter().chain(source).copied().collect(),
            Phrase::Label(_) => Vec::new(),
        }
    }
}

impl UnitKind {
    /// The units that this one holds directly, in textual order. A routine's body is not among them.
    pub fn parts(&self) -> Vec<UnitId> {
        use UnitKind::*;
        let then_all = |first: &UnitId, rest: &[UnitId]| [&[*first], rest].concat();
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
            | Void(unit) => vec![*unit],
            Denotation(_)
            | Skip
            | Nil
            | Applied { .. }
            | RoutineText(_)
            | Jump(_)
            | Stop
            | Inner
            | This(_) => Vec::new(),
            Hole { .. } | Primitive(_) | Foreign { .. } => Vec::new(),
            Format { parts: units, .. }
            | Generator { bounds: units }
            | New { arguments: units, .. }
            | Collateral(units)
            | Parallel(units) => units.clone(),
            Assignation { destination: left, source: right } | IdentityRelation { left, right, .. } => {
                vec![*left, *right]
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
            Conditional { condition, then, otherwise } => vec![*condition, *then, *otherwise],
            Case { index, units, out } => [then_all(index, units), vec![*out]].concat(),
            Conformity { subject, cases, out } => {
                std::iter::once(*subject).chain(cases.iter().map(|case| case.unit)).chain([*out]).collect()
            }
            Loop(text) => [text.from, text.by, text.to, Some(text.turn)].into_iter().flatten().collect(),
        }
    }
}
