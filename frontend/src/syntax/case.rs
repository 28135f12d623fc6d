//! Finds the reserved words in the wrong case that lie behind other faults.
//!
//! Under upper stropping `If` is a bold word and a tag, and `fi` is a tag, so neither is wrong in itself.
//! Promises: a text with no error is never searched.

use super::fault::{Fault, Wanted};
use super::kind::Kind;
use super::reader::{Reader, Stream};
use super::stropping::{Stropping, is_reserved};
use crate::source::{Sources, Span};

pub fn blame_wrong_case(streams: &[Stream], reader: &mut Reader) {
    let sources = &reader.sources;
    let mut blamed = Vec::new();
    for stream in &streams[1..] {
        for (at, tag) in stream.tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Tag) {
            if reader.regimes.get(&tag.span.file) != Some(&Stropping::Upper) {
                continue;
            }
            let before = stream.tokens[at.saturating_sub(1)];
            let has_capital =
                before.span.end == tag.span.start && before.span.range().len() == 1 && before.faulty;
            let span = if has_capital { before.span.to(tag.span) } else { tag.span };
            for word in words(span, sources).filter(|&word| is_reserved(sources.excerpt(word))) {
                let is_capitalized = has_capital && word.start == span.start;
                if is_capitalized
                    || reader
                        .faults
                        .list
                        .iter()
                        .any(|(place, fault)| explains(word, span, *place, fault, sources))
                {
                    blamed.push(word);
                }
            }
        }
    }
    blamed.into_iter().for_each(|word| reader.faults.report(word, Fault::WrongCase));
}

fn words(span: Span, sources: &Sources) -> impl Iterator<Item = Span> {
    let mut start = span.start;
    sources.excerpt(span).split_inclusive(char::is_whitespace).map(move |piece| {
        let word = Span { start, end: start + piece.trim_end().len() as u32, ..span };
        start += piece.len() as u32;
        word
    })
}

/// Whether `word`, a part of `tag`, would mend the fault at `place` if it were in capitals.
fn explains(word: Span, tag: Span, place: Span, fault: &Fault, sources: &Sources) -> bool {
    let is = |kind: Kind| kind.spelling().eq_ignore_ascii_case(sources.excerpt(word));
    // These are common in tags, as in `end of list`, so they count only at a tag's edge.
    let (is_first, is_last) = (word.start == tag.start, word.end == tag.end);
    let line = sources.line_span(word.file, sources.line(word.file, word.start));
    let is_alone_on_line = || sources.excerpt(line).trim().trim_end_matches(';') == sources.excerpt(word);
    let lines_before =
        || sources.line(place.file, place.start).checked_sub(sources.line(word.file, word.start));
    if word.file != place.file {
        return false;
    }
    match *fault {
        Fault::Unclosed { opener, .. } => {
            opener.closer().is_some_and(is) && word.start > place.start && (is_last || is_alone_on_line())
        }
        Fault::Unopened { opener, .. } => {
            is(opener) && word.start < place.start && (is_first || is_last || opener == Kind::Do)
        }
        Fault::Expected { wanted: Wanted::Symbol(kind) | Wanted::SemicolonOr(kind), .. } if is(kind) => {
            lines_before().is_some_and(|lines| lines <= 10)
        }
        Fault::Expected { after, .. } => {
            use Kind::*;
            let is_bracket = [Begin, If, Then, Elif, Else, Fi, Esac, Do, Od, While].into_iter().any(is);
            let starts_phrase =
                [End, Case, For, Proc, Mode, Op, Prio, Ref, Struct, Long, Loc, Heap].into_iter().any(is);
            is_bracket && (tag == place || tag == after.span || lines_before() == Some(0))
                || starts_phrase
                    && is_first
                    && (tag == place && is_last || tag == after.span && is_last && !is(End))
        }
        _ => false,
    }
}
