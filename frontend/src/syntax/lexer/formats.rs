//! Format texts, in which each letter is a token, and the clauses inside them, in which it is not.

use super::{Fault, Kind, Lexer, Stropping, Token};
use crate::source::Span;

pub(super) enum Nest {
    Format {
        opening: Span,
        in_percent_pattern: bool,
        takes_clause: bool,
    },
    /// The number of brackets that are open in it.
    Clause(usize),
}

impl Lexer<'_> {
    pub(super) fn open_format(&mut self, start: usize) {
        self.push(Kind::FormatOpen, start, 0);
        let opening = self.span_from(start);
        self.nests.push(Nest::Format { opening, in_percent_pattern: false, takes_clause: false });
    }

    /// Takes the next token if it is one that only format texts have.
    pub(super) fn format_item(&mut self) -> bool {
        let Some(&Nest::Format { in_percent_pattern, takes_clause, .. }) = self.nests.last() else {
            return false;
        };
        let start = self.at;
        let byte = self.byte(start);
        let opens_clause =
            |word| ["BEGIN", "IF", "CASE", "ACCESS"].iter().any(|opener| opener.eq_ignore_ascii_case(word));
        let bold = self.bold_at(start).filter(|bold| match self.stropping {
            Stropping::Upper | Stropping::Quote => true,
            Stropping::Point => {
                takes_clause && self.past(start + 1, |byte| byte.is_ascii_alphabetic()) > start + 2
            }
            Stropping::Supper => takes_clause && opens_clause(&self.text[bold.letters.clone()]),
        });
        if takes_clause
            && (byte == b'(' || bold.as_ref().is_some_and(|b| opens_clause(&self.text[b.letters.clone()])))
        {
            self.expect_in_format(in_percent_pattern, false);
            self.nests.push(Nest::Clause(0));
            return false;
        }
        match byte {
            _ if bold.is_some() => return false,
            b'$' => {
                self.at += 1;
                self.nests.pop();
                self.push(Kind::FormatClose, start, 0);
            }
            b'0'..=b'9' => {
                self.buffer.clear();
                self.digits(start, |byte| byte.is_ascii_digit());
                self.push_literal(Kind::IntegralDigits, start);
            }
            b'a'..=b'z' | b'A'..=b'Z' => {
                let letter = byte.to_ascii_lowercase();
                self.at += 1;
                self.push(Kind::FormatLetter, start, letter.into());
                // The letter that ends a pattern such as `%8.2f` takes no clause.
                let takes_clause = letter == b'n' || !in_percent_pattern && b"fgh".contains(&letter);
                self.expect_in_format(in_percent_pattern && letter == b'n', takes_clause);
            }
            b'+' | b'-' | b'.' | b',' | b'(' | b')' | b'%' | b'/' => {
                self.at += 1;
                self.push(Kind::FormatSign, start, byte.into());
                self.expect_in_format(byte == b'%' || in_percent_pattern, false);
            }
            b';' => {
                self.close_format();
                return false;
            }
            _ => return false,
        }
        true
    }

    fn expect_in_format(&mut self, percent_pattern: bool, clause: bool) {
        if let Some(Nest::Format { in_percent_pattern, takes_clause, .. }) = self.nests.last_mut() {
            (*in_percent_pattern, *takes_clause) = (percent_pattern, clause);
        }
    }

    /// Counts brackets, to go back to the format text after the last.
    pub(super) fn follow_clause_in_format(&mut self, kind: Kind) {
        match self.nests.last_mut() {
            Some(Nest::Clause(depth)) if kind.closer().is_some() => *depth += 1,
            Some(Nest::Clause(0 | 1)) if kind.opener().is_some() => drop(self.nests.pop()),
            Some(Nest::Clause(depth)) if kind.opener().is_some() => *depth -= 1,
            Some(Nest::Format { takes_clause, .. }) => *takes_clause = false,
            _ => {}
        }
    }

    pub(super) fn close_formats(&mut self) {
        while !self.nests.is_empty() {
            self.close_format();
        }
    }

    fn close_format(&mut self) {
        if let Some(Nest::Format { opening, .. }) = self.nests.pop() {
            self.context.faults.report(opening, Fault::UnclosedFormat);
            self.tokens.push(Token::supplied(Kind::FormatClose, self.span_from(self.at)));
        }
    }
}
