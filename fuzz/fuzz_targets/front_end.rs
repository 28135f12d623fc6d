//! Any bytes as a source file: the tree must give the text back, and parsing, checking and the wording of
//! every diagnostic must end without a panic.
//!
//! The project's own programs are good seeds:
//! `scripts/fuzz front_end 1200 -max_len=1500 ../tests ../frontend/tests/syntax/faults`

#![no_main]

use std::sync::LazyLock;

use frontend::Options;
use frontend::interface::Linking;
use frontend::source::{NoFiles, RawFile};
use frontend::syntax::Forest;

/// A small part of the prelude, since parsing all of it would take nearly all the time.
static PRELUDE: LazyLock<String> = LazyLock::new(|| {
    let is_kept = |line: &&str| {
        let head = line.split(" = ").next().unwrap_or(line);
        let name = head.rsplit(' ').next().unwrap_or(head);
        let is_plain = !["LONG", "SHORT", "COMPL", "BITS", "BYTES"].iter().any(|word| line.contains(word));
        line.starts_with("MODE")
            || line.starts_with("PRIO")
            || is_plain && ["+", "-", "=", "<", "+:=", "AND", "UPB", "HIDDENREAL"].contains(&name)
    };
    let lines: Vec<_> = frontend::prelude::text().lines().filter(is_kept).collect();
    lines.join("\n") + "PROC print = ([] HIDDENOUT items) VOID: SKIP; CHAR newline = SKIP; SKIP"
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::thread::scope(|scope| {
        let on_large_stack = std::thread::Builder::new().stack_size(256 << 20);
        on_large_stack.spawn_scoped(scope, || analyze(bytes)).expect("a thread starts");
    });
});

fn analyze(bytes: &[u8]) {
    let (options, mut loader) = (Options::default(), NoFiles);
    let files = vec![RawFile { name: "fuzz.a68".to_string(), bytes: bytes.to_vec() }];
    let forest = Forest::parse(&PRELUDE, files, Vec::new(), &options, &mut loader);
    let (file, tree) = forest.trees().next().expect("one file was given");
    let alone = bytes.len().is_multiple_of(2);
    let analyzed = forest.lower().check(Linking { alone, ..Linking::default() });
    assert_eq!(tree.to_string(), analyzed.sources.text(file));
    for diagnostic in &analyzed.diagnostics {
        diagnostic.render(&analyzed.sources, false);
    }
}
