//! The MIR type of each mode, and the tags of the members of unions.

use super::Lowerer;
use crate::constants::width;
use crate::mir::{Type, TypeId};
use frontend::modes::{Mode, ModeId};

impl<'a> Lowerer<'a> {
    pub(super) fn type_of(&mut self, mode: ModeId) -> TypeId {
        if let Some(ty) = self.made.types[mode] {
            return ty;
        }
        let ty = match *self.mode(mode) {
            Mode::Void | Mode::Error => Type::Void,
            Mode::Bool => Type::Bool,
            Mode::Char => Type::Int(8),
            Mode::Int(2) | Mode::Real(2) | Mode::Bytes(_) | Mode::Pointer | Mode::Class(_) => Type::Pointer,
            Mode::Int(size) | Mode::Bits(size) => Type::Int(width(size)),
            Mode::Real(size) => Type::Real(width(size)),
            Mode::Any(_) => Type::Struct(vec![TypeId::POINTER; 2]),
            Mode::Proc { .. } => Type::Routine,
            Mode::Ref(referent) => match *self.mode(referent) {
                Mode::Row { rank, element, flexible: false } => {
                    Type::RowName { rank, text: rank == 1 && element == ModeId::CHAR }
                }
                _ => Type::Pointer,
            },
            Mode::Row { rank, element, .. } => Type::Row { rank, element: self.type_of(element) },
            Mode::Struct(ref fields) => {
                Type::Struct(fields.iter().map(|field| self.type_of(field.mode)).collect())
            }
            Mode::Union(ref members) => {
                Type::Union(members.iter().map(|&member| self.type_of(member)).collect())
            }
        };
        let ty = self.mir.types.intern(ty);
        self.made.types[mode] = Some(ty);
        ty
    }

    pub(super) fn struct_of(&mut self, fields: &[TypeId]) -> TypeId {
        self.mir.types.intern(Type::Struct(fields.to_vec()))
    }

    pub(super) fn size_of(&self, ty: TypeId) -> u64 {
        self.mir.types.layout(ty).size
    }

    /// Whether a value of the type shows storage that a name may change.
    pub(super) fn has_rows(&self, ty: TypeId) -> bool {
        self.mir.types.layout(ty).has_rows
    }

    /// Small numbers suit jump tables, but only fingerprints agree between objects.
    pub(super) fn tag(&mut self, member: ModeId) -> u64 {
        if self.program.open {
            return self.program.modes.fingerprint(member);
        }
        let next = self.made.tags.len() as u64 + 1;
        *self.made.tags.entry(member).or_insert(next)
    }

    /// The members of a union; any other mode is its own.
    pub(super) fn members(&self, mode: ModeId) -> Vec<ModeId> {
        match self.mode(mode) {
            Mode::Union(members) => members.clone(),
            _ => vec![mode],
        }
    }

    pub(super) fn signature(&self, procedure: ModeId) -> (&'a [ModeId], ModeId) {
        let Mode::Proc { parameters, result } = self.mode(procedure) else {
            unreachable!("only routines are called")
        };
        (parameters, *result)
    }

    pub(super) fn referent(&self, mode: ModeId) -> Option<ModeId> {
        match *self.mode(mode) {
            Mode::Ref(referent) => Some(referent),
            _ => None,
        }
    }

    pub(super) fn element(&self, row: ModeId) -> ModeId {
        let Mode::Row { element, .. } = *self.mode(row) else { unreachable!("only rows have elements") };
        element
    }

    pub(super) fn is_fixed_row(&self, mode: ModeId) -> bool {
        matches!(self.mode(mode), Mode::Row { flexible: false, .. })
    }

    /// Whether an assignation to a name of the mode keeps some row's bounds.
    pub(super) fn has_fixed_rows(&self, mode: ModeId) -> bool {
        match self.mode(mode) {
            Mode::Struct(fields) => fields.iter().any(|field| self.has_fixed_rows(field.mode)),
            _ => self.is_fixed_row(mode) || self.has_ghost(mode),
        }
    }
}
