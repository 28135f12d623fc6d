//! `build`, `check`, `--emit` and the exit statuses.

use crate::{HELLO, Project};

#[test]
fn the_executable_is_named_after_the_program_and_needs_only_system_libraries() {
    let project = Project::new(&[("src/hello.a68", HELLO)]);
    assert_eq!(project.succeeds("a68llvm build src/hello.a68 && ./hello"), "hello\n");
    let dynamic = project.succeeds("readelf --dynamic hello");
    let needed: Vec<_> = dynamic.lines().filter(|line| line.contains("NEEDED")).collect();
    let is_system =
        |line: &&str| ["[libc.", "[libm.", "[libgcc_s.", "[ld-linux"].iter().any(|name| line.contains(name));
    assert!(!needed.is_empty() && needed.iter().all(is_system), "{dynamic}");
    assert!(project.succeeds("readelf -lW hello | grep GNU_STACK").contains(" RW "));
}

#[test]
fn builds_are_reproducible() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    project.succeeds("a68llvm build hello.a68 -o one && a68llvm build hello.a68 -o two && cmp one two");
}

#[test]
fn check_reports_and_makes_nothing() {
    let project = Project::new(&[("good.a68", HELLO), ("bad.a68", "INT i = 1;\nprint (j + i)")]);
    assert_eq!(project.succeeds("a68llvm check good.a68 2>&1"), "");
    project.fails("a68llvm check bad.a68", &["bad.a68:2:8"]);
    assert_eq!(project.list(""), ["bad.a68", "good.a68"]);
}

#[test]
fn wrong_usage_gives_status_two() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    let wrong = [
        "-O7",
        "--emit jam",
        "--foreign-int 16",
        "--stropping bold",
        "--skip-pass jam",
        "--cpu jam",
        "--jam",
    ];
    for words in
        wrong.map(|words| format!("build hello.a68 {words}")).into_iter().chain(["".into(), "build".into()])
    {
        let done = project.shell(&format!("a68llvm {words}"));
        assert!(done.status == Some(2) && !done.err.is_empty(), "{words}: {done:?}");
    }
}

#[test]
fn files_that_cannot_be_read_are_all_named() {
    let project = Project::new(&[("folder/x", ""), ("text.o", "INPUT(-lm)"), ("hello.a68", HELLO)]);
    let wanted = ["missing.a68: no such file", "folder: it is a folder", "text.o: it is damaged"];
    project.fails("a68llvm build hello.a68 missing.a68 folder text.o", &wanted);
    project.fails("a68llvm check /dev/zero", &["at most 64 MiB"]);
}

#[test]
fn each_stage_can_be_emitted() {
    let project = Project::new(&[("p.a68", "PROC triple = (INT n) INT: 3 * n; print (triple (read int))")]);
    for (kind, wanted) in
        [("tokens", "PROC"), ("tree", "triple"), ("mir", "triple"), ("llvm", "define"), ("asm", "main:")]
    {
        assert!(
            project.succeeds(&format!("a68llvm build -O0 --emit {kind} p.a68")).contains(wanted),
            "{kind}"
        );
    }
    assert_eq!(project.succeeds("a68llvm build -O0 --emit llvm p.a68 -o p.ll"), "");
    assert!(project.read("p.ll").contains("triple"));
    assert_eq!(project.list(""), ["p.a68", "p.ll"]);
}

#[test]
fn unchecked_drops_the_checks() {
    let project = Project::new(&[("p.a68", "print (max int + read int < 0)")]);
    project.fails("echo 1 | a68llvm run -O0 p.a68", &["p.a68:1:", "overflow"]);
    assert!(!project.succeeds("a68llvm build -O0 --unchecked --emit llvm p.a68").contains("with.overflow"));
}

#[test]
fn passes_can_be_timed_and_skipped() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    let pass = middle::passes::optional().next().unwrap();
    let names = |options: &str| -> Vec<String> {
        let timings = project.succeeds(&format!("a68llvm build hello.a68 --time-passes {options} 2>&1"));
        timings.lines().map(|line| line.split_once(" ms  ").unwrap().1.trim().to_string()).collect()
    };
    assert!(["check", pass, "link"].iter().all(|name| names("").contains(&name.to_string())));
    assert!(!names(&format!("--skip-pass {pass}")).contains(&pass.to_string()));
}

#[test]
fn json_messages_are_one_object_a_line() {
    let project = Project::new(&[("bad.a68", "print (one);\nprint (two)")]);
    let objects = |line: &str| -> Vec<serde_json::Value> {
        project.fails(line, &[]).err.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let found = objects("a68llvm check --message-format json bad.a68");
    assert_eq!(found.iter().map(|object| object["line"].as_u64().unwrap()).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(objects("a68llvm build --message-format json missing.a68")[0]["severity"], "error");
}

#[test]
fn includes_are_found_beside_the_source_and_then_in_the_folders() {
    let main = r#"PR include "a.a68" PR; PR include "b.a68" PR; print ((a, b))"#;
    let project = Project::new(&[
        ("src/main.a68", main),
        ("src/a.a68", r#"STRING a = "near""#),
        ("my lib/a.a68", r#"STRING a = "far""#),
        ("my lib/b.a68", r#"STRING b = "!""#),
    ]);
    project.fails("a68llvm check src/main.a68", &["b.a68", "no such file"]);
    assert_eq!(
        project.succeeds("a68llvm build src/main.a68 -I 'my lib' --dep-file main.d && ./main"),
        "near!"
    );
    assert_eq!(project.read("main.d").lines().next(), Some(r"main: my\ lib/b.a68 src/a.a68 src/main.a68"));
}

#[test]
fn the_man_page_and_completions_know_the_options() {
    let project = Project::new(&[]);
    for kind in ["man", "bash", "zsh", "fish"] {
        let text = project.succeeds(&format!("a68llvm generate {kind}"));
        assert!(text.contains("unchecked") && text.contains("stropping"), "{kind}");
    }
}

#[test]
fn a_newcomer_is_told_where_words_go() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    assert_eq!(project.shell("a68llvm absent.a68").status, Some(2));
    project.fails("a68llvm run hello.a68 42", &["go after `--`"]);
}

#[test]
fn no_environment_is_needed() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    assert_eq!(project.succeeds("env -i \"$(command -v a68llvm)\" run hello.a68"), "hello\n");
}

#[test]
fn the_notices_name_each_crate_of_the_runtime() {
    let (_, section) = include_str!("../../rt/Cargo.toml").split_once("[dependencies]\n").unwrap();
    let names: Vec<_> = section.lines().map_while(|line| Some(line.split_once(" = ")?.0)).collect();
    assert!(names.contains(&"libc"));
    for name in names {
        assert!(include_str!("../../NOTICES.md").contains(&format!("`{name}`")), "{name}");
    }
}

#[test]
fn an_innermost_loop_starts_on_a_cache_line() {
    let looping = "INT total := 1; FOR i TO read int DO total := total * 3 + i OD; print (total)";
    let project = Project::new(&[("loop.a68", looping), ("hello.a68", HELLO)]);
    let is_aligned =
        |name| project.succeeds(&format!("a68llvm build {name} --emit asm")).contains(".p2align\t6");
    assert_eq!(["loop.a68", "hello.a68"].map(is_aligned), [true, false]);
}
