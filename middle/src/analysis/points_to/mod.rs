//! Where each pointer of the whole program may point, which routines each call may reach, and which lower bounds
//! and strides each row may have.
//!
//! After `[n] INT a, b; sum (a); sum (b)`, the parameter of `sum` may point to either row, but `a` only to its own: the
//! analysis is by inclusion. It tells fields apart, but not elements, calls or points in time.
//!
//! Why it is right: each way in which a value gets from one place to another is a constraint, so by induction on a run,
//! each pointer is to one of its node's targets, or else to something exposed and the node has `Target::Unknown`. That needs
//! storage to be reached with the types that it was generated with, and externals to do no more than their `Effects` say.

mod constraints;
mod leaves;
mod schedule;
mod sets;
mod solver;

pub use leaves::Kind;
pub use sets::{Node, Object, Set, Target};
pub use solver::Mark;

use super::references::Edges;
use crate::mir::{Callee, Convention, FunctionId, GlobalId, Op, Program, TypeId, Value};
use cranelift_entity::{EntityRef, SecondaryMap};
use leaves::Leaves;
use rustc_hash::{FxHashMap, FxHashSet};
use solver::Solver;

pub struct PointsTo {
    solver: Solver,
    leaves: Leaves,
    /// For each value, the part of `pool` that holds the nodes of its leaves.
    values: SecondaryMap<FunctionId, SecondaryMap<Value, (u32, u32)>>,
    pool: Vec<Node>,
    calls: FxHashMap<(FunctionId, Value), usize>,
    levels: FxHashMap<(FunctionId, Value), Vec<Level>>,
    moved: FxHashMap<(FunctionId, Value), Vec<Node>>,
    globals: usize,
    addresses: SecondaryMap<GlobalId, Option<Node>>,
    numbers: FxHashMap<i32, Node>,
    /// How many values each function had when it was last looked at.
    counts: SecondaryMap<FunctionId, usize>,
    outside: FunctionId,
}

/// One of the rows that a `Freeze` or an `Own` would copy.
#[derive(Clone, Copy)]
pub struct Level {
    pub source: Node,
    pub copy: Object,
    pub element: TypeId,
    /// It is in the value itself, and not in an element of another row.
    pub top: bool,
    /// It stands for all the deep rows with such elements.
    is_deep: bool,
}

impl PointsTo {
    pub fn new(program: &Program) -> Self {
        let mut result = Self {
            solver: Solver::new(program.strings_only_replaced, program.limits.targets),
            leaves: Leaves::default(),
            values: SecondaryMap::new(),
            pool: Vec::new(),
            calls: FxHashMap::default(),
            levels: FxHashMap::default(),
            moved: FxHashMap::default(),
            globals: 0,
            addresses: SecondaryMap::new(),
            numbers: FxHashMap::default(),
            counts: SecondaryMap::new(),
            outside: FunctionId::new(program.functions.len()),
        };
        constraints::gather(program, &mut result);
        result.solver.rank();
        result.solver.solve(&program.types);
        result
    }

    /// Gives nodes to the constants that have been made since, of parts that the program already had.
    pub fn adopt_constants(&mut self, program: &Program) {
        constraints::gather_constants(program, self);
        self.solver.solve(&program.types);
    }

    fn define(&mut self, id: FunctionId, value: Value, nodes: &[Node]) {
        if !nodes.is_empty() {
            self.values[id][value] = (self.pool.len() as u32, nodes.len() as u32);
            self.pool.extend(nodes);
        }
    }

    pub fn nodes(&self, id: FunctionId, value: Value) -> &[Node] {
        let (start, count) = self.values[id][value];
        &self.pool[start as usize..][..count as usize]
    }

    /// The node of a pointer, of a routine, or of the base of a row.
    pub fn node(&self, id: FunctionId, value: Value) -> Node {
        self.nodes(id, value)[0]
    }

    pub fn targets(&self, node: Node) -> &[Target] {
        self.solver.targets(node)
    }

    /// Nodes with the same set have the same targets.
    pub fn set(&self, node: Node) -> Set {
        self.solver.set(node)
    }

    pub fn objects(&self, node: Node) -> impl Iterator<Item = Object> {
        self.targets(node).iter().filter_map(|target| match *target {
            Target::Place(object, _) => Some(object),
            _ => None,
        })
    }

    pub fn all_objects(&self) -> impl Iterator<Item = Object> {
        self.solver.objects.keys()
    }

    pub fn has_mark(&self, object: Object, mark: Mark) -> bool {
        self.solver.has_mark(object, mark)
    }

    /// Whether it may point to something exposed.
    pub fn is_exposed(&self, node: Node) -> bool {
        self.targets(node).first() == Some(&Target::Unknown)
            || self.objects(node).any(|object| self.has_mark(object, Mark::Exposed))
    }

    pub fn generator(&self, object: Object) -> Option<(FunctionId, Value)> {
        self.solver.objects[object].generator
    }

    /// The objects of the globals come first.
    pub fn is_global(&self, object: Object) -> bool {
        object.index() < self.globals
    }

    pub fn object_type(&self, object: Object) -> TypeId {
        self.solver.objects[object].ty
    }

    pub fn contents(&self, object: Object) -> impl Iterator<Item = Node> {
        self.solver.objects[object].cells.iter().map(|cell| cell.1)
    }

    pub fn kinds(&self, program: &Program, ty: TypeId) -> Vec<Kind> {
        self.leaves.of(&program.types, ty).iter().map(|leaf| leaf.kind).collect()
    }

    pub fn result(&self, id: FunctionId) -> &[Node] {
        &self.solver.interfaces[id].result
    }

    /// The environs of the routines that the outside may keep.
    pub fn leaks(&self) -> &[Node] {
        &self.solver.leaks
    }

    pub fn levels(&self, id: FunctionId, copy: Value) -> &[Level] {
        &self.levels[&(id, copy)]
    }

    /// The names and routines, at any depth, in what a `Freeze` or an `Own` would copy. A copy has the same ones.
    pub fn uncopied(&self, program: &Program, id: FunctionId, copy: Value) -> Vec<Node> {
        let leaves =
            self.kinds(program, program.functions[id].ty(copy)).into_iter().zip(self.nodes(id, copy));
        let inner = self.levels(id, copy).iter().flat_map(|level| &self.solver.objects[level.copy].cells);
        let all = leaves.map(|(kind, &node)| (kind, node)).chain(inner.copied());
        all.filter(|(kind, _)| matches!(kind, Kind::Name | Kind::Routine)).map(|(_, node)| node).collect()
    }

    /// The elements that a `CopyRow` copies, or the storage that an `Append` extends and that which it makes.
    pub fn moved(&self, id: FunctionId, instruction: Value) -> &[Node] {
        &self.moved[&(id, instruction)]
    }

    /// The value of a `Lower` or a `Stride`, if it is the same for every row that has elements.
    pub fn constant(&self, id: FunctionId, op: &Op) -> Option<i128> {
        let node = match *op {
            Op::Lower(row, n) => self.nodes(id, row)[leaves::lower(n)],
            Op::Stride(row, n) => self.nodes(id, row)[leaves::stride(n)],
            _ => return None,
        };
        if let [Target::Number(number)] = *self.targets(node) { Some(number.into()) } else { None }
    }

    /// Visits each object that the nodes lead to, and goes into those for which `enter` holds.
    /// False if there were more than `patience` sets, so that some were left out.
    pub fn reach(
        &self,
        nodes: impl IntoIterator<Item = Node>,
        patience: usize,
        mut enter: impl FnMut(Object) -> bool,
    ) -> bool {
        let mut waiting: Vec<Node> = nodes.into_iter().collect();
        let (mut seen, mut entered) = (FxHashSet::default(), FxHashSet::default());
        while let Some(node) = waiting.pop() {
            if self.targets(node).is_empty() || !seen.insert(self.set(node)) {
                continue;
            }
            if seen.len() > patience {
                return false;
            }
            for target in self.targets(node) {
                match *target {
                    Target::Place(object, _) if entered.insert(object) && enter(object) => {
                        waiting.extend(self.contents(object))
                    }
                    Target::Routine { environ, .. } => waiting.push(environ),
                    _ => {}
                }
            }
        }
        true
    }

    /// Stands, as one more function, for the runtime and other objects when they call routines.
    pub fn outside(&self) -> FunctionId {
        self.outside
    }

    /// The functions that an instruction may call.
    pub fn callees(&self, program: &Program, id: FunctionId, call: Value, op: &Op) -> Vec<FunctionId> {
        match *op {
            Op::Call { callee: Callee::Function(callee), .. } => vec![callee],
            Op::Call { callee: Callee::Routine(_), .. } => {
                let call = &self.solver.calls[self.calls[&(id, call)]];
                call.callees.iter().copied().chain(call.unknown.then_some(self.outside)).collect()
            }
            Op::Call { callee: Callee::External(external), .. } => {
                let external = &program.externals[external];
                // Foreign code may use the variables that it shares with the program.
                let foreign = external.convention != Convention::Runtime && !external.effects.pure;
                let leaves = foreign || external.effects.calls && !external.effects.stops;
                leaves.then_some(self.outside).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// It has an entry for `outside` too.
    pub fn call_graph(&self, program: &Program) -> Edges {
        let mut edges = Edges::new();
        for (id, function) in program.functions.iter() {
            edges[id] = function
                .instructions()
                .flat_map(|(_, value)| self.callees(program, id, value, function.op(value)))
                .collect();
            if self.solver.interfaces[id].called_from_outside {
                edges[self.outside].push(id);
            }
        }
        edges
    }
}
