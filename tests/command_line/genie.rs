//! Genie's command line, scripts, and the choice of `--like`.

use super::{HELLO, Project};

const WORDS: &str = r#"FOR i TO argc DO print (("<", argv (i), ">")) OD"#;

#[test]
fn the_program_sees_genies_whole_line() {
    let project = Project::new(&[("words.a68", WORDS)]);
    let seen = |line: &str| project.succeeds(line).replace("><", " ");
    assert_eq!(seen("a68llvm a68g words.a68"), "<a68g words.a68>");
    assert_eq!(
        seen("a68llvm a68g --heap 64M -O3 words -- a --check"),
        "<a68g --heap 64M -O3 words -- a --check>"
    );
    assert_eq!(
        seen("a68llvm a68g --stack=1G -s words.a68 --nonsense"),
        "<a68g --stack=1G -s words.a68 --nonsense>"
    );
    assert_eq!(
        seen("ln -s \"$(command -v a68llvm)\" a68g; ./a68g --frame = 1m words.a68"),
        "<./a68g --frame = 1m words.a68>"
    );
    project.write("tool", &format!("#!{} --script #\n{WORDS}", project.path("a68g").display()));
    assert!(seen("chmod +x tool; ./tool a").ends_with("a68g --script ./tool a>"));
}

#[test]
fn like_numbers_the_arguments_and_is_part_of_the_cache_key() {
    let project =
        Project::new(&[("words.a68", WORDS), ("genies.a68", &format!("#!/usr/bin/env a68g\n{WORDS}"))]);
    assert_eq!(project.succeeds("a68llvm run words.a68 -- a"), "<words.a68><a>");
    assert_eq!(project.succeeds("a68llvm run --like a68g words.a68 -- a"), "<a68g><words.a68><--><a>");
    assert_eq!(project.succeeds("a68llvm run --like a68g words.a68"), "<a68g><words.a68>");
    assert_eq!(project.succeeds("a68llvm genies.a68 a"), "<a68g><genies.a68><--><a>");
    assert_eq!(project.succeeds("a68llvm run --like a68llvm genies.a68 -- a"), "<genies.a68><a>");
}

#[test]
fn a_file_in_place_of_a_command_is_a_script() {
    let project = Project::new(&[("tool", &format!("#!/usr/bin/env a68llvm\n{WORDS}")), ("check", "fault")]);
    assert_eq!(project.succeeds("chmod +x tool; ./tool a --help --"), "<./tool><a><--help><-->");
    assert_eq!(project.succeeds("a68llvm check tool"), "");
}

#[test]
fn units_come_from_the_command_line() {
    let project = Project::new(&[]);
    assert_eq!(project.succeeds("a68llvm a68g -p 'whole (6 * 7, 0)'"), "42\n");
    assert_eq!(project.succeeds("a68llvm a68g --echo first -e 'print (argv (7))' -- last"), "first\nlast");
    project.fails("a68llvm a68g --exec 'print (1 + TRUE)'", &["<command line>:1:"]);
    assert!(project.list("").is_empty());
}

#[test]
fn options_reach_the_front_end() {
    let text = "INT unused; ASSERT (FALSE); print [whole {long long real width, 0}]";
    let project = Project::new(&[("p.a68", text), (".a68grc", "--brackets\n"), ("q.a68", "PRINT (\"q\")")]);
    let done = project.shell("A68G_OPTIONS='prec=100' a68llvm a68g --no-assert -q p.a68");
    assert_eq!((done.out.as_str(), done.err.as_str()), ("99", ""));
    let done = project.shell("a68llvm a68g --check p.a68");
    assert_eq!((done.status, done.out.as_str()), (Some(0), ""));
    assert!(done.err.contains("never used"));
    assert_eq!(project.succeeds("a68llvm a68g --quote-stropping --no-run --run q"), "q");
}

#[test]
fn compile_makes_an_executable_and_a_time_limit_holds() {
    let project = Project::new(&[("words.a68", WORDS), ("spin.a68", "WHILE seconds < 20 DO SKIP OD")]);
    assert_eq!(project.succeeds("a68llvm a68g --compile words.a68"), "");
    assert_eq!(project.succeeds("./words a"), "<a68g><words.a68><--><a>");
    assert_eq!(project.succeeds("ulimit -c 0; a68llvm a68g --time-limit 1 spin.a68; kill -l $?"), "XCPU\n");
}

#[test]
fn an_option_that_cannot_be_honoured_gets_a_message() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    let done = project.shell("a68llvm a68g --listing --need mpfr threads hello.a68");
    assert_eq!(done.out, "hello\n");
    assert!(done.err.contains("warning: `--listing` cannot be honoured"), "{}", done.err);
    for (options, words) in [
        ("--pretty-print hello.a68", "no pretty-printer"),
        ("--need ieee gsl hello.a68", "no binding to gsl"),
        ("--nonsense hello.a68", "no option `--nonsense`"),
        ("--heap hello.a68", "`hello.a68` is not a number"),
        ("hello.a68 --precision", "needs a value"),
        ("hello.a68 word", "after `--`"),
        ("", "no source file"),
    ] {
        let done = project.shell(&format!("a68llvm a68g {options}"));
        assert_eq!((done.status, done.out.as_str()), (Some(2), ""), "{options}");
        assert!(done.err.contains(words), "{options}: {}", done.err);
    }
    assert!(project.succeeds("a68llvm a68g --version").starts_with("a68llvm "));
    assert!(project.succeeds("a68llvm a68g -h").contains("--script FILE"));
}
