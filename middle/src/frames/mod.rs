//! Decides where each declaration lives, and which frames a routine, a module or a class must reach.
//!
//! A declaration is an SSA value unless another function uses it, or it may be used before it is elaborated.
//! Then it is a slot of its range: a global if the range is elaborated only once, else a field of a frame.
//! Promises: from the environ of a routine, links lead to every frame that the routine uses.

mod sharing;
mod survey;

pub use sharing::Root;

use crate::constants;
use crate::mir::Constant;
use cranelift_entity::SecondaryMap;
use frontend::modes::Mode;
use frontend::typed::{
    ClassId, DeclarationId, Linkage, ModuleCall, ModuleId, Program, RangeId, RoutineId, UnitId,
};

pub struct Plan<'a> {
    program: &'a Program,
    pub ranges: SecondaryMap<RangeId, RangePlan<'a>>,
    pub homes: SecondaryMap<DeclarationId, Home>,
    /// Whether it is a variable declaration.
    pub variables: SecondaryMap<DeclarationId, bool>,
    /// Whether it is a variable that may be used before its declaration is elaborated.
    pub early: SecondaryMap<DeclarationId, bool>,
    /// Its place in its range's interface.
    pub exposed: SecondaryMap<DeclarationId, Option<u32>>,
    pub declared_as: SecondaryMap<RoutineId, Option<DeclarationId>>,
    /// The virtual slot that a routine fills.
    pub virtuals: SecondaryMap<DeclarationId, Option<usize>>,
    /// Whether some `NEW` generates objects of just this class.
    pub generated: SecondaryMap<ClassId, bool>,
}

#[derive(Clone, Default)]
pub struct RangePlan<'a> {
    pub kind: RangeKind<'a>,
    depth: u32,
    /// The innermost routine, module or class that is or holds this range; none in the particular program.
    pub boundary: Option<RangeId>,
    /// It is elaborated at most once, so its slots are globals.
    pub is_static: bool,
    pub has_frame: bool,
    /// Of a boundary: the innermost frame outside it that it needs.
    pub environ: Option<RangeId>,
    pub declarations: Vec<DeclarationId>,
    /// Another function may jump to one of its labels.
    pub guarded: bool,
    /// A class is declared in it, or may be in an egg.
    pub holds_class: bool,
}

#[derive(Clone, Copy, Default)]
pub enum RangeKind<'a> {
    #[default]
    Serial,
    Routine,
    Access(&'a [ModuleCall]),
    Module(ModuleId),
    Class(ClassId),
}

#[derive(Clone, Default, PartialEq)]
pub enum Home {
    /// An SSA value of the function that declares it.
    #[default]
    Value,
    /// A slot holds the value.
    Slot,
    /// A slot is the variable itself.
    Variable,
    /// It is that routine text, and needs no storage.
    Routine(RoutineId),
    Constant(Constant),
    /// It is that unit, which needs no environ and may be elaborated at each use.
    Alias(UnitId),
    Label,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (ranges, homes, variables, early, exposed, declared_as, virtuals, generated) = Default::default();
        let mut plan =
            Self { program, ranges, homes, variables, early, exposed, declared_as, virtuals, generated };
        survey::run(&mut plan);
        plan
    }

    /// The yield of `unit`, if it is a plain value that is known at compile time.
    pub fn constant(&self, unit: UnitId) -> Option<Constant> {
        let known = |declaration| match &self.homes[declaration] {
            Home::Constant(constant) => Some(constant.clone()),
            _ => None,
        };
        constants::plain(self.program, &known, unit)
    }

    pub fn parent(&self, range: RangeId) -> Option<RangeId> {
        self.program.ranges[range].parent
    }

    /// The range itself, then those round it.
    pub fn outwards(&self, range: RangeId) -> impl Iterator<Item = RangeId> + use<'a> {
        let program = self.program;
        std::iter::successors(Some(range), move |&range| program.ranges[range].parent)
    }

    /// The frame that the link of `range`'s frame points to.
    pub fn link(&self, mut range: RangeId) -> Option<RangeId> {
        while self.ranges[range].boundary != Some(range) {
            range = self.parent(range)?;
            if self.ranges[range].has_frame {
                return Some(range);
            }
        }
        self.ranges[range].environ
    }

    /// The innermost range round `range` whose frame lists the activators in reach.
    pub fn nest_round(&self, range: RangeId) -> Option<RangeId> {
        self.outwards(range).skip(1).find(|&outer| self.has_nest(outer))
    }

    pub fn has_nest(&self, range: RangeId) -> bool {
        match self.ranges[range].kind {
            RangeKind::Access(_) | RangeKind::Module(_) => self.program.open,
            RangeKind::Class(_) => false,
            // An egg cannot tell which of the ranges round its hole are access clauses.
            RangeKind::Serial | RangeKind::Routine => self.program.ranges[range].exposed.is_some(),
        }
    }

    /// Whether it is a routine of a module that other objects reach by a symbol of its own.
    pub fn is_linked(&self, id: DeclarationId) -> bool {
        let declaration = &self.program.declarations[id];
        let is_routine = matches!(self.program.modes[declaration.mode], Mode::Proc { .. });
        is_routine && self.exposed[id].is_some() && self.is_module(declaration.range)
    }

    /// Whether it is such a routine of another object.
    pub fn is_imported(&self, id: DeclarationId) -> bool {
        let RangeKind::Module(module) = self.ranges[self.program.declarations[id].range].kind else {
            return false;
        };
        self.is_linked(id) && matches!(self.program.modules[module].linkage, Linkage::Imported(_))
    }

    pub fn is_module(&self, range: RangeId) -> bool {
        matches!(self.ranges[range].kind, RangeKind::Module(_))
    }
}
