//! The sizes past which the analyses give up precision for time.
//!
//! No result may depend on them. Small programs never reach the usual ones, so the tests also run with low ones.

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The targets of one pointer.
    pub targets: usize,
    /// The bits of a footprint for fields that are first written while young, and as many for the others.
    pub cells: usize,
    /// The steps of one search through values, blocks or objects.
    pub search: usize,
    /// The same for a search that is made at many instructions.
    pub glance: usize,
    /// The instructions in one of the parts into which the back end divides a large program.
    pub part: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { targets: 96, cells: 496, search: 4000, glance: 400, part: 2500 }
    }
}

impl Limits {
    /// Limits that a program of ten lines passes when `size` is 1 or 2.
    pub fn low(size: usize) -> Self {
        let (size, usual) = (size.max(1), Self::default());
        Self {
            targets: size.min(usual.targets),
            cells: size.saturating_mul(size).min(usual.cells),
            search: size.saturating_mul(10).min(usual.search),
            glance: size.saturating_mul(3).min(usual.glance),
            part: size.saturating_mul(60).min(usual.part),
        }
    }
}
