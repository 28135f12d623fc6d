//! Checks what the passes do to the programs in `tests/optimizations`, which `programs` runs as well.
//!
//! A comment such as `# -O2: no subscript, overflow #` says what the code of its line has and has not at that level.
//! One that starts with `uninlined:` speaks of -O2 without the pass `inline`.

use frontend::loader::NoFiles;
use frontend::source::RawFile;
use llvm_backend::Output;
use middle::mir::{
    BinaryOp, Callee, Check, Dominators, Function, FunctionId, Op, Overflow, Placement, Program, Site,
    TypeId, Value,
};
use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

#[test]
fn each_line_has_what_its_comment_says() {
    let mut paths: Vec<_> = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "a68"));
    let (mut wrong, mut claims) = (Vec::new(), 0);
    for (path, level) in paths.iter().flat_map(|path| ["-O0", "-O2", "uninlined"].map(|level| (path, level)))
    {
        let (text, mark) = (fs::read_to_string(path).unwrap(), format!("# {level}: "));
        let program = std::cell::LazyCell::new(|| optimized(&text, level));
        for (line, number) in text.lines().zip(1..) {
            let Some((_, comment)) = line.split_once(&mark) else { continue };
            for claim in comment.trim_end_matches([' ', '#']).split(", ") {
                claims += 1;
                let fact = claim.strip_prefix("no ");
                if has(&program, number, fact.unwrap_or(claim)) != fact.is_none() {
                    wrong.push(format!("{}:{number}: {claim}", path.display()));
                }
            }
        }
    }
    assert!(claims > 0 && wrong.is_empty(), "these do not hold:\n{}", wrong.join("\n"));
}

#[test]
fn a_numeric_loop_calls_the_runtime_only_to_fail() {
    let ir = llvm(&optimized(&fs::read_to_string(folder().join("carried-elements.a68")).unwrap(), "-O2"));
    let called: BTreeSet<&str> =
        ir.split("@a68_").skip(1).filter_map(|rest| rest.split('(').next()).collect();
    assert_eq!(Vec::from_iter(called), ["allocate_plain", "fail", "main", "new_line", "print", "read"]);
}

#[test]
fn a_small_object_comes_from_the_free_lists_and_a_large_one_does_not() {
    let program = |count: u32| {
        format!(
            "MODE ROW = [{count}] REF INT; PROC new = (INT n) REF ROW: (n = 0 | HEAP ROW | new (n - 1)); print (new (1) IS new (2))"
        )
    };
    assert!(llvm(&optimized(&program(4), "-O2")).contains("@a68_free_lists"));
    assert!(!llvm(&optimized(&program(400), "-O2")).contains("@a68_free_lists"));
}

fn folder() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/optimizations")
}

fn optimized(text: &str, level: &str) -> Program {
    let file = RawFile { name: "test.a68".into(), bytes: text.into() };
    let analyzed = frontend::analyze(vec![file], &Default::default(), Default::default(), &mut NoFiles);
    let options = middle::Options::default();
    let mut program =
        middle::lower(&analyzed.program.expect("it has no errors"), &analyzed.sources, &options);
    let skip = Vec::from_iter((level == "uninlined").then(|| "inline".into()));
    middle::passes::run(
        &mut program,
        &middle::passes::Options { optimize: level != "-O0", skip, ..Default::default() },
    );
    program
}

fn llvm(program: &Program) -> String {
    let options = llvm_backend::Options { level: 2, ..Default::default() };
    String::from_utf8(llvm_backend::compile(program, &options, Output::Ir).unwrap().pieces.concat()).unwrap()
}

/// An instruction of the line.
struct Found<'a> {
    id: FunctionId,
    function: &'a Function,
    value: Value,
    in_loop: bool,
    /// A subscript has been checked in its block.
    checked: bool,
}

fn has(program: &Program, line: u32, fact: &str) -> bool {
    let found = instructions(program, line);
    match fact {
        "vector" => llvm(program).contains("<2 x double>"),
        "integer vector" => llvm(program).contains("add <2 x i64>"),
        "root" => llvm(program).contains("store volatile ptr"),
        "regions" => {
            let stores =
                found.iter().filter(|found| matches!(found.function.op(found.value), Op::Store { .. }));
            stores.map(|store| &program.regions[&(store.id, store.value)]).collect::<BTreeSet<_>>().len() > 1
        }
        _ => found.iter().any(|found| shows(program, found, fact)),
    }
}

fn shows(program: &Program, &Found { function, value, in_loop, checked, .. }: &Found, fact: &str) -> bool {
    use {BinaryOp::*, Overflow::Fails};
    let op = function.op(value);
    match fact {
        "copy" => {
            matches!(op, Op::Call { callee: Callee::Function(id), .. } if program.functions[*id].name.starts_with("value.copy"))
        }
        "heap" => matches!(
            op,
            Op::Generate { placement: Placement::Heap, .. }
                | Op::GenerateRow { placement: Placement::Heap, .. }
        ),
        "subscript" => matches!(op, Op::Check(Check::Subscript { .. })),
        "overflow" => matches!(op, Op::Binary(Add(Fails) | Subtract(Fails) | Multiply(Fails), ..)),
        "guarded" => {
            in_loop
                && !checked
                && matches!(*op, Op::Load(address) if matches!(function.op(address), Op::Step { .. }))
        }
        "overlap test" => matches!(*op, Op::Compare(_, a, _) if function.ty(a) == TypeId::POINTER),
        "buffer" => matches!(op, Op::Reserve { .. }),
        "unchecked sum" => in_loop && matches!(op, Op::Binary(Add(Overflow::Wraps), ..)),
        "indirect" => matches!(op, Op::Call { callee: Callee::Routine(_), .. }),
        "stride" => matches!(op, Op::Stride(..)),
        "load" => matches!(op, Op::Load(_)),
        "load in loop" => in_loop && matches!(op, Op::Load(_)),
        "select" => matches!(op, Op::Select { .. }),
        "inlined" => {
            matches!(function.values[value].site, Site::Source(site) if program.inlined.contains_key(&site))
        }
        _ => panic!("`{fact}` is nothing that a line can have"),
    }
}

fn instructions(program: &Program, line: u32) -> Vec<Found<'_>> {
    let mut found = Vec::new();
    for (id, function) in &program.functions {
        let dominators = Dominators::new(function);
        let mut checked = HashMap::new();
        for (block, value) in function.instructions() {
            let checked = checked.entry(block).or_insert(false);
            *checked |= matches!(function.op(value), Op::Check(Check::Subscript { .. }));
            if matches!(function.values[value].site, Site::Source(site) if program.sites[site].line == line) {
                let in_loop =
                    dominators.predecessors[block].iter().any(|&from| dominators.dominates(block, from));
                found.push(Found { id, function, value, in_loop, checked: *checked });
            }
        }
    }
    found
}
