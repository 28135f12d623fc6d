//! Compiles random programs in several ways, and compares what they print with each other and with Genie.
//!
//! `SEEDS=1000..2000 cargo test --test random_programs` takes other seeds than the usual few, and `A68LLVM`
//! names another compiler. Genie is left out where `a68g` is not installed, and for the programs that it
//! cannot run itself. The files of a seed that fails are kept, and the message says where.

mod generator;
mod loops;
mod modes;
mod phrases;
mod places;
mod routines;
mod showing;
mod units;

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

type Generate = fn(u64) -> generator::Program;

const GENERATORS: [(&str, Generate); 2] = [("general", generator::generate), ("loops", loops::generate)];
const USUAL_SEEDS: &str = "0..12";
const FORCED_COLLECTIONS: [(&str, &str); 2] = [("A68_COLLECT_EVERY", "1"), ("A68_COLLECT_LIMIT", "400")];

static COMPARED_WITH_GENIE: AtomicUsize = AtomicUsize::new(0);

fn main() -> ExitCode {
    let seeds = env::var("SEEDS").unwrap_or_else(|_| USUAL_SEEDS.to_string());
    let seeds = seeds.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    let trials = seeds.expect("SEEDS is a range such as 0..100").flat_map(|seed| {
        GENERATORS
            .map(|(kind, generate)| Trial::test(format!("{kind} {seed}"), move || test(&generate(seed))))
    });
    let arguments = Arguments::from_args();
    let conclusion = libtest_mimic::run(&arguments, trials.collect());
    if !arguments.list {
        println!("{} of these were also compared with Genie\n", COMPARED_WITH_GENIE.load(Ordering::Relaxed));
    }
    conclusion.exit_code()
}

fn test(program: &generator::Program) -> Result<(), Failed> {
    let folder = tempfile::Builder::new().prefix("random-program-").tempdir()?;
    compare(program, folder.path())
        .map_err(|fault| format!("{fault}\nsee {}", folder.keep().display()).into())
}

fn compare(program: &generator::Program, folder: &Path) -> Result<(), String> {
    let save = |name: &str, text: &str| fs::write(folder.join(name), text).map_err(|error| error.to_string());
    let sources: Vec<String> = (1..=program.ours.len()).map(|number| format!("ours{number}.a68")).collect();
    sources.iter().zip(&program.ours).try_for_each(|(name, text)| save(name, text))?;
    save("genies.a68", &program.genies)?;
    let compiler = env::var_os("A68LLVM").unwrap_or_else(|| OsString::from(env!("CARGO_BIN_EXE_a68llvm")));
    let build = |name: &str, options: &[&str]| {
        let compile = |words: &[&str], objects: &[String]| {
            let mut command = Command::new(&compiler);
            run(command.arg("build").args(words).args(objects).args(options), folder)?
                .error
                .map_or(Ok(()), Err)
        };
        let (last, earlier) = sources.split_last().expect("a program has a packet");
        let mut objects = Vec::new();
        for source in earlier {
            let object = format!("{source}.o");
            compile(&["-c", source, "-o", &object], &objects)?;
            objects.push(object);
        }
        compile(&[last, "-o", name], &objects).map(|()| Command::new(folder.join(name)))
    };

    let expected = run(&mut build("O0", &["-O0"])?, folder)?;
    let mut optimized = build("O2", &["-O2"])?;
    let mut others = vec![("O2", run(&mut optimized, folder)?)];
    others.push(("collecting", run(optimized.envs(FORCED_COLLECTIONS), folder)?));
    match &expected.error {
        Some(error) if program.may_fail && error.contains("run-time error") => {}
        Some(error) => return Err(error.clone()),
        None => {
            others.push(("unchecked", run(&mut build("unchecked", &["-O2", "--unchecked"])?, folder)?));
            let genies = run(Command::new("a68g").args(["--quiet", "--timelimit=20", "genies.a68"]), folder);
            if let Ok(outcome @ Outcome { error: None, .. }) = genies
                && (outcome == expected || !program.may_mislead_genie)
            {
                COMPARED_WITH_GENIE.fetch_add(1, Ordering::Relaxed);
                others.push(("genie", outcome));
            }
        }
    }
    let Some((name, other)) = others.iter().find(|(_, outcome)| *outcome != expected) else { return Ok(()) };
    save("O0.out", &expected.output)?;
    save(&format!("{name}.out"), &other.output)?;
    Err(format!("{name} differs from O0; their errors are {:?} and {:?}", other.error, expected.error))
}

#[derive(PartialEq)]
struct Outcome {
    output: String,
    /// The status and the first line about an error, if the command failed.
    error: Option<String>,
}

fn run(command: &mut Command, folder: &Path) -> Result<Outcome, String> {
    let done = command.current_dir(folder).stdin(Stdio::null()).output();
    let done = done.map_err(|error| format!("{command:?}: {error}"))?;
    let messages = String::from_utf8_lossy(&done.stderr);
    let line = messages.lines().find(|line| line.contains("error") || line.contains("panicked"));
    Ok(Outcome {
        output: String::from_utf8_lossy(&done.stdout).into_owned(),
        error: (!done.status.success()).then(|| format!("{}: {}", done.status, line.unwrap_or(""))),
    })
}
