//! Fuzzes the reader of interfaces, and all that relies on what it lets through.
//!
//! An input picks a real manifest and edits its JSON, and the checksum is then made to fit. If the reader accepts
//! the result, it is listed, linked, used by another packet and imposed on its own source.

#![no_main]

use std::sync::LazyLock;

use frontend::interface::{Compiled, Linking, Manifest, check_link};
use frontend::loader::NoFiles;
use frontend::source::RawFile;
use frontend::syntax::Forest;
use frontend::{Analyzed, Options};
use fuzz::{SMALL_PRELUDE, finish, on_large_stack};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use serde_json::Value;

/// A packet that provides interfaces, and one that uses them.
const PAIRS: [(&str, &str); 4] = [
    (
        "MODULE A = DEF PUB MODE P = STRUCT (REAL x, REF P next), U = UNION (INT, P, VOID); PUB INT n := 1 FED,
           B = ACCESS PUB A DEF PUB MODE V = [n] INT, W = [2, 3] P; PUB PRIO X = 4; PUB OP X = (U a, b) INT: n;
             PUB MODULE C = DEF PUB STRING long name := \"c\" POSTLUDE n := 0 FED FED",
        "ACCESS B (V v; W w; v[1] := w[1, 1] X EMPTY; ACCESS C (long name := \"d\"; x OF next OF w[n, 2]))",
    ),
    (
        "MODULE M = DEF INT own := 0; PUB CLASS S = (INT k) DEF PUB VIRTUAL PROC f = INT: k + own; INNER FED,
           T = PREF S (REAL r) DEF PUB S link := THIS S FED; PUB PROC make = S: NEW T (1, 2.0) FED",
        "ACCESS M (CLASS D = PREF T DEF PUB VIRTUAL PROC f = INT: k FED; S s = NEW D (1, r OF NEW T (2, 3.0));
           PREF S (f OF s) BEGIN f END; (make | (T t): f OF link OF t))",
    ),
    (
        "BEGIN INT n := 0; MODE V = [n] CHAR; MODULE M = DEF PUB INT m = 1 FED; OP + = (V v) INT: UPB v;
           PROC p = (REAL x) [] INT: ACCESS M (FOR i TO 2 DO NEST \"in\" OD; NEST \"out\"); p (1.0); done: SKIP END",
        "EGG \"in\" = (V v; n := + v + i + m; p (x); ACCESS M (m < 1 | done))",
    ),
    (
        "(CLASS C = (INT k) DEF INT own := k; MODULE L = DEF PUB INT l = own FED; INNER FED;
           PROC r = PREF C INT: NEST \"in\"; r (1))",
        "EGG \"in\" = MODULE N = ACCESS L DEF PUB C c = NEW C (l + own + k) FED",
    ),
];

static MANIFESTS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let manifest = |(provider, user): &(&str, &str)| {
        let Analyzed { program, manifest, .. } = compile(provider, Linking::default());
        let used = compile(user, Linking { inputs: vec![object(manifest.clone())], ..Linking::default() });
        assert!(
            program.is_some() && used.program.is_some(),
            "the pair is right as it stands: {:?}",
            used.diagnostics
        );
        manifest.to_bytes()
    };
    PAIRS.iter().map(manifest).collect()
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| on_large_stack(|| _ = run(&mut Unstructured::new(data))));

fn run(data: &mut Unstructured) -> Result<()> {
    let which = data.choose_index(PAIRS.len())?;
    let ((provider, user), original) = (PAIRS[which], &MANIFESTS[which]);
    let Ok(manifest) = Manifest::from_bytes(&edited(original, data)?) else { return Ok(()) };
    manifest.provides.iter().for_each(|interface| drop(interface.listing()));
    let damaged = object(manifest);
    // Two copies of one range meet where an object is stale.
    let mut inputs = vec![damaged.clone()];
    if data.ratio(1, 4)? {
        inputs.push(object(Manifest::from_bytes(original).expect("it was just written")));
    }
    let used = compile(user, Linking { inputs: inputs.clone(), ..Linking::default() });
    finish(&used);
    inputs.push(object(used.manifest));
    check_link(&inputs);
    finish(&compile(provider, Linking { imposed: Some(damaged), ..Linking::default() }));
    Ok(())
}

fn edited(original: &[u8], data: &mut Unstructured) -> Result<Vec<u8>> {
    let (header, body) =
        str::from_utf8(original).ok().and_then(|text| text.split_once('\n')).expect("a header");
    let mut json: Value = serde_json::from_str(body).expect("the body is JSON");
    for _ in 0..data.int_in_range(0..=5)? {
        edit(&mut json, data)?;
    }
    let mut body = json.to_string().into_bytes();
    if data.ratio(1, 8)? {
        let at = data.choose_index(body.len())?;
        body.splice(at..body.len().min(at + data.int_in_range(0..=8)?), data.arbitrary::<Vec<u8>>()?);
    }
    let (start, _) = header.rsplit_once(' ').expect("the checksum comes last");
    let header = match data.ratio(1, 32)? {
        true => data.arbitrary::<String>()?,
        false => format!("{start} {:016x}", xxhash_rust::xxh3::xxh3_64(&body)),
    };
    Ok([header.as_bytes(), b"\n", &body].concat())
}

fn edit(json: &mut Value, data: &mut Unstructured) -> Result<()> {
    let mut paths = Vec::new();
    list_paths(json, String::new(), &mut paths);
    let path = data.choose(&paths)?;
    // A value from a place of the same kind is the likeliest to be let through.
    let kind = |path: &str| path.replace(|c: char| c.is_ascii_digit(), "");
    let likes: Vec<_> = paths.iter().filter(|other| kind(other) == kind(path)).collect();
    let like = json.pointer(data.choose(&likes)?).cloned().unwrap_or_default();
    let Some(value) = json.pointer_mut(path) else { return Ok(()) };
    match (value, data.int_in_range(0..=7)?) {
        (Value::Bool(truth), _) => *truth = !*truth,
        (value @ (Value::Number(_) | Value::Null), 0..=3) => *value = data.int_in_range(0..=15)?.into(),
        (value @ Value::Number(_), 4) => {
            *value = (data.arbitrary::<i64>()? >> data.int_in_range(0..=63)?).into()
        }
        (value @ Value::Number(_), 5) => *value = Value::Null,
        (Value::String(text), 0) => *text = data.arbitrary()?,
        (Value::Array(items), 0..=2) if !items.is_empty() => {
            drop(items.remove(data.choose_index(items.len())?))
        }
        (Value::Array(items), 3..=5) if !items.is_empty() => {
            items.insert(data.choose_index(items.len() + 1)?, data.choose(items)?.clone())
        }
        (value, _) => *value = like,
    }
    Ok(())
}

fn list_paths(value: &Value, path: String, paths: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, item)| list_paths(item, format!("{path}/{at}"), paths))
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, field)| list_paths(field, format!("{path}/{key}"), paths))
        }
        _ => {}
    }
    paths.push(path);
}

fn compile(text: &str, linking: Linking) -> Analyzed {
    let files = vec![RawFile { name: "fuzz.a68".to_string(), bytes: text.into() }];
    let Linking { inputs, imposed, .. } = linking;
    let parsed = Forest::parse(&SMALL_PRELUDE, files, inputs, &Options::default(), &mut NoFiles).lower();
    parsed.check(Linking { alone: true, inputs: Vec::new(), imposed })
}

fn object(manifest: Manifest) -> Compiled {
    Compiled { file: "fuzz.o".to_string(), manifest }
}
