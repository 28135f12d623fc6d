//! Replaces a load by what an earlier load or store had at that address, if nothing between can have written there.
//!
//! After `read (n); [n] INT a`, the `n` of `FOR i TO n` is then the row's own bound, and the subscripts can be proved.
//!
//! Why it is right: the earlier access dominates the load, and every way between them runs through the blocks on the way
//! down the dominator tree, or through those that lead from one of these to the next. No write in any of them meets the
//! load's cells. A way that is too long to follow writes everything.

use super::simplify;
use crate::analysis::Analyses;
use crate::analysis::points_to::PointsTo;
use crate::analysis::writes::{Footprint, Writes};
use crate::mir::{Block, Callee, Dominators, FunctionId, Op, Program, Substitution, TypeId, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// What may happen to storage at one instruction, or on the ways into a block.
#[derive(Clone, Copy, Default, PartialEq)]
struct Event {
    written: Footprint,
    calls: bool,
}

impl std::ops::BitOrAssign for Event {
    fn bitor_assign(&mut self, other: Self) {
        self.written |= other.written;
        self.calls |= other.calls;
    }
}

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let (points_to, writes) = (analyses.points_to(program), analyses.writes(program));
    let found: Vec<_> =
        program.functions.keys().map(|id| (id, known_loads(program, points_to, &writes, id))).collect();
    let mut changed = false;
    for (id, substitution) in found.into_iter().filter(|(_, substitution)| !substitution.is_empty()) {
        substitution.apply(&mut program.functions[id]);
        simplify::function(&program.types, &mut program.functions[id]);
        changed = true;
    }
    changed
}

fn known_loads(program: &Program, points_to: &PointsTo, writes: &Writes, id: FunctionId) -> Substitution {
    let function = &program.functions[id];
    let dominators = Dominators::new(function);
    let event = |value| Event {
        written: writes.of(id, value),
        calls: matches!(
            function.op(value),
            Op::Call { callee: Callee::Function(_) | Callee::Routine(_), .. }
        ),
    };
    let mut blocks = SecondaryMap::<Block, Event>::new();
    function.instructions().for_each(|(block, value)| blocks[block] |= event(value));

    let mut substitution = Substitution::default();
    // The events on the way down the dominator tree, and how many there were when each value was last seen.
    let mut events: Vec<(Block, Event)> = Vec::new();
    let mut seen = FxHashMap::<(Value, TypeId), Vec<(Block, usize, Value)>>::default();
    for block in dominators.preorder() {
        while events.pop_if(|(above, _)| !dominators.dominates(*above, block)).is_some() {}
        let joined = on_the_way(&dominators, &blocks, block, program.limits.glance);
        events.extend((joined != Event::default()).then_some((block, joined)));
        for &instruction in &function.blocks[block].instructions {
            let event = event(instruction);
            events.extend((event != Event::default()).then_some((block, event)));
            let (address, value) = match *function.op(instruction) {
                Op::Load(address) => (address, instruction),
                Op::Store { address, value, .. } => (address, value),
                _ => continue,
            };
            let ty = function.ty(value);
            let earlier = seen.entry((address, ty)).or_default();
            while earlier.pop_if(|(above, ..)| !dominators.dominates(*above, block)).is_some() {}
            if let Some(&(_, since, known)) = earlier.last().filter(|_| value == instruction) {
                let affecting = writes.affecting(points_to.node(id, address), ty);
                // Loading a descriptor again costs less than keeping it in registers over a call.
                let wide = program.types.layout(ty).size > 8;
                let spoils =
                    |(_, event): &(Block, Event)| event.written.meets(&affecting) || wide && event.calls;
                if events.len() - since <= program.limits.glance && !events[since..].iter().any(spoils) {
                    substitution.replace(instruction, known);
                }
            }
            earlier.push((block, events.len(), value));
        }
    }
    substitution
}

/// All that may happen between the end of a block's dominator and its own start.
fn on_the_way(
    dominators: &Dominators,
    blocks: &SecondaryMap<Block, Event>,
    block: Block,
    patience: usize,
) -> Event {
    let mut event = Event::default();
    let (mut waiting, mut seen) = (dominators.predecessors[block].clone(), FxHashSet::default());
    while let Some(before) = waiting.pop() {
        if seen.len() > patience {
            return Event { written: Footprint::ALL, calls: true };
        }
        if Some(before) != dominators.parent(block) && seen.insert(before) {
            event |= blocks[before];
            waiting.extend(&dominators.predecessors[before]);
        }
    }
    event
}
