//! Simpler control flow: known branches, parameters with one value, and blocks that can be joined.

use crate::mir::{Block, BlockData, Function, Substitution, Terminator, Value};
use cranelift_entity::SecondaryMap;

/// Whether that may have made something foldable.
pub fn straighten(function: &mut Function) -> bool {
    let decided = decide_branches(function);
    let order = function.reverse_postorder();
    let mut predecessors = SecondaryMap::<Block, Vec<Block>>::new();
    for &block in &order {
        function.blocks[block].successors().for_each(|next| predecessors[next].push(block));
    }
    for (block, data) in function.blocks.iter_mut() {
        if block != Function::ENTRY && predecessors[block].is_empty() {
            *data = BlockData::default();
        }
    }
    let dropped = drop_parameters(function, &order, &predecessors);
    join_blocks(function, &order, &predecessors);
    decided || dropped
}

fn decide_branches(function: &mut Function) -> bool {
    let mut decided = false;
    for block in function.blocks.keys() {
        let target = match function.blocks[block].terminator {
            Terminator::Branch { condition, then, otherwise } => {
                function.integer(condition).map(|truth| if truth != 0 { then } else { otherwise })
            }
            Terminator::Switch { value, ref cases, otherwise } => function.integer(value).map(|known| {
                cases.iter().find(|case| i128::from(case.0 as i64) == known).map_or(otherwise, |case| case.1)
            }),
            _ => None,
        };
        if let Some(target) = target {
            (function.blocks[block].terminator, decided) = (Terminator::Jump(target, Vec::new()), true);
        }
    }
    decided
}

fn drop_parameters(
    function: &mut Function,
    order: &[Block],
    predecessors: &SecondaryMap<Block, Vec<Block>>,
) -> bool {
    let mut substitution = Substitution::default();
    let mut dropped = false;
    for &block in &order[1..] {
        let mut kept = Vec::new();
        for (index, &parameter) in function.blocks[block].parameters.iter().enumerate() {
            let argument =
                |&from: &Block| substitution.get(function.blocks[from].terminator.operands()[index]);
            let mut others =
                predecessors[block].iter().map(argument).filter(|&argument| argument != parameter);
            let only = others.next().filter(|&first| others.all(|other| other == first));
            only.into_iter().for_each(|only| substitution.replace(parameter, only));
            kept.push(only.is_none());
        }
        if kept.contains(&false) {
            dropped = true;
            keep_parameters(function, block, &predecessors[block], &kept);
        }
    }
    if dropped {
        substitution.apply(function);
    }
    dropped
}

pub fn keep_parameters(function: &mut Function, block: Block, predecessors: &[Block], kept: &[bool]) {
    let filter = |values: &mut Vec<Value>| {
        let mut kept = kept.iter();
        values.retain(|_| kept.next() == Some(&true));
    };
    let data = &mut function.blocks[block];
    filter(&mut data.parameters);
    data.counted = data.counted.filter(|_| kept[0]);
    for &from in predecessors {
        if let Terminator::Jump(_, arguments) = &mut function.blocks[from].terminator {
            filter(arguments);
        }
    }
}

fn join_blocks(function: &mut Function, order: &[Block], predecessors: &SecondaryMap<Block, Vec<Block>>) {
    for &block in order {
        while let Terminator::Jump(next, ref arguments) = function.blocks[block].terminator
            && arguments.is_empty()
            && predecessors[next].len() == 1
            && function.blocks[next].landing == function.blocks[block].landing
        {
            let next = std::mem::take(&mut function.blocks[next]);
            function.blocks[block].instructions.extend(next.instructions);
            function.blocks[block].terminator = next.terminator;
        }
    }
}
