//! Takes checked sources through the middle and the back end.

use frontend::diagnostic::Diagnostic;
use llvm_backend::{Error, Output};
use middle::mir::Limits;
use packets::{Checked, Files, Sighting};
use xxhash_rust::xxh3::Xxh3;

use super::Job;
use crate::arguments::Emit;
use crate::report::Outcome;

/// The objects of the sources: from the cache, if only foreign code or the code in other objects has changed.
pub fn objects_of(checked: &Checked, job: &Job, files: &Files) -> Outcome<Vec<Vec<u8>>> {
    // With nothing but sources, the executable's own entry is fresh whenever this one would be.
    let has_others = files.sightings().any(|(_, seen)| matches!(seen, Sighting::Stamp(_)));
    let Some(cache) = job.cache.filter(|_| has_others) else { return translate(checked, job, None) };
    let (entry, digest) = (cache.entry(("sources", job.input, job.code)), digest(checked, files));
    let stored = entry.open::<u128>().filter(|stored| stored.facts == digest);
    if let Some(objects) = stored.and_then(|stored| stored.parts()) {
        return Ok(objects);
    }
    let objects = translate(checked, job, None)?;
    entry.store(&objects, [], digest);
    Ok(objects)
}

/// A hash of all that the front end has seen: texts, interfaces, and where its searches led.
fn digest(Checked { sources, against, .. }: &Checked, files: &Files) -> u128 {
    let mut hash = Xxh3::new();
    let mut add = |name: &str, bytes: &[u8]| {
        hash.update(format!("{name:?}{}:", bytes.len()).as_bytes());
        hash.update(bytes);
    };
    sources.files().for_each(|file| add(sources.name(file), sources.text(file).as_bytes()));
    against.iter().for_each(|compiled| add(&compiled.file, &compiled.manifest.to_bytes()));
    let searches = files.sightings().filter(|(_, seen)| !matches!(seen, Sighting::Stamp(_)));
    add("searches", format!("{:?}", Vec::from_iter(searches)).as_bytes());
    hash.digest128()
}

/// Objects that belong together, or the one text of a later stage.
pub fn translate(checked: &Checked, job: &Job, emit: Option<Emit>) -> Outcome<Vec<Vec<u8>>> {
    let Job { input, code, reporter, .. } = *job;
    reporter.progress("optimizing the MIR");
    let options =
        middle::Options { checked: !code.unchecked, foreign_int: input.foreign_int, debug: code.debug };
    let mut program = job.timed("lower", || middle::lower(&checked.program, &checked.sources, &options));
    if emit == Some(Emit::Layout) {
        return Ok(vec![program.layouts().to_string().into_bytes()]);
    }
    let options = middle::passes::Options {
        optimize: code.optimization > 0,
        skip: code.skip_pass.clone(),
        limits: limits(),
        verify: std::env::var_os("A68LLVM_VERIFY").is_some(),
    };
    job.tell_times(&middle::passes::run(&mut program, &options));
    let output = match emit {
        Some(Emit::Mir) => return Ok(vec![program.to_string().into_bytes()]),
        Some(Emit::Llvm) => Output::Ir,
        Some(Emit::Asm) => Output::Assembly,
        _ => Output::Object,
    };

    reporter.progress("generating code");
    // Without -g the folder stays out of the object, so that a build is the same wherever it is made.
    let directory =
        std::env::current_dir().ok().filter(|_| code.debug).unwrap_or_default().display().to_string();
    let options = llvm_backend::Options {
        level: code.optimization,
        cpu: job.cpu.map(String::from),
        debug: code.debug,
        directory,
    };
    let compiled = llvm_backend::compile(&program, &options, output).map_err(|error| {
        let reported = reporter.fail(Diagnostic::error(error.to_string()));
        if matches!(error, Error::UnknownCpu(_)) { reported.for_usage() } else { reported }
    })?;
    job.tell_times(&compiled.timings);
    std::mem::forget(program);
    Ok(compiled.pieces)
}

/// `A68LLVM_LIMITS` lowers the limits of the analyses, to test that no result depends on them.
fn limits() -> Limits {
    std::env::var("A68LLVM_LIMITS").map_or(Limits::default(), |size| Limits::low(size.parse().unwrap_or(2)))
}
