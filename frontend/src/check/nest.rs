//! The nest: what each range defines, inherits and has revealed to it, and the search through them.
//!
//! Promises: a scope stays valid when the checker has left it, so a definition can be asked about from
//! anywhere. Once a definition's parts are filled in, nothing here needs the syntax.

use std::ops::{Index, IndexMut};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::ast::{self, Indicator, Name};
use crate::interface::Role;
use crate::modes::ModeId;
use crate::source::Span;
use crate::typed::{ClassId, DeclarationId, Environ, ModuleId, RangeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);
entity_impl!(ScopeId, "scope");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(u32);
entity_impl!(DefinitionId, "definition");

#[derive(Default)]
pub struct Nest {
    scopes: PrimaryMap<ScopeId, Scope>,
    pub definitions: PrimaryMap<DefinitionId, Definition>,
}

/// A range that defines or reveals something.
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub range: RangeId,
    pub owner: Owner,
    /// The body of the class or module that this one extends.
    pub prefix: Option<ScopeId>,
    pub calls: Vec<Call>,
    /// What the calls reveal.
    pub revelations: Vec<Revelation>,
    /// In textual order.
    pub members: Vec<DefinitionId>,
    by_name: FxHashMap<Name, Vec<DefinitionId>>,
    /// The innermost scope, from this one outwards, that may have a bearing on operators.
    pub operators: ScopeId,
    /// A reported fault may have cost it some definitions.
    pub damaged: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Clause,
    Module(ModuleId),
    Class(ClassId, ModeId),
}

/// One module of an `ACCESS`.
#[derive(Clone, Copy)]
pub struct Call {
    pub body: ScopeId,
    pub holder: DeclarationId,
    pub public: bool,
    pub span: Span,
}

/// A module whose publications are visible in a scope.
#[derive(Clone)]
pub struct Revelation {
    pub body: ScopeId,
    /// The holder of the module call, and then those of each `ACCESS PUB` on the way to the module.
    pub holders: Vec<DeclarationId>,
    pub public: bool,
    /// The module call.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Identifier,
    Label,
    Operator,
    Priority,
    Mode,
    Module,
    Class,
}

/// A defining occurrence. The optional parts are filled in when they are first needed.
pub struct Definition {
    pub indicator: Indicator,
    pub kind: Kind,
    pub scope: ScopeId,
    pub public: bool,
    pub text: Text,
    pub used: bool,
    pub mode: Option<ModeId>,
    /// Of an identifier, an operator or a label.
    pub declaration: Option<DeclarationId>,
    /// Of a mode.
    pub bounds: Option<Bounds>,
    /// Of a module or a class.
    pub body: Body,
}

/// Where the meaning of a definition comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Text {
    Declaration(ast::DeclarationId),
    /// A parameter or a specification, and the scope in which its declarer stands.
    Formal(ast::DeclarerId, ScopeId),
    Counter,
    Label,
    /// An item of an interface, which has filled in all its parts.
    Imported(Role),
    /// A priority from an interface.
    Priority(u8),
    /// A compiled module, by the place of its interface among the imports.
    Interface(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Unopened,
    /// Its prefix and requirements are being identified.
    Opening,
    Open(ScopeId),
}

/// How a scope is seen from some place.
#[derive(Clone, Copy)]
pub struct Sight {
    pub scope: ScopeId,
    /// A scope round the place, and the one of its layers that `scope` is or is revealed in.
    round: ScopeId,
    layer: ScopeId,
    revelation: Option<usize>,
}

/// An identified definition, and the way to the instance of its range.
#[derive(Clone)]
pub struct Found {
    pub definition: DefinitionId,
    pub environ: Environ,
}

impl Nest {
    /// The first definition of `name` that `accept` takes, in the order of identification.
    pub fn find(&self, from: ScopeId, name: Name, accept: impl Fn(DefinitionId) -> bool) -> Option<Found> {
        self.search(from, |sight| {
            let mut namesakes = self.defined(sight.scope, name).iter().copied();
            let definition = namesakes.find(|&it| accept(it) && self.is_seen(it, sight))?;
            Some(Found { definition, environ: self.environ(sight) })
        })
    }

    pub fn find_kind(&self, from: ScopeId, name: Name, kinds: &[Kind]) -> Option<Found> {
        self.find(from, name, |definition| kinds.contains(&self[definition].kind))
    }

    /// Visits the scopes in sight, in the order of identification, until `visit` gives something.
    pub fn search<T>(&self, from: ScopeId, mut visit: impl FnMut(Sight) -> Option<T>) -> Option<T> {
        self.outwards(from).find_map(|round| {
            let own = self.layers(round).map(|layer| Sight { scope: layer, round, layer, revelation: None });
            // What a prefix accesses lies round its body, so an extension sees only what is passed on.
            let revealed = self.layers(round).flat_map(|layer| {
                let revelations = self[layer].revelations.iter().enumerate();
                revelations.filter(move |(_, revelation)| layer == round || revelation.public).flat_map(
                    move |(at, revelation)| {
                        self.layers(revelation.body).map(move |scope| Sight {
                            scope,
                            round,
                            layer,
                            revelation: Some(at),
                        })
                    },
                )
            });
            own.chain(revealed).find_map(&mut visit)
        })
    }

    /// Of a revealed module only the publications are seen, and of a prefix all but the labels.
    pub fn is_seen(&self, definition: DefinitionId, sight: Sight) -> bool {
        match sight.revelation {
            Some(_) => self[definition].public,
            None => sight.layer == sight.round || self[definition].kind != Kind::Label,
        }
    }

    pub fn environ(&self, Sight { round, layer, revelation, .. }: Sight) -> Environ {
        let start = if layer == round { Environ::Lexical } else { Environ::Inherited(self[round].range) };
        let holders = revelation.iter().flat_map(|&at| &self[layer].revelations[at].holders);
        holders.fold(start, |environ, &holder| Environ::Invocation { holder, environ: Box::new(environ) })
    }

    /// A scope and those round it.
    pub fn outwards(&self, from: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(from), |&scope| self[scope].parent)
    }

    /// A scope and its prefixes, from the last to the first.
    pub fn layers(&self, body: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(body), |&layer| self[layer].prefix)
    }

    /// The scope's own definitions of a name.
    pub fn defined(&self, scope: ScopeId, name: Name) -> &[DefinitionId] {
        self[scope].by_name.get(&name).map_or(&[], Vec::as_slice)
    }

    /// The definitions of a name in a body and its prefixes, public or not.
    pub fn attributes(&self, body: ScopeId, name: Name) -> impl Iterator<Item = DefinitionId> {
        self.layers(body).flat_map(move |layer| self.defined(layer, name)).copied()
    }

    pub fn published(&self, body: ScopeId, name: Name) -> impl Iterator<Item = DefinitionId> {
        self.attributes(body, name).filter(|&definition| self[definition].public)
    }

    pub fn publications(&self, body: ScopeId) -> impl Iterator<Item = DefinitionId> {
        let members = self.layers(body).flat_map(|layer| &self[layer].members);
        members.copied().filter(|&definition| self[definition].public)
    }

    /// The bodies of the modules that are revealed in a scope or round it.
    pub fn revealed(&self, from: ScopeId) -> impl Iterator<Item = ScopeId> {
        let layers = self.outwards(from).flat_map(|scope| self.layers(scope));
        layers.flat_map(|layer| &self[layer].revelations).map(|revelation| revelation.body)
    }

    /// Whether a definition that would be visible here may have been lost to a fault.
    pub fn is_damaged(&self, from: ScopeId) -> bool {
        let scopes = self.outwards(from).chain(self.revealed(from));
        scopes.flat_map(|scope| self.layers(scope)).any(|layer| self[layer].damaged)
    }

    pub fn open(&mut self, parent: Option<ScopeId>, range: RangeId) -> ScopeId {
        let operators = parent.map_or(self.scopes.next_key(), |parent| self[parent].operators);
        self.scopes.push(Scope {
            parent,
            range,
            owner: Owner::Clause,
            prefix: None,
            calls: Vec::new(),
            revelations: Vec::new(),
            members: Vec::new(),
            by_name: FxHashMap::default(),
            operators,
            damaged: false,
        })
    }

    pub fn extend(&mut self, scope: ScopeId, prefix: ScopeId) {
        self[scope].prefix = Some(prefix);
        self[scope].operators = scope;
    }

    /// Works out what a scope's calls reveal. A module that several of them lead to is revealed once.
    pub fn reveal_calls(&mut self, scope: ScopeId) {
        let mut revelations: Vec<Revelation> = Vec::new();
        let mut places: FxHashMap<ScopeId, usize> = FxHashMap::default();
        for &Call { body, holder, public, span } in &self[scope].calls {
            let passed_on =
                self.layers(body).flat_map(|layer| &self[layer].revelations).filter(|it| it.public);
            for (body, holders) in
                [(body, &[][..])].into_iter().chain(passed_on.map(|it| (it.body, &it.holders[..])))
            {
                let at = *places.entry(body).or_insert_with(|| {
                    revelations.push(Revelation {
                        body,
                        holders: [&[holder], holders].concat(),
                        public,
                        span,
                    });
                    revelations.len() - 1
                });
                revelations[at].public |= public;
            }
        }
        self[scope].revelations = revelations;
        self[scope].operators = scope;
    }

    /// Needs: no scope inside `scope` is open yet.
    pub fn define(&mut self, scope: ScopeId, indicator: Indicator, kind: Kind, text: Text) -> DefinitionId {
        let definition = self.definitions.push(Definition {
            indicator,
            kind,
            scope,
            public: false,
            text,
            used: false,
            mode: None,
            declaration: None,
            bounds: None,
            body: Body::Unopened,
        });
        self[scope].members.push(definition);
        self[scope].by_name.entry(indicator.name).or_default().push(definition);
        if kind == Kind::Operator {
            self[scope].operators = scope;
        }
        definition
    }
}

macro_rules! index {
    ($($id:ident => $table:ident: $entry:ident),*) => {$(
        impl Index<$id> for Nest {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id]
            }
        }

        impl IndexMut<$id> for Nest {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id]
            }
        }
    )*};
}
index!(ScopeId => scopes: Scope, DefinitionId => definitions: Definition);

/// How the user of a mode indication gets its bounds.
#[derive(Clone)]
pub enum Bounds {
    Constants(Vec<i64>),
    /// A `PROC` that yields them, in the range of the mode declaration.
    Routine(DeclarationId),
}
