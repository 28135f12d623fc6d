//! Slices and selections: the units that make a new descriptor of the same elements.
//!
//! `m[2, 3 : 5]` steps from the base of `m` to `m[2, 3]`, and keeps the stride of the second dimension. The checks put
//! that element inside `m`, unless the part has no elements; `names` tells what the base is then.

use super::Lowerer;
use super::rows::Descriptor;
use crate::mir::{BinaryOp, Check, Comparison, Dimension, Fault, Overflow, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{Indexer, UnitId};

impl Lowerer<'_> {
    pub(super) fn slice(&mut self, slice: UnitId, primary: UnitId, indexers: &[Indexer]) -> Value {
        let (mode, units) = (self.mode_of(slice), self.kind(slice).parts()[1..].to_vec());
        let is_name = self.referent(self.mode_of(primary)).is_some();
        let hold = !is_name && !units.iter().all(|&unit| self.is_quiet(unit));
        let row = self.operand(primary, hold);
        // An indexer may assign to a flexible name, so the descriptor is read last.
        let numbers = self.operands(&units);
        let is_element = indexers.iter().all(|indexer| matches!(indexer, Indexer::Subscript(_)));
        let whole = if is_element {
            self.descriptor_of(row, self.mode_of(primary))
        } else {
            self.whole(row, self.mode_of(primary))
        };
        let (mut numbers, mut dimensions, mut steps) = (numbers.into_iter(), Vec::new(), Vec::new());
        for (indexer, &old) in indexers.iter().zip(&whole.dimensions) {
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
            steps.push([first, old.stride]);
        }
        if !is_element {
            return self.part(primary, Descriptor { dimensions, ..whole }, &steps, mode);
        }
        let (address, ty) = (self.steps(whole.base, &steps), self.type_of(mode));
        if is_name { self.subname_at(address, mode) } else { self.load(address, ty) }
    }

    /// The fixed name of all that a flexible one refers to now, or NIL for NIL.
    pub(super) fn fixed(&mut self, flexible: UnitId, mode: ModeId) -> Value {
        let (name, ty) = (self.unit(flexible), self.type_of(mode));
        if self.ty(name) == ty {
            return name;
        }
        let whole = |this: &mut Self| {
            let row = this.descriptor_of(name, this.mode_of(flexible));
            this.part(flexible, row, &[], mode)
        };
        if self.is_surely_a_name(name) {
            return whole(self);
        }
        let (absent, after) = (self.new_block(), self.new_block());
        let is_nil = self.compare_with(Comparison::Equal, name, 0);
        self.go_on_if(is_nil, false, absent);
        let fixed = whole(self);
        self.jump(after, vec![fixed]);
        self.switch_to(absent);
        let nil = self.zero(ty);
        self.jump(after, vec![nil]);
        self.switch_to(after);
        self.parameter(after, ty)
    }

    /// Each step is an index and a stride.
    fn steps(&mut self, base: Value, steps: &[[Value; 2]]) -> Value {
        steps.iter().fold(base, |base, &[index, stride]| self.step(base, index, stride))
    }

    /// The row or name with the dimensions of `row`, whose first element is `steps` from the base of `row`.
    fn part(&mut self, whole: UnitId, row: Descriptor, steps: &[[Value; 2]], mode: ModeId) -> Value {
        let (is_empty, none) = (self.is_empty(&row), self.int(0));
        let short: Vec<_> =
            steps.iter().map(|&[index, stride]| [self.select(is_empty, none, index), stride]).collect();
        let (ty, anchored) =
            (self.type_of(self.referent(mode).unwrap_or(mode)), self.steps(row.base, &short));
        // Only a name or a ghost gives the base of an empty row a meaning.
        let base =
            if self.may_be_ghost(self.element_type(ty)) { anchored } else { self.steps(row.base, steps) };
        self.row_or_name(whole, Descriptor { base, ..row }, anchored, mode)
    }

    /// `anchored` is the base of `row` if that has elements, and else the base of `whole`.
    fn row_or_name(&mut self, whole: UnitId, row: Descriptor, anchored: Value, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        let shown = self.row(row.clone(), ty);
        if self.referent(mode).is_none() {
            return shown;
        }
        let (row, is_flexible) =
            (Descriptor { base: anchored, ..row }, self.type_of(self.mode_of(whole)) == TypeId::POINTER);
        let row = if is_flexible { self.never_nil(row) } else { row };
        self.row_name(row, shown, mode)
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
        // The new bound is `upper - lower + at`. The order of its terms is chosen so that no partial sum overflows needlessly.
        let (first, second) = match (self.known_int(at), self.known_int(lower)) {
            (Some(x), Some(y)) if i64::try_from(x - y).is_ok() => (at, upper),
            (Some(0 | 1), _) => (upper, at),
            _ => {
                let signs = self.binary(BinaryOp::Xor, at, lower);
                let differ = self.compare_with(Comparison::Less, signs, 0);
                (self.select(differ, upper, at), self.select(differ, at, upper))
            }
        };
        let distance = self.binary(BinaryOp::Subtract(self.overflow()), first, lower);
        Dimension { lower: at, upper: self.binary(BinaryOp::Add(self.overflow()), distance, second), ..old }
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

    /// The same, with the base that a name has even if it has no elements.
    fn whole(&mut self, value: Value, mode: ModeId) -> Descriptor {
        if !matches!(self.mir.types[self.ty(value)], Type::RowName { .. }) {
            return self.descriptor_of(value, mode);
        }
        self.require_name(value);
        self.descriptor(value)
    }

    pub(super) fn selection(&mut self, secondary: UnitId, field: usize, mode: ModeId) -> Value {
        let (value, whole) = (self.unit(secondary), self.mode_of(secondary));
        let referent = self.referent(whole);
        if let Mode::Row { element, .. } = *self.mode(referent.unwrap_or(whole)) {
            let (row, structure) = (self.whole(value, whole), self.type_of(element));
            let (is_empty, mut base) = (self.is_empty(&row), self.field_address(row.base, structure, field));
            let anchored = self.select(is_empty, row.base, base);
            if self.may_be_ghost(self.field_type(structure, field)) {
                let is_vacuum = self.compare_with(Comparison::Equal, row.base, 0);
                base = self.select(is_vacuum, row.base, base);
            }
            return self.row_or_name(secondary, Descriptor { base, ..row }, anchored, mode);
        }
        let Some(structure) = referent else { return self.field(value, field) };
        self.require_name(value);
        let structure = self.type_of(structure);
        let address = self.field_address(value, structure, field);
        self.subname_at(address, mode)
    }

    fn whole_row(&mut self, unit: UnitId) -> Descriptor {
        let value = self.unit(unit);
        self.whole(value, self.mode_of(unit))
    }

    pub(super) fn transpose(&mut self, matrix: UnitId, mode: ModeId) -> Value {
        let mut row = self.whole_row(matrix);
        row.dimensions.reverse();
        self.part(matrix, row, &[], mode)
    }

    /// The elements `[i, i + offset]`.
    pub(super) fn diagonal(&mut self, matrix: UnitId, offset: Option<UnitId>, mode: ModeId) -> Value {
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
        let stride = self.add(rows.stride, columns.stride);
        let dimensions = vec![Dimension { lower: self.int(1), upper: self.extent(first, last), stride }];
        self.part(
            matrix,
            Descriptor { base, dimensions },
            &[[down, rows.stride], [across, columns.stride]],
            mode,
        )
    }

    pub(super) fn add_dimension(
        &mut self,
        vector: UnitId,
        dimension: usize,
        bound: Option<UnitId>,
        mode: ModeId,
    ) -> Value {
        let bound = bound.map(|bound| self.unit(bound)).unwrap_or_else(|| self.int(1));
        let mut row = self.whole_row(vector);
        if self.program.habits.row_and_col_rebase {
            let old = row.dimensions[0];
            row.dimensions[0] =
                Dimension { lower: self.int(1), upper: self.extent(old.lower, old.upper), ..old };
        }
        row.dimensions
            .insert(dimension, Dimension { lower: bound, upper: bound, stride: row.dimensions[0].stride });
        self.part(vector, row, &[], mode)
    }
}
