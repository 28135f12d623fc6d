//! Writes the compiler's results.
//!
//! Promises: a file is replaced whole or not at all, and never if the build has read it.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use frontend::diagnostic::Diagnostic;
use packets::{Files, cause, is_same_file};

use super::signals::PostponedSignals;
use crate::report::{Outcome, Reporter};

/// Permissions, before the umask.
pub const PLAIN: u32 = 0o666;
pub const EXECUTABLE: u32 = 0o777;

pub fn write(path: &Path, bytes: &[u8], mode: u32, files: &Files, reporter: &Reporter) -> Outcome<()> {
    refuse_input(path, files, reporter)?;
    replace(path, bytes, mode).map_err(|error| reporter.fail(cannot_write(path, &error)))
}

pub fn print(bytes: &[u8], reporter: &Reporter) -> Outcome<()> {
    reporter.finish();
    let mut out = io::stdout();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(reporter.fail(cannot_write(Path::new("standard output"), &error)))
        }
        _ => Ok(()),
    }
}

pub fn refuse_input(path: &Path, files: &Files, reporter: &Reporter) -> Outcome<()> {
    match files.used().find(|input| is_same_file(input, path)) {
        Some(input) => Err(reporter.fail(
            Diagnostic::error(format!(
                "the output {} would overwrite the input {}",
                path.display(),
                input.display()
            ))
            .hint("name another output with -o"),
        )),
        None => Ok(()),
    }
}

/// Replaces a file in one step. A device or a pipe is written to, and a link is followed.
pub fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|file| !file.is_file())
        || path.starts_with("/dev/fd")
        || path == "/dev/stdout"
    {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let _postponed = PostponedSignals::new();
    let mut builder = tempfile::Builder::new();
    let mut file =
        builder.prefix(".a68llvm-").permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.as_file_mut().write_all(bytes)?;
    // Closed first: a file that is open for writing cannot be executed.
    file.into_temp_path().persist(path).map_err(|failure| failure.error)
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {}", path.display(), cause(error)))
}

/// The rule for `make` by which `target` depends on the files that were read. Each of those gets an empty
/// rule, so that `make` goes on when one is deleted.
pub fn dependency_rule(target: &Path, files: &Files) -> Vec<u8> {
    let inputs: Vec<Vec<u8>> = files.used().map(escape_for_make).collect();
    let mut rule = [&escape_for_make(target)[..], b": ", &inputs.join(&b' '), b"\n"].concat();
    for input in &inputs {
        rule.extend([b"\n", &input[..], b":\n"].concat());
    }
    rule
}

fn escape_for_make(path: &Path) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        b' ' | b'\t' | b'#' | b':' => vec![b'\\', byte],
        b'$' => vec![byte, byte],
        _ => vec![byte],
    };
    path.as_os_str().as_bytes().iter().flat_map(escape).collect()
}
