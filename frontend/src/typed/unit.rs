//! The units and phrases of the typed tree.

use super::{ClassUse, DeclarationId, Environ, ModuleCall, RangeId, RoutineId, UnitId};
use crate::modes::ModeId;
use crate::source::Span;

/// A unit may have several parents, as the bounds in `[n] INT a, b` have, and is then elaborated for each.
#[derive(Clone, Debug)]
pub struct Unit {
    pub kind: UnitKind,
    /// The mode of the yield. It has `FLEX` only under a `REF`.
    pub mode: ModeId,
    /// Where a run-time error is reported: for a formula, its operator.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum UnitKind {
    Denotation(Denotation),
    Skip,
    Nil,
    Applied {
        declaration: DeclarationId,
        environ: Environ,
    },
    RoutineText(RoutineId),
    /// `parts` are routine texts, in the order that `template` refers to them.
    Format {
        template: Vec<u8>,
        parts: Vec<UnitId>,
    },
    /// `bounds` give a lower and an upper bound for each dimension of each row in the mode that no `REF`,
    /// `PROC` or `UNION` shields, in textual order. Each yields an `INT` or a structure of several, at any depth.
    Generator {
        bounds: Vec<UnitId>,
    },
    Assignation {
        destination: UnitId,
        source: UnitId,
    },
    /// Both sides have one mode.
    IdentityRelation {
        left: UnitId,
        right: UnitId,
        negated: bool,
    },
    Call {
        routine: UnitId,
        arguments: Vec<UnitId>,
    },
    /// `primary` yields a row or a name of one, which may be flexible. Without indexers this is the coercion
    /// of a flexible name to a fixed one, which keeps NIL.
    Slice {
        primary: UnitId,
        indexers: Vec<Indexer>,
    },
    /// `secondary` yields a structure, a row of structures, or a name of either.
    Selection {
        secondary: UnitId,
        field: usize,
    },
    /// `TRNSP`: `matrix` yields a two-dimensional row or a name of one.
    Transpose {
        matrix: UnitId,
    },
    /// `k DIAG`: `matrix` is as for `Transpose`.
    Diagonal {
        matrix: UnitId,
        offset: Option<UnitId>,
    },
    /// `k ROW` (`dimension` 0) or `k COL` (1): gives a vector, or a name of one, that dimension with bounds `k:k`.
    AddDimension {
        vector: UnitId,
        dimension: usize,
        bound: Option<UnitId>,
    },
    Jump(DeclarationId),
    /// A jump to the prelude's `stop`.
    Stop,
    Assertion(UnitId),

    Serial {
        range: RangeId,
        phrases: Vec<Phrase>,
    },
    /// A structure display, a row display (of rows of one dimension less, if it has several), or a void one.
    Collateral(Vec<UnitId>),
    /// Routine texts of mode `PROC VOID`.
    Parallel(Vec<UnitId>),
    /// An enquiry that declares something is a `Serial` round the choice. A missing part is a `Skip`.
    Conditional {
        condition: UnitId,
        then: UnitId,
        otherwise: UnitId,
    },
    Case {
        index: UnitId,
        units: Vec<UnitId>,
        out: UnitId,
    },
    /// `subject` yields a union or an object.
    Conformity {
        subject: UnitId,
        cases: Vec<Specified>,
        out: UnitId,
    },
    Loop(Loop),
    /// `WHILE` (`when` is false) or `UNTIL` (true): ends the innermost loop if `condition` yields `when`.
    Leave {
        condition: UnitId,
        when: bool,
    },
    /// `range` declares the holders of `calls`.
    Access {
        range: RangeId,
        calls: Vec<ModuleCall>,
        clause: UnitId,
    },

    /// Yields the object; or, for the class of a prefixed routine, that class's result.
    New {
        class: ClassUse,
        arguments: Vec<UnitId>,
    },
    /// Stands directly in the body of the innermost class, or in an egg that does.
    Inner,
    /// The object of this enclosing class body.
    This(RangeId),

    /// A hole whose egg is in another object. `range` is the innermost one round it.
    Hole {
        symbol: Box<str>,
        range: RangeId,
    },
    /// A prelude routine with no text.
    Primitive(Primitive),
    Foreign {
        language: Language,
        name: Box<str>,
    },

    Dereference(UnitId),
    Deprocedure(UnitId),
    /// From a member or a smaller union; or from any fitting mode to one of the prelude's infinite unions.
    Unite(UnitId),
    /// One step, made by the prelude's operator `by`. That may also be `SHORTEN`.
    Widen {
        operand: UnitId,
        by: DeclarationId,
    },
    /// One step: to a row of one element, or to a row of one dimension more; or the same for a name.
    Row(UnitId),
    /// From a class to one of its prefixes.
    ToPrefix(UnitId),
    Void(UnitId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Denotation {
    Empty,
    Bool(bool),
    Char(u8),
    /// Fits the unit's `INT` or `BITS` mode, which is not `LONG LONG`.
    Integer(u128),
    /// Digits, perhaps with a point and `e` with an exponent. The mode is not `LONG LONG`.
    Real(Box<str>),
    String(Box<[u8]>),
}

/// Mode, priority, module and class declarations are not elaborated, and leave no phrase.
#[derive(Clone, Debug)]
pub enum Phrase {
    /// A voided unit.
    Unit(UnitId),
    /// An identity or operation declaration.
    Identity {
        declaration: DeclarationId,
        source: UnitId,
    },
    /// `bounds` are as for a generator.
    Variable {
        declaration: DeclarationId,
        bounds: Vec<UnitId>,
        source: Option<UnitId>,
    },
    Label(DeclarationId),
    /// The last unit of a serial clause, or the one before an `EXIT`.
    Yield(UnitId),
}

#[derive(Clone, Debug)]
pub enum Indexer {
    Subscript(UnitId),
    /// The new lower bound is `at`, else 1 if the trimmer has a colon (`rebased`), else the old one.
    Trimmer {
        lower: Option<UnitId>,
        upper: Option<UnitId>,
        at: Option<UnitId>,
        rebased: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Specified {
    /// A member of the subject's mode, a smaller union, or a class.
    pub mode: ModeId,
    pub range: RangeId,
    pub declaration: Option<DeclarationId>,
    pub unit: UnitId,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// Declares `counter`, and is round `turn` only.
    pub range: RangeId,
    pub counter: Option<DeclarationId>,
    pub from: Option<UnitId>,
    pub by: Option<UnitId>,
    pub to: Option<UnitId>,
    /// `DOWNTO`: the step is negated.
    pub down: bool,
    /// The `WHILE` part and the `DO` part, as one void unit that holds the `Leave`s.
    pub turn: UnitId,
}

#[derive(Clone, Debug)]
pub enum Primitive {
    /// Open code, by its name.
    Builtin(Box<str>),
    /// A C function of plain values with no effects, by its symbol.
    Pure(Box<str>),
    Runtime {
        symbol: Box<str>,
        effects: RuntimeEffects,
    },
}

/// With none set, a routine of the runtime reads what its arguments reach and writes through their names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RuntimeEffects {
    /// Writes nothing that the program can see.
    pub reads: bool,
    /// May keep its arguments for later calls.
    pub keeps: bool,
    /// May call the routines and use the names that the runtime holds, and so may jump.
    pub calls: bool,
    /// Never returns.
    pub stops: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    C,
    Fortran,
}
