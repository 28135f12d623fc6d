//! Runs each benchmark and its twin, checks that they print the same, and prints time and memory as ratios.
//!
//! `cargo bench --bench ratios [-- [--quick] NAME...]`. `--quick` leaves out Genie and makes fewer runs.
//! The names `parallel`, `displays`, `building`, `large` and `growth` stand for what follows the table.
//! `A68LLVM` names another compiler to measure.

mod building;
mod large;
mod measure;
mod suite;

use measure::{Cost, least_cost, least_costs};
use std::env;
use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use suite::{Benchmark, SUITE};

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Bench {
    compiler: PathBuf,
    folder: tempfile::TempDir,
    quick: bool,
}

/// Ours over the twin's.
struct Ratios {
    checked: f64,
    unchecked: f64,
    building: f64,
}

type Other = fn(&Bench) -> Outcome<()>;
const OTHERS: [(&str, Other); 5] = [
    ("parallel", Bench::parallel),
    ("displays", Bench::displays),
    ("building", building::against_clang),
    ("large", large::against_clang),
    ("growth", building::growth),
];

fn sources(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("bench").join(folder)
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Outcome<()> {
    let (flags, names): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|word| word.starts_with("--"));
    if let Some(name) = names.iter().find(|&name| {
        SUITE
            .iter()
            .map(|benchmark| benchmark.name)
            .chain(OTHERS.map(|other| other.0))
            .all(|known| known != name)
    }) {
        return Err(format!("there is no benchmark named {name}").into());
    }
    let compiler = env::var_os("A68LLVM").unwrap_or(env!("CARGO_BIN_EXE_a68llvm").into()).into();
    let bench =
        Bench { compiler, folder: tempfile::tempdir()?, quick: flags.iter().any(|flag| flag == "--quick") };
    println!(
        "| Program | Twin, seconds | Checked | `--unchecked` | Peak MB | Twin's MB | Genie over ours | Build |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let mut all = Vec::new();
    let wanted = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    for benchmark in SUITE.iter().filter(|benchmark| wanted(benchmark.name)) {
        let ratios = bench.compare(benchmark).map_err(|error| format!("{}: {error}", benchmark.name))?;
        all.extend((benchmark.folder == "programs").then_some(ratios));
    }
    if !all.is_empty() {
        let columns: [fn(&Ratios) -> f64; 3] = [|r| r.checked, |r| r.unchecked, |r| r.building];
        let means =
            columns.map(|column| (all.iter().map(|r| column(r).ln()).sum::<f64>() / all.len() as f64).exp());
        let worst = columns.map(|column| all.iter().map(column).fold(0.0, f64::max));
        for (name, [checked, unchecked, building]) in [("geometric mean", means), ("worst", worst)] {
            println!(
                "| **{name}** of {} | | {checked:.2} | {unchecked:.2} | | | | {building:.2} |",
                all.len()
            );
        }
    }
    OTHERS.iter().filter(|other| wanted(other.0)).try_for_each(|other| other.1(&bench))
}

impl Bench {
    /// A program without classes must pay nothing for them.
    fn displays(&self) -> Outcome<()> {
        println!();
        for folder in ["programs", "classes"] {
            let mut found = Vec::new();
            for benchmark in SUITE.iter().filter(|benchmark| benchmark.folder == folder) {
                let source = sources(folder).join(format!("{}.a68", benchmark.name));
                let ir = Command::new(&self.compiler)
                    .args(["build", "-O0", "--emit", "llvm"])
                    .arg(source)
                    .output()?;
                if !ir.status.success() {
                    return Err(format!("{} cannot be built", benchmark.name).into());
                }
                found.push(
                    [".drinv", "%display"]
                        .iter()
                        .any(|word| String::from_utf8_lossy(&ir.stdout).contains(word)),
                );
            }
            let count = found.iter().filter(|&&found| found).count();
            println!("In `bench/{folder}`, {count} of {} have tables or code for a display.", found.len());
        }
        Ok(())
    }

    /// The only figure that is by the clock.
    fn parallel(&self) -> Outcome<()> {
        let (input, program) = (self.folder.path().join("input"), self.folder.path().join("units"));
        least_cost(
            Command::new(&self.compiler)
                .arg("build")
                .arg(sources("parallel").join("units.a68"))
                .current_dir(&self.folder),
            1,
        )?;
        let (mut least, mut printed) = ([f64::MAX; 2], Vec::new());
        for (index, together) in [(0, 'F'), (1, 'T')].repeat(5) {
            std::fs::write(&input, format!("{together} 2000000\n"))?;
            let start = Instant::now();
            printed.push(Command::new(&program).stdin(File::open(&input)?).output()?);
            least[index] = least[index].min(start.elapsed().as_secs_f64());
        }
        if printed.iter().any(|output| !output.status.success() || *output != printed[0]) {
            return Err("the parallel units fail, or print something else".into());
        }
        println!("\nTwo parallel units run {:.2} times as fast as one after the other.", least[0] / least[1]);
        Ok(())
    }

    fn compare(&self, benchmark: &Benchmark) -> Outcome<Ratios> {
        let sources = sources(benchmark.folder);
        let source = sources.join(format!("{}.a68", benchmark.name));
        let runs = if self.quick { 3 } else { benchmark.runs };
        let (mut programs, mut builds) = (Vec::new(), Vec::new());
        let mut add = |command: &mut Command, runs| -> Outcome<()> {
            let executable = self.folder.path().join(format!("program{}", programs.len()));
            builds.push(least_cost(
                command.args(benchmark.linked).arg("-o").arg(&executable).current_dir(&sources),
                runs,
            )?);
            programs.push(vec![executable.into_os_string()]);
            Ok(())
        };
        add(Command::new(&self.compiler).arg("build").arg(&source), runs.min(5) / 2)?;
        add(Command::new(&self.compiler).args(["build", "--unchecked"]).arg(&source), 1)?;
        for compiler in benchmark.twin.compilers {
            let twin = format!("{}.{}", benchmark.name, benchmark.twin.extension);
            add(Command::new(compiler).args(["-O2", &twin, "-lm"]), runs.min(5) / 2)?;
        }

        self.prepare(benchmark, benchmark.size)?;
        let costs = least_costs(&programs, runs, self.folder.path())?;
        let twin = costs[2..]
            .iter()
            .copied()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .ok_or("it has no twin")?;
        let [checked, unchecked] = [0, 1].map(|ours| costs[ours].seconds / twin.seconds);
        let ratios = Ratios { checked, unchecked, building: builds[0].seconds / builds[2].seconds };
        let genie = match benchmark.genie_size.filter(|_| !self.quick) {
            Some(size) => format!(
                "{:.0}",
                self.prepare(benchmark, size).and_then(|()| self.against_genie(&programs[0], &source))?
            ),
            None => String::new(),
        };
        let megabytes = |cost: Cost| cost.bytes as f64 / 1e6;
        println!(
            "| {} | {:.2} | {checked:.2} | {unchecked:.2} | {:.0} | {:.0} | {genie} | {:.2} |",
            benchmark.name,
            twin.seconds,
            megabytes(costs[0]),
            megabytes(twin),
            ratios.building
        );
        Ok(ratios)
    }

    fn prepare(&self, benchmark: &Benchmark, size: u64) -> Outcome<()> {
        let mut input = BufWriter::new(File::create(self.folder.path().join("input"))?);
        (benchmark.input)(&mut input, size)?;
        Ok(input.flush()?)
    }

    fn against_genie(&self, ours: &[std::ffi::OsString], source: &Path) -> Outcome<f64> {
        let options = ["a68g", "--quiet", "--heap=1024M", "--frame=256M", "--stack=256M"];
        let genie = options.map(Into::into).into_iter().chain([source.into()]).collect();
        let costs = least_costs(&[ours.to_vec(), genie], 2, self.folder.path())?;
        Ok(costs[1].seconds / costs[0].seconds)
    }
}
