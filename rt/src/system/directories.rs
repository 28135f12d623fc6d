//! Directories, and what the file system knows of a file.

use std::ffi::{OsStr, OsString};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::{env, fs, io};

use super::{deliver, describe, noting_errno, os_string};
use crate::error::fail;
use crate::layout::{Row, Site, Text};

/// The `st_mode` of a file, or of the link that leads to it; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_file_mode(_: &Site, path: &Text, follow_links: bool) -> u64 {
    let path = os_string(path);
    let facts = if follow_links { fs::metadata(path) } else { fs::symlink_metadata(path) };
    noting_errno(facts).map_or(0, |facts| facts.mode().into())
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_get_pwd(site: &Site, result: &mut MaybeUninit<Text>) {
    deliver(site, result, noting_errno(env::current_dir()));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_set_pwd(site: &Site, path: &Text) -> i64 {
    let path = os_string(path);
    env::set_current_dir(&path).unwrap_or_else(|error| refused(site, "enter", &path, error));
    0
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_real_path(site: &Site, result: &mut MaybeUninit<Text>, path: &Text) {
    deliver(site, result, noting_errno(fs::canonicalize(os_string(path))));
}

#[unsafe(no_mangle)]
pub extern "C-unwind" fn a68_get_directory(site: &Site, result: &mut MaybeUninit<Row<1>>, path: &Text) {
    let path = os_string(path);
    let names = entries(&path).unwrap_or_else(|error| refused(site, "read", &path, error));
    result.write(Row::from_fn(site, names.len(), |index| Text::new(site, names[index].as_bytes())));
}

fn entries(path: &OsStr) -> io::Result<Vec<OsString>> {
    let own = [".", ".."].map(|name| Ok(name.into()));
    own.into_iter().chain(fs::read_dir(path)?.map(|entry| Ok(entry?.file_name()))).collect()
}

fn refused(site: &Site, action: &str, path: &OsStr, error: io::Error) -> ! {
    let cause = describe(error.raw_os_error().unwrap_or(libc::EINVAL));
    fail(site, format_args!("cannot {action} the directory \"{}\": {cause}", path.display()))
}
