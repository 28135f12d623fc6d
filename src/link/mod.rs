//! Links objects and libraries with the embedded runtime.
//!
//! Promises: the executable needs only libc, libm, libgcc and the libraries that it really uses. A routine
//! that nothing defines is reported at the hole that asks for it.

mod hooks;
pub mod settled;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use frontend::diagnostic::Diagnostic;
use frontend::source::Sources;
use packets::objects::Hole;
use packets::{Files, cause, find_library};

use crate::arguments::Libraries;
use crate::report::{Outcome, Reporter};
use crate::system::scratch::Scratch;
use crate::system::tool::{self, as_data};
use hooks::Static;

static RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

pub struct Link<'a> {
    /// Objects and archives.
    pub objects: Vec<PathBuf>,
    pub shared_libraries: &'a [PathBuf],
    pub libraries: &'a Libraries,
    pub has_fortran: bool,
    pub holes: Vec<Hole>,
    pub sources: Option<&'a Sources>,
    pub scratch: &'a Scratch,
    pub reporter: &'a Reporter,
}

/// What the attempts so far have shown.
#[derive(Clone, Copy)]
struct Way {
    with_fortran: bool,
    /// FORTRAN's driver does not know an option in `$CC`.
    by_c: bool,
    /// libgfortran gets in statically, although no option says so.
    has_fortran_archive: bool,
}

impl Link<'_> {
    /// The bytes of the executable.
    pub fn run(&self, files: &mut Files) -> Outcome<Vec<u8>> {
        self.reporter.progress("linking");
        let executable = self.scratch.path().join("program");
        let mut arguments = self.arguments(&executable, files)?;
        let mut way = Way { with_fortran: self.has_fortran, by_c: false, has_fortran_archive: false };
        let mut is_movable = true;
        // What foreign objects need shows only when the linker has looked at them.
        let done = loop {
            let done = self.attempt(&arguments, way)?;
            let (said, failed) = (tool::said(&done), !done.status.success());
            if !way.with_fortran && undefined_symbols(&said).iter().any(|name| is_fortran_runtime(name)) {
                way.with_fortran = true;
            } else if is_movable && failed && said.contains("recompile with -fPI") {
                is_movable = false;
                arguments.push("-no-pie".into());
            } else if failed && said.contains("`_dl_x86_cpu_features'") && drop_static_libm(&mut arguments) {
                let warning = Diagnostic::warning("the shared libm is linked in place of libm.a");
                self.reporter.warn(warning.note("that archive works only with the static C library"));
            } else if failed && way.with_fortran && !way.by_c && refuses_c_option(&said) {
                way.by_c = true;
            } else if !failed
                && !way.has_fortran_archive
                && self.has_foreign_code()
                && !self.statics(way).fortran
                && fs::read(&executable).is_ok_and(|bytes| hooks::holds_fortran_library(&bytes))
            {
                way.has_fortran_archive = true;
            } else {
                break done;
            }
        };
        let said = tool::said(&done).replace(&format!("{}/", self.scratch.path().display()), "");
        if !done.status.success() {
            self.reporter.report(&self.explain(&said), self.sources.unwrap_or(&Sources::default()))?;
        }
        if !said.is_empty() {
            self.reporter.warn(Diagnostic::warning("the linker has a remark").note(said));
        }
        fs::read(&executable).map_err(|error| {
            self.reporter.fail(Diagnostic::error(format!("the linker left no executable: {}", cause(&error))))
        })
    }

    fn arguments(&self, executable: &Path, files: &mut Files) -> Outcome<Vec<OsString>> {
        let mut arguments: Vec<OsString> = vec!["-o".into(), executable.into()];
        arguments.push("-Wl,--gc-sections,--as-needed,--eh-frame-hdr".into());
        let mut search_paths = Vec::new();
        for folder in &self.libraries.folders {
            arguments.extend(["-L".into(), as_data(folder).into()]);
        }
        // In a group, the order of archives does not matter.
        arguments.push("-Wl,--start-group".into());
        for path in self.objects.iter().chain(self.shared_libraries) {
            // The compiler would take some names, such as `lib.f`, for sources.
            let path = if self.objects.contains(path) { as_data(path) } else { absolute(path) };
            arguments.extend(["-Xlinker".into(), path.into()]);
        }
        search_paths.extend(
            self.shared_libraries.iter().filter_map(|path| absolute(path).parent().map(Path::to_path_buf)),
        );
        for name in &self.libraries.names {
            let found = find_library(name, &self.libraries.folders, files);
            let shared = found.filter(|path| path.extension().is_none_or(|extension| extension != "a"));
            search_paths.extend(shared.and_then(|path| absolute(&path).parent().map(Path::to_path_buf)));
            arguments.push(format!("-l{name}").into());
        }
        // The runtime tells the program's code from its own by coming after it.
        arguments.extend([
            "-Wl,--end-group".into(),
            self.scratch.write("runtime.o", RUNTIME, self.reporter)?.into(),
        ]);
        for folder in search_paths {
            arguments.extend(["-Xlinker".into(), "-rpath".into(), "-Xlinker".into(), folder.into()]);
        }
        Ok(arguments)
    }

    fn has_foreign_code(&self) -> bool {
        !self.holes.is_empty()
    }

    fn statics(&self, way: Way) -> Static {
        let mut options = tool::C.options();
        if way.with_fortran && !way.by_c {
            options.extend(tool::FORTRAN.options());
        }
        let asked = Static::asked_by(&options, way.with_fortran);
        Static { fortran: asked.fortran || way.has_fortran_archive, ..asked }
    }

    fn attempt(&self, arguments: &[OsString], way: Way) -> Outcome<Output> {
        // FORTRAN's own driver knows where its runtime is; without it, the shared library may still be there.
        let has_fortran_compiler = || tool::FORTRAN.command(self.scratch).arg("--version").output().is_ok();
        let by_fortran = way.with_fortran && !way.by_c && (self.has_fortran || has_fortran_compiler());
        let tool = if by_fortran { &tool::FORTRAN } else { &tool::C };
        let mut command = tool.command(self.scratch);
        command.args(if by_fortran { tool::C.options() } else { Vec::new() });
        command.env("LC_ALL", "C").args(arguments);
        if self.has_foreign_code() {
            command.args(self.statics(way).arguments(self.scratch, self.reporter)?);
        }
        if way.has_fortran_archive {
            // The hooks come after the archive, and need more of it.
            let archives = self.objects.iter().filter(|path| path.extension().is_some_and(|end| end == "a"));
            command.args(archives.flat_map(|path| ["-Xlinker".into(), as_data(path)]));
            command.args(self.libraries.names.iter().map(|name| format!("-l{name}")));
        }
        command.args((way.with_fortran && !by_fortran).then_some(FORTRAN_RUNTIME));
        command.args(["-lm", "-ldl", "-pthread"]);
        tool.run(&mut command, "link the program", self.reporter)
    }

    /// Errors for what the linker said.
    fn explain(&self, said: &str) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for library in names_after(said, &["cannot find -l", "unable to find library -l"]) {
            errors.push(if format!("-l{library}") == FORTRAN_RUNTIME {
                Diagnostic::error("the FORTRAN runtime, which these objects need, is missing").hint(tool::FORTRAN.advice())
            } else {
                Diagnostic::error(format!("there is no library `{library}`"))
                    .hint(format!("install the package that has lib{library}.so or lib{library}.a, or give its folder with -L"))
            });
        }
        for symbol in undefined_symbols(said) {
            let holes: Vec<&Hole> = self.holes.iter().filter(|hole| hole.symbol == symbol).collect();
            let error = match holes.first() {
                Some(hole) => Diagnostic::error(format!("nothing defines the foreign `{}`", hole.name)),
                None => Diagnostic::error(format!("nothing defines `{symbol}`")).note(users(said, symbol)),
            };
            let need = format!("needs the symbol `{symbol}`");
            let error = holes.iter().fold(error, |error, hole| match hole.span {
                Some(span) => error.label(span, &need),
                None => error.note(format!("the hole at {} {need}", hole.place)),
            });
            errors.push(match unnamed_library(said) {
                Some((file, name)) => error
                    .hint(format!("add `-l{name}`: {file} has it, but only another library asks for that")),
                None => error.hint(
                    "add the source, object or library that has it, such as `lib.f90`, `lib.o` or `-llapack`",
                ),
            });
        }
        for symbol in names_after(said, &["multiple definition of ", "duplicate symbol: "]) {
            let error = Diagnostic::error(format!("`{symbol}` is defined twice")).note(said);
            errors.push(match symbol {
                "main" => error.hint("foreign code must not have a main program of its own"),
                _ => error,
            });
        }
        if errors.is_empty() {
            errors.push(Diagnostic::error("the program does not link").note(said));
        }
        errors
    }
}

const FORTRAN_RUNTIME: &str = "-l:libgfortran.so.5";

fn is_fortran_runtime(symbol: &str) -> bool {
    symbol.starts_with("_gfortran_")
}

/// Whether glibc's `libm.a` was among the arguments. The shared library always follows them.
fn drop_static_libm(arguments: &mut [OsString]) -> bool {
    let is_it = |argument: &OsString| Path::new(argument).ends_with("libm.a") || argument == "-l:libm.a";
    arguments.iter_mut().find(|argument| is_it(argument)).map(|argument| *argument = "-lm".into()).is_some()
}

fn refuses_c_option(said: &str) -> bool {
    let options = tool::C.options();
    let mut refusals = said.lines().filter(|line| line.contains("error: unrecognized"));
    refusals.any(|line| {
        options.iter().any(|option| {
            let option = option.to_string_lossy();
            line.contains(option.split('=').next().unwrap_or_default())
        })
    })
}

/// The file, and the name for `-l`, of a library that has what is missing but is not on the command line.
fn unnamed_library(said: &str) -> Option<(&str, &str)> {
    let line = said.lines().find(|line| line.ends_with("DSO missing from command line"))?;
    let file = line.split(": error adding symbols").next()?.rsplit(['/', ' ']).next()?;
    Some((file, file.strip_prefix("lib")?.split(".so").next()?))
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| as_data(path))
}

/// In the words of GNU ld, gold, lld and mold.
fn undefined_symbols(said: &str) -> BTreeSet<&str> {
    let symbols = names_after(
        said,
        &["undefined reference to symbol ", "undefined reference to ", "undefined symbol: "],
    );
    symbols.into_iter().map(|symbol| symbol.split('@').next().unwrap_or(symbol)).collect()
}

fn names_after<'a>(said: &'a str, phrases: &[&str]) -> BTreeSet<&'a str> {
    let rests =
        said.lines().filter_map(|line| phrases.iter().find_map(|phrase| Some(line.split_once(phrase)?.1)));
    let name = |rest: &'a str| match rest.strip_prefix(['`', '\'']) {
        Some(quoted) => quoted.split('\'').next().unwrap_or(quoted),
        None => rest.split(": ").next().unwrap_or(rest),
    };
    rests.map(name).collect()
}

/// Where the linker says that a symbol is used.
fn users(said: &str, symbol: &str) -> String {
    let lines = said.lines().filter(|line| undefined_symbols(line).contains(symbol));
    let places =
        lines.filter_map(|line| line.split(": undefined").next()?.rsplit(": ").next()?.split(":(").next());
    let places: BTreeSet<&str> = places.map(|place| place.trim_start_matches("./")).collect();
    format!("it is used at {}", Vec::from_iter(places).join(", "))
}

/// The objects into which the back end has divided one program.
pub fn write_parts(parts: &[Vec<u8>], scratch: &Scratch, reporter: &Reporter) -> Outcome<Vec<PathBuf>> {
    let name = |number| if number == 0 { "program.o".into() } else { format!("program{number}.o") };
    parts.iter().enumerate().map(|(number, part)| scratch.write(&name(number), part, reporter)).collect()
}

/// One object of such parts.
pub fn join(mut parts: Vec<Vec<u8>>, reporter: &Reporter) -> Outcome<Vec<u8>> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    let scratch = &Scratch::new(reporter)?;
    let (mut command, joined) = (tool::C.command(scratch), scratch.path().join("joined.o"));
    command.args(["-r", "-nostdlib", "-o"]).arg(&joined).args(write_parts(&parts, scratch, reporter)?);
    let done = tool::C.run(&mut command, "join the parts of a large object", reporter)?;
    let object = std::fs::read(joined).ok().filter(|_| done.status.success());
    object.ok_or_else(|| {
        reporter.fail(Diagnostic::error("the parts of the object cannot be joined").note(tool::said(&done)))
    })
}
