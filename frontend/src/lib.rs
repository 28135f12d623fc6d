//! From ALGOL 68 text to a typed tree.
//!
//! [`analyze`] is the way in. [`parse`] stops at the lossless trees, for tools that want the syntax.
//!
//! Needs: a large stack, since the parser and the checker recurse as deeply as `limits` allows.
//! Promises: any input gives a result and diagnostics. All further input comes through the [`Loader`].

pub mod ast;
mod characters;
pub mod check;
pub mod diagnostic;
pub mod format;
pub mod genie_options;
pub mod interface;
pub mod like;
pub mod limits;
pub mod loader;
pub mod modes;
pub mod prelude;
pub mod source;
mod stropping;
pub mod syntax;
pub mod typed;

use ast::Ast;
use diagnostic::Diagnostic;
use interface::{Compiled, Linking, Manifest};
use like::{Habits, Like};
use loader::Loader;
use source::{RawFile, Sources};
pub use stropping::{Dialect, Stropping};
use syntax::Forest;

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
pub fn analyze(
    files: Vec<RawFile>,
    options: &Options,
    mut linking: Linking,
    loader: &mut dyn Loader,
) -> Analyzed {
    parse(files, std::mem::take(&mut linking.inputs), options, loader).lower().check(linking)
}

/// Parses the prelude, the packets of `files` and those of the modules that they call, in the presence of the
/// modules and holes of `compiled`.
pub fn parse<'a>(
    files: Vec<RawFile>,
    compiled: Vec<Compiled>,
    options: &Options,
    loader: &'a mut dyn Loader,
) -> Forest<'a> {
    let options = options.for_files(&files);
    Forest::parse(&prelude::text_with(&options.habits()), files, compiled, &options, loader)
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
