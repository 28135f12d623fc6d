//! Takes checked sources through the middle and the back end.

use frontend::diagnostic::Diagnostic;
use llvm_backend::{Error, Output};
use middle::mir::Limits;
use packets::Checked;

use super::Job;
use crate::arguments::Emit;
use crate::report::Outcome;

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
