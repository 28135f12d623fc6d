//! Loads and stores, a scalar at a time, each tagged with its region.

use super::{Body, Scalars};
use crate::Emit;
use crate::layout::CAPACITY;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionValue, IntValue, PointerValue};
use middle::mir::{Region, Type, TypeId, Value};

impl<'ctx, 'a> Body<'ctx, 'a> {
    /// Empty if nothing is known.
    pub(super) fn regions(&self, access: Value) -> &'a [Region] {
        self.unit.program.regions.get(&(self.id, access)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn load(
        &self,
        address: PointerValue<'ctx>,
        ty: TypeId,
        regions: &[Region],
    ) -> Emit<Scalars<'ctx>> {
        let context = self.unit.context;
        let scalars = self.unit.layouts.scalars(ty);
        let loads = scalars.iter().map(|scalar| {
            let region = regions.get(scalar.slot);
            if scalar.ty != context.bool_type().into() {
                return self.load_scalar(address, scalar.offset, scalar.ty, region);
            }
            let byte = self.load_scalar(address, scalar.offset, context.i8_type().into(), region)?;
            let range = [0, 2].map(|bound| context.i8_type().const_int(bound, false).into());
            if let Some(load) = byte.as_instruction_value() {
                load.set_metadata(context.metadata_node(&range), context.get_kind_id("range"))?;
            }
            Ok(self.builder.build_int_truncate(byte.into_int_value(), context.bool_type(), "")?.into())
        });
        loads.collect()
    }

    pub(super) fn store(
        &self,
        address: PointerValue<'ctx>,
        ty: TypeId,
        value: &[BasicValueEnum<'ctx>],
        regions: &[Region],
    ) -> Emit {
        let (context, types) = (self.unit.context, &self.unit.program.types);
        for (place, &scalar) in self.unit.layouts.scalars(ty).iter().zip(value) {
            let scalar = match scalar {
                BasicValueEnum::IntValue(truth) if truth.get_type() == context.bool_type() => {
                    self.builder.build_int_z_extend(truth, context.i8_type(), "")?.into()
                }
                _ => scalar,
            };
            self.store_scalar(address, place.offset, scalar, regions.get(place.slot))?;
        }
        for (slot, (offset, ty)) in types.slots(ty).into_iter().enumerate() {
            if ty == TypeId::STRING || matches!(types[ty], Type::RowName { text: true, .. }) {
                self.store_scalar(address, offset + CAPACITY, self.unit.word(0).into(), regions.get(slot))?;
            }
        }
        Ok(())
    }

    pub(super) fn load_scalar(
        &self,
        base: PointerValue<'ctx>,
        offset: u64,
        ty: BasicTypeEnum<'ctx>,
        region: Option<&Region>,
    ) -> Emit<BasicValueEnum<'ctx>> {
        let loaded = self.builder.build_load(ty, self.offset(base, offset, true)?, "")?;
        self.tag(loaded.as_instruction_value(), region)?;
        Ok(loaded)
    }

    pub(super) fn store_scalar(
        &self,
        base: PointerValue<'ctx>,
        offset: u64,
        scalar: BasicValueEnum<'ctx>,
        region: Option<&Region>,
    ) -> Emit {
        self.tag(Some(self.builder.build_store(self.offset(base, offset, true)?, scalar)?), region)
    }

    /// Says that the instruction touches nothing outside the region.
    pub(super) fn tag(&self, access: Option<InstructionValue<'ctx>>, region: Option<&Region>) -> Emit {
        if let (Some(access), Some(&region)) = (access, region) {
            access.set_metadata(self.unit.tag(region), self.unit.context.get_kind_id("tbaa"))?;
        }
        Ok(())
    }

    pub(super) fn offset(
        &self,
        base: PointerValue<'ctx>,
        bytes: u64,
        inside: bool,
    ) -> Emit<PointerValue<'ctx>> {
        if bytes == 0 { Ok(base) } else { self.index(base, 1, self.unit.word(bytes as i64), inside) }
    }

    /// `base + index * bytes`. `inside` promises that it stays in the object.
    pub(super) fn index(
        &self,
        base: PointerValue<'ctx>,
        bytes: u32,
        index: IntValue<'ctx>,
        inside: bool,
    ) -> Emit<PointerValue<'ctx>> {
        let byte = self.unit.context.i8_type();
        let element: BasicTypeEnum = if bytes == 1 { byte.into() } else { byte.array_type(bytes).into() };
        // SAFETY: a single index suits a pointer to any type.
        Ok(unsafe {
            match inside {
                true => self.builder.build_in_bounds_gep(element, base, &[index], "")?,
                false => self.builder.build_gep(element, base, &[index], "")?,
            }
        })
    }

    /// Storage in the activation.
    pub(super) fn alloca(&self, ty: BasicTypeEnum<'ctx>) -> Emit<PointerValue<'ctx>> {
        Ok(self.prologue.build_alloca(ty, "")?)
    }

    /// Storage that lasts for one call, where it is the `nth` of its type.
    pub(super) fn temporary(&mut self, ty: TypeId, nth: usize) -> Emit<PointerValue<'ctx>> {
        if !self.temporaries.contains_key(&(ty, nth)) {
            self.temporaries.insert((ty, nth), self.alloca(self.unit.layouts.stored(ty))?);
        }
        Ok(self.temporaries[&(ty, nth)])
    }
}
