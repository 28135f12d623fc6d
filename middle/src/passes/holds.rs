//! Keeps storage that foreign code may point to for as long as the program's own declaration of it.
//!
//! ```text
//! [4096] CHAR buffer; setvbuf (stream, buffer, 0, BIN 4096); DO fputs ("a line", stream) OD
//! ```
//!
//! C goes on writing to `buffer` after the program's last use of it, and the collector does not look into C's memory.
//! Lowering marks the yield of each declaration with a call of `HOLD`, and each name that foreign code gets with
//! one of `LEND`. This pass keeps the holds that may lead to what is lent, and takes all other marks away.
//!
//! It is right because a hold that is left keeps its argument, so later passes leave all that it leads to in storage
//! and up to date, and because the backend puts the argument in a word of the activation. The collector sees that
//! word until the function ends or the declaration is elaborated again, and by then the declaration's range has ended.
//! A module's or a class's declaration outlasts its function, so there it is its slot that is held, by `HOLD_SLOT`.
//! Needs: it comes first, since a mark keeps a variable out of registers.

use crate::analysis::Analyses;
use crate::analysis::points_to::{Mark, Node, Object, PointsTo, Set, Target};
use crate::analysis::references::{Edges, reachable};
use crate::mir::{Callee, Constant, ExternalId, Function, FunctionId, Op, Program, Type, TypeId, Value};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

pub const HOLD: &str = "a68.hold";
pub const HOLD_SLOT: &str = "a68.hold.slot";
pub const LEND: &str = "a68.lend";

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    // Lowering records none, and the verifier asks for them after each pass.
    program.functions.values_mut().for_each(Function::record_grounds);
    let is_marker = |id: &ExternalId| [HOLD, HOLD_SLOT, LEND].contains(&&*program.externals[*id].symbol);
    let markers: FxHashSet<ExternalId> = program.externals.keys().filter(is_marker).collect();
    if markers.is_empty() {
        return false;
    }
    let lends = markers.iter().any(|&id| program.externals[id].symbol == LEND);
    let needed = if lends || program.open {
        needed_holds(program, analyses.points_to(program))
    } else {
        FxHashSet::default()
    };
    for (id, function) in program.functions.iter_mut() {
        let Function { blocks, values, .. } = function;
        for block in blocks.values_mut() {
            block.instructions.retain(|&value| match values[value].op {
                Op::Call { callee: Callee::External(external), .. } if markers.contains(&external) => {
                    needed.contains(&(id, value))
                }
                _ => true,
            });
        }
    }
    markers.into_iter().for_each(|id| program.externals[id].effects.keeps = true);
    true
}

fn needed_holds(program: &Program, points_to: &PointsTo) -> FxHashSet<(FunctionId, Value)> {
    let lent = Lent::new(program, points_to);
    // While a function that cannot reach foreign code runs, only another thread could use what it holds.
    let mut callers = Edges::new();
    for (caller, callees) in points_to.call_graph(program).iter() {
        callees.iter().for_each(|&callee| callers[callee].push(caller));
    }
    let leaves = reachable(&callers, vec![points_to.outside()]);
    let threads = program.has_threads();

    let holds = marks(program, HOLD).filter(|&(id, ..)| leaves[id] || threads);
    let needed = holds.chain(marks(program, HOLD_SLOT)).filter(|&(id, _, held)| {
        lent.is_reached(points_to, points_to.nodes(id, held))
            || program.open && may_be_lent_elsewhere(program, points_to, id, held)
    });
    needed.map(|(id, call, _)| (id, call)).collect()
}

/// The calls of a marker, each with its function and its argument.
fn marks<'a>(program: &'a Program, marker: &'a str) -> impl Iterator<Item = (FunctionId, Value, Value)> {
    program.functions.iter().flat_map(move |(id, function)| {
        function.instructions().filter_map(move |(_, call)| match function.op(call) {
            Op::Call { callee: Callee::External(external), arguments }
                if program.externals[*external].symbol == marker =>
            {
                Some((id, call, arguments[0]))
            }
            _ => None,
        })
    })
}

struct Lent {
    objects: EntitySet<Object>,
    /// A name of unknown origin is lent, and may be that of anything exposed.
    unknown: bool,
}

impl Lent {
    fn new(program: &Program, points_to: &PointsTo) -> Self {
        let mut lent = Self { objects: EntitySet::new(), unknown: false };
        for node in marks(program, LEND).map(|(id, _, name)| points_to.node(id, name)) {
            lent.unknown |= points_to.targets(node).contains(&Target::Unknown);
            points_to.objects(node).for_each(|object| _ = lent.objects.insert(object));
        }
        lent
    }

    fn is_reached(&self, points_to: &PointsTo, nodes: &[Node]) -> bool {
        if self.objects.is_empty() && !self.unknown {
            return false;
        }
        // What is lent is exposed, so a name of unknown origin may lead to it.
        let is_unknown = |node| points_to.targets(node).contains(&Target::Unknown);
        let mut found = nodes.iter().copied().any(is_unknown);
        points_to.reach(nodes.iter().copied(), usize::MAX, |object| {
            found |=
                self.objects.contains(object) || self.unknown && points_to.has_mark(object, Mark::Exposed);
            found |= points_to.contents(object).any(is_unknown);
            !found
        });
        found
    }
}

/// Another object may lend whatever it is given. To hold all that leads there would keep every name out of registers,
/// so these are held: variables and names of rows that it gets, and those that have such a name in them.
fn may_be_lent_elsewhere(program: &Program, points_to: &PointsTo, id: FunctionId, held: Value) -> bool {
    let function = &program.functions[id];
    let Some(&node) = points_to.nodes(id, held).first() else { return false };
    let (is_given_whole, is_flexible) = match *function.op(held) {
        Op::Generate { ty, .. } => (true, matches!(program.types[ty], Type::Row { .. })),
        Op::FieldAddress { .. } | Op::Constant(Constant::Global(_)) => (false, false),
        // A parameter too, since its caller may have handed it a generator.
        _ if matches!(program.types[function.ty(held)], Type::RowName { .. }) => (true, false),
        // An object, whose body may have handed over its rows.
        Op::Call { .. } if function.ty(held) == TypeId::POINTER => (false, false),
        _ => return false,
    };
    let is_plain_and_exposed = |object: Object| {
        let is_row = |(id, value)| matches!(program.functions[id].op(value), Op::GenerateRow { .. });
        points_to.generator(object).is_some_and(is_row)
            && points_to.has_mark(object, Mark::Exposed)
            && !program.types.layout(points_to.object_type(object)).has_pointers
    };
    let mut contents = points_to.objects(node).flat_map(|object| points_to.contents(object));
    is_given_whole && points_to.is_exposed(node)
        || !is_flexible
            && contents.any(|content| {
                points_to.set(content) == Set::FULL || points_to.objects(content).any(is_plain_and_exposed)
            })
}
