//! The cache behind `run`: executables, and the objects that they are linked from.
//!
//! An entry is one file: its parts, then a record of what their making read and said, then the record's
//! length and `MARK`. It is put in place by a rename, and is checked and run through one open descriptor,
//! so runs may race freely with each other and with eviction.

mod witness;

use std::fmt::Debug;
use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use packets::Sighting;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::system::{output, tool};
use witness::Witness;

/// Ends every entry, and gives the version of the format.
const MARK: &[u8; 8] = b"a68run02";
const DEFAULT_MEGABYTES: u64 = 128;

pub struct Cache {
    folder: PathBuf,
    /// What every entry depends on: the compiler, the current folder, the environment and the processor.
    surroundings: String,
}

impl Cache {
    /// None if there is no folder for it.
    pub fn new() -> Option<Cache> {
        let Sighting::Stamp(compiler) = Sighting::stamp(&env::current_exe().ok()?) else { return None };
        let variables = [
            tool::C.variable,
            tool::FORTRAN.variable,
            "PATH",
            "LIBRARY_PATH",
            "CPATH",
            "C_INCLUDE_PATH",
            "A68LLVM_LIMITS",
        ];
        // A home folder may be shared between machines.
        let processor = llvm_backend::host_cpu();
        let surroundings = (compiler, env::current_dir().ok()?, variables.map(env::var_os), processor);

        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let caches = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let folder = variable("A68LLVM_CACHE").or_else(|| Some(caches()?.join("a68llvm")))?;
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
        Some(Cache { folder, surroundings: format!("{surroundings:?}") })
    }

    /// The place for one product. `key` is all else that it depends on, apart from the contents of files.
    pub fn entry(&self, key: impl Debug) -> Entry {
        let hash = xxh3_128(format!("{}{key:?}", self.surroundings).as_bytes());
        Entry { path: self.folder.join(format!("{hash:032x}.run")) }
    }
}

pub struct Entry {
    path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Record<Facts> {
    witnesses: Vec<Witness>,
    lengths: Vec<usize>,
    facts: Facts,
}

/// What an entry holds, which may be stale.
pub struct Stored<Facts> {
    /// It starts with the first part, so an executable runs from here.
    pub file: File,
    pub facts: Facts,
    witnesses: Vec<Witness>,
    lengths: Vec<usize>,
}

impl<Facts> Stored<Facts> {
    /// The paths that it depends on.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.witnesses.iter().map(Witness::path)
    }

    /// Whether each of them holds what it did.
    pub fn is_fresh(&self) -> bool {
        self.witnesses.iter().all(Witness::still_holds)
    }

    pub fn parts(&self) -> Option<Vec<Vec<u8>>> {
        let mut start = 0;
        let read = |&length: &usize| {
            let mut part = vec![0; length];
            self.file.read_exact_at(&mut part, start).ok()?;
            start += length as u64;
            Some(part)
        };
        self.lengths.iter().map(read).collect()
    }
}

impl Entry {
    /// None if the entry is missing, damaged or another user's.
    pub fn open<Facts: DeserializeOwned>(&self) -> Option<Stored<Facts>> {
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
        let Record { witnesses, lengths, facts } = serde_json::from_slice(&record).ok()?;
        if lengths.iter().try_fold(start, |rest, &length| rest.checked_sub(length as u64))? != 0 {
            return None;
        }
        // This only bears on the order of eviction.
        let _ = file.set_modified(SystemTime::now());
        Some(Stored { file, facts, witnesses, lengths })
    }

    /// A cache that cannot be written to costs only time, so nothing is said of it.
    pub fn store<'p>(
        &self,
        parts: &[Vec<u8>],
        sightings: impl IntoIterator<Item = (&'p Path, Sighting)>,
        facts: impl Serialize,
    ) {
        let witnesses = sightings.into_iter().map(|(path, seen)| Witness::new(path, seen)).collect();
        let record = Record { witnesses, lengths: parts.iter().map(Vec::len).collect(), facts };
        let record = serde_json::to_vec(&record).expect("a record is plain data");
        let mut entry = parts.concat();
        entry.extend([&record[..], &(record.len() as u64).to_le_bytes(), MARK].concat());
        let _ = output::replace(&self.path, &entry, 0o700).and_then(|()| self.evict());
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
