//! The limits on source text. They keep the compiler's stack and memory bounded on any input.

/// Bytes in one source file, and in all that one file includes.
pub const SOURCE_BYTES: usize = 64 << 20;

/// Brackets, clauses, declarers, assignations and monadic operators inside one another.
pub const NESTING: usize = 5_000;

/// The height of the syntax tree, to which each dyadic operator and each `ELIF` of a chain adds one.
pub const HEIGHT: u32 = 50_000;

/// Files that include one another.
pub const INCLUDE_DEPTH: usize = 100;

/// Faults in the syntax that one run reports.
pub const FAULTS: usize = 100;

/// The digits that `PR precision n PR` may ask for.
pub const PRECISION: u32 = 10_000_000;
