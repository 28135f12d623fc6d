//! What the compiler asks of the operating system, apart from reading its input.

pub mod memory;
pub mod output;
pub mod scratch;
mod signals;
pub mod tool;
