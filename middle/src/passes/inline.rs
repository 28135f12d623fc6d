//! Puts the bodies of small routines, and of those that are called once, in place of their calls.
//!
//! LLVM inlines too, but later. This pass is for what only MIR knows. In `sum (a[2 : n])`, the bounds of the parameter
//! become known, its checks can leave the loop, and a frame or a generator gets a site of its own.
//!
//! Why it is right: the copied blocks run just when the call would have, and a jump out of them lands where one out of the
//! call would. Where storage lives is decided later, for each copy by itself. Callees are filled first and never into
//! their own cycle, a large function takes in only tiny ones, and `unfold` has a fixed number of rounds, so the work is
//! bounded.

use super::{promote, prune};
use crate::analysis::Analyses;
use crate::analysis::loops::Loops;
use crate::analysis::references::{components, mentions, roots};
use crate::mir::{
    Block, Callee, Constant, Copier, Dominators, Function, FunctionId, Inlined, Op, Program, Site, SiteId,
    Terminator, Value,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// In instructions: the largest routine that is inlined anywhere, and where it is given a known routine.
pub const SMALL: usize = 45;
const GIVEN_ROUTINE: usize = 150;
/// Past this size a function takes in no more, since LLVM's time grows faster than its size.
const LARGEST: usize = 1500;
/// Each level of inlining copies the sites of all the levels within it.
const NESTED: usize = 16;
/// The size to which a recursive routine may grow.
const UNFOLDED: usize = 70;
const DEEPEST: usize = 4;

pub fn run(program: &mut Program, _: &mut Analyses) -> bool {
    let mut changed = prune::drop_unused(program);
    let edges = mentions(program);
    let mut inliner = Inliner { mentions: SecondaryMap::new(), sizes: SecondaryMap::new() };
    for function in edges.values().flatten().copied().chain(roots(program)) {
        inliner.mentions[function] += 1;
    }
    for component in components(program.functions.len(), &edges) {
        for &id in &component.members {
            changed |= program.edit(id, |program, function| inliner.fill(program, function));
        }
        if let ([id], false) = (&component.members[..], component.recursive) {
            let function = &program.functions[*id];
            let is_shallow = function
                .instructions()
                .all(|(_, value)| depth(program, function.values[value].site) < NESTED);
            inliner.sizes[*id] = (is_shallow && is_movable(function)).then(|| size(function));
        }
    }
    prune::drop_unused(program) || changed
}

/// Inlines a small recursive routine in itself, which saves the calls at the leaves of its recursion.
pub fn unfold(program: &mut Program, _: &mut Analyses) -> bool {
    let mut changed = false;
    for id in program.functions.keys() {
        let own_size = size(&program.functions[id]);
        if own_size > UNFOLDED / 3 {
            continue;
        }
        let original = program.functions[id].clone();
        let calls = |function: &Function| -> Vec<(Block, usize)> {
            let blocks = function.reverse_postorder().into_iter();
            let places = blocks.flat_map(|block| {
                (0..function.blocks[block].instructions.len()).rev().map(move |position| (block, position))
            });
            let is_own = |&(block, position): &(Block, usize)| matches!(*function.op(function.blocks[block].instructions[position]), Op::Call { callee, .. } if callee == Callee::Function(id));
            places.filter(is_own).collect()
        };
        let plain = original.site.is_some()
            && is_movable(&original)
            && Loops::new(&original, &Dominators::new(&original)).heads.is_empty();
        if !plain || calls(&original).len() < 2 {
            continue;
        }
        program.edit(id, |program, function| {
            // The size alone is no bound: all that is inlined may fold away.
            for _ in 0..DEEPEST {
                let count = calls(function).len();
                if count == 0 || size(function) + own_size * count > UNFOLDED {
                    break;
                }
                for (block, position) in calls(function) {
                    inline(program, function, &original, (block, position), Site::Caller);
                }
                promote::tidy(&program.types, function);
            }
        });
        changed = true;
    }
    changed
}

/// Landings, and variables that a debugger is to see, are left to LLVM.
fn is_movable(function: &Function) -> bool {
    function.blocks.values().all(|data| data.landing.is_none())
        && !function.values.values().any(|data| matches!(data.op, Op::Describe { .. }))
}

/// How many inlined calls are round a site.
fn depth(program: &Program, site: Site) -> usize {
    let Site::Source(site) = site else { return 0 };
    std::iter::successors(program.inlined.get(&site), |inlined| program.inlined.get(&inlined.call)).count()
}

/// Roughly the number of machine instructions.
pub fn size(function: &Function) -> usize {
    let free = |op: &Op| {
        use Op::*;
        matches!(
            op,
            Base(_)
                | Lower(..)
                | Upper(..)
                | Stride(..)
                | View(_)
                | Row { .. }
                | Struct(_)
                | Field(..)
                | FieldAddress { .. }
                | Step { .. }
                | Proved(_)
        )
    };
    let blocks = function.reverse_postorder().into_iter().map(|block| &function.blocks[block]);
    let (mut work, mut all) = (0, 0);
    for data in blocks {
        work += data.instructions.iter().filter(|&&value| !free(function.op(value))).count();
        all += data.instructions.len() + data.parameters.len() + 1;
    }
    // What is free for the machine is not for the compiler.
    work.max(all / 5)
}

struct Inliner {
    mentions: SecondaryMap<FunctionId, usize>,
    /// Of the functions that can be inlined.
    sizes: SecondaryMap<FunctionId, Option<usize>>,
}

impl Inliner {
    /// Whether anything was inlined.
    fn fill(&self, program: &mut Program, function: &mut Function) -> bool {
        let (mut total, blocks) = (size(function), function.blocks.len());
        // Inlining a routine may show which routine it calls.
        for _ in 0..3 {
            let before = function.blocks.len();
            for block in function.reverse_postorder() {
                for position in (0..function.blocks[block].instructions.len()).rev() {
                    let call = function.blocks[block].instructions[position];
                    if let Some((id, size, blamed)) = self.choose(program, function, call, total) {
                        total += size;
                        program.edit(id, |program, callee| {
                            inline(program, function, callee, (block, position), blamed)
                        });
                    }
                }
            }
            if function.blocks.len() == before {
                break;
            }
            promote::tidy(&program.types, function);
        }
        function.blocks.len() != blocks
    }

    /// A call's routine, if it is to be inlined, with its size and the site that it blames as its caller's.
    fn choose(
        &self,
        program: &Program,
        function: &Function,
        call: Value,
        total: usize,
    ) -> Option<(FunctionId, usize, Site)> {
        let Op::Call { callee: Callee::Function(id), ref arguments } = *function.op(call) else {
            return None;
        };
        let (size, callee) = (self.sizes[id]?, &program.functions[id]);
        let given_routine =
            arguments.iter().any(|&argument| matches!(function.op(argument), Op::Routine { .. }));
        let wanted = size <= SMALL || self.mentions[id] == 1 || given_routine && size <= GIVEN_ROUTINE;
        // A backtrace needs a place for the call.
        let traceable =
            callee.site.is_none() || function.site.is_some() && function.values[call].site != Site::Caller;
        if !wanted || !traceable || total + size > LARGEST && size > SMALL / 3 {
            return None;
        }
        let blames = callee.instructions().any(|(_, value)| callee.values[value].site == Site::Caller);
        match arguments.first().map(|&first| &function.values[first]) {
            _ if !blames => Some((id, size, Site::Caller)),
            Some(first) if first.op == Op::Site => Some((id, size, first.site)),
            Some(first) if let Op::Constant(Constant::Site(site)) = first.op => {
                Some((id, size, Site::Source(site)))
            }
            _ => None,
        }
    }
}

fn inline(
    program: &mut Program,
    function: &mut Function,
    callee: &Function,
    (block, position): (Block, usize),
    blamed: Site,
) {
    let call = function.values[function.blocks[block].instructions[position]].clone();
    let Op::Call { arguments, .. } = call.op else { return };
    let rest = function.cut(block, position);
    let mut copier = Copier::default();
    let blocks = callee.reverse_postorder();
    copier.copy(callee, &blocks, function);
    let routine = callee.source_name.clone().zip(callee.site);

    function.blocks[block].terminator = Terminator::Jump(copier.blocks[&Function::ENTRY], arguments);
    for copy in blocks.iter().map(|block| copier.blocks[block]) {
        function.blocks[copy].landing = function.blocks[block].landing;
        if let Terminator::Return(result) = function.blocks[copy].terminator {
            function.blocks[copy].terminator = Terminator::Jump(rest, vec![result]);
        }
    }
    let mut sites = FxHashMap::default();
    let mut copies: Vec<Value> = copier.values.into_values().collect();
    copies.sort_unstable();
    for copy in copies {
        let data = &mut function.values[copy];
        data.site = match (data.site, &routine, call.site) {
            (Site::Caller, ..) => blamed,
            (Site::Source(site), Some((routine, start)), Site::Source(call)) => {
                let outermost = Inlined { routine: routine.clone(), start: *start, call };
                Site::Source(inlined_site(program, site, &outermost, &mut sites))
            }
            // The compiler's own helpers have no place of their own.
            _ => call.site,
        };
    }
}

/// The same place in the source, as seen through one more call.
fn inlined_site(
    program: &mut Program,
    site: SiteId,
    outermost: &Inlined,
    made: &mut FxHashMap<SiteId, SiteId>,
) -> SiteId {
    if let Some(&known) = made.get(&site) {
        return known;
    }
    let inlined = match program.inlined.get(&site).cloned() {
        Some(inner) => Inlined { call: inlined_site(program, inner.call, outermost, made), ..inner },
        None => outermost.clone(),
    };
    let copy = program.sites.push(program.sites[site]);
    program.inlined.insert(copy, inlined);
    made.insert(site, copy);
    copy
}
