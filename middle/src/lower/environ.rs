//! Reaches the frame that holds a declaration, and what an applied identifier yields.

use super::Lowerer;
use super::frame::Slot;
use super::task::Task;
use crate::frames::Home;
use crate::mir::{Op, TypeId, Value};
use frontend::typed::{DeclarationId, Environ, RangeId, RoutineId};

/// An instance of `range`, or an object or invocation that has it as a layer.
#[derive(Clone, Copy)]
pub struct Frame {
    pub value: Value,
    pub range: RangeId,
}

/// Where an `Environ` is read from.
#[derive(Clone, Copy)]
pub enum Vantage {
    Here,
    /// Just outside a module or a class, whose link is this.
    From(Option<Frame>),
}

impl Lowerer<'_> {
    pub(super) fn applied(&mut self, declaration: DeclarationId, environ: &Environ) -> Value {
        if let Some(&source) = self.program.prelude.get(&declaration) {
            return self.in_prelude(|this| this.unit(source));
        }
        let (range, mode) =
            (self.program.declarations[declaration].range, self.program.declarations[declaration].mode);
        if let Some(slot) = self.plan.virtuals[declaration] {
            let object = self.locate(environ, range, Some(range), Vantage::Here);
            return self.virtual_routine(object, self.static_class(environ, range), slot);
        }
        if self.plan.is_imported(declaration) {
            let frame = self.locate(environ, range, Some(range), Vantage::Here);
            let code = self.code(Task::Publication(declaration));
            return self.routine_of(code, frame);
        }
        match self.plan.homes[declaration].clone() {
            Home::Routine(routine) => {
                let needed = self.plan.ranges[self.program.routines[routine].range].environ;
                let environ = self.locate(environ, range, needed, Vantage::Here);
                let code = self.code(Task::Routine(routine));
                self.routine_of(code, environ)
            }
            Home::Constant(constant) => {
                let ty = self.type_of(mode);
                self.constant(constant, ty)
            }
            Home::Alias(source) => {
                self.locate(environ, range, None, Vantage::Here);
                self.unit(source)
            }
            _ => self.stored(declaration, environ, Vantage::Here),
        }
    }

    /// What a declaration that has been elaborated yields.
    pub(super) fn stored(
        &mut self,
        declaration: DeclarationId,
        environ: &Environ,
        vantage: Vantage,
    ) -> Value {
        let declared = &self.program.declarations[declaration];
        let home = self.plan.homes[declaration].clone();
        if home == Home::Value {
            return self.body.bindings[&declaration];
        }
        let frame = self.locate(environ, declared.range, Some(declared.range), vantage);
        let value = if home == Home::Variable {
            let address = self.slot_address(declared.range, Slot::Declared(declaration), frame);
            match self.plan.early[declaration] {
                true => self.subname_at(address, declared.mode),
                false => self.name_at(address, declared.mode),
            }
        } else {
            self.load_slot(declared.range, Slot::Declared(declaration), frame)
        };
        self.name_value(value, &declared.name);
        value
    }

    /// Makes `declaration`, which is of a range in hand, stand for `value`.
    pub(super) fn ascribe(&mut self, declaration: DeclarationId, value: Value) {
        let declared = &self.program.declarations[declaration];
        if self.body.inlining.is_empty() {
            self.name_value(value, &declared.name);
        }
        if self.plan.homes[declaration] == Home::Value {
            self.body.bindings.insert(declaration, value);
        } else {
            let frame = self.instance(declared.range);
            self.initialize(declared.range, Slot::Declared(declaration), frame, value);
        }
        self.hold(declaration, value);
        self.describe_value(declaration, value);
    }

    pub(super) fn routine_text(&mut self, routine: RoutineId) -> Value {
        if self.body.in_prelude > 0 {
            return self.site_routine(Task::PreludeRoutine(routine));
        }
        let needed = self.plan.ranges[self.program.routines[routine].range].environ;
        let environ = self.instance_from(needed, Vantage::Here);
        let code = self.code(Task::Routine(routine));
        self.routine_of(code, environ)
    }

    /// A routine that blames this place for its run-time errors.
    pub(super) fn site_routine(&mut self, task: Task) -> Value {
        let site = self.emit(Op::Site, TypeId::POINTER);
        let code = self.code(task);
        self.routine_of(code, site)
    }

    /// The frame of `target`, which is `range` or round it; `environ` leads to `range`. Null if there is none.
    pub(super) fn locate(
        &mut self,
        environ: &Environ,
        range: RangeId,
        target: Option<RangeId>,
        vantage: Vantage,
    ) -> Value {
        let value = match (environ, target) {
            (&Environ::Object(object), _) => {
                let object = self.unit(object);
                self.require_name(object);
                object
            }
            (Environ::Lexical, _) | (_, None) => return self.instance_from(target, vantage),
            (&Environ::Inherited(extension), _) => self.instance_from(Some(extension), vantage),
            (Environ::Invocation { holder, environ }, _) => self.stored(*holder, environ, vantage),
        };
        match target {
            Some(target) => self.ascend(Frame { value, range }, target),
            None => self.null(),
        }
    }

    /// The link that the module or class whose range is `boundary` is to have; `environ` leads to its declaration.
    pub(super) fn link_for(
        &mut self,
        boundary: RangeId,
        environ: &Environ,
        vantage: Vantage,
    ) -> Option<Frame> {
        let (declarer, range) = (self.plan.parent(boundary)?, self.plan.link(boundary)?);
        Some(Frame { value: self.locate(environ, declarer, Some(range), vantage), range })
    }

    /// The frame of a range that is round this place. Null if it has none.
    pub(super) fn instance(&mut self, range: RangeId) -> Value {
        self.instance_from(Some(range), Vantage::Here)
    }

    pub(super) fn frame_of(&mut self, range: RangeId) -> Frame {
        Frame { value: self.instance(range), range }
    }

    pub(super) fn instance_from(&mut self, range: Option<RangeId>, vantage: Vantage) -> Value {
        let Some(range) = range.filter(|&range| self.plan.ranges[range].has_frame) else {
            return self.null();
        };
        let start = match vantage {
            Vantage::From(frame) => frame,
            Vantage::Here => match self.body.frames.get(&range) {
                Some(&frame) => return frame,
                None => self.display_register(range).or(self.body.environ),
            },
        };
        self.ascend(start.expect("the plan gives each function the environ that it needs"), range)
    }

    /// Follows links out to the frame of `target`.
    pub(super) fn ascend(&mut self, mut frame: Frame, target: RangeId) -> Value {
        while frame.range != target {
            let level = self.last_level(frame.range, target);
            frame = if level != frame.range && self.prototypes.is_moved(frame.range) {
                Frame { value: self.update(frame, level), range: level }
            } else {
                let range = self.plan.link(frame.range).expect("the plan links each frame that is used");
                Frame { value: self.load_link(frame.range, frame.value), range }
            };
        }
        frame.value
    }

    /// How far towards `target` static links alone lead: they pass over invocation frames.
    pub(super) fn last_level(&self, mut range: RangeId, target: RangeId) -> RangeId {
        while range != target
            && !self.has_own_link(range)
            && let Some(link) = self.plan.link(range)
        {
            range = link;
        }
        range
    }
}
