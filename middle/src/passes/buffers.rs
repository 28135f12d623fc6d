//! Gives a local string variable some room in its activation, so that short strings are built without the heap.
//!
//! Each such variable gets a buffer, and keeps it if no string that is made in it can last too long.

use crate::analysis::escape::Escapes;
use crate::analysis::loops::Loops;
use crate::analysis::points_to::PointsTo;
use crate::mir::{Constant, Dominators, Function, Op, Placement, Program, TypeId, Value};
use rustc_hash::FxHashSet;

const BYTES: i128 = 64;
const MOST_BUFFERS: usize = 8;

pub fn run(program: &mut Program) {
    let offered: Vec<_> = program
        .functions
        .iter_mut()
        .map(|(id, function)| (id, offer(function)))
        .filter(|(_, offers)| !offers.is_empty())
        .collect();
    if offered.is_empty() {
        return;
    }
    let points_to = PointsTo::new(program);
    let escapes = Escapes::new(program, &points_to);
    for (id, offers) in offered {
        let function = &mut program.functions[id];
        let dominators = Dominators::new(function);
        let confined =
            escapes.confined(&points_to, id, function, &dominators, &Loops::new(function, &dominators));
        let refused =
            offers.into_iter().filter(|offer| confined.iter().all(|&(_, generator)| generator != offer[0]));
        let refused: FxHashSet<Value> = refused.flatten().collect();
        function
            .blocks
            .values_mut()
            .for_each(|data| data.instructions.retain(|value| !refused.contains(value)));
    }
}

/// Each new buffer, with the instruction that hands it to its variable.
fn offer(function: &mut Function) -> Vec<[Value; 2]> {
    let extended = function.instructions().filter_map(|(_, value)| {
        if let Op::Append { variable, .. } = *function.op(value) { Some(variable) } else { None }
    });
    let extended: FxHashSet<Value> = extended.collect();
    let is_candidate = |value: Value| {
        extended.contains(&value) && matches!(function.op(value), Op::Generate { ty: TypeId::STRING, .. })
    };
    let variables: Vec<_> =
        function.instructions().filter(|&(_, value)| is_candidate(value)).take(MOST_BUFFERS).collect();
    let mut offers = Vec::new();
    for (block, variable) in variables {
        let instructions = &function.blocks[block].instructions;
        let mut mentions = instructions.iter().enumerate().filter(|&(_, &value)| {
            let mut mentioned = value == variable;
            function.op(value).for_each_operand(|operand| mentioned |= operand == variable);
            mentioned
        });
        let Some((empty, _)) =
            mentions.by_ref().take_while(|&(_, &value)| value == variable || empties(function, value)).last()
        else {
            continue;
        };
        let (site, count) =
            (function.values[variable].site, function.add_constant(Constant::Int(BYTES), TypeId::I64));
        let buffer = function.add(
            Op::GenerateRow { element: TypeId::I8, count, zeroed: false, placement: Placement::Stack },
            TypeId::POINTER,
            site,
        );
        let reserve = function.add(Op::Reserve { variable, buffer, count }, TypeId::VOID, site);
        function.blocks[block].instructions.splice(empty + 1..empty + 1, [buffer, reserve]);
        offers.push([buffer, reserve]);
    }
    offers
}

fn empties(function: &Function, instruction: Value) -> bool {
    let Op::Store { value, .. } = *function.op(instruction) else { return false };
    function.ty(value) == TypeId::STRING
        && match function.op(value) {
            Op::Constant(Constant::Row { uppers, .. }) => uppers[0] == 0,
            other => *other == Op::Constant(Constant::Zero),
        }
}
