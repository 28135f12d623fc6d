//! Single values, as foreign code has them in memory and in registers.

use super::callback::KEEPS;
use crate::crossing::Border;
use crate::lower::Lowerer;
use crate::lower::task::Task;
use crate::mir::{BinaryOp, Comparison, Constant, Conversion, Effects, Op, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn foreign_type(&mut self, mode: ModeId, border: Border) -> TypeId {
        match (border.other_width(mode), self.mode(mode)) {
            (Some(bits), _) => self.mir.types.intern(Type::Int(bits)),
            (_, Mode::Struct(fields)) => {
                let fields: Vec<_> =
                    fields.iter().map(|field| self.foreign_type(field.mode, border)).collect();
                self.struct_of(&fields)
            }
            _ => self.type_of(mode),
        }
    }

    pub(super) fn export_plain(&mut self, value: Value, mode: ModeId, border: Border) -> Value {
        let ty = self.foreign_type(mode, border);
        match self.mode(mode) {
            _ if border.is_shared(mode) => value,
            Mode::Struct(_) => {
                self.map_fields(value, mode, ty, |this, part, mode| this.export_plain(part, mode, border))
            }
            Mode::Bool => self.convert(Conversion::Unsigned, value, ty),
            _ => self.resize(value, ty),
        }
    }

    fn import_plain(&mut self, value: Value, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        match self.mode(mode) {
            _ if self.ty(value) == ty => value,
            Mode::Struct(_) => {
                self.map_fields(value, mode, ty, |this, part, mode| this.import_plain(part, mode))
            }
            Mode::Bool => self.compare_with(Comparison::NotEqual, value, 0),
            _ => self.convert(Conversion::Signed, value, ty),
        }
    }

    pub(super) fn load_foreign(&mut self, address: Value, mode: ModeId, border: Border) -> Value {
        let ty = self.foreign_type(mode, border);
        let value = self.load(address, ty);
        self.import_plain(value, mode)
    }

    fn map_fields(
        &mut self,
        value: Value,
        mode: ModeId,
        ty: TypeId,
        mut change: impl FnMut(&mut Self, Value, ModeId) -> Value,
    ) -> Value {
        let mut fields = Vec::new();
        for (index, mode) in self.mode(mode).parts().into_iter().enumerate() {
            let part = self.field(value, index);
            fields.push(change(self, part, mode));
        }
        self.emit(Op::Struct(fields), ty)
    }

    /// What a result, or an argument of C, arrives as. Both parts of a `SHORT COMPL` share one register.
    pub(super) fn register_type(&mut self, mode: ModeId, border: Border) -> TypeId {
        match self.foreign_type(mode, border) {
            TypeId::STRING | TypeId::ROUTINE => TypeId::POINTER,
            TypeId::BOOL => TypeId::I8,
            _ if self.is_packed(mode) => self.mir.types.intern(Type::Real(64)),
            ty => ty,
        }
    }

    fn is_packed(&self, mode: ModeId) -> bool {
        self.program.modes.complex_size(mode) == Some(-1)
    }

    pub(super) fn give_register(&mut self, value: Value, mode: ModeId, border: Border) -> Value {
        if mode == ModeId::TEXT {
            return self.call_runtime("a68_c_string", Effects::default(), vec![value], TypeId::POINTER);
        }
        if self.ty(value) == TypeId::ROUTINE {
            let (adapter, null) = (self.code(Task::Callback(mode, border.language)), self.null());
            let arguments = vec![self.routine_of(adapter, null), value];
            return self.call_runtime("a68_lend_callback", KEEPS, arguments, TypeId::POINTER);
        }
        if self.is_packed(mode) {
            let [re, im] = [0, 1].map(|index| {
                let part = self.field(value, index);
                let bits = self.convert(Conversion::Bits, part, TypeId::I32);
                self.convert(Conversion::Unsigned, bits, TypeId::I64)
            });
            let half = self.int(32);
            let im = self.binary(BinaryOp::ShiftLeft, im, half);
            let (both, ty) = (self.binary(BinaryOp::Or, re, im), self.register_type(mode, border));
            return self.convert(Conversion::Bits, both, ty);
        }
        let value =
            if self.referent(mode).is_some() { value } else { self.export_plain(value, mode, border) };
        // clang counts on the caller to widen small integers.
        match (self.mode(mode), &self.mir.types[self.ty(value)]) {
            (Mode::Bool | Mode::Bits(_), Type::Bool | Type::Int(..32)) => {
                self.convert(Conversion::Unsigned, value, TypeId::I32)
            }
            (_, Type::Int(..32)) => self.convert(Conversion::Signed, value, TypeId::I32),
            _ => value,
        }
    }

    pub(super) fn take_register(&mut self, value: Value, mode: ModeId, border: Border) -> Value {
        if mode == ModeId::TEXT {
            return self.call_runtime("a68_from_c_string", Effects::default(), vec![value], TypeId::STRING);
        }
        if matches!(self.mode(mode), Mode::Proc { .. }) {
            let code = self.code(Task::ForeignPointer(mode, border.language));
            let (routine, none) = (self.routine_of(code, value), self.zero(TypeId::ROUTINE));
            let is_null = self.compare_with(Comparison::Equal, value, 0);
            return self.select(is_null, none, routine);
        }
        if !self.is_packed(mode) {
            return self.import_plain(value, mode);
        }
        let (ty, both) = (self.type_of(mode), self.convert(Conversion::Bits, value, TypeId::I64));
        let parts = [0, 32].map(|shift| {
            let shift = self.constant(Constant::Int(shift), TypeId::I64);
            let bits = self.binary(BinaryOp::ShiftRight, both, shift);
            let bits = self.convert(Conversion::Unsigned, bits, TypeId::I32);
            self.convert(Conversion::Bits, bits, self.field_type(ty, 0))
        });
        self.emit(Op::Struct(parts.into()), ty)
    }
}
