//! What can be wrong with a program, as data. Each is reported with a place; `wording` puts it into words.

use super::nest::Kind;
use crate::ast::Name;
use crate::modes::{ModeId, Strength};
use crate::source::Span;

pub enum Fault {
    // Identification.
    Undeclared {
        name: Name,
        kind: Kind,
        guess: Option<Guess>,
    },
    LeftOut {
        name: Name,
        library: &'static str,
    },
    DeclaredTwice {
        name: Name,
        first: Span,
    },
    RelatedOperators {
        name: Name,
        first: Span,
        modes: [ModeId; 2],
    },
    OperandCount(usize),
    NoOperator {
        name: Name,
        operands: Vec<Moded>,
        near: Vec<Vec<ModeId>>,
    },
    NotALabel {
        name: Name,
        declared: Span,
    },
    IncompletePrelude {
        name: &'static str,
        parameter: ModeId,
    },

    // Declarers.
    InfiniteMode(Name),
    AmbiguousMode(Name),
    IncestuousUnion(ModeId),
    LoneMember,
    FieldTwice {
        name: Name,
        first: Span,
    },
    MissingBounds {
        flexible: bool,
    },
    UnwantedBounds {
        referred: bool,
    },
    MisplacedVoid,
    MisplacedFlex(ModeId),
    Unsized(Name),
    TooManyDimensions,
    TooManyFields,

    // Units and their contexts.
    /// `value` is what is left of `found` after all dereferencing and deproceduring.
    NoCoercion {
        found: ModeId,
        value: ModeId,
        wanted: ModeId,
        strength: Strength,
        slip: Option<Slip>,
    },
    Unbalanced(Vec<Moded>),
    NoMode {
        strength: Strength,
        is_display: bool,
    },
    NilIsNoValue(ModeId),
    UnfitDisplay {
        count: usize,
        wanted: ModeId,
    },
    TransientName,
    DenotationTooLarge(ModeId),
    NotAName {
        found: ModeId,
        constant: Option<(Constant, Span)>,
    },
    UnrelatedNames(Vec<Moded>),
    NeitherRoutineNorRow {
        found: ModeId,
        square: bool,
    },
    ArgumentCount {
        routine: ModeId,
        wanted: usize,
        found: usize,
        declared: Option<Span>,
    },
    TrimmerInCall,
    IndexerCount {
        row: ModeId,
        wanted: usize,
        found: usize,
    },
    WrongRank {
        wanted: u8,
        found: ModeId,
    },
    NotAStructure {
        found: ModeId,
        is_indexed: bool,
    },
    NoSuchField {
        name: Name,
        within: ModeId,
        near: Option<Box<str>>,
    },
    NotUnited(ModeId),
    ImpossibleCase {
        specified: ModeId,
        subject: ModeId,
    },
    Format(String),

    // Modules and packets.
    MisplacedPub,
    PubInAccessClause,
    LabelInModule,
    DeclarationInPostlude,
    CircularRequirement(Name),
    /// Each publisher is a module's name, and the place of its publication.
    ClashingPublications {
        name: Name,
        publishers: [(Box<str>, Span); 2],
    },
    PrivateName {
        name: Name,
        module: Box<str>,
        declared: Span,
    },
    NotAModule(Name),
    NotAbsent {
        name: Name,
        other: Span,
    },
    SecondProgram {
        first: Span,
    },
    Unstuffed(String),
    StuffedTwice {
        hole: String,
        first: Span,
    },
    HoleTwice {
        hole: String,
        first: Span,
    },
    NoHole(String),
    UnreachableHole(String),
    UnknownLanguage(Name),
    CompiledPrefix(Name),
    /// `owner` is the module or class, in words, that does not fit the interface in `file`.
    Misfit {
        owner: String,
        file: String,
        misfit: Misfit,
    },

    // Classes.
    NotAClass(Name),
    CyclicPrefix(Name),
    ClassArguments {
        class: Name,
        wanted: Vec<ModeId>,
        found: usize,
    },
    PrivateAttribute {
        name: Name,
        class: ModeId,
        declared: Span,
    },
    MisplacedVirtual,
    VirtualMode {
        name: Name,
        replaced: Span,
        modes: [ModeId; 2],
    },
    MisplacedInner,
    InnerInRoutine,
    InnerUnprovided,
    SecondInner {
        first: Span,
    },
    ThisOutside(Name),

    Warning(Warning),
}

/// Something that has a meaning, though hardly the intended one or a portable one.
pub enum Warning {
    Unused(Name),
    ReadBeforeValue {
        name: Box<str>,
        declared: Span,
    },
    /// A name or, if `is_routine`, a routine outlives the range of the thing at `local`.
    ScopeViolation {
        local: Span,
        is_routine: bool,
        is_assigned: bool,
    },
    /// `call` is one of the calls.
    EndlessRecursion {
        name: Box<str>,
        call: Span,
    },
    NeverNil {
        referent: ModeId,
    },
    DiscardedComparison,
    SkipAsBound,
    CopiedToFlexible {
        from: ModeId,
        to: ModeId,
    },
    Shortened {
        from: ModeId,
        to: ModeId,
    },
    BlockedOperator {
        name: Name,
        inner: Span,
    },
    Liberty(Liberty),
    GeniesArguments,
}

/// What Genie allows against the Report.
#[derive(Clone, Copy)]
pub enum Liberty {
    ClosingLabel(Name),
    Synonym(Name),
    RelatedOperators { name: Name, first: Span },
    OperatorWithoutOperands,
    DisplayAsOperand,
    ModelessUnit(ModeId),
    UnitedBalance(ModeId),
    TransientInCast,
    DenotationTooLarge(ModeId),
}

#[derive(Clone, Copy)]
pub struct Moded {
    pub mode: ModeId,
    pub span: Span,
}

/// How a module differs from the interface that is imposed on it. Modes and subjects are in words.
pub enum Misfit {
    Missing {
        name: String,
        wanted: String,
    },
    Private(String),
    Different {
        name: String,
        wanted: String,
        found: String,
    },
    /// A class or a prefixed module has a further declaration.
    Added(String),
    Prefix(Option<String>),
    Order,
    NoModule(String),
}

/// Why an indicator may be undeclared.
pub enum Guess {
    Misspelt(Box<str>),
    /// This module publicizes it.
    NotAccessed(Box<str>),
    PriorityOnly,
    /// It is in ga68's prelude.
    OtherDialect,
    /// The tag goes on over the end of a line.
    MissingSemicolon,
    /// It is two units with nothing between them. This is the first.
    TwoUnits(Box<str>),
    /// It is one half of this defined tag.
    PartOf(Name, Span),
    /// It starts with this reserved word, in small letters.
    WrongCase(Box<str>),
}

/// A common mistake behind a failed coercion.
#[derive(Clone, Copy)]
pub enum Slip {
    IntegerDivision,
    WideCharacter,
    AssignationForComparison,
}

/// An identifier that yields no name.
#[derive(Clone, Copy)]
pub enum Constant {
    Identity,
    Parameter,
    Counter,
}
