//! Divides a large program into parts, each of which becomes an LLVM module and an object of its own.
//!
//! The parts can then be compiled at once and dropped one by one, and LLVM's time grows only with their number. The division depends on
//! the program alone, so the bytes do not depend on the number of cores. Callees go with their callers as far as room
//! allows, and a very large function stands alone.

use cranelift_entity::SecondaryMap;
use middle::mir::{Callee, Constant, Function, FunctionId, GlobalId, Linkage, Op, Program};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Global(GlobalId),
}

#[derive(Default)]
pub struct Part {
    pub defined: BTreeSet<Symbol>,
    /// What it defines or mentions.
    pub declared: BTreeSet<Symbol>,
    pub size: usize,
}

pub struct Division {
    pub parts: Vec<Part>,
    /// What one part defines and another mentions.
    pub shared: FxHashSet<Symbol>,
    /// Keeps the shared names apart from those of other objects.
    pub suffix: String,
}

/// `room` is in instructions of MIR. A program of up to three times as many stays whole.
pub fn divide(program: &Program, room: usize) -> Division {
    let mut surveys = SecondaryMap::<FunctionId, (usize, Vec<Symbol>)>::new();
    program.functions.iter().for_each(|(id, function)| surveys[id] = survey(function));
    let total: usize = surveys.values().map(|survey| survey.0).sum();
    let room = if total / 3 > room { room } else { usize::MAX };

    let (mut parts, mut placed) = (vec![Part::default()], FxHashSet::default());
    for id in callees_first(program, &surveys) {
        let (size, ref mentioned) = surveys[id];
        if parts.last().is_some_and(|last| last.size > 0 && last.size + size > room) {
            parts.push(Part::default());
        }
        let part = parts.last_mut().expect("there is a part from the start");
        part.size += size;
        part.defined.insert(Symbol::Function(id));
        part.mention(program, [&mentioned[..], &[Symbol::Function(id)]].concat(), &mut placed);
    }
    let unplaced =
        program.globals.keys().map(Symbol::Global).filter(|global| !placed.contains(global)).collect();
    parts[0].mention(program, unplaced, &mut placed);

    let shared = parts.iter().flat_map(|part| part.declared.difference(&part.defined)).copied().collect();
    Division { parts, shared, suffix: suffix(program) }
}

impl Part {
    /// A global is defined by the first part that mentions it.
    fn mention(&mut self, program: &Program, mut waiting: Vec<Symbol>, placed: &mut FxHashSet<Symbol>) {
        while let Some(symbol) = waiting.pop() {
            self.declared.insert(symbol);
            if let Symbol::Global(global) = symbol
                && placed.insert(symbol)
                && let Some(initial) = &program.globals[global].initial
            {
                self.defined.insert(symbol);
                in_constant(initial, &mut waiting);
            }
        }
    }
}

/// The size of a function, and all that it mentions.
fn survey(function: &Function) -> (usize, Vec<Symbol>) {
    let (mut size, mut symbols) = (0, Vec::new());
    let mut note = |value| match function.op(value) {
        Op::Constant(constant) => in_constant(constant, &mut symbols),
        &Op::Routine { code: id, .. } | &Op::Call { callee: Callee::Function(id), .. } => {
            symbols.push(Symbol::Function(id))
        }
        _ => {}
    };
    for data in function.reverse_postorder().into_iter().map(|block| &function.blocks[block]) {
        size += data.instructions.len() + 1;
        for &value in &data.instructions {
            note(value);
            function.op(value).for_each_operand(&mut note);
        }
        data.terminator.operands().iter().copied().for_each(&mut note);
    }
    (size, symbols)
}

fn in_constant(constant: &Constant, symbols: &mut Vec<Symbol>) {
    match *constant {
        Constant::Function(id) => symbols.push(Symbol::Function(id)),
        Constant::Global(id) | Constant::Row { base: id, .. } => symbols.push(Symbol::Global(id)),
        Constant::Aggregate(ref parts) => parts.iter().for_each(|part| in_constant(part, symbols)),
        _ => {}
    }
}

fn callees_first(
    program: &Program,
    surveys: &SecondaryMap<FunctionId, (usize, Vec<Symbol>)>,
) -> Vec<FunctionId> {
    let (mut order, mut seen) = (Vec::new(), SecondaryMap::<FunctionId, bool>::new());
    let mut waiting: Vec<_> = program.functions.keys().rev().map(|id| (id, false)).collect();
    while let Some((id, is_done)) = waiting.pop() {
        if is_done {
            order.push(id);
        } else if !std::mem::replace(&mut seen[id], true) {
            waiting.push((id, true));
            waiting.extend(surveys[id].1.iter().rev().filter_map(|symbol| match *symbol {
                Symbol::Function(callee) => Some((callee, false)),
                Symbol::Global(_) => None,
            }));
        }
    }
    order
}

/// No two objects of a program export the same name, and only one has the particular program.
fn suffix(program: &Program) -> String {
    let functions = program.functions.values().map(|function| (function.linkage, &function.name));
    let globals = program.globals.values().filter(|global| global.initial.is_some());
    let mut names = functions.chain(globals.map(|global| (global.linkage, &global.name)));
    match names.find(|name| name.0 == Linkage::Exported).filter(|_| program.entry.is_none()) {
        Some((_, name)) => format!(".in.{name}"),
        None => String::new(),
    }
}
