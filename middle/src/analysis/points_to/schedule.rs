//! The order in which the solver comes to the nodes that have something new: in rounds, sources first.

use super::sets::Node;
use cranelift_entity::{EntityRef, SecondaryMap};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub struct Schedule {
    /// Nodes that are made later come last, by their numbers.
    ranks: SecondaryMap<Node, Option<u32>>,
    present: u32,
    this_round: BinaryHeap<Reverse<(u32, Node)>>,
    next_round: Vec<Node>,
}

impl Schedule {
    /// Ranks the nodes in reverse postorder. `successor` gives the nth of a node's, if it leads anywhere.
    pub fn rank(&mut self, count: usize, successor: impl Fn(Node, usize) -> Option<Option<Node>>) {
        let (mut rank, mut path) = (count as u32, Vec::new());
        self.ranks.resize(count);
        for root in (0..count).rev().map(Node::new) {
            if self.ranks[root].is_none() {
                self.ranks[root] = Some(0);
                path.push((root, 0));
            }
            while let Some((node, tried)) = path.last_mut() {
                *tried += 1;
                match successor(*node, *tried - 1) {
                    Some(Some(next)) if self.ranks[next].is_none() => {
                        self.ranks[next] = Some(0);
                        path.push((next, 0));
                    }
                    Some(_) => {}
                    None => {
                        rank -= 1;
                        self.ranks[*node] = Some(rank);
                        path.pop();
                    }
                }
            }
        }
    }

    pub fn push(&mut self, node: Node) {
        match self.rank_of(node) {
            rank if rank > self.present && !self.this_round.is_empty() => {
                self.this_round.push(Reverse((rank, node)))
            }
            _ => self.next_round.push(node),
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        if self.this_round.is_empty() {
            let nodes = std::mem::take(&mut self.next_round);
            self.this_round = nodes.into_iter().map(|node| Reverse((self.rank_of(node), node))).collect();
        }
        let Reverse((rank, node)) = self.this_round.pop()?;
        self.present = rank;
        Some(node)
    }

    fn rank_of(&self, node: Node) -> u32 {
        self.ranks[node].unwrap_or(node.as_u32())
    }
}
