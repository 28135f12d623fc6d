//! Calls. A known routine is called directly, and a small routine of the prelude is lowered in place.

use super::Lowerer;
use super::task::Task;
use crate::constants::prelude_source;
use crate::frames::Home;
use crate::mir::{Convention, Effects, Intrinsic, Op, Value};
use frontend::modes::{AnyKind, Mode, ModeId};
use frontend::typed::{Environ, Primitive, RoutineId, RuntimeEffects, UnitId, UnitKind};

/// The most units that a prelude routine may have and still be lowered in place.
const SMALL: usize = 80;

impl Lowerer<'_> {
    pub(super) fn call(&mut self, routine: UnitId, arguments: &[UnitId]) -> Value {
        let mut source = routine;
        if let UnitKind::Applied { declaration, environ } = self.kind(routine)
            && let Home::Alias(alias) = self.plan.homes[*declaration]
            && !matches!(environ, Environ::Object(_))
        {
            source = alias;
        }
        let source = prelude_source(self.program, source);
        match self.kind(source) {
            UnitKind::Primitive(_) | UnitKind::Foreign { .. } => self.call_prelude(source, arguments),
            UnitKind::RoutineText(_) if source != routine => self.call_prelude(source, arguments),
            _ => {
                let result = self.type_of(self.signature(self.mode_of(routine)).1);
                let routine = self.unit(routine);
                let arguments = if self.program.habits.parameters_share_rows {
                    arguments.iter().map(|&argument| self.shared_argument(argument)).collect()
                } else {
                    self.operands(arguments)
                };
                self.call_routine(routine, arguments, result)
            }
        }
    }

    /// Genie shares the rows of an argument, but copies those that it puts in a row display or a rowing.
    fn shared_argument(&mut self, argument: UnitId) -> Value {
        let is_made = matches!(self.kind(argument), UnitKind::Collateral(_) | UnitKind::Row(_));
        if is_made && matches!(self.mode(self.mode_of(argument)), Mode::Row { .. }) {
            let (value, copy) = (self.unit(argument), self.function(Task::Copy(self.mode_of(argument))));
            return self.emit(Op::Own { value, copy }, self.ty(value));
        }
        self.unit(argument)
    }

    /// Calls a routine text of the prelude, or a routine that has no text.
    pub(super) fn call_prelude(&mut self, source: UnitId, arguments: &[UnitId]) -> Value {
        let source = prelude_source(self.program, source);
        if let UnitKind::Primitive(Primitive::Builtin(name)) = self.kind(source)
            && let Some(value) = self.builtin_on_units(name, arguments)
        {
            return value;
        }
        let arguments = self.operands(arguments);
        let UnitKind::RoutineText(routine) = *self.kind(source) else {
            return self.call_primitive(source, arguments);
        };
        let mut budget = SMALL;
        if self.body.inlining.contains(&routine)
            || !self.fits(self.program.routines[routine].body, &mut budget)
        {
            let result = self.type_of(self.signature(self.mode_of(source)).1);
            let routine = self.site_routine(Task::PreludeRoutine(routine));
            return self.call_routine(routine, arguments, result);
        }
        self.body.inlining.push(routine);
        let result = self.in_prelude(|this| this.routine_body(routine, arguments));
        self.body.inlining.pop();
        result
    }

    pub(super) fn routine_body(&mut self, routine: RoutineId, arguments: Vec<Value>) -> Value {
        let routine = &self.program.routines[routine];
        self.enter_range(routine.range);
        for (&parameter, argument) in routine.parameters.iter().zip(arguments) {
            let declared = &self.program.declarations[parameter];
            if self.body.inlining.is_empty() {
                self.name_value(argument, &declared.name);
            }
            let shares = self.program.habits.parameters_share_rows && self.body.in_prelude == 0;
            self.made.sharers[parameter] = shares;
            let value = if shares { argument } else { self.freeze(argument, declared.mode) };
            self.ascribe(parameter, value);
        }
        self.unit(routine.body)
    }

    /// Whether the unit is free of loops and has at most `budget` parts, which are taken from it.
    fn fits(&self, unit: UnitId, budget: &mut usize) -> bool {
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        !matches!(self.kind(unit), UnitKind::Loop(_))
            && self.kind(unit).parts().into_iter().all(|part| self.fits(part, budget))
    }

    pub(super) fn call_primitive(&mut self, source: UnitId, arguments: Vec<Value>) -> Value {
        let UnitKind::Primitive(primitive) = self.kind(source) else {
            return self.call_foreign(source, arguments);
        };
        let (parameters, result) = self.signature(self.mode_of(source));
        let ty = self.type_of(result);
        match primitive {
            Primitive::Builtin(name) => self.builtin(name, parameters, result, &arguments),
            Primitive::Pure(symbol) => match intrinsic(symbol) {
                Some(intrinsic) => self.emit(Op::Intrinsic(intrinsic, arguments[0]), ty),
                None => {
                    let effects = Effects { pure: true, ..Default::default() };
                    self.call_external(symbol, Convention::C, effects, arguments, ty)
                }
            },
            Primitive::Runtime { symbol, effects: RuntimeEffects { reads, keeps, calls, stops } } => {
                let writes = (0..parameters.len())
                    .filter(|&index| !reads && self.has_names(parameters[index]))
                    .collect();
                let effects = Effects { pure: false, writes, keeps: *keeps, calls: *calls, stops: *stops };
                self.call_runtime(symbol, effects, arguments, ty)
            }
        }
    }

    /// Whether the runtime may assign through a value of the mode.
    fn has_names(&self, mode: ModeId) -> bool {
        match self.mode(mode) {
            Mode::Ref(_) | Mode::Pointer | Mode::Any(AnyKind::In) => true,
            Mode::Proc { .. } => false,
            other => other.parts().into_iter().any(|part| self.has_names(part)),
        }
    }
}

fn intrinsic(symbol: &str) -> Option<Intrinsic> {
    Some(match symbol.strip_suffix("f128").or(symbol.strip_suffix('f')).unwrap_or(symbol) {
        "sqrt" => Intrinsic::Sqrt,
        "fabs" => Intrinsic::Abs,
        "floor" => Intrinsic::Floor,
        "ceil" => Intrinsic::Ceiling,
        "trunc" => Intrinsic::Truncate,
        "round" => Intrinsic::Round,
        _ => return None,
    })
}
