//! From the typed tree to optimized MIR.
//!
//! Knows neither the syntax tree nor LLVM, and does no I/O.

mod analysis;
mod constants;
mod crossing;
mod frames;
mod lower;
pub mod mir;
pub mod passes;
pub mod prefixing;

pub use crossing::{check_foreign_holes, foreign_symbol};
pub use lower::lower;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Whether the run-time checks are made.
    pub checked: bool,
    /// The bits in the default `INTEGER` or `int` of foreign code: 32 or 64.
    pub foreign_int: u8,
    /// Whether declarations are described for a debugger.
    pub debug: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { checked: true, foreign_int: 32, debug: false }
    }
}
