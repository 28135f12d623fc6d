//! MIR: typed SSA with block parameters, in which rows, checks, generators and frames are still visible.
//!
//! Pointers are untyped; each access names the type that it moves. Storage is always reached with the
//! types that it was generated with, and a union is only ever moved whole.

mod debug;
mod edit;
mod graph;
mod grounds;
mod limits;
mod op;
mod print;
mod types;
mod verify;

pub use debug::{Description, Form, Reach, Variable};
pub use edit::{Copier, Substitution};
pub use graph::Dominators;
pub use grounds::Ground;
pub use limits::Limits;
pub use op::{
    BinaryOp, Callee, Check, Comparison, Constant, Conversion, Dimension, Fault, Intrinsic, Op, Overflow,
    Placement, Premise, Terminator,
};
pub use types::{Layout, Type, TypeId, Types};
pub use verify::verify;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub externals: PrimaryMap<ExternalId, External>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub sites: PrimaryMap<SiteId, SourcePlace>,
    /// The names of the source files, which `SourcePlace::file` counts in.
    pub files: Vec<String>,
    pub frames: Vec<FrameLayout>,
    /// The particular program. It has no parameters; the backend's `main` hands it to the runtime.
    pub entry: Option<FunctionId>,
    /// Other objects may call this program's routines, hand it routines of their own and use its storage.
    pub open: bool,
    /// No external is given a name that leads to a fixed row of characters in a structure or in another row.
    /// So a string that one finds in storage is never overwritten, but only replaced.
    pub strings_only_replaced: bool,
    pub limits: Limits,
    /// These two are empty unless a debugger is to be served.
    pub variables: PrimaryMap<VariableId, Variable>,
    pub descriptions: PrimaryMap<DescriptionId, Description>,
    /// The sites in code that was inlined, for backtraces.
    pub inlined: FxHashMap<SiteId, Inlined>,
    /// For an instruction that touches memory, the region of each of its `Types::slots`.
    /// Storage in one region is never reached as another. The last pass fills this in.
    pub regions: FxHashMap<(FunctionId, Value), Vec<Region>>,
}

impl Program {
    /// Whether the structure is that of a class. A pointer that is used as one may lead to a prefix of it,
    /// until a conformity clause has said otherwise.
    pub fn is_object(&self, ty: TypeId) -> bool {
        self.frames.iter().any(|frame| frame.ty == ty && matches!(frame.kind, FrameKind::Object { .. }))
    }

    /// Whether it has a parallel clause.
    pub fn has_threads(&self) -> bool {
        self.externals.values().any(|external| external.symbol == "a68_parallel")
    }

    /// The strides of a `Constant::Row`.
    pub fn constant_strides(&self, base: GlobalId, uppers: &[i64]) -> Vec<i64> {
        let storage = self.globals[base].ty;
        let element = if let Type::Array { element, .. } = self.types[storage] { element } else { storage };
        let size = self.types.layout(element).size as i64;
        (1..=uppers.len()).map(|later| size * uppers[later..].iter().product::<i64>()).collect()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Inlined {
    /// The source name of the function that the code came from, and where it starts.
    pub routine: String,
    pub start: SiteId,
    pub call: SiteId,
}

#[derive(Clone)]
pub struct Function {
    /// Unique among functions and globals.
    pub name: String,
    pub linkage: Linkage,
    /// What a backtrace calls it, and where it starts; neither if the program has no text for it.
    pub source_name: Option<String>,
    pub site: Option<SiteId>,
    /// The parameters are those of the first block. If the function can be the code of a routine,
    /// the first is its environ.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, ValueData>,
    pub result: TypeId,
    /// It has been cut out of its caller, and is not to be inlined again.
    pub stays_apart: bool,
}

impl Function {
    pub const ENTRY: Block = Block(0);

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Self::ENTRY].parameters
    }

    /// The integer or truth value, if it is a constant.
    pub fn integer(&self, value: Value) -> Option<i128> {
        match self.values[value].op {
            Op::Constant(Constant::Int(number)) => Some(number),
            Op::Constant(Constant::Zero) => Some(0),
            _ => None,
        }
    }
}

/// A block that the entry does not reach means nothing, and is not verified, printed or translated.
#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Value>,
    pub terminator: Terminator,
    /// Where a jump out of a call in this block lands. A landing block has no parameters and no other
    /// way in, and uses only values that are defined before all the blocks that name it.
    pub landing: Option<Block>,
    /// Set on the head of a loop with a `TO` part, whose first parameter is the counter.
    pub counted: Option<Counted>,
}

/// In the loop, the counter is `from + n * by` for some `n >= 0`, and lies between `from` and `to` unless `by` is 0.
/// The head is entered from outside only if there is at least one turn.
#[derive(Clone, Copy, Debug)]
pub struct Counted {
    pub from: Value,
    pub by: Value,
    pub to: Value,
}

/// An instruction and the value that it yields, or a block's parameter.
#[derive(Clone, Debug)]
pub struct ValueData {
    pub op: Op,
    pub ty: TypeId,
    pub site: Site,
    /// The program's own name for it.
    pub name: Option<Box<str>>,
    /// None until the passes start, and in what a pass has just made.
    pub ground: Option<Ground>,
}

/// The place to blame for a failed check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Source(SiteId),
    /// The function's first parameter points to the site: prelude routines blame their callers.
    Caller,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourcePlace {
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    /// Other objects refer to it by its name.
    Exported,
}

/// A function that is defined elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct External {
    pub symbol: String,
    pub convention: Convention,
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
    pub effects: Effects,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Convention {
    /// The runtime's: the call's site goes first, and whatever is not a pointer or a number of at most
    /// 64 bits goes and comes back through a pointer.
    Runtime,
    /// C's, for numbers and pointers. A structure of two reals is a `_Complex`.
    C,
}

/// Every external may read all that its arguments reach. The rows that it makes are fresh.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effects {
    /// Its result depends on its arguments alone, and it does nothing else.
    pub pure: bool,
    /// The parameters through which it may write to all that they reach.
    pub writes: Vec<usize>,
    /// It may keep its arguments, or hand them back.
    pub keeps: bool,
    /// It may call the routines among its arguments, call the routines and use the names that
    /// any external keeps, and jump.
    pub calls: bool,
    pub stops: bool,
}

pub struct Global {
    /// Unique among functions and globals.
    pub name: String,
    pub linkage: Linkage,
    pub ty: TypeId,
    /// None if another object defines it.
    pub initial: Option<Constant>,
    pub constant: bool,
}

/// What the fields of a frame's structure are, for the reader.
pub struct FrameLayout {
    pub kind: FrameKind,
    pub name: String,
    pub ty: TypeId,
    pub fields: Vec<String>,
}

pub enum FrameKind {
    Range,
    Invocation,
    /// `dr` and `drinv` count from 1, as in "Concatenation of Program Modules"; their length is the level.
    Object {
        dr: Vec<u32>,
        drinv: Vec<u32>,
    },
}

macro_rules! ids {
    ($($name:ident $prefix:literal),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}
ids!(FunctionId "function", ExternalId "external", GlobalId "global", SiteId "site", Block "b", Value "v");
ids!(Region "region", VariableId "variable", DescriptionId "description");
