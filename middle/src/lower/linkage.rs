//! The symbols through which objects reach each other's code.
//!
//! Each is the stem of a module or a class and a word that the interface fixes. A module's routines have
//! symbols rather than slots, so that the linker can leave out those that nobody uses.

use super::Lowerer;
use super::task::{Task, symbol_word};
use crate::frames::{Home, RangeKind};
use crate::mir::Constant;
use frontend::typed::{DeclarationId, Linkage};

impl Lowerer<'_> {
    /// The address of the task's function, which may be another object's.
    pub(super) fn code(&mut self, task: Task) -> Constant {
        match self.linkage(task) {
            Linkage::Imported(symbol) => self.import(symbol.into()),
            _ => Constant::Function(self.function(task)),
        }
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
