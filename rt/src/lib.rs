//! The runtime of compiled programs.
