//! Builds and runs one program in several ways, which must all agree with `-O0`.
//!
//! A program can also judge itself. It prints `WRONG` if it finds a fault, and `FAILS` just before an error that is due.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::generator::Program;
use crate::process::{self, Outcome};

const FORCED_COLLECTIONS: [(&str, &str); 2] = [("A68_COLLECT_EVERY", "1"), ("A68_COLLECT_LIMIT", "400")];

/// What is tried besides `-O0` and `-O2`.
#[derive(Clone, Copy, Default)]
pub struct Ways {
    /// The optimized builds have the analyses' limits set very low.
    pub low_limits: bool,
    pub collecting: bool,
    pub unchecked: bool,
    pub genie: bool,
}

pub struct Agreement {
    /// For some input, the program ended in a run-time error.
    pub has_failed: bool,
    /// The last two ways need an input with which it ends normally.
    pub ways: Ways,
}

pub struct Comparison<'a> {
    pub program: &'a Program,
    pub folder: &'a Path,
    /// The processor time for each build or run.
    pub seconds: u64,
}

impl Comparison<'_> {
    pub fn run(&self, mut ways: Ways) -> Result<Agreement, String> {
        self.build("O0", &["-O0"], false)?;
        self.build("O2", &["-O2"], ways.low_limits)?;
        let (mut has_failed, mut normal) = (false, Vec::new());
        for (number, text) in self.program.inputs.iter().enumerate() {
            let input = format!("input{number}");
            self.save(&input, text)?;
            let expected = self.execute("O0", &[], &input)?;
            self.judge(&expected).map_err(|fault| format!("with {input}, O0 {fault}"))?;
            self.compare("O2", &self.execute("O2", &[], &input)?, &expected, &input)?;
            if ways.collecting && number == 0 {
                self.compare(
                    "collecting",
                    &self.execute("O2", &FORCED_COLLECTIONS, &input)?,
                    &expected,
                    &input,
                )?;
            }
            has_failed |= !expected.status.success();
            normal.extend(expected.status.success().then_some((input, expected)));
        }
        ways.unchecked &= !normal.is_empty();
        if ways.unchecked {
            self.build("unchecked", &["-O2", "--unchecked"], ways.low_limits)?;
            for (input, expected) in &normal {
                self.compare("unchecked", &self.execute("unchecked", &[], input)?, expected, input)?;
            }
        }
        ways.genie = match normal.first() {
            Some((input, expected)) if ways.genie => self.ask_genie(input, expected)?,
            _ => false,
        };
        Ok(Agreement { has_failed, ways })
    }

    fn save(&self, name: &str, text: &str) -> Result<(), String> {
        fs::write(self.folder.join(name), text).map_err(|error| error.to_string())
    }

    fn build(&self, executable: &str, options: &[&str], low_limits: bool) -> Result<(), String> {
        let compiler =
            env::var_os("A68LLVM").unwrap_or_else(|| OsString::from(env!("CARGO_BIN_EXE_a68llvm")));
        let mut objects = Vec::new();
        for (text, number) in self.program.ours.iter().zip(1..) {
            let (source, object) = (format!("ours{number}.a68"), format!("ours{number}.o"));
            self.save(&source, text)?;
            let mut command = Command::new(&compiler);
            command.env("A68LLVM_VERIFY", "1").envs(low_limits.then_some(("A68LLVM_LIMITS", "low")));
            command.args(["build", &source]).args(&objects).args(options);
            match number == self.program.ours.len() {
                true => command.args(["-o", executable]),
                false => command.args(["-c", "-o", &object]),
            };
            let outcome = process::run(&mut command, self.folder, &source, self.seconds)?;
            if !outcome.status.success() {
                return Err(format!("{executable} does not build: {}", outcome.ending()));
            }
            objects.push(object);
        }
        Ok(())
    }

    fn execute(&self, executable: &str, variables: &[(&str, &str)], input: &str) -> Result<Outcome, String> {
        let mut command = Command::new(self.folder.join(executable));
        process::run(command.envs(variables.iter().copied()), self.folder, input, self.seconds)
    }

    fn judge(&self, outcome: &Outcome) -> Result<(), String> {
        let may_fail = self.program.may_fail || outcome.output.ends_with("FAILS");
        let is_error = outcome.status.code() == Some(1) && outcome.message.contains("run-time error");
        if outcome.output.contains("WRONG") {
            Err("finds itself wrong".to_string())
        } else if outcome.status.success() || may_fail && is_error {
            Ok(())
        } else {
            Err(format!("ends with {}", outcome.ending()))
        }
    }

    fn compare(&self, way: &str, outcome: &Outcome, expected: &Outcome, input: &str) -> Result<(), String> {
        if outcome == expected {
            return Ok(());
        }
        self.save("O0.out", &expected.output)?;
        self.save(&format!("{way}.out"), &outcome.output)?;
        Err(format!(
            "with {input}, {way} differs from O0; they end with {:?} and {:?}",
            outcome.ending(),
            expected.ending()
        ))
    }

    /// Whether Genie had an opinion.
    fn ask_genie(&self, input: &str, expected: &Outcome) -> Result<bool, String> {
        let Some(text) = &self.program.genies else { return Ok(false) };
        self.save("genies.a68", text)?;
        match process::run(
            Command::new("a68g").args(["--quiet", "genies.a68"]),
            self.folder,
            input,
            self.seconds,
        ) {
            Ok(outcome)
                if outcome.status.success() && (outcome == *expected || !self.program.may_mislead_genie) =>
            {
                self.compare("genie", &outcome, expected, input).map(|()| true)
            }
            _ => Ok(false),
        }
    }
}
