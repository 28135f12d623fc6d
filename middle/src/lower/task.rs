//! The functions of a program: what each is for, what it is called, and the queue of those to lower.

use super::Lowerer;
use super::builder::Layer;
use super::environ::Frame;
use crate::mir::{self, Callee, Constant, Function, FunctionId, Op, Terminator, TypeId, Value};
use frontend::modes::ModeId;
use frontend::source::Span;
use frontend::typed::{ClassId, DeclarationId, Language, Linkage, ModuleId, RoutineId, UnitId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Task {
    Particular(UnitId),
    Routine(RoutineId),
    /// Its environ is its caller's site.
    PreludeRoutine(RoutineId),
    /// The code of a primitive or foreign routine that is used as a value. Its environ is a site too.
    Wrapper(UnitId),
    /// What foreign code calls in place of a routine of that mode.
    Callback(ModeId, Language),
    /// Calls a function pointer of foreign code as a routine of that mode.
    ForeignPointer(ModeId, Language),
    Copy(ModeId),
    /// What SKIP of that routine mode does when it is called. Its environ is a site.
    Skip(ModeId),
    /// Calls the routine that a module's identifier stands for, where that is no routine text of its own.
    Publication(DeclarationId),
    Prelude(ModuleId),
    /// The postludes of all the module's layers.
    Revocation(ModuleId),
    /// Shares or invokes the module at run time.
    Activation(ModuleId),
    /// For an activation of the module or of an extension: links its layers, and activates their requirements.
    Requirements(ModuleId),
    /// For the same: the preludes of all its layers.
    Invocation(ModuleId),
    Constructor(ClassId),
    Body(ClassId),
    /// Gives the class's layer, and its prefixes', their links to invocation frames and their exposed slots.
    Links(ClassId),
}

impl<'a> Lowerer<'a> {
    pub(super) fn request_roots(&mut self) {
        let program = self.program;
        self.mir.entry = program.particular.map(|unit| self.function(Task::Particular(unit)));
        let eggs = program.routines.iter().filter(|(_, routine)| routine.symbol.is_some());
        let mut exports: Vec<_> = eggs.map(|(egg, _)| Task::Routine(egg)).collect();
        let parts = [Task::Activation, Task::Requirements, Task::Invocation, Task::Revocation];
        exports.extend(program.modules.keys().flat_map(|module| parts.map(|part| part(module))));
        let linked = program.declarations.keys().filter(|&routine| self.plan.is_linked(routine));
        exports.extend(linked.map(|routine| self.task_of(routine)));
        for (id, class) in &program.classes {
            // Each class shows in `--emit layout`, even if it is never generated.
            self.layout(class.range);
            if matches!(class.linkage, Linkage::Exported(_)) {
                self.prototype(class.range);
                exports.extend([Task::Constructor(id), Task::Links(id)]);
            }
        }
        for task in exports {
            if matches!(self.linkage(task), Linkage::Exported(_)) {
                self.function(task);
            }
        }
    }

    pub(super) fn run_tasks(&mut self) {
        while let Some((task, span)) = self.made.waiting.pop_front().or_else(|| self.made.constructors.pop())
        {
            self.body.span = span;
            let entry = self.new_block();
            self.switch_to(entry);
            let result = self.run(task);
            let ty = self.ty(result);
            self.terminate(Terminator::Return(result));
            let body = std::mem::take(&mut self.body);
            let function = &mut self.mir.functions[self.made.functions[&task]];
            (function.blocks, function.values, function.result) = (body.blocks, body.values, ty);
        }
    }

    fn run(&mut self, task: Task) -> Value {
        match task {
            Task::Particular(unit) => self.unit(unit),
            Task::Routine(routine) => {
                let value = self.next_parameter(TypeId::POINTER, "environ");
                let range = self.plan.ranges[self.program.routines[routine].range].environ;
                self.body.environ = range.map(|range| Frame { value, range });
                if let Some(&class) = self.program.layer_eggs.get(&routine) {
                    let [prototype, display] =
                        ["prototype", "display"].map(|name| self.next_parameter(TypeId::POINTER, name));
                    self.body.layer = Some(Layer { class, prototype, display });
                }
                self.describe_environ(self.program.routines[routine].range);
                self.routine_function(routine)
            }
            Task::PreludeRoutine(routine) => {
                self.blame_caller();
                self.routine_function(routine)
            }
            Task::Wrapper(unit) => {
                self.blame_caller();
                let modes = self.signature(self.mode_of(unit)).0;
                let arguments = modes.iter().map(|&mode| self.next_argument(mode)).collect();
                self.call_primitive(unit, arguments)
            }
            Task::Callback(mode, language) => self.callback_function(mode, language),
            Task::ForeignPointer(mode, language) => self.pointer_function(mode, language),
            Task::Copy(mode) => {
                let value = self.next_argument(mode);
                self.copy(value, mode)
            }
            Task::Skip(mode) => {
                self.blame_caller();
                self.skip_function(mode)
            }
            Task::Publication(routine) => self.publication_function(routine),
            Task::Prelude(module) => self.prelude_function(module),
            Task::Revocation(module) => self.revocation_function(module),
            Task::Activation(module) => self.activation_function(module),
            Task::Requirements(module) => self.requirements_function(module),
            Task::Invocation(module) => self.invocation_function(module),
            Task::Constructor(class) => self.constructor_function(class),
            Task::Body(class) => self.body_function(class),
            Task::Links(class) => self.links_function(class),
        }
    }

    fn blame_caller(&mut self) {
        (self.body.span, self.body.in_prelude) = (None, 1);
        self.next_parameter(TypeId::POINTER, "site");
    }

    fn routine_function(&mut self, routine: RoutineId) -> Value {
        let modes = self.signature(self.program.routines[routine].mode).0;
        let arguments = modes.iter().map(|&mode| self.next_argument(mode)).collect();
        self.routine_body(routine, arguments)
    }

    pub(super) fn next_parameter(&mut self, ty: TypeId, name: &str) -> Value {
        let value = self.parameter(Function::ENTRY, ty);
        self.name_value(value, name);
        value
    }

    pub(super) fn next_argument(&mut self, mode: ModeId) -> Value {
        let ty = self.type_of(mode);
        self.parameter(Function::ENTRY, ty)
    }

    /// The function of a task that is not imported. It is lowered later.
    pub(super) fn function(&mut self, task: Task) -> FunctionId {
        if let Some(&function) = self.made.functions.get(&task) {
            return function;
        }
        let (stem, span) = self.describe(task);
        let span =
            span.or(self.body.span).or_else(|| self.program.units.values().next().map(|unit| unit.span));
        let source_name = self.source_name(task);
        let site = span.filter(|_| source_name.is_some()).map(|span| self.site(span));
        let (name, linkage) = match self.linkage(task) {
            Linkage::Exported(symbol) => (symbol.into(), mir::Linkage::Exported),
            _ => (self.unique_name(stem), mir::Linkage::Internal),
        };
        let (blocks, values) = Default::default();
        let function = Function {
            name,
            linkage,
            source_name,
            site,
            blocks,
            values,
            result: TypeId::VOID,
            stays_apart: false,
        };
        let function = self.mir.functions.push(function);
        self.made.functions.insert(task, function);
        match task {
            Task::Constructor(class) => {
                self.made.constructors.push((task, span));
                self.prototype(self.program.classes[class].range);
            }
            _ => self.made.waiting.push_back((task, span)),
        }
        function
    }

    /// What a backtrace calls the task's function, if the program has a text for it.
    fn source_name(&self, task: Task) -> Option<String> {
        let program = self.program;
        Some(match task {
            Task::Particular(_) => "the program".into(),
            Task::Routine(routine) => {
                program.routines[routine].name.as_deref().unwrap_or("a routine text").into()
            }
            Task::Prelude(module) => format!("module {}", program.modules[module].name),
            Task::Revocation(module) => format!("the postlude of {}", program.modules[module].name),
            Task::Body(class) => match &program.classes[class].name {
                Some(name) => format!("class {name}"),
                None => "a prefixed clause".into(),
            },
            _ => return None,
        })
    }

    /// The dot in each name keeps it apart from the symbols of C.
    fn describe(&self, task: Task) -> (String, Option<Span>) {
        let program = self.program;
        let routine_name =
            |routine: RoutineId| symbol_word(program.routines[routine].name.as_deref().unwrap_or("routine"));
        let of_module = |id: ModuleId, part| {
            (format!("{}.{part}", program.modules[id].name), Some(program.modules[id].span))
        };
        let of_class =
            |id: ClassId, part| (format!("{}.{part}", self.class_name(id)), Some(program.classes[id].span));
        match task {
            Task::Particular(unit) => ("particular.program".into(), Some(program.units[unit].span)),
            Task::Routine(routine) => {
                let span = program.routines[routine].span;
                (format!("{}.{}", routine_name(routine), self.sources.position(span).line), Some(span))
            }
            Task::PreludeRoutine(routine) => (format!("prelude.{}", routine_name(routine)), None),
            Task::Wrapper(_) => ("prelude.primitive".into(), None),
            Task::Callback(..) => ("foreign.callback".into(), None),
            Task::Publication(_) => ("module.publication".into(), None),
            Task::ForeignPointer(..) => ("foreign.pointer".into(), None),
            Task::Skip(_) => ("routine.skip".into(), None),
            Task::Copy(_) => ("value.copy".into(), None),
            Task::Prelude(module) => of_module(module, "prelude"),
            Task::Revocation(module) => of_module(module, "postlude"),
            Task::Activation(module) => of_module(module, "access"),
            Task::Requirements(module) => of_module(module, "requirements"),
            Task::Invocation(module) => of_module(module, "preludes"),
            Task::Constructor(class) => of_class(class, "new"),
            Task::Body(class) => of_class(class, "body"),
            Task::Links(class) => of_class(class, "links"),
        }
    }

    pub(super) fn call_task(
        &mut self,
        task: Task,
        environ: Value,
        arguments: Vec<Value>,
        result: TypeId,
    ) -> Value {
        let code = self.code(task);
        let routine = self.routine_of(code, environ);
        self.call_routine(routine, arguments, result)
    }

    pub(super) fn routine_of(&mut self, code: Constant, environ: Value) -> Value {
        let op = match code {
            Constant::Function(code) => Op::Routine { code, environ },
            address => Op::VirtualRoutine { code: self.constant(address, TypeId::POINTER), environ },
        };
        self.emit(op, TypeId::ROUTINE)
    }

    /// The call is direct if the routine has just been made of a known function.
    pub(super) fn call_routine(
        &mut self,
        routine: Value,
        mut arguments: Vec<Value>,
        result: TypeId,
    ) -> Value {
        let callee = match *self.op(routine) {
            Op::Routine { code, environ } => {
                arguments.insert(0, environ);
                Callee::Function(code)
            }
            Op::VirtualRoutine { .. } => Callee::Routine(routine),
            _ => {
                self.check(mir::Check::Callable(routine));
                Callee::Routine(routine)
            }
        };
        self.emit(Op::Call { callee, arguments }, result)
    }
}

/// A tag or an operator, as assemblers and profilers like it.
pub fn symbol_word(name: &str) -> String {
    match name.chars().all(|letter| letter.is_ascii_alphanumeric() || " _".contains(letter)) {
        true => name.replace(' ', "_"),
        false => "operator".into(),
    }
}
