//! Makes a small program from one of the grammars in `grammars/`.
//!
//! ```text
//! int: 1 || {2..9} || 3* ({int} + {int}) || {s}     alternatives, with weights; the first is the simplest
//! declared s: INT s := {0..9}{later}print (s)       `{s}` yields `s`, and has it declared and finally printed
//! once size: 4 || 30                                chosen once for the whole program
//! loop:                                             an alternative may have a line, and go on further indented
//!   FOR {@} TO {size} DO {+int}print ({int}) OD
//! ```
//!
//! | Reference | Yields |
//! |---|---|
//! | `{int}` | a tag that is in reach as an `int`, or else one of the rule's alternatives |
//! | `{int.1}` | the same text at each mention in this alternative |
//! | `{int*50}` | so many of them, with semicolons between |
//! | `{@}` | a tag of this alternative's own |
//! | `{+int}`, `{+int/x}` | nothing, but that tag, or it with an `x` added, is an `int` in the rest of the alternative |
//! | `{-int}` | nothing, but no earlier tag is an `int` in the rest of the alternative |
//! | `{^}` | nothing, but the reach is again what it was outside this alternative |
//! | `{?int}` | nothing, but the alternative is taken only where some tag is an `int` |
//!
//! Each program leaves out many alternatives and favours a few, so that rare shapes meet each other.

use std::collections::BTreeMap;

const COMMON: &str = include_str!("grammars/common.grammar");
/// The least and the most alternatives in a program. The most keeps it cheap to build.
const SIZES: std::ops::Range<usize> = 35..130;
/// An alternative of this weight or more is neither left out nor favoured.
const STEADY: u32 = 10;
const WIDTH: usize = 60;

pub struct Grammar(BTreeMap<String, Rule>);

struct Rule {
    sort: Sort,
    alternatives: Vec<(u32, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Plain,
    Once,
    Declared,
}

impl Grammar {
    pub fn new(text: &str) -> Self {
        let lines = COMMON.lines().chain(text.lines()).filter(|line| !line.starts_with('#'));
        let text = lines.collect::<Vec<_>>().join("\n").replace("\n    ", " ").replace("\n  ", " || ");
        Self(text.lines().filter(|line| !line.is_empty()).map(parse_rule).collect())
    }

    pub fn generate(&self, seed: u64) -> String {
        let mut random = fastrand::Rng::with_seed(seed);
        std::iter::repeat_with(|| Expansion::new(self, random.fork()).program())
            .take(10_000)
            .find_map(|program| program)
            .expect("the grammar has programs of a suitable size")
    }
}

fn parse_rule(line: &str) -> (String, Rule) {
    let (head, rest) = line.split_once(':').unwrap_or_else(|| panic!("`{line}` is no rule"));
    let (sort, name) = match head.split_once(' ') {
        Some(("once", name)) => (Sort::Once, name),
        Some(("declared", name)) => (Sort::Declared, name),
        _ => (Sort::Plain, head),
    };
    let weigh = |text: &str| {
        let weighted = text.split_once("* ").and_then(|(weight, rest)| Some((weight.parse().ok()?, rest)));
        let (weight, text) = weighted.unwrap_or((1, text));
        (weight, text.to_string())
    };
    let alternatives = rest.split("||").map(str::trim).filter(|text| !text.is_empty()).map(weigh).collect();
    (name.to_string(), Rule { sort, alternatives })
}

struct Expansion<'a> {
    grammar: &'a Grammar,
    random: fastrand::Rng,
    /// This program's own weights.
    weights: BTreeMap<&'a str, Vec<u32>>,
    /// What the rules that are expanded only once yield; None while that is under way.
    settled: BTreeMap<&'a str, Option<String>>,
    /// Each tag in reach, with the rule that it stands for.
    reach: Vec<(&'a str, String)>,
    /// The rules that are being expanded.
    open: Vec<&'a str>,
    declarations: String,
    endings: String,
    size: usize,
}

impl<'a> Expansion<'a> {
    fn new(grammar: &'a Grammar, random: fastrand::Rng) -> Self {
        Self {
            grammar,
            random,
            weights: BTreeMap::new(),
            settled: BTreeMap::new(),
            reach: Vec::new(),
            open: Vec::new(),
            declarations: String::new(),
            endings: String::new(),
            size: 0,
        }
    }

    fn program(mut self) -> Option<String> {
        let text = self.rule("program").filter(|_| SIZES.contains(&self.size))?;
        Some(lay_out(&text.replace("{declarations}", &self.declarations).replace("{endings}", &self.endings)))
    }

    /// None if it has no alternative that can stand here.
    fn rule(&mut self, name: &'a str) -> Option<String> {
        let rule = self.grammar.0.get(name).unwrap_or_else(|| panic!("there is no rule `{name}`"));
        let tags: Vec<_> = self.reach.iter().filter(|entry| entry.0 == name).collect();
        if !tags.is_empty() && (rule.alternatives.is_empty() || self.random.bool()) {
            let later = self.random.usize(..tags.len()).max(self.random.usize(..tags.len()));
            return Some(tags[later].1.clone());
        }
        if rule.sort == Sort::Plain {
            return self.choose(name, rule);
        }
        if let Some(text) = self.settled.get(name) {
            return text.clone();
        }
        self.settled.insert(name, None);
        let reach = std::mem::take(&mut self.reach);
        let text = self.choose(name, rule);
        self.reach = reach;
        let text = if rule.sort == Sort::Declared { self.declare(name, &text?) } else { text? };
        self.settled.insert(name, Some(text.clone()));
        Some(text)
    }

    fn declare(&mut self, tag: &str, text: &str) -> String {
        let (declaration, ending) = text.split_once("{later}").unwrap_or((text, ""));
        self.declarations += &format!("{declaration}; ");
        if !ending.is_empty() {
            self.endings = format!("; {ending}{}", self.endings);
        }
        tag.to_string()
    }

    fn choose(&mut self, name: &'a str, rule: &'a Rule) -> Option<String> {
        let random = &mut self.random;
        let favour = |(weight, _): &(u32, String)| match *weight {
            STEADY.. => *weight,
            _ => weight * [0, 0, 1, 1, 1, 5][random.usize(..6)],
        };
        let weights =
            self.weights.entry(name).or_insert_with(|| rule.alternatives.iter().map(favour).collect());
        let depth = self.open.iter().filter(|&&open| open == name).count();
        let mut lots: Vec<usize> = Vec::new();
        if self.random.usize(..4) + 1 >= 2 * depth || depth == 1 && self.random.bool() {
            lots.extend(weights.iter().enumerate().flat_map(|(index, &weight)| vec![index; weight as usize]));
        }
        self.random.shuffle(&mut lots);
        self.open.push(name);
        let mut attempts = lots.into_iter().take(4).chain(0..rule.alternatives.len());
        let text = attempts.find_map(|index| self.alternative(&rule.alternatives[index].1));
        self.open.pop();
        text
    }

    fn alternative(&mut self, text: &'a str) -> Option<String> {
        self.size += 1;
        if self.size >= SIZES.end {
            return None;
        }
        let (outside, tag, mut known) = (self.reach.clone(), format!("t{}", self.size), BTreeMap::new());
        let piece = |piece: &'a str| match piece.split_once('}') {
            Some(("^", rest)) => {
                self.reach.clone_from(&outside);
                Some(rest.to_string())
            }
            Some((reference, rest)) => Some(self.reference(reference, &tag, &mut known)? + rest),
            None => Some(piece.to_string()),
        };
        let text = text.split('{').map(piece).collect();
        self.reach = outside;
        text
    }

    fn reference(
        &mut self,
        text: &'a str,
        tag: &str,
        known: &mut BTreeMap<&'a str, String>,
    ) -> Option<String> {
        if let Some((least, most)) = text.split_once("..") {
            let [least, most] =
                [least, most].map(|bound| bound.parse::<i64>().expect("a range has two numbers"));
            return Some(self.random.i64(least..=most).to_string());
        }
        if let Some((repeated, times)) = text.split_once('*') {
            let (first, size) = (self.reference(repeated, tag, known)?, self.size);
            let mut texts = vec![first];
            for _ in 1..times.parse().expect("a number follows `*`") {
                texts.push(self.reference(repeated, tag, known)?);
                self.size = size;
            }
            return Some(texts.join("; "));
        }
        match (text.split_at(1), text.split_once('.')) {
            (("@", _), _) => return Some(tag.to_string()),
            (("+", rest), _) => {
                let (name, suffix) = rest.split_once('/').unwrap_or((rest, ""));
                self.reach.push((name, format!("{tag}{suffix}")));
            }
            (("-", name), _) => self.reach.retain(|entry| entry.0 != name),
            (("?", name), _) => _ = self.reach.iter().find(|entry| entry.0 == name)?,
            (_, Some(_)) if known.contains_key(text) => return known.get(text).cloned(),
            (_, Some((name, _))) => {
                let expanded = self.rule(name)?;
                known.insert(text, expanded.clone());
                return Some(expanded);
            }
            _ if ["declarations", "endings", "later"].contains(&text) => return Some(format!("{{{text}}}")),
            _ => return self.rule(text),
        }
        Some(String::new())
    }
}

fn lay_out(text: &str) -> String {
    let mut lines = vec![String::new()];
    for phrase in text.split_inclusive("; ") {
        match lines.last_mut() {
            Some(line) if line.len() < WIDTH => *line += phrase,
            _ => lines.push(phrase.to_string()),
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}
