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

/// Stands in for a foreign compiler, and logs each source that it is asked to compile.
const COMPILER: (&str, &str) = (
    "compiler",
    r#"for word; do [ "$word" = -c ] && printf '%s ' "$last" >>compiled; last=$word; done; exec "$@""#,
);

impl Project {
    /// What `run` prints, and the foreign sources that it has compiled for that.
    #[track_caller]
    fn run_foreign(&self, words: &str) -> [String; 2] {
        self.write("compiled", "");
        let tools = "CC='sh compiler cc' FC='sh compiler gfortran'";
        [self.succeeds(&format!("{tools} a68llvm run -O0 {words}")), self.read("compiled").trim().into()]
    }
}

#[test]
fn a_c_source_is_compiled_again_only_if_it_or_a_header_changes() {
    let program = r#"PROC INT a = NEST C "a", b = NEST C "b"; print (whole (a + b, 0))"#;
    let project = Project::new(&[
        COMPILER,
        ("p.a68", program),
        ("a.c", "#include \"a.h\"\nint a(void) { return A; }"),
        ("lib/a.h", "#define A 1"),
        ("b.c", "#warning beware\nint b(void) { return 10; }"),
    ]);
    let run = || project.run_foreign("p.a68 a.c b.c -I lib 2>said");
    assert_eq!(run(), ["11", "a.c b.c"]);
    project.write("p.a68", &program.replace('+', "-"));
    assert_eq!(run(), ["-9", ""]);
    assert!(project.read("said").contains("beware"));
    project.write("lib/a.h", "#define A 2");
    assert_eq!(run(), ["-8", "a.c"]);
    project.write("a.h", "#define A 3");
    assert_eq!(run(), ["-7", "a.c"]);
    assert_eq!(project.run_foreign("p.a68 a.c b.c -I lib -g"), ["-7", "a.c b.c"]);
}

#[test]
fn a_fortran_source_is_compiled_again_only_if_a_module_that_it_uses_changes() {
    let module =
        "module m\ninclude 'k.inc'\ncontains\ninteger function g()\ng = 10\nend function\nend module\n";
    let user = "integer function f()\nuse m\nf = k + g()\nend\n";
    let project = Project::new(&[
        COMPILER,
        ("p.a68", r#"PROC INT f = NEST FORTRAN "f"; print (whole (f, 0))"#),
        ("f.f90", user),
        ("m.f90", module),
        ("k.inc", "integer, parameter :: k = 1\n"),
    ]);
    let run = || project.run_foreign("p.a68 f.f90 m.f90");
    assert_eq!(run()[0], "11");
    project.write("m.f90", &module.replace("10", "20"));
    assert_eq!(run(), ["21", "m.f90"]);
    project.write("k.inc", "integer, parameter :: k = 2\n");
    assert_eq!(run(), ["22", "m.f90 f.f90"]);
    project.write("f.f90", &user.replace('+', "*"));
    assert_eq!(project.run_foreign("p.a68 m.f90 f.f90"), ["40", "f.f90"]);
    let tools = "CC='sh compiler cc' FC='sh compiler gfortran'";
    project.fails(&format!("{tools} a68llvm run -O0 p.a68 f.f90"), &["f.f90 does not compile", "m.mod"]);
}

#[test]
fn a_touch_rebuilds_nothing_and_a_foreign_edit_keeps_the_programs_object() {
    let project = Project::new(&[
        LOGGER,
        ("p.a68", r#"PROC INT a = NEST C "a"; ACCESS M (print (whole (a + m, 0)))"#),
        ("module.a68", "MODULE M = DEF PUB INT m = 10 FED"),
        ("a.c", "#include \"a.h\"\nint a(void) { return A; }"),
        ("a.h", "#define A 1"),
    ]);
    project.succeeds("a68llvm build -O0 -c module.a68 -o m.o");
    // An entry that is written again is a new file.
    let entries = || project.succeeds("ls -i ../cache");
    let kept = |before: &str| entries().lines().filter(|entry| before.contains(entry)).count();
    assert_eq!(project.run("p.a68 a.c"), ("11".into(), 1));
    let before = entries();
    project.succeeds("touch -d tomorrow p.a68 a.c a.h m.o");
    assert_eq!((project.run("p.a68 a.c"), kept(&before)), (("11".into(), 1), 3));
    project.write("a.h", "#define A 2");
    assert_eq!((project.run("p.a68 a.c"), kept(&before)), (("12".into(), 2), 1));
    project.write("module.a68", "MODULE M = DEF PUB INT extra = 0, m = 20 FED");
    project.succeeds("a68llvm build -O0 -c module.a68 -o m.o");
    assert_eq!((project.run("p.a68 a.c"), kept(&before)), (("22".into(), 3), 0));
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
