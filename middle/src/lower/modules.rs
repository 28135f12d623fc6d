//! Access clauses, and the preludes and postludes of modules.
//!
//! With all the texts at hand, whether an access invokes or shares is decided here. Across objects it is
//! left to `activators`.

use super::Lowerer;
use super::environ::{Frame, Vantage};
use super::frame::Slot;
use super::task::Task;
use crate::frames::Root;
use crate::mir::{Op, TypeId, Value};
use frontend::typed::{DeclarationId, Environ, Linkage, ModuleCall, ModuleId, RangeId, UnitId};

/// The invocations that one access clause has made so far.
struct Revelation {
    range: RangeId,
    invoked: Vec<(ModuleId, Value)>,
}

impl Lowerer<'_> {
    pub(super) fn access(&mut self, range: RangeId, calls: &[ModuleCall], clause: UnitId) -> Value {
        self.enter_range(range);
        if self.program.open {
            return self.access_by_activators(range, calls, clause);
        }
        let mut revelation = Revelation { range, invoked: Vec::new() };
        for call in calls {
            let frame = self.share_or_invoke(call, Vantage::Here, &mut revelation);
            self.ascribe(call.holder, frame);
        }
        revelation.invoked.retain(|&(module, _)| self.has_postlude(module));
        let result = self.operand(clause, !revelation.invoked.is_empty());
        for (module, frame) in revelation.invoked.into_iter().rev() {
            self.call_task(Task::Revocation(module), frame, Vec::new(), TypeId::VOID);
        }
        result
    }

    fn share_or_invoke(&mut self, call: &ModuleCall, vantage: Vantage, revelation: &mut Revelation) -> Value {
        let module = self.program.modules[call.module].name.clone();
        let earlier =
            revelation.invoked.iter().find(|invoked| invoked.0 == call.module).map(|invoked| invoked.1);
        if let Some(frame) = earlier.or_else(|| self.enclosing_invocation(call.module, revelation.range)) {
            return self.emit(Op::Access { module, frame, invoked: false }, TypeId::POINTER);
        }
        let link = self.link_for(self.program.modules[call.module].range, &call.environ, vantage);
        let frame = self.new_invocation(call.module, link, revelation);
        let frame = self.emit(Op::Access { module, frame, invoked: true }, TypeId::POINTER);
        self.run_preludes(call.module, frame);
        revelation.invoked.push((call.module, frame));
        frame
    }

    fn enclosing_invocation(&mut self, module: ModuleId, range: RangeId) -> Option<Value> {
        let invocation = self.plan.invocation(module, range)?;
        let root = match invocation.root {
            Root::Holder(holder) => self.stored(holder, &Environ::Lexical, Vantage::Here),
            Root::Text(text) => self.instance(text),
        };
        Some(invocation.requirements.into_iter().fold(root, |frame, holder| {
            self.load_slot(self.program.declarations[holder].range, Slot::Declared(holder), frame)
        }))
    }

    /// A frame whose layers have their links and their requirements.
    fn new_invocation(
        &mut self,
        module: ModuleId,
        mut link: Option<Frame>,
        revelation: &mut Revelation,
    ) -> Value {
        let modules = &self.program.modules;
        let frame = self.new_frame(modules[module].range, link);
        let mut layers = vec![(module, link)];
        while let Some((prefix, environ)) = &modules[layers[0].0].prefix {
            let range = modules[*prefix].range;
            link = self.link_for(range, environ, Vantage::From(link));
            link.into_iter().for_each(|link| self.initialize(range, Slot::Link(range), frame, link.value));
            layers.insert(0, (*prefix, link));
        }
        for &(layer, link) in &layers {
            for requirement in &modules[layer].requirements {
                let required = self.share_or_invoke(requirement, Vantage::From(link), revelation);
                self.initialize(modules[layer].range, Slot::Declared(requirement.holder), frame, required);
            }
        }
        frame
    }

    fn run_preludes(&mut self, module: ModuleId, frame: Value) {
        for layer in self.plan.module_layers(module) {
            self.call_task(Task::Prelude(layer), frame, Vec::new(), TypeId::VOID);
        }
    }

    fn has_postlude(&self, module: ModuleId) -> bool {
        self.plan
            .module_layers(module)
            .into_iter()
            .any(|layer| self.program.modules[layer].postlude.is_some())
    }

    pub(super) fn stand_in(&mut self, range: RangeId, value: Value) {
        self.body.frames.clear();
        self.body.frames.insert(range, value);
        self.body.environ = Some(Frame { value, range });
    }

    pub(super) fn prelude_function(&mut self, module: ModuleId) -> Value {
        let (module, frame) = (&self.program.modules[module], self.next_parameter(TypeId::POINTER, "frame"));
        self.stand_in(module.range, frame);
        self.describe_environ(module.range);
        self.series(module.range, &module.prelude, TypeId::VOID)
    }

    pub(super) fn publication_function(&mut self, routine: DeclarationId) -> Value {
        let (declared, frame) =
            (&self.program.declarations[routine], self.next_parameter(TypeId::POINTER, "frame"));
        self.body.span = Some(declared.span);
        self.stand_in(declared.range, frame);
        let (parameters, result) = self.signature(declared.mode);
        let arguments = parameters.iter().map(|&mode| self.next_argument(mode)).collect();
        let (routine, result) = (self.applied(routine, &Environ::Lexical), self.type_of(result));
        self.call_routine(routine, arguments, result)
    }

    pub(super) fn revocation_function(&mut self, module: ModuleId) -> Value {
        let frame = self.next_parameter(TypeId::POINTER, "frame");
        for id in self.plan.module_layers(module).into_iter().rev() {
            let layer = &self.program.modules[id];
            if matches!(layer.linkage, Linkage::Imported(_)) {
                return self.call_task(Task::Revocation(id), frame, Vec::new(), TypeId::VOID);
            }
            self.stand_in(layer.range, frame);
            layer.postlude.into_iter().for_each(|postlude| _ = self.unit(postlude));
        }
        self.empty()
    }
}
