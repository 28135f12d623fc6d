//! Large programs are taken, and those past a limit get one clear message.

use frontend::limits;
use frontend::loader::{Found, Loader};
use frontend::source::RawFile;

use crate::{Folder, file, on_large_stack, parse, parse_with, titles};

#[test]
fn long_formulas_displays_and_choices_are_taken() {
    on_large_stack(|| {
        let formula = format!("1{}", "+1".repeat(20_000));
        let display = format!("(1{})", ",1".repeat(100_000));
        let choice = format!("IF a THEN b {} FI", "ELIF a THEN b ".repeat(20_000));
        let nest = format!("{}1{}", "(".repeat(limits::NESTING - 1), ")".repeat(limits::NESTING - 1));
        for text in [formula, display, choice, nest] {
            let parsed = parse(text);
            assert_eq!((titles(&parsed), parsed.ast.packets.len()), (vec![], 1));
        }
    });
}

#[test]
fn deep_nesting_of_any_kind_is_refused() {
    on_large_stack(|| {
        let count = limits::NESTING + 1;
        let links = ["(", "BEGIN ", "$f(", "-", "a := ", "REF ", "a OF ", "INT: ", "TO ", "TRNSP "];
        for link in links {
            let parsed = parse(link.repeat(count) + "INT (1)");
            assert_eq!(titles(&parsed), ["constructs are nested more than 5000 deep"], "{link}");
        }
    });
}

#[test]
fn endless_chains_are_refused() {
    on_large_stack(|| {
        for link in ["+1", "(1)", " ANDTH a"] {
            let parsed = parse(format!("a{}", link.repeat(limits::HEIGHT as usize + 1)));
            assert_eq!(titles(&parsed), ["this chain of operators or choices is more than 50000 long"]);
        }
    });
}

#[test]
fn a_huge_file_is_refused() {
    let parsed = parse(vec![b' '; limits::SOURCE_BYTES + 1]);
    assert_eq!(
        titles(&parsed),
        ["main.a68 is too large: the limit is 64 MiB for a file, and as much for all that it includes"]
    );
}

#[test]
fn an_include_cycle_is_named() {
    let mut folder = Folder::of(&[("a", "PR read \"b\" PR"), ("b", "PR read \"a\" PR")]);
    let parsed = parse_with("PR read \"a\" PR SKIP", &mut folder);
    assert_eq!(titles(&parsed), ["a file includes itself"]);
    assert_eq!(parsed.diagnostics[0].notes, ["the cycle is a -> b -> a"]);
}

#[test]
fn endless_includes_are_refused() {
    struct Endless;
    impl Loader for Endless {
        fn include(&mut self, _: &str, from: &str) -> Result<RawFile, String> {
            Ok(file(&format!("{from}x"), "PR read \"next\" PR"))
        }

        fn module(&mut self, _: &str, _: &str) -> Result<Option<Found>, String> {
            Err("it is locked".to_string())
        }
    }
    assert_eq!(
        titles(&parse_with("PR read \"next\" PR SKIP", &mut Endless)),
        ["includes are nested more than 100 deep"]
    );
    assert_eq!(
        titles(&parse_with("ACCESS M (SKIP)", &mut Endless)),
        ["cannot load the module `M`: it is locked"]
    );
}

#[test]
fn a_flood_of_faults_is_cut_short() {
    let parsed = parse("a := ;".repeat(1000));
    assert_eq!(parsed.diagnostics.len(), limits::FAULTS + 1);
    assert_eq!(titles(&parsed).last(), Some(&"only the first 100 faults in the syntax are shown"));
}
