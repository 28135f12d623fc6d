//! A `Freeze` that is threatened only through a few known names copies only if one of them overlaps its row.
//!
//! That settles at run time what the analysis cannot: `step (a, b); step (b, a)`, or two rows of one matrix.
//!
//! Why it is right: each write that may reach the row while it is in use lies within the span of one of the names. A name is
//! either a value from before the `Freeze` that stays the same meanwhile, or is loaded after it from storage that nothing
//! writes meanwhile, so that the test can load it too. A write to an element needs the name of a whole row, since a pointer
//! does not tell how far the row goes.

use crate::analysis::points_to::PointsTo;
use crate::analysis::writes::{Footprint, Writes, write};
use crate::mir::{
    BinaryOp, Block, Callee, Comparison, Constant, Function, FunctionId, GlobalId, Op, Overflow, Placement,
    Program, Site, Terminator, Type, TypeId, Types, Value,
};
use std::collections::BTreeMap;

const MOST_NAMES: usize = 4;
const MOST_CALLEES: usize = 20;
const LONGEST_PATH: usize = 8;

/// A row, the name of one, its generator, or a pointer to one value; and the way to it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub start: Start,
    pub path: Vec<Turn>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    Value(Value),
    Global(GlobalId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    Field(TypeId, usize),
    Load(TypeId),
}

/// The names that are written through, each with how many bytes from the start of an element the writes reach.
pub type Names = BTreeMap<Name, u64>;

/// When the value that a write goes through was defined, if the row is in use at that write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Age {
    Earlier,
    Later,
    /// Before the `Freeze`, and again in a later turn.
    Both,
}

type Ages<'a> = &'a dyn Fn(Value) -> Age;

pub struct Search<'a> {
    pub program: &'a Program,
    pub points_to: &'a PointsTo,
    pub writes: &'a Writes<'a>,
    pub threats: Footprint,
    /// What each callee is so far known to write through.
    pub callees: BTreeMap<FunctionId, Names>,
    /// The writes that could change what is loaded on the way to the names.
    pub loaded: Footprint,
}

impl Search<'_> {
    /// None unless all that the instructions write of the `threats` goes through a few names.
    pub fn names(&mut self, id: FunctionId, instructions: &[Value], age: Ages) -> Option<Names> {
        // Through recursion, the bytes could grow for ever.
        for _ in 0..MOST_CALLEES {
            let before = self.callees.clone();
            let names = self.through(id, instructions, age)?;
            for &callee in before.keys() {
                let function = &self.program.functions[callee];
                let mut names = self.through(
                    callee,
                    &function.instructions().map(|place| place.1).collect::<Vec<_>>(),
                    &|_| Age::Later,
                )?;
                // What a callee makes for itself is no part of any older row.
                names.retain(|name, _| name.generator(function).is_none());
                if names.keys().any(|name| matches!(name.start, Start::Value(value) if !function.parameters().contains(&value))) {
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

    fn through(&mut self, id: FunctionId, instructions: &[Value], age: Ages) -> Option<Names> {
        let (program, function) = (self.program, &self.program.functions[id]);
        let mut names = Names::new();
        let threats = self.threats;
        for &instruction in
            instructions.iter().filter(|&&instruction| self.writes.of(id, instruction).meets(&threats))
        {
            let mut found = Vec::new();
            match (write(function, instruction), function.op(instruction)) {
                (Some(write), _) if write.initial => {}
                (Some(write), _) => {
                    found.push(self.whole(id, write.address, program.types.layout(write.ty).size, age)?)
                }
                (_, &Op::Call { callee: Callee::Function(callee), ref arguments }) => {
                    let parameters = program.functions[callee].parameters();
                    for (name, bytes) in self.callees.entry(callee).or_default().clone() {
                        let passed = parameters
                            .iter()
                            .zip(arguments)
                            .find(|(parameter, _)| name.start == Start::Value(**parameter));
                        found.push(match passed {
                            None => (name, bytes),
                            Some((_, &argument)) if name.path.is_empty() => {
                                self.whole(id, argument, bytes, age)?
                            }
                            Some((_, &argument)) => (self.way(id, argument, name.path, age)?, bytes),
                        });
                    }
                }
                _ => return None,
            }
            for (name, bytes) in found {
                names.entry(name).and_modify(|most| *most = bytes.max(*most)).or_insert(bytes);
            }
        }
        (self.callees.len() <= MOST_CALLEES).then_some(names)
    }

    /// The name of which an address is a part, and how far from the start of an element `bytes` there reach.
    fn whole(
        &mut self,
        id: FunctionId,
        mut address: Value,
        mut bytes: u64,
        age: Ages,
    ) -> Option<(Name, u64)> {
        let (types, function) = (&self.program.types, &self.program.functions[id]);
        let is_row = |value| types.rank(function.ty(value)).is_some();
        let mut in_row = false;
        loop {
            in_row |= is_row(address) || matches!(function.op(address), Op::Step { .. });
            match *function.op(address) {
                Op::FieldAddress { base, ty, field } => {
                    (address, bytes) = (base, bytes + self.program.types.layout(ty).offsets[field])
                }
                Op::Row { base, .. } | Op::Step { base, .. } | Op::Base(base) | Op::View(base) => {
                    address = base
                }
                Op::GenerateRow { .. } => {
                    return Some((Name { start: Start::Value(address), path: Vec::new() }, bytes));
                }
                _ if in_row && !is_row(address) => {
                    return None;
                }
                _ => return Some((self.way(id, address, Vec::new(), age)?, bytes)),
            }
        }
    }

    /// Puts the way to a value before a path, if all that it loads can be loaded at any time but for NIL.
    fn way(&mut self, id: FunctionId, mut value: Value, mut path: Vec<Turn>, age: Ages) -> Option<Name> {
        let function = &self.program.functions[id];
        while path.len() <= LONGEST_PATH {
            match *function.op(value) {
                Op::FieldAddress { base, ty, field } if !self.program.is_object(ty) => {
                    path.insert(0, Turn::Field(ty, field));
                    value = base;
                }
                Op::Load(address) if age(value) == Age::Later => {
                    self.loaded |=
                        self.writes.affecting(self.points_to.node(id, address), function.ty(value));
                    path.insert(0, Turn::Load(function.ty(value)));
                    value = address;
                }
                Op::Constant(Constant::Global(global)) => {
                    return Some(Name { start: Start::Global(global), path });
                }
                Op::Parameter | Op::Generate { .. } | Op::Load(_) => {
                    return Some(Name { start: Start::Value(value), path });
                }
                _ => return path.is_empty().then_some(Name { start: Start::Value(value), path }),
            }
        }
        None
    }
}

impl Name {
    pub fn generator(&self, function: &Function) -> Option<Value> {
        let Start::Value(value) = self.start else { return None };
        (self.path.is_empty() && matches!(function.op(value), Op::Generate { .. } | Op::GenerateRow { .. }))
            .then_some(value)
    }
}

/// Whether none of a value's own rows is in a union.
pub fn can_test(types: &Types, ty: TypeId) -> bool {
    types
        .slots(ty)
        .into_iter()
        .all(|(_, slot)| matches!(types[slot], Type::Row { .. }) || !types.layout(slot).has_rows)
}

/// Replaces the `Freeze` at a position by a choice between its operand and a copy.
pub fn copy_if_overlapping(
    types: &Types,
    function: &mut Function,
    (block, position): (Block, usize),
    names: &Names,
) {
    let freeze = function.values[function.blocks[block].instructions[position]].clone();
    let Op::Freeze { value, copy } = freeze.op else { return };
    let rest = function.cut(block, position);
    let mut test = Test { types, function, block, site: freeze.site };
    let rows = test.rows(value);
    let mut condition = test.function.add_constant(Constant::Int(0), TypeId::BOOL);
    for (name, &bytes) in names {
        let name = test.fetch(name);
        let [first, last] = test.span(name, bytes);
        for &[start, end] in &rows {
            let [a, b] = [(first, end), (start, last)]
                .map(|(low, high)| test.emit(Op::Compare(Comparison::Below, low, high), TypeId::BOOL));
            let overlaps = test.emit(Op::Binary(BinaryOp::And, a, b), TypeId::BOOL);
            condition = test.emit(Op::Binary(BinaryOp::Or, condition, overlaps), TypeId::BOOL);
        }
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

    /// The spans of the rows in a value for which `can_test` holds.
    fn rows(&mut self, value: Value) -> Vec<[Value; 2]> {
        match self.types[self.function.ty(value)] {
            Type::Row { element, .. } => vec![self.span(value, self.types.layout(element).size)],
            Type::Struct(ref fields) => {
                let parts: Vec<_> = fields
                    .iter()
                    .enumerate()
                    .map(|(field, &ty)| self.emit(Op::Field(value, field), ty))
                    .collect();
                parts.into_iter().flat_map(|part| self.rows(part)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Past a NIL it reads zeroes, which overlap nothing.
    fn fetch(&mut self, name: &Name) -> Value {
        let mut value = match name.start {
            Start::Value(value) => value,
            Start::Global(global) => self.function.add_constant(Constant::Global(global), TypeId::POINTER),
        };
        let (nil, mut structure) = (self.function.add_constant(Constant::Zero, TypeId::POINTER), value);
        for &turn in &name.path {
            value = match turn {
                Turn::Field(ty, field) => {
                    self.emit(Op::FieldAddress { base: value, ty, field }, TypeId::POINTER)
                }
                Turn::Load(ty) => {
                    let condition = self.emit(Op::Compare(Comparison::Equal, structure, nil), TypeId::BOOL);
                    let then = self.emit(Op::Generate { ty, placement: Placement::Stack }, TypeId::POINTER);
                    let address =
                        self.emit(Op::Select { condition, then, otherwise: value }, TypeId::POINTER);
                    structure = self.function.append_resting(self.block, Op::Load(address), ty, self.site);
                    structure
                }
            };
        }
        value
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
