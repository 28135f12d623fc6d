//! What arithmetic tells of its result.

use super::Prover;
use crate::analysis::ordering::Range;
use crate::analysis::premises::Premises;
use crate::mir::{BinaryOp, Comparison, Op, Overflow, Value};

impl Prover<'_> {
    /// Each arm is judged where it is chosen. That is how `MOD` and `ABS` are seen never to be negative.
    pub(super) fn select(&mut self, value: Value, condition: Value, arms: [Value; 2]) {
        let [then, otherwise] = [(arms[0], true), (arms[1], false)].map(|(arm, truth)| {
            let mark = self.known.mark();
            self.assume(condition, truth);
            if let Op::Binary(op, a, b) = *self.function.op(arm) {
                let changes = self.changes.len();
                self.binary(arm, op, a, b);
                self.changes.truncate(changes);
            }
            let range = self.known.range(arm);
            self.known.forget(mark);
            range
        });
        self.known.confine(value, then.join(otherwise));
        if let Some(modulus) = self.modulus(condition, arms) {
            self.known.confine(value, Range { least: 0, ..Range::WORD });
            if self.known.range(modulus).least > 0 {
                self.known.assume(value, modulus, -1);
            }
        }
    }

    /// The divisor, if this is `(r < 0 | r + ABS m | r)` for the remainder `r` of a division by `m`.
    fn modulus(&self, condition: Value, [raised, remainder]: [Value; 2]) -> Option<Value> {
        let op = |value| self.function.op(value);
        let is_negative = |condition, of| matches!(*op(condition), Op::Compare(Comparison::Less, a, b) if a == of && self.function.integer(b) == Some(0));
        let (&Op::Binary(BinaryOp::Remainder, _, divisor), &Op::Binary(BinaryOp::Add(_), added, size)) =
            (op(remainder), op(raised))
        else {
            return None;
        };
        let Op::Select { condition: falls, then: negated, otherwise: modulus } = *op(size) else {
            return None;
        };
        let absolute = is_negative(falls, modulus)
            && matches!(*op(negated), Op::Binary(BinaryOp::Subtract(_), zero, m) if m == modulus && self.function.integer(zero) == Some(0));
        let divides = matches!(*op(divisor), Op::Select { then, otherwise, .. } if then == modulus && self.function.integer(otherwise) == Some(1));
        (added == remainder && is_negative(condition, remainder) && absolute && divides).then_some(modulus)
    }

    pub(super) fn binary(&mut self, value: Value, op: BinaryOp, a: Value, b: Value) {
        use BinaryOp::*;
        let (x, y) = (self.known.range(a), self.known.range(b));
        let natural = |most| Range { least: 0, most };
        let range = match op {
            Add(overflow) | Subtract(overflow) | Multiply(overflow) => {
                return self.arithmetic(value, op, overflow, [a, b], [x, y]);
            }
            Divide | Remainder | DivideUnsigned | RemainderUnsigned if x.least >= 0 && y.least >= 0 => {
                let quotient = matches!(op, Divide | DivideUnsigned);
                self.change(
                    value,
                    Op::Binary(if quotient { DivideUnsigned } else { RemainderUnsigned }, a, b),
                );
                self.known.assume(value, a, 0);
                if !quotient {
                    self.known.assume(value, b, -1);
                }
                if quotient {
                    Range { least: x.least / y.most.max(1), most: x.most / y.least.max(1) }
                } else {
                    natural(x.most)
                }
            }
            Divide if y.least > 0 => Range { least: x.least / y.least, most: x.most.max(0) / y.least },
            Remainder => {
                let size = y.most.max(-y.least) - 1;
                Range { least: if x.least >= 0 { 0 } else { -size }, most: size }
            }
            Maximum => {
                [a, b].into_iter().for_each(|part| self.known.assume(part, value, 0));
                Range { least: x.least.max(y.least), most: x.most.max(y.most) }
            }
            And if x.least >= 0 || y.least >= 0 => natural(
                [x, y]
                    .iter()
                    .filter(|part| part.least >= 0)
                    .fold(Range::WORD.most, |most, part| most.min(part.most)),
            ),
            Or | Xor if x.least >= 0 && y.least >= 0 => {
                natural(((x.most | y.most) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            ShiftRight if (1..64).contains(&y.least) => {
                natural(if x.least >= 0 { x.most } else { u64::MAX.into() } >> y.least)
            }
            _ => Range::WORD,
        };
        self.known.confine(value, range);
        if matches!(op, Divide | DivideUnsigned)
            && self.function.integer(b) == Some(2)
            && (op == Divide || x.least >= 0)
        {
            self.midpoint(value, a);
        }
    }

    fn midpoint(&mut self, middle: Value, sum: Value) {
        if let Op::Binary(BinaryOp::Add(overflow @ (Overflow::Fails | Overflow::Impossible)), a, b) =
            *self.function.op(sum)
            && let Some((low, high)) =
                [(a, b), (b, a)].into_iter().find(|&(low, high)| self.known.at_most(low, high, 0))
        {
            if overflow == Overflow::Fails {
                self.known.rely_on(Premises::of(sum));
            }
            self.known.assume(low, middle, 0);
            self.known.assume(middle, high, 0);
        }
    }

    fn arithmetic(
        &mut self,
        value: Value,
        op: BinaryOp,
        overflow: Overflow,
        [a, b]: [Value; 2],
        [x, y]: [Range; 2],
    ) {
        let (range, sure): (Range, fn(Overflow) -> BinaryOp) = match op {
            BinaryOp::Add(_) => (Range { least: x.least + y.least, most: x.most + y.most }, BinaryOp::Add),
            BinaryOp::Subtract(_) => {
                let least =
                    if self.known.at_most(b, a, 0) { (x.least - y.most).max(0) } else { x.least - y.most };
                (Range { least, most: x.most - y.least }, BinaryOp::Subtract)
            }
            _ => {
                let corners = [x.least * y.least, x.least * y.most, x.most * y.least, x.most * y.most];
                let range = corners
                    .map(|corner| Range { least: corner, most: corner })
                    .into_iter()
                    .fold(Range { least: corners[0], most: corners[0] }, Range::join);
                (
                    if a == b { Range { least: range.least.max(0), ..range } } else { range },
                    BinaryOp::Multiply,
                )
            }
        };
        if range.fits() {
            self.change(value, Op::Binary(sure(Overflow::Impossible), a, b));
        } else if overflow == Overflow::Wraps {
            return;
        } else if overflow == Overflow::Fails {
            self.known.rely_on(Premises::of(value));
        }
        self.known.confine(value, range);
        let mut offset = |from: Value, by: Range| {
            self.known.assume(value, from, by.most);
            self.known.assume(from, value, -by.least);
        };
        match op {
            BinaryOp::Add(_) => [(a, y), (b, x)].into_iter().for_each(|(from, by)| offset(from, by)),
            BinaryOp::Subtract(_) => offset(a, Range { least: -y.most, most: -y.least }),
            _ if x.least >= 0 && y.least >= 1 => self.known.assume(a, value, 0),
            _ => {}
        }
    }
}
