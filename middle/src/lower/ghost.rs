//! Ghost elements: the fixed rows in the elements of a flexible row keep their bounds, even while it is empty.
//!
//! The first element stands for them all. A row that is generated empty has strides of zero, and a base that
//! points to an element which no subscript reaches. As in Genie, a flat row fits any other.

use super::Lowerer;
use super::rows::Descriptor;
use crate::mir::{BinaryOp, Check, Comparison, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn has_ghost(&self, mode: ModeId) -> bool {
        matches!(*self.mode(mode), Mode::Row { flexible: true, element, .. } if self.has_fixed_rows(element))
    }

    /// The row, which points to `ghost` if it is empty.
    pub(super) fn haunted(&mut self, mut row: Descriptor, ghost: Value) -> Descriptor {
        let (is_empty, zero) = (self.is_empty(&row), self.int(0));
        let storage = self.row_storage(self.ty(ghost), &[ghost]);
        row.base = self.select(is_empty, storage, row.base);
        for dimension in &mut row.dimensions {
            dimension.stride = self.select(is_empty, zero, dimension.stride);
        }
        row
    }

    fn is_empty(&mut self, row: &Descriptor) -> Value {
        let none = self.truth(false);
        row.dimensions.iter().fold(none, |is_empty, dimension| {
            let flat = self.compare(Comparison::Less, dimension.upper, dimension.lower);
            self.binary(BinaryOp::Or, is_empty, flat)
        })
    }

    /// Checks each element of `value` against those of the flexible row at `address`.
    pub(super) fn require_ghost_fits(&mut self, address: Value, mode: ModeId, value: Value) {
        let (old, element) = (self.load(address, self.ty(value)), self.element_type(self.ty(value)));
        let (old, new) = (self.descriptor(old), self.descriptor(value));
        let mut is_haunted = self.compare_with(Comparison::NotEqual, old.base, 0);
        for dimension in &old.dimensions {
            let stands = self.compare_with(Comparison::Equal, dimension.stride, 0);
            is_haunted = self.binary(BinaryOp::And, is_haunted, stands);
        }
        let is_empty = self.is_empty(&old);
        let has_elements = self.not(is_empty);
        let has_model = self.binary(BinaryOp::Or, has_elements, is_haunted);
        self.only_if(has_model, |this| {
            let model = this.load(old.base, element);
            this.for_each_element([&new], &mut |this, [address]| {
                let value = this.load(address, element);
                this.require_alike(model, value, this.element(mode));
            });
        });
    }

    fn require_alike(&mut self, model: Value, value: Value, mode: ModeId) {
        match self.mode(mode) {
            Mode::Struct(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let (model, value) = (self.field(model, index), self.field(value, index));
                    self.require_alike(model, value, field.mode);
                }
            }
            Mode::Row { flexible: false, .. } => {
                let (model, value) = (self.descriptor(model), self.descriptor(value));
                let [a, b] = [&model, &value].map(|row| self.is_empty(row));
                let is_flat = self.binary(BinaryOp::Or, a, b);
                let matters = self.not(is_flat);
                self.only_if(matters, |this| {
                    for (name, value) in model.bounds().into_iter().zip(value.bounds()) {
                        this.check(Check::SameBounds { name, value });
                    }
                });
            }
            _ => {}
        }
    }
}
