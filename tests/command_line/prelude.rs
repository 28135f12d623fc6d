//! The prelude's text and the runtime agree.

use std::collections::HashSet;

use super::{HELLO, Project};

#[test]
fn every_primitive_of_the_prelude_can_be_linked() {
    let project = Project::new(&[("hello.a68", HELLO)]);
    // The whole runtime is in every executable, and the mathematical functions are beside the C library.
    let listing = project.succeeds(
        "a68llvm build hello.a68 && nm --defined-only hello && nm -D --defined-only \"$(cc -print-file-name=libm.so.6)\"",
    );
    let defined: HashSet<_> =
        listing.lines().filter_map(|line| line.rsplit(' ').next()?.split('@').next()).collect();
    let text = frontend::prelude::text();
    let holes = ["NEST RUNTIME \"", "NEST PURE \""].into_iter().flat_map(|start| text.split(start).skip(1));
    let symbols: Vec<_> = holes.filter_map(|rest| rest.split([' ', '"']).next()).collect();
    assert!(symbols.contains(&"a68_grep") && symbols.contains(&"sinf128"));
    let missing: Vec<_> = symbols.iter().filter(|symbol| !defined.contains(*symbol)).collect();
    assert!(missing.is_empty(), "the runtime lacks {missing:?}");
}

#[test]
fn only_the_long_long_modes_load_gmp_and_mpfr() {
    let libraries = |unit: &str| {
        let program =
            format!("LONG INT n = argc; print (({unit}, newline)); system (\"cat /proc/$PPID/maps\")");
        let maps = Project::new(&[("p.a68", &program)]).succeeds("a68llvm build p.a68 && ./p");
        [maps.contains("libgmp"), maps.contains("libmpfr")]
    };
    assert_eq!(libraries("long sqrt (n) ** 100"), [false, false]);
    assert_eq!(libraries("LENG (n + 1) ** 100"), [true, false]);
    assert_eq!(libraries("long long exp (n)"), [true, true]);
}
