//! Keeps rows alive for the conservative collector.
//!
//! For `a[i]`, LLVM may keep only `base - 8` in a register, which points outside the row. So a pointer that
//! is indexed after a collection may have happened is also stored in the activation, where the collector finds it.
//! Needs: the optimizer has run, so that the stores do not hinder it.

use crate::Emit;
use inkwell::basic_block::BasicBlock;
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::values::{
    AnyValueEnum, AsValueRef, BasicValue, CallSiteValue, FunctionValue, InstructionOpcode as Opcode,
    InstructionValue, PointerValue,
};
use middle::mir::Program;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many blocks a search for a call visits before it assumes one.
const PATIENCE: usize = 200;

pub fn keep_alive<'ctx>(context: &'ctx Context, module: &Module<'ctx>, program: &Program) -> Emit {
    // Another thread may collect at any time.
    let threads = program.open || program.has_threads();
    let builder = context.create_builder();
    for function in module.get_functions() {
        let Some(entry) = function.get_first_basic_block() else { continue };
        let graph = Graph::new(function);
        for (root, users) in indexed_pointers(function) {
            let home = root.as_instruction().and_then(|definition| definition.get_parent()).unwrap_or(entry);
            if !threads && !graph.collects_between(home, users) {
                continue;
            }
            let (Some(first), Some(place)) = (entry.get_first_instruction(), after(root, entry)) else {
                continue;
            };
            builder.position_before(&first);
            let slot = builder.build_alloca(root.get_type(), "root")?;
            builder.position_before(&place);
            builder.build_store(slot, root)?.set_volatile(true)?;
        }
    }
    Ok(())
}

/// The pointers that may lead into the heap and are indexed, with the blocks that use the addresses.
fn indexed_pointers(function: FunctionValue) -> Vec<(PointerValue, Vec<BasicBlock>)> {
    let mut roots = Vec::new();
    let mut places = FxHashMap::default();
    for instruction in function.get_basic_block_iter().flat_map(|block| block.get_instructions()) {
        let Some(mut root) = indexed(instruction).filter(|_| may_leave(instruction)) else { continue };
        while let Some(inner) = root.as_instruction().and_then(indexed) {
            root = inner;
        }
        if root.is_const() || root.as_instruction().is_some_and(|made| made.get_opcode() == Opcode::Alloca) {
            continue;
        }
        let place = *places.entry(root.as_value_ref()).or_insert_with(|| {
            roots.push((root, Vec::new()));
            roots.len() - 1
        });
        let mut addresses = vec![instruction];
        while let Some(address) = addresses.pop() {
            roots[place].1.extend(address.get_parent());
            let uses = std::iter::successors(address.get_first_use(), |each| each.get_next_use());
            for user in uses.filter_map(|each| as_instruction(each.get_user())) {
                roots[place].1.extend(user.get_parent());
                addresses.extend(indexed(user).filter(|_| !may_leave(user)).map(|_| user));
            }
        }
    }
    roots
}

fn as_instruction(value: AnyValueEnum) -> Option<InstructionValue> {
    match value {
        AnyValueEnum::InstructionValue(instruction) => Some(instruction),
        other => inkwell::values::BasicValueEnum::try_from(other).ok()?.as_instruction_value(),
    }
}

/// The pointer that an address is computed from.
fn indexed(instruction: InstructionValue) -> Option<PointerValue> {
    if instruction.get_opcode() != Opcode::GetElementPtr {
        return None;
    }
    instruction.get_operand(0)?.value()?.try_into().ok()
}

/// Whether an address is more than a field's.
fn may_leave(address: InstructionValue) -> bool {
    (1..address.get_num_operands()).any(|operand| {
        let index = address.get_operand(operand).and_then(|index| index.value());
        let index = index.filter(|index| index.is_int_value()).map(|index| index.into_int_value());
        index.and_then(|index| index.get_sign_extended_constant()).is_none_or(|index| index < 0)
    })
}

/// The first instruction before which the pointer can be stored.
fn after<'ctx>(root: PointerValue<'ctx>, entry: BasicBlock<'ctx>) -> Option<InstructionValue<'ctx>> {
    let start = match root.as_instruction() {
        None => entry.get_first_instruction(),
        // A result that is carried into a join has a phi there, which is a root of its own.
        Some(call) if call.get_opcode() == Opcode::Invoke => {
            call.get_operand(call.get_num_operands() - 3)?.block()?.get_first_instruction()
        }
        Some(definition) => definition.get_next_instruction(),
    };
    std::iter::successors(start, |each| each.get_next_instruction())
        .find(|each| !matches!(each.get_opcode(), Opcode::Phi | Opcode::LandingPad | Opcode::Alloca))
}

struct Graph<'ctx> {
    predecessors: FxHashMap<BasicBlock<'ctx>, Vec<BasicBlock<'ctx>>>,
    collecting: FxHashSet<BasicBlock<'ctx>>,
}

impl<'ctx> Graph<'ctx> {
    fn new(function: FunctionValue<'ctx>) -> Self {
        let mut graph = Self { predecessors: FxHashMap::default(), collecting: FxHashSet::default() };
        for block in function.get_basic_block_iter() {
            for target in block.get_terminator().iter().flat_map(|end| end.get_operands()) {
                if let Some(target) = target.and_then(|target| target.block()) {
                    graph.predecessors.entry(target).or_default().push(block);
                }
            }
            if block.get_instructions().any(may_collect) {
                graph.collecting.insert(block);
            }
        }
        graph
    }

    fn collects_between(&self, home: BasicBlock<'ctx>, mut waiting: Vec<BasicBlock<'ctx>>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(block) = waiting.pop() {
            if self.collecting.contains(&block) || seen.len() > PATIENCE {
                return true;
            }
            if seen.insert(block) && block != home {
                waiting.extend(self.predecessors.get(&block).into_iter().flatten());
            }
        }
        false
    }
}

fn may_collect(instruction: InstructionValue) -> bool {
    let Ok(call) = CallSiteValue::try_from(instruction) else { return false };
    call.get_called_fn_value().is_none_or(|callee| callee.get_intrinsic_id() == 0)
}
