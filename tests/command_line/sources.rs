//! Source files as people have them, and very large ones.

use std::fs;

use crate::Project;

#[test]
fn a_windows_file_in_a_folder_with_spaces_and_accents_runs() {
    let project = Project::new(&[("mes données/été.a68", "STRING season = \"été\";\r\n\x1a")]);
    let program = "\u{feff}PR include \"été.a68\" PR\r\nprint\u{a0}((season, \" €\"))\r\n";
    let bytes: Vec<u8> = program.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(project.path("mes données/le programme.a68"), bytes).unwrap();
    assert_eq!(project.succeeds("a68llvm run 'mes données/le programme.a68'"), "été €");
}

#[test]
fn a_long_formula_and_a_long_display_compile() {
    let (terms, elements) = (" + a".repeat(19_999), ", 2".repeat(99_999));
    let program = format!("INT a := 1; [] INT row = (2{elements}); print (whole (a{terms} + UPB row, 0))");
    let project = Project::new(&[("long.a68", &program)]);
    for level in ["-O0", "-O2"] {
        assert_eq!(project.succeeds(&format!("a68llvm run {level} long.a68")), "120000");
    }
}

#[test]
fn the_deepest_nesting_that_is_taken_compiles() {
    let depth = frontend::limits::NESTING - 10;
    let program =
        format!("INT a := 1; {}print (whole (a, 0)){}", "(a = 1 | ".repeat(depth), ")".repeat(depth));
    assert_eq!(Project::new(&[("deep.a68", &program)]).succeeds("a68llvm run deep.a68"), "1");
}

#[test]
fn texts_past_the_limits_are_refused_under_a_cap_on_memory() {
    let project = Project::new(&[
        ("open.a68", &"(".repeat(1_000_000)),
        ("cycle.a68", "PR read \"./cycle.a68\" PR SKIP"),
    ]);
    project.fails(
        "ulimit -v 1000000; a68llvm check open.a68",
        &["open.a68:1:5001", "nested more than 5000 deep"],
    );
    project.fails(
        "ulimit -v 1000000; a68llvm check --dialect gnu cycle.a68",
        &["includes itself", "cycle.a68 -> cycle.a68"],
    );
}

#[test]
fn packets_in_different_stroppings_link_as_sources_and_as_objects() {
    let project = Project::new(&[
        ("stacks.a68", "module Stacks = def pub mode Int_Stack = struct (int top_item) fed"),
        ("tools.a68", "MODULE TOOLS = DEF PUB PROC twice_over = (INT n) INT: 2 * n FED"),
        ("upper.a68", "ACCESS STACKS (INT_STACK s; top_item OF s := 5; print (whole (top_item OF s, 0)))"),
        ("supper.a68", "access Tools begin puts (whole (twice_over (4), 0)) end"),
    ]);
    let run_both = "a68llvm run upper.a68 && a68llvm run supper.a68";
    assert_eq!(project.succeeds(run_both), "58");
    project.succeeds("a68llvm build -c stacks.a68 && a68llvm build -c tools.a68 && rm stacks.a68 tools.a68");
    assert_eq!(project.succeeds(run_both), "58");
}
