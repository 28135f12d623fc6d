//! The lossless syntax tree, and its builder.
//!
//! Promises: the tree's text is exactly its file's. It has a leaf for each of the parser's tokens, in order;
//! a borrowed token's leaf is empty. A node neither starts nor ends with trivia, except the root.

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind, WalkEvent};
use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::steps::Step;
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

/// The tree of a file with that text, from its tokens and the parser's steps.
pub fn build(text: &str, tokens: &[Token], steps: &[Step]) -> SyntaxNode {
    let (elements, pending, leaves, small_nodes) = Default::default();
    let mut builder = Builder { text, covered: 0, elements, pending, leaves, small_nodes };
    // Where each token and node that waits for its parent is among those and the trivia.
    let (mut starts, mut read) = (Vec::new(), 0);
    for step in steps {
        starts.extend(tokens[read..step.end as usize].iter().map(|token| builder.token(token)));
        read = step.end as usize;
        if let Some(next) = tokens.get(read).filter(|next| step.follows_trivia && !next.borrowed) {
            builder.trivia(next.span.start as usize);
        }
        let start =
            starts.drain(starts.len() - step.children as usize..).next().unwrap_or(builder.pending.len());
        builder.node(start, step.kind);
        starts.push(start);
    }
    tokens[read..].iter().for_each(|token| _ = builder.token(token));
    SyntaxNode::new_root(builder.finish())
}

/// Builds bottom-up, and shares equal leaves and equal small nodes, which are most of any program.
///
/// Rowan's own builder shares too, but it hashes whole subtrees, which is quadratic on long formulas.
struct Builder<'a> {
    text: &'a str,
    /// How much of the text is in the tree.
    covered: usize,
    /// Each distinct leaf and node.
    elements: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// The places among `elements` of those that wait for their parent.
    pending: Vec<u32>,
    leaves: FxHashMap<(Kind, &'a str), u32>,
    small_nodes: FxHashMap<(Kind, [u32; SMALL]), u32>,
}

/// The most children that a shared node has.
const SMALL: usize = 5;

impl<'a> Builder<'a> {
    /// Gives its place among those that wait.
    fn token(&mut self, token: &Token) -> usize {
        if token.borrowed {
            self.leaf(token.kind, "");
        } else {
            self.trivia(token.span.start as usize);
            self.leaf(token.kind, &self.text[token.span.range()]);
            self.covered = token.span.end as usize;
        }
        self.pending.len() - 1
    }

    /// Makes a node of all that wait from `start` on.
    fn node(&mut self, start: usize, kind: Kind) {
        let (elements, children) = (&mut self.elements, &self.pending[start..]);
        let mut make = || {
            let children = children.iter().map(|&child| elements[child as usize].clone());
            elements.push(GreenNode::new(SyntaxKind(kind as u16), children).into());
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
    }

    fn finish(mut self) -> GreenNode {
        self.trivia(self.text.len());
        let children = self.pending.iter().map(|&child| self.elements[child as usize].clone());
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
            self.elements.push(GreenToken::new(SyntaxKind(kind as u16), text).into());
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
