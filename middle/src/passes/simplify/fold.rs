//! What one instruction comes to, given the instructions that made its operands.
//!
//! A step of 0 is not folded: its base would then pass for a name, though the row may be empty. A `Member` or an
//! `Environ` folds only where the test on which it rests folds too.

use crate::constants::wrap;
use crate::mir::{
    BinaryOp, Check, Comparison, Constant, Conversion, Function, Op, Overflow, Premise, Type, TypeId, Types,
    Value,
};

pub enum Folded {
    Value(Value),
    /// A check that holds comes to the zero of `VOID`.
    Constant(Constant),
    Op(Op),
}

const HOLDS: Folded = Folded::Constant(Constant::Zero);

pub fn fold(types: &Types, function: &Function, op: &Op, ty: TypeId) -> Option<Folded> {
    let int = |number: i128| Some(Folded::Constant(Constant::Int(number)));
    let value = |value: Value| Some(Folded::Value(value));
    match *op {
        Op::Binary(op, a, b) if !matches!(types[ty], Type::Real(_)) => binary(types, function, op, a, b, ty),
        Op::Compare(comparison, a, b) => int(compare(types, function, comparison, a, b)?.into()),
        Op::Convert(conversion @ (Conversion::Signed | Conversion::Unsigned), from) => {
            let (Type::Int(_), Some(bits)) = (&types[ty], width(types, function.ty(from))) else {
                return None;
            };
            let spare = if conversion == Conversion::Unsigned { 128 - bits } else { 0 };
            int((function.integer(from)?.cast_unsigned() << spare >> spare).cast_signed())
        }
        Op::Select { then, otherwise, .. } if then == otherwise => value(then),
        Op::Select { condition, then, otherwise } => {
            value(if function.integer(condition)? != 0 { then } else { otherwise })
        }
        Op::Check(ref check) => holds(function, check).then_some(HOLDS),
        Op::Proved(Premise::Nothing) => Some(HOLDS),
        Op::Proved(Premise::Sum(sum)) => {
            (function.op(sum).overflow() != Some(Overflow::Fails)).then_some(HOLDS)
        }
        Op::Field(whole, field) => match function.op(whole) {
            Op::Struct(fields) => value(fields[field]),
            Op::Constant(Constant::Zero) => Some(Folded::Constant(Constant::Zero)),
            Op::Constant(Constant::Aggregate(parts)) => Some(Folded::Constant(parts[field].clone())),
            _ => None,
        },
        Op::Tag(union) => match *function.op(union) {
            Op::Unite { tag, .. } => int((tag as i64).into()),
            Op::Reunite(inner) => Some(Folded::Op(Op::Tag(inner))),
            _ => None,
        },
        Op::Member(union) => match *function.op(union) {
            Op::Unite { member, .. } if function.ty(member) == ty => value(member),
            _ => None,
        },
        Op::Environ(routine) => match *function.op(routine) {
            Op::Routine { environ, .. } => value(environ),
            _ => None,
        },
        Op::Code(routine) => match *function.op(routine) {
            Op::Routine { code, .. } => Some(Folded::Constant(Constant::Function(code))),
            Op::VirtualRoutine { code, .. } => value(code),
            _ => None,
        },
        Op::VirtualRoutine { code, environ } => match *function.op(code) {
            Op::Constant(Constant::Function(code)) => Some(Folded::Op(Op::Routine { code, environ })),
            _ => None,
        },
        Op::Base(row) | Op::Lower(row, _) | Op::Upper(row, _) | Op::Stride(row, _) => {
            part_of_row(types, function, op, row)
        }
        Op::View(row) if function.ty(row) == ty => value(row),
        Op::View(row) => match function.op(row) {
            made @ (Op::View(_) | Op::Row { .. }) => Some(Folded::Op(made.clone())),
            _ => None,
        },
        Op::Freeze { value: frozen, .. }
            if matches!(function.op(frozen), Op::Constant(_) | Op::Freeze { .. }) =>
        {
            value(frozen)
        }
        _ => None,
    }
}

fn width(types: &Types, ty: TypeId) -> Option<u8> {
    match types[ty] {
        Type::Int(bits) => Some(bits),
        Type::Bool => Some(1),
        _ => None,
    }
}

fn part_of_row(types: &Types, function: &Function, part: &Op, row: Value) -> Option<Folded> {
    let int = |number: i128| Folded::Constant(Constant::Int(number));
    let of = |inner: Value| {
        let mut part = part.clone();
        part.for_each_operand_mut(|row| *row = inner);
        Folded::Op(part)
    };
    Some(match (part, function.op(row)) {
        (_, &Op::View(inner))
        | (
            Op::Lower(..) | Op::Upper(..),
            &(Op::Freeze { value: inner, .. } | Op::Own { value: inner, .. }),
        ) => of(inner),
        (Op::Base(_), Op::Row { base, .. }) => Folded::Value(*base),
        (&Op::Lower(_, n), Op::Row { dimensions, .. }) => Folded::Value(dimensions[n].lower),
        (&Op::Upper(_, n), Op::Row { dimensions, .. }) => Folded::Value(dimensions[n].upper),
        (&Op::Stride(_, n), Op::Row { dimensions, .. }) => Folded::Value(dimensions[n].stride),
        (Op::Lower(..), Op::Constant(_)) => int(1),
        (_, Op::Constant(Constant::Zero)) => Folded::Constant(Constant::Zero),
        (Op::Base(_), Op::Constant(Constant::Row { base, .. })) => Folded::Constant(Constant::Global(*base)),
        (&Op::Upper(_, n), Op::Constant(Constant::Row { uppers, .. })) => int(uppers[n].into()),
        (&Op::Stride(_, n), Op::Constant(Constant::Row { uppers, .. })) => {
            let Type::Row { element, .. } = types[function.ty(row)] else { return None };
            int(i128::from(types.layout(element).size) * i128::from(uppers[n + 1..].iter().product::<i64>()))
        }
        _ => return None,
    })
}

fn binary(
    types: &Types,
    function: &Function,
    op: BinaryOp,
    a: Value,
    b: Value,
    ty: TypeId,
) -> Option<Folded> {
    use BinaryOp::*;
    let bits = width(types, ty)?;
    let ones = if ty == TypeId::BOOL { 1 } else { -1 };
    let (x, y) = match (op, function.integer(a), function.integer(b)) {
        (_, Some(x), Some(y)) => (x, y),
        (Add(_) | Multiply(_) | And | Or | Xor | Maximum, Some(_), None)
            if !super::may_overflow(types, &Op::Binary(op, a, b), ty) =>
        {
            return Some(Folded::Op(Op::Binary(op, b, a)));
        }
        (Add(_) | Subtract(_) | Or | Xor | ShiftLeft | ShiftRight, _, Some(0))
        | (Multiply(_) | Divide, _, Some(1)) => {
            return Some(Folded::Value(a));
        }
        (Add(_), Some(0), _) | (Multiply(_), Some(1), _) | (And | Multiply(_), _, Some(0)) => {
            return Some(Folded::Value(b));
        }
        (And, _, Some(y)) if y == ones => return Some(Folded::Value(a)),
        (Or, _, Some(y)) if y == ones => return Some(Folded::Value(b)),
        (Subtract(_), ..) if a == b => (0, 0),
        _ => return None,
    };
    let exact = match op {
        Add(_) => x.checked_add(y),
        Subtract(_) => x.checked_sub(y),
        Multiply(_) => x.checked_mul(y),
        Divide => x.checked_div(y),
        Remainder => x.checked_rem(y),
        Maximum => Some(x.max(y)),
        And => Some(x & y),
        Or => Some(x | y),
        Xor => Some(x ^ y),
        ShiftLeft | ShiftRight if !(0..bits.into()).contains(&y) => None,
        ShiftLeft => Some(wrap(x << y, bits)),
        ShiftRight | DivideUnsigned | RemainderUnsigned if x < 0 || y < 0 => None,
        ShiftRight => Some(x >> y),
        DivideUnsigned => x.checked_div(y),
        RemainderUnsigned => x.checked_rem(y),
    }?;
    let wraps = matches!(op, Add(Overflow::Wraps) | Subtract(Overflow::Wraps) | Multiply(Overflow::Wraps));
    (wraps || ty == TypeId::BOOL || wrap(exact, bits) == exact)
        .then_some(Folded::Constant(Constant::Int(exact)))
}

fn compare(types: &Types, function: &Function, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
    let (x, y) = match (&types[function.ty(a)], function.integer(a), function.integer(b)) {
        (Type::Real(_), ..) => return None,
        _ if a == b => (0, 0),
        (_, Some(x), Some(y)) => (x, y),
        _ if let [Op::Constant(Constant::Function(f)), Op::Constant(Constant::Function(g))] =
            [a, b].map(|code| function.op(code)) =>
        {
            (0, (f != g).into())
        }
        (Type::Pointer, None, Some(0)) if is_name(function, a) => (1, 0),
        _ => return None,
    };
    Some(comparison.holds(x, y))
}

fn holds(function: &Function, check: &Check) -> bool {
    let ordered =
        |a, b| a == b || matches!((function.integer(a), function.integer(b)), (Some(a), Some(b)) if a <= b);
    match *check {
        Check::Subscript { index, lower, upper } => ordered(lower, index) && ordered(index, upper),
        Check::NotNil(name) => is_name(function, name),
        Check::Callable(routine) => matches!(function.op(routine), Op::Routine { .. }),
        Check::SameBounds { name, value } => name == value,
        Check::Holds { condition, .. } => function.integer(condition) == Some(1),
    }
}

/// Whether it is plainly not NIL.
fn is_name(function: &Function, name: Value) -> bool {
    crate::analysis::escape::generator(function, name).is_some()
        || matches!(function.op(name), Op::Constant(Constant::Global(_)))
}
