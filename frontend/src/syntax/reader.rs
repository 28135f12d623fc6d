//! Turns a file into the tokens that the parser sees: with its includes and its refinements in place.
//!
//! Promises: a file is included at most once in a packet, as in Genie. The last token is `EndOfText`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Fault, Faults};
use super::kind::Kind;
use super::lexer::{self, Context, Settings, Vocabulary};
use super::stropping::{Dialect, Stropping};
use super::token::{Lexicon, STANDARD_MODES, Token, defined_words};
use super::{dialects, limits, refinements};
use crate::Options;
use crate::interface::Compiled;
use crate::like::Habits;
use crate::loader::Loader;
use crate::source::{FileId, RawFile, Sources, Span};

/// One file that is not included in another.
pub struct Stream {
    pub file: FileId,
    pub dialect: Dialect,
    pub tokens: Vec<Token>,
}

pub struct Reader<'a> {
    pub sources: Sources,
    pub lexicon: Lexicon,
    pub settings: Settings,
    pub faults: Faults,
    pub loader: &'a mut dyn Loader,
    /// The objects and interface files that were given or found.
    pub compiled: Vec<Compiled>,
    /// The regime of each file that was read.
    pub regimes: FxHashMap<FileId, Stropping>,
    options: Options,
    by_name: FxHashMap<String, FileId>,
    /// The bold words of the prelude.
    standard: Vocabulary,
}

/// The state of one file's expansion.
#[derive(Default)]
struct Expansion {
    vocabulary: Option<Vocabulary>,
    open: Vec<FileId>,
    included: FxHashSet<FileId>,
    bytes: usize,
}

impl<'a> Reader<'a> {
    pub fn new(compiled: Vec<Compiled>, options: &Options, loader: &'a mut dyn Loader) -> Reader<'a> {
        let (sources, faults, regimes, by_name, standard) = Default::default();
        Reader {
            sources,
            lexicon: Lexicon::new(),
            settings: Settings::new(&options.presets),
            faults,
            loader,
            compiled,
            regimes,
            options: *options,
            by_name,
            standard,
        }
    }

    pub fn habits(&self) -> Habits {
        self.options.habits()
    }

    pub fn read_prelude(&mut self, text: &str) -> Stream {
        let plain = Options {
            stropping: Some(Stropping::Upper),
            dialect: Some(Dialect::Genie),
            ..Options::default()
        };
        let file = self.sources.add("<prelude>", text);
        let options = std::mem::replace(&mut self.options, plain);
        let stream = self.read(file);
        self.options = options;
        let built_in = STANDARD_MODES.map(|mode| self.lexicon.names.intern(mode));
        self.standard.0 = defined_words(&stream.tokens).chain(built_in).collect();
        stream
    }

    /// Gives nothing for a file that has been read before.
    pub fn read_new(&mut self, file: RawFile) -> Option<Stream> {
        let is_new = !self.by_name.contains_key(&file.name);
        let file = self.add(file);
        is_new.then(|| self.read(file))
    }

    fn add(&mut self, mut file: RawFile) -> FileId {
        if let Some(&known) = self.by_name.get(&file.name) {
            return known;
        }
        let is_too_large = file.bytes.len() > limits::SOURCE_BYTES;
        if is_too_large {
            file.bytes = Vec::new();
        }
        let name = file.name.clone();
        let file = self.sources.add_raw(file);
        self.by_name.insert(name, file);
        if is_too_large {
            self.faults.report(Span { file, start: 0, end: 0 }, Fault::SourceTooLarge);
        }
        file
    }

    fn read(&mut self, file: FileId) -> Stream {
        let before = (self.faults.clone(), self.settings.clone());
        let mut stream = self.expand(file, Stropping::Upper, &mut Expansion::default());
        if file != FileId::PRELUDE && self.may_have_joined_digits(&stream) {
            let mut vocabulary = self.standard.clone();
            vocabulary.0.extend(defined_words(&stream.tokens));
            (self.faults, self.settings) = before;
            let mut expansion = Expansion { vocabulary: Some(vocabulary), ..Expansion::default() };
            stream = self.expand(file, Stropping::Upper, &mut expansion);
        }
        let end = stream.tokens.last().map_or(Span { file, start: 0, end: 0 }, |last| last.span);
        let end = Token { borrowed: true, ..Token::new(Kind::EndOfText, Span { start: end.end, ..end }) };
        refinements::apply(&mut stream.tokens, &self.lexicon, &mut self.faults);
        if file != FileId::PRELUDE {
            match stream.dialect {
                Dialect::Gnu => {
                    let is_long = self.habits().has_ga68s_sizes;
                    dialects::replace_word_sizes(
                        &mut stream.tokens,
                        is_long,
                        &self.lexicon,
                        &self.sources,
                        &self.regimes,
                    )
                }
                Dialect::Genie => {
                    dialects::add_opening_labels(&mut stream.tokens, &self.lexicon, &mut self.faults)
                }
            }
            if self.habits().is_strict {
                dialects::refuse_local_publications(&stream.tokens, &self.lexicon, &mut self.faults);
            }
        }
        stream.tokens.push(end);
        stream
    }

    /// Whether a bold word holds a digit, in a text that gets no bold words from other packets.
    fn may_have_joined_digits(&self, stream: &Stream) -> bool {
        let words = || stream.tokens.iter().filter(|token| token.kind == Kind::BoldWord).map(Token::name);
        let has = |kind| words().any(|word| self.lexicon.keyword(word) == Some(kind));
        words().any(|word| self.lexicon.names.text(word).bytes().any(|byte| byte.is_ascii_digit()))
            && !(has(Kind::Access) || has(Kind::Egg) || has(Kind::Module) && has(Kind::Pref))
    }

    fn expand(&mut self, file: FileId, usual: Stropping, expansion: &mut Expansion) -> Stream {
        let context = Context {
            options: &self.options,
            lexicon: &mut self.lexicon,
            settings: &mut self.settings,
            faults: &mut self.faults,
            vocabulary: expansion.vocabulary.as_ref(),
        };
        let lexed = lexer::lex(file, self.sources.text(file), usual, context);
        self.regimes.insert(file, lexed.stropping);
        if lexed.tokens.iter().all(|token| token.kind != Kind::Include) {
            return Stream { file, dialect: lexed.dialect, tokens: lexed.tokens };
        }
        let mut tokens = Vec::with_capacity(lexed.tokens.len());
        expansion.open.push(file);
        for token in lexed.tokens {
            if token.kind == Kind::PacketSeparator {
                expansion.included.clear();
            }
            if token.kind != Kind::Include {
                tokens.push(token);
                continue;
            }
            match self.included_file(&token, lexed.dialect, expansion) {
                Ok(Some(included)) => {
                    let inner = self.expand(included, lexed.stropping, expansion).tokens;
                    tokens.extend(inner.into_iter().map(|token| Token { borrowed: true, ..token }));
                }
                Ok(None) => {}
                Err(fault) => self.faults.report(token.span, fault),
            }
        }
        expansion.open.pop();
        Stream { file, dialect: lexed.dialect, tokens }
    }

    fn included_file(
        &mut self,
        pragmat: &Token,
        dialect: Dialect,
        expansion: &mut Expansion,
    ) -> Result<Option<FileId>, Fault> {
        if expansion.open.len() > limits::INCLUDE_DEPTH {
            return Err(Fault::IncludesTooDeep);
        }
        if expansion.bytes > limits::SOURCE_BYTES {
            return Ok(None);
        }
        let path = self.lexicon.literal(pragmat).to_string();
        let found = self.loader.include(&path, self.sources.name(pragmat.span.file));
        let file = self.add(found.map_err(|reason| Fault::CannotInclude { path, reason })?);
        if let Some(first) = expansion.open.iter().position(|&open| open == file) {
            let cycle = expansion.open[first..].iter().chain([&file]);
            let files = cycle.map(|&file| self.sources.name(file).to_string()).collect();
            return Err(Fault::IncludeCycle { files, is_ignored: dialect == Dialect::Genie });
        }
        if !expansion.included.insert(file) {
            return Ok(None);
        }
        expansion.bytes += self.sources.text(file).len();
        if expansion.bytes > limits::SOURCE_BYTES { Err(Fault::SourceTooLarge) } else { Ok(Some(file)) }
    }
}
