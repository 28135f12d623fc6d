//! The version of the ABI. The driver includes this file, and stamps each object with it.

/// Raised whenever a shared layout, or the meaning of an entry point, changes.
pub const ABI_VERSION: u32 = 1;
