//! The lossless syntax tree, and its builder.
//!
//! Promises: the tree's text is exactly its file's. It has a leaf for each of the parser's tokens, in order;
//! a borrowed token's leaf is empty. A node neither starts nor ends with trivia, except the root.

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind, WalkEvent};
use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::token::Token;
use crate::characters::is_blank;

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

/// Builds bottom-up, and shares equal leaves and equal small nodes, which are most of any program.
///
/// Rowan's own builder shares too, but it hashes whole subtrees, which is quadratic on long formulas.
pub struct Builder<'a> {
    text: &'a str,
    /// How much of the text is in the tree.
    covered: usize,
    /// Each distinct leaf and node, with its height.
    elements: Vec<(NodeOrToken<GreenNode, GreenToken>, u32)>,
    /// The places among `elements` of those that wait for their parent.
    pending: Vec<u32>,
    leaves: FxHashMap<(Kind, &'a str), u32>,
    small_nodes: FxHashMap<(Kind, [u32; SMALL]), u32>,
}

/// The most children that a shared node has.
const SMALL: usize = 5;

impl<'a> Builder<'a> {
    pub fn new(text: &'a str) -> Builder<'a> {
        let (elements, pending, leaves, small_nodes) = Default::default();
        Builder { text, covered: 0, elements, pending, leaves, small_nodes }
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
        let (elements, children) = (&mut self.elements, &self.pending[start..]);
        let mut make = || {
            let children = children.iter().map(|&child| &elements[child as usize]);
            let height = children.clone().map(|child| child.1).max().unwrap_or(0) + levels;
            let node = GreenNode::new(SyntaxKind(kind as u16), children.map(|child| child.0.clone()));
            elements.push((node.into(), height));
            elements.len() as u32 - 1
        };
        let node = if children.len() <= SMALL {
            let key = std::array::from_fn(|index| children.get(index).copied().unwrap_or(u32::MAX));
            *self.small_nodes.entry((kind, key)).or_insert_with(make)
        } else {
            make()
        };
        self.pending.truncate(start);
        self.pending.push(node);
        self.elements[node as usize].1
    }

    pub fn finish(mut self) -> GreenNode {
        self.trivia(self.text.len());
        let children = self.pending.iter().map(|&child| self.elements[child as usize].0.clone());
        GreenNode::new(SyntaxKind(Kind::File as u16), children)
    }

    fn trivia(&mut self, end: usize) {
        if end > self.covered {
            let text = &self.text[self.covered..end];
            self.leaf(if text.chars().all(is_blank) { Kind::Blank } else { Kind::Aside }, text);
            self.covered = end;
        }
    }

    fn leaf(&mut self, kind: Kind, text: &'a str) {
        let leaf = *self.leaves.entry((kind, text)).or_insert_with(|| {
            self.elements.push((GreenToken::new(SyntaxKind(kind as u16), text).into(), 0));
            self.elements.len() as u32 - 1
        });
        self.pending.push(leaf);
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
