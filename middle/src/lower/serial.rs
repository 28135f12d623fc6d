//! Serial clauses, their phrases, and parallel clauses.

use super::Lowerer;
use super::frame::Slot;
use crate::frames::Home;
use crate::mir::{Effects, TypeId, Value};
use frontend::modes::Mode;
use frontend::typed::{DeclarationId, Environ, Phrase, RangeId, UnitId, UnitKind};

impl Lowerer<'_> {
    pub(super) fn serial(&mut self, range: RangeId, phrases: &[Phrase], ty: TypeId) -> Value {
        self.enter_range(range);
        self.series(range, phrases, ty)
    }

    /// The phrases of a range whose frame is at hand.
    pub(super) fn series(&mut self, range: RangeId, phrases: &[Phrase], ty: TypeId) -> Value {
        self.prepare_series(range);
        let guarded = self.plan.ranges[range].guarded;
        let completions = phrases.iter().filter(|phrase| matches!(phrase, Phrase::Yield(_))).count();
        if !guarded && completions <= 1 {
            self.place_labels(phrases);
            return self.phrases(phrases).unwrap_or_else(|| self.zero(ty));
        }
        let end = self.new_block();
        let result = self.parameter(end, ty);
        let depth = self.body.guards.len();
        if guarded {
            self.guard(range, phrases);
        } else {
            self.place_labels(phrases);
        }
        for series in phrases.split_inclusive(|phrase| matches!(phrase, Phrase::Yield(_))) {
            let value = self.phrases(series).unwrap_or_else(|| self.zero(ty));
            self.leave_guards(depth);
            self.jump(end, vec![value]);
            self.go_on_unreached();
        }
        self.body.guards.truncate(depth);
        self.switch_to(end);
        result
    }

    /// Gives the yield, if the last phrase has one.
    fn phrases(&mut self, phrases: &[Phrase]) -> Option<Value> {
        let mut result = None;
        for phrase in phrases {
            match *phrase {
                Phrase::Unit(unit) => _ = self.unit(unit),
                Phrase::Yield(unit) => result = Some(self.unit(unit)),
                Phrase::Label(label) => self.reach_label(label),
                Phrase::Identity { declaration, source } => {
                    if matches!(self.plan.homes[declaration], Home::Value | Home::Slot) {
                        self.at(source, |this| this.identity(declaration, source));
                    } else if self.options.debug
                        && !matches!(self.mode(self.mode_of(source)), Mode::Proc { .. })
                    {
                        let value = self.applied(declaration, &Environ::Lexical);
                        self.at(source, |this| this.describe_value(declaration, value));
                    }
                }
                Phrase::Variable { declaration, ref bounds, source } => {
                    self.variable(declaration, bounds, source)
                }
            }
        }
        result
    }

    fn identity(&mut self, declaration: DeclarationId, source: UnitId) {
        let value = self.held(source);
        // A slot may outlast the identifier whose frozen rows it is given.
        let in_slot = self.plan.homes[declaration] == Home::Slot;
        let value = if in_slot { self.freeze(value, self.mode_of(source)) } else { value };
        self.ascribe(declaration, value);
    }

    fn variable(&mut self, declaration: DeclarationId, bounds: &[UnitId], source: Option<UnitId>) {
        let declared = &self.program.declarations[declaration];
        let outer = self.body.span;
        if self.body.in_prelude == 0 {
            self.body.span = Some(declared.span);
        }
        let referent = self.referent(declared.mode).expect("a variable is a name");
        let bounds = self.bounds(bounds);
        let home = self.plan.homes[declaration].clone();
        // Any routine may use a variable that has a slot, as in `INT i := f`.
        let unseen = source.is_some_and(|source| {
            !self.mentions(source, declaration) && (home == Home::Value || self.is_quiet(source))
        });
        // Flexible rows that are about to be replaced need not be generated.
        let replaced = unseen && !self.has_fixed_rows(referent);
        let content = if replaced { None } else { self.initial_value(referent, &mut bounds.iter().copied()) };
        let is_older = home == Home::Variable || self.has_early_name(declaration);
        let name = if is_older {
            let frame = self.instance(declared.range);
            let address = match home {
                Home::Variable => self.slot_address(declared.range, Slot::Declared(declaration), frame),
                _ => self.load_slot(declared.range, Slot::Declared(declaration), frame),
            };
            // The storage is older than the declaration, so a row may show it already.
            content.into_iter().for_each(|content| self.store(address, content, false));
            let name = self.name_at(address, declared.mode);
            self.hold(declaration, name);
            self.describe_value(declaration, name);
            name
        } else {
            let name = self.new_name(declared.mode, content);
            self.ascribe(declaration, name);
            name
        };
        if let Some(source) = source {
            let value = self.unit(source);
            let is_fresh = !is_older || self.is_fixed_row(referent);
            self.assign(name, referent, value, unseen && is_fresh);
        }
        self.body.span = outer;
    }

    /// Routine texts apart.
    fn mentions(&self, unit: UnitId, sought: DeclarationId) -> bool {
        let kind = self.kind(unit);
        matches!(*kind, UnitKind::Applied { declaration, .. } if declaration == sought)
            || kind.parts().into_iter().any(|part| self.mentions(part, sought))
    }

    pub(super) fn parallel(&mut self, units: &[UnitId]) -> Value {
        let routines = self.operands(units);
        let arguments = vec![self.row_storage(TypeId::ROUTINE, &routines), self.int(units.len())];
        self.call_runtime(
            "a68_parallel",
            Effects { calls: true, ..Default::default() },
            arguments,
            TypeId::VOID,
        )
    }
}
