//! Programs that are damaged at random get diagnostics, and never a panic.

use proptest::prelude::*;
use proptest::sample::Index;

fn words(text: &str) -> Vec<&str> {
    text.split_inclusive([' ', '\n', ';', '(', ')', ',']).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn a_program_or_an_error_comes_back(which: Index, edits in prop::collection::vec(any::<(Index, Index)>(), 1..4)) {
        let programs = crate::messages::programs();
        let mut text = words(&which.get(&programs).1);
        for (to, from) in edits {
            let (to, from) = (to.index(text.len()), from.index(text.len()));
            text[to] = text[from];
        }
        let result = crate::analyze(&text.concat());
        prop_assert_eq!(result.program.is_none(), crate::rendered(&result).lines().any(|line| line.starts_with("error")));
    }
}
