//! Objects, libraries and foreign sources on the command line.

use crate::Project;

const CALLS_C: (&str, &str) = ("main.a68", "PROC INT answer = NEST C \"answer\";\nprint (whole (answer, 0))");
const IN_C: (&str, &str) = ("answer.c", "int answer(void) { return 42; }");
const CALLS_FORTRAN: (&str, &str) = ("main.a68", "PROC VOID greet = NEST FORTRAN \"GREET\";\ngreet");
const IN_FORTRAN: (&str, &str) = ("greet.f90", "subroutine greet\n  write (*, '(a)') 'hi'\nend\n");

#[test]
fn c_comes_as_a_source_an_object_an_archive_or_a_shared_library() {
    let project = Project::new(&[CALLS_C, IN_C]);
    project.succeeds("cc -c -fPIC answer.c && mkdir static shared && ar rcs static/libanswer.a answer.o");
    project.succeeds("cc -shared answer.o -o shared/libanswer.so -Wl,-soname,libanswer.so");
    let ways = [
        "answer.c",
        "answer.o",
        "static/libanswer.a",
        "shared/libanswer.so",
        "-Lstatic -lanswer",
        "-L shared -l answer",
    ];
    for way in ways {
        assert_eq!(
            project.succeeds(&format!("a68llvm build -O0 {way} main.a68 && cd static && ../main")),
            "42",
            "{way}"
        );
    }
}

#[test]
fn the_fortran_runtime_is_added_when_it_is_needed() {
    let project = Project::new(&[CALLS_FORTRAN, IN_FORTRAN]);
    assert_eq!(project.succeeds("a68llvm run main.a68 greet.f90"), "hi\n");
    assert_eq!(project.succeeds("gfortran -c greet.f90 && a68llvm run main.a68 greet.o"), "hi\n");
    assert_eq!(project.succeeds("FC=no-such-fortran a68llvm run main.a68 greet.o"), "hi\n");
}

#[test]
fn fortran_modules_may_come_in_any_order_and_leave_no_files() {
    let project = Project::new(&[
        CALLS_FORTRAN,
        ("greet.f90", "subroutine greet\n  use words\n  write (*, '(a)') word\nend\n"),
        ("words.f90", "module words\n  character(*), parameter :: word = 'hi'\nend module\n"),
    ]);
    assert_eq!(project.succeeds("a68llvm run main.a68 greet.f90 words.f90"), "hi\n");
    assert_eq!(project.list(""), ["greet.f90", "main.a68", "words.f90"]);
}

#[test]
fn a_missing_routine_is_reported_at_its_hole() {
    for (main, name) in [(CALLS_C, "`answer`"), (CALLS_FORTRAN, "`GREET`")] {
        let done = Project::new(&[main]).fails("a68llvm build main.a68", &[name, "main.a68:1:"]);
        assert!(!done.err.contains("undefined reference") && !done.err.contains("collect2"), "{}", done.err);
    }
}

#[test]
fn a_missing_compiler_is_reported_with_its_package() {
    let project = Project::new(&[CALLS_FORTRAN, IN_FORTRAN]);
    project.fails(
        "FC=no-such-fortran a68llvm build main.a68 greet.f90",
        &["no-such-fortran", "apt install gfortran"],
    );
    project.fails("CC=no-such-c a68llvm build main.a68", &["no-such-c", "apt install gcc"]);
}

#[test]
fn the_chosen_compiler_gets_its_options_and_its_complaints_are_shown() {
    let project = Project::new(&[CALLS_C, ("answer.c", "int answer(void) { return ANSWER; }")]);
    project.fails("a68llvm build main.a68 answer.c", &["answer.c does not compile", "answer.c:1:"]);
    assert_eq!(project.succeeds("CC='cc -DANSWER=7' a68llvm run main.a68 answer.c"), "7");
}

#[test]
fn output_is_flushed_when_foreign_code_ends_the_program() {
    let main = r#"PROC (INT) VOID quit = NEST C "exit"; print ("before"); quit (5)"#;
    let done = Project::new(&[("main.a68", main)]).shell("a68llvm run main.a68");
    assert_eq!((done.status, &*done.out), (Some(5), "before"));
}

#[test]
fn an_object_with_fixed_addresses_links_too() {
    let project = Project::new(&[
        CALLS_C,
        ("answer.c", "int v = 42; int *p(void) { return &v; } int answer(void) { return *p(); }"),
    ]);
    assert_eq!(project.succeeds("cc -fno-pie -c answer.c && a68llvm run main.a68 answer.o"), "42");
}

#[test]
fn a_foreign_main_program_is_refused() {
    let project = Project::new(&[CALLS_C, IN_C, ("other.c", "int main(void) { return 0; }")]);
    project.fails("a68llvm build main.a68 answer.c other.c", &["`main` is defined twice", "other.c"]);
    project.fails("a68llvm build other.c", &["none of the files holds an ALGOL 68 packet"]);
}

#[test]
fn a_callback_may_write_between_and_inside_fortran_statements_to_a_file() {
    let main =
        r#"PROC (PROC REAL) VOID show = NEST FORTRAN "SHOW"; show (REAL: (print (("ours", newline)); 2))"#;
    let show = "subroutine show(f)\nreal(8), external :: f\nreal(8) x\nprint '(a)', 'first'\nx = f()\n\
                print '(a)', 'second'\nprint '(f3.1)', x + f()\nend\n";
    let project = Project::new(&[("main.a68", main), ("show.f90", show)]);
    project.succeeds("a68llvm build main.a68 show.f90 && timeout 60 ./main >out");
    let written = project.read("out");
    let rest = written.strip_prefix("first\nours\n").unwrap_or_else(|| panic!("{written}"));
    let mut rest: Vec<_> = rest.lines().collect();
    rest.sort_unstable();
    assert_eq!(rest, ["4.0", "ours", "second"]);
}
