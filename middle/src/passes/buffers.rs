//! Gives a local string variable some room in its activation, so that short strings are built without the heap.
//!
//! ```algol68
//! PROC tag = (INT n) VOID: (STRING s; TO n DO s +:= "x" OD; print (s))    # s grows in 64 bytes of the stack #
//! ```
//!
//! Each such variable is offered a buffer. The buffer changes only where the characters lie, and at which `+:=` they
//! move. So the variable keeps it if nothing can tell: no string that is made in it outlasts the activation, and no
//! name of a character is assigned to or compared. Such a name, held across a `+:=`, would show whether they moved.

use super::copies::compared;
use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::mir::{Constant, Dominators, Function, Op, Placement, Program, TypeId, Value};
use rustc_hash::FxHashSet;

const BYTES: i128 = 64;
const MOST_BUFFERS: usize = 8;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let offered: Vec<_> = program
        .functions
        .iter_mut()
        .map(|(id, function)| (id, offer(function)))
        .filter(|(_, offers)| !offers.is_empty())
        .collect();
    if offered.is_empty() {
        return false;
    }
    analyses.keep(program, &[]);
    let (points_to, escapes) = (analyses.points_to(program), analyses.escapes(program));
    let (writes, compared) = (analyses.writes(program), compared(program, points_to));
    let is_hidden = |id, buffer| {
        let mut objects = points_to.objects(points_to.node(id, buffer));
        objects.all(|object| !writes.is_changed(object) && !compared.contains(object))
    };
    let offered: Vec<_> = offered
        .into_iter()
        .map(|(id, offers)| (id, offers.into_iter().partition::<Vec<_>, _>(|offer| is_hidden(id, offer[0]))))
        .collect();
    for (id, (offers, noticed)) in offered {
        let function = &mut program.functions[id];
        let dominators = Dominators::new(function);
        let confined =
            escapes.confined(points_to, id, function, &dominators, &Loops::new(function, &dominators));
        let refused =
            offers.into_iter().filter(|offer| confined.iter().all(|&(_, generator)| generator != offer[0]));
        let refused: FxHashSet<Value> = refused.chain(noticed).flatten().collect();
        function
            .blocks
            .values_mut()
            .for_each(|data| data.instructions.retain(|value| !refused.contains(value)));
    }
    true
}

/// Each new buffer, with the instruction that hands it to its variable.
fn offer(function: &mut Function) -> Vec<[Value; 2]> {
    let extended = function.instructions().filter_map(|(_, value)| {
        if let Op::Append { variable, .. } = *function.op(value) { Some(variable) } else { None }
    });
    let extended: FxHashSet<Value> = extended.collect();
    let is_candidate = |value: Value| {
        extended.contains(&value) && matches!(function.op(value), Op::Generate { ty: TypeId::STRING, .. })
    };
    let variables: Vec<_> =
        function.instructions().filter(|&(_, value)| is_candidate(value)).take(MOST_BUFFERS).collect();
    let mut offers = Vec::new();
    for (block, variable) in variables {
        let instructions = &function.blocks[block].instructions;
        let mut mentions = instructions.iter().enumerate().filter(|&(_, &value)| {
            let mut mentioned = value == variable;
            function.op(value).for_each_operand(|operand| mentioned |= operand == variable);
            mentioned
        });
        let Some((empty, _)) =
            mentions.by_ref().take_while(|&(_, &value)| value == variable || empties(function, value)).last()
        else {
            continue;
        };
        let (site, count) =
            (function.values[variable].site, function.add_constant(Constant::Int(BYTES), TypeId::I64));
        let buffer = function.add(
            Op::GenerateRow { element: TypeId::I8, count, zeroed: false, placement: Placement::Stack },
            TypeId::POINTER,
            site,
        );
        let reserve = function.add(Op::Reserve { variable, buffer, count }, TypeId::VOID, site);
        function.blocks[block].instructions.splice(empty + 1..empty + 1, [buffer, reserve]);
        offers.push([buffer, reserve]);
    }
    offers
}

fn empties(function: &Function, instruction: Value) -> bool {
    let Op::Store { value, .. } = *function.op(instruction) else { return false };
    function.ty(value) == TypeId::STRING
        && match function.op(value) {
            Op::Constant(Constant::Row { uppers, .. }) => uppers[0] == 0,
            other => *other == Op::Constant(Constant::Zero),
        }
}
