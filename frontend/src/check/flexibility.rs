//! Where a name of a flexible row may stand for a name of a fixed one, and the other way round.
//!
//! The Report allows neither. Genie, and so the programs for it, takes flexible for fixed everywhere but in
//! identities and casts, and fixed for flexible in assignations and as the yields of routines.

use super::fault::{Fault, Warning};
use super::yields::Form;
use super::{Checker, Yield};
use crate::ast;
use crate::modes::{Mode, ModeId, Strength};
use crate::typed::{UnitId, UnitKind};

impl Checker<'_> {
    /// The source of an identity or the clause of a cast. The unit has `mode` even if it is faulty.
    pub(super) fn kept(&mut self, unit: ast::UnitId, mode: ModeId) -> UnitId {
        let found = self.unit(unit);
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
        if let Some(fixed) = self.modes.fixed(mode) {
            self.make_flexible(&mut found, fixed, mode);
        }
        self.coerce(found, mode)
    }

    /// Turns each part that yields a `fixed` name into `HEAP FLEX [1 : 0] … := part`.
    fn make_flexible(&mut self, found: &mut Yield, fixed: ModeId, to: ModeId) {
        let span = found.span;
        match &mut found.form {
            Form::Balance { parts, .. } => {
                parts.iter_mut().for_each(|part| self.make_flexible(part, fixed, to))
            }
            Form::Value(value) if self.mode(value.unit) == fixed => {
                let Some(dimensions) = self.modes.referent(to).and_then(|row| self.flexible_dimensions(row))
                else {
                    return;
                };
                let bounds =
                    [1, 0].repeat(dimensions).into_iter().map(|bound| self.integer(bound, span)).collect();
                let destination = self.push(UnitKind::Generator { bounds }, to, span);
                let source = self.unwrap_until(*value, |this, mode| this.modes.referent(mode).is_none()).unit;
                *found =
                    Yield::comorf(self.push(UnitKind::Assignation { destination, source }, to, span), span);
                self.fault(span, Fault::Warning(Warning::CopiedToFlexible { from: fixed, to }));
            }
            _ => {}
        }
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
