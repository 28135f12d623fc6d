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

#[test]
fn every_routine_of_the_prelude_can_be_called() {
    let calls: Vec<_> = frontend::prelude::text().lines().filter_map(call_of).collect();
    assert!(calls.len() > 1500, "only {} routines were understood", calls.len());
    let program = format!("CASE argc - 1 IN\n{}\nESAC; print (\"linked\")", calls.join(",\n"));
    assert_eq!(Project::new(&[("all.a68", &program)]).succeeds("a68llvm run -O0 all.a68"), "linked");
}

/// A call of the routine that a line of the prelude declares, if programs can see it.
fn call_of(line: &str) -> Option<String> {
    let (kind, rest) = line.split_once(' ').filter(|(kind, _)| ["PROC", "OP"].contains(kind))?;
    // The sign that is declared may itself be `=`.
    let equals = rest.find(" = = ").map(|before| before + 2).or_else(|| rest.find(" = "))?;
    let (head, source) = (rest[..equals].trim(), &rest[equals + 3..]);
    let has_plan =
        head.starts_with('(') || kind == "PROC" && head.starts_with(|c: char| c == '[' || c.is_uppercase());
    let parameters = parameters(if has_plan { head } else { source });
    let is_tag_part = |c: char| c.is_lowercase() || c.is_ascii_digit() || c == ' ';
    let name = match kind {
        "OP" => head.rsplit(' ').next()?,
        _ => &head[head.trim_end_matches(is_tag_part).len()..],
    };
    if name.trim_start().to_lowercase().starts_with("hidden") {
        return None;
    }
    let mut mode = "";
    let operands = parameters.iter().map(|parameter| {
        mode = Some(parameter.trim_end_matches(is_tag_part)).filter(|own| !own.is_empty()).unwrap_or(mode);
        format!("{} (SKIP)", mode.replace("HIDDENROWS", "[] INT"))
    });
    Some(match (kind, &operands.collect::<Vec<_>>()[..]) {
        ("OP", [operand]) => format!("{name} {operand}"),
        ("OP", operands) => operands.join(&format!(" {name} ")),
        (_, []) => name.into(),
        (_, arguments) => format!("{name} ({})", vec!["SKIP"; arguments.len()].join(", ")),
    })
}

/// The parameters in the pack that a plan starts with, if it does.
fn parameters(plan: &str) -> Vec<&str> {
    let Some(pack) = plan.trim_start().strip_prefix('(') else { return Vec::new() };
    let (mut parameters, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, c) in pack.char_indices() {
        match c {
            ',' | ')' if depth == 0 => {
                parameters.push(&pack[std::mem::replace(&mut start, index + 1)..index]);
                if c == ')' {
                    break;
                }
            }
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
    }
    parameters
}
