//! Compiles each packet of a test to an object of its own.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use libtest_mimic::Failed;

use crate::{Program, compiler, finish};

/// A packet as the only one of a file. It keeps its file's name and its lines, and so the places in messages.
pub struct Packet {
    file: String,
    text: Vec<u8>,
}

impl Program {
    /// Those of the source, and of the sources that its flags name.
    pub fn packets(&self) -> Result<Vec<Packet>, Failed> {
        let (own, flags) = (self.source.file_name().ok_or("no name")?.to_string_lossy(), self.text("flags"));
        let mut packets = Vec::new();
        for file in [&*own].into_iter().chain(flags.split_whitespace().filter(|word| is_source(word))) {
            let text = fs::read(self.source.with_file_name(file))?;
            let lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
            let mut before = 0;
            for lines in lines.split(|line| line.trim_ascii() == b"'") {
                packets.push(Packet {
                    file: file.into(),
                    text: [b"\n".repeat(before), lines.concat()].concat(),
                });
                before += lines.len() + 1;
            }
        }
        Ok(packets)
    }

    /// Compiles each packet as soon as the objects so far let it, and links them in the order of the packets.
    /// The two `levels` take turns, since they must agree on every layout.
    pub fn build_apart(
        &self,
        packets: &[Packet],
        levels: [&str; 2],
        executable: &Path,
    ) -> Result<Output, Failed> {
        let (scratch, flags) = (tempfile::tempdir()?, self.text("flags"));
        let flags: Vec<&str> = flags.split_whitespace().filter(|word| !is_source(word)).collect();
        let home = std::path::absolute(self.source.parent().ok_or("no folder")?)?;
        let options = flags.iter().filter(|word| !home.join(word).is_file());
        let object = |number: usize| scratch.path().join(format!("{number}.o"));
        let (mut waiting, mut failures) = (VecDeque::from_iter(0..packets.len()), 0);
        let mut objects: Vec<PathBuf> = Vec::new();
        while let Some(number) = waiting.pop_front() {
            let (Packet { file, text }, folder) = (&packets[number], scratch.path().join(number.to_string()));
            fs::create_dir_all(folder.join(file).parent().ok_or("no folder")?)?;
            fs::write(folder.join(file), text)?;
            let mut command = compiler()?;
            command.current_dir(folder).args(["build", "-c", levels[number % 2], file]).args(options.clone());
            let done = finish(command.arg("-I").arg(&home).args(&objects).arg("-o").arg(object(number)))?;
            if done.status.success() {
                objects.push(object(number));
                failures = 0;
            } else if failures == waiting.len() {
                return Ok(done);
            } else {
                waiting.push_back(number);
                failures += 1;
            }
        }
        let mut command = compiler()?;
        command.current_dir(&home).arg("build").args((0..packets.len()).map(object));
        finish(command.args(flags).arg("-o").arg(executable))
    }
}

fn is_source(word: &str) -> bool {
    word.ends_with(".a68")
}
