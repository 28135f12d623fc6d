//! What a unit yields a priori, and how its context coerces and balances that (Report, 3.2.1 and 6).

use cranelift_entity::packed_option::ReservedValue;

use super::fault::{Fault, Liberty, Moded, Warning};
use super::{Checker, Place};
use crate::ast;
use crate::modes::{Coercion, Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{Phrase, UnitId, UnitKind};

/// A checked unit that waits for its context.
pub struct Yield {
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    Value(Value),
    /// A denotation of a number or of bits, which is read at the size that its context wants.
    Number(ast::UnitId, ModeId),
    /// A skip or a foreign hole, which takes any mode.
    Hip(UnitKind),
    Nil,
    Jump(UnitKind, Place),
    Display(Vec<Yield>),
    /// A hole, by its number, and its egg if that is at hand. The egg has no say in the mode.
    Hole(usize, Option<Box<Yield>>),
    /// A clause that passes its context on to `parts`. It holds `pending()` for each.
    Balance {
        clause: UnitId,
        parts: Vec<Yield>,
    },
}

#[derive(Clone, Copy)]
pub struct Value {
    pub unit: UnitId,
    /// Whether it is deprocedured before it is voided.
    pub morf: bool,
    /// Whether it is a name of a part of a flexible row.
    pub transient: bool,
}

/// Holds the place of a part of a balance.
pub fn pending() -> UnitId {
    UnitId::reserved_value()
}

impl Yield {
    pub fn morf(unit: UnitId, span: Span) -> Yield {
        Yield { form: Form::Value(Value { unit, morf: true, transient: false }), span }
    }

    pub fn comorf(unit: UnitId, span: Span) -> Yield {
        Yield { form: Form::Value(Value { unit, morf: false, transient: false }), span }
    }

    pub fn skip(span: Span) -> Yield {
        Yield { form: Form::Hip(UnitKind::Skip), span }
    }

    /// Whether each of its parts is a SKIP or a jump.
    fn is_hip(&self) -> bool {
        match &self.form {
            Form::Hip(UnitKind::Skip) | Form::Jump(..) => true,
            Form::Balance { parts, .. } => parts.iter().all(Yield::is_hip),
            _ => false,
        }
    }
}

impl Checker<'_> {
    pub(super) fn strong(&mut self, unit: ast::UnitId, mode: ModeId) -> UnitId {
        let found = self.unit(unit);
        self.coerce(found, mode)
    }

    pub(super) fn meek(&mut self, unit: ast::UnitId, mode: ModeId) -> UnitId {
        let found = self.unit(unit);
        self.coerce_meekly(found, mode)
    }

    pub(super) fn balance(&mut self, kind: UnitKind, parts: Vec<Yield>, span: Span) -> Yield {
        Yield { form: Form::Balance { clause: self.push(kind, ModeId::ERROR, span), parts }, span }
    }

    /// Puts a yield in a strong context.
    pub(super) fn coerce(&mut self, found: Yield, to: ModeId) -> UnitId {
        match self.forbidden_lengthening(&found, to) {
            Some(from) => self.refuse_coercion(None, from, to, Strength::Strong, found.span),
            None => self.coerce_operand(found, to),
        }
    }

    /// The same, but under any habits the yield may be made longer, as a standard operator may have chosen.
    pub(super) fn coerce_operand(&mut self, Yield { form, span }: Yield, to: ModeId) -> UnitId {
        match form {
            _ if to == ModeId::ERROR => self.faulty(span),
            Form::Value(value) if to == ModeId::VOID => self.void(value, span),
            Form::Value(value) => self.coerce_value(value, to, span),
            Form::Number(denotation, mode) => self.coerce_number(denotation, mode, to),
            Form::Hip(UnitKind::Skip) if self.is_gnu(span) => self.gnu_skip(to, span),
            Form::Hip(kind) => self.push(kind, to, span),
            Form::Nil if to == ModeId::VOID => self.push(UnitKind::Skip, to, span),
            Form::Nil if self.is_name(to) => self.push(UnitKind::Nil, to, span),
            Form::Nil => self.refuse(span, Fault::NilIsNoValue(to)),
            Form::Jump(jump, place) => match self.modes.deprocedured(to) {
                Some(result) => {
                    self.at(place, |this| this.thunk(result, span, |this| this.push(jump, result, span)))
                }
                None => self.push(jump, to, span),
            },
            Form::Display(items) => self.display(items, to, span),
            Form::Hole(hole, egg) => self.coerce_hole(hole, egg, to, span),
            Form::Balance { clause, parts } => {
                let parts: Vec<UnitId> = parts.into_iter().map(|part| self.coerce(part, to)).collect();
                let unit = &mut self.program.units[clause];
                unit.mode = to;
                places_of_parts(&mut unit.kind)
                    .into_iter()
                    .zip(parts)
                    .for_each(|(place, part)| *place = part);
                clause
            }
        }
    }

    pub(super) fn coerce_meekly(&mut self, found: Yield, to: ModeId) -> UnitId {
        if found.is_hip() && self.allows(found.span, Liberty::ModelessUnit(to)) {
            return self.coerce(found, to);
        }
        let from = self.mode_or_report(&found, Strength::Meek);
        if from == ModeId::ERROR {
            return self.faulty(found.span);
        }
        if self.modes.route(from, to, Strength::Meek).is_some() {
            return self.coerce(found, to);
        }
        let unit = if let Form::Value(value) = found.form { Some(value.unit) } else { None };
        self.refuse_coercion(unit, from, to, Strength::Meek, found.span)
    }

    /// Puts a yield in a soft or weak context, which unwraps it until `arrived` holds. Also gives its a priori mode.
    pub(super) fn settle(
        &mut self,
        found: Yield,
        strength: Strength,
        arrived: impl Fn(&Self, ModeId) -> bool,
    ) -> (Value, ModeId) {
        let first = self.mode_or_report(&found, strength);
        if let Form::Value(value) = found.form {
            return (self.unwrap_until(value, arrived), first);
        }
        let mut mode = first;
        while let Some(inner) = self.modes.unwrap(mode).filter(|_| !arrived(self, mode)) {
            mode = inner;
        }
        (Value { unit: self.coerce_loosely(found, mode), morf: false, transient: false }, first)
    }

    /// Coerces a yield whose name is used at once, and so may be transient.
    pub(super) fn coerce_loosely(&mut self, mut found: Yield, to: ModeId) -> UnitId {
        fn forget(found: &mut Yield) {
            match &mut found.form {
                Form::Value(value) => value.transient = false,
                Form::Balance { parts, .. } => parts.iter_mut().for_each(forget),
                _ => {}
            }
        }
        forget(&mut found);
        self.coerce(found, to)
    }

    /// Dereferences and deprocedures until `arrived` holds, or nothing is left to take off.
    pub(super) fn unwrap_until(
        &mut self,
        mut value: Value,
        arrived: impl Fn(&Self, ModeId) -> bool,
    ) -> Value {
        while !arrived(self, self.mode(value.unit))
            && let Some(step) = self.modes.unwrapping(self.mode(value.unit))
        {
            value = Value { unit: self.apply_coercion(value.unit, step), transient: false, ..value };
        }
        value
    }

    pub(super) fn coerce_value(&mut self, value: Value, to: ModeId, span: Span) -> UnitId {
        let from = self.mode(value.unit);
        if from == ModeId::ERROR {
            return value.unit;
        }
        let route = self.modes.route(from, to, Strength::Strong).or_else(|| {
            let shortenings = self.modes.shortenings(from, to)?;
            self.fault(span, Fault::Warning(Warning::Shortened { from, to }));
            Some(shortenings)
        });
        let Some(route) = route else {
            let copy = self.rowed_to_flexible(value, to, span);
            return copy
                .unwrap_or_else(|| self.refuse_coercion(Some(value.unit), from, to, Strength::Strong, span));
        };
        // Transput is done with a name before anything can replace its row.
        let is_read = |&(coercion, mode): &(Coercion, ModeId)| {
            coercion == Coercion::Dereferencing || matches!(self.modes[mode], Mode::Any(_))
        };
        if value.transient && !route.first().is_some_and(is_read) {
            self.fault(span, Fault::TransientName);
        }
        route.into_iter().fold(value.unit, |unit, step| self.apply_coercion(unit, step))
    }

    fn apply_coercion(&mut self, unit: UnitId, (coercion, mode): (Coercion, ModeId)) -> UnitId {
        let span = self.program.units[unit].span;
        let kind = match coercion {
            Coercion::Dereferencing => UnitKind::Dereference(unit),
            Coercion::Deproceduring => UnitKind::Deprocedure(unit),
            Coercion::Uniting => UnitKind::Unite(unit),
            Coercion::ToPrefix => UnitKind::ToPrefix(unit),
            Coercion::Rowing => UnitKind::Row(unit),
            Coercion::Widening(widening) => match self.widening(widening, self.mode(unit), span) {
                Some(by) => UnitKind::Widen { operand: unit, by },
                None => UnitKind::Skip,
            },
            Coercion::Fixing => UnitKind::Slice { primary: unit, indexers: Vec::new() },
        };
        self.push(kind, mode, span)
    }

    fn void(&mut self, value: Value, span: Span) -> UnitId {
        let hides_procedure = |this: &Self, mode| {
            let modes = std::iter::successors(Some(mode), |&mode| this.modes.referent(mode));
            modes.last().is_some_and(|mode| this.modes.deprocedured(mode).is_some())
        };
        self.warn_of_voiding(value, span);
        let unit = self.unwrap_until(value, |this, mode| !value.morf || !hides_procedure(this, mode)).unit;
        if self.mode(unit) == ModeId::VOID {
            unit
        } else {
            self.push(UnitKind::Void(unit), ModeId::VOID, span)
        }
    }

    fn display(&mut self, items: Vec<Yield>, to: ModeId, span: Span) -> UnitId {
        let Some(modes) = self.display_modes(to, items.len(), span) else {
            return self.refuse(span, Fault::UnfitDisplay { count: items.len(), wanted: to });
        };
        let units = items.into_iter().zip(modes).map(|(item, mode)| self.coerce(item, mode)).collect();
        self.push(UnitKind::Collateral(units), to, span)
    }

    /// The modes of the units of a display.
    pub(super) fn display_modes(&mut self, to: ModeId, count: usize, span: Span) -> Option<Vec<ModeId>> {
        match self.modes[to] {
            Mode::Void if count == 0 && self.ast.habits.is_strict => None,
            Mode::Void => Some(vec![to; count]),
            Mode::Row { rank: 1, element, .. } => Some(vec![element; count]),
            Mode::Row { rank, element, .. } => Some(vec![self.modes.row(rank - 1, element); count]),
            Mode::Struct(_) if self.modes.is_opaque(to) && !super::prelude::is_in_prelude(span) => None,
            ref mode @ Mode::Struct(_) => Some(mode.parts()).filter(|fields| fields.len() == count),
            _ => None,
        }
    }

    /// Whether a yield may stand in a strong context of this mode.
    pub(super) fn fits(&mut self, found: &Yield, to: ModeId) -> bool {
        match &found.form {
            Form::Value(value) => self.modes.route(self.mode(value.unit), to, Strength::Strong).is_some(),
            Form::Number(_, mode) => self.modes.route(*mode, to, Strength::Strong).is_some(),
            Form::Hip(_) | Form::Jump(..) | Form::Hole(..) => true,
            Form::Nil => self.is_name(to),
            Form::Display(items) => self
                .display_modes(to, items.len(), found.span)
                .is_some_and(|modes| items.iter().zip(modes).all(|(item, mode)| self.fits(item, mode))),
            Form::Balance { parts, .. } => parts.iter().all(|part| self.fits(part, to)),
        }
    }

    /// Whether `NIL` has this mode.
    pub(super) fn is_name(&self, mode: ModeId) -> bool {
        matches!(self.modes[mode], Mode::Ref(_) | Mode::Class(_))
    }

    /// The distinct a priori modes of the parts that have one, each with its first place.
    pub(super) fn modes_of_parts(&self, found: &Yield, modes: &mut Vec<Moded>) {
        let mode = match &found.form {
            Form::Value(value) => self.mode(value.unit),
            Form::Number(_, mode) => *mode,
            Form::Balance { parts, .. } => {
                return parts.iter().for_each(|part| self.modes_of_parts(part, modes));
            }
            _ => return,
        };
        if modes.iter().all(|known| known.mode != mode) {
            modes.push(Moded { mode, span: found.span });
        }
    }

    /// The mode of a yield in a context that is not strong.
    pub(super) fn mode_of_yield(&mut self, found: &Yield, strength: Strength) -> Option<ModeId> {
        match found.form {
            Form::Value(value) => Some(self.mode(value.unit)),
            Form::Number(_, mode) => Some(mode),
            _ => self.balanced_mode(&[found], strength, |_, _| true),
        }
    }

    pub(super) fn mode_or_report(&mut self, found: &Yield, strength: Strength) -> ModeId {
        self.mode_of_yield(found, strength).unwrap_or_else(|| {
            self.report_imbalance(found, strength);
            ModeId::ERROR
        })
    }

    pub(super) fn report_imbalance(&mut self, found: &Yield, strength: Strength) {
        let mut parts = Vec::new();
        self.modes_of_parts(found, &mut parts);
        let is_display = matches!(found.form, Form::Display(_));
        let fault =
            if parts.is_empty() { Fault::NoMode { strength, is_display } } else { Fault::Unbalanced(parts) };
        self.fault(found.span, fault);
    }

    /// A mode that one part reaches in a context of `strength`, and the others in a strong one.
    /// It is the one with most `REF`s and `PROC`s left, from which the context can reach the rest.
    pub(super) fn balanced_mode(
        &mut self,
        yields: &[&Yield],
        strength: Strength,
        is_wanted: impl Fn(&Self, ModeId) -> bool,
    ) -> Option<ModeId> {
        let mut parts = Vec::new();
        yields.iter().for_each(|found| self.modes_of_parts(found, &mut parts));
        if parts.iter().any(|part| part.mode == ModeId::ERROR) {
            return Some(ModeId::ERROR);
        }
        let mut candidates = Vec::new();
        for Moded { mode, .. } in parts {
            let mut chain = vec![mode];
            while let Some((coercion, inner)) = self.modes.unwrapping(chain[chain.len() - 1]) {
                if strength == Strength::Soft && coercion == Coercion::Dereferencing {
                    break;
                }
                chain.push(inner);
            }
            chain.extend(self.modes.prefix_sequence(chain[chain.len() - 1]).skip(1));
            candidates.extend(chain.into_iter().map(|mode| (self.height(mode), mode)));
        }
        candidates.sort_by_key(|&(height, _)| std::cmp::Reverse(height));
        let mut candidates = candidates.into_iter().map(|(_, mode)| mode);
        candidates.find(|&mode| is_wanted(self, mode) && yields.iter().all(|found| self.fits(found, mode)))
    }

    /// How many `REF`s and `PROC`s can be taken off a mode.
    fn height(&self, mode: ModeId) -> usize {
        std::iter::successors(Some(mode), |&mode| self.modes.referent(mode).or(self.modes.deprocedured(mode)))
            .count()
    }
}

fn places_of_parts(clause: &mut UnitKind) -> Vec<&mut UnitId> {
    match clause {
        UnitKind::Serial { phrases, .. } => phrases
            .iter_mut()
            .filter_map(|phrase| if let Phrase::Yield(unit) = phrase { Some(unit) } else { None })
            .collect(),
        UnitKind::Conditional { then, otherwise, .. } => vec![then, otherwise],
        UnitKind::Case { units, out, .. } => units.iter_mut().chain([out]).collect(),
        UnitKind::Conformity { cases, out, .. } => {
            cases.iter_mut().map(|case| &mut case.unit).chain([out]).collect()
        }
        UnitKind::Access { clause, .. } => vec![clause],
        _ => Vec::new(),
    }
}
