//! Each check of docs/guarantees.md, with its words. One program holds them all, to be built only twice.

use crate::Project;

const DECLARATIONS: &str = "\
INT choice = read int, zero = read int; INT three = zero + 3; [three] INT row; [2, three] INT table;
PROC VOID none, late; REF INT nothing := NIL; UNION ([] INT, [,] INT) rows;
PROC keep label = VOID: (late := VOID: GOTO ended; ended: SKIP);
CASE choice IN
";

const CHECKS: &[(&str, &str)] = &[
    ("print (row[zero])", "subscript 0 is outside the bounds [1:3]"),
    ("table[1, three + 1] := 0", "subscript 4 is outside the bounds [1:3]"),
    ("print (row[2 : three + 2])", "the trimmer's bound 5 is outside the bounds [1:3]"),
    ("row := (1, 2)", "bounds differ: [1:3] is wanted, but the row has [1:2]"),
    ("print (three UPB table)", "there is no dimension 3 in a row of 2 dimensions"),
    ("(rows := row; print (three LWB rows))", "there is no dimension 3 in a row of 1 dimension"),
    ("print (UPB rows)", "the union whose bounds are asked for has no value"),
    (
        "([max int - zero] INT huge; print (huge[three]))",
        "a row with the bounds [1:9223372036854775807] is too large",
    ),
    ("print (nothing + 1)", "the name is NIL"),
    ("print (max int + three)", "INT overflow in 9223372036854775807 + 3"),
    ("print (-max int - three)", "INT overflow in -9223372036854775807 - 3"),
    ("print (max int * three)", "INT overflow in 9223372036854775807 * 3"),
    ("print (ABS (zero - max int - 1))", "INT overflow in changing the sign of -9223372036854775808"),
    ("print (long max int + three)", "LONG INT overflow in +"),
    ("print (three OVER zero)", "division of 3 by zero"),
    ("print (three MOD zero)", "division of 3 by zero"),
    ("print (ENTIER (three * 1e20))", "3e20 is out of the range of INT"),
    ("print (REPR (three * 100))", "300 is out of range: it must be from 0 to 255"),
    ("print (sqrt (-three))", "sqrt is not defined for -3.0"),
    ("none", "the routine that is called has no value"),
    ("(keep label; late)", "the range of the label that is jumped to has ended"),
    ("ASSERT (three = 4)", "the assertion is false"),
];

#[test]
fn each_check_gives_its_place_and_values_after_the_output() {
    let units: Vec<String> = CHECKS.iter().map(|(unit, _)| format!("(print (\"kept\"); {unit})")).collect();
    let project = Project::new(&[("p.a68", &format!("{DECLARATIONS}{}\nESAC", units.join(",\n")))]);
    for level in ["-O0", "-O2"] {
        project.succeeds(&format!("a68llvm build {level} p.a68"));
        for (index, (unit, wanted)) in CHECKS.iter().enumerate() {
            let done = project.fails(&format!("echo {} 0 | A68_BACKTRACE=0 ./p", index + 1), &[]);
            let (place, message) = done.err.trim_end().split_once(": run-time error: ").unwrap();
            assert_eq!((&*done.out, message), ("kept", *wanted), "{unit} at {level}");
            // The jump stands among the declarations.
            let line = if unit.contains("late") { 3 } else { DECLARATIONS.lines().count() + index + 1 };
            assert!(place.starts_with(&format!("p.a68:{line}:")), "{unit} at {level}: {place}");
        }
    }
}
