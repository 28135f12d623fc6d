//! The control-flow graph of a function: successors, block order and dominators.

use super::{Block, BlockData, Function, Terminator};
use cranelift_entity::SecondaryMap;

impl BlockData {
    /// The landing block is among them.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> {
        let (cases, others): (&[_], _) = match self.terminator {
            Terminator::Unreachable | Terminator::Return(_) => (&[], [None, None, self.landing]),
            Terminator::Jump(target, _) => (&[], [Some(target), None, self.landing]),
            Terminator::Branch { then, otherwise, .. } => (&[], [Some(then), Some(otherwise), self.landing]),
            Terminator::Switch { ref cases, otherwise, .. } => (cases, [Some(otherwise), None, self.landing]),
        };
        cases.iter().map(|case| case.1).chain(others.into_iter().flatten())
    }
}

impl Function {
    /// The blocks that the entry reaches, each after its dominators.
    pub fn reverse_postorder(&self) -> Vec<Block> {
        let mut seen = SecondaryMap::<Block, bool>::new();
        seen.resize(self.blocks.len());
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut path = vec![(Self::ENTRY, self.blocks[Self::ENTRY].successors())];
        seen[Self::ENTRY] = true;
        while let Some((block, waiting)) = path.last_mut() {
            match waiting.next_back() {
                Some(next) if seen[next] => {}
                Some(next) => {
                    seen[next] = true;
                    path.push((next, self.blocks[next].successors()));
                }
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}

/// The dominator tree of the reachable blocks.
pub struct Dominators {
    pub order: Vec<Block>,
    pub predecessors: SecondaryMap<Block, Vec<Block>>,
    parent: SecondaryMap<Block, Option<Block>>,
    /// The interval of a preorder numbering that each block's subtree takes.
    subtree: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    pub fn new(function: &Function) -> Self {
        let order = function.reverse_postorder();
        let mut predecessors = SecondaryMap::<Block, Vec<Block>>::new();
        let mut rank = SecondaryMap::<Block, usize>::new();
        for (position, &block) in order.iter().enumerate() {
            rank[block] = position;
            for successor in function.blocks[block].successors() {
                predecessors[successor].push(block);
            }
        }
        let mut parent = SecondaryMap::<Block, Option<Block>>::new();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &order[1..] {
                let placed = |&&other: &&Block| other == Function::ENTRY || parent[other].is_some();
                // Latest first: the meeting point then only ever climbs.
                // A jump may leave a block before any of its values is defined.
                let left = |&other: &Block| match parent[other] {
                    Some(above) if function.blocks[other].landing == Some(block) => above,
                    _ => other,
                };
                let common =
                    predecessors[block].iter().rev().filter(placed).map(left).reduce(|mut a, mut b| {
                        while a != b {
                            let deeper = if rank[a] > rank[b] { &mut a } else { &mut b };
                            *deeper = parent[*deeper].unwrap_or(Function::ENTRY);
                        }
                        a
                    });
                changed |= std::mem::replace(&mut parent[block], common) != common;
            }
        }
        let subtree = number(&order, &parent);
        Self { order, predecessors, parent, subtree }
    }

    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// Each block is followed by all that it dominates. Where no jump enters a loop from the side,
    /// a block also comes after its predecessors, but for those that close a loop.
    pub fn preorder(&self) -> Vec<Block> {
        let mut order = self.order.clone();
        order.sort_by_key(|&block| self.subtree[block].0);
        order
    }

    /// The lowest block that dominates both.
    pub fn common(&self, mut a: Block, b: Block) -> Block {
        while !self.dominates(a, b) {
            a = self.parent[a].unwrap_or(Function::ENTRY);
        }
        a
    }

    /// A block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (start, end) = self.subtree[above];
        (start..end).contains(&self.subtree[below].0)
    }
}

fn number(order: &[Block], parent: &SecondaryMap<Block, Option<Block>>) -> SecondaryMap<Block, (u32, u32)> {
    let mut size = SecondaryMap::<Block, u32>::with_default(1);
    for &block in order.iter().rev() {
        if let Some(above) = parent[block] {
            size[above] += size[block];
        }
    }
    let mut subtree = SecondaryMap::new();
    let mut next = SecondaryMap::<Block, u32>::new();
    for &block in order {
        let start = parent[block].map_or(1, |above| {
            next[above] += size[block];
            next[above] - size[block]
        });
        subtree[block] = (start, start + size[block]);
        next[block] = start + 1;
    }
    subtree
}
