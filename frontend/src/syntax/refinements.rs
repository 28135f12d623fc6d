//! Genie's refinements: `program. name: text. name: text.`, where each text replaces the one use of its name.
//!
//! Promises: the result is never longer than the input, and tokens without that form are left alone.

use rustc_hash::FxHashMap;

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::token::{Lexicon, Token, kind_at};
use crate::ast::Name;
use crate::source::Span;

struct Refinement<'a> {
    defined: Span,
    text: &'a [Token],
    applied: Option<Span>,
}

pub fn apply(tokens: &mut Vec<Token>, lexicon: &Lexicon, faults: &mut Faults) {
    let Some(point) = tokens.iter().position(|token| token.kind == Kind::Point) else { return };
    if kind_at(tokens, point + 1) != Kind::Tag || kind_at(tokens, point + 2) != Kind::Colon {
        return;
    }
    let spelling = |name| lexicon.names.spelling(name).to_string();
    let mut refinements: FxHashMap<Name, Refinement> = FxHashMap::default();
    for definition in tokens[point + 1..].split_inclusive(|token| token.kind == Kind::Point) {
        match definition {
            [tag, colon, text @ .., point]
                if [tag.kind, colon.kind, point.kind] == [Kind::Tag, Kind::Colon, Kind::Point] =>
            {
                let refinement = Refinement { defined: tag.span, text, applied: None };
                if let Some(first) = refinements.insert(tag.name(), refinement) {
                    let fault = Fault::RefinementTwice {
                        name: spelling(tag.name()),
                        verb: "defined",
                        first: first.defined,
                    };
                    faults.report(tag.span, fault);
                }
            }
            _ => faults.report(definition[0].span, Fault::BadRefinement),
        }
    }

    let mut refined = Vec::with_capacity(tokens.len());
    let mut open = vec![tokens[..point].iter()];
    while let Some(innermost) = open.last_mut() {
        let Some(token) = innermost.next() else {
            open.pop();
            continue;
        };
        match refinements.get_mut(&token.name()).filter(|_| token.kind == Kind::Tag) {
            Some(Refinement { applied: Some(first), .. }) => {
                let fault =
                    Fault::RefinementTwice { name: spelling(token.name()), verb: "applied", first: *first };
                faults.report(token.span, fault);
            }
            Some(refinement) => {
                refinement.applied = Some(token.span);
                open.push(refinement.text.iter());
            }
            None => refined.push(Token { borrowed: token.borrowed || open.len() > 1, ..*token }),
        }
    }
    for (&name, refinement) in refinements.iter().filter(|(_, refinement)| refinement.applied.is_none()) {
        faults.report(refinement.defined, Fault::RefinementNotApplied(spelling(name)));
    }
    *tokens = refined;
}
