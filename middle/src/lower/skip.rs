//! Genie's SKIP, for `--like a68g`: a routine that can be called and yields SKIP, and a union that holds SKIP
//! as the member that was written last.

use super::Lowerer;
use super::task::Task;
use crate::constants;
use crate::mir::{Op, Value};
use frontend::modes::{Mode, ModeId};

impl Lowerer<'_> {
    pub(super) fn skip(&mut self, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        match self.mode(mode) {
            _ if self.skip_is_constant(mode) => self.constant(constants::skip(self.program, mode), ty),
            Mode::Proc { .. } => self.site_routine(Task::Skip(mode)),
            Mode::Union(members) => {
                let written = self.program.last_members.get(&mode);
                let last = *written.or(members.last()).expect("a union has members");
                let (tag, member) = (self.tag(last), self.skip(last));
                self.emit(Op::Unite { tag, member }, ty)
            }
            structure => {
                let fields = structure.parts().into_iter().map(|field| self.skip(field)).collect();
                self.emit(Op::Struct(fields), ty)
            }
        }
    }

    pub(super) fn skip_is_constant(&self, mode: ModeId) -> bool {
        !self.program.habits.skips_have_values
            || match self.mode(mode) {
                Mode::Proc { .. } | Mode::Union(_) => false,
                Mode::Struct(fields) => fields.iter().all(|field| self.skip_is_constant(field.mode)),
                _ => true,
            }
    }

    pub(super) fn skip_function(&mut self, routine: ModeId) -> Value {
        let (parameters, result) = self.signature(routine);
        parameters.iter().for_each(|&mode| _ = self.next_argument(mode));
        if result == ModeId::VOID { self.empty() } else { self.skip(result) }
    }
}
