//! A manifest as bytes: a line with the format's name, its version and a checksum, and then JSON.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use super::{Content, Manifest, validity};

const MAGIC: &str = "a68llvm-interface";

/// Raise it when the layout of frames changes, or the types here do by more than a field with a default.
const VERSION: u32 = 1;

/// Why some bytes are no manifest. The text completes "cannot use `file`: …".
#[derive(Debug, PartialEq, Eq)]
pub enum Damage {
    NoInterface,
    Version(u32),
    Corrupt,
}

impl Manifest {
    pub fn to_bytes(&self) -> Vec<u8> {
        let body = json(self);
        [format!("{MAGIC} {VERSION} {:016x}\n", xxh3_64(&body)).into_bytes(), body].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Manifest, Damage> {
        let rest = bytes.strip_prefix(MAGIC.as_bytes()).ok_or(Damage::NoInterface)?;
        let (header, body) =
            rest.split_at(rest.iter().position(|&byte| byte == b'\n').ok_or(Damage::Corrupt)? + 1);
        let mut words = str::from_utf8(header).map_err(|_| Damage::Corrupt)?.split_whitespace();
        let version = words.next().and_then(|word| word.parse().ok()).ok_or(Damage::Corrupt)?;
        if version != VERSION {
            return Err(Damage::Version(version));
        }
        if words.next().and_then(|word| u64::from_str_radix(word, 16).ok()) != Some(xxh3_64(body)) {
            return Err(Damage::Corrupt);
        }
        let manifest: Manifest = serde_json::from_slice(body).map_err(|_| Damage::Corrupt)?;
        if manifest.interfaces().all(validity::is_sound) { Ok(manifest) } else { Err(Damage::Corrupt) }
    }
}

impl Content {
    pub fn code(&self) -> u64 {
        xxh3_64(&json(self))
    }
}

fn json(value: &impl serde::Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("an interface holds neither a faulty mode nor a class's id")
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Damage::NoInterface => write!(f, "it holds no a68llvm interface"),
            Damage::Version(version) => {
                write!(
                    f,
                    "its interface has version {version}, and this a68llvm reads version {VERSION}; recompile it"
                )
            }
            Damage::Corrupt => write!(f, "its interface is damaged; recompile it"),
        }
    }
}

impl std::error::Error for Damage {}
