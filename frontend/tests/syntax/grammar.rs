//! The choices that the parser makes between readings.

use frontend::syntax::Kind::{self, *};

use crate::{parse, titles, tree};

/// Asserts that `text` has no fault, and that its nodes of this kind are `expected`, outermost first.
#[track_caller]
fn check(text: &str, kind: Kind, expected: &[&str]) {
    assert_eq!(titles(&parse(text)), [""; 0]);
    let found: Vec<_> =
        tree(text).descendants().filter(|node| node.kind() == kind).map(|node| node.to_string()).collect();
    assert_eq!(found, expected);
}

#[test]
fn formulas_follow_priorities() {
    check("a - b - c * -d UP 2", DyadicFormula, &["a - b - c * -d UP 2", "a - b", "c * -d UP 2", "-d UP 2"]);
    check("x := a < b ANDTH c OREL d", ShortCircuit, &["a < b ANDTH c OREL d", "a < b ANDTH c"]);
    check("a OF b [1] + 1", Selection, &["a OF b [1]"]);
}

#[test]
fn a_priority_holds_in_its_whole_range_and_no_further() {
    let text = "(a + b * c; PRIO + = 8; SKIP); d + e * f";
    check(text, DyadicFormula, &["a + b * c", "a + b", "d + e * f", "e * f"]);
}

#[test]
fn a_bold_word_means_what_its_range_declares() {
    let text = "MODE A = INT; IF A p; TRUE THEN A q; OP A = (INT i) INT: i; A r ELSE A s; SKIP FI; A t; SKIP";
    check(text, MonadicFormula, &["A q", "A r"]);
    let text = "OP A = (INT i) INT: i; TO A n WHILE MODE A = INT; TRUE DO A p; SKIP OD; A q";
    check(text, MonadicFormula, &["A n", "A q"]);
    let text = "OP A = (INT i) INT: i; (b | MODE A = INT; A p; 1 |: A q | A r | A s)";
    check(text, MonadicFormula, &["A q", "A r", "A s"]);
}

#[test]
fn words_that_the_report_does_not_reserve_give_way() {
    check("MODE ROW = INT, DEF = INT; ROW a; DEF b; SKIP", Indication, &["INT", "INT", "ROW", "DEF"]);
    let text = "(OP UNTIL = (INT i) INT: i; DO UNTIL 1 OD); DO SKIP UNTIL TRUE OD";
    check(text, MonadicFormula, &["UNTIL 1"]);
    check("(MODE FED = INT; FED a; SKIP); MODULE M = DEF SKIP FED; SKIP", ModuleText, &["DEF SKIP FED"]);
}

#[test]
fn supper_reserves_only_words_in_small_letters() {
    let text = "begin mode Heap = int, Comment = Heap; heap Heap a; ref Comment b; skip end";
    check(text, Indication, &["int", "Heap", "Heap", "Comment"]);
}

#[test]
fn an_operator_may_touch_the_sign_that_defines_it() {
    let text = "OP +=(INT a) INT: a, -==(INT a) INT: a; PRIO ?=3; OP (INT) INT !=f; SKIP";
    check(text, Definition, &["+=(INT a) INT: a", "-==(INT a) INT: a", "?=3", "!=f"]);
    check("a ? b; OP ?=(INT a, b) INT: a; PRIO ?=3; SKIP", DyadicFormula, &["a ? b"]);
}

#[test]
fn round_brackets_have_many_uses() {
    check("(1:n) INT a; () INT (a); (l: n)", RowDeclarer, &["(1:n) INT", "() INT"]);
    check("f ((INT a) INT: a, (INT a = 1; a), () INT: 1)", RoutineText, &["(INT a) INT: a", "() INT: 1"]);
    check("[(INT n = 1; n) : 2] INT a; SKIP", Bounds, &["(INT n = 1; n) : 2"]);
    check(
        "(u | (INT i): i, (VOID): (REAL x) INT: 0)",
        Specification,
        &["(INT i): i", "(VOID): (REAL x) INT: 0"],
    );
    check("PROC (INT) INT f; PROC (,) INT g; SKIP", RowDeclarer, &["(,) INT"]);
    check("a (/ 1 /); f (1, ); a [2..3 @ 0]", Indexer, &["1", "1", "", "2..3 @ 0"]);
}

#[test]
fn a_loop_inside_a_while_part_is_not_its_body() {
    check("WHILE DO a OD; b DO c OD", LoopClause, &["WHILE DO a OD; b DO c OD", "DO a OD"]);
}

#[test]
fn a_bold_word_ends_before_a_digit_unless_it_is_declared_with_it() {
    check("FROM1TO9 DO ABS1 MOD2 OD", Denotation, &["1", "9", "1", "2"]);
    check("MODE INT32 = INT; INT32 a; SKIP", Indication, &["INT", "INT32"]);
}

#[test]
fn a_tilde_with_no_operand_is_skip() {
    check("OP ~ = (INT a) INT: a; a := ~; b := ~ ~ a; (~, ~)", SkipUnit, &["~", "~", "~"]);
}

#[test]
fn clauses_in_formats_are_read_as_units() {
    let text = "$ n (a) (3d) g (b, c) f IF p THEN $ n (d) x $ FI %n (e) f (l) c (\"x\") $";
    check(text, Identifier, &["a", "b", "c", "p", "d", "e"]);
}

#[test]
fn classes_inherit_bold_words_and_prefixed_constructs_see_them() {
    let classes = "OP T = (INT i) INT: i; CLASS A = DEF MODE T = INT FED, B = PREF A DEF T a FED;";
    let text = format!(
        "{classes} PREF B BEGIN T b; SKIP END; T c; PROC p = PREF B (T d) T: (T e; 1), q = INT: T f; SKIP"
    );
    check(&text, MonadicFormula, &["T c", "T f"]);
    check(&format!("{classes} NEW B (1); NEW INT"), ObjectGenerator, &["NEW B (1)"]);
}
