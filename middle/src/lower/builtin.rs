//! The prelude's open code for rows and strings; `arithmetic` has the rest.

use super::Lowerer;
use crate::constants::builtin;
use crate::mir::{BinaryOp, Comparison, Fault, Op, Overflow, TypeId, Value};
use frontend::modes::{Mode, ModeId};
use frontend::typed::{UnitId, UnitKind};

impl Lowerer<'_> {
    /// Those that gain from seeing their operands as units.
    pub(super) fn builtin_on_units(&mut self, name: &str, arguments: &[UnitId]) -> Option<Value> {
        match name {
            "concat" => {
                let terms = self.terms(arguments);
                let terms = self.operands(&terms);
                Some(self.concatenate(&terms))
            }
            "append" => {
                let variable = self.unit(arguments[0]);
                self.append_terms(variable, &self.terms(&arguments[1..]));
                Some(variable)
            }
            "lwb" | "upb" | "elems" => {
                let (&row, dimension) = arguments.split_last()?;
                let UnitKind::Unite(row) = *self.kind(row) else { return None };
                if !matches!(self.mode(self.mode_of(row)), Mode::Row { .. }) {
                    return None;
                }
                let dimension = dimension.first().map(|&dimension| self.unit(dimension));
                let row = self.unit(row);
                Some(self.enquire(name, row, dimension))
            }
            _ => None,
        }
    }

    pub(super) fn builtin(
        &mut self,
        name: &str,
        modes: &[ModeId],
        result: ModeId,
        arguments: &[Value],
    ) -> Value {
        match (name, arguments) {
            ("checked", []) => self.truth(self.options.checked),
            ("names last random", []) => {
                let (used, declarations) = (&self.program.prelude, &self.program.declarations);
                self.truth(used.keys().any(|&it| &*declarations[it].name == "last random"))
            }
            ("lwb" | "upb" | "elems", &[ref dimension @ .., row]) => {
                if name == "elems" && dimension.is_empty() {
                    return self.call_runtime("a68_elements", Default::default(), vec![row], TypeId::I64);
                }
                let dimension = dimension.first().copied().unwrap_or_else(|| self.int(1));
                let mut bound = |upper| {
                    let arguments = vec![row, dimension, self.truth(upper)];
                    self.call_runtime("a68_bound", Default::default(), arguments, TypeId::I64)
                };
                if name != "elems" {
                    return bound(name == "upb");
                }
                let (lower, upper) = (bound(false), bound(true));
                self.extent(lower, upper)
            }
            _ => self.arithmetic(name, modes[0], result, arguments),
        }
    }

    /// No append changes what a later term shows, so their sum need not be made.
    pub(super) fn append_terms(&mut self, variable: Value, terms: &[UnitId]) {
        let tails = self.operands(terms);
        self.require_name(variable);
        for tail in tails {
            self.emit(Op::Append { variable, tail }, TypeId::VOID);
        }
    }

    /// The operands of a chain of `+`, from left to right.
    pub(super) fn terms(&self, operands: &[UnitId]) -> Vec<UnitId> {
        let (mut terms, mut waiting) = (Vec::new(), operands.iter().rev().copied().collect::<Vec<_>>());
        while let Some(operand) = waiting.pop() {
            match self.kind(operand) {
                UnitKind::Call { routine, arguments }
                    if builtin(self.program, *routine) == Some("concat") =>
                {
                    waiting.extend(arguments.iter().rev());
                }
                _ => terms.push(operand),
            }
        }
        terms
    }

    /// One fresh string of the characters and strings in `terms`.
    fn concatenate(&mut self, terms: &[Value]) -> Value {
        let one = self.int(1);
        let mut lengths = Vec::new();
        for &term in terms {
            lengths.push(if self.ty(term) == TypeId::I8 { one } else { self.enquire("elems", term, None) });
        }
        let mut filled = self.int(0);
        let total = lengths.iter().fold(filled, |total, &length| self.add(total, length));
        let base = self.generate_row(TypeId::I8, total, false);
        for (&term, length) in terms.iter().zip(lengths) {
            let address = self.step(base, filled, one);
            if self.ty(term) == TypeId::I8 {
                self.store(address, term, true);
            } else {
                let to = self.vector(address, length, TypeId::STRING);
                self.emit(Op::CopyRow { to, from: term, element: TypeId::I8, initial: true }, TypeId::VOID);
            }
            filled = self.add(filled, length);
        }
        self.vector(base, total, TypeId::STRING)
    }

    /// `LWB`, `UPB` or `ELEMS`.
    fn enquire(&mut self, name: &str, row: Value, dimension: Option<Value>) -> Value {
        let dimensions = self.descriptor(row).dimensions;
        let wanted = if dimension.is_none() && name != "elems" { &dimensions[..1] } else { &dimensions };
        let mut answers = Vec::new();
        for each in wanted {
            answers.push(match name {
                "lwb" => each.lower,
                "upb" => each.upper,
                _ => self.extent(each.lower, each.upper),
            });
        }
        let Some(dimension) = dimension else {
            // Only on its way to a flat dimension can the product overflow.
            let times = BinaryOp::Multiply(Overflow::Wraps);
            return answers[1..]
                .iter()
                .fold(answers[0], |product, &extent| self.binary(times, product, extent));
        };
        let (one, rank) = (self.int(1), self.int(answers.len()));
        let index = self.binary(BinaryOp::Subtract(Overflow::Wraps), dimension, one);
        let exists = self.compare(Comparison::Below, index, rank);
        self.require(exists, Fault::NoDimension, &[dimension, rank]);
        answers[1..].iter().zip(2..).fold(answers[0], |answer, (&other, number)| {
            let chosen = self.compare_with(Comparison::Equal, dimension, number);
            self.select(chosen, other, answer)
        })
    }
}
