//! The types of MIR, and how each lies in memory. Zeroes are a value of every type.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    /// One byte in memory.
    Bool,
    /// 8, 16, 32, 64 or 128 bits. Operations say whether it has a sign.
    Int(u8),
    /// 32, 64 or 128 bits.
    Real(u8),
    Pointer,
    /// Laid out as in C.
    Struct(Vec<TypeId>),
    /// A row value: a base pointer and, for each dimension, `lwb - 1`, `upb` and a stride in bytes.
    /// Nothing is written through it. If it is a row of one dimension of `Int(8)`, a capacity follows in
    /// memory, which a store sets to 0 and only `Op::Append` reads.
    Row {
        rank: u8,
        element: TypeId,
    },
    /// The name of a fixed row, laid out as that row is; `text` if it has a capacity. NIL has a null base.
    RowName {
        rank: u8,
        text: bool,
    },
    /// A 64-bit tag, 0 for no value, and then a payload that fits each member.
    Union(Vec<TypeId>),
    /// A pointer to code, null for no value, and an environ.
    Routine,
    /// Only in storage, never a value.
    Array {
        element: TypeId,
        count: u64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

impl TypeId {
    pub const VOID: Self = Self(0);
    pub const BOOL: Self = Self(1);
    pub const I8: Self = Self(2);
    pub const I32: Self = Self(3);
    pub const I64: Self = Self(4);
    pub const POINTER: Self = Self(5);
    pub const ROUTINE: Self = Self(6);
    pub const STRING: Self = Self(7);
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
    /// Of a structure's fields, or of a union's payload.
    pub offsets: Vec<u64>,
    /// Whether the collector must scan it.
    pub has_pointers: bool,
    /// Whether a `Type::Row` is part of it.
    pub has_rows: bool,
}

pub struct Types {
    table: PrimaryMap<TypeId, (Type, Layout)>,
    ids: FxHashMap<Type, TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { table: PrimaryMap::new(), ids: FxHashMap::default() };
        let string = Type::Row { rank: 1, element: TypeId::I8 };
        let numbers = [Type::Void, Type::Bool, Type::Int(8), Type::Int(32), Type::Int(64)];
        for ty in numbers.into_iter().chain([Type::Pointer, Type::Routine, string]) {
            types.intern(ty);
        }
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.table[ty].0
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        let layout = self.lay_out(&ty);
        let id = self.table.push((ty.clone(), layout));
        self.ids.insert(ty, id);
        id
    }

    pub fn layout(&self, ty: TypeId) -> &Layout {
        &self.table[ty].1
    }

    /// The number of dimensions of a row or of a row's name.
    pub fn rank(&self, ty: TypeId) -> Option<usize> {
        match self[ty] {
            Type::Row { rank, .. } | Type::RowName { rank, .. } => Some(rank.into()),
            _ => None,
        }
    }

    /// The parts of a value that move whole, with their offsets: all but structures, which are opened.
    pub fn slots(&self, ty: TypeId) -> Vec<(u64, TypeId)> {
        let mut slots = Vec::new();
        let mut waiting = vec![(0, ty)];
        while let Some((offset, ty)) = waiting.pop() {
            match &self[ty] {
                Type::Void => {}
                Type::Struct(fields) => {
                    let offsets = self.layout(ty).offsets.iter().map(|field| offset + field);
                    waiting.extend(offsets.zip(fields.iter().copied()).rev());
                }
                _ => slots.push((offset, ty)),
            }
        }
        slots
    }

    fn lay_out(&self, ty: &Type) -> Layout {
        let plain = |size: u64| Layout {
            size,
            align: size.max(1),
            offsets: Vec::new(),
            has_pointers: false,
            has_rows: false,
        };
        let words = |count: u64| Layout { size: 8 * count, has_pointers: true, ..plain(8) };
        let descriptor = |rank: u8, text: bool| words(1 + 3 * u64::from(rank) + u64::from(text));
        match *ty {
            Type::Void => plain(0),
            Type::Bool => plain(1),
            Type::Int(bits) | Type::Real(bits) => plain(u64::from(bits / 8)),
            Type::Pointer => words(1),
            Type::Routine => words(2),
            Type::Row { rank, element } => {
                Layout { has_rows: true, ..descriptor(rank, rank == 1 && element == TypeId::I8) }
            }
            Type::RowName { rank, text } => descriptor(rank, text),
            Type::Array { element, count } => {
                let element = self.layout(element);
                Layout { size: element.size * count, offsets: Vec::new(), ..*element }
            }
            Type::Struct(ref fields) => {
                let mut layout = self.merge(plain(0), fields);
                for field in fields.iter().map(|&field| self.layout(field)) {
                    let offset = layout.size.next_multiple_of(field.align);
                    layout.offsets.push(offset);
                    layout.size = offset + field.size;
                }
                layout.size = layout.size.next_multiple_of(layout.align);
                layout
            }
            Type::Union(ref members) => {
                let mut layout = self.merge(plain(8), members);
                let payload = members.iter().map(|&member| self.layout(member).size).max().unwrap_or(0);
                layout.offsets.push(layout.align);
                layout.size = (layout.align + payload).next_multiple_of(layout.align);
                layout
            }
        }
    }

    fn merge(&self, mut layout: Layout, parts: &[TypeId]) -> Layout {
        for part in parts.iter().map(|&part| self.layout(part)) {
            layout.align = layout.align.max(part.align);
            layout.has_pointers |= part.has_pointers;
            layout.has_rows |= part.has_rows;
        }
        layout
    }
}
