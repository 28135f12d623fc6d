//! Tokens, and the tables that hold their names and the values of their denotations.

use cranelift_entity::SecondaryMap;

use super::kind::Kind;
use crate::ast::{Indicator, Name, Names};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Of a dyadic operator, once the ranges are known; 0 if it has none.
    pub priority: u8,
    /// A fault here has been reported, so the phrase round it gets no further message.
    pub faulty: bool,
    /// It does not stand here in its file: an include, a refinement or a repair put it here.
    pub borrowed: bool,
    /// A name, a literal, or the byte of a format's letter or sign.
    pub value: u32,
    pub span: Span,
}

impl Token {
    pub fn new(kind: Kind, span: Span) -> Token {
        Token { kind, priority: 0, faulty: false, borrowed: false, value: 0, span }
    }

    /// Stands in for a token that is missing at `span`.
    pub fn supplied(kind: Kind, span: Span) -> Token {
        Token { faulty: true, borrowed: true, ..Token::new(kind, span) }
    }

    pub fn name(&self) -> Name {
        Name::from_u32(self.value)
    }

    pub fn indicator(&self) -> Indicator {
        Indicator { name: self.name(), span: self.span }
    }
}

/// The kind of the token at `index`, which may lie outside `tokens`.
pub fn kind_at(tokens: &[Token], index: usize) -> Kind {
    tokens.get(index).map_or(Kind::EndOfText, |token| token.kind)
}

pub struct Lexicon {
    pub names: Names,
    keywords: SecondaryMap<Name, Option<Kind>>,
    literals: String,
    literal_ends: Vec<u32>,
}

const SYNONYMS: [(&str, Kind); 4] =
    [("ANDF", Kind::Andth), ("THEF", Kind::Andth), ("ORF", Kind::Orel), ("ELSF", Kind::Orel)];

/// The modes that the checker knows without a declaration.
pub const STANDARD_MODES: [&str; 14] = [
    "INT",
    "REAL",
    "BOOL",
    "CHAR",
    "BITS",
    "BYTES",
    "COMPL",
    "COMPLEX",
    "STRING",
    "HIDDENPOINTER",
    "HIDDENROWS",
    "HIDDENOUT",
    "HIDDENIN",
    "HIDDENNUMBER",
];

impl Lexicon {
    pub fn new() -> Lexicon {
        let mut names = Names::default();
        let mut keywords = SecondaryMap::new();
        let words = Kind::ALL.iter().filter(|kind| kind.is_reserved_word() || kind.is_contextual_word());
        for (word, kind) in words.map(|&kind| (kind.spelling(), kind)).chain(SYNONYMS) {
            keywords[names.intern(word)] = Some(kind);
        }
        Lexicon { names, keywords, literals: String::new(), literal_ends: vec![0] }
    }

    /// What a bold word means if it is reserved, or if the program gives it no meaning.
    pub fn keyword(&self, name: Name) -> Option<Kind> {
        self.keywords[name]
    }

    pub fn add_literal(&mut self, text: &str) -> u32 {
        self.literals.push_str(text);
        self.literal_ends.push(self.literals.len() as u32);
        self.literal_ends.len() as u32 - 1
    }

    pub fn literal(&self, token: &Token) -> &str {
        let index = token.value as usize;
        &self.literals[self.literal_ends[index - 1] as usize..self.literal_ends[index] as usize]
    }
}

/// The bold words that stand before `=` where no operand could. Some range declares each of them.
pub fn defined_words(tokens: &[Token]) -> impl Iterator<Item = Name> {
    tokens.windows(3).filter_map(|window| {
        let is_defined = window[1].kind == Kind::BoldWord && window[2].kind == Kind::Equals;
        (is_defined && !window[0].kind.ends_unit()).then(|| window[1].name())
    })
}
