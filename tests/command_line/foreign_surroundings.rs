//! Foreign code among signals, limits and the options of its own tools.

use crate::Project;

fn built(text: &str) -> Project {
    let project = Project::new(&[("p.a68", text)]);
    project.succeeds("a68llvm build -O0 p.a68");
    project
}

#[test]
fn a_collection_does_not_cut_short_a_wait_in_another_unit() {
    let main = r#"PROC (INT) INT wait = NEST C "wait_by";
        BOOL over := FALSE;
        PAR ((FOR way TO 4 DO print (whole (wait (way), 0)) OD; over := TRUE),
             WHILE sweep heap; wait (0); NOT over DO SKIP OD)"#;
    let waits = "#include <poll.h>\n#include <sys/select.h>\n#include <time.h>\n#include <unistd.h>
        int wait_by(int way) {
          switch (way) {
            case 1: return usleep(50000);
            case 2: return nanosleep(&(struct timespec){0, 50000000}, 0);
            case 3: return poll(0, 0, 50);
            case 4: return select(0, 0, 0, 0, &(struct timeval){0, 50000});
            default: return usleep(1000);
          }
        }";
    let project = Project::new(&[("main.a68", main), ("waits.c", waits)]);
    project.succeeds("cc -shared -fPIC waits.c -o waits.so");
    for line in ["a68llvm run -O0 main.a68 waits.c", "a68llvm run -O0 main.a68 waits.so"] {
        assert_eq!(project.succeeds(line), "0000", "{line}");
    }
}

#[test]
fn foreign_code_may_have_its_own_routine_by_a_hooked_name() {
    let main = r#"PROC (REAL) REAL pause = NEST C "pause"; print (fixed (pause (2), 0, 1))"#;
    let project = Project::new(&[("main.a68", main), ("own.c", "double pause(double x) { return 2 * x; }")]);
    assert_eq!(project.succeeds("a68llvm run -O0 main.a68 own.c"), "4.0");
}

#[test]
fn an_inherited_signal_mask_does_no_harm() {
    let project = built(
        r#"PROC deep = (INT n) INT: (n < 0 | 0 | deep (n + 1) + deep (n));
        PAR (DO SKIP OD, (sweep heap; GOTO out)); out: print ("out"); print (deep (0))"#,
    );
    let done = project.fails("A68_STACK=1M timeout -s KILL 60 env --block-signal ./p", &["exhausted"]);
    assert_eq!(done.out, "out");
}

#[test]
fn an_abort_gives_its_place_and_keeps_the_output() {
    let main = r#"PROC VOID c = NEST C "abort", fortran = NEST FORTRAN "quit";
print ("before");
IF read bool THEN c
ELSE fortran FI"#;
    let project = Project::new(&[("main.a68", main), ("quit.f90", "subroutine quit\ncall abort\nend\n")]);
    project.succeeds("a68llvm build main.a68 quit.f90");
    for (choice, place) in [("T", "main.a68:3:"), ("F", "main.a68:4:")] {
        let done = project.shell(&format!("ulimit -c 0; echo {choice} | ./main"));
        assert_eq!((done.status, &*done.out), (Some(128 + libc::SIGABRT), "before"));
        assert!(done.err.starts_with(place) && done.err.contains("`abort`"), "{}", done.err);
    }
}

#[test]
fn units_leave_nothing_of_mpfr_behind() {
    let main = r#"PROC LONG INT in use = NEST C "in_use";
        PROC units = VOID: TO 50 DO PAR (VOID (long long sin (LONG LONG 100.5)), VOID (long long ln (LONG LONG 2.5))) OD;
        units; LONG INT before = in use; units; print (in use - before < LONG 20000)"#;
    let in_use = "#include <malloc.h>\nlong in_use(void) { return mallinfo2().uordblks; }";
    let project = Project::new(&[("main.a68", main), ("use.c", in_use)]);
    assert_eq!(project.succeeds("a68llvm run -O0 main.a68 use.c"), "T");
}

#[test]
fn stacks_and_heap_fit_a_limit_on_data() {
    let project = built(&format!(
        r#"SEMA all = LEVEL 0; PAR ({}TO 12 DO UP all OD); print ("ran");
        MODE NODE = STRUCT (REF NODE next, [1000] INT load);
        REF NODE list := NIL; DO HEAP NODE new; next OF new := list; list := new OD"#,
        "DOWN all, ".repeat(12)
    ));
    assert_eq!(project.fails("ulimit -d 100000; ./p", &["the heap is exhausted"]).out, "ran");
}

#[test]
fn fortran_sees_the_arguments() {
    let arguments = "subroutine show\ncharacter(9) word\ncall get_command_argument(2, word)\n\
                     print '(i1, a)', command_argument_count(), trim(word)\nend\n";
    let main = r#"PROC VOID show = NEST FORTRAN "show"; show"#;
    let project = Project::new(&[("main.a68", main), ("show.f90", arguments)]);
    for compiler in ["gfortran", "gfortran -static-libgfortran"] {
        assert_eq!(
            project.succeeds(&format!("FC='{compiler}' a68llvm run -O0 main.a68 show.f90 -- a b")),
            "2b\n"
        );
    }
}

#[test]
fn the_options_in_cc_hold_when_fortran_is_linked() {
    let main = r#"PROC VOID show = NEST FORTRAN "show"; show"#;
    let project =
        Project::new(&[("main.a68", main), ("show.f90", "subroutine show\nprint '(a)', 'hi'\nend\n")]);
    // This compiler takes an option that gfortran does not know.
    project.write("other-cc", "#!/bin/sh\nshift\nexec cc \"$@\"\n");
    project.succeeds("chmod +x other-cc");
    for (compiler, map) in [("env cc", "a.map"), ("./other-cc --its-own", "b.map")] {
        let line = format!("CC='{compiler} -Wl,-Map={map}' a68llvm build -O0 main.a68 show.f90 && ./main");
        assert_eq!(project.succeeds(&line), "hi\n");
        assert!(project.read(map).contains("show_"));
    }
}

#[test]
fn an_archive_may_be_a_linker_script() {
    let main = r#"PROC INT answer = NEST C "answer"; print (whole (answer, 0))"#;
    let project = Project::new(&[
        ("main.a68", main),
        ("answer.c", "int answer(void) { return 42; }"),
        ("libboth.a", "/* A script */\nGROUP ( libreal.a )\n"),
        ("libtext.a", "not a script"),
    ]);
    project.succeeds("cc -c answer.c && ar rcs libreal.a answer.o");
    for way in ["libboth.a", "-L . -lboth"] {
        assert_eq!(project.succeeds(&format!("a68llvm run -O0 main.a68 {way}")), "42");
    }
    project.write("bessel.a68", r#"PROC (REAL) REAL j0 = NEST C "j0"; print (fixed (j0 (argc), 0, 3))"#);
    assert_eq!(project.succeeds("a68llvm run -O0 bessel.a68 $(cc -print-file-name=libm.a)"), ".765");
    project.fails("a68llvm build main.a68 libtext.a", &["libtext.a: it is damaged"]);
}

#[test]
fn a_library_that_only_another_asks_for_is_named() {
    let main =
        "PROC INT outer = NEST C \"outer\";\nPROC INT inner = NEST C \"inner\";\nprint (outer + inner)";
    let project = Project::new(&[
        ("main.a68", main),
        ("inner.c", "int inner(void) { return 1; }"),
        ("outer.c", "int inner(void); int outer(void) { return inner(); }"),
    ]);
    project.succeeds(
        "cc -shared -fPIC inner.c -o libinner.so && cc -shared -fPIC outer.c -o libouter.so -L. -linner",
    );
    project.fails("a68llvm build -O0 main.a68 -L . -louter", &["main.a68:2:", "add `-linner`"]);
}

#[test]
fn a_name_that_another_object_hands_over_lives_as_long_as_its_declaration() {
    let module = r#"MODULE KEEPER = DEF
        PUB PROC keep = (REF [] CHAR name) VOID: (PROC (REF [] CHAR) VOID c = NEST C "keep"; c (name)) FED"#;
    let main = r#"ACCESS KEEPER BEGIN
        PROC BOOL intact = NEST C "intact";
        [5000] CHAR fixed; keep (fixed);
        REF [] CHAR named := HEAP [5000] CHAR; keep (named);
        STRUCT (INT n, [5000] CHAR text) record; keep (text OF record);
        [10] STRING churn; FOR i TO 5000 DO churn[i MOD 10 + 1] := (4990 + i MOD 20) * "@" OD;
        print (intact) END"#;
    let keeping = include_str!("../foreign/sources/keeping.c");
    let project = Project::new(&[("keeper.a68", module), ("main.a68", main), ("keeping.c", keeping)]);
    assert_eq!(
        project.succeeds("a68llvm build -c keeper.a68 && a68llvm run main.a68 keeper.o keeping.c"),
        "T"
    );
}

#[test]
fn parameters_rows_and_objects_hold_what_another_object_hands_over() {
    let module = r#"MODULE KEEPER = DEF
        PUB PROC (REF [] CHAR) VOID keep = NEST C "keep";
        PUB PROC judge = VOID:
          (PROC BOOL intact = NEST C "intact"; PROC VOID scrub = NEST C "scrub";
           scrub; sweep heap;
           [4000] STRING churn; FOR i TO 4000 DO churn[i] := (3996 + i MOD 8) * "@" OD;
           print (intact))
        FED"#;
    let main = r#"ACCESS KEEPER BEGIN
        MODE BUFFER = [4000] CHAR; CLASS OWNER = (REF BUFFER b) DEF keep (b) FED;
        TO 20 DO keep (HEAP BUFFER) OD; judge;
        PROC parameter = (INT n, REF BUFFER b) VOID: (keep (b); n = 0 | judge | parameter (n - 1, HEAP BUFFER));
        PROC rows = (INT n) VOID: ([2] BUFFER b; keep (b[2]); n = 0 | judge | rows (n - 1));
        PROC names = (INT n) VOID: ([2] REF BUFFER b; keep (b[2] := HEAP BUFFER); n = 0 | judge | names (n - 1));
        PROC object = (INT n) VOID: (OWNER o = NEW OWNER (HEAP BUFFER); n = 0 | judge | object (n - 1));
        parameter (20, HEAP BUFFER); rows (20); names (20); object (20) END"#;
    let keeping = include_str!("../foreign/sources/keeping.c");
    let project = Project::new(&[("keeper.a68", module), ("main.a68", main), ("keeping.c", keeping)]);
    // The first names have no declaration, and show that a loss is seen.
    assert_eq!(
        project.succeeds("a68llvm build -c keeper.a68 && a68llvm run main.a68 keeper.o keeping.c"),
        "FTTTT"
    );
}

#[test]
fn errno_follows_c_to_zero_and_through_callbacks() {
    let library = "#include <errno.h>
        void clear(void) { errno = 0; }
        void fail(void (*tell)(void)) { errno = EDOM; tell(); }";
    let main = r#"PROC VOID clear = NEST C "clear"; PROC (PROC VOID) VOID fail = NEST C "fail";
        PROC (INT) INT shut = NEST C "close", absolute = NEST C "abs";
        PROC tell = VOID: print ((whole (errno, 0), " "));
        shut (-1); tell; clear; tell;
        fail (VOID: (tell; absolute (1))); tell;
        PAR ((absolute (1); tell), SKIP); absolute (1); tell"#;
    let project = Project::new(&[("main.a68", main), ("lib.c", library)]);
    assert_eq!(project.succeeds("a68llvm run main.a68 lib.c"), "9 0 33 33 33 33 ");
}

#[test]
fn a_unit_that_waits_for_input_in_c_keeps_no_other_from_writing() {
    let library = r#"#include <stdio.h>
        #include <unistd.h>
        static int ends[2];
        static FILE *stream;
        void start(void) { if (pipe(ends) == 0) stream = fdopen(ends[0], "r"); }
        char take(void) { return fgetc(stream); }
        void await_reader(void) { while (ftrylockfile(stream) == 0) { funlockfile(stream); usleep(1000); } }
        void give(void) { if (write(ends[1], "x", 1) < 0) perror("give"); }"#;
    let main = r#"PROC VOID start = NEST C "start", await reader = NEST C "await_reader", give = NEST C "give";
        PROC CHAR take = NEST C "take"; PROC (STRING) INT say = NEST C "printf";
        start; PAR (print (take), (await reader; say ("c"); print ("a"); give))"#;
    let project = Project::new(&[("main.a68", main), ("lib.c", library)]);
    assert_eq!(project.succeeds("a68llvm build main.a68 lib.c && timeout 60 ./main"), "cax");
}
