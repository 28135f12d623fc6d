//! Bold words that cross packets, and the files that the loader supplies.

use frontend::Parsed;
use frontend::ast::{DeclarationKind, PacketBody, Unit};

use crate::{Folder, parse, parse_with, titles};

/// The tags that were read as declared variables, in a text with no fault.
#[track_caller]
fn variables(parsed: &Parsed) -> Vec<&str> {
    assert_eq!(titles(parsed), [""; 0]);
    let declarations = parsed.ast.declarations.iter().map(|(_, declaration)| declaration);
    let variables =
        declarations.filter(|declaration| matches!(declaration.kind, DeclarationKind::Variable { .. }));
    variables.map(|variable| parsed.ast.names.text(variable.indicator.name)).collect()
}

const OPERATOR: &str = "OP T = (INT i) INT: i;";

#[test]
fn access_reveals_only_what_is_published_and_only_in_its_clause() {
    let modules = "MODULE A = DEF PUB MODE T = INT FED, B = DEF MODE T = INT FED,
        C = ACCESS PUB A DEF T c FED, D = ACCESS A DEF T d FED, E = PREF A DEF T e FED;";
    let uses = "ACCESS A (T p; 0); ACCESS B (T q); ACCESS B, C TO 1 DO T r; 0 OD; ACCESS D (T s); ACCESS E (T t; 0); T u";
    assert_eq!(variables(&parse(format!("{OPERATOR} {modules} {uses}"))), ["c", "d", "e", "p", "r", "t"]);
}

#[test]
fn a_module_may_publish_a_module() {
    let text = "MODULE A = DEF PUB MODULE B = DEF PUB MODE T = INT FED FED; ACCESS A ACCESS B (T p; 0)";
    assert_eq!(variables(&parse(text)), ["p"]);
}

#[test]
fn an_egg_is_read_in_the_ranges_of_its_hole() {
    let packets = [
        "EGG \"inner\" = ACCESS M (T a; U b; 0)",
        "EGG \"outer\" = (NEST \"inner\")",
        "EGG \"outer\" = MODULE M = DEF PUB MODE U = T FED",
        "OP T = (INT i) INT: i; (MODE T = INT; NEST \"outer\"); NEST \"other\"",
        "EGG \"other\" = (T c)",
    ];
    let parsed = parse(packets.join("\n'\n"));
    assert_eq!(variables(&parsed), ["a", "b"]);
    let kinds = parsed
        .ast
        .packets
        .iter()
        .map(|packet| (packet.egg.is_some(), matches!(packet.body, PacketBody::Modules(_))));
    assert_eq!(
        kinds.collect::<Vec<_>>(),
        [(true, false), (true, false), (true, true), (false, false), (true, false)]
    );
}

#[test]
fn cycles_among_modules_prefixes_and_holes_end() {
    let text = "MODULE A = ACCESS PUB B DEF INT a FED, B = ACCESS PUB A DEF SKIP FED;
        CLASS C = PREF D DEF SKIP FED, D = PREF C DEF SKIP FED; SKIP\n'\nEGG \"x\" = (NEST \"x\")";
    assert_eq!(variables(&parse(text)), ["a"]);
}

#[test]
fn the_loader_finds_modules_in_any_stropping() {
    let mut folder = Folder::of(&[
        ("stacks.a68", "module Stacks = access pub Items def pub int top_item; skip fed"),
        ("items.a68", "'MODULE' 'ITEMS' = 'DEF' 'PUB' 'MODE' 'ITEM' = 'INT' 'FED'"),
    ]);
    let parsed = parse_with("ACCESS STACKS (ITEM a := top_item; 0)", &mut folder);
    assert_eq!(variables(&parsed), ["a", "top_item"]);
    assert_eq!(parsed.ast.packets.len(), 3);
}

#[test]
fn a_file_is_included_once_and_shares_its_ranges() {
    let mut folder =
        Folder::of(&[("modes.a68", "MODE T = INT; T a;"), ("more.a68", "PR read 'modes.a68' PR T b;")]);
    let parsed = parse_with("PR include \"more.a68\" PR PR READ \"modes.a68\" PR T c; 0", &mut folder);
    assert_eq!(variables(&parsed), ["a", "b", "c"]);
}

#[test]
fn refinements_are_put_in_place() {
    let parsed = parse("first; INT c; last. last: INT d; SKIP. first: INT a; second. second: INT b.");
    assert_eq!(variables(&parsed), ["a", "b", "c", "d"]);
}

#[test]
fn pragmats_set_the_precision_and_drop_assertions() {
    let assertions = |parsed: &Parsed| {
        parsed.ast.units.iter().filter(|(_, unit)| matches!(unit, Unit::Assertion(_))).count()
    };
    let parsed = parse("PR heap=100M precision=500 PR PRAGMAT please read this quote PRAGMAT ASSERT (TRUE)");
    assert_eq!((parsed.ast.pragmats.precision, assertions(&parsed)), (Some(500), 1));
    let parsed = parse("PR noassertions PR ASSERT (FALSE)");
    assert_eq!((parsed.ast.pragmats.precision, assertions(&parsed)), (None, 0));
}
