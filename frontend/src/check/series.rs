//! Series: their declarations, labels and completers (Report, 3.2 and 4).

use super::declarers::Victal;
use super::fault::Fault;
use super::nest::{DefinitionId, Kind, Owner};
use super::yields::pending;
use super::{Checker, Yield};
use crate::ast::{self, DeclarationKind, SerialId};
use crate::interface::Role;
use crate::modes::ModeId;
use crate::typed::{DeclarationId, Phrase, UnitId, UnitKind};

/// A series as far as it has been checked.
#[derive(Default)]
pub struct Series {
    pub phrases: Vec<Phrase>,
    /// One for each `Phrase::Yield`.
    pub yields: Vec<Yield>,
    /// The hidden routines of mode declarations. They come first, as a mode may be used before its declaration.
    routines: Vec<Phrase>,
    /// The last variable's declarer, which the next may share, and its bounds.
    declarer: Option<(ast::DeclarerId, Vec<UnitId>)>,
}

impl Checker<'_> {
    pub(super) fn serial(&mut self, serial: SerialId) -> Yield {
        self.enquiry(serial, |_, last| last)
    }

    /// A series whose range also holds what `rest` makes of its last unit.
    pub(super) fn enquiry(
        &mut self,
        serial: SerialId,
        rest: impl FnOnce(&mut Self, Yield) -> Yield,
    ) -> Yield {
        if let [ast::Phrase::Unit(unit)] = self.ast[serial].phrases[..] {
            let found = self.unit(unit);
            return rest(self, found);
        }
        let span = self.ast.span(serial);
        self.series(serial, |this, _, last| {
            let last = last.unwrap_or_else(|| Yield::comorf(this.faulty(span), span));
            rest(this, last)
        })
    }

    /// A series in a new range. `rest` gets its phrases and its last unit, if it ends in one, and gives its yield.
    pub(super) fn series(
        &mut self,
        serial: SerialId,
        rest: impl FnOnce(&mut Self, &mut Vec<Phrase>, Option<Yield>) -> Yield,
    ) -> Yield {
        let all = &self.ast[serial].phrases[..];
        let (front, last) = match all {
            [front @ .., ast::Phrase::Unit(last)] => (front, Some(*last)),
            _ => (all, None),
        };
        self.in_new_range(|this| {
            let is_sound_unit = |phrase: &_| matches!(phrase, &ast::Phrase::Unit(unit) if !matches!(this.ast[unit], ast::Unit::Error));
            if !all.iter().all(is_sound_unit) {
                let scope = this.open_scope();
                this.enter_series(scope, all);
                this.check_independence(scope);
            }
            let Series { mut phrases, mut yields, .. } = this.phrases(front);
            let last = last.map(|unit| this.unit(unit));
            yields.push(rest(this, &mut phrases, last));
            phrases.push(Phrase::Yield(pending()));
            this.balance(UnitKind::Serial { range: this.here.range, phrases }, yields, this.ast.span(serial))
        })
    }

    /// Checks phrases whose definitions have been entered here. Units are voided, unless an `EXIT` follows.
    pub(super) fn phrases(&mut self, phrases: &[ast::Phrase]) -> Series {
        let mut series = Series::default();
        for (at, &phrase) in phrases.iter().enumerate() {
            match phrase {
                ast::Phrase::Unit(unit) if matches!(phrases.get(at + 1), Some(ast::Phrase::Exit(_))) => {
                    series.yields.push(self.unit(unit));
                    series.phrases.push(Phrase::Yield(pending()));
                }
                ast::Phrase::Unit(unit) => series.phrases.push(Phrase::Unit(self.strong(unit, ModeId::VOID))),
                ast::Phrase::Declaration(declaration) => self.declaration(declaration, &mut series),
                ast::Phrase::Label(label) => {
                    let mut namesakes = self.nest.defined(self.here.scope, label.name).iter().copied();
                    let definition = namesakes.find(|&definition| self.nest[definition].kind == Kind::Label);
                    series
                        .phrases
                        .extend(definition.map(|definition| Phrase::Label(self.declaration_of(definition))));
                }
                ast::Phrase::Exit(_) => {}
            }
        }
        series.phrases.splice(..0, series.routines.drain(..));
        series
    }

    pub(super) fn declaration(&mut self, id: ast::DeclarationId, series: &mut Series) {
        let Some(definition) = self.definitions[id] else { return };
        let text = &self.ast[id];
        match &text.kind {
            DeclarationKind::Priority(_) => {}
            &DeclarationKind::Mode(declarer) => {
                self.mode_of(definition);
                self.declarer(declarer, self.here.scope, Victal::Actual);
                series.routines.extend(self.bounds_routine(definition, declarer));
            }
            &(DeclarationKind::Identity { source, .. } | DeclarationKind::Operation { source, .. }) => {
                if self.role(definition) == Role::Virtual
                    && !matches!(self.nest[self.here.scope].owner, Owner::Class(..))
                {
                    self.fault(text.indicator.span, Fault::MisplacedVirtual);
                }
                let declaration = self.declaration_of(definition);
                let source = if self.role(definition) == Role::Virtual {
                    self.virtual_source(declaration, source)
                } else {
                    self.source(declaration, source)
                };
                series.phrases.push(Phrase::Identity { declaration, source });
            }
            &DeclarationKind::Variable { declarer, source, .. } => {
                self.variable(definition, declarer, source, series)
            }
            DeclarationKind::Module(text) => self.module_text(definition, text),
            DeclarationKind::Class(text) => self.class_text(definition, text),
        }
    }

    fn variable(
        &mut self,
        definition: DefinitionId,
        declarer: Option<ast::DeclarerId>,
        source: Option<ast::UnitId>,
        series: &mut Series,
    ) {
        let declaration = self.declaration_of(definition);
        if series.declarer.as_ref().map(|(last, _)| *last) != declarer {
            series.declarer = declarer.map(|declarer| (declarer, self.bounds(declarer)));
        }
        let bounds = series.declarer.as_ref().map_or(Vec::new(), |(_, bounds)| bounds.clone());
        let mode = self.modes.unwrap(self.program.declarations[declaration].mode).unwrap_or(ModeId::ERROR);
        let source = source.map(|source| self.forced(source, mode));
        source.into_iter().for_each(|source| self.name_routine(source, declaration));
        series.phrases.push(Phrase::Variable { declaration, bounds, source });
    }

    /// The source of an identity or operation declaration.
    pub(super) fn source(&mut self, declaration: DeclarationId, source: ast::UnitId) -> UnitId {
        let source = self.kept(source, self.program.declarations[declaration].mode);
        self.name_routine(source, declaration);
        source
    }

    pub(super) fn name_routine(&mut self, source: UnitId, declaration: DeclarationId) {
        if let UnitKind::RoutineText(routine) = self.program.units[source].kind {
            self.program.routines[routine].name = Some(self.program.declarations[declaration].name.clone());
        }
    }
}
