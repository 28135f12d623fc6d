//! Sorts the files of the command line by what they hold.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use frontend::source::{RawFile, Sources};

use crate::faults::{Faults, cannot_read, cause};
use crate::files::Files;
use crate::objects::{self, Packet};

#[derive(Default)]
pub struct Inputs {
    pub sources: Vec<RawFile>,
    pub foreign: Vec<(Language, PathBuf)>,
    pub objects: Vec<PathBuf>,
    pub archives: Vec<PathBuf>,
    pub shared_libraries: Vec<PathBuf>,
    /// What the objects, archives and interface files hold of ALGOL 68.
    pub packets: Vec<Packet>,
    /// How many packets of objects come before the first source.
    pub before_sources: usize,
}

/// Of a foreign source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Fortran,
    C,
}

impl Language {
    fn of_extension(extension: &str) -> Option<Language> {
        match &*extension.to_ascii_lowercase() {
            "f" | "for" | "ftn" | "f90" | "f95" | "f03" | "f08" => Some(Language::Fortran),
            _ => (extension == "c").then_some(Language::C),
        }
    }
}

enum Kind {
    Algol,
    Foreign(Language),
    Object,
    Archive,
    InterfaceFile,
    SharedLibrary,
}

impl Inputs {
    /// Reads the ALGOL 68 sources, and sees that the other files can be read. A file counts once.
    pub fn gather(paths: &[PathBuf], files: &mut Files) -> Result<Inputs, Faults> {
        let mut inputs = Inputs::default();
        let mut faults = Vec::new();
        let mut identities = std::collections::BTreeSet::new();
        for path in paths {
            if files.identity(path).is_ok_and(|identity| !identities.insert(identity)) {
                continue;
            }
            if let Err(why) = inputs.add(path, files) {
                faults.push(cannot_read(path, &why));
            }
        }
        if faults.is_empty() { Ok(inputs) } else { Err(Faults::new(faults, Sources::default())) }
    }

    /// Reads the interfaces in the archives that `-l` finds in the folders of `-L`.
    pub fn add_archives(
        &mut self,
        names: &[String],
        folders: &[PathBuf],
        files: &mut Files,
    ) -> Result<(), Faults> {
        for name in names {
            let found = find_library(name, folders, files);
            if let Some(path) = found.filter(|path| matches!(kind(path), Ok(Kind::Object | Kind::Archive))) {
                self.packets.extend(objects::read_object(&path).map_err(|why| cannot_read(&path, &why))?);
            }
        }
        Ok(())
    }

    fn add(&mut self, path: &Path, files: &mut Files) -> Result<(), String> {
        let kind = if files.is_unsaved(path) { Ok(kind_of_text(path)) } else { kind(path) };
        match kind.map_err(|error| cause(&error))? {
            Kind::Algol => self.sources.push(files.source(path)?),
            Kind::Foreign(language) => self.foreign.push((language, path.to_path_buf())),
            Kind::Object => {
                let packets = objects::read_object(path)?;
                self.before_sources += if self.sources.is_empty() { packets.len() } else { 0 };
                self.packets.extend(packets);
                self.objects.push(path.to_path_buf());
            }
            Kind::Archive => {
                self.packets.extend(objects::read_object(path)?);
                self.archives.push(path.to_path_buf());
            }
            Kind::InterfaceFile => self.packets.extend(objects::read_interface_file(path)?),
            Kind::SharedLibrary => self.shared_libraries.push(path.to_path_buf()),
        }
        files.note(path);
        Ok(())
    }
}

/// The library that `-l NAME` means, if it is in one of the folders of `-L`.
pub fn find_library(name: &str, folders: &[PathBuf], files: &mut Files) -> Option<PathBuf> {
    let names = match name.strip_prefix(':') {
        Some(exact) => vec![exact.to_string()],
        None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
    };
    folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).find(|path| files.note(path))
}

fn kind_of_text(path: &Path) -> Kind {
    let language = path.extension().and_then(|extension| Language::of_extension(extension.to_str()?));
    language.map_or(Kind::Algol, Kind::Foreign)
}

fn kind(path: &Path) -> io::Result<Kind> {
    let details = fs::metadata(path)?;
    if details.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    // What is read from a pipe cannot be read again.
    let mut start = Vec::new();
    if details.is_file() {
        File::open(path)?.take(18).read_to_end(&mut start)?;
    }
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or("");
    match (&start[..], extension) {
        ([0x7f, b'E', b'L', b'F', .., 1, 0], _) => Ok(Kind::Object),
        ([0x7f, b'E', b'L', b'F', .., 3, 0], _) => Ok(Kind::SharedLibrary),
        ([0x7f, b'E', b'L', b'F', ..], _) => Err(io::Error::other("it is neither an object nor a library")),
        _ if start.starts_with(b"!<arch>\n") || start.starts_with(b"!<thin>\n") => Ok(Kind::Archive),
        _ if start.starts_with(objects::MARK) || extension == "a68i" => Ok(Kind::InterfaceFile),
        (_, "a") if crate::elf::is_linker_script(path) => Ok(Kind::SharedLibrary),
        (_, "o") => Err(io::Error::other("it is damaged, or is not an ELF object")),
        (_, "a") => Err(io::Error::other("it is damaged, or is not an archive")),
        (_, "cc" | "cpp" | "cxx") => Err(io::Error::other("C++ is not compiled here; give its object")),
        // Some, like libm.so, are linker scripts.
        (_, "so") => Ok(Kind::SharedLibrary),
        _ => Ok(kind_of_text(path)),
    }
}
