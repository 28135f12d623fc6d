//! `a68llvm run`: builds unless the cache has the executable, and then becomes the program.

use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use frontend::diagnostic::Diagnostic;
use packets::{Files, cannot_read, cause};

use crate::arguments::Run;
use crate::cache::{Cache, Entry, Stored};
use crate::job::Job;
use crate::report::{Outcome, Reporter};
use crate::system::memory::{in_memory, path_of};

pub fn run(request: &Run, reporter: &Reporter) -> Outcome<()> {
    let Run { input, code, libraries, .. } = request;
    let cache = (!code.time_passes).then(Cache::new).flatten();
    let entry = cache.as_ref().map(|cache| cache.entry((input, code, libraries, reporter.has_colour())));
    let stored = entry.as_ref().and_then(Entry::open::<String>).filter(Stored::is_fresh);
    if let Some(Stored { file: executable, facts: said, .. }) = &stored {
        reporter.say(said);
        // This comes back only if the entry cannot be executed, as on a file system mounted `noexec`.
        become_program(executable, request);
    }
    if let Some(word) = input.files[1..].iter().find(|path| path.extension().is_none() && !path.exists()) {
        let fault = cannot_read(word, "no such file or directory");
        return Err(reporter.fail(fault.hint("the program's own arguments go after `--`")));
    }
    let cpu = Some(code.cpu.as_deref().unwrap_or("native"));
    let mut files = Files::new(&input.include);
    let job = Job { input, code, cpu, wants_dependencies: cache.is_some(), cache: cache.as_ref(), reporter };
    let executable = job.executable(libraries, &mut files)?.bytes;
    if let Some(entry) = entry {
        entry.store(std::slice::from_ref(&executable), files.sightings(), reporter.transcript());
    }
    reporter.finish();
    let error = in_memory(c"a68llvm-run", &executable)
        .map_or_else(|error| error, |file| become_program(&file, request));
    Err(reporter.fail(Diagnostic::error(format!("cannot start the program: {}", cause(&error)))))
}

fn become_program(executable: &File, request: &Run) -> io::Error {
    let name = request.name.as_deref().unwrap_or(request.input.files[0].as_os_str());
    let mut command = Command::new(path_of(executable));
    if let Some(seconds) = request.time_limit {
        // SAFETY: nothing is forked, and the closure only makes system calls.
        unsafe { command.pre_exec(move || limit_time(seconds)) };
    }
    command.arg0(name).args(&request.arguments).exec()
}

/// The time that the compiler has used does not count.
fn limit_time(seconds: u64) -> io::Result<()> {
    let mut used = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: each call reads or writes the one structure that it is given.
    let status = unsafe {
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut used);
        libc::getrlimit(libc::RLIMIT_CPU, &mut limit);
        let rounded = used.tv_sec as u64 + u64::from(used.tv_nsec >= 500_000_000);
        limit.rlim_cur = limit.rlim_cur.min(seconds.saturating_add(rounded));
        libc::setrlimit(libc::RLIMIT_CPU, &limit)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
