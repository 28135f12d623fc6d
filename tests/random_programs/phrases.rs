//! Series, declarations and void units.

use std::ops::Range;

use crate::generator::{Generator, Meaning, either};
use crate::modes::{Mode, list};
use crate::places::{Place, Use};
use crate::units::{LONGEST, MODULUS};

impl Generator {
    pub fn outermost_declarations(&mut self) -> Vec<String> {
        let mut phrases: Vec<_> =
            self.modes.clone().into_iter().skip(1).map(|mode| self.variable(mode, 0)).collect();
        phrases.extend((0..self.random.u8(1..4)).map(|_| self.routine_declaration(2)));
        phrases
    }

    pub fn outermost_units(&mut self) -> String {
        let mut phrases = vec![if self.is_small { self.phrases(3..7, 2) } else { self.phrases(5..9, 3) }];
        phrases.extend((0..3).filter_map(|_| self.call(None, 1)));
        for (tag, meaning) in self.reach.clone() {
            if let Meaning::Variable(mode) | Meaning::Constant(mode) = meaning {
                phrases.push(self.show(&tag, &mode));
            }
        }
        phrases.join(";\n")
    }

    /// Phrases of the range at hand. The last may be a declaration.
    pub fn phrases(&mut self, count: Range<u8>, depth: u32) -> String {
        let phrase = |generator: &mut Self| match generator.random.u8(..3) {
            0 => generator.declaration(depth),
            _ => generator.statement(depth),
        };
        (0..self.random.u8(count)).map(|_| phrase(self)).collect::<Vec<_>>().join(";\n")
    }

    fn series(&mut self, depth: u32) -> String {
        self.range(|generator| format!("{};\n{}", generator.phrases(1..4, depth), generator.show_something()))
    }

    fn declaration(&mut self, depth: u32) -> String {
        let (mode, below) = (self.any_mode(), depth.saturating_sub(1));
        match self.random.u8(..10) {
            0 | 1 if depth > 1 => return self.routine_declaration(below),
            2 if depth > 0 => return self.returned_closure(below),
            7 if self.own == 0 && self.affords(200) => return self.variable_with_one_source(below),
            3 | 4 => {
                if let Some(place) = self.place(Use::Read, below) {
                    let tag = self.define("c", Meaning::Constant(place.mode.clone()));
                    return format!(
                        "{} {tag} = {};\n{}",
                        place.mode.formal(),
                        place.text,
                        self.disturbance(&place.mode)
                    );
                }
            }
            5 | 6 => {
                if let Some(place) = self.place(Use::Share, below) {
                    let tag = self.define("n", Meaning::Variable(place.mode.clone()));
                    return format!("{} {tag} = {}", place.mode.reference(), place.text);
                }
            }
            _ => {}
        }
        self.variable(mode, below)
    }

    fn variable(&mut self, mode: Mode, depth: u32) -> String {
        let (leap, source) = (if self.random.u8(..4) == 0 { "HEAP " } else { "" }, self.value(&mode, depth));
        format!("{leap}{} {} := {source}", mode.actual(), self.define("v", Meaning::Variable(mode)))
    }

    /// A variable that only one assignation fills, and an earlier value of it, which must stay as it was.
    fn variable_with_one_source(&mut self, depth: u32) -> String {
        let (mode, setter) = (self.large_mode(), self.fresh("set"));
        let (counter, source) = self.range(|generator| {
            let counter = generator.define("i", Meaning::Counter(1..=2));
            (counter, generator.repeated(2, |generator| generator.construction_within(&mode, depth + 1)))
        });
        let (variable, earlier) = (self.fresh("v"), self.define("c", Meaning::Constant(mode.clone())));
        // The calls that are never made keep it from being inlined.
        let calls = vec![format!("{setter} ({counter} - 1)"); 3].join("; ");
        let latest = self.define("c", Meaning::Constant(mode.clone()));
        format!(
            "{} {variable};\nPROC {setter} = (INT {counter}) VOID: ({counter} > 2 | {calls} | {variable} := {source});\n\
             {setter} (1 + zero); {formal} {earlier} = {variable}; {setter} (2 + zero); {formal} {latest} = {variable}",
            mode.actual(),
            formal = mode.formal()
        )
    }

    /// Units that share what they read, and each assign to a variable of their own.
    fn parallel_clause(&mut self, depth: u32) -> String {
        let modes = [self.large_mode(), self.any_mode()];
        let sources = modes.each_ref().map(|mode| self.value(mode, depth));
        let tags = [self.fresh("v"), self.fresh("v")];
        let variables = (0..2).map(|at| format!("{} {}", modes[at].actual(), tags[at]));
        let units: Vec<_> = (0..2).map(|at| format!("{} := {}", tags[at], sources[at])).collect();
        let shown = [0, 1].map(|at| self.show(&tags[at], &modes[at]));
        let clause = either(&format!("PAR ({})", units.join(", ")), &units.join("; "));
        format!("({}; {clause};\n{})", list(variables), shown.join(";\n"))
    }

    pub fn statement(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        let statement = match self.random.u8(..if depth == 0 { 8 } else { 19 }) {
            5 | 6 | 14 | 15 => self.call(None, below),
            7 => self.jump().map(|jump| format!("IF {} THEN {jump} FI", self.value(&Mode::Bool, 1))),
            8 => Some(format!(
                "IF {} THEN\n{}\nELSE\n{}\nFI",
                self.value(&Mode::Bool, 2),
                self.series(below),
                self.series(below)
            )),
            9 if self.affords(20) => Some(self.counted_loop(below)),
            4 | 10 if depth > 0 && self.affords(20) => self.sweep(below),
            11 if self.affords(20) => Some(self.other_loop(below)),
            12 | 16 => Some(self.range(|generator| {
                let label = generator.define("l", Meaning::Label);
                let series = generator.series(below);
                format!("BEGIN\nBEGIN\n{series}\nEND;\n{label}: SKIP\nEND")
            })),
            13 => self
                .conformity(|generator| format!("({})", generator.series(below)), below)
                .map(|inside| format!("({inside})")),
            17 => Some(self.show_something()),
            // Which of two failing units ends the program is not defined.
            18 if self.own == 0 && self.repeats == 1 && !self.may_slip => Some(self.parallel_clause(below)),
            _ => None,
        };
        statement.or_else(|| self.assignation(depth.min(2))).unwrap_or_else(|| "SKIP".to_string())
    }

    /// Assigns to some name of this mode, or to a part of it.
    pub fn disturbance(&mut self, mode: &Mode) -> String {
        match self.place_of(mode, Use::Assign, 0) {
            Some(text) => {
                let place = self.within(
                    Place { text, mode: mode.clone(), is_transient: true, is_inner: false },
                    Use::Assign,
                    0,
                );
                self.assignation_to(&place, 1)
            }
            None => "SKIP".to_string(),
        }
    }

    fn assignation(&mut self, depth: u32) -> Option<String> {
        let place = self.place(Use::Assign, depth.saturating_sub(1))?;
        Some(self.assignation_to(&place, depth))
    }

    fn assignation_to(&mut self, place: &Place, depth: u32) -> String {
        let (name, may_be_operand) = (&place.text, !place.is_transient && self.random.bool());
        self.cost += place.mode.size() * self.repeats;
        match &place.mode {
            Mode::Int if may_be_operand => format!("({name} +:= {}) MODAB {MODULUS}", self.int(depth)),
            Mode::Flexible(element) if may_be_operand && **element == Mode::Char => {
                let more = if self.random.bool() { &place.mode } else { element };
                format!("IF UPB {name} < {LONGEST} THEN {name} +:= {} FI", self.value(more, depth))
            }
            Mode::List(node) if self.own == 0 && self.random.bool() => {
                let (field, mode) = match self.random.bool() {
                    true => (node.field(0), &node.parts[0]),
                    false => ("next".to_string(), &place.mode),
                };
                let assignation = format!("{field} OF {name} := {}", self.value(mode, depth));
                let test = format!("{} ({name}) ISNT NIL", place.mode.formal());
                if self.is_careless() { assignation } else { format!("IF {test} THEN {assignation} FI") }
            }
            mode => format!("{name} := {}", self.value(mode, depth)),
        }
    }

    pub fn jump(&mut self) -> Option<String> {
        let (label, ()) = self.pick(self.own, |meaning| matches!(meaning, Meaning::Label).then_some(()))?;
        Some(format!("GOTO {label}"))
    }

    fn counted_loop(&mut self, depth: u32) -> String {
        let (lower, length) = self.dimension(4);
        let upper = lower + length - 1;
        let steps = match self.random.u8(..4) {
            0 => format!("FROM {upper} BY -1 TO {lower}"),
            1 => format!("FROM {lower} BY 1 + {} MOD 2 TO {upper} - {} MOD 3", self.int(1), self.int(1)),
            2 => format!("FROM {lower} + zero TO {upper} + zero"),
            _ => format!("FROM {lower} TO {upper}"),
        };
        self.range(|generator| {
            let counter = generator.define("i", Meaning::Counter(lower..=upper));
            format!(
                "FOR {counter} {steps} DO\n{}\nOD",
                generator.repeated(length as u64, |generator| generator.series(depth))
            )
        })
    }

    /// A loop over the elements of a row, whose body may change the row, and even its bounds.
    fn sweep(&mut self, depth: u32) -> Option<String> {
        let (row, element, is_flexible) = (0..8).find_map(|_| {
            let place = self.place(Use::Assign, 0)?;
            match &place.mode {
                Mode::Row(dimensions, element) if dimensions.len() == 1 => {
                    Some((place.clone(), element.clone(), false))
                }
                Mode::Flexible(element) => Some((place.clone(), element.clone(), true)),
                _ => None,
            }
        })?;
        let (name, counter) = (&row.text, self.fresh("i"));
        let (first, last) =
            (format!("LWB {name} + {}", 1 + self.slip()), format!("UPB {name} + {}", self.slip()));
        let steps = if self.random.bool() {
            format!("FROM {first} TO {last}")
        } else {
            format!("FROM {last} BY -1 TO {first}")
        };
        let [this, neighbour] = ["", " - 1"].map(|shift| format!("{name}[{counter}{shift}]"));
        let body = self.repeated(LONGEST as u64, |generator| {
            let mut body = match *element {
                Mode::Int => format!("{this} := ({this} + {neighbour} * {}) MOD {MODULUS}", generator.int(1)),
                _ if generator.random.bool() => format!("{neighbour} := {this}"),
                _ => format!("{this} := {neighbour}"),
            };
            if is_flexible && generator.slip() == 0 {
                body = format!("IF {counter} <= UPB {name} THEN {body} FI");
            }
            match generator.random.u8(..4) {
                0 => format!("{body};\n{}", generator.disturbance(&row.mode)),
                1 => format!("{};\n{body}", generator.statement(depth)),
                _ => body,
            }
        });
        Some(format!("FOR {counter} {steps} DO\n{body}\nOD"))
    }

    fn other_loop(&mut self, depth: u32) -> String {
        let (turns, label) = (self.fresh("t"), self.fresh("again"));
        let (test, body) =
            self.repeated(3, |generator| (generator.value(&Mode::Bool, 2), generator.series(depth)));
        let goes_on = format!("({turns} +:= 1) <= 3 ANDTH {test} OR {turns} = 1");
        if self.random.bool() {
            format!("BEGIN INT {turns} := 0;\nWHILE {goes_on} DO\n{body}\nOD\nEND")
        } else {
            format!(
                "BEGIN INT {turns} := 1;\n{label}: BEGIN\n{body}\nEND;\nIF {goes_on} THEN {label} FI\nEND"
            )
        }
    }
}
