//! Replaces a lower bound or a stride by a constant, if every row that can get there has that one.
//!
//! A parameter that is never given a column of a matrix then has packed elements, and its loops can be vectorized.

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
