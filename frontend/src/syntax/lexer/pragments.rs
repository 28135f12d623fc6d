//! Comments and pragmats.
//!
//! Promises: a pragmat item that means nothing here, such as one of Genie's options, is ignored, unless
//! the habits refuse a pragmat that starts with one.

use super::{Fault, Kind, Lexer, Stropping};
use crate::characters::nested_comment_length;
use crate::genie_options::{self, GenieOption, Presets, unquoted};
use crate::interface::Pragmats;
use crate::like::Habits;
use crate::source::Span;

/// What pragmats say about the whole program.
#[derive(Clone)]
pub struct Settings {
    /// The largest that any packet asks for.
    pub precision: Option<u32>,
    /// Each pragmat that switches assertions, and whether it switches them on.
    assertions: Vec<(Span, bool)>,
    /// The lines that the program prints before it starts.
    pub echoes: Vec<String>,
    /// An unfinished last line of output gets its line end.
    pub regression: bool,
    pub no_warnings: bool,
}

impl Settings {
    pub fn new(&Presets { precision, no_assertions, no_warnings, regression, .. }: &Presets) -> Settings {
        let assertions = Vec::from_iter(no_assertions.then_some((Span::default(), false)));
        Settings { precision, assertions, echoes: Vec::new(), regression, no_warnings }
    }

    /// What they say to the packets of other objects too.
    pub fn pragmats(&self) -> Pragmats {
        let Settings { precision, regression, .. } = *self;
        let assertions = self.assertions.last().map(|&(_, are_on)| are_on);
        Pragmats { precision, assertions, echoes: self.echoes.clone(), regression }
    }

    /// Whether the `ASSERT` at this place is elaborated.
    pub fn keeps_assertion(&self, place: Span, habits: &Habits) -> bool {
        let is_ahead = |pragmat: Span| pragmat.file == place.file && pragmat.start > place.start;
        let mut pragmats = self.assertions.iter().rev();
        let holding =
            pragmats.find(|(pragmat, _)| !(habits.switches_assertions_in_place && is_ahead(*pragmat)));
        holding.is_none_or(|&(_, are_on)| are_on)
    }
}

/// ga68's `access M in "file"` needs no action, since the file is named when the program is linked.
fn is_known_pragmat(items: &[&str]) -> bool {
    match *items {
        ["access", _, "in", file, ..] => unquoted(file).is_some(),
        [first, ..] => GenieOption::named(first).is_some() || Stropping::from_pragmat(first).is_some(),
        [] => true,
    }
}

impl Lexer<'_> {
    pub(super) fn brief_comment(&mut self, start: usize) {
        let sign = &self.text[start..self.at];
        let opening = self.span_from(start);
        let Some(length) = self.rest().find(sign) else {
            let fault = Fault::UnclosedPragment { what: "comment", closer: sign.to_string() };
            self.context.faults.report(self.runaway_comment.unwrap_or(opening), fault);
            self.at = self.text.len();
            return;
        };
        let has_lines = self.rest()[..length].contains(['\n', '\r']);
        self.at += length + sign.len();
        if has_lines && self.byte(self.past(self.at, |byte| byte == b' ')).is_ascii_alphabetic() {
            self.runaway_comment.get_or_insert(opening);
        }
    }

    pub(super) fn nested_comment(&mut self, start: usize) {
        match nested_comment_length(&self.text[start..], self.habits.has_strings_in_comments) {
            Some(length) => self.at = start + length,
            None => self.unclosed_pragment(start, "comment", "}"),
        }
    }

    pub(super) fn bold_comment(&mut self, start: usize, word: &str) {
        if self.pass_bold(&[word]).is_none() {
            self.unclosed_pragment(start, "comment", &self.text[start..self.at]);
        }
    }

    /// ga68's `NOTE … ETON`, which nests.
    pub(super) fn note(&mut self, start: usize) {
        let (opened, mut depth) = (self.at, 1);
        while depth > 0 {
            match self.pass_bold(&["NOTE", "ETON"]) {
                Some((0, _)) => depth += 1,
                Some(_) => depth -= 1,
                None => {
                    self.at = opened;
                    return self.unclosed_pragment(start, "comment", "ETON");
                }
            }
        }
    }

    pub(super) fn pragmat(&mut self, start: usize, word: &str) {
        let opened = self.at;
        let Some((_, end)) = self.pass_bold(&[word]) else {
            return self.unclosed_pragment(start, "pragmat", &self.text[start..opened]);
        };
        let items = genie_options::items(&self.text[opened..end]);
        if self.habits.is_strict && !is_known_pragmat(&items) {
            self.report(start, Fault::UnknownPragmat);
        } else if self.habits.is_strict
            && let ["access", module, ..] = items[..]
            && !self.placed_modules.insert(module.replace('_', "").to_ascii_uppercase())
        {
            self.report(start, Fault::ModulePlacedTwice);
        }
        let mut is_prose = false;
        for (index, item) in items.iter().enumerate() {
            let (option, argument) = (GenieOption::named(item), items.get(index + 1).copied());
            // Further on in a pragmat, a word such as `read` or `now` may be prose.
            is_prose |= option.is_none() && item.starts_with(char::is_alphabetic);
            if let Some(option) =
                option.filter(|option| !(is_prose && matches!(option, GenieOption::Warnings(_))))
                && let Err(fault) = self.item(start, option, argument)
                && index == 0
            {
                self.report(start, fault);
            }
            let says_stropping = |word: &str| word.to_ascii_lowercase().ends_with("stropping");
            if let Some(chosen) = Stropping::from_pragmat(item)
                && (items.len() == 1 || says_stropping(item) || items[1..] == ["stropping"])
            {
                self.stropping = self.context.options.stropping.unwrap_or(chosen);
            }
        }
    }

    /// Obeys one word of the pragmat at `start`. `argument` is the item after it.
    fn item(&mut self, start: usize, option: GenieOption, argument: Option<&str>) -> Result<(), Fault> {
        let plain = argument.map(|argument| unquoted(argument).unwrap_or(argument));
        let span = self.span_from(start);
        let settings = &mut *self.context.settings;
        match option {
            GenieOption::Include => {
                self.buffer = argument.and_then(unquoted).ok_or(Fault::IncludeWithoutFile)?.to_string();
                self.push_literal(Kind::Include, start);
            }
            GenieOption::Precision => {
                let digits = plain.and_then(genie_options::precision).ok_or(Fault::BadPrecision)?;
                settings.precision = settings.precision.max(Some(digits));
            }
            GenieOption::Echo => settings.echoes.extend(plain.map(str::to_string)),
            GenieOption::Regression => settings.regression = true,
            GenieOption::Brackets => self.any_brackets = true,
            GenieOption::Assertions(are_on) => settings.assertions.push((span, are_on)),
            GenieOption::Warnings(are_on) => settings.no_warnings = !are_on,
            _ => {}
        }
        Ok(())
    }

    /// Goes past the next of the bold `words`, and gives its index among them and its start.
    fn pass_bold(&mut self, words: &[&str]) -> Option<(usize, usize)> {
        let is_letter = |byte: u8| match self.stropping {
            Stropping::Upper => byte.is_ascii_uppercase(),
            Stropping::Supper => byte.is_ascii_alphanumeric() || byte == b'_',
            Stropping::Quote | Stropping::Point => byte.is_ascii_alphabetic(),
        };
        let strop = match self.stropping {
            Stropping::Quote => "'",
            Stropping::Point => ".",
            Stropping::Upper | Stropping::Supper => "",
        };
        let mut at = self.at;
        loop {
            let start = at + self.text[at..].bytes().position(is_letter)?;
            at = self.past(start, is_letter);
            let found = words.iter().position(|word| word.eq_ignore_ascii_case(&self.text[start..at]));
            if let Some(index) = found.filter(|_| self.text[self.at..start].ends_with(strop)) {
                self.at = at + usize::from(strop == "'" && self.byte(at) == b'\'');
                return Some((index, start - strop.len()));
            }
        }
    }

    fn unclosed_pragment(&mut self, start: usize, what: &'static str, closer: &str) {
        self.report(start, Fault::UnclosedPragment { what, closer: closer.to_string() });
        self.at = self.text.len();
    }
}
