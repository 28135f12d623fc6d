//! From ALGOL 68 text to a typed tree.
//!
//! Needs: a large stack, since the parser and the checker recurse as deeply as `syntax::limits` allows.
//! Promises: any input gives a result and diagnostics. All further input comes through the [`Loader`].

pub mod ast;
pub mod diagnostic;
pub mod format;
pub mod modes;
pub mod prelude;
pub mod source;
pub mod syntax;
pub mod typed;

use ast::Ast;
use diagnostic::Diagnostic;
use source::{Loader, RawFile, Sources};
use syntax::Forest;
pub use syntax::{Dialect, Stropping};

/// How to read source text. What is not given is taken from each text itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub stropping: Option<Stropping>,
    pub dialect: Option<Dialect>,
}

pub struct Parsed {
    pub sources: Sources,
    pub ast: Ast,
    pub diagnostics: Vec<Diagnostic>,
    /// False if faults in the syntax leave the ranges in doubt.
    pub can_be_checked: bool,
}

/// One of the front end's steps, as text.
pub struct Dump {
    pub sources: Sources,
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses the prelude, the packets of `files`, and those of the modules that they call.
pub fn parse(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Parsed {
    Forest::parse(prelude::text(), files, options, loader).lower()
}

pub fn dump_tokens(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Dump {
    Forest::parse(prelude::text(), files, options, loader).dump_tokens()
}

/// The lossless syntax tree of each file.
pub fn dump_tree(files: Vec<RawFile>, options: &Options, loader: &mut dyn Loader) -> Dump {
    Forest::parse(prelude::text(), files, options, loader).dump_trees()
}
