//! Labels and jumps.
//!
//! A range whose labels another function may jump to is guarded: calls within it land in a block that asks
//! the runtime whether the jump is for this instance. Its `Alive` slot is set for just as long as that holds.

use super::Lowerer;
use super::frame::Slot;
use crate::mir::{Block, Constant, Effects, Fault, Terminator, TypeId, Value};
use frontend::typed::{DeclarationId, Phrase, RangeId};

#[derive(Clone, Copy)]
pub struct Label {
    pub block: Block,
    /// How many guards are round it.
    pub guards: usize,
}

#[derive(Clone, Copy)]
pub struct Guard {
    pub landing: Block,
    alive: Value,
}

impl Lowerer<'_> {
    pub(super) fn new_label(&mut self) -> Label {
        Label { block: self.new_block(), guards: self.body.guards.len() }
    }

    pub(super) fn place_labels(&mut self, phrases: &[Phrase]) {
        for declaration in labels(phrases) {
            let label = self.new_label();
            self.body.labels.insert(declaration, label);
        }
    }

    /// Also places the labels.
    pub(super) fn guard(&mut self, range: RangeId, phrases: &[Phrase]) {
        let frame = self.instance(range);
        let alive = self.slot_address(range, Slot::Alive(range), frame);
        self.set_alive(alive, true);
        let (start, landing) = (self.current_block(), self.new_block());
        self.switch_to(landing);
        self.set_alive(alive, false);
        let number = self.call_runtime("a68_land", unwinds(false), vec![alive], TypeId::I32);
        self.set_alive(alive, true);
        self.body.guards.push(Guard { landing, alive });
        self.place_labels(phrases);
        let mut cases: Vec<_> = labels(phrases)
            .map(|label| (self.label_number(label).into(), self.body.labels[&label].block))
            .collect();
        let (_, otherwise) = cases.pop().expect("a guarded range has a label");
        self.terminate(Terminator::Switch { value: number, cases, otherwise });
        self.switch_to(start);
        self.split_block();
    }

    fn set_alive(&mut self, address: Value, alive: bool) {
        let alive = self.truth(alive);
        self.store(address, alive, false);
    }

    /// Ends the lives of all but the outermost `depth` guarded ranges.
    pub(super) fn leave_guards(&mut self, depth: usize) {
        for index in depth..self.body.guards.len() {
            self.set_alive(self.body.guards[index].alive, false);
        }
    }

    pub(super) fn reach_label(&mut self, label: DeclarationId) {
        let block = self.body.labels[&label].block;
        self.jump(block, Vec::new());
        self.switch_to(block);
    }

    pub(super) fn go_to(&mut self, label: Label) {
        self.leave_guards(label.guards);
        self.jump(label.block, Vec::new());
    }

    pub(super) fn jump_to_label(&mut self, label: DeclarationId) {
        if let Some(&local) = self.body.labels.get(&label) {
            self.go_to(local);
            return self.go_on_unreached();
        }
        let range = self.program.declarations[label].range;
        let frame = self.instance(range);
        let address = self.slot_address(range, Slot::Alive(range), frame);
        let alive = self.load(address, TypeId::BOOL);
        self.require(alive, Fault::DeadLabel, &[]);
        let number = self.constant(Constant::Int(self.label_number(label).into()), TypeId::I32);
        self.call_runtime("a68_jump", unwinds(true), vec![address, number], TypeId::VOID);
    }

    /// An egg knows a label only by its place in the interface.
    fn label_number(&self, label: DeclarationId) -> u32 {
        self.plan.exposed[label].unwrap_or(label.as_u32())
    }
}

fn labels(phrases: &[Phrase]) -> impl Iterator<Item = DeclarationId> {
    phrases.iter().filter_map(|phrase| match *phrase {
        Phrase::Label(label) => Some(label),
        _ => None,
    })
}

fn unwinds(stops: bool) -> Effects {
    Effects { calls: true, stops, ..Default::default() }
}
