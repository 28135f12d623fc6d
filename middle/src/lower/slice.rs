//! Slices and selections: the units that make a new descriptor of the same elements.

use super::Lowerer;
use super::rows::Descriptor;
use crate::mir::{BinaryOp, Check, Comparison, Dimension, Fault, Overflow, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{Indexer, UnitId};

impl Lowerer<'_> {
    pub(super) fn slice(&mut self, slice: UnitId, primary: UnitId, indexers: &[Indexer]) -> Value {
        let (mode, units) = (self.mode_of(slice), self.kind(slice).parts().split_off(1));
        let is_name = self.referent(self.mode_of(primary)).is_some();
        let hold = !is_name && !units.iter().all(|&unit| self.is_quiet(unit));
        let row = self.operand(primary, hold);
        // An indexer may assign to a flexible name, so the descriptor is read last.
        let numbers = self.operands(&units);
        let Descriptor { mut base, dimensions: old } = self.descriptor_of(row, self.mode_of(primary));
        let (mut numbers, mut dimensions) = (numbers.into_iter(), Vec::new());
        for (indexer, old) in indexers.iter().zip(old) {
            let mut number = |part: Option<UnitId>| part.and_then(|_| numbers.next());
            let first = match *indexer {
                Indexer::Subscript(index) => {
                    let index = number(Some(index)).expect("each unit has a number");
                    self.check(Check::Subscript { index, lower: old.lower, upper: old.upper });
                    self.subtract(index, old.lower)
                }
                Indexer::Trimmer { lower, upper, at, rebased } => {
                    let (lower, upper) = (number(lower), number(upper));
                    let at = number(at).or_else(|| rebased.then(|| self.int(1)));
                    dimensions.push(self.trim(old, lower, upper, at));
                    self.binary(BinaryOp::Subtract(Overflow::Wraps), lower.unwrap_or(old.lower), old.lower)
                }
            };
            base = self.step(base, first, old.stride);
        }
        let ty = self.type_of(mode);
        match (dimensions.is_empty(), is_name) {
            (false, _) => self.row(Descriptor { base, dimensions }, ty),
            (true, true) => self.name_at(base, mode),
            (true, false) => self.load(base, ty),
        }
    }

    fn trim(
        &mut self,
        old: Dimension,
        lower: Option<Value>,
        upper: Option<Value>,
        at: Option<Value>,
    ) -> Dimension {
        for (bound, ordered) in
            [lower.map(|new| (new, [old.lower, new])), upper.map(|new| (new, [new, old.upper]))]
                .into_iter()
                .flatten()
        {
            let within = self.compare(Comparison::LessOrEqual, ordered[0], ordered[1]);
            self.require(within, Fault::Trim, &[bound, old.lower, old.upper]);
        }
        let (lower, upper) = (lower.unwrap_or(old.lower), upper.unwrap_or(old.upper));
        let Some(at) = at.filter(|&at| at != lower) else { return Dimension { lower, upper, ..old } };
        let shift = self.binary(BinaryOp::Subtract(self.overflow()), at, lower);
        Dimension { lower: at, upper: self.binary(BinaryOp::Add(self.overflow()), upper, shift), ..old }
    }

    /// The descriptor of a row, or of the row that a name refers to.
    pub(super) fn descriptor_of(&mut self, value: Value, mode: ModeId) -> Descriptor {
        let row = match self.referent(mode) {
            Some(row) => {
                let ty = self.type_of(row);
                self.dereference(value, ty)
            }
            None => value,
        };
        self.descriptor(row)
    }

    pub(super) fn selection(&mut self, secondary: UnitId, field: usize, mode: ModeId) -> Value {
        let (value, whole) = (self.unit(secondary), self.mode_of(secondary));
        let referent = self.referent(whole);
        if let Mode::Row { element, .. } = *self.mode(referent.unwrap_or(whole)) {
            let (row, structure) = (self.descriptor_of(value, whole), self.type_of(element));
            let (base, ty) = (self.field_address(row.base, structure, field), self.type_of(mode));
            return self.row(Descriptor { base, ..row }, ty);
        }
        let Some(structure) = referent else { return self.field(value, field) };
        self.require_name(value);
        let structure = self.type_of(structure);
        let address = self.field_address(value, structure, field);
        self.name_at(address, mode)
    }

    fn whole_row(&mut self, unit: UnitId) -> Descriptor {
        let value = self.unit(unit);
        self.descriptor_of(value, self.mode_of(unit))
    }

    pub(super) fn transpose(&mut self, matrix: UnitId, ty: TypeId) -> Value {
        let mut matrix = self.whole_row(matrix);
        matrix.dimensions.reverse();
        self.row(matrix, ty)
    }

    /// The elements `[i, i + offset]`.
    pub(super) fn diagonal(&mut self, matrix: UnitId, offset: Option<UnitId>, ty: TypeId) -> Value {
        let offset = offset.map(|offset| self.unit(offset)).unwrap_or_else(|| self.int(0));
        let Descriptor { base, dimensions } = self.whole_row(matrix);
        let (rows, columns) = (dimensions[0], dimensions[1]);
        let [left, right] = [columns.lower, columns.upper]
            .map(|bound| self.binary(BinaryOp::Subtract(self.overflow()), bound, offset));
        let first = self.binary(BinaryOp::Maximum, rows.lower, left);
        let narrower = self.compare(Comparison::Less, right, rows.upper);
        let last = self.select(narrower, right, rows.upper);
        let [down, across] =
            [rows.lower, left].map(|start| self.binary(BinaryOp::Subtract(Overflow::Wraps), first, start));
        let base = self.step(base, down, rows.stride);
        let base = self.step(base, across, columns.stride);
        let stride = self.add(rows.stride, columns.stride);
        let dimensions = vec![Dimension { lower: self.int(1), upper: self.extent(first, last), stride }];
        self.row(Descriptor { base, dimensions }, ty)
    }

    pub(super) fn add_dimension(
        &mut self,
        vector: UnitId,
        dimension: usize,
        bound: Option<UnitId>,
        ty: TypeId,
    ) -> Value {
        let bound = bound.map(|bound| self.unit(bound)).unwrap_or_else(|| self.int(1));
        let mut row = self.whole_row(vector);
        row.dimensions
            .insert(dimension, Dimension { lower: bound, upper: bound, stride: row.dimensions[0].stride });
        self.row(row, ty)
    }
}
