//! Makes the interface of a module or a hole, and exposes the ranges that it describes.
//!
//! Needs: a program with no errors. Promises: items are sorted, with a module's publications first, so the
//! order of declarations is no part of an interface.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use crate::ast::DeclarationKind;
use crate::check::nest::{Bounds, Call, DefinitionId, Kind, Owner, ScopeId, Text};
use crate::check::{Checker, Place};
use crate::interface::{
    Content, Interface, Item, Meaning, ModeBounds, ModeEntry, RangeEntry, RangeKind, Role, Subject,
};
use crate::modes::{Mode, ModeId};
use crate::typed::{DeclarationId, Linkage, RangeId};

impl Checker<'_> {
    /// The interface of the module whose inside is `place`, or of the hole at `place` that yields `yields`.
    pub(super) fn export(&mut self, subject: Subject, place: Place, yields: Option<ModeId>) -> Interface {
        let interface = Interface {
            subject,
            code: 0,
            content: Content::default(),
            mode_names: BTreeMap::new(),
            spellings: BTreeMap::new(),
            inner: Default::default(),
        };
        let (scopes, modes, waiting) = Default::default();
        let mut export = Export { checker: self, interface, scopes, modes, waiting };
        export.interface.content.root =
            export.place(place, if yields.is_some() { Extent::All } else { Extent::Public });
        export.interface.content.yields = yields.map(|mode| export.mode(mode));
        while let Some(scope) = export.waiting.pop_front() {
            export.items(scope);
        }
        Interface { code: export.interface.content.code(), ..export.interface }
    }
}

struct Export<'c, 'a> {
    checker: &'c mut Checker<'a>,
    interface: Interface,
    scopes: FxHashMap<ScopeId, (usize, Extent)>,
    modes: FxHashMap<ModeId, usize>,
    /// The scopes whose items are still to be listed.
    waiting: VecDeque<ScopeId>,
}

/// How much of a module is described. Of any other range it is all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Public,
    All,
}

/// What an item is made from.
#[derive(Clone, Copy)]
enum Member {
    Definition(DefinitionId),
    Call(Call),
}

/// Tells the items of one range apart, in the same way in every compilation.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Identity {
    pub name: String,
    /// None for a module call.
    pub kind: Option<Kind>,
    /// The fingerprint of an operator's mode.
    pub plan: u64,
}

impl Export<'_, '_> {
    /// The entry of the innermost range round a place. A range that defines nothing has an entry but no scope.
    fn place(&mut self, Place { scope, range }: Place, extent: Extent) -> usize {
        let outer =
            self.checker.program.ranges[range].parent.filter(|_| self.checker.nest[scope].range != range);
        let Some(outer) = outer else { return self.scope(scope, extent) };
        let parent = Some(self.place(Place { scope, range: outer }, extent));
        let key = self.clause_key(range);
        self.checker.program.ranges[range].exposed.get_or_insert_default();
        let ranges = &self.interface.content.ranges;
        let known = ranges.iter().position(|entry| entry.key == key);
        known.unwrap_or_else(|| {
            self.add(RangeEntry { key, kind: RangeKind::Clause, parent, prefix: None, items: Vec::new() })
        })
    }

    /// `extent` holds for the modules round the scope too.
    fn scope(&mut self, scope: ScopeId, extent: Extent) -> usize {
        if let Some(&(at, _)) = self.scopes.get(&scope).filter(|&&(_, known)| known >= extent) {
            return at;
        }
        let (checker, text) = (&*self.checker, &self.checker.nest[scope]);
        let (range, owner, prefix) = (text.range, text.owner, text.prefix);
        let stuffing = checker.separate.stuffings.get(&scope).cloned();
        let outer_range = if stuffing.is_some() { Some(range) } else { checker.program.ranges[range].parent };
        let outer = text.parent.filter(|&parent| parent != checker.prelude.place.scope).zip(outer_range);
        // The eggs of a hole, and its modules, lie in all that is round the hole.
        let outer_extent = if stuffing.is_some() { Extent::All } else { extent };
        let parent = outer.map(|(scope, range)| self.place(Place { scope, range }, outer_extent));
        let prefix = prefix.map(|prefix| self.layer(prefix));
        let known = self.scopes.get(&scope).map(|&(at, _)| at);
        let at = known.unwrap_or_else(|| {
            let key =
                self.checker.separate.keys.get(&scope).cloned().unwrap_or_else(|| self.clause_key(range));
            let kind = stuffing.map_or_else(|| self.expose(owner, &key), RangeKind::Stuffing);
            self.add(RangeEntry { key, kind, parent, prefix, items: Vec::new() })
        });
        self.scopes.insert(scope, (at, extent));
        if !self.checker.separate.stuffings.contains_key(&scope) {
            self.waiting.push_back(scope);
        }
        at
    }

    /// The entry of a prefix. Its whole size decides where the next layer lies.
    fn layer(&mut self, prefix: ScopeId) -> usize {
        let at = self.scope(prefix, Extent::Public);
        self.waiting.push_back(prefix);
        at
    }

    fn is_for_extensions(&self) -> bool {
        matches!(self.interface.subject, Subject::Prefix { .. })
    }

    fn add(&mut self, entry: RangeEntry) -> usize {
        self.interface.content.ranges.push(entry);
        self.interface.content.ranges.len() - 1
    }

    /// A clause is exported only for a hole inside it.
    fn clause_key(&self, range: RangeId) -> String {
        self.checker.separate.clause_keys[&range].clone()
    }

    fn expose(&mut self, owner: Owner, key: &str) -> RangeKind {
        let program = &mut self.checker.program;
        let (linkage, kind) = match owner {
            Owner::Clause => return RangeKind::Clause,
            Owner::Module(module) => {
                let module = &mut program.modules[module];
                (&mut module.linkage, RangeKind::Module(module.name.to_string()))
            }
            Owner::Class(class, _) => {
                let class = &mut program.classes[class];
                (
                    &mut class.linkage,
                    RangeKind::Class { name: class.name.as_deref().map(String::from), result: None },
                )
            }
        };
        if *linkage == Linkage::Own {
            *linkage = Linkage::Exported(key.into());
        }
        kind
    }

    fn items(&mut self, scope: ScopeId) {
        let (at, extent) = self.scopes[&scope];
        let text = &self.checker.nest[scope];
        let (owner, range) = (text.owner, text.range);
        let content = &self.interface.content;
        // An extension knows what is round its prefix from the interface in which it found that.
        let is_known =
            self.is_for_extensions() && content.outwards(content.root).skip(1).any(|outer| outer == at);
        if is_known && !matches!(owner, Owner::Class(..)) {
            return;
        }
        let ranges = &content.ranges;
        let is_layer = || {
            ranges[at].prefix.is_some()
                || ranges.iter().any(|entry| entry.prefix == Some(at))
                || self.is_for_extensions() && at == self.interface.content.root
        };
        let is_whole = extent == Extent::All || !matches!(owner, Owner::Module(_)) || is_layer();
        let members = text
            .members
            .iter()
            .copied()
            .map(Member::Definition)
            .chain(text.calls.iter().copied().map(Member::Call));
        let members: Vec<Member> = members.collect();
        let mut members: Vec<_> = members.into_iter().map(|member| self.describe(scope, member)).collect();
        members.retain(|&(_, public, _)| public || is_whole);
        members.sort_by_cached_key(|(identity, public, member)| {
            let is_parameter =
                matches!(*member, Member::Definition(it) if self.checker.role(it) == Role::Parameter);
            (!is_parameter).then(|| (!public && matches!(owner, Owner::Module(_)), identity.clone()))
        });
        let (mut items, mut slots) = (Vec::new(), Vec::new());
        for (Identity { name, .. }, public, member) in members {
            let (meaning, slot) = self.meaning(member);
            items.push(Item { name, public, meaning });
            slots.extend(slot);
        }
        self.interface.content.ranges[at].items = items;
        if let Owner::Class(class, _) = owner {
            let mode = self.checker.program.classes[class].result.map(|mode| self.mode(mode));
            if let RangeKind::Class { result, .. } = &mut self.interface.content.ranges[at].kind {
                *result = mode;
            }
        }
        let exposed = self.checker.program.ranges[range].exposed.get_or_insert_default();
        if slots.len() > exposed.len() && !self.checker.separate.is_imported(scope) {
            *exposed = slots;
        }
    }

    /// A member's identity, and whether it is public here: an imposed interface hides what it does not list.
    fn describe(&mut self, scope: ScopeId, member: Member) -> (Identity, bool, Member) {
        let (identity, public) = match member {
            Member::Definition(definition) => {
                (self.checker.identity_of(definition), self.checker.nest[definition].public)
            }
            Member::Call(call) => (
                Identity { name: self.checker.module_name(call.body).into(), kind: None, plan: 0 },
                call.public,
            ),
        };
        // The layout of another object's range is not ours to fit.
        let key =
            self.checker.separate.keys.get(&scope).filter(|_| !self.checker.separate.is_imported(scope));
        let public = public && key.is_none_or(|key| self.checker.separate.imposed.allows(key, &identity));
        (identity, public, member)
    }

    /// What a member means, and the declaration that takes its slot, if it has one.
    fn meaning(&mut self, member: Member) -> (Meaning, Option<DeclarationId>) {
        let definition = match member {
            Member::Call(call) => {
                return (Meaning::Call(self.scope(call.body, Extent::Public)), Some(call.holder));
            }
            Member::Definition(definition) => definition,
        };
        // That a module might be extended is no reason to keep quiet about what it never uses.
        self.checker.nest[definition].used |= !self.is_for_extensions();
        let checker = &mut *self.checker;
        let (names, name) = (&checker.ast.names, checker.nest[definition].indicator.name);
        if names.text(name) != names.spelling(name) {
            self.interface.spellings.insert(names.text(name).into(), names.spelling(name).into());
        }
        let (kind, mode) = (checker.nest[definition].kind, checker.mode_of(definition));
        let slot = matches!(kind, Kind::Identifier | Kind::Operator | Kind::Label)
            .then(|| checker.declaration_of(definition));
        let meaning = match kind {
            Kind::Identifier => Meaning::Identifier(self.mode(mode), self.checker.role(definition)),
            Kind::Operator => Meaning::Operator(self.mode(mode)),
            Kind::Label => Meaning::Label,
            Kind::Priority => {
                Meaning::Priority(match (checker.nest[definition].text, checker.text_of(definition)) {
                    (Text::Priority(priority), _) | (_, Some(&DeclarationKind::Priority(priority))) => {
                        priority
                    }
                    _ => unreachable!("a priority comes from a declaration or from an interface"),
                })
            }
            Kind::Mode => match checker.declared_bounds(definition) {
                Bounds::Constants(bounds) => Meaning::Mode(self.mode(mode), ModeBounds::Constants(bounds)),
                Bounds::Routine(routine) => {
                    return (Meaning::Mode(self.mode(mode), ModeBounds::Routine), Some(routine));
                }
            },
            Kind::Module | Kind::Class => {
                let body = checker
                    .body_of(definition)
                    .expect("with no errors, no text is its own prefix or requirement");
                let body = self.scope(body, Extent::Public);
                if kind == Kind::Module { Meaning::Module(body) } else { Meaning::Class(body) }
            }
        };
        (meaning, slot)
    }

    fn mode(&mut self, id: ModeId) -> usize {
        if let Some(&at) = self.modes.get(&id) {
            return at;
        }
        let at = self.interface.content.modes.len();
        self.modes.insert(id, at);
        self.interface.content.modes.push(ModeEntry::Other(Mode::Void));
        self.interface.content.modes[at] = match self.checker.modes[id].clone() {
            Mode::Class(class) => {
                ModeEntry::Class(self.scope(self.checker.class_scopes[class], Extent::Public))
            }
            mode => {
                self.interface
                    .mode_names
                    .extend(self.checker.modes.name_of(id).map(|name| (at, name.to_string())));
                ModeEntry::Other(mode.map(|part| self.mode(part)))
            }
        };
        at
    }
}

impl Checker<'_> {
    pub(super) fn identity_of(&mut self, definition: DefinitionId) -> Identity {
        let (kind, mode) = (self.nest[definition].kind, self.mode_of(definition));
        let plan = if kind == Kind::Operator { self.modes.fingerprint(mode) } else { 0 };
        Identity {
            name: self.ast.names.text(self.nest[definition].indicator.name).into(),
            kind: Some(kind),
            plan,
        }
    }
}
