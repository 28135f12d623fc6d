//! Definition modules and access clauses (sections 3.6 and 4.9 of the modules proposal).
//!
//! Promises: no module requires itself or is its own prefix. Whether a call invokes or shares is left open.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Fault;
use super::nest::{Body, Call, DefinitionId, Kind, Owner, ScopeId, Text};
use super::yields::pending;
use super::{Checker, Yield};
use crate::ast::{self, DeclarationKind, Indicator, Name};
use crate::modes::ModeId;
use crate::source::Span;
use crate::typed::{Environ, Linkage, Module, ModuleCall, ModuleId, Range, UnitKind};

impl Checker<'_> {
    pub(super) fn access_clause(
        &mut self,
        calls: &[ast::ModuleCall],
        clause: ast::UnitId,
        span: Span,
    ) -> Yield {
        for public in calls.iter().filter_map(|call| call.public) {
            self.fault(public, Fault::PubInAccessClause);
        }
        let outer = self.here.scope;
        self.in_new_range(|this| {
            let scope = this.open_scope();
            let calls = this.revelation(calls, outer, scope);
            this.check_revelation(scope);
            let clause = this.unit(clause);
            this.balance(
                UnitKind::Access { range: this.here.range, calls, clause: pending() },
                vec![clause],
                span,
            )
        })
    }

    pub(super) fn module_text(&mut self, definition: DefinitionId, text: &ast::ModuleText) {
        let Some((module, scope)) = self.module_body(definition) else { return };
        self.check_revelation(scope);
        self.check_independence(scope);
        let prelude = &self.ast[text.prelude].phrases;
        let postlude = text.postlude.map_or(&[][..], |postlude| &self.ast[postlude].phrases);
        for (phrases, is_postlude) in [(&prelude[..], false), (postlude, true)] {
            self.faults.extend(phrases.iter().find_map(|&phrase| match phrase {
                ast::Phrase::Label(Indicator { span, .. }) | ast::Phrase::Exit(span) => {
                    Some((span, Fault::LabelInModule))
                }
                ast::Phrase::Declaration(id) if is_postlude => {
                    Some((self.ast[id].indicator.span, Fault::DeclarationInPostlude))
                }
                _ => None,
            }));
        }
        let inner = self.inner.enter_routine();
        self.at(self.place_of(scope), |this| {
            this.program.modules[module].prelude = this.phrases(prelude).phrases;
            this.program.modules[module].postlude = text.postlude.map(|postlude| {
                let postlude = this.serial(postlude);
                this.coerce(postlude, ModeId::VOID)
            });
        });
        self.inner = inner;
    }

    /// A module's scope, with all that it defines entered. None while that is under way.
    pub(super) fn module_body(&mut self, definition: DefinitionId) -> Option<(ModuleId, ScopeId)> {
        if self.nest[definition].body == Body::Unopened {
            self.nest[definition].body = Body::Opening;
            let scope = match (self.nest[definition].text, self.text_of(definition)) {
                (Text::Interface(import), _) => self.import(import)?.0.scope,
                (_, Some(DeclarationKind::Module(text))) => self.open_module(definition, text),
                _ => return None,
            };
            self.nest[definition].body = Body::Open(scope);
        }
        let Body::Open(scope) = self.nest[definition].body else { return None };
        let Owner::Module(module) = self.nest[scope].owner else { return None };
        Some((module, scope))
    }

    fn open_module(&mut self, definition: DefinitionId, text: &ast::ModuleText) -> ScopeId {
        let (Indicator { name, span }, outer) =
            (self.nest[definition].indicator, self.nest[definition].scope);
        let range = self.program.ranges.push(Range::within(Some(self.nest[outer].range)));
        let scope = self.nest.open(Some(outer), range);
        let prefix = text.prefix.and_then(|prefix| {
            let called = self.called_module(prefix, outer, Fault::CyclicPrefix);
            self.nest[scope].damaged |= called.is_none();
            let (module, body, environ) = called?;
            if self.separate.is_imported(body) {
                self.import_prefix(body, prefix);
            }
            self.nest.extend(scope, body);
            Some((module, environ))
        });
        let requirements = self.revelation(&text.calls, outer, scope);
        let name = self.ast.names.text(name);
        let module = self.add_module(scope, name, span, prefix, Linkage::Own);
        self.program.modules[module].requirements = requirements;
        self.claim_key(scope, name);
        self.enter_series(scope, &self.ast[text.prelude].phrases);
        scope
    }

    /// Makes a scope the text of a module.
    pub(super) fn add_module(
        &mut self,
        scope: ScopeId,
        name: &str,
        span: Span,
        prefix: Option<(ModuleId, Environ)>,
        linkage: Linkage,
    ) -> ModuleId {
        let (name, range, (requirements, prelude)) =
            (name.into(), self.nest[scope].range, Default::default());
        let module = self.program.modules.push(Module {
            name,
            span,
            range,
            prefix,
            requirements,
            prelude,
            postlude: None,
            linkage,
        });
        self.nest[scope].owner = Owner::Module(module);
        module
    }

    fn called_module(
        &mut self,
        applied: Indicator,
        scope: ScopeId,
        cyclic: fn(Name) -> Fault,
    ) -> Option<(ModuleId, ScopeId, Environ)> {
        let Some(found) = self.identify(scope, applied, &[Kind::Module, Kind::Class]) else {
            // The parser looks for modules too, and will mostly have said so.
            if self.is_parsed {
                self.report_undeclared(scope, applied, Kind::Module);
            }
            return None;
        };
        if self.nest[found.definition].kind == Kind::Class {
            self.fault(applied.span, Fault::NotAModule(applied.name));
            return None;
        }
        let Some((module, body)) = self.module_body(found.definition) else {
            self.fault(applied.span, cyclic(applied.name));
            return None;
        };
        Some((module, body, found.environ))
    }

    /// Identifies module calls in `outer`, and makes what they reveal visible in `scope`.
    fn revelation(&mut self, calls: &[ast::ModuleCall], outer: ScopeId, scope: ScopeId) -> Vec<ModuleCall> {
        let mut checked = Vec::new();
        for call in calls {
            let Some((module, body, environ)) =
                self.called_module(call.module, outer, Fault::CircularRequirement)
            else {
                self.nest[scope].damaged = true;
                continue;
            };
            let (span, public) = (call.module.span, call.public.is_some());
            let holder = self.declare(
                self.ast.names.spelling(call.module.name),
                span,
                ModeId::VOID,
                self.nest[scope].range,
            );
            checked.push(ModuleCall { module, environ, holder, span });
            self.nest[scope].calls.push(Call { body, holder, public, span });
        }
        self.nest.reveal_calls(scope);
        checked
    }

    /// The publications that one `ACCESS` reveals must be independent of each other.
    fn check_revelation(&mut self, scope: ScopeId) {
        let revelations = self.nest[scope].revelations.clone();
        // A large library is asked about the others' names, and never listed.
        let size = |&at: &usize| self.nest[revelations[at].body].members.len();
        let Some(largest) = (0..revelations.len()).max_by_key(size) else { return };
        let mut seen: FxHashMap<Name, Vec<(usize, DefinitionId)>> = FxHashMap::default();
        let mut reported = FxHashSet::default();
        for (at, revelation) in revelations.iter().enumerate().filter(|&(at, _)| at != largest) {
            for definition in self.nest.publications(revelation.body).collect::<Vec<_>>() {
                let name = self.nest[definition].indicator.name;
                let of_largest =
                    || self.nest.published(revelations[largest].body, name).map(|it| (largest, it)).collect();
                let namesakes = seen.entry(name).or_insert_with(of_largest);
                let clash = namesakes
                    .iter()
                    .find(|&&(other_at, other)| other_at != at && !self.are_independent(other, definition));
                if let Some(&other) = clash.filter(|_| reported.insert(name)) {
                    let mut both = [other, (at, definition)];
                    both.sort_by_key(|&(at, _)| at);
                    let publishers = both.map(|(at, it)| {
                        (self.module_name(revelations[at].body), self.nest[it].indicator.span)
                    });
                    self.fault(revelations[both[1].0].span, Fault::ClashingPublications { name, publishers });
                }
                namesakes.push((at, definition));
            }
        }
    }

    pub(super) fn module_name(&self, body: ScopeId) -> Box<str> {
        match self.nest[body].owner {
            Owner::Module(module) => self.program.modules[module].name.clone(),
            _ => Box::default(),
        }
    }
}
