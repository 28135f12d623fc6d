//! The cache of executables behind `run`.
//!
//! An entry is one file: the executable, then a record of what its build read and said, then the record's
//! length and `MARK`. It is put in place by a rename, and is checked and run through one open descriptor,
//! so runs may race freely with each other and with eviction.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use packets::{Files, Sighting};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::system::output;

/// Ends every entry, and gives the version of the format.
const MARK: &[u8; 8] = b"a68run01";
const DEFAULT_MEGABYTES: u64 = 128;

pub struct Entry {
    path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Record {
    sightings: Vec<(OsString, Sighting)>,
    /// The warnings, to be given again.
    said: String,
    executable_bytes: u64,
}

impl Entry {
    /// The place for the build that `key` describes, if there is a cache that only this user can write to.
    pub fn new(key: &str) -> Option<Entry> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let caches = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let folder = variable("A68LLVM_CACHE").or_else(|| Some(caches()?.join("a68llvm")))?;
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
        Some(Entry { path: folder.join(format!("{:032x}.run", xxh3_128(key.as_bytes()))) })
    }

    /// The executable and what its build said, if every file that it depends on is as it was.
    pub fn open(&self) -> Option<(File, String)> {
        let file = File::open(&self.path).ok()?;
        let details = file.metadata().ok()?;
        // SAFETY: it only answers a question.
        if details.uid() != unsafe { libc::geteuid() } {
            return None;
        }
        let mut tail = [0; 16];
        let end = details.len().checked_sub(16)?;
        file.read_exact_at(&mut tail, end).ok()?;
        let length = u64::from_le_bytes(tail.strip_suffix(MARK)?.try_into().ok()?);
        let start = end.checked_sub(length)?;
        let mut record = vec![0; length as usize];
        file.read_exact_at(&mut record, start).ok()?;
        let Record { sightings, said, executable_bytes } = serde_json::from_slice(&record).ok()?;
        if executable_bytes != start
            || !sightings.iter().all(|(path, seen)| seen.still_holds(Path::new(path)))
        {
            return None;
        }
        // This only bears on the order of eviction.
        let _ = file.set_modified(SystemTime::now());
        Some((file, said))
    }

    pub fn store(&self, executable: &[u8], files: &Files, said: String) -> io::Result<()> {
        let sightings = files.sightings().map(|(path, seen)| (path.into(), seen)).collect();
        let record =
            serde_json::to_vec(&Record { sightings, said, executable_bytes: executable.len() as u64 })?;
        let entry = [executable, &record, &(record.len() as u64).to_le_bytes(), MARK].concat();
        output::replace(&self.path, &entry, 0o700)?;
        self.evict()
    }

    /// Removes the entries that were used longest ago, until the rest fit the bound.
    fn evict(&self) -> io::Result<()> {
        let megabytes = env::var("A68LLVM_CACHE_MB").ok().and_then(|value| value.parse().ok());
        let bound = megabytes.unwrap_or(DEFAULT_MEGABYTES).saturating_mul(1 << 20);
        let mut entries = Vec::new();
        for entry in fs::read_dir(self.path.parent().unwrap_or(Path::new(".")))?.flatten() {
            let name = entry.file_name();
            let key = name.to_str().and_then(|name| name.strip_suffix(".run")).unwrap_or("");
            if key.len() == 32
                && key.bytes().all(|digit| digit.is_ascii_hexdigit())
                && let Ok(details) = entry.metadata()
            {
                entries.push((details.modified()?, details.len(), entry.path()));
            }
        }
        entries.sort();
        let mut total = 0;
        for (_, bytes, path) in entries.into_iter().rev() {
            total += bytes;
            if total > bound {
                // Another run may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}
