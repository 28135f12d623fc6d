//! Routines that are too large for LLVM's optimizer.

use crate::Project;

#[test]
fn a_formula_of_unknown_terms_is_compiled_without_the_optimizer() {
    let source =
        |terms: usize| format!("REAL x = read real; print (whole (0{}, 0))", " + x * x".repeat(terms));
    let project = Project::new(&[("giant.a68", &source(21_000)), ("large.a68", &source(500))]);
    assert_eq!(project.succeeds("echo 2 | a68llvm run giant.a68"), "84000");
    assert!(project.succeeds("a68llvm build giant.a68 --emit llvm").contains("optnone"));
    assert!(!project.succeeds("a68llvm build large.a68 --emit llvm").contains("optnone"));
}

#[test]
fn a_choice_of_very_many_parts_is_compiled_without_the_optimizer() {
    let cases: Vec<String> = (1..=6000).map(|case| (case * case).to_string()).collect();
    let project =
        Project::new(&[("p.a68", &format!("print (whole ((read int | {}), 0))", cases.join(", ")))]);
    assert_eq!(project.succeeds("echo 5000 | a68llvm run p.a68"), "25000000");
    assert!(project.succeeds("a68llvm build p.a68 --emit llvm").contains("optnone"));
}
