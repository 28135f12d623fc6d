//! Lays out frames, and finds the slots in them.
//!
//! A frame that Algorithm Update may pass through starts with a prototype and one static link. An object
//! or an invocation goes on with its layers, first prefix first. What other objects reach comes first in
//! a layer, in the order of the interface.

use super::Lowerer;
use super::environ::{Frame, Vantage};
use super::task::symbol_word;
use crate::frames::{Home, RangeKind};
use crate::mir::{Constant, FrameKind, FrameLayout, TypeId, Value};
use frontend::modes::ModeId;
use frontend::typed::{DeclarationId, RangeId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Prototype,
    StaticLink,
    /// The frame round the range's, where the static link does not give it.
    Link(RangeId),
    /// The activators in reach.
    Nest(RangeId),
    /// Whether the range's labels can be jumped to. Its address tells this instance from others.
    Alive(RangeId),
    /// What a prefixed routine yields, and whether it has.
    Result,
    Reached,
    Declared(DeclarationId),
}

#[derive(Clone)]
pub struct Layout {
    pub ty: TypeId,
    slots: Vec<(Slot, TypeId)>,
    fields: FxHashMap<Slot, usize>,
}

impl Layout {
    pub fn slots(&self) -> impl DoubleEndedIterator<Item = Slot> {
        self.slots.iter().map(|slot| slot.0)
    }

    pub fn declarations(&self) -> impl DoubleEndedIterator<Item = DeclarationId> {
        self.slots()
            .filter_map(|slot| if let Slot::Declared(declaration) = slot { Some(declaration) } else { None })
    }
}

impl Lowerer<'_> {
    /// Makes the frame of a range that is being entered, if it has one.
    pub(super) fn enter_range(&mut self, range: RangeId) {
        self.note_extent(range);
        if self.plan.ranges[range].has_frame {
            let outer = self.plan.link(range).map(|link| self.frame_of(link));
            let frame = self.new_frame(range, outer);
            self.body.frames.insert(range, frame);
        }
        if self.plan.has_nest(range) {
            let (frame, nest) = (self.instance(range), self.nest_round(range, Vantage::Here));
            self.initialize(range, Slot::Nest(range), frame, nest);
        }
    }

    /// A frame of a range or an object, linked to `outer`.
    pub(super) fn new_frame(&mut self, range: RangeId, outer: Option<Frame>) -> Value {
        let layout = self.layout(range);
        let frame = self.generate(layout.ty);
        self.name_value(frame, "frame");
        if self.prototypes.unit(range).is_some() {
            let prototype = self.prototype(range);
            let prototype = self.constant(prototype, TypeId::POINTER);
            self.initialize(range, Slot::Prototype, frame, prototype);
            if let (Some(outer), Some(decl)) = (outer, self.prototypes.decl(range)) {
                let link = self.ascend(outer, decl);
                self.initialize(range, Slot::StaticLink, frame, link);
            }
        }
        if let Some(outer) = outer.filter(|_| layout.fields.contains_key(&Slot::Link(range))) {
            self.initialize(range, Slot::Link(range), frame, outer.value);
        }
        frame
    }

    pub(super) fn initialize(&mut self, range: RangeId, slot: Slot, frame: Value, value: Value) {
        let address = self.slot_address(range, slot, frame);
        self.store(address, value, true);
    }

    pub(super) fn load_slot(&mut self, range: RangeId, slot: Slot, frame: Value) -> Value {
        let address = self.slot_address(range, slot, frame);
        let ty = self.slot_type(range, slot);
        self.load(address, ty)
    }

    /// `frame` means nothing if the range is static.
    pub(super) fn slot_address(&mut self, range: RangeId, slot: Slot, frame: Value) -> Value {
        if !self.plan.ranges[range].is_static {
            let layout = self.layout(range);
            return self.field_address(frame, layout.ty, layout.fields[&slot]);
        }
        let global = self.made.statics.get(&slot).copied().unwrap_or_else(|| {
            let (name, ty) = (symbol_word(&self.slot_name(slot)), self.slot_type(range, slot));
            let global = self.global(format!("{name}.static"), ty, Constant::Zero, false);
            self.made.statics.insert(slot, global);
            global
        });
        self.constant(Constant::Global(global), TypeId::POINTER)
    }

    /// The frame that `plan.link` names, unless `range` is a prefix of an object with another static link.
    pub(super) fn load_link(&mut self, range: RangeId, frame: Value) -> Value {
        let slot = if self.has_own_link(range) { Slot::Link(range) } else { Slot::StaticLink };
        self.load_slot(range, slot, frame)
    }

    /// A module text is not a level, so the static link passes over it.
    pub(super) fn has_own_link(&self, range: RangeId) -> bool {
        match self.plan.link(range) {
            Some(link) => self.prototypes.unit(range).is_none() || self.plan.is_module(link),
            None => false,
        }
    }

    pub(super) fn layout(&mut self, range: RangeId) -> Rc<Layout> {
        if let Some(layout) = &self.made.layouts[range] {
            return layout.clone();
        }
        let prefix = match self.plan.ranges[range].kind {
            RangeKind::Class(class) => {
                self.class_prefix(class).map(|prefix| self.program.classes[prefix].range)
            }
            RangeKind::Module(module) => self.program.modules[module]
                .prefix
                .as_ref()
                .map(|prefix| self.program.modules[prefix.0].range),
            _ => None,
        };
        let mut slots = match prefix {
            Some(prefix) => self.layout(prefix).slots.clone(),
            None if self.prototypes.unit(range).is_some() => {
                vec![(Slot::Prototype, TypeId::POINTER), (Slot::StaticLink, TypeId::POINTER)]
            }
            None => Vec::new(),
        };
        for slot in self.own_slots(range) {
            slots.push((slot, self.slot_type(range, slot)));
        }
        let ty = self.struct_of(&slots.iter().map(|slot| slot.1).collect::<Vec<_>>());
        let fields = slots.iter().enumerate().map(|(field, slot)| (slot.0, field)).collect();
        let layout = Rc::new(Layout { ty, slots, fields });
        self.record_layout(range, &layout);
        self.made.layouts[range] = Some(layout.clone());
        layout
    }

    fn own_slots(&self, range: RangeId) -> Vec<Slot> {
        let plan = &self.plan.ranges[range];
        let exposed = self.program.ranges[range].exposed.as_deref();
        let has_result =
            matches!(plan.kind, RangeKind::Class(class) if self.program.classes[class].result.is_some());
        let hidden = [
            (Slot::Link(range), self.has_own_link(range)),
            (Slot::Nest(range), self.plan.has_nest(range)),
            (Slot::Alive(range), plan.guarded || (exposed.is_some() && !self.plan.is_module(range))),
            (Slot::Result, has_result),
            (Slot::Reached, has_result),
        ];
        let private = plan.declarations.iter().filter(|&&declaration| {
            matches!(self.plan.homes[declaration], Home::Slot | Home::Variable)
                && !self.is_exposed(declaration)
        });
        let declared =
            exposed.into_iter().flatten().chain(private).map(|&declaration| Slot::Declared(declaration));
        hidden.into_iter().filter(|slot| slot.1).map(|slot| slot.0).chain(declared).collect()
    }

    pub(super) fn is_exposed(&self, declaration: DeclarationId) -> bool {
        self.plan.exposed[declaration].is_some()
    }

    fn slot_type(&mut self, range: RangeId, slot: Slot) -> TypeId {
        match (slot, self.plan.ranges[range].kind) {
            (Slot::Alive(_) | Slot::Reached, _) => TypeId::BOOL,
            (Slot::Result, RangeKind::Class(class)) => {
                self.type_of(self.program.classes[class].result.unwrap_or(ModeId::VOID))
            }
            (Slot::Declared(declaration), _) if self.slot_mode(declaration) != ModeId::VOID => {
                self.type_of(self.slot_mode(declaration))
            }
            _ => TypeId::POINTER,
        }
    }

    /// The mode of what lies in the declaration's slot.
    pub(super) fn slot_mode(&self, declaration: DeclarationId) -> ModeId {
        let mode = self.program.declarations[declaration].mode;
        self.referent(mode).filter(|_| self.plan.homes[declaration] == Home::Variable).unwrap_or(mode)
    }

    fn slot_name(&self, slot: Slot) -> String {
        match slot {
            Slot::Prototype => "prototype".into(),
            Slot::StaticLink => "static link".into(),
            Slot::Link(_) => "link".into(),
            Slot::Nest(_) => "activators".into(),
            Slot::Alive(_) => "labels alive".into(),
            Slot::Result => "result".into(),
            Slot::Reached => "result reached".into(),
            Slot::Declared(declaration) => self.program.declarations[declaration].name.to_string(),
        }
    }

    fn record_layout(&mut self, range: RangeId, layout: &Layout) {
        let (kind, name) = match self.plan.ranges[range].kind {
            RangeKind::Class(class) => {
                let (dr, drinv) = self.prototypes.tables(range);
                (FrameKind::Object { dr, drinv }, self.class_name(class))
            }
            RangeKind::Module(module) => {
                (FrameKind::Invocation, self.program.modules[module].name.to_string())
            }
            _ => (FrameKind::Range, range.to_string()),
        };
        let fields = layout.slots.iter().map(|slot| self.slot_name(slot.0)).collect();
        self.mir.frames.push(FrameLayout { kind, name, ty: layout.ty, fields });
    }
}
