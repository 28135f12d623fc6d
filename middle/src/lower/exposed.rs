//! Fills the slots that other objects may read before the declarations are elaborated.
//!
//! In `PROC p = VOID: NEST "x"; p; INT n := 1; PROC q = VOID: SKIP`, one build lets the egg call `q` and
//! read `n` as zero, since it knows the routine and the variable's place. Another object knows neither, and
//! loads both from slots. So these are filled when the range is entered, or when its object is generated.

use super::Lowerer;
use super::frame::Slot;
use crate::frames::{Home, RangeKind};
use crate::mir::{Comparison, TypeId, Value};
use frontend::typed::{DeclarationId, Environ, RangeId};

impl Lowerer<'_> {
    /// At the start of the range's series.
    pub(super) fn prepare_series(&mut self, range: RangeId) {
        // `NEW` has done it for a class, unless that stands in an object of version 1.
        self.prepare_slots(range, matches!(self.plan.ranges[range].kind, RangeKind::Class(_)));
    }

    /// The frame must be at hand. If it `may_be_prepared` already, its variables stay the same.
    pub(super) fn prepare_slots(&mut self, range: RangeId, may_be_prepared: bool) {
        for &declaration in self.program.ranges[range].exposed.iter().flatten() {
            let (frame, slot) = (self.instance(range), Slot::Declared(declaration));
            let is_known =
                matches!(self.plan.homes[declaration], Home::Routine(_) | Home::Constant(_) | Home::Alias(_));
            if is_known && !self.plan.is_linked(declaration) {
                let value = self.applied(declaration, &Environ::Lexical);
                self.initialize(range, slot, frame, value);
            } else if self.plan.early[declaration] {
                let generate = |this: &mut Self| {
                    let name = this.name_meanwhile(declaration);
                    this.initialize(range, slot, frame, name);
                };
                if may_be_prepared {
                    let name = self.load_slot(range, slot, frame);
                    let address =
                        if self.ty(name) == TypeId::POINTER { name } else { self.descriptor(name).base };
                    let is_nil = self.compare_with(Comparison::Equal, address, 0);
                    self.only_if(is_nil, generate);
                } else {
                    generate(self);
                }
            }
        }
    }

    fn name_meanwhile(&mut self, variable: DeclarationId) -> Value {
        let mode = self.program.declarations[variable].mode;
        if self.has_early_name(variable) {
            return self.new_name(mode, None);
        }
        // A fixed row has no bounds yet, and is empty meanwhile.
        let ty = self.type_of(self.referent(mode).expect("a variable is a name"));
        let empty = self.zero(ty);
        let name = self.new_name(mode, Some(empty));
        self.other_than_nil(name, mode)
    }

    /// Whether the variable is generated ahead of its declaration. The name of a fixed row needs its bounds.
    pub(super) fn has_early_name(&mut self, variable: DeclarationId) -> bool {
        self.plan.early[variable]
            && self.is_exposed(variable)
            && self.type_of(self.program.declarations[variable].mode) == TypeId::POINTER
    }
}
