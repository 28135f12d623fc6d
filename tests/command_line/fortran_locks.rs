//! Nothing waits for ever on a unit that FORTRAN has locked for a READ or a WRITE.

use crate::Project;

const LIBRARY: &str = "\
subroutine say(text)
  character(*) text
  print '(a)', text
end
subroutine show(f)
  integer, external :: f
  print '(a, i2)', 'value', f()
end
subroutine edit(f)
  integer, external :: f
  character(9) text
  write (text, '(i2)') f()
  print '(a)', trim(text)
end
subroutine fetch(f, from_start)
  integer, external :: f
  logical from_start
  integer a(9)
  if (from_start) then
    open (11, status='scratch')
    write (11, '(i1)') 1, 2, 3
    rewind 11
  end if
  read (11, *) a(f())
  print '(i1)', a(1)
end
subroutine flush_all()
  call flush()
end
subroutine flush_output()
  flush (6)
end
subroutine chatter()
  do
    print *, 'again', sqrt(2.0)
  end do
end
";

const HOLES: &str = r#"
PROC (STRING) VOID say = NEST FORTRAN "say";
PROC (PROC INT) VOID show = NEST FORTRAN "show", edit = NEST FORTRAN "edit";
PROC (PROC INT, BOOL) VOID fetch = NEST FORTRAN "fetch";
PROC VOID flush all = NEST FORTRAN "flush_all", flush output = NEST FORTRAN "flush_output";
PROC VOID chatter = NEST FORTRAN "chatter";
PROC ours = (STRING text) VOID: print ((text, newline));
"#;

/// The library buffers a file, but not a pipe.
const RUNS: [&str; 2] = ["timeout 60 ./main", "timeout 60 ./main >out; status=$?; cat out; exit $status"];

fn built(text: &str) -> Project {
    let project = Project::new(&[("main.a68", &format!("{HOLES}{text}")), ("lib.f90", LIBRARY)]);
    project.succeeds("a68llvm build main.a68 lib.f90");
    project
}

#[test]
fn callbacks_write_and_jump_however_fortran_is_linked() {
    let project = built(
        r#"say ("first"); show (INT: (ours ("inside"); 1)); ours ("second");
        show (INT: GOTO a); a: ours ("jumped"); say ("third");
        edit (INT: (show (INT: GOTO b); 1)); b: edit (INT: (say ("nested"); 2));
        show (INT: (PROC leave = VOID: GOTO near; leave; near: 3));
        fetch (INT: GOTO c, TRUE); c: fetch (INT: 1, FALSE);
        show (INT: (ours ("last"); stop))"#,
    );
    let wanted =
        "first\ninside\nvalue 1\nsecond\nvalue\njumped\nthird\nvalue\nnested\n 2\nvalue 3\n2\nlast\n";
    project.succeeds("gfortran -c -fPIC lib.f90 && gfortran -shared lib.o -o lib.so");
    let builds = [
        "true",
        "a68llvm build -O0 main.a68 lib.so",
        "FC='gfortran -static-libgfortran' a68llvm build -O0 main.a68 lib.o",
        "a68llvm build -O0 main.a68 lib.o $(gfortran -print-file-name=libgfortran.a) -lquadmath",
    ];
    for build in builds {
        project.succeeds(build);
        for run in RUNS {
            assert_eq!(project.succeeds(run), wanted, "{build}; {run}");
        }
    }
}

#[test]
fn a_callback_that_needs_the_unit_again_is_an_error() {
    let project = built(
        r#"say ("first");
        show (INT: (CASE read int IN say ("again"), flush output, flush all, PAR (say ("unit"), SKIP) ESAC; 1))"#,
    );
    let whys = ["unit 6 while it is in", "unit 6 while it is in", "all its units while", "a deadlock"];
    for (why, choice) in whys.into_iter().zip(1..) {
        for run in RUNS {
            let done = project.fails(&format!("echo {choice} | ({run})"), &["main.a68:9:", why]);
            assert_eq!(done.out, "first\n");
        }
    }
}

#[test]
fn an_error_in_a_callback_is_reported() {
    let project = built(r#"say ("first"); show (INT: (ours ("inside"); 1 OVER read int))"#);
    for run in RUNS {
        assert_eq!(project.fails(&format!("echo 0 | ({run})"), &["division"]).out, "first\ninside\n");
    }
}

#[test]
fn a_jump_out_of_a_parallel_clause_frees_the_units() {
    let project = built(
        r#"SEMA inside = LEVEL 0, never = LEVEL 0;
        TO 10 DO PAR (chatter, chatter, GOTO a); a: SKIP OD;
        say ("after chatter");
        PAR (show (INT: (UP inside; DOWN never; 1)), (DOWN inside; ours ("ours"); GOTO b)); b:
        PAR (show (INT: (UP inside; DO SKIP OD; 1)), (DOWN inside; GOTO c)); c:
        PAR (show (INT: GOTO d), SKIP); d:
        show (INT: (PAR (GOTO e, SKIP); 1)); e:
        PAR (show (INT: (UP inside; DOWN never; 2)), (DOWN inside; ours ("ours"); UP never; say ("end")))"#,
    );
    for run in RUNS {
        let out = project.succeeds(run);
        let mut lines: Vec<_> = out.split_once("after chatter\n").unwrap().1.lines().collect();
        assert_eq!(lines.pop(), Some("end"));
        lines.sort_unstable();
        assert_eq!(lines, ["ours", "ours", "value", "value", "value", "value", "value 2"]);
    }
}

#[test]
fn units_that_wait_for_each_other_through_fortran_are_deadlocked() {
    let project = built(
        r#"SEMA inside = LEVEL 0, said = LEVEL 0;
        PAR (show (INT: (UP inside; DOWN said; 1)), (DOWN inside; say ("never"); UP said))"#,
    );
    project.fails(RUNS[1], &["deadlock"]);
}

#[test]
fn the_program_may_stop_while_other_units_write() {
    let project = built(r#"PAR (chatter, chatter, (ours ("stopping"); stop))"#);
    for run in RUNS {
        assert!(project.succeeds(run).contains("stopping\n"));
    }
}

#[test]
fn the_transput_of_a_derived_type_may_use_its_own_unit() {
    let library = "\
module points
  type point
    integer x
  end type
  interface write(formatted)
    module procedure put
  end interface
contains
  subroutine put(p, unit, kind, sizes, status, message)
    class(point), intent(in) :: p
    integer, intent(in) :: unit, sizes(:)
    character(*), intent(in) :: kind
    integer, intent(out) :: status
    character(*), intent(inout) :: message
    write (unit, '(a, i1, a)', iostat=status) '<', p%x, '>'
  end subroutine
  subroutine show(f)
    integer, external :: f
    print '(i1, dt)', f(), point(2)
  end subroutine
end module
";
    let main = r#"PROC (PROC INT) VOID show = NEST FORTRAN "points::show"; show (INT: 1)"#;
    let project = Project::new(&[("main.a68", main), ("lib.f90", library)]);
    project.succeeds("a68llvm build -O0 main.a68 lib.f90");
    for run in RUNS {
        assert_eq!(project.succeeds(run), "1<2>\n");
    }
}

#[test]
fn every_routine_that_locks_a_unit_is_watched() {
    let library = "\
subroutine show(unit, f)
  integer unit
  integer, external :: f
  write (unit, *) f()
end
subroutine act(choice)
  integer choice, i
  integer*2 short
  logical yes
  character(30) name
  select case (choice)
  case (1); i = system('true')
  case (2); name = ttynam(6)
  case (3); wait (6)
  case (4); call ftell(6, short)
  case (5); call fput('x')
  case (6); inquire (unit=0, opened=yes)
  case (7); open (0, status='scratch')
  case (8); open (newunit=i, status='scratch'); inquire (file='absent', exist=yes)
  end select
end
";
    let main = r#"PROC (INT, PROC INT) VOID show = NEST FORTRAN "show"; PROC (INT) VOID act = NEST FORTRAN "act";
        INT choice = read int; show ((choice < 6 | 6 | 0), INT: (act (choice); 1))"#;
    let project = Project::new(&[("main.a68", main), ("lib.f90", library)]);
    for compiler in ["gfortran", "gfortran -static-libgfortran"] {
        project.succeeds(&format!("FC='{compiler}' a68llvm build -O0 main.a68 lib.f90"));
        for choice in 1..8 {
            project
                .fails(&format!("echo {choice} | timeout 60 ./main"), &["in the middle of a READ or WRITE"]);
        }
        project.succeeds("echo 8 | timeout 60 ./main");
    }
}
