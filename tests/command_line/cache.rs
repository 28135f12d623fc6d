//! `run` and its cache.

use std::process::Stdio;

use crate::{HELLO, Project};

/// Stands in for the C compiler, and logs each link.
const LOGGER: (&str, &str) = ("logger", r#"case "$*" in *runtime.o*) echo >>links;; esac; exec cc "$@""#);

impl Project {
    /// What `run` prints, and how many builds there have been by then.
    #[track_caller]
    fn run(&self, words: &str) -> (String, usize) {
        (self.succeeds(&format!("CC='sh logger' a68llvm run -O0 {words}")), self.read("links").len())
    }
}

#[test]
fn run_passes_on_arguments_input_and_status() {
    let project = Project::new(&[(
        "p.a68",
        r#"print ((argv (1), " ", argv (2), argv (3), whole (1 OVER read int, 0)))"#,
    )]);
    assert_eq!(project.succeeds("echo 1 | a68llvm run p.a68 -- -o 'a b'"), "p.a68 -oa b1");
    project.fails("echo 0 | a68llvm run p.a68 -- a b", &["run-time error"]);
    assert_eq!(project.list(""), ["p.a68"]);
    assert!(project.list("../temporary").is_empty());
}

#[test]
fn a_change_to_any_input_rebuilds_and_nothing_else_does() {
    let project =
        Project::new(&[LOGGER, ("p.a68", r#"PR include "part.a68" PR"#), ("lib/part.a68", r#"print ("a")"#)]);
    assert_eq!(project.run("p.a68 -I lib"), ("a".into(), 1));
    assert_eq!(project.run("p.a68 -I lib -- argument"), ("a".into(), 1));
    project.write("lib/part.a68", r#"print ("b")"#);
    assert_eq!(project.run("p.a68 -I lib"), ("b".into(), 2));
    project.write("part.a68", r#"print ("nearer")"#);
    assert_eq!(project.run("p.a68 -I lib"), ("nearer".into(), 3));
    assert_eq!(project.run("p.a68 -I lib --unchecked"), ("nearer".into(), 4));
}

#[test]
fn headers_and_libraries_count_as_inputs() {
    let project = Project::new(&[
        LOGGER,
        ("p.a68", r#"PROC INT answer = NEST C "answer"; print (whole (answer, 0))"#),
        ("answer.c", "#include \"answer.h\"\nint answer(void) { return ANSWER; }"),
        ("answer.h", "#define ANSWER 1"),
    ]);
    let archive = "cc -c answer.c && ar rcs libanswer.a answer.o";
    project.succeeds(archive);
    assert_eq!(project.run("p.a68 answer.c"), ("1".into(), 1));
    assert_eq!(project.run("p.a68 answer.c"), ("1".into(), 1));
    assert_eq!(project.run("p.a68 -L. -lanswer"), ("1".into(), 2));
    project.write("answer.h", "#define ANSWER 22");
    project.succeeds(archive);
    assert_eq!(project.run("p.a68 answer.c"), ("22".into(), 3));
    assert_eq!(project.run("p.a68 -L. -lanswer"), ("22".into(), 4));
}

#[test]
fn a_damaged_or_unusable_cache_costs_only_time() {
    let project = Project::new(&[LOGGER, ("p.a68", HELLO)]);
    project.run("p.a68");
    project.succeeds("truncate -s 5000 ../cache/*");
    assert_eq!(project.run("p.a68"), ("hello\n".into(), 2));
    assert_eq!(project.succeeds("A68LLVM_CACHE=p.a68/cache a68llvm run p.a68"), "hello\n");
}

#[test]
fn a_source_from_a_pipe_is_never_taken_from_the_cache() {
    let project = Project::new(&[]);
    for word in ["a", "b"] {
        assert_eq!(
            project.succeeds(&format!("echo 'print (\"{word}\")' | a68llvm run -O0 /dev/stdin")),
            word
        );
    }
}

#[test]
fn runs_may_race() {
    let project = Project::new(&[("p.a68", HELLO)]);
    let start = |_| project.command("a68llvm run -O0 p.a68").stdout(Stdio::piped()).spawn().unwrap();
    for child in [(); 4].map(start) {
        assert_eq!(child.wait_with_output().unwrap().stdout, b"hello\n");
    }
    assert_eq!(project.list("../cache").len(), 1);
}

#[test]
fn the_cache_is_bounded_and_removes_only_its_own_files() {
    let project = Project::new(&[("p.a68", HELLO), ("../cache/notes.run", "mine")]);
    let old = format!("{:032}.run", 0);
    project.succeeds(&format!("cd ../cache && truncate -s 8M {old} && touch -d yesterday *"));
    assert_eq!(project.succeeds("A68LLVM_CACHE_MB=8 a68llvm run -O0 p.a68"), "hello\n");
    let left = project.list("../cache");
    assert!(left.len() == 2 && !left.contains(&old) && left.contains(&"notes.run".into()), "{left:?}");
}
