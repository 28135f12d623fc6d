//! United values. A payload is a list of words, into which each member's scalars are packed as they lie in memory.

use super::{Body, Scalars};
use crate::Emit;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, IntValue};
use middle::mir::{TypeId, Value};

impl<'ctx> Body<'ctx, '_> {
    pub(super) fn unite(&self, tag: u64, member: Value, union: TypeId) -> Emit<Scalars<'ctx>> {
        let (layouts, builder) = (&self.unit.layouts, &self.builder);
        let mut payload: Scalars = vec![self.unit.word(0).into(); layouts.scalars(union).len() - 1];
        for (place, scalar) in layouts.scalars(self.ty(member)).iter().zip(self.scalars(member)) {
            let word = place.offset as usize / 8;
            if place.bytes == 8 {
                payload[word] = scalar;
                continue;
            }
            let bits = self.bits(scalar, place.bytes)?;
            let low = builder.build_int_cast_sign_flag(bits, layouts.word, false, "")?;
            let low = builder.build_left_shift(low, self.unit.word(place.offset as i64 % 8 * 8), "")?;
            payload[word] = builder.build_or(payload[word].into_int_value(), low, "")?.into();
            if place.bytes == 16 {
                let high =
                    builder.build_right_shift(bits, bits.get_type().const_int(64, false), false, "")?;
                payload[word + 1] = builder.build_int_truncate(high, layouts.word, "")?.into();
            }
        }
        self.with_payload(self.unit.word(tag as i64).into(), &payload, union)
    }

    pub(super) fn member(&self, union: Value, ty: TypeId) -> Emit<Scalars<'ctx>> {
        let (layouts, builder) = (&self.unit.layouts, &self.builder);
        let payload = &self.scalars(union)[1..];
        let scalars = layouts.scalars(ty);
        let unpack = scalars.iter().map(|place| {
            let word = place.offset as usize / 8;
            if place.bytes == 8 {
                return self.recast(payload[word], place.ty);
            }
            let integer = layouts.integer(place.bytes);
            let shift = self.unit.word(place.offset as i64 % 8 * 8);
            let low = builder.build_right_shift(self.bits(payload[word], 8)?, shift, false, "")?;
            let mut bits = builder.build_int_cast_sign_flag(low, integer, false, "")?;
            if place.bytes == 16 {
                let high = builder.build_int_z_extend(self.bits(payload[word + 1], 8)?, integer, "")?;
                bits = builder.build_or(
                    bits,
                    builder.build_left_shift(high, integer.const_int(64, false), "")?,
                    "",
                )?;
            }
            self.recast(bits.into(), place.ty)
        });
        unpack.collect()
    }

    pub(super) fn reunite(&self, union: Value, ty: TypeId) -> Emit<Scalars<'ctx>> {
        let scalars = self.scalars(union);
        self.with_payload(scalars[0], &scalars[1..], ty)
    }

    fn with_payload(
        &self,
        tag: BasicValueEnum<'ctx>,
        payload: &[BasicValueEnum<'ctx>],
        union: TypeId,
    ) -> Emit<Scalars<'ctx>> {
        let scalars = self.unit.layouts.scalars(union);
        let words = scalars[1..].iter().enumerate().map(|(index, place)| match payload.get(index) {
            Some(&word) => self.recast(word, place.ty),
            None => Ok(place.ty.const_zero()),
        });
        [Ok(tag)].into_iter().chain(words).collect()
    }

    fn bits(&self, scalar: BasicValueEnum<'ctx>, bytes: u64) -> Emit<IntValue<'ctx>> {
        Ok(self.recast(scalar, self.unit.layouts.integer(bytes).into())?.into_int_value())
    }

    /// The same bits as another type that takes the same room.
    fn recast(&self, scalar: BasicValueEnum<'ctx>, ty: BasicTypeEnum<'ctx>) -> Emit<BasicValueEnum<'ctx>> {
        let builder = &self.builder;
        Ok(match (scalar, ty) {
            _ if scalar.get_type() == ty => scalar,
            (BasicValueEnum::PointerValue(pointer), _) => {
                self.recast(builder.build_ptr_to_int(pointer, self.unit.layouts.word, "")?.into(), ty)?
            }
            (_, BasicTypeEnum::PointerType(ty)) => {
                builder.build_int_to_ptr(self.bits(scalar, 8)?, ty, "")?.into()
            }
            (BasicValueEnum::IntValue(bits), BasicTypeEnum::IntType(ty)) => {
                builder.build_int_cast_sign_flag(bits, ty, false, "")?.into()
            }
            _ => builder.build_bit_cast(scalar, ty, "")?,
        })
    }
}
