//! Open code for the allocation of small objects.
//!
//! While LLVM optimizes, `a68.new` is only declared, as an allocator: its result aliases nothing, reads as zero,
//! and vanishes if it is not used. Only then is its body put in place of each call.

use crate::Emit;
use crate::machine::Machine;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};

/// The free lists hold objects of up to this size, in steps of `GRANULE`.
pub const LARGEST: u64 = 256;
pub const GRANULE: u64 = 16;
pub const NEW: &str = "a68.new";

pub fn open_code<'ctx>(context: &'ctx Context, machine: &Machine, module: &Module<'ctx>) -> Emit {
    machine.run(module, "strip-dead-prototypes")?;
    if module.get_function(NEW).is_none() {
        return Ok(());
    }
    module.link_in_module(machine.parse(context, include_str!("allocation.ll"))?)?;
    if let Some(new) = module.get_function(NEW) {
        new.set_linkage(Linkage::Internal);
    }
    if machine.level > 0 { machine.run(module, "always-inline") } else { Ok(()) }
}
