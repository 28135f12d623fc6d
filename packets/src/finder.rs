//! Finds the packets of a program, in sources, objects, archives and interface files, and checks them.
//!
//! Promises: what is to be linked is complete and not stale. A member of an archive counts only if
//! something needs it. A source that is compiled alone takes nothing but interfaces from other sources.

use std::collections::BTreeMap;
use std::path::Path;

use frontend::Analyzed;
use frontend::diagnostic::Diagnostic;
use frontend::interface::{Compiled, Linking, Manifest, Subject, check_link};
use frontend::loader::{Found, Loader};
use frontend::source::{RawFile, Sources};

use crate::Options;
use crate::archives::{needed, subjects, visible};
use crate::checked::Checked;
use crate::faults::{Faults, Report, cannot_read};
use crate::files::{Files, is_same_file};
use crate::objects::{self, Packet};

/// How many sources may wait for each other's interfaces.
const DEEPEST_SEARCH: usize = 1000;

pub struct Finder<'a, 'f> {
    options: Options,
    files: &'a mut Files<'f>,
    /// Those of the command line, and those that were found by name.
    known: Vec<Packet>,
    /// The sources that are being analyzed alone, outermost first.
    open: Vec<String>,
    /// The interfaces of other sources, by their names.
    supplied: BTreeMap<String, Compiled>,
    /// Sources that could not supply theirs.
    faulty: BTreeMap<String, Analyzed>,
}

/// A program that is ready to be linked.
pub struct Whole {
    /// None if all the packets are compiled already.
    pub checked: Option<Checked>,
    pub compiled: Vec<Packet>,
}

impl<'a, 'f> Finder<'a, 'f> {
    pub fn new(known: Vec<Packet>, options: Options, files: &'a mut Files<'f>) -> Self {
        let (open, supplied, faulty) = Default::default();
        Finder { options, files, known, open, supplied, faulty }
    }

    /// Checks sources together, without asking that they make a whole program.
    pub fn together(&mut self, sources: Vec<RawFile>) -> Result<Checked, Faults> {
        let analyzed = self.analyze(sources, false, None);
        Checked::new(analyzed, self.options.foreign_int)
    }

    /// Checks the sources, and adds what the objects need, until nothing is missing that can be found.
    pub fn whole(&mut self, mut sources: Vec<RawFile>) -> Result<Whole, Faults> {
        if sources.is_empty() && self.known.is_empty() {
            return Err(Diagnostic::error("none of the files holds an ALGOL 68 packet").into());
        }
        let (analyzed, compiled) = loop {
            let analyzed = (!sources.is_empty()).then(|| self.analyze(sources.clone(), false, None));
            if analyzed.as_ref().is_some_and(|analyzed| analyzed.program.is_none()) {
                break (analyzed, Vec::new());
            }
            let own = analyzed.as_ref().map(|analyzed| &analyzed.manifest);
            let compiled = needed(&self.known, own);
            if !self.find_missing(&compiled, own, &mut sources)? {
                break (analyzed, compiled);
            }
        };
        let checked =
            analyzed.map(|analyzed| Checked::new(analyzed, self.options.foreign_int)).transpose()?;
        let own = checked.iter().map(|checked| {
            let file = checked.program_file().unwrap_or(&sources[0].name).to_string();
            Compiled { file, manifest: checked.manifest.clone() }
        });
        let all: Vec<Compiled> = own.chain(compiled.iter().map(|packet| packet.compiled.clone())).collect();
        let faults: Vec<_> =
            check_link(&all).into_iter().map(|fault| with_origins(fault, &compiled)).collect();
        if !faults.is_empty() {
            let warnings = checked.map(|it| Report { sources: it.sources, diagnostics: it.warnings });
            return Err(Faults::new(faults, Sources::default()).after(warnings));
        }
        Ok(Whole { checked, compiled })
    }

    /// Checks one source for an object of its own. The others only supply interfaces.
    pub fn alone(
        &mut self,
        source: RawFile,
        mut others: Vec<RawFile>,
        imposed: Option<Compiled>,
    ) -> Result<Checked, Faults> {
        // They may need each other's interfaces, in any order.
        while let Some(ready) = others.iter().position(|other| self.supply(other).is_ok()) {
            let compiled = self.supplied[&others.remove(ready).name].clone();
            self.known.push(Packet::interfaces(compiled));
            self.faulty.clear();
        }
        self.open.push(source.name.clone());
        let analyzed = self.analyze(vec![source], true, imposed);
        self.open.pop();
        // What another source could not supply may be the cause.
        let faulty =
            if analyzed.program.is_none() { std::mem::take(&mut self.faulty) } else { BTreeMap::new() };
        let causes = faulty.into_values().map(|Analyzed { sources, mut diagnostics, .. }| {
            diagnostics.retain(Diagnostic::is_error);
            Report { sources, diagnostics }
        });
        Checked::new(analyzed, self.options.foreign_int).map_err(|faults| faults.after(causes))
    }

    fn analyze(&mut self, sources: Vec<RawFile>, alone: bool, imposed: Option<Compiled>) -> Analyzed {
        let options = self.options.reading;
        let linking = Linking { alone, inputs: visible(&self.known), imposed };
        frontend::analyze(sources, &options, linking, self)
    }

    /// The interfaces of a source, or why it has none.
    fn supply(&mut self, source: &RawFile) -> Result<Compiled, String> {
        let name = &source.name;
        if let Some(first) = self.open.iter().position(|open| open == name) {
            return Err(format!("these need each other in a circle: {}", self.open[first..].join(", ")));
        }
        if self.open.len() > DEEPEST_SEARCH {
            return Err(format!("more than {DEEPEST_SEARCH} sources wait for each other"));
        }
        if !self.supplied.contains_key(name) && !self.faulty.contains_key(name) {
            self.open.push(name.clone());
            let analyzed = self.analyze(vec![source.clone()], true, None);
            self.open.pop();
            if analyzed.program.is_some() {
                self.supplied
                    .insert(name.clone(), Compiled { file: name.clone(), manifest: analyzed.manifest });
            } else {
                self.faulty.insert(name.clone(), analyzed);
            }
        }
        self.supplied.get(name).cloned().ok_or_else(|| format!("{name} has faults"))
    }

    /// Looks by name for the modules that objects need and nothing holds. Tells whether it found any.
    fn find_missing(
        &mut self,
        compiled: &[Packet],
        own: Option<&Manifest>,
        sources: &mut Vec<RawFile>,
    ) -> Result<bool, Faults> {
        let held = subjects(own.into_iter().chain(compiled.iter().map(|packet| &packet.compiled.manifest)));
        let before = sources.len() + self.known.len();
        for packet in compiled {
            for need in packet.compiled.manifest.needs.iter().filter(|need| !held.contains(&need.subject)) {
                let Subject::Module { name, .. } = &need.subject else { continue };
                let Some(path) = self.files.find_module(name, &["o", "a68"], &packet.path) else { continue };
                let unreadable = |why: String| cannot_read(&path, &why);
                if path.extension().is_some_and(|extension| extension == "o") {
                    self.read(&path).map_err(unreadable)?;
                } else {
                    let source = self.files.source(&path).map_err(unreadable)?;
                    if sources.iter().all(|known| known.name != source.name) {
                        sources.push(source);
                    }
                }
            }
        }
        Ok(sources.len() + self.known.len() > before)
    }

    /// The packets of an object or an interface file that was found by name.
    fn read(&mut self, path: &Path) -> Result<Vec<Packet>, String> {
        self.files.note(path);
        let is_same = |packet: &&Packet| is_same_file(&packet.path, path);
        let known: Vec<Packet> = self.known.iter().filter(is_same).cloned().collect();
        if !known.is_empty() {
            return Ok(known);
        }
        let is_object = path.extension().is_some_and(|extension| extension == "o");
        let packets =
            if is_object { objects::read_object(path) } else { objects::read_interface_file(path) }?;
        self.known.extend(packets.iter().cloned());
        Ok(packets)
    }
}

impl Loader for Finder<'_, '_> {
    fn include(&mut self, path: &str, from: &str) -> Result<RawFile, String> {
        self.files.include(path, from)
    }

    fn module(&mut self, name: &str, from: &str) -> Result<Option<Found>, String> {
        let from = self.files.path(from);
        let Some(path) = self.files.find_module(name, &["a68", "o", "a68i"], &from) else { return Ok(None) };
        let unreadable = |why| format!("{}: {why}", path.display());
        if path.extension().is_some_and(|extension| extension == "a68") {
            let source = self.files.source(&path).map_err(unreadable)?;
            return Ok(Some(match self.open.last() {
                Some(asker) if *asker != source.name => Found::Compiled(self.supply(&source)?),
                _ => Found::Source(source),
            }));
        }
        let is_wanted =
            |subject: &Subject| matches!(subject, Subject::Module { name: held, .. } if held == name);
        let mut packets = self.read(&path).map_err(unreadable)?.into_iter().map(|packet| packet.compiled);
        let holder =
            packets.find(|packet| packet.manifest.provides.iter().any(|held| is_wanted(&held.subject)));
        Ok(Some(Found::Compiled(holder.ok_or_else(|| unreadable(format!("it has no module `{name}`")))?)))
    }
}

/// Adds the source of each object that a fault speaks of.
fn with_origins(fault: Diagnostic, packets: &[Packet]) -> Diagnostic {
    packets.iter().fold(fault, |fault, Packet { compiled: Compiled { file, .. }, origin, .. }| {
        if fault.title.contains(&format!("`{file}`")) {
            fault.note(format!("`{file}` was compiled from {}", origin.source))
        } else {
            fault
        }
    })
}
