//! How a text's stropping regime is recognized.
//!
//! Promises: a text that uses reserved words in capitals as a Genie program does is taken as upper stropping.

use super::kind::Kind;
use crate::characters::nested_comment_length;
use crate::genie_options::GenieOption;
pub use crate::stropping::{Dialect, Stropping};

impl Stropping {
    /// The regime that a word of a pragmat asks for.
    pub(super) fn from_pragmat(word: &str) -> Option<Stropping> {
        match GenieOption::named(word) {
            Some(GenieOption::Stropping(regime)) => Some(regime),
            _ => word.to_ascii_lowercase().trim_end_matches("stropping").trim_matches('-').parse().ok(),
        }
    }

    pub(super) fn dialect(self) -> Dialect {
        if self == Stropping::Supper { Dialect::Gnu } else { Dialect::Genie }
    }
}

/// The standard modes, whose indications the Report reserves.
const MODE_STANDARDS: [&str; 12] =
    ["INT", "REAL", "BOOL", "CHAR", "BITS", "BYTES", "COMPL", "STRING", "FORMAT", "FILE", "CHANNEL", "SEMA"];

/// Whether the Report reserves the word, in whatever case it is written.
pub fn is_reserved(word: &str) -> bool {
    let keywords = Kind::ALL.iter().filter(|kind| kind.is_reserved_word()).map(|kind| kind.spelling());
    keywords.chain(MODE_STANDARDS).any(|reserved| reserved.eq_ignore_ascii_case(word))
}

/// The words that are bold in small letters under SUPPER stropping.
pub fn supper_words() -> impl Iterator<Item = &'static str> {
    use Kind::*;
    let extensions = [Access, Andth, Assert, Def, Egg, Fed, Module, Nest, Orel, Postlude, Pub];
    let keywords = Kind::ALL.iter().copied().filter(|kind| kind.is_reserved_word()).chain(extensions);
    keywords.map(Kind::spelling).chain(MODE_STANDARDS).chain(["PR", "PRAGMAT"])
}

/// The regime in which a pragmat at the start of `text` is written, if that pragmat chooses a regime.
pub fn of_leading_pragmat(text: &str) -> Option<Stropping> {
    let mut words = Words { text, at: 0, braces: false };
    let first = words.next().filter(|word| is_pragmat(word.text))?;
    Stropping::from_pragmat(words.next()?.text)?;
    first.regime()
}

/// The regime that the reserved words of `text` are written in, if they show one.
pub fn recognize(text: &str) -> Option<Stropping> {
    const ENOUGH: usize = 12;
    let (mut capitals, mut small, mut gnu_sign) = (0, Vec::new(), false);
    let mut words = Words { text, at: 0, braces: false };
    while let Some(word) = words.next() {
        let rest = text[words.at..].trim_start();
        let is_keyword =
            is_reserved(word.text) || ["def", "fed"].iter().any(|w| w.eq_ignore_ascii_case(word.text));
        let is_comment = ["CO", "COMMENT"].iter().any(|w| w.eq_ignore_ascii_case(word.text));
        let is_bold = is_keyword || is_comment || is_pragmat(word.text);
        match word.regime() {
            Some(regime @ (Stropping::Quote | Stropping::Point)) if is_bold && capitals == 0 => {
                return Some(regime);
            }
            Some(Stropping::Upper) if is_keyword => capitals += 1,
            Some(Stropping::Upper) if is_comment && small.is_empty() => return Some(Stropping::Upper),
            Some(Stropping::Upper) if is_bold => {
                let inside = &text[words.at..];
                words.at += inside.find(word.text).map_or(inside.len(), |end| end + word.text.len());
            }
            Some(Stropping::Supper) if is_keyword => {
                gnu_sign |= starts_definition(rest);
                small.push(word.text);
            }
            _ => gnu_sign |= matches!(word.text, "puts" | "fputs") && rest.starts_with('('),
        }
        if capitals >= ENOUGH || small.len() >= 100 * ENOUGH {
            break;
        }
    }
    let pairs = [("begin", "end"), ("if", "fi"), ("do", "od"), ("case", "esac"), ("def", "fed")];
    let paired = pairs.iter().any(|(opener, closer)| small.contains(opener) && small.contains(closer));
    if capitals == 0 && (gnu_sign || words.braces && !small.is_empty())
        || paired && small.len() > 8 * capitals
    {
        Some(Stropping::Supper)
    } else {
        (capitals > 0).then_some(Stropping::Upper)
    }
}

fn is_pragmat(word: &str) -> bool {
    word.eq_ignore_ascii_case("PR") || word.eq_ignore_ascii_case("PRAGMAT")
}

/// Whether `rest` is a word and then `=`, `:=` or `;`, as after the declarer of a declaration.
fn starts_definition(rest: &str) -> bool {
    let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    after.len() < rest.len() && ["=", ":=", ";"].iter().any(|sign| after.trim_start().starts_with(sign))
}

struct Word<'a> {
    text: &'a str,
    before: Option<u8>,
}

impl Word<'_> {
    /// The regime in which this would be a reserved word.
    fn regime(&self) -> Option<Stropping> {
        match self.before {
            Some(b'\'') => Some(Stropping::Quote),
            Some(b'.') => Some(Stropping::Point),
            _ if !self.text.bytes().any(|byte| byte.is_ascii_lowercase()) => Some(Stropping::Upper),
            _ if !self.text.bytes().any(|byte| byte.is_ascii_uppercase()) => Some(Stropping::Supper),
            _ => None,
        }
    }
}

/// The words outside strings and brief comments, which look the same in every regime.
struct Words<'a> {
    text: &'a str,
    at: usize,
    braces: bool,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Option<Word<'a>> {
        loop {
            let rest = &self.text[self.at..];
            let first = rest.chars().next()?;
            let past = |stops: &[char]| {
                let mut inside = rest.char_indices().skip(1);
                inside.find(|(_, c)| stops.contains(c)).map_or(rest.len(), |(at, stop)| at + stop.len_utf8())
            };
            self.at += match first {
                '#' if self.at == 0 && rest.starts_with("#!") => past(&['\n', '\r']),
                '"' => past(&['"', '\n', '\r']),
                '#' | '¢' => past(&[first]),
                '{' => {
                    self.braces = true;
                    // A comment that never ends may have a brace in a string, as ga68 allows.
                    let length = |has_strings| nested_comment_length(rest, has_strings);
                    length(false).or_else(|| length(true)).unwrap_or(rest.len())
                }
                _ if first.is_ascii_alphabetic() => {
                    let end =
                        rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
                    let before = match self.text.as_bytes()[..self.at] {
                        // `..` is a colon.
                        [.., b'.', b'.'] => None,
                        // ga68's selection, as in `x'Mode (y)`.
                        [.., tag, b'\''] if tag.is_ascii_lowercase() && !rest[end..].starts_with('\'') => {
                            None
                        }
                        ref before => before.last().copied(),
                    };
                    self.at += end;
                    return Some(Word { text: &rest[..end], before });
                }
                _ => first.len_utf8(),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Stropping::*, *};

    #[test]
    fn regimes_are_recognized_from_reserved_words() {
        let cases = [
            ("CO begin and end if you do, od or fi CO BEGIN SKIP END", Some(Upper)),
            ("COMMENT #1 COMMENT p; COMMENT #2: begin it, end it COMMENT p", Some(Upper)),
            ("PR echo #1 PR begin skip end", Some(Supper)),
            ("# begin end # print ((int width, max real))", None),
            ("begin INT i := 1; print (i) end", Some(Upper)),
            ("'COMMENT' IF ONLY 'COMMENT' PRINT (1)", Some(Quote)),
            ("LIST: 'begin' skip 'end'", Some(Quote)),
            ("(.INT I := 1; PRINT (I))", Some(Point)),
            ("{ BEGIN { IF } END } begin skip end", Some(Supper)),
            ("(int i := 1; print (i))", Some(Supper)),
            ("(puts (\"hello'n\"))", Some(Supper)),
        ];
        for (text, regime) in cases {
            assert_eq!(recognize(text), regime, "{text}");
        }
    }
}
