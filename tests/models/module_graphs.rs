//! Random graphs of modules must be invoked, shared and revoked as a plain model of static sharing says,
//! whether they are built from one file or from objects compiled one by one.

use crate::{build_and_run, compile, programs};
use fastrand::Rng;
use std::fmt::Write;

#[test]
fn one_file_and_separate_objects_follow_the_model() {
    for seed in programs(4) {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(2..7);
        let modules: Vec<_> = (0..count).map(|index| Module::random(&mut random, index)).collect();
        let program: Vec<_> = (0..2).map(|_| Access::random(&mut random, count, 3)).collect();
        let mut model = Model { modules: &modules, invocations: Vec::new(), printed: String::new() };
        program.iter().for_each(|access| model.access(access, &[]));

        let mut packets: Vec<_> =
            modules.iter().enumerate().map(|(index, module)| module.text(index)).collect();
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
            compile(folder, &[level, "-c", &source, "-o", &object]);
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

/// The accesses are in its prelude, in its routine and in its postlude.
struct Module {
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

impl Module {
    fn random(random: &mut Rng, index: usize) -> Self {
        let requirements =
            some_modules(random, index, 0).into_iter().map(|module| (module, random.bool())).collect();
        let accesses =
            [(); 3].map(|()| (index > 0 && random.u8(..3) == 0).then(|| Access::random(random, index, 1)));
        Self { requirements, accesses: accesses.map(Vec::from_iter) }
    }

    fn text(&self, index: usize) -> String {
        let call =
            |&(module, public): &(usize, bool)| format!("{}M{module}", if public { "PUB " } else { "" });
        let calls: Vec<_> = self.requirements.iter().map(call).collect();
        let revelation =
            if calls.is_empty() { String::new() } else { format!("ACCESS {}", calls.join(", ")) };
        let uses: String = self.requirements.iter().map(|requirement| counted_use(requirement.0)).collect();
        let [prelude, routine, postlude] = self.accesses.each_ref().map(|accesses| series(accesses));
        format!(
            "MODULE M{index} = {revelation} DEF PUB INT uses{index} := 0; PUB PROC go{index} = VOID: ({routine});
               print (\"+{index} \"); {uses}{prelude} POSTLUDE print (\"-{index} \"); {postlude} FED\n"
        )
    }
}

struct Invocation {
    module: usize,
    uses: u32,
    /// Itself and all that it requires, directly or not: what its own text can share.
    nest: Vec<usize>,
}

struct Model<'a> {
    modules: &'a [Module],
    invocations: Vec<Invocation>,
    printed: String,
}

impl Model<'_> {
    fn access(&mut self, access: &Access, outer: &[usize]) {
        let mut nest = outer.to_vec();
        let called: Vec<_> = access.calls.iter().map(|&module| self.reveal(module, &mut nest)).collect();
        called.iter().for_each(|&invocation| self.count_use(invocation));
        self.run_part(called[0], 1);
        access.inner.iter().for_each(|inner| self.access(inner, &nest));
        for &invocation in nest[outer.len()..].iter().rev() {
            write!(self.printed, "-{} ", self.invocations[invocation].module).unwrap();
            self.run_part(invocation, 2);
        }
    }

    fn reveal(&mut self, module: usize, nest: &mut Vec<usize>) -> usize {
        if let Some(&shared) = nest.iter().find(|&&invocation| self.invocations[invocation].module == module)
        {
            return shared;
        }
        let required: Vec<_> =
            self.modules[module].requirements.iter().map(|call| self.reveal(call.0, nest)).collect();
        let fresh = self.invocations.len();
        let own =
            required.iter().flat_map(|&other| self.invocations[other].nest.clone()).chain([fresh]).collect();
        self.invocations.push(Invocation { module, uses: 0, nest: own });
        write!(self.printed, "+{module} ").unwrap();
        required.into_iter().for_each(|other| self.count_use(other));
        self.run_part(fresh, 0);
        nest.push(fresh);
        fresh
    }

    fn run_part(&mut self, invocation: usize, part: usize) {
        let (module, nest) = (self.invocations[invocation].module, self.invocations[invocation].nest.clone());
        self.modules[module].accesses[part].iter().for_each(|access| self.access(access, &nest));
    }

    fn count_use(&mut self, invocation: usize) {
        let invocation = &mut self.invocations[invocation];
        invocation.uses += 1;
        write!(self.printed, "{}:{} ", invocation.module, invocation.uses).unwrap();
    }
}
