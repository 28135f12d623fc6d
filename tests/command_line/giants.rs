//! Routines that are too large for LLVM's optimizer.

use crate::Project;

#[test]
fn a_very_long_formula_is_cut_into_pieces() {
    let source = |terms: usize| {
        let terms: String = (0..terms).map(|term| format!(" + x * {}", term % 7)).collect();
        format!("REAL x = read real; print (whole (0{terms}, 0))")
    };
    let project = Project::new(&[("giant.a68", &source(21_000)), ("large.a68", &source(500))]);
    assert_eq!(project.succeeds("echo 2 | a68llvm run giant.a68"), "126000");
    assert!(project.succeeds("a68llvm build giant.a68 --emit mir").contains("@particular.program.piece.2"));
    assert!(!project.succeeds("a68llvm build large.a68 --emit mir").contains(".piece."));
}

#[test]
fn a_routine_in_pieces_is_one_line_of_a_backtrace() {
    let phrases: String =
        (1..=100).map(|n| format!("INT v{n} := v{} + k; print (v{n} OVER k);\n", n / 2)).collect();
    let source =
        format!("PROC long = (INT k) INT: (INT v0 = 1;\n{phrases}v100 OVER (k - 1));\nprint (long (argc))");
    let project = Project::new(&[("p.a68", &source)]);
    let said = |limits: &str| project.succeeds(&format!("{limits} a68llvm run -O0 p.a68 2>&1 || true"));
    assert!(
        project.succeeds("A68LLVM_LIMITS=1 a68llvm build -O0 p.a68 --emit mir").contains("@long.1.piece.2")
    );
    assert!(said("").contains("in long, at p.a68:102"));
    assert_eq!(said("A68LLVM_LIMITS=1"), said(""));
}

#[test]
fn a_choice_of_very_many_parts_is_compiled_without_the_optimizer() {
    let cases: Vec<String> = (1..=6000).map(|case| (case * case).to_string()).collect();
    let project =
        Project::new(&[("p.a68", &format!("print (whole ((read int | {}), 0))", cases.join(", ")))]);
    assert_eq!(project.succeeds("echo 5000 | a68llvm run p.a68"), "25000000");
    assert!(project.succeeds("a68llvm build p.a68 --emit llvm").contains("optnone"));
}

/// In each of these, a pass that had no bound on its work would double it with every line.
#[test]
fn no_pass_doubles_its_work_with_each_line() {
    let lines = |count: usize, line: &dyn Fn(usize, usize) -> String| -> String {
        (1..=count).map(|number| line(number, number - 1)).collect()
    };
    let choices =
        lines(30, &|n, m| format!("PROC f{n} = (BOOL a, b, c) BOOL: f{m} (f{m} (a, b, c), c, a);\n"));
    let squares = lines(40, &|n, m| format!("INT x{n} = x{m} * x{m};\n"));
    let unions = lines(26, &|n, m| format!("MODE A{n} = UNION (INT, [] A{m}, [,] A{m});\n"));
    let project = Project::new(&[
        (
            "choices.a68",
            &format!(
                "PROC f0 = (BOOL a, b, c) BOOL: (a | b | c);\n{choices}(argc > 5 | print (f30 (argc > 6, argc > 7, argc > 8)))"
            ),
        ),
        ("squares.a68", &format!("FOR x0 FROM 0 TO 1 DO\n{squares}print (whole (x40, 0)) OD")),
        (
            "unions.a68",
            &format!(
                "MODE A0 = UNION (INT, REAL);\n{unions}[2] A26 a; a[1] := 7; [] A26 b = a; a[argc] := 8;\n\
                 (b[1] | (INT n): print (whole (n, 0)))"
            ),
        ),
    ]);
    for (file, output) in [("choices.a68", ""), ("squares.a68", "01"), ("unions.a68", "7")] {
        assert_eq!(project.succeeds(&format!("ulimit -t 100; a68llvm run {file}")), output);
    }
}

#[test]
fn a_program_in_parts_has_the_same_bytes_on_any_number_of_cores() {
    let module = |name: &str| {
        let step = |n: usize| {
            format!(
                "PROC p{n} = (INT k) STRING: (k > {n} | p{n} (k - 1) | log +:= \"x\"; p{} (k) + whole (k, 0));\n",
                n - 1
            )
        };
        let steps: String = (1..=12).map(step).collect();
        format!(
            "MODULE {name} = DEF STRING log; PROC p0 = (INT k) STRING: \"{name}\";\n{steps}\
             PUB PROC {} = INT: (INT length = UPB p12 (3); length + UPB log) FED",
            name.to_lowercase()
        )
    };
    let main = "ACCESS A, B (print (whole (a + b, 0)))";
    let project = Project::new(&[("a.a68", &module("A")), ("b.a68", &module("B")), ("main.a68", main)]);
    let low = "export A68LLVM_LIMITS=1;";
    project.succeeds(&format!(
        "{low} a68llvm build main.a68 -o many && taskset -c $(taskset -cp $$ | grep -oE '[0-9]+$') a68llvm build main.a68 -o one && cmp one many"
    ));
    assert_eq!(project.succeeds("./one"), "50");
    // The names that the parts of one object share must not clash with those of another.
    project.succeeds(&format!(
        "{low} a68llvm build -c a.a68 && a68llvm build -c b.a68 && nm a.o | grep -F .in."
    ));
    assert_eq!(project.succeeds("rm a.a68 b.a68; a68llvm run main.a68 a.o b.o"), "50");
}

#[test]
fn pieces_do_not_keep_what_they_have_finished_with() {
    let range = format!("(REF LIST l = make (750000); {}z +:= first (l, one));\n", "z +:= one; ".repeat(150));
    let source = format!(
        "INT one = argc; INT z := 0; MODE LIST = STRUCT (INT v, REF LIST next);
         PROC make = (INT n) REF LIST:
           (n < 0 | make (n + 1) | REF LIST h := NIL; FOR i TO n DO h := HEAP LIST := (i, h) OD; h);
         PROC first = (REF LIST l, INT n) INT: (n > 0 | first (l, n - 1) | v OF l);
         {}print (whole (z, 0))",
        range.repeat(12)
    );
    let project = Project::new(&[("p.a68", &source)]);
    assert_eq!(project.succeeds("A68LLVM_LIMITS=1 A68_HEAP=100M a68llvm run p.a68"), "9001800");
}
