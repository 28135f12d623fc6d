//! Finds the place where a program plainly counts on Genie's numbering of its arguments.
//!
//! Under `a68g FILE -- ARG…` the first argument is `argv (4)`, and here it is `argv (2)`. A program that reads
//! `argv (4)` may just have three arguments, so the sign is that it starts there and passes over the others.

use rustc_hash::FxHashMap;

use super::Checker;
use super::fault::{Fault, Warning};
use super::prelude::is_in_prelude;
use crate::source::Span;
use crate::typed::{DeclarationId, Denotation, Phrase, UnitId, UnitKind};

/// The number of the first argument under Genie.
const GENIES_FIRST: u128 = 4;

/// The first value of each identifier that is declared with one, or that counts a loop.
type Starts = FxHashMap<DeclarationId, Option<UnitId>>;

impl Checker<'_> {
    pub(super) fn warn_of_genies_arguments(&mut self) {
        let uses_argv =
            |&declaration: &DeclarationId| &*self.program.declarations[declaration].name == "argv";
        if self.ast.habits.has_genies_arguments || !self.program.prelude.keys().any(uses_argv) {
            return;
        }
        let starts = self.starts();
        let mut numbers: Vec<(u128, Span)> = Vec::new();
        for unit in self.program.units.values().filter(|unit| !is_in_prelude(unit.span)) {
            if let UnitKind::Call { routine, arguments } = &unit.kind
                && self.is_argv(*routine)
            {
                numbers.extend(self.first_value(arguments[0], &starts, 0).map(|number| (number, unit.span)));
            }
        }
        // One of the two may be read for the name of the source file.
        let reads_ours = [2, 3].iter().all(|ours| numbers.iter().any(|(number, _)| number == ours));
        let first = numbers.into_iter().filter(|&(number, _)| number >= GENIES_FIRST).min();
        if let Some((_, span)) = first.filter(|&(_, span)| !reads_ours && !self.is_gnu(span)) {
            self.fault(span, Fault::Warning(Warning::GeniesArguments));
        }
    }

    fn is_argv(&self, routine: UnitId) -> bool {
        let UnitKind::Applied { declaration, .. } = self.program.units[routine].kind else { return false };
        let declaration = &self.program.declarations[declaration];
        is_in_prelude(declaration.span) && &*declaration.name == "argv"
    }

    fn starts(&self) -> Starts {
        let mut starts = Starts::default();
        for unit in self.program.units.values() {
            match &unit.kind {
                UnitKind::Loop(text) => starts.extend(text.counter.map(|counter| (counter, text.from))),
                UnitKind::Serial { phrases, .. } => {
                    starts.extend(phrases.iter().filter_map(|phrase| match *phrase {
                        Phrase::Identity { declaration, source }
                        | Phrase::Variable { declaration, source: Some(source), .. } => {
                            Some((declaration, Some(source)))
                        }
                        _ => None,
                    }))
                }
                _ => {}
            }
        }
        starts
    }

    /// What a unit yields the first time, as far as one can see. An unknown term, such as a parameter in
    /// `argv (n + 3)`, counts from 1.
    fn first_value(&self, unit: UnitId, starts: &Starts, depth: usize) -> Option<u128> {
        const DEEPEST: usize = 6;
        let inner = |unit| (depth < DEEPEST).then(|| self.first_value(unit, starts, depth + 1)).flatten();
        match &self.program.units[unit].kind {
            &UnitKind::Denotation(Denotation::Integer(value)) => Some(value),
            &UnitKind::Dereference(name) => inner(name),
            UnitKind::Applied { declaration, .. } => starts.get(declaration)?.map_or(Some(1), inner),
            UnitKind::Call { arguments, .. } if matches!(self.standard_operator(unit), Some("+" | "+:=")) => {
                arguments.iter().try_fold(0, |sum: u128, &term| sum.checked_add(inner(term).unwrap_or(1)))
            }
            _ => None,
        }
    }
}
