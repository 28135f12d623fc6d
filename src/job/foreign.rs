//! Compiles the FORTRAN and C sources of the command line.
//!
//! Promises: the objects have unwind tables, so that a callback may jump out through them. FORTRAN's
//! module files stay in the scratch folder.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use frontend::diagnostic::Diagnostic;
use packets::{Files, Language};

use crate::arguments::{Code, Input};
use crate::report::{Outcome, Reporter};
use crate::system::scratch::Scratch;
use crate::system::tool::{self, Tool, as_data};

pub struct Compiler<'a> {
    pub input: &'a Input,
    pub code: &'a Code,
    pub cpu: Option<&'a str>,
    /// Whether to find out which headers and modules the sources read, which costs FORTRAN a second run.
    pub wants_dependencies: bool,
    pub scratch: &'a Scratch,
    pub reporter: &'a Reporter,
}

impl Compiler<'_> {
    /// Makes an object of each source. A FORTRAN source that fails is tried again after the others, since
    /// it may use a module of a later one.
    pub fn compile(&self, sources: &[(Language, PathBuf)], files: &mut Files) -> Outcome<Vec<PathBuf>> {
        let object = |index: usize| self.scratch.path().join(format!("foreign-{index}.o"));
        let mut waiting: Vec<usize> = (0..sources.len()).collect();
        while !waiting.is_empty() {
            let mut failures = Vec::new();
            for &index in &waiting {
                let (language, source) = &sources[index];
                if let Some(complaint) = self.compile_one(*language, source, &object(index))? {
                    failures.push((index, complaint));
                } else if self.wants_dependencies {
                    self.note_dependencies(*language, source, files);
                }
            }
            let is_stuck = failures.len() == waiting.len();
            let hopeless = failures.iter().find(|(index, _)| is_stuck || sources[*index].0 == Language::C);
            if let Some((index, complaint)) = hopeless {
                let title = format!("{} does not compile", sources[*index].1.display());
                return Err(self.reporter.fail(Diagnostic::error(title).note(complaint)));
            }
            waiting = failures.into_iter().map(|(index, _)| index).collect();
        }
        Ok((0..sources.len()).map(object).collect())
    }

    /// The tool's complaint, if it fails.
    fn compile_one(&self, language: Language, source: &Path, object: &Path) -> Outcome<Option<String>> {
        self.reporter.progress(&format!("compiling {}", source.display()));
        let mut command = self.command(language, source);
        command.arg("-c").arg("-o").arg(object);
        let done =
            tool_for(language).run(&mut command, &format!("compile {}", source.display()), self.reporter)?;
        let said = tool::said(&done);
        if !done.status.success() {
            return Ok(Some(said));
        }
        if !said.is_empty() {
            self.reporter
                .warn(Diagnostic::warning(format!("{} compiles with warnings", source.display())).note(said));
        }
        Ok(None)
    }

    fn command(&self, language: Language, source: &Path) -> Command {
        let mut command = tool_for(language).command(self.scratch);
        command.arg(format!("-O{}", self.code.optimization));
        command.args(["-fPIE", "-fasynchronous-unwind-tables", "-ffunction-sections", "-ffp-contract=off"]);
        command.args(self.code.debug.then_some("-g"));
        // Other names of processors are LLVM's, which the tool need not know.
        command.args((self.cpu == Some("native")).then_some("-march=native"));
        if language == Language::Fortran {
            // Callbacks may re-enter a routine, and units of a parallel clause may be in it at once.
            command.arg("-frecursive").arg("-J").arg(self.scratch.path());
            command.args((self.input.foreign_int == 64).then_some("-fdefault-integer-8"));
        }
        for folder in &self.input.include {
            command.arg("-I").arg(as_data(folder));
        }
        command.arg(as_data(source));
        command
    }

    fn note_dependencies(&self, language: Language, source: &Path, files: &mut Files) {
        let rule = self.scratch.path().join("rule");
        let mut command = self.command(language, source);
        command.args((language == Language::Fortran).then_some("-cpp")).args(["-M", "-MF"]).arg(&rule);
        match command.output().ok().filter(|done| done.status.success()).and_then(|_| fs::read(&rule).ok()) {
            Some(rule) => {
                for path in prerequisites(&rule).iter().filter(|path| !path.starts_with(self.scratch.path()))
                {
                    files.note(path);
                }
            }
            None => files.distrust(source),
        }
    }
}

fn tool_for(language: Language) -> &'static Tool {
    match language {
        Language::Fortran => &tool::FORTRAN,
        Language::C => &tool::C,
    }
}

/// The files after the colon of a rule for `make`.
fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    let mut rest = rule;
    while let Some(word) = words.last_mut() {
        rest = match rest {
            [b'\\', byte @ (b' ' | b'#'), rest @ ..] | [b'$', byte @ b'$', rest @ ..] => {
                word.push(*byte);
                rest
            }
            [b'\\', b'\n', rest @ ..] | [b' ' | b'\n', rest @ ..] => {
                words.push(Vec::new());
                rest
            }
            [byte, rest @ ..] => {
                word.push(*byte);
                rest
            }
            [] => break,
        };
    }
    let after_targets = words.into_iter().skip_while(|word| !word.ends_with(b":")).skip(1);
    after_targets.filter(|word| !word.is_empty()).map(|word| OsString::from_vec(word).into()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_rule_is_read_with_its_escapes() {
        let found = super::prerequisites(b"m.mod a.o: a\\ b.f90 \\\n price$$.h\n");
        assert_eq!(found, ["a b.f90", "price$.h"].map(std::path::PathBuf::from));
    }
}
