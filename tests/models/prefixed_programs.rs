//! Compiled programs of random nestings and prefixings must read the variables that the model reads.
//!
//! Each unit declares some of a few identifiers, each with a fresh number, and prints all of them. It also
//! leaves routines in a table, to print them again and to generate further objects. The program then calls
//! entries of that table.

use crate::instances::{Heap, Shape};
use crate::{build_and_run, compile, programs};
use fastrand::Rng;
use std::fmt::Write;

const NAMES: [&str; 5] = ["p", "q", "r", "s", "t"];

#[test]
fn random_programs_print_what_the_model_says() {
    for seed in programs(8) {
        let mut random = Rng::with_seed(seed);
        let units = random.usize(6..16);
        let shape = Shape::random(&mut random, units);
        let texts = (0..units).map(|unit| Text::random(&mut random, &shape, unit)).collect();
        let mut run = Run::new(&shape, texts);
        for _ in 0..60 {
            run.call(run.table.len() - 1 - random.usize(..run.table.len().min(24)));
        }
        run.compare(&format!("seed {seed}"));
    }
}

#[test]
fn the_example_of_the_paper_reads_the_right_variables() {
    let shape = Shape::of_the_paper();
    // A, B, D and H, which are the units round H, each hide one identifier more.
    let declared = |unit| {
        if unit == 0 { 0 } else { [1, 3, 7].iter().position(|&hider| hider == unit).map_or(4, |at| at + 1) }
    };
    let texts = (0..11)
        .map(|unit| Text { names: (declared(unit)..NAMES.len()).collect(), generated: shape.visible(unit) });
    let mut run = Run::new(&shape, texts.collect());
    let mut from = 0;
    for class in "CFJKIH".bytes() {
        let wanted = (from, Some(usize::from(class - b'A')));
        from = run.heap.instances.len();
        run.call(run.table.iter().position(|&entry| entry == wanted).expect("the class is visible"));
    }
    (0..run.table.len())
        .filter(|&entry| run.table[entry].1.is_none())
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|entry| run.call(entry));
    let layouts = run.compare("the example");
    assert!(layouts.contains("class U5 level 3 dr (1 3 2) drinv (1 3 2)\n"), "{layouts}");
    assert!(layouts.contains("class U8 level 4 dr (1 2 4 3) drinv (1 2 4 3)\n"), "{layouts}");
}

struct Text {
    names: Vec<usize>,
    generated: Vec<usize>,
}

impl Text {
    fn random(random: &mut Rng, shape: &Shape, unit: usize) -> Self {
        let names = (0..NAMES.len()).filter(|_| unit == 0 || random.u8(..3) == 0).collect();
        let mut generated: Vec<_> = shape.declared_in(unit).collect();
        generated.extend(random.choose_multiple(shape.visible(unit), 2));
        Self { names, generated }
    }
}

struct Run<'a> {
    heap: Heap<'a>,
    texts: Vec<Text>,
    /// For each instance, the number in each identifier that it declares.
    variables: Vec<[u32; NAMES.len()]>,
    count: u32,
    /// An instance, and the unit that the entry generates from it; or none, if the entry prints.
    table: Vec<(usize, Option<usize>)>,
    calls: Vec<usize>,
    printed: String,
}

impl<'a> Run<'a> {
    fn new(shape: &'a Shape, texts: Vec<Text>) -> Self {
        let (variables, count, table, calls, printed) = Default::default();
        let mut run = Self { heap: Heap::new(shape), texts, variables, count, table, calls, printed };
        run.elaborate(0..1);
        run
    }

    fn call(&mut self, entry: usize) {
        self.calls.push(entry + 1);
        match self.table[entry] {
            (instance, None) => self.show(instance),
            (instance, Some(unit)) => {
                let object = self.heap.generate(unit, instance);
                self.elaborate(object);
            }
        }
    }

    fn elaborate(&mut self, object: std::ops::Range<usize>) {
        self.variables.resize(object.end, Default::default());
        for instance in object.clone().rev() {
            let text = &self.texts[self.heap.instances[instance].unit];
            for &name in &text.names {
                self.count += 1;
                self.variables[instance][name] = self.count;
            }
            self.table.extend(
                [None]
                    .into_iter()
                    .chain(text.generated.iter().copied().map(Some))
                    .map(|what| (instance, what)),
            );
            self.show(instance);
        }
        // What follows each INNER.
        object.for_each(|instance| self.show(instance));
    }

    fn show(&mut self, instance: usize) {
        for name in 0..NAMES.len() {
            let holder = self.heap.identify(instance, |unit| self.texts[unit].names.contains(&name));
            write!(self.printed, "{} ", self.variables[holder][name]).unwrap();
        }
        self.printed.push('\n');
    }

    fn body(&self, unit: usize) -> String {
        let (shape, text) = (self.heap.shape, &self.texts[unit]);
        let show = format!("show (({}))", NAMES.join(", "));
        let mut phrases: Vec<_> =
            text.names.iter().map(|&name| format!("INT {} := (count +:= 1)", NAMES[name])).collect();
        phrases.extend(shape.declared_in(unit).map(|inner| {
            match (shape.is_class[inner], shape.pref[inner]) {
                (false, _) => format!("PROC u{inner} = VOID: (\n{})", self.body(inner)),
                (true, None) => format!("CLASS U{inner} = DEF\n{} FED", self.body(inner)),
                (true, Some(prefix)) => {
                    format!("CLASS U{inner} = PREF U{prefix} DEF\n{} FED", self.body(inner))
                }
            }
        }));
        phrases.push(format!("note (VOID: {show})"));
        phrases.extend(text.generated.iter().map(|&other| match shape.is_class[other] {
            true => format!("note (VOID: NEW U{other})"),
            false => format!("note (VOID: u{other})"),
        }));
        phrases.extend([show.clone(), if shape.is_class[unit] { "INNER" } else { "SKIP" }.into(), show]);
        phrases.join(";\n")
    }

    /// Gives the layouts.
    fn compare(&self, what: &str) -> String {
        let calls: Vec<_> = self.calls.iter().map(|entry| format!("table[{entry}]")).collect();
        let source = format!(
            "INT count := 0, top := 0; [{}] PROC VOID table;
             PROC note = (PROC VOID entry) VOID: table[top +:= 1] := entry;
             PROC show = ([] INT values) VOID:
               (FOR i TO UPB values DO print ((whole (values[i], 0), \" \")) OD; print (newline));
             {};\n{}\n",
            self.table.len(),
            self.body(0),
            calls.join("; ")
        );
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("random.a68"), &source).unwrap();
        for level in ["-O0", "-O2"] {
            assert!(
                build_and_run(folder.path(), &[level, "random.a68"]) == self.printed,
                "{what} at {level}:\n{source}"
            );
        }
        compile(folder.path(), &["--emit", "layout", "random.a68"])
    }
}
