//! The prototypes of classes and of the ranges round them, and Algorithm Update, which reads them.

use super::Lowerer;
use super::environ::Frame;
use super::frame::Slot;
use super::linkage::part_of;
use super::task::Task;
use crate::frames::{Plan, RangeKind};
use crate::mir::{self, Comparison, Constant, TypeId, Value};
use crate::prefixing::{Algebra, Unit};
use frontend::typed::{ClassId, Linkage, Program, RangeId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The fields of a prototype. The virtual routines follow.
#[derive(Clone, Copy)]
pub enum Field {
    Decl,
    Level = 2,
    Dr,
    Drinv,
    LayerCount,
    /// A prototype and a body for each layer, first prefix first, and then nulls.
    Layers,
    Virtuals,
}

#[derive(Default)]
pub struct Prototypes {
    algebra: Algebra,
    units: FxHashMap<RangeId, Unit>,
    ranges: FxHashMap<Unit, RangeId>,
    /// The classes whose objects may have a static link that is not their own layer's.
    moved: FxHashSet<RangeId>,
    /// Each class and all that extend it.
    pub extensions: FxHashMap<ClassId, Vec<ClassId>>,
    /// The display registers that each body uses.
    pub registers: FxHashMap<ClassId, BTreeSet<u32>>,
    globals: FxHashMap<Unit, Constant>,
}

impl Prototypes {
    pub fn new(program: &Program, plan: &Plan) -> Self {
        let mut this = Self::default();
        let is_unit = |&range: &RangeId| {
            plan.ranges[range].has_frame && plan.ranges[range].holds_class && !plan.is_module(range)
        };
        for range in program.ranges.keys().filter(is_unit) {
            let round: Vec<_> = plan.outwards(range).filter(is_unit).collect();
            round.into_iter().rfold(Algebra::ROOT, |decl, range| {
                let unit = *this.units.entry(range).or_insert_with(|| this.algebra.declare(decl));
                this.ranges.insert(unit, range);
                unit
            });
        }
        for (id, class) in &program.classes {
            let unit = this.units[&class.range];
            if let Some(prefix) = &class.prefix {
                this.algebra.prefix(unit, this.units[&program.classes[prefix.class].range]);
            }
            for layer in class_layers(program, id) {
                let range = program.classes[layer].range;
                this.extensions.entry(layer).or_default().push(id);
                if class.linkage != Linkage::Own
                    || this.algebra.decl(this.units[&range]) != this.algebra.decl(unit)
                {
                    this.moved.insert(range);
                }
            }
        }
        this
    }

    pub fn unit(&self, range: RangeId) -> Option<Unit> {
        self.units.get(&range).copied()
    }

    /// What the static link points to; none for the root, whose declarations are static.
    pub fn decl(&self, range: RangeId) -> Option<RangeId> {
        self.ranges.get(&self.algebra.decl(self.unit(range)?)?).copied()
    }

    pub fn is_moved(&self, range: RangeId) -> bool {
        self.moved.contains(&range)
    }

    /// `dr` and `drinv`.
    pub fn tables(&mut self, range: RangeId) -> (Vec<u32>, Vec<u32>) {
        (self.algebra.dr(self.units[&range]), self.algebra.drinv(self.units[&range]))
    }

    /// The display register in which the code of `class` finds `outer`.
    pub fn register(&mut self, class: RangeId, outer: RangeId) -> u32 {
        self.algebra.dr(self.units[&class])[self.algebra.level(self.units[&outer]) as usize - 1]
    }
}

/// The class's prefixes, first prefix first, and then the class.
pub fn class_layers(program: &Program, class: ClassId) -> Vec<ClassId> {
    let prefix = |&class: &ClassId| program.classes[class].prefix.as_ref().map(|prefix| prefix.class);
    let mut layers: Vec<_> = std::iter::successors(Some(class), prefix).collect();
    layers.reverse();
    layers
}

impl Lowerer<'_> {
    /// The address of the prototype of a class or of a range round one.
    pub(super) fn prototype(&mut self, range: RangeId) -> Constant {
        self.prototype_of(self.prototypes.units[&range])
    }

    fn prototype_of(&mut self, unit: Unit) -> Constant {
        if let Some(known) = self.prototypes.globals.get(&unit) {
            return known.clone();
        }
        let class = match self.prototypes.ranges.get(&unit).map(|&range| self.plan.ranges[range].kind) {
            Some(RangeKind::Class(class)) => Some(class),
            _ => None,
        };
        let linkage =
            class.map_or(Linkage::Own, |class| part_of(&self.program.classes[class].linkage, "prototype"));
        if let Linkage::Imported(symbol) = linkage {
            return self.import(symbol.into());
        }
        let name = class.map_or("range".into(), |class| self.class_name(class));
        let virtuals = class.map_or(&[][..], |class| &self.program.classes[class].virtuals);
        let ty = self.prototype_type(virtuals.len());
        let global = self.global(format!("{name}.prototype"), ty, Constant::Zero, true);
        if let Linkage::Exported(symbol) = linkage {
            (self.mir.globals[global].name, self.mir.globals[global].linkage) =
                (symbol.into(), mir::Linkage::Exported);
        }
        self.prototypes.globals.insert(unit, Constant::Global(global));

        let algebra = &mut self.prototypes.algebra;
        let (links, tables) = (
            [algebra.decl(unit), algebra.pref(unit)],
            [("dr", algebra.dr(unit)), ("drinv", algebra.drinv(unit))],
        );
        let mut fields =
            links.map(|link| link.map_or(Constant::Zero, |link| self.prototype_of(link))).to_vec();
        fields.push(Constant::Int(tables[0].1.len() as i128));
        for (what, table) in tables {
            let ty =
                self.mir.types.intern(mir::Type::Array { element: TypeId::I64, count: table.len() as u64 });
            let content =
                Constant::Aggregate(table.into_iter().map(|entry| Constant::Int(entry.into())).collect());
            fields.push(Constant::Global(self.global(format!("{name}.{what}"), ty, content, true)));
        }
        fields.extend(self.layer_table(class));
        fields.extend(virtuals.iter().map(|&routine| self.code(self.task_of(routine))));
        self.mir.globals[global].initial = Some(Constant::Aggregate(fields));
        Constant::Global(global)
    }

    fn layer_table(&mut self, class: Option<ClassId>) -> [Constant; 2] {
        let Some(class) = class else { return [Constant::Zero, Constant::Zero] };
        let mut table = Vec::new();
        for layer in class_layers(self.program, class) {
            table.push(Constant::Aggregate(vec![
                self.prototype(self.program.classes[layer].range),
                self.code(Task::Body(layer)),
            ]));
        }
        let (count, ty) = (table.len() as i128, self.struct_of(&[TypeId::POINTER; 2]));
        table.push(Constant::Zero);
        [Constant::Int(count), Constant::Global(self.array("layers", ty, table))]
    }

    fn prototype_type(&mut self, virtuals: usize) -> TypeId {
        let mut fields = vec![TypeId::POINTER; Field::Virtuals as usize + virtuals];
        fields[Field::Level as usize] = TypeId::I64;
        fields[Field::LayerCount as usize] = TypeId::I64;
        self.struct_of(&fields)
    }

    pub(super) fn prototype_field(&mut self, prototype: Value, field: Field) -> Value {
        let ty = self.prototype_type(0);
        self.load_field(prototype, ty, field as usize)
    }

    pub(super) fn virtual_slot(&mut self, prototype: Value, slot: usize) -> Value {
        let ty = self.prototype_type(slot + 1);
        self.load_field(prototype, ty, Field::Virtuals as usize + slot)
    }

    /// The prototype (`part` 0) or the body (1) of a layer.
    pub(super) fn layer_part(&mut self, prototype: Value, layer: usize, part: usize) -> Value {
        let (table, ty) =
            (self.prototype_field(prototype, Field::Layers), self.struct_of(&[TypeId::POINTER; 2]));
        let (index, size) = (self.int(layer), self.int(self.size_of(ty)));
        let entry = self.step(table, index, size);
        self.load_field(entry, ty, part)
    }

    /// Algorithm Update, for the one register in which the code of `object`'s class finds `target`.
    pub(super) fn update(&mut self, object: Frame, target: RangeId) -> Value {
        let class = object.range;
        let register = self.prototypes.register(class, target);
        let register = self.int(register);
        let head = self.new_block();
        let (x, wanted) = (self.parameter(head, TypeId::POINTER), self.parameter(head, TypeId::I64));
        self.name_value(wanted, "register");
        self.jump(head, vec![object.value, register]);

        self.switch_to(head);
        let a = self.load_slot(class, Slot::Prototype, x);
        let j = self.table_entry(a, Field::Drinv, wanted);
        let level = self.prototype_field(a, Field::Level);
        let (found, end) = (self.compare(Comparison::Equal, level, j), self.new_block());
        self.go_on_if(found, false, end);
        let c = self.prototype_field(a, Field::Decl);
        let next = vec![self.load_slot(class, Slot::StaticLink, x), self.table_entry(c, Field::Dr, j)];
        self.jump(head, next);
        self.switch_to(end);
        x
    }

    fn table_entry(&mut self, prototype: Value, table: Field, number: Value) -> Value {
        let (base, one, size) =
            (self.prototype_field(prototype, table), self.int(1), self.int(self.size_of(TypeId::I64)));
        let index = self.subtract(number, one);
        let address = self.step(base, index, size);
        let entry = self.load(address, TypeId::I64);
        self.name_value(entry, if matches!(table, Field::Dr) { "dr" } else { "drinv" });
        entry
    }
}
