//! What ga68 defines where the Report does not, for the texts in its dialect.

use super::Checker;
use super::prelude::is_in_prelude;
use super::yields::{Form, Yield};
use crate::ast;
use crate::modes::{Coercion, Mode, ModeId, Strength, Widening};
use crate::source::Span;
use crate::typed::{Denotation, Environ, Phrase, UnitId, UnitKind};

impl Checker<'_> {
    /// The mode of a yield that only Genie's lengthening would bring to `to`, if the program goes without that.
    /// What the prelude yields is let through, since its size may not be the one that it has under ga68.
    pub(super) fn forbidden_lengthening(&mut self, found: &Yield, to: ModeId) -> Option<ModeId> {
        let from = match found.form {
            _ if !self.ast.habits.is_strict || is_in_prelude(found.span) => return None,
            Form::Value(value) if self.standard_operator(value.unit).is_none() => self.mode(value.unit),
            Form::Number(_, mode) => mode,
            _ => return None,
        };
        let route = self.modes.route(from, to, Strength::Strong)?;
        route.iter().any(|&(step, _)| step == Coercion::Widening(Widening::Lengthen)).then_some(from)
    }

    /// A SKIP in which each integer is 0, and not Genie's 1.
    pub(super) fn gnu_skip(&mut self, mode: ModeId, span: Span) -> UnitId {
        let kind = match &self.modes[mode] {
            Mode::Int(2) => return self.call_with_text("hiddenlonglongint", "0", mode, span),
            Mode::Int(_) => UnitKind::Denotation(Denotation::Integer(0)),
            Mode::Char if self.ast.habits.skips_to_blanks => UnitKind::Denotation(Denotation::Char(b' ')),
            fields @ Mode::Struct(_) if !self.modes.is_opaque(mode) => UnitKind::Collateral(
                fields.parts().into_iter().map(|field| self.gnu_skip(field, span)).collect(),
            ),
            _ => UnitKind::Skip,
        };
        self.push(kind, mode, span)
    }

    /// A loop with no TO part ends where its counter would overflow, so `BY b` is `INT step = b; BY step TO`
    /// the last integer in that direction.
    pub(super) fn gnu_loop(&mut self, text: &ast::Loop, span: Span) -> UnitId {
        let Some(by) = text.by else {
            let last = if self.ast.habits.has_ga68s_sizes { i32::MAX.into() } else { i64::MAX };
            let (from, to) = (text.from.map(|from| self.meek(from, ModeId::INT)), self.integer(last, span));
            return self.loop_with(text, [from, None, Some(to)], span);
        };
        self.in_new_range(|this| {
            let (range, from) = (this.here.range, text.from.map(|from| this.meek(from, ModeId::INT)));
            let (source, step) = (this.meek(by, ModeId::INT), this.declare("step", span, ModeId::INT, range));
            let [by, argument] = [step; 2].map(|step| this.apply(step, Environ::Lexical, span));
            let to = this.standard_routine("hiddenlastcount", ModeId::INT, span).map(|routine| {
                let routine = this.apply(routine, Environ::Lexical, span);
                this.push(UnitKind::Call { routine, arguments: vec![argument] }, ModeId::INT, span)
            });
            let turns = this.loop_with(text, [from, Some(by), to], span);
            let phrases = vec![Phrase::Identity { declaration: step, source }, Phrase::Yield(turns)];
            this.push(UnitKind::Serial { range, phrases }, ModeId::VOID, span)
        })
    }
}
