//! Carries what one turn of a loop stores into the next turn, which would load it again.
//!
//! In `a[i] := a[i - 1] + b[i]`, each turn otherwise waits for the store before it. LLVM mends that only in loops
//! with one exit, and every check of an overflow is another.
//!
//! Why it is right: the store is the only write in the loop that can reach the load, every turn makes it, and its address
//! is the load's of the next turn. The first turn's load is made before the loop, if `early` allows that with no test. The load
//! stands in the head, so its address uses no parameter of a later block.

use super::early::{Early, Prologue};
use super::simplify::{self, is_repeatable};
use super::version::Polynomial;
use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::mir::{
    BinaryOp, Block, Dominators, Function, FunctionId, Op, Program, Substitution, Terminator, Types, Value,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

struct Carry {
    head: Block,
    /// The one jump into the loop, and the one back to its head.
    entrance: Block,
    latch: Block,
    /// Each load, with what is stored for it.
    loads: Vec<(Value, Value)>,
    early: Early,
}

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let mut found: Vec<_> = program.functions.keys().map(|id| (id, find(program, analyses, id))).collect();
    found.retain(|(_, carries)| !carries.is_empty());
    for &(id, ref carries) in &found {
        program.edit(id, |program, function| {
            let mut substitution = Substitution::default();
            carries.iter().for_each(|carry| apply(&mut program.types, function, carry, &mut substitution));
            substitution.apply(function);
            simplify::function(&program.types, function);
        });
    }
    !found.is_empty()
}

fn find(program: &Program, analyses: &Analyses, id: FunctionId) -> Vec<Carry> {
    let function = &program.functions[id];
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
        let stores_element = |&(_, value): &(Block, Value)| matches!(*function.op(value), Op::Store { address, .. } if matches!(function.op(address), Op::Step { .. }));
        if !body.iter().any(stores_element) {
            continue;
        }
        let (points_to, writes) = (analyses.points_to(program), analyses.writes(program));
        let written: Vec<_> = body.iter().map(|&(_, value)| writes.of(id, value)).collect();
        let mut changing: FxHashSet<Value> =
            body.iter().map(|place| place.1).chain(parameters.iter().copied()).collect();
        let (mut early, mut loads) = (Early::new(function, &[head], false), Vec::new());
        parameters.iter().for_each(|&parameter| early.admit_parameter(parameter));
        for (place, &(_, value)) in body.iter().take_while(|place| place.0 == head).enumerate() {
            let mut fixed = true;
            function.op(value).for_each_operand(|operand| fixed &= !changing.contains(&operand));
            let Op::Load(address) = *function.op(value) else {
                early.pass_proof(function, value);
                early.admit(program, function, value);
                if fixed && is_repeatable(function.op(value)) {
                    changing.remove(&value);
                }
                continue;
            };
            let affecting = writes.affecting(points_to.node(id, address), function.ty(value));
            let writers: Vec<_> =
                (0..body.len()).filter(|&writer| written[writer].meets(&affecting)).collect();
            let admitted =
                writers.iter().all(|&writer| writer > place) && early.admit(program, function, value);
            match writers[..] {
                [] if fixed => _ = changing.remove(&value),
                [writer] if admitted && dominators.dominates(body[writer].0, latch) => {
                    if let Op::Store { address: target, value: stored, .. } = *function.op(body[writer].1)
                        && function.ty(stored) == function.ty(value)
                        && is_next(function, &changing, (head, latch), address, target).is_some()
                    {
                        loads.push((value, stored));
                    }
                }
                _ => {}
            }
        }
        if !loads.is_empty() {
            carries.push(Carry { head, entrance, latch, loads, early });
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

fn apply(types: &mut Types, function: &mut Function, carry: &Carry, substitution: &mut Substitution) {
    let &Carry { head, entrance, latch, ref loads, ref early } = carry;
    let first = function.blocks[entrance].terminator.operands().to_vec();
    let mut prologue = Prologue::new(function, early, entrance, &first, None);
    let initial: Vec<Value> = loads.iter().map(|&(load, _)| prologue.value(types, load)).collect();
    for (&(load, stored), initial) in loads.iter().zip(initial) {
        let parameter = function.add(Op::Parameter, function.ty(load), function.values[load].site);
        function.blocks[head].parameters.push(parameter);
        for (from, argument) in [(entrance, initial), (latch, stored)] {
            if let Terminator::Jump(_, arguments) = &mut function.blocks[from].terminator {
                arguments.push(argument);
            }
        }
        substitution.replace(load, parameter);
    }
}
