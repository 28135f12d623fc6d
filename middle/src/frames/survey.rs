//! Fills in the plan by one walk of the typed tree, in the order of elaboration.

use super::{Home, Plan, RangeKind, Root};
use crate::constants::prelude_source;
use cranelift_entity::SecondaryMap;
use frontend::typed::{
    DeclarationId, Denotation, Environ, ModuleCall, Phrase, Program, RangeId, RoutineId, UnitId, UnitKind,
};
use rustc_hash::FxHashSet;

pub fn run(plan: &mut Plan) {
    let program = plan.program;
    let (progress, elaborated, users, changed) = Default::default();
    let mut survey = Survey { program, plan, progress, elaborated, users, changed };
    survey.classify_ranges();
    survey.classify_declarations();
    survey.walk_program();
    survey.settle_homes();
    survey.settle_environs();
}

struct Survey<'a, 'b> {
    program: &'a Program,
    plan: &'b mut Plan<'a>,
    progress: SecondaryMap<RangeId, Progress>,
    elaborated: SecondaryMap<DeclarationId, bool>,
    /// For each boundary, the ranges that hand it its environ, and so need whatever it needs.
    users: SecondaryMap<RangeId, Vec<RangeId>>,
    /// The boundaries whose environ has moved inwards since their users were told.
    changed: Vec<RangeId>,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The walk has not yet passed the range's last declaration.
    declaring: bool,
    /// What is declared from here on may be used before it is elaborated.
    reached_early: bool,
    /// A jump may pass over a declaration.
    skippable: bool,
}

#[derive(Clone, Copy)]
struct Place {
    range: Option<RangeId>,
    once: bool,
}

impl Place {
    fn within(range: RangeId) -> Self {
        Self { range: Some(range), once: false }
    }
}

impl<'a> Survey<'a, '_> {
    fn classify_ranges(&mut self) {
        let (program, ranges) = (self.program, &mut self.plan.ranges);
        for routine in program.routines.values() {
            ranges[routine.range].kind = RangeKind::Routine;
        }
        for (id, module) in &program.modules {
            ranges[module.range].kind = RangeKind::Module(id);
        }
        for (id, class) in &program.classes {
            ranges[class.range].kind = RangeKind::Class(id);
        }
        for unit in program.units.values() {
            if let UnitKind::Access { range, calls, .. } = &unit.kind {
                ranges[*range].kind = RangeKind::Access(calls);
            }
        }
        for range in program.ranges.keys() {
            let unplaced = self.plan.outwards(range).take_while(|&range| self.plan.ranges[range].depth == 0);
            unplaced.collect::<Vec<_>>().into_iter().rev().for_each(|range| self.place_range(range));
        }
    }

    fn place_range(&mut self, range: RangeId) {
        let parent = self.plan.parent(range).map(|parent| &self.plan.ranges[parent]);
        let (depth, boundary) = parent.map_or((0, None), |parent| (parent.depth, parent.boundary));
        let exposed = self.program.ranges[range].exposed.is_some();
        let plan = &mut self.plan.ranges[range];
        let is_boundary = !matches!(plan.kind, RangeKind::Serial | RangeKind::Access(_));
        plan.depth = depth + 1;
        plan.boundary = if is_boundary { Some(range) } else { boundary };
        plan.has_frame = exposed || matches!(plan.kind, RangeKind::Module(_) | RangeKind::Class(_));
        plan.holds_class = exposed;
    }

    fn classify_declarations(&mut self) {
        let program = self.program;
        for (id, declaration) in &program.declarations {
            self.plan.ranges[declaration.range].declarations.push(id);
        }
        for exposed in program.ranges.values().filter_map(|range| range.exposed.as_ref()) {
            exposed.iter().zip(0..).for_each(|(&id, place)| self.plan.exposed[id] = Some(place));
        }
        let serials = program.units.values().filter_map(|unit| match &unit.kind {
            UnitKind::Serial { phrases, .. } => Some(phrases),
            _ => None,
        });
        let preludes = program.modules.values().map(|module| &module.prelude);
        for phrase in
            serials.chain(preludes).chain(program.classes.values().map(|class| &class.body)).flatten()
        {
            match *phrase {
                Phrase::Identity { declaration, source } => {
                    self.plan.homes[declaration] = self.known(source);
                    if let Home::Routine(text) = self.plan.homes[declaration] {
                        self.plan.declared_as[text] = Some(declaration);
                    }
                }
                Phrase::Variable { declaration, .. } => self.plan.variables[declaration] = true,
                Phrase::Label(label) => {
                    let range = program.declarations[label].range;
                    self.plan.homes[label] = Home::Label;
                    self.plan.ranges[range].guarded |= program.ranges[range].exposed.is_some();
                }
                Phrase::Unit(_) | Phrase::Yield(_) => {}
            }
        }
        for class in program.classes.values() {
            for (slot, &routine) in class.virtuals.iter().enumerate() {
                self.plan.virtuals[routine] = Some(slot);
            }
        }
    }

    /// Routines are known from the start of their range, as in Genie.
    fn known(&self, source: UnitId) -> Home {
        let is_primitive = |unit: UnitId| matches!(self.program.units[unit].kind, UnitKind::Primitive(_));
        match self.program.units[source].kind {
            UnitKind::RoutineText(routine) => Home::Routine(routine),
            UnitKind::Foreign { .. } => Home::Alias(source),
            _ if is_primitive(prelude_source(self.program, source)) => Home::Alias(source),
            _ => Home::Value,
        }
    }

    fn walk_program(&mut self) {
        let program = self.program;
        if let Some(particular) = program.particular {
            self.unit(particular, Place { range: None, once: true });
        }
        for (egg, _) in program.routines.iter().filter(|(_, routine)| routine.symbol.is_some()) {
            self.routine(egg);
        }
        for module in program.modules.values() {
            let place = Place::within(module.range);
            for call in &module.requirements {
                self.reach(&call.environ, program.modules[call.module].range, place);
                self.elaborated[call.holder] = true;
            }
            if let Some((prefix, environ)) = &module.prefix {
                self.reach(environ, program.modules[*prefix].range, place);
            }
            self.phrases(module.range, &module.prelude, place);
            module.postlude.iter().for_each(|&postlude| self.unit(postlude, place));
        }
        for class in program.classes.values() {
            let place = Place::within(class.range);
            if let Some(prefix) = &class.prefix {
                self.reach(&prefix.environ, program.classes[prefix.class].range, place);
            }
            self.phrases(class.range, &class.body, place);
        }
        for &source in program.prelude.values() {
            self.unit(source, Place { range: None, once: false });
        }
    }

    fn routine(&mut self, routine: RoutineId) {
        let routine = &self.program.routines[routine];
        routine.parameters.iter().for_each(|&parameter| self.elaborated[parameter] = true);
        self.unit(routine.body, Place::within(routine.range));
    }

    fn enter(&mut self, range: RangeId, place: Place) -> Place {
        self.plan.ranges[range].is_static = place.once && self.program.ranges[range].exposed.is_none();
        Place { range: Some(range), ..place }
    }

    fn phrases(&mut self, range: RangeId, phrases: &'a [Phrase], mut place: Place) {
        let declares = |phrase: &Phrase| matches!(phrase, Phrase::Identity { .. } | Phrase::Variable { .. });
        let last_declaration = phrases.iter().rposition(declares);
        for (index, phrase) in phrases.iter().enumerate() {
            self.progress[range].declaring = Some(index) <= last_declaration;
            match *phrase {
                Phrase::Unit(unit) | Phrase::Yield(unit) => self.unit(unit, place),
                Phrase::Label(_) => place.once = false,
                Phrase::Identity { declaration, source } => self.identity(declaration, source, place),
                Phrase::Variable { declaration, ref bounds, source } => {
                    self.units(bounds.iter().copied(), place);
                    self.plan.early[declaration] = self.is_reached_early(range);
                    self.elaborated[declaration] = true;
                    self.units(source, place);
                }
            }
        }
        self.progress[range].declaring = false;
    }

    fn identity(&mut self, declaration: DeclarationId, source: UnitId, place: Place) {
        let range = self.program.declarations[declaration].range;
        self.elaborated[declaration] = matches!(self.plan.homes[declaration], Home::Routine(_));
        self.unit(source, place);
        self.elaborated[declaration] = true;
        if self.is_reached_early(range) {
            return;
        }
        if let Some(constant) = self.plan.constant(source) {
            self.plan.homes[declaration] = Home::Constant(constant);
        } else if let UnitKind::Denotation(Denotation::String(_)) = self.program.units[source].kind {
            self.plan.homes[declaration] = Home::Alias(source);
        }
    }

    /// An object can be seen before its body has got this far.
    fn is_reached_early(&self, range: RangeId) -> bool {
        self.progress[range].reached_early || matches!(self.plan.ranges[range].kind, RangeKind::Class(_))
    }

    /// A text that the walk does not enter here may use all that is declared in `range` and round it.
    fn reach_all_round(&mut self, range: RangeId) {
        self.plan.outwards(range).for_each(|outer| self.progress[outer].reached_early = true);
    }

    fn units(&mut self, units: impl IntoIterator<Item = UnitId>, place: Place) {
        units.into_iter().for_each(|unit| self.unit(unit, place));
    }

    fn unit(&mut self, unit: UnitId, place: Place) {
        match self.program.units[unit].kind {
            UnitKind::Applied { declaration, ref environ } => self.apply(declaration, environ, place),
            UnitKind::RoutineText(routine) => self.routine(routine),
            UnitKind::Jump(label) => self.jump(label, place),
            UnitKind::This(range) => self.need(place.range, range),
            UnitKind::Hole { range, .. } => {
                self.reach_all_round(range);
                if self.plan.ranges[range].has_frame {
                    self.need(place.range, range);
                }
            }
            UnitKind::Serial { range, ref phrases } => {
                let inner = self.enter(range, place);
                self.phrases(range, phrases, inner);
            }
            UnitKind::Conformity { subject, ref cases, out } => {
                self.unit(subject, place);
                for case in cases {
                    let inner = self.enter(case.range, place);
                    case.declaration.iter().for_each(|&declaration| self.elaborated[declaration] = true);
                    self.unit(case.unit, inner);
                }
                self.unit(out, place);
            }
            UnitKind::Loop(ref clause) => {
                self.units([clause.from, clause.by, clause.to].into_iter().flatten(), place);
                clause.counter.iter().for_each(|&counter| self.elaborated[counter] = true);
                self.unit(clause.turn, Place::within(clause.range));
            }
            UnitKind::Access { range, ref calls, clause } => {
                let inner = self.enter(range, place);
                self.access(range, calls, inner);
                self.unit(clause, inner);
            }
            UnitKind::New { ref class, ref arguments } => {
                self.plan.generated[class.class] = true;
                self.reach(&class.environ, self.program.classes[class.class].range, place);
                self.units(arguments.iter().copied(), place);
            }
            ref other => self.units(other.parts(), place),
        }
    }

    fn apply(&mut self, declaration: DeclarationId, environ: &'a Environ, place: Place) {
        if self.program.prelude.contains_key(&declaration) {
            return;
        }
        let range = self.program.declarations[declaration].range;
        if *environ != Environ::Lexical {
            return self.follow(environ, place);
        }
        let early = !self.elaborated[declaration];
        self.progress[range].reached_early |= early;
        match self.plan.homes[declaration] {
            _ if self.plan.virtuals[declaration].is_some() => self.need(place.range, range),
            Home::Routine(routine) => self.users[self.program.routines[routine].range].extend(place.range),
            Home::Constant(_) | Home::Alias(_) => {}
            _ if early || self.is_outside(range, place) => {
                self.plan.homes[declaration] = Home::Slot;
                self.need(place.range, range);
            }
            _ => {}
        }
    }

    fn is_outside(&self, range: RangeId, place: Place) -> bool {
        self.plan.ranges[range].boundary != place.range.and_then(|here| self.plan.ranges[here].boundary)
    }

    fn follow(&mut self, environ: &'a Environ, place: Place) {
        match environ {
            Environ::Lexical => {}
            Environ::Inherited(range) => self.need(place.range, *range),
            Environ::Invocation { holder, environ } => self.apply(*holder, environ, place),
            Environ::Object(object) => self.unit(*object, place),
        }
    }

    /// Notes that `place` hands the module or class whose range is `boundary` its environ.
    fn reach(&mut self, environ: &'a Environ, boundary: RangeId, place: Place) {
        if let Some(declarer) = self.plan.parent(boundary) {
            self.reach_all_round(declarer);
        }
        match environ {
            Environ::Lexical => self.users[boundary].extend(place.range),
            _ => self.follow(environ, place),
        }
    }

    fn jump(&mut self, label: DeclarationId, place: Place) {
        let range = self.program.declarations[label].range;
        if self.is_outside(range, place) {
            self.plan.ranges[range].guarded = true;
            self.need(place.range, range);
        }
        let progress = &mut self.progress[range];
        progress.skippable |= progress.declaring;
        progress.reached_early |= progress.declaring;
    }

    fn access(&mut self, range: RangeId, calls: &'a [ModuleCall], place: Place) {
        for call in calls {
            self.reach(&call.environ, self.program.modules[call.module].range, place);
            self.elaborated[call.holder] = true;
        }
        if self.program.open {
            self.need(place.range, range);
            return self.need_nest(range);
        }
        let mut waiting: Vec<_> = calls.iter().map(|call| call.module).collect();
        let mut seen = FxHashSet::default();
        while let Some(module) = waiting.pop() {
            if seen.insert(module) {
                match self.plan.invocation(module, range).map(|invocation| invocation.root) {
                    Some(Root::Holder(holder)) => self.apply(holder, &Environ::Lexical, place),
                    Some(Root::Text(text)) => self.need(place.range, text),
                    None => waiting.extend(self.plan.requirements(module).iter().map(|call| call.module)),
                }
            }
        }
    }

    fn need_nest(&mut self, range: RangeId) {
        if let Some(outer) = self.plan.nest_round(range) {
            self.need(Some(range), outer);
        }
    }

    /// Notes that code in `from` uses a slot of `target`, which is round it.
    fn need(&mut self, from: Option<RangeId>, target: RangeId) {
        if self.plan.ranges[target].is_static {
            return;
        }
        self.plan.ranges[target].has_frame = true;
        let depth = |plan: &Plan, range: RangeId| plan.ranges[range].depth;
        let mut crossed = from.and_then(|from| self.plan.ranges[from].boundary);
        while let Some(boundary) = crossed.filter(|&inner| depth(self.plan, inner) > depth(self.plan, target))
        {
            let old = self.plan.ranges[boundary].environ;
            if old.is_none_or(|old| depth(self.plan, old) < depth(self.plan, target)) {
                self.plan.ranges[boundary].environ = Some(target);
                self.changed.push(boundary);
            }
            crossed = self.plan.parent(boundary).and_then(|outer| self.plan.ranges[outer].boundary);
        }
    }

    fn settle_homes(&mut self) {
        for (id, declaration) in &self.program.declarations {
            let range = &mut self.plan.ranges[declaration.range];
            let all_in_slots = range.guarded
                || self.progress[declaration.range].skippable
                || self.program.ranges[declaration.range].exposed.is_some()
                || matches!(range.kind, RangeKind::Module(_) | RangeKind::Class(_));
            let home = &mut self.plan.homes[id];
            if *home == Home::Slot || (*home == Home::Value && all_in_slots) {
                // Other objects must not need to know whether a name was declared as a variable.
                *home = if self.plan.variables[id] && self.plan.exposed[id].is_none() {
                    Home::Variable
                } else {
                    Home::Slot
                };
                range.has_frame |= !range.is_static;
            }
        }
    }

    fn settle_environs(&mut self) {
        let program = self.program;
        for class in program.classes.values() {
            self.plan.outwards(class.range).for_each(|outer| self.plan.ranges[outer].holds_class = true);
        }
        // Whoever calls these knows only the object or the invocation.
        for (id, declaration) in &program.declarations {
            if let Home::Routine(text) = self.plan.homes[id]
                && (self.plan.virtuals[id].is_some() || self.plan.is_linked(id))
            {
                self.need(Some(program.routines[text].range), declaration.range);
            }
        }
        if program.open {
            program.modules.values().for_each(|module| self.need_nest(module.range));
        }
        // Algorithm Update, and other objects, count on a link to every frame round them.
        let eggs = program.routines.values().filter(|routine| routine.symbol.is_some()).map(|egg| egg.range);
        let holders = program.ranges.keys().filter(|&range| self.plan.ranges[range].holds_class);
        for range in eggs.chain(holders).collect::<Vec<_>>() {
            if let Some(outer) =
                self.plan.outwards(range).skip(1).find(|&outer| self.plan.ranges[outer].has_frame)
            {
                self.need(Some(range), outer);
            }
        }
        while let Some(boundary) = self.changed.pop() {
            let Some(environ) = self.plan.ranges[boundary].environ else { continue };
            for user in self.users[boundary].clone() {
                self.need(Some(user), environ);
            }
        }
    }
}
