//! The runtime of compiled ALGOL 68 programs, behind a C ABI.
//!
//! Needs: Boehm's collector and the system's unwinder. It depends on no crate of the compiler.
//! Promises: every entry point is `extern "C-unwind"`, so that a jump may pass through it and run its
//! destructors; a Rust panic ends the program with a message and never unwinds into generated code.

pub mod abi;
mod activators;
mod backtrace;
pub mod error;
pub mod exit;
mod fault;
mod foreign;
mod jump;
pub mod layout;
mod machine;
pub mod memory;
pub mod numbers;
pub mod parallel;
mod pragmats;
mod rows;
mod settings;
mod signal;
mod stack;
mod start;
pub mod system;
pub mod text;
pub mod transput;
