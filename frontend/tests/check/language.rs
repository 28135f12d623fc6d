//! What is accepted, and its near misses.
//!
//! Each line of a table is a closed clause of one program. A line that ends in `# text #` must get a message
//! whose title holds the text, and no other line may get one.

use std::collections::BTreeSet;

#[track_caller]
fn check(table: &str) {
    let lines: Vec<&str> = table.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let result = crate::analyze(&format!("({})", lines.join(");\n(")));
    let mut marked = BTreeSet::new();
    for diagnostic in result.diagnostics.iter().filter(|diagnostic| !diagnostic.title.contains("never used"))
    {
        let line = result.sources.position(diagnostic.span().unwrap()).line as usize - 1;
        let expected = lines[line].rsplit('#').nth(1).map(str::trim);
        assert!(
            expected.is_some_and(|text| diagnostic.title.contains(text)),
            "{}",
            diagnostic.render(&result.sources, false)
        );
        marked.insert(line);
    }
    for (at, line) in lines.iter().enumerate() {
        assert_eq!(line.ends_with('#'), marked.contains(&at), "no message for: {line}");
    }
}

#[test]
fn recursive_modes_need_yin_and_yang() {
    check(
        "MODE A = STRUCT (REF A a); SKIP
         MODE A = PROC (A) A; SKIP
         MODE A = STRUCT (PROC A a); SKIP
         MODE A = UNION (INT, REF B), B = STRUCT (A a, b); SKIP
         MODE A = REF [] STRUCT (A a); SKIP
         MODE A = [(A a = 1; 2)] INT; A a; SKIP
         MODE A = B, B = A; SKIP # not well formed #
         MODE A = PROC A; SKIP # not well formed #
         MODE A = FLEX [0] A; SKIP # not well formed #
         MODE A = UNION (INT, REF [] A); SKIP # not well formed #
         MODE A = STRUCT (REF B good, B bad), B = UNION (INT, A); SKIP # not well formed #",
    );
}

#[test]
fn equivalence_is_structural() {
    check(
        "MODE A = STRUCT (REF A n), B = STRUCT (REF STRUCT (REF B n) n); REF A a = LOC B; SKIP
         MODE A = STRUCT (REF A x, y); (MODE B = STRUCT (REF B x, REF A y); REF A a = LOC B; SKIP)
         MODE U = UNION (INT, REF S), S = STRUCT (U u), V = UNION (REF STRUCT (V u), INT); REF U u = LOC V; SKIP
         REF UNION (INT, UNION (REAL, CHAR)) u = LOC UNION (CHAR, UNION (INT, REAL), INT); SKIP
         PROC (STRING) STRING p = ([] CHAR c) [] CHAR: c; SKIP
         MODE S = STRUCT (STRING s, REF S n); S value = LOC S; REF STRING s = s OF n OF value; SKIP
         MODE V = [0] INT, F = FLEX V; REF FLEX [] INT f = LOC F; SKIP
         MODE A = STRUCT (REF A n), B = STRUCT (REF B m); REF A a = LOC B; SKIP # cannot become #
         REF STRING s = LOC [1] CHAR; SKIP # cannot become #",
    );
}

#[test]
fn each_strength_allows_its_coercions_and_no_more() {
    check(
        r#"PROC REF INT p = REF INT: HEAP INT; p := 1
         REF INT r = LOC INT; REF REF INT rr = LOC REF INT := r; rr := 1 # cannot become #
         REF REF [] INT r = HEAP REF [] INT := HEAP [1] INT; r[1] := 1
         [] INT r = 1; r[1] := 1 # cannot be assigned #
         PROC INT p = INT: 1; FOR i TO p DO SKIP OD
         FOR i TO SHORT 1 DO SKIP OD
         FOR i TO LONG 1 DO SKIP OD # cannot become #
         OP F = (UNION (INT, CHAR) u) INT: 1; F LOC INT
         OP F = (REAL x) INT: 1; F 1 # no operator #
         OP F = (STRING s) INT: 1; F "a" # no operator #
         [,] LONG COMPL m = 1; [] BOOL b = 2r1; STRING s = bytes pack ("a"); SKIP
         UNION (REAL, CHAR) u = 1; SKIP # cannot become #
         [] REAL r = [] INT (1, 2); SKIP # cannot become #
         REF [,] INT m = LOC INT; REF [] STRING s = LOC STRING; SKIP
         UNION (INT, VOID) u = EMPTY; UNION (INT, REAL, VOID) v = u; SKIP
         UNION (INT, CHAR) u = 1; UNION (INT, REAL) v = u; SKIP # cannot become #"#,
    );
}

#[test]
fn one_part_gives_a_balance_its_mode() {
    check(
        r#"(TRUE | 1 | 2.0) + 1; (TRUE | "a" | "bc")[1]; (1 | SKIP, stop, 2 | 3) + 1
         INT i := 1; (TRUE | i | NIL) +:= 1; (TRUE | LOC REF INT := i | i) := 2
         UPB (TRUE | [] INT (1, 2) | [] CHAR ("ab"))
         re OF (TRUE | (1, 2) | 1 I 2)
         OP F = (UNION (INT, CHAR) u) INT: 1; F (TRUE | 1 | "a")
         (TRUE | 1 | "a") + 1 # no mode in common #
         UPB (TRUE | [] INT (1) | (1, 2)) # a display #
         (TRUE | SKIP | SKIP) + 1 # no mode of its own #
         CLASS A = DEF PUB INT x = 1 FED, B = PREF A DEF SKIP FED, C = PREF A DEF SKIP FED; x OF (TRUE | NEW B | NEW C)
         CLASS A = (INT x) DEF SKIP FED, B = (INT x) DEF SKIP FED; x OF (TRUE | NEW A (1) | NEW B (1)) # in common #"#,
    );
}

#[test]
fn operators_in_one_range_are_not_firmly_related() {
    check(
        "OP F = (INT a) INT: 1, F = (REAL a) INT: 2, F = (INT a, b) INT: 3, F = ([] INT a) INT: 4; SKIP
         OP F = (REF INT a) INT: 1, F = (PROC INT a) INT: 2; SKIP
         OP F = (INT a, REAL b) INT: 1, F = (REF INT a, CHAR b) INT: 2; SKIP
         OP F = (REF UNION (INT, CHAR) a) INT: 1, F = (INT a) INT: 2; SKIP
         OP F = (PROC REF INT a) INT: 1, F = (INT a) INT: 2; SKIP # firmly related #
         OP F = (REF INT a) INT: 1, F = (UNION (INT, CHAR) a) INT: 2; SKIP # firmly related #
         CLASS A = DEF SKIP FED, B = PREF A DEF SKIP FED; OP F = (A a) INT: 1, F = (B b) INT: 2; SKIP # related #",
    );
}

#[test]
fn transient_names_are_only_used_on_the_spot() {
    check(
        r#"STRING s := "ab"; s[1] := s[2]; s[1 : 2][1] := "c"; read (s[1]); (TRUE | s[1] | LOC CHAR) := "d"
         FLEX [1] COMPL z; re OF z[1] +:= 1
         PROC p = (REF [] CHAR c) VOID: SKIP; p (LOC STRING)
         PROC p = (REF CHAR c) VOID: SKIP; p ((LOC STRING)[1]) # transient #
         REF [] REAL r = re OF LOC FLEX [1] COMPL; SKIP # transient #
         FLEX [1] [1] INT a; REF INT r = (SKIP; a[1][1]); SKIP # transient #"#,
    );
}

#[test]
fn access_reveals_publications_only() {
    check(
        "MODULE A = DEF PUB INT x = 1 FED, B = ACCESS PUB A DEF SKIP FED, C = ACCESS PUB A DEF SKIP FED; ACCESS B, C (x)
         MODULE A = DEF PUB INT y = 1 FED, B = ACCESS A DEF y FED; ACCESS B (y) # not declared #
         MODULE A = DEF PUB INT x = 1 FED, B = DEF PUB REAL x = 2 FED; ACCESS A ACCESS B (ENTIER x)
         MODULE A = DEF PUB OP F = (INT a) INT: 1 FED, B = DEF PUB OP F = (CHAR a) INT: 1 FED; ACCESS A, B (F 1)
         INT n = ACCESS M (V v; UPB v); MODULE M = DEF INT size = 3; PUB MODE V = [size] INT FED; SKIP
         MODULE A = DEF PUB MODULE B = DEF PUB INT x = 1 FED FED; ACCESS A ACCESS B (x)
         MODULE A = DEF ACCESS B (SKIP) FED, B = DEF PROC p = VOID: ACCESS A, B (SKIP) FED; SKIP
         MODULE N = DEF INT own = 1; PUB INT x = 1 FED, M = PREF N DEF own FED; ACCESS M (x)
         MODULE N = DEF PUB INT x = 1 FED, M = PREF N DEF SKIP FED; ACCESS M, N (SKIP) # both publicize #
         MODULE A = DEF PUB INT z = 1 FED, N = ACCESS A DEF SKIP FED, M = PREF N DEF z FED; SKIP # not declared #
         MODULE A = ACCESS A DEF SKIP FED; SKIP # requires itself #",
    );
}

#[test]
fn an_extension_inherits_all_but_labels() {
    check(
        "CLASS A = DEF MODE M = INT; PRIO F = 1; OP F = (M a, b) M: a; M x = 1 FED, B = PREF A DEF M y = x F x FED; SKIP
         CLASS A = DEF CLASS N = DEF SKIP FED FED, B = PREF A DEF CLASS M = PREF N DEF THIS A FED FED; SKIP
         CHAR x = REPR 1; CLASS A = DEF INT x = 1 FED, B = PREF A DEF INT y = x FED; SKIP
         CLASS A = DEF PUB INT x = 1 FED, B = PREF A DEF CHAR x = REPR 1 FED; INT y = x OF NEW B; SKIP
         CLASS A = DEF FOR i TO 2 DO IF ODD i THEN INNER FI OD FED; UNION (A, INT) u = NEW A; SKIP
         CLASS A = (INT a) DEF SKIP FED; PROC (INT, CHAR) INT p = PREF A (CHAR c) INT: a; SKIP
         CLASS A = DEF MODE M = INT FED, B = PREF A (M m) DEF SKIP FED; NEW B (1); PROC (INT) INT p = PREF A (M m) M: m; SKIP
         CLASS A = DEF (SKIP; there: SKIP) FED, B = PREF A DEF GOTO there FED; SKIP # not declared #
         CLASS A = DEF SKIP FED; A outer = NEW A; (CLASS A = DEF SKIP FED; A inner = outer; SKIP) # cannot become #
         CLASS A = DEF PAR (INNER, SKIP) FED; SKIP # own body #",
    );
}

#[test]
fn a_read_before_a_value_is_certain() {
    check(
        "INT x; print (x) # before it has a value #
         INT x; IF random > 0.5 THEN print (x) FI; x := 1 # before it has a value #
         INT x; read (x); print (x)
         INT x; IF random > 0.5 THEN x := 1 FI; print (x)
         INT x; FOR i TO 2 DO IF i = 2 THEN print (x) FI; x := i OD
         INT x; FOR i TO 2 DO FOR j TO i - 1 DO print (x) OD; x := i OD
         INT x; set; print (x); PROC set = VOID: x := 1; SKIP
         INT x; PROC show = VOID: print (x); x := 1; show
         INT x; GOTO set; show: print (x); stop; set: x := 1; GOTO show
         INT x; ACCESS M (print (x)); MODULE M = DEF x := 1 FED; SKIP
         STRING s; s +:= REPR 65; print (s)",
    );
}

#[test]
fn a_scope_violation_is_certain() {
    check(
        "PROC p = REF INT: ([2] INT a; a[1]); SKIP # name outlives #
         PROC p = REF INT: (HEAP INT a; a); SKIP
         PROC p = (REF INT a) REF INT: a; SKIP
         INT a; PROC p = REF INT: (INT b; a); SKIP
         PROC p = INT: (INT a := 1; a); SKIP
         PROC p = (INT a) PROC INT: INT: 1; SKIP
         PROC p = (INT a) PROC INT: (PROC q = INT: a; q); SKIP # routine outlives #
         PROC add = (INT a, b) INT: a + b; PROC p = (INT a) PROC (INT) INT: add (a, ); SKIP
         REF INT r; (INT a; r := LOC INT) # name outlives #
         REF INT r; (INT a; r := HEAP INT)
         REF INT r; INT a; r := a",
    );
}

#[test]
fn long_chains_are_checked() {
    let count = 3000;
    let modes: Vec<String> =
        (0..count).map(|at| format!("M{at} = STRUCT (INT a, REF M{} next)", (at + 1) % count)).collect();
    check(&format!("MODE {}; REF M0 m = LOC M7; INT n = 1{}; SKIP", modes.join(", "), " + 1".repeat(count)));
}

#[test]
fn the_whole_prelude_is_free_of_faults() {
    use frontend::like::Like;
    for like in [Like::A68llvm, Like::A68g, Like::Ga68] {
        let messages = crate::on_large_stack(|| {
            let options = frontend::Options { like: Some(like), ..Default::default() };
            let parsed =
                frontend::parse(Vec::new(), Vec::new(), &options, &mut frontend::loader::NoFiles).lower();
            let faults = frontend::check::whole_prelude(&parsed.ast, &parsed.sources);
            let faults = parsed.diagnostics.iter().chain(&faults);
            faults.map(|fault| fault.render(&parsed.sources, false)).collect::<String>()
        });
        assert_eq!(messages, "", "{like:?}");
    }
}

#[test]
fn many_operators_of_one_name_obey_the_same_rules() {
    let declare = |at| format!("MODE S{at} = STRUCT (INT f{at}); OP + = (INT a, S{at} b) S{at}: b;");
    let many: String = (0..40).map(declare).collect();
    check(&format!(
        "{many} f7 OF (1 + LOC S7); 1 + 1; OP + = (UNION (S1, S2) a, CHAR b) BOOL: TRUE; LOC S2 + REPR 1
         {many} OP + = (REF INT a, UNION (CHAR, REF S30) b) INT: a; SKIP # firmly related #
         {many} LOC S1 + 1 # no operator #"
    ));
}

#[test]
fn a_mode_that_doubles_and_doubles_is_refused_at_once() {
    let named: String = (0..70).map(|at| format!("MODE M{} = STRUCT (M{at} a, b);", at + 1)).collect();
    let nested = format!("{}[1] INT{}", "STRUCT (".repeat(70), " a, b)".repeat(70));
    check(&format!("MODE M0 = [1] INT; {named} M70 m; SKIP # too large #\n{nested} m; SKIP # too large #"));
}
