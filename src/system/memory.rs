//! Files that exist only in memory.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::path::PathBuf;

/// A file in no folder, so that nothing is left behind and nobody can replace it.
pub fn in_memory(name: &CStr, bytes: &[u8]) -> io::Result<File> {
    // SAFETY: the name ends in NUL, and a descriptor that is returned is ours alone.
    let mut file = match unsafe { libc::memfd_create(name.as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => return Err(io::Error::last_os_error()),
        // SAFETY: as above.
        descriptor => unsafe { File::from_raw_fd(descriptor) },
    };
    file.write_all(bytes)?;
    // A file that is open for writing cannot be executed.
    File::open(path_of(&file))
}

pub fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}
