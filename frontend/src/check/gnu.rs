//! What ga68 defines where the Report does not, for the texts in its dialect.

use super::Checker;
use crate::ast;
use crate::modes::{Mode, ModeId};
use crate::source::Span;
use crate::typed::{Denotation, Environ, Phrase, UnitId, UnitKind};

impl Checker<'_> {
    /// A SKIP in which each integer is 0, and not Genie's 1.
    pub(super) fn gnu_skip(&mut self, mode: ModeId, span: Span) -> UnitId {
        let kind = match &self.modes[mode] {
            Mode::Int(2) => return self.call_with_text("hiddenlonglongint", "0", mode, span),
            Mode::Int(_) => UnitKind::Denotation(Denotation::Integer(0)),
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
            let (from, to) =
                (text.from.map(|from| self.meek(from, ModeId::INT)), self.integer(i64::MAX, span));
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
