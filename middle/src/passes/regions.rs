//! Divides storage into regions that no load or store spans, so that LLVM knows which accesses cannot meet.
//!
//! In `a[i] := b[i]`, the store then does not make LLVM load the descriptors again: a row's descriptor, its elements,
//! another row's elements and each field of a structure are in different regions, unless one instruction may reach both.
//!
//! Why it is right: two accesses of one place have a cell in common, and all the cells of an access are put in one region.
//! What the runtime and the allocator do has no region, and so may meet anything.

use crate::analysis::Analyses;
use crate::analysis::points_to::{Node, Set};
use crate::analysis::writes::{Cell, cells};
use crate::mir::{Op, Program, Region, TypeId};
use cranelift_entity::EntityRef;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let points_to = analyses.points_to(program);
    let types = &program.types;
    let mut numbers = FxHashMap::<Cell, usize>::default();
    // The first set is for what reaches only constants.
    let mut sets = UnionFind::<usize>::new(1);
    let mut known = FxHashMap::<(Set, (u64, TypeId)), Option<usize>>::default();
    let mut unite = |places: &[(Node, (u64, TypeId))]| {
        let mut members = Vec::new();
        for &(address, slot) in places {
            members.extend(*known.entry((points_to.set(address), slot)).or_insert_with(|| {
                let cells = cells(types, points_to, address, slot);
                let members: Vec<usize> =
                    cells.map(|cell| *numbers.entry(cell).or_insert_with(|| sets.new_set())).collect();
                members.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
                members.first().copied()
            }));
        }
        members.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
        members.first().copied().unwrap_or(0)
    };
    let mut accesses = Vec::new();
    for (id, function) in program.functions.iter() {
        for (_, instruction) in function.instructions() {
            let node = |value| points_to.node(id, value);
            let mut each_slot = |address, ty| {
                types.slots(ty).into_iter().map(|slot| unite(&[(node(address), slot)])).collect()
            };
            let members: Vec<usize> = match *function.op(instruction) {
                Op::Load(address) => each_slot(address, function.ty(instruction)),
                Op::Store { address, value, .. } => each_slot(address, function.ty(value)),
                Op::Append { variable, tail } => {
                    let descriptor = unite(&[(node(variable), (0, TypeId::STRING))]);
                    let strings = [points_to.moved(id, instruction)[0]]
                        .into_iter()
                        .chain(points_to.nodes(id, tail).first().copied());
                    vec![descriptor, unite(&strings.map(|base| (base, (0, TypeId::I8))).collect::<Vec<_>>())]
                }
                _ => continue,
            };
            accesses.push(((id, instruction), members));
        }
    }
    let regions =
        |members: Vec<usize>| members.into_iter().map(|member| Region::new(sets.find(member))).collect();
    program.regions = accesses.into_iter().map(|(access, members)| (access, regions(members))).collect();
    false
}
