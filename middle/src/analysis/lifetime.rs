//! How long a row is in use within one activation, through all that is made from it or holds it.
//!
//! After `[] INT v = a; PROC p = INT: v[1]`, the *holders* of `v` are itself, the frame that it is stored in, and `p`. Its
//! *window* is all that runs while one of them is still to be used.
//!
//! Why it is right: a row can be read only through a value that is made from it or leads to it. If it is stored anywhere but
//! in storage that dies with this activation, there is no answer; nor is there if a search is cut short. A callee that keeps
//! the row itself has a `Freeze` or an `Own` of its own for it, and one that keeps a name or a routine that leads to it makes that
//! storage outlive this activation. The runtime keeps no item of transput.

use super::escape::{Escapes, generator};
use super::points_to::{Node, Object, PointsTo};
use crate::mir::{Block, Callee, Dominators, Function, FunctionId, Op, Program, Terminator, TypeId, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// A place in a block: 0 for its parameters, then its instructions, then its end.
pub type Point = (Block, usize);

pub struct Lifetimes<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
    escapes: &'a Escapes,
    id: FunctionId,
    function: &'a Function,
    pub dominators: Dominators,
    homes: SecondaryMap<Value, Option<Point>>,
    uses: SecondaryMap<Value, Vec<Point>>,
}

/// The values through which some storage can be read.
pub struct Holders(FxHashSet<Value>);

impl<'a> Lifetimes<'a> {
    pub fn new(program: &'a Program, points_to: &'a PointsTo, escapes: &'a Escapes, id: FunctionId) -> Self {
        let function = &program.functions[id];
        let dominators = Dominators::new(function);
        let (mut homes, mut uses) = (SecondaryMap::new(), SecondaryMap::<Value, Vec<Point>>::new());
        for &block in &dominators.order {
            let data = &function.blocks[block];
            data.parameters.iter().for_each(|&parameter| homes[parameter] = Some((block, 0)));
            let mut note = |operand: Value, place| {
                if !points_to.nodes(id, operand).is_empty() {
                    uses[operand].push((block, place));
                }
            };
            for (&value, place) in data.instructions.iter().zip(1..) {
                homes[value] = Some((block, place));
                // A descriptor does not change with its elements.
                if !matches!(
                    function.op(value),
                    Op::Lower(..) | Op::Upper(..) | Op::Stride(..) | Op::Check(_) | Op::Describe { .. }
                ) {
                    function.op(value).for_each_operand(|operand| note(operand, place));
                }
            }
            data.terminator.operands().iter().for_each(|&operand| note(operand, data.instructions.len() + 1));
        }
        Self { program, points_to, escapes, id, function, dominators, homes, uses }
    }

    pub fn home(&self, value: Value) -> Point {
        self.homes[value].unwrap_or((Function::ENTRY, 0))
    }

    /// Whether every way to `later` passes `earlier`.
    pub fn precedes(&self, earlier: Value, later: Value) -> bool {
        let (earlier, later) = (self.home(earlier), self.home(later));
        if earlier.0 == later.0 { earlier.1 < later.1 } else { self.dominators.dominates(earlier.0, later.0) }
    }

    /// All that comes from `sources` and may lead to the `storage`. The sources are row values, unless they are `named`.
    /// A copy for which `stops` holds does not count as holding its rows, but still has their names and routines.
    /// None if it may last beyond the activation other than as a row in its result.
    pub fn holders(
        &self,
        (sources, named): (&[Value], bool),
        storage: &[Node],
        stops: impl Fn(&Op) -> bool,
    ) -> Option<Holders> {
        let (function, points_to) = (self.function, self.points_to);
        let objects: FxHashSet<Object> = storage.iter().flat_map(|&node| points_to.objects(node)).collect();
        let exposed = storage.iter().any(|&node| points_to.is_exposed(node));
        // A holder is *boxed* if the row may lie behind a pointer in it, and not only in the value itself.
        let mut holders = FxHashSet::default();
        let mut waiting: Vec<_> = sources.iter().map(|&source| (source, named)).collect();
        while let Some((value, boxed)) = waiting.pop() {
            if !holders.insert((value, boxed)) {
                continue;
            }
            if holders.len() > self.program.limits.search {
                return None;
            }
            for &(block, place) in &self.uses[value] {
                let data = &function.blocks[block];
                let Some(&user) = data.instructions.get(place - 1) else {
                    if let Terminator::Jump(target, arguments) = &data.terminator {
                        let pairs = arguments.iter().zip(&function.blocks[*target].parameters);
                        waiting.extend(pairs.filter(|pair| *pair.0 == value).map(|pair| (*pair.1, boxed)));
                    }
                    continue;
                };
                match *function.op(user) {
                    ref op if stops(op) => {
                        let rest = points_to.uncopied(self.program, self.id, user);
                        if boxed && (exposed && !rest.is_empty() || self.leads_to(&rest, &objects)) {
                            waiting.push((user, true));
                        }
                    }
                    Op::Store { address, value: stored, .. } if stored == value => {
                        waiting.push((self.container(address)?, true))
                    }
                    Op::CopyRow { to, from, element, .. }
                        if from == value
                            && (self.leads_to(points_to.moved(self.id, user), &objects)
                                || exposed && self.may_carry(element, boxed)) =>
                    {
                        waiting.push((self.container(to)?, true));
                    }
                    Op::Call { callee: Callee::External(external), .. }
                        if self.program.externals[external].effects.keeps =>
                    {
                        return None;
                    }
                    _ if self.leads_to(points_to.nodes(self.id, user), &objects) => {
                        waiting.push((user, boxed))
                    }
                    ref op
                        if exposed
                            && self.may_carry(function.ty(user), boxed || !matches!(op, Op::Load(_))) =>
                    {
                        waiting.push((user, boxed))
                    }
                    _ => {}
                }
            }
        }
        Some(Holders(holders.into_iter().map(|holder| holder.0).collect()))
    }

    /// Where the storage is not known, types tell. A name that is an element of the row does not hold the row.
    fn may_carry(&self, ty: TypeId, by_pointers: bool) -> bool {
        let layout = self.program.types.layout(ty);
        layout.has_rows || by_pointers && layout.has_pointers
    }

    fn container(&self, address: Value) -> Option<Value> {
        generator(self.function, address)
            .filter(|&container| !self.escapes.outlives_activation(self.points_to, self.id, container))
    }

    fn leads_to(&self, nodes: &[Node], objects: &FxHashSet<Object>) -> bool {
        let mut found = false;
        let complete =
            self.points_to.reach(nodes.iter().copied(), self.program.limits.glance / 2, |object| {
                found |= objects.contains(&object);
                !found
            });
        found || !complete
    }

    /// The instructions after `start` that run while a holder is still to be used. None if they are too many.
    pub fn window(&self, start: Value, holders: &Holders) -> Option<Window> {
        // For each block, the last place at which a holder is live.
        let mut last = FxHashMap::<Block, usize>::default();
        let mut live_in = FxHashSet::default();
        let mut steps = 0;
        for &holder in &holders.0 {
            let (home, defined) = self.home(holder);
            let mut seen = FxHashSet::default();
            let mut waiting = self.uses[holder].clone();
            while let Some((block, place)) = waiting.pop() {
                steps += 1;
                if steps > 8 * self.program.limits.search {
                    return None;
                }
                last.entry(block).and_modify(|last| *last = place.max(*last)).or_insert(place);
                if block != home || defined == 0 {
                    live_in.insert(block);
                }
                if block != home && seen.insert(block) {
                    waiting.extend(
                        self.dominators.predecessors[block].iter().map(|&before| (before, usize::MAX)),
                    );
                }
            }
        }
        let mut window = Window { instructions: Vec::new(), entered: Vec::new(), empty: true };
        let mut waiting = vec![self.home(start)];
        while let Some((block, after)) = waiting.pop() {
            let (data, last) = (&self.function.blocks[block], last.get(&block).copied().unwrap_or(0));
            window.entered.extend((after == 0).then_some(block));
            window.empty &= last <= after;
            window.instructions.extend(data.instructions.iter().take(last).skip(after));
            if last > data.instructions.len() {
                waiting.extend(data.successors().filter(|next| live_in.remove(next)).map(|next| (next, 0)));
            }
        }
        Some(window)
    }
}

pub struct Window {
    pub instructions: Vec<Value>,
    /// The blocks that it runs from their start.
    pub entered: Vec<Block>,
    /// No holder is used again.
    pub empty: bool,
}
