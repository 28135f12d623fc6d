//! Where a name of a flexible row may stand for a name of a fixed one, and the other way round.
//!
//! The Report allows neither. Genie, and so the programs for it, takes flexible for fixed everywhere but in
//! identities and casts, and fixed for flexible in assignations and as the yields of routines.

use super::fault::{Fault, Liberty, Warning};
use super::yields::{Form, Value};
use super::{Checker, Yield};
use crate::ast;
use crate::modes::{Coercion, Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{Environ, UnitId, UnitKind};

impl Checker<'_> {
    /// The source of an identity. The unit has `mode` even if it is faulty.
    pub(super) fn kept(&mut self, unit: ast::UnitId, mode: ModeId) -> UnitId {
        let found = self.unit(unit);
        self.keep(found, mode)
    }

    /// Genie lets a transient name pass through a cast, and it stays transient.
    pub(super) fn cast(&mut self, clause: ast::UnitId, mode: ModeId, span: Span) -> Yield {
        let (found, earlier) = (self.unit(clause), self.faults.len());
        let mut value = Value { unit: self.keep(found, mode), morf: false, transient: false };
        for (span, fault) in self.faults.split_off(earlier) {
            let may_pass = matches!(fault, Fault::TransientName) && self.is_name(mode);
            if may_pass && self.allows(span, Liberty::TransientInCast) {
                value.transient = true;
            } else {
                self.fault(span, fault);
            }
        }
        Yield { form: Form::Value(value), span }
    }

    fn keep(&mut self, found: Yield, mode: ModeId) -> UnitId {
        let span = found.span;
        if let Form::Value(value) = found.form
            && self.modes.fixes(self.mode(value.unit), mode)
        {
            self.refuse_coercion(None, self.mode(value.unit), mode, Strength::Strong, span);
        }
        let unit = self.coerce(found, mode);
        if self.mode(unit) == mode { unit } else { self.push(UnitKind::Skip, mode, span) }
    }

    /// The source of an assignation or the body of a routine.
    pub(super) fn forced(&mut self, unit: ast::UnitId, mode: ModeId) -> UnitId {
        let mut found = self.unit(unit);
        self.make_flexible(&mut found, mode);
        self.coerce(found, mode)
    }

    /// Replaces each part that yields a name with too few `FLEX`es by a flexible copy.
    fn make_flexible(&mut self, found: &mut Yield, to: ModeId) {
        let span = found.span;
        match &mut found.form {
            Form::Balance { parts, .. } => parts.iter_mut().for_each(|part| self.make_flexible(part, to)),
            Form::Display(items) => {
                let modes = self.display_modes(to, items.len(), span).unwrap_or_default();
                items.iter_mut().zip(modes).for_each(|(item, mode)| self.make_flexible(item, mode));
            }
            &mut Form::Value(value) => {
                let from = self.mode(value.unit);
                if let Some(fixed) = self.wholly_fixed(to)
                    && self.modes.route(from, to, Strength::Strong).is_none()
                    && self.modes.route(from, fixed, Strength::Strong).is_some()
                    && let Some(copy) = self.flexible_copy(value, fixed, to, span)
                {
                    *found = Yield::comorf(copy, span);
                }
            }
            _ => {}
        }
    }

    /// Genie rows a name to a flexible one in any strong context: a CHAR variable may stand for a REF STRING.
    pub(super) fn rowed_to_flexible(&mut self, value: Value, to: ModeId, span: Span) -> Option<UnitId> {
        let fixed = self.wholly_fixed(to).filter(|_| !self.is_gnu(span))?;
        let route = self.modes.route(self.mode(value.unit), fixed, Strength::Strong)?;
        route.last().filter(|(coercion, _)| *coercion == Coercion::Rowing)?;
        self.flexible_copy(value, fixed, to, span)
    }

    /// The mode of a name without its `FLEX`es, if it has any.
    fn wholly_fixed(&mut self, name: ModeId) -> Option<ModeId> {
        let referent = self.modes.referent(name)?;
        let deflexed = self.modes.deflex(referent);
        (deflexed != referent).then(|| self.modes.reference(deflexed))
    }

    /// `((FIXED name) TO: (name IS NIL | NIL | HEAP FLEX [1 : 0] … := name)) (value)`
    fn flexible_copy(&mut self, value: Value, fixed: ModeId, to: ModeId, span: Span) -> Option<UnitId> {
        let wanted = self.modes.referent(to)?;
        // A fixed row of flexible ones gets its bounds by being flexible too.
        let generated = self.modes.flexible(wanted).unwrap_or(wanted);
        let dimensions = self.flexible_dimensions(generated)?;
        let (generated, mode) = (self.modes.reference(generated), self.modes.procedure(vec![fixed], to));
        let routine = self.routine(mode, span, |this| {
            let parameters = this.hidden_parameters(&[fixed], span);
            let [left, name] = [parameters[0]; 2].map(|name| this.apply(name, Environ::Lexical, span));
            let [right, then] = [fixed, to].map(|mode| this.push(UnitKind::Nil, mode, span));
            let condition =
                this.push(UnitKind::IdentityRelation { left, right, negated: false }, ModeId::BOOL, span);
            let bounds =
                [1, 0].repeat(dimensions).into_iter().map(|bound| this.integer(bound, span)).collect();
            let destination = this.push(UnitKind::Generator { bounds }, generated, span);
            let row = this.modes.deflex(wanted);
            let source = this.coerce(Yield::comorf(name, span), row);
            let copy = this.push(UnitKind::Assignation { destination, source }, generated, span);
            let otherwise = this.coerce(Yield::comorf(copy, span), to);
            (parameters, this.push(UnitKind::Conditional { condition, then, otherwise }, to, span))
        });
        self.fault(span, Fault::Warning(Warning::CopiedToFlexible { from: self.mode(value.unit), to }));
        let arguments = vec![self.coerce_value(Value { transient: false, ..value }, fixed, span)];
        Some(self.push(UnitKind::Call { routine, arguments }, to, span))
    }

    /// How many pairs of bounds a generator of this mode takes, if all its rows are flexible.
    fn flexible_dimensions(&self, mode: ModeId) -> Option<usize> {
        match &self.modes[mode] {
            Mode::Row { flexible: false, .. } => None,
            Mode::Row { rank, element, .. } => Some(usize::from(*rank) + self.flexible_dimensions(*element)?),
            Mode::Struct(fields) => fields.iter().map(|field| self.flexible_dimensions(field.mode)).sum(),
            _ => Some(0),
        }
    }
}
