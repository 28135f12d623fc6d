//! Lowers the typed tree to MIR, one function at a time, starting from the program and what it exports.
//!
//! Promises: every rule of the language is settled here. The code is simple and right as it stands:
//! storage is on the heap and held rows are frozen, until a pass proves that needless.

mod activators;
mod arithmetic;
mod assignation;
mod builder;
mod builtin;
mod call;
mod choice;
mod classes;
mod copy;
mod data;
mod describe;
mod display;
mod environ;
mod exposed;
mod foreign;
mod frame;
mod generator;
mod ghost;
mod jumps;
mod linkage;
mod loops;
mod modules;
mod names;
mod prototypes;
mod rows;
mod serial;
mod shape;
mod skip;
mod slice;
mod task;
mod types;
mod unit;

use crate::Options;
use crate::frames::Plan;
use crate::mir::{self, ExternalId, FunctionId, GlobalId, SiteId, TypeId};
use builder::Body;
use cranelift_entity::SecondaryMap;
use frontend::modes::ModeId;
use frontend::source::{Sources, Span};
use frontend::typed::{self, RangeId, UnitId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;
use task::Task;

pub fn lower(program: &typed::Program, sources: &Sources, options: &Options) -> mir::Program {
    let plan = Plan::new(program);
    let prototypes = prototypes::Prototypes::new(program, &plan);
    let files = sources.files().map(|file| sources.name(file).to_owned()).collect();
    let mir = mir::Program {
        files,
        open: program.open,
        strings_only_replaced: !program.open,
        ..Default::default()
    };
    let (body, made) = Default::default();
    let dealings = foreign::Dealings::new(program);
    let mut lowerer =
        Lowerer { program, sources, options: *options, dealings, plan, prototypes, mir, body, made };
    lowerer.request_roots();
    lowerer.run_tasks();
    lowerer.mir
}

struct Lowerer<'a> {
    program: &'a typed::Program,
    sources: &'a Sources,
    options: Options,
    dealings: foreign::Dealings,
    plan: Plan<'a>,
    prototypes: prototypes::Prototypes,
    mir: mir::Program,
    /// The function in hand.
    body: Body,
    made: Made,
}

/// What has been made so far, so that nothing is made twice.
#[derive(Default)]
struct Made {
    functions: FxHashMap<Task, FunctionId>,
    waiting: VecDeque<(Task, Option<Span>)>,
    /// They wait for all else, since they must know which display registers the bodies use.
    constructors: Vec<(Task, Option<Span>)>,
    names: FxHashMap<String, u32>,
    sites: FxHashMap<Span, SiteId>,
    externals: FxHashMap<mir::External, ExternalId>,
    imports: FxHashMap<String, GlobalId>,
    data: FxHashMap<(TypeId, mir::Constant), GlobalId>,
    types: SecondaryMap<ModeId, Option<TypeId>>,
    tags: FxHashMap<ModeId, u64>,
    shapes: FxHashMap<ModeId, GlobalId>,
    layouts: SecondaryMap<RangeId, Option<Rc<frame::Layout>>>,
    statics: FxHashMap<frame::Slot, GlobalId>,
    descriptions: FxHashMap<ModeId, mir::DescriptionId>,
    /// The parameters that are not frozen, under `--like a68g`.
    sharers: SecondaryMap<typed::DeclarationId, bool>,
    quiet: SecondaryMap<UnitId, Option<bool>>,
}

impl<'a> Lowerer<'a> {
    fn kind(&self, unit: UnitId) -> &'a typed::UnitKind {
        &self.program.units[unit].kind
    }

    fn mode_of(&self, unit: UnitId) -> ModeId {
        self.program.units[unit].mode
    }

    fn mode(&self, mode: ModeId) -> &'a frontend::modes::Mode {
        &self.program.modes[mode]
    }
}
