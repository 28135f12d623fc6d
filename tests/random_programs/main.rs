//! Compiles random programs in several ways, and compares what they print with each other and with Genie.
//!
//! `SEEDS=1000..2000 cargo test --test random_programs` takes other seeds than the usual few, and `A68LLVM`
//! names another compiler. Genie is left out where `a68g` is not installed, and for the programs that it
//! cannot run itself. The files of a seed that fails are kept, and the message says where.

mod generator;
mod modes;
mod phrases;
mod places;
mod routines;
mod units;

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

const USUAL_SEEDS: &str = "0..12";
const WAYS: [&[&str]; 3] = [&["-O0"], &["-O2"], &["-O2", "--unchecked"]];
const FORCED_COLLECTIONS: [(&str, &str); 2] = [("A68_COLLECT_EVERY", "3"), ("A68_COLLECT_LIMIT", "200")];

static COMPARED_WITH_GENIE: AtomicUsize = AtomicUsize::new(0);

fn main() -> ExitCode {
    let seeds = env::var("SEEDS").unwrap_or_else(|_| USUAL_SEEDS.to_string());
    let seeds = seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    let trials = seeds
        .expect("SEEDS is a range such as 0..100")
        .map(|seed| Trial::test(format!("seed {seed}"), move || test(seed)));
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, trials.collect());
    if !arguments.list {
        println!("{} of these were also compared with Genie\n", COMPARED_WITH_GENIE.load(Ordering::Relaxed));
    }
    conclusion.exit_code()
}

fn test(seed: u64) -> Result<(), Failed> {
    let folder = tempfile::Builder::new().prefix(&format!("seed-{seed}-")).tempdir()?;
    compare(&generator::generate(seed), folder.path())
        .map_err(|fault| format!("{fault}\nsee {}", folder.keep().display()).into())
}

fn compare(program: &generator::Program, folder: &Path) -> Result<(), String> {
    let save =
        |name: &str, text: &[u8]| fs::write(folder.join(name), text).map_err(|error| error.to_string());
    save("ours.a68", program.ours.as_bytes())?;
    save("genies.a68", program.genies.as_bytes())?;
    let compiler = env::var_os("A68LLVM").unwrap_or_else(|| OsString::from(env!("CARGO_BIN_EXE_a68llvm")));
    let mut outputs = Vec::new();
    for way in WAYS {
        let name = format!("program{}", way.concat());
        run(Command::new(&compiler).args(["build", "ours.a68", "-o", &name]).args(way), folder)?;
        outputs.push((run(&mut Command::new(folder.join(&name)), folder)?, name));
    }
    let collecting = run(Command::new(folder.join("program-O2")).envs(FORCED_COLLECTIONS), folder)?;
    outputs.push((collecting, "collecting".to_string()));
    if let Ok(output) = run(Command::new("a68g").args(["--quiet", "--timelimit=20", "genies.a68"]), folder) {
        COMPARED_WITH_GENIE.fetch_add(1, Ordering::Relaxed);
        outputs.push((output, "genie".to_string()));
    }
    let others: Vec<_> =
        outputs.iter().filter(|other| other.0 != outputs[0].0).map(|other| other.1.as_str()).collect();
    if others.is_empty() {
        return Ok(());
    }
    outputs.iter().try_for_each(|(output, name)| save(&format!("{name}.out"), output))?;
    Err(format!("the output of {} differs from that of {}", others.join(" and "), outputs[0].1))
}

/// The standard output of a command that succeeds.
fn run(command: &mut Command, folder: &Path) -> Result<Vec<u8>, String> {
    let output = command
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .map_err(|error| format!("{command:?}: {error}"))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    let first_error: Vec<_> = messages
        .lines()
        .skip_while(|line| !line.contains("error") && !line.contains("panicked"))
        .take(6)
        .collect();
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(format!("{command:?}: {}\n{}", output.status, first_error.join("\n")))
    }
}
