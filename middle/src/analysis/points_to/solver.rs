//! Sets of targets, the constraints between them, and their least solution.
//!
//! A set holds at most `Limits::targets`, which keeps the time linear. What does not fit is *exposed*, as is all that
//! other objects or the runtime can get hold of, and `Target::Unknown` stands for anything that is exposed. So all that
//! an exposed object holds is exposed, and it may hold anything that is. An exposed routine may be called with anything,
//! and whoever takes the environ out of an unknown routine may get that of any exposed one.

use super::leaves::{Kind, Leaf};
use crate::mir::{FunctionId, TypeId, Types, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

/// Holds the targets of one leaf of a value, or of storage.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(u32);
entity_impl!(Node, "node");

/// All the storage that one generator, copy or global stands for. The elements of a row are taken as one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object(u32);
entity_impl!(Object, "object");

impl Node {
    pub const EMPTY: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
}

impl Object {
    /// All the constants that hold no pointers.
    pub const CONSTANT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Unknown,
    Place(Object, u32),
    Code(FunctionId),
    /// Whoever has a routine can call it, but cannot look into its environ.
    Routine {
        code: Node,
        environ: Node,
    },
    Number(i32),
}

/// What holds for each target of a node.
#[derive(Clone, Copy)]
pub enum Constraint {
    Flow(Node),
    Offset(u32, Node),
    Load(Leaf, Node),
    Store(Leaf, Node),
    /// It is called by this one of `Solver::calls`.
    Call(usize),
    /// It is a routine whose environ, or else whose code, is taken out.
    Part {
        environ: bool,
        to: Node,
    },
    /// It is code that gets this environ.
    Bind(Node),
    Mark(Mark),
    /// It is code that is called from outside, with anything from this parameter on.
    Callback(usize),
}

/// What is done, from outside, to all that a node reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Exposed = 1,
    Written = 2,
    Called = 4,
    /// The runtime made it, and all the rows in it.
    Made = 8,
}

const MARKS: [Mark; 4] = [Mark::Exposed, Mark::Written, Mark::Called, Mark::Made];

#[derive(Default)]
struct NodeData {
    targets: Vec<Target>,
    constraints: Vec<Constraint>,
    marks: u8,
}

pub struct ObjectData {
    pub ty: TypeId,
    /// The instruction that generates it.
    pub generator: Option<(FunctionId, Value)>,
    pub cells: Vec<(Kind, Node)>,
    marks: u8,
}

#[derive(Clone, Default)]
pub struct Interface {
    pub parameters: Vec<(TypeId, Vec<Node>)>,
    pub result: Vec<Node>,
    pub result_type: Option<TypeId>,
    /// The runtime or another object may call it.
    pub called_from_outside: bool,
}

/// A call of a routine. Its interface leaves the environ out.
pub struct Call {
    pub interface: Interface,
    pub callees: Vec<FunctionId>,
    pub unknown: bool,
}

#[derive(Default)]
pub struct Solver {
    nodes: PrimaryMap<Node, NodeData>,
    pub objects: PrimaryMap<Object, ObjectData>,
    pub interfaces: SecondaryMap<FunctionId, Interface>,
    pub calls: Vec<Call>,
    /// The environs of the exposed routines.
    pub leaks: Vec<Node>,
    /// All the environs of exposed routines, once one has been asked for.
    environs: Option<Node>,
    most_targets: usize,
    cells: FxHashMap<(Object, u32, TypeId), Node>,
    called_back: FxHashSet<(Node, usize)>,
    strings_only_replaced: bool,
    work: Vec<(Constraint, Target)>,
}

impl Solver {
    pub fn new(strings_only_replaced: bool, most_targets: usize) -> Self {
        let mut solver = Self { strings_only_replaced, most_targets, ..Self::default() };
        solver.node();
        solver.node_of(Target::Unknown);
        solver.object(TypeId::VOID, None);
        solver
    }

    pub fn node(&mut self) -> Node {
        self.nodes.push(NodeData::default())
    }

    pub fn node_of(&mut self, target: Target) -> Node {
        self.nodes.push(NodeData { targets: vec![target], ..NodeData::default() })
    }

    pub fn object(&mut self, ty: TypeId, generator: Option<(FunctionId, Value)>) -> Object {
        self.objects.push(ObjectData { ty, generator, cells: Vec::new(), marks: 0 })
    }

    pub fn targets(&self, node: Node) -> &[Target] {
        &self.nodes[node].targets
    }

    pub fn has_mark(&self, object: Object, mark: Mark) -> bool {
        self.objects[object].marks & mark as u8 != 0
    }

    pub fn constrain(&mut self, node: Node, constraint: Constraint) {
        let data = &mut self.nodes[node];
        self.work.extend(data.targets.iter().map(|&target| (constraint, target)));
        if node != Node::EMPTY && node != Node::UNKNOWN {
            data.constraints.push(constraint);
        }
    }

    pub fn flow(&mut self, from: &[Node], to: &[Node]) {
        from.iter().zip(to).for_each(|(&from, &to)| self.constrain(from, Constraint::Flow(to)));
    }

    pub fn mark(&mut self, node: Node, mark: Mark) {
        if self.nodes[node].marks & mark as u8 == 0 {
            self.nodes[node].marks |= mark as u8;
            self.constrain(node, Constraint::Mark(mark));
        }
    }

    pub fn add(&mut self, node: Node, target: Target) {
        let data = &mut self.nodes[node];
        let most = if matches!(target, Target::Number(_)) { 2 } else { self.most_targets };
        if data.targets.contains(&target) {
        } else if data.targets.len() < most || target == Target::Unknown {
            data.targets.push(target);
            self.work.extend(data.constraints.iter().map(|&constraint| (constraint, target)));
        } else {
            self.work.push((Constraint::Mark(Mark::Exposed), target));
            self.add(node, Target::Unknown);
        }
    }

    /// Gives a node what the runtime would make: fresh rows that start at 1, and pointers of its own.
    pub fn add_made(&mut self, node: Node, kind: Kind) {
        let target = match kind {
            Kind::Base(element) => {
                let object = self.object(element, None);
                self.objects[object].marks = Mark::Made as u8;
                Target::Place(object, 0)
            }
            Kind::Lower => Target::Number(1),
            Kind::Stride(Some(size)) => Target::Number(size),
            Kind::Name | Kind::Routine | Kind::Stride(None) => Target::Unknown,
        };
        self.add(node, target);
    }

    /// Lets the outside call a function with whatever it likes, from the parameter `first` on.
    pub fn open(&mut self, function: FunctionId, first: usize) {
        self.interfaces[function].called_from_outside = true;
        let Interface { parameters, result, .. } = self.interfaces[function].clone();
        for &node in parameters.iter().skip(first).flat_map(|(_, nodes)| nodes) {
            self.add(node, Target::Unknown);
        }
        result.into_iter().for_each(|node| self.mark(node, Mark::Exposed));
    }

    pub fn solve(&mut self, types: &Types) {
        while let Some((constraint, target)) = self.work.pop() {
            self.apply(types, constraint, target);
        }
    }

    fn apply(&mut self, types: &Types, constraint: Constraint, target: Target) {
        // A place past an object's end comes of sets that are too large, and no run gets there.
        let inside = |object: Object, offset: u32| {
            offset == 0 || u64::from(offset) < types.layout(self.objects[object].ty).size
        };
        match (constraint, target) {
            (Constraint::Part { environ: true, to }, Target::Unknown) => {
                let environs = self.exposed_environs();
                self.constrain(environs, Constraint::Flow(to));
            }
            (Constraint::Flow(to), _)
            | (Constraint::Offset(_, to), Target::Unknown | Target::Place(Object::CONSTANT, _))
            | (Constraint::Load(_, to) | Constraint::Part { to, .. }, Target::Unknown) => {
                self.add(to, target)
            }
            (Constraint::Offset(more, to), Target::Place(object, offset))
                if inside(object, offset + more) =>
            {
                self.add(to, Target::Place(object, offset + more));
            }
            (
                Constraint::Load(..) | Constraint::Store(..) | Constraint::Mark(_),
                Target::Place(Object::CONSTANT, _),
            ) => {}
            (Constraint::Load(leaf, to), Target::Place(object, offset))
                if inside(object, offset + leaf.offset) =>
            {
                let cell = self.cell(object, offset, leaf);
                self.constrain(cell, Constraint::Flow(to));
            }
            (Constraint::Store(leaf, from), Target::Place(object, offset))
                if inside(object, offset + leaf.offset) =>
            {
                let cell = self.cell(object, offset, leaf);
                self.constrain(from, Constraint::Flow(cell));
            }
            (Constraint::Store(_, node) | Constraint::Bind(node), Target::Unknown) => {
                self.mark(node, Mark::Exposed)
            }
            (Constraint::Bind(environ), Target::Code(function)) => {
                if let Some(&first) =
                    self.interfaces[function].parameters.first().and_then(|(_, nodes)| nodes.first())
                {
                    self.constrain(environ, Constraint::Flow(first));
                }
            }
            (Constraint::Part { environ: true, to }, Target::Routine { environ: part, .. })
            | (Constraint::Part { environ: false, to }, Target::Routine { code: part, .. }) => {
                self.constrain(part, Constraint::Flow(to));
            }
            (Constraint::Call(_), Target::Routine { code, .. }) => self.constrain(code, constraint),
            (Constraint::Call(call), Target::Code(function)) => self.connect(call, function),
            (Constraint::Call(call), Target::Unknown) => self.call_unknown(call),
            (Constraint::Mark(mark), Target::Place(object, _)) if !self.has_mark(object, mark) => {
                self.objects[object].marks |= mark as u8;
                for (kind, cell) in self.objects[object].cells.clone() {
                    self.mark_cell(cell, kind, mark);
                }
            }
            (Constraint::Mark(mark @ (Mark::Exposed | Mark::Called)), Target::Routine { code, environ }) => {
                if mark == Mark::Exposed {
                    self.leaks.push(environ);
                    self.environs.into_iter().for_each(|all| self.constrain(environ, Constraint::Flow(all)));
                }
                // What foreign code calls has no environ, and takes an argument in its place.
                let first = usize::from(environ != Node::EMPTY);
                if self.called_back.insert((code, first)) {
                    self.constrain(code, Constraint::Callback(first));
                }
            }
            (Constraint::Mark(Mark::Exposed), Target::Code(function)) => self.open(function, 0),
            (Constraint::Callback(first), Target::Code(function)) => self.open(function, first),
            _ => {}
        }
    }

    fn exposed_environs(&mut self) -> Node {
        if let Some(all) = self.environs {
            return all;
        }
        let all = self.node_of(Target::Unknown);
        self.leaks.clone().into_iter().for_each(|environ| self.constrain(environ, Constraint::Flow(all)));
        *self.environs.insert(all)
    }

    fn cell(&mut self, object: Object, offset: u32, leaf: Leaf) -> Node {
        let key = (object, offset + leaf.offset, leaf.member);
        if let Some(&cell) = self.cells.get(&key) {
            return cell;
        }
        // Zeroed storage is a row from 1 to 0, whose stride never matters.
        let cell = if leaf.kind == Kind::Lower { self.node_of(Target::Number(1)) } else { self.node() };
        self.cells.insert(key, cell);
        self.objects[object].cells.push((leaf.kind, cell));
        for mark in MARKS {
            if self.has_mark(object, mark) {
                self.mark_cell(cell, leaf.kind, mark);
            }
        }
        cell
    }

    fn mark_cell(&mut self, cell: Node, kind: Kind, mark: Mark) {
        match mark {
            Mark::Exposed => self.add(cell, Target::Unknown),
            Mark::Written | Mark::Made => self.add_made(cell, kind),
            Mark::Called => {}
        }
        let replaced = self.strings_only_replaced && mark == Mark::Written && kind == Kind::Base(TypeId::I8);
        if mark != Mark::Made && !replaced {
            self.mark(cell, mark);
        }
    }

    fn connect(&mut self, call: usize, function: FunctionId) {
        let (caller, callee) = (&self.calls[call], &self.interfaces[function]);
        let types = |interface: &Interface| {
            interface.parameters.iter().map(|parameter| parameter.0).collect::<Vec<_>>()
        };
        let fits = types(callee).get(1..) == Some(&types(&caller.interface))
            && callee.result_type == caller.interface.result_type;
        if !fits || caller.callees.contains(&function) {
            return;
        }
        let (caller, callee) = (caller.interface.clone(), callee.clone());
        self.calls[call].callees.push(function);
        for (argument, parameter) in caller.parameters.iter().zip(&callee.parameters[1..]) {
            self.flow(&argument.1, &parameter.1);
        }
        self.flow(&callee.result, &caller.result);
    }

    fn call_unknown(&mut self, call: usize) {
        self.calls[call].unknown = true;
        let Interface { parameters, result, .. } = self.calls[call].interface.clone();
        parameters.iter().flat_map(|(_, nodes)| nodes).for_each(|&node| self.mark(node, Mark::Exposed));
        result.into_iter().for_each(|node| self.add(node, Target::Unknown));
    }
}
