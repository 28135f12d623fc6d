//! Lets packets of the two dialects share names, although only Genie's counts underscores.
//!
//! A ga68 packet's `push_back` is `pushback`. If Genie's packets spell that name in only one way, say
//! `push_back`, then that is the name that the ga68 packets mean.

use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::reader::Stream;
use super::stropping::Dialect;
use super::token::{Lexicon, Token};
use crate::ast::Name;

pub fn reconcile(streams: &mut [Stream], lexicon: &Lexicon) {
    if streams.iter().all(|stream| stream.dialect == Dialect::Genie) {
        return;
    }
    let is_word = |token: &Token| matches!(token.kind, Kind::Tag | Kind::BoldWord);
    let mut spellings: FxHashMap<Name, Option<Name>> = FxHashMap::default();
    for stream in streams.iter().filter(|stream| stream.dialect == Dialect::Genie) {
        for name in stream.tokens.iter().filter(|token| is_word(token)).map(Token::name) {
            let text = lexicon.names.text(name);
            let bare =
                if text.contains('_') { lexicon.names.find(&text.replace('_', "")) } else { Some(name) };
            if let Some(bare) = bare.filter(|&bare| lexicon.keyword(bare).is_none()) {
                let only = spellings.entry(bare).or_insert(Some(name));
                *only = only.filter(|&only| only == name);
            }
        }
    }
    for stream in streams.iter_mut().filter(|stream| stream.dialect == Dialect::Gnu) {
        for token in stream.tokens.iter_mut().filter(|token| is_word(token)) {
            if let Some(Some(name)) = spellings.get(&token.name()) {
                token.value = name.as_u32();
            }
        }
    }
}
