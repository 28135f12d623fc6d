//! Tells a debugger of declarations and their modes. A variable is shown as the value that it refers to.
//!
//! Promises: nothing is emitted unless a debugger is to be served.

use super::Lowerer;
use super::environ::Frame;
use super::frame::Slot;
use super::task::symbol_word;
use crate::frames::{Home, RangeKind};
use crate::mir::{Constant, Description, DescriptionId, Form, Op, Reach, TypeId, Value, Variable};
use frontend::modes::{Mode, ModeId};
use frontend::source::Span;
use frontend::typed::{DeclarationId, RangeId};
use rustc_hash::FxHashSet;

impl Lowerer<'_> {
    fn is_described(&self, declaration: DeclarationId) -> bool {
        let declared = &self.program.declarations[declaration];
        let is_tag = declared.name.starts_with(char::is_lowercase);
        self.options.debug && self.body.in_prelude == 0 && is_tag && declared.mode != ModeId::VOID
    }

    /// Notes that the unit in hand is the whole text of `range`.
    pub(super) fn note_extent(&mut self, range: RangeId) {
        if let Some(span) = self.body.span.filter(|_| self.options.debug) {
            self.body.extents.insert(range, span);
        }
    }

    /// `value` is what the identifier yields.
    pub(super) fn describe_value(&mut self, declaration: DeclarationId, value: Value) {
        if !self.is_described(declaration) {
            return;
        }
        let declared = &self.program.declarations[declaration];
        let referent = self.referent(declared.mode).filter(|_| self.plan.variables[declaration]);
        let is_static = self.plan.ranges[declared.range].is_static;
        let address = match (self.op(value).clone(), referent) {
            (_, Some(_)) if self.ty(value) == TypeId::POINTER => value,
            // Routines use these without a frame, so only a global shows them there.
            (Op::Constant(constant), _) if is_static => {
                let global = self.global(
                    format!("{}.constant", symbol_word(&declared.name)),
                    self.ty(value),
                    constant,
                    true,
                );
                self.constant(Constant::Global(global), TypeId::POINTER)
            }
            _ if is_static && self.has_slot(declaration) => {
                self.slot_address(declared.range, Slot::Declared(declaration), value)
            }
            _ => {
                let copy = self.temporary(self.ty(value));
                self.store(copy, value, true);
                copy
            }
        };
        let reach = match *self.op(address) {
            Op::Constant(Constant::Global(global)) => Reach::Global(global),
            _ => self.reach(declaration),
        };
        self.describe_at(declaration, referent.unwrap_or(declared.mode), address, reach);
    }

    fn has_slot(&self, declaration: DeclarationId) -> bool {
        matches!(self.plan.homes[declaration], Home::Slot | Home::Variable)
    }

    fn reach(&mut self, declaration: DeclarationId) -> Reach {
        let range = &self.plan.ranges[self.program.declarations[declaration].range];
        match (range.kind, self.body.extents.get(&self.program.declarations[declaration].range)) {
            (RangeKind::Routine, _) => Reach::Parameter(
                1 + range.declarations.iter().take_while(|&&other| other != declaration).count() as u32,
            ),
            (_, Some(&span)) => {
                let [start, end] = [span, Span { start: span.end, ..span }].map(|span| self.site(span));
                Reach::Range(self.mir.sites[start], self.mir.sites[end])
            }
            _ => Reach::Function,
        }
    }

    /// Shows what the function can reach through its environ, but for what its `own` range hides.
    pub(super) fn describe_environ(&mut self, own: RangeId) {
        if !self.options.debug {
            return;
        }
        let name = |declaration: &DeclarationId| &self.program.declarations[*declaration].name;
        let mut seen: FxHashSet<_> = self.plan.ranges[own].declarations.iter().map(name).collect();
        let mut next = self.body.environ;
        while let Some(frame) = next {
            for declaration in self.layout(frame.range).declarations().rev() {
                let declared = &self.program.declarations[declaration];
                if self.is_described(declaration) && self.has_slot(declaration) && seen.insert(&declared.name)
                {
                    let address = self.slot_address(frame.range, Slot::Declared(declaration), frame.value);
                    self.describe_at(declaration, self.slot_mode(declaration), address, Reach::Function);
                }
            }
            next = self.plan.link(frame.range).map(|range| Frame { value: self.ascend(frame, range), range });
        }
    }

    fn describe_at(&mut self, declaration: DeclarationId, mode: ModeId, address: Value, reach: Reach) {
        let declared = &self.program.declarations[declaration];
        let (description, site) = (self.description(mode), self.site(declared.span));
        let variable =
            self.mir.variables.push(Variable { name: symbol_word(&declared.name), description, site, reach });
        if !matches!(reach, Reach::Global(_)) {
            self.emit(Op::Describe { variable, address }, TypeId::VOID);
        }
    }

    fn description(&mut self, mode: ModeId) -> DescriptionId {
        if let Some(&known) = self.made.descriptions.get(&mode) {
            return known;
        }
        // It has its number before its parts have, since they may lead back to it.
        let ty = self.type_of(mode);
        let id = self.mir.descriptions.push(Description {
            name: self.program.modes.display(mode),
            ty,
            form: Form::Plain,
        });
        self.made.descriptions.insert(mode, id);
        self.mir.descriptions[id].form = match *self.mode(mode) {
            Mode::Bits(_) => Form::Bits,
            Mode::Char => Form::Character,
            Mode::Ref(row) if self.is_fixed_row(row) => Form::Row(self.description(self.element(row))),
            Mode::Ref(referent) => Form::Name(self.description(referent)),
            Mode::Row { element, .. } => Form::Row(self.description(element)),
            Mode::Struct(ref fields) => Form::Struct(
                fields
                    .iter()
                    .map(|field| (field.name.to_string(), Some(self.description(field.mode))))
                    .collect(),
            ),
            Mode::Union(ref members) => Form::Union(
                members.iter().map(|&member| (self.tag(member), self.description(member))).collect(),
            ),
            Mode::Class(class) => {
                Form::Name(self.object_description(self.program.classes[class].range, mode))
            }
            _ => Form::Plain,
        };
        id
    }

    fn object_description(&mut self, range: RangeId, class: ModeId) -> DescriptionId {
        let (layout, mut fields) = (self.layout(range), Vec::new());
        for slot in layout.slots() {
            fields.push(match slot {
                Slot::Declared(declaration)
                    if self.is_described(declaration) && self.has_slot(declaration) =>
                {
                    let name = symbol_word(&self.program.declarations[declaration].name);
                    (name, Some(self.description(self.slot_mode(declaration))))
                }
                _ => (String::new(), None),
            });
        }
        self.mir.descriptions.push(Description {
            name: self.program.modes.display(class),
            ty: layout.ty,
            form: Form::Struct(fields),
        })
    }
}
