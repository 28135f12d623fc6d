//! Finds the missing semicolons that make one tag of the end of a line and the start of the next.
//!
//! Promises: only an applied tag that occurs nowhere else is split, so no right program is changed.

use cranelift_entity::SecondaryMap;

use super::kind::Kind;
use super::reader::{Reader, Stream};
use super::token::{Token, kind_at};
use crate::ast::{Name, Names};
use crate::source::{Sources, Span};

pub fn split(streams: &mut [Stream], reader: &mut Reader) {
    let (sources, names) = (&reader.sources, &mut reader.lexicon.names);
    let is_broken =
        |token: &Token| token.kind == Kind::Tag && sources.excerpt(token.span).contains(['\n', '\r']);
    if !streams[1..].iter().flat_map(|stream| &stream.tokens).any(is_broken) {
        return;
    }
    let mut occurrences = SecondaryMap::<Name, u32>::new();
    for token in streams.iter().flat_map(|stream| &stream.tokens).filter(|token| token.kind == Kind::Tag) {
        occurrences[token.name()] += 1;
    }
    for Stream { tokens, .. } in &mut streams[1..] {
        let mut split = Vec::with_capacity(tokens.len());
        for (at, token) in tokens.iter().enumerate() {
            let is_wrong = is_broken(token) && occurrences[token.name()] == 1 && is_applied(tokens, at);
            match is_wrong.then(|| halves(token, sources, names)).flatten() {
                Some(halves) => split.extend(halves),
                None => split.push(*token),
            }
        }
        *tokens = split;
    }
}

fn is_applied(tokens: &[Token], at: usize) -> bool {
    use Kind::*;
    let may_define = matches!(
        kind_at(tokens, at.wrapping_sub(1)),
        ModeWord | ClassWord | Void | Proc | Close | Comma | For
    );
    !may_define && kind_at(tokens, at + 1) != Colon
}

fn halves(tag: &Token, sources: &Sources, names: &mut Names) -> Option<[Token; 2]> {
    let (first, second) = sources.excerpt(tag.span).split_once(['\n', '\r'])?;
    let (first, second) = (first.trim_end(), second.trim_start());
    let text = names.text(tag.name()).to_string();
    let length = first
        .bytes()
        .filter(|&byte| byte.is_ascii_alphanumeric() || byte == b'_' && text.contains('_'))
        .count();
    let (head, tail) =
        text.split_at_checked(length).filter(|(_, tail)| tail.starts_with(char::is_alphabetic))?;
    let half = |name: Name, span| Token { value: name.as_u32(), span, ..*tag };
    Some([
        half(names.find(head)?, Span { end: tag.span.start + first.len() as u32, ..tag.span }),
        half(
            names.intern_spelt(tail, second),
            Span { start: tag.span.end - second.len() as u32, ..tag.span },
        ),
    ])
}
