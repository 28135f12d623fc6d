//! The constraints between nodes, and their least solution.
//!
//! A set holds at most `Limits::targets`, which keeps the time linear. One that would grow larger becomes full, and all
//! that is in it or ever joins it is *exposed*, as is all that other objects or the runtime can get hold of.
//! `Target::Unknown` stands for anything that is exposed. So all that an exposed object holds is exposed, and it may hold
//! anything that is. An exposed routine may be called with anything, and whoever takes the environ out of an unknown
//! routine may get that of any exposed one.
//!
//! A node takes in all that has reached it at once, and its constraints see only what is new. A hundred loads of one field
//! through the same hundred objects share one *hub*, and so make two hundred flows and not ten thousand.

use super::leaves::{Kind, Leaf};
use super::schedule::Schedule;
use super::sets::{Node, Object, Set, Sets, Target};
use crate::mir::{FunctionId, TypeId, Types, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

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
    /// What its constraints have seen, and what has reached it since.
    targets: Set,
    arrived: Vec<Set>,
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

pub struct Solver {
    nodes: PrimaryMap<Node, NodeData>,
    pub objects: PrimaryMap<Object, ObjectData>,
    pub interfaces: SecondaryMap<FunctionId, Interface>,
    pub calls: Vec<Call>,
    /// The environs of the exposed routines.
    pub leaks: Vec<Node>,
    /// All the environs of exposed routines, once one has been asked for.
    environs: Option<Node>,
    sets: Sets,
    /// The marks that all of a set has.
    marked: SecondaryMap<Set, u8>,
    /// For a set of places, a leaf there, and whether it is stored to.
    hubs: FxHashMap<(Set, Leaf, bool), Node>,
    offsets: FxHashMap<(Set, u32), Set>,
    cells: FxHashMap<(Object, u32, TypeId), Node>,
    kinds: FxHashSet<(Node, Kind)>,
    called_back: FxHashSet<(Node, usize)>,
    strings_only_replaced: bool,
    work: Vec<(Constraint, Set)>,
    schedule: Schedule,
}

impl Solver {
    pub fn new(strings_only_replaced: bool, most_targets: usize) -> Self {
        let mut solver = Self {
            nodes: PrimaryMap::new(),
            objects: PrimaryMap::new(),
            interfaces: SecondaryMap::new(),
            calls: Vec::new(),
            leaks: Vec::new(),
            environs: None,
            sets: Sets::new(most_targets),
            marked: SecondaryMap::new(),
            hubs: FxHashMap::default(),
            offsets: FxHashMap::default(),
            cells: FxHashMap::default(),
            kinds: FxHashSet::default(),
            called_back: FxHashSet::default(),
            strings_only_replaced,
            work: Vec::new(),
            schedule: Schedule::default(),
        };
        solver.node();
        solver.node_of(Target::Unknown);
        solver.object(TypeId::VOID, None);
        solver
    }

    pub fn node(&mut self) -> Node {
        self.nodes.push(NodeData::default())
    }

    pub fn node_of(&mut self, target: Target) -> Node {
        self.nodes.push(NodeData { targets: self.sets.intern(&[target]), ..NodeData::default() })
    }

    pub fn object(&mut self, ty: TypeId, generator: Option<(FunctionId, Value)>) -> Object {
        self.objects.push(ObjectData { ty, generator, cells: Vec::new(), marks: 0 })
    }

    pub fn set(&self, node: Node) -> Set {
        self.nodes[node].targets
    }

    pub fn targets(&self, node: Node) -> &[Target] {
        self.sets.get(self.set(node))
    }

    pub fn has_mark(&self, object: Object, mark: Mark) -> bool {
        self.objects[object].marks & mark as u8 != 0
    }

    pub fn constrain(&mut self, node: Node, constraint: Constraint) {
        let data = &mut self.nodes[node];
        if data.targets != Set::EMPTY {
            self.work.push((constraint, data.targets));
        }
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
        let set = if target == Target::Unknown { Set::UNKNOWN } else { self.sets.intern(&[target]) };
        self.send(set, node);
    }

    fn send(&mut self, set: Set, node: Node) {
        let data = &mut self.nodes[node];
        if set == data.targets || set == Set::EMPTY || data.arrived.last() == Some(&set) {
        } else if data.targets == Set::FULL {
            self.work.push((Constraint::Mark(Mark::Exposed), set));
        } else {
            if data.arrived.is_empty() {
                self.schedule.push(node);
            }
            data.arrived.push(set);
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

    /// Settles the order of work, once most constraints are known.
    pub fn rank(&mut self) {
        use Constraint::{Flow, Load, Offset, Part};
        let nodes = &self.nodes;
        self.schedule.rank(nodes.len(), |node, nth| match *nodes[node].constraints.get(nth)? {
            Flow(to) | Offset(_, to) | Load(_, to) | Part { to, .. } => Some(Some(to)),
            _ => Some(None),
        });
    }

    pub fn solve(&mut self, types: &Types) {
        loop {
            while let Some((constraint, set)) = self.work.pop() {
                self.apply(types, constraint, set);
            }
            let Some(node) = self.schedule.pop() else { return };
            self.take_in(node);
        }
    }

    fn take_in(&mut self, node: Node) {
        let (old, mut parts) = (self.nodes[node].targets, std::mem::take(&mut self.nodes[node].arrived));
        parts.extend((old != Set::EMPTY).then_some(old));
        parts.sort_unstable();
        parts.dedup();
        let all = self.sets.union(&parts);
        if all == Set::FULL {
            self.work.extend(parts.into_iter().map(|part| (Constraint::Mark(Mark::Exposed), part)));
        }
        if all != old {
            let (new, data) = (self.sets.difference(all, old), &mut self.nodes[node]);
            data.targets = all;
            // The whole set is more likely to be one that the other node already has.
            let seen = |constraint| if matches!(constraint, Constraint::Flow(_)) { all } else { new };
            self.work.extend(data.constraints.iter().map(|&constraint| (constraint, seen(constraint))));
        }
    }

    fn apply(&mut self, types: &Types, constraint: Constraint, set: Set) {
        let is_large = self.sets.get(set).len() > 2;
        match constraint {
            Constraint::Flow(to) => self.send(set, to),
            Constraint::Offset(more, to) => {
                let moved = self.offset(types, set, more);
                self.send(moved, to);
            }
            Constraint::Load(leaf, to) if is_large => {
                let hub = self.hub(types, set, leaf, false);
                self.constrain(hub, Constraint::Flow(to));
            }
            Constraint::Store(leaf, from) if is_large => {
                let hub = self.hub(types, set, leaf, true);
                self.constrain(from, Constraint::Flow(hub));
            }
            Constraint::Mark(mark) if self.marked[set] & mark as u8 != 0 => {}
            _ => {
                if let Constraint::Mark(mark) = constraint {
                    self.marked[set] |= mark as u8;
                }
                self.apply_to_each(types, constraint, set);
            }
        }
    }

    /// A place past an object's end comes of sets that are too large, and no run gets there.
    fn is_inside(&self, types: &Types, object: Object, offset: u32) -> bool {
        offset == 0 || u64::from(offset) < types.layout(self.objects[object].ty).size
    }

    fn offset(&mut self, types: &Types, set: Set, more: u32) -> Set {
        if set == Set::FULL {
            return set;
        }
        if let Some(&known) = self.offsets.get(&(set, more)) {
            return known;
        }
        let moved = self.sets.get(set).iter().filter_map(|&target| match target {
            Target::Unknown | Target::Place(Object::CONSTANT, _) => Some(target),
            Target::Place(object, offset) if self.is_inside(types, object, offset + more) => {
                Some(Target::Place(object, offset + more))
            }
            _ => None,
        });
        let moved = self.sets.intern(&moved.collect::<Vec<_>>());
        self.offsets.insert((set, more), moved);
        moved
    }

    /// The node that has all that the places hold in that leaf, or that hands them all that is `stored` there.
    fn hub(&mut self, types: &Types, places: Set, leaf: Leaf, stored: bool) -> Node {
        let key = (places, leaf, stored);
        if let Some(&known) = self.hubs.get(&key) {
            return known;
        }
        let hub = self.node();
        self.hubs.insert(key, hub);
        self.apply_to_each(
            types,
            if stored { Constraint::Store(leaf, hub) } else { Constraint::Load(leaf, hub) },
            places,
        );
        hub
    }

    fn apply_to_each(&mut self, types: &Types, constraint: Constraint, set: Set) {
        self.sets.get(set).clone().iter().for_each(|&target| self.apply_to(types, constraint, target));
    }

    fn apply_to(&mut self, types: &Types, constraint: Constraint, target: Target) {
        match (constraint, target) {
            (Constraint::Part { environ: true, to }, Target::Unknown) => {
                let environs = self.exposed_environs();
                self.constrain(environs, Constraint::Flow(to));
            }
            (Constraint::Load(_, to) | Constraint::Part { to, .. }, Target::Unknown) => self.add(to, target),
            (
                Constraint::Load(..) | Constraint::Store(..) | Constraint::Mark(_),
                Target::Place(Object::CONSTANT, _),
            ) => {}
            (Constraint::Load(leaf, to), Target::Place(object, offset))
                if self.is_inside(types, object, offset + leaf.offset) =>
            {
                let cell = self.cell(object, offset, leaf);
                self.constrain(cell, Constraint::Flow(to));
            }
            (Constraint::Store(leaf, from), Target::Place(object, offset))
                if self.is_inside(types, object, offset + leaf.offset) =>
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
        let cell = *self.cells.entry(key).or_insert_with(|| self.nodes.push(NodeData::default()));
        // Where the names of two modes meet in one set, a place seems to be of both, and either may be the true one.
        if !self.kinds.insert((cell, leaf.kind)) {
            return cell;
        }
        // Zeroed storage is a row from 1 to 0, whose stride never matters.
        if leaf.kind == Kind::Lower {
            self.add(cell, Target::Number(1));
        }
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
        let fits = callee.parameters.len() == caller.interface.parameters.len() + 1
            && callee.parameters[1..].iter().zip(&caller.interface.parameters).all(|(a, b)| a.0 == b.0)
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
        if std::mem::replace(&mut self.calls[call].unknown, true) {
            return;
        }
        let Interface { parameters, result, .. } = self.calls[call].interface.clone();
        parameters.iter().flat_map(|(_, nodes)| nodes).for_each(|&node| self.mark(node, Mark::Exposed));
        result.into_iter().for_each(|node| self.add(node, Target::Unknown));
    }
}
