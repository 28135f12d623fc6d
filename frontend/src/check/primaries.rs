//! Calls, slices, selections, and Genie's functions on rows (Report, 5.3 and 5.4.3).

use super::fault::{Fault, Guess};
use super::yields::{Form, Value};
use super::{Checker, Yield};
use crate::ast::{self, Indicator, RowFunction};
use crate::modes::{Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{DeclarationId, Environ, Indexer, UnitId, UnitKind};

/// A row, or a name of one.
#[derive(Clone, Copy)]
pub struct RowIn {
    pub rank: u8,
    element: ModeId,
    flexible: bool,
    is_name: bool,
}

impl Checker<'_> {
    pub(super) fn call_or_slice(
        &mut self,
        primary: ast::UnitId,
        square: bool,
        indexers: &[ast::Indexer],
        span: Span,
    ) -> Yield {
        if let Some(call) = self.call_in_either_form(primary, indexers, span) {
            return Yield::morf(call, span);
        }
        let (primary_span, (value, found)) = (self.ast.span(primary), self.weak(primary));
        if let Some(row) = self.row_in(self.mode(value.unit)) {
            return self.slice(value, row, indexers, span);
        }
        let routine = self.unwrap_until(value, |_, _| false).unit;
        let fault = match self.modes[self.mode(routine)].clone() {
            Mode::Proc { parameters, result } if parameters.len() == indexers.len() => {
                return Yield::morf(self.call(routine, &parameters, result, indexers, span), span);
            }
            Mode::Proc { parameters, .. } => {
                let declared = self.declared_at(routine);
                Some((
                    span,
                    Fault::ArgumentCount {
                        routine: self.mode(routine),
                        wanted: parameters.len(),
                        found: indexers.len(),
                        declared,
                    },
                ))
            }
            Mode::Error => None,
            _ => Some((primary_span, Fault::NeitherRoutineNorRow { found, square })),
        };
        self.abandon(fault, indexers, span)
    }

    /// A weak unit: a structure or a row is left as a name if it is one. Also gives the a priori mode.
    fn weak(&mut self, unit: ast::UnitId) -> (Value, ModeId) {
        let found = self.unit(unit);
        let is_stowed_name = |this: &Self, mode| {
            this.modes
                .referent(mode)
                .is_some_and(|to| matches!(this.modes[to], Mode::Row { .. } | Mode::Struct(_)))
        };
        self.settle(found, Strength::Weak, is_stowed_name)
    }

    /// Gives up on a call or slice, but still looks for the faults in its units.
    fn abandon(&mut self, fault: Option<(Span, Fault)>, indexers: &[ast::Indexer], span: Span) -> Yield {
        let earlier = self.faults.len();
        for &indexer in indexers {
            match indexer {
                ast::Indexer::Unit(unit) => _ = self.unit(unit),
                trimmer => _ = self.indexer(trimmer),
            }
        }
        let lacks_comma = |(_, fault): &(Span, Fault)| {
            matches!(fault, Fault::Undeclared { guess: Some(Guess::TwoUnits(_)), .. })
        };
        if !self.faults[earlier..].iter().any(lacks_comma) {
            self.faults.extend(fault);
        }
        Yield::comorf(self.faulty(span), span)
    }

    fn call(
        &mut self,
        routine: UnitId,
        parameters: &[ModeId],
        result: ModeId,
        indexers: &[ast::Indexer],
        span: Span,
    ) -> UnitId {
        let arguments = indexers.iter().zip(parameters).map(|(&indexer, &mode)| match indexer {
            ast::Indexer::Unit(unit) => Some(self.strong(unit, mode)),
            ast::Indexer::Omitted(_) => None,
            ast::Indexer::Trimmer { span, .. } => Some(self.refuse(span, Fault::TrimmerInCall)),
        });
        let arguments: Vec<Option<UnitId>> = arguments.collect();
        match arguments.iter().copied().collect() {
            Some(arguments) => self.push(UnitKind::Call { routine, arguments }, result, span),
            None => self.partial_call(routine, parameters, result, &arguments, span),
        }
    }

    /// `f (x, )` is `((F f, X x) PROC (Y) R: (Y y) R: f (x, y)) (f, x)`, so `f` and `x` are elaborated at once.
    fn partial_call(
        &mut self,
        routine: UnitId,
        parameters: &[ModeId],
        result: ModeId,
        arguments: &[Option<UnitId>],
        span: Span,
    ) -> UnitId {
        let modes_where = |given: bool| -> Vec<ModeId> {
            let pairs = parameters.iter().zip(arguments);
            pairs.filter(|(_, argument)| argument.is_some() == given).map(|(&mode, _)| mode).collect()
        };
        let (early, late) = ([vec![self.mode(routine)], modes_where(true)].concat(), modes_where(false));
        let partial = self.modes.procedure(late.clone(), result);
        let maker = self.modes.procedure(early.clone(), partial);
        let maker = self.routine(maker, span, |this| {
            let early = this.hidden_parameters(&early, span);
            let body = this.routine(partial, span, |this| {
                let late = this.hidden_parameters(&late, span);
                let (mut given, mut left) = (early[1..].iter(), late.iter());
                let all = arguments
                    .iter()
                    .filter_map(|argument| if argument.is_some() { given.next() } else { left.next() });
                let arguments = all.map(|&parameter| this.apply(parameter, Environ::Lexical, span)).collect();
                let routine = this.apply(early[0], Environ::Lexical, span);
                (late, this.push(UnitKind::Call { routine, arguments }, result, span))
            });
            (early, body)
        });
        let arguments = std::iter::once(routine).chain(arguments.iter().copied().flatten()).collect();
        self.push(UnitKind::Call { routine: maker, arguments }, partial, span)
    }

    pub(super) fn hidden_parameters(&mut self, modes: &[ModeId], span: Span) -> Vec<DeclarationId> {
        modes.iter().map(|&mode| self.declare("argument", span, mode, self.here.range)).collect()
    }

    fn slice(&mut self, primary: Value, row: RowIn, indexers: &[ast::Indexer], span: Span) -> Yield {
        if indexers.len() != usize::from(row.rank) {
            let fault = Fault::IndexerCount {
                row: self.mode(primary.unit),
                wanted: row.rank.into(),
                found: indexers.len(),
            };
            return self.abandon(Some((span, fault)), indexers, span);
        }
        let indexers: Vec<Indexer> = indexers.iter().map(|&indexer| self.indexer(indexer)).collect();
        let rank = indexers.iter().filter(|indexer| matches!(indexer, Indexer::Trimmer { .. })).count();
        self.part_of_row(
            UnitKind::Slice { primary: primary.unit, indexers },
            primary,
            RowIn { rank: rank as u8, ..row },
            span,
        )
    }

    fn indexer(&mut self, indexer: ast::Indexer) -> Indexer {
        match indexer {
            ast::Indexer::Unit(unit) => Indexer::Subscript(self.meek(unit, ModeId::INT)),
            ast::Indexer::Omitted(_) => {
                Indexer::Trimmer { lower: None, upper: None, at: None, rebased: false }
            }
            ast::Indexer::Trimmer { lower, upper, at, colon, .. } => {
                let [lower, upper, at] = [lower, upper, at].map(|unit| Some(self.meek(unit?, ModeId::INT)));
                Indexer::Trimmer { lower, upper, at, rebased: colon }
            }
        }
    }

    /// The yield of a unit that picks `part` from the row `whole`. A part of rank 0 is one element.
    fn part_of_row(&mut self, kind: UnitKind, whole: Value, part: RowIn, span: Span) -> Yield {
        let mode = if part.rank == 0 { part.element } else { self.modes.row(part.rank, part.element) };
        let mode = if part.is_name { self.modes.reference(mode) } else { mode };
        let transient = part.is_name && (part.flexible || whole.transient);
        Yield { form: Form::Value(Value { unit: self.push(kind, mode, span), morf: true, transient }), span }
    }

    pub(super) fn row_in(&self, mode: ModeId) -> Option<RowIn> {
        let referent = self.modes.referent(mode);
        let Mode::Row { rank, element, flexible } = self.modes[referent.unwrap_or(mode)] else { return None };
        Some(RowIn { rank, element, flexible, is_name: referent.is_some() })
    }

    pub(super) fn selection(&mut self, tag: Indicator, secondary: ast::UnitId, span: Span) -> Yield {
        let (value, found) = self.weak(secondary);
        let mode = self.mode(value.unit);
        let referent = self.modes.referent(mode);
        let single = RowIn {
            rank: 0,
            element: referent.unwrap_or(mode),
            flexible: false,
            is_name: referent.is_some(),
        };
        let row = self.row_in(mode).unwrap_or(single);
        let name = self.ast.names.text(tag.name);
        let unit = match &self.modes[row.element] {
            Mode::Error => value.unit,
            Mode::Class(_) if row.rank == 0 => self.attribute(tag, value.unit, span),
            Mode::Struct(fields)
                if !self.modes.is_opaque(row.element) || super::prelude::is_in_prelude(span) =>
            {
                if let Some(field) = fields.iter().position(|field| &*field.name == name) {
                    // Programs for Genie keep and update the fields of the elements of flexible rows.
                    let whole = Value { transient: false, ..value };
                    let part = RowIn { element: fields[field].mode, ..row };
                    return self.part_of_row(
                        UnitKind::Selection { secondary: value.unit, field },
                        whole,
                        part,
                        span,
                    );
                }
                let near =
                    super::suggestions::nearest(name, fields.iter().map(|field| &*field.name)).map(Box::from);
                self.refuse(tag.span, Fault::NoSuchField { name: tag.name, within: row.element, near })
            }
            _ => {
                let is_indexed = matches!(self.ast[secondary], ast::Unit::CallOrSlice { .. });
                self.refuse(self.ast.span(secondary), Fault::NotAStructure { found, is_indexed })
            }
        };
        Yield::morf(unit, span)
    }

    pub(super) fn row_function(
        &mut self,
        function: RowFunction,
        index: Option<ast::UnitId>,
        operand: ast::UnitId,
        span: Span,
    ) -> Yield {
        let index = index.map(|index| self.meek(index, ModeId::INT));
        let (value, found) = self.weak(operand);
        let unit = value.unit;
        let (wanted, rank, kind) = match function {
            RowFunction::Transpose => (2, 2, UnitKind::Transpose { matrix: unit }),
            RowFunction::Diagonal => (2, 1, UnitKind::Diagonal { matrix: unit, offset: index }),
            RowFunction::Row => (1, 2, UnitKind::AddDimension { vector: unit, dimension: 0, bound: index }),
            RowFunction::Column => {
                (1, 2, UnitKind::AddDimension { vector: unit, dimension: 1, bound: index })
            }
        };
        match self.row_in(self.mode(unit)) {
            Some(row) if row.rank == wanted => self.part_of_row(kind, value, RowIn { rank, ..row }, span),
            _ if found == ModeId::ERROR => Yield::comorf(unit, span),
            _ => Yield::comorf(self.refuse(self.ast.span(operand), Fault::WrongRank { wanted, found }), span),
        }
    }
}
