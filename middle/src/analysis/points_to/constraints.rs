//! Turns each instruction into constraints on the nodes of its operands.

use super::leaves::{self, Kind, Leaf};
use super::sets::{Node, Object, Target};
use super::solver::{Call, Constraint, Interface, Mark};
use super::{Level, PointsTo};
use crate::mir::{
    Callee, Constant, External, Function, FunctionId, GlobalId, Linkage, Op, Program, Terminator, Type,
    TypeId, Value,
};
use std::rc::Rc;

pub fn gather(program: &Program, result: &mut PointsTo) {
    let mut gatherer = Gatherer { program, result };
    for (id, function) in program.functions.iter() {
        let parameters = function.parameters().iter().map(|&parameter| function.ty(parameter));
        gatherer.result.solver.interfaces[id] = Interface {
            parameters: parameters.map(|ty| (ty, gatherer.fresh(ty))).collect(),
            result: gatherer.fresh(function.result),
            result_type: Some(function.result),
            called_from_outside: false,
        };
    }
    gatherer.declare_globals();
    for (id, function) in program.functions.iter() {
        if function.linkage == Linkage::Exported {
            gatherer.result.solver.open(id, 0);
        }
        gatherer.function(id, function);
        gatherer.result.counts[id] = function.values.len();
    }
}

pub fn gather_constants(program: &Program, result: &mut PointsTo) {
    let mut gatherer = Gatherer { program, result };
    for (id, function) in program.functions.iter() {
        let known = std::mem::replace(&mut gatherer.result.counts[id], function.values.len());
        function.values.keys().skip(known).for_each(|value| gatherer.define_constant(id, value));
    }
}

struct Gatherer<'a> {
    program: &'a Program,
    result: &'a mut PointsTo,
}

impl Gatherer<'_> {
    fn declare_globals(&mut self) {
        let (program, solver) = (self.program, &mut self.result.solver);
        let constant = solver.node_of(Target::Place(Object::CONSTANT, 0));
        for (id, global) in program.globals.iter() {
            self.result.addresses[id] = Some(match global.initial {
                None => Node::UNKNOWN,
                Some(_) if global.constant && !program.types.layout(global.ty).has_pointers => constant,
                Some(_) => {
                    let object = solver.object(global.ty, None);
                    solver.node_of(Target::Place(object, 0))
                }
            });
        }
        self.result.globals = solver.objects.len();
        for (id, global) in program.globals.iter() {
            let address = self.global(id);
            if global.linkage == Linkage::Exported {
                self.result.solver.mark(address, Mark::Exposed);
            }
            if let Some(initial) = global.initial.as_ref().filter(|&initial| *initial != Constant::Zero) {
                let nodes = self.constant(initial, global.ty);
                self.store(address, global.ty, &nodes);
            }
        }
    }

    fn global(&self, id: GlobalId) -> Node {
        self.result.addresses[id].unwrap_or(Node::UNKNOWN)
    }

    fn function(&mut self, id: FunctionId, function: &Function) {
        let order = function.reverse_postorder();
        for &block in &order {
            for (index, &parameter) in function.blocks[block].parameters.iter().enumerate() {
                let nodes = match block {
                    Function::ENTRY => self.result.solver.interfaces[id].parameters[index].1.clone(),
                    _ => self.fresh(function.ty(parameter)),
                };
                self.result.define(id, parameter, &nodes);
            }
        }
        for data in order.iter().map(|&block| &function.blocks[block]) {
            for &value in &data.instructions {
                function.op(value).for_each_operand(|operand| self.define_constant(id, operand));
                let nodes = self.instruction(id, function, value);
                self.result.define(id, value, &nodes);
            }
            data.terminator.operands().iter().for_each(|&operand| self.define_constant(id, operand));
            match &data.terminator {
                Terminator::Jump(target, arguments) => {
                    for (&argument, &parameter) in arguments.iter().zip(&function.blocks[*target].parameters)
                    {
                        let (from, to) = (self.nodes(id, argument), self.nodes(id, parameter));
                        self.result.solver.flow(&from, &to);
                    }
                }
                Terminator::Return(value) => {
                    let (from, to) =
                        (self.nodes(id, *value), self.result.solver.interfaces[id].result.clone());
                    self.result.solver.flow(&from, &to);
                }
                _ => {}
            }
        }
    }

    fn define_constant(&mut self, id: FunctionId, value: Value) {
        let data = &self.program.functions[id].values[value];
        if let Op::Constant(constant) = &data.op
            && self.program.types.layout(data.ty).has_pointers
            && self.result.nodes(id, value).is_empty()
        {
            let nodes = self.constant(constant, data.ty);
            self.result.define(id, value, &nodes);
        }
    }

    fn instruction(&mut self, id: FunctionId, function: &Function, value: Value) -> Vec<Node> {
        let (types, ty) = (&self.program.types, function.ty(value));
        match *function.op(value) {
            Op::Constant(ref constant) => self.constant(constant, ty),
            Op::Site => vec![Node::EMPTY],
            Op::Select { then, otherwise, .. } => {
                self.merge(ty, [then, otherwise].map(|arm| self.nodes(id, arm)))
            }
            Op::Struct(ref fields) => fields.iter().flat_map(|&field| self.nodes(id, field)).collect(),
            Op::Field(whole, field) => {
                self.nodes(id, whole)[self.result.leaves.field(types, function.ty(whole), field)].into()
            }
            Op::Member(union) => {
                let places = self.result.leaves.member(types, function.ty(union), ty);
                places.into_iter().map(|place| self.result.nodes(id, union)[place]).collect()
            }
            Op::Unite { member, .. } => {
                let mut nodes = vec![Node::EMPTY; self.leaves(ty).len()];
                let places = self.result.leaves.member(types, ty, function.ty(member));
                places
                    .into_iter()
                    .zip(self.result.nodes(id, member))
                    .for_each(|(place, &node)| nodes[place] = node);
                nodes
            }
            Op::Reunite(union) => self.reunite(self.nodes(id, union), function.ty(union), ty),
            Op::Routine { code, environ } => {
                let code = self.result.solver.node_of(Target::Code(code));
                vec![self.routine(code, self.result.node(id, environ))]
            }
            Op::VirtualRoutine { code, environ } => {
                vec![self.routine(self.result.node(id, code), self.result.node(id, environ))]
            }
            Op::Code(routine) | Op::Environ(routine) => {
                let (part, environ) =
                    (self.result.solver.node(), matches!(function.op(value), Op::Environ(_)));
                self.result
                    .solver
                    .constrain(self.result.node(id, routine), Constraint::Part { environ, to: part });
                vec![part]
            }
            Op::Row { base, ref dimensions } => {
                let parts = dimensions.iter().flat_map(|dimension| [dimension.lower, dimension.stride]);
                [self.result.node(id, base)]
                    .into_iter()
                    .chain(parts.map(|part| self.integer(id, function, part)))
                    .collect()
            }
            Op::Base(base) | Op::Step { base, .. } => vec![self.result.node(id, base)],
            Op::View(same) | Op::Access { frame: same, .. } => self.nodes(id, same),
            Op::Freeze { value: source, .. } | Op::Own { value: source, .. } => {
                let mut levels = Vec::new();
                let copy = self.copy(self.nodes(id, source), ty, 0, &mut levels);
                self.result.levels.insert((id, value), levels);
                // Each `Freeze` is judged as if all the others had gone.
                if matches!(function.op(value), Op::Own { .. }) { copy } else { self.nodes(id, source) }
            }
            Op::CopyRow { to, from, element, .. } => {
                let elements = self.load(self.result.node(id, from), element);
                self.store(self.result.node(id, to), element, &elements);
                self.result.moved.insert((id, value), elements);
                Vec::new()
            }
            Op::Append { variable, .. } => {
                let (variable, grown) = (self.result.node(id, variable), self.made(TypeId::STRING));
                self.store(variable, TypeId::STRING, &grown);
                let string = self.load(variable, TypeId::STRING);
                self.result.moved.insert((id, value), vec![string[0], grown[0]]);
                Vec::new()
            }
            Op::Reserve { variable, buffer, .. } => {
                let string = [self.result.node(id, buffer), self.number(1), self.number(1)];
                self.store(self.result.node(id, variable), TypeId::STRING, &string);
                Vec::new()
            }
            Op::Generate { ty, .. } | Op::GenerateRow { element: ty, .. } => {
                let object = self.result.solver.object(ty, Some((id, value)));
                vec![self.result.solver.node_of(Target::Place(object, 0))]
            }
            Op::FieldAddress { base, ty, field } => match types.layout(ty).offsets[field] {
                0 => self.nodes(id, base),
                offset => {
                    let address = self.result.solver.node();
                    self.result
                        .solver
                        .constrain(self.result.node(id, base), Constraint::Offset(offset as u32, address));
                    vec![address]
                }
            },
            Op::Load(address) => self.load(self.result.node(id, address), ty),
            Op::Store { address, value: stored, .. } => {
                self.store(self.result.node(id, address), function.ty(stored), &self.nodes(id, stored));
                Vec::new()
            }
            Op::Call { callee, ref arguments } => self.call(id, value, callee, arguments),
            Op::Parameter
            | Op::Describe { .. }
            | Op::Binary(..)
            | Op::Compare(..)
            | Op::Convert(..)
            | Op::Intrinsic(..)
            | Op::Check(_)
            | Op::Proved(_)
            | Op::Tag(_)
            | Op::Lower(..)
            | Op::Upper(..)
            | Op::Stride(..) => Vec::new(),
        }
    }

    fn call(&mut self, id: FunctionId, call: Value, callee: Callee, arguments: &[Value]) -> Vec<Node> {
        let function = &self.program.functions[id];
        let parameters: Vec<_> =
            arguments.iter().map(|&argument| (function.ty(argument), self.nodes(id, argument))).collect();
        match callee {
            Callee::Function(callee) => {
                let interface = self.result.solver.interfaces[callee].clone();
                for (argument, parameter) in parameters.iter().zip(&interface.parameters) {
                    self.result.solver.flow(&argument.1, &parameter.1);
                }
                interface.result
            }
            Callee::Routine(routine) => {
                let (result, index) = (self.fresh(function.ty(call)), self.result.solver.calls.len());
                let interface = Interface {
                    parameters,
                    result: result.clone(),
                    result_type: Some(function.ty(call)),
                    called_from_outside: false,
                };
                self.result.solver.calls.push(Call { interface, callees: Vec::new(), unknown: false });
                self.result.calls.insert((id, call), index);
                self.result.solver.constrain(self.result.node(id, routine), Constraint::Call(index));
                result
            }
            Callee::External(external) => self.call_external(&self.program.externals[external], &parameters),
        }
    }

    fn call_external(&mut self, external: &External, arguments: &[(TypeId, Vec<Node>)]) -> Vec<Node> {
        let effects = &external.effects;
        for (index, (ty, nodes)) in arguments.iter().enumerate() {
            // It may hand a name, such as that of a file, to a routine that it calls.
            let handed_on = effects.calls && effects.writes.contains(&index) && *ty == TypeId::POINTER;
            let marks = [
                (Mark::Exposed, effects.keeps || handed_on),
                (Mark::Written, effects.writes.contains(&index)),
                (Mark::Called, effects.calls && !effects.stops),
            ];
            for (mark, _) in marks.into_iter().filter(|&(_, holds)| holds) {
                nodes.iter().for_each(|&node| self.result.solver.mark(node, mark));
            }
        }
        self.made(external.result)
    }

    /// The nodes of a deep copy of a value that lies `depth` rows deep. Each row in it is one of the `levels`.
    fn copy(&mut self, mut nodes: Vec<Node>, ty: TypeId, depth: usize, levels: &mut Vec<Level>) -> Vec<Node> {
        for (node, leaf) in nodes.iter_mut().zip(self.leaves(ty).iter()) {
            let Kind::Base(element) = leaf.kind else { continue };
            // Unions can double the levels with each depth, so deep ones with the same elements are taken as one.
            let is_deep = depth >= 2;
            let same =
                levels.iter().find(|level| is_deep && level.is_deep && level.element == element).copied();
            let Level { source, copy, .. } = same.unwrap_or_else(|| {
                let source = if is_deep { self.result.solver.node() } else { *node };
                let copy = self.result.solver.object(element, None);
                Level { source, copy, element, top: depth == 0, is_deep }
            });
            if is_deep {
                self.result.solver.flow(&[*node], &[source]);
            }
            *node = self.result.solver.node_of(Target::Place(copy, 0));
            if same.is_none() {
                levels.push(Level { source, copy, element, top: depth == 0, is_deep });
                let elements = self.load(source, element);
                let elements = self.copy(elements, element, depth + 1, levels);
                self.store(*node, element, &elements);
            }
        }
        nodes
    }

    fn reunite(&self, nodes: Vec<Node>, from: TypeId, to: TypeId) -> Vec<Node> {
        let (types, leaves) = (&self.program.types, &self.result.leaves);
        let mut result = vec![Node::EMPTY; self.leaves(to).len()];
        let Type::Union(members) = &types[to] else { return result };
        for member in leaves::distinct(members) {
            let places = leaves.member(types, to, member).into_iter().zip(leaves.member(types, from, member));
            places.for_each(|(to, from)| result[to] = nodes[from]);
        }
        result
    }

    fn routine(&mut self, code: Node, environ: Node) -> Node {
        self.result.solver.constrain(code, Constraint::Bind(environ));
        self.result.solver.node_of(Target::Routine { code, environ })
    }

    /// The node of a lower bound or a stride.
    fn integer(&mut self, id: FunctionId, function: &Function, value: Value) -> Node {
        match (function.op(value), function.integer(value)) {
            (_, Some(number)) => self.number(number),
            (&Op::Lower(row, n), _) => self.result.nodes(id, row)[leaves::lower(n)],
            (&Op::Stride(row, n), _) => self.result.nodes(id, row)[leaves::stride(n)],
            _ => Node::UNKNOWN,
        }
    }

    fn number(&mut self, number: i128) -> Node {
        let Ok(number) = number.try_into() else { return Node::UNKNOWN };
        *self
            .result
            .numbers
            .entry(number)
            .or_insert_with(|| self.result.solver.node_of(Target::Number(number)))
    }

    fn constant(&mut self, constant: &Constant, ty: TypeId) -> Vec<Node> {
        let (program, leaves) = (self.program, self.leaves(ty));
        match (constant, &program.types[ty]) {
            _ if leaves.is_empty() => Vec::new(),
            (Constant::Aggregate(parts), Type::Struct(fields)) => {
                parts.iter().zip(fields).flat_map(|(part, &ty)| self.constant(part, ty)).collect()
            }
            (Constant::Aggregate(parts), &Type::Array { element, .. }) => {
                let parts: Vec<_> = parts.iter().map(|part| self.constant(part, element)).collect();
                self.merge(element, parts)
            }
            (Constant::Aggregate(parts), Type::Routine) => {
                let [code, environ] = [0, 1].map(|part| self.constant(&parts[part], TypeId::POINTER)[0]);
                vec![self.routine(code, environ)]
            }
            (Constant::Function(function), kind) => {
                let code = self.result.solver.node_of(Target::Code(*function));
                vec![if *kind == Type::Routine { self.routine(code, Node::EMPTY) } else { code }]
            }
            (Constant::Global(global), Type::Pointer) => vec![self.global(*global)],
            (Constant::Row { base, uppers }, _) => {
                let parts =
                    program.constant_strides(*base, uppers).into_iter().flat_map(|stride| [1, stride]);
                [self.global(*base)].into_iter().chain(parts.map(|part| self.number(part.into()))).collect()
            }
            (Constant::Zero | Constant::Site(_), _) => leaves
                .iter()
                .map(|leaf| if leaf.kind == Kind::Lower { self.number(1) } else { Node::EMPTY })
                .collect(),
            _ => unreachable!("{constant:?} is not of its type"),
        }
    }

    fn load(&mut self, address: Node, ty: TypeId) -> Vec<Node> {
        let nodes = self.fresh(ty);
        for (&leaf, &node) in self.leaves(ty).iter().zip(&nodes) {
            self.result.solver.constrain(address, Constraint::Load(leaf, node));
        }
        nodes
    }

    fn store(&mut self, address: Node, ty: TypeId, nodes: &[Node]) {
        for (&leaf, &node) in self.leaves(ty).iter().zip(nodes).filter(|(_, node)| **node != Node::EMPTY) {
            self.result.solver.constrain(address, Constraint::Store(leaf, node));
        }
    }

    fn merge(&mut self, ty: TypeId, sources: impl IntoIterator<Item = Vec<Node>>) -> Vec<Node> {
        let nodes = self.fresh(ty);
        sources.into_iter().for_each(|source| self.result.solver.flow(&source, &nodes));
        nodes
    }

    fn made(&mut self, ty: TypeId) -> Vec<Node> {
        let nodes = self.fresh(ty);
        self.leaves(ty)
            .iter()
            .zip(&nodes)
            .for_each(|(leaf, &node)| self.result.solver.add_made(node, leaf.kind));
        nodes
    }

    fn fresh(&mut self, ty: TypeId) -> Vec<Node> {
        self.leaves(ty).iter().map(|_| self.result.solver.node()).collect()
    }

    fn nodes(&self, id: FunctionId, value: Value) -> Vec<Node> {
        self.result.nodes(id, value).into()
    }

    fn leaves(&self, ty: TypeId) -> Rc<[Leaf]> {
        self.result.leaves.of(&self.program.types, ty)
    }
}
