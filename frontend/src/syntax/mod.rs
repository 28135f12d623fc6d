//! From files to the abstract syntax.
//!
//! The steps are `lexer`, `reader` (includes, refinements and `dialects`), `brackets`, `outline` and `ranges` (the bold
//! declarations), `bold` (what each bold word is), `parser`, and then `lower` or `tree` (the lossless one).
//!
//! Promises: any input gives a tree, and time and memory in proportion to its size.

mod bold;
mod brackets;
mod broken_tags;
mod case;
mod dialects;
mod fault;
mod kind;
mod lexer;
mod library;
mod lower;
mod outline;
mod parser;
mod ranges;
mod reader;
mod refinements;
mod steps;
mod stropping;
mod token;
mod tree;
mod underscores;
mod wording;

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::ast::{Ast, Name};
use crate::diagnostic::Diagnostic;
use crate::interface::Compiled;
use crate::loader::Loader;
use crate::source::{FileId, RawFile};
use crate::{Dump, Options, Parsed, limits, prelude};
use fault::{Fault, Wanted};
pub use kind::Kind;
use reader::{Reader, Stream};
pub use stropping::{Dialect, Stropping, is_reserved};
pub use tree::SyntaxNode;

/// The lossless trees of the prelude, the given files and the files of the modules that they call.
pub struct Forest<'a> {
    reader: Reader<'a>,
    streams: Vec<Stream>,
    steps: Vec<Vec<steps::Step>>,
    /// The streams of the files that were given.
    given: std::ops::Range<usize>,
    lost: FxHashSet<Name>,
}

impl<'a> Forest<'a> {
    pub fn parse(
        prelude: &str,
        files: Vec<RawFile>,
        compiled: Vec<Compiled>,
        options: &Options,
        loader: &'a mut dyn Loader,
    ) -> Forest<'a> {
        let mut reader = Reader::new(compiled, options, loader);
        let mut streams = vec![reader.read_prelude(prelude)];
        streams.extend(files.into_iter().filter_map(|file| reader.read_new(file)));
        let given = 1..streams.len();
        bold::identify(&mut streams, &mut reader);
        broken_tags::split(&mut streams, &mut reader);
        let mut lost = FxHashSet::default();
        let steps = streams.iter_mut().map(|stream| parser::parse(stream, &mut reader, &mut lost)).collect();
        if reader.faults.has_errors() {
            case::blame_wrong_case(&streams, &mut reader);
        }
        Forest { reader, streams, steps, given, lost }
    }

    /// The trees of the files that were given.
    pub fn trees(&self) -> impl Iterator<Item = (FileId, SyntaxNode)> {
        self.given.clone().map(|index| {
            let Stream { file, ref tokens, .. } = self.streams[index];
            (file, tree::build(self.reader.sources.text(file), tokens, &self.steps[index]))
        })
    }

    pub fn lower(self) -> Parsed {
        let diagnostics = self.diagnostics();
        let habits = self.reader.habits();
        let Reader { sources, lexicon, settings, faults, compiled, .. } = self.reader;
        let mut ast = Ast {
            pragmats: settings.pragmats(),
            no_warnings: settings.no_warnings,
            habits,
            ..Ast::default()
        };
        let mut lowering =
            lower::Lowering { ast: &mut ast, lexicon: &lexicon, lost: &self.lost, settings: &settings };
        for (stream, steps) in self.streams.into_iter().zip(self.steps) {
            lowering.file(&steps, &stream.tokens);
            if stream.dialect == Dialect::Gnu {
                lowering.ast.gnu_files.extend(stream.tokens.iter().map(|token| token.span.file));
            }
        }
        ast.names = lexicon.names;
        prelude::set_overrides_apart(&mut ast);
        Parsed { sources, ast, compiled, diagnostics, can_be_checked: faults.allows_checking() }
    }

    /// One line for each token: its place, its kind and its text.
    pub fn dump_tokens(self) -> Dump {
        let sources = &self.reader.sources;
        let mut text = String::new();
        for token in self.streams[self.given.clone()].iter().flat_map(|stream| &stream.tokens) {
            let (file, place) = (sources.name(token.span.file), sources.position(token.span));
            let _ = writeln!(
                text,
                "{file}:{}:{} {:?} {:?}",
                place.line,
                place.column,
                token.kind,
                sources.excerpt(token.span)
            );
        }
        self.dump(text)
    }

    /// One line for each node and leaf: its kind and its byte range.
    pub fn dump_trees(self) -> Dump {
        let text = self
            .trees()
            .map(|(file, tree)| format!("{}\n{}", self.reader.sources.name(file), tree::indented(&tree)))
            .collect();
        self.dump(text)
    }

    fn dump(self, text: String) -> Dump {
        Dump { diagnostics: self.diagnostics(), sources: self.reader.sources, text }
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        let faults = &self.reader.faults;
        let are_hidden = faults.list.iter().any(|(_, fault)| fault.hides_others());
        let mut shown: Vec<_> =
            faults.list.iter().filter(|(_, fault)| fault.hides_others() == are_hidden).collect();
        // The place where a `DO` is missing says more than its `OD` does.
        if shown
            .iter()
            .any(|(_, fault)| matches!(fault, Fault::Expected { wanted: Wanted::Symbol(Kind::Do), .. }))
        {
            shown.retain(|(_, fault)| !matches!(fault, Fault::Unopened { opener: Kind::Do, .. }));
        }
        // A body that lacks its opening bracket reads as a cast.
        if shown
            .iter()
            .any(|(_, fault)| matches!(fault, Fault::Unopened { opener: Kind::Begin | Kind::Open, .. }))
        {
            shown.retain(|(_, fault)| {
                !matches!(fault, Fault::Expected { wanted: Wanted::EnclosedClause, .. })
            });
        }
        shown.sort_by_key(|(span, _)| *span);
        shown.dedup_by_key(|(span, fault)| (*span, fault.is_warning()));
        let mut diagnostics: Vec<_> = shown
            .into_iter()
            .map(|(span, fault)| wording::word(*span, fault, &self.reader.sources))
            .collect();
        if !faults.has_room() && !are_hidden {
            diagnostics.push(Diagnostic::error(format!(
                "only the first {} faults in the syntax are shown",
                limits::FAULTS
            )));
        }
        diagnostics
    }
}
