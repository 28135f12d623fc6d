//! Tags and bold words, under each stropping regime.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Dialect, Fault, Kind, Lexer, Stropping};
use crate::ast::Name;
use crate::source::Span;
use crate::syntax::stropping;

/// The bold words that have a meaning. The Report lets a bold word hold digits and Genie and ga68 do not, so
/// `MOD2` is one word unless it has no meaning and `MOD` has.
#[derive(Clone, Default)]
pub struct Vocabulary(pub FxHashSet<Name>);

/// A bold word: its letters, and its end with any closing strop.
pub(super) struct Bold {
    pub letters: Range<usize>,
    pub end: usize,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Lexer<'_> {
    /// Takes a tag or a bold word, if one starts here.
    pub(super) fn word(&mut self) -> bool {
        let start = self.at;
        if let Some(bold) = self.bold_at(start) {
            self.bold_word(start, bold);
        } else if self.byte(start).is_ascii_alphabetic() || self.foreign_letter(start).is_some() {
            self.tag(start);
        }
        self.at > start
    }

    pub(super) fn bold_at(&self, start: usize) -> Option<Bold> {
        let first = self.byte(start);
        let plain = |end| Some(Bold { letters: start..end, end });
        match self.stropping {
            Stropping::Upper if first.is_ascii_uppercase() => {
                let letters = self.past(start, |byte| byte.is_ascii_uppercase() || byte == b'_');
                let end = self.past(letters, |byte| is_word_byte(byte) && !byte.is_ascii_lowercase());
                plain(if end > letters && self.ends_before_digits(start, letters, end) {
                    letters
                } else {
                    end
                })
            }
            Stropping::Supper if first.is_ascii_alphabetic() => {
                let end = self.past(start, is_word_byte);
                let word = &self.text[start..end];
                let is_go_to = word == "go" && self.past_to(end).is_some();
                plain(end)
                    .filter(|_| first.is_ascii_uppercase() || self.supper_words.contains(word) || is_go_to)
            }
            Stropping::Quote | Stropping::Point if self.byte(start + 1).is_ascii_alphabetic() => {
                let strop = if self.stropping == Stropping::Quote { b'\'' } else { b'.' };
                let end = (first == strop).then(|| self.past(start + 1, is_word_byte))?;
                let closed = strop == b'\'' && self.byte(end) == strop;
                Some(Bold { letters: start + 1..end, end: end + usize::from(closed) })
            }
            _ => None,
        }
    }

    fn ends_before_digits(&self, start: usize, letters: usize, end: usize) -> bool {
        let (lexicon, head) = (&self.context.lexicon, &self.text[start..letters]);
        let is_comment = matches!(head, "CO" | "COMMENT");
        self.context.vocabulary.is_some_and(|Vocabulary(known)| {
            let is_known = |word: &str| {
                let word = if self.dialect() == Dialect::Gnu { word.replace('_', "") } else { word.into() };
                lexicon
                    .names
                    .find(&word)
                    .is_some_and(|name| known.contains(&name) || lexicon.keyword(name).is_some())
            };
            (is_comment || is_known(head)) && !is_known(&self.text[start..end])
        })
    }

    /// The end of the `TO` of `GO TO`.
    fn past_to(&self, at: usize) -> Option<usize> {
        let at = self.past_blanks(at);
        let is_to = |letters: Range<usize>| self.text[letters].eq_ignore_ascii_case("TO");
        match self.stropping {
            Stropping::Quote if self.text[at..].get(..3).is_some_and(|to| to.eq_ignore_ascii_case("TO'")) => {
                Some(at + 3)
            }
            Stropping::Supper => is_to(at..self.past(at, is_word_byte)).then_some(at + 2),
            _ => self.bold_at(at).filter(|bold| is_to(bold.letters.clone())).map(|bold| bold.end),
        }
    }

    fn bold_word(&mut self, start: usize, Bold { letters, end }: Bold) {
        self.at = end;
        let spelling = &self.text[letters];
        self.buffer.clear();
        self.append_to_word(spelling);
        self.buffer.make_ascii_uppercase();
        // SUPPER reserves words in small letters only, so `Heap` and `Comment` may name modes.
        let is_reserved = self.stropping != Stropping::Supper || spelling.starts_with(char::is_lowercase);
        match self.buffer.as_str() {
            _ if !is_reserved && !matches!(spelling, "PR" | "PRAGMAT") => {}
            "CO" | "COMMENT" => return self.bold_comment(start, spelling),
            "PR" | "PRAGMAT" => return self.pragmat(start, spelling),
            "NOTE" if self.dialect() == Dialect::Gnu => return self.note(start),
            "GO" => {
                if let Some(end) = self.past_to(end) {
                    self.at = end;
                    return self.push(Kind::Goto, start, 0);
                }
            }
            _ => {}
        }
        if !is_reserved
            && self.habits.capitals_make_other_words
            && self.supper_words.contains(&self.buffer.to_ascii_lowercase())
        {
            // The normal form of every other bold word is all in capitals.
            self.buffer[1..].make_ascii_lowercase();
        }
        // `IF_` must not become `IF`.
        if self.buffer.ends_with('_') && !stropping::is_reserved(self.buffer.trim_end_matches('_')) {
            self.drop_final_underscores();
        }
        let lexicon = &mut *self.context.lexicon;
        let name = lexicon.names.intern_spelt(&self.buffer, spelling);
        let kind = lexicon.keyword(name).filter(|kind| is_reserved && kind.is_reserved_word());
        self.push(kind.unwrap_or(Kind::BoldWord), start, name.as_u32());
    }

    /// Blanks may stand inside a tag, except under SUPPER stropping.
    fn tag(&mut self, start: usize) {
        let any_case = self.stropping != Stropping::Upper;
        let is_tag_byte = |byte: u8| is_word_byte(byte) && (any_case || !byte.is_ascii_uppercase());
        let mut one_line = true;
        let mut next = start;
        self.buffer.clear();
        loop {
            if let Some(letter) = self.foreign_letter(next) {
                self.at = next + letter.len_utf8();
                self.report_unworthy(letter, next);
            } else {
                self.at = self.past(next, is_tag_byte);
            }
            self.append_to_word(&self.text[next..self.at]);
            next = if self.stropping == Stropping::Supper { self.at } else { self.past_blanks(self.at) };
            if !is_tag_byte(self.byte(next)) && self.foreign_letter(next).is_none() {
                break;
            }
            one_line &= next - self.at <= 1 && matches!(self.byte(self.at), b' ' | b'!'..);
        }
        self.buffer.make_ascii_lowercase();
        self.drop_final_underscores();
        let written = &self.text[start..self.at];
        if let Some(first) = written.find("__").filter(|_| self.habits.is_strict) {
            let span = self.span_from(start + first);
            self.context.faults.report(Span { end: span.start + 2, ..span }, Fault::TwoUnderscores);
        }
        let names = &mut self.context.lexicon.names;
        let name = if one_line {
            names.intern_spelt(&self.buffer, written)
        } else {
            names.intern_spelt(&self.buffer, &written.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        self.push(Kind::Tag, start, name.as_u32());
    }

    fn drop_final_underscores(&mut self) {
        if self.habits.drops_final_underscores {
            self.buffer.truncate(self.buffer.trim_end_matches('_').len());
        }
    }

    /// A letter outside ASCII is refused, but stays in its tag so that it causes no other fault.
    fn foreign_letter(&self, at: usize) -> Option<char> {
        if self.byte(at).is_ascii() {
            None
        } else {
            self.text[at..].chars().next().filter(|c| c.is_alphabetic())
        }
    }

    /// Genie counts an underscore as a letter; the Standard Hardware Representation, and ga68, as a blank.
    fn append_to_word(&mut self, part: &str) {
        if self.dialect() == Dialect::Genie {
            self.buffer.push_str(part);
        } else {
            self.buffer.extend(part.split('_'));
        }
    }
}
