//! Looks, once a fault is certain, for what the programmer probably meant.

use super::Checker;
use super::fault::{Constant, Fault, Guess, Slip};
use super::nest::{DefinitionId, Kind, Owner, ScopeId, Text};
use crate::ast::{self, Indicator};
use crate::modes::{Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{Denotation, UnitId, UnitKind};

/// A search for a name looks at the whole nest, so only the first few faults get one.
const MOST_SEARCHES: usize = 100;

impl Checker<'_> {
    pub(super) fn report_undeclared(
        &mut self,
        scope: ScopeId,
        Indicator { name, span }: Indicator,
        kind: Kind,
    ) {
        if self.nest.is_damaged(scope) || !self.undeclared.insert(name) {
            return;
        }
        let private = self
            .nest
            .revealed(scope)
            .find_map(|body| self.nest.attributes(body, name).find(|&it| !self.nest[it].public));
        let fault = if let Some(private) = private {
            let module = self.module_name(self.nest[private].scope);
            Fault::PrivateName { name, module, declared: self.nest[private].indicator.span }
        } else if let Some(library) = crate::prelude::unsupported(self.ast.names.text(name)) {
            Fault::LeftOut { name, library }
        } else {
            let may_search = self.undeclared.len() <= MOST_SEARCHES;
            let guess = may_search.then(|| self.guess(scope, Indicator { name, span }, kind)).flatten();
            if let Some(Guess::PartOf(whole, _)) = guess {
                let names = &self.ast.names;
                self.undeclared.extend(
                    names.halves(whole).flat_map(<[_; 2]>::from).filter_map(|half| names.find_spelt(half)),
                );
            }
            Fault::Undeclared { name, kind, guess }
        };
        self.fault(span, fault);
    }

    fn guess(&self, scope: ScopeId, applied: Indicator, kind: Kind) -> Option<Guess> {
        if let Some(module) = self.publisher(applied.name) {
            return Some(Guess::NotAccessed(module));
        }
        if self.gnu_name(applied.name).is_some() {
            return Some(Guess::OtherDialect);
        }
        if self.nest.find_kind(scope, applied.name, &[Kind::Priority]).is_some() {
            return Some(Guess::PriorityOnly);
        }
        let written = self.sources.excerpt(applied.span);
        if written.contains(['\n', '\r']) {
            return Some(Guess::MissingSemicolon);
        }
        let first_word = written.split_whitespace().next().filter(|_| kind == Kind::Identifier);
        let reserved = first_word.filter(|word| crate::syntax::is_reserved(word));
        let wrong_case = || reserved.map(|word| Guess::WrongCase(word.into()));
        let misspelt = || self.nearest_visible(scope, applied, kind).map(Guess::Misspelt);
        self.run_together(scope, applied).or_else(misspelt).or_else(wrong_case)
    }

    /// A missing symbol makes one tag of two, where they are applied or where they are defined.
    fn run_together(&self, scope: ScopeId, applied: Indicator) -> Option<Guess> {
        let names = &self.ast.names;
        let is_unit = |half: &str| {
            let is_known = |name| self.nest.find_kind(scope, name, &[Kind::Identifier]).is_some();
            half.bytes().all(|byte| byte.is_ascii_digit()) || names.find_spelt(half).is_some_and(is_known)
        };
        if let Some((head, _)) =
            names.halves(applied.name).find(|&(head, tail)| is_unit(head) && is_unit(tail))
        {
            return Some(Guess::TwoUnits(head.into()));
        }
        let is_undeclared = |half: &str| names.find_spelt(half).is_some() && !is_unit(half);
        let holds = |whole: &Indicator| {
            names.halves(whole.name).map(<[_; 2]>::from).any(|halves| {
                halves.iter().all(|half| is_undeclared(half))
                    && halves.contains(&names.spelling(applied.name))
            })
        };
        let members = self.nest.outwards(scope).flat_map(|scope| &self.nest[scope].members);
        let whole =
            members.filter(|&&it| !self.is_standard(it)).map(|&it| self.nest[it].indicator).find(holds)?;
        Some(Guess::PartOf(whole.name, whole.span))
    }

    fn publisher(&self, name: ast::Name) -> Option<Box<str>> {
        let mut published =
            self.nest.definitions.values().filter(|it| it.public && it.indicator.name == name);
        let definition = published.find(|it| matches!(self.nest[it.scope].owner, Owner::Module(_)))?;
        Some(self.module_name(definition.scope))
    }

    fn nearest_visible(&self, scope: ScopeId, applied: Indicator, kind: Kind) -> Option<Box<str>> {
        let layers = self.nest.outwards(scope).flat_map(|scope| self.nest.layers(scope));
        let own = layers.flat_map(|layer| self.nest[layer].members.iter().copied());
        let all = own.chain(self.nest.revealed(scope).flat_map(|body| self.nest.publications(body)));
        let fitting =
            all.filter(|&it: &DefinitionId| self.nest[it].kind == kind && !self.is_hidden(it, applied.span));
        let spellings = fitting.map(|it| self.ast.names.spelling(self.nest[it].indicator.name));
        nearest(self.ast.names.text(applied.name), spellings).map(Box::from)
    }

    pub(super) fn refuse_coercion(
        &mut self,
        unit: Option<UnitId>,
        found: ModeId,
        wanted: ModeId,
        strength: Strength,
        span: Span,
    ) -> UnitId {
        let slip = unit.and_then(|unit| self.slip(unit, wanted));
        let value = self.modes.unwrap_all(found);
        self.refuse(span, Fault::NoCoercion { found, value, wanted, strength, slip })
    }

    fn slip(&self, unit: UnitId, wanted: ModeId) -> Option<Slip> {
        let is_integral = |mode| matches!(self.modes[mode], Mode::Int(_));
        match &self.program.units[unit].kind {
            UnitKind::Assignation { .. } if wanted == ModeId::BOOL => Some(Slip::AssignationForComparison),
            UnitKind::Denotation(Denotation::String(text))
                if wanted == ModeId::CHAR && String::from_utf8_lossy(text).chars().count() == 1 =>
            {
                Some(Slip::WideCharacter)
            }
            UnitKind::Call { arguments, .. }
                if self.standard_operator(unit) == Some("/")
                    && is_integral(wanted)
                    && arguments.iter().all(|&operand| is_integral(self.mode(operand))) =>
            {
                Some(Slip::IntegerDivision)
            }
            _ => None,
        }
    }

    /// The name of the prelude's routine that a unit calls.
    pub(super) fn standard_operator(&self, unit: UnitId) -> Option<&str> {
        let UnitKind::Call { routine, .. } = self.program.units[unit].kind else { return None };
        let UnitKind::Applied { declaration, .. } = self.program.units[routine].kind else { return None };
        let declaration = &self.program.declarations[declaration];
        super::prelude::is_in_prelude(declaration.span).then_some(&declaration.name)
    }

    /// Where the program declares the identifier that a unit is.
    pub(super) fn declared_at(&self, unit: UnitId) -> Option<Span> {
        let UnitKind::Applied { declaration, .. } = self.program.units[unit].kind else { return None };
        Some(self.program.declarations[declaration].span).filter(|&span| !super::prelude::is_in_prelude(span))
    }

    /// The constant that a destination is, or is a part of.
    pub(super) fn constant_in(&mut self, destination: ast::UnitId) -> Option<(Constant, Span)> {
        match self.ast[destination] {
            ast::Unit::CallOrSlice { primary: whole, square: true, .. }
            | ast::Unit::Selection { secondary: whole, .. } => self.constant_in(whole),
            ast::Unit::Identifier(name) => {
                let definition = self.nest.find_kind(self.here.scope, name, &[Kind::Identifier])?.definition;
                let mode = self.mode_of(definition);
                let constant = match self.nest[definition].text {
                    _ if self.is_standard(definition)
                        || matches!(self.modes[mode], Mode::Ref(_) | Mode::Class(_)) =>
                    {
                        return None;
                    }
                    Text::Formal(..) => Constant::Parameter,
                    Text::Counter => Constant::Counter,
                    _ => Constant::Identity,
                };
                Some((constant, self.nest[definition].indicator.span))
            }
            _ => None,
        }
    }
}

/// The spelling that is most like `text`, if one is within a slip in three letters.
pub fn nearest<'a>(text: &str, spellings: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let most = (text.len() + 1) / 3;
    let close = spellings.filter_map(|spelling| {
        let other = spelling.replace([' ', '_'], "");
        let distance =
            (other.len().abs_diff(text.len()) <= most).then(|| strsim::osa_distance(text, &other))?;
        (distance <= most && distance < other.len()).then_some((distance, spelling))
    });
    close.min_by_key(|&(distance, _)| distance).map(|(_, spelling)| spelling)
}
