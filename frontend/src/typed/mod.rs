//! The typed tree: a checked program, in which every indicator is identified and every coercion is a node.
//!
//! Promises: the tree is free of faults, and holds only those prelude declarations that the program reaches.
//! Constructs that others can express do not appear: formulas are calls; `ANDF` and `OREL` are conditional
//! clauses; partial parametrization, procedured jumps, parallel units, the dynamic parts of formats and
//! the bounds of a mode declaration are routine texts; an egg that is at hand stands in place of its hole.

mod parts;
mod prefixing;
mod unit;

pub use crate::modes::ClassId;
pub use prefixing::{Class, ClassUse, Linkage, Module, ModuleCall};
pub use unit::{
    Denotation, Indexer, Language, Loop, Phrase, Primitive, RuntimeEffects, Specified, Unit, UnitKind,
};

use crate::modes::{ModeId, Modes};
use crate::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Default)]
pub struct Program {
    pub modes: Modes,
    pub units: PrimaryMap<UnitId, Unit>,
    pub declarations: PrimaryMap<DeclarationId, Declaration>,
    pub ranges: PrimaryMap<RangeId, Range>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub modules: PrimaryMap<ModuleId, Module>,
    pub classes: PrimaryMap<ClassId, Class>,
    /// The source of each prelude identifier or operator that is used. It is elaborated anew at each use.
    pub prelude: rustc_hash::FxHashMap<DeclarationId, UnitId>,
    /// The particular program, voided.
    pub particular: Option<UnitId>,
    /// The eggs that are compiled alone and stand directly in a class's body, where they may hold its `Inner`.
    pub layer_eggs: rustc_hash::FxHashMap<RoutineId, ClassId>,
    /// Whether a pragmat in another object may still drop the assertions.
    pub link_drops_assertions: bool,
    /// The member that each union has last, where it is first written.
    pub last_members: rustc_hash::FxHashMap<ModeId, ModeId>,
    /// What `--like` has chosen.
    pub habits: crate::like::Habits,
    /// Whether other objects take part: this one is compiled alone, or uses the interface of another.
    pub open: bool,
}

/// The defining occurrence of an identifier, an operator or a label, or a holder of an invocation.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Box<str>,
    pub span: Span,
    /// The mode that an applied occurrence yields: `REF INT` for `INT i`. `VOID` for labels and holders.
    pub mode: ModeId,
    pub range: RangeId,
}

/// Where declarations live. A range that declares nothing may be left out.
#[derive(Clone, Debug)]
pub struct Range {
    /// The range textually round this one; none for the prelude's, which is round all packets.
    pub parent: Option<RangeId>,
    /// The declarations that other objects reach, in the order of the interface.
    pub exposed: Option<Vec<DeclarationId>>,
}

impl Range {
    pub fn within(parent: Option<RangeId>) -> Range {
        Range { parent, exposed: None }
    }
}

#[derive(Clone, Debug)]
pub struct Routine {
    /// The identifier or operator that it is declared as, if any.
    pub name: Option<Box<str>>,
    pub span: Span,
    pub mode: ModeId,
    /// Holds the parameters. Every routine has one, and all ranges in `body` descend from it.
    pub range: RangeId,
    pub parameters: Vec<DeclarationId>,
    pub body: UnitId,
    /// Of an egg that is compiled alone. It has no parameters, and its range's parent is that of the hole.
    pub symbol: Option<Box<str>>,
}

/// How to reach the instance of the range that holds a declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Environ {
    /// That range is textually round this place.
    Lexical,
    /// That range is a prefix of this class body or module text, which is textually round this place.
    Inherited(RangeId),
    /// That range is the text, or a prefix, of the module whose invocation `holder` holds.
    /// `environ` reaches the range of `holder` in turn.
    Invocation { holder: DeclarationId, environ: Box<Environ> },
    /// That range is the body, or a prefix, of the class of the object that this unit yields.
    Object(UnitId),
}

macro_rules! ids {
    ($($name:ident $prefix:literal),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}
ids!(UnitId "unit", DeclarationId "declaration", RangeId "range", RoutineId "routine");
ids!(ModuleId "module");
