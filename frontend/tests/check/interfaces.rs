//! Interfaces: what they hold, what changes their codes, what may be imposed, and what may be linked.

use frontend::Analyzed;
use frontend::interface::{Compiled, Damage, Linking, Manifest, check_link};

const SHAPES: &str = r#"
MODULE BASE = DEF PUB MODE POINT = STRUCT (REAL x, y); PUB POINT origin = (0, 0) FED,
  SHAPES = ACCESS PUB BASE DEF
    INT most corners = 8;
    PUB MODE CORNERS = [most corners] POINT, NAME = [4] CHAR, CHAIN = STRUCT (SHAPE shape, REF CHAIN next);
    PUB PRIO NEAR = 4;
    PUB OP NEAR = (POINT a, b) BOOL: x OF a = x OF b;
    PUB INT shapes made := 0;
    PUB CLASS SHAPE = (STRING name) DEF REAL scale := 1; PUB VIRTUAL PROC area = REAL: scale FED
  FED"#;

fn alone(name: &str, text: &str, inputs: &[&Compiled], imposed: Option<&Compiled>) -> Analyzed {
    let inputs = inputs.iter().copied().cloned().collect();
    crate::analyze_with(
        &format!("{name}.a68"),
        text,
        Linking { alone: true, inputs, imposed: imposed.cloned() },
    )
}

/// The manifest of a packet, as it is read back from its object.
#[track_caller]
fn object(name: &str, result: Analyzed) -> Compiled {
    assert!(result.program.is_some(), "{}", crate::rendered(&result));
    Compiled {
        file: format!("{name}.o"),
        manifest: Manifest::from_bytes(&result.manifest.to_bytes()).unwrap(),
    }
}

#[track_caller]
fn compile(name: &str, text: &str, inputs: &[&Compiled]) -> Compiled {
    object(name, alone(name, text, inputs, None))
}

#[track_caller]
fn code(body: &str) -> u64 {
    compile("m", &format!("MODULE M = DEF {body} FED"), &[]).manifest.provides[0].code
}

fn listings(compiled: &Compiled) -> String {
    compiled.manifest.provides.iter().map(|interface| interface.listing().text).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_module_is_listed_as_declarations() {
    insta::assert_snapshot!(listings(&compile("shapes", SHAPES, &[])));
}

#[test]
fn a_hole_is_listed_with_its_nest() {
    let text = r#"BEGIN INT count := 0; PROC f = (REAL x) [] INT: NEST "body"; f (1); done: SKIP END"#;
    insta::assert_snapshot!(listings(&compile("main", text, &[])));
}

#[test]
fn a_code_depends_on_the_publications_alone() {
    let first = code("MODE P = STRUCT (INT a, REF P b); PUB P p = SKIP; PUB INT n := 1");
    assert_eq!(
        first,
        code("REAL own = 2; PUB REF INT n = HEAP INT; PUB Q p = (1, NIL); MODE Q = STRUCT (INT a, REF Q b)")
    );
    assert_ne!(first, code("MODE P = STRUCT (INT a, REF P b); PUB P p = SKIP; PUB INT n = 1"));
    assert_ne!(code("PUB PRIO X = 1"), code("PUB PRIO X = 2"));
    assert_ne!(code("PUB MODE V = [1] INT"), code("PUB MODE V = [2] INT"));
    assert_ne!(code("PUB CLASS C = DEF INT a FED"), code("PUB CLASS C = DEF INT a, private FED"));
}

#[test]
fn an_accessor_is_checked_against_the_interface() {
    let shapes = compile("shapes", SHAPES, &[]);
    let user = "ACCESS SHAPES (CLASS DISC = PREF SHAPE DEF PUB VIRTUAL PROC area = REAL: scale * pi FED;
        CORNERS corners; CHAIN chain := (NEW DISC (\"disc\"), NIL); corners[1] NEAR origin; shapes made +:= 1)";
    assert_eq!(compile("main", user, &[&shapes]).manifest.needs, [shapes.manifest.provides[1].need()]);
    let faulty = "ACCESS SHAPES (origin := (1, 1); most corners; scale OF NEW SHAPE (\"dot\"))";
    let prefixing = "MODULE MORE = PREF BASE DEF SKIP FED";
    let shapes = Compiled { manifest: shapes.manifest.public_part(), ..shapes };
    insta::assert_snapshot!(
        [faulty, prefixing].map(|text| crate::rendered(&alone("main", text, &[&shapes], None))).join("\n")
    );
}

#[test]
fn copies_of_one_class_are_one_class() {
    let a = compile("a", "MODULE A = DEF PUB CLASS C = DEF SKIP FED FED", &[]);
    let b = compile("b", "MODULE B = ACCESS A DEF PUB PROC make = C: NEW C FED", &[&a]);
    let main = compile("main", "ACCESS B, A (C c = make; c)", &[&b, &a]);
    assert_eq!(check_link(&[a, b, main]), []);
}

#[test]
fn a_module_that_fits_keeps_the_imposed_interface() {
    let other = compile("other", "MODULE OTHER = DEF SKIP FED", &[]);
    let skeleton =
        "MODULE M = DEF PUB INT n := SKIP; PUB PROC f = (INT i) INT: SKIP; PUB MODE V = [INT (SKIP)] INT FED";
    let real = "MODULE M = ACCESS PUB OTHER DEF PUB MODE V = [3] INT; PUB INT added = 1; PUB PROC (INT) INT f = SKIP;
        REAL own; PUB REF INT n = HEAP INT FED";
    let skeleton = compile("skeleton", skeleton, &[]);
    let real = object("m", alone("m", real, &[&other], Some(&skeleton)));
    assert_eq!(real.manifest.provides[0].code, skeleton.manifest.provides[0].code);
}

#[test]
fn an_imposed_interface_is_refused_once_a_module_that_it_passes_on_has_changed() {
    let old = compile("a", "MODULE A = DEF PUB INT y = 1 FED", &[]);
    let new = compile("a", "MODULE A = DEF PUB INT x = 0, y = 1 FED", &[]);
    let text = "MODULE B = ACCESS PUB A DEF SKIP FED";
    let skeleton = compile("skeleton", text, &[&old]);
    assert!(alone("b", text, &[&old], Some(&skeleton)).program.is_some());
    assert!(
        crate::rendered(&alone("b", text, &[&new], Some(&skeleton))).contains("the module `A` does not fit")
    );
}

#[test]
fn each_misfit_is_named() {
    let skeleton =
        "MODULE M = DEF PUB INT gone = 0, hidden = 0, count = 0; PUB PRIO X = 1; PUB MODE V = [3] INT;
        PUB CLASS C = DEF INT a FED FED, N = DEF SKIP FED";
    let real = "MODULE M = DEF\nINT hidden = 0;\nPUB REAL count = 0;\nPUB PRIO X = 2;\nPUB MODE V = [4] INT;\nPUB CLASS C = DEF INT a, b FED\nFED";
    let result = alone("m", real, &[], Some(&compile("skeleton", skeleton, &[])));
    assert!(result.program.is_none());
    insta::assert_snapshot!(crate::rendered(&result));
}

#[test]
fn only_a_whole_and_fresh_set_of_objects_links() {
    let old = compile("m", "MODULE M = DEF PUB INT n = 1 FED", &[]);
    let new = compile("m", "MODULE M = DEF PUB REAL n = 1 FED", &[]);
    let main = compile("main", r#"ACCESS M (print (n); NEST "rest")"#, &[&old]);
    let egg = compile("egg", r#"EGG "rest" = (print (n))"#, &[&main]);
    let sets: [&[&Compiled]; 6] = [
        &[&main, &old, &egg],
        &[&main, &new, &egg],
        &[&main, &egg],
        &[&main, &old],
        &[&old, &egg],
        &[&main, &old, &old, &egg, &egg],
    ];
    let faults = sets.map(|set| {
        let files: Vec<&str> = set.iter().map(|object| object.file.as_str()).collect();
        let faults = check_link(&set.iter().copied().cloned().collect::<Vec<_>>());
        let messages: String = faults.iter().map(|fault| fault.render(&Default::default(), false)).collect();
        format!("{}\n{messages}", files.join(" "))
    });
    insta::assert_snapshot!(faults.join("\n"));
}

#[test]
fn damaged_bytes_are_refused() {
    let bytes = compile("shapes", SHAPES, &[]).manifest.to_bytes();
    let text = String::from_utf8(bytes.clone()).unwrap();
    assert_eq!(Manifest::from_bytes(b"\x7fELF"), Err(Damage::NoInterface));
    assert_eq!(Manifest::from_bytes(b"a68llvm-interface 999 0\n"), Err(Damage::Version(999)));
    assert_eq!(Manifest::from_bytes(&bytes[..bytes.len() - 1]), Err(Damage::Corrupt));
    assert_eq!(Manifest::from_bytes(text.replace("origin", "Origin").as_bytes()), Err(Damage::Corrupt));
}

/// The checksum is made to fit, so only the check of soundness stands between such a file and the checker.
#[test]
fn a_changed_number_is_refused_or_harmless() {
    let text = String::from_utf8(compile("shapes", SHAPES, &[]).manifest.to_bytes()).unwrap();
    let (header, body) = text.split_once('\n').unwrap();
    let (mut refused, mut read) = (0, 0);
    for (at, _) in body.match_indices(|c: char| c.is_ascii_digit()) {
        for digit in ['0', '3', '9'] {
            let body = format!("{}{digit}{}", &body[..at], &body[at + 1..]);
            let sum = xxhash_rust::xxh3::xxh3_64(body.as_bytes());
            let Ok(manifest) = Manifest::from_bytes(
                format!("{}{sum:016x}\n{body}", &header[..header.len() - 16]).as_bytes(),
            ) else {
                refused += 1;
                continue;
            };
            read += 1;
            let compiled = Compiled { file: "shapes.o".into(), manifest };
            listings(&compiled);
            if read % 16 == 0 {
                alone(
                    "main",
                    r#"ACCESS SHAPES (CORNERS c; NEW SHAPE ("dot"); NEST "rest")"#,
                    &[&compiled],
                    None,
                );
            }
        }
    }
    assert!(refused > 0 && read > 0, "{refused} were refused and {read} read");
}
