//! The C and FORTRAN compilers, as commands.
//!
//! Promises: no shell is involved, and no file's name can be taken for an option.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use frontend::diagnostic::Diagnostic;
use packets::{Sighting, cause};

use super::scratch::Scratch;
use super::signals::is_interrupted;
use crate::report::{Outcome, Reporter};

pub struct Tool {
    /// The environment variable that names another command, with its options.
    pub variable: &'static str,
    default: &'static str,
    role: &'static str,
    package: &'static str,
}

/// It also finds the linker and the C library.
pub const C: Tool = Tool { variable: "CC", default: "cc", role: "C compiler", package: "gcc" };
pub const FORTRAN: Tool =
    Tool { variable: "FC", default: "gfortran", role: "FORTRAN compiler", package: "gfortran" };

impl Tool {
    pub fn command(&self, scratch: &Scratch) -> Command {
        let words = self.words();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).env("TMPDIR", scratch.path()).stdin(Stdio::null());
        // Without a PATH, GCC starts but cannot find its own parts.
        if std::env::var_os("PATH").is_none() {
            command.env("PATH", "/usr/local/bin:/usr/bin:/bin");
        }
        command
    }

    /// The words from the first option on. Those before it are the command, as in `ccache gcc`.
    pub fn options(&self) -> Vec<OsString> {
        self.words().into_iter().skip(1).skip_while(|word| !word.as_bytes().starts_with(b"-")).collect()
    }

    /// It changes when another version of the command is installed.
    pub fn stamp(&self) -> Option<Sighting> {
        let (name, path) = (self.words().remove(0), std::env::var_os("PATH").unwrap_or_default());
        let folders = if name.as_bytes().contains(&b'/') {
            vec![PathBuf::new()]
        } else {
            std::env::split_paths(&path).collect()
        };
        folders
            .iter()
            .map(|folder| Sighting::stamp(&folder.join(&name)))
            .find(|seen| *seen != Sighting::Absent)
    }

    fn words(&self) -> Vec<OsString> {
        let chosen = std::env::var_os(self.variable).unwrap_or_default();
        if Path::new(&chosen).is_file() {
            return vec![chosen];
        }
        let words = chosen.as_bytes().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let words: Vec<OsString> = words.map(|word| std::ffi::OsStr::from_bytes(word).into()).collect();
        if words.is_empty() { vec![self.default.into()] } else { words }
    }

    /// Runs one of this tool's commands to its end. `purpose` completes "it is needed to".
    pub fn run(&self, command: &mut Command, purpose: &str, reporter: &Reporter) -> Outcome<Output> {
        let done = command.output().map_err(|error| {
            let (name, role) = (command.get_program().display(), self.role);
            let title = match error.kind() {
                ErrorKind::NotFound => format!("the {role} `{name}` is missing"),
                _ => format!("cannot run the {role} `{name}`: {}", cause(&error)),
            };
            reporter
                .fail(Diagnostic::error(title).note(format!("it is needed to {purpose}")).hint(self.advice()))
        })?;
        if is_interrupted() {
            Err(reporter.fail(Diagnostic::error("the build was interrupted")))
        } else {
            Ok(done)
        }
    }

    pub fn advice(&self) -> String {
        let Tool { package, variable, .. } = self;
        format!(
            "install the package {package} (`sudo apt install {package}`), or name another command in {variable}"
        )
    }
}

/// A spelling of the path that no tool takes for an option, a response file or a part of the system root.
pub fn as_data(path: &Path) -> PathBuf {
    if path.as_os_str().as_bytes().first().is_some_and(|first| b"-@=$".contains(first)) {
        Path::new(".").join(path)
    } else {
        path.to_path_buf()
    }
}

/// What a command said, for a note.
pub fn said(done: &Output) -> String {
    let text = String::from_utf8_lossy(&done.stderr).trim_end().to_string();
    if text.is_empty() && !done.status.success() { format!("it ended with {}", done.status) } else { text }
}
