//! The bold words of an interface, which the parser must know before it can parse their users.

use rustc_hash::FxHashSet;

use super::{Content, Interface, Item, Meaning, RangeKind, Subject};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoldWord<'a> {
    /// A bold word or an operator symbol.
    pub name: &'a str,
    pub public: bool,
    pub meaning: Bold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bold {
    Mode,
    Operator,
    Priority(u8),
    /// With the place of the table of its own words.
    Module(usize),
    Class(usize),
}

impl Interface {
    /// Tables of words, with those that are inherited or revealed. Of two for one word, the first counts.
    /// Table 0 holds the module, or all that is in reach at the hole.
    pub fn bold_words(&self) -> Vec<Vec<BoldWord<'_>>> {
        let content = &self.content;
        let root = match &self.subject {
            Subject::Module { name, .. } => {
                vec![BoldWord { name, public: false, meaning: Bold::Module(content.root + 1) }]
            }
            Subject::Hole(_) => {
                content.outwards(content.root).flat_map(|range| content.words(range, true)).collect()
            }
            Subject::Prefix { .. } => Vec::new(),
        };
        let is_text = |range: usize| {
            matches!(content.ranges[range].kind, RangeKind::Module(_) | RangeKind::Class { .. })
        };
        let texts = (0..content.ranges.len())
            .map(|range| if is_text(range) { content.words(range, false) } else { Vec::new() });
        std::iter::once(root).chain(texts).collect()
    }

    /// For each table but the first, a key that is the same in every interface with that text.
    pub fn table_keys(&self) -> impl Iterator<Item = &str> {
        self.content.ranges.iter().map(|range| &*range.key)
    }

    /// The holes whose eggs the subject lies in. The modules that are stuffed there are in reach too.
    pub fn holes_round(&self) -> impl Iterator<Item = &str> {
        self.content.outwards(self.content.root).filter_map(|range| match &self.content.ranges[range].kind {
            RangeKind::Stuffing(hole) => hole.as_deref(),
            _ => None,
        })
    }
}

impl Content {
    /// What a text accesses privately is in reach only `within` that very text.
    fn words(&self, range: usize, within: bool) -> Vec<BoldWord<'_>> {
        let items = |range| self.layers(range).flat_map(|layer| &layer.items);
        let call = |item: &Item| match item.meaning {
            Meaning::Call(module) => Some((module, item.public)),
            _ => None,
        };
        let passed_on = |range| items(range).filter(|item| item.public).filter_map(call);
        let own = self.ranges[range].items.iter().filter(|_| within).filter_map(call);
        let mut words: Vec<BoldWord> = items(range).filter_map(word).collect();
        let (mut waiting, mut seen): (Vec<_>, FxHashSet<_>) =
            (passed_on(range).chain(own).collect(), FxHashSet::default());
        while let Some((module, public)) = waiting.pop() {
            if seen.insert((module, public)) {
                words.extend(
                    items(module)
                        .filter(|item| item.public)
                        .filter_map(word)
                        .map(|word| BoldWord { public, ..word }),
                );
                waiting.extend(passed_on(module).map(|(module, _)| (module, public)));
            }
        }
        words
    }
}

fn word(item: &Item) -> Option<BoldWord<'_>> {
    let meaning = match item.meaning {
        Meaning::Mode(..) => Bold::Mode,
        Meaning::Operator(_) => Bold::Operator,
        Meaning::Priority(priority) => Bold::Priority(priority),
        Meaning::Module(range) => Bold::Module(range + 1),
        Meaning::Class(range) => Bold::Class(range + 1),
        Meaning::Identifier(..) | Meaning::Label | Meaning::Call(_) => return None,
    };
    Some(BoldWord { name: &item.name, public: item.public, meaning })
}
