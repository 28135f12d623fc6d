//! Tells the debugger where a function's variables are.

use super::Body;
use crate::Emit;
use inkwell::values::PointerValue;
use middle::mir::{Block, Op, Placement, Value, VariableId};
use rustc_hash::FxHashMap;

impl<'ctx> Body<'ctx, '_> {
    /// A variable that is not always in the same place in the activation gets a slot that points to it.
    pub(super) fn open_variables(&mut self, blocks: &[Block]) -> Emit {
        let (function, unit) = (self.function, self.unit);
        let Some(subprogram) = self.subprogram.filter(|_| !unit.program.variables.is_empty()) else {
            return Ok(());
        };
        let mut moving = FxHashMap::default();
        for &instruction in blocks.iter().flat_map(|&block| &function.blocks[block].instructions) {
            if let Op::Describe { variable, address } = *function.op(instruction) {
                let fixed = matches!(function.op(address), Op::Generate { placement: Placement::Stack, .. });
                moving.entry(variable).and_modify(|moving| *moving = true).or_insert(!fixed);
            }
        }
        self.ranges =
            unit.debug.ranges(subprogram, moving.keys().map(|&variable| &unit.program.variables[variable]));
        let mut moving: Vec<VariableId> =
            moving.into_iter().filter(|variable| variable.1).map(|variable| variable.0).collect();
        moving.sort_unstable();
        for variable in moving {
            let slot = self.alloca(unit.layouts.pointer.into())?;
            self.prologue.build_store(slot, unit.layouts.pointer.const_null())?;
            self.declare(variable, (slot, true));
            self.slots.insert(variable, slot);
        }
        Ok(())
    }

    pub(super) fn describe(&self, variable: VariableId, address: Value) -> Emit {
        match self.slots.get(&variable) {
            Some(&slot) => _ = self.builder.build_store(slot, self.pointer(address))?,
            None => self.declare(variable, (self.pointer(address), false)),
        }
        Ok(())
    }

    fn declare(&self, variable: VariableId, storage: (PointerValue<'ctx>, bool)) {
        if let (Some(subprogram), Some(entry)) = (self.subprogram, self.prologue.get_insert_block()) {
            self.unit.debug.declare(
                &self.unit.program.variables[variable],
                (subprogram, &self.ranges),
                storage,
                entry,
            );
        }
    }
}
