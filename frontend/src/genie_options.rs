//! The options of Algol 68 Genie, which its command line and its pragmats share.
//!
//! Promises: every spelling that Genie takes for an option means that option here.

use crate::Stropping;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GenieOption {
    Include,
    /// No option follows.
    Exit,
    File,
    /// Names the file, and leaves the rest of the line to the program.
    Script,
    Execute,
    Print,
    Echo,
    Help,
    Version,
    /// Names a library that the program needs.
    Need,
    Check,
    /// Overrides `Check`.
    Run,
    Compile(bool),
    Stropping(Stropping),
    Brackets,
    Assertions(bool),
    Warnings(bool),
    Regression,
    Precision,
    TimeLimit,
    /// Of one of Genie's stores. Ours grow as they are needed.
    Size,
    /// Asks for what we do anyway, or tunes the interpreter.
    Moot,
    /// Asks for this, which we lack, beside running the program.
    Extra(&'static str),
    /// Asks for this, which we lack, in place of running the program.
    Other(&'static str),
}

/// What options have said before any text is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Presets {
    pub precision: Option<u32>,
    pub no_assertions: bool,
    pub no_warnings: bool,
    pub brackets: bool,
    pub regression: bool,
}

/// What follows `|` may be cut short. The first that fits is meant, so `s` is `script` and `st` is `statistics`.
const SPELLINGS: &[(&str, GenieOption)] = {
    use GenieOption::*;
    &[
        ("include read", Include),
        ("exit", Exit),
        ("f|ile", File),
        ("need lib|rary", Need),
        ("s|cript", Script),
        ("ap|ropos h|elp in|fo", Help),
        ("echo", Echo),
        ("e|xecute x", Execute),
        ("p|rint", Print),
        ("sto|rage heap handles stack frame overhead", Size),
        ("c|ompile", Compile(true)),
        ("noc|ompile", Compile(false)),
        ("br|ackets", Brackets),
        ("algol60|stropping quote|stropping", Stropping(crate::Stropping::Quote)),
        ("upper|stropping bold|stropping", Stropping(crate::Stropping::Upper)),
        ("ch|eck nor|un", Check),
        ("run", Run),
        ("regression", Regression),
        ("now|arnings q|uiet", Warnings(false)),
        ("w|arnings", Warnings(true)),
        ("v|ersion lic|ense", Version),
        ("a|ssertions", Assertions(true)),
        ("noa|ssertions", Assertions(false)),
        ("prec|ision", Precision),
        ("ti|melimit", TimeLimit),
        (
            "o|fast o0 o1 o2 o3 og opt|imise opt|imize noo|ptimise noo|ptimize err|orcheck rerun keep nokeep",
            Moot,
        ),
        ("back|trace noback|trace mod|ulararithmetic nomod|ulararithmetic pr|agmats preprocessor", Moot),
        ("nox|ref notree nosource noobject noport|check notr|ace nobr|eakpoint", Moot),
        (
            "l|isting ext|ensive prelude|listing st|atistics xref tree unused tty source object moids",
            Extra("listing"),
        ),
        ("port|check pedantic str|ict", Extra("check of portability")),
        ("mon|itor debug br|eakpoint tr|ace", Extra("monitor")),
        ("cl|ock verb|ose red|uctions", Extra("report on its own work")),
        ("nopr|agmats nopreprocessor", Extra("way to ignore pragmats")),
        ("pret|typrint indent fold", Other("pretty-printer")),
        ("runscript runquotescript verify", Other("loader for Genie's compiled scripts")),
        ("tech|nicalities", Other("list of Genie's internal sizes")),
    ]
};

impl GenieOption {
    /// Case and hyphens do not count.
    pub fn named(word: &str) -> Option<GenieOption> {
        let word = word.replace('-', "").to_ascii_lowercase();
        let fits = |spelling: &str| {
            let (head, tail) = spelling.split_once('|').unwrap_or((spelling, ""));
            word.strip_prefix(head).is_some_and(|rest| tail.starts_with(rest))
        };
        SPELLINGS.iter().find(|(spellings, _)| spellings.split(' ').any(fits)).map(|&(_, option)| option)
    }
}

/// A number as an option takes it: `100`, `0x64`, or with a factor as in `32k`, `64M` and `1G`.
pub fn number(text: &str) -> Option<u64> {
    let (digits, shift) = match text.as_bytes().last()?.to_ascii_lowercase() {
        b'k' => (&text[..text.len() - 1], 10),
        b'm' => (&text[..text.len() - 1], 20),
        b'g' => (&text[..text.len() - 1], 30),
        _ => (text, 0),
    };
    let (digits, radix) = digits.strip_prefix("0x").map_or((digits, 10), |digits| (digits, 16));
    u64::from_str_radix(digits, radix).ok()?.checked_mul(1 << shift)
}

/// The digits that the value of `precision` asks for, if they are within the limit.
pub fn precision(text: &str) -> Option<u32> {
    let digits = number(text)?.try_into().ok()?;
    (1..=crate::limits::PRECISION).contains(&digits).then_some(digits)
}

/// The words and the quoted strings of a pragmat, or of a file of options.
pub fn items(mut text: &str) -> Vec<&str> {
    let separates = |c: char| crate::characters::is_blank(c) || c == '=' || c == ',';
    let mut items = Vec::new();
    loop {
        text = text.trim_start_matches(separates);
        let length = match text.chars().next() {
            None => return items,
            Some(quote @ ('"' | '\'')) => text[1..].find(quote).map(|at| at + 2),
            Some(_) => text.find(|c| separates(c) || c == '"'),
        };
        let (item, rest) = text.split_at(length.unwrap_or(text.len()));
        items.push(item);
        text = rest;
    }
}

pub fn unquoted(item: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| item.strip_prefix(quote)?.strip_suffix(quote))
}

#[cfg(test)]
mod tests {
    use super::GenieOption::*;
    use super::*;

    #[test]
    fn an_abbreviation_means_the_first_option_that_it_fits() {
        let cases = [
            ("-s", Some(Script)),
            ("--sto", Some(Size)),
            ("--st", Some(Extra("listing"))),
            ("-c", Some(Compile(true))),
            ("-ch", Some(Check)),
            ("--pr", Some(Print)),
            ("--pra", Some(Moot)),
            ("--PREC", Some(Precision)),
            ("--pre", None),
            ("no-assert", Some(Assertions(false))),
            ("--time-limit", Some(TimeLimit)),
            ("--hea", None),
            ("--heaps", None),
            ("--", None),
        ];
        for (word, option) in cases {
            assert_eq!(GenieOption::named(word), option, "{word}");
        }
    }

    #[test]
    fn numbers_take_a_radix_and_a_factor() {
        let numbers = ["100", "0x64", "2k", "64M", "M", "1.5", "", "99999999999999G", "é"].map(number);
        assert_eq!(numbers, [Some(100), Some(100), Some(2048), Some(64 << 20), None, None, None, None, None]);
    }
}
