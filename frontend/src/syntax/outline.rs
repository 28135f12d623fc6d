//! Finds the ranges of a token stream and their bold declarations, before anything is parsed.
//!
//! Needs: brackets that pair up.
//! Promises: each bold word and operator symbol is listed with the innermost range round it.

use super::kind::Kind;
use super::ranges::{Bold, Import, RangeId, Ranges};
use super::token::{Lexicon, Token, kind_at};
use crate::ast::Name;

#[derive(Default)]
pub struct Outline {
    /// The index of each such token, with its range.
    pub words: Vec<(usize, RangeId)>,
    /// The tokens that hold both a defined operator and its `=`, as in `OP +=(…)`.
    pub joined: Vec<usize>,
}

pub fn outline(tokens: &[Token], is_prelude: bool, lexicon: &mut Lexicon, ranges: &mut Ranges) -> Outline {
    let mut walk = Walk { tokens, lexicon, ranges, frames: Vec::new(), outline: Outline::default() };
    let mut start = 0;
    for packet in tokens.split_inclusive(|token| token.kind == Kind::PacketSeparator) {
        walk.packet(start, start + packet.len(), is_prelude);
        start += packet.len();
    }
    walk.outline
}

/// A construct that is open.
struct Frame {
    /// Its first token. `ACCESS`, `PREF` and the head of a loop have no closing bracket of their own.
    opener: Kind,
    /// The range of its latest enquiry, round the parts that follow.
    enquiry: RangeId,
    range: RangeId,
    declaring: Option<Declaring>,
    /// The module or class whose text comes next.
    awaits_text: Option<Name>,
    /// A `PREF` that has shown itself to start a routine text.
    is_routine: bool,
}

#[derive(Clone, Copy)]
struct Declaring {
    keyword: Kind,
    public: bool,
    awaits_indicator: bool,
}

struct Walk<'a> {
    tokens: &'a [Token],
    lexicon: &'a mut Lexicon,
    ranges: &'a mut Ranges,
    frames: Vec<Frame>,
    outline: Outline,
}

impl Walk<'_> {
    fn packet(&mut self, mut start: usize, end: usize, is_prelude: bool) {
        let mut round = Ranges::USER_PRELUDE;
        if [0, 1, 2].map(|ahead| self.kind(start + ahead)) == [Kind::Egg, Kind::String, Kind::Equals] {
            round = self.ranges.stuffing(self.lexicon.literal(&self.tokens[start + 1]));
            start += 3;
        }
        let range = if is_prelude { Ranges::PRELUDE } else { self.ranges.add(round) };
        self.frames.clear();
        self.open(Kind::Packet, range);
        let mut only_modules = self.kind(start) == Kind::Module;
        let mut at = start;
        while at < end {
            at = self.token(at);
            if self.frames.len() == 1 && self.kind(at - 1) == Kind::Semicolon {
                only_modules &= matches!(self.kind(at), Kind::Module | Kind::Semicolon) || at + 1 >= end;
            }
        }
        if only_modules {
            self.ranges.share(range, round);
        }
    }

    /// Takes the token at `at`, and gives the index of the next one to take.
    fn token(&mut self, at: usize) -> usize {
        let kind = self.kind(at);
        match kind {
            Kind::BoldWord | Kind::Operator | Kind::Equals => self.word(at),
            Kind::Mode | Kind::Op | Kind::Prio | Kind::Module | Kind::Class => {
                let public = self.kind(at.wrapping_sub(1)) == Kind::Pub;
                self.top().declaring = Some(Declaring { keyword: kind, public, awaits_indicator: true });
            }
            Kind::Semicolon | Kind::Exit => {
                self.end_unit();
                self.top().declaring = None;
            }
            Kind::Comma => {
                self.end_unit();
                let goes_on = self.kind(at + 1) != Kind::BoldWord || self.kind(at + 2) == Kind::Equals;
                let goes_on =
                    goes_on && matches!(self.kind(at + 1), Kind::BoldWord | Kind::Operator | Kind::Equals);
                let declaring = &mut self.top().declaring;
                *declaring =
                    declaring.filter(|_| goes_on).map(|same| Declaring { awaits_indicator: true, ..same });
            }
            Kind::Colon => self.top().is_routine = true,
            Kind::Access | Kind::Pref => return self.imports(at),
            Kind::Nest if self.kind(at + 1) == Kind::String => {
                let range = self.top().range;
                self.ranges.hole(self.lexicon.literal(&self.tokens[at + 1]), range);
            }
            Kind::Def => self.text(),
            Kind::Postlude | Kind::Until => self.end_unit(),
            _ if kind.starts_loop() => self.loop_word(at),
            _ if kind.closer().is_some() => self.open_inner(kind),
            _ if kind.opener().is_some() => self.close(),
            _ if kind.divides().is_some() => {
                self.end_unit();
                let enquiry = self.top().enquiry;
                let part = self.ranges.add(enquiry);
                let frame = self.top();
                (frame.range, frame.declaring) = (part, None);
                if matches!(kind, Kind::Elif | Kind::Ouse | Kind::BarColon) {
                    frame.enquiry = part;
                }
            }
            _ => {}
        }
        at + 1
    }

    fn word(&mut self, at: usize) {
        let Frame { range, declaring, .. } = *self.top();
        self.outline.words.push((at, range));
        let Some(Declaring { keyword, public, awaits_indicator: true }) = declaring else { return };
        let mut name = self.tokens[at].name();
        let mut value = at + 2;
        if self.kind(at + 1) != Kind::Equals {
            let text = self.lexicon.names.text(name);
            match text
                .strip_suffix('=')
                .filter(|symbol| !symbol.is_empty() && (!symbol.ends_with(':') || symbol.ends_with("=:")))
            {
                Some(symbol) if self.tokens[at].span.range().len() == text.len() => {
                    name = self.lexicon.names.intern(&String::from(symbol));
                    self.outline.joined.push(at);
                    value = at + 1;
                }
                // A word of an operator's plan.
                _ if keyword == Kind::Op && self.kind(at - 1) != Kind::Op => return,
                _ => {}
            }
        }
        let frame = self.top();
        frame.declaring = Some(Declaring { keyword, public, awaits_indicator: false });
        frame.awaits_text = matches!(keyword, Kind::Module | Kind::Class).then_some(name);
        let bold = match keyword {
            Kind::Mode => Bold::Mode,
            Kind::Module => Bold::Module(None),
            Kind::Class => Bold::Class(None),
            Kind::Op => Bold::Operator,
            _ => {
                let digits = self.tokens.get(value).filter(|token| token.kind == Kind::IntegralDigits);
                Bold::Priority(digits.and_then(|digits| priority(self.lexicon.literal(digits))).unwrap_or(1))
            }
        };
        self.ranges.declare(range, name, bold, public);
    }

    /// `ACCESS A, PUB B` or `PREF C`
    fn imports(&mut self, mut at: usize) -> usize {
        let keyword = self.kind(at);
        let outer = self.top().range;
        let is_in_module = self.top().declaring.is_some_and(|declaring| declaring.keyword == Kind::Module);
        let wants_module = keyword == Kind::Access || is_in_module || self.top().opener == Kind::Access;
        self.open_inner(keyword);
        let range = self.top().range;
        loop {
            let public = self.kind(at + 1) == Kind::Pub;
            at += 1 + usize::from(public);
            if self.kind(at) != Kind::BoldWord {
                return at;
            }
            self.outline.words.push((at, outer));
            let indicator = self.tokens[at].indicator();
            self.ranges
                .import(range, Import { indicator, public, is_prefix: keyword == Kind::Pref, wants_module });
            at += 1;
            if keyword == Kind::Pref || self.kind(at) != Kind::Comma {
                return at;
            }
        }
    }

    /// The `DEF` of a module or a class.
    fn text(&mut self) {
        let declarer =
            self.frames.iter().rposition(|frame| !matches!(frame.opener, Kind::Access | Kind::Pref));
        let declarer = declarer.expect("the packet's frame is open");
        let heading = self.frames[declarer + 1..].iter().map(|frame| frame.range).collect();
        self.open_inner(Kind::Def);
        let body = self.top().range;
        if let Some(name) = self.frames[declarer].awaits_text.take() {
            self.ranges.define_text(self.frames[declarer].range, name, body, heading);
        }
    }

    /// A word of a loop goes on with an open loop if it follows a unit, and otherwise starts one.
    fn loop_word(&mut self, at: usize) {
        let follows_unit = at > 0 && ends_unit(self.tokens, at - 1, self.lexicon);
        if follows_unit {
            self.end_routines();
        }
        if !follows_unit || self.top().opener != Kind::For {
            self.open_inner(Kind::For);
        }
        if matches!(self.kind(at), Kind::While | Kind::Do) {
            let outer = self.top().range;
            let (range, opener) = (self.ranges.add(outer), self.kind(at));
            let frame = self.top();
            (frame.range, frame.enquiry, frame.declaring) = (range, range, None);
            if opener == Kind::Do {
                frame.opener = Kind::Do;
            }
        }
    }

    fn close(&mut self) {
        while matches!(self.top().opener, Kind::Access | Kind::Pref | Kind::For) {
            self.frames.pop();
        }
        let closed = self.frames.pop().expect("brackets pair up").opener;
        let is_body = matches!(closed, Kind::Begin | Kind::Def);
        while let Frame { opener, is_routine, .. } = *self.top()
            && (opener == Kind::Access || opener == Kind::Pref && is_body && !is_routine)
        {
            self.frames.pop();
        }
    }

    fn end_unit(&mut self) {
        while matches!(self.top().opener, Kind::Access | Kind::Pref) {
            self.frames.pop();
        }
    }

    fn end_routines(&mut self) {
        while self.top().opener == Kind::Pref {
            self.frames.pop();
        }
    }

    fn open_inner(&mut self, opener: Kind) {
        let outer = self.top().range;
        let range = self.ranges.add(outer);
        self.open(opener, range);
    }

    fn open(&mut self, opener: Kind, range: RangeId) {
        self.frames.push(Frame {
            opener,
            enquiry: range,
            range,
            declaring: None,
            awaits_text: None,
            is_routine: false,
        });
    }

    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the packet's frame is open")
    }

    fn kind(&self, at: usize) -> Kind {
        kind_at(self.tokens, at)
    }
}

/// Whether a unit may end with the token at `at`, when a word of a loop follows.
fn ends_unit(tokens: &[Token], at: usize, lexicon: &Lexicon) -> bool {
    match tokens[at].kind {
        Kind::Operator => lexicon.names.text(tokens[at].name()) == "~",
        Kind::BoldWord => {
            matches!(kind_at(tokens, at.wrapping_sub(1)), Kind::This | Kind::New | Kind::Loc | Kind::Heap)
        }
        kind => kind.ends_unit(),
    }
}

/// The priority that the digits give, if they give one.
pub fn priority(digits: &str) -> Option<u8> {
    digits.parse().ok().filter(|priority| (1..=9).contains(priority))
}
