//! Tells the kinds of unit apart, and checks those that need no file of their own (Report, 5).

use super::declarers::Victal;
use super::fault::{Fault, Liberty};
use super::nest::{Kind, ScopeId};
use super::yields::Form;
use super::{Checker, Yield};
use crate::ast::{self, Indicator, Leap, Unit};
use crate::format;
use crate::modes::{ModeId, Strength};
use crate::source::Span;
use crate::typed::{Denotation, UnitId, UnitKind};

impl<'a> Checker<'a> {
    pub(super) fn unit(&mut self, id: ast::UnitId) -> Yield {
        let span = self.ast.span(id);
        let comorf = |unit| Yield::comorf(unit, span);
        match &self.ast[id] {
            Unit::Denotation(denotation) => self.denotation(id, denotation),
            &Unit::Identifier(name) => self.identifier(Indicator { name, span }, false, span),
            &Unit::Jump(label) => self.identifier(label, true, span),
            Unit::Skip => Yield::skip(span),
            Unit::Nil => Yield { form: Form::Nil, span },
            &Unit::Assignation { destination, source } => comorf(self.assignation(destination, source, span)),
            &Unit::IdentityRelation { negated, left, right } => {
                comorf(self.identity_relation(negated, left, right, span))
            }
            &Unit::Monadic { operator, operand } => Yield::morf(self.formula(operator, &[operand]), span),
            &Unit::Dyadic { operator, left, right } => {
                Yield::morf(self.formula(operator, &[left, right]), span)
            }
            &Unit::Generator { leap, declarer } => comorf(self.generator(leap, declarer, span)),
            &Unit::Selection { field, secondary } => self.selection(field, secondary, span),
            Unit::CallOrSlice { primary, square, indexers } => {
                self.call_or_slice(*primary, *square, indexers, span)
            }
            &Unit::RowFunction { function, index, row } => self.row_function(function, index, row, span),
            &Unit::Cast { declarer, clause } => {
                let mode = self.formal_or_void(declarer, self.here.scope);
                self.cast(clause, mode, span)
            }
            Unit::RoutineText(text) => Yield::morf(self.routine_text(text, span), span),
            Unit::Format(text) => comorf(self.format_text(text, span)),
            &Unit::Closed(serial) => self.serial(serial),
            Unit::Collateral(units) => {
                Yield { form: Form::Display(units.iter().map(|&unit| self.unit(unit)).collect()), span }
            }
            Unit::Parallel(units) => comorf(self.parallel(units, span)),
            Unit::Choice(choice) => self.choice(choice, span),
            Unit::Loop(text) => comorf(self.loop_clause(text, span)),
            Unit::Access { calls, clause } => self.access_clause(calls, *clause, span),
            Unit::Hole(hole) => self.hole(hole, span),
            &Unit::AndThen { left, right } => comorf(self.short_circuit(left, right, false, span)),
            &Unit::OrElse { left, right } => comorf(self.short_circuit(left, right, true, span)),
            &Unit::Assertion(clause) => {
                let condition = self.meek(clause, ModeId::BOOL);
                comorf(self.push(UnitKind::Assertion(condition), ModeId::VOID, span))
            }
            Unit::New { class, arguments } => comorf(self.object_generator(*class, arguments, span)),
            &Unit::This(class) => comorf(self.this_object(class, span)),
            Unit::Inner => comorf(self.inner(span)),
            Unit::PrefixedBlock { class, arguments, body } => {
                comorf(self.prefixed_block(*class, arguments, *body, span))
            }
            Unit::Error => comorf(self.faulty(span)),
        }
    }

    /// An identifier or a jump, which need not have its `GOTO`.
    fn identifier(&mut self, tag: Indicator, has_goto: bool, span: Span) -> Yield {
        let scope = self.here.scope;
        let jump = match self.identify_tag(tag) {
            Some(found) if self.nest[found.definition].kind == Kind::Label => {
                UnitKind::Jump(self.declaration_of(found.definition))
            }
            Some(found) if has_goto => {
                let declared = self.nest[found.definition].indicator.span;
                return Yield::comorf(
                    self.refuse(tag.span, Fault::NotALabel { name: tag.name, declared }),
                    span,
                );
            }
            Some(found) => {
                let declaration = self.declaration_of(found.definition);
                return Yield::morf(self.apply(declaration, found.environ, span), span);
            }
            None if self.ast.names.text(tag.name) == "stop" => UnitKind::Stop,
            None if matches!(self.ast.names.text(tag.name), "halt" | "abort")
                && self.allows(tag.span, Liberty::ClosingLabel(tag.name)) =>
            {
                UnitKind::Stop
            }
            None => {
                self.report_undeclared(scope, tag, if has_goto { Kind::Label } else { Kind::Identifier });
                return Yield::comorf(self.faulty(span), span);
            }
        };
        Yield { form: Form::Jump(jump, self.here), span }
    }

    fn assignation(&mut self, destination: ast::UnitId, source: ast::UnitId, span: Span) -> UnitId {
        let found = self.unit(destination);
        let name =
            self.settle(found, Strength::Soft, |this, mode| this.modes.referent(mode).is_some()).0.unit;
        let mode = self.mode(name);
        let referent = self.modes.referent(mode).map(|referent| self.modes.deflex(referent));
        let source = self.forced(source, referent.unwrap_or(ModeId::ERROR));
        match referent {
            Some(_) => self.push(UnitKind::Assignation { destination: name, source }, mode, span),
            None if mode == ModeId::ERROR => name,
            None => {
                let constant = self.constant_in(destination);
                self.refuse(self.ast.span(destination), Fault::NotAName { found: mode, constant })
            }
        }
    }

    /// One side is soft and the other strong, which makes the two a balance.
    fn identity_relation(
        &mut self,
        negated: bool,
        left: ast::UnitId,
        right: ast::UnitId,
        span: Span,
    ) -> UnitId {
        let (left, right) = (self.unit(left), self.unit(right));
        let Some(mode) = self.balanced_mode(&[&left, &right], Strength::Soft, Self::is_name) else {
            let mut sides = Vec::new();
            [&left, &right].into_iter().for_each(|side| self.modes_of_parts(side, &mut sides));
            return self.refuse(span, Fault::UnrelatedNames(sides));
        };
        for (side, other) in [(&left, &right), (&right, &left)] {
            if let (Form::Value(value), Form::Nil) = (&side.form, &other.form) {
                self.warn_of_nil_comparison(value.unit, side.span);
            }
        }
        let (left, right) = (self.coerce_loosely(left, mode), self.coerce_loosely(right, mode));
        self.push(UnitKind::IdentityRelation { left, right, negated }, ModeId::BOOL, span)
    }

    fn generator(&mut self, leap: Leap, declarer: ast::DeclarerId, span: Span) -> UnitId {
        let referent = self.value_declarer(declarer, self.here.scope, Victal::Actual);
        let (mode, bounds) = (self.modes.reference(referent), self.bounds(declarer));
        let generator = self.push(UnitKind::Generator { bounds }, mode, span);
        if leap == Leap::Local {
            self.storage.local_generators.insert(generator);
        }
        generator
    }

    pub(super) fn routine_mode(&mut self, text: &ast::RoutineText, scope: ScopeId) -> ModeId {
        let (mut parameters, scope) =
            text.prefix.map_or((Vec::new(), scope), |class| self.routine_prefix(class, scope));
        parameters.extend(text.parameters.iter().map(|field| self.formal(field.declarer, scope)));
        let result = self.formal_or_void(text.result, scope);
        self.modes.procedure(parameters, result)
    }

    fn routine_text(&mut self, text: &ast::RoutineText, span: Span) -> UnitId {
        let mode = self.routine_mode(text, self.here.scope);
        let result = self.formal_or_void(text.result, self.here.scope);
        let routine = self.routine(mode, span, |this| {
            if let Some(class) = text.prefix {
                return this.prefixed_routine(class, text, result, span);
            }
            let scope = this.open_scope();
            let parameters = this.enter_parameters(scope, &text.parameters);
            this.check_independence(scope);
            let parameters = parameters.into_iter().map(|parameter| this.declaration_of(parameter)).collect();
            (parameters, this.forced(text.body, result))
        });
        self.storage.written_routines.insert(routine);
        routine
    }

    fn format_text(&mut self, text: &ast::FormatText, span: Span) -> UnitId {
        let encoded = match format::encode(&text.tokens, span) {
            Ok(encoded) => encoded,
            Err(fault) => {
                self.fault(fault.span, Fault::Format(fault.message));
                return self.push(UnitKind::Skip, ModeId::FORMAT, span);
            }
        };
        let parts = text.units.iter().zip(encoded.units).map(|(&unit, kind)| {
            let mode = match kind {
                format::Yield::Int => ModeId::INT,
                format::Yield::Format => ModeId::FORMAT,
            };
            self.thunk(mode, self.ast.span(unit), |this| this.meek(unit, mode))
        });
        let kind = UnitKind::Format { parts: parts.collect(), template: encoded.bytes };
        self.push(kind, ModeId::FORMAT, span)
    }

    fn parallel(&mut self, units: &[ast::UnitId], span: Span) -> UnitId {
        let void = ModeId::VOID;
        let units =
            units.iter().map(|&unit| self.thunk(void, self.ast.span(unit), |this| this.strong(unit, void)));
        let kind = UnitKind::Parallel(units.collect());
        self.push(kind, void, span)
    }

    /// `ANDF` and `OREL`: the right operand is not elaborated if the left one yields `decisive`.
    fn short_circuit(&mut self, left: ast::UnitId, right: ast::UnitId, decisive: bool, span: Span) -> UnitId {
        let (condition, right) = (self.meek(left, ModeId::BOOL), self.meek(right, ModeId::BOOL));
        let decided = self.push(UnitKind::Denotation(Denotation::Bool(decisive)), ModeId::BOOL, span);
        let (then, otherwise) = if decisive { (decided, right) } else { (right, decided) };
        self.push(UnitKind::Conditional { condition, then, otherwise }, ModeId::BOOL, span)
    }
}
