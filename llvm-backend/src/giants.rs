//! Spares LLVM the functions that are too large for it.
//!
//! Its optimizer and its register allocator take more than linear time on a large function. The pass `split` cuts
//! most into pieces; one that is left, such as a choice of 6,000 parts, keeps only what the passes over MIR have done.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::basic_block::BasicBlock;
use inkwell::module::Module;
use inkwell::values::{FunctionValue, InstructionOpcode};

/// The most instructions in a function that is optimized, and in one of its blocks.
const LARGEST_FUNCTION: usize = 150_000;
const LARGEST_BLOCK: usize = 20_000;
/// The most parts of one choice clause.
const WIDEST_JOIN: usize = 5_000;
/// The most scalars that a function takes, and that all its jumps carry.
const MOST_PARAMETERS: u32 = 1_000;
const MOST_CARRIED: u32 = 30_000;
/// Past this many, the search for vectors among them takes too long.
const MOST_VECTORIZED: u32 = 5_000;

/// Keeps the optimizer off each giant, and says whether there is one.
pub fn exempt(module: &Module) -> bool {
    let mut has_giant = false;
    for function in module.get_functions() {
        let names: &[&str] = match is_giant(function) {
            true => &["noinline", "optnone"],
            false if carried(function) > MOST_VECTORIZED => &["noimplicitfloat"],
            false => &[],
        };
        has_giant |= names.contains(&"optnone");
        for name in names {
            let attribute =
                module.get_context().create_enum_attribute(Attribute::get_named_enum_kind_id(name), 0);
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }
    has_giant
}

fn is_giant(function: FunctionValue) -> bool {
    let sizes: Vec<_> =
        function.get_basic_block_iter().map(|block| block.get_instructions().count()).collect();
    let is_wide = |block: BasicBlock| {
        std::iter::successors(block.get_first_use(), |branch| branch.get_next_use()).count() > WIDEST_JOIN
    };
    sizes.iter().sum::<usize>() > LARGEST_FUNCTION
        || function.count_params() > MOST_PARAMETERS && !sizes.is_empty()
        || carried(function) > MOST_CARRIED
        || sizes.iter().any(|&size| size > LARGEST_BLOCK)
        || function.get_basic_block_iter().any(is_wide)
}

fn carried(function: FunctionValue) -> u32 {
    let phis = function.get_basic_block_iter().flat_map(|block| {
        block.get_instructions().take_while(|instruction| instruction.get_opcode() == InstructionOpcode::Phi)
    });
    phis.map(|phi| phi.get_num_operands()).sum()
}
