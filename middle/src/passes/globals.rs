//! Makes the most of the declarations of the outermost ranges, which are globals if any routine uses them.
//!
//! One that only the particular program still uses becomes a local. One that is stored once, before anything can
//! load it, passes on all that is constant in its value: after `[10] INT a`, every routine knows the bounds of `a`.
//!
//! Why it is right: the particular program runs once, so its local is as good as a global. A global whose address is only
//! loaded from and stored to has no other writer. A routine cannot run before it is first mentioned, so if the one store
//! dominates every mention, each load finds a value of that store, whose constant parts never vary.

use super::promote;
use crate::analysis::Analyses;
use crate::analysis::references::{components, in_op, mentions, roots};
use crate::mir::{
    Block, Constant, Dimension, Dominators, Function, FunctionId, GlobalId, Linkage, Op, Placement, Program,
    Reach, Site, Substitution, TypeId, Value,
};
use cranelift_entity::SecondaryMap;
use std::collections::BTreeSet;

/// One constant may be made of another.
const ROUNDS: usize = 3;

/// A place among the instructions of the particular program.
type Point = (Block, usize);

#[derive(Clone, Default)]
struct Uses {
    stores: Vec<(FunctionId, Point, Value)>,
    loads: Vec<(FunctionId, Point, Value)>,
    /// Its address is used for something else.
    named: bool,
    elsewhere: bool,
}

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    let Some(entry) = program.entry else { return false };
    for round in 0..ROUNDS {
        let uses = uses(program, entry);
        let dominators = Dominators::new(&program.functions[entry]);
        let starts = starts(program, entry, &dominators);
        let mut known = SecondaryMap::<FunctionId, Vec<(Value, Value)>>::new();
        let mut locals = BTreeSet::new();
        for (global, uses) in uses.iter() {
            let data = &program.globals[global];
            let used = uses.named || !uses.stores.is_empty() || !uses.loads.is_empty();
            if !used
                || data.constant
                || data.linkage != Linkage::Internal
                || data.initial != Some(Constant::Zero)
            {
                continue;
            }
            if !uses.elsewhere {
                locals.insert(global);
            } else if let ([(storer, stored, value)], false) = (&uses.stores[..], uses.named)
                && *storer == entry
            {
                for &(id, point, load) in &uses.loads {
                    let start = if id == entry { Some(point) } else { starts[id] };
                    let whole = program.functions[id].ty(load) == program.functions[entry].ty(*value);
                    if whole && start.is_some_and(|start| precedes(&dominators, *stored, start)) {
                        known[id].push((load, *value));
                    }
                }
            }
        }
        // An address that is passed on as a constant gets into other functions.
        let source = &program.functions[entry];
        for &(_, value) in known.iter().filter(|(id, _)| *id != entry).flat_map(|(_, loads)| loads) {
            let mut passed = vec![value];
            source.op(value).for_each_operand(|operand| passed.push(operand));
            passed
                .into_iter()
                .filter_map(|part| global(source, part))
                .for_each(|global| _ = locals.remove(&global));
        }
        if !apply(program, entry, &known, &locals) {
            return round > 0;
        }
    }
    true
}

fn global(function: &Function, value: Value) -> Option<GlobalId> {
    if let Op::Constant(Constant::Global(global)) = *function.op(value) { Some(global) } else { None }
}

fn uses(program: &Program, entry: FunctionId) -> SecondaryMap<GlobalId, Uses> {
    let mut uses = SecondaryMap::<GlobalId, Uses>::new();
    let values = program.functions.values().flat_map(|function| function.values.values());
    let aggregates = values.filter_map(|data| {
        if let Op::Constant(whole @ Constant::Aggregate(_)) = &data.op { Some(whole) } else { None }
    });
    let mut constants: Vec<&Constant> =
        aggregates.chain(program.globals.values().filter_map(|global| global.initial.as_ref())).collect();
    while let Some(constant) = constants.pop() {
        match constant {
            Constant::Aggregate(parts) => constants.extend(parts),
            Constant::Global(global) | Constant::Row { base: global, .. } => {
                (uses[*global].named, uses[*global].elsewhere) = (true, true)
            }
            _ => {}
        }
    }
    for variable in program.variables.values() {
        if let Reach::Global(global) = variable.reach {
            uses[global].elsewhere = true;
        }
    }
    for (id, function) in program.functions.iter() {
        for block in function.reverse_postorder() {
            let data = &function.blocks[block];
            let mut others = data.terminator.operands().to_vec();
            for (index, &instruction) in data.instructions.iter().enumerate() {
                let (address, stored) = match *function.op(instruction) {
                    Op::Load(address) => (address, None),
                    Op::Store { address, value, .. } => (address, Some(value)),
                    ref op => {
                        op.for_each_operand(|operand| others.push(operand));
                        continue;
                    }
                };
                others.extend(stored);
                if let Some(uses) = global(function, address).map(|global| &mut uses[global]) {
                    let list = if stored.is_some() { &mut uses.stores } else { &mut uses.loads };
                    list.push((id, (block, index), stored.unwrap_or(instruction)));
                    uses.elsewhere |= id != entry;
                }
            }
            for global in others.into_iter().filter_map(|operand| global(function, operand)) {
                uses[global].named = true;
                uses[global].elsewhere |= id != entry;
            }
        }
    }
    uses
}

fn precedes(dominators: &Dominators, earlier: Point, later: Point) -> bool {
    if earlier.0 == later.0 { earlier.1 < later.1 } else { dominators.dominates(earlier.0, later.0) }
}

/// For each function, a point that the particular program passes before the function can run.
fn starts(
    program: &Program,
    entry: FunctionId,
    dominators: &Dominators,
) -> SecondaryMap<FunctionId, Option<Point>> {
    let meet = |start: &mut Option<Point>, other: Point| {
        let first = start.unwrap_or(other);
        let block = dominators.common(first.0, other.0);
        let index = [first, other].into_iter().filter(|point| point.0 == block).map(|point| point.1).min();
        *start = Some((block, index.unwrap_or(usize::MAX)));
    };
    let mut starts = SecondaryMap::new();
    roots(program)
        .into_iter()
        .filter(|&root| root != entry)
        .for_each(|root| meet(&mut starts[root], (Function::ENTRY, 0)));
    let function = &program.functions[entry];
    for &block in &dominators.order {
        let data = &function.blocks[block];
        for (index, &instruction) in data.instructions.iter().enumerate() {
            in_op(function.op(instruction), &mut |mentioned| meet(&mut starts[mentioned], (block, index)));
        }
    }
    for data in function.values.values().filter(|data| matches!(data.op, Op::Constant(_))) {
        in_op(&data.op, &mut |mentioned| meet(&mut starts[mentioned], (Function::ENTRY, 0)));
    }
    let edges = mentions(program);
    for component in components(program.functions.len(), &edges).into_iter().rev() {
        let mut start = None;
        component
            .members
            .iter()
            .filter_map(|&member| starts[member])
            .for_each(|other| meet(&mut start, other));
        for &mentioned in component.members.iter().flat_map(|&member| &edges[member]) {
            start.into_iter().for_each(|start| meet(&mut starts[mentioned], start));
        }
    }
    starts
}

/// `known` pairs each load with the value, in the particular program, that it will find.
fn apply(
    program: &mut Program,
    entry: FunctionId,
    known: &SecondaryMap<FunctionId, Vec<(Value, Value)>>,
    locals: &BTreeSet<GlobalId>,
) -> bool {
    let source = program.functions[entry].clone();
    let mut changed = false;
    program.edit_each(|program, id, function| {
        let mut substitution = Substitution::default();
        let mut any = id == entry && !locals.is_empty();
        for &(load, value) in &known[id] {
            if id == entry {
                substitution.replace(load, value);
                any = true;
            }
        }
        if id != entry && !known[id].is_empty() {
            any = rebuild_loads(function, &source, &known[id]);
        }
        if id == entry {
            localize(program, function, locals, &mut substitution);
        }
        if any {
            substitution.apply(function);
            promote::tidy(&program.types, function);
            changed = true;
        }
    });
    changed
}

fn localize(
    program: &Program,
    function: &mut Function,
    locals: &BTreeSet<GlobalId>,
    substitution: &mut Substitution,
) {
    let site = function.site.map_or(Site::Caller, Site::Source);
    let mut generators = SecondaryMap::<GlobalId, Option<Value>>::new();
    for &global in locals {
        let data = &program.globals[global];
        let generator =
            function.add(Op::Generate { ty: data.ty, placement: Placement::Heap }, TypeId::POINTER, site);
        function.values[generator].name = data.name.split('.').next().map(Into::into);
        generators[global] = Some(generator);
    }
    function.blocks[Function::ENTRY].instructions.splice(0..0, generators.values().flatten().copied());
    for value in function.values.keys() {
        if let Some(generator) = global(function, value).and_then(|global| generators[global]) {
            substitution.replace(value, generator);
        }
    }
}

/// Each load gives way to a value that is constant where the stored one is, and takes the rest from a new load.
fn rebuild_loads(function: &mut Function, source: &Function, known: &[(Value, Value)]) -> bool {
    let known: rustc_hash::FxHashMap<Value, Value> = known.iter().copied().collect();
    let mut any = false;
    for block in function.reverse_postorder() {
        for load in std::mem::take(&mut function.blocks[block].instructions) {
            let data = function.values[load].clone();
            if let Some(stored @ (Op::Constant(_) | Op::Row { .. } | Op::Routine { .. })) =
                known.get(&load).map(|&value| source.op(value))
            {
                let loaded = function.append_resting(block, data.op, data.ty, data.site);
                let mut part = |stored: Value, op: Op| match source.op(stored) {
                    Op::Constant(constant) => function.add_constant(constant.clone(), source.ty(stored)),
                    _ => function.append_resting(block, op, source.ty(stored), data.site),
                };
                let op = match *stored {
                    Op::Routine { code, environ } => {
                        Op::Routine { code, environ: part(environ, Op::Environ(loaded)) }
                    }
                    Op::Row { base, ref dimensions } => {
                        let base = part(base, Op::Base(loaded));
                        let dimensions = dimensions.iter().enumerate().map(|(n, stored)| Dimension {
                            lower: part(stored.lower, Op::Lower(loaded, n)),
                            upper: part(stored.upper, Op::Upper(loaded, n)),
                            stride: part(stored.stride, Op::Stride(loaded, n)),
                        });
                        Op::Row { base, dimensions: dimensions.collect() }
                    }
                    ref constant => constant.clone(),
                };
                (function.values[load].op, any) = (op, true);
            }
            function.blocks[block].instructions.push(load);
        }
    }
    any
}
