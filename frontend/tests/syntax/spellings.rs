//! Different spellings of one program give the same abstract syntax.

use frontend::ast::{Denotation, Unit};
use frontend::loader::NoFiles;
use frontend::syntax::Forest;
use frontend::{Dialect, Options, Parsed, Stropping};

use crate::{PRELUDE, file, parse, titles};

/// Every unit of a text with no fault, without places or the numbers of names.
#[track_caller]
fn units(parsed: &Parsed) -> Vec<String> {
    assert_eq!(titles(parsed), [""; 0]);
    let names = &parsed.ast.names;
    let describe = |unit: &Unit| match unit {
        Unit::Identifier(name) => names.text(*name).to_string(),
        Unit::Monadic { operator, .. } | Unit::Dyadic { operator, .. } => {
            names.text(operator.name).to_string()
        }
        Unit::Denotation(denotation) => format!("{denotation:?}"),
        Unit::Format(format) => {
            format!("{:?}", format.tokens.iter().map(|(token, _)| token).collect::<Vec<_>>())
        }
        _ => format!("{:?}", std::mem::discriminant(unit)),
    };
    parsed.ast.units.iter().map(|(_, unit)| describe(unit)).collect()
}

#[track_caller]
fn same(clean: &str, variant: impl Into<Vec<u8>>) {
    assert_eq!(units(&parse(variant)), units(&parse(clean)));
}

#[test]
fn stroppings() {
    let upper =
        "BEGIN CO a CO LONG INT top n := 16rff; IF top n < 1.5e3 THEN GOTO l FI; l: p ($2d.d$, \"Ab\") END";
    let quote = "'BEGIN' 'CO' a 'CO' 'LONG' 'INT' TOP N := 16RFF; 'IF' TOP N < 1.5E3 'THEN' 'GO TO' L 'FI'; L: P ($2D.D$, \"Ab\") 'END'";
    let point = ".BEGIN .CO a .CO .LONG .INT TOP N := 16RFF; .IF TOP N < 1.5E3 .THEN .GO .TO L .FI; L: P ($2D.D$, \"Ab\") .END";
    let supper = "begin { a { b } } long int top_n := 16rff; if top_n < 1.5e3 then go to l fi; l: p ($2d.d$, \"Ab\") end";
    for variant in [quote, point, supper] {
        same(upper, variant);
    }
    same(upper, format!("PR quote PR {quote}"));
    same(upper, format!("'PR' QUOTE 'PR' {quote}"));
    same(upper, format!(".PR POINT .PR {point}"));
    same(upper, format!("pr supper pr {supper}"));
    same("(a | b |: c | d)", "'PR' QUOTE 'PR' (A ! B !: C ! D)");
}

#[test]
fn options_override_recognition() {
    let with = |text: &str, stropping, dialect| {
        Forest::parse(
            PRELUDE,
            vec![file("main.a68", text)],
            Vec::new(),
            &Options { stropping, dialect, ..Options::default() },
            &mut NoFiles,
        )
        .lower()
    };
    assert_eq!(units(&with("P (X)", Some(Stropping::Point), None)), units(&parse("p (x)")));
    let gnu = with("NOTE a NOTE b ETON ETON p_q (\"''\")", None, Some(Dialect::Gnu));
    assert_eq!(units(&gnu), units(&parse("pq (\"'\")")));
}

#[test]
fn the_reports_signs() {
    same(
        "a * b % c %* d <= e OR NOT f >= g AND h /= i UP -j; UPB k +* LWB l +:= 1e-3; m :/=: NIL",
        "a × b ÷ c ÷× d ≤ e ∨ ¬ f ≥ g ∧ h ≠ i ↑ −j; ¢ note ¢ ⌈ k ⊥ ⎩ l +:= 1⏨-3; m :≠: ∘",
    );
}

#[test]
fn encodings_line_ends_and_blanks() {
    let clean = "BEGIN\n  INT top n := 1 000;\n  p (\"é\\\n€\")\nEND\n";
    same(clean, clean.replace('\n', "\r\n") + "\x1a");
    same(clean, clean.replace('\n', "\r"));
    same(clean, clean.replace(' ', "\u{a0}"));
    same(clean, clean.replace(' ', "\t\x0c"));
    same(clean, format!("\u{feff}#!/usr/bin/env a68llvm\n{clean}"));
    same(clean, format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    same(clean, encoding_rs::WINDOWS_1252.encode(clean).0);
}

#[test]
fn denotations() {
    let values = |text: &str| -> Vec<Denotation> {
        let parsed = parse(text);
        assert_eq!(titles(&parsed), [""; 0]);
        let own = parsed
            .ast
            .units
            .iter()
            .filter(|&(id, _)| parsed.sources.name(parsed.ast.span(id).file) == "main.a68");
        own.filter_map(
            |(_, unit)| if let Unit::Denotation(value) = unit { Some(value.clone()) } else { None },
        )
        .collect()
    };
    let real = |size, text: &str| Denotation::Real { size, text: text.into() };
    assert_eq!(
        values("(1 000, .5, LONG LONG 1 . 5 E +2, SHORT 1.e-2, 16r f f, \"a\"\"'n\\\")"),
        [
            Denotation::Integral { size: 0, digits: "1000".into() },
            real(0, "0.5"),
            real(2, "1.5e2"),
            real(-1, "1.0e-2"),
            Denotation::Bits { size: 0, radix: 16, digits: "ff".into() },
            Denotation::String("a\"'n\\".into()),
        ]
    );
    assert_eq!(
        values("while 16r0 do \"'n't'r'f'''(u00e9, U0001f600)\" od"),
        [
            Denotation::Bits { size: 0, radix: 16, digits: "0".into() },
            Denotation::String("\n\t\r\x0c'é😀".into())
        ]
    );
}
