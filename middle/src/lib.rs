//! From the typed tree to optimized MIR.
