//! From ALGOL 68 text to a typed tree.
//!
//! Needs: a large stack, since the parser and the checker recurse as deeply as `syntax::limits` allows.
//! Promises: any input gives a result and diagnostics. All further input comes through the [`Loader`].

pub mod ast;
pub mod check;
pub mod diagnostic;
pub mod format;
pub mod genie_options;
pub mod interface;
pub mod like;
pub mod modes;
pub mod prelude;
pub mod source;
pub mod syntax;
pub mod typed;

use ast::Ast;
use diagnostic::Diagnostic;
use interface::{Compiled, Linking, Manifest};
use like::{Habits, Like};
use source::{Loader, RawFile, Sources};
use syntax::Forest;
pub use syntax::{Dialect, Stropping};

/// How to read source text. What is not given is taken from each text itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub stropping: Option<Stropping>,
    pub dialect: Option<Dialect>,
    pub like: Option<Like>,
    pub presets: genie_options::Presets,
}

impl Options {
    /// With what the `#!` line of any of `files` asks for.
    fn for_files(&self, files: &[RawFile]) -> Options {
        let like = self.like.or_else(|| files.iter().find_map(|file| Like::of_script(&file.bytes)));
        Options { like, ..*self }
    }

    fn habits(&self) -> Habits {
        self.like.unwrap_or_default().habits()
    }
}

pub struct Parsed {
    pub sources: Sources,
    pub ast: Ast,
    /// The objects and interface files that were given, and those that the loader found.
    pub compiled: Vec<Compiled>,
    pub diagnostics: Vec<Diagnostic>,
    /// False if faults in the syntax leave the ranges in doubt.
    pub can_be_checked: bool,
}

pub struct Analyzed {
    pub sources: Sources,
    /// None if there are errors.
    pub program: Option<typed::Program>,
    /// What an object made from the sources offers and needs.
    pub manifest: Manifest,
    /// The objects and interface files that were given, and those that the loader found.
    pub compiled: Vec<Compiled>,
    pub diagnostics: Vec<Diagnostic>,
}

/// One of the front end's steps, as text.
pub struct Dump {
    pub sources: Sources,
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses and checks the packets of `files`, and those of the modules that they call.
pub fn analyze(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Analyzed {
    analyze_with(files, options, Linking::default(), loader)
}

/// Like [`analyze`], for sources that are one part of a program.
pub fn analyze_with(
    files: Vec<RawFile>,
    options: &Options,
    mut linking: Linking,
    loader: &mut dyn Loader,
) -> Analyzed {
    parse_with(files, std::mem::take(&mut linking.inputs), options, loader).check(linking)
}

/// Parses the prelude, the packets of `files`, and those of the modules that they call.
pub fn parse(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Parsed {
    parse_with(files, Vec::new(), options, loader)
}

/// Like [`parse`], in the presence of the modules and holes of `compiled`.
pub fn parse_with(
    files: Vec<RawFile>,
    compiled: Vec<Compiled>,
    options: &Options,
    loader: &mut dyn Loader,
) -> Parsed {
    let mut parsed = with_forest(files, compiled, options, loader, |forest| forest.lower());
    prelude::set_overrides_apart(&mut parsed.ast);
    parsed
}

pub fn dump_tokens(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Dump {
    with_forest(files, Vec::new(), options, loader, |forest| forest.dump_tokens())
}

/// The lossless syntax tree of each file.
pub fn dump_tree(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Dump {
    with_forest(files, Vec::new(), options, loader, |forest| forest.dump_trees())
}

fn with_forest<T>(
    files: Vec<RawFile>,
    compiled: Vec<Compiled>,
    options: &Options,
    loader: &mut dyn Loader,
    finish: impl FnOnce(Forest) -> T,
) -> T {
    let options = options.for_files(&files);
    finish(Forest::parse(&prelude::text_with(&options.habits()), files, compiled, &options, loader))
}

impl Parsed {
    /// The objects that were parsed with take the place of `linking.inputs`.
    pub fn check(self, linking: Linking) -> Analyzed {
        let Parsed { mut sources, mut ast, compiled, mut diagnostics, can_be_checked } = self;
        if !can_be_checked {
            return Analyzed { sources, program: None, manifest: Manifest::default(), compiled, diagnostics };
        }
        let linking = Linking { inputs: compiled, ..linking };
        let is_parsed = !diagnostics.iter().any(Diagnostic::is_error);
        let checked = check::check(&mut ast, &mut sources, &linking, is_parsed);
        // The checker's warnings may follow from what the parser had to skip.
        diagnostics.extend(checked.diagnostics.into_iter().filter(|fault| is_parsed || fault.is_error()));
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !ast.no_warnings);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| (span.file, span.start)));
        let program = (!diagnostics.iter().any(Diagnostic::is_error)).then_some(checked.program);
        Analyzed { sources, program, manifest: checked.manifest, compiled: linking.inputs, diagnostics }
    }
}
