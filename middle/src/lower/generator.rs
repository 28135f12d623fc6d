//! Generators: fresh names, with the rows that their declarers ask for.

use super::Lowerer;
use crate::mir::{BinaryOp, Comparison, Dimension, Op, Type, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::UnitId;

impl Lowerer<'_> {
    pub(super) fn generator(&mut self, mode: ModeId, bounds: &[UnitId]) -> Value {
        let referent = self.referent(mode).expect("a generator yields a name");
        let bounds = self.bounds(bounds);
        let content = self.initial_value(referent, &mut bounds.iter().copied());
        self.new_name(mode, content)
    }

    /// A name of mode `mode` that refers to `content`, or to zeroes.
    pub(super) fn new_name(&mut self, mode: ModeId, content: Option<Value>) -> Value {
        let ty = self.type_of(mode);
        match content {
            Some(row) if ty != TypeId::POINTER => self.view(row, ty),
            Some(content) => self.boxed(content),
            None => {
                let referent = self.type_of(self.referent(mode).expect("a generator yields a name"));
                self.generate(referent)
            }
        }
    }

    /// Each bound, in order.
    pub(super) fn bounds(&mut self, units: &[UnitId]) -> Vec<Value> {
        let mut bounds = Vec::new();
        for &unit in units {
            let value = self.unit(unit);
            self.flatten(value, &mut bounds);
        }
        bounds
    }

    fn flatten(&mut self, value: Value, bounds: &mut Vec<Value>) {
        let Type::Struct(fields) = &self.mir.types[self.ty(value)] else { return bounds.push(value) };
        for field in 0..fields.len() {
            let part = self.field(value, field);
            self.flatten(part, bounds);
        }
    }

    /// What a fresh name of that mode refers to; none if that is all zeroes. Takes the bounds that it needs.
    pub(super) fn initial_value(
        &mut self,
        mode: ModeId,
        bounds: &mut dyn Iterator<Item = Value>,
    ) -> Option<Value> {
        let ty = self.type_of(mode);
        let own: Vec<_> = bounds.take(self.bound_count(mode)).collect();
        if self.starts_as_zeroes(mode, &own) {
            return None;
        }
        match *self.mode(mode) {
            Mode::Struct(ref fields) => {
                let (mut values, mut own) = (Vec::new(), own.into_iter());
                for (index, field) in fields.iter().enumerate() {
                    let value = self.initial_value(field.mode, &mut own);
                    values.push(value.unwrap_or_else(|| self.zero(self.field_type(ty, index))));
                }
                Some(self.emit(Op::Struct(values), ty))
            }
            Mode::Row { rank, element, .. } => {
                let (outer, inner) = own.split_at(2 * usize::from(rank));
                let (outer, element_type) = (outer.as_chunks().0, self.element_type(ty));
                let has_ghost = self.has_ghost(mode);
                self.require_possible_size(element_type, outer);
                // A ghost is generated as the one element of a row.
                let (zero, one) = (self.int(0), self.int(1));
                let mut is_haunted = self.truth(false);
                for &[lower, upper] in outer.iter().filter(|_| has_ghost) {
                    let flat = self.compare(Comparison::Less, upper, lower);
                    is_haunted = self.binary(BinaryOp::Or, is_haunted, flat);
                }
                let made: Vec<_> =
                    outer.iter().map(|pair| pair.map(|bound| self.select(is_haunted, one, bound))).collect();
                let mut row = self.new_row(element_type, &made, true);
                if !self.starts_as_zeroes(element, inner) {
                    self.for_each_element([&row], &mut |this, [address]| {
                        let value = this.initial_value(element, &mut inner.iter().copied());
                        value.into_iter().for_each(|value| this.store(address, value, true));
                    });
                }
                for (dimension, &[lower, upper]) in row.dimensions.iter_mut().zip(outer) {
                    *dimension =
                        Dimension { lower, upper, stride: self.select(is_haunted, zero, dimension.stride) };
                }
                Some(self.row(row, ty))
            }
            _ => None,
        }
    }

    fn bound_count(&self, mode: ModeId) -> usize {
        match *self.mode(mode) {
            Mode::Struct(ref fields) => fields.iter().map(|field| self.bound_count(field.mode)).sum(),
            Mode::Row { rank, element, .. } => 2 * usize::from(rank) + self.bound_count(element),
            _ => 0,
        }
    }

    /// Zeroes are a flexible row `[1 : 0]`, but the name of a fixed one would be NIL.
    fn starts_as_zeroes(&self, mode: ModeId, mut bounds: &[Value]) -> bool {
        match *self.mode(mode) {
            Mode::Struct(ref fields) => fields.iter().all(|field| {
                let own = bounds.split_off(..self.bound_count(field.mode)).unwrap_or_default();
                self.starts_as_zeroes(field.mode, own)
            }),
            Mode::Row { rank, flexible, .. } => {
                let empty =
                    |pair: &[Value]| self.known_int(pair[0]) == Some(1) && self.known_int(pair[1]) == Some(0);
                flexible && !self.has_ghost(mode) && bounds.chunks(2).take(rank.into()).all(empty)
            }
            _ => true,
        }
    }
}
