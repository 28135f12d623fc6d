//! Lets packets of the two dialects share names, although only Genie's counts underscores.
//!
//! A ga68 packet's `push_back` is `pushback`. If Genie's packets spell that name in only one way, say
//! `push_back`, then that is the name that the ga68 packets mean. An interface cannot be respelt, so if the
//! interfaces also spell it in only one way, that is the name that all the sources mean.

use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::library::interfaces;
use super::reader::{Reader, Stream};
use super::stropping::Dialect;
use super::token::{Lexicon, Token};
use crate::ast::Name;
use crate::interface::{Interface, ModeEntry};
use crate::modes::Mode;

/// The first stream is the prelude.
pub fn reconcile(streams: &mut [Stream], reader: &mut Reader) {
    let is_genies = |stream: &&Stream| stream.dialect == Dialect::Genie;
    if reader.compiled.is_empty() && streams.iter().all(|stream| is_genies(&stream)) {
        return;
    }
    let lexicon = &mut reader.lexicon;
    let stored: Vec<_> =
        interfaces(&reader.compiled).flat_map(names_in).map(|name| lexicon.names.intern(name)).collect();
    let stored = spellings(stored.into_iter(), lexicon);
    let words =
        streams.iter().filter(is_genies).flat_map(|stream| &stream.tokens).filter(|token| is_word(token));
    let written = spellings(words.map(Token::name), lexicon);
    let standard =
        spellings(streams[0].tokens.iter().filter(|token| is_word(token)).map(Token::name), lexicon);
    for token in streams[1..].iter_mut().flat_map(|stream| &mut stream.tokens).filter(|token| is_word(token))
    {
        let bare = bare(token.name(), lexicon);
        let meant = match (written.get(&bare), stored.get(&bare)) {
            _ if standard.contains_key(&bare) || lexicon.keyword(bare).is_some() => None,
            (None | Some(Some(_)), Some(&Some(name))) | (Some(&Some(name)), _) => Some(name),
            _ => None,
        };
        token.value = meant.unwrap_or(token.name()).as_u32();
    }
}

fn is_word(token: &Token) -> bool {
    matches!(token.kind, Kind::Tag | Kind::BoldWord)
}

/// For each name without its underscores, its spelling among `names` if it has only one.
fn spellings(names: impl Iterator<Item = Name>, lexicon: &mut Lexicon) -> FxHashMap<Name, Option<Name>> {
    let mut spellings = FxHashMap::default();
    for name in names {
        let only = spellings.entry(bare(name, lexicon)).or_insert(Some(name));
        *only = only.filter(|&only| only == name);
    }
    spellings
}

fn bare(name: Name, lexicon: &mut Lexicon) -> Name {
    let text = lexicon.names.text(name);
    if text.contains('_') { lexicon.names.intern(&text.replace('_', "")) } else { name }
}

fn names_in(interface: &Interface) -> impl Iterator<Item = &str> {
    let items = interface.content.ranges.iter().flat_map(|range| &range.items).map(|item| item.name.as_str());
    let fields = interface.content.modes.iter().flat_map(|mode| match mode {
        ModeEntry::Other(Mode::Struct(fields)) => &fields[..],
        _ => &[],
    });
    items
        .chain(fields.map(|field| &*field.name))
        .chain(interface.bold_words().swap_remove(0).into_iter().map(|word| word.name))
}
