//! Items: a value of any mode, handed to the runtime with a shape that describes it.

use super::Lowerer;
use crate::mir::{Constant, GlobalId, Op, TypeId, Value};
use frontend::modes::{AnyKind, Mode, ModeId};

/// The runtime's codes.
#[derive(Clone, Copy)]
enum Kind {
    Void,
    Int,
    Real,
    Compl,
    Bits,
    Bytes,
    Bool,
    Char,
    Struct,
    Union,
    Row,
    FlexRow,
    Name,
    RowName,
    Layout,
    Format,
}

impl Lowerer<'_> {
    pub(super) fn item(&mut self, value: Value, mode: ModeId, kind: AnyKind) -> Value {
        if matches!(self.mode(mode), Mode::Any(_)) {
            return value;
        }
        if kind == AnyKind::In && self.has_inner_text(mode, false) {
            self.mir.strings_only_replaced = false;
        }
        let shape = Constant::Global(self.shape(mode, kind));
        let parts = vec![self.constant(shape, TypeId::POINTER), self.boxed(value)];
        let ty = self.struct_of(&[TypeId::POINTER; 2]);
        self.emit(Op::Struct(parts), ty)
    }

    /// Whether reading into the mode overwrites characters of a row whose descriptor lies in storage. Only a
    /// STRING gets new storage instead.
    fn has_inner_text(&self, mode: ModeId, is_inner: bool) -> bool {
        match self.mode(mode) {
            &Mode::Row { element: ModeId::CHAR, rank, flexible } => {
                if flexible {
                    rank > 1
                } else {
                    is_inner
                }
            }
            &Mode::Ref(referent) => self.has_inner_text(referent, is_inner),
            other => other
                .parts()
                .into_iter()
                .any(|part| !matches!(other, Mode::Proc { .. }) && self.has_inner_text(part, true)),
        }
    }

    pub(super) fn constant_item(
        &mut self,
        content: Constant,
        mode: ModeId,
        kind: AnyKind,
    ) -> Option<Constant> {
        if matches!(self.mode(mode), Mode::Any(_) | Mode::Void) {
            return None;
        }
        let ty = self.type_of(mode);
        let parts = [self.shape(mode, kind), self.data("item", ty, content)];
        Some(Constant::Aggregate(parts.map(Constant::Global).into()))
    }

    fn shape(&mut self, mode: ModeId, purpose: AnyKind) -> GlobalId {
        // The elements of any row would do for `ROWS`, even recursive ones; it needs none of them.
        let deep = purpose != AnyKind::Rows;
        if let Some(&shape) = self.made.shapes.get(&mode).filter(|_| deep) {
            return shape;
        }
        let ty = self.type_of(mode);
        let (kind, size, mut parts) = self.describe_mode(mode, ty);
        parts.retain(|_| deep || matches!(kind, Kind::Union));
        let part_type = self.struct_of(&[TypeId::I64, TypeId::POINTER]);
        let mut table = Vec::new();
        for &(key, part) in &parts {
            table.push(Constant::Aggregate(vec![
                Constant::Int(key.into()),
                Constant::Global(self.shape(part, purpose)),
            ]));
        }
        let table = if parts.is_empty() {
            Constant::Zero
        } else {
            Constant::Global(self.array("shape.parts", part_type, table))
        };
        let name = self.bytes("mode", format!("{}\0", self.program.modes.display(mode)).as_bytes());
        let numbers = [kind as i128, size, self.size_of(ty).into(), parts.len() as i128].map(Constant::Int);
        let content = numbers.into_iter().chain([table, Constant::Global(name)]).collect();
        let shape_type = self.struct_of(&[[TypeId::I64; 4].as_slice(), &[TypeId::POINTER; 2]].concat());
        let shape = self.data("shape", shape_type, Constant::Aggregate(content));
        if deep {
            self.made.shapes.insert(mode, shape);
        }
        shape
    }

    /// The kind, the size, and each part with its key.
    fn describe_mode(&mut self, mode: ModeId, ty: TypeId) -> (Kind, i128, Vec<(u64, ModeId)>) {
        let offsets = self.mir.types.layout(ty).offsets.clone();
        let plain = |kind, size: i8| (kind, size.into(), Vec::new());
        match *self.mode(mode) {
            _ if self.program.modes.is_format(mode) => plain(Kind::Format, 0),
            Mode::Int(size) => plain(Kind::Int, size),
            Mode::Real(size) => plain(Kind::Real, size),
            Mode::Bits(size) => plain(Kind::Bits, size),
            Mode::Bytes(size) => plain(Kind::Bytes, size),
            Mode::Bool => plain(Kind::Bool, 0),
            Mode::Char => plain(Kind::Char, 0),
            Mode::Proc { .. } => plain(Kind::Layout, 0),
            Mode::Struct(ref fields) => {
                let parts = offsets.into_iter().zip(fields.iter().map(|field| field.mode)).collect();
                match self.program.modes.complex_size(mode) {
                    Some(size) => (Kind::Compl, size.into(), parts),
                    None => (Kind::Struct, 0, parts),
                }
            }
            Mode::Union(ref members) => (
                Kind::Union,
                offsets[0].into(),
                members.iter().map(|&member| (self.tag(member), member)).collect(),
            ),
            Mode::Row { rank, element, flexible } => {
                (if flexible { Kind::FlexRow } else { Kind::Row }, rank.into(), vec![(0, element)])
            }
            Mode::Ref(referent) => match *self.mode(referent) {
                Mode::Row { rank, element, flexible: false } => {
                    (Kind::RowName, rank.into(), vec![(0, element)])
                }
                _ => (Kind::Name, 0, vec![(0, referent)]),
            },
            Mode::Void | Mode::Pointer | Mode::Any(_) | Mode::Class(_) | Mode::Error => plain(Kind::Void, 0),
        }
    }
}
