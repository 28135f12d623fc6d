//! Ghost elements: the fixed rows in the elements of a flexible row keep their bounds, even while it is empty.
//!
//! ```algol68
//! FLEX [1 : 0] [3] INT a, b;
//! b := same (a);
//! b := ((1, 2), (3, 4))    # fails: [1:3] is wanted #
//! ```
//!
//! The *model* of a row is its first element, or else its ghost. An empty row of rows is one of three kinds:
//!
//! | Kind | Descriptor | Made by | A flexible name that is assigned it |
//! |---|---|---|---|
//! | haunted | strides of zero, and a base that points to the ghost | a generator | keeps its model, or takes this one if its own is flat |
//! | vacuum | a null base | `()`, SKIP | has no model any more, as in Genie |
//! | other | a stride that is not zero | a trimmer | keeps its model |
//!
//! A copy is of the kind that its original is, so it does not matter which copies are made. A stride that `descriptors`
//! replaces is never a haunted row's, and a null base stays null in every part of the row. No other row looks haunted:
//! its last flat dimension has a stride that is not zero, and no subscript can take that dimension away.
//! As in Genie, a flat row fits any other.

use super::Lowerer;
use super::rows::Descriptor;
use crate::mir::{BinaryOp, Check, Comparison, Terminator, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn has_ghost(&self, mode: ModeId) -> bool {
        matches!(*self.mode(mode), Mode::Row { flexible: true, element, .. } if self.has_fixed_rows(element))
    }

    /// Whether a row of such elements may have a ghost. A value does not tell which of its rows were flexible.
    pub(super) fn may_be_ghost(&self, element: TypeId) -> bool {
        let types = &self.mir.types;
        self.has_rows(element)
            && types.slots(element).iter().any(|&(_, slot)| matches!(types[slot], Type::Row { .. }))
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

    /// For the name of a row, whose base may have been moved from a null one or from a ghost.
    pub(super) fn without_ghost(&mut self, mut row: Descriptor, element: TypeId) -> Descriptor {
        if self.may_be_ghost(element) {
            let (is_empty, size) = (self.is_empty(&row), self.int(self.size_of(element)));
            for dimension in &mut row.dimensions {
                dimension.stride = self.select(is_empty, size, dimension.stride);
            }
        }
        row
    }

    pub(super) fn is_haunted(&mut self, row: &Descriptor) -> Value {
        let (is_empty, has_base) = (self.is_empty(row), self.compare_with(Comparison::NotEqual, row.base, 0));
        let start = self.binary(BinaryOp::And, is_empty, has_base);
        row.dimensions.iter().fold(start, |is_haunted, dimension| {
            let stands = self.compare_with(Comparison::Equal, dimension.stride, 0);
            self.binary(BinaryOp::And, is_haunted, stands)
        })
    }

    fn has_model(&mut self, row: &Descriptor) -> Value {
        let (is_empty, is_haunted) = (self.is_empty(row), self.is_haunted(row));
        let has_elements = self.not(is_empty);
        self.binary(BinaryOp::Or, has_elements, is_haunted)
    }

    /// Checks `value` against the model of the flexible row at `address`, and gives the row to store there.
    pub(super) fn fitted(&mut self, address: Value, mode: ModeId, value: Value) -> Value {
        let ty = self.ty(value);
        let old = self.load(address, ty);
        self.require_alike(old, value, mode);
        let (old, new) = (self.descriptor(old), self.descriptor(value));
        let (has_model, is_empty) = (self.has_model(&old), self.is_empty(&new));
        let is_no_vacuum = self.compare_with(Comparison::NotEqual, new.base, 0);
        let condition =
            [is_empty, is_no_vacuum].into_iter().fold(has_model, |a, b| self.binary(BinaryOp::And, a, b));
        let blocks = [self.new_block(), self.new_block()];
        self.terminate(Terminator::Branch { condition, then: blocks[1], otherwise: blocks[0] });
        self.join_as(ty, &blocks, |this, index| {
            if index == 0 {
                return value;
            }
            let model = this.load(old.base, this.element_type(ty));
            let (is_open, is_haunted) = (this.fits_any(model, this.element(mode)), this.is_haunted(&new));
            let adopts = this.binary(BinaryOp::And, is_open, is_haunted);
            let row = this.haunted(new.clone(), model);
            let row = this.row(row, ty);
            this.select(adopts, value, row)
        })
    }

    /// Whether each fixed row in the model is flat.
    fn fits_any(&mut self, model: Value, mode: ModeId) -> Value {
        let surely = self.truth(true);
        match *self.mode(mode) {
            _ if !self.has_fixed_rows(mode) => surely,
            Mode::Struct(ref fields) => fields.iter().enumerate().fold(surely, |all, (index, field)| {
                let part = self.field(model, index);
                let fits = self.fits_any(part, field.mode);
                self.binary(BinaryOp::And, all, fits)
            }),
            _ => {
                let row = self.descriptor(model);
                let has_model = self.has_model(&row);
                self.not(has_model)
            }
        }
    }

    /// Checks the bounds of each fixed row in `value`, at any depth.
    fn require_alike(&mut self, model: Value, value: Value, mode: ModeId) {
        match *self.mode(mode) {
            _ if !self.has_fixed_rows(mode) => {}
            Mode::Struct(ref fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let (model, value) = (self.field(model, index), self.field(value, index));
                    self.require_alike(model, value, field.mode);
                }
            }
            Mode::Row { flexible, element, .. } => {
                let ty = self.element_type(self.ty(value));
                let (model, value) = (self.descriptor(model), self.descriptor(value));
                if !flexible {
                    self.require_same_unless_empty(&model, &value);
                }
                if self.has_fixed_rows(element) {
                    let has_model = self.has_model(&model);
                    self.only_if(has_model, |this| {
                        let model = this.load(model.base, ty);
                        this.for_each_element([&value], &mut |this, [address]| {
                            let value = this.load(address, ty);
                            this.require_alike(model, value, element);
                        });
                    });
                }
            }
            _ => {}
        }
    }

    fn require_same_unless_empty(&mut self, model: &Descriptor, value: &Descriptor) {
        let [a, b] = [model, value].map(|row| self.is_empty(row));
        let is_flat = self.binary(BinaryOp::Or, a, b);
        let matters = self.not(is_flat);
        self.only_if(matters, |this| {
            for (name, value) in model.bounds().into_iter().zip(value.bounds()) {
                this.check(Check::SameBounds { name, value });
            }
        });
    }
}
