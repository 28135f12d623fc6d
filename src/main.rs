//! The a68llvm command.

fn main() {}
