//! Checks a format text and encodes it as the template that the runtime interprets.
//!
//! Needs: the text's tokens, with each dynamic unit reduced to `Token::Unit`.
//! Promises: any token list gives a template or one fault. The commas between pictures may be left out
//! wherever the next pattern cannot continue the one before it.

mod frames;
mod template;
#[cfg(test)]
mod tests;

pub use crate::ast::FormatToken as Token;
use template::{Code, Count, Writer};

/// How deep collections may nest within one format text.
const NESTING_LIMIT: usize = 1000;

/// Encodes the tokens between the two `$` signs of the format text that spans `whole`.
pub fn encode<S: Copy>(tokens: &[(Token, S)], whole: S) -> Result<Encoded, Fault<S>> {
    let mut parser = Parser { tokens, at: 0, whole, units: Vec::new(), out: Writer::default() };
    if !tokens.is_empty() {
        parser.pictures(0)?;
    }
    if parser.peek().is_some() {
        return parser.fault("this `)` closes no collection");
    }
    Ok(Encoded { bytes: parser.out.finish(), units: parser.units })
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// What each `Token::Unit` must yield, in order.
    pub units: Vec<Yield>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    Int,
    Format,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault<S> {
    pub span: S,
    pub message: String,
}

struct Parser<'a, S> {
    tokens: &'a [(Token, S)],
    at: usize,
    whole: S,
    units: Vec<Yield>,
    out: Writer,
}

impl<'a, S: Copy> Parser<'a, S> {
    /// Pictures, up to a `)` or the end.
    fn pictures(&mut self, depth: usize) -> Result<(), Fault<S>> {
        loop {
            if matches!(self.peek(), None | Some(Token::Sign(b',' | b')'))) {
                return self
                    .fault("a picture is missing here: expected an insertion, a pattern or a collection");
            }
            let start = self.out.length();
            if self.insertions()? && !matches!(self.marker(), None | Some(b',' | b'(' | b')' | b'f')) {
                self.out.insert(start, Code::Picture);
            }
            while !matches!(self.peek(), None | Some(Token::Sign(b',' | b')'))) {
                self.pattern_or_collection(depth)?;
                self.insertions()?;
            }
            if !self.take(b',') {
                return Ok(());
            }
        }
    }

    fn pattern_or_collection(&mut self, depth: usize) -> Result<(), Fault<S>> {
        match self.marker() {
            Some(b'(') => self.collection(depth),
            Some(b'z' | b'd' | b'+' | b'-' | b'.' | b'a' | b'r' | b's') => self.framed_pattern(),
            Some(letter @ (b'g' | b'h' | b'b' | b'c' | b'f' | b'%')) => {
                if !self.take(letter) {
                    let letter = char::from(letter);
                    return self.fault(format!(
                        "a `{letter}` pattern takes no replicator; repeat it in a collection, as in `3({letter}…)`"
                    ));
                }
                match letter {
                    b'g' => self.general_pattern(Code::General, 3),
                    b'h' => self.general_pattern(Code::Engineering, 4),
                    b'f' => self.format_pattern(),
                    b'%' => self.percent_pattern(),
                    _ => self.choice_pattern(letter),
                }
            }
            Some(letter @ (b'e' | b'i')) => {
                self.fault(format!("an `{}` frame must follow the frames of a number", char::from(letter)))
            }
            _ => {
                let replicated = self.replicator()? != Count::None;
                match self.peek() {
                    Some(&Token::Letter(letter)) if letter != b'n' => {
                        self.fault(format!("`{}` has no meaning in a format", char::from(letter)))
                    }
                    _ if replicated => {
                        self.fault("a replicator must be followed by a frame, an insertion or a collection")
                    }
                    _ => self.fault("this has no meaning in a format"),
                }
            }
        }
    }

    fn collection(&mut self, depth: usize) -> Result<(), Fault<S>> {
        let count = self.replicator()?;
        if depth == NESTING_LIMIT {
            return self.fault(format!("collections are nested more than {NESTING_LIMIT} deep"));
        }
        let opening = self.span();
        self.take(b'(');
        self.out.record(Code::Open, count);
        self.pictures(depth + 1)?;
        if !self.take(b')') {
            return Err(Fault { span: opening, message: "this collection is never closed".into() });
        }
        self.out.record(Code::Close, Count::None);
        Ok(())
    }

    fn general_pattern(&mut self, code: Code, most: usize) -> Result<(), Fault<S>> {
        self.out.record(code, Count::None);
        let mut arguments = 0;
        while self.peek() == Some(&Token::Unit) {
            arguments += 1;
            if arguments > most {
                return self.fault(format!("this pattern takes at most {most} arguments"));
            }
            let unit = self.unit(Yield::Int);
            self.out.record(Code::Argument, unit);
        }
        self.out.record(Code::End, Count::None);
        Ok(())
    }

    fn format_pattern(&mut self) -> Result<(), Fault<S>> {
        if self.peek() != Some(&Token::Unit) {
            return self.fault("`f` must be followed by an enclosed clause that yields a FORMAT");
        }
        let unit = self.unit(Yield::Format);
        self.out.record(Code::Format, unit);
        Ok(())
    }

    /// What follows `b` or `c`.
    fn choice_pattern(&mut self, letter: u8) -> Result<(), Fault<S>> {
        let opening = self.span();
        if !self.take(b'(') {
            if letter == b'c' {
                return self.fault("`c` must be followed by its choices, as in `c(\"one\", \"two\")`");
            }
            self.out.record(Code::Boolean, Count::None);
            self.out.record(Code::End, Count::None);
            return Ok(());
        }
        self.out.record(if letter == b'b' { Code::BooleanChoice } else { Code::IntegralChoice }, Count::None);
        let mut choices = 1;
        loop {
            if !self.insertions()? {
                return self.fault("a choice must be a literal or an alignment");
            }
            if self.take(b')') {
                break;
            }
            if !self.take(b',') {
                return self.fault("expected `,` or `)` after this choice");
            }
            self.out.record(Code::Choice, Count::None);
            choices += 1;
        }
        if letter == b'b' && choices != 2 {
            let message = format!("a `b` pattern needs 2 choices, for TRUE and FALSE, not {choices}");
            return Err(Fault { span: opening, message });
        }
        self.out.record(Code::End, Count::None);
        Ok(())
    }

    /// What follows `%`: `[-] [+] [width] [. after] letter`.
    fn percent_pattern(&mut self) -> Result<(), Fault<S>> {
        let (right, plus, width) = (self.take(b'-'), self.take(b'+'), self.replicator()?);
        let after = if self.take(b'.') { self.replicator()? } else { Count::None };
        let (code, count) = match self.peek() {
            Some(Token::Letter(b'd' | b'i')) => (Code::PercentWhole, Count::None),
            Some(Token::Letter(b'f')) => (Code::PercentFixed, Count::None),
            Some(Token::Letter(b'e')) => (Code::PercentFloat, Count::None),
            Some(Token::Letter(b'g')) => (Code::PercentGeneral, Count::None),
            Some(Token::Letter(b's' | b'c')) => (Code::PercentString, Count::None),
            Some(Token::Letter(b'b')) => (Code::PercentBits, Count::Fixed(2)),
            Some(Token::Letter(b'o')) => (Code::PercentBits, Count::Fixed(8)),
            Some(Token::Letter(b'x')) => (Code::PercentBits, Count::Fixed(16)),
            _ => return self.fault("a `%` pattern must end in one of `d i f e g s c b o x`"),
        };
        self.at += 1;
        self.out.record(code, count);
        for (present, code, count) in [
            (right, Code::Minus, Count::None),
            (plus, Code::Plus, Count::None),
            (width != Count::None, Code::Argument, width),
            (after != Count::None, Code::Point, after),
        ] {
            if present {
                self.out.record(code, count);
            }
        }
        self.out.record(Code::End, Count::None);
        Ok(())
    }

    /// Any literals and alignments; tells whether there was one.
    fn insertions(&mut self) -> Result<bool, Fault<S>> {
        let start = self.at;
        loop {
            let code = match self.marker() {
                Some(b'"') => Code::Literal,
                Some(b'x') => Code::Space,
                Some(b'y') => Code::Backspace,
                Some(b'l' | b'/') => Code::NewLine,
                Some(b'p') => Code::NewPage,
                Some(b'k') => Code::Column,
                Some(b'q') => Code::Blank,
                _ => return Ok(self.at > start),
            };
            let count = self.replicator()?;
            self.out.record(code, count);
            if let Some(Token::Literal(text)) = self.peek() {
                self.out.text(text);
            }
            self.at += 1;
        }
    }

    fn replicator(&mut self) -> Result<Count, Fault<S>> {
        match self.peek() {
            Some(&Token::Number(number)) => {
                if i64::try_from(number).is_err() {
                    return self.fault("this replicator is greater than `max int`");
                }
                self.at += 1;
                Ok(Count::Fixed(number))
            }
            Some(Token::Letter(b'n')) => {
                if self.tokens.get(self.at + 1).is_none_or(|(token, _)| *token != Token::Unit) {
                    return self.fault("`n` must be followed by an enclosed clause that yields an INT");
                }
                self.at += 1;
                Ok(self.unit(Yield::Int))
            }
            _ => Ok(Count::None),
        }
    }

    fn unit(&mut self, yields: Yield) -> Count {
        self.at += 1;
        self.units.push(yields);
        Count::Unit(self.units.len() as u64 - 1)
    }

    /// The letter or sign that follows any replicator; `"` for a literal.
    fn marker(&self) -> Option<u8> {
        self.marker_at(self.at + self.replicator_length())
    }

    fn marker_at(&self, at: usize) -> Option<u8> {
        match self.tokens.get(at)?.0 {
            Token::Letter(byte) | Token::Sign(byte) => Some(byte),
            Token::Literal(_) => Some(b'"'),
            Token::Number(_) | Token::Unit => Some(b'?'),
        }
    }

    fn replicator_length(&self) -> usize {
        match self.tokens[self.at..] {
            [(Token::Number(_), _), ..] => 1,
            [(Token::Letter(b'n'), _), (Token::Unit, _), ..] => 2,
            _ => 0,
        }
    }

    fn peek(&self) -> Option<&'a Token> {
        self.tokens.get(self.at).map(|(token, _)| token)
    }

    fn take(&mut self, marker: u8) -> bool {
        let found = self.marker_at(self.at) == Some(marker);
        self.at += usize::from(found);
        found
    }

    /// The span of the next token; at the end, of the last one.
    fn span(&self) -> S {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(self.whole, |&(_, span)| span)
    }

    fn fault<T>(&self, message: impl Into<String>) -> Result<T, Fault<S>> {
        Err(Fault { span: self.span(), message: message.into() })
    }
}
