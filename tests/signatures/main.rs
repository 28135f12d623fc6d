//! Seeded random signatures, called in both directions between ALGOL 68 and gcc, clang or gfortran.
//!
//! Each side checks every part of what it is given, and both count their checks. `SEEDS=0..50` asks for other seeds.

mod algol;
mod c;
mod fortran;
mod signature;

use std::process::Command;
use std::{env, fs};

use signature::{Language, Program};

#[test]
fn gcc() {
    compare(Language::C, "gcc", 0);
}

#[test]
fn clang() {
    let is_there = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let clang = ["clang-19", "clang-22", "clang"].into_iter().find(is_there);
    compare(Language::C, clang.expect("clang is missing: run scripts/install-packages test"), 2);
}

#[test]
fn gfortran() {
    compare(Language::Fortran, "gfortran", 4);
}

fn compare(language: Language, tool: &str, first_seed: u64) {
    let seeds = env::var("SEEDS").map_or(first_seed..first_seed + 2, |seeds| {
        let (from, to) = seeds.split_once("..").expect("SEEDS is a range such as 0..50");
        from.parse().unwrap()..to.parse().unwrap()
    });
    for seed in seeds {
        let program = Program::new(seed, language);
        let (file, text) = match language {
            Language::C => ("other.c", c::text(&program)),
            Language::Fortran => ("other.f90", fortran::text(&program)),
        };
        let mut folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("main.a68"), algol::text(&program)).unwrap();
        fs::write(folder.path().join(file), text).unwrap();
        let compiler = env::var_os("A68LLVM").unwrap_or(env!("CARGO_BIN_EXE_a68llvm").into());
        let mut command = Command::new(std::path::absolute(compiler).unwrap());
        command.args(["run", "main.a68", file, if seed % 2 == 0 { "-O2" } else { "-O0" }]);
        // Without its checks, the program takes a wrongly extended value further.
        command.args((seed % 4 == 2).then_some("--unchecked"));
        command.env(if language == Language::C { "CC" } else { "FC" }, tool);
        let done = command.env("A68LLVM_CACHE", folder.path()).current_dir(&folder).output().unwrap();
        let (found, wanted) =
            (String::from_utf8_lossy(&done.stdout), format!("{} checks\n", program.checks()));
        folder.disable_cleanup(found != wanted);
        let said = String::from_utf8_lossy(&done.stderr);
        assert_eq!(found, wanted, "seed {seed}, in {}\n{said}", folder.path().display());
    }
}
