//! The modules and holes that come from outside the given sources: through the loader, or as interfaces.
//!
//! Promises: the loader is asked once for each name. What a source declares wins over an interface.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Fault;
use super::kind::Kind;
use super::ranges::{Bold, Ranges};
use super::reader::{Reader, Stream};
use super::token::{Token, defined_words};
use crate::ast::{Indicator, Name};
use crate::interface::{self, Compiled, Interface, Subject};
use crate::loader::Found;
use crate::stropping::Dialect;

#[derive(Default)]
pub struct Library {
    asked: FxHashSet<Name>,
    pub unreadable: FxHashSet<Name>,
    /// The bold words that the streams so far define, and how many of them have been searched.
    defined: FxHashSet<Name>,
    searched: usize,
}

impl Library {
    /// Loads the called modules that nothing defines, which saves a round for each link of a chain.
    pub fn load_called_modules(&mut self, streams: &mut Vec<Stream>, reader: &mut Reader) {
        self.defined.extend(compiled_words(reader));
        while self.searched < streams.len() {
            let fresh = &streams[self.searched.max(1).min(streams.len())..];
            self.searched = streams.len();
            self.defined.extend(fresh.iter().flat_map(|stream| defined_words(&stream.tokens)));
            let is_access = |token: &Token| {
                token.kind == Kind::BoldWord
                    && reader.lexicon.keyword(token.name()) == Some(Kind::Access)
                    && !self.defined.contains(&token.name())
            };
            let calls = fresh.iter().flat_map(|stream| stream.tokens.windows(2));
            let called = calls.filter(|pair| is_access(&pair[0]) && pair[1].kind == Kind::BoldWord);
            for module in called.map(|pair| pair[1].indicator()).collect::<Vec<_>>() {
                if !self.defined.contains(&module.name) && reader.lexicon.keyword(module.name).is_none() {
                    self.load(module, streams, reader);
                }
            }
        }
        self.supply_transput(streams, reader);
    }

    /// All that ga68's module `Transput` publicizes is in our prelude. So unless the user has a module of
    /// that name, a call of it is dropped.
    fn supply_transput(&mut self, streams: &mut Vec<Stream>, reader: &mut Reader) {
        let Some(name) = reader.lexicon.names.find("TRANSPUT") else { return };
        let gnu = streams.iter().filter(|stream| stream.dialect == Dialect::Gnu);
        let mut words = gnu.flat_map(|stream| &stream.tokens).filter(|token| token.kind == Kind::BoldWord);
        let Some(call) = words.find(|word| word.name() == name).filter(|_| !self.defined.contains(&name))
        else {
            return;
        };
        let before = (streams.len(), reader.compiled.len());
        self.load(call.indicator(), streams, reader);
        if before != (streams.len(), reader.compiled.len()) {
            return self.load_called_modules(streams, reader);
        }
        for stream in streams.iter_mut().filter(|stream| stream.dialect == Dialect::Gnu) {
            super::dialects::drop_module_calls(&mut stream.tokens, name, &reader.lexicon);
        }
    }

    pub fn load(&mut self, module: Indicator, streams: &mut Vec<Stream>, reader: &mut Reader) {
        if !self.asked.insert(module.name) {
            return;
        }
        let name = reader.lexicon.names.text(module.name).to_string();
        match reader.loader.module(&name, reader.sources.name(module.span.file)) {
            Ok(None) => {}
            Ok(Some(Found::Source(file))) => streams.extend(reader.read_new(file)),
            Ok(Some(Found::Compiled(object))) => {
                if reader.compiled.iter().all(|known| known.file != object.file) {
                    reader.compiled.push(object);
                }
            }
            Err(reason) => {
                self.unreadable.insert(module.name);
                reader.faults.report(module.span, Fault::CannotLoadModule { name, reason });
            }
        }
    }
}

pub fn interfaces(compiled: &[Compiled]) -> impl Iterator<Item = &Interface> {
    compiled.iter().flat_map(|object| &object.manifest.provides)
}

/// Every bold word that an interface declares.
pub fn compiled_words(reader: &mut Reader) -> Vec<Name> {
    let all = reader.compiled.iter().flat_map(|object| object.manifest.interfaces());
    let words = all.flat_map(Interface::bold_words).flatten();
    words.map(|word| reader.lexicon.names.intern(word.name)).collect()
}

/// Gives the interfaces their ranges. The sources must have been outlined.
pub fn declare_compiled(reader: &mut Reader, ranges: &mut Ranges) {
    // The copies of a text share one range, so an extension sees the private words that only one of them has.
    let mut texts = FxHashMap::default();
    for interface in reader.compiled.iter().flat_map(|object| object.manifest.interfaces()) {
        let tables = interface.bold_words();
        let mut places = vec![ranges.add(Ranges::USER_PRELUDE)];
        for key in interface.table_keys() {
            places.push(*texts.entry(key).or_insert_with(|| ranges.add(Ranges::USER_PRELUDE)));
        }
        match &interface.subject {
            Subject::Module { hole: None, .. } => places[0] = Ranges::USER_PRELUDE,
            Subject::Module { hole: Some(hole), .. } => places[0] = ranges.stuffing(hole),
            Subject::Hole(hole) => {
                ranges.hole(hole, places[0]);
                interface.holes_round().for_each(|outer| ranges.see_stuffing(places[0], outer));
            }
            Subject::Prefix { .. } => {}
        }
        for (words, &range) in tables.iter().zip(&places) {
            for word in words {
                let bold = match word.meaning {
                    interface::Bold::Mode => Bold::Mode,
                    interface::Bold::Operator => Bold::Operator,
                    interface::Bold::Priority(priority) => Bold::Priority(priority),
                    interface::Bold::Module(table) => Bold::Module(Some(places[table])),
                    interface::Bold::Class(table) => Bold::Class(Some(places[table])),
                };
                ranges.declare(range, reader.lexicon.names.intern(word.name), bold, word.public);
            }
        }
    }
}
