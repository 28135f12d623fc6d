//! Decides which rows must really be copied, and leaves no `Freeze` or `Own`.
//!
//! A `Freeze` goes if the storage never changes, or if nothing else can reach it any more, or if no write reaches
//! it while the value is in use. An `Own` goes if neither its source nor the variable is ever written in place,
//! so that they can *share*; or if the source is fresh and is not used again, so that it can *move*.
//! What stays becomes a call of its `copy`.

use super::simplify;
use crate::analysis::escape::{Escapes, generator};
use crate::analysis::lifetime::Lifetimes;
use crate::analysis::points_to::{Level, Node, Object, PointsTo};
use crate::analysis::writes::{Footprint, Writes, write};
use crate::mir::{Callee, Constant, Function, FunctionId, Op, Program, Substitution, Terminator, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

type Place = (FunctionId, Value);

pub fn run(program: &mut Program) {
    let mut needless = needless_copies(program);
    let kept: Vec<Place> =
        copies(program).filter(|place| is_freeze(program, *place) && !needless.contains(place)).collect();
    // A row that has been copied for good does not change, so what is frozen from it need not be copied again.
    let (onward, first): (Vec<Place>, Vec<Place>) = kept.iter().partition(|&&(id, freeze)| {
        let function = &program.functions[id];
        matches!(*function.op(freeze), Op::Freeze { value, .. } if function.parameters().contains(&value))
    });
    for &(id, freeze) in if onward.is_empty() { &[][..] } else { &first } {
        let op = &mut program.functions[id].values[freeze].op;
        if let Op::Freeze { value, copy } = *op {
            *op = Op::Own { value, copy };
        }
    }
    if !onward.is_empty() && !first.is_empty() {
        needless = needless_copies(program);
    }
    rewrite(program, &needless);
}

fn copies(program: &Program) -> impl Iterator<Item = Place> {
    program.functions.iter().flat_map(|(id, function)| {
        let copies = function
            .instructions()
            .filter(|&(_, value)| matches!(function.op(value), Op::Freeze { .. } | Op::Own { .. }));
        copies.map(move |(_, value)| (id, value))
    })
}

fn is_freeze(program: &Program, (id, value): Place) -> bool {
    matches!(program.functions[id].op(value), Op::Freeze { .. })
}

fn rewrite(program: &mut Program, needless: &FxHashSet<Place>) {
    program.edit_each(|program, id, function| {
        let mut substitution = Substitution::default();
        let mut any = false;
        for (_, instruction) in function.instructions().collect::<Vec<_>>() {
            let (Op::Freeze { value, copy } | Op::Own { value, copy }) = *function.op(instruction) else {
                continue;
            };
            if needless.contains(&(id, instruction)) {
                substitution.replace(instruction, value);
                any = true;
            } else {
                function.values[instruction].op =
                    Op::Call { callee: Callee::Function(copy), arguments: vec![value] };
            }
        }
        if any {
            substitution.apply(function);
            simplify::function(&program.types, function);
        }
    });
}

fn needless_copies(program: &Program) -> FxHashSet<Place> {
    let places: Vec<Place> = copies(program).collect();
    if places.is_empty() {
        return FxHashSet::default();
    }
    let points_to = PointsTo::new(program);
    let judge = Judge {
        program,
        points_to: &points_to,
        escapes: Escapes::new(program, &points_to),
        writes: Writes::new(program, &points_to),
        compared: compared(program, &points_to),
        results: fresh_results(program),
    };
    let (mut needless, mut owns) = (FxHashSet::default(), Vec::new());
    for group in places.chunk_by(|a, b| a.0 == b.0) {
        let lifetimes =
            std::cell::LazyCell::new(|| Lifetimes::new(program, &points_to, &judge.escapes, group[0].0));
        let arguments = std::cell::LazyCell::new(|| arguments(&program.functions[group[0].0]));
        for &place in group {
            let last_use = |through| judge.is_last_use(&lifetimes, &arguments, place, through);
            if !is_freeze(program, place) {
                owns.push((place, last_use(true)));
            } else if judge.threats(place, true).is_empty()
                || judge.is_undisturbed(&lifetimes, place, judge.threats(place, !last_use(false)))
            {
                needless.insert(place);
            }
        }
    }
    needless.extend(judge.needless_owns(owns));
    needless
}

/// Sharing would make the names of two rows' elements the same.
fn compared(program: &Program, points_to: &PointsTo) -> EntitySet<Object> {
    let mut compared = EntitySet::new();
    for (id, function) in program.functions.iter() {
        for (_, value) in function.instructions() {
            if let Op::Compare(_, a, b) = *function.op(value)
                && [a, b].iter().all(|&side| function.integer(side).is_none())
            {
                let nodes = [a, b].into_iter().flat_map(|side| points_to.nodes(id, side));
                nodes
                    .flat_map(|&node| points_to.objects(node))
                    .for_each(|object| _ = compared.insert(object));
            }
        }
    }
    compared
}

/// What each block's parameter may be given.
fn arguments(function: &Function) -> SecondaryMap<Value, Vec<Value>> {
    let mut arguments = SecondaryMap::<Value, Vec<Value>>::new();
    for block in function.reverse_postorder() {
        if let Terminator::Jump(target, passed) = &function.blocks[block].terminator {
            function.blocks[*target]
                .parameters
                .iter()
                .zip(passed)
                .for_each(|(&parameter, &value)| arguments[parameter].push(value));
        }
    }
    arguments
}

/// Where the rows of a value come from, if each was made since the activation began, or is a constant.
struct Origins {
    makers: Vec<Value>,
    /// The functions whose results must be fresh for that to hold.
    callees: Vec<FunctionId>,
}

fn origins(
    program: &Program,
    function: &Function,
    arguments: &SecondaryMap<Value, Vec<Value>>,
    value: Value,
) -> Option<Origins> {
    let mut origins = Origins { makers: Vec::new(), callees: Vec::new() };
    let (mut waiting, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = waiting.pop() {
        if !seen.insert(value) {
            continue;
        }
        if seen.len() > 200 {
            return None;
        }
        match *function.op(value) {
            Op::Constant(Constant::Global(global)) if !program.globals[global].constant => return None,
            Op::Constant(_) => {}
            Op::Parameter if arguments[value].is_empty() => return None,
            Op::Parameter => waiting.extend(&arguments[value]),
            Op::Generate { .. } | Op::GenerateRow { .. } | Op::Own { .. } => origins.makers.push(value),
            Op::Call { callee: Callee::External(_), .. }
                if program.types.layout(function.ty(value)).has_rows =>
            {
                origins.makers.push(value)
            }
            Op::Call { callee: Callee::Function(callee), .. }
                if program.types.layout(function.ty(value)).has_rows =>
            {
                origins.makers.push(value);
                origins.callees.push(callee);
            }
            Op::Struct(ref fields) => waiting
                .extend(fields.iter().filter(|&&field| program.types.layout(function.ty(field)).has_rows)),
            Op::Unite { member, .. } => {
                waiting.extend(program.types.layout(function.ty(member)).has_rows.then_some(member))
            }
            Op::Select { then, otherwise, .. } => waiting.extend([then, otherwise]),
            Op::Field(whole, _) | Op::Member(whole) if program.types.layout(function.ty(value)).has_rows => {
                waiting.push(whole)
            }
            Op::Row { base: from, .. }
            | Op::Step { base: from, .. }
            | Op::FieldAddress { base: from, .. }
            | Op::Base(from)
            | Op::View(from)
            | Op::Reunite(from)
            | Op::Freeze { value: from, .. } => waiting.push(from),
            _ => return None,
        }
    }
    Some(origins)
}

/// The functions that yield only rows that were made during the call.
fn fresh_results(program: &Program) -> SecondaryMap<FunctionId, bool> {
    let mut fresh = SecondaryMap::with_default(true);
    let mut dependents = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    let mut stale = Vec::new();
    for (id, function) in
        program.functions.iter().filter(|(_, function)| program.types.layout(function.result).has_rows)
    {
        let arguments = arguments(function);
        for block in function.reverse_postorder() {
            if let Terminator::Return(result) = function.blocks[block].terminator {
                match origins(program, function, &arguments, result) {
                    Some(origins) => {
                        origins.callees.into_iter().for_each(|callee| dependents[callee].push(id))
                    }
                    None => stale.push(id),
                }
            }
        }
    }
    while let Some(id) = stale.pop() {
        if std::mem::replace(&mut fresh[id], false) {
            stale.extend(&dependents[id]);
        }
    }
    fresh
}

struct Judge<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
    escapes: Escapes,
    writes: Writes<'a>,
    compared: EntitySet<Object>,
    results: SecondaryMap<FunctionId, bool>,
}

impl Judge<'_> {
    fn levels(&self, (id, copy): Place) -> &[Level] {
        self.points_to.levels(id, copy)
    }

    /// The writes that could change a frozen value: its inner rows, and perhaps its `top` ones.
    fn threats(&self, place: Place, top: bool) -> Footprint {
        let mut threats = Footprint::default();
        for level in self.levels(place).iter().filter(|level| top || !level.top) {
            threats |= self.writes.changing(level.source, level.element);
        }
        threats
    }

    fn is_undisturbed(&self, lifetimes: &Lifetimes, (id, freeze): Place, threats: Footprint) -> bool {
        if threats.is_empty() {
            return true;
        }
        let function = &self.program.functions[id];
        let storage: Vec<Node> = self.levels((id, freeze)).iter().map(|level| level.source).collect();
        let holders = lifetimes.holders(&[freeze], &storage, |op| matches!(op, Op::Own { .. }));
        let Some(window) = holders.and_then(|holders| lifetimes.window(freeze, &holders)) else {
            return false;
        };
        window.instructions.into_iter().all(|instruction| {
            let write = write(function, instruction);
            let made = write.as_ref().and_then(|write| generator(function, write.address));
            // Storage that is made after the value was frozen is none of its own.
            write.is_some_and(|write| write.initial)
                || made.is_some_and(|made| lifetimes.precedes(freeze, made))
                || !self.writes.of(id, instruction).meets(&threats)
        })
    }

    /// Whether the top rows of a copy's source are fresh, and after it can be reached only through its result.
    /// Unless `by_values`, other frozen values may still show them.
    fn is_last_use(
        &self,
        lifetimes: &Lifetimes,
        arguments: &SecondaryMap<Value, Vec<Value>>,
        (id, copy): Place,
        by_values: bool,
    ) -> bool {
        let (points_to, function) = (self.points_to, &self.program.functions[id]);
        let (Op::Freeze { value, .. } | Op::Own { value, .. }) = *function.op(copy) else { return false };
        let tops: Vec<Node> =
            self.levels((id, copy)).iter().filter(|level| level.top).map(|level| level.source).collect();
        let kept =
            |object| if by_values { self.escapes.is_stored(object) } else { self.escapes.is_named(object) };
        if tops.iter().any(|&top| {
            points_to.is_exposed(top)
                || points_to.objects(top).any(|object| object != Object::CONSTANT && kept(object))
        }) || !self.are_apart(points_to.nodes(id, value), &tops)
        {
            return false;
        }
        let origins = origins(self.program, function, arguments, value);
        let Some(origins) =
            origins.filter(|origins| origins.callees.iter().all(|&callee| self.results[callee]))
        else {
            return false;
        };
        let stops = |op: &Op| matches!(op, Op::Own { .. }) || !by_values && matches!(op, Op::Freeze { .. });
        let holders = lifetimes.holders(&origins.makers, &tops, stops);
        holders.and_then(|holders| lifetimes.window(copy, &holders)).is_some_and(|window| window.empty)
    }

    /// Whether a value leads to each of its top rows in just one way.
    fn are_apart(&self, leaves: &[Node], tops: &[Node]) -> bool {
        let objects: Vec<Object> = tops
            .iter()
            .flat_map(|&top| self.points_to.objects(top))
            .filter(|&object| object != Object::CONSTANT)
            .collect();
        let distinct: FxHashSet<Object> = objects.iter().copied().collect();
        let mut others: Vec<Node> =
            objects.iter().flat_map(|&object| self.points_to.contents(object)).collect();
        let mut unmatched = tops.to_vec();
        for &leaf in leaves {
            match unmatched.iter().position(|&top| top == leaf) {
                Some(top) => _ = unmatched.swap_remove(top),
                None => others.push(leaf),
            }
        }
        let mut apart = distinct.len() == objects.len();
        self.points_to.reach(others, 2000, |object| {
            apart &= !distinct.contains(&object);
            apart
        }) && apart
    }

    fn can_share(&self, level: &Level) -> bool {
        self.writes.changing(level.source, level.element).is_empty()
            && !self.writes.is_changed(level.copy)
            && !self.compared.contains(level.copy)
    }

    /// Each `Own` comes with whether it is the last use of fresh rows. Rows that are shared anywhere cannot move,
    /// because the variable that takes them over may write to them.
    fn needless_owns(&self, mut owns: Vec<(Place, bool)>) -> Vec<Place> {
        let mut shared = EntitySet::new();
        loop {
            let (mut needless, mut changed) = (Vec::new(), false);
            for (place, moves) in &mut owns {
                let sources = |level: &Level| self.points_to.objects(level.source);
                let is_shared = |object| shared.contains(object) || self.points_to.is_global(object);
                *moves &=
                    !self.levels(*place).iter().filter(|level| level.top).flat_map(sources).any(is_shared);
                let sharing = self.levels(*place).iter().filter(|level| !(*moves && level.top));
                if sharing.clone().all(|level| self.can_share(level)) {
                    needless.push(*place);
                    for object in sharing.flat_map(|level| sources(level).chain([level.copy])) {
                        changed |= shared.insert(object);
                    }
                }
            }
            if !changed {
                return needless;
            }
        }
    }
}
