//! Makes a random program from a seed.
//!
//! Promises: the program is well typed and ends, with no run-time error unless it `may_fail`. Its output does
//! not depend on the order of collateral elaboration, because a unit that yields a value assigns only to its
//! own variables.

use std::ops::RangeInclusive;

use crate::modes::Mode;

/// One program in two wordings. Genie's avoids what Genie does not do: it copies the rows that
/// are passed by value, and has no routine that outlives its range.
pub struct Program {
    /// Packets to compile one by one, in this order.
    pub ours: Vec<String>,
    pub genies: Option<String>,
    /// It is run once with each of these on its standard input.
    pub inputs: Vec<String>,
    /// It may slip past a bound, `max int` or the end of a list, to catch a check that is wrongly removed or moved.
    pub may_fail: bool,
    /// It keeps a name in an inner row, which Genie leaves behind when the whole is assigned to.
    pub may_mislead_genie: bool,
}

/// Keeps the optimizer from knowing every value and every bound.
pub const ZERO: &str = "INT zero = ENTIER (random / 2)";

pub fn generate(seed: u64) -> Program {
    let mut generator = Generator {
        random: fastrand::Rng::with_seed(seed),
        modes: Vec::new(),
        reach: Vec::new(),
        own: 0,
        tags: 0,
        repeats: 1,
        cost: 0,
        shares_inner_rows: false,
        may_slip: seed % 4 == 3,
        is_small: seed.is_multiple_of(3),
    };
    let mut declarations = vec![ZERO.to_string()];
    declarations.extend(generator.declare_modes());
    declarations.extend(generator.outermost_declarations());
    let rest = generator.outermost_units();
    let genies = choose(&format!("BEGIN\n{};\n{rest}\nEND\n", declarations.join(";\n")), true);
    let ours = packets(generator.random.u8(..12), &declarations, &rest);
    Program {
        ours: ours.iter().map(|text| choose(text, false)).collect(),
        genies: Some(genies),
        inputs: vec![String::new()],
        may_fail: generator.may_slip,
        may_mislead_genie: generator.shares_inner_rows,
    }
}

/// Gives the outermost declarations each kind of frame in turn.
fn packets(form: u8, declarations: &[String], rest: &str) -> Vec<String> {
    let (plain, public) = (declarations.join(";\n"), format!("PUB {}", declarations.join(";\nPUB ")));
    let module = format!("MODULE M = DEF\n{public}\nFED");
    match form {
        0 => vec![format!(
            "PROC main = (INT turn) VOID: IF turn > 1 THEN main (0) ELSE\n{plain};\n{rest}\nFI;\nmain (2)"
        )],
        1 => vec![format!("{module};\nACCESS M (\n{rest}\n)")],
        2 => vec![module, format!("ACCESS M (\n{rest}\n)")],
        3 => vec![format!("(\n{plain};\nNEST \"rest\"\n)"), format!("EGG \"rest\" = (\n{rest}\n)")],
        4 => vec![format!(
            "CLASS BASE = DEF\n{plain}\nFED;\nPROC main = VOID: PREF BASE BEGIN\n{rest}\nEND;\nmain"
        )],
        _ => vec![format!("BEGIN\n{plain};\n{rest}\nEND\n")],
    }
}

/// Text that differs between the two wordings.
pub fn either(ours: &str, genies: &str) -> String {
    format!("{{{ours}\\{genies}}}")
}

pub fn choose(text: &str, is_genies: bool) -> String {
    // For each `either` that is open, whether its present half is the wanted one.
    let mut wanted = Vec::new();
    let mut chosen = String::new();
    for character in text.chars() {
        match character {
            '{' => wanted.push(!is_genies),
            '\\' => *wanted.last_mut().expect("it is inside braces") = is_genies,
            '}' => drop(wanted.pop()),
            _ if wanted.iter().all(|&is_wanted| is_wanted) => chosen.push(character),
            _ => {}
        }
    }
    chosen
}

pub struct Generator {
    pub random: fastrand::Rng,
    pub modes: Vec<Mode>,
    /// The definitions in reach, innermost last.
    pub reach: Vec<(String, Meaning)>,
    /// Only the definitions from here on may be assigned to or jumped to. At 0, transput is allowed too.
    pub own: usize,
    tags: usize,
    pub may_slip: bool,
    pub shares_inner_rows: bool,
    /// Few variables, each used in few places, let LLVM reason about the whole program.
    pub is_small: bool,
    /// How often the text at hand is elaborated, and the work of the routine or program so far.
    pub repeats: u64,
    pub cost: u64,
}

#[derive(Clone)]
pub enum Meaning {
    Constant(Mode),
    Variable(Mode),
    Counter(RangeInclusive<i64>),
    Routine(Routine),
    Label,
    /// Hidden from the generator, such as the counter that ends a `WHILE` loop.
    Reserved,
}

#[derive(Clone)]
pub struct Routine {
    pub parameters: Vec<Parameter>,
    pub result: Option<Mode>,
    pub is_pure: bool,
    pub cost: u64,
}

#[derive(Clone)]
pub enum Parameter {
    Value(Mode),
    Name(Mode),
    /// A `PROC VOID`, which may be a jump.
    Action,
    /// How much deeper the routine may call itself.
    Depth,
}

/// Bounds the work of one routine, or of the program.
const BUDGET: u64 = 20_000;

impl Generator {
    pub fn fresh(&mut self, stem: &str) -> String {
        self.tags += 1;
        format!("{stem}{}", self.tags)
    }

    /// Nearly always 0.
    pub fn slip(&mut self) -> i64 {
        if self.may_slip && self.random.u8(..4) == 0 { self.random.i64(-1..=1) } else { 0 }
    }

    /// Nearly always false.
    pub fn is_careless(&mut self) -> bool {
        self.may_slip && self.random.u8(..4) == 0
    }

    pub fn define(&mut self, stem: &str, meaning: Meaning) -> String {
        let tag = self.fresh(stem);
        self.reach.push((tag.clone(), meaning));
        tag
    }

    pub fn range<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.reach.len();
        let result = inside(self);
        self.reach.truncate(outside);
        result
    }

    /// A range that has no effect on what is outside it.
    pub fn pure<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.range(|generator| {
            generator.reach.push((String::new(), Meaning::Reserved));
            let own = std::mem::replace(&mut generator.own, generator.reach.len());
            let result = inside(generator);
            generator.own = own;
            result
        })
    }

    pub fn repeated<T>(&mut self, times: u64, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.repeats *= times;
        let result = inside(self);
        self.repeats /= times;
        result
    }

    /// Takes the cost from the budget, if it has that much left.
    pub fn affords(&mut self, cost: u64) -> bool {
        let total = self.cost + cost * self.repeats;
        if total <= BUDGET {
            self.cost = total;
        }
        total <= BUDGET
    }

    /// A random one of the definitions from `first` on that `suits` takes.
    pub fn pick<T>(&mut self, first: usize, suits: impl Fn(&Meaning) -> Option<T>) -> Option<(String, T)> {
        let mut found: Vec<_> =
            self.reach[first..].iter().filter_map(|(tag, meaning)| Some((tag, suits(meaning)?))).collect();
        let (tag, value) =
            (!found.is_empty()).then(|| found.swap_remove(self.random.usize(..found.len())))?;
        Some((tag.clone(), value))
    }
}
