//! Checks that brackets pair up, and mends them where they do not, so that parsing can go on.
//!
//! Promises: in each packet of the result, brackets nest properly and no deeper than the limit.
//! Each supplied bracket, and the phrase round each dropped one, is faulty.

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::limits;
use super::token::{Token, kind_at};
use crate::source::{Sources, Span};

pub fn mend(tokens: Vec<Token>, sources: &Sources, faults: &mut Faults) -> Vec<Token> {
    let packets = || tokens.split_inclusive(|token| token.kind == Kind::PacketSeparator);
    if packets().all(|packet| matches!(survey(packet), Survey::Paired)) {
        return tokens;
    }
    let mut mended = Vec::with_capacity(tokens.len());
    for packet in packets() {
        match survey(packet) {
            Survey::Paired => mended.extend_from_slice(packet),
            Survey::TooDeep(span) => {
                faults.report(span, Fault::NestedTooDeeply);
                mended.extend([Token::supplied(Kind::Invalid, span)].iter().chain(packet.last()));
            }
            Survey::Unpaired => {
                // Layout usually shows which bracket is at fault, but it may mislead.
                let [by_layout, by_nesting] =
                    [true, false].map(|layout| Repair::run(packet, sources, layout));
                let best =
                    if by_layout.faults.len() <= by_nesting.faults.len() { by_layout } else { by_nesting };
                best.faults.into_iter().for_each(|(span, fault)| faults.report(span, fault));
                mended.extend(best.tokens);
            }
        }
    }
    mended
}

enum Survey {
    Paired,
    Unpaired,
    TooDeep(Span),
}

fn survey(packet: &[Token]) -> Survey {
    let (mut open, mut paired) = (Vec::new(), true);
    for token in packet {
        if token.kind.closer().is_some() {
            open.push(token.kind);
            if open.len() > limits::NESTING {
                return Survey::TooDeep(token.span);
            }
        } else if let Some(opener) = token.kind.opener() {
            paired &= open.pop() == Some(opener);
        }
    }
    if paired && open.is_empty() { Survey::Paired } else { Survey::Unpaired }
}

struct Frame {
    opener: Token,
    /// The opener's index among the mended tokens.
    at: usize,
    /// Where its latest phrase starts among the mended tokens.
    phrase: usize,
    /// It holds subscripts, bounds or arguments, and so no semicolon.
    is_list: bool,
}

struct Repair<'a> {
    sources: &'a Sources,
    /// For each kind of opening bracket, how many more there are than closing ones.
    surplus: [isize; 256],
    frames: Vec<Frame>,
    outer_phrase: usize,
    tokens: Vec<Token>,
    faults: Vec<(Span, Fault)>,
}

impl<'a> Repair<'a> {
    fn run(packet: &[Token], sources: &'a Sources, by_layout: bool) -> Repair<'a> {
        let (frames, tokens, faults) = Default::default();
        let mut repair = Repair { sources, surplus: [0; 256], frames, outer_phrase: 0, tokens, faults };
        for token in packet {
            if let Some(opener) = token.kind.opener() {
                repair.surplus[opener as usize] -= 1;
            } else if token.kind.closer().is_some() {
                repair.surplus[token.kind as usize] += 1;
            }
        }
        for (index, token) in packet.iter().enumerate() {
            if repair.faults.len() > limits::FAULTS {
                repair.tokens = vec![Token::supplied(Kind::Invalid, token.span), packet[packet.len() - 1]];
                break;
            }
            while by_layout && repair.layout_ends_frame(token, packet.get(index + 1)) {
                repair.close_frame(token);
            }
            let is_early = by_layout
                && packet[0].kind != Kind::Sub
                && repair.frames.len() == 1
                && index + 2 < packet.len();
            repair.take(*token, is_early && repair.frames[0].opener.span == packet[0].span);
        }
        repair
    }

    /// `is_early` says that closing the innermost frame here would end the program before its text.
    fn take(&mut self, token: Token, is_early: bool) {
        if matches!(token.kind, Kind::PacketSeparator | Kind::EndOfText) {
            while !self.frames.is_empty() {
                self.close_frame(&token);
            }
        } else if let Some(opener) = token.kind.opener() {
            return self.take_closer(token, opener, is_early);
        } else if let Some(opener) = token.kind.divides() {
            self.prepare_divider(&token, opener);
        } else if token.kind.closer().is_some() {
            let follows_primary = kind_at(&self.tokens, self.tokens.len().wrapping_sub(1)).ends_unit();
            let is_list = token.kind == Kind::Sub || token.kind == Kind::Open && follows_primary;
            self.frames.push(Frame { opener: token, at: self.tokens.len(), phrase: 0, is_list });
        }
        self.tokens.push(token);
        if token.kind == Kind::Semicolon || token.kind.closer().or(token.kind.divides()).is_some() {
            *self.frames.last_mut().map_or(&mut self.outer_phrase, |frame| &mut frame.phrase) =
                self.tokens.len();
        }
    }

    fn take_closer(&mut self, closer: Token, opener: Kind, is_early: bool) {
        while let Some(top) = self.frames.last().map(|frame| frame.opener) {
            let is_spare = self.surplus[opener as usize] < 0;
            if top.kind == opener && is_early && is_spare {
                break;
            } else if top.kind == opener {
                self.frames.pop();
                return self.tokens.push(closer);
            } else if is_spare && self.lacks_closer(top.kind) {
                self.faults.push((closer.span, Fault::WrongCloser { opener: top.kind, opened: top.span }));
                self.surplus[opener as usize] += 1;
                self.surplus[top.kind as usize] -= 1;
                self.frames.pop();
                return self.tokens.push(Token { kind: closer_of(top.kind), faulty: true, ..closer });
            } else if is_spare || !self.is_open(opener) {
                break;
            }
            self.close_frame(&closer);
        }
        self.surplus[opener as usize] += 1;
        self.faults.push((closer.span, Fault::Unopened { found: closer.kind, opener }));
        let phrase = self.frames.last().map_or(self.outer_phrase, |frame| frame.phrase);
        if let Some(first) = self.tokens.get_mut(phrase).filter(|_| matches!(opener, Kind::Open | Kind::Sub))
        {
            first.faulty = true;
        }
        match self.tokens.last_mut() {
            Some(last) => last.faulty = true,
            None => self.tokens.push(Token::supplied(Kind::Invalid, closer.span)),
        }
    }

    fn prepare_divider(&mut self, divider: &Token, opener: Kind) {
        while let Some(top) = self.frames.last().map(|frame| frame.opener.kind) {
            if top == opener {
                return;
            } else if !self.lacks_closer(top) || !self.is_open(opener) {
                break;
            }
            self.close_frame(divider);
        }
        if self.surplus[opener as usize] < 0 && self.frames.len() < limits::NESTING {
            self.surplus[opener as usize] += 1;
            self.faults.push((divider.span, Fault::Unopened { found: divider.kind, opener }));
            let phrase = self.frames.last().map_or(self.outer_phrase, |frame| frame.phrase);
            let supplied = Token::supplied(opener, self.tokens.get(phrase).unwrap_or(divider).span);
            self.tokens.insert(phrase, supplied);
            self.frames.push(Frame { opener: supplied, at: phrase, phrase, is_list: false });
        }
    }

    /// Whether the innermost bracket is of a kind that lacks a closer, and seems to end before `token`.
    fn layout_ends_frame(&self, token: &Token, next: Option<&Token>) -> bool {
        let Some(frame) = self.frames.last().filter(|frame| self.lacks_closer(frame.opener.kind)) else {
            return false;
        };
        let is_semicolon = token.kind == Kind::Semicolon;
        if !is_semicolon && !token.kind.ends_part() || frame.opener.span == self.tokens[0].span {
            return false;
        }
        let (opened, _) = self.indentation(frame.opener.span);
        let starts_line = |token: &Token| match self.indentation(token.span) {
            (indentation, true) if token.span.file == frame.opener.span.file => Some(indentation),
            _ => None,
        };
        if is_semicolon {
            frame.is_list || next.and_then(starts_line).is_some_and(|indentation| indentation <= opened)
        } else {
            starts_line(token).is_some_and(|indentation| indentation < opened)
        }
    }

    /// The indentation of the line that holds `span`, and whether `span` is the first thing on it.
    fn indentation(&self, span: Span) -> (usize, bool) {
        let line = self.sources.line_span(span.file, self.sources.line(span.file, span.start));
        let text = self.sources.excerpt(line);
        let blanks = text.bytes().take(256).take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let width =
            text.bytes().take(blanks).fold(0, |at, byte| if byte == b'\t' { at / 8 * 8 + 8 } else { at + 1 });
        (width, line.start as usize + blanks == span.start as usize)
    }

    fn lacks_closer(&self, opener: Kind) -> bool {
        self.surplus[opener as usize] > 0
    }

    fn is_open(&self, opener: Kind) -> bool {
        self.frames.iter().rev().any(|frame| frame.opener.kind == opener)
    }

    fn close_frame(&mut self, before: &Token) {
        let Frame { opener, at, .. } = self.frames.pop().expect("a bracket is open");
        self.tokens[at].faulty = true;
        self.surplus[opener.kind as usize] -= 1;
        let last = self.tokens.last().map_or(before.span, |last| last.span);
        let place = Span { start: last.end, ..last };
        let is_else_if = |pair: &&[Token]| {
            opener.kind == Kind::If && (pair[0].kind, pair[1].kind) == (Kind::Else, Kind::If)
        };
        let else_if = self.tokens[at..].windows(2).find(is_else_if).map(|pair| pair[0].span.to(pair[1].span));
        self.faults.push((opener.span, Fault::Unclosed { opener: opener.kind, expected_at: place, else_if }));
        self.tokens.push(Token::supplied(closer_of(opener.kind), place));
    }
}

fn closer_of(opener: Kind) -> Kind {
    opener.closer().expect("a frame starts with an opening bracket")
}
