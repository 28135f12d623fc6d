//! Calls in each convention, and the landing pads for jumps out of them.

use super::{Body, Scalars};
use crate::Emit;
use crate::signature::{Passing, Signature, assumptions};
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValueEnum, CallSiteValue, LLVMTailCallKind, PointerValue};
use middle::mir::{Block, Callee, Convention, TypeId, Value};
use middle::passes::holds::{HOLD, HOLD_SLOT};

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &[Value],
        result: TypeId,
    ) -> Emit<Scalars<'ctx>> {
        let mut arguments: Vec<_> =
            arguments.iter().map(|&value| (self.ty(value), self.scalars(value))).collect();
        let unit = self.unit;
        let (mut passed, mut is_foreign) = (Vec::new(), false);
        let (code, signature, assumed) = match callee {
            Callee::Function(function) => {
                let code = unit.functions[&function].as_global_value().as_pointer_value();
                (code, unit.function_signature(&unit.program.functions[function]), "")
            }
            Callee::Routine(routine) => {
                arguments.insert(0, (TypeId::POINTER, vec![self.scalar(routine, 1)]));
                let types: Vec<TypeId> = arguments.iter().map(|argument| argument.0).collect();
                (self.pointer(routine), unit.signature(None, &types, result), "")
            }
            Callee::External(id) => {
                let external = &unit.program.externals[id];
                match &*external.symbol {
                    HOLD | HOLD_SLOT => {
                        let lasts = external.symbol == HOLD_SLOT;
                        return self.hold(arguments.remove(0).1, lasts).map(|()| Vec::new());
                    }
                    _ => is_foreign = external.convention == Convention::C && external.effects.calls,
                }
                if external.convention == Convention::Runtime {
                    passed.push(self.site_pointer().into());
                }
                let code = unit.externals[id].as_global_value().as_pointer_value();
                (code, unit.external_signature(external), assumptions(external))
            }
        };
        let mut returned = None;
        if signature.result == Passing::Pointer {
            let storage = self.temporary(result, arguments.len())?;
            passed.push(storage.into());
            returned = Some(storage);
        }
        for (nth, ((ty, scalars), &passing)) in arguments.into_iter().zip(&signature.parameters).enumerate() {
            passed.extend(self.pass(passing, nth, ty, scalars)?);
        }
        let call = self.emit_call(code, &signature, &passed, assumed)?;
        // Should foreign code crash, the backtrace must find its caller.
        if is_foreign && self.landing.is_none() {
            call.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindNoTail);
        }
        if let Some(storage) = returned {
            return self.load(storage, result, &[]);
        }
        let builder = &self.builder;
        match call.try_as_basic_value().basic() {
            None => Ok(Vec::new()),
            Some(BasicValueEnum::StructValue(several)) => (0..several.get_type().count_fields())
                .map(|n| Ok(builder.build_extract_value(several, n, "")?))
                .collect(),
            Some(BasicValueEnum::VectorValue(pair)) => {
                (0..2).map(|n| Ok(builder.build_extract_element(pair, unit.word(n), "")?)).collect()
            }
            Some(one) => Ok(vec![one]),
        }
    }

    fn pass(
        &mut self,
        passing: Passing,
        nth: usize,
        ty: TypeId,
        scalars: Scalars<'ctx>,
    ) -> Emit<Scalars<'ctx>> {
        match passing {
            Passing::Scalars => Ok(scalars),
            Passing::Pointer => {
                let storage = self.temporary(ty, nth)?;
                self.store(storage, ty, &scalars, &[])?;
                Ok(vec![storage.into()])
            }
            Passing::Vector => {
                let mut pair = self.unit.context.f32_type().vec_type(2).const_zero();
                for (part, n) in scalars.into_iter().zip(0..) {
                    pair = self.builder.build_insert_element(pair, part, self.unit.word(n), "")?;
                }
                Ok(vec![pair.into()])
            }
        }
    }

    fn emit_call(
        &mut self,
        code: PointerValue<'ctx>,
        signature: &Signature<'ctx>,
        arguments: &[BasicValueEnum<'ctx>],
        assumed: &str,
    ) -> Emit<CallSiteValue<'ctx>> {
        let call = match self.landing.filter(|_| !assumed.contains("nounwind")) {
            Some(landing) => {
                let (pad, next) = (self.pad(landing)?, self.next_block());
                let call =
                    self.builder.build_indirect_invoke(signature.ty, code, arguments, next, pad, "")?;
                self.builder.position_at_end(next);
                call
            }
            None => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
                self.builder.build_indirect_call(signature.ty, code, &arguments, "")?
            }
        };
        self.unit.describe(signature, assumed, |place, attribute| call.add_attribute(place, attribute))?;
        Ok(call)
    }

    /// The pad that catches every jump, and leads to a landing block.
    fn pad(&mut self, landing: Block) -> Emit<BasicBlock<'ctx>> {
        if let Some(pad) = self.pads[landing] {
            return Ok(pad);
        }
        let (context, pointer) = (self.unit.context, self.unit.layouts.pointer);
        let (pad, builder) = (self.new_block("pad"), context.create_builder());
        builder.position_at_end(pad);
        let caught = context.struct_type(&[pointer.into(), context.i32_type().into()], false);
        let jump = builder.build_landing_pad(
            caught,
            self.unit.runtime("a68_personality"),
            &[pointer.const_null().into()],
            false,
            "",
        )?;
        // LLVM 19 splits a pad that heads a loop, and if nothing uses what was caught, SimplifyCFG merges the halves
        // again and turns their phis into poison. A use gives the halves a phi of their own, which keeps them apart.
        let exception = builder.build_extract_value(jump.into_struct_value(), 0, "")?;
        self.give_away(&builder, exception.into_pointer_value())?;
        builder.build_unconditional_branch(self.target(landing))?;
        self.pads[landing] = Some(pad);
        Ok(pad)
    }

    /// Calls an entry point of `runtime.ll`, none of which jumps.
    pub(super) fn call_runtime(
        &self,
        name: &str,
        arguments: &[BasicValueEnum<'ctx>],
    ) -> Emit<CallSiteValue<'ctx>> {
        let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
        Ok(self.builder.build_call(self.unit.runtime(name), &arguments, "")?)
    }
}
