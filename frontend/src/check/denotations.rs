//! Denotations. A number is read at the size that it is widened to, so `LONG REAL x = 0.1` has all its digits.

use super::Checker;
use super::fault::Fault;
use super::yields::{Form, Yield};
use crate::ast;
use crate::modes::{Coercion, Mode, ModeId, Strength, Widening};
use crate::source::Span;
use crate::typed::{Denotation, Environ, UnitId, UnitKind};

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
        self.coerce(Yield::comorf(number, span), to)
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
        let value = match self.modes[mode] {
            Mode::Int(2) => return self.long_long("hiddenlonglongint", text, mode, span),
            Mode::Real(2) => return self.long_long("hiddenlonglongreal", text, mode, span),
            Mode::Int(size) => integer(width(size) - 1).map(Denotation::Integer),
            Mode::Bits(size) => integer(width(size)).map(Denotation::Integer),
            Mode::Real(-1) if text.parse().is_ok_and(f32::is_infinite) => None,
            Mode::Real(0) if text.parse().is_ok_and(f64::is_infinite) => None,
            _ => Some(Denotation::Real(text.into())),
        };
        match value {
            Some(value) => self.push(UnitKind::Denotation(value), mode, span),
            None => self.refuse(span, Fault::DenotationTooLarge(mode)),
        }
    }

    /// The runtime reads these, since only it knows their precision.
    fn long_long(&mut self, reader: &'static str, text: &str, mode: ModeId, span: Span) -> UnitId {
        let Some(reader) = self.standard_routine(reader, ModeId::TEXT, span) else {
            return self.faulty(span);
        };
        let routine = self.apply(reader, Environ::Lexical, span);
        let text =
            self.push(UnitKind::Denotation(Denotation::String(text.as_bytes().into())), ModeId::TEXT, span);
        self.push(UnitKind::Call { routine, arguments: vec![text] }, mode, span)
    }
}
