//! Fuzzes the checker of format texts and the interpreter of formats, for output and for input.
//!
//! An input gives a format's tokens, the yields of its dynamic units, the modes and bits of some values,
//! what the event routines do, and a text. The values are put by the format; then they are read by it,
//! from what was put and from the text. A run-time error is an outcome like any other; a panic is a fault.

use std::cell::Cell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;

use frontend::format::{Token, Yield, encode};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use rt::layout::{Format, Item, Kind, Part, Routine, Row, Shape, Site, Template, Text};
use rt::memory::store;

const SITE: &Site = Site::NOWHERE;
/// The product of an input's replicators stays below this, since a format may rightly repeat for ever.
const MOST_REPETITIONS: u64 = 20_000;
/// Calls of dynamic units and event routines, after which they jump out.
const MOST_CALLS: u32 = 200;

type File = [*mut u8; 2];

unsafe extern "C-unwind" {
    fn a68_main(count: c_int, arguments: *const *const c_char, program: extern "C-unwind" fn()) -> c_int;
    fn a68_associate(site: &Site, file: *mut File, variable: *mut Text);
    fn a68_on_event(site: &Site, file: *mut File, event: i64, routine: &Routine);
    fn a68_putf(site: &Site, file: *mut File, items: &Row<1>);
    fn a68_getf(site: &Site, file: *mut File, items: &Row<1>);
    fn a68_reset(site: &Site, file: *mut File);
    fn a68_close(site: &Site, file: *mut File);
    fn a68_backspace(site: &Site, file: *mut File);
}

/// libFuzzer runs as the program, so that the collector knows its stack.
fn main() {
    type Target = unsafe extern "C" fn(*const u8, usize) -> c_int;
    unsafe extern "C" {
        fn LLVMFuzzerRunDriver(
            count: &mut c_int,
            arguments: &mut *const *const c_char,
            target: Target,
        ) -> c_int;
        fn LLVMFuzzerTestOneInput(data: *const u8, size: usize) -> c_int;
    }
    extern "C-unwind" fn program() {
        let words: Vec<_> = std::env::args().filter_map(|word| CString::new(word).ok()).collect();
        let arguments: Vec<_> = words.iter().map(|word| word.as_ptr()).collect();
        // SAFETY: the arguments outlive the call.
        unsafe {
            LLVMFuzzerRunDriver(&mut (words.len() as c_int), &mut arguments.as_ptr(), LLVMFuzzerTestOneInput)
        };
    }
    // SAFETY: the runtime takes its arguments from the standard library.
    unsafe { a68_main(0, ptr::null(), program) };
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = run(&mut Unstructured::new(data));
});

thread_local! {
    static CALLS: Cell<u32> = const { Cell::new(0) };
}

fn run(data: &mut Unstructured) -> Result<()> {
    let mut repetitions = 1;
    let inner = format(data, &mut repetitions, Format { template: ptr::null(), parts: ptr::null() })?;
    let outer = format(data, &mut repetitions, inner)?;
    let count = data.int_in_range(1..=7)?;
    let [values, names] = [(); 2].map(|()| Row::from_fn(SITE, count, |_| item(&FORMAT, outer)));
    for index in 1..count {
        let (shape, name) = *data.choose(&MODES)?;
        let value = match shape.kind {
            Kind::FlexRow => item(shape, Text::new(SITE, data.arbitrary()?)),
            Kind::Bool => item(shape, data.arbitrary::<bool>()?),
            _ => item(shape, data.arbitrary::<u128>()? >> data.int_in_range(0..=127)?),
        };
        // SAFETY: both rows have `count` items.
        unsafe {
            *values.element(index).cast() = value;
            *names.element(index).cast() = item(name, value.data);
        }
    }
    let habits: [u8; 9] = data.arbitrary()?;
    let text = store(SITE, Text::EMPTY);
    let file = store(SITE, [ptr::null_mut(); 2]);
    // SAFETY: each routine gets arguments of the modes that the prelude declares.
    unsafe {
        a68_associate(SITE, file, text);
        for (event, habit) in (0..).zip(habits).filter(|(_, habit)| habit % 8 < 6) {
            a68_on_event(SITE, file, event, &routine(on_event as _, habit % 8));
        }
        attempt(|| a68_putf(SITE, file, &values));
        attempt(|| a68_reset(SITE, file));
        attempt(|| a68_getf(SITE, file, &names));
        *text = Text::new(SITE, data.bytes(data.len())?);
        attempt(|| a68_reset(SITE, file));
        attempt(|| a68_getf(SITE, file, &names));
    }
    Ok(())
}

/// A format whose format patterns invoke `inner`.
fn format(data: &mut Unstructured, repetitions: &mut u64, inner: Format) -> Result<Format> {
    let mut repeat = |count: u64| {
        let allowed = count.min(MOST_REPETITIONS / *repetitions);
        *repetitions *= allowed.max(1);
        allowed
    };
    let mut tokens = Vec::new();
    for _ in 0..data.int_in_range(0..=24)? {
        let byte = data.arbitrary()?;
        tokens.push(match byte {
            letter @ b'a'..=b'z' => Token::Letter(letter),
            sign @ (b'+' | b'-' | b'.' | b',' | b'(' | b')' | b'%' | b'/') => Token::Sign(sign),
            length @ 0..8 => Token::Literal(data.bytes(length.into())?.to_vec()),
            number @ 192.. => Token::Number(repeat(u64::from(number) - 192)),
            frame @ 128.. => Token::Letter(b"zdzdaseirgxl"[usize::from(frame) % 12]),
            _ => Token::Unit,
        });
        if byte == b'n' {
            tokens.push(Token::Unit);
        }
    }
    // Few lists of tokens are formats, so the token at each fault is dropped until this one is.
    let encoded = loop {
        match encode(&tokens.iter().cloned().zip(0..).collect::<Vec<_>>(), 0) {
            Ok(encoded) => break encoded,
            Err(fault) => drop(tokens.remove(fault.span)),
        }
    };
    let units = Row::from_fn(SITE, encoded.units.len(), |index| match encoded.units[index] {
        Yield::Format => routine(constant::<Format> as _, inner),
        Yield::Int => {
            let count = i64::from(data.arbitrary::<i16>().unwrap_or(1));
            routine(constant::<i64> as _, if count > 0 { repeat(count as u64) as i64 } else { count })
        }
    });
    let bytes = Text::new(SITE, &encoded.bytes);
    let template =
        Template { cache: ptr::null_mut::<u8>().into(), length: bytes.len() as u64, bytes: bytes.row.base };
    Ok(Format { template: store(SITE, template), parts: units.base.cast() })
}

/// A run-time error and a jump both unwind to here. A panic never does: libFuzzer's hook aborts first.
fn attempt(transput: impl FnOnce()) {
    CALLS.set(0);
    _ = catch_unwind(AssertUnwindSafe(transput));
}

fn count_call() {
    if CALLS.replace(CALLS.get() + 1) > MOST_CALLS {
        resume_unwind(Box::new(()));
    }
}

extern "C-unwind" fn constant<T: Copy>(environ: &T) -> T {
    count_call();
    *environ
}

extern "C-unwind" fn on_event(habit: &u8, file: *mut File) -> bool {
    count_call();
    // SAFETY: the runtime passes a REF FILE.
    unsafe {
        match habit {
            3 => a68_reset(SITE, file),
            4 => a68_backspace(SITE, file),
            5 => a68_close(SITE, file),
            _ => {}
        }
    }
    *habit > 0
}

fn routine<T>(code: *const u8, environ: T) -> Routine {
    Routine { code, environ: store(SITE, environ).cast() }
}

fn item<T>(shape: &'static Shape, value: T) -> Item {
    Item { shape: Some(shape), data: store(SITE, value).cast() }
}

const fn shape(kind: Kind, size: i64, bytes: u64, parts: &'static [Part]) -> Shape {
    Shape { kind, size, bytes, count: parts.len() as u64, parts: parts.as_ptr(), name: ptr::null() }
}

const FORMAT: Shape = shape(Kind::Format, 0, 16, &[]);
const CHAR: Shape = shape(Kind::Char, 0, 1, &[]);
const REAL: Shape = shape(Kind::Real, 0, 8, &[]);

/// Each mode, and that of its names.
macro_rules! modes {
    ($($shape:expr),*) => { [$(const { (&$shape, &shape(Kind::Name, 0, 8, const { &[Part { key: 0, shape: &$shape }] })) }),*] };
}

const MODES: [(&Shape, &Shape); 12] = modes![
    shape(Kind::Int, -2, 2, &[]),
    shape(Kind::Int, 0, 8, &[]),
    shape(Kind::Int, 1, 16, &[]),
    shape(Kind::Real, -1, 4, &[]),
    REAL,
    shape(Kind::Real, 1, 16, &[]),
    shape(Kind::Compl, 0, 16, &[Part { key: 0, shape: &REAL }, Part { key: 8, shape: &REAL }]),
    shape(Kind::Bits, 0, 8, &[]),
    shape(Kind::Bits, 1, 16, &[]),
    shape(Kind::Bool, 0, 1, &[]),
    CHAR,
    shape(Kind::FlexRow, 1, 40, &[Part { key: 0, shape: &CHAR }])
];
