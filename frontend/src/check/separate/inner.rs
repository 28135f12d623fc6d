//! `INNER` in an egg that is compiled apart from its class.
//!
//! In `CLASS C = DEF print (1); NEST "x"; print (2) FED`, the implied `INNER` counts only if the egg has
//! none, which is not known yet. So the class asks a byte that the link defines, and an egg that has an
//! `INNER` names that byte in its manifest. The link also sees that no two eggs name the same one.

use crate::check::Checker;
use crate::check::classes::Inner;
use crate::check::nest::{Owner, ScopeId};
use crate::interface::{EggInner, InnerAtHole};
use crate::source::Span;
use crate::typed::ClassId;

impl Checker<'_> {
    /// For a hole that stands here, as far as the body has been checked.
    pub(super) fn inner_here(&self) -> InnerAtHole {
        match self.inner {
            Inner::Misplaced | Inner::Unprovided => InnerAtHole::Unknown,
            Inner::InRoutine => InnerAtHole::InRoutine,
            Inner::First => InnerAtHole::Free,
            Inner::Second(_) => InnerAtHole::Taken,
        }
    }

    /// What an `INNER` would be at a compiled hole, which lies in `scope`.
    pub(in crate::check) fn inner_at_hole(&self, import: usize, scope: ScopeId) -> Inner {
        let import = &self.separate.imports.all[import];
        match import.interface.inner {
            _ if self.class_round(scope).is_none() => Inner::Misplaced,
            InnerAtHole::Unknown => Inner::Unprovided,
            InnerAtHole::InRoutine => Inner::InRoutine,
            InnerAtHole::Taken => Inner::Second(Span { file: import.file, start: 0, end: 0 }),
            InnerAtHole::Free => Inner::First,
        }
    }

    pub(in crate::check) fn class_round(&self, scope: ScopeId) -> Option<(ScopeId, ClassId)> {
        self.nest.outwards(scope).find_map(|scope| match self.nest[scope].owner {
            Owner::Class(class, _) => Some((scope, class)),
            _ => None,
        })
    }

    /// The holes from number `first` on that stand directly in the body, and may hold its `INNER`.
    fn free_holes(&self, body: ScopeId, first: usize) -> Vec<usize> {
        let is_free = |&number: &usize| {
            let hole = &self.separate.holes[number];
            hole.inner == InnerAtHole::Free
                && self.class_round(hole.place.scope).is_some_and(|(round, _)| round == body)
        };
        (first..self.separate.holes.len()).filter(is_free).collect()
    }

    /// The text that holds the holes from number `first` on has turned out to have the body's `INNER`.
    pub(in crate::check) fn take_inner(&mut self, body: ScopeId, first: usize) {
        for number in self.free_holes(body, first) {
            self.separate.holes[number].inner = InnerAtHole::Taken;
        }
    }

    /// For a body with no written `INNER`: the symbol to ask, if an egg in another object may hold one.
    pub(in crate::check) fn await_inner(&mut self, body: ScopeId, first: usize) -> Option<Box<str>> {
        self.free_holes(body, first).into_iter().find(|&number| self.separate.holes[number].is_open)?;
        let symbol = self.inner_symbol(body);
        self.separate.manifest.awaited_inners.push(symbol.clone());
        Some(symbol.into())
    }

    pub(in crate::check) fn give_inner(&mut self, body: ScopeId, hole: &str) {
        let symbol = self.inner_symbol(body);
        self.separate.manifest.inners.push(EggInner { hole: hole.into(), symbol });
    }

    fn inner_symbol(&self, body: ScopeId) -> String {
        format!("{}.inner", self.separate.keys[&body])
    }
}
