//! The symbols through which objects reach each other's code.
//!
//! Each is the stem of a module or a class and a word that the interface fixes. A module's routines have
//! symbols rather than slots, so that the linker can leave out those that nobody uses.

use super::Lowerer;
use super::task::{Task, symbol_word};
use crate::frames::{Home, RangeKind};
use crate::mir::{Comparison, Constant, Fault, TypeId, Value};
use frontend::typed::{DeclarationId, Linkage, RangeId, UnitId};

impl Lowerer<'_> {
    /// The address of the task's function, which may be another object's.
    pub(super) fn code(&mut self, task: Task) -> Constant {
        match self.linkage(task) {
            Linkage::Imported(symbol) => self.import(symbol.into()),
            _ => Constant::Function(self.function(task)),
        }
    }

    /// In a class's body, the egg is handed what `INNER` needs. One that has no use for that declares no parameters.
    pub(super) fn call_egg(&mut self, symbol: &str, range: RangeId, ty: TypeId) -> Value {
        let (code, environ) = (self.import(symbol.to_string()), self.instance(range));
        let egg = self.routine_of(code, environ);
        let arguments = self.body.layer.map_or(Vec::new(), |layer| vec![layer.prototype, layer.display]);
        self.call_routine(egg, arguments, ty)
    }

    /// A pragmat in another object may drop it.
    pub(super) fn assertion(&mut self, condition: UnitId) {
        let check = |this: &mut Self| {
            let condition = this.unit(condition);
            this.require(condition, Fault::Assertion, &[]);
        };
        if self.program.link_drops_assertions && self.body.in_prelude == 0 {
            self.unless_set("a68_drops_assertions", check);
        } else {
            check(self);
        }
    }

    /// `then` counts only if the byte at the symbol, which is settled by the link, is zero.
    pub(super) fn unless_set(&mut self, symbol: &str, then: impl FnOnce(&mut Self)) {
        let address = self.import(symbol.to_string());
        let address = self.constant(address, TypeId::POINTER);
        let byte = self.load(address, TypeId::I8);
        let is_clear = self.compare_with(Comparison::Equal, byte, 0);
        self.only_if(is_clear, then);
    }

    /// The code of a virtual routine, or of a module's linked one. Its environ is the object or the invocation.
    pub(super) fn task_of(&self, routine: DeclarationId) -> Task {
        match self.plan.homes[routine] {
            Home::Routine(text) => Task::Routine(text),
            _ => Task::Publication(routine),
        }
    }

    pub(super) fn linkage(&self, task: Task) -> Linkage {
        let program = self.program;
        match task {
            Task::Routine(routine) => {
                match (&program.routines[routine].symbol, self.plan.declared_as[routine]) {
                    (Some(symbol), _) => Linkage::Exported(symbol.clone()),
                    (_, Some(declaration)) => self.declared_linkage(declaration),
                    _ => Linkage::Own,
                }
            }
            Task::Publication(declaration) => self.declared_linkage(declaration),
            Task::Activation(module) => part_of(&program.modules[module].linkage, "access"),
            Task::Requirements(module) => part_of(&program.modules[module].linkage, "requirements"),
            Task::Invocation(module) => part_of(&program.modules[module].linkage, "preludes"),
            Task::Revocation(module) => part_of(&program.modules[module].linkage, "postludes"),
            Task::Constructor(class) => part_of(&program.classes[class].linkage, "new"),
            Task::Body(class) => part_of(&program.classes[class].linkage, "body"),
            Task::Links(class) => part_of(&program.classes[class].linkage, "links"),
            _ => Linkage::Own,
        }
    }

    fn declared_linkage(&self, routine: DeclarationId) -> Linkage {
        let (plan, declared) = (&self.plan, &self.program.declarations[routine]);
        let (whole, number) =
            match (plan.ranges[declared.range].kind, plan.virtuals[routine], plan.exposed[routine]) {
                (RangeKind::Class(class), Some(slot), _) => (&self.program.classes[class].linkage, slot),
                (RangeKind::Module(module), _, Some(place)) => {
                    (&self.program.modules[module].linkage, place as usize)
                }
                _ => return Linkage::Own,
            };
        // Spaces in a tag mean nothing, so they may differ between two compilations.
        part_of(whole, &format!("{}.{number}", symbol_word(&declared.name.replace([' ', '_'], ""))))
    }
}

/// The linkage of one part of a module or a class.
pub fn part_of(whole: &Linkage, part: &str) -> Linkage {
    match whole {
        Linkage::Own => Linkage::Own,
        Linkage::Exported(stem) => Linkage::Exported(format!("{stem}.{part}").into()),
        Linkage::Imported(stem) => Linkage::Imported(format!("{stem}.{part}").into()),
    }
}
