//! Objects: `NEW`, the bodies of classes, `INNER`, virtual routines and conformity.
//!
//! `NEW` fills one display for all the layers, so `INNER` only passes it on.

use super::Lowerer;
use super::builder::Layer;
use super::environ::{Frame, Vantage};
use super::frame::Slot;
use super::prototypes::{Field, class_layers};
use super::task::Task;
use crate::frames::RangeKind;
use crate::mir::{Block, Comparison, Fault, Op, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{ClassId, ClassUse, Environ, Linkage, RangeId, UnitId};
use std::collections::BTreeSet;

impl Lowerer<'_> {
    pub(super) fn new_object(&mut self, class: &ClassUse, arguments: &[UnitId], ty: TypeId) -> Value {
        let link = self.link_for(self.program.classes[class.class].range, &class.environ, Vantage::Here);
        let link = link.map_or_else(|| self.null(), |link| link.value);
        let arguments = self.operands(arguments);
        let Some(result) = self.program.classes[class.class].result else {
            let object = self.call_task(Task::Constructor(class.class), link, arguments, TypeId::POINTER);
            return if ty == TypeId::VOID { self.empty() } else { object };
        };
        debug_assert_eq!(self.type_of(result), ty);
        self.call_task(Task::Constructor(class.class), link, arguments, ty)
    }

    pub(super) fn constructor_function(&mut self, class: ClassId) -> Value {
        let (program, range) = (self.program, self.program.classes[class].range);
        let value = self.next_parameter(TypeId::POINTER, "environ");
        let link = self.plan.link(range).map(|range| Frame { value, range });
        let layers = class_layers(program, class);
        let mut arguments = Vec::new();
        for &parameter in layers.iter().flat_map(|&layer| &program.classes[layer].parameters) {
            let mode = program.declarations[parameter].mode;
            let argument = self.next_argument(mode);
            arguments.push((parameter, self.freeze(argument, mode)));
        }
        let object = self.new_frame(range, link);
        self.link_prefixes(class, object, link);
        for (parameter, argument) in arguments {
            self.initialize(
                program.declarations[parameter].range,
                Slot::Declared(parameter),
                object,
                argument,
            );
        }
        self.stand_in(range, object);
        self.prepare_slots(range, false);
        let prototype = self.prototype(range);
        let arguments = vec![self.constant(prototype, TypeId::POINTER), self.fill_display(class, link)];
        self.call_task(Task::Body(layers[0]), object, arguments, TypeId::VOID);
        if program.classes[class].result.is_none() {
            return object;
        }
        let reached = self.load_slot(range, Slot::Reached, object);
        self.require(reached, Fault::InnerNotReached, &[]);
        self.load_slot(range, Slot::Result, object)
    }

    /// A layer whose class is declared in a module needs that invocation, which no static link gives.
    /// One that other objects see needs its slots filled.
    fn link_prefixes(&mut self, class: ClassId, object: Value, link: Option<Frame>) {
        let classes = &self.program.classes;
        let Some(prefix) = &classes[class].prefix else { return };
        if class_layers(self.program, prefix.class)
            .into_iter()
            .any(|layer| self.has_own_link(classes[layer].range) || classes[layer].linkage != Linkage::Own)
        {
            let link = self.link_for(classes[prefix.class].range, &prefix.environ, Vantage::From(link));
            let link = link.map_or_else(|| self.null(), |link| link.value);
            self.call_task(Task::Links(prefix.class), object, vec![link], TypeId::VOID);
        }
    }

    pub(super) fn links_function(&mut self, class: ClassId) -> Value {
        let (object, value) =
            (self.next_parameter(TypeId::POINTER, "object"), self.next_parameter(TypeId::POINTER, "link"));
        let range = self.program.classes[class].range;
        if self.has_own_link(range) {
            self.initialize(range, Slot::Link(range), object, value);
        }
        self.link_prefixes(class, object, self.plan.link(range).map(|range| Frame { value, range }));
        self.stand_in(range, object);
        self.prepare_slots(range, false);
        self.empty()
    }

    /// The prototype is known here, so Algorithm Update starts from the static link, and often folds away.
    fn fill_display(&mut self, class: ClassId, link: Option<Frame>) -> Value {
        let range = self.program.classes[class].range;
        let mut used = BTreeSet::<u32>::new();
        for layer in class_layers(self.program, class) {
            if matches!(self.program.classes[layer].linkage, Linkage::Imported(_)) {
                used.extend(self.prototypes.tables(self.program.classes[layer].range).0);
            }
            used.extend(self.prototypes.registers.get(&layer).into_iter().flatten());
        }
        let outer = std::iter::successors(self.prototypes.decl(range), |&outer| self.prototypes.decl(outer));
        let outer: Vec<_> = outer.collect();
        let mut registers: Vec<_> =
            outer.into_iter().map(|outer| (self.prototypes.register(range, outer), outer)).collect();
        registers.retain(|(register, _)| used.contains(register));
        let (Some(mut frame), Some(&(last, _))) = (link, registers.iter().max()) else { return self.null() };
        let ty = self.display_type(last);
        let display = self.generate(ty);
        self.name_value(display, "display");
        for (register, range) in registers {
            frame = Frame { value: self.ascend(frame, range), range };
            let address = self.field_address(display, ty, register as usize - 1);
            self.store(address, frame.value, true);
        }
        display
    }

    fn display_type(&mut self, registers: u32) -> TypeId {
        self.struct_of(&vec![TypeId::POINTER; registers as usize])
    }

    /// In the body of a class: the register that leads furthest towards `target`.
    pub(super) fn display_register(&mut self, target: RangeId) -> Option<Frame> {
        let layer = self.body.layer.filter(|layer| self.is_in_body(layer.class))?;
        let class = self.program.classes[layer.class].range;
        let range = Some(self.last_level(class, target)).filter(|&range| range != class)?;
        let register = self.prototypes.register(class, range);
        self.prototypes.registers.entry(layer.class).or_default().insert(register);
        let ty = self.display_type(register);
        Some(Frame { value: self.load_field(layer.display, ty, register as usize - 1), range })
    }

    pub(super) fn body_function(&mut self, id: ClassId) -> Value {
        let class = &self.program.classes[id];
        let [object, prototype, display] =
            ["object", "prototype", "display"].map(|name| self.next_parameter(TypeId::POINTER, name));
        self.stand_in(class.range, object);
        self.describe_environ(class.range);
        self.body.layer = Some(Layer { class: id, prototype, display });
        let ty = self.type_of(class.result.unwrap_or(ModeId::VOID));
        let value = self.series(class.range, &class.body, ty);
        if let Some(mode) = class.result {
            for (slot, value) in [(Slot::Result, self.freeze(value, mode)), (Slot::Reached, self.truth(true))]
            {
                let address = self.slot_address(class.range, slot, object);
                self.store(address, value, false);
            }
        }
        self.empty()
    }

    /// Whether the function in hand is the class's body itself, and not an egg in it.
    fn is_in_body(&self, class: ClassId) -> bool {
        self.body.frames.contains_key(&self.program.classes[class].range)
    }

    pub(super) fn inner(&mut self) -> Value {
        let layer = self.body.layer.expect("`INNER` stands in the body of a class");
        match self.program.classes[layer.class].inner_in_egg.as_ref().filter(|_| self.is_in_body(layer.class))
        {
            Some(symbol) => self.unless_set(symbol, |this| this.next_layer(layer)),
            None => self.next_layer(layer),
        }
        self.empty()
    }

    fn next_layer(&mut self, Layer { class, prototype, display }: Layer) {
        if self.may_be_extended(class) {
            let code = self.layer_part(prototype, class_layers(self.program, class).len(), 1);
            let extended = self.compare_with(Comparison::NotEqual, code, 0);
            self.only_if(extended, |this| {
                let environ = this.instance(this.program.classes[class].range);
                let body = this.emit(Op::VirtualRoutine { code, environ }, TypeId::ROUTINE);
                this.call_routine(body, vec![prototype, display], TypeId::VOID);
            });
        }
    }

    fn may_be_extended(&self, class: ClassId) -> bool {
        self.program.classes[class].linkage != Linkage::Own || self.prototypes.extensions[&class].len() > 1
    }

    /// The most that is known of the class of the object that `environ` leads to, which has `range` as a layer.
    pub(super) fn static_class(&self, environ: &Environ, range: RangeId) -> ClassId {
        let range = match *environ {
            Environ::Object(object) => return self.class_of(self.mode_of(object)),
            Environ::Inherited(extension) => extension,
            _ => range,
        };
        let RangeKind::Class(class) = self.plan.ranges[range].kind else {
            unreachable!("only classes have virtuals")
        };
        class
    }

    fn class_of(&self, mode: ModeId) -> ClassId {
        let Mode::Class(class) = *self.mode(mode) else { unreachable!("an object has a class") };
        class
    }

    pub(super) fn virtual_routine(&mut self, object: Value, class: ClassId, slot: usize) -> Value {
        let classes = &self.program.classes;
        let extensions = &self.prototypes.extensions[&class];
        let generated = extensions.iter().filter(|&&extension| self.plan.generated[extension]);
        let targets: BTreeSet<_> = generated.map(|&extension| classes[extension].virtuals[slot]).collect();
        if let (Some(&only), 1, Linkage::Own) = (targets.first(), targets.len(), &classes[class].linkage) {
            let code = self.code(self.task_of(only));
            return self.routine_of(code, object);
        }
        let prototype = self.load_slot(classes[class].range, Slot::Prototype, object);
        let code = self.virtual_slot(prototype, slot);
        self.emit(Op::VirtualRoutine { code, environ: object }, TypeId::ROUTINE)
    }

    /// Goes to the block of the first of `modes` that is a layer of the object, or else to one more.
    pub(super) fn branch_on_class(&mut self, object: Value, modes: &[ModeId]) -> Vec<Block> {
        let blocks: Vec<_> = (0..=modes.len()).map(|_| self.new_block()).collect();
        let is_nil = self.compare_with(Comparison::Equal, object, 0);
        self.go_on_if(is_nil, false, blocks[modes.len()]);
        for (&mode, &block) in modes.iter().zip(&blocks) {
            let (class, next) = (self.class_of(mode), self.new_block());
            let range = self.program.classes[class].range;
            let mut actual = self.load_slot(range, Slot::Prototype, object);
            if self.may_be_extended(class) {
                let layer = class_layers(self.program, class).len() - 1;
                let count = self.prototype_field(actual, Field::LayerCount);
                let shallow = self.compare_with(Comparison::LessOrEqual, count, layer as i128);
                self.go_on_if(shallow, false, next);
                actual = self.layer_part(actual, layer, 0);
            }
            let wanted = self.prototype(range);
            let wanted = self.constant(wanted, TypeId::POINTER);
            let fits = self.compare(Comparison::Equal, actual, wanted);
            self.terminate(crate::mir::Terminator::Branch { condition: fits, then: block, otherwise: next });
            self.switch_to(next);
        }
        self.jump(blocks[modes.len()], Vec::new());
        blocks
    }

    pub(super) fn class_prefix(&self, class: ClassId) -> Option<ClassId> {
        self.program.classes[class].prefix.as_ref().map(|prefix| prefix.class)
    }

    pub(super) fn class_name(&self, class: ClassId) -> String {
        let class = &self.program.classes[class];
        class
            .name
            .as_deref()
            .map_or_else(|| format!("prefixed.{}", self.sources.position(class.span).line), Into::into)
    }
}
