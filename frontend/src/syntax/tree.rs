//! The lossless syntax tree, and its builder.
//!
//! Promises: the tree's text is exactly its file's. It has a leaf for each of the parser's tokens, in order;
//! a borrowed token's leaf is empty. A node neither starts nor ends with trivia, except the root.

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind, WalkEvent};
use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::lexer::is_blank;
use super::token::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Algol68 {}

impl rowan::Language for Algol68 {
    type Kind = Kind;

    fn kind_from_raw(raw: SyntaxKind) -> Kind {
        Kind::ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: Kind) -> SyntaxKind {
        SyntaxKind(kind as u16)
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Algol68>;

/// Where a node will start.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// Builds bottom-up. Rowan's own builder shares equal nodes, and hashing those is quadratic on long formulas.
pub struct Builder<'a> {
    text: &'a str,
    /// How much of the text is in the tree.
    covered: usize,
    pending: Vec<NodeOrToken<GreenNode, GreenToken>>,
    heights: Vec<u32>,
    leaves: FxHashMap<(Kind, &'a str), GreenToken>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str) -> Builder<'a> {
        Builder { text, covered: 0, pending: Vec::new(), heights: Vec::new(), leaves: FxHashMap::default() }
    }

    /// Marks the start of a node whose first token would be `next`.
    pub fn mark(&mut self, next: &Token) -> Mark {
        if !next.borrowed {
            self.trivia(next.span.start as usize);
        }
        Mark(self.pending.len())
    }

    pub fn token(&mut self, token: &Token) {
        if token.borrowed {
            return self.leaf(token.kind, "");
        }
        self.trivia(token.span.start as usize);
        self.leaf(token.kind, &self.text[token.span.range()]);
        self.covered = token.span.end as usize;
    }

    /// Makes a node of all since `mark`, which counts as `levels` levels, and gives its height.
    pub fn node(&mut self, Mark(start): Mark, kind: Kind, levels: u32) -> u32 {
        let height = self.heights.drain(start..).max().unwrap_or(0) + levels;
        let node = GreenNode::new(SyntaxKind(kind as u16), self.pending.drain(start..));
        self.pending.push(node.into());
        self.heights.push(height);
        height
    }

    pub fn finish(mut self) -> GreenNode {
        self.trivia(self.text.len());
        GreenNode::new(SyntaxKind(Kind::File as u16), self.pending)
    }

    fn trivia(&mut self, end: usize) {
        if end > self.covered {
            let text = &self.text[self.covered..end];
            self.leaf(if text.chars().all(is_blank) { Kind::Blank } else { Kind::Aside }, text);
            self.covered = end;
        }
    }

    fn leaf(&mut self, kind: Kind, text: &'a str) {
        let leaf =
            self.leaves.entry((kind, text)).or_insert_with(|| GreenToken::new(SyntaxKind(kind as u16), text));
        self.pending.push(leaf.clone().into());
        self.heights.push(0);
    }
}

/// The tree as text. The indentation stops growing at some depth, to keep the size linear.
pub fn indented(root: &SyntaxNode) -> String {
    const DEEPEST: usize = 100;
    let (mut text, mut depth) = (String::new(), 0);
    for event in root.preorder_with_tokens() {
        let WalkEvent::Enter(element) = event else {
            depth -= 1;
            continue;
        };
        text +=
            &format!("{:1$}{2:?}@{3:?}", "", 2 * DEEPEST.min(depth), element.kind(), element.text_range());
        if let NodeOrToken::Token(leaf) = element {
            text += &format!(" {:?}", leaf.text());
        }
        text.push('\n');
        depth += 1;
    }
    text
}
