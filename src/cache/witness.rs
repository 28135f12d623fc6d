//! Tells whether a file has changed: by its stamp if that is the same, and else by its bytes.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use packets::Sighting;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

/// To read a larger library would cost every build more than it saves after a rare touch.
const LARGEST_HASHED: u64 = 32 << 20;

#[derive(Serialize, Deserialize)]
pub struct Witness {
    path: OsString,
    seen: Sighting,
    /// What a file held while it had the stamp in `seen`.
    contents: Option<Sighting>,
}

impl Witness {
    pub fn new(path: &Path, seen: Sighting) -> Witness {
        let is_hashed = matches!(seen, Sighting::Stamp(_))
            && fs::metadata(path).is_ok_and(|file| file.len() <= LARGEST_HASHED);
        let bytes = is_hashed.then(|| fs::read(path).ok()).flatten();
        // A thin archive may keep its bytes when its members change.
        let bytes = bytes.filter(|bytes| !bytes.starts_with(b"!<thin>") && seen.still_holds(path));
        Witness { path: path.into(), seen, contents: bytes.map(|bytes| Sighting::Contents(xxh3_128(&bytes))) }
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.path)
    }

    pub fn still_holds(&self) -> bool {
        [self.seen].into_iter().chain(self.contents).any(|seen| seen.still_holds(self.path()))
    }
}
