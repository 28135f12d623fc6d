//! Run-time checks. Each has a small cold block of its own, which hands the values to the runtime.

use super::Body;
use crate::Emit;
use inkwell::IntPredicate::{EQ, SGE, SLE, SLT, ULT};
use inkwell::values::IntValue;
use middle::mir::{Check, Fault, Value};

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn check(&mut self, check: &Check) -> Emit {
        match *check {
            Check::Subscript { index, lower, upper } => {
                let holds = self.within(index, lower, upper)?;
                self.require(holds, Fault::Subscript, &[index, lower, upper])
            }
            Check::NotNil(name) => self.require_pointer(name, Fault::Nil),
            Check::Callable(routine) => self.require_pointer(routine, Fault::NoRoutine),
            Check::SameBounds { name, value } => {
                let same =
                    |n: usize| self.builder.build_int_compare(EQ, self.int(name[n]), self.int(value[n]), "");
                let holds = self.builder.build_and(same(0)?, same(1)?, "")?;
                self.fail_if(holds, false, |body| {
                    let bounds = name.into_iter().chain(value).map(|bound| body.scalar(bound, 0));
                    let arguments: Vec<_> = [body.site_pointer().into()].into_iter().chain(bounds).collect();
                    body.call_runtime("a68_fail_bounds", &arguments).map(drop)
                })
            }
            Check::Holds { condition, fault, ref values } => self.require(self.int(condition), fault, values),
        }
    }

    fn within(&self, index: Value, lower: Value, upper: Value) -> Emit<IntValue<'ctx>> {
        let builder = &self.builder;
        let known = self.function.integer(lower).filter(|_| self.unit.machine.level > 0);
        let (index, lower, upper) = (self.int(index), self.int(lower), self.int(upper));
        let Some(small) = known.filter(|known| known.abs() < 1 << 31) else {
            let above = builder.build_int_compare(SGE, index, lower, "")?;
            return Ok(builder.build_and(above, builder.build_int_compare(SLE, index, upper, "")?, "")?);
        };
        // One unsigned comparison with the length, which seldom changes in a loop.
        let before = self.unit.word(small as i64 - 1);
        let last =
            builder.build_select(builder.build_int_compare(SLT, upper, before, "")?, before, upper, "")?;
        let length = builder.build_int_sub(last.into_int_value(), before, "")?;
        Ok(builder.build_int_compare(ULT, builder.build_int_sub(index, lower, "")?, length, "")?)
    }

    fn require_pointer(&mut self, value: Value, fault: Fault) -> Emit {
        self.require(self.builder.build_is_not_null(self.pointer(value), "")?, fault, &[])
    }

    fn require(&mut self, holds: IntValue<'ctx>, fault: Fault, values: &[Value]) -> Emit {
        self.fail_if(holds, false, |body| {
            body.fail(fault, &values.iter().map(|&value| body.int(value)).collect::<Vec<_>>())
        })
    }

    /// Runs `report`, which does not return, if the condition has the value `failing`.
    pub(super) fn fail_if(
        &mut self,
        condition: IntValue<'ctx>,
        failing: bool,
        report: impl FnOnce(&Self) -> Emit,
    ) -> Emit {
        if condition.get_zero_extended_constant() == Some((!failing).into()) {
            return Ok(());
        }
        let (passed, failed) = (self.next_block(), self.new_block("failed"));
        let (then, otherwise) = if failing { (failed, passed) } else { (passed, failed) };
        self.builder.build_conditional_branch(condition, then, otherwise)?;
        self.builder.position_at_end(failed);
        report(self)?;
        self.builder.build_unreachable()?;
        self.builder.position_at_end(passed);
        Ok(())
    }

    pub(super) fn fail(&self, fault: Fault, values: &[IntValue<'ctx>]) -> Emit {
        let fault = self.unit.context.i32_type().const_int(fault as u64, false);
        let mut arguments = vec![self.site_pointer().into(), fault.into()];
        arguments.extend(values.iter().map(|&value| inkwell::values::BasicValueEnum::from(value)));
        arguments.resize(5, self.unit.layouts.word.get_undef().into());
        self.call_runtime("a68_fail", &arguments).map(drop)
    }
}
