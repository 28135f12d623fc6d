//! Loop clauses. The counter never passes the `TO` part, so a loop `TO max int` ends well.

use super::Lowerer;
use crate::mir::{BinaryOp, Block, Comparison, Counted, Overflow, TypeId, Value};
use frontend::typed::{Loop, UnitId};

const WRAPPING_SUBTRACT: BinaryOp = BinaryOp::Subtract(Overflow::Wraps);

impl Lowerer<'_> {
    pub(super) fn loop_clause(&mut self, clause: &Loop) -> Value {
        let [from, mut by] = [clause.from, clause.by].map(|part| match part {
            Some(part) => self.unit(part),
            None => self.int(1),
        });
        if clause.down {
            by = self.negate(by);
        }
        let to = clause.to.map(|to| self.unit(to));
        let end = self.new_label();
        self.body.loop_ends.push(end);
        let turn = |this: &mut Self, counter: Value| {
            this.enter_range(clause.range);
            clause.counter.into_iter().for_each(|declaration| this.ascribe(declaration, counter));
            this.unit(clause.turn);
        };
        match to {
            Some(to) => self.count(Counted { from, by, to }, end.block, turn),
            None => {
                let (head, parameters) = self.loop_head(vec![from]);
                let counter = parameters[0];
                turn(self, counter);
                let overflow = self.overflow();
                let next =
                    clause.counter.map_or(counter, |_| self.binary(BinaryOp::Add(overflow), counter, by));
                self.jump(head, vec![next]);
            }
        }
        self.body.loop_ends.pop();
        self.switch_to(end.block);
        self.empty()
    }

    pub(super) fn leave(&mut self, condition: UnitId, when: bool) -> Value {
        let condition = self.unit(condition);
        let end = *self.body.loop_ends.last().expect("`WHILE` and `UNTIL` stand in a loop");
        let (leaving, staying) = (self.new_block(), self.new_block());
        self.go_on_if(condition, !when, leaving);
        self.jump(staying, Vec::new());
        self.switch_to(leaving);
        self.go_to(end);
        self.switch_to(staying);
        self.empty()
    }

    /// Runs `turn` with each of 0 to `count - 1`.
    pub(super) fn repeat(&mut self, count: Value, turn: impl FnOnce(&mut Self, Value)) {
        let (from, by) = (self.int(0), self.int(1));
        let (to, end) = (self.subtract(count, by), self.new_block());
        self.count(Counted { from, by, to }, end, turn);
        self.switch_to(end);
    }

    fn count(&mut self, counted: Counted, end: Block, turn: impl FnOnce(&mut Self, Value)) {
        let Counted { from, by, to } = counted;
        let falls = self.compare_with(Comparison::Less, by, 0);
        let stands = self.compare_with(Comparison::Equal, by, 0);
        let (least, most) = (self.select(falls, to, from), self.select(falls, from, to));
        let ordered = self.compare(Comparison::LessOrEqual, least, most);
        let starts = self.binary(BinaryOp::Or, ordered, stands);
        let zero = self.int(0);
        let negated = self.binary(WRAPPING_SUBTRACT, zero, by);
        let stride = self.select(falls, negated, by);
        self.go_on_if(starts, true, end);

        // With a step of unknown sign, counting down what is left keeps the test of that sign out of the loop.
        let distance = self.known_int(by).is_none().then(|| self.binary(WRAPPING_SUBTRACT, most, least));
        let (head, parameters) = self.loop_head([from].into_iter().chain(distance).collect());
        let counter = parameters[0];
        self.body.blocks[head].counted = Some(counted);
        turn(self, counter);
        let (least, most) = (self.select(falls, to, counter), self.select(falls, counter, to));
        let goes_on = if self.known_int(stride) == Some(1) {
            self.compare(Comparison::Less, least, most)
        } else {
            let left =
                parameters.get(1).copied().unwrap_or_else(|| self.binary(WRAPPING_SUBTRACT, most, least));
            self.compare(Comparison::BelowOrEqual, stride, left)
        };
        self.go_on_if(goes_on, true, end);
        let mut next = vec![self.add(counter, by)];
        next.extend(parameters.get(1).map(|&left| self.binary(WRAPPING_SUBTRACT, left, stride)));
        self.jump(head, next);
    }

    fn loop_head(&mut self, first: Vec<Value>) -> (Block, Vec<Value>) {
        let head = self.new_block();
        let parameters = first.iter().map(|_| self.parameter(head, TypeId::I64)).collect();
        self.jump(head, first);
        self.switch_to(head);
        (head, parameters)
    }
}
