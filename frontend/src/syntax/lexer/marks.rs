//! The symbols that are not words, in ASCII and in the Report's own signs.

use std::borrow::Cow;

use logos::Logos;

use crate::syntax::kind::Kind;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(subpattern monad = r"[-+%&?!~^−÷¬]")]
#[logos(subpattern nomad = r"[<>/=*×]")]
pub enum Mark {
    #[token("(", |_| Kind::Open)]
    #[token(")", |_| Kind::Close)]
    #[regex(r"\[|\(/", |_| Kind::Sub)]
    #[regex(r"\]|/\)", |_| Kind::Bus)]
    #[token("|", |_| Kind::Bar)]
    #[token("|:", |_| Kind::BarColon)]
    #[token(",", |_| Kind::Comma)]
    #[token(";", |_| Kind::Semicolon)]
    #[regex(r":|\.\.", |_| Kind::Colon)]
    #[token(".", |_| Kind::Point)]
    #[regex(":=|≔", |_| Kind::Becomes)]
    #[token(":=:", |_| Kind::Is)]
    #[regex(":/=:|:≠:", |_| Kind::Isnt)]
    #[token("@", |_| Kind::At)]
    #[regex("[∘○°]", |_| Kind::Nil)]
    Fixed(Kind),
    /// By section 9.4.2 of the Report, only a nomad can be an operator symbol's second character.
    #[regex("((?&monad)|(?&nomad)|[≤≥≠∧∨↑↓⌈⌊⎧⎩⊥⎕□])(?&nomad)?(:=|=:)?")]
    Operator,
    /// Only its start, since blanks may stand inside it.
    #[regex(r"\.?[0-9]")]
    Number,
    #[token("\"")]
    Quote,
    #[regex("[“”„‘’]")]
    CurlyQuote,
    #[token("'")]
    Apostrophe,
    #[token("$")]
    Formatter,
    #[regex("[#¢]")]
    BriefComment,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
}

/// Whether the first character of `rest` belongs to the Report's `symbol`, in Genie's dialect.
pub fn genie_goes_on(symbol: &str, rest: &str) -> bool {
    rest.starts_with(['=', ':']) && is_genies_symbol(&[symbol, &rest[..1]].concat())
}

/// Genie also has `=:`, and symbols such as `<<=` and `=/=`, in which `=` follows two signs.
pub fn is_genies_symbol(symbol: &str) -> bool {
    match symbol.as_bytes() {
        [first, second, b'='] => first.is_ascii() && b"<>/=*".contains(second),
        symbol => symbol == b"=:",
    }
}

/// The spelling under which the prelude declares an operator symbol. `⌊` keeps its own, since it is both
/// `LWB` and `ENTIER`.
pub fn in_ascii(symbol: &str) -> Cow<'_, str> {
    if symbol.is_ascii() {
        return symbol.into();
    }
    let mut ascii = String::new();
    for (at, sign) in symbol.char_indices() {
        ascii += match sign {
            '×' => "*",
            '÷' => "%",
            '−' => "-",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "/=",
            '⊥' => "+*",
            '∧' => "AND",
            '∨' => "OR",
            '¬' if symbol == "¬" => "NOT",
            '¬' => "~",
            '↑' => "UP",
            '↓' => "DOWN",
            '⌈' | '⎧' => "UPB",
            '⎩' => "LWB",
            '⎕' | '□' => "ELEM",
            _ => &symbol[at..at + sign.len_utf8()],
        };
    }
    ascii.into()
}
