//! Operations on numbers and truth values.

use super::Body;
use crate::{Emit, Error};
use inkwell::intrinsics::Intrinsic as LlvmIntrinsic;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionOpcode as Opcode, IntValue};
use inkwell::{FloatPredicate, IntPredicate};
use middle::mir::{BinaryOp, Comparison, Conversion, Fault, Intrinsic, Overflow, TypeId, Value};

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Emit<BasicValueEnum<'ctx>> {
        let (a, b) = (self.scalar(a, 0), self.scalar(b, 0));
        let real = a.is_float_value();
        let opcode = match op {
            BinaryOp::Maximum => {
                return self.intrinsic(if real { "llvm.maxnum" } else { "llvm.smax" }, &[a, b]);
            }
            BinaryOp::Add(_) if real => Opcode::FAdd,
            BinaryOp::Subtract(_) if real => Opcode::FSub,
            BinaryOp::Multiply(_) if real => Opcode::FMul,
            BinaryOp::Divide if real => Opcode::FDiv,
            BinaryOp::Remainder if real => Opcode::FRem,
            BinaryOp::Add(Overflow::Fails) => return self.checked(Fault::AddOverflow, a, b),
            BinaryOp::Subtract(Overflow::Fails) => return self.checked(Fault::SubtractOverflow, a, b),
            BinaryOp::Multiply(Overflow::Fails) => return self.checked(Fault::MultiplyOverflow, a, b),
            BinaryOp::Add(_) => Opcode::Add,
            BinaryOp::Subtract(_) => Opcode::Sub,
            BinaryOp::Multiply(_) => Opcode::Mul,
            BinaryOp::Divide => Opcode::SDiv,
            BinaryOp::Remainder => Opcode::SRem,
            BinaryOp::DivideUnsigned => Opcode::UDiv,
            BinaryOp::RemainderUnsigned => Opcode::URem,
            BinaryOp::And => Opcode::And,
            BinaryOp::Or => Opcode::Or,
            BinaryOp::Xor => Opcode::Xor,
            BinaryOp::ShiftLeft => Opcode::Shl,
            BinaryOp::ShiftRight => Opcode::LShr,
        };
        let result = self.builder.build_binop(opcode, a, b, "")?;
        if let BinaryOp::Add(Overflow::Impossible)
        | BinaryOp::Subtract(Overflow::Impossible)
        | BinaryOp::Multiply(Overflow::Impossible) = op
            && let Some(instruction) = result.as_instruction_value().filter(|_| !real)
        {
            instruction.set_no_signed_wrap_flag(true)?;
        }
        Ok(result)
    }

    fn checked(
        &mut self,
        fault: Fault,
        a: BasicValueEnum<'ctx>,
        b: BasicValueEnum<'ctx>,
    ) -> Emit<BasicValueEnum<'ctx>> {
        let name = match fault {
            Fault::AddOverflow => "llvm.sadd.with.overflow",
            Fault::SubtractOverflow => "llvm.ssub.with.overflow",
            _ => "llvm.smul.with.overflow",
        };
        let pair = self.intrinsic(name, &[a, b])?.into_struct_value();
        let result = self.builder.build_extract_value(pair, 0, "")?.into_int_value();
        let overflowed = self.builder.build_extract_value(pair, 1, "")?.into_int_value();
        let (a, b) = (a.into_int_value(), b.into_int_value());
        self.fail_if(overflowed, true, |body| {
            // Working `a` out again lets the result take its register.
            let a = match fault {
                Fault::AddOverflow if !a.is_const() => body.builder.build_int_sub(result, b, "")?,
                Fault::SubtractOverflow if !a.is_const() => body.builder.build_int_add(result, b, "")?,
                _ => a,
            };
            let word =
                |number| body.builder.build_int_cast_sign_flag(number, body.unit.layouts.word, true, "");
            body.fail(fault, &[word(a)?, word(b)?, body.unit.word(a.get_type().get_bit_width().into())])
        })?;
        Ok(result.into())
    }

    pub(super) fn compare(&self, comparison: Comparison, a: Value, b: Value) -> Emit<IntValue<'ctx>> {
        let (integer, real) = match comparison {
            Comparison::Equal => (IntPredicate::EQ, FloatPredicate::OEQ),
            Comparison::NotEqual => (IntPredicate::NE, FloatPredicate::UNE),
            Comparison::Less => (IntPredicate::SLT, FloatPredicate::OLT),
            Comparison::LessOrEqual => (IntPredicate::SLE, FloatPredicate::OLE),
            Comparison::Below => (IntPredicate::ULT, FloatPredicate::OLT),
            Comparison::BelowOrEqual => (IntPredicate::ULE, FloatPredicate::OLE),
        };
        Ok(match self.scalar(a, 0) {
            BasicValueEnum::FloatValue(a) => {
                self.builder.build_float_compare(real, a, self.scalar(b, 0).into_float_value(), "")?
            }
            BasicValueEnum::PointerValue(a) => {
                self.builder.build_int_compare(integer, a, self.pointer(b), "")?
            }
            a => self.builder.build_int_compare(integer, a.into_int_value(), self.int(b), "")?,
        })
    }

    pub(super) fn convert(
        &self,
        conversion: Conversion,
        from: Value,
        to: TypeId,
    ) -> Emit<BasicValueEnum<'ctx>> {
        let (from, to) = (self.scalar(from, 0), self.unit.layouts.scalars(to)[0].ty);
        let builder = &self.builder;
        Ok(match (from, to) {
            _ if conversion == Conversion::Bits => builder.build_bit_cast(from, to, "")?,
            (BasicValueEnum::IntValue(from), BasicTypeEnum::IntType(to)) => {
                builder.build_int_cast_sign_flag(from, to, conversion == Conversion::Signed, "")?.into()
            }
            (BasicValueEnum::FloatValue(from), BasicTypeEnum::FloatType(to)) => {
                builder.build_float_cast(from, to, "")?.into()
            }
            (BasicValueEnum::FloatValue(_), _) => builder.build_cast(Opcode::FPToSI, from, to, "")?,
            _ if conversion == Conversion::Signed => builder.build_cast(Opcode::SIToFP, from, to, "")?,
            _ => builder.build_cast(Opcode::UIToFP, from, to, "")?,
        })
    }

    pub(super) fn real_function(&self, function: Intrinsic, argument: Value) -> Emit<BasicValueEnum<'ctx>> {
        let argument = self.scalar(argument, 0);
        let name = match function {
            Intrinsic::Negate => {
                return Ok(self.builder.build_float_neg(argument.into_float_value(), "")?.into());
            }
            Intrinsic::Abs => return self.intrinsic("llvm.fabs", &[argument]),
            Intrinsic::Sqrt => "sqrt",
            Intrinsic::Floor => "floor",
            Intrinsic::Ceiling => "ceil",
            Intrinsic::Truncate => "trunc",
            Intrinsic::Round => "round",
        };
        let quadruple = self.unit.context.f128_type();
        if argument.get_type() != quadruple.into() {
            return self.intrinsic(&format!("llvm.{name}"), &[argument]);
        }
        // LLVM would call the function for C's `long double`, which is another format on x86.
        let (module, name) = (self.unit.module, format!("{name}f128"));
        let declare = || module.add_function(&name, quadruple.fn_type(&[quadruple.into()], false), None);
        let call = self.builder.build_call(
            module.get_function(&name).unwrap_or_else(declare),
            &[argument.into()],
            "",
        )?;
        Ok(call.try_as_basic_value().unwrap_basic())
    }

    /// Calls one of LLVM's functions that is generic in the type of its first argument.
    pub(super) fn intrinsic(
        &self,
        name: &str,
        arguments: &[BasicValueEnum<'ctx>],
    ) -> Emit<BasicValueEnum<'ctx>> {
        let function = LlvmIntrinsic::find(name)
            .and_then(|intrinsic| intrinsic.get_declaration(self.unit.module, &[arguments[0].get_type()]))
            .ok_or_else(|| Error::Llvm(format!("there is no {name}")))?;
        let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
        Ok(self.builder.build_call(function, &arguments, "")?.try_as_basic_value().unwrap_basic())
    }
}
