//! Runs the examples in the README and in `docs/`, each page in a folder of its own.
//!
//! | Block | What is done with it |
//! |---|---|
//! | any, marked `file=NAME` | It is written to that file. |
//! | `console` | Each line that starts with `$ ` is run, and must print the lines after it. |
//! | `algol68` | It is run, and must print the `output` block that follows it, or nothing. |
//!
//! In what is to be printed, a line `...` stands for any lines.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};

fn main() -> ExitCode {
    let pages = fs::read_dir("docs").expect("the manual").flatten().map(|entry| entry.path());
    let trials = pages
        .chain(["README.md".into()])
        .map(|page| Trial::test(page.display().to_string(), move || test(&page)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn test(page: &Path) -> Result<(), Failed> {
    let (text, folder) = (fs::read_to_string(page)?, tempfile::tempdir()?);
    check_links(page, &text)?;
    let blocks: Vec<_> =
        text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')).collect();
    for (index, &(kind, content)) in blocks.iter().enumerate() {
        if let Some((_, name)) = kind.split_once(" file=") {
            fs::write(folder.path().join(name), format!("{content}\n"))?;
        } else if kind == "algol68" {
            fs::write(folder.path().join("example.a68"), content)?;
            let output = blocks.get(index + 1).filter(|next| next.0 == "output").map_or("", |next| next.1);
            expect(folder.path(), "a68llvm run example.a68", output)?;
        } else if kind == "console" {
            for step in format!("\n{content}").split("\n$ ").skip(1) {
                let (command, output) = step.split_once('\n').unwrap_or((step, ""));
                expect(folder.path(), command, output)?;
            }
        }
    }
    Ok(())
}

fn check_links(page: &Path, text: &str) -> Result<(), Failed> {
    let prose = text.split('`').step_by(2).collect::<String>();
    for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
        if !link.contains("://") && !page.with_file_name(link).exists() {
            return Err(format!("the link to {link} leads nowhere").into());
        }
    }
    Ok(())
}

fn expect(folder: &Path, command: &str, wanted: &str) -> Result<(), Failed> {
    let compiler = PathBuf::from(env::var_os("A68LLVM").unwrap_or(env!("CARGO_BIN_EXE_a68llvm").into()));
    let path = format!("{}:{}", compiler.with_file_name("").display(), env::var("PATH")?);
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder).stdin(Stdio::null());
    let done = shell.env("PATH", path).env("A68LLVM_CACHE", folder.join(".cache")).output()?;
    let found = String::from_utf8_lossy(&done.stdout);
    let [found_lines, wanted_lines] =
        [&*found, wanted].map(|text| text.lines().map(str::trim_end).collect::<Vec<_>>());
    if matches(&found_lines, &wanted_lines) && (done.status.success() || wanted.contains("error")) {
        return Ok(());
    }
    Err(format!("`{command}` ended with {}, and printed\n{found}\ninstead of\n{wanted}", done.status).into())
}

fn matches(found: &[&str], wanted: &[&str]) -> bool {
    match wanted.split_first() {
        None => found.is_empty(),
        Some((&"...", rest)) => (0..=found.len()).any(|skipped| matches(&found[skipped..], rest)),
        Some((line, rest)) => found.first() == Some(line) && matches(&found[1..], rest),
    }
}
