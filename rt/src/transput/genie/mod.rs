//! Transput as Algol 68 Genie 3.1.2 does it, for `--like a68g`.
//!
//! Needs: `frontend/prelude/like/a68g-transput.a68` puts these entry points in the place of the standard ones.
//! That is the only choice: nothing else in the runtime asks whose behaviour a program wants.
//! Promises: both kinds of entry may use one book. Where Genie ends the program, these do what the standard ones do.

mod binary;
pub mod get;
pub mod numeral;
mod position;
pub mod put;
pub mod scanner;

pub use position::backspace;
