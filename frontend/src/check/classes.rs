//! Classes, objects, virtual routines, and prefixed blocks and routines.
//!
//! Promises: no class is its own prefix, and each body has one `INNER`, which no routine text holds.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Checker;
use super::fault::Fault;
use super::nest::{Body, DefinitionId, Kind, Owner, ScopeId, Text};
use super::series::Series;
use crate::ast::{self, DeclarationKind, Indicator, SerialId};
use crate::interface::Role;
use crate::modes::{Mode, ModeId};
use crate::source::Span;
use crate::typed::{
    Class, ClassId, ClassUse, DeclarationId, Environ, Linkage, Phrase, Range, UnitId, UnitKind,
};

/// What an `INNER` would be at the place being checked.
#[derive(Clone, Copy)]
pub enum Inner {
    Misplaced,
    InRoutine,
    /// In an egg whose hole was compiled with no provision for one.
    Unprovided,
    First,
    /// The body has one at this place.
    Second(Span),
}

impl Inner {
    /// Enters a text that is elaborated apart from the body round it. Gives the state to go back to.
    pub fn enter_routine(&mut self) -> Inner {
        std::mem::replace(
            self,
            if matches!(self, Inner::Misplaced) { Inner::Misplaced } else { Inner::InRoutine },
        )
    }
}

#[derive(Clone, Copy)]
pub struct ClassBody {
    class: ClassId,
    mode: ModeId,
    scope: ScopeId,
}

/// The text of a class, declared or anonymous.
struct Heading<'a> {
    name: Option<&'a str>,
    span: Span,
    prefix: Option<Indicator>,
    parameters: &'a [ast::Field],
    phrases: &'a [ast::Phrase],
}

impl Checker<'_> {
    pub(super) fn class_text(&mut self, definition: DefinitionId, text: &ast::ClassText) {
        if let Some(body) = self.class_body(definition) {
            self.class_series(body, text.body);
        }
    }

    pub(super) fn class_mode(&mut self, definition: DefinitionId) -> ModeId {
        self.class_body(definition).map_or(ModeId::ERROR, |body| body.mode)
    }

    /// A class's scope, with all that it defines entered. None while that is under way.
    fn class_body(&mut self, definition: DefinitionId) -> Option<ClassBody> {
        if self.nest[definition].body == Body::Unopened
            && let Some(DeclarationKind::Class(text)) = self.text_of(definition)
        {
            self.nest[definition].body = Body::Opening;
            let (Indicator { name, span }, outer) =
                (self.nest[definition].indicator, self.nest[definition].scope);
            let (name, phrases) = (Some(self.ast.names.text(name)), &self.ast[text.body].phrases);
            let heading = Heading { name, span, prefix: text.prefix, parameters: &text.parameters, phrases };
            let body = self.at(self.place_of(outer), |this| this.open_class(heading));
            self.nest[definition].body = Body::Open(body.scope);
        }
        let Body::Open(scope) = self.nest[definition].body else { return None };
        let Owner::Class(class, mode) = self.nest[scope].owner else { return None };
        Some(ClassBody { class, mode, scope })
    }

    fn open_class(&mut self, Heading { name, span, prefix, parameters, phrases }: Heading) -> ClassBody {
        let used = prefix.and_then(|prefix| self.used_class(prefix, self.here.scope));
        let range = self.program.ranges.push(Range::within(Some(self.here.range)));
        let scope = self.nest.open(Some(self.here.scope), range);
        self.nest[scope].damaged = prefix.is_some() && used.is_none();
        used.iter().for_each(|(_, prefix)| self.nest.extend(scope, prefix.scope));
        let key = self.claim_key(scope, name.unwrap_or("PREF"));
        let body = self.add_class(
            scope,
            name,
            span,
            used.map(|(used, prefix)| (used, prefix.mode)),
            &key,
            Linkage::Own,
        );
        for parameter in self.enter_parameters(scope, parameters) {
            self.nest[parameter].public = true;
        }
        self.enter_series(scope, phrases);
        body
    }

    /// Makes a scope the body of a class. `prefix` comes with its mode.
    pub(super) fn add_class(
        &mut self,
        scope: ScopeId,
        name: Option<&str>,
        span: Span,
        prefix: Option<(ClassUse, ModeId)>,
        key: &str,
        linkage: Linkage,
    ) -> ClassBody {
        let ((prefix, prefix_mode), range) = (prefix.unzip(), self.nest[scope].range);
        let (parameters, body, virtuals) = Default::default();
        let text = Class {
            name: name.map(Box::from),
            span,
            range,
            prefix,
            parameters,
            body,
            inner_in_egg: None,
            virtuals,
            result: None,
            linkage,
        };
        let class = self.program.classes.push(text);
        let mode = self.modes.declare_class(class, name.unwrap_or("PREF"), key);
        prefix_mode.into_iter().for_each(|prefix| self.modes.extend_class(mode, prefix));
        self.class_scopes.push(scope);
        self.nest[scope].owner = Owner::Class(class, mode);
        ClassBody { class, mode, scope }
    }

    /// The scope of a module or class.
    pub(super) fn body_of(&mut self, definition: DefinitionId) -> Option<ScopeId> {
        match self.nest[definition].kind {
            Kind::Module => self.module_body(definition).map(|(_, scope)| scope),
            _ => self.class_body(definition).map(|body| body.scope),
        }
    }

    fn used_class(&mut self, applied: Indicator, scope: ScopeId) -> Option<(ClassUse, ClassBody)> {
        let found = self.identify(scope, applied, &[Kind::Class, Kind::Mode, Kind::Module]);
        let Some(found) = found.filter(|found| self.nest[found.definition].kind == Kind::Class) else {
            if !self.nest.is_damaged(scope) {
                self.fault(applied.span, Fault::NotAClass(applied.name));
            }
            return None;
        };
        let Some(body) = self.class_body(found.definition) else {
            self.fault(applied.span, Fault::CyclicPrefix(applied.name));
            return None;
        };
        Some((ClassUse { class: body.class, environ: found.environ }, body))
    }

    /// The modes of the arguments that a class takes. Some are unknown if a prefix is faulty.
    fn class_parameters(&mut self, body: ScopeId) -> Vec<ModeId> {
        let layers: Vec<ScopeId> = self.nest.layers(body).collect();
        let parameters: Vec<_> =
            layers.into_iter().rev().flat_map(|layer| self.own_parameters(layer)).collect();
        parameters.into_iter().map(|parameter| self.mode_of(parameter)).collect()
    }

    fn own_parameters(&self, layer: ScopeId) -> Vec<DefinitionId> {
        let members = self.nest[layer].members.iter().copied();
        members.take_while(|&member| self.role(member) == Role::Parameter).collect()
    }

    /// The modes of the parameters that a prefix gives a routine text, and the scope of the text's own declarers.
    pub(super) fn routine_prefix(&mut self, class: Indicator, scope: ScopeId) -> (Vec<ModeId>, ScopeId) {
        match self.used_class(class, scope) {
            Some((_, body)) => {
                (self.class_parameters(body.scope), self.heading_scope(scope, Some(body.scope)))
            }
            None => (vec![ModeId::ERROR], scope),
        }
    }

    pub(super) fn role(&self, definition: DefinitionId) -> Role {
        let in_class = matches!(self.nest[self.nest[definition].scope].owner, Owner::Class(..));
        match (self.nest[definition].text, self.text_of(definition)) {
            (Text::Imported(role), _) => role,
            (Text::Formal(..), _) if in_class => Role::Parameter,
            (_, Some(DeclarationKind::Identity { is_virtual: true, .. })) => Role::Virtual,
            _ => Role::Plain,
        }
    }

    /// A slot is filled before any layer is elaborated, so a source that is no routine text is wrapped in one.
    pub(super) fn virtual_source(&mut self, declaration: DeclarationId, source: ast::UnitId) -> UnitId {
        let (mode, span) = (self.program.declarations[declaration].mode, self.ast.span(source));
        let Mode::Proc { parameters, result } = self.modes[mode].clone() else {
            if mode != ModeId::ERROR {
                self.fault(span, Fault::MisplacedVirtual);
            }
            return self.source(declaration, source);
        };
        if matches!(&self.ast[source], ast::Unit::RoutineText(text) if self.routine_mode(text, self.here.scope) == mode)
        {
            return self.source(declaration, source);
        }
        let wrapper = self.routine(mode, span, |this| {
            let (routine, parameters) =
                (this.strong(source, mode), this.hidden_parameters(&parameters, span));
            let arguments: Vec<_> =
                parameters.iter().map(|&parameter| this.apply(parameter, Environ::Lexical, span)).collect();
            let call = if arguments.is_empty() {
                UnitKind::Deprocedure(routine)
            } else {
                UnitKind::Call { routine, arguments }
            };
            (parameters, this.push(call, result, span))
        });
        self.name_routine(wrapper, declaration);
        wrapper
    }

    /// A layer's new slots are in the order of their names, so that reordering its text changes no interface.
    pub(super) fn list_parameters_and_virtuals(&mut self, class: ClassId, body: ScopeId) {
        let mut virtuals = Vec::new();
        for (distance, layer) in self.nest.layers(body).enumerate() {
            let members =
                self.nest[layer].members.iter().filter(|&&member| self.role(member) == Role::Virtual);
            virtuals.extend(members.map(|&member| {
                (Reverse(distance), self.ast.names.text(self.nest[member].indicator.name), member)
            }));
        }
        virtuals.sort_by_key(|&(distance, name, _)| (distance, name));
        let (mut slots, mut places) = (Vec::new(), FxHashMap::default());
        for (Reverse(distance), name, routine) in virtuals {
            let place = *places.entry(name).or_insert(slots.len());
            let Some(slot) = slots.get_mut(place) else {
                slots.push(routine);
                continue;
            };
            let replaced = std::mem::replace(slot, routine);
            let modes = [self.mode_of(replaced), self.mode_of(routine)];
            if modes[0] != modes[1] && !modes.contains(&ModeId::ERROR) && distance == 0 {
                let Indicator { name, span } = self.nest[routine].indicator;
                self.fault(
                    span,
                    Fault::VirtualMode { name, replaced: self.nest[replaced].indicator.span, modes },
                );
            }
        }
        let [virtuals, parameters] = [slots, self.own_parameters(body)]
            .map(|all| all.into_iter().map(|it| self.declaration_of(it)).collect());
        let class = &mut self.program.classes[class];
        (class.virtuals, class.parameters) = (virtuals, parameters);
    }

    /// Fills in a class, with what `check` gives as its body.
    fn fill_class(&mut self, body: ClassBody, inner: Inner, check: impl FnOnce(&mut Self) -> Vec<Phrase>) {
        self.check_independence(body.scope);
        self.list_parameters_and_virtuals(body.class, body.scope);
        let (outer, first_hole) = (std::mem::replace(&mut self.inner, inner), self.separate.holes.len());
        let mut phrases = self.at(self.place_of(body.scope), check);
        let has_inner = matches!(std::mem::replace(&mut self.inner, outer), Inner::Second(_));
        if has_inner {
            self.take_inner(body.scope, first_hole);
        } else if self.program.classes[body.class].result.is_none() {
            self.program.classes[body.class].inner_in_egg = self.await_inner(body.scope, first_hole);
            phrases.push(Phrase::Unit(self.push(
                UnitKind::Inner,
                ModeId::VOID,
                self.program.classes[body.class].span,
            )));
        }
        self.program.classes[body.class].body = phrases;
    }

    /// An `EXIT` becomes a jump to the end, where an implied `INNER` may still wait.
    fn class_series(&mut self, body: ClassBody, serial: SerialId) {
        self.fill_class(body, Inner::First, |this| {
            let Series { phrases, yields, .. } = this.phrases(&this.ast[serial].phrases);
            if yields.is_empty() {
                return phrases;
            }
            let span = this.ast.span(serial);
            let end = this.declare("end", span, ModeId::VOID, this.here.range);
            let (mut yields, mut result) = (yields.into_iter(), Vec::new());
            for phrase in phrases {
                if !matches!(phrase, Phrase::Yield(_)) {
                    result.push(phrase);
                } else if let Some(completer) = yields.next() {
                    let units = [
                        this.coerce(completer, ModeId::VOID),
                        this.push(UnitKind::Jump(end), ModeId::VOID, span),
                    ];
                    result.extend(units.map(Phrase::Unit));
                }
            }
            result.push(Phrase::Label(end));
            result
        });
    }

    pub(super) fn inner(&mut self, span: Span) -> UnitId {
        match self.inner {
            Inner::First => self.inner = Inner::Second(span),
            Inner::Second(first) => self.fault(span, Fault::SecondInner { first }),
            Inner::InRoutine => self.fault(span, Fault::InnerInRoutine),
            Inner::Unprovided => self.fault(span, Fault::InnerUnprovided),
            Inner::Misplaced => self.fault(span, Fault::MisplacedInner),
        }
        self.push(UnitKind::Inner, ModeId::VOID, span)
    }

    pub(super) fn object_generator(
        &mut self,
        class: Indicator,
        arguments: &[ast::UnitId],
        span: Span,
    ) -> UnitId {
        let used = self.used_class(class, self.here.scope);
        let arguments =
            self.class_arguments(class, used.as_ref().map(|(_, body)| body.scope), arguments, span);
        match used {
            Some((class, body)) => self.push(UnitKind::New { class, arguments }, body.mode, span),
            None => self.faulty(span),
        }
    }

    fn class_arguments(
        &mut self,
        class: Indicator,
        body: Option<ScopeId>,
        arguments: &[ast::UnitId],
        span: Span,
    ) -> Vec<UnitId> {
        let body = body.filter(|&body| !self.nest.layers(body).any(|layer| self.nest[layer].damaged));
        let mut modes = body.map_or(Vec::new(), |body| self.class_parameters(body));
        if modes.len() != arguments.len() {
            let wanted = std::mem::replace(&mut modes, vec![ModeId::ERROR; arguments.len()]);
            if body.is_some() {
                self.fault(span, Fault::ClassArguments { class: class.name, wanted, found: arguments.len() });
            }
        }
        arguments.iter().zip(modes).map(|(&argument, mode)| self.strong(argument, mode)).collect()
    }

    pub(super) fn prefixed_block(
        &mut self,
        class: Indicator,
        arguments: &[ast::UnitId],
        serial: SerialId,
        span: Span,
    ) -> UnitId {
        let phrases = &self.ast[serial].phrases;
        let body =
            self.open_class(Heading { name: None, span, prefix: Some(class), parameters: &[], phrases });
        let arguments = self.class_arguments(class, self.nest[body.scope].prefix, arguments, class.span);
        self.class_series(body, serial);
        self.generate_anonymous(body, arguments, span)
    }

    /// The parameters and body of a routine that hands its arguments on to an anonymous extension of `class`.
    pub(super) fn prefixed_routine(
        &mut self,
        class: Indicator,
        text: &ast::RoutineText,
        result: ModeId,
        span: Span,
    ) -> (Vec<DeclarationId>, UnitId) {
        let heading =
            Heading { name: None, span, prefix: Some(class), parameters: &text.parameters, phrases: &[] };
        let body = self.open_class(heading);
        self.program.classes[body.class].result = Some(result).filter(|&result| result != ModeId::VOID);
        self.fill_class(body, Inner::InRoutine, |this| {
            let unit = this.strong(text.body, result);
            vec![if result == ModeId::VOID { Phrase::Unit(unit) } else { Phrase::Yield(unit) }]
        });
        let modes = self.class_parameters(body.scope);
        let parameters = self.hidden_parameters(&modes, span);
        let arguments =
            parameters.iter().map(|&parameter| self.apply(parameter, Environ::Lexical, span)).collect();
        (parameters, self.generate_anonymous(body, arguments, span))
    }

    fn generate_anonymous(&mut self, body: ClassBody, arguments: Vec<UnitId>, span: Span) -> UnitId {
        let result = self.program.classes[body.class].result;
        let class = ClassUse { class: body.class, environ: Environ::Lexical };
        let unit = self.push(UnitKind::New { class, arguments }, result.unwrap_or(body.mode), span);
        if result.is_some() { unit } else { self.push(UnitKind::Void(unit), ModeId::VOID, span) }
    }

    pub(super) fn this_object(&mut self, class: Indicator, span: Span) -> UnitId {
        let Some((_, wanted)) = self.used_class(class, self.here.scope) else { return self.faulty(span) };
        let extends = |&scope: &ScopeId| self.nest.layers(scope).any(|layer| layer == wanted.scope);
        let found = self.nest.outwards(self.here.scope).find(extends);
        match found.map(|scope| (self.nest[scope].range, self.nest[scope].owner)) {
            Some((range, Owner::Class(_, mode))) => {
                let object = self.push(UnitKind::This(range), mode, span);
                if mode == wanted.mode {
                    object
                } else {
                    self.push(UnitKind::ToPrefix(object), wanted.mode, span)
                }
            }
            _ if self.nest.is_damaged(self.here.scope) => self.faulty(span),
            _ => self.refuse(span, Fault::ThisOutside(class.name)),
        }
    }

    /// `tag OF object`
    pub(super) fn attribute(&mut self, tag: Indicator, object: UnitId, span: Span) -> UnitId {
        let within = self.mode(object);
        let Mode::Class(class) = self.modes[within] else { return self.faulty(span) };
        let body = self.class_scopes[class];
        let is_identifier = |definition: &DefinitionId| self.nest[*definition].kind == Kind::Identifier;
        let found = self
            .nest
            .published(body, tag.name)
            .chain(self.nest.attributes(body, tag.name))
            .find(is_identifier);
        let fault = match found {
            Some(definition) if self.nest[definition].public => {
                let declaration = self.declaration_of(definition);
                return self.apply(declaration, Environ::Object(object), span);
            }
            Some(private) => Fault::PrivateAttribute {
                name: tag.name,
                class: within,
                declared: self.nest[private].indicator.span,
            },
            None if self.nest.layers(body).any(|layer| self.nest[layer].damaged) => return self.faulty(span),
            None => {
                let tags =
                    self.nest.publications(body).filter(is_identifier).map(|it| self.nest[it].indicator.name);
                let near = super::suggestions::nearest(
                    self.ast.names.text(tag.name),
                    tags.map(|name| self.ast.names.spelling(name)),
                );
                Fault::NoSuchField { name: tag.name, within, near: near.map(Box::from) }
            }
        };
        self.refuse(tag.span, fault)
    }
}
