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
mod roots;
mod signature;
mod unit;

pub use machine::host_cpu;

use inkwell::context::Context;
use inkwell::support::LLVMString;
use machine::Machine;
use middle::mir::Program;
use std::fmt;
use std::time::{Duration, Instant};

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
    pub bytes: Vec<u8>,
    pub timings: Vec<(&'static str, Duration)>,
}

#[derive(Debug)]
pub enum Error {
    UnknownCpu(String),
    /// A fault of the compiler's own.
    Llvm(String),
}

pub fn compile(program: &Program, options: &Options, output: Output) -> Result<Compiled, Error> {
    let mut timings = Vec::new();
    let mut start = Instant::now();
    let mut lap = |name| timings.push((name, std::mem::replace(&mut start, Instant::now()).elapsed()));

    let mut machine = Machine::new(options)?;
    let context = Context::create();
    let module = unit::translate(&context, &machine, program, options, output == Output::Ir)?;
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
        // The choice of a register allocator is for the whole module.
        machine = Machine::new(&Options { level: 0, ..options.clone() })?;
    }
    let bytes = machine.write(&module, output)?;
    lap("write");
    Ok(Compiled { bytes, timings })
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
