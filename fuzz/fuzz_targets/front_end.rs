//! Any bytes as a source file: the tree must give the text back, and parsing, checking, the wording of every
//! diagnostic and the translation of an accepted program to optimized MIR must end without a panic.

#![no_main]

use frontend::Options;
use frontend::interface::Linking;
use frontend::loader::NoFiles;
use frontend::source::RawFile;
use frontend::syntax::Forest;
use fuzz::{SMALL_PRELUDE, finish, on_large_stack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(|| analyze(bytes)));

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    if size == 0 || seed.is_multiple_of(3) {
        return libfuzzer_sys::fuzzer_mutate(bytes, size, most);
    }
    let mut text = with_a_part_replaced(&bytes[..size], &mut fastrand::Rng::with_seed(seed.into()));
    text.truncate(most);
    bytes[..text.len()].copy_from_slice(&text);
    text.len()
});

fn analyze(bytes: &[u8]) {
    let (options, mut loader) = (Options::default(), NoFiles);
    let files = vec![RawFile { name: "fuzz.a68".to_string(), bytes: bytes.to_vec() }];
    let (alone, is_whole) = (bytes.len().is_multiple_of(3), bytes.len().is_multiple_of(2));
    let prelude = if is_whole { frontend::prelude::text() } else { &SMALL_PRELUDE };
    let forest = Forest::parse(prelude, files, Vec::new(), &options, &mut loader);
    let (file, tree) = forest.trees().next().expect("one file was given");
    let analyzed = forest.lower().check(Linking { alone, ..Linking::default() });
    assert_eq!(tree.to_string(), analyzed.sources.text(file));
    finish(&analyzed);
}

/// Puts a copy of one node or token in the place of another. The result often parses, and so reaches the checker.
fn with_a_part_replaced(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut text = String::new();
    on_large_stack(|| {
        let (options, mut loader) = (Options::default(), NoFiles);
        let files = vec![RawFile { name: String::new(), bytes: bytes.to_vec() }];
        let forest = Forest::parse("SKIP", files, Vec::new(), &options, &mut loader);
        let (_, tree) = forest.trees().next().expect("one file was given");
        text = tree.to_string();
        let parts = tree.descendants_with_tokens().map(|part| {
            (part.kind(), part.as_node().is_some(), std::ops::Range::<usize>::from(part.text_range()))
        });
        let parts: Vec<_> = parts.filter(|(.., range)| !text[range.clone()].trim().is_empty()).collect();
        let Some((kind, is_node, target)) = random.choice(&parts) else { return };
        let any_node = *is_node && random.bool();
        let fitting: Vec<_> = parts.iter().filter(|part| part.0 == *kind || any_node && part.1).collect();
        let (.., source) = random.choice(fitting).expect("the part itself fits");
        let copy = text[source.clone()].to_string();
        text.replace_range(target.clone(), &copy);
    });
    text.into_bytes()
}
