//! Makes a random program of numeric loops, for the passes that prove, hoist or put off checks.
//!
//! The generator walks through each loop's turns itself, so it knows which subscripts are in bounds. The rows that a
//! loop is given overlap, have strides, and may hold numbers near `max int`.

use crate::generator::{Program, ZERO, choose, either};

pub fn generate(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let length = if random.bool() { random.i64(3..12) } else { random.i64(26..40) };
    let mut text = format!(
        "{ZERO};\nINT n = {length}{};\n[3 * n] INT line; [n, n] INT table; [n] STRUCT (INT key, REAL other) records;\n{DATA}",
        if random.bool() { " + zero" } else { "" }
    );
    for number in 1..=KERNELS {
        let lower = if random.bool() { 1 } else { random.i64(-3..3) };
        let is_careless = number == KERNELS && random.bool();
        let mut kernel = Kernel { random: &mut random, length, lower, is_careless, turns: vec![Vec::new()] };
        text += &kernel.with_calls(number);
    }
    text += "SKIP\n";
    Program {
        ours: vec![choose(&text, false)],
        genies: Some(choose(&text, true)),
        inputs: vec![String::new()],
        may_fail: true,
        may_mislead_genie: false,
    }
}

const KERNELS: u32 = 5;
const COUNTERS: [&str; 2] = ["i", "j"];

const DATA: &str = r#"PROC fill = (INT scale) VOID: (
  FOR i TO 3 * n DO line[i] := (i * i MOD 23 - 11) * scale OD;
  FOR i TO n DO records[i] := (i MOD 5 * scale, i); FOR j TO n DO table[i, j] := ((3 * i + j) MOD 13 - 6) * scale OD OD);
PROC show = (INT result) VOID: (
  INT hash := result MOD 1000003;
  PROC mix = ([] INT row) VOID: FOR i TO UPB row DO hash := (hash * 31 + row[i] MOD 1000003) MOD 1000003 OD;
  mix (line); mix (key OF records); FOR i TO n DO mix (table[i, ]) OD;
  print ((whole (hash, 0), newline)));
"#;

/// A routine on the rows `x`, `y` and `z`, from `first` to `last`, and on the square `m`.
struct Kernel<'a> {
    random: &'a mut fastrand::Rng,
    length: i64,
    lower: i64,
    /// Its subscripts may be one out of bounds, and its numbers may overflow.
    is_careless: bool,
    /// The values of the counters in each turn that gets to the text at hand.
    turns: Vec<Vec<i64>>,
}

impl Kernel<'_> {
    fn with_calls(&mut self, number: u32) -> String {
        let (lower, body) = (self.lower, self.loop_clause());
        let first = if self.random.bool() { "LWB x".to_string() } else { lower.to_string() };
        let last = if self.random.bool() { "UPB y" } else { "first + n - 1" };
        let mut text = format!(
            "PROC kernel {number} = (REF [] INT x, y, [] INT {}z, REF [,] INT m) INT: (\n{}\
             INT first = {first}; INT last = {last}; INT total := 0, count := 0, next := first;\n{body};\n\
             total MOD 1009 + count + next);\n",
            either("", "given "),
            either("", "[] INT z = given z; ")
        );
        for _ in 0..self.random.u8(1..4) {
            let rows = [(); 3].map(|()| format!("{}[@ {lower}]", self.row())).join(", ");
            let divisors: &[u32] = if self.is_careless { &[12, 23, 100, 4000] } else { &[1 << 30] };
            let scale = match self.random.bool() {
                true => "1".to_string(),
                false => format!("max int OVER {}", self.one_of(divisors)),
            };
            text +=
                &format!("fill ({scale}); show (kernel {number} ({rows}, table[@ {lower}, @ {lower}]));\n");
        }
        text
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn row(&mut self) -> String {
        let shift = self.random.u8(..3);
        match self.random.u8(..8) {
            0 => format!("table[{}, ]", 1 + shift),
            1 => format!("table[, {}]", 1 + shift),
            2 => "(key OF records)".to_string(),
            3 | 4 => "line[2 * n + 1 :]".to_string(),
            _ => format!("line[1 + {shift} : n + {shift}]"),
        }
    }

    fn depth(&self) -> usize {
        self.turns[0].len()
    }

    fn loop_clause(&mut self) -> String {
        let (first, last, counter) = (self.lower, self.lower + self.length - 1, COUNTERS[self.depth()]);
        let [skipped, left] = [(); 2].map(|()| self.one_of(&[0, 0, 1, 1, 2]));
        let [from_outer, to_outer] = [0, 1].map(|_| self.depth() > 0 && self.random.u8(..4) == 0);
        let (step, is_hidden) = (self.one_of(&[1, 1, 1, 1, -1, -1, 2, -3]), self.random.u8(..5) == 0);
        let mut turns = Vec::new();
        for outer in &self.turns {
            let low = if from_outer { outer[0] } else { first } + skipped;
            let high = if to_outer { outer[0] } else { last } - left;
            let values: Vec<i64> =
                if step > 0 { (low..=high).collect() } else { (low..=high).rev().collect() };
            let values = values.into_iter().step_by(i64::unsigned_abs(step) as usize);
            turns.extend(values.map(|value| [outer, &[value][..]].concat()));
        }
        let low = format!("{} + {skipped}", if from_outer { "i" } else { "first" });
        let high = format!("{} - {left}", if to_outer { "i" } else { "last" });
        let (from, to) = if step > 0 { (low, high) } else { (high, low) };
        let condition = if self.random.u8(..8) == 0 { " WHILE count < 5" } else { "" };
        let by = format!("{step}{}", if is_hidden { " + zero" } else { "" });
        let body = self.within(turns, |kernel| {
            let statements = (0..kernel.one_of(&[1, 1, 1, 2, 3])).map(|_| kernel.statement());
            statements.collect::<Vec<_>>().join(";\n")
        });
        format!("FOR {counter} FROM {from} BY {by} TO {to}{condition} DO\n{body}\nOD")
    }

    fn within(&mut self, turns: Vec<Vec<i64>>, text: impl FnOnce(&mut Self) -> String) -> String {
        if turns.is_empty() {
            return "SKIP".to_string();
        }
        let outer = std::mem::replace(&mut self.turns, turns);
        let text = text(self);
        self.turns = outer;
        text
    }

    fn statement(&mut self) -> String {
        match self.random.u8(..14) {
            0..=2 if self.depth() < COUNTERS.len() => self.loop_clause(),
            3 => format!("total {} {}", self.one_of(&["+:=", "-:="]), self.term()),
            4 => format!(
                "IF {} > {} THEN count +:= 1 ELSE total -:= {} FI",
                self.term(),
                self.term(),
                self.term()
            ),
            5 => {
                let (counter, least) =
                    (self.random.usize(..self.depth()), self.lower + self.random.i64(0..3));
                let turns = self.turns.iter().filter(|turn| turn[counter] > least).cloned().collect();
                format!("IF {} > {least} THEN {} FI", COUNTERS[counter], self.within(turns, Self::statement))
            }
            6 => {
                let test = if self.is_careless { "<=" } else { "<" };
                format!(
                    "IF next {test} last AND {} > 0 THEN x[next +:= 1] := {} FI",
                    self.term(),
                    self.term()
                )
            }
            7 => format!("x[first + {} MOD (n + {})] +:= 1", self.term(), u8::from(self.is_careless)),
            8 => format!(
                "(INT low := first, high := last; WHILE low <= high DO INT middle = (low + high) OVER 2;\n\
                 (y[middle] < {} | low := middle + 1 | high := middle - 1) OD; count +:= low)",
                self.term()
            ),
            9 => format!(
                "{} := ({} + {} MOD 7 * {}) MOD 1009",
                self.element(true),
                self.term(),
                self.term(),
                self.term()
            ),
            // Sums that feed on each other double with each turn.
            _ if self.turns.len() > 24 && !self.is_careless => {
                format!(
                    "{} := {} {} z[{}]",
                    self.element(true),
                    self.term(),
                    self.one_of(&["+", "-"]),
                    self.subscript()
                )
            }
            _ => format!(
                "{} := {} {} {}",
                self.element(true),
                self.term(),
                self.one_of(&["+", "-"]),
                self.term()
            ),
        }
    }

    fn term(&mut self) -> String {
        match self.random.u8(..8) {
            0 => COUNTERS[self.random.usize(..self.depth())].to_string(),
            1 => format!("({} OVER 4)", self.element(false)),
            _ => self.element(false),
        }
    }

    fn element(&mut self, is_name: bool) -> String {
        match self.one_of(if is_name { &["x", "x", "y", "m"] } else { &["x", "y", "z", "z", "m"] }) {
            "m" => format!("m[{}, {}]", self.subscript(), self.subscript()),
            row => format!("{row}[{}]", self.subscript()),
        }
    }

    /// A sum of multiples of the counters, shifted to where it stays in bounds, and mostly to where it touches one.
    fn subscript(&mut self) -> String {
        let slopes: Vec<i64> = (0..self.depth()).map(|_| self.one_of(&[1, 1, 1, 1, 0, 0, -1, 2])).collect();
        let values = self.turns.iter().map(|turn| turn.iter().zip(&slopes).map(|(a, b)| a * b).sum::<i64>());
        let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let (lowest, highest) = (self.lower - least, self.lower + self.length - 1 - most);
        if lowest > highest {
            return self.subscript();
        }
        let slip = i64::from(self.is_careless && self.random.u8(..6) == 0);
        let shift = self.one_of(&[lowest - slip, highest + slip, 0.clamp(lowest, highest)]);
        let terms = slopes.iter().zip(COUNTERS).map(|(slope, counter)| format!("{slope} * {counter} + "));
        format!("{}{shift}", terms.collect::<String>())
    }
}
