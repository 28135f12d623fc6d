//! Runs a command with a limit on its time.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus};

/// A process that waits, and so uses no processor time, is ended after so many seconds.
const LONGEST_WAIT: u32 = 300;

#[derive(PartialEq)]
pub struct Outcome {
    pub output: String,
    pub status: ExitStatus,
    /// The first line about an error, if the command failed.
    pub message: String,
}

impl Outcome {
    pub fn ending(&self) -> String {
        format!("{} {}", self.status, self.message)
    }
}

/// After `seconds` of processor time, the command dies of SIGXCPU.
pub fn run(command: &mut Command, folder: &Path, input: &str, seconds: u64) -> Result<Outcome, String> {
    let limit = move || {
        // SAFETY: the pointers are to limits that outlast the calls.
        unsafe {
            libc::setrlimit(libc::RLIMIT_CPU, &libc::rlimit { rlim_cur: seconds, rlim_max: seconds + 1 });
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            libc::alarm(LONGEST_WAIT);
        }
        Ok(())
    };
    // SAFETY: `limit` makes only system calls, so it can run between `fork` and `exec`.
    unsafe { command.pre_exec(limit) };
    let done =
        File::open(folder.join(input)).and_then(|input| command.current_dir(folder).stdin(input).output());
    let done = done.map_err(|error| format!("{command:?}: {error}"))?;
    let messages = String::from_utf8_lossy(&done.stderr);
    let line = messages.lines().find(|line| line.contains("error") || line.contains("panicked"));
    Ok(Outcome {
        output: String::from_utf8_lossy(&done.stdout).into_owned(),
        status: done.status,
        message: line.filter(|_| !done.status.success()).unwrap_or("").to_string(),
    })
}
