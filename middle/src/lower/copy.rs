//! Deep copies: a value with storage of its own for every row in it.
//!
//! The passes leave out most copies, so nothing may tell one from its original. It has the same bounds, and a ghost or a
//! null base if the original has one and `ghost` gives that a meaning. Its base is another, but a row whose names are
//! compared is always copied.

use super::Lowerer;
use super::rows::Descriptor;
use super::task::Task;
use crate::mir::{Callee, Comparison, Op, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn copy(&mut self, value: Value, mode: ModeId) -> Value {
        let ty = self.ty(value);
        match *self.mode(mode) {
            _ if !self.has_rows(ty) => value,
            Mode::Struct(ref fields) => {
                let mut values = Vec::new();
                for (index, field) in fields.iter().enumerate() {
                    let part = self.field(value, index);
                    values.push(self.copy(part, field.mode));
                }
                self.emit(Op::Struct(values), ty)
            }
            Mode::Union(ref members) => {
                let mut members = members.clone();
                members.retain(|&member| {
                    let ty = self.type_of(member);
                    self.has_rows(ty)
                });
                let blocks = self.branch_on_member(value, &members);
                self.join(mode, &blocks, |this, index| {
                    let Some(&mode) = members.get(index) else { return value };
                    let member = this.member(value, mode);
                    // In line, the code would double with each union that is in the rows of another.
                    let (callee, tag) = (Callee::Function(this.function(Task::Copy(mode))), this.tag(mode));
                    let member = this.emit(Op::Call { callee, arguments: vec![member] }, this.ty(member));
                    this.emit(Op::Unite { tag, member }, ty)
                })
            }
            _ => self.copy_of_row(value, mode),
        }
    }

    fn copy_of_row(&mut self, value: Value, mode: ModeId) -> Value {
        let ty = self.ty(value);
        let (from, element) = (self.descriptor(value), self.element_type(ty));
        // A ghost is copied as the one element of a row.
        let is_haunted = if self.may_be_ghost(element) { self.is_haunted(&from) } else { self.truth(false) };
        let (mut copied, one) = (from.clone(), self.int(1));
        for dimension in &mut copied.dimensions {
            dimension.lower = self.select(is_haunted, one, dimension.lower);
            dimension.upper = self.select(is_haunted, one, dimension.upper);
        }
        let mut to = self.new_row(element, &copied.bounds(), false);
        self.fill(&to, &copied, element, Some(self.element(mode)));
        for (to, from) in to.dimensions.iter_mut().zip(&from.dimensions) {
            (to.lower, to.upper) = (from.lower, from.upper);
        }
        let is_null = match self.may_be_ghost(element) {
            true => self.compare_with(Comparison::Equal, from.base, 0),
            false => self.truth(false),
        };
        let null = self.null();
        let base = self.select(is_null, null, to.base);
        let [haunted, plain] = [from, to].map(|row| self.row(Descriptor { base, ..row }, ty));
        self.select(is_haunted, haunted, plain)
    }

    /// Gives fresh storage the elements of a row of its size: deep copies, if their mode is given.
    pub(super) fn fill(
        &mut self,
        to: &Descriptor,
        from: &Descriptor,
        element: TypeId,
        deeply: Option<ModeId>,
    ) {
        if self.has_rows(element) {
            return self.for_each_element([to, from], &mut |this, [to, from]| {
                let value = this.load(from, element);
                let value = deeply.map_or(value, |mode| this.copy(value, mode));
                this.store(to, value, true);
            });
        }
        let ty = self.mir.types.intern(Type::Row { rank: to.dimensions.len() as u8, element });
        let [to, from] = [to, from].map(|row| self.row(row.clone(), ty));
        self.emit(Op::CopyRow { to, from, element, initial: true }, TypeId::VOID);
    }
}
