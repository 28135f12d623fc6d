//! Choice clauses and loops (Report, 3.4 and 3.5).

use super::fault::{Fault, Liberty};
use super::nest::{Kind, Text};
use super::yields::pending;
use super::{Checker, Yield};
use crate::ast::{self, ChoiceStyle, InPart, SerialId};
use crate::modes::{Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{Loop, Phrase, Specified, UnitId, UnitKind};

impl Checker<'_> {
    pub(super) fn choice(&mut self, choice: &ast::Choice, span: Span) -> Yield {
        self.enquiry(choice.enquiry, |this, enquiry| {
            let (kind, mut parts) = match &choice.in_part {
                &InPart::Serial(part) if !this.chooses_by_integer(choice.style, &enquiry) => {
                    let condition = this.coerce_meekly(enquiry, ModeId::BOOL);
                    (
                        UnitKind::Conditional { condition, then: pending(), otherwise: pending() },
                        vec![this.serial(part)],
                    )
                }
                &InPart::Serial(part) => (this.case(enquiry, 1), vec![this.serial(part)]),
                InPart::Units(units) => {
                    (this.case(enquiry, units.len()), units.iter().map(|&unit| this.unit(unit)).collect())
                }
                InPart::Specified(cases) => this.conformity(enquiry, cases),
            };
            parts.push(choice.out_part.map_or(Yield::skip(span), |part| this.serial(part)));
            this.balance(kind, parts, span)
        })
    }

    fn chooses_by_integer(&mut self, style: ChoiceStyle, enquiry: &Yield) -> bool {
        match style {
            ChoiceStyle::If => false,
            ChoiceStyle::Case => true,
            ChoiceStyle::Brief => self
                .mode_of_yield(enquiry, Strength::Meek)
                .is_some_and(|mode| self.modes.route(mode, ModeId::INT, Strength::Meek).is_some()),
        }
    }

    fn case(&mut self, enquiry: Yield, count: usize) -> UnitKind {
        UnitKind::Case {
            index: self.coerce_meekly(enquiry, ModeId::INT),
            units: vec![pending(); count],
            out: pending(),
        }
    }

    fn conformity(&mut self, enquiry: Yield, cases: &[ast::Specified]) -> (UnitKind, Vec<Yield>) {
        let span = enquiry.span;
        let found = self.mode_of_yield(&enquiry, Strength::Meek).or_else(|| self.union_of_parts(&enquiry));
        let found = found.unwrap_or_else(|| self.mode_or_report(&enquiry, Strength::Meek));
        let mut mode = self.modes.unwrap_all(found);
        if !matches!(self.modes[mode], Mode::Union(_) | Mode::Class(_) | Mode::Error) {
            self.fault(span, Fault::NotUnited(found));
            mode = ModeId::ERROR;
        }
        let subject = self.coerce(enquiry, mode);
        let (cases, parts) =
            cases.iter().map(|case| self.in_new_range(|this| this.specified(case, mode))).unzip();
        (UnitKind::Conformity { subject, cases, out: pending() }, parts)
    }

    /// Genie unites the parts of an enquiry that have no mode in common.
    fn union_of_parts(&mut self, enquiry: &Yield) -> Option<ModeId> {
        let mut parts = Vec::new();
        self.modes_of_parts(enquiry, &mut parts);
        let members: Vec<_> = parts.iter().map(|part| self.modes.unwrap_all(part.mode)).collect();
        let union = (members.len() > 1).then(|| self.modes.intern(Mode::Union(members)))?;
        let is_sound = self.modes.members(&union).len() > 1 && self.modes.incestuous_member(union).is_none();
        (is_sound && self.fits(enquiry, union) && self.allows(enquiry.span, Liberty::UnitedBalance(union)))
            .then_some(union)
    }

    fn specified(&mut self, case: &ast::Specified, subject: ModeId) -> (Specified, Yield) {
        let mode = self.formal_or_void(case.declarer, self.here.scope);
        let extends = |class, prefix| self.modes.prefix_sequence(class).any(|mode| mode == prefix);
        let can_match = self.modes.unites(mode, subject) || extends(mode, subject) || extends(subject, mode);
        if !can_match && mode != ModeId::ERROR && subject != ModeId::ERROR {
            self.fault(self.ast.span(case.declarer), Fault::ImpossibleCase { specified: mode, subject });
        }
        let declaration = case.tag.map(|tag| {
            let scope = self.open_scope();
            let definition =
                self.nest.define(scope, tag, Kind::Identifier, Text::Formal(case.declarer, scope));
            self.declaration_of(definition)
        });
        (Specified { mode, range: self.here.range, declaration, unit: pending() }, self.unit(case.unit))
    }

    pub(super) fn loop_clause(&mut self, text: &ast::Loop, span: Span) -> UnitId {
        let counts = text.counter.is_some() || text.from.is_some() || text.by.is_some();
        if counts && text.to.is_none() && self.is_gnu(span) {
            return self.gnu_loop(text, span);
        }
        let intervals = [text.from, text.by, text.to].map(|unit| Some(self.meek(unit?, ModeId::INT)));
        self.loop_with(text, intervals, span)
    }

    /// A loop whose FROM, BY and TO parts have been checked.
    pub(super) fn loop_with(
        &mut self,
        text: &ast::Loop,
        [from, by, to]: [Option<UnitId>; 3],
        span: Span,
    ) -> UnitId {
        self.in_new_range(|this| {
            let counter = text.counter.map(|counter| {
                let scope = this.open_scope();
                let definition = this.nest.define(scope, counter, Kind::Identifier, Text::Counter);
                this.declaration_of(definition)
            });
            let turn = match text.while_part {
                Some(enquiry) => this.leave(enquiry, false, |this| this.do_part(text)),
                None => this.do_part(text),
            };
            let turn = this.coerce(turn, ModeId::VOID);
            let range = this.here.range;
            this.push(
                UnitKind::Loop(Loop { range, counter, from, by, to, down: text.downward, turn }),
                ModeId::VOID,
                span,
            )
        })
    }

    fn do_part(&mut self, text: &ast::Loop) -> Yield {
        let Some(until) = text.until else { return self.serial(text.body) };
        self.series(text.body, |this, phrases, last| {
            phrases.extend(last.map(|last| Phrase::Unit(this.coerce(last, ModeId::VOID))));
            this.leave(until, true, |this| Yield::skip(this.ast.span(until)))
        })
    }

    /// A `WHILE` or `UNTIL` part, which ends the loop if it yields `when`, with `rest` in its range.
    fn leave(&mut self, enquiry: SerialId, when: bool, rest: impl FnOnce(&mut Self) -> Yield) -> Yield {
        let span = self.ast.span(enquiry);
        self.series(enquiry, |this, phrases, last| {
            if let Some(last) = last {
                let condition = this.coerce_meekly(last, ModeId::BOOL);
                phrases.push(Phrase::Unit(this.push(
                    UnitKind::Leave { condition, when },
                    ModeId::VOID,
                    span,
                )));
            }
            rest(this)
        })
    }
}
