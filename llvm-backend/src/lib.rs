//! From MIR to LLVM IR, and on to an object.
//!
//! Needs: verified MIR. It settles no language rule, and is the only crate that knows LLVM.
//! Promises: position-independent code with unwind tables and line tables, from which the runtime
//! makes its backtraces.

mod allocation;
mod body;
mod constants;
mod debug;
mod giants;
mod layout;
mod machine;
mod parts;
mod roots;
mod signature;
mod translate;
mod unit;

pub use machine::host_cpu;

use inkwell::context::Context;
use inkwell::support::LLVMString;
use machine::Machine;
use middle::mir::Program;
use parts::{Division, Part};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{fmt, thread};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// 0 to 3.
    pub level: u8,
    /// `native` or one of LLVM's names; otherwise the code runs on any CPU of this architecture.
    pub cpu: Option<String>,
    /// Describe variables too, for a debugger.
    pub debug: bool,
    /// Where the debugger finds sources whose names are relative.
    pub directory: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Object,
    Assembly,
    Ir,
}

pub struct Compiled {
    /// One text, or the objects that together make the program.
    pub pieces: Vec<Vec<u8>>,
    /// Summed over the pieces.
    pub timings: Vec<(&'static str, Duration)>,
}

#[derive(Debug)]
pub enum Error {
    UnknownCpu(String),
    /// A fault of the compiler's own.
    Llvm(String),
}

/// LLVM recurses deeply on large functions.
const STACK: usize = 64 << 20;

pub fn compile(program: &Program, options: &Options, output: Output) -> Result<Compiled, Error> {
    // A text is one module, so that it can be read and handed to LLVM's tools.
    let division =
        parts::divide(program, if output == Output::Object { program.limits.part } else { usize::MAX });
    // The largest go first, so that no core is left with one at the end.
    let mut order: Vec<usize> = (0..division.parts.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(division.parts[index].size));
    let next = AtomicUsize::new(0);
    let work = || -> Vec<(usize, Emit<Compiled>)> {
        let taken = std::iter::from_fn(|| order.get(next.fetch_add(1, Ordering::Relaxed)).copied());
        taken
            .map(|index| (index, compile_part(program, &division, &division.parts[index], options, output)))
            .collect()
    };
    let cores = if order.len() > 1 { thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    let mut done = thread::scope(|scope| {
        // If a thread cannot be had, the others do its work.
        let start = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..cores.min(order.len())).filter_map(start).collect();
        let mut done = work();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|part| part.0);
    let mut compiled = done.into_iter().map(|part| part.1);
    let first = compiled.next().expect("there is at least one part")?;
    compiled.try_fold(first, |mut all, part| {
        let Compiled { pieces, timings } = part?;
        all.pieces.extend(pieces);
        all.timings.iter_mut().zip(timings).for_each(|(sum, (_, time))| sum.1 += time);
        Ok(all)
    })
}

fn compile_part(
    program: &Program,
    division: &Division,
    part: &Part,
    options: &Options,
    output: Output,
) -> Emit<Compiled> {
    let mut timings = Vec::new();
    let mut start = Instant::now();
    let mut lap = |name| timings.push((name, std::mem::replace(&mut start, Instant::now()).elapsed()));

    let mut machine = Machine::new(options)?;
    let context = Context::create();
    let module =
        translate::part(&context, &machine, program, (division, part), options, output == Output::Ir)?;
    if cfg!(debug_assertions) {
        module.verify()?;
    }
    lap("translate");
    let has_giant = options.level > 0 && giants::exempt(&module);
    if options.level > 0 {
        machine.optimize(&module)?;
        roots::keep_alive(&context, &module, program)?;
    }
    allocation::open_code(&context, &machine, &module)?;
    lap("optimize");
    if has_giant {
        // The choice of a register allocator is for the whole module, which is why a giant has a part to itself.
        machine = Machine::new(&Options { level: 0, ..options.clone() })?;
    }
    let bytes = machine.write(&module, output)?;
    lap("write");
    Ok(Compiled { pieces: vec![bytes], timings })
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnknownCpu(name) => write!(out, "LLVM knows no CPU named `{name}`"),
            Self::Llvm(message) => write!(out, "LLVM refused the generated code: {message}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<LLVMString> for Error {
    fn from(message: LLVMString) -> Self {
        Self::Llvm(message.to_string())
    }
}

impl From<inkwell::builder::BuilderError> for Error {
    fn from(error: inkwell::builder::BuilderError) -> Self {
        Self::Llvm(error.to_string())
    }
}

impl From<inkwell::values::InstructionValueError> for Error {
    fn from(error: inkwell::values::InstructionValueError) -> Self {
        Self::Llvm(error.to_string())
    }
}

type Emit<T = ()> = Result<T, Error>;
