//! `a68llvm build` and `a68llvm check`.

use std::fs;
use std::path::Path;

use packets::Files;

use crate::arguments::{Build, Emit, Input};
use crate::job::Job;
use crate::report::{Outcome, Reporter};
use crate::system::output;

pub fn build(request: &Build, reporter: &Reporter) -> Outcome<()> {
    let Build { input, code, libraries, dep_file, .. } = request;
    let job = Job {
        input,
        code,
        cpu: code.cpu.as_deref(),
        wants_dependencies: dep_file.is_some(),
        cache: None,
        reporter,
    };
    let mut files = Files::new(&input.include);
    let is_executable = request.emit.is_none() && !request.compile_only;
    let product =
        if is_executable { job.executable(libraries, &mut files) } else { job.part(request, &mut files) }?;
    let path = request.output.clone().or(product.default_path).filter(|path| path != Path::new("-"));
    let Some(path) = path else { return output::print(&product.bytes, reporter) };
    output::refuse_input(&path, &files, reporter)?;
    if let Some(dep_file) = dep_file {
        output::write(dep_file, &output::dependency_rule(&path, &files), output::PLAIN, &files, reporter)?;
    }
    // Left alone, it tells `make` that the accessors need no recompiling.
    if request.emit == Some(Emit::Interface)
        && path.is_file()
        && fs::read(&path).is_ok_and(|old| old == product.bytes)
    {
        return Ok(());
    }
    output::write(
        &path,
        &product.bytes,
        if is_executable { output::EXECUTABLE } else { output::PLAIN },
        &files,
        reporter,
    )
}

pub fn check(input: &Input, reporter: &Reporter) -> Outcome<()> {
    reporter.progress("checking");
    let checked = packets::check(&input.files, input.options(), &mut Files::new(&input.include));
    // Freeing the tree would take longer than ending the process.
    reporter.accept(checked).map(std::mem::forget)
}
