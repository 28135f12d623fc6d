//! Cuts one file's text into tokens.
//!
//! Promises: tokens are in order and do not overlap; comments, pragmats and blanks lie in the gaps. Each
//! `$` that opens a format text has its closing token. Only reserved words have their keyword's kind.

mod denotations;
mod formats;
mod marks;
mod pragments;
mod words;

use logos::Logos;
use rustc_hash::FxHashSet;

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::stropping::{self, Dialect, Stropping};
use super::token::{Lexicon, Token};
use crate::Options;
use crate::characters::is_blank;
use crate::like::Habits;
use crate::source::{FileId, Span};
use formats::Nest;
use marks::Mark;
pub use marks::is_genies_symbol;
pub use pragments::Settings;
pub use words::Vocabulary;

pub struct Lexed {
    pub tokens: Vec<Token>,
    /// The regime at the end of the text.
    pub stropping: Stropping,
    pub dialect: Dialect,
}

/// What the files of one compilation share while they are read.
pub struct Context<'a> {
    pub options: &'a Options,
    pub lexicon: &'a mut Lexicon,
    pub settings: &'a mut Settings,
    pub faults: &'a mut Faults,
    /// With it, a bold word may end before a digit, as in `TO10`.
    pub vocabulary: Option<&'a Vocabulary>,
}

/// `usual` is the regime of a text that shows no sign of one.
pub fn lex(file: FileId, text: &str, usual: Stropping, context: Context) -> Lexed {
    let stropping = stropping::of_leading_pragmat(text)
        .or(context.options.stropping)
        .or_else(|| stropping::recognize(text))
        .unwrap_or(usual);
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        stropping,
        habits: context.options.habits(),
        any_brackets: context.options.presets.brackets,
        context,
        tokens: Vec::with_capacity(text.len() / 4),
        nests: Vec::new(),
        buffer: String::new(),
        runaway_comment: None,
        unworthy: FxHashSet::default(),
        placed_modules: FxHashSet::default(),
        supper_words: stropping::supper_words().map(str::to_ascii_lowercase).collect(),
    };
    if text.starts_with("#!") {
        lexer.at = text.find(['\n', '\r']).unwrap_or(text.len());
    }
    loop {
        lexer.at = lexer.past_blanks(lexer.at);
        if lexer.at == text.len() {
            break;
        }
        if !lexer.format_item() {
            lexer.token();
        }
    }
    lexer.close_formats();
    Lexed { stropping: lexer.stropping, dialect: lexer.dialect(), tokens: lexer.tokens }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    stropping: Stropping,
    habits: Habits,
    context: Context<'a>,
    tokens: Vec<Token>,
    nests: Vec<Nest>,
    /// The normal form of the word or denotation at hand.
    buffer: String,
    /// `PR brackets PR` makes square and curly brackets round.
    any_brackets: bool,
    /// The unworthy characters that have been reported.
    unworthy: FxHashSet<char>,
    /// The modules for which a pragmat has named a file.
    placed_modules: FxHashSet<String>,
    supper_words: FxHashSet<String>,
    /// The first brief comment that seems to have been closed by the opening of the next.
    runaway_comment: Option<Span>,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) {
        let start = self.at;
        if self.word() {
            return;
        }
        let mut marks = Mark::lexer(self.rest());
        let Some(Ok(mark)) = marks.next() else { return self.unworthy_character() };
        self.at += marks.span().end;
        match mark {
            Mark::Fixed(Kind::Sub) | Mark::OpenBrace if self.any_brackets => self.push(Kind::Open, start, 0),
            Mark::Fixed(Kind::Bus) | Mark::CloseBrace if self.any_brackets => {
                self.push(Kind::Close, start, 0)
            }
            Mark::Fixed(kind) => self.push(kind, start, 0),
            Mark::Operator if marks.slice() == "!" && self.ignores_case() => {
                let again = self.byte(self.at) == b':';
                self.at += usize::from(again);
                self.push(if again { Kind::BarColon } else { Kind::Bar }, start, 0);
            }
            Mark::Operator => {
                if self.dialect() == Dialect::Genie && marks::genie_goes_on(marks.slice(), self.rest()) {
                    self.at += 1;
                }
                let symbol = marks::in_ascii(&self.text[start..self.at]);
                let name = self.context.lexicon.names.intern(&symbol);
                self.push(if symbol == "=" { Kind::Equals } else { Kind::Operator }, start, name.as_u32());
            }
            Mark::Number => self.number(start),
            Mark::Quote => self.string(start),
            Mark::CurlyQuote => self.curly_string(start),
            Mark::Formatter => self.open_format(start),
            Mark::BriefComment => self.brief_comment(start),
            Mark::OpenBrace => self.nested_comment(start),
            Mark::Apostrophe if self.is_alone_on_line(start) => {
                self.close_formats();
                self.push(Kind::PacketSeparator, start, 0);
            }
            Mark::Apostrophe if self.dialect() == Dialect::Gnu && self.follows_tag() => {
                self.push(Kind::Of, start, 0)
            }
            Mark::Apostrophe | Mark::CloseBrace => {
                self.at = start;
                self.unworthy_character();
            }
        }
    }

    fn follows_tag(&self) -> bool {
        self.tokens.last().is_some_and(|token| token.kind == Kind::Tag)
    }

    fn is_alone_on_line(&self, start: usize) -> bool {
        let is_space = |c: char| c != '\n' && c != '\r' && is_blank(c);
        let ends_line = |c: Option<char>| matches!(c, None | Some('\n' | '\r'));
        ends_line(self.text[..start].trim_end_matches(is_space).chars().next_back())
            && ends_line(self.rest().trim_start_matches(is_space).chars().next())
    }

    fn unworthy_character(&mut self) {
        let start = self.at;
        let character = self.rest().chars().next().expect("the text has not ended");
        self.at += character.len_utf8();
        self.report_unworthy(character, start);
        self.push(Kind::Invalid, start, 0);
        self.mark_faulty();
    }

    fn report_unworthy(&mut self, character: char, start: usize) {
        if self.unworthy.insert(character) {
            let span = Span { end: (start + character.len_utf8()) as u32, ..self.span_from(start) };
            self.context.faults.report(span, Fault::UnworthyCharacter(character));
        }
    }

    fn push(&mut self, kind: Kind, start: usize, value: u32) {
        self.tokens.push(Token { value, ..Token::new(kind, self.span_from(start)) });
        if !self.nests.is_empty() {
            self.follow_clause_in_format(kind);
        }
    }

    fn push_literal(&mut self, kind: Kind, start: usize) {
        let literal = self.context.lexicon.add_literal(&self.buffer);
        self.push(kind, start, literal);
    }

    fn mark_faulty(&mut self) {
        self.tokens.last_mut().expect("a token was just pushed").faulty = true;
    }

    fn report(&mut self, start: usize, fault: Fault) {
        self.context.faults.report(self.span_from(start), fault);
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Zero past the end.
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn past(&self, mut at: usize, wanted: impl Fn(u8) -> bool) -> usize {
        while wanted(self.byte(at)) {
            at += 1;
        }
        at
    }

    /// Passes typographical display features, among them Genie's `\` at the end of a line.
    fn past_blanks(&self, mut at: usize) -> usize {
        loop {
            at += match self.byte(at) {
                b' ' | b'\t'..=b'\r' | END_OF_FILE_MARK => 1,
                b'\\' if matches!(self.byte(at + 1), b'\n' | b'\r') => 1,
                0x80.. => match self.text[at..].chars().next() {
                    Some(character) if is_blank(character) => character.len_utf8(),
                    _ => return at,
                },
                _ => return at,
            };
        }
    }

    fn dialect(&self) -> Dialect {
        let usual = if self.habits.is_gnu_dialect { Dialect::Gnu } else { self.stropping.dialect() };
        self.context.options.dialect.unwrap_or(usual)
    }

    /// Whether letters of either case make tags.
    fn ignores_case(&self) -> bool {
        matches!(self.stropping, Stropping::Quote | Stropping::Point)
    }
}

/// The ^Z with which CP/M and DOS editors end a file.
const END_OF_FILE_MARK: u8 = 0x1a;
