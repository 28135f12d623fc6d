//! Formulas, and the identification of operators by their operands (Report, 5.4.2 and 7.2).
//!
//! The Report's firm operands come first. Failing those, Genie's: a flexible name for a fixed one, and then
//! the standard operator that needs the least widening.

use super::fault::{Fault, Liberty, Moded, Warning};
use super::nest::{DefinitionId, Found, Kind, ScopeId};
use super::yields::Form;
use super::{Checker, Yield};
use crate::ast::{self, Indicator, Name};
use crate::modes::{Coercion, Mode, ModeId, Strength, Widening};
use crate::source::FileId;
use crate::typed::{UnitId, UnitKind};

/// All that identification depends on, if each operand has a mode.
#[derive(PartialEq, Eq, Hash)]
pub struct Question {
    scope: ScopeId,
    operator: Name,
    file: FileId,
    operands: [Option<ModeId>; 2],
}

struct Operand {
    found: Yield,
    /// None for a balance that only the operator's parameter can give a mode.
    mode: Option<ModeId>,
}

struct Candidate {
    found: Found,
    parameters: Vec<ModeId>,
}

/// Shortening an operand is the last resort.
const SHORTENING_COST: usize = 100;

/// How many operators a message lists.
const MOST_NEAR: usize = 4;

impl Checker<'_> {
    pub(super) fn formula(&mut self, operator: Indicator, operands: &[ast::UnitId]) -> UnitId {
        let mut checked = Vec::with_capacity(2);
        for &operand in operands {
            let found = self.unit(operand);
            checked.push(Operand { mode: self.mode_of_yield(&found, Strength::Firm), found });
        }
        self.operation(operator, checked)
    }

    fn operation(&mut self, operator: Indicator, operands: Vec<Operand>) -> UnitId {
        let Some(found) = self.identify_operator(operator, &operands) else {
            return self.faulty(operator.span);
        };
        for display in operands.iter().filter(|operand| matches!(operand.found.form, Form::Display(_))) {
            self.allows(display.found.span, Liberty::DisplayAsOperand);
        }
        self.nest[found.definition].used = true;
        let declaration = self.declaration_of(found.definition);
        let routine = self.apply(declaration, found.environ, operator.span);
        let Mode::Proc { parameters, result } = self.modes[self.mode(routine)].clone() else {
            return routine;
        };
        let arguments =
            operands.into_iter().zip(parameters).map(|(operand, to)| self.coerce_operand(operand.found, to));
        let kind = UnitKind::Call { routine, arguments: arguments.collect() };
        self.push(kind, result, operator.span)
    }

    fn identify_operator(&mut self, operator: Indicator, operands: &[Operand]) -> Option<Found> {
        if operands.iter().any(|operand| operand.mode == Some(ModeId::ERROR)) {
            return None;
        }
        let scope = self.nest[self.here.scope].operators;
        let question = operands.iter().all(|operand| operand.mode.is_some()).then(|| Question {
            scope,
            operator: operator.name,
            file: operator.span.file,
            operands: [0, 1].map(|at| operands.get(at)?.mode),
        });
        if let Some(found) = question.as_ref().and_then(|question| self.operators.get(question)) {
            return Some(found.clone());
        }
        let modes: Option<Vec<ModeId>> = operands.iter().map(|operand| operand.mode).collect();
        let candidates = self.candidates(scope, operator, modes.as_deref());
        let Some(chosen) = self.choose(&candidates, operands) else {
            let all = self.candidates(scope, operator, None);
            self.report_missing_operator(operator, &all, operands);
            return None;
        };
        self.warn_of_blocking(operator, &candidates[..chosen], candidates[chosen].found.definition);
        let found = candidates[chosen].found.clone();
        self.operators.extend(question.map(|question| (question, found.clone())));
        Some(found)
    }

    /// The operators of this name that are in reach, the innermost first. Some that cannot fit may be left out.
    fn candidates(
        &mut self,
        scope: ScopeId,
        operator: Indicator,
        operands: Option<&[ModeId]>,
    ) -> Vec<Candidate> {
        let mut sights = Vec::new();
        self.nest.search(scope, |sight| {
            sights.extend((!self.nest.defined(sight.scope, operator.name).is_empty()).then_some(sight));
            None::<()>
        });
        let (mut own, mut standard) = (Vec::new(), self.preferred_definitions(operator));
        for sight in sights {
            for definition in self.overloads(sight.scope, operator.name, operands) {
                if self.nest[definition].kind == Kind::Operator
                    && self.nest.is_seen(definition, sight)
                    && !self.is_hidden(definition, operator.span)
                {
                    let list = if self.is_standard(definition) { &mut standard } else { &mut own };
                    list.push(Found { definition, environ: self.nest.environ(sight) });
                }
            }
        }
        let all = own.into_iter().chain(standard);
        all.map(|found| Candidate { parameters: self.operands_of(found.definition), found }).collect()
    }

    fn choose(&mut self, candidates: &[Candidate], operands: &[Operand]) -> Option<usize> {
        let places = || (0..candidates.len()).filter(|&at| candidates[at].parameters.len() == operands.len());
        let pairs = |at: usize| operands.iter().zip(candidates[at].parameters.iter().copied());
        let fits =
            |this: &mut Self, at| pairs(at).all(|(operand, parameter)| this.is_firm(operand, parameter));
        if let Some(mut at) = places().find(|&at| fits(self, at)) {
            // Of the related operators that Genie allows in one range, it takes the last.
            let definition = |at: usize| candidates[at].found.definition;
            let scope = self.nest[definition(at)].scope;
            if !self.is_standard(definition(at)) && operands.iter().all(|operand| operand.mode.is_some()) {
                for later in places() {
                    if self.nest[definition(later)].scope == scope
                        && definition(later) > definition(at)
                        && fits(self, later)
                    {
                        at = later;
                    }
                }
            }
            return Some(at);
        }
        let costs = places().filter_map(|at| {
            let may_widen = self.is_standard(candidates[at].found.definition);
            let costs = pairs(at)
                .map(|(operand, parameter)| self.cost(operand, parameter, may_widen, operands.len()));
            Some((costs.sum::<Option<usize>>()?, at))
        });
        costs.min().map(|(_, at)| at)
    }

    fn is_firm(&mut self, operand: &Operand, parameter: ModeId) -> bool {
        if let Some(mode) = operand.mode {
            return self.modes.route(mode, parameter, Strength::Firm).is_some();
        }
        let mut parts = Vec::new();
        self.modes_of_parts(&operand.found, &mut parts);
        parts.iter().any(|part| self.modes.route(part.mode, parameter, Strength::Firm).is_some())
            && self.fits(&operand.found, parameter)
    }

    /// How far beyond firm an operand has to go, if Genie lets it.
    fn cost(&mut self, operand: &Operand, parameter: ModeId, may_widen: bool, arity: usize) -> Option<usize> {
        if self.is_firm(operand, parameter) {
            return Some(0);
        }
        let Some(mode) = operand.mode else {
            let is_display = matches!(operand.found.form, Form::Display(_));
            // ga68 takes `("a", "b") < s` to be of strings.
            if self.is_gnu(operand.found.span) {
                let is_string = may_widen && is_display && parameter == ModeId::TEXT;
                return (is_string && self.fits(&operand.found, parameter)).then_some(1);
            }
            // `ABS (3, 4)` takes the shortest COMPL that fits.
            let size = self.modes.complex_size(parameter).filter(|_| may_widen && is_display)?;
            return usize::try_from(size).ok().filter(|_| self.fits(&operand.found, parameter));
        };
        let Some(route) = self.modes.route(mode, parameter, Strength::Strong) else {
            return (may_widen && arity == 2 && self.modes.shortenings(mode, parameter).is_some())
                .then_some(SHORTENING_COST);
        };
        // `RE 1` is a formula, but `ENTIER 1` is not.
        let may_leave_integers = arity == 2 || self.modes.complex_size(parameter).is_some();
        let costs = route.into_iter().map(|(coercion, _)| match coercion {
            Coercion::Rowing | Coercion::Widening(Widening::ToRow) => None,
            Coercion::Widening(Widening::ToReal) if !may_leave_integers => None,
            Coercion::Widening(_) => may_widen.then_some(1),
            _ => Some(0),
        });
        costs.sum()
    }

    /// By the Report the search ends at a firmly related operator. Genie's goes on, and programs rely on that.
    fn warn_of_blocking(&mut self, operator: Indicator, passed: &[Candidate], chosen: DefinitionId) {
        let scope = self.nest[chosen].scope;
        for inner in passed.iter().map(|candidate| candidate.found.definition) {
            if self.nest[inner].scope != scope && !self.are_independent(inner, chosen) {
                let inner = self.nest[inner].indicator.span;
                return self.fault(
                    operator.span,
                    Fault::Warning(Warning::BlockedOperator { name: operator.name, inner }),
                );
            }
        }
    }

    fn report_missing_operator(
        &mut self,
        operator: Indicator,
        candidates: &[Candidate],
        operands: &[Operand],
    ) {
        if candidates.is_empty() {
            return self.report_undeclared(self.here.scope, operator, Kind::Operator);
        }
        if candidates.iter().any(|candidate| self.mode_of(candidate.found.definition) == ModeId::ERROR)
            || self.nest.is_damaged(self.here.scope)
        {
            return;
        }
        if let Some(modeless) = operands.iter().find(|operand| operand.mode.is_none()) {
            return self.report_imbalance(&modeless.found, Strength::Firm);
        }
        // The program's own operators first, and then the standard ones that take an operand as it is.
        let mut near = Vec::new();
        for Candidate { found, parameters } in
            candidates.iter().filter(|it| it.parameters.len() == operands.len())
        {
            let fitting =
                operands.iter().zip(parameters).position(|(operand, &mode)| self.is_firm(operand, mode));
            let is_standard = self.is_standard(found.definition);
            let is_plain_sized = |&mode: &ModeId| self.modes.size(mode).is_none_or(|size| size == 0);
            if fitting.is_some()
                || !is_standard
                || operands.len() == 1 && parameters.iter().all(is_plain_sized)
            {
                near.push(((is_standard, fitting.unwrap_or(usize::MAX)), parameters.clone()));
            }
        }
        near.sort_by_key(|&(order, _)| order);
        let near = near.into_iter().take(MOST_NEAR).map(|(_, parameters)| parameters).collect();
        let moded = |operand: &Operand| Some(Moded { mode: operand.mode?, span: operand.found.span });
        let operands = operands.iter().filter_map(moded).collect();
        self.fault(operator.span, Fault::NoOperator { name: operator.name, operands, near });
    }
}
