//! Compiles the FORTRAN and C sources of the command line.
//!
//! Promises: the objects have unwind tables, so that a callback may jump out through them. FORTRAN's
//! module files stay in the scratch folder.

mod reuse;
mod rule;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use frontend::diagnostic::Diagnostic;
use packets::{Files, Language};

use super::Job;
use crate::report::Outcome;
use crate::system::scratch::Scratch;
use crate::system::tool::{self, Tool, as_data};
use reuse::{Recalled, Slot};
use rule::Rule;

pub struct Compiler<'a> {
    pub job: &'a Job<'a>,
    pub scratch: &'a Scratch,
}

enum Attempt {
    /// With the tool's warnings.
    Made(String),
    /// With the tool's complaint.
    Failed(String),
    /// The cache may have its object, once another source has given a module.
    Postponed,
}

impl Compiler<'_> {
    /// Makes an object of each source. A FORTRAN source that fails is tried again after the others, since
    /// it may use a module of a later one.
    pub fn compile(&self, sources: &[(Language, PathBuf)], files: &mut Files) -> Outcome<Vec<PathBuf>> {
        let reporter = self.job.reporter;
        let object = |index: usize| self.scratch.path().join(format!("foreign-{index}.o"));
        let mut waiting: Vec<usize> = (0..sources.len()).collect();
        let mut may_postpone = true;
        while !waiting.is_empty() {
            let (mut left, mut failures) = (Vec::new(), Vec::new());
            for &index in &waiting {
                let (language, source) = &sources[index];
                match self.attempt(*language, source, &object(index), may_postpone, files)? {
                    Attempt::Made(said) if said.is_empty() => {}
                    Attempt::Made(said) => {
                        let title = format!("{} compiles with warnings", source.display());
                        reporter.warn(Diagnostic::warning(title).note(said));
                    }
                    Attempt::Failed(complaint) => {
                        left.push(index);
                        failures.push((index, complaint));
                    }
                    Attempt::Postponed => left.push(index),
                }
            }
            let is_stuck = failures.len() == waiting.len();
            let hopeless = failures.iter().find(|(index, _)| is_stuck || sources[*index].0 == Language::C);
            if let Some((index, complaint)) = hopeless {
                let title = format!("{} does not compile", sources[*index].1.display());
                return Err(reporter.fail(Diagnostic::error(title).note(complaint)));
            }
            may_postpone = left.len() < waiting.len();
            waiting = left;
        }
        Ok((0..sources.len()).map(object).collect())
    }

    fn attempt(
        &self,
        language: Language,
        source: &Path,
        object: &Path,
        may_postpone: bool,
        files: &mut Files,
    ) -> Outcome<Attempt> {
        let Job { reporter, wants_dependencies, .. } = *self.job;
        let slot = Slot::new(self.job, language, source, object, self.scratch.path(), tool_for(language));
        match slot.as_ref().and_then(|slot| slot.recall(files)) {
            Some(Recalled::Object { said }) => return Ok(Attempt::Made(said)),
            Some(Recalled::AwaitsModule) if may_postpone => return Ok(Attempt::Postponed),
            _ => {}
        }
        reporter.progress(&format!("compiling {}", source.display()));
        let (start, mut command) = (SystemTime::now(), self.command(language, source));
        command.arg("-c").arg("-o").arg(object);
        let done =
            tool_for(language).run(&mut command, &format!("compile {}", source.display()), reporter)?;
        let said = tool::said(&done);
        if !done.status.success() {
            return Ok(Attempt::Failed(said));
        }
        if wants_dependencies {
            let Some(rule) = self.rule(language, source) else {
                files.distrust(source);
                return Ok(Attempt::Made(said));
            };
            for path in rule.prerequisites.iter().filter(|path| !path.starts_with(self.scratch.path())) {
                files.note(path);
            }
            if let Some(slot) = slot {
                slot.keep(&rule, start, &said, files);
            }
        }
        Ok(Attempt::Made(said))
    }

    fn command(&self, language: Language, source: &Path) -> Command {
        let mut command = tool_for(language).command(self.scratch);
        command.arg(format!("-O{}", self.job.code.optimization));
        command.args(["-fPIE", "-fasynchronous-unwind-tables", "-ffunction-sections", "-ffp-contract=off"]);
        command.args(self.job.code.debug.then_some("-g"));
        // Other names of processors are LLVM's, which the tool need not know.
        command.args((self.job.cpu == Some("native")).then_some("-march=native"));
        if language == Language::Fortran {
            // Callbacks may re-enter a routine, and units of a parallel clause may be in it at once.
            command.arg("-frecursive").arg("-J").arg(self.scratch.path());
            command.args((self.job.input.foreign_int == 64).then_some("-fdefault-integer-8"));
        }
        for folder in &self.job.input.include {
            command.arg("-I").arg(as_data(folder));
        }
        command.arg(as_data(source));
        command
    }

    /// Asks the tool what the source reads and writes, which costs a second run.
    fn rule(&self, language: Language, source: &Path) -> Option<Rule> {
        let rule = self.scratch.path().join("rule");
        let mut command = self.command(language, source);
        command.args((language == Language::Fortran).then_some("-cpp")).args(["-M", "-MF"]).arg(&rule);
        command.output().ok().filter(|done| done.status.success())?;
        Some(Rule::read(&fs::read(rule).ok()?))
    }
}

fn tool_for(language: Language) -> &'static Tool {
    match language {
        Language::Fortran => &tool::FORTRAN,
        Language::C => &tool::C,
    }
}
