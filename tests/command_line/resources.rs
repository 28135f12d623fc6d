//! The stack and the heap of compiled programs, at and beyond their limits.

use crate::Project;

const HOARD: &str = "\
MODE NODE = STRUCT (INT value, REF NODE next);
REF NODE list := NIL;
FOR i WHILE i > 0 DO list := HEAP NODE := (i, list) OD;
print (value OF list)
";

#[test]
fn an_exhausted_heap_is_a_run_time_error() {
    let project = Project::new(&[("p.a68", HOARD)]);
    project.succeeds("a68llvm build p.a68");
    for limit in ["A68_HEAP=16M", "ulimit -v 100000;"] {
        project.fails(&format!("{limit} ./p"), &["p.a68:3:", "run-time error: the heap is exhausted"]);
    }
    project.fails("A68_HEAP=lots ./p", &["A68_HEAP", "not a number"]);
}

#[test]
fn garbage_of_every_size_runs_in_a_small_heap() {
    let text = "\
REF [] INT kept := HEAP [1] INT;
REF [] REF [] INT names := HEAP [1] REF [] INT;
FOR i TO 4000 DO
  kept := HEAP [i * 10] INT; kept[i] := i;
  names := HEAP [i] REF [] INT; names[i] := kept
OD;
print (whole (names[4000][4000], 0))
";
    assert_eq!(Project::new(&[("p.a68", text)]).succeeds("A68_HEAP=24M a68llvm run p.a68"), "4000");
}

#[test]
fn a_huge_row_costs_only_the_pages_that_are_touched() {
    let text = r#"
INT n = read int;
HEAP [n] INT row; row[n] := 1;
FILE status; open (status, "/proc/self/statm", stand in channel);
INT size, resident; get (status, (size, resident));
print ((resident * 4096 < n, row[n] + row[read int] = 1))
"#;
    assert_eq!(Project::new(&[("p.a68", text)]).succeeds("echo 150000000 77777 | a68llvm run p.a68"), "TT");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let project = Project::new(&[("p.a68", r#"DO print (("y", newline)) OD"#)]);
    let done = project.shell("a68llvm run p.a68 | head -1");
    assert_eq!((&*done.out, &*done.err), ("y\n", ""));
}
