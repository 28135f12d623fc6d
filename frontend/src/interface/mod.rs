//! What separately compiled packets know of each other (sections 6, 7 and 10.7 of the modules proposal).
//!
//! An [`Interface`] is a slice of the nest with no units in it. It holds a copy of all that it reaches,
//! also of what other objects own, and a key on each range lets an importer merge the copies. The code
//! covers the copies, so an object needs only the interfaces that it has used itself.
//!
//! Promises: a code depends on nothing but the [`Content`], which does not depend on the order of
//! declarations or on anything private. A manifest that was read is sound: see `validity`.

mod bold;
mod encoding;
mod link;
mod listing;
mod pragmats;
mod validity;

pub use bold::{Bold, BoldWord};
pub use encoding::Damage;
pub use link::check_link;
pub use listing::Listing;
pub use pragmats::Pragmats;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::modes::{Draft, DraftId, Mode, ModeId, Modes, Part};

/// How a compilation stands to other objects.
#[derive(Default)]
pub struct Linking {
    /// The sources make an object of their own, so all their modules and unstuffed holes get interfaces.
    pub alone: bool,
    pub inputs: Vec<Compiled>,
    /// Interfaces that the sources' modules must fit, and keep.
    pub imposed: Option<Compiled>,
}

/// An object or an interface file.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// Its name, for messages.
    pub file: String,
    pub manifest: Manifest,
}

/// What an object offers to others and asks of them. The first release wrote no fields after `needs`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub is_program: bool,
    /// The holes that it stuffs for other objects.
    pub eggs: Vec<String>,
    /// The holes that it leaves for other objects to stuff.
    pub holes: Vec<String>,
    pub provides: Vec<Interface>,
    pub needs: Vec<Need>,
    /// Each module that others can reach, with all that is private. Only an extension needs one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub prefixes: Vec<Interface>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pragmats: Pragmats,
    /// The symbols that tell its classes whether an egg holds their `INNER`. The link defines them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub awaited_inners: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inners: Vec<EggInner>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Manifest {
    pub fn interfaces(&self) -> impl Iterator<Item = &Interface> {
        self.provides.iter().chain(&self.prefixes)
    }

    /// What an interface file holds: nothing that changes when only a private part does.
    pub fn public_part(&self) -> Manifest {
        let Manifest { is_program, eggs, holes, provides, .. } = self.clone();
        Manifest { is_program, eggs, holes, provides, ..Manifest::default() }
    }
}

/// An `INNER` in an egg that was compiled apart from its hole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EggInner {
    pub hole: String,
    /// One of the `awaited_inners` of the class's object.
    pub symbol: String,
}

/// Whether the egg of a hole in a class may hold the `INNER`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum InnerAtHole {
    /// The hole is in no class, or the first release compiled it, which made no provision.
    #[default]
    Unknown,
    InRoutine,
    /// The body has one elsewhere.
    Taken,
    /// The hole hands its egg all that `INNER` needs.
    Free,
}

/// An interface that a compilation relied on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Need {
    pub subject: Subject,
    pub code: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Subject {
    /// A module of a packet, which is stuffed into `hole` or else into the user prelude.
    Module {
        name: String,
        hole: Option<String>,
    },
    Hole(String),
    /// Any module, by the key of its text, as an extension sees it.
    Prefix {
        name: String,
        key: String,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    pub subject: Subject,
    /// The unique code: a hash of the content.
    pub code: u64,
    pub(crate) content: Content,
    /// The program's own names for modes, which only messages use.
    pub(crate) mode_names: BTreeMap<usize, String>,
    /// The tags that were written with spaces.
    pub(crate) spellings: BTreeMap<String, String>,
    /// It is no part of the code, since it matters only to an egg with an `INNER`. The link checks those.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) inner: InnerAtHole,
}

/// Modes and ranges are referred to by their places in these lists.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Content {
    pub modes: Vec<ModeEntry>,
    /// A range follows its parent and its prefix.
    pub ranges: Vec<RangeEntry>,
    /// The module's text, or the innermost range round the hole.
    pub root: usize,
    /// The mode of the hole.
    pub yields: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum ModeEntry {
    /// By the range of its body.
    Class(usize),
    Other(Mode<usize>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RangeEntry {
    /// Tells it from every other range of the program, and is the stem of its symbols.
    pub key: String,
    pub kind: RangeKind,
    pub parent: Option<usize>,
    pub prefix: Option<usize>,
    /// In the order of their slots. Another copy of the range may have more, which come after these.
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum RangeKind {
    /// Holds the module packets of a hole or of the user prelude, which have interfaces of their own.
    Stuffing(Option<String>),
    Clause,
    Module(String),
    /// A prefixed block or routine has no name, and the latter may have a result.
    Class {
        name: Option<String>,
        result: Option<usize>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Item {
    pub name: String,
    pub public: bool,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Meaning {
    Identifier(usize, Role),
    Operator(usize),
    Label,
    Priority(u8),
    Mode(usize, ModeBounds),
    Module(usize),
    Class(usize),
    /// A module call of an `ACCESS`.
    Call(usize),
}

/// What an identifier is to its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    Plain,
    Parameter,
    Virtual,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum ModeBounds {
    Constants(Vec<i64>),
    /// A routine in a slot yields them.
    Routine,
}

impl Interface {
    pub fn need(&self) -> Need {
        Need { subject: self.subject.clone(), code: self.code }
    }

    pub(crate) fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        self.spellings.get(name).map_or(name, String::as_str)
    }

    /// Interns the modes, given those of the classes by the places of their ranges.
    pub(crate) fn intern_modes(&self, modes: &mut Modes, class: impl Fn(usize) -> ModeId) -> Vec<ModeId> {
        let entries = &self.content.modes;
        let part = |at: usize| match entries[at] {
            ModeEntry::Class(range) => Part::Known(class(range)),
            ModeEntry::Other(_) => Part::Drafted(DraftId::from_u32(at as u32)),
        };
        let outlines = entries.iter().map(|entry| match entry {
            ModeEntry::Class(_) => Mode::Void,
            ModeEntry::Other(mode) => mode.map(part),
        });
        let drafted = modes.intern_draft(outlines.collect::<Draft>());
        let ids = (0..entries.len()).map(|at| match part(at) {
            Part::Known(mode) => mode,
            Part::Drafted(id) => drafted[id],
        });
        let ids: Vec<ModeId> = ids.collect();
        self.mode_names.iter().for_each(|(&at, name)| modes.name(ids[at], name));
        ids
    }
}

impl Content {
    /// A range and its prefixes, from the last to the first.
    pub fn layers(&self, range: usize) -> impl Iterator<Item = &RangeEntry> {
        std::iter::successors(Some(&self.ranges[range]), |layer| Some(&self.ranges[layer.prefix?]))
    }

    /// The places of a range and of those round it.
    pub fn outwards(&self, range: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(range), |&range| self.ranges[range].parent)
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Subject::Module { name, hole: None } => write!(f, "the module `{name}`"),
            Subject::Module { name, hole: Some(hole) } => {
                write!(f, "the module `{name}` in the hole {hole:?}")
            }
            Subject::Hole(hole) => write!(f, "the hole {hole:?}"),
            Subject::Prefix { name, .. } => write!(f, "the module `{name}` as a prefix"),
        }
    }
}

impl fmt::Display for RangeKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            RangeKind::Module(name) => write!(f, "the module `{name}`"),
            RangeKind::Class { name: Some(name), .. } => write!(f, "the class `{name}`"),
            _ => write!(f, "a range round the hole"),
        }
    }
}
