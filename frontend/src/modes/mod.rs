//! Modes, interned by their structure.
//!
//! Promises: equivalent modes have equal ids, cycles included. A union is flat, and its members are distinct
//! and in an order that depends on their structure alone. A mode with a faulty part is [`ModeId::ERROR`].

mod coercion;
mod display;
mod draft;
mod fingerprint;
mod relations;

pub use coercion::{Coercion, Route, Strength, Widening};
pub use draft::{Draft, DraftId, Part};

use std::ops::{Index, Range};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A class, which is a mode by its identity and not by its structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);
entity_impl!(ClassId, "class");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModeId(u32);
entity_impl!(ModeId, "mode");

impl ModeId {
    pub const ERROR: ModeId = ModeId(0);
    pub const VOID: ModeId = ModeId(1);
    pub const INT: ModeId = ModeId(2);
    pub const REAL: ModeId = ModeId(3);
    pub const BOOL: ModeId = ModeId(4);
    pub const CHAR: ModeId = ModeId(5);
    pub const BITS: ModeId = ModeId(6);
    /// `[] CHAR`: the mode of a `STRING` value.
    pub const TEXT: ModeId = ModeId(7);
    /// `FLEX [] CHAR`
    pub const STRING: ModeId = ModeId(8);
    pub const POINTER: ModeId = ModeId(9);
    pub const FORMAT: ModeId = ModeId(10);
}

/// The sizes count `LONG`s, or `SHORT`s if negative. `P` is other than `ModeId` only in drafts and interfaces.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Mode<P = ModeId> {
    Void,
    /// From -2 to 2.
    Int(i8),
    /// From -1 to 2.
    Real(i8),
    /// From -2 to 1.
    Bits(i8),
    /// 0 or 1.
    Bytes(i8),
    Bool,
    Char,
    /// The prelude's `HIDDENPOINTER`.
    Pointer,
    Any(AnyKind),
    Ref(P),
    Row {
        rank: u8,
        element: P,
        flexible: bool,
    },
    Struct(Vec<Field<P>>),
    /// The members are deflexed, and may include `VOID`.
    Union(Vec<P>),
    /// The parameters and the result are deflexed.
    Proc {
        parameters: Vec<P>,
        result: P,
    },
    #[serde(skip)]
    Class(ClassId),
    /// Stands for a fault that has been reported. No checked program holds it.
    #[serde(skip)]
    Error,
}

/// The prelude's unions of infinitely many modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AnyKind {
    Rows,
    Out,
    In,
    Number,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Field<P = ModeId> {
    /// Without spaces.
    pub name: Box<str>,
    pub mode: P,
}

impl<P: Copy> Mode<P> {
    /// The modes that this one is made of, in order.
    pub fn parts(&self) -> Vec<P> {
        let mut parts = Vec::new();
        self.map(|part| parts.push(part));
        parts
    }

    /// The same mode with each part replaced.
    pub fn map<Q>(&self, mut change: impl FnMut(P) -> Q) -> Mode<Q> {
        match self {
            Mode::Void => Mode::Void,
            Mode::Int(size) => Mode::Int(*size),
            Mode::Real(size) => Mode::Real(*size),
            Mode::Bits(size) => Mode::Bits(*size),
            Mode::Bytes(size) => Mode::Bytes(*size),
            Mode::Bool => Mode::Bool,
            Mode::Char => Mode::Char,
            Mode::Pointer => Mode::Pointer,
            Mode::Any(kind) => Mode::Any(*kind),
            Mode::Ref(referent) => Mode::Ref(change(*referent)),
            &Mode::Row { rank, element, flexible } => Mode::Row { rank, element: change(element), flexible },
            Mode::Struct(fields) => Mode::Struct(
                fields
                    .iter()
                    .map(|field| Field { name: field.name.clone(), mode: change(field.mode) })
                    .collect(),
            ),
            Mode::Union(members) => Mode::Union(members.iter().map(|&member| change(member)).collect()),
            Mode::Proc { parameters, result } => Mode::Proc {
                parameters: parameters.iter().map(|&parameter| change(parameter)).collect(),
                result: change(*result),
            },
            Mode::Class(class) => Mode::Class(*class),
            Mode::Error => Mode::Error,
        }
    }
}

pub struct Modes {
    entries: PrimaryMap<ModeId, Entry>,
    by_structure: FxHashMap<Mode, ModeId>,
    /// Only the modes that are part of themselves.
    by_fingerprint: FxHashMap<u64, ModeId>,
    deflexed: FxHashMap<ModeId, ModeId>,
    weights: FxHashMap<ModeId, u64>,
    names: FxHashMap<ModeId, Box<str>>,
    /// Each class's direct prefix.
    prefixes: FxHashMap<ModeId, ModeId>,
}

struct Entry {
    mode: Mode,
    fingerprint: u64,
    /// The ids of the modes that are part of this one and have it as a part. Empty if it is not recursive.
    cycle: Range<u32>,
}

impl Default for Modes {
    fn default() -> Modes {
        let (entries, by_structure, by_fingerprint, deflexed, weights, names, prefixes) = Default::default();
        let mut modes = Modes { entries, by_structure, by_fingerprint, deflexed, weights, names, prefixes };
        let text = |flexible| Mode::Row { rank: 1, element: ModeId::CHAR, flexible };
        let pointer = |name: &str| Field { name: name.into(), mode: ModeId::POINTER };
        let format = Mode::Struct(vec![pointer("hiddentemplate"), pointer("hiddenparts")]);
        // In the order of the constants of `ModeId`.
        let plain =
            [Mode::Error, Mode::Void, Mode::Int(0), Mode::Real(0), Mode::Bool, Mode::Char, Mode::Bits(0)];
        for mode in plain.into_iter().chain([text(false), text(true), Mode::Pointer, format]) {
            modes.intern(mode);
        }
        modes.name(ModeId::FORMAT, "FORMAT");
        modes
    }
}

impl Index<ModeId> for Modes {
    type Output = Mode;

    fn index(&self, id: ModeId) -> &Mode {
        &self.entries[id].mode
    }
}

impl Modes {
    /// The id of a mode whose parts have ids. Sizes saturate. A class must have been declared.
    pub fn intern(&mut self, mode: Mode) -> ModeId {
        let mode = self.normalize(mode);
        if let Some(&id) = self.by_structure.get(&mode) {
            return id;
        }
        if mode.parts().contains(&ModeId::ERROR) {
            return ModeId::ERROR;
        }
        let fingerprint = fingerprint::of(&mode, |part| self.fingerprint(part));
        self.add(Entry { mode, fingerprint, cycle: 0..0 })
    }

    fn normalize(&self, mode: Mode) -> Mode {
        match mode {
            Mode::Int(size) => Mode::Int(size.clamp(-2, 2)),
            Mode::Real(size) => Mode::Real(size.clamp(-1, 2)),
            Mode::Bits(size) => Mode::Bits(size.clamp(-2, 1)),
            Mode::Bytes(size) => Mode::Bytes(size.clamp(0, 1)),
            Mode::Union(members) => {
                let mut flat: Vec<ModeId> =
                    members.iter().flat_map(|member| self.members(member)).copied().collect();
                flat.sort_by_key(|&member| self.fingerprint(member));
                flat.dedup();
                Mode::Union(flat)
            }
            other => other,
        }
    }

    fn add(&mut self, entry: Entry) -> ModeId {
        let id = self.entries.next_key();
        self.by_structure.insert(entry.mode.clone(), id);
        self.entries.push(entry)
    }

    /// The mode of a class. `identity` tells its declaration from all others, also in other compilations.
    pub fn declare_class(&mut self, class: ClassId, name: &str, identity: &str) -> ModeId {
        let fingerprint = fingerprint::of_class(identity);
        let id = self.add(Entry { mode: Mode::Class(class), fingerprint, cycle: 0..0 });
        self.names.insert(id, name.into());
        id
    }

    /// Records that one class extends another, which does not extend it.
    pub fn extend_class(&mut self, class: ModeId, prefix: ModeId) {
        self.prefixes.insert(class, prefix);
    }

    /// A hash of the structure, never zero, and equal for equivalent modes in separate compilations.
    pub fn fingerprint(&self, id: ModeId) -> u64 {
        self.entries[id].fingerprint
    }

    pub fn reference(&mut self, referent: ModeId) -> ModeId {
        self.intern(Mode::Ref(referent))
    }

    /// A row that is not flexible.
    pub fn row(&mut self, rank: u8, element: ModeId) -> ModeId {
        self.intern(Mode::Row { rank, element, flexible: false })
    }

    /// The flexible form of a row.
    pub fn flexible(&mut self, row: ModeId) -> Option<ModeId> {
        match self[row] {
            Mode::Row { rank, element, .. } => Some(self.intern(Mode::Row { rank, element, flexible: true })),
            _ => (row == ModeId::ERROR).then_some(row),
        }
    }

    pub fn procedure(&mut self, parameters: Vec<ModeId>, result: ModeId) -> ModeId {
        self.intern(Mode::Proc { parameters, result })
    }

    pub fn complex(&mut self, size: i8) -> ModeId {
        let mode = self.intern(Mode::Real(size));
        self.intern(Mode::Struct(["re", "im"].map(|name| Field { name: name.into(), mode }).into()))
    }

    /// The size of `L COMPL`, if that is the mode.
    pub fn complex_size(&self, id: ModeId) -> Option<i8> {
        let Mode::Struct(fields) = &self[id] else { return None };
        let [re, im] = fields.as_slice() else { return None };
        let Mode::Real(size) = self[re.mode] else { return None };
        (re.mode == im.mode && &*re.name == "re" && &*im.name == "im").then_some(size)
    }

    pub fn is_format(&self, id: ModeId) -> bool {
        id == ModeId::FORMAT
    }

    /// The mode of a value that a name of this mode refers to: it has no `FLEX` outside a `REF`.
    pub fn deflex(&mut self, id: ModeId) -> ModeId {
        if !matches!(self[id], Mode::Row { .. } | Mode::Struct(_)) {
            return id;
        }
        if let Some(&deflexed) = self.deflexed.get(&id) {
            return deflexed;
        }
        let mut mode = self[id].clone().map(|part| self.deflex(part));
        if let Mode::Row { flexible, .. } = &mut mode {
            *flexible = false;
        }
        let deflexed = self.intern(mode);
        self.deflexed.insert(id, deflexed);
        deflexed
    }
}
