//! The features of one dialect that need no more than a change to the tokens.

use rustc_hash::FxHashMap;

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::stropping::Stropping;
use super::token::{Lexicon, Token, defined_words, kind_at};
use crate::ast::Name;
use crate::source::{FileId, Sources};

/// ga68 keeps what a module publicizes on the heap.
pub fn refuse_local_publications(tokens: &[Token], lexicon: &Lexicon, faults: &mut Faults) {
    for pair in tokens.windows(2).filter(|pair| pair[0].kind == Kind::BoldWord && pair[1].kind == Kind::Loc) {
        if lexicon.keyword(pair[0].name()) == Some(Kind::Pub) {
            faults.report(pair[1].span, Fault::LocalPublication);
        }
    }
}

/// Takes a module out of each `ACCESS A, PUB B`, and the `ACCESS` too if it calls no other.
pub fn drop_module_calls(tokens: &mut Vec<Token>, module: Name, lexicon: &Lexicon) {
    let is =
        |token: &Token, kind| token.kind == Kind::BoldWord && lexicon.keyword(token.name()) == Some(kind);
    let (mut kept, mut at) = (Vec::with_capacity(tokens.len()), 0);
    while let Some(&token) = tokens.get(at) {
        at += 1;
        if !is(&token, Kind::Access) {
            kept.push(token);
            continue;
        }
        // Each call is kept with the `ACCESS` or the comma before it.
        let (start, mut before) = (kept.len(), token);
        loop {
            let word = at + usize::from(tokens.get(at).is_some_and(|token| is(token, Kind::Pub)));
            if kind_at(tokens, word) != Kind::BoldWord {
                kept.push(before);
                break;
            }
            if tokens[word].name() != module {
                kept.push(if kept.len() == start { token } else { before });
                kept.extend(&tokens[at..=word]);
            }
            at = word + 1;
            if kind_at(tokens, at) != Kind::Comma {
                break;
            }
            (before, at) = (tokens[at], at + 1);
        }
    }
    *tokens = kept;
}

/// ga68's WORD is the size of an address, which is our plain size and its own LONG. Before a number or a mode
/// that has sizes, a tag could not stand anyway.
pub fn replace_word_sizes(
    tokens: &mut Vec<Token>,
    is_long: bool,
    lexicon: &Lexicon,
    sources: &Sources,
    regimes: &FxHashMap<FileId, Stropping>,
) {
    let text = |token: &Token| lexicon.names.text(token.name());
    let is_declared = defined_words(tokens).any(|name| lexicon.names.text(name) == "WORD");
    let is_size = |at: usize| {
        let token = &tokens[at];
        let is_supper = || regimes[&token.span.file] == Stropping::Supper;
        let is_word = match token.kind {
            Kind::Tag => sources.excerpt(token.span) == "word" && is_supper(),
            Kind::BoldWord => text(token) == "WORD" && !is_declared && !is_supper(),
            _ => false,
        };
        is_word
            && match kind_at(tokens, at + 1) {
                Kind::IntegralDigits | Kind::RealDigits | Kind::BitsDigits => true,
                Kind::BoldWord => {
                    matches!(text(&tokens[at + 1]), "INT" | "REAL" | "COMPL" | "BITS" | "BYTES")
                }
                _ => false,
            }
    };
    let replaced = |(at, &token): (usize, &Token)| {
        if is_size(at) { is_long.then_some(Token { kind: Kind::Long, ..token }) } else { Some(token) }
    };
    *tokens = tokens.iter().enumerate().filter_map(replaced).collect();
}

/// Genie puts the labels `start` and `commence` before a program. Here one is added only if each occurrence
/// of its tag is a whole unit, so that nothing in the text can declare it.
pub fn add_opening_labels(tokens: &mut Vec<Token>, lexicon: &Lexicon, faults: &mut Faults) {
    use Kind::*;
    for label in ["start", "commence"] {
        let Some(name) = lexicon.names.find(label) else { continue };
        let places = || (0..tokens.len()).filter(|&at| tokens[at].kind == Tag && tokens[at].name() == name);
        let is_unit = |at: usize| {
            let (before, after) = (kind_at(tokens, at.wrapping_sub(1)), kind_at(tokens, at + 1));
            (matches!(before, Goto | Semicolon | Colon | Do) || before.divides().is_some())
                && (after == Semicolon || after.ends_part())
        };
        // Then another packet may declare it.
        let joins_packets = |token: &Token| match token.kind {
            BoldWord => matches!(lexicon.keyword(token.name()), Some(Access | Egg | Module | Pref)),
            kind => kind == PacketSeparator,
        };
        let Some(first) = places().next().filter(|_| places().all(is_unit)) else { continue };
        if tokens.iter().any(joins_packets) {
            continue;
        }
        let jump = tokens[first];
        faults.report(jump.span, Fault::OpeningLabel);
        let [label, colon, open, close] =
            [Tag, Colon, Open, Close].map(|kind| Token { kind, borrowed: true, ..jump });
        tokens.splice(..0, [label, colon, open]);
        tokens.push(close);
    }
}
