//! What an object or an interface file records of the packet that it was compiled from.
//!
//! A record is `MARK`; the versions of this format and of the runtime's ABI; the lengths of an `Origin`,
//! as JSON, and of the front end's manifest; those two; and a checksum of all that. Numbers are
//! little-endian and 32 bits. An object has it in the section `.a68llvm`, where `ld -r` may join several.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use frontend::interface::{Compiled, Manifest};
use frontend::source::Span;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::abi::ABI_VERSION;
use crate::elf::{self, Found};
use crate::faults::cause;

pub const MARK: &[u8; 8] = b"\x7fA68LLVM";
const FORMAT_VERSION: u32 = 1;
const SECTION: &str = ".a68llvm";

/// One compilation, as found in a file.
#[derive(Clone)]
pub struct Packet {
    pub compiled: Compiled,
    pub origin: Origin,
    pub path: PathBuf,
    pub holder: Holder,
    /// The object, if it is a member of an archive.
    pub member: Option<Rc<[u8]>>,
}

impl Packet {
    /// The interfaces of a source that is not being compiled.
    pub fn interfaces(compiled: Compiled) -> Packet {
        Packet {
            path: compiled.file.clone().into(),
            compiled,
            origin: Origin::default(),
            holder: Holder::InterfaceFile,
            member: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Object,
    /// It is linked only if something needs it.
    Archive,
    /// It has no code.
    InterfaceFile,
}

/// What messages need to know when the source is not at hand.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Origin {
    pub source: String,
    pub holes: Vec<Hole>,
}

/// A place where the program asks for something of foreign code.
#[derive(Clone, Serialize, Deserialize)]
pub struct Hole {
    /// As the program writes it.
    pub name: String,
    /// As the linker knows it.
    pub symbol: String,
    /// As `file:line:column`.
    pub place: String,
    /// None if the hole is in an object.
    #[serde(skip)]
    pub span: Option<Span>,
}

/// The packets of an object or an archive; none if it is foreign.
pub fn read_object(path: &Path) -> Result<Vec<Packet>, String> {
    let mut packets = Vec::new();
    for Found { member, bytes } in elf::find_sections(path, SECTION)? {
        packets.extend(match member {
            Some((name, object)) => {
                let held = decode(&bytes, path, format!("{}({name})", path.display()), Holder::Archive)
                    .map_err(|why| format!("in its member {name}, {why}"))?;
                let member = Some(Rc::from(object));
                held.into_iter().map(|packet| Packet { member: member.clone(), ..packet }).collect()
            }
            None => decode(&bytes, path, path.display().to_string(), Holder::Object)?,
        });
    }
    Ok(packets)
}

pub fn read_interface_file(path: &Path) -> Result<Vec<Packet>, String> {
    let bytes = fs::read(path).map_err(|error| cause(&error))?;
    decode(&bytes, path, path.display().to_string(), Holder::InterfaceFile)
}

/// The object, with the record in it.
pub fn with_record(object: Vec<u8>, manifest: &Manifest, origin: &Origin) -> Vec<u8> {
    elf::add_section(object, SECTION, &encode(manifest, origin)).expect("LLVM writes sound objects")
}

/// It says nothing of the source, so that it changes only when the interfaces do.
pub fn interface_file(manifest: &Manifest) -> Vec<u8> {
    encode(&manifest.public_part(), &Origin::default())
}

fn encode(manifest: &Manifest, origin: &Origin) -> Vec<u8> {
    let (origin, manifest) =
        (serde_json::to_vec(origin).expect("an origin is plain data"), manifest.to_bytes());
    let numbers = [FORMAT_VERSION, ABI_VERSION, origin.len() as u32, manifest.len() as u32];
    let mut record = [MARK, numbers.map(u32::to_le_bytes).as_flattened(), &origin, &manifest].concat();
    record.extend((xxh3_64(&record) as u32).to_le_bytes());
    record
}

fn decode(mut bytes: &[u8], path: &Path, file: String, holder: Holder) -> Result<Vec<Packet>, String> {
    let mut packets = Vec::new();
    while packets.is_empty() || !bytes.is_empty() {
        let (manifest, origin) =
            decode_one(&mut bytes).map_err(|why| format!("{why}; recompile its packet"))?;
        packets.push(Packet {
            compiled: Compiled { file: file.clone(), manifest },
            origin,
            path: path.into(),
            holder,
            member: None,
        });
    }
    Ok(packets)
}

fn decode_one(rest: &mut &[u8]) -> Result<(Manifest, Origin), String> {
    const DAMAGED: &str = "its interface is damaged";
    fn take<'a>(rest: &mut &'a [u8], count: u32) -> Result<&'a [u8], &'static str> {
        rest.split_off(..count as usize).ok_or(DAMAGED)
    }
    fn number(rest: &mut &[u8]) -> Result<u32, &'static str> {
        Ok(u32::from_le_bytes(take(rest, 4)?.try_into().or(Err(DAMAGED))?))
    }
    let start = *rest;
    *rest = rest.strip_prefix(MARK).ok_or(DAMAGED)?;
    for (what, known) in [("the format of interfaces", FORMAT_VERSION), ("the runtime's ABI", ABI_VERSION)] {
        let version = number(rest)?;
        if version != known {
            return Err(format!("it has version {version} of {what}, and this compiler has version {known}"));
        }
    }
    let lengths = (number(rest)?, number(rest)?);
    let (origin, manifest) = (take(rest, lengths.0)?, take(rest, lengths.1)?);
    if xxh3_64(&start[..start.len() - rest.len()]) as u32 != number(rest)? {
        return Err(DAMAGED.into());
    }
    let manifest = Manifest::from_bytes(manifest).map_err(|damage| damage.to_string())?;
    Ok((manifest, serde_json::from_slice(origin).or(Err(DAMAGED))?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> Result<usize, String> {
        decode(bytes, Path::new("m.o"), "m.o".into(), Holder::Object).map(|packets| packets.len())
    }

    #[test]
    fn every_cut_and_every_changed_byte_is_noticed() {
        let record = encode(&Manifest::default(), &Origin { source: "m.a68".into(), holes: Vec::new() });
        assert_eq!(decoded(&record.repeat(2)), Ok(2));
        for at in 0..record.len() {
            let mut changed = record.clone();
            changed[at] ^= 1;
            assert!(decoded(&record[..at]).is_err() && decoded(&changed).is_err(), "{at}");
        }
    }

    #[test]
    fn another_abi_is_named() {
        let mut record = encode(&Manifest::default(), &Origin::default());
        record[MARK.len() + 4] = 200;
        assert!(decoded(&record).unwrap_err().contains("version 200 of the runtime's ABI"));
    }
}
