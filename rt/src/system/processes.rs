//! Other processes, and pipes to them.
//!
//! Promises: the program's output is flushed before another process can write. A routine that fails yields
//! -1 and sets `errno`.

use std::ffi::OsStr;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};

use super::{FAILED, noting_errno, os_string};
use crate::layout::{Row, Site, Text};
use crate::text::texts;
use crate::transput;

/// Runs a command of the shell, and yields its status as C's `system` does.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_system(_: &Site, line: &Text) -> i64 {
    transput::flush_all();
    let status = Command::new("/bin/sh").arg0("sh").arg("-c").arg(os_string(line)).status();
    noting_errno(status).map_or(FAILED, |status| status.into_raw().into())
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_fork(_: &Site) -> i64 {
    transput::flush_all();
    // SAFETY: the child goes on with this thread alone, which holds no lock of the runtime.
    match unsafe { libc::fork() } {
        -1 => noting_errno(Err(io::Error::last_os_error())).unwrap_or(FAILED),
        process => process.into(),
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_wait_pid(_: &Site, process: i64) {
    transput::flush_all();
    let Ok(process) = process.try_into() else { return };
    // SAFETY: with a null status it writes nothing.
    while unsafe { libc::waitpid(process, std::ptr::null_mut(), 0) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return noting_errno(Err(error)).unwrap_or_default();
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_execve(_: &Site, file: &Text, arguments: &Row<1>, environment: &Row<1>) -> i64 {
    noting_errno(Err(command(file, arguments, environment).exec())).unwrap_or(FAILED)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_execve_child(
    _: &Site,
    file: &Text,
    arguments: &Row<1>,
    environment: &Row<1>,
) -> i64 {
    noting_errno(command(file, arguments, environment).spawn()).map_or(FAILED, |child| child.id().into())
}

/// The two descriptors of a pipe, and the process at its other end.
#[repr(C)]
pub struct Pipe {
    read: i64,
    write: i64,
    process: i64,
}

const NO_PIPE: Pipe = Pipe { read: FAILED, write: FAILED, process: FAILED };

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_create_pipe(_: &Site, result: &mut MaybeUninit<Pipe>) {
    result.write(noting_errno(io::pipe()).map_or(NO_PIPE, |(read, write)| Pipe {
        read: read.into_raw_fd().into(),
        write: write.into_raw_fd().into(),
        process: FAILED,
    }));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_execve_child_pipe(
    _: &Site,
    result: &mut MaybeUninit<Pipe>,
    file: &Text,
    arguments: &Row<1>,
    environment: &Row<1>,
) {
    let child = command(file, arguments, environment).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    result.write(noting_errno(child).map_or(NO_PIPE, |child| Pipe {
        process: child.id().into(),
        read: child.stdout.map_or(FAILED, |output| output.into_raw_fd().into()),
        write: child.stdin.map_or(FAILED, |input| input.into_raw_fd().into()),
    }));
}

/// Runs a program to its end with no input, and yields its process number. `output` may be NIL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_execve_output(
    site: &Site,
    file: &Text,
    arguments: &Row<1>,
    environment: &Row<1>,
    output: Option<&mut Text>,
) -> i64 {
    let child = command(file, arguments, environment).stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let ended = child.and_then(|child| Ok((child.id().into(), child.wait_with_output()?.stdout)));
    let (process, written) = noting_errno(ended).unwrap_or((FAILED, Vec::new()));
    if let Some(output) = output {
        *output = Text::new(site, &written);
    }
    process
}

/// As for `execve`: PATH is not searched, and the arguments start with the program's name. As in Genie,
/// empty strings are left out, so that `""` is the empty environment.
fn command(file: &Text, arguments: &Row<1>, environment: &Row<1>) -> Command {
    transput::flush_all();
    let file = os_string(file);
    let mut command =
        Command::new(if file.as_bytes().contains(&b'/') { file.into() } else { Path::new(".").join(file) });
    let mut arguments = texts(arguments).filter(|argument| !argument.is_empty()).map(os_string);
    if let Some(name) = arguments.next() {
        command.arg0(name).args(arguments);
    }
    command.env_clear();
    for setting in texts(environment).map(Text::bytes) {
        if let Some(equals) = setting.iter().position(|&byte| byte == b'=') {
            command.env(OsStr::from_bytes(&setting[..equals]), OsStr::from_bytes(&setting[equals + 1..]));
        }
    }
    command
}
