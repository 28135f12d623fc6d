//! The routines that are being elaborated, by the program's own names.
//!
//! Needs: the executable's DWARF line tables, which also tell of inlined routines. The runtime has none,
//! so its own frames do not show; nor does any frame of a stripped executable.

use std::ffi::{CStr, c_int, c_void};
use std::fmt;
use std::fs::File;
use std::os::fd::AsRawFd;

use gimli::{EndianSlice, NativeEndian};

/// Machine frames that are looked at. An exhausted stack has millions.
const DEEPEST: usize = 10_000;
const MOST_LINES: usize = 24;

#[derive(Default)]
pub struct Backtrace {
    /// Innermost first, each with the number of times that it occurs in a row.
    calls: Vec<(Call, usize)>,
    is_cut: bool,
}

#[derive(PartialEq)]
struct Call {
    routine: String,
    place: Option<String>,
}

type Lines = addr2line::Context<EndianSlice<'static, NativeEndian>>;

impl Backtrace {
    pub fn capture() -> Backtrace {
        let Some((lines, bias)) = line_tables() else { return Backtrace::default() };
        let addresses = addresses();
        let mut backtrace = Backtrace { calls: Vec::new(), is_cut: addresses.len() == DEEPEST };
        for address in addresses {
            let found = lines.find_frames(address.wrapping_sub(bias) as u64).skip_all_loads();
            let Ok(mut frames) = found else { continue };
            while let Ok(Some(frame)) = frames.next() {
                let Some(function) = frame.function else { continue };
                let call = Call {
                    routine: function.name.to_string_lossy().into_owned(),
                    place: frame.location.and_then(|location| {
                        let file = location.file?;
                        let file = file.strip_prefix("./").unwrap_or(file);
                        Some(format!("{file}:{}:{}", location.line?, location.column.unwrap_or(0).max(1)))
                    }),
                };
                match backtrace.calls.last_mut() {
                    Some((last, count)) if *last == call => *count += 1,
                    _ => backtrace.calls.push((call, 1)),
                }
            }
        }
        backtrace
    }

    /// The innermost place that is known.
    pub fn place(&self) -> Option<String> {
        self.calls.iter().find_map(|(call, _)| call.place.clone())
    }
}

impl fmt::Display for Backtrace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, (call, count)) in self.calls.iter().enumerate().take(MOST_LINES) {
            write!(out, "  in {}", call.routine)?;
            if let Some(place) = &call.place {
                write!(out, ", at {place}")?;
            }
            match count {
                1 => writeln!(out)?,
                _ if self.is_cut && index + 1 == self.calls.len() => writeln!(out, " (very many times)")?,
                _ => writeln!(out, " ({count} times)")?,
            }
        }
        if self.is_cut || self.calls.len() > MOST_LINES {
            writeln!(out, "  ...")?;
        }
        Ok(())
    }
}

/// An address within the current instruction of each frame, innermost first.
fn addresses() -> Vec<usize> {
    unsafe extern "C" {
        fn _Unwind_Backtrace(
            visit: extern "C" fn(*mut c_void, *mut c_void) -> c_int,
            data: *mut c_void,
        ) -> c_int;
        fn _Unwind_GetIPInfo(context: *mut c_void, is_exact: &mut c_int) -> usize;
    }
    extern "C" fn visit(context: *mut c_void, addresses: *mut c_void) -> c_int {
        // SAFETY: this is the vector that was passed below.
        let addresses = unsafe { &mut *addresses.cast::<Vec<usize>>() };
        let mut is_exact = 0;
        // SAFETY: the context is the unwinder's own.
        let address = unsafe { _Unwind_GetIPInfo(context, &mut is_exact) };
        // A return address may belong to the next line already.
        addresses.push(address.wrapping_sub(usize::from(is_exact == 0)));
        c_int::from(addresses.len() == DEEPEST)
    }
    let mut addresses = Vec::<usize>::new();
    // SAFETY: the unwinder passes `addresses` on to `visit`, and keeps neither.
    unsafe { _Unwind_Backtrace(visit, (&raw mut addresses).cast()) };
    addresses
}

/// The executable's line tables, and how far it was moved when it was loaded.
fn line_tables() -> Option<(Lines, usize)> {
    let image = executable()?;
    let header: libc::Elf64_Ehdr = record(image, 0)?;
    let section = |index: u16| {
        let at = header.e_shoff as usize + usize::from(index) * size_of::<libc::Elf64_Shdr>();
        let section: libc::Elf64_Shdr = record(image, at)?;
        Some((
            section.sh_name as usize,
            image.get(section.sh_offset as usize..)?.get(..section.sh_size as usize)?,
        ))
    };
    let (_, names) = section(header.e_shstrndx)?;
    let named = |wanted: &str| {
        (0..header.e_shnum).filter_map(section).find_map(|(name, bytes)| {
            (CStr::from_bytes_until_nul(names.get(name..)?).ok()?.to_bytes() == wanted.as_bytes())
                .then_some(bytes)
        })
    };
    let load =
        |id: gimli::SectionId| Ok::<_, ()>(EndianSlice::new(named(id.name()).unwrap_or(&[]), NativeEndian));
    let lines = Lines::from_dwarf(gimli::Dwarf::load(load).ok()?).ok()?;
    // SAFETY: it only answers a question.
    let entry = unsafe { libc::getauxval(libc::AT_ENTRY) };
    Some((lines, entry.wrapping_sub(header.e_entry) as usize))
}

/// The executable's file, mapped for the rest of the process.
fn executable() -> Option<&'static [u8]> {
    let file = File::open("/proc/self/exe").ok()?;
    let length = file.metadata().ok()?.len() as usize;
    // SAFETY: the kernel lets nobody write to a running executable, and the mapping is never removed.
    unsafe {
        let image =
            libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ, libc::MAP_PRIVATE, file.as_raw_fd(), 0);
        (image != libc::MAP_FAILED).then(|| std::slice::from_raw_parts(image.cast(), length))
    }
}

/// One of ELF's records, which are all integers.
fn record<T: Copy>(image: &[u8], at: usize) -> Option<T> {
    let bytes = image.get(at..)?.get(..size_of::<T>())?;
    // SAFETY: there are enough bytes, and any bytes are valid integers.
    Some(unsafe { bytes.as_ptr().cast::<T>().read_unaligned() })
}
