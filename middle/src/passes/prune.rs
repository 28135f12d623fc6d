//! Drops the functions that nothing uses, such as one that has been inlined everywhere, and numbers the rest afresh.
//!
//! Why it is right: a function can run only if it is exported, is the particular program, or is mentioned in a global or in
//! a function that can run.

use crate::analysis::Analyses;
use crate::analysis::references::{mentions, reachable, roots};
use crate::mir::{Callee, Constant, FunctionId, Op, Program};
use cranelift_entity::SecondaryMap;

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    drop_unused(program)
}

/// Whether there were any.
pub fn drop_unused(program: &mut Program) -> bool {
    let used = reachable(&mentions(program), roots(program));
    if program.functions.keys().all(|id| used[id]) {
        return false;
    }
    let mut numbers = SecondaryMap::<FunctionId, Option<FunctionId>>::new();
    for (old, function) in std::mem::take(&mut program.functions).into_iter().filter(|(id, _)| used[*id]) {
        numbers[old] = Some(program.functions.push(function));
    }
    // A function without a number is mentioned only by values that stand in no block.
    let renumber = |id: &mut FunctionId| *id = numbers[*id].unwrap_or(*id);
    program.entry.iter_mut().for_each(renumber);
    for initial in program.globals.values_mut().filter_map(|global| global.initial.as_mut()) {
        in_constant(initial, &renumber);
    }
    for data in program.functions.values_mut().flat_map(|function| function.values.values_mut()) {
        match &mut data.op {
            Op::Constant(constant) => in_constant(constant, &renumber),
            Op::Routine { code: id, .. }
            | Op::Freeze { copy: id, .. }
            | Op::Own { copy: id, .. }
            | Op::Call { callee: Callee::Function(id), .. } => renumber(id),
            _ => {}
        }
    }
    true
}

fn in_constant(constant: &mut Constant, renumber: &impl Fn(&mut FunctionId)) {
    match constant {
        Constant::Function(id) => renumber(id),
        Constant::Aggregate(parts) => parts.iter_mut().for_each(|part| in_constant(part, renumber)),
        _ => {}
    }
}
