//! Routines that seem to call themselves on every path, and yet can end.

#[test]
fn a_routine_that_can_end_gets_no_warning() {
    let programs = [
        "PROC f = (INT n) INT: (n = 0 | 1 | f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: (n > 0 | f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: (n | f (2), f (3)); f (1)",
        "PROC f = (INT n) BOOL: n = 0 OREL f (n - 1); f (3)",
        "PROC f = (UNION (INT, REAL) u) VOID: (u | (INT): f (1.0)); f (1)",
        "PROC f = (INT n) VOID: TO n DO f (n - 1) OD; f (3)",
        "PROC f = (INT n) VOID: WHILE n > 0 DO f (n - 1) OD; f (0)",
        "PROC f = (INT n) VOID: ((n = 0 | GOTO end); f (n - 1); end: SKIP); f (3)",
        "PROC f = (INT n) INT: ((n > 0 | GOTO on); 0 EXIT on: f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: (GOTO test; end: SKIP EXIT test: (n = 0 | GOTO end); f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: ((n = 0 | GOTO out); f (n - 1)); f (3); out: SKIP",
        "PROC f = (INT n) VOID: ((n = 0 | stop); f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: f ((n = 0 | stop | n - 1)); f (3)",
        "PROC f = (INT n) VOID: (ASSERT (n > 0); f (n - 1)); f (3)",
        "PROC g = VOID: stop, h = (INT n) VOID: (n = 0 | g), f = (INT n) VOID: (h (n); f (n - 1)); f (3)",
        "PROC f = (INT n) VOID: (PROC g = VOID: GOTO end; (n = 0 | g); f (n - 1); end: SKIP); f (3)",
        "PROC f = (PROC VOID p) VOID: (p; f (p)); f (GOTO out); out: SKIP",
        "PROC g = VOID: stop; PROC VOID h = g; PROC f = VOID: (h; f); f",
        "PROC f = VOID: (INT i; read (i); f); on logical file end (stand in, (REF FILE it) BOOL: stop); f",
        "PROC f = VOID: (printf ($n (INT (stop)) x$); f); f",
        "PROC f = VOID: (PAR (stop, SKIP); f); f",
        r#"PROC (INT) VOID quit = NEST C "exit"; PROC f = VOID: (quit (0); f); f"#,
        r#"PROC (INT) VOID quit := NEST C "exit"; PROC f = VOID: (quit (0); f); f"#,
        r#"PROC f = (INT n) VOID: ((n = 0 | abend ("done")); f (n - 1)); f (3)"#,
        "MODULE M = DEF stop FED; PROC f = VOID: ACCESS M (f); f",
        "CLASS C = DEF stop FED; PROC f = VOID: (NEW C; f); f",
        "CLASS C = DEF PUB VIRTUAL PROC f = VOID: f FED; NEW C",
        "MODE LAZY = STRUCT (PROC LAZY next, INT i); PROC f = LAZY: (LAZY: f, 1); f",
        "PROC f = VOID: (PROC f = VOID: SKIP; f); f",
        "OP F = (INT i) INT: F REAL (i), F = (REAL x) INT: 1; F 1",
    ];
    for text in programs {
        let result = crate::analyze(text);
        let said = crate::rendered(&result);
        assert!(result.program.is_some() && !said.contains("call itself"), "{text}\n{said}");
    }
}
