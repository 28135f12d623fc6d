//! The code that chooses between the two versions of a loop.

use super::plan::Test;
use super::polynomial::{LARGEST_VARIABLE, Polynomial};
use crate::mir::{
    BinaryOp, Block, Comparison, Constant, Function, Op, Overflow, Site, Terminator, TypeId, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Guard<'a> {
    pub function: &'a mut Function,
    /// The values that the loop defines.
    pub inside: &'a FxHashSet<Value>,
    pub site: Site,
    /// The block that is being filled, and the one for a failed test.
    pub block: Block,
    pub failed: Block,
    /// The guard's own copies of the loop's values.
    pub copies: FxHashMap<Value, Value>,
    /// What has been tested since the last branch.
    pub passed: Option<Value>,
}

impl Guard<'_> {
    /// Leaves `block` as the place that is reached if all the tests pass.
    pub fn emit(&mut self, tests: &[Test]) {
        let needed = self.needed(tests);
        for test in tests {
            let condition = match *test {
                Test::Small(value) => {
                    let (value, largest, range) =
                        (self.value(value), self.int(LARGEST_VARIABLE), self.int(2 * LARGEST_VARIABLE));
                    let raised = self.word(BinaryOp::Add(Overflow::Wraps), value, largest);
                    self.truth(Op::Compare(Comparison::Below, raised, range))
                }
                Test::Natural(ref polynomial) => {
                    let (zero, margin) = (self.int(0), self.polynomial(polynomial));
                    self.truth(Op::Compare(Comparison::LessOrEqual, zero, margin))
                }
                Test::NotNil(name) => {
                    let mut name = self.value(name);
                    if self.function.ty(name) != TypeId::POINTER {
                        name = self.function.append(self.block, Op::Base(name), TypeId::POINTER, self.site);
                    }
                    let nil = self.function.add_constant(Constant::Zero, TypeId::POINTER);
                    self.truth(Op::Compare(Comparison::NotEqual, name, nil))
                }
                Test::Holds(condition) => self.value(condition),
                Test::Load(load) => {
                    if needed.contains(&load) {
                        self.branch();
                        self.value(load);
                    }
                    continue;
                }
            };
            self.passed = Some(
                self.passed
                    .map_or(condition, |earlier| self.truth(Op::Binary(BinaryOp::And, earlier, condition))),
            );
        }
        self.branch();
    }

    /// The loop's values on which the tests depend.
    fn needed(&self, tests: &[Test]) -> FxHashSet<Value> {
        let mut waiting = Vec::new();
        for test in tests {
            match test {
                Test::Small(value) | Test::NotNil(value) | Test::Holds(value) => waiting.push(*value),
                Test::Natural(polynomial) => waiting.extend(polynomial.variables()),
                Test::Load(_) => {}
            }
        }
        let mut needed = FxHashSet::default();
        while let Some(value) = waiting.pop() {
            if self.inside.contains(&value) && needed.insert(value) {
                self.function.op(value).for_each_operand(|operand| waiting.push(operand));
            }
        }
        needed
    }

    fn branch(&mut self) {
        if let Some(condition) = self.passed.take() {
            let then = self.function.add_block(self.block, Terminator::Unreachable);
            self.function.blocks[self.block].terminator =
                Terminator::Branch { condition, then, otherwise: self.failed };
            self.block = then;
        }
    }

    fn value(&mut self, value: Value) -> Value {
        self.function.recompute(value, self.block, self.inside, &mut self.copies)
    }

    fn polynomial(&mut self, polynomial: &Polynomial) -> Value {
        let mut sum = self.int(0);
        for (term, &coefficient) in &polynomial.0 {
            let mut product = self.int(coefficient);
            for &variable in term {
                let variable = self.value(variable);
                product = self.word(BinaryOp::Multiply(Overflow::Wraps), variable, product);
            }
            sum = self.word(BinaryOp::Add(Overflow::Wraps), sum, product);
        }
        sum
    }

    fn int(&mut self, number: i128) -> Value {
        self.function.add_constant(Constant::Int(number), TypeId::I64)
    }

    fn word(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.function.append(self.block, Op::Binary(op, a, b), TypeId::I64, self.site)
    }

    fn truth(&mut self, op: Op) -> Value {
        self.function.append(self.block, op, TypeId::BOOL, self.site)
    }
}
