//! Generators: storage in the activation or in the collected heap.

use super::Body;
use crate::Emit;
use crate::allocation::{GRANULE, LARGEST, NEW};
use inkwell::IntPredicate::ULE;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::types::BasicType;
use inkwell::values::{IntValue, PointerValue};
use middle::mir::{Block, Op, Placement, TypeId, Value};

/// The bytes that an activation keeps for a row whose size is not known.
const BUFFER: u64 = 256;

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn generate(
        &self,
        storage: Value,
        ty: TypeId,
        placement: Placement,
    ) -> Emit<PointerValue<'ctx>> {
        let fills = |next| matches!(*self.function.op(next), Op::Store { address, value, .. } if address == storage && self.ty(value) == ty);
        // Storage on the stack that is filled at once need not be zeroed.
        self.generate_known(ty, 1, placement != Placement::Stack || !self.next.is_some_and(fills), placement)
    }

    pub(super) fn generate_row(
        &self,
        row: Value,
        element: TypeId,
        count: Value,
        zeroed: bool,
        placement: Placement,
    ) -> Emit<PointerValue<'ctx>> {
        let size = self.unit.word(self.unit.program.types.layout(element).size as i64);
        let bytes = self.builder.build_int_mul(self.int(count), size, "")?;
        match (placement, self.function.integer(count)) {
            (Placement::Loan, _) => self.buffer_or_loan(self.loans[&row], element, bytes, zeroed),
            (_, Some(count)) => self.generate_known(element, count.max(0) as u64, zeroed, placement),
            (_, None) => self.allocate(element, bytes, zeroed),
        }
    }

    fn generate_known(
        &self,
        ty: TypeId,
        count: u64,
        zeroed: bool,
        placement: Placement,
    ) -> Emit<PointerValue<'ctx>> {
        let layout = self.unit.program.types.layout(ty);
        let bytes = layout.size.saturating_mul(count);
        if placement == Placement::Stack {
            // Names of different generators differ, even if there is nothing in them.
            let storage = self.alloca(match (bytes, count) {
                (0, _) => self.unit.context.i8_type().into(),
                (_, 1) => self.unit.layouts.stored(ty),
                _ => self.unit.layouts.stored(ty).array_type(count as u32).into(),
            })?;
            if zeroed {
                self.zero(storage, layout.align, self.unit.word(bytes as i64))?;
            }
            return Ok(storage);
        }
        if bytes > LARGEST {
            return self.allocate(ty, self.unit.word(bytes as i64), zeroed);
        }
        let bytes = self.unit.word(bytes.max(1).next_multiple_of(GRANULE) as i64);
        self.call_allocator(NEW, bytes)
    }

    fn allocate(&self, ty: TypeId, bytes: IntValue<'ctx>, zeroed: bool) -> Emit<PointerValue<'ctx>> {
        let allocator = match (self.unit.program.types.layout(ty).has_pointers, zeroed) {
            (true, _) => "a68_allocate",
            (false, true) => "a68_allocate_plain",
            (false, false) => "a68_allocate_raw",
        };
        self.call_allocator(allocator, bytes)
    }

    fn call_allocator(&self, name: &str, bytes: IntValue<'ctx>) -> Emit<PointerValue<'ctx>> {
        let call = self.call_runtime(name, &[self.site_pointer().into(), bytes.into()])?;
        if let Some(bytes @ 1..) = bytes.get_zero_extended_constant() {
            let kind = Attribute::get_named_enum_kind_id("dereferenceable");
            call.add_attribute(AttributeLoc::Return, self.unit.context.create_enum_attribute(kind, bytes));
        }
        Ok(call.try_as_basic_value().unwrap_basic().into_pointer_value())
    }

    fn zero(&self, storage: PointerValue<'ctx>, align: u64, bytes: IntValue<'ctx>) -> Emit {
        // Without the optimizer, every `memset` is a call.
        let step = align.min(8);
        if let Some(bytes) = bytes
            .get_zero_extended_constant()
            .filter(|&bytes| self.unit.machine.level == 0 && bytes <= 16 * step)
        {
            let zero = self.unit.layouts.integer(step).const_zero().into();
            return (0..bytes)
                .step_by(step as usize)
                .try_for_each(|offset| self.store_scalar(storage, offset, zero, None));
        }
        self.builder.build_memset(storage, align as u32, self.unit.context.i8_type().const_zero(), bytes)?;
        Ok(())
    }

    /// A row that dies with its activation: in a buffer if it fits, else in heap storage that is given back.
    fn buffer_or_loan(
        &self,
        loan: PointerValue<'ctx>,
        element: TypeId,
        bytes: IntValue<'ctx>,
        zeroed: bool,
    ) -> Emit<PointerValue<'ctx>> {
        let builder = &self.builder;
        let buffer = self.alloca(self.unit.context.i128_type().array_type(BUFFER as u32 / 16).into())?;
        let (done, large, small) = (self.next_block(), self.next_block(), self.next_block());
        let fits = builder.build_int_compare(ULE, bytes, self.unit.word(BUFFER as i64), "")?;
        builder.build_conditional_branch(fits, small, large)?;

        builder.position_at_end(small);
        if zeroed {
            self.zero(buffer, 16, bytes)?;
        }
        builder.build_unconditional_branch(done)?;

        builder.position_at_end(large);
        self.give_back(loan)?;
        let borrowed = self.allocate(element, bytes, zeroed)?;
        builder.build_store(loan, borrowed)?;
        let large = self.here();
        builder.build_unconditional_branch(done)?;

        builder.position_at_end(done);
        let storage = builder.build_phi(self.unit.layouts.pointer, "")?;
        storage.add_incoming(&[(&buffer, small), (&borrowed, large)]);
        Ok(storage.as_basic_value().into_pointer_value())
    }

    pub(super) fn open_loans(&mut self, blocks: &[Block]) -> Emit {
        let function = self.function;
        for &row in blocks.iter().flat_map(|&block| &function.blocks[block].instructions) {
            if let Op::GenerateRow { placement: Placement::Loan, .. } = function.values[row].op {
                let loan = self.alloca(self.unit.layouts.pointer.into())?;
                self.prologue.build_store(loan, self.unit.layouts.pointer.const_null())?;
                self.loans.insert(row, loan);
            }
        }
        Ok(())
    }

    /// A jump out of the activation skips this, and leaves the storage to the collector.
    pub(super) fn close_loans(&self) -> Emit {
        self.loans.values().try_for_each(|&loan| self.give_back(loan))
    }

    fn give_back(&self, loan: PointerValue<'ctx>) -> Emit {
        let builder = &self.builder;
        let borrowed = builder.build_load(self.unit.layouts.pointer, loan, "")?;
        let (done, release) = (self.next_block(), self.next_block());
        builder.build_conditional_branch(
            builder.build_is_null(borrowed.into_pointer_value(), "")?,
            done,
            release,
        )?;
        builder.position_at_end(release);
        self.call_runtime("a68_release", &[borrowed])?;
        builder.build_unconditional_branch(done)?;
        builder.position_at_end(done);
        Ok(())
    }
}
