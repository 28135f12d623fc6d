//! Turns a choice between short computations into straight code, although they may overflow.
//!
//! LLVM keeps the branch in `IF x > 0 THEN count +:= 1 FI`, because the sum is checked. As `count + (x > 0 | 1 | 0)` it
//! has no branch to mispredict.
//!
//! Why it is right: an arm holds only what `early` lets run anywhere, and checked sums. Such a sum gets 0 as its second
//! operand when its arm is not chosen, so it fails in just the same cases, with the same operands.

use super::early::{self, Need};
use super::simplify::{self, may_overflow};
use crate::analysis::Analyses;
use crate::mir::{
    BinaryOp, Block, Constant, Function, Ground, Op, Overflow, Program, Terminator, Type, Value,
};
use cranelift_entity::SecondaryMap;

/// The most instructions in both arms together, and the most values that they yield.
const LONGEST: usize = 4;
const MOST_RESULTS: usize = 2;

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    let mut changed = false;
    program.edit_each(|program, _, function| {
        // An inner choice that has gone may leave an arm short.
        for _ in 0..3 {
            let order = function.reverse_postorder();
            let mut entries = SecondaryMap::<Block, usize>::new();
            order
                .iter()
                .flat_map(|&block| function.blocks[block].successors())
                .for_each(|next| entries[next] += 1);
            if order.iter().filter_map(|&block| flatten(program, function, &entries, block)).count() == 0 {
                break;
            }
            simplify::function(&program.types, function);
            changed = true;
        }
    });
    changed
}

fn flatten(
    program: &Program,
    function: &mut Function,
    entries: &SecondaryMap<Block, usize>,
    block: Block,
) -> Option<()> {
    let types = &program.types;
    let Terminator::Branch { condition, then, otherwise } = function.blocks[block].terminator else {
        return None;
    };
    let arms = [then, otherwise].map(|arm| &function.blocks[arm]);
    let (Terminator::Jump(join, first), Terminator::Jump(same, second)) =
        (&arms[0].terminator, &arms[1].terminator)
    else {
        return None;
    };
    let (join, results): (Block, Vec<(Value, Value)>) =
        (*join, first.iter().copied().zip(second.iter().copied()).collect());
    let mut differing = results.iter().filter(|(a, b)| a != b);
    let instructions = || arms.iter().flat_map(|arm| &arm.instructions).copied();
    let work = || instructions().filter(|&value| !matches!(function.op(value), Op::Proved(_)));
    let short = join == *same
        && entries[then] + entries[otherwise] == 2
        && work().count() <= LONGEST
        && work().all(|value| is_cheap(program, function, value))
        && differing.clone().count() <= MOST_RESULTS
        && differing.all(|&(result, _)| matches!(types[function.ty(result)], Type::Bool | Type::Int(..=64)));
    if !short {
        return None;
    }

    // The sums that add nothing when their arm is not chosen, with what they add to.
    let mut harmless = Vec::new();
    for (arm, chosen) in [(then, true), (otherwise, false)] {
        for value in std::mem::take(&mut function.blocks[arm].instructions) {
            let (ty, site) = (function.ty(value), function.values[value].site);
            match *function.op(value) {
                Op::Binary(op, a, b) if may_overflow(types, function.op(value), ty) => {
                    let zero = function.add_constant(Constant::Int(0), ty);
                    let (then, otherwise) = if chosen { (b, zero) } else { (zero, b) };
                    let b = function.append(block, Op::Select { condition, then, otherwise }, ty, site);
                    function.values[value].op = Op::Binary(op, a, b);
                    harmless.extend((!matches!(op, BinaryOp::Multiply(_))).then_some((value, a)));
                }
                // What it stood for now wraps, but a later proof may have built on it.
                Op::Proved(_) => function.values[value].ground = Some(Ground::Block(block)),
                _ => function.values[value].op.set_overflow(Overflow::Wraps),
            }
            function.blocks[block].instructions.push(value);
        }
    }
    let site = function.values[condition].site;
    let results = results.into_iter().map(|(then, otherwise)| match () {
        _ if then == otherwise || harmless.contains(&(then, otherwise)) => then,
        _ if harmless.contains(&(otherwise, then)) => otherwise,
        _ => function.append(block, Op::Select { condition, then, otherwise }, function.ty(then), site),
    });
    function.blocks[block].terminator = Terminator::Jump(join, results.collect());
    Some(())
}

/// Whether it costs little, and may run where its arm is not chosen.
fn is_cheap(program: &Program, function: &Function, value: Value) -> bool {
    use BinaryOp::*;
    let (op, ty) = (function.op(value), function.ty(value));
    let cheap = match *op {
        Op::Binary(Divide | Remainder | DivideUnsigned | RemainderUnsigned, _, divisor) => {
            function.integer(divisor).is_some_and(|divisor| divisor.count_ones() == 1)
        }
        Op::Binary(..) | Op::Compare(..) | Op::Select { .. } => true,
        _ => false,
    };
    cheap
        && matches!(program.types[ty], Type::Bool | Type::Int(..=64))
        && (may_overflow(&program.types, op, ty)
            || early::need(program, function, value) == Some(Need::Nothing))
}
