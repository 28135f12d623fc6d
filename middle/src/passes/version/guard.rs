//! The code that chooses between the two versions of a loop.

use super::plan::Test;
use super::polynomial::{LARGEST_VARIABLE, Polynomial};
use crate::mir::{BinaryOp, Comparison, Constant, Op, Overflow, TypeId, Types, Value};
use crate::passes::early::Prologue;

pub struct Guard<'a> {
    pub types: &'a mut Types,
    pub prologue: Prologue<'a>,
}

impl Guard<'_> {
    pub fn test(&mut self, test: &Test) {
        match *test {
            Test::Small(value) => {
                let (value, largest, range) =
                    (self.value(value), self.int(LARGEST_VARIABLE), self.int(2 * LARGEST_VARIABLE));
                let raised = self.word(BinaryOp::Add(Overflow::Wraps), value, largest);
                self.prologue.require_that(Comparison::Below, raised, range);
            }
            Test::Natural(ref polynomial) => {
                let (zero, margin) = (self.int(0), self.polynomial(polynomial));
                self.prologue.require_that(Comparison::LessOrEqual, zero, margin);
            }
            Test::NotNil(name) => {
                let name = self.value(name);
                self.prologue.require_name(name);
            }
            Test::Holds(condition) => {
                let condition = self.value(condition);
                self.prologue.require(condition);
            }
            Test::Fits(sum) => _ = self.value(sum),
        }
    }

    fn value(&mut self, value: Value) -> Value {
        self.prologue.value(self.types, value)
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
        self.prologue.function.add_constant(Constant::Int(number), TypeId::I64)
    }

    fn word(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.prologue.emit(Op::Binary(op, a, b), TypeId::I64)
    }
}
