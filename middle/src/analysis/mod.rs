//! What the passes need to know of a program. Nothing here changes it.

pub mod escape;
pub mod lifetime;
pub mod loops;
pub mod ordering;
pub mod points_to;
pub mod premises;
pub mod references;
pub mod writes;
