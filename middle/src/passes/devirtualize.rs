//! Makes a call of a routine direct if only one function can be its code, or chooses among a few small ones.
//!
//! If `f` is only ever `sin` or a closure, `f (x)` becomes a test of its code and two direct calls, which can be inlined.
//!
//! Why it is right: `points_to` gives every function that can be the code, or says that it cannot tell, and a routine
//! without code has failed its check already. Each call takes the environ after its own test, on which that rests: the
//! environ of another routine is another kind of frame.

use super::inline;
use crate::analysis::Analyses;
use crate::mir::{
    Block, Callee, Comparison, Constant, Function, FunctionId, Op, Program, Terminator, TypeId,
};

const MOST_CHOICES: usize = 3;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let is_indirect = |op: &Op| matches!(op, Op::Call { callee: Callee::Routine(_), .. });
    if !program
        .functions
        .values()
        .any(|function| function.instructions().any(|(_, value)| is_indirect(function.op(value))))
    {
        return false;
    }
    let points_to = analyses.points_to(program);
    let mut plans = Vec::new();
    for (id, function) in program.functions.iter() {
        for block in function.reverse_postorder() {
            for (position, &call) in function.blocks[block].instructions.iter().enumerate().rev() {
                if !is_indirect(function.op(call)) {
                    continue;
                }
                let callees = points_to.callees(program, id, call, function.op(call));
                let small = |&callee: &FunctionId| inline::size(&program.functions[callee]) <= inline::SMALL;
                let known = !callees.is_empty() && !callees.contains(&points_to.outside());
                if known && (callees.len() == 1 || callees.len() <= MOST_CHOICES && callees.iter().all(small))
                {
                    plans.push((id, block, position, callees));
                }
            }
        }
    }
    for &(id, block, position, ref callees) in &plans {
        choose(&mut program.functions[id], block, position, callees);
    }
    !plans.is_empty()
}

fn choose(function: &mut Function, mut block: Block, position: usize, callees: &[FunctionId]) {
    let call = function.values[function.blocks[block].instructions[position]].clone();
    let Op::Call { callee: Callee::Routine(routine), arguments } = call.op else { return };
    let rest = function.cut(block, position);
    let code = function.append(block, Op::Code(routine), TypeId::POINTER, call.site);
    for (index, &callee) in callees.iter().enumerate() {
        let mut chosen = block;
        if index + 1 < callees.len() {
            let candidate = function.add_constant(Constant::Function(callee), TypeId::POINTER);
            let condition = function.append(
                block,
                Op::Compare(Comparison::Equal, code, candidate),
                TypeId::BOOL,
                call.site,
            );
            let [then, otherwise] = [(); 2].map(|()| function.add_block(block, Terminator::Unreachable));
            function.blocks[block].terminator = Terminator::Branch { condition, then, otherwise };
            (chosen, block) = (then, otherwise);
        }
        let environ = function.append_resting(chosen, Op::Environ(routine), TypeId::POINTER, call.site);
        let direct =
            Op::Call { callee: Callee::Function(callee), arguments: [&[environ], &arguments[..]].concat() };
        let result = function.append(chosen, direct, call.ty, call.site);
        function.blocks[chosen].terminator = Terminator::Jump(rest, vec![result]);
    }
}
