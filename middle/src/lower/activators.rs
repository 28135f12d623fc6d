//! Access clauses across objects, where lists of activators decide whether to invoke or to share.
//!
//! A module's private requirements are not in its interface, so its own object activates it. Each step deals
//! with one layer, after it has called the same step for the prefix, which may be in yet another object.

use super::Lowerer;
use super::environ::{Frame, Vantage};
use super::frame::Slot;
use super::task::Task;
use crate::mir::{Comparison, Effects, Terminator, TypeId, Value};
use frontend::typed::{ModuleCall, ModuleId, RangeId, UnitId};

impl Lowerer<'_> {
    pub(super) fn access_by_activators(
        &mut self,
        range: RangeId,
        calls: &[ModuleCall],
        clause: UnitId,
    ) -> Value {
        let frame = self.instance(range);
        let nest = self.slot_address(range, Slot::Nest(range), frame);
        let outer = self.load(nest, TypeId::POINTER);
        for call in calls {
            let frame = self.activate(call, Vantage::Here, nest);
            self.ascribe(call.holder, frame);
        }
        let inner = self.load(nest, TypeId::POINTER);
        let result = self.held(clause);
        self.call_runtime(
            "a68_revoke",
            Effects { calls: true, ..Default::default() },
            vec![inner, outer],
            TypeId::VOID,
        );
        result
    }

    /// `nest` points to the accessor's activators, which the call extends.
    fn activate(&mut self, call: &ModuleCall, vantage: Vantage, nest: Value) -> Value {
        let link = self.link_for(self.program.modules[call.module].range, &call.environ, vantage);
        let link = link.map_or_else(|| self.null(), |link| link.value);
        self.call_task(Task::Activation(call.module), link, vec![nest], TypeId::POINTER)
    }

    /// The activators in reach just outside `range`.
    pub(super) fn nest_round(&mut self, range: RangeId, vantage: Vantage) -> Value {
        let Some(outer) = self.plan.nest_round(range) else { return self.null() };
        let frame = self.instance_from(Some(outer), vantage);
        self.load_slot(outer, Slot::Nest(outer), frame)
    }

    pub(super) fn activation_function(&mut self, module: ModuleId) -> Value {
        let link = self.next_parameter(TypeId::POINTER, "environ");
        let nest = self.next_parameter(TypeId::POINTER, "activators");
        let (identity, activators) = (self.module_identity(module), self.load(nest, TypeId::POINTER));
        let shared = self.activators("a68_shared_frame", vec![activators, identity]);
        let is_shared = self.compare_with(Comparison::NotEqual, shared, 0);
        let fresh = self.new_block();
        self.go_on_if(is_shared, true, fresh);
        self.terminate(Terminator::Return(shared));
        self.switch_to(fresh);

        let frame = self.new_frame(self.program.modules[module].range, None);
        let required = self.call_task(Task::Requirements(module), frame, vec![link, nest], TypeId::POINTER);
        let own = self.activators("a68_activate", vec![identity, frame, required]);
        self.call_task(Task::Invocation(module), frame, Vec::new(), TypeId::VOID);
        let postlude = self.code(Task::Revocation(module));
        let arguments = vec![self.load(nest, TypeId::POINTER), own, self.routine_of(postlude, frame)];
        let extended = self.activators("a68_invoked", arguments);
        self.store(nest, extended, false);
        frame
    }

    /// Yields the activators of all that the layers require.
    pub(super) fn requirements_function(&mut self, module: ModuleId) -> Value {
        let (modules, text) = (&self.program.modules, &self.program.modules[module]);
        let [frame, value, nest] =
            ["frame", "link", "activators"].map(|name| self.next_parameter(TypeId::POINTER, name));
        let link = self.plan.link(text.range).map(|range| Frame { value, range });
        if link.is_some() {
            self.initialize(text.range, Slot::Link(text.range), frame, value);
        }
        let mut required = self.null();
        if let Some((prefix, environ)) = &text.prefix {
            let link = self.link_for(modules[*prefix].range, environ, Vantage::From(link));
            let link = link.map_or_else(|| self.null(), |link| link.value);
            required = self.call_task(Task::Requirements(*prefix), frame, vec![link, nest], TypeId::POINTER);
        }
        for call in &text.requirements {
            let invocation = self.activate(call, Vantage::From(link), nest);
            self.initialize(text.range, Slot::Declared(call.holder), frame, invocation);
            let arguments =
                vec![required, self.load(nest, TypeId::POINTER), self.module_identity(call.module)];
            required = self.activators("a68_require", arguments);
        }
        // Sharing is static, so a prefix's text shares nothing that only its extension requires.
        let identity = self.module_identity(module);
        let own = self.activators("a68_activate", vec![identity, frame, required]);
        let outer = self.nest_round(text.range, Vantage::From(link));
        let within = self.activators("a68_join_nests", vec![own, outer]);
        self.initialize(text.range, Slot::Nest(text.range), frame, within);
        required
    }

    pub(super) fn invocation_function(&mut self, module: ModuleId) -> Value {
        let frame = self.next_parameter(TypeId::POINTER, "frame");
        if let Some((prefix, _)) = self.program.modules[module].prefix {
            self.call_task(Task::Invocation(prefix), frame, Vec::new(), TypeId::VOID);
        }
        self.call_task(Task::Prelude(module), frame, Vec::new(), TypeId::VOID)
    }

    /// The address of a module's code is the same in every object.
    fn module_identity(&mut self, module: ModuleId) -> Value {
        let code = self.code(Task::Activation(module));
        self.constant(code, TypeId::POINTER)
    }

    fn activators(&mut self, symbol: &str, arguments: Vec<Value>) -> Value {
        self.call_runtime(symbol, Effects { keeps: true, ..Default::default() }, arguments, TypeId::POINTER)
    }
}
