//! Where the rows of a value were made, and which functions yield only rows of their own making.

use crate::mir::{Callee, Constant, Function, FunctionId, Op, Program, Terminator, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// What each block's parameter may be given.
pub fn arguments(function: &Function) -> SecondaryMap<Value, Vec<Value>> {
    let mut arguments = SecondaryMap::<Value, Vec<Value>>::new();
    for block in function.reverse_postorder() {
        if let Terminator::Jump(target, passed) = &function.blocks[block].terminator {
            function.blocks[*target]
                .parameters
                .iter()
                .zip(passed)
                .for_each(|(&parameter, &value)| arguments[parameter].push(value));
        }
    }
    arguments
}

/// Where the rows of a value come from, if each was made since the activation began, or is a constant.
pub struct Origins {
    pub makers: Vec<Value>,
    /// The functions whose results must be fresh for that to hold.
    pub callees: Vec<FunctionId>,
}

pub fn origins(
    program: &Program,
    function: &Function,
    arguments: &SecondaryMap<Value, Vec<Value>>,
    value: Value,
) -> Option<Origins> {
    let mut origins = Origins { makers: Vec::new(), callees: Vec::new() };
    let (mut waiting, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = waiting.pop() {
        if !seen.insert(value) {
            continue;
        }
        if seen.len() > program.limits.glance / 2 {
            return None;
        }
        match *function.op(value) {
            Op::Constant(Constant::Global(global)) if !program.globals[global].constant => return None,
            Op::Constant(_) => {}
            Op::Parameter if arguments[value].is_empty() => return None,
            Op::Parameter => waiting.extend(&arguments[value]),
            Op::Generate { .. } | Op::GenerateRow { .. } | Op::Own { .. } => origins.makers.push(value),
            Op::Call { callee: Callee::External(_), .. }
                if program.types.layout(function.ty(value)).has_rows =>
            {
                origins.makers.push(value)
            }
            Op::Call { callee: Callee::Function(callee), .. }
                if program.types.layout(function.ty(value)).has_rows =>
            {
                origins.makers.push(value);
                origins.callees.push(callee);
            }
            Op::Struct(ref fields) => waiting
                .extend(fields.iter().filter(|&&field| program.types.layout(function.ty(field)).has_rows)),
            Op::Unite { member, .. } => {
                waiting.extend(program.types.layout(function.ty(member)).has_rows.then_some(member))
            }
            Op::Select { then, otherwise, .. } => waiting.extend([then, otherwise]),
            Op::Field(whole, _) | Op::Member(whole) if program.types.layout(function.ty(value)).has_rows => {
                waiting.push(whole)
            }
            Op::Row { base: from, .. }
            | Op::Step { base: from, .. }
            | Op::FieldAddress { base: from, .. }
            | Op::Base(from)
            | Op::View(from)
            | Op::Reunite(from)
            | Op::Freeze { value: from, .. } => waiting.push(from),
            _ => return None,
        }
    }
    Some(origins)
}

/// The functions that yield only rows that were made during the call.
pub fn fresh_results(program: &Program) -> SecondaryMap<FunctionId, bool> {
    let mut fresh = SecondaryMap::with_default(true);
    let mut dependents = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    let mut stale = Vec::new();
    for (id, function) in
        program.functions.iter().filter(|(_, function)| program.types.layout(function.result).has_rows)
    {
        let arguments = arguments(function);
        for block in function.reverse_postorder() {
            if let Terminator::Return(result) = function.blocks[block].terminator {
                match origins(program, function, &arguments, result) {
                    Some(origins) => {
                        origins.callees.into_iter().for_each(|callee| dependents[callee].push(id))
                    }
                    None => stale.push(id),
                }
            }
        }
    }
    while let Some(id) = stale.pop() {
        if std::mem::replace(&mut fresh[id], false) {
            stale.extend(&dependents[id]);
        }
    }
    fresh
}
