//! What a debugger is told of the program's declarations. None of it changes what the program does.

use super::{DescriptionId, GlobalId, SiteId, SourcePlace, TypeId};

pub struct Variable {
    /// As one would type it in the debugger.
    pub name: String,
    /// Of what lies at its address.
    pub description: DescriptionId,
    pub site: SiteId,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Everywhere, in this global. The others get their addresses from `Op::Describe`.
    Global(GlobalId),
    /// In the whole function, as the parameter with this number, counting from 1.
    Parameter(u32),
    Function,
    /// In the part of the function from one place in the source to another.
    Range(SourcePlace, SourcePlace),
}

/// A mode.
pub struct Description {
    /// As the program writes it.
    pub name: String,
    pub ty: TypeId,
    pub form: Form,
}

pub enum Form {
    /// A signed integer, a real or a truth value, as its type says; or a routine, or a pointer to who knows what.
    Plain,
    Bits,
    Character,
    /// A pointer to such a value.
    Name(DescriptionId),
    /// A row, or the name of a fixed row, with such elements.
    Row(DescriptionId),
    /// One for each field of the type. Those without a description are hidden.
    Struct(Vec<(String, Option<DescriptionId>)>),
    /// Each member with its tag.
    Union(Vec<(u64, DescriptionId)>),
}
