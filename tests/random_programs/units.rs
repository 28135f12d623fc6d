//! Units that yield a value of a given mode, and have no side effect. Each is a primary.

use crate::generator::{Generator, Meaning, either};
use crate::modes::{Mode, list};
use crate::places::Use;

/// Keeps every INT small enough for any formula.
pub const MODULUS: i64 = 1009;
/// Keeps flexible rows from growing without end.
pub const LONGEST: i64 = 7;

impl Generator {
    pub fn int(&mut self, depth: u32) -> String {
        self.value(&Mode::Int, depth)
    }

    pub fn value(&mut self, mode: &Mode, depth: u32) -> String {
        self.cost += self.repeats;
        if self.random.u8(..if depth == 0 { 7 } else { 16 }) < 6
            && let Some(place) =
                self.pure(|generator| generator.place_of(mode, Use::Read, depth.saturating_sub(1)))
        {
            return place;
        }
        let unit = self.pure(|generator| generator.any_unit(mode, depth));
        if matches!(mode, Mode::Int | Mode::Real | Mode::Bool | Mode::Char) {
            format!("({unit})")
        } else {
            format!("{} ({unit})", mode.formal())
        }
    }

    /// A value that is made anew each time.
    pub fn construction_within(&mut self, mode: &Mode, depth: u32) -> String {
        format!("{} ({})", mode.formal(), self.pure(|generator| generator.construction(mode, depth)))
    }

    fn any_unit(&mut self, mode: &Mode, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        let found = match self.random.u8(..10) {
            _ if depth == 0 => None,
            0 => Some(format!(
                "{} | {} | {}",
                self.value(&Mode::Bool, below),
                self.value(mode, below),
                self.value(mode, below)
            )),
            1 => self.conformity(|generator| generator.value(mode, below), below),
            2 | 3 => self.call(Some(mode), below),
            4 if *mode != Mode::Function => {
                Some(format!("{};\n{}", self.phrases(1..3, below), self.value(mode, below)))
            }
            _ => None,
        };
        found.unwrap_or_else(|| self.construction(mode, depth))
    }

    fn construction(&mut self, mode: &Mode, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match mode {
            Mode::Int => self.integral(depth),
            Mode::Real if depth == 0 => format!("{}.25", self.random.u8(..20)),
            Mode::Real if self.random.bool() => format!("{} / 8", self.int(below)),
            Mode::Real => format!("({} - {}) * 0.5", self.value(mode, below), self.value(mode, below)),
            Mode::Bool => self.boolean(depth),
            Mode::Char if depth == 0 => format!("\"{}\"", self.random.lowercase()),
            Mode::Char => format!("REPR (97 + {} MOD 26)", self.int(below)),
            Mode::Short => format!("{} {}", either("SHORTEN", ""), self.int(below)),
            Mode::Long => format!(
                "LENG ABS {} * LONG 10000000000000000000 + LENG ABS {}",
                self.int(below),
                self.int(below)
            ),
            Mode::List(_) if depth == 0 && self.random.bool() => "NIL".to_string(),
            Mode::List(_) if depth > 0 && self.random.u8(..4) == 0 => {
                let (formal, list, whole) = (mode.formal(), self.fresh("r"), self.value(mode, below));
                let test = if self.is_careless() { "FALSE".to_string() } else { format!("{list} IS NIL") };
                format!("{formal} {list} = {whole}; ({test} | {list} | {formal} (next OF {list}))")
            }
            Mode::List(node) => {
                let rest = if depth == 0 { "NIL".to_string() } else { self.value(mode, below) };
                format!("HEAP {} := ({}, {rest})", node.indication, self.value(&node.parts[0], below))
            }
            Mode::Row(dimensions, element) => {
                let display = self.display(dimensions, element, depth.saturating_sub(2));
                format!(
                    "{} {display}[{}]",
                    mode.formal(),
                    list(dimensions.iter().map(|(lower, _)| format!("@ {lower}")))
                )
            }
            Mode::Flexible(element) => self.flexible(mode, element, depth),
            Mode::Structure(declared) => list(declared.parts.iter().map(|part| self.value(part, below))),
            Mode::Union(declared) => {
                let member = self.random.usize(..declared.parts.len());
                self.value(&declared.parts[member], depth)
            }
            Mode::Pointer(referent) => {
                format!("HEAP {} := {}", referent.actual(), self.value(referent, below))
            }
            Mode::Function => self.function(below),
        }
    }

    fn display(&mut self, dimensions: &[(i64, i64)], element: &Mode, depth: u32) -> String {
        match dimensions.split_first() {
            Some((&(_, length), rest)) => {
                format!("({})", list((0..length).map(|_| self.display(rest, element, depth))))
            }
            None => self.value(element, depth),
        }
    }

    fn flexible(&mut self, mode: &Mode, element: &Mode, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        let (formal, row) = (mode.formal(), self.fresh("r"));
        match self.random.u8(..if depth == 0 { 1 } else { 3 }) {
            1 => format!(
                "{formal} {row} = {}; {row}[1 + {} MOD UPB {row} :]",
                self.value(mode, below),
                self.int(below)
            ),
            2 if *element == Mode::Char => {
                let joined = format!(
                    "{} + {} + {}",
                    self.value(mode, below),
                    self.value(element, below),
                    self.value(mode, below)
                );
                format!("STRING {row} = {joined}; {row}[: (UPB {row} > {LONGEST} | {LONGEST} | UPB {row})]")
            }
            _ => {
                let length = self.random.i64(2..5);
                self.display(&[(1, length)], element, depth.saturating_sub(2))
            }
        }
    }

    pub fn integral(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else {
            let counter = self.pick(0, |meaning| matches!(meaning, Meaning::Counter(_)).then_some(()));
            return match counter {
                Some((counter, ())) if self.random.bool() => counter,
                _ if self.random.bool() => format!("(zero + {})", self.random.i64(-9..100)),
                _ => self.random.i64(-9..100).to_string(),
            };
        };
        let (a, b) = (self.int(below), self.int(below));
        match self.random.u8(..11) {
            2 if self.is_careless() => format!("({a} * (max int OVER 500) + {b}) MOD {MODULUS}"),
            3 if self.is_careless() => format!("{a} OVER ({b} MOD 8)"),
            0 | 1 => format!("({a} + {b}) MOD {MODULUS}"),
            2 => format!("({a} * {b} - 7) MOD {MODULUS}"),
            3 => format!("{a} OVER (1 + ABS {b})"),
            4 => format!("- {a} MOD (2 + ABS {b})"),
            5 => format!("{a} MOD 4 | {b}, {} | {}", self.int(below), self.int(below)),
            6 => format!(
                "ENTIER {} MOD {MODULUS} + ABS {}",
                self.value(&Mode::Real, below),
                self.value(&Mode::Bool, below)
            ),
            7 => format!("ABS (BIN ABS {a} AND BIN ABS {b} SHL 1)"),
            8 if self.affords(crate::routines::FUNCTION_COST) => {
                format!("{} ({a})", self.value(&Mode::Function, below))
            }
            _ => match self.place(Use::Read, below) {
                Some(row) if matches!(row.mode, Mode::Row(..) | Mode::Flexible(_)) => {
                    format!("UPB {0} - 3 * LWB {0}", row.text)
                }
                _ => format!("ABS {} - {a} MOD 5", self.value(&Mode::Char, below)),
            },
        }
    }

    fn boolean(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else {
            return if self.random.bool() { "TRUE" } else { "FALSE" }.to_string();
        };
        let is_one_place = |mode: &&Mode| match mode {
            Mode::Pointer(referent) => !matches!(**referent, Mode::Row(..) | Mode::Flexible(_)),
            _ => matches!(mode, Mode::List(_)),
        };
        if let Some(mode) = self.modes.iter().find(is_one_place).cloned().filter(|_| self.random.u8(..4) == 0)
        {
            let [left, right] = [(); 2].map(|()| format!("{} ({})", mode.formal(), self.value(&mode, below)));
            return format!("{left} IS {right}");
        }
        let (mode, operators): (Mode, &[&str]) = match self.random.u8(..6) {
            0 => (Mode::Bool, &["AND", "OR", "/=", "ANDTH", "OREL"]),
            1 => (Mode::Flexible(Mode::Char.into()), &["<", "=", ">="]),
            2 => (Mode::Real, &["<", ">="]),
            3 => return format!("ODD {}", self.int(below)),
            _ => (Mode::Int, &["<", "<=", "/=", ">"]),
        };
        let operator = operators[self.random.usize(..operators.len())];
        format!("{} {operator} {}", self.value(&mode, below), self.value(&mode, below))
    }

    /// The inside of a brief conformity clause on some union.
    pub fn conformity(&mut self, mut case: impl FnMut(&mut Self) -> String, depth: u32) -> Option<String> {
        let Mode::Union(declared) = self.modes.iter().rfind(|mode| matches!(mode, Mode::Union(_)))?.clone()
        else {
            return None;
        };
        let united = self.value(&Mode::Union(declared.clone()), depth);
        let cases = declared.parts.iter().skip(1).map(|member| {
            self.range(|generator| {
                let tag = generator.define("u", Meaning::Constant(member.clone()));
                format!("({} {tag}): {}", member.formal(), case(generator))
            })
        });
        let cases = list(cases);
        Some(format!("{united} | {cases} | {}", case(self)))
    }
}
