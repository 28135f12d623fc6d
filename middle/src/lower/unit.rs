//! Lowers a unit, and decides when the rows in its yield must be frozen.
//!
//! ```algol68
//! p (a, (a[1] := 9; 0))    # p gets the elements that a had before the assignation #
//! ```
//!
//! A yield is *borrowed*: it may show the storage of a variable, and is right only until the next write. Whoever holds
//! on to one while the program can run *freezes* it, which stands for a copy. The holders are an operand that a unit
//! with effects follows, an identifier, and an item of transput, since transput calls the program's routines.
//! Any other yield is used at once, or is passed on still borrowed.
//!
//! Under `--like a68g` a parameter stays borrowed, and only an identity declaration or transput freezes it. That is
//! safe, since the elements that it shows stay alive and keep their mode.

use super::Lowerer;
use super::task::Task;
use crate::constants::prelude_source;
use crate::mir::{Effects, Op, TypeId, Value};
use frontend::modes::ModeId;
use frontend::typed::{Primitive, UnitId, UnitKind};

impl Lowerer<'_> {
    pub(super) fn unit(&mut self, unit: UnitId) -> Value {
        self.at(unit, |this| this.dispatch(unit))
    }

    /// Runs `lower` with the unit's place as the one to blame.
    pub(super) fn at<T>(&mut self, unit: UnitId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.body.span;
        if self.body.in_prelude == 0 {
            self.body.span = Some(self.program.units[unit].span);
        }
        let result = lower(self);
        self.body.span = outer;
        result
    }

    pub(super) fn in_prelude<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.body.in_prelude += 1;
        let result = lower(self);
        self.body.in_prelude -= 1;
        result
    }

    fn dispatch(&mut self, unit: UnitId) -> Value {
        let mode = self.mode_of(unit);
        let ty = self.type_of(mode);
        match *self.kind(unit) {
            UnitKind::Nil => self.zero(ty),
            UnitKind::Skip
            | UnitKind::Denotation(_)
            | UnitKind::Collateral(_)
            | UnitKind::Row(_)
            | UnitKind::Unite(_) => self.stowed(unit),
            UnitKind::Applied { declaration, ref environ } => self.applied(declaration, environ),
            UnitKind::RoutineText(routine) => self.routine_text(routine),
            UnitKind::Primitive(_) => self.site_routine(Task::Wrapper(unit)),
            UnitKind::Foreign { .. } => self.foreign(unit),
            UnitKind::Format { ref template, ref parts } => self.format(template, parts, ty),
            UnitKind::Generator { ref bounds } => self.generator(mode, bounds),
            UnitKind::Assignation { destination, source } => self.assignation(destination, source),
            UnitKind::IdentityRelation { left, right, negated } => {
                self.identity_relation(left, right, negated)
            }
            UnitKind::Call { routine, ref arguments } => self.call(routine, arguments),
            UnitKind::Deprocedure(routine) => self.call(routine, &[]),
            UnitKind::Widen { operand, by } => self.call_prelude(self.program.prelude[&by], &[operand]),
            UnitKind::Slice { primary, ref indexers } if indexers.is_empty() => {
                self.fixed(primary, self.mode_of(unit))
            }
            UnitKind::Slice { primary, ref indexers } => self.slice(unit, primary, indexers),
            UnitKind::Selection { secondary, field } => self.selection(secondary, field, mode),
            UnitKind::Transpose { matrix } => self.transpose(matrix, mode),
            UnitKind::Diagonal { matrix, offset } => self.diagonal(matrix, offset, mode),
            UnitKind::AddDimension { vector, dimension, bound } => {
                self.add_dimension(vector, dimension, bound, mode)
            }
            UnitKind::Jump(label) => {
                self.jump_to_label(label);
                self.zero(ty)
            }
            UnitKind::Stop => {
                self.call_runtime(
                    "a68_stop",
                    Effects { stops: true, ..Default::default() },
                    Vec::new(),
                    TypeId::VOID,
                );
                self.zero(ty)
            }
            UnitKind::Assertion(condition) => {
                self.assertion(condition);
                self.zero(ty)
            }
            UnitKind::Serial { range, ref phrases } => self.serial(range, phrases, ty),
            UnitKind::Parallel(ref units) => self.parallel(units),
            UnitKind::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise)
            }
            UnitKind::Case { index, ref units, out } => self.case(index, units, out),
            UnitKind::Conformity { subject, ref cases, out } => self.conformity(subject, cases, out),
            UnitKind::Loop(ref clause) => self.loop_clause(clause),
            UnitKind::Leave { condition, when } => self.leave(condition, when),
            UnitKind::Access { range, ref calls, clause } => self.access(range, calls, clause),
            UnitKind::Hole { ref symbol, range } => self.call_egg(symbol, range, ty),
            UnitKind::New { ref class, ref arguments } => self.new_object(class, arguments, ty),
            UnitKind::Inner => self.inner(),
            UnitKind::This(range) => self.instance(range),
            UnitKind::ToPrefix(object) => self.unit(object),
            UnitKind::Dereference(name) => {
                let name = self.unit(name);
                self.dereference(name, ty)
            }
            UnitKind::Void(unit) => {
                self.unit(unit);
                self.empty()
            }
        }
    }

    /// A yield that stays as it is, whatever is assigned later.
    pub(super) fn held(&mut self, unit: UnitId) -> Value {
        let value = self.unit(unit);
        if self.has_rows(self.ty(value)) && (!self.is_frozen(unit) || self.is_shared(unit)) {
            self.at(unit, |this| this.freeze(value, this.mode_of(unit)))
        } else {
            value
        }
    }

    pub(super) fn freeze(&mut self, value: Value, mode: ModeId) -> Value {
        if !self.has_rows(self.ty(value)) || matches!(self.op(value), Op::Constant(_) | Op::Freeze { .. }) {
            return value;
        }
        let copy = self.function(Task::Copy(mode));
        self.emit(Op::Freeze { value, copy }, self.ty(value))
    }

    /// Whether the yield is frozen already, as is any part of what an identifier stands for.
    fn is_frozen(&self, unit: UnitId) -> bool {
        match *self.kind(unit) {
            UnitKind::Applied { .. } => true,
            // The items of a list are frozen one by one, and nothing can name the list.
            UnitKind::Collateral(_) | UnitKind::Row(_) => self.holds_items(self.mode_of(unit)),
            UnitKind::Slice { primary: whole, .. } | UnitKind::Selection { secondary: whole, .. } => {
                self.is_frozen(whole)
            }
            _ => false,
        }
    }

    /// Whether it is a part of a parameter that shows a variable's elements.
    fn is_shared(&self, unit: UnitId) -> bool {
        match *self.kind(unit) {
            // An interface does not tell a parameter from a declaration, and one that is frozen never changes anyway.
            UnitKind::Applied { declaration, .. } => {
                let is_exposed =
                    self.program.ranges[self.program.declarations[declaration].range].exposed.is_some();
                self.made.sharers[declaration] || self.program.habits.parameters_share_rows && is_exposed
            }
            UnitKind::Slice { primary: whole, .. } | UnitKind::Selection { secondary: whole, .. } => {
                self.is_shared(whole)
            }
            _ => false,
        }
    }

    /// The yields of units that are elaborated in turn and then used together.
    pub(super) fn operands(&mut self, units: &[UnitId]) -> Vec<Value> {
        let last_loud =
            units.iter().skip(1).rposition(|&unit| !self.is_quiet(unit)).map_or(0, |index| index + 1);
        units.iter().enumerate().map(|(index, &unit)| self.operand(unit, index < last_loud)).collect()
    }

    pub(super) fn operand(&mut self, unit: UnitId, hold: bool) -> Value {
        if hold && !self.is_shared(unit) { self.held(unit) } else { self.unit(unit) }
    }

    /// Whether it is plain to see that elaborating the unit assigns to nothing.
    pub(super) fn is_quiet(&mut self, unit: UnitId) -> bool {
        if let Some(known) = self.made.quiet[unit] {
            return known;
        }
        use UnitKind::*;
        let quiet = match *self.kind(unit) {
            Call { routine, .. } => self.only_reads(routine),
            Denotation(_)
            | Skip
            | Nil
            | RoutineText(_)
            | Applied { .. }
            | Slice { .. }
            | Selection { .. } => true,
            Collateral(_) | Dereference(_) | Unite(_) | Row(_) | Widen { .. } | Conditional { .. } => true,
            _ => false,
        };
        let quiet = quiet && self.kind(unit).parts().into_iter().all(|part| self.is_quiet(part));
        self.made.quiet[unit] = Some(quiet);
        quiet
    }

    fn only_reads(&self, routine: UnitId) -> bool {
        match self.kind(prelude_source(self.program, routine)) {
            UnitKind::Primitive(Primitive::Builtin(name)) => &**name != "append",
            UnitKind::Primitive(Primitive::Pure(_)) => true,
            UnitKind::Primitive(Primitive::Runtime { effects, .. }) => effects.reads && !effects.calls,
            _ => false,
        }
    }
}
