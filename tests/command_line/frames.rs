//! What `--emit` shows of modules and classes, and the example that `make` builds.

use crate::Project;

#[test]
fn the_mir_shows_which_accesses_invoke_and_which_share() {
    let project = Project::new(&[(
        "main.a68",
        "MODULE A = DEF PUB INT n := 0 FED, B = ACCESS A DEF n +:= 1 FED; ACCESS B ACCESS A (print (n))",
    )]);
    let mir = project.succeeds("a68llvm build main.a68 -O0 --emit mir");
    let accesses: Vec<_> =
        mir.lines().filter_map(|line| line.split_once("ptr = ")?.1.split_once(',')).map(|op| op.0).collect();
    let accesses: Vec<_> =
        accesses.into_iter().filter(|op| op.starts_with("invoke") || op.starts_with("share")).collect();
    assert_eq!(accesses, ["invoke A", "invoke B", "share A"], "{mir}");
    assert!(mir.contains("invocation frame A\n     0  n: i64"), "{mir}");
    assert!(!mir.contains("a68_activate"), "{mir}");
}

#[test]
fn a_call_across_packets_is_inlined_in_one_build() {
    let project = Project::new(&[
        ("twice.a68", "MODULE TWICE = DEF PUB PROC doubled = (INT n) INT: 2 * n FED"),
        ("main.a68", "ACCESS TWICE (print (doubled (61728)))"),
    ]);
    let llvm = project.succeeds("a68llvm build main.a68 twice.a68 --emit llvm");
    assert!(llvm.contains("i64 123456") && !llvm.contains("@doubled"), "{llvm}");
}

/// A routine of BASE uses `x`, and EXTENSION is declared at `place`.
fn extension_at(place: usize) -> Project {
    let mut declarations = ["", ""];
    declarations[place] = "CLASS EXTENSION = PREF BASE DEF print (x) FED;";
    let [beside, deeper] = declarations;
    let source = format!(
        "PROC outer = (INT x) VOID:
           (CLASS BASE = DEF PUB PROC get = INT: x FED; {beside}
            PROC inner = (INT x) BASE: ({deeper} NEW EXTENSION);
            print (get OF inner (x + 1)));
         outer (read int)"
    );
    Project::new(&[("main.a68", &source)])
}

#[test]
fn algorithm_update_is_inline_and_only_where_an_extension_lies_deeper() {
    let walks = |project: Project| {
        let llvm = project.succeeds("a68llvm build main.a68 -O0 --emit llvm");
        assert!(llvm.contains("@BASE.drinv = "), "{llvm}");
        llvm.lines().any(|line| line.contains("%drinv") && line.contains("load i64"))
    };
    assert!(walks(extension_at(1)));
    assert!(!walks(extension_at(0)));
}

#[test]
fn a_program_without_classes_has_no_prototype_and_no_display() {
    let source =
        "PROC outer = (INT x) INT: (PROC middle = (INT y) INT: (PROC inner = INT: x + y; inner); middle (1));
                  print (outer (read int))";
    let mir = Project::new(&[("main.a68", source)]).succeeds("a68llvm build main.a68 -O0 --emit mir");
    assert!(mir.contains("link: ptr"), "{mir}");
    assert!(["prototype", "display", "drinv"].iter().all(|word| !mir.contains(word)), "{mir}");
}

#[test]
fn a_virtual_call_is_direct_if_it_has_one_target() {
    let is_direct = |generated: &str| {
        let source = format!(
            "CLASS A = DEF PUB VIRTUAL PROC f = INT: 1 FED, B = PREF A DEF PUB VIRTUAL PROC f = INT: 2 FED;
             A a = {generated}; print (f OF a)"
        );
        Project::new(&[("main.a68", &source)])
            .succeeds("a68llvm build main.a68 -O0 --emit mir")
            .contains("call @f.")
    };
    assert!(is_direct("NEW B"));
    assert!(!is_direct("(read bool | NEW A | NEW B)"));
}
