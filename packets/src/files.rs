//! Reads files for the stages, and remembers every path that a build depends on.
//!
//! Promises: a path that was tried and found empty is remembered too, since a file that appears there
//! would change the build.

use std::collections::BTreeMap;
use std::ffi::CStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use frontend::source::RawFile;
use xxhash_rust::xxh3::xxh3_128;

use crate::faults::cause;
use crate::overlay::Overlay;
use crate::sighting::Sighting;

const LARGEST_SOURCE: u64 = frontend::limits::SOURCE_BYTES as u64;
/// The name of the file in memory that holds a unit from the command line.
pub const UNIT: &CStr = c"a68llvm-unit";

pub struct Files<'a> {
    folders: &'a [PathBuf],
    overlay: Option<&'a Overlay>,
    seen: BTreeMap<PathBuf, Sighting>,
    /// The one name of each source that has been read.
    names: BTreeMap<Identity, String>,
    /// The path behind each name, which differs from it if it is not UTF-8.
    paths: BTreeMap<String, PathBuf>,
    /// For each included file, the outermost source that first included it.
    includers: BTreeMap<String, String>,
}

/// What makes two paths one source.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Identity {
    Saved { device: u64, inode: u64 },
    Unsaved(PathBuf),
}

impl<'a> Files<'a> {
    /// `folders` are those of `-I`.
    pub fn new(folders: &'a [PathBuf]) -> Files<'a> {
        Files {
            folders,
            overlay: None,
            seen: BTreeMap::new(),
            names: BTreeMap::new(),
            paths: BTreeMap::new(),
            includers: BTreeMap::new(),
        }
    }

    /// Takes sources from `overlay` where it has them.
    pub fn with_overlay(self, overlay: &'a Overlay) -> Files<'a> {
        Files { overlay: Some(overlay), ..self }
    }

    pub(crate) fn is_unsaved(&self, path: &Path) -> bool {
        self.unsaved(path).is_some()
    }

    fn unsaved(&self, path: &Path) -> Option<(&'a Path, &'a str)> {
        self.overlay?.get(path)
    }

    pub(crate) fn identity(&self, path: &Path) -> io::Result<Identity> {
        match self.unsaved(path) {
            Some((path, _)) => Ok(Identity::Unsaved(path.to_path_buf())),
            None => fs::metadata(path).map(|file| Identity::Saved { device: file.dev(), inode: file.ino() }),
        }
    }

    /// Reads a source, or says why that cannot be done.
    pub fn source(&mut self, path: &Path) -> Result<RawFile, String> {
        self.read_source(path).map_err(|error| cause(&error))
    }

    fn read_source(&mut self, path: &Path) -> io::Result<RawFile> {
        let (bytes, sighting) = match self.unsaved(path) {
            Some((_, text)) => (text.into(), Sighting::Fleeting),
            None => read_saved(path)?,
        };
        self.seen.entry(path.to_path_buf()).or_insert(sighting);
        let name = self.names.entry(self.identity(path)?).or_insert_with(|| name_of(path));
        self.paths.entry(name.clone()).or_insert_with(|| path.to_path_buf());
        Ok(RawFile { name: name.clone(), bytes })
    }

    /// Notes a file that another program will read, and tells whether it is there.
    pub fn note(&mut self, path: &Path) -> bool {
        *self.seen.entry(path.to_path_buf()).or_insert_with(|| Sighting::stamp(path)) != Sighting::Absent
    }

    /// Notes that what depends on this file is not known in full.
    pub fn distrust(&mut self, path: &Path) {
        self.seen.insert(path.to_path_buf(), Sighting::Fleeting);
    }

    pub fn sightings(&self) -> impl Iterator<Item = (&Path, Sighting)> {
        self.seen.iter().map(|(path, sighting)| (path.as_path(), *sighting))
    }

    /// The files that were read or noted.
    pub fn used(&self) -> impl Iterator<Item = &Path> {
        self.sightings().filter(|(_, sighting)| *sighting != Sighting::Absent).map(|(path, _)| path)
    }

    /// The path of this source, or of the one that it is included in.
    pub fn outermost(&self, name: &str) -> PathBuf {
        self.path(self.includers.get(name).map_or(name, String::as_str))
    }

    /// The path of a source that has been read.
    pub fn path(&self, name: &str) -> PathBuf {
        self.paths.get(name).cloned().unwrap_or_else(|| name.into())
    }

    /// The file that `PR include` means in the source `from`, or why it cannot be read.
    pub fn include(&mut self, path: &str, from: &str) -> Result<RawFile, String> {
        // Genie looks in the current folder, and programs rely on that.
        let here = Path::new(path);
        let found = self.find(&[path.to_string()], &self.path(from));
        let found = found.or_else(|| {
            (self.is_unsaved(here) || here.is_file() || self.note(here)).then(|| here.to_path_buf())
        });
        let file = self
            .source(&found.ok_or("there is no such file beside this source or in a folder given with -I")?)?;
        let outermost = self.includers.get(from).map_or(from, String::as_str).to_string();
        self.includers.entry(file.name.clone()).or_insert(outermost);
        Ok(file)
    }

    /// The file that is named after a module, with one of these extensions.
    pub fn find_module(&mut self, name: &str, extensions: &[&str], from: &Path) -> Option<PathBuf> {
        let names: Vec<_> =
            extensions.iter().map(|extension| format!("{}.{extension}", name.to_lowercase())).collect();
        self.find(&names, from)
    }

    /// The first of these names that is a file beside `from`, or else in each `-I` folder in turn.
    fn find(&mut self, names: &[String], from: &Path) -> Option<PathBuf> {
        let folders = from.parent().into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        let mut candidates = folders.flat_map(|folder| names.iter().map(|name| folder.join(name)));
        candidates.find(|path| self.is_unsaved(path) || path.exists() && !path.is_dir() || self.note(path))
    }
}

fn read_saved(path: &Path) -> io::Result<(Vec<u8>, Sighting)> {
    let file = File::open(path)?;
    let details = file.metadata()?;
    let mut bytes = Vec::with_capacity(details.len().min(LARGEST_SOURCE) as usize + 1);
    if file.take(LARGEST_SOURCE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_SOURCE {
        return Err(io::Error::other(format!("a source may have at most {} MiB", LARGEST_SOURCE >> 20)));
    }
    let sighting = if details.is_file() { Sighting::Contents(xxh3_128(&bytes)) } else { Sighting::Fleeting };
    Ok((bytes, sighting))
}

/// What messages call a source.
fn name_of(path: &Path) -> String {
    let unit = format!("/memfd:{} (deleted)", UNIT.to_string_lossy());
    let is_unit =
        path.starts_with("/proc") && fs::read_link(path).is_ok_and(|target| target == Path::new(&unit));
    if is_unit { "<command line>".into() } else { path.display().to_string() }
}

/// Whether two paths lead to one regular file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity =
        |path| fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}
