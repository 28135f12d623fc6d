//! Random graphs of modules, with prefixes, must be invoked, shared and revoked as a plain model of static
//! sharing says, whether they are built from one file or from objects compiled one by one.

use crate::{build_and_run, compile, programs};
use fastrand::Rng;
use std::fmt::Write;

#[test]
fn one_file_and_separate_objects_follow_the_model() {
    for seed in programs(3) {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(2..7);
        let modules: Vec<_> = (0..count).map(|index| Layer::sequence(&mut random, index)).collect();
        let program: Vec<_> = (0..2).map(|_| Access::random(&mut random, count, 3)).collect();
        let mut model = Model { modules: &modules, invocations: Vec::new(), printed: String::new() };
        program.iter().for_each(|access| model.access(access, &[]));

        let mut packets: Vec<_> = modules.iter().flatten().map(Layer::text).collect();
        packets.push(format!("({})\n", series(&program)));
        let (folder, whole) = (tempfile::tempdir().unwrap(), packets.join("'\n"));
        let (folder, level) = (folder.path(), if seed % 2 == 0 { "-O2" } else { "-O0" });
        std::fs::write(folder.join("whole.a68"), &whole).unwrap();
        assert_eq!(
            build_and_run(folder, &[level, "whole.a68"]),
            model.printed,
            "seed {seed}, one file:\n{whole}"
        );

        let mut objects = Vec::new();
        for (index, packet) in packets.iter().enumerate() {
            let (source, object) = (format!("m{index}.a68"), format!("m{index}.o"));
            std::fs::write(folder.join(&source), packet).unwrap();
            let earlier: Vec<_> = objects.iter().map(String::as_str).collect();
            compile(folder, &[&[level, "-c", &source, "-o", &object], &earlier[..]].concat());
            std::fs::remove_file(folder.join(source)).unwrap();
            objects.push(object);
        }
        random.shuffle(&mut objects);
        let objects: Vec<_> = objects.iter().map(String::as_str).collect();
        assert_eq!(build_and_run(folder, &objects), model.printed, "seed {seed}, objects:\n{whole}");
    }
}

/// Counts a use of each module that it calls, calls the routine of the first, and then holds further accesses.
struct Access {
    calls: Vec<usize>,
    inner: Vec<Access>,
}

/// The text of a module, or of a prefix, which publicizes nothing. The accesses are in its prelude, in its
/// routine and in its postlude.
struct Layer {
    module: usize,
    /// How many extensions lie between it and the module.
    distance: usize,
    has_prefix: bool,
    /// Each with whether it is publicized.
    requirements: Vec<(usize, bool)>,
    accesses: [Vec<Access>; 3],
}

fn some_modules(random: &mut Rng, below: usize, least: usize) -> Vec<usize> {
    let count = random.usize(least..4);
    let mut modules = random.choose_multiple(0..below, count);
    random.shuffle(&mut modules);
    modules
}

impl Access {
    fn random(random: &mut Rng, below: usize, depth: usize) -> Self {
        let inner = (0..random.usize(..depth)).map(|_| Self::random(random, below, depth - 1)).collect();
        Self { calls: some_modules(random, below, 1), inner }
    }

    fn text(&self) -> String {
        let names: Vec<_> = self.calls.iter().map(|module| format!("M{module}")).collect();
        let uses: String = self.calls.iter().map(|&module| counted_use(module)).collect();
        format!("ACCESS {} ({uses}go{}; {})", names.join(", "), self.calls[0], series(&self.inner))
    }
}

fn series(accesses: &[Access]) -> String {
    accesses.iter().map(|access| access.text() + "; ").chain(["SKIP".into()]).collect()
}

fn counted_use(module: usize) -> String {
    format!("print ((\"{module}:\", whole (uses{module} +:= 1, 0), \" \")); ")
}

impl Layer {
    /// A module's layers, first prefix first.
    fn sequence(random: &mut Rng, module: usize) -> Vec<Self> {
        let count = [1, 1, 2, 3][random.usize(..4)];
        let layer = |distance| {
            let required = some_modules(random, module, 0).into_iter();
            let requirements = required.map(|other| (other, distance == 0 && random.bool())).collect();
            let accesses = [(); 3]
                .map(|()| (module > 0 && random.u8(..3) == 0).then(|| Access::random(random, module, 1)));
            let has_prefix = distance + 1 < count;
            Self { module, distance, has_prefix, requirements, accesses: accesses.map(Vec::from_iter) }
        };
        (0..count).rev().map(layer).collect()
    }

    fn name(&self) -> String {
        format!("{}{}", self.module, "P".repeat(self.distance))
    }

    fn text(&self) -> String {
        let call =
            |&(module, public): &(usize, bool)| format!("{}M{module}", if public { "PUB " } else { "" });
        let calls: Vec<_> = self.requirements.iter().map(call).collect();
        let (name, index) = (self.name(), self.module);
        let revelation =
            if calls.is_empty() { String::new() } else { format!("ACCESS {}", calls.join(", ")) };
        let prefix = if self.has_prefix { format!("PREF M{name}P") } else { String::new() };
        let public = if self.distance == 0 { "PUB" } else { "" };
        let uses: String = self.requirements.iter().map(|requirement| counted_use(requirement.0)).collect();
        let [prelude, routine, postlude] = self.accesses.each_ref().map(|accesses| series(accesses));
        format!(
            "MODULE M{name} = {revelation} {prefix} DEF
               {public} INT uses{index} := 0; {public} PROC go{index} = VOID: ({routine});
               print (\"+{name} \"); {uses}{prelude} POSTLUDE print (\"-{name} \"); {postlude} FED\n"
        )
    }
}

struct Invocation {
    module: usize,
    uses: u32,
    /// For each layer, what its text can share: all that it and its prefixes require, directly or not.
    nests: Vec<Vec<usize>>,
}

struct Model<'a> {
    modules: &'a [Vec<Layer>],
    invocations: Vec<Invocation>,
    printed: String,
}

impl Model<'_> {
    fn access(&mut self, access: &Access, outer: &[usize]) {
        let mut nest = outer.to_vec();
        let called: Vec<_> = access.calls.iter().map(|&module| self.reveal(module, &mut nest)).collect();
        called.iter().for_each(|&invocation| self.count_use(invocation));
        self.run_part(called[0], self.modules[access.calls[0]].len() - 1, 1);
        access.inner.iter().for_each(|inner| self.access(inner, &nest));
        for &invocation in nest[outer.len()..].iter().rev() {
            for (at, layer) in self.modules[self.invocations[invocation].module].iter().enumerate().rev() {
                write!(self.printed, "-{} ", layer.name()).unwrap();
                self.run_part(invocation, at, 2);
            }
        }
    }

    fn reveal(&mut self, module: usize, nest: &mut Vec<usize>) -> usize {
        if let Some(&shared) = nest.iter().find(|&&invocation| self.invocations[invocation].module == module)
        {
            return shared;
        }
        let (layers, mut required, mut nests) = (&self.modules[module], Vec::new(), Vec::<Vec<usize>>::new());
        for layer in layers {
            let own: Vec<_> = layer.requirements.iter().map(|call| self.reveal(call.0, nest)).collect();
            let mut within = nests.last().cloned().unwrap_or_default();
            for &other in &own {
                within.extend(self.invocations[other].nests.last().unwrap().iter().chain([&other]));
            }
            nests.push(within);
            required.push(own);
        }
        let fresh = self.invocations.len();
        self.invocations.push(Invocation { module, uses: 0, nests });
        for (at, (layer, required)) in layers.iter().zip(required).enumerate() {
            write!(self.printed, "+{} ", layer.name()).unwrap();
            required.into_iter().for_each(|other| self.count_use(other));
            self.run_part(fresh, at, 0);
        }
        nest.push(fresh);
        fresh
    }

    fn run_part(&mut self, invocation: usize, layer: usize, part: usize) {
        let (module, nest) =
            (self.invocations[invocation].module, self.invocations[invocation].nests[layer].clone());
        self.modules[module][layer].accesses[part].iter().for_each(|access| self.access(access, &nest));
    }

    fn count_use(&mut self, invocation: usize) {
        let invocation = &mut self.invocations[invocation];
        invocation.uses += 1;
        write!(self.printed, "{}:{} ", invocation.module, invocation.uses).unwrap();
    }
}
