//! Denotations. A number is read at the size that it is widened to, so `LONG REAL x = 0.1` has all its digits.

use super::Checker;
use super::fault::{Fault, Liberty};
use super::prelude::is_in_prelude;
use super::yields::{Form, Yield};
use crate::ast;
use crate::modes::{Coercion, Mode, ModeId, Strength, Widening};
use crate::source::Span;
use crate::typed::{Denotation, Environ, Phrase, UnitId, UnitKind};

impl Checker<'_> {
    pub(super) fn denotation(&mut self, id: ast::UnitId, denotation: &ast::Denotation) -> Yield {
        let span = self.ast.span(id);
        let mut number = |mode| Yield { form: Form::Number(id, self.modes.intern(mode)), span };
        let (denotation, mode) = match denotation {
            ast::Denotation::Integral { size, .. } => return number(Mode::Int(*size)),
            ast::Denotation::Real { size, .. } => return number(Mode::Real(*size)),
            ast::Denotation::Bits { size, .. } => return number(Mode::Bits(*size)),
            ast::Denotation::String(text) => match text.as_bytes() {
                &[byte] => (Denotation::Char(byte), ModeId::CHAR),
                bytes => (Denotation::String(bytes.into()), ModeId::TEXT),
            },
            ast::Denotation::Boolean(value) => (Denotation::Bool(*value), ModeId::BOOL),
            ast::Denotation::Empty => (Denotation::Empty, ModeId::VOID),
        };
        Yield::comorf(self.push(UnitKind::Denotation(denotation), mode, span), span)
    }

    pub(super) fn coerce_number(&mut self, denotation: ast::UnitId, mode: ModeId, to: ModeId) -> UnitId {
        let read_as = match self.modes.route(mode, to, Strength::Strong) {
            Some(route) => {
                let is_exact = |step: &(Coercion, ModeId)| {
                    matches!(step.0, Coercion::Widening(Widening::Lengthen | Widening::ToReal))
                };
                route.into_iter().take_while(is_exact).last().map_or(mode, |(_, mode)| mode)
            }
            None if self.modes.shortenings(mode, to).is_some() => to,
            None => mode,
        };
        let span = self.ast.span(denotation);
        let number = self.read_number(denotation, read_as, span);
        self.coerce_operand(Yield::comorf(number, span), to)
    }

    fn read_number(&mut self, denotation: ast::UnitId, mode: ModeId, span: Span) -> UnitId {
        let (radix, text) = match &self.ast[denotation] {
            ast::Unit::Denotation(ast::Denotation::Integral { digits, .. }) => (10, &**digits),
            ast::Unit::Denotation(ast::Denotation::Real { text, .. }) => (10, &**text),
            ast::Unit::Denotation(ast::Denotation::Bits { radix, digits, .. }) => {
                (u32::from(*radix), &**digits)
            }
            _ => return self.faulty(span),
        };
        let integer = |bits: u32| {
            u128::from_str_radix(text, radix).ok().filter(|value| u128::BITS - value.leading_zeros() <= bits)
        };
        let width = |size: i8| 16 << (size + 2);
        let is_halved = self.ast.habits.has_ga68s_sizes && !is_in_prelude(span);
        let value = match self.modes[mode] {
            // To ga68, LONG LONG INT is no larger than LONG INT.
            Mode::Int(2) if is_halved && integer(width(1) / 2 - 1).is_none() => None,
            // The runtime reads these, since only it knows their precision.
            Mode::Int(2) => return self.call_with_text("hiddenlonglongint", text, mode, span),
            Mode::Real(2) => return self.call_with_text("hiddenlonglongreal", text, mode, span),
            Mode::Int(size @ 0..) if is_halved => integer(width(size) / 2 - 1).map(Denotation::Integer),
            Mode::Bits(size @ 0..) if is_halved => integer(width(size) / 2).map(Denotation::Integer),
            // Programs for ga68 write SHORT masks with more bits than there are.
            Mode::Bits(size) if is_halved => {
                integer(width(size)).map(|bits| Denotation::Integer(bits % (1 << (width(size) / 2))))
            }
            Mode::Int(size) => integer(width(size) - 1).map(Denotation::Integer),
            Mode::Bits(size) => integer(width(size)).map(Denotation::Integer),
            Mode::Real(-1) if text.parse().is_ok_and(f32::is_infinite) => None,
            Mode::Real(0) if text.parse().is_ok_and(f64::is_infinite) => None,
            _ => Some(Denotation::Real(text.into())),
        };
        match value {
            Some(value) => self.push(UnitKind::Denotation(value), mode, span),
            // To Genie a SHORT one may be sound, so it must not be left to fail later.
            None if self.modes.size(mode) >= Some(0)
                && self.allows(span, Liberty::DenotationTooLarge(mode)) =>
            {
                let message =
                    format!("this denotation is too large for the mode {}", self.modes.display(mode));
                self.in_new_range(|this| {
                    let failure = this.call_with_text("hiddenfail", &message, ModeId::VOID, span);
                    let phrases =
                        vec![Phrase::Unit(failure), Phrase::Yield(this.push(UnitKind::Skip, mode, span))];
                    this.push(UnitKind::Serial { range: this.here.range, phrases }, mode, span)
                })
            }
            None => self.refuse(span, Fault::DenotationTooLarge(mode)),
        }
    }

    /// Calls the prelude's routine of this name, which takes a string and yields `mode`.
    pub(super) fn call_with_text(
        &mut self,
        name: &'static str,
        text: &str,
        mode: ModeId,
        span: Span,
    ) -> UnitId {
        let Some(routine) = self.standard_routine(name, ModeId::TEXT, span) else {
            return self.faulty(span);
        };
        let routine = self.apply(routine, Environ::Lexical, span);
        let text =
            self.push(UnitKind::Denotation(Denotation::String(text.as_bytes().into())), ModeId::TEXT, span);
        self.push(UnitKind::Call { routine, arguments: vec![text] }, mode, span)
    }
}
