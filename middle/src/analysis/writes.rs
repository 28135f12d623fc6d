//! What each instruction may write, through all the calls that it makes.
//!
//! `PROC bump = VOID: count +:= 1` writes one cell, so a call of it spoils what is known of `count` and of nothing else.
//!
//! A set of storage is a `Footprint` of fixed size. In a large program several fields share a bit, which costs
//! precision but keeps the time linear. All that is exposed has one bit for each kind of type.
//!
//! Why it is right: two accesses of one place have a cell in common, by `points_to`, and a cell always has the same bit.
//! A call leaves out only what its callee writes straight into storage of its own making, which the caller cannot have
//! known before. Another parallel unit can, so there such writes count as the runtime's, in which that unit waits.

use super::escape::{Escapes, generator};
use super::points_to::{Mark, Node, Object, PointsTo, Set, Target};
use super::references::components;
use crate::mir::{Callee, Function, FunctionId, Op, Program, Type, TypeId, Types, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const WORDS: usize = 16;
/// The number of answers that `kind` has.
pub const KINDS: usize = 13;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Footprint([u64; WORDS]);

impl Footprint {
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    fn insert(&mut self, bit: usize) {
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl std::ops::BitOrAssign for Footprint {
    fn bitor_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(a, b)| *a |= b);
    }
}

/// One field of an object, or all that is exposed of one kind of type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    Field(Object, u32),
    Exposed(usize),
}

/// Storage of one kind is never reached as another.
fn kind(types: &Types, slot: TypeId) -> usize {
    match types[slot] {
        Type::Void | Type::Struct(_) | Type::Bool => 0,
        Type::Int(bits) => bits.ilog2() as usize - 2,
        Type::Real(bits) => bits.ilog2() as usize + 1,
        Type::Pointer => 9,
        Type::Row { .. } | Type::RowName { .. } => 10,
        Type::Union(_) => 11,
        Type::Routine => 12,
        Type::Array { element, .. } => kind(types, element),
    }
}

/// The cells that one of a type's `Types::slots` may be, at an address. Constants are left out.
pub fn cells(
    types: &Types,
    points_to: &PointsTo,
    address: Node,
    slot: (u64, TypeId),
) -> impl Iterator<Item = Cell> {
    points_to.targets(address).iter().filter_map(move |target| match *target {
        Target::Place(Object::CONSTANT, _) => None,
        Target::Place(object, offset) if !points_to.has_mark(object, Mark::Exposed) => {
            Some(Cell::Field(object, offset + slot.0 as u32))
        }
        Target::Place(..) | Target::Unknown => Some(Cell::Exposed(kind(types, slot.1))),
        _ => None,
    })
}

/// A write of one instruction's own.
pub struct Write {
    pub address: Value,
    pub ty: TypeId,
    /// It gives storage its first value, so it changes no row.
    pub initial: bool,
}

pub fn write(function: &Function, instruction: Value) -> Option<Write> {
    match *function.op(instruction) {
        Op::Store { address, value, initial } => Some(Write { address, ty: function.ty(value), initial }),
        Op::CopyRow { to, element, initial, .. } => Some(Write { address: to, ty: element, initial }),
        Op::Append { variable, .. } | Op::Reserve { variable, .. } => {
            Some(Write { address: variable, ty: TypeId::STRING, initial: false })
        }
        _ => None,
    }
}

/// What is written through one set of pointers: a value of a type, or all that an external reaches from there.
type Access = (Set, Option<TypeId>);

#[derive(Default)]
pub struct Summaries {
    bits: FxHashMap<Cell, usize>,
    /// The bits of each object's fields that are written after they have a value.
    changes: FxHashMap<Object, Footprint>,
    /// What a call may write, of the storage that was there before it.
    functions: SecondaryMap<FunctionId, Footprint>,
    footprints: RefCell<FxHashMap<Access, Footprint>>,
}

impl Summaries {
    pub fn new(program: &Program, points_to: &PointsTo) -> Self {
        let mut this = Self::default();
        (0..KINDS).for_each(|kind| this.functions[points_to.outside()].insert(kind));
        // While one parallel unit waits, another may write to storage that it has made and shown.
        // The parallel clause may be in another object.
        let escapes = (program.has_threads() || program.open).then(|| Escapes::new(program, points_to));
        let is_shown = |node| {
            escapes
                .as_ref()
                .is_some_and(|escapes| points_to.objects(node).any(|object| escapes.is_stored(object)))
        };
        let mut known = FxHashMap::<(Access, bool), Footprint>::default();
        for (id, function) in program.functions.iter() {
            for (_, instruction) in function.instructions() {
                let write = write(function, instruction);
                let young = write.as_ref().is_some_and(|write| generator(function, write.address).is_some());
                let initial = write.is_some_and(|write| write.initial);
                for_each_write(program, points_to, id, instruction, |node, ty| {
                    let footprint = *known.entry(((points_to.set(node), ty), initial)).or_insert_with(|| {
                        this.number(
                            program.limits.cells,
                            written_cells(program, points_to, node, ty),
                            young,
                            initial,
                        )
                    });
                    if !young {
                        this.functions[id] |= footprint;
                    } else if is_shown(node) {
                        this.functions[points_to.outside()] |= footprint;
                    }
                });
            }
        }
        let graph = points_to.call_graph(program);
        for component in components(program.functions.len() + 1, &graph) {
            let mut all = Footprint::default();
            for &member in &component.members {
                graph[member].iter().chain([&member]).for_each(|&callee| all |= this.functions[callee]);
            }
            component.members.iter().for_each(|&member| this.functions[member] = all);
        }
        this
    }

    /// Cells that are first written while young are many, so they keep to the upper half.
    fn number(&mut self, most: usize, cells: Vec<Cell>, young: bool, initial: bool) -> Footprint {
        let mut footprint = Footprint::default();
        for cell in cells {
            let (place, half) = (self.bits.len() % most.min(WORDS * 32 - KINDS), WORDS * 32);
            let bit = *self.bits.entry(cell).or_insert(match cell {
                Cell::Exposed(kind) => kind,
                Cell::Field(..) if young => half + place,
                Cell::Field(..) => KINDS + place,
            });
            if let (Cell::Field(object, _), false) = (cell, initial) {
                self.changes.entry(object).or_default().insert(bit);
            }
            footprint.insert(bit);
        }
        footprint
    }
}

/// What an instruction writes itself, or has an external write.
fn for_each_write(
    program: &Program,
    points_to: &PointsTo,
    id: FunctionId,
    instruction: Value,
    mut visit: impl FnMut(Node, Option<TypeId>),
) {
    let function = &program.functions[id];
    if let Some(Write { address, ty, .. }) = write(function, instruction) {
        visit(points_to.node(id, address), Some(ty));
    } else if let Op::Call { callee: Callee::External(external), arguments } = function.op(instruction) {
        for &index in &program.externals[*external].effects.writes {
            points_to.nodes(id, arguments[index]).iter().for_each(|&node| visit(node, None));
        }
    }
}

fn written_cells(program: &Program, points_to: &PointsTo, node: Node, ty: Option<TypeId>) -> Vec<Cell> {
    let types = &program.types;
    if let Some(ty) = ty {
        return types.slots(ty).into_iter().flat_map(|slot| cells(types, points_to, node, slot)).collect();
    }
    let mut reached: Vec<Cell> = (0..KINDS).map(Cell::Exposed).collect();
    points_to.reach([node], usize::MAX, |object| {
        let private = points_to.has_mark(object, Mark::Written) && !points_to.has_mark(object, Mark::Exposed);
        if private {
            let ty = points_to.object_type(object);
            let ty = if let Type::Array { element, .. } = types[ty] { element } else { ty };
            reached.extend(types.slots(ty).into_iter().map(|(offset, _)| Cell::Field(object, offset as u32)));
        }
        private
    });
    reached
}

/// The questions that the summaries answer.
#[derive(Clone, Copy)]
pub struct Writes<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
    summaries: &'a Summaries,
}

impl<'a> Writes<'a> {
    pub fn new(program: &'a Program, points_to: &'a PointsTo, summaries: &'a Summaries) -> Self {
        Self { program, points_to, summaries }
    }

    /// A cell without a bit is never written.
    fn footprint(&self, node: Node, ty: Option<TypeId>) -> Footprint {
        let mut known = self.summaries.footprints.borrow_mut();
        *known.entry((self.points_to.set(node), ty)).or_insert_with(|| {
            let mut footprint = Footprint::default();
            for cell in written_cells(self.program, self.points_to, node, ty) {
                match (cell, self.summaries.bits.get(&cell)) {
                    (Cell::Exposed(bit), _) | (_, Some(&bit)) => footprint.insert(bit),
                    _ => {}
                }
            }
            footprint
        })
    }

    /// All that an instruction may write.
    pub fn of(&self, id: FunctionId, instruction: Value) -> Footprint {
        let (program, points_to, mut footprint) = (self.program, self.points_to, Footprint::default());
        for_each_write(program, points_to, id, instruction, |node, ty| footprint |= self.footprint(node, ty));
        for callee in points_to.callees(program, id, instruction, program.functions[id].op(instruction)) {
            footprint |= self.summaries.functions[callee];
        }
        footprint
    }

    /// The writes that could change a value of this type at this address.
    pub fn affecting(&self, address: Node, ty: TypeId) -> Footprint {
        self.footprint(address, Some(ty))
    }

    /// The writes that could change the elements of a row. Empty if they never change.
    pub fn changing(&self, base: Node, element: TypeId) -> Footprint {
        let mut footprint = Footprint::default();
        let changes = self.points_to.objects(base).filter_map(|object| self.summaries.changes.get(&object));
        changes.for_each(|&change| footprint |= change);
        if self.points_to.is_exposed(base) {
            let types = &self.program.types;
            types.slots(element).into_iter().for_each(|(_, slot)| footprint.insert(kind(types, slot)));
        }
        footprint
    }

    pub fn is_changed(&self, object: Object) -> bool {
        self.summaries.changes.contains_key(&object) || self.points_to.has_mark(object, Mark::Exposed)
    }
}
