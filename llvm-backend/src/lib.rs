//! From MIR to LLVM IR and object code.
