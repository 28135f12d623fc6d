//! The holds that keep storage alive for foreign code: see the pass `holds`.

use super::{Body, Scalars};
use crate::Emit;
use cranelift_entity::EntityRef;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::builder::Builder;
use inkwell::values::PointerValue;
use middle::mir::Region;

/// No storage of the program's is in it.
const HOLDS_REGION: usize = u32::MAX as usize - 1;

impl<'ctx> Body<'ctx, '_> {
    /// Puts each pointer in a word of the activation. LLVM takes every unknown call to read that word, so it
    /// neither drops the store nor gives up the activation for a tail call. What `lasts` beyond the function
    /// must stay in storage even if no such call follows here.
    pub(super) fn hold(&self, scalars: Scalars<'ctx>, lasts: bool) -> Emit {
        for pointer in scalars.into_iter().filter(|scalar| scalar.is_pointer_value()) {
            if lasts {
                self.give_away(&self.builder, pointer.into_pointer_value())?;
            }
            let word = self.alloca(self.unit.layouts.pointer.into())?;
            self.give_away(&self.prologue, word)?;
            self.tag(Some(self.builder.build_store(word, pointer)?), Some(&Region::new(HOLDS_REGION)))?;
        }
        Ok(())
    }

    /// Hands the address to an empty instruction that LLVM cannot see through.
    pub(super) fn give_away(&self, builder: &Builder<'ctx>, address: PointerValue<'ctx>) -> Emit {
        let context = self.unit.context;
        let ty = context.void_type().fn_type(&[self.unit.layouts.pointer.into()], false);
        let nothing = context.create_inline_asm(ty, String::new(), "r".into(), true, false, None, false);
        let call = builder.build_indirect_call(ty, nothing, &[address.into()], "")?;
        let nounwind = context.create_enum_attribute(Attribute::get_named_enum_kind_id("nounwind"), 0);
        call.add_attribute(AttributeLoc::Function, nounwind);
        Ok(())
    }
}
