//! Warns of what is allowed, but hardly meant.
//!
//! Promises: a warning rests on something certain, and there are none of unused declarations or of the flow
//! of values while the program has errors.

mod recursion;
mod scope;
mod unset;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::fault::{Fault, Warning};
use super::nest::{Definition, Kind, Owner, Text};
use super::yields::Value;
use crate::ast::Leap;
use crate::source::Span;
use crate::typed::{DeclarationId, UnitId, UnitKind};

#[derive(Default)]
pub struct Storage {
    pub variables: FxHashMap<DeclarationId, Leap>,
    pub local_generators: FxHashSet<UnitId>,
    /// The routine texts that the programmer wrote.
    pub written_routines: FxHashSet<UnitId>,
}

impl Checker<'_> {
    pub(super) fn warn_of_whole_program(&mut self) {
        let mut warnings = self.unused();
        warnings.extend(unset::reads(&self.program, &self.modes));
        warnings.extend(recursion::endless(&self.program, &self.modes));
        warnings.extend(scope::violations(&self.program, &self.storage));
        self.faults.extend(warnings.into_iter().map(|(span, warning)| (span, Fault::Warning(warning))));
    }

    pub(super) fn has_errors(&self) -> bool {
        self.faults.iter().any(|(_, fault)| !matches!(fault, Fault::Warning(_)))
    }

    /// An included file is a library, and a class's attributes may be there for an extension in another packet.
    fn unused(&self) -> Vec<(Span, Warning)> {
        let files: FxHashSet<_> = self.ast.packets.iter().map(|packet| packet.span.file).collect();
        let is_unused = |definition: &&Definition| {
            !definition.used
                && !definition.public
                && definition.kind != Kind::Priority
                && matches!(definition.text, Text::Declaration(_))
                && !matches!(self.nest[definition.scope].owner, Owner::Class(..))
                && files.contains(&definition.indicator.span.file)
        };
        let unused = self.nest.definitions.values().filter(is_unused);
        unused
            .map(|definition| (definition.indicator.span, Warning::Unused(definition.indicator.name)))
            .collect()
    }

    /// `x = 1;` where `x := 1;` was meant.
    pub(super) fn warn_of_voiding(&mut self, value: Value, span: Span) {
        if value.morf
            && self.standard_operator(value.unit) == Some("=")
            && let UnitKind::Call { arguments, .. } = &self.program.units[value.unit].kind
            && let UnitKind::Dereference(_) = self.program.units[arguments[0]].kind
        {
            self.fault(span, Fault::Warning(Warning::DiscardedComparison));
        }
    }

    /// `p IS NIL` where `p` is a variable, an element or a field that holds a name. None of these is `NIL`.
    pub(super) fn warn_of_nil_comparison(&mut self, side: UnitId, span: Span) {
        let is_never_nil = match &self.program.units[side].kind {
            UnitKind::Applied { declaration, .. } => self.storage.variables.contains_key(declaration),
            kind => self.is_part_of_name(kind),
        };
        if let Some(referent) =
            self.modes.referent(self.mode(side)).filter(|&referent| is_never_nil && self.is_name(referent))
        {
            self.fault(span, Fault::Warning(Warning::NeverNil { referent }));
        }
    }

    fn is_part_of_name(&self, kind: &UnitKind) -> bool {
        let (UnitKind::Selection { secondary: whole, .. } | UnitKind::Slice { primary: whole, .. }) = kind
        else {
            return false;
        };
        self.modes.referent(self.mode(*whole)).is_some()
    }
}
