//! The abstract syntax of the prelude and all packets, in arenas.
//!
//! Promises: formulas are grouped by priority, and each bold word is known to be a mode, an operator or a
//! module. Nothing else is identified or checked: the bounds of a declarer, for one, may not fit its place.
//! An `Error` node stands for a fault that has been reported, and deserves no further message.

mod names;

use std::ops::Index;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashSet;

use crate::like::Habits;
use crate::source::{FileId, Span};
pub use names::{Name, Names};

#[derive(Default)]
pub struct Ast {
    pub names: Names,
    /// The declarations of the standard prelude: the range round every packet.
    pub prelude: Vec<DeclarationId>,
    /// In the order of the files, followed by those that the loader found.
    pub packets: Vec<Packet>,
    pub pragmats: crate::interface::Pragmats,
    /// The files that were read in ga68's dialect.
    pub gnu_files: FxHashSet<FileId>,
    pub habits: Habits,
    /// `PR quiet PR`
    pub no_warnings: bool,
    pub units: Arena<UnitId, Unit>,
    pub declarers: Arena<DeclarerId, Declarer>,
    pub declarations: Arena<DeclarationId, Declaration>,
    pub serials: Arena<SerialId, Serial>,
}

impl Ast {
    pub fn span(&self, id: impl Node) -> Span {
        id.span_in(self)
    }
}

/// The nodes of one kind, with their spans in a side table.
pub struct Arena<Id: cranelift_entity::EntityRef, T> {
    nodes: PrimaryMap<Id, T>,
    spans: SecondaryMap<Id, Span>,
}

impl<Id: cranelift_entity::EntityRef, T> Default for Arena<Id, T> {
    fn default() -> Self {
        Arena { nodes: PrimaryMap::new(), spans: SecondaryMap::new() }
    }
}

impl<Id: cranelift_entity::EntityRef, T> Arena<Id, T> {
    pub fn push(&mut self, node: T, span: Span) -> Id {
        let id = self.nodes.push(node);
        self.spans[id] = span;
        id
    }

    pub(crate) fn get_mut(&mut self, id: Id) -> &mut T {
        &mut self.nodes[id]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Id, &T)> {
        self.nodes.iter()
    }
}

/// The id of a node. `ast[id]` is the node and `ast.span(id)` its place.
pub trait Node: Copy {
    fn span_in(self, ast: &Ast) -> Span;
}

macro_rules! node {
    ($id:ident, $node:ident, $arena:ident, $prefix:literal) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);
        entity_impl!($id, $prefix);

        impl Index<$id> for Ast {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$arena.nodes[id]
            }
        }

        impl Node for $id {
            fn span_in(self, ast: &Ast) -> Span {
                ast.$arena.spans[self]
            }
        }
    };
}

node!(UnitId, Unit, units, "unit");
node!(DeclarerId, Declarer, declarers, "declarer");
node!(DeclarationId, Declaration, declarations, "declaration");
node!(SerialId, Serial, serials, "serial");

/// An occurrence of a tag, a bold word or an operator symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indicator {
    pub name: Name,
    pub span: Span,
}

/// The number of LONGs, or minus the number of SHORTs.
pub type Size = i8;

/// The four kinds of packet are the two bodies, each with or without `EGG "hole" =`.
#[derive(Clone, Debug)]
pub struct Packet {
    pub span: Span,
    pub egg: Option<HoleIndication>,
    pub body: PacketBody,
}

#[derive(Clone, Debug)]
pub enum PacketBody {
    /// An enclosed clause. A program with labels or with no outer brackets is given a closed clause.
    Clause(UnitId),
    /// Module declarations only.
    Modules(Vec<DeclarationId>),
}

#[derive(Clone, Debug)]
pub struct HoleIndication {
    pub text: String,
    pub span: Span,
}

/// A series, which is a range. Whether labels and declarations stand where they may is the parser's concern.
#[derive(Clone, Debug, Default)]
pub struct Serial {
    pub phrases: Vec<Phrase>,
}

#[derive(Clone, Copy, Debug)]
pub enum Phrase {
    /// One definition: `INT a, b` gives two, which share their declarer.
    Declaration(DeclarationId),
    Unit(UnitId),
    /// Labels the next unit.
    Label(Indicator),
    /// The unit before it completes the series.
    Exit(Span),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    /// The defining occurrence.
    pub indicator: Indicator,
    /// The place of its `PUB`, which the parser accepts in any series.
    pub public: Option<Span>,
    pub kind: DeclarationKind,
}

#[derive(Clone, Debug)]
pub enum DeclarationKind {
    Mode(DeclarerId),
    /// From 1 to 9.
    Priority(u8),
    /// With no declarer, as in `PROC p = …`, the source is a routine text or an error.
    Identity {
        declarer: Option<DeclarerId>,
        source: UnitId,
        is_virtual: bool,
    },
    /// With no declarer, as in `PROC p := …`, there is a source, and it is a routine text or an error.
    Variable {
        leap: Leap,
        declarer: Option<DeclarerId>,
        source: Option<UnitId>,
    },
    /// The plan is a procedure declarer. With none, the source is a routine text or an error.
    Operation {
        plan: Option<DeclarerId>,
        source: UnitId,
    },
    Module(Box<ModuleText>),
    Class(Box<ClassText>),
}

/// Where a generator takes its storage from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leap {
    Local,
    Heap,
}

/// `[ACCESS …] [PREF N] DEF prelude [POSTLUDE postlude] FED`
#[derive(Clone, Debug)]
pub struct ModuleText {
    pub calls: Vec<ModuleCall>,
    pub prefix: Option<Indicator>,
    pub prelude: SerialId,
    pub postlude: Option<SerialId>,
}

#[derive(Clone, Copy, Debug)]
pub struct ModuleCall {
    pub module: Indicator,
    /// The place of its `PUB`, which the parser also accepts in an access clause.
    pub public: Option<Span>,
}

/// `[PREF B] [(parameters)] DEF body FED`
#[derive(Clone, Debug)]
pub struct ClassText {
    pub prefix: Option<Indicator>,
    pub parameters: Vec<Field>,
    pub body: SerialId,
}

#[derive(Clone, Debug)]
pub enum Declarer {
    Void,
    /// A mode or class indication, the standard ones included: `LONG REAL`, `STRING`, `NODE`.
    Indication {
        size: Size,
        name: Name,
    },
    Reference(DeclarerId),
    Row {
        flexible: bool,
        dimensions: Vec<Bounds>,
        element: DeclarerId,
    },
    /// `FLEX` before a mode indication, which should stand for a row.
    Flexible(DeclarerId),
    Structure(Vec<Field>),
    Union(Vec<DeclarerId>),
    Procedure {
        parameters: Vec<DeclarerId>,
        result: DeclarerId,
    },
    Error,
}

/// One dimension of a row declarer. `[n]` has only an upper bound; `[]` and `[:]` have none.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub lower: Option<UnitId>,
    pub upper: Option<UnitId>,
}

/// A field of a structure, or a formal parameter. In `INT a, b` both have the same declarer.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub declarer: DeclarerId,
    pub tag: Indicator,
}

#[derive(Clone, Debug)]
pub enum Unit {
    Denotation(Denotation),
    /// Also a jump without `GOTO`.
    Identifier(Name),
    Skip,
    Nil,
    Jump(Indicator),
    Assignation {
        destination: UnitId,
        source: UnitId,
    },
    IdentityRelation {
        negated: bool,
        left: UnitId,
        right: UnitId,
    },
    Monadic {
        operator: Indicator,
        operand: UnitId,
    },
    Dyadic {
        operator: Indicator,
        left: UnitId,
        right: UnitId,
    },
    Generator {
        leap: Leap,
        declarer: DeclarerId,
    },
    Selection {
        field: Indicator,
        secondary: UnitId,
    },
    /// The primary's mode decides, since Genie takes either kind of bracket for both.
    CallOrSlice {
        primary: UnitId,
        square: bool,
        indexers: Vec<Indexer>,
    },
    Cast {
        declarer: DeclarerId,
        clause: UnitId,
    },
    RoutineText(Box<RoutineText>),
    Format(Box<FormatText>),
    Closed(SerialId),
    /// Never of one unit; of none, it is a vacuum.
    Collateral(Vec<UnitId>),
    Parallel(Vec<UnitId>),
    Choice(Box<Choice>),
    Loop(Box<Loop>),
    Access {
        calls: Vec<ModuleCall>,
        clause: UnitId,
    },
    /// `NEST [language] "indication"`
    Hole(Box<Hole>),
    /// `ANDF`, `ANDTH` or `THEF`
    AndThen {
        left: UnitId,
        right: UnitId,
    },
    /// `ORF`, `OREL` or `ELSF`
    OrElse {
        left: UnitId,
        right: UnitId,
    },
    /// `ASSERT clause`
    Assertion(UnitId),
    /// `TRNSP row`, or `[index] DIAG row` and the like
    RowFunction {
        function: RowFunction,
        index: Option<UnitId>,
        row: UnitId,
    },
    /// `NEW C [(arguments)]`
    New {
        class: Indicator,
        arguments: Vec<UnitId>,
    },
    This(Indicator),
    Inner,
    /// `PREF C [(arguments)] BEGIN body END`
    PrefixedBlock {
        class: Indicator,
        arguments: Vec<UnitId>,
        body: SerialId,
    },
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Denotation {
    /// Decimal digits only, however many.
    Integral {
        size: Size,
        digits: Box<str>,
    },
    /// In a form that `str::parse::<f64>` takes, with all its digits.
    Real {
        size: Size,
        text: Box<str>,
    },
    /// The radix is from 2 to 16, and the digits, in small letters, are below it.
    Bits {
        size: Size,
        radix: u8,
        digits: Box<str>,
    },
    /// A character denotation if it has just one byte.
    String(Box<str>),
    Boolean(bool),
    Empty,
}

#[derive(Clone, Copy, Debug)]
pub enum Indexer {
    /// A subscript or an argument.
    Unit(UnitId),
    /// `[lower] : [upper] [AT at]`, or `AT at` alone, which has no `colon`.
    Trimmer { lower: Option<UnitId>, upper: Option<UnitId>, at: Option<UnitId>, colon: bool, span: Span },
    /// Nothing: a whole dimension, or an argument left for later. `f ()` has one.
    Omitted(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFunction {
    Transpose,
    Diagonal,
    Row,
    Column,
}

#[derive(Clone, Debug)]
pub struct RoutineText {
    /// The class after `PREF`.
    pub prefix: Option<Indicator>,
    pub parameters: Vec<Field>,
    pub result: DeclarerId,
    pub body: UnitId,
}

#[derive(Clone, Debug)]
pub struct Hole {
    pub language: Option<Indicator>,
    pub indication: HoleIndication,
}

/// A conditional, case or conformity clause. The enquiry's range holds the other parts.
#[derive(Clone, Debug)]
pub struct Choice {
    pub style: ChoiceStyle,
    pub enquiry: SerialId,
    pub in_part: InPart,
    /// `ELIF`, `OUSE` and `|:` give a series whose only phrase is the further choice.
    pub out_part: Option<SerialId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChoiceStyle {
    If,
    Case,
    Brief,
}

#[derive(Clone, Debug)]
pub enum InPart {
    /// After `THEN`; or in a brief clause, where an integral enquiry makes it the only case.
    Serial(SerialId),
    Units(Vec<UnitId>),
    Specified(Vec<Specified>),
}

/// `(declarer [tag]): unit`
#[derive(Clone, Copy, Debug)]
pub struct Specified {
    pub declarer: DeclarerId,
    pub tag: Option<Indicator>,
    pub unit: UnitId,
}

/// The ranges nest: the counter, `while_part`, `body`, `until`. The other units see none of them.
#[derive(Clone, Debug)]
pub struct Loop {
    pub counter: Option<Indicator>,
    pub from: Option<UnitId>,
    pub by: Option<UnitId>,
    pub to: Option<UnitId>,
    /// `DOWNTO` stood for `TO`.
    pub downward: bool,
    pub while_part: Option<SerialId>,
    /// Before `UNTIL` it may be empty, or end with a declaration.
    pub body: SerialId,
    pub until: Option<SerialId>,
}

/// What stands between the `$` signs. Nothing in it is checked yet.
#[derive(Clone, Debug)]
pub struct FormatText {
    pub tokens: Vec<(FormatToken, Span)>,
    /// One for each [`FormatToken::Unit`], in order.
    pub units: Vec<UnitId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatToken {
    /// A small ASCII letter.
    Letter(u8),
    /// It saturates.
    Number(u64),
    Literal(Vec<u8>),
    /// One of `+ - . , ( ) % /`.
    Sign(u8),
    /// The enclosed clause after `n` or `f`, or one argument of `g` or `h`, without brackets and commas.
    Unit,
}
