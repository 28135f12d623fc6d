//! Finds the routines and operators that can only call themselves.
//!
//! In `OP SIZE = (UNION (INT, REAL) u) INT: (u | (INT i): SIZE i, (REAL x): SIZE x)`, each operand is united
//! again, so both parts call the same operator. A routine is reported if no path reaches its end, some path
//! calls it, and nothing on the way can leave it otherwise: a jump, `stop`, an assertion, foreign code, a text
//! that is elaborated elsewhere, or a call of a routine that may do one of these. A routine that is not known
//! by its declaration may be any that is used as a value.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::fault::Warning;
use crate::check::prelude::is_in_prelude;
use crate::modes::{Mode, ModeId, Modes};
use crate::source::Span;
use crate::typed::{DeclarationId, Environ, Phrase, Primitive, Program, RoutineId, UnitId, UnitKind};

pub fn endless(program: &Program, modes: &Modes) -> Vec<(Span, Warning)> {
    let calls = Calls::new(program);
    let leaving = OnceCell::new();
    let mut warnings = Vec::new();
    for (&declaration, &source) in &calls.sources {
        let declared = &program.declarations[declaration];
        let UnitKind::RoutineText(routine) = program.units[source].kind else { continue };
        if is_in_prelude(declared.span) {
            continue;
        }
        let (labels, call, leaves, callees) = Default::default();
        let mut paths = Paths { calls: &calls, modes, callees, declaration, labels, call, leaves };
        let leaves = |callee| leaving.get_or_init(|| calls.leaving()).contains(callee);
        if !paths.ends(program.routines[routine].body)
            && !paths.leaves
            && paths.call.is_some()
            && !paths.callees.iter().any(leaves)
        {
            let name = declared.name.clone();
            warnings.extend(paths.call.map(|call| (declared.span, Warning::EndlessRecursion { name, call })));
        }
    }
    warnings
}

/// What a unit may hand control to, besides its own parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Routine(RoutineId),
    /// Any routine that is used as a value.
    Unknown,
    /// Something that may not come back.
    Exit,
}

struct Calls<'a> {
    program: &'a Program,
    /// Of the identity and operation declarations, but for virtual ones.
    sources: FxHashMap<DeclarationId, UnitId>,
}

impl<'a> Calls<'a> {
    fn new(program: &'a Program) -> Self {
        let serials = program.units.values().filter_map(|unit| match &unit.kind {
            UnitKind::Serial { phrases, .. } => Some(phrases),
            _ => None,
        });
        let preludes = program.modules.values().map(|module| &module.prelude);
        let mut sources = program.prelude.clone();
        for phrase in serials.chain(preludes).chain(program.classes.values().map(|it| &it.body)).flatten() {
            if let Phrase::Identity { declaration, source } = *phrase {
                sources.insert(declaration, source);
            }
        }
        program.classes.values().flat_map(|class| &class.virtuals).for_each(|it| _ = sources.remove(it));
        Calls { program, sources }
    }

    /// What calling the yield of a unit does; none if it surely comes back.
    fn callee(&self, mut routine: UnitId) -> Option<Callee> {
        let units = &self.program.units;
        while let UnitKind::Applied { declaration, .. } = units[routine].kind
            && let Some(&source) = self.sources.get(&declaration)
        {
            routine = source;
            // Only the prelude's synonyms are sure to form no circle.
            if !self.program.prelude.contains_key(&declaration) {
                break;
            }
        }
        match &units[routine].kind {
            &UnitKind::RoutineText(routine) => Some(Callee::Routine(routine)),
            UnitKind::Foreign { .. } => Some(Callee::Exit),
            UnitKind::Primitive(Primitive::Runtime { effects, symbol })
                if effects.stops || &**symbol == "a68_execve" =>
            {
                Some(Callee::Exit)
            }
            UnitKind::Primitive(Primitive::Runtime { effects, .. }) => {
                effects.calls.then_some(Callee::Unknown)
            }
            UnitKind::Primitive(_) => None,
            _ => Some(Callee::Unknown),
        }
    }

    /// The same for the elaboration of a unit that is no jump.
    fn effect(&self, unit: &UnitKind) -> Option<Callee> {
        use UnitKind::*;
        match *unit {
            Call { routine, .. } | Deprocedure(routine) => self.callee(routine),
            Parallel(_) => Some(Callee::Unknown),
            Stop | Assertion(_) | Hole { .. } | Access { .. } | New { .. } | Inner => Some(Callee::Exit),
            _ => None,
        }
    }

    /// The callees that may not come back.
    fn leaving(&self) -> FxHashSet<Callee> {
        let program = self.program;
        let mut callers: FxHashMap<Callee, Vec<Callee>> = FxHashMap::default();
        let mut note = |callee: Option<Callee>, caller| {
            callee.into_iter().for_each(|callee| callers.entry(callee).or_default().push(caller))
        };
        note(program.open.then_some(Callee::Exit), Callee::Unknown);
        let mut not_values: FxHashSet<UnitId> = self.sources.values().copied().collect();
        not_values.retain(|&source| {
            matches!(program.units[source].kind, UnitKind::RoutineText(_) | UnitKind::Foreign { .. })
                || is_in_prelude(program.units[source].span)
        });
        not_values.extend(program.units.values().filter_map(|unit| match unit.kind {
            UnitKind::Call { routine, .. } | UnitKind::Deprocedure(routine) => Some(routine),
            _ => None,
        }));
        for value in program.units.keys().filter(|unit| !not_values.contains(unit)) {
            note(self.callee(value), Callee::Unknown);
        }
        for (id, routine) in &program.routines {
            let (mut waiting, mut labels, mut jumps) = (vec![routine.body], FxHashSet::default(), Vec::new());
            while let Some(unit) = waiting.pop() {
                let kind = &program.units[unit].kind;
                match kind {
                    UnitKind::Serial { phrases, .. } => labels.extend(phrases.iter().filter_map(label)),
                    &UnitKind::Jump(label) => jumps.push(label),
                    // The prelude's texts stop only at a run-time error, which is no way out.
                    _ => note(
                        self.effect(kind)
                            .filter(|&callee| callee != Callee::Exit || !is_in_prelude(routine.span)),
                        Callee::Routine(id),
                    ),
                }
                waiting.extend(kind.parts());
            }
            note(jumps.iter().any(|it| !labels.contains(it)).then_some(Callee::Exit), Callee::Routine(id));
        }
        let (mut leaving, mut waiting) = (FxHashSet::default(), vec![Callee::Exit]);
        while let Some(callee) = waiting.pop() {
            leaving.insert(callee);
            waiting.extend(callers.remove(&callee).unwrap_or_default());
        }
        leaving
    }
}

fn label(phrase: &Phrase) -> Option<DeclarationId> {
    if let Phrase::Label(label) = *phrase { Some(label) } else { None }
}

/// Follows the paths through one routine, each as far as its first call of that routine.
struct Paths<'a> {
    calls: &'a Calls<'a>,
    modes: &'a Modes,
    /// What the paths hand control to.
    callees: Vec<Callee>,
    declaration: DeclarationId,
    /// The labels that lie ahead, and whether a path jumps there.
    labels: FxHashMap<DeclarationId, bool>,
    call: Option<Span>,
    /// Whether a path may leave by another way than the end.
    leaves: bool,
}

impl Paths<'_> {
    /// Whether a path reaches the end of the unit.
    fn ends(&mut self, unit: UnitId) -> bool {
        let units = &self.calls.program.units;
        match &units[unit].kind {
            UnitKind::Serial { phrases, .. } => self.series(phrases),
            UnitKind::Jump(label) => {
                match self.labels.get_mut(label) {
                    Some(is_reached) => *is_reached = true,
                    None => self.leaves = true,
                }
                false
            }
            kind @ (UnitKind::Conditional { .. } | UnitKind::Case { .. } | UnitKind::Conformity { .. }) => {
                let mut parts = kind.parts();
                if let UnitKind::Conformity { subject, cases, .. } = kind {
                    let specified: Vec<_> = cases.iter().flat_map(|case| self.members(case.mode)).collect();
                    let is_covered = matches!(&self.modes[units[*subject].mode],
                        Mode::Union(members) if members.iter().all(|member| specified.contains(member)));
                    parts.truncate(parts.len() - usize::from(is_covered));
                }
                self.ends(parts[0]) && self.count_ending(&parts[1..]) > 0
            }
            // The preludes come before its clause.
            UnitKind::Access { .. } => {
                self.leaves = true;
                true
            }
            // It may make no turn, or leave in the middle of one.
            kind @ UnitKind::Loop(_) => {
                self.count_ending(&kind.parts());
                true
            }
            kind => {
                let parts = kind.parts();
                if self.count_ending(&parts) < parts.len() {
                    return false;
                }
                if let UnitKind::Call { routine, .. } | UnitKind::Deprocedure(routine) = *kind
                    && matches!(units[routine].kind,
                        UnitKind::Applied { declaration, environ: Environ::Lexical } if declaration == self.declaration)
                {
                    self.call.get_or_insert(units[unit].span);
                    return false;
                }
                self.callees.extend(self.calls.effect(kind));
                true
            }
        }
    }

    fn count_ending(&mut self, units: &[UnitId]) -> usize {
        units.iter().filter(|&&unit| self.ends(unit)).count()
    }

    fn series(&mut self, phrases: &[Phrase]) -> bool {
        self.labels.extend(phrases.iter().filter_map(label).map(|label| (label, false)));
        let (mut is_reached, mut ends) = (true, false);
        for phrase in phrases {
            is_reached = match label(phrase) {
                Some(label) => self.labels.remove(&label) == Some(true) || is_reached,
                None => is_reached && phrase.parts().into_iter().all(|unit| self.ends(unit)),
            };
            if let Phrase::Yield(_) = phrase {
                ends |= std::mem::take(&mut is_reached);
            }
        }
        ends || is_reached
    }

    fn members(&self, mode: ModeId) -> Vec<ModeId> {
        if let Mode::Union(members) = &self.modes[mode] { members.clone() } else { vec![mode] }
    }
}
