//! From the typed tree to optimized MIR.

pub mod mir;
pub mod passes;
