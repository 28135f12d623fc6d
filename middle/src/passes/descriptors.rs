//! Replaces a lower bound or a stride by a constant, if every row that can get there has that one.
//!
//! In `PROC sum = ([] REAL a)`, if `a` is never given a column of a matrix, its elements are packed, and its loops can be
//! vectorized.
//!
//! Why it is right: `points_to` follows these numbers as it does pointers, from each place where a descriptor is made.
//! Zeroed storage counts as a row from 1 to 0, whose stride no result may depend on. `copies` has run, so no row is still to
//! be given other strides by a copy.

use super::simplify;
use crate::analysis::Analyses;
use crate::mir::{Constant, Op, Program};

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let (points_to, mut changed) = (analyses.points_to(program), false);
    for (id, function) in &mut program.functions {
        let known = |(_, value)| Some((value, points_to.constant(id, function.op(value))?));
        let known: Vec<_> = function.instructions().filter_map(known).collect();
        for &(value, number) in &known {
            function.values[value].op = Op::Constant(Constant::Int(number));
        }
        if !known.is_empty() {
            simplify::function(&program.types, function);
            changed = true;
        }
    }
    changed
}
