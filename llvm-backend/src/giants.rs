//! Spares LLVM the functions that are too large for it.
//!
//! Its optimizer and its register allocator take more than linear time on straight code, and so would take
//! minutes on a formula of 20,000 terms. Such a function keeps only what the passes over MIR have done.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::basic_block::BasicBlock;
use inkwell::module::Module;
use inkwell::values::FunctionValue;

/// The most instructions in a function that is optimized, and in one of its blocks.
const LARGEST_FUNCTION: usize = 150_000;
const LARGEST_BLOCK: usize = 20_000;
/// The most parts of one choice clause.
const WIDEST_JOIN: usize = 5_000;

/// Keeps the optimizer off each giant, and says whether there is one.
pub fn exempt(module: &Module) -> bool {
    let giants: Vec<_> = module.get_functions().filter(|&function| is_giant(function)).collect();
    for giant in &giants {
        for name in ["noinline", "optnone"] {
            let attribute =
                module.get_context().create_enum_attribute(Attribute::get_named_enum_kind_id(name), 0);
            giant.add_attribute(AttributeLoc::Function, attribute);
        }
    }
    !giants.is_empty()
}

fn is_giant(function: FunctionValue) -> bool {
    let sizes: Vec<_> =
        function.get_basic_block_iter().map(|block| block.get_instructions().count()).collect();
    let is_wide = |block: BasicBlock| {
        std::iter::successors(block.get_first_use(), |branch| branch.get_next_use()).count() > WIDEST_JOIN
    };
    sizes.iter().sum::<usize>() > LARGEST_FUNCTION
        || sizes.iter().any(|&size| size > LARGEST_BLOCK)
        || function.get_basic_block_iter().any(is_wide)
}
