//! Re-creates the ranges of an interface, in the nest and in the typed tree, when it is first used.
//!
//! Needs: a sound interface. Promises: a range that is already known, from the sources or from another
//! interface, is not made again; it only gains the items that it lacked.

use rustc_hash::FxHashSet;

use crate::ast::Indicator;
use crate::check::nest::{Body, Bounds, Call, DefinitionId, Kind, Owner, ScopeId, Text};
use crate::check::{Checker, Place};
use crate::interface::{Content, Item, Meaning, ModeBounds, ModeEntry, RangeKind, Role, Subject};
use crate::modes::ModeId;
use crate::source::Span;
use crate::typed::{ClassUse, DeclarationId, Environ, Linkage, ModuleCall, Range};

/// One interface while it is being read.
struct Reading<'a> {
    import: usize,
    content: &'a Content,
    scopes: Vec<Option<ScopeId>>,
    modes: Vec<ModeId>,
}

impl<'a> Checker<'a> {
    /// Enters the compiled modules of a hole or of the user prelude. A source's module hides a compiled one.
    pub(in crate::check) fn enter_compiled_modules(&mut self, scope: ScopeId, hole: Option<&str>) {
        for (at, import) in self.separate.imports.all.iter().enumerate() {
            if let Subject::Module { name, hole: its_hole } = &import.interface.subject
                && let Some(name) = self.ast.names.find(name).filter(|_| its_hole.as_deref() == hole)
                && self.nest.defined(scope, name).is_empty()
            {
                let span = Span { file: import.file, start: 0, end: 0 };
                self.nest.define(scope, Indicator { name, span }, Kind::Module, Text::Interface(at));
                self.open_texts_round(scope);
            }
        }
    }

    /// A module that was compiled for a hole of the sources refers to the texts there by their keys.
    fn open_texts_round(&mut self, stuffing: ScopeId) {
        let members = self.nest.outwards(stuffing).skip(1).flat_map(|scope| &self.nest[scope].members);
        let is_text = |&&member: &&DefinitionId| {
            matches!(self.nest[member].kind, Kind::Module | Kind::Class)
                && matches!(self.nest[member].text, Text::Declaration(_))
        };
        for text in members.filter(is_text).copied().collect::<Vec<_>>() {
            self.body_of(text);
        }
    }

    /// The inside of the module, or the place and the mode of the hole. None while it is being read.
    pub(in crate::check) fn import(&mut self, import: usize) -> Option<(Place, ModeId)> {
        if let Some(&known) = self.separate.used.get(&import) {
            return known;
        }
        self.separate.used.insert(import, None);
        let interface = self.separate.imports.all[import].interface;
        let content = &interface.content;
        let mut reading =
            Reading { import, content, scopes: vec![None; content.ranges.len()], modes: Vec::new() };
        let root = self.imported_range(&mut reading, content.root);
        for mode in &content.modes {
            if let ModeEntry::Class(body) = *mode {
                self.imported_range(&mut reading, body);
            }
        }
        // A range may lead to texts that come before it or after it.
        let mut is_followed = vec![false; content.ranges.len()];
        while let Some(at) =
            (0..content.ranges.len()).find(|&at| reading.scopes[at].is_some() && !is_followed[at])
        {
            is_followed[at] = true;
            for (_, item) in self.lacking_items(&reading, at) {
                if let Meaning::Module(text) | Meaning::Class(text) | Meaning::Call(text) = item.meaning {
                    self.imported_range(&mut reading, text);
                }
            }
        }
        let class = |body: usize| match reading.scopes[body].map(|body| self.nest[body].owner) {
            Some(Owner::Class(_, mode)) => mode,
            _ => ModeId::ERROR,
        };
        reading.modes = interface.intern_modes(&mut self.modes, class);
        (0..content.ranges.len()).for_each(|at| self.fill_imported_range(&reading, at));
        let mut revealed = FxHashSet::default();
        reading.scopes.iter().flatten().for_each(|&scope| self.reveal_imported_calls(scope, &mut revealed));
        let known =
            Some((self.place_of(root), content.yields.map_or(ModeId::VOID, |mode| reading.modes[mode])));
        self.separate.used.insert(import, known);
        known
    }

    fn imported_range(&mut self, reading: &mut Reading<'a>, at: usize) -> ScopeId {
        let entry = &reading.content.ranges[at];
        let known = reading.scopes[at].or_else(|| self.separate.by_key.get(&entry.key).copied());
        let scope = known.filter(|&scope| self.is_of_kind(scope, &entry.kind)).unwrap_or_else(|| {
            let parent =
                entry.parent.map_or(self.prelude.place.scope, |parent| self.imported_range(reading, parent));
            self.source_text(parent, &entry.kind)
                .unwrap_or_else(|| self.new_imported_range(reading, at, parent))
        });
        reading.scopes[at] = Some(scope);
        scope
    }

    /// Two stale objects may disagree on what a key stands for. Linking them is refused later.
    fn is_of_kind(&self, scope: ScopeId, kind: &RangeKind) -> bool {
        matches!(
            (self.nest[scope].owner, kind),
            (Owner::Module(_), RangeKind::Module(_))
                | (Owner::Class(..), RangeKind::Class { .. })
                | (Owner::Clause, RangeKind::Clause | RangeKind::Stuffing(_))
        )
    }

    /// The text in the sources that an interface holds a copy of.
    fn source_text(&mut self, parent: ScopeId, kind: &RangeKind) -> Option<ScopeId> {
        let (RangeKind::Module(name) | RangeKind::Class { name: Some(name), .. }) = kind else { return None };
        let &definition = self.nest.defined(parent, self.ast.names.find(name)?).first()?;
        self.text_of(definition)?;
        self.body_of(definition).filter(|&body| self.is_of_kind(body, kind))
    }

    fn new_imported_range(&mut self, reading: &mut Reading<'a>, at: usize, parent: ScopeId) -> ScopeId {
        let entry = &reading.content.ranges[at];
        if let RangeKind::Stuffing(hole) = &entry.kind {
            return self.at(self.place_of(parent), |this| this.stuffing_scope(hole.as_deref()));
        }
        let prefix = entry.prefix.map(|prefix| self.imported_range(reading, prefix));
        let range = self
            .program
            .ranges
            .push(Range { parent: Some(self.nest[parent].range), exposed: Some(Vec::new()) });
        let scope = self.nest.open(Some(parent), range);
        // It gains its operators after the scopes inside it are open.
        self.nest[scope].operators = scope;
        prefix.into_iter().for_each(|prefix| self.nest.extend(scope, prefix));
        let prefix = prefix.map(|prefix| self.nest[prefix].owner);
        let span = Span { file: self.separate.imports.all[reading.import].file, start: 0, end: 0 };
        let linkage = Linkage::Imported(entry.key.as_str().into());
        match &entry.kind {
            RangeKind::Module(name) => {
                let prefix = if let Some(Owner::Module(module)) = prefix {
                    Some((module, Environ::Lexical))
                } else {
                    None
                };
                self.add_module(scope, name, span, prefix, linkage);
            }
            RangeKind::Class { name, .. } => {
                let prefix = if let Some(Owner::Class(class, mode)) = prefix {
                    Some((ClassUse { class, environ: Environ::Lexical }, mode))
                } else {
                    None
                };
                self.add_class(scope, name.as_deref(), span, prefix, &entry.key, linkage);
            }
            RangeKind::Clause | RangeKind::Stuffing(_) => {}
        }
        self.separate.register(scope, entry.key.clone());
        self.separate.imported.insert(scope, 0);
        scope
    }

    /// The items of an entry that its imported range does not have yet, with their places.
    fn lacking_items(
        &self,
        reading: &Reading<'a>,
        at: usize,
    ) -> impl Iterator<Item = (usize, &'a Item)> + use<'a> {
        let count = reading.scopes[at].and_then(|scope| self.separate.imported.get(&scope));
        reading.content.ranges[at].items.iter().enumerate().skip(count.copied().unwrap_or(usize::MAX))
    }

    fn fill_imported_range(&mut self, reading: &Reading<'a>, at: usize) {
        let Some(scope) = reading.scopes[at].filter(|&scope| self.separate.is_imported(scope)) else {
            return;
        };
        let import = &self.separate.imports.all[reading.import];
        for (place, item) in self.lacking_items(reading, at) {
            let written = import.places.get(&(at, place)).cloned().unwrap_or_default();
            let span = Span { file: import.file, start: written.start, end: written.end };
            let slot = self.imported_item(reading, scope, item, span);
            self.program.ranges[self.nest[scope].range].exposed.get_or_insert_default().extend(slot);
            self.separate.imported.insert(scope, place + 1);
        }
        if let (Owner::Class(class, _), RangeKind::Class { result, .. }) =
            (self.nest[scope].owner, &reading.content.ranges[at].kind)
        {
            self.program.classes[class].result = result.map(|result| reading.modes[result]);
            self.list_parameters_and_virtuals(class, scope);
        }
    }

    /// A module reveals what those that it calls do, so they come first.
    fn reveal_imported_calls(&mut self, scope: ScopeId, revealed: &mut FxHashSet<ScopeId>) {
        if self.separate.is_imported(scope) && revealed.insert(scope) {
            let called = self.nest[scope].calls.iter().flat_map(|call| self.nest.layers(call.body));
            called
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|body| self.reveal_imported_calls(body, revealed));
            self.nest.reveal_calls(scope);
        }
    }

    /// Enters an item, and gives the declaration that takes its slot, if it has one.
    fn imported_item(
        &mut self,
        reading: &Reading,
        scope: ScopeId,
        item: &Item,
        span: Span,
    ) -> Option<DeclarationId> {
        let indicator = Indicator { name: self.ast.names.find(&item.name)?, span };
        let (kind, text, mode) = match item.meaning {
            Meaning::Identifier(mode, role) => (Kind::Identifier, Text::Imported(role), Some(mode)),
            Meaning::Operator(mode) => (Kind::Operator, Text::Imported(Role::Plain), Some(mode)),
            Meaning::Mode(mode, _) => (Kind::Mode, Text::Imported(Role::Plain), Some(mode)),
            Meaning::Label => (Kind::Label, Text::Label, None),
            Meaning::Priority(priority) => (Kind::Priority, Text::Priority(priority), None),
            Meaning::Module(_) => (Kind::Module, Text::Imported(Role::Plain), None),
            Meaning::Class(_) => (Kind::Class, Text::Imported(Role::Plain), None),
            Meaning::Call(module) => return self.imported_call(scope, reading.scopes[module]?, item, span),
        };
        let definition = self.nest.define(scope, indicator, kind, text);
        self.nest[definition].public = item.public;
        self.nest[definition].mode = mode.map(|mode| reading.modes[mode]);
        match &item.meaning {
            Meaning::Identifier(..) | Meaning::Operator(_) | Meaning::Label => {
                return Some(self.declaration_of(definition));
            }
            Meaning::Mode(_, ModeBounds::Constants(bounds)) => {
                self.nest[definition].bounds = Some(Bounds::Constants(bounds.clone()))
            }
            &Meaning::Mode(mode, ModeBounds::Routine) => {
                let routine = self.declare_bounds_routine(
                    definition,
                    vec![ModeId::INT; reading.content.bound_count(mode)?],
                );
                self.nest[definition].bounds = Some(Bounds::Routine(routine));
                return Some(routine);
            }
            &(Meaning::Module(text) | Meaning::Class(text)) => {
                self.nest[definition].body = Body::Open(reading.scopes[text]?)
            }
            Meaning::Priority(_) | Meaning::Call(_) => {}
        }
        None
    }

    fn imported_call(
        &mut self,
        scope: ScopeId,
        body: ScopeId,
        item: &Item,
        span: Span,
    ) -> Option<DeclarationId> {
        let holder = self.declare(&item.name, span, ModeId::VOID, self.nest[scope].range);
        self.nest[scope].calls.push(Call { body, holder, public: item.public, span });
        if let (true, Owner::Module(caller), Owner::Module(module)) =
            (item.public, self.nest[scope].owner, self.nest[body].owner)
        {
            self.program.modules[caller].requirements.push(ModuleCall {
                module,
                environ: Environ::Lexical,
                holder,
                span,
            });
        }
        Some(holder)
    }
}
