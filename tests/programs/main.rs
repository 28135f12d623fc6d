//! Builds and runs each `tests/TOPIC/name.a68`, and compares what it does with the files beside it.
//!
//! | File | Holds |
//! |---|---|
//! | `name.out` | the standard output |
//! | `name.err` | the standard error of a failing build or of the run; the status is then 1 |
//! | `name.warn` | what a successful build says; without this file, that is not looked at |
//! | `name.status` | another exit status |
//! | `name.in` | the standard input |
//! | `name.flags` | more words for `build`: options, and further files, which belong in a subfolder |
//! | `name.args` | the program's arguments, one a line |
//! | `name.env` | its environment, as `NAME=value` lines |
//!
//! A program runs in an empty folder at -O0 and at -O2, and again at -O2 with collections forced, and with
//! the limits of the analyses so low that it passes them all.
//! One of several packets is also built object by object, and must then do the same.
//! Examples that have a `.out` are run in the same way. `A68LLVM` names another compiler to test, and
//! `BLESS=1` writes the `.out`, `.err` and `.warn` that differ; read them before committing them.

mod packets;

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

/// Only there to end a test that hangs.
const MOST_SECONDS: u32 = 120;
const FORCED_COLLECTIONS: &[(&str, &str)] = &[("A68_COLLECT_EVERY", "1"), ("A68_COLLECT_LIMIT", "500")];
const LOW_LIMITS: &[(&str, &str)] = &[("A68LLVM_LIMITS", "1")];

fn main() -> ExitCode {
    let topics = entries(Path::new("tests")).into_iter().filter(|path| path.is_dir());
    let tests = topics.flat_map(|topic| sources(&topic));
    let examples =
        sources(Path::new("examples")).into_iter().filter(|path| path.with_extension("out").exists());
    let trials = tests.chain(examples).map(|source| {
        let name = source.strip_prefix("tests").unwrap_or(&source).with_extension("").display().to_string();
        Trial::test(name, move || Program { source }.test())
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    entries(folder)
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "a68"))
        .collect()
}

struct Program {
    source: PathBuf,
}

impl Program {
    fn test(&self) -> Result<(), Failed> {
        if !self.has("out") && !self.has("err") {
            return Err(
                "a test needs a .out or a .err; a file that is only a part belongs in a subfolder".into()
            );
        }
        let scratch = tempfile::tempdir()?;
        let executable = scratch.path().join("program");
        for level in ["-O0", "-O2"] {
            let built = self.build(level, &[], &executable)?;
            if !built.status.success() {
                // Diagnostics do not depend on the level, so this is the whole test.
                return self.judge(&built, &format!("the build at {level}"), level == "-O0");
            }
            if self.has("warn") {
                self.compare("warn", &built.stderr, &format!("the build at {level}"), level == "-O0")?;
            }
            self.judge(&self.run(&executable, &[])?, &format!("the run at {level}"), level == "-O0")?;
        }
        self.judge(&self.run(&executable, FORCED_COLLECTIONS)?, "the run with collections forced", false)?;
        let built = self.build("-O2", LOW_LIMITS, &executable)?;
        let done = if built.status.success() { self.run(&executable, &[])? } else { built };
        self.judge(&done, "the program built with low limits", false)?;
        self.test_apart(&executable)
    }

    fn test_apart(&self, executable: &Path) -> Result<(), Failed> {
        let packets = self.packets()?;
        if packets.len() < 2 {
            return Ok(());
        }
        for (levels, variables) in [(["-O0", "-O2"], &[][..]), (["-O2", "-O0"], FORCED_COLLECTIONS)] {
            let (built, what) =
                (self.build_apart(&packets, levels, executable)?, format!("objects at {levels:?}"));
            if !built.status.success() {
                return Err(
                    format!("{what} do not build:\n{}", String::from_utf8_lossy(&built.stderr)).into()
                );
            }
            self.judge(&self.run(executable, variables)?, &format!("the run of {what}"), false)?;
        }
        Ok(())
    }

    fn build(&self, level: &str, variables: &[(&str, &str)], executable: &Path) -> Result<Output, Failed> {
        let mut command = compiler()?;
        command.current_dir(self.source.parent().ok_or("no folder")?).envs(variables.iter().copied());
        command.args(["build", level]).arg(self.source.file_name().ok_or("no name")?);
        finish(command.args(self.text("flags").split_whitespace()).arg("-o").arg(executable))
    }

    fn run(&self, executable: &Path, variables: &[(&str, &str)]) -> Result<Output, Failed> {
        let folder = tempfile::tempdir()?;
        let input =
            fs::File::open(self.source.with_extension("in")).map_or_else(|_| Stdio::null(), Stdio::from);
        let mut command = Command::new(executable);
        command.arg0("program").args(self.text("args").lines()).current_dir(&folder).stdin(input);
        command.env("A68_BACKTRACE", "0").envs(variables.iter().copied());
        finish(command.envs(self.text("env").lines().filter_map(|line| line.split_once('='))))
    }

    fn judge(&self, done: &Output, what: &str, may_bless: bool) -> Result<(), Failed> {
        self.compare("err", &done.stderr, what, may_bless)?;
        self.compare("out", &done.stdout, what, may_bless)?;
        let wanted =
            if self.has("status") { self.text("status").trim().parse()? } else { i32::from(self.has("err")) };
        if done.status.code() != Some(wanted) {
            return Err(format!("{what} ended with {}, not with status {wanted}", done.status).into());
        }
        Ok(())
    }

    fn compare(&self, extension: &str, found: &[u8], what: &str, may_bless: bool) -> Result<(), Failed> {
        let path = self.source.with_extension(extension);
        let wanted = fs::read(&path).unwrap_or_default();
        if wanted == found {
            return Ok(());
        }
        // A program that is meant to succeed never gets an error blessed.
        if may_bless && path.exists() && env::var_os("BLESS").is_some() {
            return Ok(fs::write(&path, found)?);
        }
        let (wanted, found) = (String::from_utf8_lossy(&wanted), String::from_utf8_lossy(found));
        let difference = similar::TextDiff::from_lines(&*wanted, &*found).unified_diff().to_string();
        let shown: Vec<&str> = difference.lines().take(40).collect();
        Err(format!("{what} differs from {}:\n{}", path.display(), shown.join("\n")).into())
    }

    fn has(&self, extension: &str) -> bool {
        self.source.with_extension(extension).exists()
    }

    fn text(&self, extension: &str) -> String {
        fs::read_to_string(self.source.with_extension(extension)).unwrap_or_default()
    }
}

fn compiler() -> Result<Command, Failed> {
    let path = env::var_os("A68LLVM").unwrap_or_else(|| OsString::from(env!("CARGO_BIN_EXE_a68llvm")));
    Ok(Command::new(std::path::absolute(path)?))
}

fn finish(command: &mut Command) -> Result<Output, Failed> {
    // SAFETY: `alarm` may be called between fork and exec, and its timer survives the exec.
    let command = unsafe {
        command.pre_exec(|| {
            libc::alarm(MOST_SECONDS);
            Ok(())
        })
    };
    Ok(command.output()?)
}
