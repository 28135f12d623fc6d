//! Routine declarations, closures and calls.

use crate::generator::{Generator, Meaning, Parameter, Routine, either};
use crate::modes::{Mode, list};
use crate::places::Use;

/// What one call of a `PROC (INT) INT` or `PROC VOID` value is taken to cost.
pub const FUNCTION_COST: u64 = 50;
const DEEPEST_RECURSION: u64 = 2;

impl Generator {
    pub fn routine_declaration(&mut self, depth: u32) -> String {
        let is_pure = self.own > 0 || self.random.u8(..3) == 0;
        let mut parameters: Vec<_> = (0..self.random.u8(1..4)).map(|_| self.parameter(is_pure)).collect();
        if self.random.u8(..4) == 0 {
            parameters.insert(0, Parameter::Depth);
        }
        let result = (is_pure || self.random.bool()).then(|| self.any_mode());
        let mut routine = Routine { parameters, result, is_pure, cost: 0 };
        let tag = self.fresh("p");
        let outside = (std::mem::replace(&mut self.repeats, 1), std::mem::take(&mut self.cost));
        let text = |generator: &mut Self| generator.routine_text(&tag, &routine, depth);
        let text = if is_pure { self.pure(text) } else { self.range(text) };
        let is_recursive = matches!(routine.parameters[0], Parameter::Depth);
        routine.cost = self.cost * if is_recursive { DEEPEST_RECURSION + 1 } else { 1 };
        (self.repeats, self.cost) = outside;
        self.reach.push((tag.clone(), Meaning::Routine(routine)));
        format!("PROC {tag} = {text}")
    }

    fn parameter(&mut self, is_pure: bool) -> Parameter {
        match self.random.u8(..8) {
            0..=2 if !is_pure => Parameter::Name(self.large_mode()),
            3 if !is_pure => Parameter::Action,
            4 => Parameter::Value(Mode::Function),
            _ => Parameter::Value(self.large_mode()),
        }
    }

    fn routine_text(&mut self, tag: &str, routine: &Routine, depth: u32) -> String {
        let (mut formals, mut body, mut depth_left) = (Vec::new(), String::new(), None);
        let first = self.reach.len();
        for parameter in &routine.parameters {
            formals.push(match parameter {
                Parameter::Value(mode) => {
                    let (formal, value) = (mode.formal(), self.define("a", Meaning::Constant(mode.clone())));
                    body += &either("", &format!("{formal} {value} = given {value};\n"));
                    format!("{formal} {}{value}", either("", "given "))
                }
                Parameter::Name(mode) => {
                    format!("{} {}", mode.reference(), self.define("n", Meaning::Variable(mode.clone())))
                }
                Parameter::Action => {
                    let action =
                        Routine { parameters: Vec::new(), result: None, is_pure: false, cost: FUNCTION_COST };
                    format!("PROC VOID {}", self.define("act", Meaning::Routine(action)))
                }
                Parameter::Depth => format!("INT {}", depth_left.insert(self.define("d", Meaning::Reserved))),
            });
        }
        body += &self.phrases(1..4, depth);
        // A value must survive an assignation to the variable that it may have come from.
        for index in first..first + routine.parameters.len() {
            let (tag, meaning) = self.reach[index].clone();
            if let Meaning::Constant(mode) = meaning
                && self.own == 0
                && self.random.bool()
            {
                body += &format!(";\n{};\n{}", self.disturbance(&mode), self.show(&tag, &mode));
            }
        }
        if let Some(left) = depth_left
            && let Some(arguments) = self.arguments(&routine.parameters[1..], depth)
        {
            let call = format!("{tag} ({left} - 1, {arguments})");
            body += &format!(
                ";\nIF {left} > 0 THEN {} FI;\n{}",
                self.keep(call, routine.result.as_ref()),
                self.statement(depth)
            );
        }
        let (result, last) = match &routine.result {
            Some(mode) => (mode.formal(), self.value(mode, depth)),
            None => ("VOID".to_string(), self.show_something()),
        };
        format!("({}) {result}:\nBEGIN\n{body};\n{last}\nEND", list(formals))
    }

    /// A call of a pure routine with the wanted result; or, with none wanted, of any routine, as a statement.
    pub fn call(&mut self, wanted: Option<&Mode>, depth: u32) -> Option<String> {
        let may_have_effects = wanted.is_none() && self.own == 0;
        let (tag, routine) = self.pick(0, |meaning| match meaning {
            Meaning::Routine(routine)
                if may_have_effects || routine.is_pure && routine.result.as_ref() == wanted =>
            {
                Some(routine.clone())
            }
            _ => None,
        })?;
        let arguments = self.arguments(&routine.parameters, depth).filter(|_| self.affords(routine.cost))?;
        let call = if arguments.is_empty() { tag } else { format!("{tag} ({arguments})") };
        Some(if wanted.is_some() { call } else { self.keep(call, routine.result.as_ref()) })
    }

    /// The destination is found after the call, which may change what it depends on.
    fn keep(&mut self, call: String, result: Option<&Mode>) -> String {
        let Some(mode) = result else { return call };
        let variable = self.pick(self.own, |meaning| {
            matches!(meaning, Meaning::Variable(found) if found == mode).then_some(())
        });
        match variable {
            Some((variable, ())) => format!("{variable} := {call}"),
            None if self.own == 0 => self.show(&call, mode),
            None => call,
        }
    }

    fn arguments(&mut self, parameters: &[Parameter], depth: u32) -> Option<String> {
        let arguments = parameters.iter().map(|parameter| match parameter {
            Parameter::Value(mode) => Some(self.value(mode, depth)),
            Parameter::Name(mode) => self.place_of(mode, Use::Share, depth),
            Parameter::Action => Some(match self.jump().filter(|_| self.random.bool()) {
                Some(jump) => jump,
                None => format!("VOID: {}", self.cheap(|generator| generator.statement(1))),
            }),
            Parameter::Depth => Some(self.random.u64(..=DEEPEST_RECURSION).to_string()),
        });
        Some(list(arguments.collect::<Option<Vec<_>>>()?))
    }

    /// A `PROC (INT) INT`.
    pub fn function(&mut self, depth: u32) -> String {
        match self.pick(0, |meaning| matches!(meaning, Meaning::Constant(Mode::Function)).then_some(())) {
            Some((tag, ())) if self.random.bool() => tag,
            _ => {
                let parameter = self.define("x", Meaning::Constant(Mode::Int));
                format!("(INT {parameter}) INT: {}", self.cheap(|generator| generator.int(depth.min(1))))
            }
        }
    }

    /// Declares a function that outlives the routine which made it, and whose parameter it keeps.
    pub fn returned_closure(&mut self, depth: u32) -> String {
        let mode = self.large_mode();
        let (formal, argument, maker) = (mode.formal(), self.value(&mode, depth), self.fresh("make"));
        let (kept, parameter, body) = self.pure(|generator| {
            let kept = generator.define("k", Meaning::Constant(mode.clone()));
            let parameter = generator.define("x", Meaning::Constant(Mode::Int));
            let hash = generator.cheap(|generator| generator.hash(&kept, &mode));
            let body = format!("({hash} + {}) MOD 97", generator.cheap(|generator| generator.int(2)));
            (kept, parameter, body)
        });
        let function = self.define("f", Meaning::Constant(Mode::Function));
        let ours = format!(
            "PROC {maker} = ({formal} {kept}) PROC (INT) INT: (INT {parameter}) INT: {body};\n\
             PROC (INT) INT {function} = {maker} ({argument})"
        );
        let genies =
            format!("{formal} {kept} = {argument};\nPROC {function} = (INT {parameter}) INT: {body}");
        either(&ours, &genies)
    }

    /// Text whose callers are unknown, and which therefore calls nothing dear.
    fn cheap(&mut self, inside: impl FnOnce(&mut Self) -> String) -> String {
        let cost = std::mem::replace(&mut self.cost, u64::MAX / 2);
        let text = inside(self);
        self.cost = cost;
        text
    }
}
