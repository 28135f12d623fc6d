//! Moves the storage that dies with its activation from the heap to the stack.
//!
//! The row of `PROC f = (INT n) INT: ([n] INT a; fill (a); sum (a))` is in a buffer of the activation if it fits, and is
//! otherwise borrowed from the heap and given back.
//!
//! Why it is right: `escape` has shown that nothing can reach the storage once the activation has ended, or once the
//! generator is elaborated again, so one place serves all its elaborations. An activation of a recursive routine grows
//! by little, and no other by much, whatever the size of its rows.

use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::analysis::references::components;
use crate::mir::{Dominators, FunctionId, Op, Placement, Program};
use cranelift_entity::SecondaryMap;

/// The bytes that an activation may take, if its routine is recursive and if it is not.
const RECURSIVE_ROOM: u64 = 2 << 10;
const ROOM: u64 = 256 << 10;
/// What a loan keeps in the activation.
const LOAN: u64 = 256;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let (points_to, escapes) = (analyses.points_to(program), analyses.escapes(program));
    let mut recursive = SecondaryMap::<FunctionId, bool>::new();
    for component in components(program.functions.len() + 1, &points_to.call_graph(program)) {
        component.members.iter().for_each(|&member| recursive[member] = component.recursive);
    }
    program.edit_each(|program, id, function| {
        let dominators = Dominators::new(function);
        let loops = Loops::new(function, &dominators);
        let mut room = if recursive[id] { RECURSIVE_ROOM } else { ROOM };
        for (block, generator) in escapes.confined(points_to, id, function, &dominators, &loops) {
            let (bytes, row) = match *function.op(generator) {
                Op::Generate { ty, .. } => (Some(program.types.layout(ty).size), false),
                Op::GenerateRow { element, count, .. } => {
                    let size = program.types.layout(element).size;
                    (function.integer(count).map(|count| size.saturating_mul(count as u64)), true)
                }
                _ => continue,
            };
            // A row that the particular program makes once gains nothing from being given back.
            let once = program.entry == Some(id) && !loops.repeats(block);
            let (place, taken) = match bytes {
                Some(bytes) if bytes <= room / 2 || bytes <= room.min(LOAN) => (Placement::Stack, bytes),
                _ if row && !once && LOAN <= room => (Placement::Loan, LOAN),
                _ => continue,
            };
            if let Op::Generate { placement, .. } | Op::GenerateRow { placement, .. } =
                &mut function.values[generator].op
            {
                *placement = place;
                room -= taken;
            }
        }
    });
    true
}
