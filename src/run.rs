//! `a68llvm run`: builds unless the cache has the executable, and then becomes the program.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs};

use frontend::diagnostic::Diagnostic;

use crate::arguments::Run;
use crate::build::Job;
use crate::cache::Entry;
use crate::files::{Files, Sighting};
use crate::inputs::cannot_read;
use crate::report::{Outcome, Reporter, cause};
use crate::tool;

pub fn run(request: &Run, reporter: &Reporter) -> Outcome<()> {
    let Run { input, code, libraries, .. } = request;
    let entry = key(request, reporter).filter(|_| !code.time_passes).and_then(|key| Entry::new(&key));
    let cached = entry.as_ref().and_then(Entry::open);
    if let Some((executable, said)) = &cached {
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
    let job = Job { input, code, cpu, wants_dependencies: true, reporter };
    let executable = job.executable(libraries, &mut files)?.bytes;
    if let Some(entry) = entry {
        // A cache that cannot be written to costs only time.
        let _ = entry.store(&executable, &files, reporter.transcript());
    }
    reporter.finish();
    let error = in_memory(&executable).map_or_else(|error| error, |file| become_program(&file, request));
    Err(reporter.fail(Diagnostic::error(format!("cannot start the program: {}", cause(&error)))))
}

/// All that a build depends on, apart from the contents of the files that it reads.
fn key(request: &Run, reporter: &Reporter) -> Option<String> {
    let Sighting::Stamp(compiler) = Sighting::stamp(&env::current_exe().ok()?) else { return None };
    let variables =
        [tool::C.variable, tool::FORTRAN.variable, "PATH", "LIBRARY_PATH", "CPATH", "C_INCLUDE_PATH"];
    // A home folder may be shared between machines.
    let processor = llvm_backend::host_cpu();
    let surroundings =
        (env::current_dir().ok()?, variables.map(env::var_os), reporter.has_colour(), processor);
    Some(format!("{:?}", (compiler, surroundings, &request.input, &request.code, &request.libraries)))
}

/// A file with no name, so that nothing is left behind and nobody can replace it.
fn in_memory(executable: &[u8]) -> io::Result<File> {
    const NAME: &CStr = c"a68llvm-run";
    // SAFETY: the name ends in NUL, and a descriptor that is returned is ours alone.
    let mut file = match unsafe { libc::memfd_create(NAME.as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => return Err(io::Error::last_os_error()),
        // SAFETY: as above.
        descriptor => unsafe { File::from_raw_fd(descriptor) },
    };
    file.write_all(executable)?;
    // A file that is open for writing cannot be executed.
    fs::File::open(path_of(&file))
}

fn become_program(executable: &File, request: &Run) -> io::Error {
    Command::new(path_of(executable)).arg0(&request.input.files[0]).args(&request.arguments).exec()
}

fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}
