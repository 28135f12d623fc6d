//! Numbers and strings.
//!
//! Promises: a token's literal is in normal form: `1000`, `1.5e-3`, `16rff`, or the string's characters.

use super::{Dialect, Fault, Kind, Lexer, Stropping};

impl Lexer<'_> {
    pub(super) fn number(&mut self, start: usize) {
        self.buffer.clear();
        self.at = start;
        self.digits(start, |byte| byte.is_ascii_digit());
        let next = self.past_blanks(self.at);
        if self.is_letter(next, b'r') && self.bits(start, next) {
            return;
        }
        let mut kind = Kind::IntegralDigits;
        if self.byte(next) == b'.' {
            let fraction = self.past_blanks(next + 1);
            if self.byte(fraction).is_ascii_digit() || self.exponent_at(next + 1).is_some() {
                kind = Kind::RealDigits;
                self.buffer.push_str(if self.buffer.is_empty() { "0." } else { "." });
                self.at = next + 1;
                if !self.digits(fraction, |byte| byte.is_ascii_digit()) {
                    self.buffer.push('0');
                }
            }
        }
        if let Some((negative, digits)) = self.exponent_at(self.past_blanks(self.at)) {
            kind = Kind::RealDigits;
            self.buffer.push_str(if negative { "e-" } else { "e" });
            self.digits(digits, |byte| byte.is_ascii_digit());
        }
        self.push_literal(kind, start);
    }

    /// Appends the digits from `next` on, with any blanks between them. Says whether there was one.
    pub(super) fn digits(&mut self, mut next: usize, is_digit: impl Fn(u8) -> bool + Copy) -> bool {
        let before = self.buffer.len();
        while is_digit(self.byte(next)) {
            self.at = self.past(next, is_digit);
            self.buffer.push_str(&self.text[next..self.at]);
            next = self.past_blanks(self.at);
        }
        self.buffer.len() > before
    }

    fn is_letter(&self, at: usize, small: u8) -> bool {
        self.byte(at) == small || self.ignores_case() && self.byte(at).to_ascii_lowercase() == small
    }

    /// If an exponent starts at `at`: whether it is negative, and where its digits are.
    fn exponent_at(&self, at: usize) -> Option<(bool, usize)> {
        if !matches!(self.byte(at), b'e' | b'E' | b'\\' | 0x80..) {
            return None;
        }
        let ten = ["e", "E", "\\", "⏨", "₁₀"].into_iter().find(|ten| self.text[at..].starts_with(ten))?;
        let at = self.past_blanks(at + ten.len());
        let sign = ["+", "-", "−"].into_iter().find(|sign| self.text[at..].starts_with(sign)).unwrap_or("");
        let digits = self.past_blanks(at + sign.len());
        self.byte(digits).is_ascii_digit().then_some((!matches!(sign, "" | "+"), digits))
    }

    /// The radix has been read, and `r` is at `letter`.
    fn bits(&mut self, start: usize, letter: usize) -> bool {
        let any_case = self.stropping != Stropping::Upper;
        let is_digit = move |byte: u8| byte.is_ascii_hexdigit() && (any_case || !byte.is_ascii_uppercase());
        let first = self.past_blanks(letter + 1);
        let has_capitals =
            first == letter + 1 && self.byte(first).is_ascii_hexdigit() && !is_digit(self.byte(first));
        if !is_digit(self.byte(first)) && !has_capitals {
            return false;
        }
        let radix = self.buffer.parse::<u32>().ok().filter(|radix| (2..=16).contains(radix));
        self.buffer = format!("{}r", radix.unwrap_or(16));
        let digits = self.buffer.len();
        if self.stropping != Stropping::Supper && !has_capitals {
            self.digits(first, is_digit);
        } else if radix.is_some_and(|radix| radix <= 10) && self.byte(first).is_ascii_digit() {
            self.digits(first, |byte| byte.is_ascii_digit());
        } else {
            // With blanks allowed, `16r0 do` would take the `d`.
            self.at = self.past(first, |byte| byte.is_ascii_hexdigit());
            self.buffer.push_str(&self.text[first..self.at]);
        }
        self.buffer.make_ascii_lowercase();
        let fault = match radix {
            None => Some(Fault::BadRadix),
            Some(_) if has_capitals => Some(Fault::CapitalDigits),
            Some(radix) => {
                let too_large = self.buffer[digits..].chars().find(|digit| !digit.is_digit(radix));
                too_large.map(|digit| Fault::BadDigit { digit, radix })
            }
        };
        self.push_literal(Kind::BitsDigits, start);
        if let Some(fault) = fault {
            self.report(start, fault);
            self.mark_faulty();
        }
        true
    }

    /// The opening quote has been read.
    pub(super) fn string(&mut self, start: usize) {
        let has_breaks = self.dialect() == Dialect::Gnu;
        self.buffer.clear();
        loop {
            let rest = self.rest();
            let plain = rest
                .bytes()
                .position(|byte| matches!(byte, b'"' | b'\n' | b'\r' | b'\\') || has_breaks && byte == b'\'');
            let plain = plain.unwrap_or(rest.len());
            self.buffer.push_str(&rest[..plain]);
            self.at += plain;
            match (self.byte(self.at), self.byte(self.at + 1)) {
                (b'"', b'"') | (b'\'', b'\'') => {
                    self.buffer.push(self.byte(self.at).into());
                    self.at += 2;
                }
                (b'"', _) => {
                    self.at += 1;
                    return self.push_literal(Kind::String, start);
                }
                (b'\\', b'\n' | b'\r') => self.at += if self.rest().starts_with("\\\r\n") { 3 } else { 2 },
                (b'\\', _) => {
                    self.buffer.push('\\');
                    self.at += 1;
                }
                (b'\'', _) => self.string_break(),
                _ => return self.unclosed_string(start),
            }
        }
    }

    fn unclosed_string(&mut self, start: usize) {
        if let Some((curly, quote)) = self.text[start..self.at].match_indices(['”', '“']).next() {
            self.at = start + curly + quote.len();
            self.report(start + curly, Fault::CurlyQuote);
        } else {
            // These most likely end the phrase, and were not meant for the string.
            self.at = start + self.text[start..self.at].trim_end_matches([')', ';', ',', ' ', '\t']).len();
            self.report(start, Fault::UnclosedString);
        }
        self.push_literal(Kind::String, start);
        self.mark_faulty();
    }

    /// Takes what a word processor made of a string, so that it causes only one fault.
    pub(super) fn curly_string(&mut self, start: usize) {
        let opening = self.at;
        let single = self.text[start..].starts_with(['‘', '’']);
        let closers: &[char] =
            if single { &['’', '‘', '\n', '\r'] } else { &['”', '“', '"', '\n', '\r'] };
        if let Some((at, closer)) =
            self.rest().match_indices(closers).next().filter(|(_, c)| !c.trim().is_empty())
        {
            self.at += at + closer.len();
        }
        let span = crate::source::Span { end: opening as u32, ..self.span_from(start) };
        self.context.faults.report(span, Fault::CurlyQuote);
        self.buffer.clear();
        self.push_literal(Kind::String, start);
        self.mark_faulty();
    }

    /// `'n`, `'t`, `'r`, `'f` or `'(u00e9, U0001f600)`
    fn string_break(&mut self) {
        let start = self.at;
        self.at += 1;
        let character = match self.byte(self.at) {
            b'n' => '\n',
            b't' => '\t',
            b'r' => '\r',
            b'f' => '\x0c',
            b'(' => {
                let list = self.rest()[1..].split(['"', ')', '\'', '\n', '\r']).next().unwrap_or("");
                let characters: Option<String> =
                    list.split(',').map(|code| coded_character(code.trim())).collect();
                let is_closed = self.byte(self.at + 1 + list.len()) == b')';
                self.at += 1 + list.len() + usize::from(is_closed);
                return match characters.filter(|_| is_closed) {
                    Some(characters) => self.buffer.push_str(&characters),
                    None => self.report(start, Fault::BadCharacterCodes),
                };
            }
            _ => return self.report(start, Fault::BadStringBreak),
        };
        self.at += 1;
        self.buffer.push(character);
    }
}

fn coded_character(code: &str) -> Option<char> {
    let digits = match code.len() {
        5 => code.strip_prefix('u')?,
        9 => code.strip_prefix('U')?,
        _ => return None,
    };
    digits.chars().try_fold(0, |code, digit| Some(code << 4 | digit.to_digit(16)?)).and_then(char::from_u32)
}
