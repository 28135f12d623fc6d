//! The clean-up after other passes: folds constants, shares equal values, and drops what is dead.
//!
//! In `a[i] := a[i] + 1`, the second check of the subscript and the second address give way to the first.
//!
//! Why it is right: an instruction gives way only to an equal one that dominates it, which has already had the same
//! result or has ended the program. Nothing moves, so a check that may fail stays where it is. Since all passes end here,
//! this is also where each is held to the grounds, before they are recorded afresh.

mod dead;
mod flow;
mod fold;

use crate::mir::{
    Block, Callee, Constant, Dominators, Function, Op, Overflow, Substitution, Type, TypeId, Types, Value,
};
use fold::Folded;
use rustc_hash::FxHashMap;

/// A folded branch may make a parameter constant, and that the next branch.
const ROUNDS: usize = 4;

pub fn function(types: &Types, function: &mut Function) {
    if let Err(fault) = function.hold(types) {
        panic!("in @{}: {fault}", function.name);
    }
    for _ in 0..ROUNDS {
        number(types, function);
        if !flow::straighten(function) {
            break;
        }
    }
    dead::sweep(types, function);
    function.record_grounds();
}

/// Whether it gives the same each time, and does nothing else. It may still fail.
pub fn is_repeatable(op: &Op) -> bool {
    !matches!(
        op,
        Op::Parameter
            | Op::Site
            | Op::Proved(_)
            | Op::Freeze { .. }
            | Op::Own { .. }
            | Op::CopyRow { .. }
            | Op::Append { .. }
            | Op::Generate { .. }
            | Op::GenerateRow { .. }
            | Op::Load(_)
            | Op::Store { .. }
            | Op::Call { .. }
            | Op::Access { .. }
            | Op::Reserve { .. }
            | Op::Describe { .. }
    )
}

pub fn may_overflow(types: &Types, op: &Op, ty: TypeId) -> bool {
    op.overflow() == Some(Overflow::Fails) && matches!(types[ty], Type::Int(_))
}

struct Numbering<'a> {
    types: &'a Types,
    function: &'a mut Function,
    substitution: Substitution,
    constants: FxHashMap<(Constant, TypeId), Value>,
}

fn number(types: &Types, function: &mut Function) {
    let dominators = Dominators::new(function);
    let mut this =
        Numbering { types, function, substitution: Substitution::default(), constants: FxHashMap::default() };
    // In preorder, a value that does not dominate one block dominates no later one.
    let mut known = FxHashMap::<(Op, TypeId), (Block, Value)>::default();
    for block in dominators.preorder() {
        for value in std::mem::take(&mut this.function.blocks[block].instructions) {
            if matches!(this.function.op(value), Op::Constant(_)) || !this.instruction(value) {
                continue;
            }
            let data = &this.function.values[value];
            if is_repeatable(&data.op) {
                let first = known.entry((data.op.clone(), data.ty)).or_insert((block, value));
                // Under another test these would be of another mode, and their users would not know it.
                let narrows = matches!(data.op, Op::Member(_) | Op::Environ(_));
                let stands_for =
                    if narrows { first.0 == block } else { dominators.dominates(first.0, block) };
                if first.1 != value && stands_for {
                    this.substitution.replace(value, first.1);
                    continue;
                }
                *first = (block, value);
            }
            this.function.blocks[block].instructions.push(value);
        }
        let mut data = std::mem::take(&mut this.function.blocks[block]);
        data.for_each_operand_mut(|operand| *operand = this.operand(*operand));
        this.function.blocks[block] = data;
    }
}

impl Numbering<'_> {
    /// False if the instruction has gone.
    fn instruction(&mut self, value: Value) -> bool {
        let mut op = std::mem::replace(&mut self.function.values[value].op, Op::Parameter);
        op.for_each_operand_mut(|operand| *operand = self.operand(*operand));
        let ty = self.function.ty(value);
        let same = loop {
            match fold::fold(self.types, self.function, &op, ty) {
                None => break None,
                Some(Folded::Op(simpler)) => op = simpler,
                Some(Folded::Value(same)) => break Some(same),
                Some(Folded::Constant(constant)) => break Some(self.constant(constant, ty)),
            }
        };
        if let Op::Call { callee, arguments } = &mut op
            && let Callee::Routine(routine) = *callee
            && let Op::Routine { code, environ } = *self.function.op(routine)
        {
            *callee = Callee::Function(code);
            arguments.insert(0, environ);
        }
        self.function.values[value].op = op;
        same.inspect(|&same| self.substitution.replace(value, same)).is_none()
    }

    fn operand(&mut self, value: Value) -> Value {
        let value = self.substitution.get(value);
        match self.function.op(value) {
            Op::Constant(
                constant @ (Constant::Zero | Constant::Int(_) | Constant::Real(_) | Constant::Global(_)),
            ) => self.constant(constant.clone(), self.function.ty(value)),
            _ => value,
        }
    }

    fn constant(&mut self, constant: Constant, ty: TypeId) -> Value {
        let constant = match (constant, &self.types[ty]) {
            (Constant::Int(number), &Type::Int(bits)) => Constant::Int(crate::constants::wrap(number, bits)),
            (Constant::Zero, Type::Int(_) | Type::Bool) => Constant::Int(0),
            (other, _) => other,
        };
        *self
            .constants
            .entry((constant, ty))
            .or_insert_with_key(|(constant, _)| self.function.add_constant(constant.clone(), ty))
    }
}
