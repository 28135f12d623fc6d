//! Lets a loop of checked sums be vectorized, if it does not read what it writes.
//!
//! For `FOR i TO n DO s +:= a[i] OD`, a copy of the loop adds without checks, and gathers the bits of the operands. If those
//! show that all were small, nothing has overflowed. Otherwise the original runs from the start, and fails or not as it
//! would have.
//!
//! Why it is right: each total is added to once a turn and used for nothing else, so it is bounded by its first value and
//! the number of turns. `early` sees to it that no address, and no proof, rests on a sum that may have wrapped. The second
//! run writes all that the first did, or ends the program, and reads nothing of it.

use super::Twins;
use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::analysis::writes::Footprint;
use crate::mir::{
    BinaryOp, Block, Comparison, Constant, Copier, Dominators, Function, FunctionId, Op, Overflow, Program,
    Site, Terminator, Type, TypeId, Value,
};
use crate::passes::simplify::{is_repeatable, may_overflow};
use crate::passes::{early, promote};
use rustc_hash::FxHashSet;

/// Fewer turns gain nothing, and more would put an early overflow off for too long.
const TURNS: std::ops::Range<i128> = 24..1 << 31;
const LARGEST: usize = 40;
/// The sum or the difference of two integers that are smaller than this fits.
const SMALL: i128 = 1 << 62;

struct Candidate {
    entrance: Block,
    head: Block,
    latch: Block,
    /// The position of the counter among the head's parameters, and its last value.
    counter: usize,
    to: Value,
    /// The values that may be wrong if a sum wraps.
    doubtful: FxHashSet<Value>,
}

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let mut found = Vec::new();
    for (id, function) in program.functions.iter() {
        let dominators = Dominators::new(function);
        let heads = Loops::new(function, &dominators).heads;
        let examine = |head| examine(program, analyses, id, head, &dominators);
        found.push((id, heads.into_iter().filter_map(examine).collect::<Vec<_>>()));
    }
    found.retain(|(_, candidates)| !candidates.is_empty());
    for &(id, ref candidates) in &found {
        program.edit(id, |program, function| {
            let (original, mut twins) = (function.clone(), Twins::default());
            candidates.iter().for_each(|candidate| copy(function, &original, candidate, &mut twins));
            twins.reconcile(function);
            promote::tidy(&program.types, function);
        });
    }
    !found.is_empty()
}

fn examine(
    program: &Program,
    analyses: &Analyses,
    id: FunctionId,
    head: Block,
    dominators: &Dominators,
) -> Option<Candidate> {
    let (function, types) = (&program.functions[id], &program.types);
    let (&[entrance, latch], data) = (&dominators.predecessors[head][..], &function.blocks[head]) else {
        return None;
    };
    let Terminator::Branch { condition, then, .. } = data.terminator else { return None };
    let Op::Compare(Comparison::Less, counter, to) = *function.op(condition) else { return None };
    let position = data.parameters.iter().position(|&parameter| parameter == counter)?;
    let (body, passed) = (&data.instructions, function.blocks[latch].terminator.operands());
    let steps = matches!(*function.op(*passed.get(position)?), Op::Binary(BinaryOp::Add(_), a, b) if a == counter && function.integer(b) == Some(1));
    let fixed = !body.contains(&to) && !data.parameters.contains(&to);
    if then != latch
        || dominators.predecessors[latch] != [head]
        || function.blocks[latch].instructions != [passed[position]]
        || !steps
        || function.ty(counter) != TypeId::I64
        || !fixed
        || body.len() > LARGEST
        || !body.iter().any(|&value| may_overflow(types, function.op(value), function.ty(value)))
        || body.iter().any(|&value| matches!(function.op(value), Op::Check(_) | Op::Call { .. }))
    {
        return None;
    }

    let (points_to, writes) = (analyses.points_to(program), analyses.writes(program));
    let mut written = Footprint::default();
    body.iter().for_each(|&value| written |= writes.of(id, value));
    let (mut doubtful, mut uses) = (FxHashSet::default(), Vec::new());
    for &value in body {
        let (op, ty) = (function.op(value), function.ty(value));
        let mut depends = false;
        op.for_each_operand(|operand| {
            depends |= doubtful.contains(&operand);
            uses.push(operand);
        });
        let suits = match *op {
            Op::Binary(BinaryOp::Add(_) | BinaryOp::Subtract(_), ..) => {
                ty == TypeId::I64 || !may_overflow(types, op, ty)
            }
            Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, ..) => true,
            Op::Binary(BinaryOp::ShiftLeft | BinaryOp::ShiftRight, _, places) => {
                function.integer(places).is_some()
            }
            Op::Binary(BinaryOp::Multiply(_), ..) => !depends && !may_overflow(types, op, ty),
            Op::Step { index, stride, .. } => {
                !depends && (index != counter || function.integer(stride) == Some(8))
            }
            Op::Load(address) => {
                !depends && !writes.affecting(points_to.node(id, address), ty).meets(&written)
            }
            Op::Store { .. } | Op::Proved(_) => true,
            Op::Binary(..) => false,
            _ => !depends && is_repeatable(op),
        };
        if !suits {
            return None;
        }
        // An element that is used as a subscript would keep the loop from being vectorized, so it counts too.
        if depends
            || may_overflow(types, op, ty)
            || matches!(*op, Op::Load(address) if matches!(function.op(address), Op::Step { .. }))
        {
            doubtful.insert(value);
        }
    }
    let is_total = |(&total, &next): (&Value, &Value)| {
        let is_term = |value| value == counter || !data.parameters.contains(&value);
        let added = match *function.op(next) {
            Op::Binary(BinaryOp::Add(Overflow::Fails), a, b) => {
                a == total && is_term(b) || b == total && is_term(a)
            }
            Op::Binary(BinaryOp::Subtract(Overflow::Fails), a, b) => a == total && is_term(b),
            _ => false,
        };
        let once = uses.iter().filter(|&&used| used == total).count() == 1 && !uses.contains(&next);
        total == counter
            || added && once && body.contains(&next) && matches!(types[function.ty(total)], Type::Int(64))
    };
    let safe = early::may_put_off(types, function, body, &doubtful);
    (safe && data.parameters.iter().zip(passed).all(is_total)).then_some(Candidate {
        entrance,
        head,
        latch,
        counter: position,
        to,
        doubtful,
    })
}

struct Emitter<'a> {
    function: &'a mut Function,
    block: Block,
    site: Site,
}

impl Emitter<'_> {
    fn int(&mut self, number: i128) -> Value {
        self.function.add_constant(Constant::Int(number), TypeId::I64)
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.function.append(self.block, Op::Binary(op, a, b), self.function.ty(a), self.site)
    }

    fn below(&mut self, a: Value, b: Value) -> Value {
        self.function.append(self.block, Op::Compare(Comparison::Below, a, b), TypeId::BOOL, self.site)
    }

    /// The gathered bits stay below `2 * limit` only while every value is smaller than `limit`.
    fn gather(&mut self, bits: Value, value: Value, limit: Value) -> Value {
        let raised = self.binary(BinaryOp::Add(Overflow::Wraps), value, limit);
        self.binary(BinaryOp::Or, bits, raised)
    }
}

fn copy(function: &mut Function, original: &Function, candidate: &Candidate, twins: &mut Twins) {
    let &Candidate { entrance, head, latch, counter, to, ref doubtful } = candidate;
    let (data, first) = (&original.blocks[head], original.blocks[entrance].terminator.operands());
    let Terminator::Branch { otherwise: exit, .. } = data.terminator else { return };
    let mut copier = Copier::default();
    copier.copy(original, &[head, latch], function);
    let slow = function.add_block(head, Terminator::Jump(head, first.to_vec()));
    let [start, verdict] = [(); 2].map(|()| function.add_block(head, Terminator::Unreachable));
    let mut out = Emitter { function, block: entrance, site: original.values[data.parameters[counter]].site };

    let span = out.binary(BinaryOp::Subtract(Overflow::Wraps), to, first[counter]);
    let [zero, one, fewest, most, small, room] =
        [0, 1, TURNS.start, TURNS.end, SMALL, SMALL / 2].map(|number| out.int(number));
    let beyond = out.binary(BinaryOp::Subtract(Overflow::Wraps), span, fewest);
    let condition = out.below(beyond, most);
    out.function.blocks[entrance].terminator = Terminator::Branch { condition, then: start, otherwise: slow };

    // One word gathers the operands of single sums and the first values of totals, and another the terms of totals.
    out.block = start;
    let turns = out.binary(BinaryOp::Add(Overflow::Wraps), span, one);
    let share = Op::Binary(BinaryOp::DivideUnsigned, room, turns);
    let limits = [small, out.function.append_resting(start, share, TypeId::I64, out.site)];
    let totals = first.iter().enumerate().filter(|&(index, _)| index != counter);
    let initial = totals.fold(zero, |bits, (_, &total)| out.gather(bits, total, small));
    let fast = copier.blocks[&head];
    out.function.blocks[start].terminator = Terminator::Jump(fast, [first, &[initial, zero]].concat());

    out.block = fast;
    let mut bits = [(); 2].map(|()| out.function.add(Op::Parameter, TypeId::I64, out.site));
    out.function.blocks[fast].parameters.extend(bits);
    let is_total = |value| {
        data.parameters.iter().position(|&parameter| parameter == value).is_some_and(|index| index != counter)
    };
    for &value in data.instructions.iter().filter(|value| doubtful.contains(value)) {
        if let Op::Binary(BinaryOp::Add(Overflow::Fails) | BinaryOp::Subtract(Overflow::Fails), a, b) =
            *original.op(value)
            && original.ty(value) == TypeId::I64
        {
            let word = usize::from(is_total(a) || is_total(b));
            for operand in [a, b].into_iter().filter(|&operand| !is_total(operand)) {
                bits[word] = out.gather(
                    bits[word],
                    copier.values.get(&operand).copied().unwrap_or(operand),
                    limits[word],
                );
            }
        }
        out.function.values[copier.values[&value]].op.set_overflow(Overflow::Wraps);
    }
    if let Terminator::Jump(_, passed) = &mut out.function.blocks[copier.blocks[&latch]].terminator {
        passed.extend(bits);
    }
    *out.function.blocks[fast].terminator.targets_mut()[1] = verdict;

    out.block = verdict;
    let [a, b] = [0, 1].map(|word| {
        let bound = out.binary(BinaryOp::Add(Overflow::Wraps), limits[word], limits[word]);
        out.below(bits[word], bound)
    });
    let condition = out.binary(BinaryOp::And, a, b);
    function.blocks[verdict].terminator = Terminator::Branch { condition, then: exit, otherwise: slow };
    twins.add(original, &[head, latch], &copier);
}
