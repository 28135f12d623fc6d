//! Finds names and routines that certainly outlive their scope (Report, 2.1.3.2 and 7.2.2).
//!
//! Only a variable, a `LOC` generator or a routine text that is yielded or assigned on the spot is followed.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Storage;
use crate::ast::Leap;
use crate::check::fault::Warning;
use crate::source::Span;
use crate::typed::{DeclarationId, Environ, Phrase, Program, RangeId, UnitId, UnitKind};

pub fn violations(program: &Program, storage: &Storage) -> Vec<(Span, Warning)> {
    let mut depths = SecondaryMap::new();
    for (range, text) in &program.ranges {
        depths[range] = text.parent.map_or(0, |parent| depths[parent] + 1);
    }
    let (routines, identities, found) = Default::default();
    let mut walk = Walk { program, storage, depths, local: 0, routines, identities, found };
    for unit in program.particular.into_iter().chain(program.units_of_texts()) {
        walk.unit(unit);
    }
    walk.found
}

struct Walk<'a> {
    program: &'a Program,
    storage: &'a Storage,
    depths: SecondaryMap<RangeId, u32>,
    /// The depth of the innermost serial clause that declares something: the scope of a `LOC` generator.
    local: u32,
    /// For each routine text round this place: its depth, and the newest thing outside it that it uses.
    routines: Vec<(u32, Option<Bound>)>,
    /// What limits the values of identity declarations.
    identities: FxHashMap<DeclarationId, Bound>,
    found: Vec<(Span, Warning)>,
}

/// What limits the life of a value.
#[derive(Clone, Copy)]
struct Bound {
    depth: u32,
    /// The declaration or generator that ends with the range at `depth`.
    local: Span,
    /// The unit that yields the value.
    span: Span,
    is_routine: bool,
}

impl Walk<'_> {
    /// Walks a unit, and gives what certainly limits its yield.
    fn unit(&mut self, id: UnitId) -> Option<Bound> {
        let (program, span) = (self.program, self.program.units[id].span);
        match &program.units[id].kind {
            &UnitKind::Applied { declaration, environ: Environ::Lexical } => self.applied(declaration, span),
            &UnitKind::RoutineText(routine) => {
                let (range, body) = (program.routines[routine].range, program.routines[routine].body);
                self.routines.push((self.depths[range], None));
                let yielded = self.unit(body);
                let is_written = self.storage.written_routines.contains(&id);
                self.leave(range, yielded.filter(|_| is_written));
                let used = self.routines.pop().and_then(|(_, used)| used);
                used.filter(|_| is_written).map(|used| Bound { span, is_routine: true, ..used })
            }
            UnitKind::Serial { range, phrases } => self.series(*range, phrases),
            &UnitKind::Assignation { destination, source } => {
                let (name, value) = (self.unit(destination), self.unit(source));
                self.assign(destination, value);
                name
            }
            kind => {
                let parts: Vec<Option<Bound>> =
                    kind.parts().into_iter().map(|part| self.unit(part)).collect();
                match kind {
                    UnitKind::Generator { .. } if self.storage.local_generators.contains(&id) => {
                        Some(Bound { depth: self.local, local: span, span, is_routine: false })
                    }
                    // A part of a name has its scope. A part of a value may have an older one.
                    UnitKind::Slice { primary: whole, .. } | UnitKind::Selection { secondary: whole, .. } => {
                        parts[0]
                            .filter(|_| self.variable_in(*whole).is_some())
                            .map(|bound| Bound { span, ..bound })
                    }
                    UnitKind::Unite(_) | UnitKind::Row(_) | UnitKind::Collateral(_) => newest(&parts),
                    UnitKind::Conditional { .. } | UnitKind::Case { .. } | UnitKind::Conformity { .. } => {
                        newest(&parts[1..])
                    }
                    _ => None,
                }
            }
        }
    }

    fn applied(&mut self, declaration: DeclarationId, span: Span) -> Option<Bound> {
        let text = &self.program.declarations[declaration];
        let bound = Bound { depth: self.depths[text.range], local: text.span, span, is_routine: false };
        for (_, used) in self.routines.iter_mut().rev().take_while(|(depth, _)| *depth > bound.depth) {
            *used = newest(&[Some(bound), *used]);
        }
        match self.storage.variables.get(&declaration) {
            Some(Leap::Local) => Some(bound),
            _ => self.identities.get(&declaration).map(|&bound| Bound { span, ..bound }),
        }
    }

    fn series(&mut self, range: RangeId, phrases: &[Phrase]) -> Option<Bound> {
        let outer = self.local;
        if phrases.iter().any(|phrase| matches!(phrase, Phrase::Identity { .. } | Phrase::Variable { .. })) {
            self.local = self.depths[range];
        }
        let mut yielded = None;
        for phrase in phrases {
            let bound = phrase.parts().into_iter().map(|part| self.unit(part)).fold(None, |_, last| last);
            match (phrase, bound) {
                (Phrase::Yield(_), _) => yielded = newest(&[yielded, bound]),
                (&Phrase::Identity { declaration, .. }, Some(bound)) => {
                    _ = self.identities.insert(declaration, bound)
                }
                _ => {}
            }
        }
        self.local = outer;
        self.leave(range, yielded)
    }

    fn leave(&mut self, range: RangeId, yielded: Option<Bound>) -> Option<Bound> {
        let bound = yielded?;
        if bound.depth < self.depths[range] {
            return yielded;
        }
        self.report(bound, false);
        None
    }

    fn assign(&mut self, destination: UnitId, value: Option<Bound>) {
        let Some((value, variable)) = value.zip(self.variable_in(destination)) else { return };
        if value.depth > self.depths[self.program.declarations[variable].range] {
            self.report(value, true);
        }
    }

    /// The variable that a unit yields, or yields a part of.
    fn variable_in(&self, unit: UnitId) -> Option<DeclarationId> {
        match self.program.units[unit].kind {
            UnitKind::Applied { declaration, environ: Environ::Lexical } => {
                self.storage.variables.contains_key(&declaration).then_some(declaration)
            }
            UnitKind::Slice { primary: whole, .. } | UnitKind::Selection { secondary: whole, .. } => {
                self.variable_in(whole)
            }
            _ => None,
        }
    }

    fn report(&mut self, Bound { local, span, is_routine, .. }: Bound, is_assigned: bool) {
        self.found.push((span, Warning::ScopeViolation { local, is_routine, is_assigned }));
    }
}

fn newest(bounds: &[Option<Bound>]) -> Option<Bound> {
    bounds.iter().flatten().copied().max_by_key(|bound| bound.depth)
}
