//! The changes to a function that several passes make: new values and blocks, substitution, and copying.

use super::{
    BinaryOp, Block, BlockData, Constant, Function, FunctionId, Ground, Linkage, Op, Overflow, Program, Site,
    Terminator, TypeId, Value, ValueData,
};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

impl Program {
    /// Lends one function out, so that it can change while the rest of the program is at hand.
    pub fn edit<T>(&mut self, id: FunctionId, change: impl FnOnce(&mut Program, &mut Function) -> T) -> T {
        let (blocks, values) = (PrimaryMap::new(), PrimaryMap::new());
        let absent = Function {
            name: String::new(),
            linkage: Linkage::Internal,
            source_name: None,
            site: None,
            blocks,
            values,
            result: TypeId::VOID,
            stays_apart: false,
        };
        let mut function = std::mem::replace(&mut self.functions[id], absent);
        let result = change(self, &mut function);
        self.functions[id] = function;
        result
    }

    pub fn edit_each(&mut self, mut change: impl FnMut(&mut Program, FunctionId, &mut Function)) {
        for id in self.functions.keys() {
            self.edit(id, |program, function| change(program, id, function));
        }
    }
}

impl Function {
    /// A value that stands in no block yet.
    pub fn add(&mut self, op: Op, ty: TypeId, site: Site) -> Value {
        self.values.push(ValueData { op, ty, site, name: None, ground: None })
    }

    pub fn add_constant(&mut self, constant: Constant, ty: TypeId) -> Value {
        self.add(Op::Constant(constant), ty, Site::Caller)
    }

    /// A new instruction at the end of a block.
    pub fn append(&mut self, block: Block, op: Op, ty: TypeId, site: Site) -> Value {
        let value = self.add(op, ty, site);
        self.blocks[block].instructions.push(value);
        value
    }

    /// An empty block whose jumps land where those of `like` do.
    pub fn add_block(&mut self, like: Block, terminator: Terminator) -> Block {
        self.blocks.push(BlockData { terminator, landing: self.blocks[like].landing, ..BlockData::default() })
    }

    /// Cuts a block in two at one of its instructions, whose value becomes the parameter of the second part.
    /// The first part is left without an end.
    pub fn cut(&mut self, block: Block, position: usize) -> Block {
        let terminator = std::mem::take(&mut self.blocks[block].terminator);
        let rest = self.add_block(block, terminator);
        let mut instructions = self.blocks[block].instructions.split_off(position);
        let value = instructions.remove(0);
        self.values[value].op = Op::Parameter;
        (self.blocks[rest].parameters, self.blocks[rest].instructions) = (vec![value], instructions);
        self.record_grounds_in(rest);
        rest
    }

    /// The instructions that the entry reaches, each after those that it uses.
    pub fn instructions(&self) -> impl Iterator<Item = (Block, Value)> {
        let of_block =
            |block: Block| self.blocks[block].instructions.iter().map(move |&value| (block, value));
        self.reverse_postorder().into_iter().flat_map(of_block)
    }

    pub fn op(&self, value: Value) -> &Op {
        &self.values[value].op
    }

    pub fn ty(&self, value: Value) -> TypeId {
        self.values[value].ty
    }
}

impl Op {
    /// None if the operation cannot overflow.
    pub fn overflow(&self) -> Option<Overflow> {
        use BinaryOp::{Add, Multiply, Subtract};
        if let Op::Binary(Add(overflow) | Subtract(overflow) | Multiply(overflow), ..) = *self {
            Some(overflow)
        } else {
            None
        }
    }

    /// Does nothing to an operation that cannot overflow.
    pub fn set_overflow(&mut self, new: Overflow) {
        if let Op::Binary(
            BinaryOp::Add(overflow) | BinaryOp::Subtract(overflow) | BinaryOp::Multiply(overflow),
            ..,
        ) = self
        {
            *overflow = new;
        }
    }
}

impl BlockData {
    /// The operands of the terminator, and the limits of a counted loop.
    pub fn for_each_operand_mut(&mut self, visit: impl FnMut(&mut Value)) {
        let limits =
            self.counted.iter_mut().flat_map(|counted| [&mut counted.from, &mut counted.by, &mut counted.to]);
        self.terminator.operands_mut().iter_mut().chain(limits).for_each(visit);
    }
}

impl Terminator {
    pub fn targets_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Unreachable | Self::Return(_) => Vec::new(),
            Self::Jump(target, _) => vec![target],
            Self::Branch { then, otherwise, .. } => vec![then, otherwise],
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([otherwise]).collect()
            }
        }
    }
}

/// Values that others are to stand for.
#[derive(Default)]
pub struct Substitution(SecondaryMap<Value, Option<Value>>);

impl Substitution {
    pub fn replace(&mut self, old: Value, new: Value) {
        self.0[old] = Some(self.get(new)).filter(|&new| new != old);
    }

    pub fn is_empty(&self) -> bool {
        self.0.values().all(Option::is_none)
    }

    pub fn get(&self, mut value: Value) -> Value {
        while let Some(next) = self.0[value] {
            value = next;
        }
        value
    }

    /// Rewrites every use, and drops the instructions that were replaced.
    pub fn apply(&self, function: &mut Function) {
        for data in function.blocks.values_mut() {
            data.instructions.retain(|&value| self.0[value].is_none());
            for &value in &data.instructions {
                function.values[value].op.for_each_operand_mut(|operand| *operand = self.get(*operand));
            }
            data.for_each_operand_mut(|operand| *operand = self.get(*operand));
        }
    }
}

/// Copies blocks into a function. What it has no copy of stays as it is, but for constants.
#[derive(Default)]
pub struct Copier {
    pub blocks: FxHashMap<Block, Block>,
    pub values: FxHashMap<Value, Value>,
}

impl Copier {
    pub fn copy(&mut self, from: &Function, blocks: &[Block], into: &mut Function) {
        for &block in blocks {
            let data = &from.blocks[block];
            self.blocks.insert(block, into.blocks.push(data.clone()));
            for &value in data.parameters.iter().chain(&data.instructions) {
                self.values.insert(value, into.values.push(from.values[value].clone()));
            }
        }
        for block in blocks {
            let mut data = std::mem::take(&mut into.blocks[self.blocks[block]]);
            for value in data.parameters.iter_mut().chain(&mut data.instructions) {
                let mut op = from.op(*value).clone();
                op.for_each_operand_mut(|operand| *operand = self.value(from, *operand, into));
                *value = self.values[value];
                let copy = &mut into.values[*value];
                copy.op = op;
                copy.ground = copy.ground.and_then(|ground| match ground {
                    Ground::Block(block) => self.blocks.get(&block).copied().map(Ground::Block),
                    Ground::Check(check) => self.values.get(&check).copied().map(Ground::Check),
                });
            }
            data.for_each_operand_mut(|operand| *operand = self.value(from, *operand, into));
            for target in data.terminator.targets_mut().into_iter().chain(&mut data.landing) {
                *target = self.blocks.get(target).copied().unwrap_or(*target);
            }
            into.blocks[self.blocks[block]] = data;
        }
    }

    fn value(&mut self, from: &Function, value: Value, into: &mut Function) -> Value {
        match from.values.get(value) {
            Some(data) if matches!(data.op, Op::Constant(_)) => {
                *self.values.entry(value).or_insert_with(|| into.values.push(data.clone()))
            }
            _ => self.values.get(&value).copied().unwrap_or(value),
        }
    }
}
