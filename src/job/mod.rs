//! From the files of the command line to an executable, an object or the text of a stage.

mod foreign;
mod translate;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use frontend::diagnostic::Diagnostic;
use frontend::interface::Compiled;
use frontend::source::RawFile;
use packets::objects::{self, Holder, Origin};
use packets::{Checked, Files, Finder, Inputs, Language, Whole, archives, is_same_file};

use crate::arguments::{Build, Code, Emit, Input, Libraries};
use crate::cache::Cache;
use crate::link::{self, Link, settled};
use crate::report::{Outcome, Reporter};
use crate::system::scratch::Scratch;
use translate::{objects_of, translate};

/// The name, in the current folder, of what is made from a source.
fn named_after(source: &Path, ending: &str) -> PathBuf {
    let mut name = source.file_stem().unwrap_or_default().to_os_string();
    name.push(ending);
    name.into()
}

/// What `build` and `run` have in common.
pub struct Job<'a> {
    pub input: &'a Input,
    pub code: &'a Code,
    /// None for the portable one.
    pub cpu: Option<&'a str>,
    pub wants_dependencies: bool,
    /// Where objects are kept from one build to the next.
    pub cache: Option<&'a Cache>,
    pub reporter: &'a Reporter,
}

pub struct Product {
    pub bytes: Vec<u8>,
    /// None for standard output.
    pub default_path: Option<PathBuf>,
}

impl Job<'_> {
    pub fn executable(&self, libraries: &Libraries, files: &mut Files) -> Outcome<Product> {
        let Job { input, reporter, .. } = *self;
        let inputs = self.inputs(libraries, files)?;
        let Whole { checked, compiled } = self.timed("check", || {
            reporter.progress("checking");
            let whole = Finder::new(inputs.packets, input.options(), files).whole(inputs.sources);
            let whole = whole.map_err(|faults| reporter.refuse(faults))?;
            if let Some(checked) = &whole.checked {
                reporter.report(&checked.warnings, &checked.sources)?;
            }
            Ok(whole)
        })?;
        let own = checked.as_ref().map(|checked| objects_of(checked, self, files)).transpose()?;

        let scratch = &Scratch::new(reporter)?;
        let mut objects = link::write_parts(&own.unwrap_or_default(), scratch, reporter)?;
        if !inputs.foreign.is_empty() {
            let compiler = foreign::Compiler { job: self, scratch };
            objects.extend(self.timed("foreign sources", || compiler.compile(&inputs.foreign, files))?);
        }
        let found = compiled
            .iter()
            .filter(|packet| packet.holder == Holder::Object)
            .map(|packet| packet.path.clone());
        for path in inputs.objects.into_iter().chain(found) {
            if !objects.contains(&path) {
                objects.push(path);
            }
        }
        for (number, member) in archives::members(&compiled).enumerate() {
            objects.push(scratch.write(&format!("member{number}.o"), member, reporter)?);
        }
        let mut manifests: Vec<_> = compiled.iter().map(|packet| &packet.compiled.manifest).collect();
        checked.iter().for_each(|checked| manifests.insert(inputs.before_sources, &checked.manifest));
        let settled = settled::object(&manifests)
            .map_err(|error| reporter.fail(Diagnostic::error(error.to_string())))?;
        objects.extend(settled.map(|settled| scratch.write("settled.o", &settled, reporter)).transpose()?);
        // The linker would take a member in place of an object that it has not seen yet.
        objects.extend(inputs.archives);
        let holes = checked.iter().flat_map(Checked::holes);
        let link = Link {
            objects,
            shared_libraries: &inputs.shared_libraries,
            libraries,
            has_fortran: inputs.foreign.iter().any(|(language, _)| *language == Language::Fortran),
            holes: holes.chain(compiled.iter().flat_map(|packet| packet.origin.holes.clone())).collect(),
            sources: checked.as_ref().map(|checked| &checked.sources),
            scratch,
            reporter,
        };
        let bytes = self.timed("link", || link.run(files))?;

        let in_source = checked.as_ref().and_then(Checked::program_file).map(|name| files.outermost(name));
        let in_object = compiled.iter().find(|packet| packet.compiled.manifest.is_program).map(|packet| {
            if packet.holder == Holder::Object {
                packet.path.clone()
            } else {
                packet.origin.source.clone().into()
            }
        });
        std::mem::forget(checked);
        Ok(Product { bytes, default_path: in_source.or(in_object).map(|file| named_after(&file, "")) })
    }

    /// An object, an interface file, or the text of a stage.
    pub fn part(&self, request: &Build, files: &mut Files) -> Outcome<Product> {
        let Job { input, reporter, .. } = *self;
        let Inputs { mut sources, packets, .. } = self.inputs(&request.libraries, files)?;
        let Some(RawFile { name, .. }) = sources.first() else {
            return Err(reporter
                .fail(Diagnostic::error("there is no ALGOL 68 source to compile"))
                .for_usage());
        };
        let source = name.clone();
        let default_path = match request.emit {
            None => Some(named_after(&files.path(&source), ".o")),
            Some(Emit::Interface) => Some(named_after(&files.path(&source), ".a68i")),
            Some(_) => None,
        };
        let target = request.output.as_ref().or(default_path.as_ref());
        let imposed = request
            .impose
            .as_ref()
            .map(|path| self.imposed(path, target, request.emit, files))
            .transpose()?;
        reporter.progress("checking");
        let mut finder = Finder::new(packets, input.options(), files);
        if let Some(kind @ (Emit::Tokens | Emit::Tree)) = request.emit {
            let forest = frontend::parse(sources, Vec::new(), &input.options().reading, &mut finder);
            let dump = if kind == Emit::Tokens { forest.dump_tokens() } else { forest.dump_trees() };
            reporter.report(&dump.diagnostics, &dump.sources)?;
            return Ok(Product { bytes: dump.text.into_bytes(), default_path });
        }
        let checked = self.timed("check", || {
            reporter.accept(if request.compile_only || request.emit == Some(Emit::Interface) {
                finder.alone(sources.remove(0), sources, imposed)
            } else {
                finder.together(sources)
            })
        })?;
        let bytes = match request.emit {
            Some(Emit::Interface) => objects::interface_file(&checked.manifest),
            Some(kind) => translate(&checked, self, Some(kind))?.concat(),
            None => {
                let origin = Origin { source, holes: checked.holes() };
                let object = link::join(translate(&checked, self, None)?, reporter)?;
                objects::with_record(object, &checked.manifest, &origin)
            }
        };
        Ok(Product { bytes, default_path })
    }

    fn inputs(&self, libraries: &Libraries, files: &mut Files) -> Outcome<Inputs> {
        let refuse = |faults| self.reporter.refuse(faults);
        let mut inputs = Inputs::gather(&self.input.files, files).map_err(refuse)?;
        inputs.add_archives(&libraries.names, &libraries.folders, files).map_err(refuse)?;
        Ok(inputs)
    }

    /// The interfaces of `--impose`. Their file may be the very one that `target` is to replace.
    fn imposed(
        &self,
        path: &PathBuf,
        target: Option<&PathBuf>,
        emit: Option<Emit>,
        files: &mut Files,
    ) -> Outcome<Compiled> {
        let inputs = Inputs::gather(std::slice::from_ref(path), &mut Files::new(&[]));
        let mut packets = inputs.map_err(|faults| self.reporter.refuse(faults))?.packets;
        let Some(packet) =
            packets.pop().filter(|packet| packets.is_empty() && packet.holder != Holder::Archive)
        else {
            let fault = Diagnostic::error(format!(
                "{} is neither one compiled packet nor an interface file",
                path.display()
            ));
            return Err(self.reporter.fail(fault.hint("make one with -c or with --emit interface")));
        };
        let is_alike = matches!(
            (emit, packet.holder),
            (None, Holder::Object) | (Some(Emit::Interface), Holder::InterfaceFile)
        );
        if !(is_alike && target.is_some_and(|target| is_same_file(target, path))) {
            files.note(path);
        }
        Ok(packet.compiled)
    }

    /// Does one stage, and tells its time under `--time-passes`.
    fn timed<T>(&self, stage: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = work();
        self.tell_times(&[(stage, start.elapsed())]);
        outcome
    }

    fn tell_times(&self, times: &[(&str, Duration)]) {
        if self.code.time_passes {
            times.iter().for_each(|(name, time)| self.reporter.timing(name, *time));
        }
    }
}
