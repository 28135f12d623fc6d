//! Which checks of a loop, with the loops inside it, one guard can make needless, and what the guard must test.

use super::Survey;
use super::polynomial::{LARGEST_VARIABLE, Polynomial};
use crate::analysis::writes::Footprint;
use crate::mir::{Block, Check, Op, Terminator, TypeId, Value};
use crate::passes::early::Early;
use crate::passes::simplify::is_repeatable;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The most ways in which a subscript may be at its least or its greatest.
const MOST_CORNERS: usize = 4;

/// The guard's steps, in order.
#[derive(Clone, PartialEq)]
pub enum Test {
    /// The value, which the loop does not change, is small enough to be a variable of polynomials.
    Small(Value),
    /// The polynomial is not negative.
    Natural(Polynomial),
    NotNil(Value),
    Holds(Value),
    /// A proof rests on this checked sum.
    Fits(Value),
}

pub struct Plan {
    pub blocks: Vec<Block>,
    /// The values in the loop that are the same in every turn, and that the guard can work out.
    pub early: Early,
    pub tests: Vec<Test>,
    /// The checks that cannot fail, and the operations that cannot overflow, once the guard has passed.
    pub needless: Vec<(Block, Value)>,
}

struct Counter {
    from: Polynomial,
    to: Polynomial,
    /// The sign of the step, if it is known.
    direction: Option<i128>,
    largest: i128,
    /// What its ends are made of, through the ends of outer counters.
    variables: BTreeSet<Value>,
}

struct Planner<'a> {
    survey: &'a Survey<'a>,
    head: Block,
    written: Footprint,
    polynomials: FxHashMap<Value, Polynomial>,
    /// Outer ones first.
    counters: Vec<(Value, Counter)>,
    plan: Plan,
}

pub fn plan(survey: &Survey, head: Block) -> Plan {
    let blocks = survey.blocks[head].clone();
    let instructions = || blocks.iter().flat_map(|&block| &survey.function.blocks[block].instructions);
    let mut written = Footprint::default();
    instructions().for_each(|&value| written |= survey.writes.of(survey.id, value));
    let mut planner = Planner {
        survey,
        head,
        written,
        polynomials: FxHashMap::default(),
        counters: Vec::new(),
        plan: Plan {
            blocks: blocks.clone(),
            early: Early::new(survey.function, &blocks, true),
            tests: Vec::new(),
            needless: Vec::new(),
        },
    };
    for &block in &blocks {
        planner.counter(block);
        survey.function.blocks[block]
            .instructions
            .iter()
            .for_each(|&value| planner.instruction(block, value));
    }
    planner.drop_overflow_checks(&blocks);
    planner.plan
}

impl Planner<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        self.plan.early.has(value)
    }

    fn polynomial(&self, value: Value) -> Option<Polynomial> {
        let function = self.survey.function;
        match (function.integer(value), self.polynomials.get(&value)) {
            (Some(number), _) => Some(Polynomial::constant(number)),
            (_, Some(known)) => Some(known.clone()),
            _ => self.is_invariant(value).then(|| Polynomial::variable(value)),
        }
    }

    fn size(&self, polynomial: &Polynomial) -> Option<i128> {
        polynomial
            .size(|variable| self.find_counter(variable).map_or(LARGEST_VARIABLE, |counter| counter.largest))
    }

    fn find_counter(&self, value: Value) -> Option<&Counter> {
        self.counters.iter().find(|counter| counter.0 == value).map(|counter| &counter.1)
    }

    fn counter(&mut self, block: Block) -> Option<()> {
        let (function, data) = (self.survey.function, &self.survey.function.blocks[block]);
        let counted = data.counted?;
        let (from, to) = (self.polynomial(counted.from)?, self.polynomial(counted.to)?);
        let largest = self.size(&from)?.max(self.size(&to)?);
        let direction = function.integer(counted.by).map(i128::signum).filter(|&sign| sign != 0);
        let variables = &self.variables(&from) | &self.variables(&to);
        self.counters.push((data.parameters[0], Counter { from, to, direction, largest, variables }));
        self.polynomials.insert(data.parameters[0], Polynomial::variable(data.parameters[0]));
        Some(())
    }

    fn instruction(&mut self, block: Block, value: Value) {
        let Survey { program, function, points_to, writes, id, .. } = *self.survey;
        let ty = function.ty(value);
        match *function.op(value) {
            Op::Check(ref check) => {
                if self.check(block, check).is_some() {
                    self.plan.needless.push((block, value));
                    self.plan.early.pass(function, value);
                }
            }
            Op::Proved(_) => {
                if let Some(sum) = self.plan.early.pass_proof(function, value) {
                    self.test(Test::Fits(sum));
                }
            }
            Op::Load(address) if writes.affecting(points_to.node(id, address), ty).meets(&self.written) => {}
            ref op => {
                if let (&Op::Binary(op, a, b), Some(_), TypeId::I64) = (op, op.overflow(), ty) {
                    let result =
                        self.polynomial(a).zip(self.polynomial(b)).and_then(|(a, b)| a.combine(op, &b));
                    self.polynomials.extend(
                        result.filter(|result| self.size(result).is_some()).map(|result| (value, result)),
                    );
                }
                self.plan.early.admit(program, function, value);
            }
        }
    }

    fn check(&mut self, block: Block, check: &Check) -> Option<()> {
        match *check {
            Check::Subscript { index, lower, upper } => {
                let [index, lower, upper] = [index, lower, upper].map(|part| self.polynomial(part));
                let (index, lower, upper) = (index?, lower?, upper?);
                if self.may_be_sheltered(block, &index.variables().collect::<Vec<_>>()) {
                    return None;
                }
                let mut margins = self.least(index.plus(-1, &lower)?)?;
                margins.extend(self.least(upper.plus(-1, &index)?)?);
                if margins.iter().any(|margin| margin.variables().next().is_none() && margin.offset() < 0) {
                    return None;
                }
                [index, lower, upper].iter().for_each(|part| self.require_small(part));
                margins.into_iter().for_each(|margin| self.require_natural(margin));
            }
            Check::NotNil(name) if self.is_invariant(name) && !self.may_be_sheltered(block, &[name]) => {
                self.test(Test::NotNil(name))
            }
            Check::Holds { condition, .. } if self.is_invariant(condition) && block == self.head => {
                self.test(Test::Holds(condition));
            }
            _ => return None,
        }
        Some(())
    }

    /// Polynomials without counters, one of which is as small as this one gets.
    fn least(&self, polynomial: Polynomial) -> Option<Vec<Polynomial>> {
        let mut corners = vec![polynomial];
        for (variable, counter) in self.counters.iter().rev() {
            let mut next = Vec::new();
            for corner in corners {
                let (slope, rest) = corner.split(*variable)?;
                let sign = counter
                    .direction
                    .filter(|_| slope.variables().next().is_none())
                    .map(|direction| direction * slope.offset());
                let ends = match sign {
                    _ if slope.0.is_empty() => &[&counter.from][..],
                    Some(1..) => &[&counter.from],
                    Some(_) => &[&counter.to],
                    None => &[&counter.from, &counter.to],
                };
                for end in ends {
                    next.push(rest.plus(1, &slope.times(end)?)?);
                }
            }
            corners = Some(next).filter(|next| next.len() <= MOST_CORNERS)?;
        }
        corners.iter().all(|corner| self.size(corner).is_some()).then_some(corners)
    }

    /// Whether a condition in the loop may be what keeps a check from failing, as in `IF i > 1 THEN a[i - 1] FI`.
    /// The guard would then fail for nothing.
    fn may_be_sheltered(&self, block: Block, variables: &[Value]) -> bool {
        let function = self.survey.function;
        let mut waiting = self.survey.conditions(self.head, block);
        let mut seen = FxHashSet::default();
        while let Some(value) = waiting.pop() {
            let joined = function.op(value) == &Op::Parameter
                && function.ty(value) == TypeId::BOOL
                && !self.is_invariant(value);
            if variables.contains(&value) || joined {
                return true;
            }
            if seen.insert(value) && is_repeatable(function.op(value)) && seen.len() < 50 {
                function.op(value).for_each_operand(|operand| waiting.push(operand));
            }
        }
        false
    }

    fn test(&mut self, test: Test) {
        if !self.plan.tests.contains(&test) {
            self.plan.tests.push(test);
        }
    }

    /// The values that must be small for the polynomial not to overflow.
    fn variables(&self, polynomial: &Polynomial) -> BTreeSet<Value> {
        let behind =
            |variable| self.find_counter(variable).map_or([variable].into(), |found| found.variables.clone());
        polynomial.variables().flat_map(behind).collect()
    }

    fn require_small(&mut self, polynomial: &Polynomial) {
        self.variables(polynomial).into_iter().for_each(|variable| self.test(Test::Small(variable)));
    }

    /// Of two tests that differ by a constant, the stricter is enough.
    fn require_natural(&mut self, margin: Polynomial) {
        if margin.variables().next().is_none() {
            return;
        }
        for test in &mut self.plan.tests {
            if let Test::Natural(other) = test
                && let Some(difference) =
                    margin.plus(-1, other).filter(|difference| difference.variables().next().is_none())
            {
                if difference.offset() < 0 {
                    *other = margin;
                }
                return;
            }
        }
        self.plan.tests.push(Test::Natural(margin));
    }

    fn is_small(&self, polynomial: &Polynomial) -> bool {
        self.variables(polynomial)
            .into_iter()
            .all(|variable| self.plan.tests.contains(&Test::Small(variable)))
    }

    fn drop_overflow_checks(&mut self, blocks: &[Block]) {
        let function = self.survey.function;
        for &block in blocks {
            for &value in &function.blocks[block].instructions {
                let mut exact =
                    self.polynomials.get(&value).is_some_and(|polynomial| self.is_small(polynomial));
                function.op(value).for_each_operand(|operand| {
                    exact &= self.polynomial(operand).is_some_and(|part| self.is_small(&part))
                });
                if exact {
                    self.plan.needless.push((block, value));
                }
            }
        }
    }
}

impl Survey<'_> {
    /// The conditions, other than those that count turns, on which a block depends within a loop.
    fn conditions(&self, head: Block, block: Block) -> Vec<Value> {
        let above = std::iter::successors(Some(block), |&block| {
            self.dominators.parent(block).filter(|_| block != head)
        });
        let condition = |block: Block| match self.dominators.predecessors[block][..] {
            [from] if block != head && !self.starts_loop(block) => {
                match self.function.blocks[from].terminator {
                    Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                        Some(value)
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        above.filter_map(condition).collect()
    }

    fn starts_loop(&self, block: Block) -> bool {
        matches!(self.function.blocks[block].terminator, Terminator::Jump(next, _) if self.function.blocks[next].counted.is_some())
            && self.function.blocks[block]
                .instructions
                .iter()
                .all(|&value| !matches!(self.function.op(value), Op::Check(_)))
    }
}
