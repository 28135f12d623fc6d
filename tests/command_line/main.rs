//! Tests of the `a68llvm` command and of its executables, as a user meets them.

mod apart;
mod backtraces;
mod building;
mod cache;
mod checks;
mod foreign_surroundings;
mod fortran_locks;
mod frames;
mod genie;
mod giants;
mod linking;
mod make;
mod objects;
mod outputs;
mod packets;
mod prelude;
mod resources;
mod sources;
mod stored;
mod streams;
mod terminal;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const HELLO: &str = r#"print (("hello", newline))"#;

/// A folder to work in, with a cache and a temporary folder of its own.
struct Project(TempDir);

#[derive(Debug)]
struct Done {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        for folder in ["work", "temporary"] {
            fs::create_dir(project.0.path().join(folder)).unwrap();
        }
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in a folder. `../temporary` and `../cache` are those that the compiler is given.
    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A command for the shell, in which `a68llvm` is the compiler under test.
    fn command(&self, line: &str) -> Command {
        let compiler =
            PathBuf::from(std::env::var_os("A68LLVM").unwrap_or(env!("CARGO_BIN_EXE_a68llvm").into()));
        let path = format!("{}:{}", compiler.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(self.path("")).stdin(Stdio::null()).env("PATH", path);
        command
            .env("TMPDIR", self.0.path().join("temporary"))
            .env("A68LLVM_CACHE", self.0.path().join("cache"));
        for variable in ["CC", "FC", "NO_COLOR", "A68_BACKTRACE", "MAKEFLAGS"] {
            command.env_remove(variable);
        }
        command
    }

    fn shell(&self, line: &str) -> Done {
        let done = self.command(line).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Done { status: done.status.code(), out: text(&done.stdout), err: text(&done.stderr) }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn succeeds(&self, line: &str) -> String {
        let done = self.shell(line);
        assert_eq!(done.status, Some(0), "{line}\n{}", done.err);
        done.out
    }

    /// A command that must end with status 1, and say each of these things on standard error.
    #[track_caller]
    fn fails(&self, line: &str, wanted: &[&str]) -> Done {
        let done = self.shell(line);
        assert_eq!(done.status, Some(1), "{line}\n{}", done.err);
        for words in wanted {
            assert!(done.err.contains(words), "{line}\ndoes not say {words:?}:\n{}", done.err);
        }
        done
    }
}
