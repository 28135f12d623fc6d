//! Which functions mention which, and the order that puts callees first.

use crate::mir::{Callee, Constant, FunctionId, Linkage, Op, Program};
use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::graph::{DiGraph, NodeIndex};

pub type Edges = SecondaryMap<FunctionId, Vec<FunctionId>>;

/// Every mention of a function in another: as a callee, as code, or as the way to copy.
pub fn mentions(program: &Program) -> Edges {
    let mut edges = Edges::new();
    for (id, function) in program.functions.iter() {
        let mut note = |value| in_op(function.op(value), &mut |mentioned| edges[id].push(mentioned));
        for data in function.reverse_postorder().into_iter().map(|block| &function.blocks[block]) {
            let constant = |value| matches!(function.op(value), Op::Constant(_));
            for &value in &data.instructions {
                note(value);
                function.op(value).for_each_operand(|operand| {
                    if constant(operand) {
                        note(operand);
                    }
                });
            }
            data.terminator
                .operands()
                .iter()
                .filter(|&&operand| constant(operand))
                .for_each(|&operand| note(operand));
        }
    }
    edges
}

/// The functions that are in use whatever the others do.
pub fn roots(program: &Program) -> Vec<FunctionId> {
    let exported = program.functions.iter().filter(|(_, function)| function.linkage == Linkage::Exported);
    let mut roots: Vec<_> = exported.map(|(id, _)| id).chain(program.entry).collect();
    for initial in program.globals.values().filter_map(|global| global.initial.as_ref()) {
        in_constant(initial, &mut |function| roots.push(function));
    }
    roots
}

pub fn in_op(op: &Op, visit: &mut impl FnMut(FunctionId)) {
    match op {
        Op::Constant(constant) => in_constant(constant, visit),
        Op::Routine { code: function, .. }
        | Op::Freeze { copy: function, .. }
        | Op::Own { copy: function, .. }
        | Op::Call { callee: Callee::Function(function), .. } => visit(*function),
        _ => {}
    }
}

fn in_constant(constant: &Constant, visit: &mut impl FnMut(FunctionId)) {
    match constant {
        Constant::Function(function) => visit(*function),
        Constant::Aggregate(parts) => parts.iter().for_each(|part| in_constant(part, visit)),
        _ => {}
    }
}

pub fn reachable(edges: &Edges, mut waiting: Vec<FunctionId>) -> SecondaryMap<FunctionId, bool> {
    let mut reached = SecondaryMap::new();
    while let Some(function) = waiting.pop() {
        if !std::mem::replace(&mut reached[function], true) {
            waiting.extend(&edges[function]);
        }
    }
    reached
}

/// Functions that lead to each other.
pub struct Component {
    pub members: Vec<FunctionId>,
    pub recursive: bool,
}

/// Each component of the first `count` functions comes after those that it leads to.
pub fn components(count: usize, edges: &Edges) -> Vec<Component> {
    let mut graph = DiGraph::<(), ()>::new();
    (0..count).for_each(|_| _ = graph.add_node(()));
    for (from, targets) in edges.iter() {
        for to in targets {
            graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), ());
        }
    }
    let component = |nodes: Vec<NodeIndex>| {
        let members: Vec<FunctionId> = nodes.iter().map(|node| FunctionId::new(node.index())).collect();
        Component { recursive: members.len() > 1 || edges[members[0]].contains(&members[0]), members }
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(component).collect()
}
