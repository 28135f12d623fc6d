//! Conditional, case and conformity clauses.

use super::Lowerer;
use crate::mir::{Block, Op, Terminator, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{Specified, UnitId};
use rustc_hash::FxHashSet;

impl Lowerer<'_> {
    pub(super) fn conditional(&mut self, condition: UnitId, then: UnitId, otherwise: UnitId) -> Value {
        let condition = self.unit(condition);
        if let Some(known) = self.known_int(condition) {
            return self.unit(if known == 0 { otherwise } else { then });
        }
        let blocks = [self.new_block(), self.new_block()];
        self.terminate(Terminator::Branch { condition, then: blocks[0], otherwise: blocks[1] });
        self.join(self.mode_of(then), &blocks, |this, index| this.unit([then, otherwise][index]))
    }

    pub(super) fn case(&mut self, index: UnitId, units: &[UnitId], out: UnitId) -> Value {
        let value = self.unit(index);
        let blocks: Vec<_> = (0..=units.len()).map(|_| self.new_block()).collect();
        let cases = (1..).zip(blocks[..units.len()].iter().copied()).collect();
        self.terminate(Terminator::Switch { value, cases, otherwise: blocks[units.len()] });
        self.join(self.mode_of(out), &blocks, |this, index| {
            this.unit(units.get(index).copied().unwrap_or(out))
        })
    }

    pub(super) fn conformity(&mut self, subject: UnitId, cases: &[Specified], out: UnitId) -> Value {
        let value = self.unit(subject);
        let modes: Vec<_> = cases.iter().map(|case| case.mode).collect();
        let is_object = matches!(self.mode(self.mode_of(subject)), Mode::Class(_));
        let blocks = if is_object {
            self.branch_on_class(value, &modes)
        } else {
            self.branch_on_member(value, &modes)
        };
        self.join(self.mode_of(out), &blocks, |this, index| {
            let Some(case) = cases.get(index) else { return this.unit(out) };
            this.at(case.unit, |this| this.enter_range(case.range));
            if let Some(declaration) = case.declaration {
                let value = if is_object { value } else { this.member(value, case.mode) };
                let value = this.freeze(value, case.mode);
                this.ascribe(declaration, value);
            }
            this.unit(case.unit)
        })
    }

    /// Goes to the block of the first of `modes` that fits the union's value, or else to one more.
    pub(super) fn branch_on_member(&mut self, union: Value, modes: &[ModeId]) -> Vec<Block> {
        let value = self.emit(Op::Tag(union), TypeId::I64);
        let blocks: Vec<_> = (0..=modes.len()).map(|_| self.new_block()).collect();
        let (mut cases, mut taken) = (Vec::new(), FxHashSet::default());
        for (&mode, &block) in modes.iter().zip(&blocks) {
            let members = self.members(mode).into_iter().filter(|&member| taken.insert(member));
            cases.extend(members.map(|member| (self.tag(member), block)));
        }
        self.terminate(Terminator::Switch { value, cases, otherwise: blocks[modes.len()] });
        blocks
    }

    /// The value in a union, as a member or a smaller union that is known to fit.
    pub(super) fn member(&mut self, union: Value, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        self.emit(
            if matches!(self.mode(mode), Mode::Union(_)) { Op::Reunite(union) } else { Op::Member(union) },
            ty,
        )
    }

    /// Fills each block by `arm`, and goes on with the yield of the one that was taken.
    pub(super) fn join(
        &mut self,
        mode: ModeId,
        blocks: &[Block],
        arm: impl FnMut(&mut Self, usize) -> Value,
    ) -> Value {
        let ty = self.type_of(mode);
        self.join_as(ty, blocks, arm)
    }

    pub(super) fn join_as(
        &mut self,
        ty: TypeId,
        blocks: &[Block],
        mut arm: impl FnMut(&mut Self, usize) -> Value,
    ) -> Value {
        let end = self.new_block();
        let result = (ty != TypeId::VOID).then(|| self.parameter(end, ty));
        for (index, &block) in blocks.iter().enumerate() {
            self.switch_to(block);
            let value = arm(self, index);
            self.jump(end, result.map(|_| value).into_iter().collect());
        }
        self.switch_to(end);
        result.unwrap_or_else(|| self.empty())
    }
}
