//! The prelude's open code for numbers, truth values, characters and bits, with its checks.

use super::Lowerer;
use crate::mir::{
    BinaryOp, Comparison, Constant, Conversion, Fault, Intrinsic, Op, Overflow, Type, TypeId, Value,
};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    /// `mode` is that of the first operand.
    pub(super) fn arithmetic(
        &mut self,
        name: &str,
        mode: ModeId,
        result: ModeId,
        operands: &[Value],
    ) -> Value {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let is_int = matches!(self.mode(mode), Mode::Int(_));
        let is_real = matches!(self.mode(mode), Mode::Real(_));
        let overflow = if is_int { self.overflow() } else { Overflow::Wraps };
        let (less, at_most) = match is_int || is_real {
            true => (Comparison::Less, Comparison::LessOrEqual),
            false => (Comparison::Below, Comparison::BelowOrEqual),
        };
        match name {
            "add" => self.binary(BinaryOp::Add(overflow), a, b),
            "sub" => self.binary(BinaryOp::Subtract(overflow), a, b),
            "mul" => self.binary(BinaryOp::Multiply(overflow), a, b),
            "div" => self.binary(BinaryOp::Divide, a, b),
            "over" | "rem" | "mod" => self.divide(name, is_int, a, b),
            "neg" if is_real => self.emit(Op::Intrinsic(Intrinsic::Negate, a), self.ty(a)),
            "abs" if is_real => self.emit(Op::Intrinsic(Intrinsic::Abs, a), self.ty(a)),
            "neg" => self.negate(a),
            "abs" => {
                let (negative, negated) = (self.compare_with(Comparison::Less, a, 0), self.negate(a));
                self.select(negative, negated, a)
            }
            "eq" => self.compare(Comparison::Equal, a, b),
            "ne" => self.compare(Comparison::NotEqual, a, b),
            "lt" => self.compare(less, a, b),
            "le" => self.compare(at_most, a, b),
            "gt" => self.compare(less, b, a),
            "ge" => self.compare(at_most, b, a),
            "and" => self.binary(BinaryOp::And, a, b),
            "or" => self.binary(BinaryOp::Or, a, b),
            "xor" => self.binary(BinaryOp::Xor, a, b),
            "not" => self.not(a),
            "shl" | "shr" => {
                let places = self.convert(Conversion::Unsigned, b, self.ty(a));
                self.binary(if name == "shl" { BinaryOp::ShiftLeft } else { BinaryOp::ShiftRight }, a, places)
            }
            "convert" if is_int || is_real => self.convert_number(a, result),
            "convert" | "reinterpret" => {
                let ty = self.type_of(result);
                self.convert(Conversion::Unsigned, a, ty)
            }
            _ => unreachable!("the prelude names no such open code as {name}"),
        }
    }

    fn least(&self, ty: TypeId) -> i128 {
        i128::MIN >> (128 - self.bits(ty))
    }

    pub(super) fn negate(&mut self, value: Value) -> Value {
        let ty = self.ty(value);
        let (zero, bits) = (self.zero(ty), self.int(self.bits(ty)));
        let fits = self.compare_with(Comparison::NotEqual, value, self.least(ty));
        self.require(fits, Fault::NegateOverflow, &[value, zero, bits]);
        self.binary(BinaryOp::Subtract(Overflow::Wraps), zero, value)
    }

    fn divide(&mut self, name: &str, signed: bool, a: Value, b: Value) -> Value {
        let ty = self.ty(a);
        let divides = self.compare_with(Comparison::NotEqual, b, 0);
        self.require(divides, Fault::DivisionByZero, &[a]);
        if !signed {
            return self.binary(
                if name == "over" { BinaryOp::DivideUnsigned } else { BinaryOp::RemainderUnsigned },
                a,
                b,
            );
        }
        let ordinary = self.compare_with(Comparison::NotEqual, b, -1);
        if name == "over" {
            let small = self.compare_with(Comparison::NotEqual, a, self.least(ty));
            let (fits, bits) = (self.binary(BinaryOp::Or, ordinary, small), self.int(self.bits(ty)));
            self.require(fits, Fault::DivideOverflow, &[a, b, bits]);
            return self.binary(BinaryOp::Divide, a, b);
        }
        // The machine traps on the least integer over -1, even for the remainder.
        let one = self.constant(Constant::Int(1), ty);
        let divisor = self.select(ordinary, b, one);
        let remainder = self.binary(BinaryOp::Remainder, a, divisor);
        if name == "rem" {
            return remainder;
        }
        let zero = self.zero(ty);
        let negated = self.binary(BinaryOp::Subtract(Overflow::Wraps), zero, b);
        let falls = self.compare_with(Comparison::Less, b, 0);
        let size = self.select(falls, negated, b);
        let raised = self.binary(BinaryOp::Add(Overflow::Wraps), remainder, size);
        let negative = self.compare_with(Comparison::Less, remainder, 0);
        self.select(negative, raised, remainder)
    }

    fn convert_number(&mut self, value: Value, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        match (&self.mir.types[self.ty(value)], &self.mir.types[ty]) {
            (Type::Int(_), Type::Int(_)) if mode == ModeId::CHAR => self.require_range(value, 0, 255),
            (Type::Int(_), Type::Int(_)) => return self.resize(value, ty),
            (Type::Real(_), &Type::Int(bits)) => self.require_real_fits(value, bits),
            _ => {}
        }
        self.convert(Conversion::Signed, value, ty)
    }

    /// The same integer in another size, which it must fit.
    pub(super) fn resize(&mut self, value: Value, ty: TypeId) -> Value {
        if self.bits(ty) < self.bits(self.ty(value)) {
            self.require_range(value, self.least(ty), !self.least(ty));
        }
        self.convert(Conversion::Signed, value, ty)
    }

    fn require_range(&mut self, value: Value, least: i128, most: i128) {
        let ty = self.ty(value);
        let [low, high] = [least, most].map(|limit| self.constant(Constant::Int(limit), ty));
        let above = self.binary(BinaryOp::Subtract(Overflow::Wraps), value, low);
        let fits = self.compare_with(Comparison::BelowOrEqual, above, most - least);
        if self.bits(ty) > 64 {
            let bits = self.int((most - least).count_ones());
            self.require(fits, Fault::LongIntegerOutOfRange, &[bits]);
        } else {
            self.require(fits, Fault::IntegerOutOfRange, &[value, low, high]);
        }
    }

    fn require_real_fits(&mut self, value: Value, bits: u8) {
        if !self.options.checked {
            return;
        }
        let ty = self.ty(value);
        let [least, limit] = ["-", ""]
            .map(|sign| self.constant(Constant::Real(format!("{sign}{}.0", 1u128 << (bits - 1)).into()), ty));
        let (above, below) = (
            self.compare(Comparison::LessOrEqual, least, value),
            self.compare(Comparison::Less, value, limit),
        );
        let fits = self.binary(BinaryOp::And, above, below);
        let real = self.mir.types.intern(Type::Real(64));
        let shown = self.convert(Conversion::Signed, value, real);
        let values = [self.convert(Conversion::Bits, shown, TypeId::I64), self.int(bits)];
        self.require(fits, Fault::RealOutOfRange, &values);
    }
}
