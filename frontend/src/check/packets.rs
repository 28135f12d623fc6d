//! Puts the packets together, and stuffs each hole with its egg (sections 5.6 and 10.6 of the modules proposal).

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Inner;
use super::fault::Fault;
use super::nest::ScopeId;
use super::prelude::{is_in_prelude, primitive};
use super::separate::stuffing_key;
use super::series::Series;
use super::yields::{Form, pending};
use super::{Checker, Yield};
use crate::ast::{self, HoleIndication, Indicator, PacketBody};
use crate::interface::Subject;
use crate::modes::ModeId;
use crate::source::Span;
use crate::typed::{Language, Phrase, UnitId, UnitKind};

/// The bold words of the Report's prelude. Our further ones do not take a name away from a module.
const REPORT_WORDS: &str = "ABS AND ARG BIN CHANNEL CONJ DIVAB DOWN ELEM ENTIER EQ FILE FORMAT GE GT I IM LE LENG \
    LEVEL LT LWB MINUSAB MOD MODAB NE NOT ODD OR OVER OVERAB PLUSAB PLUSTO RE REPR ROUND SEMA SHL SHORTEN SHR SIGN \
    TIMESAB UP UPB";

/// The Report's mode indications that are built in, and so have no definition in the nest.
const BUILT_IN_MODES: [&str; 8] = ["BITS", "BOOL", "BYTES", "CHAR", "COMPL", "INT", "REAL", "STRING"];

#[derive(Default)]
pub struct Holes<'a> {
    /// The packets that wait for the hole of each name, or for the user prelude.
    stuffings: FxHashMap<Option<&'a str>, Stuffing>,
    met: FxHashMap<&'a str, Span>,
}

#[derive(Default)]
struct Stuffing {
    /// The clause, and the place of its hole indication.
    clause: Option<(ast::UnitId, Span)>,
    modules: Vec<ast::DeclarationId>,
}

impl<'a> Checker<'a> {
    pub(super) fn packets(&mut self) {
        for packet in &self.ast.packets {
            let stuffing =
                self.holes.stuffings.entry(packet.egg.as_ref().map(|hole| &*hole.text)).or_default();
            let span =
                packet.egg.as_ref().map_or(Span { end: packet.span.start, ..packet.span }, |hole| hole.span);
            match (&packet.body, stuffing.clause) {
                (PacketBody::Modules(modules), _) => stuffing.modules.extend(modules),
                (&PacketBody::Clause(clause), None) => stuffing.clause = Some((clause, span)),
                (PacketBody::Clause(_), Some((_, first))) => match &packet.egg {
                    Some(hole) => self.fault(span, Fault::StuffedTwice { hole: hole.text.clone(), first }),
                    None => self.fault(span, Fault::SecondProgram { first }),
                },
            }
        }
        let particular = self.stuff(None, Self::unit);
        self.program.particular = particular.map(|particular| self.coerce(particular, ModeId::VOID));
        self.remaining_eggs();
    }

    /// Checks the modules for a hole that stands here, and then has `check` check its clause, if that is at hand.
    fn stuff<T>(
        &mut self,
        hole: Option<&'a str>,
        check: impl FnOnce(&mut Self, ast::UnitId) -> T,
    ) -> Option<T> {
        let scope = self.stuffing_scope(hole);
        let Stuffing { clause, modules } = self.holes.stuffings.remove(&hole).unwrap_or_default();
        modules.iter().for_each(|&module| self.check_absence(self.ast[module].indicator));
        self.check_independence(scope);
        self.at(self.place_of(scope), |this| {
            for module in modules {
                this.declaration(module, &mut Series::default());
                if let Some(definition) = this.definitions[module] {
                    this.nest[definition].used = true;
                    this.separate.modules.push((definition, hole));
                }
            }
            clause.map(|(clause, _)| check(this, clause))
        })
    }

    /// The scope of the module packets for a hole that stands here. They need no elaboration, and so no range.
    pub(super) fn stuffing_scope(&mut self, hole: Option<&'a str>) -> ScopeId {
        self.separate.stuffing(hole).unwrap_or_else(|| {
            let scope = self.nest.open(Some(self.here.scope), self.here.range);
            self.separate.add_stuffing(scope, hole);
            for module in
                self.holes.stuffings.get(&hole).map_or(Vec::new(), |stuffing| stuffing.modules.clone())
            {
                self.enter_declaration(scope, module);
            }
            self.enter_compiled_modules(scope, hole);
            scope
        })
    }

    /// The name of a module packet must mean nothing at its hole, whichever packets are compiled with it.
    fn check_absence(&mut self, Indicator { name, span }: Indicator) {
        let text = self.ast.names.text(name);
        let in_report = REPORT_WORDS.split_whitespace().any(|word| word == text);
        let found = self.nest.find(self.here.scope, name, |other| in_report || !self.is_standard(other));
        let other = found.map(|found| self.nest[found.definition].indicator.span);
        if let Some(other) = other.or(BUILT_IN_MODES.contains(&text).then(Span::default)) {
            self.fault(span, Fault::NotAbsent { name, other });
        }
    }

    pub(super) fn hole(&mut self, hole: &'a ast::Hole, span: Span) -> Yield {
        let HoleIndication { text, span: named } = &hole.indication;
        if let Some(language) = hole.language {
            return self.foreign_hole(language, text, span);
        }
        let fault = match self.holes.met.entry(text) {
            Entry::Occupied(first) => Fault::HoleTwice { hole: text.clone(), first: *first.get() },
            Entry::Vacant(entry) => {
                entry.insert(*named);
                let number = self.add_hole(text);
                let egg = self.stuff(Some(text), Self::egg_in_place).map(Box::new);
                self.separate.holes[number].is_open = egg.is_none();
                if egg.is_some() || self.separate.may_leave(text) {
                    return Yield { form: Form::Hole(number, egg), span };
                }
                Fault::Unstuffed(text.clone())
            }
        };
        Yield::comorf(self.refuse(*named, fault), span)
    }

    /// It gets a range, as it would if compiled alone, so that its own holes have the same interfaces either way.
    fn egg_in_place(&mut self, clause: ast::UnitId) -> Yield {
        self.in_new_range(|this| {
            let serial = UnitKind::Serial { range: this.here.range, phrases: vec![Phrase::Yield(pending())] };
            let egg = this.unit(clause);
            this.balance(serial, vec![egg], this.ast.span(clause))
        })
    }

    /// Gives a hole its mode.
    pub(super) fn coerce_hole(
        &mut self,
        hole: usize,
        egg: Option<Box<Yield>>,
        to: ModeId,
        span: Span,
    ) -> UnitId {
        let hole = &mut self.separate.holes[hole];
        hole.mode = to;
        let open = UnitKind::Hole { symbol: stuffing_key(Some(hole.name)).into(), range: hole.place.range };
        match egg {
            Some(egg) => self.coerce(*egg, to),
            None => self.push(open, to, span),
        }
    }

    fn foreign_hole(&mut self, language: Indicator, name: &str, span: Span) -> Yield {
        let kind = match self.ast.names.text(language.name) {
            "C" => Some(UnitKind::Foreign { language: Language::C, name: name.into() }),
            "FORTRAN" => Some(UnitKind::Foreign { language: Language::Fortran, name: name.into() }),
            other => primitive(other, name).filter(|_| is_in_prelude(span)).map(UnitKind::Primitive),
        };
        match kind {
            Some(kind) => Yield { form: Form::Hip(kind), span },
            None => Yield::comorf(self.refuse(language.span, Fault::UnknownLanguage(language.name)), span),
        }
    }

    /// The eggs whose holes are in other objects, or nowhere.
    fn remaining_eggs(&mut self) {
        if self.holes.stuffings.is_empty() {
            return;
        }
        let holes = self.ast.units.iter().filter_map(|(_, unit)| match unit {
            ast::Unit::Hole(hole) if hole.language.is_none() => Some(&*hole.indication.text),
            _ => None,
        });
        let holes: FxHashSet<&str> = holes.collect();
        let eggs = || self.ast.packets.iter().filter_map(|packet| packet.egg.as_ref());
        let is_waiting =
            |this: &Self, egg: &HoleIndication| this.holes.stuffings.contains_key(&Some(&*egg.text));
        for egg in eggs().filter(|egg| !holes.contains(&*egg.text)) {
            match self.separate.find(&Subject::Hole(egg.text.clone())) {
                Some(import) if is_waiting(self, egg) => self.separate_egg(&egg.text, import),
                Some(_) => {}
                None => self.fault(egg.span, Fault::NoHole(egg.text.clone())),
            }
        }
        // An egg whose hole lies in a text that was given up, or in an egg with no hole, is not at fault itself.
        if let Some(egg) = eggs().find(|egg| is_waiting(self, egg)).filter(|_| !self.has_errors()) {
            self.fault(egg.span, Fault::UnreachableHole(egg.text.clone()));
        }
    }

    /// An egg for a compiled hole is a routine that the hole calls.
    fn separate_egg(&mut self, hole: &'a str, import: usize) {
        let Some((place, mode)) = self.import(import) else { return };
        let (inner, first_hole) = (self.inner_at_hole(import, place.scope), self.separate.holes.len());
        let class = self.class_round(place.scope).filter(|_| matches!(inner, Inner::First));
        let check = |this: &mut Self, clause| {
            this.thunk(mode, this.ast.span(clause), |this| {
                this.inner = inner;
                let egg = this.strong(clause, mode);
                if let (Some((body, _)), Inner::Second(_)) = (class, this.inner) {
                    this.take_inner(body, first_hole);
                    this.give_inner(body, hole);
                }
                egg
            })
        };
        self.inner = inner;
        let egg = self.at(place, |this| this.stuff(Some(hole), check));
        if let Some(&UnitKind::RoutineText(routine)) = egg.map(|egg| &self.program.units[egg].kind) {
            self.program.layer_eggs.extend(class.map(|(_, class)| (routine, class)));
            let routine = &mut self.program.routines[routine];
            (routine.name, routine.symbol) =
                (Some(format!("EGG {hole:?}").into()), Some(stuffing_key(Some(hole)).into()));
            self.separate.manifest.eggs.push(hole.to_string());
        }
    }
}
