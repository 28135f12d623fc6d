//! The benchmarks and their sizes.

use std::io::{self, Write};

pub struct Benchmark {
    pub name: &'static str,
    /// Only those in `programs` count towards the means.
    pub folder: &'static str,
    pub twin: Twin,
    /// Further files and libraries, for the program and its twin alike.
    pub linked: &'static [&'static str],
    pub size: u64,
    /// How often each side is run. The least time counts.
    pub runs: usize,
    /// A smaller one, which Genie finishes in about a second.
    pub genie_size: Option<u64>,
    pub input: Input,
}

/// Writes what the program reads, for a size.
pub type Input = fn(&mut dyn Write, u64) -> io::Result<()>;

pub struct Twin {
    pub extension: &'static str,
    /// Time is measured against the fastest, and building against the first.
    pub compilers: &'static [&'static str],
}

const C: Twin = Twin { extension: "c", compilers: &["clang-19", "gcc"] };

const fn program(name: &'static str, size: u64, genie_size: u64) -> Benchmark {
    let input: Input = |out, size| writeln!(out, "{size}");
    Benchmark {
        name,
        folder: "programs",
        twin: C,
        linked: &[],
        size,
        runs: 5,
        genie_size: Some(genie_size),
        input,
    }
}

/// Unlike clang, gcc takes FORTRAN sources too.
const GCC: Twin = Twin { extension: "c", compilers: &["gcc"] };

/// One that Genie cannot run. No mean evens out its noise, so it is run more often.
const fn beside(
    folder: &'static str,
    name: &'static str,
    twin: Twin,
    linked: &'static [&'static str],
    size: u64,
) -> Benchmark {
    Benchmark { folder, twin, linked, genie_size: None, runs: 20, ..program(name, size, 0) }
}

pub const SUITE: &[Benchmark] = &[
    program("matrix", 400, 80),
    program("heat", 20_000, 150),
    program("bodies", 600_000, 6000),
    program("fourier", 1500, 20),
    program("sieve", 250, 4),
    program("distance", 1500, 20),
    program("life", 4000, 25),
    program("paths", 650, 160),
    program("knapsack", 1000, 12),
    program("bits", 8_000_000, 150_000),
    program("recursion", 10, 6),
    program("queens", 13, 10),
    program("pancakes", 10, 8),
    program("integrals", 4000, 500),
    program("man-or-boy", 80_000, 2000),
    program("merge-sort", 1_000_000, 40_000),
    program("quicksort", 1_000_000, 60_000),
    program("routes", 50, 2),
    program("formulas", 100_000, 2000),
    program("machine", 70_000, 2000),
    program("trees", 16, 12),
    program("lists", 400, 30),
    program("words", 2_000_000, 60_000),
    program("strings", 2500, 5),
    program("print", 800_000, 150_000),
    program("printf", 800_000, 100_000),
    Benchmark { input: records, ..program("read", 1_000_000, 200_000) },
    beside("classes", "shapes", Twin { extension: "cpp", compilers: &["clang++-19"] }, &[], 60_000),
    beside("foreign", "call-c", GCC, &["scalars.f90"], 200_000_000),
    beside("foreign", "call-fortran", GCC, &["scalars.f90"], 200_000_000),
    beside("foreign", "dgemm", Twin { extension: "f90", compilers: &["gfortran"] }, &["-lblas"], 1000),
];

fn records(out: &mut dyn Write, size: u64) -> io::Result<()> {
    writeln!(out, "{size}")?;
    (1..=size)
        .try_for_each(|n| writeln!(out, "{} {}.{:03} record {n}", n * 7919 % 100_003, n % 977, n % 8 * 125))
}
