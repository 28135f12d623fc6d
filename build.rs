//! Builds the runtime, and merges it with the collector into the one object that the compiler embeds.
//! Also assembles the hooks, which are linked only with foreign code.
//!
//! Needs: `cc`, binutils and a static `libgc.a` of version 8.2 or later.
//! Promises: `$OUT_DIR/runtime.o` exports only symbols that start with `a68_`, so that it clashes with no
//! foreign code, and it needs only libc, libm and libgcc.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=rt");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let collector = find_collector();
    println!("cargo::rerun-if-changed={}", collector.display());
    let archive = build_archive(&out);
    prelink(&archive, &collector, &out.join("runtime.o"));
    assemble_hooks(&out);
}

fn assemble_hooks(out: &Path) {
    let objects: [(&str, &[&str]); 4] = [
        ("waits.o", &[]),
        ("waits-wrapped.o", &["-DWRAP"]),
        ("fortran.o", &["-DFORTRAN"]),
        ("fortran-wrapped.o", &["-DFORTRAN", "-DWRAP"]),
    ];
    for (name, options) in objects {
        output(Command::new("cc").args(options).args(["-c", "rt/hooks.S", "-o"]).arg(out.join(name)));
    }
}

fn find_collector() -> PathBuf {
    let path = PathBuf::from(output(Command::new("cc").arg("-print-file-name=libgc.a")).trim());
    assert!(
        path.is_absolute(),
        "Boehm's collector (libgc.a) is missing: run scripts/setup, or install libgc-dev"
    );
    // It came with version 8.2.
    let symbols = output(Command::new("readelf").args(["--syms", "--wide"]).arg(&path));
    assert!(
        symbols.lines().any(|line| line.ends_with(" GC_set_stackbottom")),
        "{} is too old: the runtime needs version 8.2 or later of Boehm's collector",
        path.display()
    );
    path
}

fn build_archive(out: &Path) -> PathBuf {
    let is_release = env::var("PROFILE").is_ok_and(|profile| profile == "release");
    let profile = if is_release { "runtime" } else { "runtime-dev" };
    let target = env::var("TARGET").expect("Cargo sets TARGET");
    // Above OUT_DIR, so that `build`, `test` and `clippy` share one copy.
    let builds = out.ancestors().find(|folder| folder.ends_with("build")).unwrap_or(out).join("a68-runtime");
    let mut cargo = Command::new(env::var_os("CARGO").expect("Cargo sets CARGO"));
    cargo.args([
        "rustc",
        "--package=rt",
        "--crate-type=staticlib",
        "--profile",
        profile,
        "--target",
        &target,
    ]);
    // Flags for the compiler, such as target-cpu=native, must not reach the programs that it makes.
    for variable in
        ["CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CARGO_BUILD_BUILD_DIR"]
    {
        cargo.env_remove(variable);
    }
    output(cargo.arg("--target-dir").arg(&builds));
    builds.join(target).join(profile).join("librt.a")
}

fn prelink(archive: &Path, collector: &Path, object: &Path) {
    // `nm` would hand the bitcode in Rust's objects to a plug-in that may be too old for it.
    let symbols = output(Command::new("readelf").args(["--syms", "--wide"]).arg(archive));
    let entry_points =
        symbols.lines().filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [.., "GLOBAL", _, section, name] if section != "UND" && name.starts_with("a68_") => Some(name),
            _ => None,
        });
    let mut link = Command::new("ld");
    link.args(["-r", "--gc-sections", "--force-group-allocation", "--script=rt/prelink.ld", "-o"])
        .arg(object);
    output(link.args(entry_points.map(|name| format!("--undefined={name}"))).arg(archive).arg(collector));
    let mut hide = Command::new("objcopy");
    output(
        hide.args(["--wildcard", "--keep-global-symbol=a68_*", "--strip-debug", "--discard-locals"])
            .arg(object),
    );
}

fn output(command: &mut Command) -> String {
    let name = command.get_program().to_string_lossy().into_owned();
    let done =
        command.output().unwrap_or_else(|error| panic!("cannot run {name}: {error}; run scripts/setup"));
    assert!(done.status.success(), "{name} failed:\n{}", String::from_utf8_lossy(&done.stderr));
    String::from_utf8_lossy(&done.stdout).into_owned()
}
