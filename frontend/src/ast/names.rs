//! Interned tags, bold words and operator symbols.
//!
//! Promises: a name is the same in every stropping. A tag is in small letters without spaces, a bold word
//! is in capitals, and an operator symbol has no letters, so names of different kinds never collide.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);
entity_impl!(Name, "name");

#[derive(Default)]
pub struct Names {
    entries: PrimaryMap<Name, Entry>,
    by_text: FxHashMap<Arc<str>, Name>,
}

struct Entry {
    text: Arc<str>,
    spelling: Arc<str>,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        self.intern_spelt(text, text)
    }

    pub(crate) fn intern_spelt(&mut self, text: &str, spelling: &str) -> Name {
        if let Some(name) = self.find(text) {
            return name;
        }
        let text: Arc<str> = text.into();
        let spelling = if *text == *spelling { text.clone() } else { spelling.into() };
        let name = self.entries.push(Entry { text: text.clone(), spelling });
        self.by_text.insert(text, name);
        name
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.by_text.get(text).copied()
    }

    /// The form that decides whether two names are the same: `maxint`.
    pub fn text(&self, name: Name) -> &str {
        &self.entries[name].text
    }

    /// The form for messages, as it was first written: `max int`.
    pub fn spelling(&self, name: Name) -> &str {
        &self.entries[name].spelling
    }

    /// The ways to read a tag as two, at each of its blanks.
    pub fn halves(&self, tag: Name) -> impl Iterator<Item = (&str, &str)> {
        let spelling = self.spelling(tag);
        spelling.match_indices(' ').map(move |(at, _)| (&spelling[..at], &spelling[at + 1..]))
    }

    pub fn find_spelt(&self, spelling: &str) -> Option<Name> {
        self.find(&spelling.replace(' ', ""))
    }
}
