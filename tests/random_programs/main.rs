//! Compiles random programs in several ways, and compares what they print with each other and with Genie.
//!
//! By itself it takes a few programs of each kind, and tries them in every way. With
//! `SEEDS=1000..2000 cargo test --test random_programs` each seed is one program, most are of the small kinds, and the
//! dearer ways are tried on a share of those. `A68LLVM` names another compiler. Linking is much of the cost, so a long
//! run gains by `CC="cc -fuse-ld=gold -fno-use-linker-plugin"` and a `TMPDIR` in memory.
//!
//! Genie is left out where `a68g` is not installed, and for the programs that it cannot run itself. The files of a
//! seed that fails are kept, and the message says where.

mod comparison;
mod generator;
mod grammar;
mod kinds;
mod loops;
mod modes;
mod phrases;
mod places;
mod process;
mod routines;
mod showing;
mod units;

use std::collections::BTreeMap;
use std::env;
use std::process::ExitCode;
use std::sync::{LazyLock, Mutex};

use comparison::{Agreement, Comparison, Ways};
use kinds::Kind;
use libtest_mimic::{Arguments, Failed, Trial};

/// How many programs of each kind are taken without `SEEDS`.
const USUAL: u64 = 4;
const COLUMNS: [&str; 7] =
    ["programs", "agree", "with error", "low limits", "collecting", "unchecked", "Genie"];

static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(kinds::all);
static COUNTS: Mutex<BTreeMap<&str, [usize; COLUMNS.len()]>> = Mutex::new(BTreeMap::new());

fn main() -> ExitCode {
    let chosen = env::var("SEEDS").ok().map(|seeds| {
        let range =
            seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
        range.expect("SEEDS is a range such as 0..100")
    });
    let is_usual = chosen.is_none();
    let trials = chosen.unwrap_or(0..1000).filter_map(|seed| {
        let (position, number) = kinds::of_seed(&KINDS, seed);
        let kind = &KINDS[position];
        let ways = ways(seed, is_usual || kind.is_large());
        (!is_usual || number < USUAL)
            .then(|| Trial::test(format!("{} {seed}", kind.name), move || test(kind, number, ways)))
    });
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, trials.collect());
    if !arguments.list {
        print_summary();
    }
    conclusion.exit_code()
}

fn ways(seed: u64, is_thorough: bool) -> Ways {
    let mut random = fastrand::Rng::with_seed(seed ^ 0xa68);
    let low_limits = random.u8(..4) == 0;
    let [collecting, unchecked, genie] = [8, 10, 2].map(|one_in| random.u8(..one_in) == 0 || is_thorough);
    Ways { low_limits, collecting, unchecked, genie }
}

fn test(kind: &'static Kind, number: u64, ways: Ways) -> Result<(), Failed> {
    let folder = tempfile::Builder::new().prefix("random-program-").tempdir()?;
    let seconds = if kind.is_large() { 60 } else { 10 };
    let result = Comparison { program: &kind.generate(number), folder: folder.path(), seconds }.run(ways);
    count(kind, result.as_ref().ok());
    let limits = if ways.low_limits { ", which was optimized with A68LLVM_LIMITS=low" } else { "" };
    result.map(drop).map_err(|fault| format!("{fault}\nsee {}{limits}", folder.keep().display()).into())
}

fn count(kind: &'static Kind, agreement: Option<&Agreement>) {
    let (has_failed, ways) =
        agreement.map(|agreement| (agreement.has_failed, agreement.ways)).unwrap_or_default();
    let marks =
        [true, agreement.is_some(), has_failed, ways.low_limits, ways.collecting, ways.unchecked, ways.genie];
    let mut counts = COUNTS.lock().expect("counting does not panic");
    for name in [kind.name, "all"] {
        counts
            .entry(name)
            .or_default()
            .iter_mut()
            .zip(marks)
            .for_each(|(count, mark)| *count += usize::from(mark));
    }
}

fn print_summary() {
    let counts = COUNTS.lock().expect("counting does not panic");
    println!("{:10}{}", "kind", COLUMNS.map(|column| format!("{column:>12}")).concat());
    for name in KINDS.iter().map(|kind| kind.name).chain(["all"]) {
        if let Some(counts) = counts.get(name) {
            println!("{name:10}{}", counts.map(|count| format!("{count:12}")).concat());
        }
    }
    println!();
}
