//! From ALGOL 68 text to a typed tree.

pub mod ast;
pub mod diagnostic;
pub mod format;
pub mod modes;
pub mod prelude;
pub mod source;
pub mod typed;
