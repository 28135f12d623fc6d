//! Carries what one turn of a loop stores into the next turn, which would load it again.
//!
//! In `a[i] := a[i - 1] + b[i]`, each turn otherwise waits for the store before it. LLVM mends that only in loops
//! with one exit, and every check of an overflow is another.

use super::simplify::{self, is_repeatable};
use super::version::Polynomial;
use crate::analysis::loops::Loops;
use crate::analysis::points_to::PointsTo;
use crate::analysis::writes::Writes;
use crate::mir::{
    BinaryOp, Block, Dominators, Function, FunctionId, Op, Program, Substitution, Terminator, Value,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

struct Carry {
    head: Block,
    /// The one jump into the loop, and the one back to its head.
    entrance: Block,
    latch: Block,
    load: Value,
    stored: Value,
}

pub fn run(program: &mut Program) {
    let points_to = PointsTo::new(program);
    let writes = Writes::new(program, &points_to);
    let found: Vec<_> = program
        .functions
        .iter()
        .map(|(id, function)| (id, find(&points_to, &writes, id, function)))
        .collect();
    for (id, carries) in found.into_iter().filter(|(_, carries)| !carries.is_empty()) {
        program.edit(id, |program, function| {
            let mut substitution = Substitution::default();
            carries.iter().for_each(|carry| apply(function, carry, &mut substitution));
            substitution.apply(function);
            simplify::function(&program.types, function);
        });
    }
}

fn find(points_to: &PointsTo, writes: &Writes, id: FunctionId, function: &Function) -> Vec<Carry> {
    let dominators = Dominators::new(function);
    let loops = Loops::new(function, &dominators);
    let outer: FxHashSet<Block> = loops.heads.iter().filter_map(|&head| loops.parent(head)).collect();
    let mut bodies = SecondaryMap::<Block, Vec<(Block, Value)>>::new();
    for (block, value) in function.instructions() {
        loops.innermost(block).into_iter().for_each(|head| bodies[head].push((block, value)));
    }
    let mut carries = Vec::new();
    for &head in loops.heads.iter().filter(|&head| !outer.contains(head) && bodies[*head].len() < 200) {
        let [entrance, latch] = dominators.predecessors[head][..] else { continue };
        let (body, parameters) = (&bodies[head], &function.blocks[head].parameters);
        let written: Vec<_> = body.iter().map(|&(_, value)| writes.of(id, value)).collect();
        let mut changing: FxHashSet<Value> =
            body.iter().map(|place| place.1).chain(parameters.iter().copied()).collect();
        // Up to the first check or call, the first turn is sure to load what can be loaded before the loop.
        let sure = body.iter().take_while(|&&(block, value)| {
            block == head && !matches!(function.op(value), Op::Check(_) | Op::Call { .. })
        });
        for (place, &(_, value)) in sure.enumerate() {
            let mut fixed = true;
            function.op(value).for_each_operand(|operand| fixed &= !changing.contains(&operand));
            let Op::Load(address) = *function.op(value) else {
                if fixed && is_repeatable(function.op(value)) {
                    changing.remove(&value);
                }
                continue;
            };
            let affecting = writes.affecting(points_to.node(id, address), function.ty(value));
            match (0..body.len()).filter(|&writer| written[writer].meets(&affecting)).collect::<Vec<_>>()[..]
            {
                [] if fixed => _ = changing.remove(&value),
                [writer] if writer > place && dominators.dominates(body[writer].0, latch) => {
                    if let Op::Store { address: target, value: stored, .. } = *function.op(body[writer].1)
                        && function.ty(stored) == function.ty(value)
                        && is_next(function, &changing, (head, latch), address, target).is_some()
                    {
                        carries.push(Carry { head, entrance, latch, load: value, stored });
                    }
                }
                _ => {}
            }
        }
    }
    carries
}

/// Whether `loaded` is, in the next turn, what `stored` is in this one.
fn is_next(
    function: &Function,
    changing: &FxHashSet<Value>,
    (head, latch): (Block, Block),
    loaded: Value,
    stored: Value,
) -> Option<()> {
    let (&Op::Step { base, index, stride }, &Op::Step { base: same, index: target, stride: step }) =
        (function.op(loaded), function.op(stored))
    else {
        return None;
    };
    let index = polynomial(function, changing, index, 0)?;
    let [counter] = index.variables().filter(|variable| changing.contains(variable)).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let position = function.blocks[head].parameters.iter().position(|&parameter| parameter == counter)?;
    let next = polynomial(function, changing, function.blocks[latch].terminator.operands()[position], 0)?;
    let (slope, rest) = index.split(counter)?;
    let follows = rest.plus(1, &slope.times(&next)?)? == polynomial(function, changing, target, 0)?;
    (follows && (base, stride) == (same, step) && !changing.contains(&base) && !changing.contains(&stride))
        .then_some(())
}

fn polynomial(
    function: &Function,
    changing: &FxHashSet<Value>,
    value: Value,
    depth: usize,
) -> Option<Polynomial> {
    let part = |part| polynomial(function, changing, part, depth + 1);
    match (function.integer(value), function.op(value)) {
        (Some(number), _) => Some(Polynomial::constant(number)),
        _ if depth > 6 => None,
        _ if !changing.contains(&value) => Some(Polynomial::variable(value)),
        (_, &Op::Binary(op @ (BinaryOp::Add(_) | BinaryOp::Subtract(_) | BinaryOp::Multiply(_)), a, b)) => {
            part(a)?.combine(op, &part(b)?)
        }
        _ => Some(Polynomial::variable(value)),
    }
}

fn apply(
    function: &mut Function,
    &Carry { head, entrance, latch, load, stored }: &Carry,
    substitution: &mut Substitution,
) {
    let first = function.blocks[entrance].terminator.operands().iter().copied();
    let mut copies: FxHashMap<Value, Value> =
        function.blocks[head].parameters.iter().copied().zip(first).collect();
    let inside: FxHashSet<Value> = function.blocks[head].instructions.iter().copied().collect();
    let initial = function.recompute(load, entrance, &inside, &mut copies);
    let parameter = function.add(Op::Parameter, function.ty(load), function.values[load].site);
    function.blocks[head].parameters.push(parameter);
    for (from, argument) in [(entrance, initial), (latch, stored)] {
        if let Terminator::Jump(_, arguments) = &mut function.blocks[from].terminator {
            arguments.push(argument);
        }
    }
    substitution.replace(load, parameter);
}
