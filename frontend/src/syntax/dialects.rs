//! The features of one dialect that need no more than a change to the tokens.

use super::fault::Fault;
use super::kind::Kind;
use super::reader::{Reader, Stream, defined_words};
use super::stropping::{Dialect, Stropping};
use super::token::{Token, kind_at};

pub fn apply(stream: &mut Stream, reader: &mut Reader) {
    match stream.dialect {
        Dialect::Gnu => drop_word_sizes(&mut stream.tokens, reader),
        Dialect::Genie => add_opening_labels(&mut stream.tokens, reader),
    }
}

/// ga68's WORD is the size of an address, which is our plain size. Before a number or a mode that has sizes,
/// a tag could not stand anyway.
fn drop_word_sizes(tokens: &mut Vec<Token>, reader: &Reader) {
    let text = |token: &Token| reader.lexicon.names.text(token.name());
    let is_declared = defined_words(tokens).any(|name| reader.lexicon.names.text(name) == "WORD");
    let is_size = |at: usize| {
        let token = &tokens[at];
        let is_supper = || reader.regimes[&token.span.file] == Stropping::Supper;
        let is_word = match token.kind {
            Kind::Tag => reader.sources.excerpt(token.span) == "word" && is_supper(),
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
    *tokens = (0..tokens.len()).filter(|&at| !is_size(at)).map(|at| tokens[at]).collect();
}

/// Genie puts the labels `start` and `commence` before a program. Here one is added only if each occurrence
/// of its tag is a whole unit, so that nothing in the text can declare it.
fn add_opening_labels(tokens: &mut Vec<Token>, reader: &mut Reader) {
    use Kind::*;
    for label in ["start", "commence"] {
        let Some(name) = reader.lexicon.names.find(label) else { continue };
        let places = || (0..tokens.len()).filter(|&at| tokens[at].kind == Tag && tokens[at].name() == name);
        let is_unit = |at: usize| {
            let (before, after) = (kind_at(tokens, at.wrapping_sub(1)), kind_at(tokens, at + 1));
            (matches!(before, Goto | Semicolon | Colon | Do) || before.divides().is_some())
                && (after == Semicolon || after.ends_part())
        };
        // Then another packet may declare it.
        let joins_packets = |token: &Token| match token.kind {
            BoldWord => matches!(reader.lexicon.keyword(token.name()), Some(Access | Egg | Module | Pref)),
            kind => kind == PacketSeparator,
        };
        let Some(first) = places().next().filter(|_| places().all(is_unit)) else { continue };
        if tokens.iter().any(joins_packets) {
            continue;
        }
        let jump = tokens[first];
        reader.faults.report(jump.span, Fault::OpeningLabel);
        let [label, colon, open, close] =
            [Tag, Colon, Open, Close].map(|kind| Token { kind, borrowed: true, ..jump });
        tokens.splice(..0, [label, colon, open]);
        tokens.push(close);
    }
}
