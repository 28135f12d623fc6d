//! Makes a second version of a counted loop, without the checks that a guard before it can settle for all its turns.
//!
//! For `FOR i TO n DO FOR j TO i DO a[i, j] := b[i - j + 1] OD OD`, the guard tests each subscript at its least and its
//! greatest. If it passes, the loops run with one exit each, and can be vectorized. If not, the original runs,
//! and fails where it would have.
//!
//! Why it is right: a subscript is linear in each counter, so it is at its extremes where they are, and the guard first
//! makes sure that all else in it is so small that nothing overflows. The guard has no effect, and works out only what
//! `early` admits. No loop is copied twice, so the code at most doubles.

mod guard;
mod plan;
mod polynomial;
pub mod speculate;

pub use polynomial::Polynomial;

use super::early::Prologue;
use super::promote;
use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::analysis::points_to::PointsTo;
use crate::analysis::writes::Writes;
use crate::mir::{
    Block, Callee, Copier, Dominators, Function, FunctionId, Op, Overflow, Placement, Premise, Program,
    Terminator, TypeId, Types, Value,
};
use cranelift_entity::SecondaryMap;
use guard::Guard;
use plan::Plan;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most instructions in a loop that is copied.
const LARGEST: usize = 500;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let mut plans = Vec::new();
    for (id, function) in &program.functions {
        if function.blocks.values().any(|data| data.counted.is_some()) {
            let writes = analyses.writes(program);
            plans.push((id, Survey::new(program, analyses.points_to(program), &writes, id).plans()));
        }
    }
    plans.retain(|(_, plans)| !plans.is_empty());
    for &(id, ref plans) in &plans {
        program.edit(id, |program, function| {
            let original = function.clone();
            let mut twins = Twins::default();
            plans.iter().for_each(|plan| copy(&mut program.types, function, &original, plan, &mut twins));
            twins.redirect(function);
            twins.reconcile(function);
            promote::tidy(&program.types, function);
        });
    }
    !plans.is_empty()
}

struct Survey<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
    writes: &'a Writes<'a>,
    id: FunctionId,
    function: &'a Function,
    dominators: Dominators,
    loops: Loops,
    /// Those of each loop, with its head first.
    blocks: SecondaryMap<Block, Vec<Block>>,
}

impl<'a> Survey<'a> {
    fn new(program: &'a Program, points_to: &'a PointsTo, writes: &'a Writes, id: FunctionId) -> Self {
        let function = &program.functions[id];
        let dominators = Dominators::new(function);
        let loops = Loops::new(function, &dominators);
        let mut blocks = SecondaryMap::<Block, Vec<Block>>::new();
        for &block in &dominators.order {
            loops.around(block).for_each(|head| blocks[head].push(block));
        }
        Self { program, points_to, writes, id, function, dominators, loops, blocks }
    }

    /// An outer loop is chosen if that frees the innermost loops of as many checks as they could lose by themselves.
    fn plans(&self) -> Vec<Plan> {
        let outer: FxHashSet<Block> =
            self.loops.heads.iter().filter_map(|&head| self.loops.parent(head)).collect();
        let mut plans: FxHashMap<Block, Plan> = self
            .loops
            .heads
            .iter()
            .filter(|&&head| self.is_suitable(head, outer.contains(&head)))
            .map(|&head| (head, plan::plan(self, head)))
            .collect();
        let gain = |plan: &Plan, head: Block| {
            let checks =
                plan.needless.iter().filter(|(_, value)| matches!(self.function.op(*value), Op::Check(_)));
            checks.filter(|(block, _)| self.loops.innermost(*block) == Some(head)).count()
        };
        let mut chosen: Vec<Block> = Vec::new();
        for &head in &self.loops.heads {
            let Some(plan) =
                plans.get(&head).filter(|_| !self.loops.around(head).any(|above| chosen.contains(&above)))
            else {
                continue;
            };
            let innermost = || {
                plan.blocks
                    .iter()
                    .filter(|block| !outer.contains(block))
                    .filter_map(|&inner| Some((inner, plans.get(&inner)?)))
            };
            if innermost().any(|(inner, _)| gain(plan, inner) > 0)
                && innermost().all(|(inner, own)| gain(plan, inner) >= gain(own, inner))
            {
                chosen.push(head);
            }
        }
        chosen.iter().filter_map(|head| plans.remove(head)).collect()
    }

    /// Beside a call, a check costs little. And if an outer loop may end early, its last turns may be out of bounds.
    fn is_suitable(&self, head: Block, is_outer: bool) -> bool {
        let (function, blocks) = (self.function, &self.blocks[head]);
        let instructions = || blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        let calls = instructions().any(|&value| match *function.op(value) {
            Op::Call { callee: Callee::External(external), .. } => {
                self.program.externals[external].effects.calls
            }
            Op::Call { .. } => true,
            _ => false,
        });
        let exits = blocks.iter().flat_map(|&block| function.blocks[block].successors());
        let exits = exits
            .filter(|&next| !self.loops.contains(head, next) && Some(next) != function.blocks[head].landing);
        let exits =
            exits.filter(|&next| !matches!(function.blocks[next].terminator, Terminator::Unreachable));
        function.blocks[head].counted.is_some()
            && instructions().count() <= LARGEST
            && if is_outer { exits.count() == 1 } else { !calls }
    }
}

fn copy(types: &mut Types, function: &mut Function, original: &Function, plan: &Plan, twins: &mut Twins) {
    let head = plan.blocks[0];
    let mut copier = Copier::default();
    copier.copy(original, &plan.blocks, function);
    for &(_, value) in &plan.needless {
        match &mut function.values[copier.values[&value]].op {
            arithmetic @ Op::Binary(..) => arithmetic.set_overflow(Overflow::Impossible),
            check => *check = Op::Proved(Premise::Nothing),
        }
    }

    let entrance = function.add_block(head, Terminator::Unreachable);
    let parameters: Vec<Value> = original.blocks[head]
        .parameters
        .iter()
        .map(|&old| function.values.push(original.values[old].clone()))
        .collect();
    function.blocks[entrance].parameters = parameters.clone();
    twins.entrances[head] = Some(entrance);
    let failed = function.add_block(head, Terminator::Jump(head, parameters.clone()));
    let prologue = Prologue::new(function, &plan.early, entrance, &parameters, Some(failed));
    let mut guard = Guard { types, prologue };
    plan.tests.iter().for_each(|test| guard.test(test));
    let passed = guard.prologue.finish();
    function.blocks[passed].terminator = Terminator::Jump(copier.blocks[&head], parameters);
    twins.add(original, &plan.blocks, &copier);
    twins.loops[failed] = Some(head);
}

/// The values that now have two definitions.
#[derive(Default)]
struct Twins {
    /// The head of the original loop, for the blocks of both versions.
    loops: SecondaryMap<Block, Option<Block>>,
    values: SecondaryMap<Value, Option<(Block, Value)>>,
    /// For each head, the first block of its guard.
    entrances: SecondaryMap<Block, Option<Block>>,
}

impl Twins {
    /// Records a loop, whose head is the first of its blocks, and its copy.
    fn add(&mut self, original: &Function, blocks: &[Block], copier: &Copier) {
        for &block in blocks {
            (self.loops[block], self.loops[copier.blocks[&block]]) = (Some(blocks[0]), Some(blocks[0]));
            for value in original.blocks[block].parameters.iter().chain(&original.blocks[block].instructions)
            {
                self.values[*value] = Some((blocks[0], copier.values[value]));
            }
        }
    }

    /// Sends the jumps into each loop to its guard.
    fn redirect(&self, function: &mut Function) {
        for (block, data) in function.blocks.iter_mut() {
            for target in
                data.terminator.targets_mut().into_iter().filter(|target| self.loops[block] != Some(**target))
            {
                *target = self.entrances[*target].unwrap_or(*target);
            }
        }
    }

    /// A value that is used after its loop goes through a variable, which promotion then takes away.
    fn reconcile(&self, function: &mut Function) {
        let order = function.reverse_postorder();
        let mut variables = SecondaryMap::<Value, Option<Value>>::new();
        let mut generators = Vec::new();
        for &block in &order {
            let mut data = std::mem::take(&mut function.blocks[block]);
            data.counted = None;
            let mut reload = |function: &mut Function, operand: &mut Value| {
                let Some((_, twin)) =
                    self.values[*operand].filter(|&(head, _)| self.loops[block] != Some(head))
                else {
                    return;
                };
                let (ty, site) = (function.ty(*operand), function.values[*operand].site);
                let variable = *variables[*operand].get_or_insert_with(|| {
                    generators.push(function.add(
                        Op::Generate { ty, placement: Placement::Heap },
                        TypeId::POINTER,
                        site,
                    ));
                    generators[generators.len() - 1]
                });
                variables[twin] = Some(variable);
                *operand = function.append(block, Op::Load(variable), ty, site);
            };
            for value in std::mem::take(&mut data.instructions) {
                let mut op = function.op(value).clone();
                // No one instruction now stands for the sum.
                if let Op::Proved(Premise::Sum(sum)) = op
                    && self.values[sum].is_some_and(|(head, _)| self.loops[block] != Some(head))
                {
                    op = Op::Proved(Premise::Everything);
                }
                op.for_each_operand_mut(|operand| reload(function, operand));
                function.values[value].op = op;
                function.blocks[block].instructions.push(value);
            }
            data.terminator.operands_mut().iter_mut().for_each(|operand| reload(function, operand));
            data.instructions = std::mem::take(&mut function.blocks[block].instructions);
            function.blocks[block] = data;
        }
        for block in order {
            let instructions = std::mem::take(&mut function.blocks[block].instructions);
            let parameters = function.blocks[block].parameters.clone();
            for (index, &value) in parameters.iter().chain(&instructions).enumerate() {
                function.blocks[block].instructions.extend((index >= parameters.len()).then_some(value));
                if let Some(address) = variables[value] {
                    let site = function.values[value].site;
                    function.append(block, Op::Store { address, value, initial: false }, TypeId::VOID, site);
                }
            }
        }
        function.blocks[Function::ENTRY].instructions.splice(0..0, generators);
    }
}
