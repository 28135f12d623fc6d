//! Strings as ga68 hands them to C and takes them back, in cells of UCS-4.
//!
//! `PROC (STRING) STRING` is `void f (uint32_t *s, size_t length, size_t stride, uint32_t **r, size_t *r_length)`.

use crate::lower::Lowerer;
use crate::mir::{Effects, TypeId, Value};

/// The bytes from one cell to the next.
const STRIDE: i64 = 4;

impl Lowerer<'_> {
    /// The three arguments that stand for a string.
    pub(super) fn give_cells(&mut self, text: Value) -> [Value; 3] {
        let cells = self.call_runtime("a68_to_cells", Effects::default(), vec![text], TypeId::POINTER);
        let count = self.call_runtime("a68_count_cells", Effects::default(), vec![text], TypeId::I64);
        [cells, count, self.int(STRIDE)]
    }

    /// Where C is to leave the address of its result's cells, and their number. Left alone, they say "empty".
    pub(super) fn places_for_cells(&mut self) -> [Value; 2] {
        [TypeId::POINTER, TypeId::I64].map(|ty| {
            let (place, nothing) = (self.temporary(ty), self.zero(ty));
            self.store(place, nothing, true);
            place
        })
    }

    pub(super) fn take_cells(&mut self, [cells, count]: [Value; 2]) -> Value {
        let arguments = vec![self.load(cells, TypeId::POINTER), self.load(count, TypeId::I64)];
        self.call_runtime("a68_from_cells", Effects::default(), arguments, TypeId::STRING)
    }
}
