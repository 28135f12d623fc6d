//! Turns storage that is only loaded and stored into values, field by field.
//!
//! In `INT s := 0; FOR i TO n DO s +:= i OD`, `s` becomes a parameter of the loop's head.
//!
//! Why it is right: the address goes nowhere, so the loads and stores in this function are all that there are. Parameters go
//! at the iterated dominance frontier of the stores, within what the generator dominates, and a load before any store
//! finds zeroes. A landing block has no parameters, so what would need one there stays in storage.

use super::simplify;
use crate::analysis::Analyses;
use crate::mir::{
    Block, Constant, Dominators, Function, Op, Program, Site, Substitution, Terminator, Type, TypeId, Types,
    Value,
};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

/// A frame that is promoted may free the frame that it led to.
const ROUNDS: usize = 6;

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    program.edit_each(|program, _, function| {
        free_entry(function);
        function.record_grounds();
        tidy(&program.types, function);
    });
    super::prune::drop_unused(program);
    true
}

/// Simplifies and promotes while either helps the other.
pub fn tidy(types: &Types, function: &mut Function) {
    for round in 0..ROUNDS {
        if !promote(types, function) && round > 0 {
            break;
        }
        simplify::function(types, function);
    }
}

/// The values of a block that a jump may leave do not reach its landing, but the parameters of a function do.
fn free_entry(function: &mut Function) {
    if function.blocks[Function::ENTRY].landing.is_some() {
        let mut body = std::mem::take(&mut function.blocks[Function::ENTRY]);
        function.blocks[Function::ENTRY].parameters = std::mem::take(&mut body.parameters);
        function.blocks[Function::ENTRY].terminator =
            Terminator::Jump(function.blocks.push(body), Vec::new());
    }
}

/// One slot of one generator.
struct Variable {
    generator: Value,
    ty: TypeId,
    stores: Vec<Block>,
    /// The values that it has had on the way down the dominator tree.
    history: Vec<(Block, Value)>,
}

struct Promoter<'a> {
    types: &'a Types,
    dominators: Dominators,
    /// The generator and the offset that an address stands for.
    addresses: SecondaryMap<Value, Option<(Value, u64)>>,
    homes: SecondaryMap<Value, Option<Block>>,
    kept: EntitySet<Value>,
    variables: Vec<Variable>,
    numbers: FxHashMap<(Value, u64), usize>,
    /// The variables for which a block gets parameters, and those parameters.
    joins: SecondaryMap<Block, Vec<(usize, Value)>>,
}

fn promote(types: &Types, function: &mut Function) -> bool {
    let mut promoter = Promoter {
        types,
        dominators: Dominators::new(function),
        addresses: SecondaryMap::new(),
        homes: SecondaryMap::new(),
        kept: EntitySet::new(),
        variables: Vec::new(),
        numbers: FxHashMap::default(),
        joins: SecondaryMap::new(),
    };
    let generators = promoter.survey(function);
    promoter.place_parameters(function);
    let any = generators.iter().any(|&generator| !promoter.kept.contains(generator));
    if any {
        promoter.rename(function);
    }
    any
}

impl Promoter<'_> {
    fn survey(&mut self, function: &Function) -> Vec<Value> {
        let mut generators = Vec::new();
        for block in self.dominators.order.clone() {
            for &value in &function.blocks[block].instructions {
                match *function.op(value) {
                    Op::Generate { .. } => {
                        (self.addresses[value], self.homes[value]) = (Some((value, 0)), Some(block));
                        generators.push(value);
                    }
                    Op::FieldAddress { base, ty, field } => {
                        let more = self.types.layout(ty).offsets[field];
                        self.addresses[value] =
                            self.addresses[base].map(|(generator, offset)| (generator, offset + more));
                    }
                    Op::Load(address) => self.access(address, function.ty(value), None),
                    Op::Store { address, value, .. } => {
                        self.keep(value);
                        self.access(address, function.ty(value), Some(block));
                    }
                    ref op => op.for_each_operand(|operand| self.keep(operand)),
                }
            }
            function.blocks[block].terminator.operands().iter().for_each(|&operand| self.keep(operand));
        }
        generators
    }

    fn keep(&mut self, address: Value) {
        if let Some((generator, _)) = self.addresses[address] {
            self.kept.insert(generator);
        }
    }

    fn access(&mut self, address: Value, ty: TypeId, store: Option<Block>) {
        let Some((generator, start)) = self.addresses[address] else { return };
        for (offset, ty) in self.types.slots(ty) {
            let number = *self.numbers.entry((generator, start + offset)).or_insert_with(|| {
                self.variables.push(Variable { generator, ty, stores: Vec::new(), history: Vec::new() });
                self.variables.len() - 1
            });
            self.variables[number].stores.extend(store);
            if self.variables[number].ty != ty {
                self.kept.insert(generator);
            }
        }
    }

    fn place_parameters(&mut self, function: &mut Function) {
        let frontiers = frontiers(&self.dominators);
        let landings: FxHashSet<Block> =
            self.dominators.order.iter().filter_map(|&block| function.blocks[block].landing).collect();
        let mut wanted = Vec::new();
        for (number, variable) in self.variables.iter().enumerate() {
            let Some(home) =
                self.homes[variable.generator].filter(|_| !self.kept.contains(variable.generator))
            else {
                continue;
            };
            let (mut waiting, mut seen) = (variable.stores.clone(), FxHashSet::default());
            while let Some(block) = waiting.pop() {
                for &join in &frontiers[block] {
                    if join != home && self.dominators.dominates(home, join) && seen.insert(join) {
                        if landings.contains(&join) {
                            self.kept.insert(variable.generator);
                        }
                        waiting.push(join);
                        wanted.push((join, number));
                    }
                }
            }
        }
        for (join, number) in wanted {
            let Variable { generator, ty, .. } = self.variables[number];
            if !self.kept.contains(generator) {
                let parameter = function.add(Op::Parameter, ty, function.values[generator].site);
                function.values[parameter].name = function.values[generator].name.clone();
                function.blocks[join].parameters.push(parameter);
                self.joins[join].push((number, parameter));
            }
        }
    }

    fn promoted(&self, address: Value) -> Option<(Value, u64)> {
        self.addresses[address].filter(|&(generator, _)| !self.kept.contains(generator))
    }

    fn rename(&mut self, function: &mut Function) {
        let mut substitution = Substitution::default();
        for block in self.dominators.preorder() {
            for &(number, parameter) in &self.joins[block] {
                self.variables[number].history.push((block, parameter));
            }
            for value in std::mem::take(&mut function.blocks[block].instructions) {
                let site = function.values[value].site;
                match *function.op(value) {
                    Op::Load(address) if let Some(place) = self.promoted(address) => {
                        let loaded = self.read(function, block, site, place, function.ty(value));
                        substitution.replace(value, loaded);
                    }
                    Op::Store { address, value, .. } if let Some(place) = self.promoted(address) => {
                        self.write(function, block, site, place, value);
                    }
                    _ if self.promoted(value).is_some() => {}
                    _ => function.blocks[block].instructions.push(value),
                }
            }
            self.pass_arguments(function, block);
        }
        substitution.apply(function);
    }

    fn pass_arguments(&mut self, function: &mut Function, block: Block) {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        let mut arguments = |function: &mut Function, target: Block| -> Vec<Value> {
            self.joins[target]
                .clone()
                .into_iter()
                .map(|(number, _)| self.current(function, block, number))
                .collect()
        };
        if let Terminator::Jump(target, passed) = &mut terminator {
            passed.extend(arguments(function, *target));
        } else {
            for target in terminator.targets_mut() {
                let passed = arguments(function, *target);
                if !passed.is_empty() {
                    *target = function.blocks.push(crate::mir::BlockData {
                        terminator: Terminator::Jump(*target, passed),
                        ..Default::default()
                    });
                }
            }
        }
        function.blocks[block].terminator = terminator;
    }

    fn current(&mut self, function: &mut Function, block: Block, number: usize) -> Value {
        let variable = &mut self.variables[number];
        while variable.history.pop_if(|(above, _)| !self.dominators.dominates(*above, block)).is_some() {}
        variable
            .history
            .last()
            .map_or_else(|| function.add_constant(Constant::Zero, variable.ty), |last| last.1)
    }

    fn read(
        &mut self,
        function: &mut Function,
        block: Block,
        site: Site,
        (generator, offset): (Value, u64),
        ty: TypeId,
    ) -> Value {
        match &self.types[ty] {
            Type::Void => function.add_constant(Constant::Zero, ty),
            Type::Struct(fields) => {
                let places = fields.iter().zip(&self.types.layout(ty).offsets);
                let fields = places.map(|(&field, more)| {
                    self.read(function, block, site, (generator, offset + more), field)
                });
                let op = Op::Struct(fields.collect());
                function.append(block, op, ty, site)
            }
            _ => self.current(function, block, self.numbers[&(generator, offset)]),
        }
    }

    fn write(
        &mut self,
        function: &mut Function,
        block: Block,
        site: Site,
        (generator, offset): (Value, u64),
        value: Value,
    ) {
        let ty = function.ty(value);
        match &self.types[ty] {
            Type::Void => {}
            Type::Struct(fields) => {
                for (index, (&field, more)) in fields.iter().zip(&self.types.layout(ty).offsets).enumerate() {
                    let part = function.append(block, Op::Field(value, index), field, site);
                    self.write(function, block, site, (generator, offset + more), part);
                }
            }
            _ => {
                if function.values[value].name.is_none() && !matches!(function.op(value), Op::Constant(_)) {
                    function.values[value].name = function.values[generator].name.clone();
                }
                self.variables[self.numbers[&(generator, offset)]].history.push((block, value));
            }
        }
    }
}

/// For each block, those where its dominance ends.
fn frontiers(dominators: &Dominators) -> SecondaryMap<Block, Vec<Block>> {
    let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
    for &join in &dominators.order {
        for &predecessor in &dominators.predecessors[join] {
            let mut runner = Some(predecessor);
            while let Some(block) = runner
                .filter(|&block| runner != dominators.parent(join) && frontiers[block].last() != Some(&join))
            {
                frontiers[block].push(join);
                runner = dominators.parent(block);
            }
        }
    }
    frontiers
}
