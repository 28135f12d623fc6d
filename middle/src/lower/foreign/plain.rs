//! Single values, as foreign code has them in memory and in registers.

use super::callback::KEEPS;
use crate::crossing::Border;
use crate::lower::Lowerer;
use crate::lower::task::Task;
use crate::mir::{Comparison, Conversion, Effects, Op, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn foreign_type(&mut self, mode: ModeId, border: Border) -> TypeId {
        match (border.other_width(mode), self.mode(mode)) {
            (Some(bits), Mode::Real(_)) => self.mir.types.intern(Type::Real(bits)),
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
            Mode::Bool | Mode::Char | Mode::Bits(_) => self.convert(Conversion::Unsigned, value, ty),
            Mode::Real(_) => self.convert(Conversion::Signed, value, ty),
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
            Mode::Bits(_) => self.convert(Conversion::Unsigned, value, ty),
            Mode::Char => self.call_runtime("a68_from_cell", Effects::default(), vec![value], ty),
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

    /// What a result, or an argument of C, is before it is cut into words.
    pub(super) fn register_type(&mut self, mode: ModeId, border: Border) -> TypeId {
        match self.foreign_type(mode, border) {
            TypeId::STRING | TypeId::ROUTINE => TypeId::POINTER,
            ty => ty,
        }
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
        if self.referent(mode).is_some() {
            self.lend(value);
            return value;
        }
        let value = self.export_plain(value, mode, border);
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
        self.import_plain(value, mode)
    }
}
