//! Puts the packets together, and stuffs each hole with its egg (sections 5.6 and 10.6 of the modules proposal).

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Fault;
use super::prelude::{is_in_prelude, primitive};
use super::series::Series;
use super::yields::Form;
use super::{Checker, Yield};
use crate::ast::{self, HoleIndication, Indicator, PacketBody};
use crate::modes::ModeId;
use crate::source::Span;
use crate::typed::{Language, UnitKind};

/// The bold words of the Report's prelude. Our further ones do not take a name away from a module.
const REPORT_WORDS: &str = "ABS AND ARG BIN CHANNEL CONJ DIVAB DOWN ELEM ENTIER EQ FILE FORMAT GE GT I IM LE LENG \
    LEVEL LT LWB MINUSAB MOD MODAB NE NOT ODD OR OVER OVERAB PLUSAB PLUSTO RE REPR ROUND SEMA SHL SHORTEN SHR SIGN \
    TIMESAB UP UPB";

#[derive(Default)]
pub struct Holes<'a> {
    /// The packets that wait for the hole of each name.
    stuffings: FxHashMap<&'a str, Stuffing>,
    met: FxHashMap<&'a str, Span>,
}

/// The packets for one hole, or for the user prelude.
#[derive(Default)]
struct Stuffing {
    /// The clause, and the place of its hole indication.
    clause: Option<(ast::UnitId, Span)>,
    modules: Vec<ast::DeclarationId>,
}

impl<'a> Checker<'a> {
    pub(super) fn packets(&mut self) {
        let mut outermost = Stuffing::default();
        for packet in &self.ast.packets {
            let stuffing = match &packet.egg {
                Some(hole) => self.holes.stuffings.entry(&hole.text).or_default(),
                None => &mut outermost,
            };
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
        let particular = self.stuff(outermost);
        self.program.particular = particular.map(|particular| self.coerce(particular, ModeId::VOID));
        self.report_homeless_eggs();
    }

    /// Checks the packets for a hole that stands here. Modules need no elaboration, so they join this range.
    fn stuff(&mut self, Stuffing { clause, modules }: Stuffing) -> Option<Yield> {
        self.at(self.here, |this| {
            if !modules.is_empty() {
                modules.iter().for_each(|&module| this.check_absence(this.ast[module].indicator));
                let scope = this.open_scope();
                modules.iter().for_each(|&module| this.enter_declaration(scope, module));
                this.check_independence(scope);
                for module in modules {
                    this.declaration(module, &mut Series::default());
                    this.definitions[module].into_iter().for_each(|module| this.nest[module].used = true);
                }
            }
            clause.map(|(clause, _)| this.unit(clause))
        })
    }

    /// The name of a module packet must mean nothing at its hole, whichever packets are compiled with it.
    fn check_absence(&mut self, Indicator { name, span }: Indicator) {
        let in_report = REPORT_WORDS.split_whitespace().any(|word| word == self.ast.names.text(name));
        if let Some(found) =
            self.nest.find(self.here.scope, name, |found| in_report || !self.is_standard(found.definition))
        {
            self.fault(span, Fault::NotAbsent { name, other: self.nest[found.definition].indicator.span });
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
                let stuffing = self.holes.stuffings.remove(&**text).unwrap_or_default();
                match self.stuff(stuffing) {
                    Some(egg) => return Yield { form: Form::Egg(Box::new(egg)), span },
                    None => Fault::Unstuffed(text.clone()),
                }
            }
        };
        Yield::comorf(self.refuse(*named, fault), span)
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

    /// An egg whose hole lies in a text that was given up, or in a homeless egg, is not at fault itself.
    fn report_homeless_eggs(&mut self) {
        if self.holes.stuffings.is_empty() {
            return;
        }
        let holes = self.ast.units.iter().filter_map(|(_, unit)| match unit {
            ast::Unit::Hole(hole) if hole.language.is_none() => Some(&*hole.indication.text),
            _ => None,
        });
        let holes: FxHashSet<&str> = holes.collect();
        let eggs = self.ast.packets.iter().filter_map(|packet| packet.egg.as_ref());
        let (enclosed, homeless): (Vec<_>, Vec<_>) = eggs
            .filter(|egg| self.holes.stuffings.contains_key(&*egg.text))
            .partition(|egg| holes.contains(&*egg.text));
        for egg in homeless {
            self.fault(egg.span, Fault::NoHole(egg.text.clone()));
        }
        if let Some(egg) = enclosed.first().filter(|_| !self.has_errors()) {
            self.fault(egg.span, Fault::UnreachableHole(egg.text.clone()));
        }
    }
}
