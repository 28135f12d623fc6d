//! A `Freeze` that is threatened only through a few known names copies only if one of them overlaps its row.
//!
//! That settles at run time what the analysis cannot: `step (a, b); step (b, a)`, or two rows of one matrix.

use crate::analysis::points_to::PointsTo;
use crate::analysis::writes::{Footprint, Writes, write};
use crate::mir::{
    BinaryOp, Block, Callee, Comparison, Constant, Function, FunctionId, GlobalId, Op, Overflow, Program,
    Site, Terminator, Type, TypeId, Types, Value,
};
use std::collections::BTreeMap;

const MOST_NAMES: usize = 4;
const MOST_CALLEES: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    /// A row, the name of one, its generator, or a pointer to one value.
    Value(Value),
    /// One of those, in a global.
    Global(GlobalId, TypeId),
}

/// The names that are written through, each with how many bytes from the start of an element the writes reach.
pub type Names = BTreeMap<Name, u64>;

pub struct Search<'a> {
    pub program: &'a Program,
    pub points_to: &'a PointsTo,
    pub writes: &'a Writes<'a>,
    pub threats: Footprint,
    /// What each callee is so far known to write through.
    pub callees: BTreeMap<FunctionId, Names>,
    /// The writes that could change the globals among the names.
    pub globals: Footprint,
}

impl Search<'_> {
    /// None unless all that the instructions write of the `threats` goes through a few names.
    pub fn names(&mut self, id: FunctionId, instructions: &[Value]) -> Option<Names> {
        // Through recursion, the bytes could grow for ever.
        for _ in 0..MOST_CALLEES {
            let before = self.callees.clone();
            let names = self.through(id, instructions)?;
            for &callee in before.keys() {
                let function = &self.program.functions[callee];
                let mut names =
                    self.through(callee, &function.instructions().map(|place| place.1).collect::<Vec<_>>())?;
                // What a callee makes for itself is no part of any older row.
                names.retain(
                    |&name, _| !matches!(name, Name::Value(value) if is_generator(function.op(value))),
                );
                if names.keys().any(
                    |&name| matches!(name, Name::Value(value) if !function.parameters().contains(&value)),
                ) {
                    return None;
                }
                self.callees.insert(callee, names);
            }
            if self.callees == before {
                return Some(names).filter(|names| names.len() <= MOST_NAMES);
            }
        }
        None
    }

    fn through(&mut self, id: FunctionId, instructions: &[Value]) -> Option<Names> {
        let (program, function) = (self.program, &self.program.functions[id]);
        let mut found = Vec::new();
        for &instruction in
            instructions.iter().filter(|&&instruction| self.writes.of(id, instruction).meets(&self.threats))
        {
            if let Some(write) = write(function, instruction) {
                found.extend(
                    (!write.initial)
                        .then(|| (Name::Value(write.address), program.types.layout(write.ty).size)),
                );
                continue;
            }
            let Op::Call { callee: Callee::Function(callee), ref arguments } = *function.op(instruction)
            else {
                return None;
            };
            let parameters = program.functions[callee].parameters();
            for (&name, &bytes) in self.callees.entry(callee).or_default().iter() {
                let argument =
                    parameters.iter().zip(arguments).find(|(parameter, _)| name == Name::Value(**parameter));
                found.push((argument.map_or(name, |(_, &argument)| Name::Value(argument)), bytes));
            }
        }
        let mut names = Names::new();
        for (name, bytes) in found {
            let (name, offset) =
                if let Name::Value(address) = name { self.whole(id, address) } else { (name, 0) };
            names
                .entry(name)
                .and_modify(|most| *most = (offset + bytes).max(*most))
                .or_insert(offset + bytes);
        }
        (self.callees.len() <= MOST_CALLEES).then_some(names)
    }

    /// The name of which an address is a part, and how far into an element it points.
    fn whole(&mut self, id: FunctionId, mut address: Value) -> (Name, u64) {
        let function = &self.program.functions[id];
        let mut offset = 0;
        loop {
            match *function.op(address) {
                Op::FieldAddress { base, ty, field } => {
                    (address, offset) = (base, offset + self.program.types.layout(ty).offsets[field])
                }
                Op::Row { base, .. } | Op::Step { base, .. } | Op::Base(base) | Op::View(base) => {
                    address = base
                }
                Op::Load(from) if let Op::Constant(Constant::Global(global)) = *function.op(from) => {
                    self.globals |=
                        self.writes.affecting(self.points_to.node(id, from), function.ty(address));
                    return (Name::Global(global, function.ty(address)), offset);
                }
                _ => return (Name::Value(address), offset),
            }
        }
    }
}

pub fn is_generator(op: &Op) -> bool {
    matches!(op, Op::Generate { .. } | Op::GenerateRow { .. })
}

/// Replaces the `Freeze` at a position by a choice between its operand and a copy.
pub fn copy_if_overlapping(
    types: &Types,
    function: &mut Function,
    (block, position): (Block, usize),
    names: &Names,
) {
    let freeze = function.values[function.blocks[block].instructions[position]].clone();
    let (Op::Freeze { value, copy }, &Type::Row { element, .. }) = (freeze.op, &types[freeze.ty]) else {
        return;
    };
    let rest = function.cut(block, position);
    let mut test = Test { types, function, block, site: freeze.site };
    let [start, end] = test.span(value, types.layout(element).size);
    let mut condition = test.function.add_constant(Constant::Int(0), TypeId::BOOL);
    for (&name, &bytes) in names {
        let name = match name {
            Name::Value(name) => name,
            Name::Global(global, ty) => {
                let address = test.function.add_constant(Constant::Global(global), TypeId::POINTER);
                test.emit(Op::Load(address), ty)
            }
        };
        let [first, last] = test.span(name, bytes);
        let [a, b] = [(first, end), (start, last)]
            .map(|(low, high)| test.emit(Op::Compare(Comparison::Below, low, high), TypeId::BOOL));
        let overlaps = test.emit(Op::Binary(BinaryOp::And, a, b), TypeId::BOOL);
        condition = test.emit(Op::Binary(BinaryOp::Or, condition, overlaps), TypeId::BOOL);
    }
    let [then, otherwise] = [(); 2].map(|()| function.add_block(block, Terminator::Jump(rest, vec![value])));
    let copied = function.append(
        then,
        Op::Call { callee: Callee::Function(copy), arguments: vec![value] },
        freeze.ty,
        freeze.site,
    );
    function.blocks[then].terminator = Terminator::Jump(rest, vec![copied]);
    function.blocks[block].terminator = Terminator::Branch { condition, then, otherwise };
}

struct Test<'a> {
    types: &'a Types,
    function: &'a mut Function,
    block: Block,
    site: Site,
}

impl Test<'_> {
    fn emit(&mut self, op: Op, ty: TypeId) -> Value {
        self.function.append(self.block, op, ty, self.site)
    }

    /// The first address of a row and the one after its last. No stride is negative, and an empty row may get any answer.
    fn span(&mut self, name: Value, bytes: u64) -> [Value; 2] {
        if let Op::GenerateRow { element, count: index, .. } = *self.function.op(name) {
            let stride = self
                .function
                .add_constant(Constant::Int(self.types.layout(element).size.into()), TypeId::I64);
            return [name, self.emit(Op::Step { base: name, index, stride }, TypeId::POINTER)];
        }
        let rank = self.types.rank(self.function.ty(name));
        let start = if rank.is_some() { self.emit(Op::Base(name), TypeId::POINTER) } else { name };
        let [index, stride] =
            [bytes.into(), 1].map(|number| self.function.add_constant(Constant::Int(number), TypeId::I64));
        let mut end = self.emit(Op::Step { base: start, index, stride }, TypeId::POINTER);
        for n in 0..rank.unwrap_or(0) {
            let [lower, upper, stride] = [Op::Lower(name, n), Op::Upper(name, n), Op::Stride(name, n)]
                .map(|part| self.emit(part, TypeId::I64));
            let index = self.emit(Op::Binary(BinaryOp::Subtract(Overflow::Wraps), upper, lower), TypeId::I64);
            end = self.emit(Op::Step { base: end, index, stride }, TypeId::POINTER);
        }
        [start, end]
    }
}
