//! What is known of the order of integers at a point: facts `a <= b + c`, and a range for each value.
//!
//! Needs: blocks are entered in the preorder of the dominator tree. A fact holds wherever its block dominates.

use crate::mir::{Block, Dominators, Function, Value};
use cranelift_entity::{EntitySet, SecondaryMap};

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

    pub fn meet(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    pub fn join(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

#[derive(Clone, Default)]
struct Facts {
    /// `(b, c)` where this value is at most `b + c`.
    above: Vec<(Value, i128)>,
    /// `(a, c)` where `a` is at most this value `+ c`.
    below: Vec<(Value, i128)>,
    range: Option<Range>,
}

enum Undo {
    Order(Value, Value),
    Range(Value, Option<Range>),
}

pub struct Ordering<'a> {
    function: &'a Function,
    facts: SecondaryMap<Value, Facts>,
    undo: Vec<Undo>,
    /// The blocks on the way down, each with the length that `undo` had on entry.
    path: Vec<(Block, usize)>,
    entered: EntitySet<Block>,
}

impl<'a> Ordering<'a> {
    pub fn new(function: &'a Function) -> Self {
        Self {
            function,
            facts: SecondaryMap::new(),
            undo: Vec::new(),
            path: Vec::new(),
            entered: EntitySet::new(),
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

    /// Learns that `a <= b + c`.
    pub fn assume(&mut self, a: Value, b: Value, c: i128) {
        self.confine(a, Range { most: self.own_range(b).most + c, ..Range::WORD });
        self.confine(b, Range { least: self.own_range(a).least - c, ..Range::WORD });
        if self.function.integer(a).is_none() && self.function.integer(b).is_none() && c < 1 << 62 {
            self.facts[a].above.push((b, c));
            self.facts[b].below.push((a, c));
            self.undo.push(Undo::Order(a, b));
        }
    }

    pub fn confine(&mut self, value: Value, range: Range) {
        let old = self.own_range(value);
        let new = old.meet(range);
        // An empty range means that no run gets here, and nothing need be learnt.
        if new != old && new.least <= new.most {
            self.undo.push(Undo::Range(value, self.facts[value].range.replace(new)));
        }
    }

    fn own_range(&self, value: Value) -> Range {
        match self.function.integer(value) {
            Some(number) => Range { least: number, most: number },
            None => self.facts[value].range.unwrap_or(Range::WORD),
        }
    }

    pub fn range(&self, value: Value) -> Range {
        let mut range = self.own_range(value);
        self.follow(
            value,
            |facts| &facts.above,
            |other, c| range.most = range.most.min(self.own_range(other).most + c),
        );
        self.follow(
            value,
            |facts| &facts.below,
            |other, c| range.least = range.least.max(self.own_range(other).least - c),
        );
        if range.least <= range.most { range } else { self.own_range(value) }
    }

    /// Whether `a <= b + c` is certain.
    pub fn at_most(&self, a: Value, b: Value, c: i128) -> bool {
        let least = self.range(b).least;
        let mut proved = false;
        self.follow(
            a,
            |facts| &facts.above,
            |other, more| {
                proved |= other == b && more <= c || self.own_range(other).most + more <= least + c;
            },
        );
        proved
    }

    /// Visits the values that chains of facts lead to, the nearest first, with the sum of the constants.
    fn follow(
        &self,
        start: Value,
        next: impl Fn(&Facts) -> &Vec<(Value, i128)>,
        mut visit: impl FnMut(Value, i128),
    ) {
        let mut found = vec![(start, 0, 0)];
        let (mut done, mut effort) = (0, 0);
        while let Some(&(value, sum, depth)) = found.get(done) {
            done += 1;
            visit(value, sum);
            if depth == DEPTH || effort > EFFORT {
                continue;
            }
            // The first facts come from the value's definition, and the last from the nearest conditions.
            let facts = next(&self.facts[value]);
            let (first, rest) = facts.split_at(facts.len().min(2));
            for &(other, c) in first.iter().chain(rest.iter().rev().take(BREADTH)) {
                effort += 1;
                if !found.iter().any(|&(seen, best, _)| seen == other && best <= sum + c) {
                    found.push((other, sum + c, depth + 1));
                }
            }
        }
    }
}
