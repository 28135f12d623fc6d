//! Descriptors: taking them apart, making them, and walking the elements that they show.

use super::Lowerer;
use crate::mir::{
    BinaryOp, Check, Comparison, Constant, Conversion, Dimension, Fault, Op, Overflow, Placement, Type,
    TypeId, Value,
};

/// No row may take more bytes than this, so that no sum of offsets overflows.
const LARGEST_ROW: i128 = 1 << 60;

#[derive(Clone)]
pub struct Descriptor {
    pub base: Value,
    pub dimensions: Vec<Dimension>,
}

impl Lowerer<'_> {
    pub(super) fn descriptor(&mut self, row: Value) -> Descriptor {
        match *self.op(row) {
            Op::Row { base, ref dimensions } => return Descriptor { base, dimensions: dimensions.clone() },
            Op::View(viewed) => return self.descriptor(viewed),
            Op::Constant(Constant::Row { base, ref uppers }) if uppers.len() == 1 => {
                let (upper, size) = (uppers[0], self.size_of(self.element_type(self.ty(row))));
                let dimension =
                    Dimension { lower: self.int(1), upper: self.int(upper), stride: self.int(size) };
                return Descriptor {
                    base: self.constant(Constant::Global(base), TypeId::POINTER),
                    dimensions: vec![dimension],
                };
            }
            _ => {}
        }
        let rank = self.mir.types.rank(self.ty(row)).expect("only rows have descriptors");
        let base = self.emit(Op::Base(row), TypeId::POINTER);
        let mut dimension = |index| {
            let parts = [Op::Lower(row, index), Op::Upper(row, index), Op::Stride(row, index)];
            let [lower, upper, stride] = parts.map(|part| self.emit(part, TypeId::I64));
            Dimension { lower, upper, stride }
        };
        Descriptor { base, dimensions: (0..rank).map(&mut dimension).collect() }
    }

    pub(super) fn row(&mut self, Descriptor { base, dimensions }: Descriptor, ty: TypeId) -> Value {
        self.emit(Op::Row { base, dimensions }, ty)
    }

    /// A row `[1 : count]` of type `ty` whose elements lie side by side.
    pub(super) fn vector(&mut self, base: Value, count: Value, ty: TypeId) -> Value {
        let dimension = Dimension {
            lower: self.int(1),
            upper: count,
            stride: self.int(self.size_of(self.element_type(ty))),
        };
        self.row(Descriptor { base, dimensions: vec![dimension] }, ty)
    }

    pub(super) fn view(&mut self, row: Value, ty: TypeId) -> Value {
        self.emit(Op::View(row), ty)
    }

    pub(super) fn element_type(&self, row: TypeId) -> TypeId {
        let Type::Row { element, .. } = self.mir.types[row] else {
            unreachable!("only row values know their elements")
        };
        element
    }

    /// The number of subscripts from `lower` to `upper`, which are the bounds of a row.
    pub(super) fn extent(&mut self, lower: Value, upper: Value) -> Value {
        let (zero, one) = (self.int(0), self.int(1));
        if lower == one {
            return self.binary(BinaryOp::Maximum, upper, zero);
        }
        let span = self.binary(BinaryOp::Subtract(Overflow::Wraps), upper, lower);
        let count = self.binary(BinaryOp::Add(Overflow::Wraps), span, one);
        let flat = self.compare(Comparison::Less, upper, lower);
        self.select(flat, zero, count)
    }

    pub(super) fn is_empty(&mut self, row: &Descriptor) -> Value {
        let none = self.truth(false);
        row.dimensions.iter().fold(none, |is_empty, dimension| {
            let flat = self.compare(Comparison::Less, dimension.upper, dimension.lower);
            self.binary(BinaryOp::Or, is_empty, flat)
        })
    }

    pub(super) fn generate_row(&mut self, element: TypeId, count: Value, zeroed: bool) -> Value {
        self.emit(Op::GenerateRow { element, count, zeroed, placement: Placement::Heap }, TypeId::POINTER)
    }

    /// Fresh storage that holds `values` side by side.
    pub(super) fn row_storage(&mut self, element: TypeId, values: &[Value]) -> Value {
        let (count, size) = (self.int(values.len()), self.int(self.size_of(element)));
        let base = self.generate_row(element, count, false);
        for (index, &value) in values.iter().enumerate() {
            let index = self.int(index);
            let address = self.step(base, index, size);
            self.store(address, value, true);
        }
        base
    }

    /// Fresh storage with those bounds, which must be of a size that can be. `fastest` lists the dimensions
    /// from the one whose elements lie side by side.
    pub(super) fn new_row_in_order(
        &mut self,
        element: TypeId,
        bounds: &[[Value; 2]],
        fastest: impl Iterator<Item = usize>,
        zeroed: bool,
    ) -> Descriptor {
        let (size, mut count) = (self.int(self.size_of(element)), self.int(1));
        let mut dimensions: Vec<_> =
            bounds.iter().map(|&[lower, upper]| Dimension { lower, upper, stride: size }).collect();
        for index in fastest {
            let dimension = &mut dimensions[index];
            dimension.stride = self.multiply(count, size);
            let extent = self.extent(dimension.lower, dimension.upper);
            count = self.multiply(count, extent);
        }
        Descriptor { base: self.generate_row(element, count, zeroed), dimensions }
    }

    pub(super) fn new_row(&mut self, element: TypeId, bounds: &[[Value; 2]], zeroed: bool) -> Descriptor {
        self.new_row_in_order(element, bounds, (0..bounds.len()).rev(), zeroed)
    }

    pub(super) fn require_possible_size(&mut self, element: TypeId, bounds: &[[Value; 2]]) {
        let limit = LARGEST_ROW / i128::from(self.size_of(element).max(1));
        let wide = self.mir.types.intern(Type::Int(128));
        let mut count = None;
        for &[lower, upper] in bounds.iter().rev() {
            let span = self.binary(BinaryOp::Subtract(Overflow::Wraps), upper, lower);
            let (small, flat) = (
                self.compare_with(Comparison::Below, span, limit),
                self.compare(Comparison::Less, upper, lower),
            );
            let fits = self.binary(BinaryOp::Or, small, flat);
            self.require(fits, Fault::RowTooLarge, &[lower, upper]);
            if bounds.len() > 1 {
                let extent = self.extent(lower, upper);
                let extent = self.convert(Conversion::Unsigned, extent, wide);
                let product = count.map_or(extent, |count| self.multiply(count, extent));
                let fits = self.compare_with(Comparison::LessOrEqual, product, limit);
                self.require(fits, Fault::RowTooLarge, &[lower, upper]);
                count = Some(product);
            }
        }
    }

    /// Two rows without elements agree whatever their bounds, as in Genie.
    pub(super) fn require_same_bounds(&mut self, name: &Descriptor, value: &Descriptor) {
        if !self.options.checked {
            return;
        }
        let [a, b] = [name, value].map(|row| self.is_empty(row));
        let both_empty = self.binary(BinaryOp::And, a, b);
        for (name, value) in
            name.bounds().into_iter().zip(value.bounds()).filter(|(name, value)| name != value)
        {
            let value = [0, 1].map(|index| self.select(both_empty, name[index], value[index]));
            self.check(Check::SameBounds { name, value });
        }
    }

    /// Runs `visit` with the addresses of each set of matching elements of rows that have one size.
    pub(super) fn for_each_element<const N: usize>(
        &mut self,
        rows: [&Descriptor; N],
        visit: &mut dyn FnMut(&mut Self, [Value; N]),
    ) {
        let Some(first) = rows[0].dimensions.first() else { return visit(self, rows.map(|row| row.base)) };
        let mut count = self.extent(first.lower, first.upper);
        if rows[0].dimensions.len() > 1 {
            // A row without elements may have a vast first dimension.
            let (is_empty, none) = (self.is_empty(rows[0]), self.int(0));
            count = self.select(is_empty, none, count);
        }
        self.repeat(count, |this, index| {
            let inner = rows.map(|row| Descriptor {
                base: this.step(row.base, index, row.dimensions[0].stride),
                dimensions: row.dimensions[1..].to_vec(),
            });
            this.for_each_element(inner.each_ref(), visit);
        });
    }
}

impl Descriptor {
    pub fn bounds(&self) -> Vec<[Value; 2]> {
        self.dimensions.iter().map(|dimension| [dimension.lower, dimension.upper]).collect()
    }
}
