//! The adapter through which foreign code calls a routine.
//!
//! Foreign code is handed a stub of the runtime's, which notes the routine and jumps to the adapter.

use crate::crossing::{Border, Form};
use crate::lower::Lowerer;
use crate::lower::rows::Descriptor;
use crate::mir::{Comparison, Dimension, Effects, Type, TypeId, Value};
use frontend::modes::ModeId;
use frontend::typed::Language;

pub const KEEPS: Effects =
    Effects { pure: false, writes: Vec::new(), keeps: true, calls: false, stops: false };

impl Lowerer<'_> {
    pub(in crate::lower) fn callback_function(&mut self, mode: ModeId, language: Language) -> Value {
        let (border, (modes, result)) = (self.border(language), self.signature(mode));
        let is_fortran = language == Language::Fortran;
        let result_type = self.register_type(result, border);
        // A CHARACTER function is handed a place for its result, and that place's length.
        let is_character = is_fortran && result == ModeId::CHAR;
        let mut types = match is_character {
            true => vec![TypeId::POINTER, TypeId::I64],
            false => Vec::from_iter(self.is_too_large(result_type).then_some(TypeId::POINTER)),
        };
        let hidden = types.len();
        for &mode in modes {
            let by_value = !is_fortran && self.referent(mode).is_none();
            types.push(if by_value { self.register_type(mode, border) } else { TypeId::POINTER });
        }
        let has_length = |this: &Self, mode: ModeId| is_fortran && this.has_hidden_length(mode, border);
        types.extend(modes.iter().filter(|&&mode| has_length(self, mode)).map(|_| TypeId::I64));
        let mut incoming = self.receive_arguments(&types);
        let mut lengths = incoming.split_off(hidden + modes.len()).into_iter();
        let place = incoming.drain(..hidden).next();

        let routine = self.call_runtime("a68_called_routine", KEEPS, Vec::new(), TypeId::ROUTINE);
        self.share_errno("a68_take_errno", language);
        let mut arguments = Vec::new();
        for (&mode, &value) in modes.iter().zip(&incoming) {
            let length = has_length(self, mode).then(|| lengths.next()).flatten();
            arguments.push(self.receive(value, length, mode, border));
        }
        let ty = self.type_of(result);
        let value = self.call_routine(routine, arguments.clone(), ty);
        for ((&mode, theirs), ours) in modes.iter().zip(incoming).zip(arguments) {
            if let Some(Form::Variable(referent)) = border.form(mode).filter(|_| theirs != ours) {
                self.write_back(theirs, ours, referent, border);
            }
        }
        self.hand_over(language);
        self.share_errno("a68_give_errno", language);
        match place {
            Some(place) => {
                let value = self.export_plain(value, result, border);
                self.store(place, value, false);
                place
            }
            None => {
                let value = self.give_register(value, result, border);
                self.send_result(value)
            }
        }
    }

    fn receive(&mut self, value: Value, length: Option<Value>, mode: ModeId, border: Border) -> Value {
        match (border.form(mode), length) {
            (Some(Form::Variable(referent)), _) if border.is_shared(referent) => value,
            (Some(Form::Variable(referent)), _) => {
                let ty = self.type_of(referent);
                let (stand_in, exists) =
                    (self.generate(ty), self.compare_with(Comparison::NotEqual, value, 0));
                self.only_if(exists, |this| {
                    let content = this.load_foreign(value, referent, border);
                    this.store(stand_in, content, false);
                });
                let null = self.null();
                self.select(exists, stand_in, null)
            }
            (Some(Form::Routine), _) => self.take_register(value, mode, border),
            (Some(Form::Row { is_name, .. }), Some(upper)) => {
                let (one, ty) = (self.int(1), self.type_of(mode));
                let row = self.row(
                    Descriptor {
                        base: value,
                        dimensions: vec![Dimension { lower: one, upper, stride: one }],
                    },
                    ty,
                );
                if is_name { row } else { self.copy(row, mode) }
            }
            _ if border.language == Language::Fortran => self.load_foreign(value, mode, border),
            _ => self.take_register(value, mode, border),
        }
    }

    /// Only what has changed is written, since the foreign variable may be a constant.
    fn write_back(&mut self, theirs: Value, ours: Value, mode: ModeId, border: Border) {
        let (exists, ty) = (self.compare_with(Comparison::NotEqual, theirs, 0), self.type_of(mode));
        self.only_if(exists, |this| {
            let value = this.load(ours, ty);
            let value = this.export_plain(value, mode, border);
            this.store_changes(theirs, value);
        });
    }

    fn store_changes(&mut self, address: Value, value: Value) {
        let ty = self.ty(value);
        if let Type::Struct(fields) = &self.mir.types[ty] {
            for index in 0..fields.len() {
                let (address, part) = (self.field_address(address, ty, index), self.field(value, index));
                self.store_changes(address, part);
            }
            return;
        }
        let old = self.load(address, ty);
        let (old, new) = (self.as_integer(old), self.as_integer(value));
        let changed = self.compare(Comparison::NotEqual, old, new);
        self.only_if(changed, |this| this.store(address, value, false));
    }
}
