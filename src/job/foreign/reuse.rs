//! Keeps the object of a foreign source in the cache, with the FORTRAN module files that it gives.
//!
//! If `solve.f90` has `USE grid`, its object is right as long as it and what it includes are unchanged, and this
//! build's `grid.mod` has the same bytes. So an edit to a routine's body in `grid.f90` compiles that file alone.
//!
//! Promises: a file that appears earlier on the search path, or that changes while it is compiled, is a change.
//! Limit: the search path is the source's folder, the current one and those of `-I`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use packets::{Files, Language, Sighting};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::rule::Rule;
use crate::cache::Entry;
use crate::job::Job;
use crate::system::tool::Tool;

/// One source's place in the cache, just before that source would be compiled.
pub struct Slot<'a> {
    entry: Entry,
    source: &'a Path,
    object: &'a Path,
    scratch: &'a Path,
    search_path: Vec<&'a Path>,
    /// The module files that other sources have given so far.
    modules: Modules,
}

/// The hash of each module file in the scratch folder, by its name.
type Modules = BTreeMap<String, u128>;

#[derive(Serialize, Deserialize)]
struct Facts {
    said: String,
    /// Each module file that was read, with its hash if another source gave it.
    used: Vec<(String, Option<u128>)>,
    /// The names of the parts that follow the object.
    given: Vec<String>,
}

pub enum Recalled {
    /// It is in its place, as are its module files.
    Object {
        said: String,
    },
    AwaitsModule,
}

impl<'a> Slot<'a> {
    pub fn new(
        job: &Job<'a>,
        language: Language,
        source: &'a Path,
        object: &'a Path,
        scratch: &'a Path,
        tool: &Tool,
    ) -> Option<Slot<'a>> {
        let Job { input, code, cpu, cache, .. } = *job;
        let options = (code.optimization, code.debug, cpu, input.foreign_int, &input.include);
        // A module file of one version means nothing to the next.
        let entry = cache?.entry((tool.variable, tool.stamp(), options, source));
        let here = (language == Language::Fortran).then_some(Path::new(""));
        let folders = input.include.iter().map(PathBuf::as_path);
        let search_path = here.into_iter().chain(source.parent()).chain(folders).collect();
        Some(Slot { entry, source, object, scratch, search_path, modules: modules(scratch)? })
    }

    /// None if the source must be compiled.
    pub fn recall(&self, files: &mut Files) -> Option<Recalled> {
        let stored = self.entry.open::<Facts>()?;
        // Noted before they are compared, so that a change in between spoils the executable's entry.
        for path in stored.paths() {
            files.note(path);
        }
        let Facts { said, used, given } = &stored.facts;
        if !stored.is_fresh() {
            return None;
        }
        if let Some((name, _)) = used.iter().find(|(name, hash)| self.modules.get(name) != hash.as_ref()) {
            return (!self.modules.contains_key(name)).then_some(Recalled::AwaitsModule);
        }
        let paths = [self.object.into()].into_iter().chain(given.iter().map(|name| self.scratch.join(name)));
        paths.zip(stored.parts()?).try_for_each(|(path, part)| fs::write(path, part)).ok()?;
        Some(Recalled::Object { said: said.clone() })
    }

    /// Stores what the compilation that began at `start` has made.
    pub fn keep(&self, rule: &Rule, start: SystemTime, said: &str, files: &mut Files) -> Option<()> {
        let read = rule.prerequisites.iter().map(PathBuf::as_path).chain([self.source]);
        let read = read.filter(|path| !path.starts_with(self.scratch));
        let mut sightings: BTreeMap<_, _> = read.map(|path| (path, Sighting::stamp(path))).collect();
        if sightings.keys().any(|path| has_changed_since(path, start)) {
            files.distrust(self.source);
            return None;
        }
        let rivals = self.rivals(rule);
        for path in rivals.iter().filter(|path| !path.exists()) {
            files.note(path);
            sightings.insert(path, Sighting::Absent);
        }

        let used = rule.prerequisites.iter().filter_map(|path| module_name(path));
        let used = used.map(|name| (name.into(), self.modules.get(name).copied())).collect();
        let is_given = |(name, hash): &(String, u128)| {
            self.modules.get(name) != Some(hash) || rule.targets.contains(&self.scratch.join(name))
        };
        let given: Vec<_> =
            modules(self.scratch)?.into_iter().filter(is_given).map(|(name, _)| name).collect();
        let paths = [self.object.into()].into_iter().chain(given.iter().map(|name| self.scratch.join(name)));
        let parts: Vec<_> = paths.map(|path| fs::read(path).ok()).collect::<Option<_>>()?;
        self.entry.store(&parts, sightings, Facts { said: said.into(), used, given });
        Some(())
    }

    /// The paths at which a new file could be found in place of one that was read.
    fn rivals(&self, rule: &Rule) -> BTreeSet<PathBuf> {
        let mut names = BTreeSet::new();
        for path in rule.prerequisites.iter().filter(|path| *path != self.source) {
            names.extend(self.search_path.iter().filter_map(|folder| path.strip_prefix(folder).ok()));
            // The rule does not say how the source spelt it: as `time.h`, or as `sys/time.h`.
            let folders = path.ancestors().skip(1).take(if path.starts_with(self.scratch) { 1 } else { 2 });
            names.extend(folders.filter_map(|folder| path.strip_prefix(folder).ok()));
        }
        names.retain(|name| name.is_relative());
        self.search_path.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).collect()
    }
}

fn modules(scratch: &Path) -> Option<Modules> {
    let mut modules = Modules::new();
    for entry in fs::read_dir(scratch).ok()? {
        let path = entry.ok()?.path();
        if let Some(name) = module_name(&path) {
            modules.insert(name.into(), xxh3_128(&fs::read(&path).ok()?));
        }
    }
    Some(modules)
}

fn module_name(path: &Path) -> Option<&str> {
    path.file_name()?.to_str().filter(|name| name.ends_with(".mod") || name.ends_with(".smod"))
}

fn has_changed_since(path: &Path, start: SystemTime) -> bool {
    let Ok(file) = fs::metadata(path) else { return true };
    let since_epoch = Duration::new(file.ctime().try_into().unwrap_or(0), file.ctime_nsec() as u32);
    SystemTime::UNIX_EPOCH + since_epoch >= start
}
