//! `a68llvm build` and `a68llvm check`: from the files of the command line to a result.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use frontend::diagnostic::Diagnostic;

use crate::arguments::{Build, Code, Emit, Input, Libraries};
use crate::compile::{self, Checked};
use crate::files::Files;
use crate::foreign::{self, Language};
use crate::inputs::Inputs;
use crate::link::Link;
use crate::output;
use crate::report::{Outcome, Reporter};
use crate::scratch::Scratch;

pub fn build(request: &Build, reporter: &Reporter) -> Outcome<()> {
    let Build { input, code, libraries, dep_file, .. } = request;
    let job = Job { input, code, cpu: code.cpu.as_deref(), wants_dependencies: dep_file.is_some(), reporter };
    let mut files = Files::new(&input.include);
    let (bytes, path, mode) = match request.emit {
        Some(kind) => (job.text(kind, &mut files)?, request.output.clone(), output::PLAIN),
        None => {
            let Executable { bytes, program_file } = job.executable(libraries, &mut files)?;
            let path = request.output.clone().unwrap_or_else(|| named_after(&program_file));
            (bytes, Some(path), output::EXECUTABLE)
        }
    };
    let Some(path) = path.filter(|path| path != Path::new("-")) else {
        return output::print(&bytes, reporter);
    };
    if let Some(dep_file) = dep_file {
        output::refuse_input(&path, &files, reporter)?;
        output::write(dep_file, &output::dependency_rule(&path, &files), output::PLAIN, &files, reporter)?;
    }
    output::write(&path, &bytes, mode, &files, reporter)
}

pub fn check(input: &Input, reporter: &Reporter) -> Outcome<()> {
    let mut files = Files::new(&input.include);
    let inputs = Inputs::gather(&input.files, &mut files, reporter)?;
    // Freeing the tree would take longer than ending the process.
    compile::check(inputs.sources, input, &mut files, reporter).map(std::mem::forget)
}

/// The name, in the current folder, of the executable for a source.
fn named_after(source: &Path) -> PathBuf {
    source.file_stem().unwrap_or("a.out".as_ref()).into()
}

/// What `build` and `run` have in common.
pub struct Job<'a> {
    pub input: &'a Input,
    pub code: &'a Code,
    /// None for the portable one.
    pub cpu: Option<&'a str>,
    pub wants_dependencies: bool,
    pub reporter: &'a Reporter,
}

pub struct Executable {
    pub bytes: Vec<u8>,
    /// The file of the particular program.
    pub program_file: PathBuf,
}

impl Job<'_> {
    pub fn executable(&self, libraries: &Libraries, files: &mut Files) -> Outcome<Executable> {
        let Job { input, code, cpu, wants_dependencies, reporter } = *self;
        let inputs = Inputs::gather(&input.files, files, reporter)?;
        let checked = self.timed("check", || compile::check(inputs.sources, input, files, reporter))?;
        let program_file = checked.program_file().map(|name| files.outermost(name)).ok_or_else(|| {
            let hint = "an executable needs one packet that is a program, not a module or an egg";
            reporter.fail(Diagnostic::error("there is no particular program among the files").hint(hint))
        })?;
        let object = compile::translate(&checked, self, None)?;

        let scratch = &Scratch::new(reporter)?;
        let mut objects = vec![scratch.write("program.o", &object, reporter)?];
        if !inputs.foreign.is_empty() {
            let compiler = foreign::Compiler { input, code, cpu, wants_dependencies, scratch, reporter };
            objects.extend(self.timed("foreign sources", || compiler.compile(&inputs.foreign, files))?);
        }
        objects.extend(inputs.objects);
        let link = Link {
            objects,
            shared_libraries: &inputs.shared_libraries,
            libraries,
            has_fortran: inputs.foreign.iter().any(|(language, _)| *language == Language::Fortran),
            holes: &checked.holes(),
            sources: &checked.sources,
            scratch,
            reporter,
        };
        let bytes = self.timed("link", || link.run(files))?;
        std::mem::forget::<Checked>(checked);
        Ok(Executable { bytes, program_file })
    }

    fn text(&self, kind: Emit, files: &mut Files) -> Outcome<Vec<u8>> {
        let sources = Inputs::gather(&self.input.files, files, self.reporter)?.sources;
        if matches!(kind, Emit::Tokens | Emit::Tree) {
            return compile::syntax(kind, sources, self.input, files, self.reporter);
        }
        let checked = self.timed("check", || compile::check(sources, self.input, files, self.reporter))?;
        compile::translate(&checked, self, Some(kind))
    }

    /// Does one stage, and tells its time under `--time-passes`.
    pub fn timed<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        self.tell_times(&[(stage, start.elapsed())]);
        outcome
    }

    pub fn tell_times(&self, times: &[(&str, Duration)]) {
        if self.code.time_passes {
            times.iter().for_each(|(name, time)| self.reporter.timing(name, *time));
        }
    }
}
