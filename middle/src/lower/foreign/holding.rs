//! Marks what the pass `holds` needs to know: what each declaration yields, and which names foreign code gets.

use crate::frames::{Home, RangeKind};
use crate::lower::Lowerer;
use crate::lower::frame::Slot;
use crate::mir::{Effects, TypeId, Value};
use crate::passes::holds::{HOLD, HOLD_SLOT, LEND};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{DeclarationId, Primitive, Program, UnitKind};

/// What a program has to do with foreign code.
#[derive(Clone, Copy)]
pub struct Dealings {
    /// Foreign code may get one of its names, perhaps by way of another object.
    may_lend: bool,
    pub(super) may_read_errno: bool,
}

impl Dealings {
    pub fn new(program: &Program) -> Self {
        let mut dealings = Self { may_lend: program.open, may_read_errno: program.open };
        for unit in program.units.values() {
            match &unit.kind {
                UnitKind::Foreign { .. } => dealings.may_lend = true,
                UnitKind::Primitive(Primitive::Runtime { symbol, .. }) if &**symbol == "a68_errno" => {
                    dealings.may_read_errno = true
                }
                _ => {}
            }
        }
        dealings
    }
}

impl Lowerer<'_> {
    /// `declaration` has just been made to yield `value`.
    pub(in crate::lower) fn hold(&mut self, declaration: DeclarationId, value: Value) {
        let declared = &self.program.declarations[declaration];
        // The holder of a module's invocation is VOID, and yields its frame.
        let leads_on = self.ty(value) == TypeId::POINTER || self.leads_to_names(declared.mode);
        if !self.dealings.may_lend || self.body.in_prelude > 0 || !leads_on {
            return;
        }
        let outlasts_function =
            matches!(self.plan.ranges[declared.range].kind, RangeKind::Module(_) | RangeKind::Class(_));
        if outlasts_function && self.plan.homes[declaration] != Home::Value {
            let frame = self.instance(declared.range);
            let slot = self.slot_address(declared.range, Slot::Declared(declaration), frame);
            self.mark(HOLD_SLOT, slot);
        } else {
            self.mark(HOLD, value);
        }
    }

    /// Foreign code gets a name that leads here.
    pub(super) fn lend(&mut self, address: Value) {
        self.mark(LEND, address);
    }

    fn mark(&mut self, marker: &str, value: Value) {
        self.call_runtime(marker, Effects::default(), vec![value], TypeId::VOID);
    }

    fn leads_to_names(&self, mode: ModeId) -> bool {
        // Unions can lead to one mode in very many ways.
        let (mut waiting, mut seen) = (vec![mode], rustc_hash::FxHashSet::default());
        while let Some(mode) = waiting.pop() {
            match self.mode(mode) {
                Mode::Ref(_) | Mode::Proc { .. } | Mode::Class(_) | Mode::Pointer => return true,
                other => waiting.extend(other.parts().into_iter().filter(|&part| seen.insert(part))),
            }
        }
        false
    }
}
