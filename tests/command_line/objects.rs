//! Separate compilation, as far as it concerns files: objects, archives, interface files and searching.

use crate::Project;

const MAIN: (&str, &str) = ("main.a68", "ACCESS TWICE (print (whole (twice (21), 0)))");
const TWICE: (&str, &str) =
    ("lib/twice.a68", "MODULE TWICE = ACCESS SUM DEF PUB PROC twice = (INT n) INT: sum (n, n) FED");
const SUM: (&str, &str) = ("lib/sum.a68", "MODULE SUM = DEF PUB PROC sum = (INT a, b) INT: a + b FED");
/// Leaves only objects in `lib`.
const COMPILE_LIBRARY: &str =
    "cd lib && a68llvm build -O0 -c sum.a68 && a68llvm build -O0 -c twice.a68 && rm *.a68";

#[test]
fn modules_are_found_by_name_as_sources_or_as_objects() {
    let project = Project::new(&[MAIN, TWICE, SUM]);
    assert_eq!(project.succeeds("a68llvm run -O0 -I lib main.a68"), "42");
    assert_eq!(
        project.succeeds("a68llvm build -O0 -c -I lib main.a68 && a68llvm run -O0 -I lib main.o"),
        "42"
    );
    project.succeeds(COMPILE_LIBRARY);
    assert_eq!(project.succeeds("a68llvm run -O0 -I lib main.a68"), "42");
    assert_eq!(project.succeeds("a68llvm build -I lib main.o && ./main"), "42");
    project.fails("a68llvm build main.o", &["`main.o` needs the module `TWICE`", "compiled from main.a68"]);
}

#[test]
fn other_sources_supply_interfaces_in_any_order() {
    let project = Project::new(&[MAIN, ("a.a68", TWICE.1), ("b.a68", SUM.1)]);
    for files in ["main.a68 a.a68 b.a68", "a.a68 main.a68 b.a68", "b.a68"] {
        project.succeeds(&format!("a68llvm build -O0 -c {files}"));
    }
    assert_eq!(project.succeeds("a68llvm build a.o b.o main.o && ./main"), "42");
    assert!(!project.succeeds("readelf -S main").contains(".a68llvm"));
}

#[test]
fn only_the_members_of_an_archive_that_are_needed_count() {
    let spare = r#"MODULE SPARE = DEF PUB PROC VOID spare = NEST C "missing"; spare FED"#;
    let project = Project::new(&[MAIN, TWICE, SUM, ("spare.a68", spare)]);
    project.succeeds(COMPILE_LIBRARY);
    project.succeeds(
        "a68llvm build -O0 -c spare.a68 && ar rcs liball.a lib/sum.o spare.o lib/twice.o && rm spare.*",
    );
    for way in ["liball.a main.a68", "main.a68 -L . -l all"] {
        assert_eq!(project.succeeds(&format!("a68llvm run -O0 {way}")), "42");
    }
    project.write("user.a68", "ACCESS SPARE (SKIP)");
    project.fails("a68llvm build user.a68 liball.a", &["`missing`", "spare.a68:1:"]);
}

#[test]
fn a_stale_object_is_named_with_its_module_and_its_source() {
    let project = Project::new(&[("main.a68", "ACCESS SUM (print (sum (1, 2)))"), ("sum.a68", SUM.1)]);
    project.succeeds("a68llvm build -O0 -c main.a68");
    project.write("sum.a68", &SUM.1.replace("INT", "REAL"));
    project
        .fails("a68llvm build -O0 -c sum.a68 && a68llvm build main.o sum.o", &["stale", "`SUM`", "main.a68"]);
}

#[test]
fn an_interface_file_stands_in_for_its_module_and_changes_only_with_it() {
    let project = Project::new(&[("main.a68", "ACCESS SUM (print (whole (sum (6, 7), 0)))"), SUM]);
    project.succeeds("a68llvm build --emit interface lib/sum.a68 && touch -d 2001-01-01 sum.a68i");
    project.succeeds("a68llvm build -O0 -c main.a68 --dep-file main.d");
    assert_eq!(project.read("main.d").lines().next(), Some("main.o: main.a68 sum.a68i"));
    project.write(SUM.0, &SUM.1.replace('+', "*"));
    assert_eq!(
        project.succeeds("a68llvm build --emit interface lib/sum.a68 && date -r sum.a68i +%Y"),
        "2001\n"
    );
    assert_eq!(project.succeeds("a68llvm run -O0 main.o lib/sum.a68"), "42");
    let [source, file] =
        [SUM.0, "sum.a68i"].map(|name| project.succeeds(&format!("a68llvm interface {name}")));
    assert!(source == file && file.contains("sum"), "{source}{file}");
}

#[test]
fn an_object_may_be_imposed_on_its_successor_and_survives_a_misfit() {
    let project = Project::new(&[("sum.a68", SUM.1)]);
    project.succeeds("a68llvm build -c sum.a68 && a68llvm build -c sum.a68 --impose sum.o && cp sum.o old");
    project.write("sum.a68", &SUM.1.replace("INT", "REAL"));
    project.fails("a68llvm build -c sum.a68 --impose sum.o", &["`sum`"]);
    project.succeeds("cmp sum.o old");
}

#[test]
fn damaged_files_are_named() {
    let project = Project::new(&[MAIN, ("sum.a68", SUM.1), ("text.a68i", "words")]);
    project.succeeds("a68llvm build -c sum.a68 && head -c 200 sum.o >cut.o && ar rc whole.a sum.o && head -c 500 whole.a >cut.a");
    project.succeeds("a68llvm build --emit interface sum.a68 && head -c 60 sum.a68i >cut.a68i");
    for name in ["cut.o", "cut.a", "cut.a68i", "text.a68i"] {
        project.fails(&format!("a68llvm build main.a68 {name}"), &[name, "damaged"]);
    }
}

#[test]
fn sources_that_need_each_other_are_reported() {
    let project = Project::new(&[
        ("a.a68", "MODULE A = ACCESS B DEF PUB INT a = 1 FED"),
        ("b.a68", "MODULE B = ACCESS A DEF PUB INT b = 1 FED"),
    ]);
    project.fails("a68llvm build -c a.a68", &["circle", "a.a68", "b.a68"]);
}

#[test]
fn an_object_wins_over_a_member_wherever_it_stands() {
    let project = Project::new(&[
        ("main.a68", r#"ACCESS B (print ((whole (b, 0), CHAR (NEST "letter"))))"#),
        ("kept.a68", "MODULE B = DEF PUB INT b = 1 FED"),
        ("mine.a68", "MODULE B = DEF PUB INT b = 2 FED"),
        ("x.a68", r#"EGG "letter" = ("x")"#),
        ("y.a68", r#"EGG "letter" = ("y")"#),
    ]);
    for files in ["kept.a68", "mine.a68", "main.a68 kept.o", "x.a68 main.o", "y.a68 main.o"] {
        project.succeeds(&format!("a68llvm build -O0 -c {files}"));
    }
    project.succeeds("ar rcs lib.a x.o kept.o main.o");
    for (files, wanted) in [("lib.a", "1x"), ("main.o lib.a mine.o y.o", "2y"), ("lib.a y.o", "1y")] {
        assert_eq!(project.succeeds(&format!("a68llvm run {files}")), wanted, "{files}");
    }
}

#[test]
fn archives_need_each_other_in_any_order_and_a_stale_member_is_passed_over() {
    let project = Project::new(&[
        ("main.a68", "ACCESS TOP (print (whole (top, 0)))"),
        ("top.a68", "MODULE TOP = ACCESS TWICE DEF PUB INT top = twice (21) FED"),
        ("twice.a68", TWICE.1),
        ("sum.a68", SUM.1),
        ("stale.a68", &SUM.1.replace("INT", "REAL")),
    ]);
    project.succeeds("for name in stale sum twice top main; do a68llvm build -O0 -c $name.a68; done");
    project.succeeds("ar rcs a.a top.o sum.o && ar rcs b.a stale.o twice.o && rm *.a68 s*.o t*.o");
    for files in ["main.o a.a b.a", "b.a a.a main.o"] {
        assert_eq!(project.succeeds(&format!("a68llvm run {files}")), "42", "{files}");
    }
}

#[test]
fn a_private_change_makes_only_the_extensions_stale() {
    let base = "MODULE BASE = DEF INT step = 2; PUB INT n := step FED";
    let project = Project::new(&[
        ("base.a68", base),
        ("user.a68", "ACCESS BASE (print (whole (n, 0)))"),
        ("more.a68", "MODULE MORE = PREF BASE DEF n +:= step FED; ACCESS MORE (print (whole (n, 0)))"),
    ]);
    project.succeeds("for name in base user more; do a68llvm build -O0 -c $name.a68; done");
    project.succeeds("a68llvm build --emit interface base.a68 -o before.a68i");
    assert_eq!(project.succeeds("a68llvm run more.o base.o"), "4");
    project.write("base.a68", &base.replace("INT step", "REAL added = 0; INT step"));
    let done = project.shell("a68llvm build -O0 -c base.a68");
    assert!(done.err.contains("`added` is declared but never used"), "{done:?}");
    project.succeeds("a68llvm build --emit interface base.a68 -o after.a68i && cmp before.a68i after.a68i");
    assert_eq!(project.succeeds("a68llvm run user.o base.o"), "2");
    project.fails("a68llvm build more.o base.o", &["`more.o` is stale", "`BASE` as a prefix"]);
}

#[test]
fn a_class_has_one_inner_among_all_its_eggs() {
    let main = r#"CLASS C = DEF NEST "a"; NEST "b"; SKIP FED; NEW C"#;
    let project = Project::new(&[
        ("main.a68", main),
        ("own.a68", &main.replace("SKIP", "INNER")),
        ("a.a68", r#"EGG "a" = (INNER)"#),
        ("b.a68", r#"EGG "b" = (INNER)"#),
        ("none.a68", r#"EGG "b" = (SKIP)"#),
    ]);
    for files in ["main.a68", "own.a68", "a.a68 main.o", "b.a68 main.o", "none.a68 main.o"] {
        project.succeeds(&format!("a68llvm build -O0 -c {files}"));
    }
    project.fails("a68llvm build main.o a.o b.o", &["only one INNER", "`a.o`", "`b.o`"]);
    project.fails("a68llvm build own.o a.o none.o", &["only one INNER", "`a.o`"]);
    project.fails("a68llvm build -c a.a68 own.o", &["only one INNER", "a.a68:1:12"]);
}
