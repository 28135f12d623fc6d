//! The POSIX prelude of the gnu dialect: transput on file descriptors.
//!
//! Promises: input is read ahead, but a seek or a write sees the position that the program has reached.
//! A routine that fails sets `errno`.

use std::collections::{BTreeMap, VecDeque};
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::net::TcpStream;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{FAILED, noting_errno, os_string};
use crate::layout::{Site, Text};
use crate::{exit, transput};

const EOF_CHAR: u8 = 255;
// The flags `file o rdonly`, `file o wronly` and `file o trunc`.
const READ: u64 = 1;
const WRITE: u64 = 2;
const TRUNCATE: u64 = 8;

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_exit(_: &Site, status: i64) -> ! {
    exit::exit(status as i32)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_open(_: &Site, path: &Text, flags: u64) -> i64 {
    let open = |access: u64| {
        let (read, write) = (access & READ != 0, access & WRITE != 0);
        OpenOptions::new()
            .read(read)
            .write(write)
            .truncate(write && flags & TRUNCATE != 0)
            .open(os_string(path))
    };
    opened(match flags & (READ | WRITE) {
        0 => open(READ | WRITE).or_else(|_| open(READ)).or_else(|_| open(WRITE)),
        access => open(access),
    })
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_create(_: &Site, path: &Text, permissions: u64) -> i64 {
    opened(
        OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(permissions as u32)
            .open(os_string(path)),
    )
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_connect(_: &Site, host: &Text, port: i64) -> i64 {
    let port = u16::try_from(port).map_err(io::Error::other);
    opened(port.and_then(|port| TcpStream::connect((&*os_string(host).to_string_lossy(), port))))
}

fn opened(outcome: io::Result<impl IntoRawFd>) -> i64 {
    noting_errno(outcome).map_or(FAILED, |opened| opened.into_raw_fd().into())
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_close(_: &Site, descriptor: i64) -> i64 {
    transput::flush_all();
    read_ahead().remove(&descriptor);
    // SAFETY: the descriptor is the program's to close; a wrong one only fails.
    match unsafe { libc::close(descriptor.try_into().unwrap_or(-1)) } {
        0 => 0,
        _ => noting_errno(Err(io::Error::last_os_error())).unwrap_or(FAILED),
    }
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_size(_: &Site, descriptor: i64) -> i64 {
    noting_errno(settled(descriptor).and_then(|file| file.metadata()))
        .map_or(FAILED, |facts| facts.len() as i64)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_seek(_: &Site, descriptor: i64, offset: i64, whence: i64) -> i64 {
    let position = settled(descriptor).and_then(|mut file| match whence {
        0 => file.seek(SeekFrom::Start(offset as u64)),
        1 => file.seek(SeekFrom::Current(offset)),
        2 => file.seek(SeekFrom::End(offset)),
        _ => Err(io::ErrorKind::InvalidInput.into()),
    });
    noting_errno(position).map_or(FAILED, |position| position as i64)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_write(_: &Site, descriptor: i64, text: &Text) -> i64 {
    let written = settled(descriptor).and_then(|mut file| file.write_all(&text.bytes()));
    noting_errno(written).map_or(0, |()| text.len() as i64)
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_read_char(_: &Site, descriptor: i64) -> u8 {
    loop {
        if let Some(byte) = read_ahead().get_mut(&descriptor).and_then(VecDeque::pop_front) {
            return byte;
        }
        if !refill(descriptor) {
            return EOF_CHAR;
        }
    }
}

/// Reads `count` bytes, or a line with its end if `count` is not positive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_posix_read(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    descriptor: i64,
    count: i64,
) {
    let mut bytes = Vec::new();
    loop {
        if let Some(waiting) = read_ahead().get_mut(&descriptor) {
            // Reading from memory cannot fail.
            _ = match count {
                ..=0 => waiting.read_until(b'\n', &mut bytes),
                _ => waiting.take(count as u64 - bytes.len() as u64).read_to_end(&mut bytes),
            };
        }
        let enough = if count > 0 { bytes.len() as i64 == count } else { bytes.ends_with(b"\n") };
        if enough || !refill(descriptor) {
            break;
        }
    }
    result.write(Text::new(site, &bytes));
}

/// For each descriptor, what has been read from it and not yet given to the program.
fn read_ahead() -> MutexGuard<'static, BTreeMap<i64, VecDeque<u8>>> {
    static READ_AHEAD: Mutex<BTreeMap<i64, VecDeque<u8>>> = Mutex::new(BTreeMap::new());
    READ_AHEAD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Reads ahead, holding no lock while it waits. Tells whether there was more.
fn refill(descriptor: i64) -> bool {
    transput::flush_all();
    let mut block = [0; 1 << 14];
    let count = loop {
        match file(descriptor).and_then(|mut file| file.read(&mut block)) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => break noting_errno(outcome).unwrap_or(0),
        }
    };
    read_ahead().entry(descriptor).or_default().extend(&block[..count]);
    count > 0
}

/// The file, with earlier output written and, unless it is a stream, what was read ahead given back.
fn settled(descriptor: i64) -> io::Result<ManuallyDrop<File>> {
    transput::flush_all();
    let mut file = file(descriptor)?;
    if let Some(waiting) = read_ahead().get_mut(&descriptor)
        && !waiting.is_empty()
        && file.seek_relative(-(waiting.len() as i64)).is_ok()
    {
        waiting.clear();
    }
    Ok(file)
}

fn file(descriptor: i64) -> io::Result<ManuallyDrop<File>> {
    match i32::try_from(descriptor) {
        // SAFETY: the `File` never closes the descriptor, and a call on one that is not open only fails.
        Ok(descriptor @ 0..) => Ok(ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) })),
        _ => Err(io::Error::from_raw_os_error(libc::EBADF)),
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_connection_carries_text_both_ways() {
        let site = Site::NOWHERE;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let descriptor = a68_posix_connect(site, &Text::new(site, b"127.0.0.1"), port.into());
        let (mut peer, _) = listener.accept().unwrap();
        peer.write_all(b"ab").unwrap();
        assert_eq!(a68_posix_read_char(site, descriptor), b'a');
        assert_eq!(a68_posix_write(site, descriptor, &Text::new(site, b"reply")), 5);
        assert_eq!(a68_posix_read_char(site, descriptor), b'b');
        assert_eq!(a68_posix_close(site, descriptor), 0);
        assert_eq!(io::read_to_string(peer).unwrap(), "reply");
    }
}
