//! What a path held when it was looked at, so that a change can be told later.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

/// What was at a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sighting {
    Absent,
    /// A hash of the bytes that were read.
    Contents(u128),
    /// A hash of the times, size and inode of a file that some other program reads.
    Stamp(u128),
    /// A pipe, a device or an unsaved text, which would not say the same again.
    Fleeting,
}

impl Sighting {
    pub fn still_holds(self, path: &Path) -> bool {
        match self {
            Sighting::Contents(hash) => {
                path.is_file() && fs::read(path).is_ok_and(|bytes| xxh3_128(&bytes) == hash)
            }
            Sighting::Absent | Sighting::Stamp(_) => Sighting::stamp(path) == self,
            Sighting::Fleeting => false,
        }
    }

    pub fn stamp(path: &Path) -> Sighting {
        match fs::metadata(path) {
            Ok(file) if file.is_file() => {
                let times = (file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec());
                Sighting::Stamp(xxh3_128(format!("{:?}", (times, file.ino(), file.len())).as_bytes()))
            }
            Ok(file) if !file.is_dir() => Sighting::Fleeting,
            _ => Sighting::Absent,
        }
    }
}
