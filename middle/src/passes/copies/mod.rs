//! Decides which rows must really be copied, and leaves no `Freeze` or `Own`.
//!
//! In `[] INT v = a; a[1] := 0; print (v)`, `v` must be a copy. With the last two phrases exchanged it need not be.
//!
//! A `Freeze` goes if the storage never changes, or if nothing else can reach it any more, or if no write reaches
//! it while the value is in use. An `Own` goes if neither its source nor the variable is ever written in place,
//! so that they can *share*; or if the source is fresh and is not used again, so that it can *move*.
//! What stays becomes a call of its `copy`, perhaps under a test for an overlap.
//!
//! Why it is right: a copy can be told from its source only by a write to one and a later read of the other, or by
//! comparing their names, and each case rules that out. A `Freeze` is judged as if all the others had gone, so no
//! verdict leans on another. Rows that are shared anywhere never move. Whatever an analysis cannot tell is copied.

mod origins;
mod overlap;

use super::simplify;
use crate::analysis::Analyses;
use crate::analysis::escape::{Escapes, generator};
use crate::analysis::lifetime::Lifetimes;
use crate::analysis::points_to::{Level, Mark, Node, Object, PointsTo};
use crate::analysis::writes::{Footprint, Writes, write};
use crate::mir::{Callee, FunctionId, Op, Program, Substitution, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use origins::{arguments, fresh_results, origins};
use overlap::{Age, Name, Names, Search, Start};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::LazyCell;

type Place = (FunctionId, Value);

/// For each copy that is not always made, the names that must overlap its row if it is to be made at all.
type Verdicts = FxHashMap<Place, Names>;

pub fn run(program: &mut Program, analyses: &mut Analyses) -> bool {
    if copies(program).next().is_none() {
        return false;
    }
    let mut verdicts = judge(program, analyses);
    // A row that has been copied for good does not change, so a routine that is given it need not copy it again.
    let kept = copies(program).filter(|place| is_freeze(program, *place) && !verdicts.contains_key(place));
    let (given, declared): (Vec<Place>, Vec<Place>) = kept.partition(|&(id, freeze)| {
        let function = &program.functions[id];
        matches!(*function.op(freeze), Op::Freeze { value, .. } if function.parameters().contains(&value))
    });
    if !given.is_empty() && !declared.is_empty() {
        for (id, freeze) in declared {
            let op = &mut program.functions[id].values[freeze].op;
            if let Op::Freeze { value, copy } = *op {
                *op = Op::Own { value, copy };
            }
        }
        analyses.keep(program, &[]);
        verdicts = judge(program, analyses);
    }
    rewrite(program, &verdicts);
    true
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

fn rewrite(program: &mut Program, verdicts: &Verdicts) {
    program.edit_each(|program, id, function| {
        let mut substitution = Substitution::default();
        let mut any = false;
        for block in function.reverse_postorder() {
            for (position, instruction) in
                function.blocks[block].instructions.clone().into_iter().enumerate().rev()
            {
                let (Op::Freeze { value, copy } | Op::Own { value, copy }) = *function.op(instruction) else {
                    continue;
                };
                match verdicts.get(&(id, instruction)) {
                    Some(names) if names.is_empty() => substitution.replace(instruction, value),
                    Some(names) => {
                        overlap::copy_if_overlapping(&program.types, function, (block, position), names)
                    }
                    None => {
                        function.values[instruction].op =
                            Op::Call { callee: Callee::Function(copy), arguments: vec![value] }
                    }
                }
                any = true;
            }
        }
        if any {
            substitution.apply(function);
            simplify::function(&program.types, function);
        }
    });
}

fn judge(program: &Program, analyses: &Analyses) -> Verdicts {
    let (places, mut verdicts) = (copies(program).collect::<Vec<Place>>(), Verdicts::default());
    let points_to = analyses.points_to(program);
    let judge = Judge {
        program,
        points_to,
        escapes: analyses.escapes(program),
        writes: analyses.writes(program),
        compared: compared(program, points_to),
        results: fresh_results(program),
    };
    let mut owns = Vec::new();
    for group in places.chunk_by(|a, b| a.0 == b.0) {
        let lifetimes = LazyCell::new(|| Lifetimes::new(program, points_to, judge.escapes, group[0].0));
        let arguments = LazyCell::new(|| arguments(&program.functions[group[0].0]));
        for &place in group {
            let last_use = |by_values| judge.is_last_use(&lifetimes, &arguments, place, by_values);
            if !is_freeze(program, place) {
                owns.push((place, last_use(true)));
            } else if judge.threats(place, true).is_empty() {
                verdicts.insert(place, Names::new());
            } else if let Some(names) =
                judge.disturbers(&lifetimes, place, judge.threats(place, !last_use(false)))
            {
                verdicts.insert(place, names);
            }
        }
    }
    verdicts.extend(judge.needless_owns(owns).into_iter().map(|place| (place, Names::new())));
    verdicts
}

/// Sharing would make the names of two rows' elements the same.
pub(super) fn compared(program: &Program, points_to: &PointsTo) -> EntitySet<Object> {
    let (mut compared, mut unknown_elements) = (EntitySet::new(), false);
    for (id, function) in program.functions.iter() {
        for (_, value) in function.instructions() {
            if let Op::Compare(_, a, b) = *function.op(value)
                && [a, b].iter().all(|&side| function.integer(side).is_none())
            {
                for side in [a, b] {
                    let is_in_row =
                        matches!(function.op(side), Op::Base(_) | Op::Step { .. } | Op::FieldAddress { .. });
                    for &node in points_to.nodes(id, side) {
                        unknown_elements |= is_in_row && points_to.is_exposed(node);
                        points_to.objects(node).for_each(|object| _ = compared.insert(object));
                    }
                }
            }
        }
    }
    let exposed = points_to.all_objects().filter(|&object| points_to.has_mark(object, Mark::Exposed));
    exposed.filter(|_| unknown_elements).for_each(|object| _ = compared.insert(object));
    compared
}

struct Judge<'a> {
    program: &'a Program,
    points_to: &'a PointsTo,
    escapes: &'a Escapes,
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

    /// The names through which a frozen row may be written while it is in use, if they are at hand when it is frozen.
    fn disturbers(
        &self,
        lifetimes: &Lifetimes,
        place @ (id, freeze): Place,
        threats: Footprint,
    ) -> Option<Names> {
        if threats.is_empty() {
            return Some(Names::new());
        }
        let (program, points_to, function) = (self.program, self.points_to, &self.program.functions[id]);
        let storage: Vec<Node> = self.levels(place).iter().map(|level| level.source).collect();
        let holders = lifetimes.holders((&[freeze], false), &storage, |op| matches!(op, Op::Own { .. }))?;
        // Storage that is made after the value was frozen is none of its own.
        let is_later =
            |address| generator(function, address).is_some_and(|made| lifetimes.precedes(freeze, made));
        let (mut writers, mut written, mut all) = (Vec::new(), Footprint::default(), Footprint::default());
        let window = lifetimes.window(freeze, &holders)?;
        for &instruction in &window.instructions {
            let footprint = self.writes.of(id, instruction);
            all |= footprint;
            if footprint.meets(&threats)
                && !write(function, instruction).is_some_and(|write| write.initial || is_later(write.address))
            {
                writers.push(instruction);
                written |= footprint;
            }
        }
        if written.meets(&self.threats(place, false)) {
            return None;
        }
        let (callees, loaded) = Default::default();
        let mut search = Search { program, points_to, writes: &self.writes, threats, callees, loaded };
        let age = |value| match lifetimes.precedes(value, freeze) {
            true if window.entered.contains(&lifetimes.home(value).0) => Age::Both,
            true => Age::Earlier,
            false => Age::Later,
        };
        let mut names = search.names(id, &writers, &age)?;
        names.retain(|name, _| !name.generator(function).is_some_and(is_later));
        let can_fetch = |name: &Name| match name.start {
            _ if !name.path.is_empty() && search.loaded.meets(&all) => false,
            Start::Value(start) => age(start) == Age::Earlier,
            Start::Global(_) => true,
        };
        let can_test = overlap::can_test(&program.types, function.ty(freeze)) && names.keys().all(can_fetch);
        (names.is_empty() || can_test).then_some(names)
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
        let holders = lifetimes.holders((&origins.makers, true), &tops, stops);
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
        self.points_to.reach(others, self.program.limits.search / 2, |object| {
            apart &= !distinct.contains(&object);
            apart
        }) && apart
    }

    fn can_share(&self, level: &Level) -> bool {
        self.writes.changing(level.source, level.element).is_empty()
            && !self.writes.is_changed(level.copy)
            && !self.compared.contains(level.copy)
    }

    /// What a local variable grows into, unless a routine yields it. Such a string is better copied than
    /// shared, since most of its kind then need no heap at all.
    fn scratch(&self) -> EntitySet<Object> {
        let (points_to, mut scratch) = (self.points_to, EntitySet::new());
        for (id, function) in self.program.functions.iter() {
            let yielded: FxHashSet<Object> =
                points_to.result(id).iter().flat_map(|&node| points_to.objects(node)).collect();
            for (_, value) in function.instructions() {
                if matches!(*function.op(value), Op::Append { variable, .. } if matches!(function.op(variable), Op::Generate { .. }))
                {
                    let grown = points_to.objects(points_to.moved(id, value)[1]);
                    grown
                        .filter(|grown| !yielded.contains(grown) && !self.escapes.is_stored(*grown))
                        .for_each(|grown| _ = scratch.insert(grown));
                }
            }
        }
        scratch
    }

    /// Each `Own` comes with whether it is the last use of fresh rows. Rows that are shared anywhere cannot move,
    /// because the variable that takes them over may write to them.
    fn needless_owns(&self, mut owns: Vec<(Place, bool)>) -> Vec<Place> {
        let (scratch, mut shared) = (self.scratch(), EntitySet::new());
        let keeps_scratch = |level: &Level| {
            let mut sources =
                self.points_to.objects(level.source).filter(|&source| source != Object::CONSTANT).peekable();
            sources.peek().is_some() && sources.all(|source| scratch.contains(source))
        };
        loop {
            let (mut needless, mut changed) = (Vec::new(), false);
            for (place, moves) in &mut owns {
                let sources = |level: &Level| self.points_to.objects(level.source);
                let is_shared = |object| shared.contains(object) || self.points_to.is_global(object);
                *moves &=
                    !self.levels(*place).iter().filter(|level| level.top).flat_map(sources).any(is_shared);
                // The base of an empty row may be anything, and only a copy is sure to have one of its own.
                *moves &=
                    !self.levels(*place).iter().any(|level| level.top && self.compared.contains(level.copy));
                let sharing = self.levels(*place).iter().filter(|level| !(*moves && level.top));
                if sharing.clone().all(|level| self.can_share(level) && !(level.top && keeps_scratch(level)))
                {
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
