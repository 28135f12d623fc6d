//! Makes a copy of a routine for each known routine that it is given and calls, so that the call is direct.
//!
//! `sort (a, less)` calls a copy of `sort` in which the comparison is `less`. If that hands it on to itself, it calls the
//! copy.
//!
//! Why it is right: the copy is called only with an argument that has just been made of that code, and it still takes
//! the environ from the argument. Only originals are copied, each a few times, so the work is bounded.

use super::{inline, simplify};
use crate::analysis::Analyses;
use crate::mir::{Callee, Function, FunctionId, Ground, Linkage, Op, Program, Substitution, TypeId};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

const LARGEST: usize = 400;
const MOST_COPIES: usize = 4;

/// The function that is copied, and the code that each of some parameters is given.
type Key = (FunctionId, Vec<(usize, FunctionId)>);

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    let called = called_parameters(program);
    let mut copies = FxHashMap::<Key, FunctionId>::default();
    let mut counts = SecondaryMap::<FunctionId, usize>::new();
    let mut next = 0;
    while next < program.functions.len() && !called.is_empty() {
        let id = FunctionId::new(next);
        next += 1;
        for (_, call) in program.functions[id].instructions().collect::<Vec<_>>() {
            let function = &program.functions[id];
            let Op::Call { callee: Callee::Function(callee), ref arguments } = *function.op(call) else {
                continue;
            };
            let known =
                arguments.iter().enumerate().filter_map(|(index, &argument)| match *function.op(argument) {
                    Op::Routine { code, .. } if called.contains(&(callee, index)) => Some((index, code)),
                    _ => None,
                });
            let key = (callee, known.collect::<Vec<_>>());
            let affordable =
                || counts[callee] < MOST_COPIES && inline::size(&program.functions[callee]) <= LARGEST;
            if !key.1.is_empty() && !copies.contains_key(&key) && affordable() {
                counts[callee] += 1;
                let copy = specialized(program, &key, counts[callee]);
                copies.insert(key.clone(), program.functions.push(copy));
            }
            if let (Some(&copy), Op::Call { callee, .. }) =
                (copies.get(&key), &mut program.functions[id].values[call].op)
            {
                *callee = Callee::Function(copy);
            }
        }
    }
    !copies.is_empty()
}

/// The parameters that are called, in their own function or in one that they are handed to.
fn called_parameters(program: &Program) -> FxHashSet<(FunctionId, usize)> {
    let (mut waiting, mut handed) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    for (id, function) in program.functions.iter() {
        let parameter = |value| {
            function.parameters().iter().position(|&parameter| parameter == value).map(|index| (id, index))
        };
        for (_, call) in function.instructions() {
            match *function.op(call) {
                Op::Call { callee: Callee::Routine(routine), .. } => waiting.extend(parameter(routine)),
                Op::Call { callee: Callee::Function(callee), ref arguments } => {
                    for (index, &argument) in
                        arguments.iter().enumerate().filter(|(_, a)| function.ty(**a) == TypeId::ROUTINE)
                    {
                        handed.entry((callee, index)).or_default().extend(parameter(argument));
                    }
                }
                _ => {}
            }
        }
    }
    let mut called = FxHashSet::default();
    while let Some(parameter) = waiting.pop() {
        called.insert(parameter);
        waiting.extend(handed.remove(&parameter).into_iter().flatten());
    }
    called
}

fn specialized(program: &Program, (original, known): &Key, number: usize) -> Function {
    let mut copy = program.functions[*original].clone();
    (copy.name, copy.linkage) = (format!("{}.given.{number}", copy.name), Linkage::Internal);
    let mut substitution = Substitution::default();
    let mut prologue = Vec::new();
    for &(index, code) in known {
        let old = copy.parameters()[index];
        let (site, new) = (copy.values[old].site, copy.values.push(copy.values[old].clone()));
        copy.blocks[Function::ENTRY].parameters[index] = new;
        let environ = copy.add(Op::Environ(new), TypeId::POINTER, site);
        copy.values[environ].ground = Some(Ground::Block(Function::ENTRY));
        let routine = copy.add(Op::Routine { code, environ }, TypeId::ROUTINE, site);
        prologue.extend([environ, routine]);
        substitution.replace(old, routine);
    }
    copy.blocks[Function::ENTRY].instructions.splice(0..0, prologue);
    substitution.apply(&mut copy);
    simplify::function(&program.types, &mut copy);
    copy
}
