//! The loops of a function, and how they nest. A loop is known by its head.
//!
//! `again: IF c THEN GOTO again FI` is a loop like that of a `WHILE`. A cycle with two ways in, as jumps can make, is not.
//!
//! Why it is right: every cycle has a jump back in reverse postorder. If its target dominates it, the loop is all that leads
//! to that jump without passing the head; if not, the function is marked as tangled.

use crate::mir::{Block, Dominators, Function};
use cranelift_entity::SecondaryMap;

pub struct Loops {
    /// Outer loops come first.
    pub heads: Vec<Block>,
    /// Some jump enters a cycle other than by a head, so there are cycles that are not listed here.
    pub tangled: bool,
    innermost: SecondaryMap<Block, Option<Block>>,
    parent: SecondaryMap<Block, Option<Block>>,
}

impl Loops {
    pub fn new(function: &Function, dominators: &Dominators) -> Self {
        let mut loops = Self {
            heads: Vec::new(),
            tangled: false,
            innermost: SecondaryMap::new(),
            parent: SecondaryMap::new(),
        };
        let mut later = SecondaryMap::<Block, bool>::with_capacity(function.blocks.len());
        for &head in dominators.order.iter().rev() {
            later[head] = true;
            let mut waiting = Vec::new();
            for &source in dominators.predecessors[head].iter().filter(|&&source| later[source]) {
                if dominators.dominates(head, source) { waiting.push(source) } else { loops.tangled = true }
            }
            if !waiting.is_empty() {
                loops.heads.push(head);
                loops.innermost[head] = Some(head);
                loops.gather(head, waiting, dominators);
            }
        }
        loops.heads.reverse();
        loops
    }

    fn gather(&mut self, head: Block, mut waiting: Vec<Block>, dominators: &Dominators) {
        while let Some(mut block) = waiting.pop() {
            match self.around(block).last() {
                Some(outermost) if outermost == head => continue,
                Some(inner) => (self.parent[inner], block) = (Some(head), inner),
                None => self.innermost[block] = Some(head),
            }
            waiting.extend(&dominators.predecessors[block]);
        }
    }

    pub fn innermost(&self, block: Block) -> Option<Block> {
        self.innermost[block]
    }

    pub fn parent(&self, head: Block) -> Option<Block> {
        self.parent[head]
    }

    /// The loops that hold a block, from the inside out.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(self.innermost[block], |&head| self.parent[head])
    }

    pub fn contains(&self, head: Block, block: Block) -> bool {
        self.around(block).any(|other| other == head)
    }

    /// Whether one activation may come to the block twice.
    pub fn repeats(&self, block: Block) -> bool {
        self.innermost[block].is_some() || self.tangled && block != Function::ENTRY
    }
}
