//! What packets share when each is compiled alone. Each program must do the same when built as one.

use crate::Project;

/// Compiles the packets in order, each against the objects before it.
#[track_caller]
fn prints(packets: &[&str], wanted: &str) -> Project {
    let project = Project::new(&[("whole/all.a68", &packets.join("\n'\n"))]);
    assert_eq!(project.succeeds("a68llvm run whole/all.a68"), wanted, "as one");
    for level in ["-O0", "-O2"] {
        let mut objects = String::new();
        for (index, packet) in packets.iter().enumerate() {
            project.write(&format!("p{index}.a68"), packet);
            project.succeeds(&format!("a68llvm build {level} -c p{index}.a68 {objects}"));
            objects += &format!(" p{index}.o");
        }
        assert_eq!(
            project.succeeds(&format!("a68llvm build {objects} -o apart && ./apart")),
            wanted,
            "{level}"
        );
    }
    project
}

#[test]
fn every_kind_of_publication_crosses() {
    let library = r#"MODULE KIT = DEF
        INT size := 2;
        PUB MODE VECTOR = [size] INT, EITHER = UNION (INT, STRING, REF VECTOR);
        PUB INT seven = 7, PUB STRING text := "te", PUB VECTOR pair := (1, 2);
        PUB PROC (REAL) REAL root = sqrt, PUB PROC (INT) INT absolute = NEST C "abs";
        PUB PROC INT chosen = (size = 2 | INT: size +:= 1 | INT: 0);
        PUB PRIO OF2 = 8; PUB OP OF2 = (INT i, EITHER e) EITHER: (e | (REF VECTOR v): v[i] | "none");
        PUB MODULE PART = DEF PUB INT more = seven + size FED
      FED"#;
    let main = r#"ACCESS KIT (chosen; VECTOR three; text +:= "xt"; pair[2] *:= seven;
        print ((whole (UPB three + absolute (-10), 0), text, whole (root (16), 0)));
        CASE 2 OF2 pair IN (INT i): print (whole (i, 0)) ESAC; (1 OF2 5 | (STRING s): print (s));
        ACCESS PART (print (whole (more, 0))))"#;
    prints(&[library, main], "13text414none10");
}

#[test]
fn an_egg_sees_variables_labels_and_invocations() {
    let main = r#"MODULE LIVE = DEF PUB INT uses := 0; print ("+") POSTLUDE print ("-") FED;
        PROC run = (INT depth, [] INT row) INT:
          (INT total := depth;
           FOR i TO 2 DO ACCESS LIVE (uses +:= i; NEST "turn") OD;
           done: total);
        print (whole (run (1, (10, 20)), 0)); end: print (".")"#;
    let turn = r#"EGG "turn" = ACCESS LIVE
        (total +:= row[i] + uses; PROC leave = VOID: GOTO done; INT mine = 100; (i = 2 | NEST "last"))"#;
    let last = r#"EGG "last" = (total +:= mine; (depth = 1 | total +:= run (2, (0, 0))); leave)"#;
    prints(&[main, turn, last], "+-++-+239.");
}

#[test]
fn a_hole_may_lie_in_a_module_and_have_modules_beside_its_egg() {
    let library = r#"MODULE HOST = DEF INT secret := 4; PROC twice = (INT n) INT: 2 * n;
        PUB PROC ask = INT: NEST "answer" FED"#;
    let beside = r#"EGG "answer" = MODULE AID = DEF PUB INT help = twice (secret +:= 1) FED"#;
    let egg = r#"EGG "answer" = ACCESS AID, HOST (help + secret)"#;
    prints(&[library, beside, egg, "ACCESS HOST (print ((whole (ask, 0), whole (ask, 0))))"], "1518");
}

#[test]
fn a_class_is_extended_in_other_packets_at_any_depth() {
    let base = r#"MODULE BASES = DEF INT made := 0;
        PUB CLASS BASE = (STRING name) DEF INT serial = made +:= 1;
            PUB VIRTUAL PROC size = INT: serial; PUB VIRTUAL PROC tag = STRING: name;
            PUB CLASS PART = DEF PUB PROC owner = STRING: tag + whole (size, 0) FED;
            print ("<"); INNER; print (">") FED;
        PUB PROC show = (BASE b) VOID: print ((tag OF b, whole (size OF b, 0)))
      FED"#;
    let middle = r#"MODULE MIDDLES = ACCESS PUB BASES DEF INT extra = 10;
        PUB CLASS MIDDLE = PREF BASE DEF PUB VIRTUAL PROC size = INT: serial + extra FED FED"#;
    let main = r#"ACCESS MIDDLES
        (PROC make = (INT n) BASE:
           (CLASS DEEP = PREF MIDDLE DEF PUB VIRTUAL PROC tag = STRING: n * name;
                PROC inner = (INT m) VOID: PREF PART BEGIN print ((owner, whole (m + n, 0))) END;
                inner (5); NEST "body" FED;
            NEW DEEP ("d"));
         show (NEW BASE ("b")); BASE b = make (2); show (b);
         CASE b IN (MIDDLE): print ("!") ESAC)"#;
    let egg = r#"EGG "body" = (CLASS LAST = PREF PART DEF print ((owner, whole (n + serial, 0))) FED;
        NEW LAST; PREF BASE ("e") BEGIN print (whole (size + n, 0)) END)"#;
    prints(&[base, middle, main, egg], "<>b1<dd127dd124<5>>dd12!");
}

#[test]
fn routines_that_nobody_uses_stay_out_of_the_executable() {
    let library = r#"MODULE BOTH = DEF PUB PROC used = VOID: print ("wanted text"),
        unused = VOID: print ("unwanted text") FED"#;
    let project = prints(&[library, "ACCESS BOTH (used)"], "wanted text");
    assert_eq!(
        project.succeeds("grep -ao '[a-z]*wanted text' p0.o | sort -u"),
        "unwanted text\nwanted text\n"
    );
    assert_eq!(project.succeeds("grep -ao '[a-z]*wanted text' apart | sort -u"), "wanted text\n");
}

#[test]
fn sharing_stays_right_when_an_imposed_module_gains_a_requirement() {
    let project = Project::new(&[
        ("count.a68", r#"MODULE COUNT = DEF PUB INT n := 0; print ("+") POSTLUDE print ("-") FED"#),
        ("skeleton.a68", "MODULE TOOL = DEF PUB PROC VOID use = SKIP, PUB REF INT last = SKIP FED"),
        (
            "real.a68",
            "MODULE TOOL = ACCESS COUNT DEF PUB INT added, last; PUB PROC use = VOID: last := n +:= 5 FED",
        ),
        ("main.a68", "ACCESS TOOL (use; ACCESS COUNT (print (whole (n + last, 0))))"),
    ]);
    project
        .succeeds("a68llvm build -c count.a68 && a68llvm build skeleton.a68 --emit interface -o tool.a68i");
    project.succeeds("a68llvm build -c main.a68 && a68llvm build -c real.a68 --impose tool.a68i -o tool.o");
    assert_eq!(project.succeeds("a68llvm run main.o tool.o count.o"), "+10-");
}

#[test]
fn a_class_that_has_grown_no_longer_fits_its_imposed_interface() {
    let module = |private: &str| format!("MODULE M = DEF PUB CLASS C = DEF {private} PUB INT n := 0 FED FED");
    let project = Project::new(&[("m.a68", &module("")), ("grown.a68", &module("REAL more := 0;"))]);
    project.succeeds("a68llvm build -c m.a68 && a68llvm build -c m.a68 --impose m.o");
    project.fails("a68llvm build -c grown.a68 --impose m.o -o m.o", &["`C`"]);
}
