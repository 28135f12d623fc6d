//! Which storage may outlive the activation that generates it.
//!
//! In `PROC f = INT: (HEAP INT x := 1; g (x); x)`, `x` may live on the stack unless `g` keeps the name.
//!
//! Why it is right: a pointer outlives an activation in only two ways: in its result, or by being stored in something older.
//! A store into what the storing activation has itself generated is *young*, and is no way out by itself. So all the
//! frames of Knuth's man-or-boy stay where they are, although each leads to older frames of the same routine. A search
//! that is cut short takes all to escape.

use super::loops::Loops;
use super::points_to::{Kind, Mark, Node, Object, PointsTo};
use crate::mir::{Block, Dominators, Function, FunctionId, Op, Program, Value};
use cranelift_entity::{EntitySet, SecondaryMap};

pub struct Escapes {
    /// Reached from a store that is not young, or from the outside.
    stored: EntitySet<Object>,
    /// The same, leaving out the stores of rows that a `Freeze` guards.
    named: EntitySet<Object>,
    /// Reached from the result of its own function.
    returned: EntitySet<Object>,
    /// Functions whose results lead too far to follow.
    unclear: EntitySet<FunctionId>,
    patience: usize,
}

/// The instruction of this activation that made the storage which an address or a row points into.
pub fn generator(function: &Function, mut address: Value) -> Option<Value> {
    loop {
        match *function.op(address) {
            Op::Generate { .. } | Op::GenerateRow { .. } => return Some(address),
            Op::Step { base, .. }
            | Op::FieldAddress { base, .. }
            | Op::Row { base, .. }
            | Op::Base(base)
            | Op::View(base)
            | Op::Access { frame: base, .. } => address = base,
            _ => return None,
        }
    }
}

impl Escapes {
    pub fn new(program: &Program, points_to: &PointsTo) -> Self {
        let (mut roots, mut frozen) = (points_to.leaks().to_vec(), Vec::new());
        for (id, function) in program.functions.iter() {
            for (_, instruction) in function.instructions() {
                match *function.op(instruction) {
                    Op::Store { address, value, .. } if generator(function, address).is_none() => {
                        let guarded = matches!(function.op(value), Op::Freeze { .. });
                        if guarded {
                            roots.extend(points_to.uncopied(program, id, value));
                        }
                        let kinds = points_to.kinds(program, function.ty(value));
                        for (&node, kind) in points_to.nodes(id, value).iter().zip(kinds) {
                            if guarded && matches!(kind, Kind::Base(_)) {
                                frozen.push(node)
                            } else {
                                roots.push(node)
                            }
                        }
                    }
                    Op::CopyRow { to, .. } if generator(function, to).is_none() => {
                        roots.extend(points_to.moved(id, instruction))
                    }
                    _ => {}
                }
            }
        }
        let mut named = EntitySet::new();
        for object in points_to.all_objects().filter(|&object| points_to.has_mark(object, Mark::Exposed)) {
            named.insert(object);
            roots.extend(points_to.contents(object));
        }
        points_to.reach(roots, usize::MAX, |object| named.insert(object));
        let mut stored = named.clone();
        points_to.reach(frozen, usize::MAX, |object| stored.insert(object));

        let patience = program.limits.search / 2;
        let mut escapes =
            Self { stored, named, returned: EntitySet::new(), unclear: EntitySet::new(), patience };
        for id in program.functions.keys() {
            match escapes.generators_reached(points_to, id, points_to.result(id).iter().copied()) {
                Some(reached) => {
                    reached.into_iter().for_each(|(object, _)| _ = escapes.returned.insert(object))
                }
                None => _ = escapes.unclear.insert(id),
            }
        }
        escapes
    }

    /// The objects of one function that the nodes lead to, but for those that are stored.
    fn generators_reached(
        &self,
        points_to: &PointsTo,
        id: FunctionId,
        nodes: impl IntoIterator<Item = Node>,
    ) -> Option<Vec<(Object, Value)>> {
        let mut reached = Vec::new();
        let complete = points_to.reach(nodes, self.patience, |object| {
            let own = points_to.generator(object).filter(|generator| generator.0 == id);
            reached.extend(own.map(|(_, value)| (object, value)));
            !self.stored.contains(object)
        });
        complete.then_some(reached)
    }

    pub fn is_stored(&self, object: Object) -> bool {
        self.stored.contains(object)
    }

    /// Whether a name of it may be kept in older storage.
    pub fn is_named(&self, object: Object) -> bool {
        self.named.contains(object)
    }

    pub fn outlives_activation(&self, points_to: &PointsTo, id: FunctionId, generator: Value) -> bool {
        let mut objects = points_to.objects(points_to.node(id, generator));
        self.unclear.contains(id)
            || objects.any(|object| self.stored.contains(object) || self.returned.contains(object))
    }

    /// The generators of a function whose storage is dead when the activation ends, and when they are next elaborated.
    pub fn confined(
        &self,
        points_to: &PointsTo,
        id: FunctionId,
        function: &Function,
        dominators: &Dominators,
        loops: &Loops,
    ) -> Vec<(Block, Value)> {
        let generates = |&(_, value): &(Block, Value)| {
            matches!(function.op(value), Op::Generate { .. } | Op::GenerateRow { .. })
        };
        let generators: Vec<_> = function.instructions().filter(generates).collect();
        let mut confined: Vec<_> = generators
            .iter()
            .copied()
            .filter(|&(_, value)| !self.outlives_activation(points_to, id, value))
            .collect();
        if !confined.iter().any(|&(block, _)| loops.repeats(block)) {
            return confined;
        }
        let mut home = SecondaryMap::<Value, Option<Block>>::new();
        generators.iter().for_each(|&(block, value)| home[value] = Some(block));

        // What can carry storage into the next turn is a block's parameter, or storage from outside the loop.
        let parameters = dominators.order[1..].iter().flat_map(|&block| {
            function.blocks[block].parameters.iter().map(move |&parameter| (block, parameter))
        });
        let mut carried = EntitySet::new();
        let mut unclear = loops.tangled;
        for (block, carrier) in parameters.chain(generators.iter().copied()) {
            let reached =
                self.generators_reached(points_to, id, points_to.nodes(id, carrier).iter().copied());
            unclear |= reached.is_none();
            for (_, value) in reached.into_iter().flatten() {
                let Some(inside) = home[value] else { continue };
                let renewed = home[carrier].is_some() && loops.innermost(block) == loops.innermost(inside);
                if dominators.dominates(block, inside) && !renewed {
                    carried.insert(value);
                }
            }
        }
        confined.retain(|&(block, value)| !loops.repeats(block) || !unclear && !carried.contains(value));
        confined
    }
}
