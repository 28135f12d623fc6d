//! Imposed interfaces (section 7 of the modules proposal).
//!
//! Export hides the publications that an imposed interface does not list, and sorts the rest. So a module
//! fits if its interface then comes out the same, and all that is left to do here is to say why it did not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::export::Identity;
use crate::check::Checker;
use crate::check::fault::{Fault, Misfit};
use crate::check::nest::{DefinitionId, Kind};
use crate::interface::{Compiled, Interface, Item, Meaning, ModeBounds, RangeEntry, Role, Subject};
use crate::modes::{ModeId, Modes};
use crate::source::Span;

#[derive(Default)]
pub struct Imposed<'a> {
    file: &'a str,
    interfaces: Vec<&'a Interface>,
    /// The publications of each range, by its key.
    publications: FxHashMap<&'a str, FxHashSet<Identity>>,
    /// The mode indications whose users call a routine for their bounds.
    computed_bounds: FxHashSet<&'a str>,
}

impl<'a> Imposed<'a> {
    /// The proposal has no way to impose the interface of a hole.
    pub fn new(compiled: Option<&'a Compiled>) -> Imposed<'a> {
        let Some(Compiled { file, manifest }) = compiled else { return Imposed::default() };
        let mut imposed = Imposed { file, ..Imposed::default() };
        imposed
            .interfaces
            .extend(manifest.provides.iter().filter(|it| matches!(it.subject, Subject::Module { .. })));
        for interface in imposed.interfaces.clone() {
            let view = View::of(interface);
            for range in &interface.content.ranges {
                let public = range.items.iter().filter(|item| item.public);
                imposed
                    .publications
                    .entry(&range.key)
                    .or_default()
                    .extend(public.map(|item| view.identity(item)));
                let is_computed =
                    |item: &&Item| matches!(item.meaning, Meaning::Mode(_, ModeBounds::Routine));
                imposed
                    .computed_bounds
                    .extend(range.items.iter().filter(is_computed).map(|item| &*item.name));
            }
        }
        imposed
    }

    pub(super) fn allows(&self, range: &str, publication: &Identity) -> bool {
        self.publications.get(range).is_none_or(|listed| listed.contains(publication))
    }
}

/// An interface with its modes at hand.
struct View<'a> {
    interface: &'a Interface,
    modes: Modes,
    ids: Vec<ModeId>,
}

impl<'a> View<'a> {
    fn of(interface: &'a Interface) -> View<'a> {
        let (modes, ids) = interface.modes_alone();
        View { interface, modes, ids }
    }

    fn identity(&self, item: &Item) -> Identity {
        let (kind, plan) = match item.meaning {
            Meaning::Identifier(..) => (Some(Kind::Identifier), 0),
            Meaning::Operator(mode) => (Some(Kind::Operator), self.modes.fingerprint(self.ids[mode])),
            Meaning::Label => (Some(Kind::Label), 0),
            Meaning::Priority(_) => (Some(Kind::Priority), 0),
            Meaning::Mode(..) => (Some(Kind::Mode), 0),
            Meaning::Module(_) => (Some(Kind::Module), 0),
            Meaning::Class(_) => (Some(Kind::Class), 0),
            Meaning::Call(_) => (None, 0),
        };
        Identity { name: item.name.clone(), kind, plan }
    }

    /// What an item is, in words, and the fingerprint of its mode, which the words may not tell in full.
    fn describe(&self, item: &Item) -> (String, u64) {
        let (words, mode) = match &item.meaning {
            Meaning::Identifier(mode, role) => {
                let role = match role {
                    Role::Plain => "",
                    Role::Parameter => "a parameter of mode ",
                    Role::Virtual => "VIRTUAL ",
                };
                (format!("{role}{}", self.modes.unfold(self.ids[*mode])), Some(*mode))
            }
            Meaning::Operator(mode) => (self.modes.unfold(self.ids[*mode]), Some(*mode)),
            Meaning::Mode(mode, bounds) => (
                format!("{}{}", self.modes.unfold(self.ids[*mode]), bounds.in_words(" with ", "")),
                Some(*mode),
            ),
            Meaning::Priority(priority) => (format!("priority {priority}"), None),
            Meaning::Label => ("a label".to_string(), None),
            Meaning::Module(_) => ("a module".to_string(), None),
            Meaning::Class(_) => ("a class".to_string(), None),
            Meaning::Call(_) => ("a module in its ACCESS".to_string(), None),
        };
        (words, mode.map_or(0, |mode| self.modes.fingerprint(self.ids[mode])))
    }

    fn prefix(&self, range: &RangeEntry) -> Option<&'a RangeEntry> {
        Some(&self.interface.content.ranges[range.prefix?])
    }
}

impl Checker<'_> {
    /// Whether a mode's users must be able to call a routine for its bounds, even if these are constants.
    pub(in crate::check) fn must_compute_bounds(&self, mode: DefinitionId) -> bool {
        self.separate.imposed.computed_bounds.contains(self.ast.names.text(self.nest[mode].indicator.name))
    }

    pub(super) fn check_imposed(&mut self, real: &Interface, module: Span) {
        let imposed = self.separate.imposed.interfaces.iter().find(|imposed| imposed.subject == real.subject);
        let Some(&imposed) = imposed.filter(|imposed| imposed.content != real.content) else { return };
        let (imposed, real, faults) = (View::of(imposed), View::of(real), self.faults.len());
        for wanted in &imposed.interface.content.ranges {
            if let Some(found) = real.interface.content.ranges.iter().find(|found| found.key == wanted.key) {
                self.compare_ranges((&imposed, wanted), (&real, found), module);
            }
        }
        if self.faults.len() == faults {
            self.misfit(module, real.interface.subject.to_string(), Misfit::Order);
        }
    }

    fn compare_ranges(
        &mut self,
        (imposed, wanted): (&View, &RangeEntry),
        (real, found): (&View, &RangeEntry),
        module: Span,
    ) {
        let scope = self.separate.by_key.get(&wanted.key).copied();
        let owner = found.kind.to_string();
        if imposed.prefix(wanted).map(|prefix| &prefix.key) != real.prefix(found).map(|prefix| &prefix.key) {
            let wanted = imposed.prefix(wanted).map(|prefix| prefix.kind.to_string());
            return self.misfit(module, owner, Misfit::Prefix(wanted));
        }
        let namesakes = |this: &Self, item: &Item| -> Vec<DefinitionId> {
            let name = this.ast.names.find(&item.name);
            scope.zip(name).map_or(Vec::new(), |(scope, name)| this.nest.defined(scope, name).to_vec())
        };
        let place = |this: &Self, item: &Item| {
            namesakes(this, item).first().map_or(module, |&it| this.nest[it].indicator.span)
        };
        let mut unmatched: FxHashMap<Identity, &Item> =
            found.items.iter().map(|item| (real.identity(item), item)).collect();
        for item in &wanted.items {
            let (name, identity) =
                (imposed.interface.spelling(&item.name).to_string(), imposed.identity(item));
            let described = imposed.describe(item);
            let misfit = match unmatched.remove(&identity) {
                Some(other) if item.public && !other.public => Misfit::Private(name),
                Some(other) if real.describe(other).1 != described.1 || differs_in_detail(item, other) => {
                    Misfit::Different { name, wanted: described.0, found: real.describe(other).0 }
                }
                Some(_) => continue,
                None if namesakes(self, item).into_iter().any(|it| self.identity_of(it) == identity) => {
                    Misfit::Private(name)
                }
                None => Misfit::Missing { name, wanted: described.0 },
            };
            self.misfit(place(self, item), owner.clone(), misfit);
        }
        for item in found.items.iter().filter(|item| unmatched.contains_key(&real.identity(item))) {
            self.misfit(
                place(self, item),
                owner.clone(),
                Misfit::Added(real.interface.spelling(&item.name).to_string()),
            );
        }
    }

    pub(super) fn check_nothing_imposed_is_missing(&mut self) {
        let provided =
            |subject: &Subject| self.separate.manifest.provides.iter().any(|it| it.subject == *subject);
        let subjects = self.separate.imposed.interfaces.iter().map(|imposed| &imposed.subject);
        let missing: Vec<String> =
            subjects.filter(|subject| !provided(subject)).map(Subject::to_string).collect();
        let start = self
            .ast
            .packets
            .first()
            .map_or(Span::default(), |packet| Span { end: packet.span.start, ..packet.span });
        for module in missing {
            self.misfit(start, "this packet".to_string(), Misfit::NoModule(module));
        }
    }

    fn misfit(&mut self, span: Span, owner: String, misfit: Misfit) {
        self.fault(span, Fault::Misfit { owner, file: self.separate.imposed.file.to_string(), misfit });
    }
}

/// Whether two items of one kind differ in more than their modes.
fn differs_in_detail(one: &Item, other: &Item) -> bool {
    match (&one.meaning, &other.meaning) {
        (Meaning::Identifier(_, one), Meaning::Identifier(_, other)) => one != other,
        (Meaning::Mode(_, one), Meaning::Mode(_, other)) => one != other,
        (Meaning::Priority(one), Meaning::Priority(other)) => one != other,
        _ => false,
    }
}
