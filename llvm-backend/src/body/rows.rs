//! Descriptors, steps between elements, copies of rows, and appending to strings.

use super::{Body, Scalars};
use crate::Emit;
use crate::layout::{CAPACITY, before, stride, upper};
use cranelift_entity::SecondaryMap;
use inkwell::IntPredicate::{EQ, SLE, SLT, ULT};
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use middle::mir::{Block, Dimension, Function, Op, Region, TypeId, Value};

/// The addresses that do not merely lead to a load or a store. The base of an empty row may be anywhere.
pub(super) fn loose_addresses(function: &Function, order: &[Block]) -> SecondaryMap<Value, bool> {
    let mut loose = SecondaryMap::new();
    for data in order.iter().rev().map(|&block| &function.blocks[block]) {
        data.terminator.operands().iter().for_each(|&operand| loose[operand] = true);
        for &value in data.instructions.iter().rev() {
            match function.values[value].op {
                Op::Step { base, .. } | Op::FieldAddress { base, .. } => loose[base] |= loose[value],
                Op::Load(_) => {}
                Op::Store { value: stored, .. } => loose[stored] = true,
                ref op => op.for_each_operand(|operand| loose[operand] = true),
            }
        }
    }
    loose
}

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn row(&self, base: Value, dimensions: &[Dimension]) -> Emit<Scalars<'ctx>> {
        let mut scalars = vec![self.scalar(base, 0)];
        for dimension in dimensions {
            let before = self.builder.build_int_sub(self.int(dimension.lower), self.unit.word(1), "")?;
            scalars.extend([
                before.into(),
                self.scalar(dimension.upper, 0),
                self.scalar(dimension.stride, 0),
            ]);
        }
        Ok(scalars)
    }

    pub(super) fn lower(&self, row: Value, dimension: usize) -> Emit<IntValue<'ctx>> {
        Ok(self.builder.build_int_add(
            self.scalar(row, before(dimension)).into_int_value(),
            self.unit.word(1),
            "",
        )?)
    }

    pub(super) fn step(
        &self,
        step: Value,
        base: Value,
        index: Value,
        stride: Value,
    ) -> Emit<PointerValue<'ctx>> {
        let (base, index, inside) = (self.pointer(base), self.int(index), !self.loose[step]);
        if let Some(bytes @ 1..=0xffff) = self.function.integer(stride) {
            return self.index(base, bytes as u32, index, inside);
        }
        let bytes = match inside {
            true => self.builder.build_int_nsw_mul(index, self.int(stride), "")?,
            false => self.builder.build_int_mul(index, self.int(stride), "")?,
        };
        self.index(base, 1, bytes, inside)
    }

    /// The number of elements of a row of one dimension.
    fn length(&self, row: &[BasicValueEnum<'ctx>]) -> Emit<IntValue<'ctx>> {
        let (before, upper) = (row[before(0)].into_int_value(), row[upper(0)].into_int_value());
        let lower = self.builder.build_int_add(before, self.unit.word(1), "")?;
        let empty = self.builder.build_int_compare(SLT, upper, lower, "")?;
        let length = self.builder.build_int_sub(upper, before, "")?;
        Ok(self.builder.build_select(empty, self.unit.word(0), length, "")?.into_int_value())
    }

    fn is_packed(&self, row: &[BasicValueEnum<'ctx>], size: IntValue<'ctx>) -> Emit<IntValue<'ctx>> {
        Ok(self.builder.build_int_compare(EQ, row[stride(0)].into_int_value(), size, "")?)
    }

    /// Stands in the block for the likely case, and gives those for the other case and for what follows.
    fn likely(&self, condition: IntValue<'ctx>) -> Emit<(BasicBlock<'ctx>, BasicBlock<'ctx>)> {
        let context = self.unit.context;
        let (done, slow, fast) = (self.next_block(), self.next_block(), self.next_block());
        let [often, seldom] = [100, 1].map(|weight| context.i32_type().const_int(weight, false).into());
        let weights =
            context.metadata_node(&[context.metadata_string("branch_weights").into(), often, seldom]);
        self.builder
            .build_conditional_branch(condition, fast, slow)?
            .set_metadata(weights, context.get_kind_id("prof"))?;
        self.builder.position_at_end(fast);
        Ok((slow, done))
    }

    /// Ends this block with a jump to `done`, and goes on in `next`.
    fn join(&self, done: BasicBlock<'ctx>, next: BasicBlock<'ctx>) -> Emit {
        self.builder.build_unconditional_branch(done)?;
        self.builder.position_at_end(next);
        Ok(())
    }

    pub(super) fn copy_row(&mut self, to: Value, from: Value, element: TypeId) -> Emit {
        let layout = self.unit.program.types.layout(element);
        let (size, align) = (self.unit.word(layout.size as i64), layout.align as u32);
        let (target, source) = (self.scalars(to), self.scalars(from));
        let rank = self.unit.program.types.rank(self.ty(to)).unwrap_or(1);
        if rank > 1 {
            let descriptors = [self.temporary(self.ty(to), 0)?, self.temporary(self.ty(from), 1)?];
            self.store(descriptors[0], self.ty(to), &target, &[])?;
            self.store(descriptors[1], self.ty(from), &source, &[])?;
            let arguments = [
                descriptors[0].into(),
                descriptors[1].into(),
                self.unit.word(rank as i64).into(),
                size.into(),
            ];
            return self.call_runtime("a68_copy_row", &arguments).map(drop);
        }
        let count = self.length(&target)?;
        let by_runtime = || {
            let arguments =
                [target[0], target[stride(0)], source[0], source[stride(0)], count.into(), size.into()];
            self.call_runtime("a68_copy_vector", &arguments).map(drop)
        };
        // LLVM would cut a moved block after a narrow field, and leave the pointers of the rest unaligned, where
        // the collector does not see them.
        let may_be_cut =
            !layout.has_pointers || self.unit.layouts.scalars(element).iter().all(|scalar| scalar.bytes >= 8);
        if self.unit.machine.level == 0 || !may_be_cut {
            return by_runtime();
        }
        let packed =
            self.builder.build_and(self.is_packed(&target, size)?, self.is_packed(&source, size)?, "")?;
        let is_sure = packed.get_zero_extended_constant() == Some(1);
        let branches = if is_sure { None } else { Some(self.likely(packed)?) };
        let bytes = self.builder.build_int_mul(count, size, "")?;
        self.builder.build_memmove(self.pointer(to), align, self.pointer(from), align, bytes)?;
        let Some((slow, done)) = branches else { return Ok(()) };
        self.join(done, slow)?;
        by_runtime()?;
        self.join(done, done)
    }

    pub(super) fn reserve(&self, variable: Value, buffer: Value, count: Value) -> Emit {
        let [zero, one] = [0, 1].map(|word| self.unit.word(word).into());
        self.store(self.pointer(variable), TypeId::STRING, &[self.scalar(buffer, 0), zero, zero, one], &[])?;
        self.store_scalar(self.pointer(variable), CAPACITY, self.scalar(count, 0), None)
    }

    /// A string with any capacity starts at 1 and is packed, so its upper bound is its length.
    pub(super) fn append(&mut self, append: Value, variable: Value, tail: Value) -> Emit {
        let (word, one) = (self.unit.layouts.word.into(), self.unit.word(1));
        let (descriptor, elements) = (self.regions(append).first(), self.regions(append).get(1));
        let (variable, character, tail) =
            (self.pointer(variable), self.ty(tail) == TypeId::I8, self.scalars(tail));
        let offset = |scalar: usize| 8 * scalar as u64;
        let count = if character { one } else { self.length(&tail)? };
        if self.unit.machine.level == 0 {
            return self.append_by_runtime(variable, &tail, count, None);
        }
        let length = self.load_scalar(variable, offset(upper(0)), word, descriptor)?.into_int_value();
        let capacity = self.load_scalar(variable, CAPACITY, word, descriptor)?.into_int_value();
        let longer = self.builder.build_int_add(length, count, "")?;
        let mut fits = self.builder.build_int_compare(ULT, length, capacity, "")?;
        if !character {
            fits = self.builder.build_and(
                fits,
                self.builder.build_int_compare(SLE, longer, capacity, "")?,
                "",
            )?;
            fits = self.builder.build_and(fits, self.is_packed(&tail, one)?, "")?;
        }

        let (slow, done) = self.likely(fits)?;
        let base = self.load_scalar(variable, 0, self.unit.layouts.pointer.into(), descriptor)?;
        let end = self.index(base.into_pointer_value(), 1, length, true)?;
        if character {
            self.store_scalar(end, 0, tail[0], elements)?;
        } else {
            self.builder.build_memcpy(end, 1, tail[0].into_pointer_value(), 1, count)?;
            self.tag(self.here().get_last_instruction(), elements)?;
        }
        self.store_scalar(variable, offset(upper(0)), longer.into(), descriptor)?;
        self.join(done, slow)?;

        // The runtime gets a copy of the descriptor, so that the variable itself can live in registers.
        let copy = self.temporary(TypeId::STRING, 0)?;
        let words = || (0..=CAPACITY).step_by(8).map(|at| (at, if at == 0 { base.get_type() } else { word }));
        for (at, ty) in words() {
            self.store_scalar(copy, at, self.load_scalar(variable, at, ty, descriptor)?, None)?;
        }
        self.append_by_runtime(copy, &tail, count, elements)?;
        for (at, ty) in words() {
            self.store_scalar(variable, at, self.load_scalar(copy, at, ty, None)?, descriptor)?;
        }
        self.join(done, done)
    }

    fn append_by_runtime(
        &mut self,
        variable: PointerValue<'ctx>,
        tail: &[BasicValueEnum<'ctx>],
        count: IntValue<'ctx>,
        elements: Option<&Region>,
    ) -> Emit {
        let (source, step) = match *tail {
            [character] => {
                let source = self.temporary(TypeId::I8, 0)?;
                self.store_scalar(source, 0, character, None)?;
                (source.into(), self.unit.word(1).into())
            }
            _ => (tail[0], tail[stride(0)]),
        };
        self.call_runtime(
            "a68_append",
            &[self.site_pointer().into(), variable.into(), source, count.into(), step],
        )?;
        self.tag(self.here().get_last_instruction(), elements)
    }
}
