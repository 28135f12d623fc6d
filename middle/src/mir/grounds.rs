//! What each unchecked operation rests on.
//!
//! In `IF i > 0 THEN a[i] FI`, the load of the element means something only after the check of the subscript, and that
//! check belongs after the branch. So the load's *ground* is the check, and the check's is its block, which stands for
//! the branches and checks that dominate it. A check that a pass proves leaves an `Op::Proved`, which is a ground too
//! and names the sums that the proof takes not to overflow.
//!
//! An instruction takes its ground along when it is copied or moved, and `hold` refuses one that has been parted from
//! it. Only `passes::early` gives an instruction another ground, once it has seen to what the old one stood for.

use super::{
    BinaryOp, Block, Constant, Conversion, Function, Op, Overflow, Premise, Site, Type, TypeId, Types, Value,
};
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// That the instruction's block has been reached.
    Block(Block),
    /// That an earlier `Op::Check` or `Op::Proved` of its block has been passed, and so that one's ground as well.
    Check(Value),
}

impl Op {
    pub fn is_ground(&self) -> bool {
        matches!(self, Op::Check(_) | Op::Proved(_))
    }
}

impl Function {
    /// Lets each instruction rest on the last check before it.
    pub fn record_grounds(&mut self) {
        self.blocks.keys().for_each(|block| self.record_grounds_in(block));
    }

    pub(super) fn record_grounds_in(&mut self, block: Block) {
        let mut ground = Ground::Block(block);
        for &value in &self.blocks[block].instructions {
            self.values[value].ground = Some(ground);
            if self.values[value].op.is_ground() {
                ground = Ground::Check(value);
            }
        }
    }

    /// A new instruction at the end of a block, for which the way into that block vouches.
    pub fn append_resting(&mut self, block: Block, op: Op, ty: TypeId, site: Site) -> Value {
        let value = self.append(block, op, ty, site);
        self.values[value].ground = Some(Ground::Block(block));
        value
    }

    /// Whether the instruction may crash, or yield something that makes another crash, if it runs where it should not.
    pub fn needs_ground(&self, types: &Types, value: Value) -> bool {
        use BinaryOp::*;
        let is_real = |value: Value| matches!(types[self.ty(value)], Type::Real(_));
        match *self.op(value) {
            Op::Check(_) | Op::Proved(_) | Op::Member(_) | Op::Environ(_) | Op::CopyRow { .. } => true,
            Op::Load(address) | Op::Store { address, .. } => {
                !matches!(self.op(address), Op::Generate { .. } | Op::Constant(Constant::Global(_)))
            }
            Op::Convert(conversion, from) => {
                conversion != Conversion::Bits && is_real(from) && !is_real(value)
            }
            Op::Binary(..) if is_real(value) => false,
            Op::Binary(Add(overflow) | Subtract(overflow) | Multiply(overflow), ..) => {
                overflow == Overflow::Impossible
            }
            Op::Binary(Divide | Remainder | DivideUnsigned | RemainderUnsigned, _, divisor) => {
                self.integer(divisor).is_none_or(|divisor| divisor <= 0)
            }
            Op::Binary(ShiftLeft | ShiftRight, _, places) => {
                let width = 8 * i128::from(types.layout(self.ty(value)).size);
                self.integer(places).is_none_or(|places| !(0..width).contains(&places))
            }
            _ => false,
        }
    }

    /// The first instruction that has lost its ground, in words.
    pub fn hold(&self, types: &Types) -> Result<(), String> {
        let mut passed = SecondaryMap::<Value, Option<Block>>::new();
        for (block, value) in self.instructions() {
            let op = self.op(value);
            let rests = match self.values[value].ground {
                Some(Ground::Block(ground)) => ground == block,
                Some(Ground::Check(check)) => passed[check] == Some(block),
                None => false,
            };
            if !rests && self.needs_ground(types, value) {
                return Err(format!(
                    "{value} is parted from its ground {:?}: {op:?}",
                    self.values[value].ground
                ));
            }
            if let Op::Proved(Premise::Sum(sum)) = *op
                && self.op(sum).overflow() == Some(Overflow::Wraps)
            {
                return Err(format!("a proof rests on the check of {sum}, which has gone"));
            }
            if op.is_ground() {
                passed[value] = Some(block);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mir::{BlockData, Check, Linkage, Terminator};

    /// `p` is checked and loaded from, after a sum on which a proof rests.
    fn sample() -> (Function, [Value; 4]) {
        let (blocks, values) = Default::default();
        let (name, linkage, result) = ("f".into(), Linkage::Internal, TypeId::I64);
        let mut function = Function {
            name,
            linkage,
            source_name: None,
            site: None,
            blocks,
            values,
            result,
            stays_apart: false,
        };
        let block = function.blocks.push(BlockData::default());
        let [name, number] =
            [TypeId::POINTER, TypeId::I64].map(|ty| function.add(Op::Parameter, ty, Site::Caller));
        function.blocks[block].parameters = vec![name, number];
        let mut emit = |op, ty| function.append(block, op, ty, Site::Caller);
        let sum = emit(Op::Binary(BinaryOp::Add(Overflow::Fails), number, number), TypeId::I64);
        let proved = emit(Op::Proved(Premise::Sum(sum)), TypeId::VOID);
        let check = emit(Op::Check(Check::NotNil(name)), TypeId::VOID);
        let load = emit(Op::Load(name), TypeId::I64);
        function.blocks[block].terminator = Terminator::Return(load);
        function.record_grounds();
        assert_eq!(function.hold(&Types::default()), Ok(()));
        (function, [sum, proved, check, load])
    }

    fn refused(function: &Function, words: &str) -> bool {
        function.hold(&Types::default()).is_err_and(|fault| fault.contains(words))
    }

    #[test]
    fn a_load_may_not_pass_its_check() {
        let (mut function, [sum, proved, check, load]) = sample();
        function.blocks[Function::ENTRY].instructions = vec![sum, proved, load, check];
        assert!(refused(&function, "parted"));
    }

    #[test]
    fn a_check_may_not_just_vanish() {
        let (mut function, [_, _, check, _]) = sample();
        function.values[check].op = Op::Constant(Constant::Zero);
        assert!(refused(&function, "parted"));
    }

    #[test]
    fn a_new_load_needs_a_ground() {
        let (mut function, [.., load]) = sample();
        function.append(Function::ENTRY, function.op(load).clone(), TypeId::I64, Site::Caller);
        assert!(refused(&function, "parted"));
    }

    #[test]
    fn a_sum_on_which_a_proof_rests_keeps_its_check() {
        let (mut function, [sum, ..]) = sample();
        function.values[sum].op.set_overflow(Overflow::Wraps);
        assert!(refused(&function, "has gone"));
    }
}
