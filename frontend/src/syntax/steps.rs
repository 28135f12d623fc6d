//! What the parser records: its nodes, each after its children.
//!
//! Both the abstract syntax and the lossless tree are made from these, so a build never pays for the tree.

use super::kind::Kind;
use super::token::Token;

#[derive(Clone, Copy)]
pub struct Step {
    pub kind: Kind,
    /// The trivia before the next token come before this node, which matters if it has no tokens.
    pub follows_trivia: bool,
    /// How many of the tokens and nodes that have no parent yet are its children.
    pub children: u32,
    /// How many tokens have been read when it ends.
    pub end: u32,
}

/// Where a node will start.
#[derive(Clone, Copy)]
pub struct Mark(usize);

#[derive(Default)]
pub struct Recorder {
    steps: Vec<Step>,
    /// The height of each token and node that waits for its parent.
    heights: Vec<u32>,
    tokens: u32,
    follows_trivia: bool,
}

impl Recorder {
    /// Marks the start of a node whose first token would be `next`.
    pub fn mark(&mut self, next: &Token) -> Mark {
        self.follows_trivia |= !next.borrowed;
        Mark(self.heights.len())
    }

    pub fn token(&mut self) {
        self.heights.push(0);
        (self.tokens, self.follows_trivia) = (self.tokens + 1, false);
    }

    /// Makes a node of all since `mark`, which counts as `levels` levels, and gives its height.
    pub fn node(&mut self, Mark(start): Mark, kind: Kind, levels: u32) -> u32 {
        let children = (self.heights.len() - start) as u32;
        let height = self.heights.drain(start..).max().unwrap_or(0) + levels;
        self.heights.push(height);
        self.steps.push(Step { kind, follows_trivia: self.follows_trivia, children, end: self.tokens });
        height
    }

    pub fn finish(self) -> Vec<Step> {
        self.steps
    }
}
