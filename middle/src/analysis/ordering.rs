//! What is known of the order of integers at a point: facts `a <= b + c`, and a range for each value.
//!
//! From `i <= n - 1` and `n <= UPB a`, a chain of two facts gives `i < UPB a`.
//!
//! Why it is right: values never change, so a fact holds wherever the place at which it was learnt dominates. Blocks
//! are entered in the preorder of the dominator tree, and a fact is forgotten on leaving its subtree. A search that is cut
//! short only proves less. Each answer adds the premises of the facts that gave it to those in hand, and each new fact
//! takes those.

use super::premises::Premises;
use crate::mir::{Block, Dominators, Function, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::cell::Cell;

/// How long a chain of facts may be, and how many of one value's facts are tried.
const DEPTH: u32 = 5;
const BREADTH: usize = 8;
/// How many facts one question may look at.
const EFFORT: u32 = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub least: i128,
    pub most: i128,
}

impl Range {
    pub const WORD: Self = Self { least: i64::MIN as i128, most: i64::MAX as i128 };

    pub fn fits(self) -> bool {
        Self::WORD.least <= self.least && self.most <= Self::WORD.most
    }

    pub fn join(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

/// A number, with the premises on which it is known to be a bound.
type Bound = (i128, Premises);

#[derive(Clone, Default)]
struct Facts {
    /// `(b, c)` where this value is at most `b + c`.
    above: Vec<(Value, Bound)>,
    /// `(a, c)` where `a` is at most this value `+ c`.
    below: Vec<(Value, Bound)>,
    /// The least and the most.
    range: Option<Box<[Bound; 2]>>,
}

enum Undo {
    Order(Value, Value),
    Range(Value, Option<Box<[Bound; 2]>>),
}

pub struct Ordering<'a> {
    function: &'a Function,
    facts: SecondaryMap<Value, Facts>,
    undo: Vec<Undo>,
    /// The blocks on the way down, each with the length that `undo` had on entry.
    path: Vec<(Block, usize)>,
    entered: EntitySet<Block>,
    premises: Cell<Premises>,
}

impl<'a> Ordering<'a> {
    pub fn new(function: &'a Function) -> Self {
        Self {
            function,
            facts: SecondaryMap::new(),
            undo: Vec::new(),
            path: Vec::new(),
            entered: EntitySet::new(),
            premises: Cell::default(),
        }
    }

    /// Forgets what does not hold in the block.
    pub fn enter(&mut self, block: Block, dominators: &Dominators) {
        while let Some((_, length)) = self.path.pop_if(|(above, _)| !dominators.dominates(*above, block)) {
            self.forget(length);
        }
        self.path.push((block, self.mark()));
        self.entered.insert(block);
    }

    pub fn has_entered(&self, block: Block) -> bool {
        self.entered.contains(block)
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    /// Forgets what has been learnt since the mark.
    pub fn forget(&mut self, mark: usize) {
        for undo in self.undo.drain(mark..).rev() {
            match undo {
                Undo::Order(a, b) => _ = (self.facts[a].above.pop(), self.facts[b].below.pop()),
                Undo::Range(value, range) => self.facts[value].range = range,
            }
        }
    }

    /// The premises of the answers since this was last called, which start afresh.
    pub fn take_premises(&self) -> Premises {
        self.premises.take()
    }

    pub fn premises(&self) -> Premises {
        self.premises.get()
    }

    pub fn rely_on(&self, more: Premises) {
        self.premises.set(self.premises.get() | more);
    }

    /// Learns that `a <= b + c`.
    pub fn assume(&mut self, a: Value, b: Value, c: i128) {
        let ([least, _], [_, most], premises) = (self.own_bounds(a), self.own_bounds(b), self.premises());
        self.narrow(a, [(Range::WORD.least, premises), (most.0 + c, most.1 | premises)]);
        self.narrow(b, [(least.0 - c, least.1 | premises), (Range::WORD.most, premises)]);
        if self.function.integer(a).is_none() && self.function.integer(b).is_none() && c < 1 << 62 {
            self.facts[a].above.push((b, (c, premises)));
            self.facts[b].below.push((a, (c, premises)));
            self.undo.push(Undo::Order(a, b));
        }
    }

    pub fn confine(&mut self, value: Value, range: Range) {
        self.narrow(value, [range.least, range.most].map(|bound| (bound, self.premises())));
    }

    fn narrow(&mut self, value: Value, [least, most]: [Bound; 2]) {
        let old = self.own_bounds(value);
        let new =
            [if least.0 > old[0].0 { least } else { old[0] }, if most.0 < old[1].0 { most } else { old[1] }];
        // An empty range means that no run gets here, and nothing need be learnt.
        if new != old && new[0].0 <= new[1].0 {
            self.undo.push(Undo::Range(value, self.facts[value].range.replace(Box::new(new))));
        }
    }

    fn own_bounds(&self, value: Value) -> [Bound; 2] {
        let plain = |bounds: [i128; 2]| bounds.map(|bound| (bound, Premises::default()));
        match (self.function.integer(value), &self.facts[value].range) {
            (Some(number), _) => plain([number, number]),
            (_, Some(bounds)) => **bounds,
            _ => plain([Range::WORD.least, Range::WORD.most]),
        }
    }

    fn least(&self, value: Value) -> Bound {
        let mut least = self.own_bounds(value)[0];
        self.follow(
            value,
            |facts| &facts.below,
            |other, (c, premises)| {
                let [bound, _] = self.own_bounds(other);
                if bound.0 - c > least.0 {
                    least = (bound.0 - c, bound.1 | premises);
                }
            },
        );
        least
    }

    fn most(&self, value: Value) -> Bound {
        let mut most = self.own_bounds(value)[1];
        self.follow(
            value,
            |facts| &facts.above,
            |other, (c, premises)| {
                let [_, bound] = self.own_bounds(other);
                if bound.0 + c < most.0 {
                    most = (bound.0 + c, bound.1 | premises);
                }
            },
        );
        most
    }

    pub fn range(&self, value: Value) -> Range {
        let found = [self.least(value), self.most(value)];
        let [least, most] = if found[0].0 <= found[1].0 { found } else { self.own_bounds(value) };
        self.rely_on(least.1 | most.1);
        Range { least: least.0, most: most.0 }
    }

    /// Whether `a <= b + c` is certain.
    pub fn at_most(&self, a: Value, b: Value, c: i128) -> bool {
        let least = self.least(b);
        let mut proof: Option<Premises> = None;
        self.follow(
            a,
            |facts| &facts.above,
            |other, (more, premises)| {
                let [_, most] = self.own_bounds(other);
                let found = match () {
                    _ if other == b && more <= c => premises,
                    _ if most.0 + more <= least.0 + c => premises | most.1 | least.1,
                    _ => return,
                };
                if proof.is_none() || found.is_empty() {
                    proof = Some(found);
                }
            },
        );
        proof.inspect(|&premises| self.rely_on(premises)).is_some()
    }

    /// Visits the values that chains of facts lead to, the nearest first, with the sum of the constants.
    fn follow(
        &self,
        start: Value,
        next: impl Fn(&Facts) -> &Vec<(Value, Bound)>,
        mut visit: impl FnMut(Value, Bound),
    ) {
        let mut found = vec![(start, Bound::default(), 0)];
        let (mut done, mut effort) = (0, 0);
        while let Some(&(value, (sum, premises), depth)) = found.get(done) {
            done += 1;
            visit(value, (sum, premises));
            if depth == DEPTH || effort > EFFORT {
                continue;
            }
            // The first facts come from the value's definition, and the last from the nearest conditions.
            let facts = next(&self.facts[value]);
            let (first, rest) = facts.split_at(facts.len().min(2));
            for &(other, (c, more)) in first.iter().chain(rest.iter().rev().take(BREADTH)) {
                effort += 1;
                if !found.iter().any(|&(seen, (best, _), _)| seen == other && best <= sum + c) {
                    found.push((other, (sum + c, premises | more), depth + 1));
                }
            }
        }
    }
}
