//! Replaces a lower bound or a stride by a constant, if every row that can get there has that one.
//!
//! In `PROC sum = ([] REAL a)`, if `a` is never given a column of a matrix, its elements are packed, and its loops can be
//! vectorized.
//!
//! Why it is right: `points_to` follows these numbers as it does pointers, from each place where a descriptor is made.
//! Zeroed storage counts as a row from 1 to 0, whose stride no result may depend on. `copies` has run, so no row is still to
//! be given other strides by a copy.

use super::simplify;
use crate::analysis::points_to::PointsTo;
use crate::mir::{Constant, Op, Program};

pub fn run(program: &mut Program) {
    let points_to = PointsTo::new(program);
    program.edit_each(|program, id, function| {
        for (_, value) in function.instructions().collect::<Vec<_>>() {
            if let Some(number) = points_to.constant(id, function.op(value)) {
                function.values[value].op = Op::Constant(Constant::Int(number));
            }
        }
        simplify::function(&program.types, function);
    });
}
