//! Constants, both as the initial values of globals and as scalars.

use crate::unit::Unit;
use inkwell::AddressSpace;
use inkwell::context::Context;
use inkwell::module::Linkage;
use inkwell::types::{BasicTypeEnum, StructType};
use inkwell::values::{ArrayValue, BasicValueEnum, PointerValue, UnnamedAddress};
use middle::mir::{Constant, SiteId, Type, TypeId};

pub fn site_type(context: &Context) -> StructType<'_> {
    let (file, number) = (context.ptr_type(AddressSpace::default()), context.i32_type());
    context.struct_type(&[file.into(), number.into(), number.into()], false)
}

impl<'ctx> Unit<'ctx, '_> {
    /// A constant of the type `Layouts::stored(ty)`.
    pub fn stored_constant(&self, constant: &Constant, ty: TypeId) -> BasicValueEnum<'ctx> {
        let stored = self.layouts.stored(ty);
        match (constant, &self.program.types[ty]) {
            (Constant::Zero, _) => stored.const_zero(),
            (Constant::Bytes(bytes), _) => self.context.const_string(bytes, false).into(),
            (Constant::Aggregate(parts), &Type::Array { element, .. }) => {
                let parts: Vec<_> = parts.iter().map(|part| self.stored_constant(part, element)).collect();
                // SAFETY: each part has the type of the elements.
                unsafe { ArrayValue::new_const_array(&self.layouts.stored(element), &parts) }.into()
            }
            (Constant::Aggregate(parts), Type::Struct(fields)) => {
                let parts = parts.iter().zip(fields).map(|(part, &ty)| self.stored_constant(part, ty));
                self.context.const_struct(&parts.collect::<Vec<_>>(), false).into()
            }
            (_, Type::Row { .. } | Type::RowName { .. } | Type::Routine) => {
                let mut words = self.scalar_constants(constant, ty);
                words.resize(stored.into_struct_type().count_fields() as usize, self.word(0).into());
                self.context.const_struct(&words, false).into()
            }
            _ => self.scalar_constant(constant, stored),
        }
    }

    pub fn scalar_constants(&self, constant: &Constant, ty: TypeId) -> Vec<BasicValueEnum<'ctx>> {
        let types = &self.program.types;
        let scalars = self.layouts.scalars(ty);
        match (constant, &types[ty]) {
            (Constant::Aggregate(parts), Type::Struct(fields)) => {
                parts.iter().zip(fields).flat_map(|(part, &ty)| self.scalar_constants(part, ty)).collect()
            }
            (Constant::Aggregate(parts), _) => parts
                .iter()
                .zip(scalars.iter())
                .map(|(part, scalar)| self.scalar_constant(part, scalar.ty))
                .collect(),
            (Constant::Row { base, uppers }, _) => {
                let strides = self.program.constant_strides(*base, uppers);
                let dimensions = uppers.iter().zip(strides).flat_map(|(&upper, stride)| [0, upper, stride]);
                let base = self.globals[base].as_pointer_value().into();
                [base].into_iter().chain(dimensions.map(|word| self.word(word).into())).collect()
            }
            _ => {
                // A function as a routine has no environ.
                let parts = [constant].into_iter().chain(std::iter::repeat(&Constant::Zero));
                parts
                    .zip(scalars.iter())
                    .map(|(part, scalar)| self.scalar_constant(part, scalar.ty))
                    .collect()
            }
        }
    }

    fn scalar_constant(&self, constant: &Constant, ty: BasicTypeEnum<'ctx>) -> BasicValueEnum<'ctx> {
        match *constant {
            Constant::Int(number) => ty
                .into_int_type()
                .const_int_arbitrary_precision(&[number as u64, (number >> 64) as u64])
                .into(),
            // SAFETY: MIR's real constants are decimal numerals.
            Constant::Real(ref text) => unsafe { ty.into_float_type().const_float_from_string(text) }.into(),
            Constant::Global(global) => self.globals[&global].as_pointer_value().into(),
            Constant::Function(function) => {
                self.functions[&function].as_global_value().as_pointer_value().into()
            }
            Constant::Site(site) => self.site(site).into(),
            Constant::Zero => ty.const_zero(),
            _ => unreachable!("{constant:?} is not a scalar"),
        }
    }

    /// The runtime's record of a place in the source.
    pub fn site(&self, site: SiteId) -> PointerValue<'ctx> {
        let place = self.program.sites[site];
        *self.sites.borrow_mut().entry(place).or_insert_with(|| {
            let file = *self.files.borrow_mut().entry(place.file).or_insert_with(|| {
                let name = self.program.files[place.file as usize].as_bytes();
                self.private_constant(".file", self.context.const_string(name, true).into())
            });
            let [line, column] =
                [place.line, place.column].map(|n| self.context.i32_type().const_int(n.into(), false));
            let record =
                site_type(self.context).const_named_struct(&[file.into(), line.into(), column.into()]);
            self.private_constant(&format!("at.{}.{}", place.line, place.column), record.into())
        })
    }

    fn private_constant(&self, name: &str, value: BasicValueEnum<'ctx>) -> PointerValue<'ctx> {
        let global = self.module.add_global(value.get_type(), None, name);
        global.set_initializer(&value);
        global.set_constant(true);
        global.set_linkage(Linkage::Private);
        global.set_unnamed_address(UnnamedAddress::Global);
        global.as_pointer_value()
    }
}
