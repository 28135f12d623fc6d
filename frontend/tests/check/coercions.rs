//! The coercions that a unit gets, as nodes of the typed tree.

use frontend::typed::{Denotation, Phrase, Program, UnitId, UnitKind};

/// The source of the last identity declaration, or else the last unit but one, from the outside in.
fn shape(text: &str) -> String {
    let result = crate::analyze(&format!("({text}; SKIP)"));
    let Some(program) = &result.program else { panic!("{}", crate::rendered(&result)) };
    let UnitKind::Serial { phrases, .. } = &program.units[program.particular.unwrap()].kind else {
        panic!("no series")
    };
    match phrases[phrases.len() - 2] {
        Phrase::Identity { source: unit, .. } | Phrase::Unit(unit) => write(program, unit),
        ref other => panic!("{other:?}"),
    }
}

fn write(program: &Program, id: UnitId) -> String {
    let unit = &program.units[id];
    let head = match &unit.kind {
        UnitKind::Denotation(Denotation::Integer(value)) => {
            return format!("{} {value}", program.modes.display(unit.mode));
        }
        UnitKind::Denotation(Denotation::Real(text)) => {
            return format!("{} {text}", program.modes.display(unit.mode));
        }
        UnitKind::Applied { declaration, .. } => return program.declarations[*declaration].name.to_string(),
        UnitKind::RoutineText(routine) => {
            return format!("Routine({})", write(program, program.routines[*routine].body));
        }
        UnitKind::Widen { by, .. } => program.declarations[*by].name.to_string(),
        kind => format!("{kind:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    let parts: Vec<String> = unit.kind.parts().into_iter().map(|part| write(program, part)).collect();
    if parts.is_empty() { head } else { format!("{head}({})", parts.join(", ")) }
}

#[test]
fn widening_goes_up_in_size_first() {
    assert_eq!(
        shape("INT i := 1; [] LONG COMPL z = i"),
        "Row(HIDDENCOMPL(HIDDENREAL(LENG(Dereference(i)))))"
    );
}

#[test]
fn a_denotation_is_read_at_the_size_that_it_is_widened_to() {
    assert_eq!(
        shape("LONG REAL x = (TRUE | 0.1 | 2)"),
        "Conditional(Denotation, LONG REAL 0.1, LONG REAL 2)"
    );
    assert_eq!(
        shape("LONG INT n = LONG 1 + 99999999999999999999"),
        "Call(+, LONG INT 1, LONG INT 99999999999999999999)"
    );
    assert_eq!(shape("LONG LONG INT n = 7"), "Call(hidden long long int, Denotation)");
}

#[test]
fn only_a_morf_is_deprocedured_before_it_is_voided() {
    assert_eq!(shape("PROC INT p := SKIP; p"), "Void(Deprocedure(Dereference(p)))");
    assert_eq!(shape("PROC INT p := SKIP; p := SKIP"), "Void(Assignation(p, Skip))");
    assert_eq!(shape("PROC p = REF INT: NIL; p"), "Void(Deprocedure(p))");
}

#[test]
fn a_jump_is_procedured_only_where_a_routine_is_wanted() {
    assert_eq!(shape("PROC VOID p = stop"), "Routine(Stop)");
    assert_eq!(
        shape("PROC REF INT p = SKIP; (TRUE | stop | p) := 1"),
        "Void(Assignation(Conditional(Denotation, Stop, Deprocedure(p)), INT 1))"
    );
}

#[test]
fn an_object_goes_to_its_prefix_before_it_is_united() {
    assert_eq!(
        shape("CLASS A = DEF SKIP FED, B = PREF A DEF SKIP FED; UNION (A, INT) u = NEW B"),
        "Unite(ToPrefix(New))"
    );
}

#[test]
fn only_the_used_part_of_the_prelude_is_in_the_tree() {
    let program = crate::analyze("ABS TRUE").program.unwrap();
    let names: Vec<&str> = program.prelude.keys().map(|&used| &*program.declarations[used].name).collect();
    assert_eq!(names, ["ABS"]);
}
