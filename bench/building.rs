//! How long the compiler takes: against clang on 200 lines, and as programs grow.

use super::measure::least_cost;
use super::{Bench, Outcome, sources};
use std::fmt::Write;
use std::fs;
use std::process::Command;

/// Together they have about 200 lines.
const JOINED: [&str; 7] = ["matrix", "fourier", "distance", "merge-sort", "routes", "sieve", "knapsack"];

pub fn against_clang(bench: &Bench) -> Outcome<()> {
    let (mut program, mut twin, mut calls) = (String::new(), String::new(), String::new());
    for (number, name) in JOINED.iter().enumerate() {
        let read = |extension| fs::read_to_string(sources("programs").join(name).with_extension(extension));
        write!(program, "{}({})", if number > 0 { ";\n" } else { "" }, read("a68")?.trim_end())?;
        twin += &read("c")?.replace("int main(", &format!("static int part{number}("));
        write!(calls, "part{number}(); ")?;
    }
    let folder = bench.folder.path();
    fs::write(folder.join("joined.a68"), &program)?;
    fs::write(folder.join("joined.c"), format!("{twin}int main(void) {{ {calls}}}\n"))?;
    let ours =
        least_cost(Command::new(&bench.compiler).args(["build", "joined.a68"]).current_dir(folder), 7)?;
    let clang =
        least_cost(Command::new("clang-19").args(["-O2", "-w", "joined.c", "-lm"]).current_dir(folder), 7)?;
    let (lines, ratio) = (program.lines().count(), ours.seconds / clang.seconds);
    println!(
        "\nBuilding {lines} lines at -O2 takes {:.2} seconds: {ratio:.2} times clang's time on their twin.",
        ours.seconds
    );
    Ok(())
}

pub fn growth(bench: &Bench) -> Outcome<()> {
    println!(
        "\n| From 10,000 to 100,000 lines | Seconds at 100,000 | Time grows | MB at 100,000 | Memory grows |"
    );
    println!("|---|--:|--:|--:|--:|");
    for (shape, text) in [("many routines", routines as fn(usize) -> String), ("one long clause", clause)] {
        for words in [&["check"][..], &["build", "-O0"]] {
            let [small, large] = [10_000, 100_000].map(|lines| {
                fs::write(bench.folder.path().join("large.a68"), text(lines))?;
                least_cost(
                    Command::new(&bench.compiler).args(words).arg("large.a68").current_dir(&bench.folder),
                    3,
                )
            });
            let (small, large) = (small?, large?);
            let (time, memory) = (large.elapsed / small.elapsed, large.bytes as f64 / small.bytes as f64);
            println!(
                "| `{}`, {shape} | {:.2} | {time:.1} | {} | {memory:.1} |",
                words.join(" "),
                large.elapsed,
                large.bytes / 1_000_000
            );
        }
    }
    Ok(())
}

const START: &str =
    "INT total := 0;\nPROC sum = ([] INT a) INT: (INT s := 0; FOR i TO UPB a DO s +:= a[i] OD; s);\n";

fn routines(lines: usize) -> String {
    let routine = |n: usize| {
        format!(
            "PROC p{n} = (INT n, [] INT a) INT:
  BEGIN [10] INT r; STRING s := \"p{n}\";
    FOR j TO 10 DO r[j] := j * n + a[1] OD;
    IF n > {n} THEN s +:= \"!\" ELSE s := whole (n, 0) FI;
    PROC inner = (INT k) INT: r[k] + n;
    total +:= sum (r) + inner (2);
    IF n < 0 THEN print ((s, newline)) FI;
    p{} (n - 1, r) MOD 1000
  END;\n\n",
            n - 1
        )
    };
    let routines: String = (1..=lines / 10).map(routine).collect();
    format!("{START}PROC p0 = (INT n, [] INT a) INT: n + a[1];\n{routines}print (p{} (5, 1))\n", lines / 10)
}

fn clause(lines: usize) -> String {
    let phrases = |n: usize| {
        format!(
            "INT v{n} := total + {n}; [5] INT r{n};
FOR j TO 5 DO r{n}[j] := v{n} + j OD;
IF v{n} > 7 THEN total +:= sum (r{n}) MOD 7 ELSE v{} -:= 1 FI;
[] INT c{n} = r{n}[2 : 4];
print ((c{n}[1], newline));\n",
            n / 2
        )
    };
    format!("{START}{}print (total)\n", (0..lines / 5).map(phrases).collect::<String>())
}
