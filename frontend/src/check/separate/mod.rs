//! Separate compilation: turns interfaces into ranges of the nest, and ranges into interfaces.
//!
//! Promises: a range has the same key, and its declarations the same slots, in every object that knows it.

mod export;
mod import;
mod imposition;
mod inner;
mod prefixes;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::nest::{DefinitionId, Owner, ScopeId};
use super::{Checker, Place};
use crate::ast::Names;
use crate::interface::{Compiled, InnerAtHole, Interface, Linking, Manifest, Need, Subject};
use crate::modes::ModeId;
use crate::source::{FileId, Sources};
use crate::typed::RangeId;

/// The interfaces at hand, made ready for the checker.
pub struct Imports<'a> {
    linking: &'a Linking,
    all: Vec<Import<'a>>,
}

struct Import<'a> {
    interface: &'a Interface,
    /// Its listing, which stands for its source in messages.
    file: FileId,
    places: FxHashMap<(usize, usize), Range<u32>>,
}

impl<'a> Imports<'a> {
    pub fn new(linking: &'a Linking, names: &mut Names, sources: &mut Sources) -> Imports<'a> {
        let mut all = Vec::new();
        for Compiled { file, manifest } in &linking.inputs {
            for interface in manifest.interfaces() {
                for item in interface.content.ranges.iter().flat_map(|range| &range.items) {
                    names.intern_spelt(&item.name, interface.spelling(&item.name));
                }
                if let Subject::Module { name, .. } = &interface.subject {
                    names.intern(name);
                }
                let listing = interface.listing();
                let file = sources.add(format!("the interface in {file}"), listing.text);
                all.push(Import { interface, file, places: listing.places });
            }
        }
        Imports { linking, all }
    }
}

pub struct Separate<'a> {
    imports: &'a Imports<'a>,
    /// The interfaces that are in use, and what each stands for once it has been read.
    used: FxHashMap<usize, Option<(Place, ModeId)>>,
    /// How many items each imported range has so far.
    imported: FxHashMap<ScopeId, usize>,
    keys: FxHashMap<ScopeId, String>,
    by_key: FxHashMap<String, ScopeId>,
    /// How many ranges have asked for each key.
    claims: FxHashMap<String, u32>,
    /// The keys of the ranges round holes, unless they are modules, classes or imported.
    clause_keys: FxHashMap<RangeId, String>,
    /// The scopes of module packets, each with its hole.
    stuffings: FxHashMap<ScopeId, Option<String>>,
    imposed: imposition::Imposed<'a>,
    pub modules: Vec<(DefinitionId, Option<&'a str>)>,
    pub holes: Vec<Hole<'a>>,
    pub manifest: Manifest,
}

/// A hole in the sources.
pub struct Hole<'a> {
    pub name: &'a str,
    pub place: Place,
    pub mode: ModeId,
    /// Whether its egg is left to another object.
    pub is_open: bool,
    inner: InnerAtHole,
}

impl<'a> Separate<'a> {
    pub fn new(imports: &'a Imports<'a>) -> Separate<'a> {
        let (used, imported, keys, by_key, claims, clause_keys, stuffings, modules, holes, manifest) =
            Default::default();
        let imposed = imposition::Imposed::new(imports.linking.imposed.as_ref());
        Separate {
            imports,
            used,
            imported,
            keys,
            by_key,
            claims,
            clause_keys,
            stuffings,
            imposed,
            modules,
            holes,
            manifest,
        }
    }

    /// Whether a hole that no source stuffs may be left to another object.
    pub fn may_leave(&self, hole: &str) -> bool {
        let linking = self.imports.linking;
        linking.alone || linking.inputs.iter().any(|input| input.manifest.eggs.iter().any(|egg| egg == hole))
    }

    pub fn is_imported(&self, scope: ScopeId) -> bool {
        self.imported.contains_key(&scope)
    }

    pub fn find(&self, subject: &Subject) -> Option<usize> {
        self.imports.all.iter().position(|import| import.interface.subject == *subject)
    }

    pub fn stuffing(&self, hole: Option<&str>) -> Option<ScopeId> {
        self.by_key.get(&stuffing_key(hole)).copied()
    }

    pub fn add_stuffing(&mut self, scope: ScopeId, hole: Option<&str>) {
        self.stuffings.insert(scope, hole.map(String::from));
        self.register(scope, stuffing_key(hole));
    }

    fn register(&mut self, scope: ScopeId, key: String) {
        self.by_key.insert(key.clone(), scope);
        self.keys.insert(scope, key);
    }
}

/// The key of the range of the packets for a hole or for the user prelude. It is also the symbol of the egg.
pub fn stuffing_key(hole: Option<&str>) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() { char::from(byte).to_string() } else { format!("_{byte:02x}") }
    };
    hole.map_or("a68".to_string(), |hole| {
        format!("a68.egg.{}.in", hole.bytes().map(escape).collect::<String>())
    })
}

impl<'a> Checker<'a> {
    /// Notes a hole that stands here, and gives its number. The clauses round it take their keys from the first hole.
    pub(super) fn add_hole(&mut self, name: &'a str) -> usize {
        let outwards =
            std::iter::successors(Some(self.here.range), |&range| self.program.ranges[range].parent);
        let unnamed: Vec<RangeId> =
            outwards.take_while(|range| !self.separate.clause_keys.contains_key(range)).collect();
        for (distance, range) in unnamed.into_iter().enumerate() {
            self.separate.clause_keys.insert(range, format!("{}.{distance}", stuffing_key(Some(name))));
        }
        let inner = self.inner_here();
        self.separate.holes.push(Hole { name, place: self.here, mode: ModeId::ERROR, is_open: false, inner });
        self.separate.holes.len() - 1
    }

    /// Gives a module text or class body its key: the names of the texts round it, and a number if need be.
    pub(super) fn claim_key(&mut self, body: ScopeId, name: &str) -> String {
        let mut outer = self.nest.outwards(body).skip(1).enumerate();
        let is_named = |scope: &ScopeId| {
            self.nest[*scope].owner != Owner::Clause || self.separate.stuffings.contains_key(scope)
        };
        let named = outer.find_map(|(distance, scope)| {
            Some((distance, self.separate.keys.get(&scope).filter(|_| is_named(&scope))?))
        });
        let mut key = match named {
            Some((0, key)) if name != "PREF" => format!("{key}.{name}"),
            Some((_, key)) => format!("{key}.local.{name}"),
            None => name.to_string(),
        };
        let claims = self.separate.claims.entry(key.clone()).or_default();
        *claims += 1;
        if *claims > 1 {
            key += &format!(".{claims}");
        }
        self.separate.register(body, key.clone());
        key
    }

    /// Makes the interfaces that other objects need or may need, and lists those that this one has used.
    pub(super) fn make_manifest(&mut self) {
        let linking = self.separate.imports.linking;
        let needed: FxHashSet<&Subject> =
            linking.inputs.iter().flat_map(|input| &input.manifest.needs).map(|need| &need.subject).collect();
        let is_wanted = |subject: &Subject| linking.alone || needed.contains(subject);
        for (definition, hole) in self.separate.modules.clone() {
            let name = self.ast.names.text(self.nest[definition].indicator.name).to_string();
            let subject = Subject::Module { name, hole: hole.map(String::from) };
            if let Some((_, body)) = self.module_body(definition).filter(|_| is_wanted(&subject)) {
                let interface = self.export(subject, self.place_of(body), None);
                self.check_imposed(&interface, self.nest[definition].indicator.span);
                self.separate.manifest.provides.push(interface);
            }
        }
        self.check_nothing_imposed_is_missing();
        for Hole { name, place, mode, is_open, inner } in std::mem::take(&mut self.separate.holes) {
            let subject = Subject::Hole(name.to_string());
            if is_open || needed.contains(&subject) && !linking.alone {
                let interface = Interface { inner, ..self.export(subject, place, Some(mode)) };
                self.separate.manifest.provides.push(interface);
                self.separate.manifest.holes.extend(is_open.then(|| name.to_string()));
            }
        }
        self.export_prefixes(is_wanted);
        let mut needs: Vec<Need> = self
            .separate
            .used
            .keys()
            .map(|&import| self.separate.imports.all[import].interface.need())
            .collect();
        needs.sort();
        let manifest = &mut self.separate.manifest;
        (manifest.needs, manifest.is_program) = (needs, self.program.particular.is_some());
        manifest.pragmats = self.ast.pragmats.clone();
        // A program that is whole in itself loses nothing by being compiled alone.
        self.program.open = !manifest.needs.is_empty() || !manifest.provides.is_empty();
        let are_settled =
            self.ast.habits.switches_assertions_in_place && manifest.pragmats.assertions.is_some();
        self.program.link_drops_assertions = (linking.alone || !linking.inputs.is_empty()) && !are_settled;
    }
}
