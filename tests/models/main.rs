//! Seeded comparisons of prefixing and of modules with plain models of the two papers.
//!
//! `A68_MODEL_PROGRAMS=n` compiles n programs of each kind, where the default is a quick share.
//! `A68LLVM` names another compiler to test.

mod addressing;
mod instances;
mod module_graphs;
mod prefixed_programs;

use std::path::Path;
use std::process::Command;

fn programs(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("A68_MODEL_PROGRAMS").map_or(quick, |count| count.parse().expect("a number"))
}

/// Runs the compiler in `folder`, and gives its standard output.
fn compile(folder: &Path, arguments: &[&str]) -> String {
    let compiler = std::env::var_os("A68LLVM").unwrap_or(env!("CARGO_BIN_EXE_a68llvm").into());
    succeed(Command::new(compiler).current_dir(folder).arg("build").args(arguments))
}

/// Builds a program in `folder`, and gives what it prints.
fn build_and_run(folder: &Path, arguments: &[&str]) -> String {
    compile(folder, &[arguments, &["-o", "program"]].concat());
    succeed(&mut Command::new(folder.join("program")))
}

fn succeed(command: &mut Command) -> String {
    let done = command.output().expect("the command starts");
    assert!(done.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8(done.stdout).expect("the output is text")
}
