//! The names of fixed rows: how a descriptor becomes one, and when two are the same.
//!
//! ```algol68
//! FLEX [1 : 0] INT f; [2] INT a, b;
//! p (f);                  # f holds zeroes, but p must not get NIL #
//! a[3 : 2] IS b[1 : 0]    # must not depend on whether b lies just after a #
//! ```
//!
//! Such a name is its descriptor, and NIL is a null base. A row with elements is known by its base, its bounds, and
//! the strides that lead to a second element. A row with none could have any base and strides, and the passes use
//! that freedom. So the name of an empty row is given a base that means something:
//!
//! - a part that has no elements keeps the base of its whole, so it never points into a neighbour;
//! - a null base that comes out of storage is moved to `NOWHERE`.
//!
//! `NOWHERE` apart, only the same generator then gives the same base, wherever its storage is placed,
//! and no name but NIL has a null one.

use super::Lowerer;
use super::rows::Descriptor;
use crate::mir::{BinaryOp, Comparison, TypeId, Value};
use frontend::modes::ModeId;
use frontend::typed::{UnitId, UnitKind};

/// An address that no storage has, aligned for any element.
const NOWHERE: u64 = 16;

impl Lowerer<'_> {
    pub(super) fn dereference(&mut self, name: Value, ty: TypeId) -> Value {
        self.require_name(name);
        if self.ty(name) == TypeId::POINTER {
            return self.load(name, ty);
        }
        let row = self.shown_by(name);
        self.view(row, ty)
    }

    /// The plainest descriptor of the elements that a name refers to. Most names are used only to reach those,
    /// and the work on their bases is then dead.
    pub(super) fn shown_by(&self, name: Value) -> Value {
        self.body.shown.get(&name).copied().unwrap_or(name)
    }

    /// The name of mode `mode` that refers to the variable at `address`.
    pub(super) fn name_at(&mut self, address: Value, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        match self.referent(mode) {
            Some(row) if ty != TypeId::POINTER => {
                let row = self.type_of(row);
                let row = self.load(address, row);
                self.view(row, ty)
            }
            _ => address,
        }
    }

    /// The same for an element or a field, which may have been given an empty row value as its storage.
    pub(super) fn subname_at(&mut self, address: Value, mode: ModeId) -> Value {
        let shown = self.name_at(address, mode);
        self.other_than_nil(shown, mode)
    }

    /// `shown` is a name, though it may have come of a row that is all zeroes.
    pub(super) fn other_than_nil(&mut self, shown: Value, mode: ModeId) -> Value {
        if self.ty(shown) == TypeId::POINTER {
            return shown;
        }
        let row = self.descriptor(shown);
        let row = self.never_nil(row);
        self.row_name(row, shown, mode)
    }

    pub(super) fn never_nil(&mut self, row: Descriptor) -> Descriptor {
        let is_null = self.compare_with(Comparison::Equal, row.base, 0);
        let (far, none, one) = (self.int(NOWHERE), self.int(0), self.int(1));
        // A step, since the analyses follow those back to the row.
        let distance = self.select(is_null, far, none);
        Descriptor { base: self.step(row.base, distance, one), ..row }
    }

    /// `shown` has the same bounds and elements as `row`.
    pub(super) fn row_name(&mut self, row: Descriptor, shown: Value, mode: ModeId) -> Value {
        let referent = self.referent(mode).expect("the mode is that of a name");
        let (ty, referent) = (self.type_of(mode), self.type_of(referent));
        let element = self.element_type(referent);
        let row = self.without_ghost(row, element);
        let name = self.row(row, ty);
        // Only the name survives being stored, so `shown` must not stand in where it is another kind of empty row.
        if !self.may_be_ghost(element) {
            self.body.shown.insert(name, shown);
        }
        name
    }

    pub(super) fn identity_relation(&mut self, left: UnitId, right: UnitId, negated: bool) -> Value {
        let sides = [left, right].map(|side| self.kind(side));
        let (left, right) = (self.unit(left), self.unit(right));
        let same = if self.ty(left) == TypeId::POINTER {
            self.compare(Comparison::Equal, left, right)
        } else {
            let (left, right) = (self.descriptor(left), self.descriptor(right));
            let same_base = self.compare(Comparison::Equal, left.base, right.base);
            let is_nil = self.compare_with(Comparison::Equal, left.base, 0);
            let suffices = if sides.iter().any(|side| matches!(side, UnitKind::Nil)) {
                self.truth(true)
            } else if sides.iter().any(|side| matches!(side, UnitKind::Row(_))) {
                // Rowing builds a new name each time, unless it is of NIL.
                is_nil
            } else {
                let alike = self.are_alike(&left, &right);
                self.binary(BinaryOp::Or, is_nil, alike)
            };
            self.binary(BinaryOp::And, same_base, suffices)
        };
        if negated { self.not(same) } else { same }
    }

    /// Whether the rows have the same bounds, and would have the same elements if they had the same base.
    fn are_alike(&mut self, left: &Descriptor, right: &Descriptor) -> Value {
        let (is_empty, mut alike) = (self.is_empty(left), self.truth(true));
        for (a, b) in left.dimensions.iter().zip(&right.dimensions) {
            let [lower, upper, stride, single] =
                [(a.lower, b.lower), (a.upper, b.upper), (a.stride, b.stride), (a.lower, a.upper)]
                    .map(|(x, y)| self.compare(Comparison::Equal, x, y));
            let unused = self.binary(BinaryOp::Or, is_empty, single);
            for holds in [lower, upper, self.binary(BinaryOp::Or, stride, unused)] {
                alike = self.binary(BinaryOp::And, alike, holds);
            }
        }
        alike
    }
}
