//! Run-time errors tell which routines were being elaborated.

use crate::Project;

const NESTED: &str = "\
PROC inner = (INT n) INT: 10 OVER n;
PROC outer = (INT n) INT: 1 + inner (n - 1);
print (outer (read int))
";

#[test]
fn routines_are_named_with_their_places_even_when_inlined() {
    let project = Project::new(&[("p.a68", NESTED)]);
    for level in ["-O0", "-O2"] {
        let done = project.fails(&format!("echo 1 | a68llvm run {level} p.a68"), &[]);
        let lines: Vec<_> = done.err.lines().map(|line| line.rsplit_once(':').unwrap().0).collect();
        let wanted = ["  in inner, at p.a68:1", "  in outer, at p.a68:2", "  in the program, at p.a68:3"];
        assert_eq!(lines[1..], wanted, "{level}: {}", done.err);
    }
}

#[test]
fn a_stripped_executable_still_gives_the_place() {
    let project = Project::new(&[("p.a68", NESTED)]);
    let done = project.fails("a68llvm build p.a68 && strip p && echo 1 | ./p", &["p.a68:1:", "by zero"]);
    assert_eq!(done.err.lines().count(), 1);
}

#[test]
fn an_exhausted_stack_has_a_place_and_a_short_backtrace() {
    let dive = "PROC dive = (INT n) INT: (INT below = dive (n + 1); below OVER 2 + n);\nprint (\"kept\");\n";
    for call in ["print (dive (1))", "PAR (SKIP, print (dive (1)))"] {
        let project = Project::new(&[("p.a68", &format!("{dive}{call}"))]);
        let wanted =
            ["p.a68:1:", "run-time error: the stack of 4 MiB is exhausted", "  in dive, at p.a68:1:"];
        let done = project.fails("A68_STACK=4M a68llvm run p.a68", &wanted);
        assert!(done.out == "kept" && done.err.lines().count() < 30, "{done:?}");
    }
}

#[test]
fn a_profiler_finds_each_routine_in_the_symbol_table() {
    let text = "PROC slow fib = (INT n) INT: (n < 2 | n | slow fib (n - 1) + slow fib (n - 2));\nprint (slow fib (read int))";
    let symbols = Project::new(&[("p.a68", text)]).succeeds("a68llvm build p.a68 && nm --print-size p");
    assert!(
        symbols.lines().any(|line| line.ends_with(" t slow_fib.1") && line.split(' ').count() == 4),
        "{symbols}"
    );
}
