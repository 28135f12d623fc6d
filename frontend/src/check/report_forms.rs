//! The standard procedures that the Report and Genie give different parameters: a call's arguments choose the form.
//!
//! Only a call of the standard identifier itself has the choice. As a value, the procedure has Genie's mode.

use super::Checker;
use super::prelude::is_in_prelude;
use crate::ast;
use crate::modes::{Mode, ModeId, Strength};
use crate::source::Span;
use crate::typed::{Environ, UnitId, UnitKind};

impl Checker<'_> {
    /// The call, if `primary` is one of these procedures and the arguments may be the Report's.
    pub(super) fn call_in_either_form(
        &mut self,
        primary: ast::UnitId,
        indexers: &[ast::Indexer],
        span: Span,
    ) -> Option<UnitId> {
        let ast::Unit::Identifier(name) = self.ast[primary] else { return None };
        let text = self.ast.names.text(name);
        let is_candidate = matches!(
            (text, indexers.len()),
            ("establish", 6) | ("associate", 2) | ("nextrandom" | "longnextrandom", 1)
        );
        if !is_candidate || is_in_prelude(span) {
            return None;
        }
        let units = indexers
            .iter()
            .map(|&indexer| if let ast::Indexer::Unit(unit) = indexer { Some(unit) } else { None });
        let units: Vec<_> = units.collect::<Option<_>>()?;
        let found = self.identify_tag(ast::Indicator { name, span: self.ast.span(primary) })?;
        if !self.is_standard(found.definition) {
            return None;
        }
        let yields: Vec<_> = units.into_iter().map(|unit| self.unit(unit)).collect();
        let report_form = match text {
            "associate" => {
                let book = self.mode_of_yield(&yields[1], Strength::Meek);
                book.and_then(|book| self.depth_of_fixed_book(book))
                    .map(|depth| format!("hiddenassociate{depth}"))
            }
            _ => Some(format!("hiddenreports{text}")),
        };
        let report_form = report_form.and_then(|text| self.ast.names.find(&text));
        let definition =
            report_form.and_then(|name| self.nest.defined(self.prelude.place.scope, name).first().copied());
        let declaration = self.declaration_of(definition.unwrap_or(found.definition));
        let routine = self.apply(declaration, Environ::Lexical, self.ast.span(primary));
        let Mode::Proc { parameters, result } = self.modes[self.mode(routine)].clone() else {
            unreachable!("the prelude declares a procedure")
        };
        let arguments =
            yields.into_iter().zip(parameters).map(|(found, mode)| self.coerce(found, mode)).collect();
        Some(self.push(UnitKind::Call { routine, arguments }, result, span))
    }

    /// 1 for what can yield a REF [] CHAR, 2 for a REF [] [] CHAR and 3 for a REF [] [] [] CHAR.
    fn depth_of_fixed_book(&self, mut mode: ModeId) -> Option<usize> {
        let mut row = loop {
            match self.modes.referent(mode) {
                Some(row) if matches!(self.modes[row], Mode::Row { .. }) => break row,
                referent => mode = referent.or_else(|| self.modes.deprocedured(mode))?,
            }
        };
        for depth in 1..=3 {
            let Mode::Row { rank: 1, flexible: false, element } = self.modes[row] else { return None };
            if element == ModeId::CHAR {
                return Some(depth);
            }
            row = element;
        }
        None
    }
}
