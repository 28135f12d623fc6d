//! Decides what each bold word is, and each operator's priority, finding the modules that this needs.
//!
//! Promises: the tokens that come back can be parsed without any context. A word with no meaning has been
//! reported, is faulty, and has the kind that its neighbours suggest.

use rustc_hash::FxHashSet;

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::lexer::is_genies_symbol;
use super::library::{self, Library};
use super::outline::{Outline, outline};
use super::ranges::{Bold, RangeId, Ranges};
use super::reader::{Reader, Stream};
use super::stropping::Dialect;
use super::token::{Lexicon, STANDARD_MODES, Token, defined_words, kind_at};
use super::{brackets, underscores};
use crate::ast::Name;
use crate::source::{FileId, Span};

/// The first stream is the prelude. Streams are added for the modules that the loader finds.
pub fn identify(streams: &mut Vec<Stream>, reader: &mut Reader) {
    let mut library = Library::default();
    // The places where a word such as DEF is a keyword although the program declares it somewhere.
    let mut keywords = FxHashSet::default();
    loop {
        library.load_called_modules(streams, reader);
        underscores::reconcile(streams, reader);
        let round = Round::new(streams, &keywords, reader);
        let missing = round.ranges.missing.clone();
        let known = (streams.len(), reader.compiled.len(), keywords.len());
        missing.iter().for_each(|&module| library.load(module, streams, reader));
        keywords.extend(round.undeclared_keywords(&reader.lexicon));
        if known == (streams.len(), reader.compiled.len(), keywords.len()) {
            for module in missing.into_iter().filter(|module| !library.unreadable.contains(&module.name)) {
                let name = reader.lexicon.names.spelling(module.name).to_string();
                reader.faults.report(module.span, Fault::UnknownModule(name));
            }
            return round.finish(streams, reader);
        }
    }
}

/// One attempt at the ranges of all streams.
struct Round {
    ranges: Ranges,
    outlined: Vec<(Vec<Token>, Outline)>,
    faults: Faults,
    /// The bold words that seem to be declared somewhere.
    declared: FxHashSet<Name>,
}

impl Round {
    fn new(streams: &[Stream], keywords: &FxHashSet<Span>, reader: &mut Reader) -> Round {
        let defined = streams.iter().flat_map(|stream| defined_words(&stream.tokens));
        let declared = defined.chain(library::compiled_words(reader)).collect();
        let is_strict = reader.habits().is_strict;
        let lexicon = &mut reader.lexicon;
        let mut round =
            Round { ranges: Ranges::new(), outlined: Vec::new(), faults: Faults::default(), declared };
        for mode in STANDARD_MODES {
            round.ranges.declare(Ranges::PRELUDE, lexicon.names.intern(mode), Bold::Mode, false);
        }
        for stream in streams {
            let mut tokens = stream.tokens.clone();
            for token in tokens.iter_mut().filter(|token| token.kind == Kind::BoldWord) {
                // A reserved word gets here only in capitals under SUPPER stropping, where ga68 has none.
                let is_keyword = |kind: &Kind| {
                    let is_free = !round.declared.contains(&token.name()) || keywords.contains(&token.span);
                    stream.file == FileId::PRELUDE || is_free && !(is_strict && kind.is_reserved_word())
                };
                token.kind = lexicon.keyword(token.name()).filter(is_keyword).unwrap_or(Kind::BoldWord);
            }
            let tokens = brackets::mend(tokens, &reader.sources, &mut round.faults);
            let outline = outline(&tokens, stream.file == FileId::PRELUDE, lexicon, &mut round.ranges);
            round.outlined.push((tokens, outline));
        }
        library::declare_compiled(reader, &mut round.ranges);
        round.ranges.connect();
        round
    }

    fn undeclared_keywords(&self, lexicon: &Lexicon) -> impl Iterator<Item = Span> {
        let words = self
            .outlined
            .iter()
            .flat_map(|(tokens, outline)| outline.words.iter().map(|&(at, range)| (&tokens[at], range)));
        words
            .filter(|(token, range)| {
                lexicon.keyword(token.name()).is_some() && self.ranges.meaning(*range, token.name()).is_none()
            })
            .map(|(token, _)| token.span)
    }

    fn finish(self, streams: &mut [Stream], reader: &mut Reader) {
        // A mended bracket may have hidden the declaration of a word.
        let unknown = if self.faults.has_errors() { self.declared } else { FxHashSet::default() };
        reader.faults.absorb(self.faults);
        let (lexicon, faults) = (&mut reader.lexicon, &mut reader.faults);
        let missing = self.ranges.missing.iter().map(|module| module.name).collect();
        let mut classifier = Classifier { ranges: &self.ranges, lexicon, faults, unknown, missing };
        for (stream, (mut tokens, outline)) in streams.iter_mut().zip(self.outlined) {
            for &(at, range) in &outline.words {
                classifier.classify(&mut tokens, at, range, stream.dialect);
            }
            stream.tokens = split_joined(tokens, &outline.joined, classifier.lexicon);
            classifier.remark_on_symbols(&stream.tokens);
        }
    }
}

struct Classifier<'a> {
    ranges: &'a Ranges,
    lexicon: &'a mut Lexicon,
    faults: &'a mut Faults,
    /// The words that need no further message.
    unknown: FxHashSet<Name>,
    /// The modules that were not found, which have their own message.
    missing: FxHashSet<Name>,
}

impl Classifier<'_> {
    fn classify(&mut self, tokens: &mut [Token], at: usize, range: RangeId, dialect: Dialect) {
        let Token { kind, span, .. } = tokens[at];
        let name = tokens[at].name();
        if kind != Kind::BoldWord {
            tokens[at].priority = self.ranges.priority(range, name).unwrap_or(0);
            tokens[at].faulty |= tokens[at].priority == 0 && self.ranges.has_gaps(range);
            return;
        }
        if kind_at(tokens, at.wrapping_sub(1)) == Kind::Nest {
            return;
        }
        let is_hidden = span.file != FileId::PRELUDE && self.lexicon.names.text(name).starts_with("HIDDEN");
        let meaning =
            self.ranges.meaning(range, name).filter(|&(_, found)| !is_hidden || found != Ranges::PRELUDE);
        tokens[at].kind = match meaning {
            Some((Bold::Mode, _)) => Kind::ModeWord,
            Some((Bold::Class(_), _)) => Kind::ClassWord,
            Some((Bold::Module(_), _)) => Kind::ModuleWord,
            _ => {
                let gnu = (dialect == Dialect::Gnu).then(|| self.gnu_word(name)).flatten();
                let priority =
                    self.ranges.priority(range, name).or_else(|| self.ranges.priority(range, gnu?));
                tokens[at].priority = priority.unwrap_or(0);
                if meaning.is_some() || priority.is_some() || gnu.is_some() {
                    Kind::Operator
                } else {
                    tokens[at].faulty = true;
                    self.unknown_word(tokens, at, range)
                }
            }
        };
    }

    /// The name under which the prelude keeps an operator that only ga68 has.
    fn gnu_word(&self, name: Name) -> Option<Name> {
        let names = &self.lexicon.names;
        names.find(&format!("HIDDENGNU{}", names.text(name)))
    }

    /// Warns once of each operator symbol that is beyond the Report's.
    fn remark_on_symbols(&mut self, tokens: &[Token]) {
        for token in tokens.iter().filter(|token| token.kind == Kind::Operator) {
            if is_genies_symbol(self.lexicon.names.text(token.name())) && self.unknown.insert(token.name()) {
                self.faults.report(token.span, Fault::GeniesSymbol);
            }
        }
    }

    fn unknown_word(&mut self, tokens: &[Token], at: usize, range: RangeId) -> Kind {
        let name = tokens[at].name();
        let is_module = self.missing.contains(&name);
        if !is_module && !self.ranges.has_gaps(range) && self.faults.has_room() && self.unknown.insert(name) {
            let names = &self.lexicon.names;
            let text = names.text(name);
            let keywords =
                Kind::ALL.iter().filter(|kind| kind.is_reserved_word()).map(|kind| kind.spelling());
            let known = self.ranges.names_in_reach(range).map(|name| names.text(name)).chain(keywords);
            let similar = known
                .filter(|known| !known.starts_with("HIDDEN") && known.len().abs_diff(text.len()) <= 2)
                .map(|known| (strsim::osa_distance(known, text), known))
                .filter(|&(distance, known)| distance <= (text.len().min(known.len()) / 3).min(2))
                .min();
            let tag = names.find(&text.to_ascii_lowercase()).filter(|_| text.len() > 1);
            let private_to =
                self.ranges.module_hiding(range, name).map(|module| names.spelling(module).to_string());
            let fault = Fault::UnknownBoldWord {
                private_to,
                word: names.spelling(name).to_string(),
                similar: similar.map(|(_, known)| known.to_string()),
                tag: tag.map(|tag| names.spelling(tag).to_string()),
            };
            self.faults.report(tokens[at].span, fault);
        }
        if is_module {
            Kind::ModuleWord
        } else if looks_like_mode(tokens, at) {
            Kind::ModeWord
        } else {
            Kind::Operator
        }
    }
}

/// A guess, which only decides how well the parser recovers.
fn looks_like_mode(tokens: &[Token], at: usize) -> bool {
    use Kind::*;
    let [before, next, after] = [at.wrapping_sub(1), at + 1, at + 2].map(|at| kind_at(tokens, at));
    let starts_phrase = matches!(before, Semicolon | Comma | Pub | EndOfText)
        || before.closer().or(before.divides()).is_some();
    matches!(before, Ref | Loc | Heap | Flex | Proc | Long | Short | New | This | Pref)
        || matches!(next, Colon | Comma | Close | Semicolon)
        || next == Tag
            && matches!(before, Bus | Close)
            && matches!(after, Becomes | Equals | Comma | Semicolon)
        || next == Tag && starts_phrase && matches!(after, Becomes | Equals | Comma | Semicolon | Close)
}

fn split_joined(tokens: Vec<Token>, joined: &[usize], lexicon: &mut Lexicon) -> Vec<Token> {
    if joined.is_empty() {
        return tokens;
    }
    let mut joined = joined.iter().copied().peekable();
    let mut split = Vec::with_capacity(tokens.len() + joined.len());
    for (at, token) in tokens.into_iter().enumerate() {
        if joined.next_if_eq(&at).is_none() {
            split.push(token);
            continue;
        }
        let symbol = lexicon.names.text(token.name()).to_string();
        let [operator, equals] =
            [&symbol[..symbol.len() - 1], "="].map(|text| lexicon.names.intern(text).as_u32());
        let middle = token.span.end - 1;
        split.push(Token {
            value: operator,
            span: Span { end: middle, ..token.span },
            faulty: false,
            ..token
        });
        split.push(Token {
            kind: Kind::Equals,
            value: equals,
            span: Span { start: middle, ..token.span },
            ..token
        });
    }
    split
}
