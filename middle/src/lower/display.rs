//! The units that stow values: denotations, displays, rowing and uniting. Constant ones become data.

use super::Lowerer;
use super::rows::Descriptor;
use crate::constants;
use crate::mir::{Comparison, Constant, Dimension, Effects, Op, Type, TypeId, Value};
use frontend::modes::{AnyKind, Mode, ModeId};
use frontend::typed::{Denotation, UnitId, UnitKind};

impl Lowerer<'_> {
    pub(super) fn stowed(&mut self, unit: UnitId) -> Value {
        let mode = self.mode_of(unit);
        let ty = self.type_of(mode);
        if let Some(constant) = self.constant_of(unit) {
            return self.constant(constant, ty);
        }
        match (self.kind(unit), self.mode(mode)) {
            (UnitKind::Skip, _) => self.skip(mode),
            (UnitKind::Collateral(units), Mode::Void) => {
                units.iter().for_each(|&unit| _ = self.unit(unit));
                self.empty()
            }
            (UnitKind::Collateral(units), Mode::Struct(_)) => {
                let fields = self.operands(units);
                self.emit(Op::Struct(fields), ty)
            }
            (UnitKind::Collateral(units), &Mode::Row { rank, .. }) => {
                let values = self.operands(units);
                if rank == 1 { self.row_of(&values, ty) } else { self.stack_rows(&values, ty) }
            }
            (&UnitKind::Row(operand), _) => {
                let value = self.unit(operand);
                self.rowed(value, self.mode_of(operand), mode)
            }
            (&UnitKind::Unite(operand), &Mode::Any(kind)) => {
                // An item hides its rows behind a pointer, so they are frozen before they go in. Bounds never change.
                let value = if kind == AnyKind::Rows { self.unit(operand) } else { self.held(operand) };
                self.item(value, self.mode_of(operand), kind)
            }
            (&UnitKind::Unite(operand), _) => {
                let (member, from) = (self.unit(operand), self.mode_of(operand));
                let is_union = matches!(self.mode(from), Mode::Union(_));
                let op =
                    if is_union { Op::Reunite(member) } else { Op::Unite { tag: self.tag(from), member } };
                self.emit(op, ty)
            }
            _ => self.unit(unit),
        }
    }

    pub(super) fn holds_items(&self, mode: ModeId) -> bool {
        matches!(*self.mode(mode), Mode::Row { element, .. } if matches!(self.mode(element), Mode::Any(_)))
    }

    fn row_of(&mut self, values: &[Value], ty: TypeId) -> Value {
        let (base, count) = (self.row_storage(self.element_type(ty), values), self.int(values.len()));
        self.vector(base, count, ty)
    }

    /// A row of one dimension more than `rows`, which must all have the same bounds.
    fn stack_rows(&mut self, rows: &[Value], ty: TypeId) -> Value {
        let (first, element) = (self.descriptor(rows[0]), self.element_type(ty));
        let bounds = [vec![[self.int(1), self.int(rows.len())]], first.bounds()].concat();
        let whole = self.new_row(element, &bounds, false);
        for (index, &row) in rows.iter().enumerate() {
            let (from, index) = (self.descriptor(row), self.int(index));
            if row != rows[0] {
                self.require_same_bounds(&first, &from);
            }
            let base = self.step(whole.base, index, whole.dimensions[0].stride);
            self.fill(&Descriptor { base, dimensions: whole.dimensions[1..].to_vec() }, &from, element, None);
        }
        self.row(whole, ty)
    }

    fn rowed(&mut self, value: Value, from: ModeId, to: ModeId) -> Value {
        let (ty, one) = (self.type_of(to), self.int(1));
        let name = self.referent(to);
        let Mode::Row { rank, element, .. } = *self.mode(name.unwrap_or(to)) else {
            unreachable!("rowing yields a row")
        };
        let element = self.type_of(element);
        let single = Dimension { lower: one, upper: one, stride: self.int(self.size_of(element)) };
        let is_pointer = self.ty(value) == TypeId::POINTER;
        let row = match name {
            None if rank == 1 => return self.row_of(&[value], ty),
            Some(_) if rank == 1 && is_pointer => Descriptor { base: value, dimensions: vec![single] },
            Some(_) if rank == 1 => {
                let row = self.view(value, element);
                Descriptor { base: self.row_storage(element, &[row]), dimensions: vec![single] }
            }
            _ => {
                let row = if is_pointer {
                    let row = self.descriptor_of(value, from);
                    self.never_nil(row)
                } else {
                    self.descriptor(value)
                };
                // With the new stride in front it would not look haunted, yet a slice of it would.
                let mut row = self.without_ghost(row, element);
                row.dimensions.insert(0, single);
                row
            }
        };
        let row = self.row(row, ty);
        if name.is_none() {
            return row;
        }
        // NIL is rowed to NIL.
        let address = if is_pointer { value } else { self.descriptor(value).base };
        let (is_nil, nil) = (self.compare_with(Comparison::Equal, address, 0), self.zero(ty));
        self.select(is_nil, nil, row)
    }

    /// The yield of a unit that is made of constants alone.
    fn constant_of(&mut self, unit: UnitId) -> Option<Constant> {
        let mode = self.mode_of(unit);
        match (self.kind(unit), self.mode(mode)) {
            (UnitKind::Denotation(Denotation::Empty) | UnitKind::Nil, _) => Some(Constant::Zero),
            (UnitKind::Skip, _) => self.skip_is_constant(mode).then(|| constants::skip(self.program, mode)),
            (UnitKind::Denotation(Denotation::String(text)), _) if text.is_empty() => Some(Constant::Zero),
            (UnitKind::Denotation(Denotation::String(text)), _) => {
                Some(Constant::Row { base: self.bytes("text", text), uppers: vec![text.len() as i64] })
            }
            (UnitKind::Collateral(units), _) if units.is_empty() => Some(Constant::Zero),
            (UnitKind::Collateral(units), Mode::Struct(_)) => Some(Constant::Aggregate(
                units.iter().map(|&field| self.constant_of(field)).collect::<Option<_>>()?,
            )),
            (UnitKind::Collateral(_) | UnitKind::Row(_), &Mode::Row { rank, element, .. }) => {
                let (mut uppers, mut elements) = (Vec::new(), Vec::new());
                self.gather(unit, rank.into(), 0, &mut uppers, &mut elements)?;
                let element = self.type_of(element);
                Some(Constant::Row { base: self.array("row", element, elements), uppers })
            }
            (&UnitKind::Unite(operand), &Mode::Any(kind)) => {
                let (content, from) = (self.constant_of(operand)?, self.mode_of(operand));
                self.constant_item(content, from, kind)
            }
            _ => self.plan.constant(unit),
        }
    }

    /// Collects the elements of nested displays, if all are constants and the displays agree in size.
    fn gather(
        &mut self,
        unit: UnitId,
        rank: usize,
        depth: usize,
        uppers: &mut Vec<i64>,
        elements: &mut Vec<Constant>,
    ) -> Option<()> {
        if depth == rank {
            elements.push(self.constant_of(unit)?);
            return Some(());
        }
        let parts = match self.kind(unit) {
            UnitKind::Collateral(parts) if !parts.is_empty() => parts,
            UnitKind::Row(part) => std::slice::from_ref(part),
            _ => return None,
        };
        if uppers.len() == depth {
            uppers.push(parts.len() as i64);
        }
        (uppers[depth] == parts.len() as i64).then_some(())?;
        parts.iter().try_for_each(|&part| self.gather(part, rank, depth + 1, uppers, elements))
    }

    pub(super) fn format(&mut self, template: &[u8], parts: &[UnitId], ty: TypeId) -> Value {
        let header = self.struct_of(&[TypeId::POINTER, TypeId::I64, TypeId::POINTER]);
        let content = vec![
            Constant::Zero,
            Constant::Int(template.len() as i128),
            Constant::Global(self.bytes("template", template)),
        ];
        let template = self.global(".format".into(), header, Constant::Aggregate(content), false);
        let template = self.constant(Constant::Global(template), TypeId::POINTER);
        let routines = self.operands(parts);
        let parts = self.routine_table(&routines);
        self.emit(Op::Struct(vec![template, parts]), ty)
    }

    /// The dynamic parts of a format. A file keeps its format, so they must outlive any range.
    fn routine_table(&mut self, routines: &[Value]) -> Value {
        if routines.is_empty() {
            return self.null();
        }
        let null = self.null();
        let known = routines.iter().map(|&routine| match *self.op(routine) {
            Op::Routine { code, environ } if environ == null => {
                Some(Constant::Aggregate(vec![Constant::Function(code), Constant::Zero]))
            }
            _ => None,
        });
        let table = match known.collect::<Option<Vec<_>>>() {
            Some(known) => {
                let routine = self.mir.types.intern(Type::Struct(vec![TypeId::POINTER; 2]));
                let table = self.array("parts", routine, known);
                self.constant(Constant::Global(table), TypeId::POINTER)
            }
            None => self.row_storage(TypeId::ROUTINE, routines),
        };
        self.call_runtime(
            "a68_keep_format",
            Effects { keeps: true, ..Default::default() },
            vec![table],
            TypeId::VOID,
        );
        table
    }
}
