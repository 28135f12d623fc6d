//! Enters defining occurrences into the nest, identifies applied ones, and checks independence (Report, 7.1).

use super::declarers::Victal;
use super::fault::{Fault, Liberty};
use super::nest::{DefinitionId, Found, Kind, Owner, ScopeId, Text};
use super::{Checker, Place};
use crate::ast::{self, DeclarationKind, Indicator};
use crate::modes::{Mode, ModeId, Strength};
use crate::typed::DeclarationId;

impl<'a> Checker<'a> {
    /// Enters all that a series defines. Nothing is identified yet, since the nest is not whole.
    pub(super) fn enter_series(&mut self, scope: ScopeId, phrases: &[ast::Phrase]) {
        for &phrase in phrases {
            match phrase {
                ast::Phrase::Declaration(declaration) => self.enter_declaration(scope, declaration),
                ast::Phrase::Label(label) => _ = self.nest.define(scope, label, Kind::Label, Text::Label),
                ast::Phrase::Unit(unit) => {
                    self.nest[scope].damaged |= matches!(self.ast[unit], ast::Unit::Error)
                }
                ast::Phrase::Exit(_) => {}
            }
        }
    }

    pub(super) fn enter_declaration(&mut self, scope: ScopeId, id: ast::DeclarationId) {
        let declaration = &self.ast[id];
        let kind = match declaration.kind {
            DeclarationKind::Mode(_) => Kind::Mode,
            DeclarationKind::Priority(_) => Kind::Priority,
            DeclarationKind::Identity { .. } | DeclarationKind::Variable { .. } => Kind::Identifier,
            DeclarationKind::Operation { .. } => Kind::Operator,
            DeclarationKind::Module(_) => Kind::Module,
            DeclarationKind::Class(_) => Kind::Class,
        };
        let definition = self.nest.define(scope, declaration.indicator, kind, Text::Declaration(id));
        self.definitions[id] = Some(definition);
        match declaration.public {
            Some(span) if self.nest[scope].owner == Owner::Clause => self.fault(span, Fault::MisplacedPub),
            public => self.nest[definition].public = public.is_some(),
        }
    }

    pub(super) fn enter_parameters(
        &mut self,
        scope: ScopeId,
        parameters: &[ast::Field],
    ) -> Vec<DefinitionId> {
        let heading = self.heading_scope(self.nest[scope].parent.unwrap_or(scope), self.nest[scope].prefix);
        let define = |field: &ast::Field| {
            self.nest.define(scope, field.tag, Kind::Identifier, Text::Formal(field.declarer, heading))
        };
        parameters.iter().map(define).collect()
    }

    /// Where the declarers of a heading stand: outside its body, but in sight of its prefix.
    pub(super) fn heading_scope(&mut self, outer: ScopeId, prefix: Option<ScopeId>) -> ScopeId {
        let Some(prefix) = prefix else { return outer };
        let scope = self.nest.open(Some(outer), self.nest[outer].range);
        self.nest.extend(scope, prefix);
        scope
    }

    /// The definition that an applied occurrence identifies. Its absence is not reported.
    pub(super) fn identify(&mut self, scope: ScopeId, applied: Indicator, kinds: &[Kind]) -> Option<Found> {
        let mut found = self.nest.find_kind(scope, applied.name, kinds);
        if found.as_ref().is_none_or(|found| self.is_standard(found.definition)) {
            let visible = found.filter(|found| !self.is_hidden(found.definition, applied.span));
            let mut preferred = self.preferred_definitions(applied).into_iter();
            found = preferred.find(|found| kinds.contains(&self.nest[found.definition].kind)).or(visible);
        }
        let found = found?;
        self.nest[found.definition].used = true;
        Some(found)
    }

    /// The mode that an identifier or operator yields, or that an indication stands for.
    pub(super) fn mode_of(&mut self, definition: DefinitionId) -> ModeId {
        if let Some(mode) = self.nest[definition].mode {
            return mode;
        }
        let scope = self.nest[definition].scope;
        let mode = match self.nest[definition].text {
            Text::Counter => ModeId::INT,
            Text::Imported(_) if self.nest[definition].kind == Kind::Class => self.class_mode(definition),
            Text::Label | Text::Imported(_) | Text::Priority(_) | Text::Interface(_) => ModeId::VOID,
            Text::Formal(declarer, heading) => self.formal(declarer, heading),
            Text::Declaration(id) => self.declared_mode(definition, &self.ast[id], scope),
        };
        self.nest[definition].mode = Some(mode);
        mode
    }

    fn declared_mode(&mut self, definition: DefinitionId, text: &ast::Declaration, scope: ScopeId) -> ModeId {
        match text.kind {
            DeclarationKind::Mode(_) => self.resolve_modes(definition),
            DeclarationKind::Class(_) => self.class_mode(definition),
            DeclarationKind::Priority(_) | DeclarationKind::Module(_) => ModeId::VOID,
            DeclarationKind::Identity { declarer: Some(declarer), .. } => self.formal(declarer, scope),
            DeclarationKind::Identity { declarer: None, source, .. } => {
                self.mode_of_source(Some(source), scope)
            }
            DeclarationKind::Variable { declarer, source, .. } => {
                let referent = match declarer {
                    Some(declarer) => self.value_declarer(declarer, scope, Victal::Actual),
                    None => self.mode_of_source(source, scope),
                };
                self.modes.reference(referent)
            }
            DeclarationKind::Operation { plan, source } => {
                let mode = match plan {
                    Some(plan) => self.formal(plan, scope),
                    None => self.mode_of_source(Some(source), scope),
                };
                let Mode::Proc { parameters, .. } = &self.modes[mode] else { return mode };
                let span = text.indicator.span;
                match parameters.len() {
                    1 | 2 => mode,
                    0 if self.is_local(definition) && self.allows(span, Liberty::OperatorWithoutOperands) => {
                        mode
                    }
                    count => {
                        self.fault(span, Fault::OperandCount(count));
                        ModeId::ERROR
                    }
                }
            }
        }
    }

    fn mode_of_source(&mut self, source: Option<ast::UnitId>, scope: ScopeId) -> ModeId {
        match source.map(|source| &self.ast[source]) {
            Some(ast::Unit::RoutineText(text)) => self.routine_mode(text, scope),
            _ => ModeId::ERROR,
        }
    }

    /// The typed tree's declaration of an identifier, an operator or a label.
    pub(super) fn declaration_of(&mut self, definition: DefinitionId) -> DeclarationId {
        if let Some(declaration) = self.nest[definition].declaration {
            return declaration;
        }
        let mode = self.mode_of(definition);
        let (Indicator { name, span }, scope) =
            (self.nest[definition].indicator, self.nest[definition].scope);
        let declaration = self.declare(self.ast.names.spelling(name), span, mode, self.nest[scope].range);
        self.nest[definition].declaration = Some(declaration);
        if let Some(&DeclarationKind::Variable { leap, .. }) = self.text_of(definition) {
            self.storage.variables.insert(declaration, leap);
        }
        if scope == self.prelude.place.scope {
            self.prelude.unchecked.push(definition);
        }
        declaration
    }

    /// The inside of a module text or class body.
    pub(super) fn place_of(&self, scope: ScopeId) -> Place {
        Place { scope, range: self.nest[scope].range }
    }

    pub(super) fn check_independence(&mut self, scope: ScopeId) {
        for later in self.nest[scope].members.clone() {
            let Indicator { name, span } = self.nest[later].indicator;
            let Some(earlier) = self.first_clash(later) else { continue };
            let first = self.nest[earlier].indicator.span;
            let fault = match (self.nest[earlier].kind, self.nest[later].kind) {
                (Kind::Operator, Kind::Operator)
                    if self.genie_tells_apart(earlier, later)
                        && self.allows(span, Liberty::RelatedOperators { name, first }) =>
                {
                    continue;
                }
                (Kind::Operator, Kind::Operator) => Fault::RelatedOperators {
                    name,
                    first,
                    modes: [self.mode_of(earlier), self.mode_of(later)],
                },
                _ => Fault::DeclaredTwice { name, first },
            };
            self.fault(span, fault);
        }
    }

    /// Genie objects only if, for each operand, the one mode as a whole can be firmly coerced to the other.
    /// Two unions that merely share a member pass.
    fn genie_tells_apart(&mut self, one: DefinitionId, other: DefinitionId) -> bool {
        let mut pairs = self.operands_of(one).into_iter().zip(self.operands_of(other));
        self.is_local(one)
            && self.is_local(other)
            && pairs.any(|(one, other)| {
                [(one, other), (other, one)]
                    .iter()
                    .all(|&(from, to)| self.modes.route(from, to, Strength::Firm).is_none())
            })
    }

    /// Whether it is neither a module's publication nor a class's attribute, which Genie does not have.
    fn is_local(&self, definition: DefinitionId) -> bool {
        let definition = &self.nest[definition];
        !definition.public && !matches!(self.nest[definition.scope].owner, Owner::Class(..))
    }

    /// The first earlier definition in the same scope that this one is not independent of.
    fn first_clash(&mut self, later: DefinitionId) -> Option<DefinitionId> {
        let (scope, name) = (self.nest[later].scope, self.nest[later].indicator.name);
        let first = *self.nest.defined(scope, name).first().filter(|&&first| first != later)?;
        if !self.are_independent(first, later) {
            return Some(first);
        }
        let operands = (self.nest[later].kind == Kind::Operator).then(|| self.operands_of(later));
        let mut earlier =
            self.overloads(scope, name, operands.as_deref()).into_iter().take_while(|&other| other < later);
        earlier.find(|&other| !self.are_independent(other, later))
    }

    /// Whether two definitions of one indicator may stand in one range.
    pub(super) fn are_independent(&mut self, one: DefinitionId, other: DefinitionId) -> bool {
        match (self.nest[one].kind, self.nest[other].kind) {
            (Kind::Operator, Kind::Priority) | (Kind::Priority, Kind::Operator) => true,
            (Kind::Operator, Kind::Operator) => {
                let (one, other) = (self.operands_of(one), self.operands_of(other));
                one.is_empty()
                    || one.len() != other.len()
                    || one.into_iter().zip(other).any(|(one, other)| !self.modes.firmly_related(one, other))
            }
            _ => false,
        }
    }

    /// The modes of an operator's parameters; none if it is faulty.
    pub(super) fn operands_of(&mut self, operator: DefinitionId) -> Vec<ModeId> {
        let mode = self.mode_of(operator);
        match &self.modes[mode] {
            Mode::Proc { parameters, .. } => parameters.clone(),
            _ => Vec::new(),
        }
    }

    pub(super) fn text_of(&self, definition: DefinitionId) -> Option<&'a DeclarationKind> {
        match self.nest[definition].text {
            Text::Declaration(id) => Some(&self.ast[id].kind),
            _ => None,
        }
    }
}
