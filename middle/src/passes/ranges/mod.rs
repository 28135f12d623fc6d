//! Removes the checks that cannot fail, as in `FOR i FROM LWB a TO UPB a DO a[i] := 0 OD`.
//!
//! Facts come from conditions, counters, earlier checks and arithmetic. For a variable that changes in a loop, the pass
//! guesses that it never falls, never rises or is never negative, and keeps the guesses that every jump confirms.
//!
//! Why it is right: a fact is learnt where the program has made sure of it, and is used only below that place; a guess holds by
//! induction on the jumps. Later passes must keep that order. Branches and checks are grounds already. That a checked sum
//! has not overflowed is a fact too: after `x = i + (max int - 10)`, `i` is at most 10. So each change leaves an
//! `Op::Proved` for every such sum that its proof has used.

mod arithmetic;

use super::simplify;
use crate::analysis::Analyses;
use crate::analysis::ordering::{Ordering, Range};
use crate::analysis::premises::Premises;
use crate::mir::{
    BinaryOp, Block, Check, Comparison, Constant, Conversion, Dominators, Function, Op, Premise, Program,
    Terminator, Type, TypeId, Types, Value,
};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

/// If the guesses have not settled by then, all are dropped.
const ROUNDS: usize = 8;
/// How many parts of one condition are looked at.
const PARTS: usize = 32;
/// No generator makes a dimension longer than this.
const LONGEST_ROW: i128 = 1 << 60;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    let points_to = analyses.points_to(program);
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
                confirmations: Vec::new(),
            };
            dominators.preorder().into_iter().for_each(|block| prover.block(block, &dominators));
            if !prover.refuted {
                let (changes, doubtful) = (prover.changes, doubtful(function, &prover.confirmations));
                apply(function, changes, &doubtful);
                break;
            }
        }
        simplify::function(&program.types, function);
    });
    true
}

/// The parameters whose guesses rest on a sum, through any others.
fn doubtful(function: &Function, confirmations: &[(Value, Premises)]) -> EntitySet<Value> {
    let (mut waiting, mut dependents) = (Vec::new(), SecondaryMap::<Value, Vec<Value>>::new());
    for &(parameter, premises) in confirmations {
        waiting.extend(premises.values().is_none().then_some(parameter));
        for premise in premises.values().into_iter().flatten() {
            match function.op(premise) {
                Op::Parameter => dependents[premise].push(parameter),
                _ => waiting.push(parameter),
            }
        }
    }
    let mut doubtful = EntitySet::new();
    while let Some(parameter) = waiting.pop() {
        if doubtful.insert(parameter) {
            waiting.extend(&dependents[parameter]);
        }
    }
    doubtful
}

fn apply(function: &mut Function, changes: Vec<(Value, Op, Premises)>, doubtful: &EntitySet<Value>) {
    let mut proofs = SecondaryMap::<Value, Vec<Premise>>::new();
    for (value, op, premises) in changes {
        let premise = |value| match function.op(value) {
            Op::Parameter => doubtful.contains(value).then_some(Premise::Everything),
            _ => Some(Premise::Sum(value)),
        };
        proofs[value] = premises
            .values()
            .map_or(vec![Premise::Everything], |values| values.filter_map(premise).collect());
        function.values[value].op = op;
    }
    for block in function.blocks.keys() {
        let mut stated = FxHashSet::default();
        for value in std::mem::take(&mut function.blocks[block].instructions) {
            for &premise in proofs[value].iter().filter(|&&premise| stated.insert(premise)) {
                function.append_resting(
                    block,
                    Op::Proved(premise),
                    TypeId::VOID,
                    function.values[value].site,
                );
            }
            function.blocks[block].instructions.push(value);
        }
    }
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
    changes: Vec<(Value, Op, Premises)>,
    /// The parameters whose guesses a jump has confirmed, and on what premises.
    confirmations: Vec<(Value, Premises)>,
}

impl Prover<'_> {
    fn block(&mut self, block: Block, dominators: &Dominators) {
        let (function, data) = (self.function, &self.function.blocks[block]);
        self.known.enter(block, dominators);
        self.known.take_premises();
        if let [from] = dominators.predecessors[block][..]
            && let Terminator::Branch { condition, then, otherwise } = function.blocks[from].terminator
            && (block == then) != (block == otherwise)
        {
            self.assume(condition, block == then);
        }
        if let Some(counted) = data.counted {
            self.known.take_premises();
            let by = self.known.range(counted.by);
            let ends = [(by.least > 0, counted.from, counted.to), (by.most < 0, counted.to, counted.from)];
            if let Some((_, least, most)) = ends.into_iter().find(|end| end.0) {
                self.known.assume(least, data.parameters[0], 0);
                self.known.assume(data.parameters[0], most, 0);
            }
        }
        for &parameter in &data.parameters {
            self.known.take_premises();
            self.known.rely_on(Premises::of(parameter));
            for &guess in &self.guesses[parameter] {
                match guess {
                    Guess::AtLeast(anchor) => self.known.assume(anchor, parameter, 0),
                    Guess::AtMost(anchor) => self.known.assume(parameter, anchor, 0),
                    Guess::Within(range) => self.known.confine(parameter, range),
                }
            }
        }
        for &value in &data.instructions {
            self.known.take_premises();
            self.instruction(value);
        }
        if let Terminator::Jump(target, arguments) = &data.terminator {
            for (&parameter, &argument) in function.blocks[*target].parameters.iter().zip(arguments) {
                let (known, guesses) = (&self.known, &mut self.guesses[parameter]);
                let before = guesses.len();
                guesses.retain(|&guess| {
                    known.take_premises();
                    let holds = match guess {
                        Guess::AtLeast(anchor) => known.at_most(anchor, argument, 0),
                        Guess::AtMost(anchor) => known.at_most(argument, anchor, 0),
                        Guess::Within(range) => known.range(argument).join(range) == range,
                    };
                    self.confirmations.extend(holds.then(|| (parameter, known.premises())));
                    holds
                });
                // A guess that no block has used yet has misled nobody.
                self.refuted |= guesses.len() != before && self.known.has_entered(*target);
            }
        }
    }

    /// The instruction will be replaced, on the premises in hand.
    fn change(&mut self, value: Value, op: Op) {
        if *self.function.op(value) != op {
            self.changes.push((value, op, self.known.premises()));
        }
    }

    fn is_word(&self, value: Value) -> bool {
        self.function.ty(value) == TypeId::I64
    }

    fn assume(&mut self, condition: Value, truth: bool) {
        let mut waiting = vec![(condition, truth)];
        for _ in 0..PARTS {
            let Some((condition, truth)) = waiting.pop() else { return };
            self.assume_part(condition, truth, &mut waiting);
        }
    }

    fn assume_part(&mut self, condition: Value, truth: bool, waiting: &mut Vec<(Value, bool)>) {
        match *self.function.op(condition) {
            Op::Binary(BinaryOp::And, a, b) if truth => waiting.extend([(b, true), (a, true)]),
            Op::Binary(BinaryOp::Or, a, b) if !truth => waiting.extend([(b, false), (a, false)]),
            Op::Binary(BinaryOp::Xor, a, b) if self.function.integer(b) == Some(1) => {
                waiting.push((a, !truth))
            }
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
                    self.change(value, Op::Proved(Premise::Nothing));
                } else {
                    self.known.take_premises();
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
                if let Some(truth) = self.decide(comparison, a, b) {
                    self.change(value, Op::Constant(Constant::Int(truth.into())));
                }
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
}
