//! Removes the checks that cannot fail, as in `FOR i FROM LWB a TO UPB a DO a[i] := 0 OD`.
//!
//! Facts come from conditions, counters, earlier checks and arithmetic. For a variable that changes in a loop, the pass
//! guesses that it never falls, never rises or is never negative, and keeps the guesses that every jump confirms.
//! Promises: a program that fails a check still fails there, with the same message.

use super::simplify;
use crate::analysis::ordering::{Ordering, Range};
use crate::analysis::points_to::PointsTo;
use crate::mir::{
    BinaryOp, Block, Check, Comparison, Constant, Conversion, Dominators, Function, Op, Overflow, Program,
    Terminator, Type, TypeId, Types, Value,
};
use cranelift_entity::SecondaryMap;

/// If the guesses have not settled by then, all are dropped.
const ROUNDS: usize = 8;
/// No generator makes a dimension longer than this.
const LONGEST_ROW: i128 = 1 << 60;

pub fn run(program: &mut Program) {
    let points_to = PointsTo::new(program);
    program.edit_each(|program, id, function| {
        let mut lowers = SecondaryMap::new();
        for (_, value) in function.instructions() {
            if let Op::Upper(row, n) = *function.op(value) {
                lowers[value] = points_to.constant(id, &Op::Lower(row, n));
            }
        }
        let dominators = Dominators::new(function);
        let mut guesses = first_guesses(function, &dominators);
        for round in 0.. {
            if round == ROUNDS {
                guesses.clear();
            }
            let mut prover = Prover {
                types: &program.types,
                function,
                known: Ordering::new(function),
                lowers: &lowers,
                guesses: &mut guesses,
                refuted: false,
                changes: Vec::new(),
            };
            dominators.preorder().into_iter().for_each(|block| prover.block(block, &dominators));
            if !prover.refuted {
                for (value, op) in prover.changes {
                    function.values[value].op = op;
                }
                break;
            }
        }
        simplify::function(&program.types, function);
    });
}

/// What may hold of a block's parameter.
#[derive(Clone, Copy)]
enum Guess {
    AtLeast(Value),
    AtMost(Value),
    Within(Range),
}

fn first_guesses(function: &Function, dominators: &Dominators) -> SecondaryMap<Value, Vec<Guess>> {
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    for &block in &dominators.order {
        let data = &function.blocks[block];
        data.parameters.iter().chain(&data.instructions).for_each(|&value| homes[value] = Some(block));
    }
    let mut guesses = SecondaryMap::<Value, Vec<Guess>>::new();
    for &block in &dominators.order[1..] {
        let parameters = function.blocks[block].parameters.iter().enumerate();
        for (index, &parameter) in parameters.filter(|&(_, &parameter)| function.ty(parameter) == TypeId::I64)
        {
            let earlier = |&value: &Value| {
                homes[value].is_none_or(|home| home != block && dominators.dominates(home, block))
            };
            let mut arguments = dominators.predecessors[block]
                .iter()
                .map(|&from| function.blocks[from].terminator.operands()[index]);
            let anchor = arguments
                .find(earlier)
                .into_iter()
                .flat_map(|anchor| [Guess::AtLeast(anchor), Guess::AtMost(anchor)]);
            let ranges = [Range { least: 0, ..Range::WORD }, Range { least: 0, most: u32::MAX.into() }];
            guesses[parameter] = anchor.chain(ranges.map(Guess::Within)).collect();
        }
    }
    guesses
}

struct Prover<'a> {
    types: &'a Types,
    function: &'a Function,
    known: Ordering<'a>,
    guesses: &'a mut SecondaryMap<Value, Vec<Guess>>,
    /// For an upper bound, the lower one if it is always the same.
    lowers: &'a SecondaryMap<Value, Option<i128>>,
    refuted: bool,
    changes: Vec<(Value, Op)>,
}

impl Prover<'_> {
    fn block(&mut self, block: Block, dominators: &Dominators) {
        let (function, data) = (self.function, &self.function.blocks[block]);
        self.known.enter(block, dominators);
        if let [from] = dominators.predecessors[block][..]
            && let Terminator::Branch { condition, then, otherwise } = function.blocks[from].terminator
            && (block == then) != (block == otherwise)
        {
            self.assume(condition, block == then);
        }
        for &parameter in &data.parameters {
            for &guess in &self.guesses[parameter] {
                match guess {
                    Guess::AtLeast(anchor) => self.known.assume(anchor, parameter, 0),
                    Guess::AtMost(anchor) => self.known.assume(parameter, anchor, 0),
                    Guess::Within(range) => self.known.confine(parameter, range),
                }
            }
        }
        if let Some(counted) = data.counted {
            let by = self.known.range(counted.by);
            let ends = [(by.least > 0, counted.from, counted.to), (by.most < 0, counted.to, counted.from)];
            if let Some((_, least, most)) = ends.into_iter().find(|end| end.0) {
                self.known.assume(least, data.parameters[0], 0);
                self.known.assume(data.parameters[0], most, 0);
            }
        }
        data.instructions.iter().for_each(|&value| self.instruction(value));
        if let Terminator::Jump(target, arguments) = &data.terminator {
            for (&parameter, &argument) in function.blocks[*target].parameters.iter().zip(arguments) {
                let (known, guesses) = (&self.known, &mut self.guesses[parameter]);
                let before = guesses.len();
                guesses.retain(|&guess| match guess {
                    Guess::AtLeast(anchor) => known.at_most(anchor, argument, 0),
                    Guess::AtMost(anchor) => known.at_most(argument, anchor, 0),
                    Guess::Within(range) => known.range(argument).join(range) == range,
                });
                // A guess that no block has used yet has misled nobody.
                self.refuted |= guesses.len() != before && self.known.has_entered(*target);
            }
        }
    }

    fn is_word(&self, value: Value) -> bool {
        self.function.ty(value) == TypeId::I64
    }

    fn assume(&mut self, condition: Value, truth: bool) {
        match *self.function.op(condition) {
            Op::Binary(BinaryOp::And, a, b) if truth => {
                [a, b].into_iter().for_each(|part| self.assume(part, true))
            }
            Op::Binary(BinaryOp::Or, a, b) if !truth => {
                [a, b].into_iter().for_each(|part| self.assume(part, false))
            }
            Op::Binary(BinaryOp::Xor, a, b) if self.function.integer(b) == Some(1) => self.assume(a, !truth),
            Op::Compare(comparison, a, b) if self.is_word(a) => match (comparison, truth) {
                (Comparison::Less, true) => self.known.assume(a, b, -1),
                (Comparison::Less, false) => self.known.assume(b, a, 0),
                (Comparison::LessOrEqual, true) => self.known.assume(a, b, 0),
                (Comparison::LessOrEqual, false) => self.known.assume(b, a, -1),
                (Comparison::Equal, true) | (Comparison::NotEqual, false) => self.equate(a, b, 0),
                (Comparison::Equal | Comparison::NotEqual, _) if self.known.at_most(a, b, 0) => {
                    self.known.assume(a, b, -1)
                }
                (Comparison::Equal | Comparison::NotEqual, _) if self.known.at_most(b, a, 0) => {
                    self.known.assume(b, a, -1)
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// Learns that `a = b + c`.
    fn equate(&mut self, a: Value, b: Value, c: i128) {
        self.known.assume(a, b, c);
        self.known.assume(b, a, -c);
    }

    fn decide(&self, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        let known = &self.known;
        let either = |holds: bool, fails: bool| (holds || fails).then_some(holds);
        let natural = || known.range(a).least >= 0 && known.range(b).least >= 0;
        match comparison {
            Comparison::Below | Comparison::BelowOrEqual if !natural() => None,
            Comparison::Less | Comparison::Below => either(known.at_most(a, b, -1), known.at_most(b, a, 0)),
            Comparison::LessOrEqual | Comparison::BelowOrEqual => {
                either(known.at_most(a, b, 0), known.at_most(b, a, -1))
            }
            _ => (known.at_most(a, b, -1) || known.at_most(b, a, -1))
                .then_some(comparison == Comparison::NotEqual),
        }
    }

    fn instruction(&mut self, value: Value) {
        match *self.function.op(value) {
            Op::Check(Check::Subscript { index, lower, upper }) => {
                if self.known.at_most(lower, index, 0) && self.known.at_most(index, upper, 0) {
                    self.changes.push((value, Op::Constant(Constant::Zero)));
                }
                self.known.assume(lower, index, 0);
                self.known.assume(index, upper, 0);
                self.known.assume(index, lower, LONGEST_ROW);
            }
            Op::Upper(..) if let Some(lower) = self.lowers[value] => {
                self.known.confine(value, Range { most: lower + LONGEST_ROW, ..Range::WORD });
            }
            Op::Check(Check::Holds { condition, .. }) => self.assume(condition, true),
            Op::Compare(comparison, a, b) if self.is_word(a) => {
                let decided = self.decide(comparison, a, b);
                self.changes.extend(decided.map(|truth| (value, Op::Constant(Constant::Int(truth.into())))));
            }
            Op::Binary(op, a, b) if self.is_word(value) => self.binary(value, op, a, b),
            Op::Convert(conversion @ (Conversion::Signed | Conversion::Unsigned), from)
                if self.is_word(value) =>
            {
                let bits = match self.types[self.function.ty(from)] {
                    Type::Bool => 1,
                    Type::Int(bits @ ..64) => bits,
                    _ => return,
                };
                let least = if conversion == Conversion::Signed { -(1 << (bits - 1)) } else { 0 };
                self.known.confine(value, Range { least, most: least + (1 << bits) - 1 });
            }
            Op::Select { condition, then, otherwise } if self.is_word(value) => {
                self.select(value, condition, [then, otherwise])
            }
            _ => {}
        }
    }

    /// Each arm is judged where it is chosen. That is how `MOD` and `ABS` are seen never to be negative.
    fn select(&mut self, value: Value, condition: Value, arms: [Value; 2]) {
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

    fn binary(&mut self, value: Value, op: BinaryOp, a: Value, b: Value) {
        use BinaryOp::*;
        let (x, y) = (self.known.range(a), self.known.range(b));
        let natural = |most| Range { least: 0, most };
        let range = match op {
            Add(overflow) | Subtract(overflow) | Multiply(overflow) => {
                return self.arithmetic(value, op, overflow, [a, b], [x, y]);
            }
            Divide | Remainder | DivideUnsigned | RemainderUnsigned if x.least >= 0 && y.least >= 0 => {
                let quotient = matches!(op, Divide | DivideUnsigned);
                self.changes.push((
                    value,
                    Op::Binary(if quotient { DivideUnsigned } else { RemainderUnsigned }, a, b),
                ));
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
        if let Op::Binary(BinaryOp::Add(Overflow::Fails | Overflow::Impossible), a, b) =
            *self.function.op(sum)
            && let Some((low, high)) =
                [(a, b), (b, a)].into_iter().find(|&(low, high)| self.known.at_most(low, high, 0))
        {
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
            self.changes.push((value, Op::Binary(sure(Overflow::Impossible), a, b)));
        } else if overflow == Overflow::Wraps {
            return;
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
