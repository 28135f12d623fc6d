//! The one rule for what may run earlier than the program says, or with its check put off.
//!
//! To test `b[a[k] + i]` before a loop, `a[k]` must be loaded there. That is safe if the first turn is sure to load it,
//! and if the checks on which it rests (see `mir::grounds`) have been tested first, the overflow of `k` among them.
//!
//! Why it is right: an instruction is admitted only after its operands. It then means something whatever they are; or
//! it does once a test, which `Prologue` makes, has passed; or the whole chain of its grounds has been passed, back to
//! the head of the loop, which is entered just when the prologue ends.

use super::simplify::{is_repeatable, may_overflow};
use crate::mir::{
    BinaryOp, Block, Comparison, Constant, Conversion, Function, Ground, Op, Overflow, Premise, Program,
    Site, Terminator, Type, TypeId, Types, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// What must hold where an instruction runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Nothing,
    /// It is a checked sum, difference or product of words, which must fit.
    Fit,
    /// It loads through this name, which must not be NIL.
    Name(Value),
    Ground,
}

/// None if the instruction must stay where it is. `Overflow::Impossible` needs nothing, since a moved one wraps.
pub fn need(program: &Program, function: &Function, value: Value) -> Option<Need> {
    let (op, ty) = (function.op(value), function.ty(value));
    Some(match *op {
        Op::Load(address) => match name_of(program, function, address, ty) {
            Some(name) if matches!(function.op(name), Op::Generate { .. } | Op::Constant(_)) => Need::Nothing,
            Some(name) => Need::Name(name),
            None => Need::Ground,
        },
        _ if op.is_ground() || !is_repeatable(op) => return None,
        _ if may_overflow(&program.types, op, ty) => return (ty == TypeId::I64).then_some(Need::Fit),
        _ if op.overflow().is_none() && function.needs_ground(&program.types, value) => Need::Ground,
        _ => Need::Nothing,
    })
}

/// The name of which an address is a field, if a `ty` can be loaded there whenever that name is defined and not NIL.
///
/// That holds for what the program itself can have as a name. It does not for the base of a row, which may be empty,
/// nor for an object, which may turn out to be of a shorter class.
fn name_of(program: &Program, function: &Function, mut address: Value, ty: TypeId) -> Option<Value> {
    let mut bytes = program.types.layout(ty).size;
    while let Op::FieldAddress { base, ty, field } = *function.op(address) {
        if program.is_object(ty) {
            return None;
        }
        (address, bytes) = (base, bytes + program.types.layout(ty).offsets[field]);
    }
    let holds = |storage: TypeId| bytes <= program.types.layout(storage).size;
    match *function.op(address) {
        Op::Constant(Constant::Global(global)) => holds(program.globals[global].ty),
        Op::Generate { ty, .. } => holds(ty),
        Op::Parameter | Op::Load(_) | Op::Call { .. } | Op::Field(..) | Op::Access { .. } => true,
        // These have grounds of their own, so where they are defined they are of the mode that their users expect.
        Op::Member(_) | Op::Environ(_) => true,
        _ => false,
    }
    .then_some(address)
}

/// Whether a loop may go on past an overflow of the `sums`, so long as it is run again afterwards. `doubtful` holds them
/// and all that is made from them.
pub fn may_put_off(types: &Types, function: &Function, body: &[Value], doubtful: &FxHashSet<Value>) -> bool {
    body.iter().all(|&value| match *function.op(value) {
        Op::Check(_) | Op::Proved(Premise::Everything) => false,
        Op::Proved(Premise::Sum(sum)) => !body.contains(&sum),
        Op::Store { address, .. } => !doubtful.contains(&address),
        ref op if op.overflow().is_none() && function.needs_ground(types, value) => {
            let mut sure = true;
            op.for_each_operand(|operand| sure &= !doubtful.contains(&operand));
            sure
        }
        _ => true,
    })
}

/// The values of a loop's first turn that can be worked out before the loop.
pub struct Early {
    head: Block,
    /// There is somewhere to go if a test fails.
    may_test: bool,
    inside: FxHashSet<Value>,
    admitted: FxHashMap<Value, Need>,
    passed: FxHashSet<Value>,
}

impl Early {
    /// The head is the first of the `blocks`.
    pub fn new(function: &Function, blocks: &[Block], may_test: bool) -> Self {
        let data = blocks.iter().map(|&block| &function.blocks[block]);
        let inside =
            data.flat_map(|data| data.parameters.iter().chain(&data.instructions)).copied().collect();
        Self {
            head: blocks[0],
            may_test,
            inside,
            admitted: FxHashMap::default(),
            passed: FxHashSet::default(),
        }
    }

    pub fn has(&self, value: Value) -> bool {
        !self.inside.contains(&value) || self.admitted.contains_key(&value)
    }

    /// Admits a parameter of the head, whose first value the `Prologue` will be given.
    pub fn admit_parameter(&mut self, parameter: Value) {
        self.admitted.insert(parameter, Need::Nothing);
    }

    /// Admits the instruction if the rule allows it. That no write comes before a load is for the caller to know.
    pub fn admit(&mut self, program: &Program, function: &Function, value: Value) -> bool {
        let mut ready = true;
        function.op(value).for_each_operand(|operand| ready &= self.has(operand));
        let reached = self.is_reached(function, value);
        let need = match need(program, function, value).filter(|_| ready) {
            Some(Need::Name(_)) if reached => Need::Ground,
            Some(Need::Fit | Need::Name(_)) if !self.may_test => return false,
            Some(Need::Ground) if !reached => return false,
            Some(need) => need,
            None => return false,
        };
        self.admitted.insert(value, need);
        true
    }

    /// Records that what a check stands for is tested before anything later is worked out.
    pub fn pass(&mut self, function: &Function, check: Value) {
        if self.is_reached(function, check) {
            self.passed.insert(check);
        }
    }

    /// Passes an `Op::Proved` if its premise holds before the loop, or will once the sum that this yields is worked out.
    pub fn pass_proof(&mut self, function: &Function, proof: Value) -> Option<Value> {
        match *function.op(proof) {
            Op::Proved(Premise::Sum(sum)) if self.has(sum) && self.is_reached(function, proof) => {
                self.passed.insert(proof);
                self.inside.contains(&sum).then_some(sum)
            }
            _ => None,
        }
    }

    fn is_reached(&self, function: &Function, value: Value) -> bool {
        match function.values[value].ground {
            Some(Ground::Block(block)) => block == self.head,
            Some(Ground::Check(check)) => self.passed.contains(&check),
            None => false,
        }
    }
}

/// The code before a loop.
pub struct Prologue<'a> {
    pub function: &'a mut Function,
    early: &'a Early,
    site: Site,
    /// The block that is being filled, and the one for a failed test.
    block: Block,
    failed: Option<Block>,
    copies: FxHashMap<Value, Value>,
    /// What has been tested since the last branch.
    pending: Option<Value>,
}

impl<'a> Prologue<'a> {
    /// `first` holds the arguments with which the head is entered.
    pub fn new(
        function: &'a mut Function,
        early: &'a Early,
        block: Block,
        first: &[Value],
        failed: Option<Block>,
    ) -> Self {
        let parameters = &function.blocks[early.head].parameters;
        let copies = parameters.iter().copied().zip(first.iter().copied()).collect();
        let site = parameters.first().map_or(Site::Caller, |&counter| function.values[counter].site);
        Self { function, early, site, block, failed, copies, pending: None }
    }

    /// The value as the first turn will have it.
    pub fn value(&mut self, types: &mut Types, value: Value) -> Value {
        if !self.early.inside.contains(&value) {
            return value;
        }
        let need = *self.early.admitted.get(&value).expect("only what is admitted runs early");
        if let Some(&copy) = self.copies.get(&value) {
            return copy;
        }
        let mut data = self.function.values[value].clone();
        data.op.for_each_operand_mut(|operand| *operand = self.value(types, *operand));
        data.op.set_overflow(Overflow::Wraps);
        if let Need::Name(name) = need {
            let name = self.value(types, name);
            self.require_name(name);
        }
        if matches!(need, Need::Name(_) | Need::Ground) {
            self.branch();
        }
        data.ground = Some(Ground::Block(self.block));
        let copy = self.function.values.push(data);
        self.function.blocks[self.block].instructions.push(copy);
        self.copies.insert(value, copy);
        if let (Need::Fit, &Op::Binary(op, a, b)) = (need, self.function.op(copy)) {
            let wide = types.intern(Type::Int(128));
            let [a, b, wrapped] =
                [a, b, copy].map(|word| self.emit(Op::Convert(Conversion::Signed, word), wide));
            let exact = self.emit(Op::Binary(op, a, b), wide);
            self.require_that(Comparison::Equal, exact, wrapped);
        }
        copy
    }

    pub fn emit(&mut self, op: Op, ty: TypeId) -> Value {
        self.function.append(self.block, op, ty, self.site)
    }

    pub fn require(&mut self, condition: Value) {
        self.pending = Some(match self.pending {
            Some(earlier) => self.emit(Op::Binary(BinaryOp::And, earlier, condition), TypeId::BOOL),
            None => condition,
        });
    }

    pub fn require_that(&mut self, comparison: Comparison, a: Value, b: Value) {
        let condition = self.emit(Op::Compare(comparison, a, b), TypeId::BOOL);
        self.require(condition);
    }

    pub fn require_name(&mut self, mut name: Value) {
        if self.function.ty(name) != TypeId::POINTER {
            name = self.emit(Op::Base(name), TypeId::POINTER);
        }
        let nil = self.function.add_constant(Constant::Zero, TypeId::POINTER);
        self.require_that(Comparison::NotEqual, name, nil);
    }

    /// The block that is reached if all the tests pass.
    pub fn finish(mut self) -> Block {
        self.branch();
        self.block
    }

    fn branch(&mut self) {
        if let Some(condition) = self.pending.take() {
            let then = self.function.add_block(self.block, Terminator::Unreachable);
            let otherwise = self.failed.expect("nothing is admitted on a test that cannot be made");
            self.function.blocks[self.block].terminator = Terminator::Branch { condition, then, otherwise };
            self.block = then;
        }
    }
}
