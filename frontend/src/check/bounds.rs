//! The bounds of actual declarers.
//!
//! The bounds in a mode declaration are elaborated at each use of the mode, in the declaration's environ.
//! Unless they are a few denotations, they become a hidden routine that is declared beside the mode.

use rustc_hash::FxHashMap;

use super::Checker;
use super::declarers::{Outline, Victal};
use super::fault::{Fault, Warning};
use super::nest::{Bounds, DefinitionId, ScopeId};
use crate::ast::{self, DeclarationKind, Declarer, DeclarerId};
use crate::modes::{Field, Mode, ModeId};
use crate::source::Span;
use crate::typed::{DeclarationId, Denotation, Environ, Phrase, UnitId, UnitKind};

/// More constant bounds than this are not repeated at each use of a mode.
const MOST_CONSTANTS: usize = 64;

enum Bound {
    Constant(i64),
    Unit(ast::UnitId),
    Routine(DeclarationId, Environ),
}

impl Checker<'_> {
    /// The bounds of an actual declarer that stands here.
    pub(super) fn bounds(&mut self, declarer: DeclarerId) -> Vec<UnitId> {
        let span = self.ast.span(declarer);
        let mut checked = FxHashMap::default();
        let bounds = self.list_bounds(declarer, self.here.scope).into_iter().map(|bound| match bound {
            Bound::Constant(value) => self.integer(value, span),
            Bound::Unit(unit) => *checked.entry(unit).or_insert_with(|| self.bound_unit(unit)),
            Bound::Routine(routine, environ) => {
                let routine = self.apply(routine, environ, span);
                let mode = self.modes.unwrap_all(self.mode(routine));
                self.push(UnitKind::Deprocedure(routine), mode, span)
            }
        });
        bounds.collect()
    }

    fn bound_unit(&mut self, unit: ast::UnitId) -> UnitId {
        if !matches!(self.ast[unit], ast::Unit::Skip) {
            return self.meek(unit, ModeId::INT);
        }
        self.fault(self.ast.span(unit), Fault::Warning(Warning::SkipAsBound));
        self.strong(unit, ModeId::INT)
    }

    /// The declaration of the hidden routine of a mode declaration that stands here, if it needs one.
    pub(super) fn bounds_routine(
        &mut self,
        definition: DefinitionId,
        declarer: DeclarerId,
    ) -> Option<Phrase> {
        let Bounds::Routine(declaration) = self.declared_bounds(definition) else { return None };
        let span = self.ast.span(declarer);
        let mode = self.modes.unwrap_all(self.program.declarations[declaration].mode);
        let source = self.thunk(mode, span, |this| match this.bounds(declarer) {
            bounds if bounds.len() == 1 => bounds[0],
            bounds => this.push(UnitKind::Collateral(bounds), mode, span),
        });
        self.name_routine(source, declaration);
        Some(Phrase::Identity { declaration, source })
    }

    pub(super) fn declared_bounds(&mut self, definition: DefinitionId) -> Bounds {
        if let Some(bounds) = &self.nest[definition].bounds {
            return bounds.clone();
        }
        let scope = self.nest[definition].scope;
        let list = match self.text_of(definition) {
            Some(&DeclarationKind::Mode(declarer)) if self.mode_of(definition) != ModeId::ERROR => {
                self.list_bounds(declarer, scope)
            }
            _ => Vec::new(),
        };
        let most_constants = if self.must_compute_bounds(definition) { 0 } else { MOST_CONSTANTS };
        let constant = |bound: &Bound| if let Bound::Constant(value) = bound { Some(*value) } else { None };
        let bounds = match list.iter().map(constant).collect::<Option<Vec<_>>>() {
            Some(constants) if constants.len() <= most_constants => Bounds::Constants(constants),
            _ => {
                let modes = list.iter().map(|bound| match bound {
                    Bound::Routine(routine, _) => {
                        self.modes.unwrap_all(self.program.declarations[*routine].mode)
                    }
                    _ => ModeId::INT,
                });
                let modes = modes.collect();
                Bounds::Routine(self.declare_bounds_routine(definition, modes))
            }
        };
        self.nest[definition].bounds = Some(bounds.clone());
        bounds
    }

    /// Declares the hidden routine of a mode, which yields a value of each of `modes`.
    pub(super) fn declare_bounds_routine(
        &mut self,
        definition: DefinitionId,
        modes: Vec<ModeId>,
    ) -> DeclarationId {
        let fields =
            modes.iter().enumerate().map(|(at, &mode)| Field { name: format!("bound{at}").into(), mode });
        let result =
            if let [only] = modes[..] { only } else { self.modes.intern(Mode::Struct(fields.collect())) };
        let mode = self.modes.procedure(Vec::new(), result);
        let (indicator, scope) = (self.nest[definition].indicator, self.nest[definition].scope);
        let name = format!("bounds of {}", self.ast.names.spelling(indicator.name));
        self.declare(&name, indicator.span, mode, self.nest[scope].range)
    }

    fn list_bounds(&mut self, declarer: DeclarerId, scope: ScopeId) -> Vec<Bound> {
        match &self.ast[declarer] {
            Declarer::Row { dimensions, element, .. } => {
                let units = dimensions.iter().flat_map(|bounds| [bounds.lower, bounds.upper]);
                let mut list: Vec<_> =
                    units.map(|unit| unit.map_or(Bound::Constant(1), |unit| self.bound(unit))).collect();
                list.extend(self.list_bounds(*element, scope));
                list
            }
            &Declarer::Flexible(row) => self.list_bounds(row, scope),
            Declarer::Structure(fields)
                if self.declarer(declarer, scope, Victal::Actual) != ModeId::ERROR =>
            {
                fields.iter().flat_map(|field| self.list_bounds(field.declarer, scope)).collect()
            }
            Declarer::Indication { .. } => match self.outline(declarer, scope) {
                Outline::Standard(ModeId::STRING) => vec![Bound::Constant(1), Bound::Constant(0)],
                Outline::Declared(found) => match self.declared_bounds(found.definition) {
                    Bounds::Constants(constants) => constants.into_iter().map(Bound::Constant).collect(),
                    Bounds::Routine(routine) => vec![Bound::Routine(routine, found.environ)],
                },
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn bound(&self, unit: ast::UnitId) -> Bound {
        match &self.ast[unit] {
            ast::Unit::Denotation(ast::Denotation::Integral { size: 0, digits }) => {
                digits.parse().map_or(Bound::Unit(unit), Bound::Constant)
            }
            _ => Bound::Unit(unit),
        }
    }

    pub(super) fn integer(&mut self, value: i64, span: Span) -> UnitId {
        self.push(UnitKind::Denotation(Denotation::Integer(value as u128)), ModeId::INT, span)
    }
}
