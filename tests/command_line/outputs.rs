//! Outputs are whole, never replace an input, and leave no litter.

use crate::{HELLO, Project};

#[test]
fn an_input_is_never_overwritten() {
    let main = r#"PR include "part.a68" PR"#;
    let project = Project::new(&[("main.a68", main), ("part.a68", HELLO), ("script", HELLO)]);
    project.succeeds("ln -s main.a68 soft && ln main.a68 hard");
    for words in [
        "-o ./main.a68",
        "-o part.a68",
        "-o soft",
        "-o hard",
        "--emit mir -o main.a68",
        "--dep-file part.a68",
    ] {
        project.fails(&format!("a68llvm build -O0 main.a68 {words}"), &["would overwrite the input"]);
    }
    project.fails("a68llvm build -O0 script", &["would overwrite the input"]);
    assert_eq!(["main.a68", "part.a68", "script"].map(|name| project.read(name)), [main, HELLO, HELLO]);
}

#[test]
fn a_failed_build_leaves_the_earlier_output_and_nothing_else() {
    let project = Project::new(&[("bad.a68", "print ("), ("good.a68", HELLO), ("out", "earlier")]);
    project.fails("a68llvm build bad.a68 -o out", &["bad.a68:1:"]);
    project.fails("a68llvm build good.a68 -o out -lno-such-library", &["no library `no-such-library`"]);
    project.fails("a68llvm build good.a68 -o missing/out", &["cannot write missing/out: no such file"]);
    assert_eq!(project.read("out"), "earlier");
    assert_eq!(project.list(""), ["bad.a68", "good.a68", "out"]);
    assert!(project.list("../temporary").is_empty());
}

#[test]
fn an_interrupted_build_leaves_no_temporary_files() {
    let project = Project::new(&[("hello.a68", HELLO), ("linker", "kill -TERM $PPID")]);
    assert_eq!(project.shell("CC='sh linker' exec a68llvm build hello.a68").status, None);
    assert_eq!(project.list(""), ["hello.a68", "linker"]);
    assert!(project.list("../temporary").is_empty());
}

#[test]
fn a_device_is_written_to_and_not_replaced() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    let through_a_pipe =
        "mkfifo pipe; a68llvm build --emit tree hello.a68 -o pipe & cat pipe; wait; test -p pipe";
    assert!(project.succeeds(through_a_pipe).contains("hello"));
    project.fails("a68llvm build --emit tree hello.a68 >/dev/full", &["no space left"]);
}

#[test]
fn odd_file_names_are_only_names() {
    let main = r#"PROC INT one = NEST C "one", two = NEST C "two"; print (whole (one + two, 0))"#;
    let project = Project::new(&[
        ("-é $(touch x);.a68", main),
        ("-fone.c", "int one(void) { return 1; }"),
        ("two.c", "int two(void) { return 2; }"),
        ("a,b.o", "--no-such-option"),
    ]);
    let line = "cc -c two.c -o ./@a,b.o && a68llvm build -- '-é $(touch x);.a68' -fone.c @a,b.o && './-é $(touch x);'";
    assert_eq!(project.succeeds(line), "3");
    assert!(!project.path("x").exists());
}
