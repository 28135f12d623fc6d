//! The mode that a declarer specifies, and the rules on where bounds, `VOID` and unions may stand (Report, 4.6).

use rustc_hash::FxHashMap;

use super::Checker;
use super::fault::Fault;
use super::nest::{Found, Kind, ScopeId};
use crate::ast::{self, Declarer, DeclarerId, Indicator};
use crate::modes::{Field, Mode, ModeId};

/// The most values that a structure may hold. A few lines can declare one that no machine has room for.
pub const MOST_FIELDS: u64 = 1 << 16;

/// Only an actual declarer has bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Victal {
    Virtual,
    Actual,
    Formal,
}

/// What a declarer is at its outermost level.
pub enum Outline {
    Standard(ModeId),
    Declared(Found),
    Composite(Mode<DeclarerId>),
    /// `FLEX` before an indication, as Genie allows.
    Flexible(DeclarerId),
}

impl Checker<'_> {
    /// The mode of a declarer, which may be `VOID`. Its faults are reported once.
    pub(super) fn declarer(&mut self, id: DeclarerId, scope: ScopeId, victal: Victal) -> ModeId {
        if let Some(mode) = self.declarers[id] {
            return mode;
        }
        let mode = match self.outline(id, scope) {
            Outline::Standard(mode) => mode,
            Outline::Declared(found) => self.mode_of(found.definition),
            Outline::Flexible(row) => {
                let row = self.declarer(row, scope, victal);
                self.modes.flexible(row).unwrap_or_else(|| {
                    self.fault(self.ast.span(id), Fault::MisplacedFlex(row));
                    ModeId::ERROR
                })
            }
            Outline::Composite(outline) => {
                let mode = self.compose(&outline, scope, victal);
                let is_sound = self.check_outline(id, mode, victal);
                if let Mode::Union(members) = &outline
                    && let Some(&last) = members.last()
                {
                    let last = self.formal_or_void(last, scope);
                    let last = self.program.last_members.get(&last).copied().unwrap_or(last);
                    if self.modes.members(&mode).contains(&last) {
                        self.program.last_members.entry(mode).or_insert(last);
                    }
                }
                if is_sound { mode } else { ModeId::ERROR }
            }
        };
        self.declarers[id] = Some(mode);
        mode
    }

    /// The mode of a declarer that may not be `VOID`.
    pub(super) fn value_declarer(&mut self, id: DeclarerId, scope: ScopeId, victal: Victal) -> ModeId {
        let mode = self.declarer(id, scope, victal);
        if mode == ModeId::VOID {
            self.fault(self.ast.span(id), Fault::MisplacedVoid);
            return ModeId::ERROR;
        }
        mode
    }

    /// The mode of a parameter or an identity.
    pub(super) fn formal(&mut self, id: DeclarerId, scope: ScopeId) -> ModeId {
        let mode = self.value_declarer(id, scope, Victal::Formal);
        self.modes.deflex(mode)
    }

    /// The mode of a result, a cast or a member of a union.
    pub(super) fn formal_or_void(&mut self, id: DeclarerId, scope: ScopeId) -> ModeId {
        let mode = self.declarer(id, scope, Victal::Formal);
        self.modes.deflex(mode)
    }

    pub(super) fn outline(&mut self, id: DeclarerId, scope: ScopeId) -> Outline {
        let span = self.ast.span(id);
        Outline::Composite(match &self.ast[id] {
            Declarer::Void => return Outline::Standard(ModeId::VOID),
            Declarer::Error => return Outline::Standard(ModeId::ERROR),
            &Declarer::Indication { size, name } => {
                return self.indication(size, Indicator { name, span }, scope);
            }
            &Declarer::Flexible(row) => return Outline::Flexible(row),
            &Declarer::Reference(referent) => Mode::Ref(referent),
            &Declarer::Row { flexible, ref dimensions, element } => match u8::try_from(dimensions.len()) {
                Ok(rank @ 1..) => Mode::Row { rank, element, flexible },
                _ => {
                    self.fault(span, Fault::TooManyDimensions);
                    return Outline::Standard(ModeId::ERROR);
                }
            },
            Declarer::Structure(fields) => {
                let name = |field: &ast::Field| self.ast.names.text(field.tag.name).into();
                Mode::Struct(
                    fields.iter().map(|field| Field { name: name(field), mode: field.declarer }).collect(),
                )
            }
            Declarer::Union(members) => Mode::Union(members.clone()),
            Declarer::Procedure { parameters, result } => {
                Mode::Proc { parameters: parameters.clone(), result: *result }
            }
        })
    }

    fn indication(&mut self, size: ast::Size, indication: Indicator, scope: ScopeId) -> Outline {
        let declared = self.identify(scope, indication, &[Kind::Mode, Kind::Class]);
        let standard = self.standard_mode(size, indication);
        match (declared, standard) {
            (Some(found), _) if size == 0 => return Outline::Declared(found),
            (_, Some(mode)) => return Outline::Standard(mode),
            _ if size != 0 => self.fault(indication.span, Fault::Unsized(indication.name)),
            _ => self.report_undeclared(scope, indication, Kind::Mode),
        }
        Outline::Standard(ModeId::ERROR)
    }

    fn compose(&mut self, outline: &Mode<DeclarerId>, scope: ScopeId, victal: Victal) -> ModeId {
        let mode = match outline {
            Mode::Ref(_) => outline.map(|part| self.value_declarer(part, scope, Victal::Virtual)),
            Mode::Union(_) => outline.map(|member| self.formal_or_void(member, scope)),
            Mode::Proc { parameters, result } => Mode::Proc {
                parameters: parameters.iter().map(|&parameter| self.formal(parameter, scope)).collect(),
                result: self.formal_or_void(*result, scope),
            },
            _ => outline.map(|part| self.value_declarer(part, scope, victal)),
        };
        self.modes.intern(mode)
    }

    /// Reports the faults of a declarer's outermost level. False if they leave it no mode to go on with.
    fn check_outline(&mut self, id: DeclarerId, mode: ModeId, victal: Victal) -> bool {
        let span = self.ast.span(id);
        match &self.ast[id] {
            &Declarer::Row { flexible, ref dimensions, .. } => {
                let mut bounds = dimensions.iter().flat_map(|bounds| [bounds.lower, bounds.upper]).flatten();
                if victal == Victal::Actual && dimensions.iter().any(|bounds| bounds.upper.is_none()) {
                    self.fault(span, Fault::MissingBounds { flexible });
                } else if let Some(bound) = bounds.next().filter(|_| victal != Victal::Actual) {
                    self.fault(
                        self.ast.span(bound),
                        Fault::UnwantedBounds { referred: victal == Victal::Virtual },
                    );
                }
            }
            Declarer::Structure(fields) => {
                let mut seen = FxHashMap::default();
                for ast::Field { tag, .. } in fields {
                    if let Some(first) = seen.insert(tag.name, tag.span) {
                        self.fault(tag.span, Fault::FieldTwice { name: tag.name, first });
                    }
                }
                if self.modes.weight(mode) > MOST_FIELDS {
                    if self.modes[mode]
                        .parts()
                        .into_iter()
                        .all(|field| self.modes.weight(field) <= MOST_FIELDS)
                    {
                        self.fault(span, Fault::TooManyFields);
                    }
                    return false;
                }
            }
            Declarer::Union(_) if mode != ModeId::ERROR => {
                let fault = match self.modes.members(&mode) {
                    [] | [_] => Some(Fault::LoneMember),
                    _ => self.modes.incestuous_member(mode).map(Fault::IncestuousUnion),
                };
                if let Some(fault) = fault {
                    self.fault(span, fault);
                    return false;
                }
            }
            _ => {}
        }
        true
    }
}
