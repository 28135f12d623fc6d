//! Finds sections and symbols in ELF objects and archives, and adds a section to an object.

use std::fs;
use std::path::Path;

use object::elf::{self, FileHeader64, SectionHeader64};
use object::read::archive::ArchiveFile;
use object::read::elf::{FileHeader, SectionHeader, Sym};
use object::{LittleEndian as Little, U32, U64, pod};

use crate::faults::cause;

type Header = FileHeader64<Little>;

/// The contents of a section, and the name and the bytes of the archive's member that has it, if it is in one.
pub struct Found {
    pub member: Option<(String, Vec<u8>)>,
    pub bytes: Vec<u8>,
}

/// Each section of this name in an object, or in the members of an archive.
pub fn find_sections(path: &Path, name: &str) -> Result<Vec<Found>, String> {
    let bytes = fs::read(path).map_err(|error| cause(&error))?;
    let damaged = |error: object::Error| format!("it is damaged ({error})");
    if bytes.starts_with(&elf::ELFMAG) {
        let found = section(&bytes, name).map_err(damaged)?;
        return Ok(Vec::from_iter(found.map(|bytes| Found { member: None, bytes })));
    }
    let mut found = Vec::new();
    for member in ArchiveFile::parse(&*bytes).map_err(damaged)?.members() {
        let member = member.map_err(damaged)?;
        let called = String::from_utf8_lossy(member.name()).into_owned();
        let outside;
        let object = if member.is_thin() {
            outside = fs::read(path.with_file_name(&called))
                .map_err(|error| format!("{called}: {}", cause(&error)))?;
            &outside
        } else {
            member.data(&*bytes).map_err(damaged)?
        };
        if object.starts_with(&elf::ELFMAG) {
            let bytes =
                section(object, name).map_err(|error| format!("its member {called} is damaged ({error})"))?;
            found.extend(bytes.map(|bytes| Found { member: Some((called, object.to_vec())), bytes }));
        }
    }
    Ok(found)
}

fn section(object: &[u8], name: &str) -> object::Result<Option<Vec<u8>>> {
    let sections = Header::parse(object)?.sections(Little, object)?;
    let found = sections.section_by_name(Little, name.as_bytes());
    found.map(|(_, section)| Ok(section.data(Little, object)?.to_vec())).transpose()
}

/// The names that an object or an executable defines; none if it is stripped or damaged.
pub fn defined_symbols(object: &[u8]) -> impl Iterator<Item = &str> {
    let sections = Header::parse(object).and_then(|header| header.sections(Little, object));
    let table = sections.and_then(|sections| sections.symbols(Little, object, elf::SHT_SYMTAB));
    table.into_iter().flat_map(|table| {
        let defined = table.iter().filter(|symbol| !symbol.is_undefined(Little));
        defined.filter_map(move |symbol| str::from_utf8(symbol.name(Little, table.strings()).ok()?).ok())
    })
}

/// Whether a file is text that names other files for the linker, as glibc's `libm.a` is.
pub fn is_linker_script(path: &Path) -> bool {
    let text = if path.is_file() { fs::read_to_string(path).unwrap_or_default() } else { String::new() };
    let mut before_brackets = text.split('(').rev().skip(1).map(str::trim_end);
    before_brackets.any(|before| before.ends_with("GROUP") || before.ends_with("INPUT"))
}

/// Adds a section that the linker leaves out of executables. Nothing in the object moves: longer copies
/// of the table of names and of the table of sections go at its end.
pub fn add_section(mut object: Vec<u8>, name: &str, bytes: &[u8]) -> object::Result<Vec<u8>> {
    let mut header = *Header::parse(&*object)?;
    let mut sections = header.section_headers(Little, &*object)?.to_vec();
    let names = &mut sections[header.section_strings_index(Little, &*object)?.0];
    let old_names = names.data(Little, &*object)?.to_vec();
    let mut append = |bytes: &[u8]| {
        let start = object.len().next_multiple_of(8);
        object.resize(start, 0);
        object.extend(bytes);
        (U64::new(Little, start as u64), U64::new(Little, bytes.len() as u64))
    };
    (names.sh_offset, names.sh_size) = append(&[&old_names, name.as_bytes(), b"\0"].concat());
    let (sh_offset, sh_size) = append(bytes);
    sections.push(SectionHeader64 {
        sh_name: U32::new(Little, old_names.len() as u32),
        sh_type: U32::new(Little, elf::SHT_PROGBITS),
        sh_flags: U64::new(Little, elf::SHF_EXCLUDE),
        sh_addr: U64::new(Little, 0),
        sh_offset,
        sh_size,
        sh_link: U32::new(Little, 0),
        sh_info: U32::new(Little, 0),
        sh_addralign: U64::new(Little, 1),
        sh_entsize: U64::new(Little, 0),
    });
    // A count too large for the header goes in the first section's size.
    let count = u16::try_from(sections.len()).ok().filter(|&count| count < elf::SHN_LORESERVE);
    header.e_shnum.set(Little, count.unwrap_or(0));
    sections[0].sh_size = U64::new(Little, if count.is_some() { 0 } else { sections.len() as u64 });
    header.e_shoff = append(pod::bytes_of_slice(&sections)).0;
    object[..size_of::<Header>()].copy_from_slice(pod::bytes_of(&header));
    Ok(object)
}
