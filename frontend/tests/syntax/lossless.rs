//! The tree gives back any text exactly, and the front end has something to say about any text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{parse, tree};

const SYMBOLS: &str = "( ) [ ] | |: , ; : . := = + +:= * ~ @ $ \" ' # { } \\ \n \r × ¢ a b e n f 1 2.5 16rf \"s\" \
    BEGIN END IF THEN ELIF ELSE FI CASE IN OUSE OUT ESAC FOR FROM BY TO WHILE DO UNTIL OD MODE OP PRIO PROC REF \
    FLEX LONG INT VOID STRUCT UNION LOC OF IS NIL SKIP GOTO GO EXIT PAR CO PR quote read A B A1 MODULE DEF FED PUB \
    POSTLUDE ACCESS NEST EGG CLASS PREF NEW THIS INNER VIRTUAL DIAG ANDTH ASSERT begin end 'IF' .FI";

fn symbol_soup() -> impl Strategy<Value = String> {
    let symbol = (prop::sample::select(SYMBOLS.split(' ').collect::<Vec<_>>()), prop::bool::weighted(0.8));
    prop::collection::vec(symbol, 0..40).prop_map(|symbols| {
        symbols.into_iter().flat_map(|(symbol, spaced)| [symbol, if spaced { " " } else { "" }]).collect()
    })
}

fn check(text: &str) -> Result<(), TestCaseError> {
    let parsed = parse(text);
    let file = parsed.sources.files().nth(1).expect("the prelude is followed by the file");
    prop_assert_eq!(tree(text).to_string(), parsed.sources.text(file));
    let is_refused = parsed.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
    prop_assert!(is_refused || !parsed.ast.packets.is_empty());
    for diagnostic in &parsed.diagnostics {
        prop_assert!(diagnostic.render(&parsed.sources, false).contains("main.a68:"));
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(68), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_characters(text in any::<Vec<char>>()) {
        check(&String::from_iter(text))?;
    }

    #[test]
    fn any_symbols(text in symbol_soup()) {
        check(&text)?;
    }
}

#[test]
fn text_that_is_parsed_elsewhere_stays_in_place() {
    for text in
        ["a; b. b: SKIP. a: SKIP.\n", "PR read \"absent\" PR SKIP # end #", "(a]; b)) c", "a;\nDEF b FED"]
    {
        assert_eq!(tree(text).to_string(), text);
    }
}
