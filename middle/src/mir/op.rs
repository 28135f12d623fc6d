//! The operations of MIR.

use super::{Block, ExternalId, FunctionId, GlobalId, SiteId, TypeId, Value, VariableId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A block's parameter.
    Parameter,
    /// Defined everywhere: it need stand in no block.
    Constant(Constant),
    /// A pointer to this instruction's site.
    Site,

    Binary(BinaryOp, Value, Value),
    Compare(Comparison, Value, Value),
    /// To the instruction's type. Never checked.
    Convert(Conversion, Value),
    Intrinsic(Intrinsic, Value),
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    Check(Check),
    /// Stands where a pass has relied on a proof, and makes no code. What follows rests on it as on a check.
    Proved(Premise),

    Struct(Vec<Value>),
    Field(Value, usize),
    Unite {
        tag: u64,
        member: Value,
    },
    Tag(Value),
    /// The payload, which is of the instruction's type.
    Member(Value),
    /// The same tag and payload in another union, which has that member.
    Reunite(Value),
    /// A routine of a function and its environ.
    Routine {
        code: FunctionId,
        environ: Value,
    },
    /// The same, where the code is read from a prototype.
    VirtualRoutine {
        code: Value,
        environ: Value,
    },
    Code(Value),
    /// It rests on a test of the code, which tells what kind of frame it is.
    Environ(Value),

    /// A row or a row's name. `base` points to the element at the lower bounds.
    Row {
        base: Value,
        dimensions: Vec<Dimension>,
    },
    Base(Value),
    Lower(Value, usize),
    Upper(Value, usize),
    Stride(Value, usize),
    /// `base + index * stride`, in bytes: a step between the elements of one row. It may leave the row
    /// only if the result is the base of an empty one.
    Step {
        base: Value,
        index: Value,
        stride: Value,
    },
    /// The same descriptor, as a row if it was a name. Lowering also names a row that it owns so.
    View(Value),
    /// The value, with rows that no write changes while it, or anything made from it, is in use.
    /// Stands for a call of `copy`, which copies deeply, unless a pass proves that needless.
    Freeze {
        value: Value,
        copy: FunctionId,
    },
    /// The value, with rows that a variable may take over as its storage. Stands for a call of `copy` too.
    Own {
        value: Value,
        copy: FunctionId,
    },
    /// Copies elements that hold no rows. The sizes agree, and the rows may overlap. `initial` is as for `Store`.
    CopyRow {
        to: Value,
        from: Value,
        element: TypeId,
        initial: bool,
    },
    /// Extends the string that `variable` points to by a character or a string. It writes the descriptor,
    /// but no element that any row has.
    Append {
        variable: Value,
        tail: Value,
    },
    /// Lets the empty string that `variable` points to grow into `count` characters at `buffer`.
    Reserve {
        variable: Value,
        buffer: Value,
        count: Value,
    },

    /// Fresh, zeroed storage for one `ty`.
    Generate {
        ty: TypeId,
        placement: Placement,
    },
    /// Fresh storage for `count` elements, whose size has been checked. Unless `zeroed`, all are written at once.
    GenerateRow {
        element: TypeId,
        count: Value,
        zeroed: bool,
        placement: Placement,
    },
    /// The address of a field of the structure `ty`. The frame of an extension starts with its prefix's fields.
    FieldAddress {
        base: Value,
        ty: TypeId,
        field: usize,
    },
    Load(Value),
    /// `initial`: the storage is being given its first value, and no row value can show it yet.
    Store {
        address: Value,
        value: Value,
        initial: bool,
    },

    Call {
        callee: Callee,
        arguments: Vec<Value>,
    },
    /// Yields `frame`, and records that an `ACCESS` invoked it or shares it.
    Access {
        module: Box<str>,
        frame: Value,
        invoked: bool,
    },
    /// Tells a debugger that the variable is at this address from here on, which keeps it in storage.
    Describe {
        variable: VariableId,
        address: Value,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// Of any type.
    Zero,
    /// Of `Bool` or `Int`; truncated to fit.
    Int(i128),
    /// In decimal, perhaps with a minus sign.
    Real(Box<str>),
    Global(GlobalId),
    Function(FunctionId),
    Site(SiteId),
    /// Of an array of `Int(8)`.
    Bytes(Box<[u8]>),
    /// The parts of a structure or an array.
    Aggregate(Vec<Constant>),
    /// A row with lower bounds of 1 and these upper bounds, whose elements fill `base` in row-major order.
    Row {
        base: GlobalId,
        uppers: Vec<i64>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dimension {
    pub lower: Value,
    pub upper: Value,
    pub stride: Value,
}

/// Both operands have the type of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// On reals, the `Overflow` means nothing.
    Add(Overflow),
    Subtract(Overflow),
    Multiply(Overflow),
    /// Signed and truncating on integers, where neither 0 nor an overflow occurs.
    Divide,
    Remainder,
    DivideUnsigned,
    RemainderUnsigned,
    Maximum,
    And,
    Or,
    Xor,
    /// By less than the width.
    ShiftLeft,
    ShiftRight,
}

/// What a signed overflow does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// Ends the program, naming the operands.
    Fails,
    Wraps,
    Impossible,
}

/// Signed on integers, and false for a NaN except `NotEqual`. Pointers have no signed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    /// Unsigned.
    Below,
    BelowOrEqual,
}

impl Comparison {
    pub fn holds(self, x: i128, y: i128) -> bool {
        match self {
            Self::Equal => x == y,
            Self::NotEqual => x != y,
            Self::Less => x < y,
            Self::LessOrEqual => x <= y,
            Self::Below => x.cast_unsigned() < y.cast_unsigned(),
            Self::BelowOrEqual => x.cast_unsigned() <= y.cast_unsigned(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// Between signed integers and reals of any sizes. From real to integer it truncates.
    Signed,
    /// Between `Bool` and integers: extends with zeroes, or truncates.
    Unsigned,
    /// The same bits, between a real and an integer of its size.
    Bits,
}

/// Functions of one real.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceiling,
    Truncate,
    Round,
}

/// Ends the program with a run-time error unless it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    Subscript {
        index: Value,
        lower: Value,
        upper: Value,
    },
    /// Of a pointer or a row's name.
    NotNil(Value),
    /// The routine has code.
    Callable(Value),
    /// The two pairs of bounds are the same.
    SameBounds {
        name: [Value; 2],
        value: [Value; 2],
    },
    /// `values` are at most three `Int(64)`, for the message.
    Holds {
        condition: Value,
        fault: Fault,
        values: Vec<Value>,
    },
}

/// What a proof takes for granted, besides the branches and checks that dominate it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    Nothing,
    /// That this checked sum, difference or product has not overflowed.
    Sum(Value),
    /// That none has, in earlier turns either.
    Everything,
}

/// The runtime's codes for what went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Subscript = 0,
    Trim = 1,
    Nil = 2,
    DivisionByZero = 4,
    AddOverflow = 5,
    SubtractOverflow = 6,
    MultiplyOverflow = 7,
    NegateOverflow = 8,
    DivideOverflow = 9,
    IntegerOutOfRange = 10,
    RealOutOfRange = 11,
    NoRoutine = 12,
    DeadLabel = 13,
    RowTooLarge = 14,
    Assertion = 15,
    NoDimension = 16,
    InnerNotReached = 17,
    LongIntegerOutOfRange = 19,
}

/// Lowering asks for the heap unless it knows better; escape analysis moves what it can to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placement {
    Heap,
    /// In the function's activation. Each elaboration may reuse the storage of the one before.
    Stack,
    /// For a row that lasts no longer than one on the stack, but may be large. If a small buffer in the
    /// activation cannot hold it, it borrows from the heap.
    Loan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FunctionId),
    /// Its environ goes before the arguments.
    Routine(Value),
    External(ExternalId),
}

#[derive(Clone, Debug, Default)]
pub enum Terminator {
    #[default]
    Unreachable,
    Jump(Block, Vec<Value>),
    /// The targets of a branch or a switch have no parameters.
    Branch {
        condition: Value,
        then: Block,
        otherwise: Block,
    },
    Switch {
        value: Value,
        cases: Vec<(u64, Block)>,
        otherwise: Block,
    },
    Return(Value),
}

/// Calls `$visit` on each operand; the one body serves shared and mutable borrows.
macro_rules! operands {
    ($op:expr, $visit:ident) => {
        match $op {
            Op::Parameter | Op::Constant(_) | Op::Site | Op::Generate { .. } => {}
            Op::Proved(Premise::Nothing | Premise::Everything) => {}
            Op::Convert(_, a)
            | Op::Intrinsic(_, a)
            | Op::Field(a, _)
            | Op::Unite { member: a, .. }
            | Op::Tag(a)
            | Op::Member(a)
            | Op::Reunite(a)
            | Op::Routine { environ: a, .. }
            | Op::Code(a)
            | Op::Environ(a)
            | Op::Base(a)
            | Op::Lower(a, _)
            | Op::Upper(a, _)
            | Op::Stride(a, _)
            | Op::View(a)
            | Op::Freeze { value: a, .. }
            | Op::Own { value: a, .. }
            | Op::GenerateRow { count: a, .. }
            | Op::FieldAddress { base: a, .. }
            | Op::Load(a)
            | Op::Describe { address: a, .. }
            | Op::Access { frame: a, .. }
            | Op::Proved(Premise::Sum(a))
            | Op::Check(Check::NotNil(a) | Check::Callable(a)) => $visit(a),
            Op::Binary(_, a, b)
            | Op::Compare(_, a, b)
            | Op::VirtualRoutine { code: a, environ: b }
            | Op::CopyRow { to: a, from: b, .. }
            | Op::Append { variable: a, tail: b }
            | Op::Store { address: a, value: b, .. } => [a, b].into_iter().for_each($visit),
            Op::Select { condition: a, then: b, otherwise: c }
            | Op::Reserve { variable: a, buffer: b, count: c }
            | Op::Step { base: a, index: b, stride: c }
            | Op::Check(Check::Subscript { index: a, lower: b, upper: c }) => {
                [a, b, c].into_iter().for_each($visit)
            }
            Op::Check(Check::SameBounds { name, value }) => name.into_iter().chain(value).for_each($visit),
            Op::Check(Check::Holds { condition, values, .. }) => {
                [condition].into_iter().chain(values).for_each($visit)
            }
            Op::Struct(fields) => fields.into_iter().for_each($visit),
            Op::Row { base, dimensions } => {
                $visit(base);
                for Dimension { lower, upper, stride } in dimensions {
                    [lower, upper, stride].into_iter().for_each(&mut $visit);
                }
            }
            Op::Call { callee, arguments } => {
                if let Callee::Routine(routine) = callee {
                    $visit(routine);
                }
                arguments.into_iter().for_each($visit);
            }
        }
    };
}

impl Op {
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        let mut visit = |value: &Value| visit(*value);
        operands!(self, visit);
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        operands!(self, visit);
    }
}

impl Terminator {
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Unreachable => &[],
            Self::Jump(_, arguments) => arguments,
            Self::Branch { condition: value, .. } | Self::Switch { value, .. } | Self::Return(value) => {
                std::slice::from_ref(value)
            }
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Unreachable => &mut [],
            Self::Jump(_, arguments) => arguments,
            Self::Branch { condition: value, .. } | Self::Switch { value, .. } | Self::Return(value) => {
                std::slice::from_mut(value)
            }
        }
    }
}
