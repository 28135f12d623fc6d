//! The parts of a value that the analysis follows: pointers, routines, and the lower bounds and strides of rows.

use crate::mir::{Type, TypeId, Types};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub offset: u32,
    /// The member of a union that it is in, since members overlap; otherwise `VOID`.
    pub member: TypeId,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A pointer, or the base of a row's name.
    Name,
    /// The base of a row value with such elements.
    Base(TypeId),
    Routine,
    Lower,
    /// With its value in a fresh row, if that is known.
    Stride(Option<i32>),
}

impl Leaf {
    /// The same leaf, seen from a structure or a union in which its value is at that offset.
    fn within(self, offset: u64, member: TypeId) -> Self {
        let member = if self.member == TypeId::VOID { member } else { self.member };
        Self { offset: self.offset + offset as u32, member, kind: self.kind }
    }
}

/// A row has its base, and then these for each dimension.
pub const fn lower(dimension: usize) -> usize {
    1 + 2 * dimension
}

pub const fn stride(dimension: usize) -> usize {
    2 + 2 * dimension
}

#[derive(Default)]
pub struct Leaves(RefCell<FxHashMap<TypeId, Rc<[Leaf]>>>);

impl Leaves {
    pub fn of(&self, types: &Types, ty: TypeId) -> Rc<[Leaf]> {
        if let Some(known) = self.0.borrow().get(&ty) {
            return known.clone();
        }
        let leaf = |offset, kind| Leaf { offset, member: TypeId::VOID, kind };
        let row = |base, rank: u8, size: Option<i32>| {
            let dimension = move |n: u32| {
                let packed = size.filter(|_| n + 1 == u32::from(rank));
                [leaf(8 + 24 * n, Kind::Lower), leaf(24 + 24 * n, Kind::Stride(packed))]
            };
            [leaf(0, base)].into_iter().chain((0..rank.into()).flat_map(dimension)).collect()
        };
        let offsets = &types.layout(ty).offsets;
        let mut parts = Vec::new();
        let mut nest = |part: TypeId, offset: u64, member: TypeId| {
            parts.extend(self.of(types, part).iter().map(|leaf| leaf.within(offset, member)));
        };
        match types[ty] {
            Type::Pointer => parts = vec![leaf(0, Kind::Name)],
            Type::Routine => parts = vec![leaf(0, Kind::Routine)],
            Type::Row { rank, element } => {
                parts = row(Kind::Base(element), rank, types.layout(element).size.try_into().ok())
            }
            Type::RowName { rank, .. } => parts = row(Kind::Name, rank, None),
            // All the elements of an array are taken as one.
            Type::Array { element, .. } => nest(element, 0, TypeId::VOID),
            Type::Struct(ref fields) => {
                fields.iter().zip(offsets).for_each(|(&field, &offset)| nest(field, offset, TypeId::VOID));
            }
            Type::Union(ref members) => distinct(members).for_each(|member| nest(member, offsets[0], member)),
            Type::Void | Type::Bool | Type::Int(_) | Type::Real(_) => {}
        }
        // Members may have leaves in common, which would otherwise double with each union that holds this one.
        let mut seen = FxHashSet::default();
        parts.retain(|&leaf| seen.insert(leaf));
        self.0.borrow_mut().entry(ty).or_insert(parts.into()).clone()
    }

    /// Which leaves of a structure are those of one field.
    pub fn field(&self, types: &Types, ty: TypeId, field: usize) -> Range<usize> {
        let Type::Struct(fields) = &types[ty] else { return 0..0 };
        let start = fields[..field].iter().map(|&earlier| self.of(types, earlier).len()).sum();
        start..start + self.of(types, fields[field]).len()
    }

    /// Where each leaf of a member is among those of a union. None if the union has no such member.
    pub fn member(&self, types: &Types, ty: TypeId, member: TypeId) -> Vec<usize> {
        if !matches!(&types[ty], Type::Union(members) if members.contains(&member)) {
            return Vec::new();
        }
        let (all, offset) = (self.of(types, ty), types.layout(ty).offsets[0]);
        let place = |leaf: &Leaf| all.iter().position(|&other| other == leaf.within(offset, member));
        self.of(types, member)
            .iter()
            .map(|leaf| place(leaf).expect("a union has its members' leaves"))
            .collect()
    }
}

/// Several modes of a union may have one type.
pub fn distinct(members: &[TypeId]) -> impl Iterator<Item = TypeId> {
    members
        .iter()
        .enumerate()
        .filter(|&(n, member)| !members[..n].contains(member))
        .map(|(_, &member)| member)
}
