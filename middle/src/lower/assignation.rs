//! Assignations. A fixed row keeps its storage, so that its subnames stay; a flexible one gets new storage.
//!
//! ```algol68
//! [2] STRING s := ("a", "b"); s := (s[2], s[1])    # both are read before either is replaced #
//! ```
//!
//! The source is borrowed, so the stores could change it. Plain elements go in one `CopyRow`, which allows an overlap.
//! Any other source is first *owned*, which stands for a deep copy: nothing else shows that copy, so no store disturbs
//! it, and its flexible rows can become the variable's storage as they are.

use super::Lowerer;
use super::task::Task;
use crate::mir::{Op, Terminator, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{Environ, UnitId, UnitKind};

impl Lowerer<'_> {
    pub(super) fn assignation(&mut self, destination: UnitId, source: UnitId) -> Value {
        let name = self.unit(destination);
        let referent = self.referent(self.mode_of(destination)).expect("a destination is a name");
        if let Some(tail) = self.extension(destination, source).filter(|_| referent == ModeId::STRING) {
            self.append_terms(name, &tail);
            return name;
        }
        let value = self.unit(source);
        self.require_name(name);
        self.assign(name, referent, value, matches!(self.kind(destination), UnitKind::Generator { .. }));
        name
    }

    /// The `a` and `b` of `s := s + a + b`, which then takes no more time than `s +:= a + b`.
    fn extension(&mut self, destination: UnitId, source: UnitId) -> Option<Vec<UnitId>> {
        let variable = |unit| match self.kind(unit) {
            UnitKind::Applied { declaration, environ: Environ::Lexical } => Some(*declaration),
            _ => None,
        };
        let assigned = variable(destination)?;
        let mut terms = self.terms(&[source]);
        let UnitKind::Dereference(first) = *self.kind(terms.remove(0)) else { return None };
        let same = variable(first) == Some(assigned) && !terms.is_empty();
        (same && terms.iter().all(|&term| self.is_quiet(term))).then_some(terms)
    }

    /// `initial`: the name has only just been generated, and nothing has used it.
    pub(super) fn assign(&mut self, name: Value, referent: ModeId, value: Value, initial: bool) {
        if self.is_fixed_row(referent) {
            let flat = !self.has_rows(self.element_type(self.ty(value)));
            let value = if flat { value } else { self.own(value, referent) };
            self.assign_elements(self.shown_by(name), referent, value, initial);
        } else {
            let value = self.own(value, referent);
            self.put(name, referent, value, initial);
        }
    }

    /// The value in a form that the assignation cannot disturb, and whose flexible rows the name may keep.
    fn own(&mut self, value: Value, mode: ModeId) -> Value {
        let ty = self.ty(value);
        match *self.mode(mode) {
            _ if !self.has_rows(ty) || *self.op(value) == Op::Constant(crate::mir::Constant::Zero) => value,
            Mode::Struct(ref fields) => {
                let mut values = Vec::new();
                for (index, field) in fields.iter().enumerate() {
                    let part = self.field(value, index);
                    values.push(self.own(part, field.mode));
                }
                self.emit(Op::Struct(values), ty)
            }
            Mode::Row { flexible: false, .. } if !self.has_rows(self.element_type(ty)) => {
                self.freeze(value, mode)
            }
            _ => {
                let copy = self.function(Task::Copy(mode));
                self.emit(Op::Own { value, copy }, ty)
            }
        }
    }

    fn put(&mut self, address: Value, mode: ModeId, value: Value, initial: bool) {
        let ty = self.ty(value);
        match self.mode(mode) {
            _ if !self.has_fixed_rows(mode) => self.store(address, value, initial),
            Mode::Row { flexible: true, .. } => {
                let value = if self.options.checked { self.fitted(address, mode, value) } else { value };
                self.store(address, value, initial);
            }
            Mode::Struct(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let (address, part) = (self.field_address(address, ty, index), self.field(value, index));
                    self.put(address, field.mode, part, initial);
                }
            }
            _ => {
                let row = self.load(address, ty);
                self.assign_elements(row, mode, value, initial);
            }
        }
    }

    fn assign_elements(&mut self, to: Value, mode: ModeId, from: Value, initial: bool) {
        if !self.program.habits.empty_sources_do_nothing {
            return self.copy_elements(to, mode, from, initial);
        }
        let source = self.descriptor(from);
        let (condition, blocks) = (self.is_empty(&source), [self.new_block(), self.new_block()]);
        self.terminate(Terminator::Branch { condition, then: blocks[0], otherwise: blocks[1] });
        self.join_as(TypeId::VOID, &blocks, |this, arm| {
            if arm == 1 {
                this.copy_elements(to, mode, from, initial);
            }
            this.empty()
        });
    }

    fn copy_elements(&mut self, to: Value, mode: ModeId, from: Value, initial: bool) {
        let (name, value) = (self.descriptor(to), self.descriptor(from));
        self.require_same_bounds(&name, &value);
        let (element, ty) = (self.element(mode), self.element_type(self.ty(from)));
        if !self.has_rows(ty) {
            self.emit(Op::CopyRow { to, from, element: ty, initial }, TypeId::VOID);
            return;
        }
        self.for_each_element([&name, &value], &mut |this, [to, from]| {
            let part = this.load(from, ty);
            this.put(to, element, part, initial);
        });
    }
}
