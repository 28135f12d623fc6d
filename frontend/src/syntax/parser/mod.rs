//! Recursive descent from classified tokens to the steps that make a tree of them.
//!
//! Needs: brackets that pair up, bold words with their kinds, and operators with their priorities.
//! Promises: a node of a sound kind has all its parts. What is missing or wrong becomes a `FaultyUnit` or a
//! `FaultyDeclarer`, and each phrase gets at most one message.

mod clauses;
mod declarations;
mod declarers;
mod series;
mod units;

use rustc_hash::FxHashSet;

use super::fault::{Fault, Faults, Wanted};
use super::kind::Kind;
use super::limits;
use super::reader::{Reader, Stream};
use super::steps::{Mark, Recorder, Step};
use super::token::{Lexicon, Token, kind_at};
use crate::ast::Name;
use crate::source::{Sources, Span};
use series::Place;

/// `lost` gains the names that skipped text may declare, whose uses should therefore get no message.
pub fn parse(stream: &mut Stream, reader: &mut Reader, lost: &mut FxHashSet<Name>) -> Vec<Step> {
    let Reader { sources, lexicon, faults, .. } = reader;
    let (partners, tree) = (partners(&stream.tokens), Recorder::default());
    let tokens = &mut stream.tokens;
    let mut parser = Parser {
        tokens,
        partners,
        at: 0,
        tree,
        sources,
        lexicon,
        faults,
        lost,
        depth: 0,
        quiet: false,
        flaws: 0,
        gave_up: false,
    };
    let mut is_empty = true;
    loop {
        if !matches!(parser.kind(), Kind::PacketSeparator | Kind::EndOfText) {
            parser.packet();
            is_empty = false;
        }
        if !parser.eat(Kind::PacketSeparator) {
            break;
        }
    }
    if is_empty {
        parser.fault(parser.token().span, Fault::NoPacket);
    }
    while parser.at < parser.tokens.len() {
        parser.bump();
    }
    parser.tree.finish()
}

/// For each opening bracket, the index of its closing one.
fn partners(tokens: &[Token]) -> Vec<u32> {
    let (mut partners, mut open) = (vec![0; tokens.len()], Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        if token.kind.closer().is_some() {
            open.push(at);
        } else if token.kind.opener().is_some() {
            partners[open.pop().expect("brackets pair up")] = at as u32;
        }
    }
    partners
}

struct Parser<'a> {
    tokens: &'a mut [Token],
    partners: Vec<u32>,
    at: usize,
    tree: Recorder,
    sources: &'a Sources,
    lexicon: &'a Lexicon,
    faults: &'a mut Faults,
    lost: &'a mut FxHashSet<Name>,
    depth: usize,
    /// The phrase at hand has had its message.
    quiet: bool,
    /// Counts the faults met, reported or not, so that a rule can tell whether it met one.
    flaws: usize,
    /// A limit was passed, and the text seems to end here.
    gave_up: bool,
}

impl Parser<'_> {
    fn packet(&mut self) {
        let mark = self.mark();
        self.quiet = false;
        let mut is_sound = true;
        if self.eat(Kind::Egg) {
            is_sound = self.eat_or(Kind::String, Wanted::HoleIndication) && self.expect(Kind::Equals);
        }
        if is_sound {
            self.series(Place::Packet);
        }
        if !matches!(self.kind(), Kind::PacketSeparator | Kind::EndOfText) {
            self.misplaced();
            self.skip_until(|kind| kind == Kind::PacketSeparator);
            is_sound = false;
        }
        if !is_sound {
            self.faults.give_up_on_modes();
        }
        self.finish(mark, if is_sound { Kind::Packet } else { Kind::Skipped });
    }

    fn kind(&self) -> Kind {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> Kind {
        self.kind_at(self.at + count)
    }

    fn kind_at(&self, at: usize) -> Kind {
        if self.gave_up { Kind::EndOfText } else { kind_at(self.tokens, at) }
    }

    fn token(&self) -> &Token {
        &self.tokens[self.at.min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> &Token {
        &self.tokens[self.at.saturating_sub(1)]
    }

    /// The index after the bracket that closes the one at `at`.
    fn past_brackets(&self, at: usize) -> usize {
        self.partners[at] as usize + 1
    }

    fn bump(&mut self) {
        let token = &self.tokens[self.at];
        if token.faulty {
            self.quiet = true;
            // Mending these cannot have changed what the phrases between them mean.
            self.flaws += usize::from(!matches!(token.kind, Kind::Begin | Kind::End | Kind::Do | Kind::Od));
        }
        self.tree.token();
        self.at += 1;
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_here = self.kind() == kind;
        if is_here {
            self.bump();
        }
        is_here
    }

    fn eat_or(&mut self, kind: Kind, wanted: Wanted) -> bool {
        let is_here = self.eat(kind);
        if !is_here {
            self.expected(wanted);
        }
        is_here
    }

    fn expect(&mut self, kind: Kind) -> bool {
        self.eat_or(kind, Wanted::Symbol(kind))
    }

    /// Takes the bracket that closes the one at `opener`, passing over whatever is wrongly before it.
    fn close(&mut self, opener: usize, wanted: Wanted) -> bool {
        let closer = self.partners[opener] as usize;
        let is_here = self.at == closer;
        if !is_here {
            self.expected(wanted);
            self.skip_until(|kind| kind.opener().is_some());
        }
        if !self.gave_up {
            self.bump();
        }
        is_here
    }

    /// Passes over tokens, and over brackets with all that they hold.
    fn skip_until(&mut self, stops: impl Fn(Kind) -> bool) {
        let goes_on = |parser: &Self| !stops(parser.kind()) && parser.kind() != Kind::EndOfText;
        if !goes_on(self) {
            return;
        }
        let mark = self.mark();
        while goes_on(self) {
            if self.kind().closer().is_some() {
                (self.at..self.past_brackets(self.at)).for_each(|_| self.bump());
            } else {
                self.bump();
                self.lose_definitions(self.at - 1);
            }
        }
        self.finish(mark, Kind::Skipped);
    }

    /// Notes whatever the tokens from `start` to here may have been meant to declare.
    fn lose_definitions(&mut self, start: usize) {
        use Kind::*;
        for at in start.max(1)..self.at {
            let (before, token, after) =
                (self.tokens[at - 1].kind, &self.tokens[at], kind_at(self.tokens, at + 1));
            let may_be_defined = match token.kind {
                Tag => after == Colon || matches!(before, ModeWord | ClassWord | Void | Proc | Close | Comma),
                ModeWord | ClassWord | ModuleWord | Operator => after == Equals,
                _ => false,
            };
            if may_be_defined {
                self.lost.insert(token.name());
            }
        }
    }

    fn mark(&mut self) -> Mark {
        let next = *self.token();
        self.tree.mark(&next)
    }

    fn finish(&mut self, mark: Mark, kind: Kind) {
        self.finish_levels(mark, kind, 1);
    }

    fn finish_levels(&mut self, mark: Mark, kind: Kind, levels: u32) {
        if self.tree.node(mark, kind, levels) > limits::HEIGHT {
            self.give_up(Fault::ChainTooLong);
        }
    }

    fn finish_unit(&mut self, mark: Mark, kind: Kind, is_sound: bool) {
        self.finish(mark, if is_sound { kind } else { Kind::FaultyUnit });
    }

    /// A node of just the next token.
    fn single(&mut self, kind: Kind) {
        let mark = self.mark();
        self.bump();
        self.finish(mark, kind);
    }

    /// A node of no tokens.
    fn missing(&mut self, kind: Kind) {
        let mark = self.tree.mark(&Token::supplied(kind, Span::default()));
        self.finish(mark, kind);
    }

    /// Every cycle of the grammar goes through here.
    fn nested(&mut self, rule: impl FnOnce(&mut Self)) {
        self.depth += 1;
        if self.depth > limits::NESTING {
            self.give_up(Fault::NestedTooDeeply);
        }
        rule(self);
        self.depth -= 1;
    }

    fn give_up(&mut self, fault: Fault) {
        if !self.gave_up {
            self.faults.report(self.token().span, fault);
            self.gave_up = true;
        }
    }

    fn expected(&mut self, wanted: Wanted) {
        let (found, after) = (*self.token(), *self.previous());
        self.quiet |= found.faulty;
        self.fault(found.span, Fault::Expected { wanted, found: found.kind, after });
    }

    fn misplaced(&mut self) {
        self.quiet |= self.token().faulty;
        self.fault(self.token().span, Fault::Misplaced(self.kind()));
    }

    fn fault(&mut self, span: Span, fault: Fault) {
        self.flaws += 1;
        if !std::mem::replace(&mut self.quiet, true) {
            self.remark(span, fault);
        }
    }

    /// Reports what is certain however the phrase is read, and does not disturb the parse.
    fn remark(&mut self, span: Span, fault: Fault) {
        if !self.gave_up {
            self.faults.report(span, fault);
        }
    }
}
