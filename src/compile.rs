//! Takes sources through the three stages: frontend, middle and backend.

use frontend::diagnostic::Diagnostic;
use frontend::interface::Manifest;
use frontend::source::{Loader, Position, RawFile, Sources};
use frontend::typed::{self, UnitKind};
use llvm_backend::{Error, Output};
use middle::mir::Limits;

use crate::arguments::{Emit, Input};
use crate::build::Job;
use crate::link::Hole;
use crate::report::{Outcome, Reporter};

/// Sources that the front end has accepted.
pub struct Checked {
    pub sources: Sources,
    pub manifest: Manifest,
    program: typed::Program,
}

/// Reports what the front end has found, and goes on if there is no error.
pub fn accept(analyzed: frontend::Analyzed, input: &Input, reporter: &Reporter) -> Outcome<Checked> {
    let frontend::Analyzed { sources, program, manifest, diagnostics, .. } = analyzed;
    reporter.report(&diagnostics, &sources)?;
    let program = program.expect("a program without errors has a tree");
    let options = middle::Options { foreign_int: input.foreign_int, ..Default::default() };
    reporter.report(&middle::check_foreign_holes(&program, &options), &sources)?;
    Ok(Checked { sources, manifest, program })
}

/// The text of `--emit tokens` or `--emit tree`.
pub fn syntax(
    kind: Emit,
    sources: Vec<RawFile>,
    input: &Input,
    loader: &mut dyn Loader,
    reporter: &Reporter,
) -> Outcome<Vec<u8>> {
    let dump = if kind == Emit::Tokens { frontend::dump_tokens } else { frontend::dump_tree };
    let frontend::Dump { sources, text, diagnostics } = dump(sources, &options(input), loader);
    reporter.report(&diagnostics, &sources)?;
    Ok(text.into_bytes())
}

pub fn options(input: &Input) -> frontend::Options {
    input.options()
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

impl Checked {
    /// The name of the source that holds the particular program.
    pub fn program_file(&self) -> Option<&str> {
        Some(self.sources.name(self.program.units[self.program.particular?].span.file))
    }

    pub fn holes(&self) -> Vec<Hole> {
        let holes = self.program.units.values().filter_map(|unit| match &unit.kind {
            UnitKind::Foreign { language, name } => {
                let Position { line, column } = self.sources.position(unit.span);
                Some(Hole {
                    name: name.to_string(),
                    symbol: middle::foreign_symbol(*language, name),
                    place: format!("{}:{line}:{column}", self.sources.name(unit.span.file)),
                    span: Some(unit.span),
                })
            }
            _ => None,
        });
        holes.collect()
    }
}
