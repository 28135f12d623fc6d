//! How long large programs take to build, beside clang on their twins.
//!
//! A template in `bench/large` has sections between lines of `@@`. Every second one is repeated for each routine or
//! module, with `@this` and the like standing for its number and those of earlier ones.

use super::measure::{Cost, least_cost};
use super::{Bench, Outcome, sources};
use std::fs;
use std::process::Command;

const COUNTS: [usize; 2] = [250, 2500];

pub fn against_clang(bench: &Bench) -> Outcome<()> {
    println!(
        "\n| Shape | Level | Seconds at 250 | Over clang's | In processor time | Time grows | Memory grows |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|");
    for shape in ["trees", "reports"] {
        for level in ["-O2", "-O0"] {
            let ours = |count, runs| {
                build(
                    bench,
                    &[bench.compiler.to_str().ok_or("no name")?, "build", level],
                    (shape, "a68"),
                    count,
                    runs,
                )
            };
            let (small, printed) = ours(COUNTS[0], 3)?;
            let (clang, wanted) = build(bench, &["clang-19", "-w", level], (shape, "c"), COUNTS[0], 3)?;
            if printed != wanted {
                return Err(format!("{shape} and its twin print different things").into());
            }
            let (large, _) = ours(COUNTS[1], if bench.quick { 1 } else { 3 })?;
            println!(
                "| {shape} | {level} | {:.2} | {:.2} | {:.2} | {:.1} | {:.1} |",
                small.elapsed,
                small.elapsed / clang.elapsed,
                small.seconds / clang.seconds,
                large.elapsed / small.elapsed,
                large.bytes as f64 / small.bytes as f64
            );
        }
    }
    Ok(())
}

/// The cost of the build, and what the program prints.
fn build(
    bench: &Bench,
    words: &[&str],
    (shape, extension): (&str, &str),
    count: usize,
    runs: usize,
) -> Outcome<(Cost, Vec<u8>)> {
    let (name, folder) = (format!("{shape}.{extension}"), bench.folder.path());
    fs::write(folder.join(&name), expand(&fs::read_to_string(sources("large").join(&name))?, count))?;
    let cost = least_cost(
        Command::new(words[0]).args(&words[1..]).args([&name, "-o", shape]).current_dir(folder),
        runs,
    )?;
    Ok((cost, Command::new(folder.join(shape)).output()?.stdout))
}

fn expand(template: &str, count: usize) -> String {
    let fill = |section: &str, n: usize| {
        let numbers = [
            ("@this", n),
            ("@last", n - 1),
            ("@most", n * 2 / 3),
            ("@half", n / 2),
            ("@third", n / 3),
            ("@digit", n % 7),
        ];
        numbers
            .iter()
            .fold(section.to_string(), |text, (word, number)| text.replace(word, &number.to_string()))
    };
    let section = |(index, section): (usize, &str)| match index % 2 {
        0 => section.to_string(),
        _ => (1..=count).map(|n| fill(section, n)).collect(),
    };
    template.split("@@\n").enumerate().map(section).collect()
}
