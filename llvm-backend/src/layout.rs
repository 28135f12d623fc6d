//! How MIR's types look to LLVM: a value is a flat list of scalars, each with its place in memory.

use inkwell::AddressSpace;
use inkwell::context::Context;
use inkwell::types::{BasicType, BasicTypeEnum, IntType, PointerType};
use middle::mir::{Type, TypeId, Types};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Scalar<'ctx> {
    /// A truth value is an `i1` here, and a byte in memory.
    pub ty: BasicTypeEnum<'ctx>,
    pub offset: u64,
    pub bytes: u64,
    /// Which of the type's `Types::slots` it is part of.
    pub slot: usize,
}

pub struct Layouts<'ctx, 'mir> {
    context: &'ctx Context,
    types: &'mir Types,
    pub word: IntType<'ctx>,
    pub pointer: PointerType<'ctx>,
    scalars: RefCell<FxHashMap<TypeId, Rc<[Scalar<'ctx>]>>>,
}

/// Where the parts of dimension `n` are among the scalars of a row, which start with its base.
pub const fn before(n: usize) -> usize {
    1 + 3 * n
}

pub const fn upper(n: usize) -> usize {
    2 + 3 * n
}

pub const fn stride(n: usize) -> usize {
    3 + 3 * n
}

/// The offset of a string's capacity, which is in memory only.
pub const CAPACITY: u64 = 32;

impl<'ctx, 'mir> Layouts<'ctx, 'mir> {
    pub fn new(context: &'ctx Context, types: &'mir Types) -> Self {
        let (word, pointer) = (context.i64_type(), context.ptr_type(AddressSpace::default()));
        Self { context, types, word, pointer, scalars: RefCell::default() }
    }

    pub fn scalars(&self, ty: TypeId) -> Rc<[Scalar<'ctx>]> {
        if let Some(known) = self.scalars.borrow().get(&ty) {
            return known.clone();
        }
        let mut scalars = Vec::new();
        for (slot, (start, ty)) in self.types.slots(ty).into_iter().enumerate() {
            let mut words = |types: Vec<BasicTypeEnum<'ctx>>, offset: u64| {
                let offsets = (start + offset..).step_by(8);
                scalars.extend(types.into_iter().zip(offsets).map(|(ty, offset)| Scalar {
                    ty,
                    offset,
                    bytes: 8,
                    slot,
                }));
            };
            match self.types[ty] {
                Type::Row { rank, .. } | Type::RowName { rank, .. } => {
                    words(vec![self.pointer.into()], 0);
                    words(vec![self.word.into(); 3 * usize::from(rank)], 8);
                }
                Type::Routine => words(vec![self.pointer.into(); 2], 0),
                Type::Union(ref members) => {
                    words(vec![self.word.into()], 0);
                    words(self.payload(members), self.types.layout(ty).offsets[0]);
                }
                _ => {
                    let bytes = self.types.layout(ty).size;
                    let ty =
                        if ty == TypeId::BOOL { self.context.bool_type().into() } else { self.stored(ty) };
                    scalars.push(Scalar { ty, offset: start, bytes, slot });
                }
            }
        }
        self.scalars.borrow_mut().entry(ty).or_insert(scalars.into()).clone()
    }

    /// A word is a pointer if it is one in any member, and a real if it is one in all that use it.
    fn payload(&self, members: &[TypeId]) -> Vec<BasicTypeEnum<'ctx>> {
        let mut words: Vec<Option<BasicTypeEnum>> = Vec::new();
        for &member in members {
            for scalar in self.scalars(member).iter() {
                let end = (scalar.offset + scalar.bytes).div_ceil(8) as usize;
                words.resize(words.len().max(end), None);
                let ty = if scalar.bytes == 8 { scalar.ty } else { self.word.into() };
                for word in &mut words[scalar.offset as usize / 8..end] {
                    *word = Some(match *word {
                        Some(other) if other.is_pointer_type() => other,
                        Some(other) if other != ty && !ty.is_pointer_type() => self.word.into(),
                        _ => ty,
                    });
                }
            }
        }
        words.into_iter().map(|word| word.unwrap_or(self.word.into())).collect()
    }

    /// The type of storage for `ty`, with the same size and offsets.
    pub fn stored(&self, ty: TypeId) -> BasicTypeEnum<'ctx> {
        let context = self.context;
        let layout = self.types.layout(ty);
        let structure = |fields: &[BasicTypeEnum<'ctx>]| context.struct_type(fields, false).into();
        match self.types[ty] {
            Type::Void => structure(&[]),
            Type::Bool => context.i8_type().into(),
            Type::Int(_) => self.integer(layout.size).into(),
            Type::Real(32) => context.f32_type().into(),
            Type::Real(64) => context.f64_type().into(),
            Type::Real(_) => context.f128_type().into(),
            Type::Pointer => self.pointer.into(),
            Type::Routine => structure(&[self.pointer.into(); 2]),
            Type::Struct(ref fields) => {
                structure(&fields.iter().map(|&field| self.stored(field)).collect::<Vec<_>>())
            }
            Type::Row { .. } | Type::RowName { .. } => {
                let mut fields = vec![self.word.into(); layout.size as usize / 8];
                fields[0] = self.pointer.into();
                structure(&fields)
            }
            Type::Union(_) => {
                self.integer(layout.align).array_type((layout.size / layout.align) as u32).into()
            }
            Type::Array { element, count } => self.stored(element).array_type(count as u32).into(),
        }
    }

    pub fn integer(&self, bytes: u64) -> IntType<'ctx> {
        match bytes {
            1 => self.context.i8_type(),
            2 => self.context.i16_type(),
            4 => self.context.i32_type(),
            8 => self.word,
            _ => self.context.i128_type(),
        }
    }

    /// Which scalars of a structure are those of one field.
    pub fn field(&self, ty: TypeId, field: usize) -> std::ops::Range<usize> {
        let offsets = &self.types.layout(ty).offsets;
        let scalars = self.scalars(ty);
        let first = |field: usize| match offsets.get(field) {
            Some(&offset) => scalars.partition_point(|scalar| scalar.offset < offset),
            None => scalars.len(),
        };
        first(field)..first(field + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Machine;
    use inkwell::targets::TargetData;
    use rt::layout::{Dimension, Routine, Row, Site, Text};
    use std::mem::offset_of;

    #[test]
    fn the_layouts_are_the_runtimes() {
        let mut types = Types::default();
        let matrix = types.intern(Type::Row { rank: 2, element: TypeId::I64 });
        let context = Context::create();
        let layouts = Layouts::new(&context, &types);
        let offset = |ty, scalar: usize| layouts.scalars(ty)[scalar].offset as usize;
        let size = |ty| types.layout(ty).size as usize;

        let second = offset_of!(Row<2>, dimensions) + size_of::<Dimension>();
        assert_eq!(size(matrix), size_of::<Row<2>>());
        assert_eq!(offset(matrix, 0), offset_of!(Row<2>, base));
        assert_eq!(offset(matrix, before(1)), second + offset_of!(Dimension, before));
        assert_eq!(offset(matrix, upper(1)), second + offset_of!(Dimension, upper));
        assert_eq!(offset(matrix, stride(1)), second + offset_of!(Dimension, stride));
        assert_eq!(
            (size(TypeId::STRING), CAPACITY as usize),
            (size_of::<Text>(), offset_of!(Text, capacity))
        );
        assert_eq!(size(TypeId::ROUTINE), size_of::<Routine>());
        assert_eq!(offset(TypeId::ROUTINE, 1), offset_of!(Routine, environ));

        let site = crate::constants::site_type(&context);
        let data = target_data(&context);
        assert_eq!(data.get_abi_size(&site) as usize, size_of::<Site>());
        assert_eq!(data.offset_of_element(&site, 1), Some(offset_of!(Site, line) as u64));
        assert_eq!(data.offset_of_element(&site, 2), Some(offset_of!(Site, column) as u64));
    }

    #[test]
    fn llvm_lays_storage_out_as_mir_does() {
        let mut types = Types::default();
        let (long, real) = (types.intern(Type::Int(128)), types.intern(Type::Real(128)));
        let union = types.intern(Type::Union(vec![TypeId::STRING, real]));
        let ty = types.intern(Type::Struct(vec![
            TypeId::BOOL,
            long,
            TypeId::I32,
            union,
            TypeId::STRING,
            TypeId::I8,
        ]));
        let context = Context::create();
        let stored = Layouts::new(&context, &types).stored(ty).into_struct_type();
        let data = target_data(&context);
        let offsets: Vec<u64> = (0..6).filter_map(|field| data.offset_of_element(&stored, field)).collect();
        assert_eq!(
            (&offsets, data.get_abi_size(&stored)),
            (&types.layout(ty).offsets, types.layout(ty).size)
        );
    }

    fn target_data(context: &Context) -> TargetData {
        let module =
            Machine::new(&Default::default()).and_then(|machine| machine.parse(context, "")).unwrap();
        TargetData::create(module.get_data_layout().as_str().to_str().unwrap())
    }
}
