//! Drops the instructions and parameters on which no effect depends.

use super::{flow, is_repeatable, may_overflow};
use crate::mir::{Block, Function, Op, Terminator, Types, Value};
use cranelift_entity::{EntitySet, SecondaryMap};

pub fn sweep(types: &Types, function: &mut Function) {
    let order = function.reverse_postorder();
    let mut sources = SecondaryMap::<Block, Vec<Block>>::new();
    let mut places = SecondaryMap::<Value, Option<(Block, usize)>>::new();
    let mut waiting = function.parameters().to_vec();
    for &block in &order {
        let data = &function.blocks[block];
        data.parameters
            .iter()
            .enumerate()
            .for_each(|(index, &parameter)| places[parameter] = Some((block, index)));
        waiting.extend(data.instructions.iter().filter(|&&value| has_effect(types, function, value)));
        waiting.extend(
            data.counted
                .iter()
                .flat_map(|counted| [data.parameters[0], counted.from, counted.by, counted.to]),
        );
        match &data.terminator {
            Terminator::Jump(target, _) => sources[*target].push(block),
            other => waiting.extend(other.operands()),
        }
    }
    let mut live = EntitySet::new();
    while let Some(value) = waiting.pop() {
        if live.insert(value) {
            function.op(value).for_each_operand(|operand| waiting.push(operand));
            if let Some((block, index)) = places[value] {
                waiting.extend(
                    sources[block].iter().map(|&from| function.blocks[from].terminator.operands()[index]),
                );
            }
        }
    }
    for block in order {
        function.blocks[block].instructions.retain(|&value| live.contains(value));
        let kept: Vec<bool> =
            function.blocks[block].parameters.iter().map(|&parameter| live.contains(parameter)).collect();
        if kept.contains(&false) {
            flow::keep_parameters(function, block, &sources[block], &kept);
        }
    }
}

fn has_effect(types: &Types, function: &Function, value: Value) -> bool {
    match function.op(value) {
        Op::Check(_) => true,
        Op::Site
        | Op::Freeze { .. }
        | Op::Own { .. }
        | Op::Generate { .. }
        | Op::GenerateRow { .. }
        | Op::Load(_) => false,
        op => !is_repeatable(op) || may_overflow(types, op, function.ty(value)),
    }
}
