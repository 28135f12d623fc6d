//! Tests of the way from text to the abstract syntax.

mod grammar;
mod limits;
mod lossless;
mod messages;
mod packets;
mod spellings;

use frontend::loader::{Found, Loader, NoFiles};
use frontend::source::RawFile;
use frontend::syntax::{Forest, SyntaxNode};
use frontend::{Options, Parsed};

/// Enough of a prelude for the grammar's sake, and much quicker than the real one.
const PRELUDE: &str =
    "PRIO +:= = 1, OR = 2, AND = 3, = = 4, /= = 4, < = 5, <= = 5, >= = 5, + = 6, - = 6, * = 7,
    % = 7, %* = 7, MOD = 7, UP = 8, LWB = 8, UPB = 8, +* = 9; OP ABS = INT: 0, NOT = INT: 0; SKIP";

fn file(name: &str, bytes: impl Into<Vec<u8>>) -> RawFile {
    RawFile { name: name.to_string(), bytes: bytes.into() }
}

/// Files in memory. The module `M` is in `m.a68`.
struct Folder(Vec<RawFile>);

impl Folder {
    fn of(files: &[(&str, &str)]) -> Folder {
        Folder(files.iter().map(|&(name, text)| file(name, text)).collect())
    }
}

impl Loader for Folder {
    fn include(&mut self, path: &str, _: &str) -> Result<RawFile, String> {
        self.0
            .iter()
            .find(|file| file.name == path)
            .cloned()
            .ok_or_else(|| "there is no such file".to_string())
    }

    fn module(&mut self, name: &str, from: &str) -> Result<Option<Found>, String> {
        Ok(self.include(&format!("{}.a68", name.to_lowercase()), from).ok().map(Found::Source))
    }
}

fn parse_with(bytes: impl Into<Vec<u8>>, loader: &mut dyn Loader) -> Parsed {
    Forest::parse(PRELUDE, vec![file("main.a68", bytes)], Vec::new(), &Options::default(), loader).lower()
}

fn parse(bytes: impl Into<Vec<u8>>) -> Parsed {
    parse_with(bytes, &mut NoFiles)
}

fn tree(text: &str) -> SyntaxNode {
    let (options, mut loader) = (Options::default(), NoFiles);
    let forest = Forest::parse(PRELUDE, vec![file("main.a68", text)], Vec::new(), &options, &mut loader);
    forest.trees().next().expect("one file was given").1
}

fn titles(parsed: &Parsed) -> Vec<&str> {
    parsed.diagnostics.iter().map(|diagnostic| diagnostic.title.as_str()).collect()
}

/// Runs `test` on a stack such as the driver gives the front end.
fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(test).expect("a thread starts");
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}
