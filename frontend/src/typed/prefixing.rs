//! Modules and classes: the ranges that have instances of their own, and may be prefixed.

use super::{ClassId, DeclarationId, Environ, ModuleId, Phrase, RangeId, UnitId};
use crate::modes::ModeId;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Box<str>,
    pub span: Span,
    /// Holds the holders of `requirements` and all that `prelude` declares. Its parent declares the module.
    pub range: RangeId,
    /// The environ is as seen from outside the text, and so are those of `requirements`.
    pub prefix: Option<(ModuleId, Environ)>,
    pub requirements: Vec<ModuleCall>,
    pub prelude: Vec<Phrase>,
    pub postlude: Option<UnitId>,
    pub linkage: Linkage,
}

/// Which object holds the code of a module or class. The text is the stem of its symbols.
#[derive(Clone, Debug, PartialEq)]
pub enum Linkage {
    Own,
    Exported(Box<str>),
    Imported(Box<str>),
}

/// One module of an `ACCESS`. Whether it invokes or shares is not decided here.
#[derive(Clone, Debug)]
pub struct ModuleCall {
    pub module: ModuleId,
    /// Reaches the range that declares the module.
    pub environ: Environ,
    /// Holds the invocation, for `Environ::Invocation`.
    pub holder: DeclarationId,
    pub span: Span,
}

/// A declared class, or the anonymous one of a prefixed block or routine.
#[derive(Clone, Debug)]
pub struct Class {
    pub name: Option<Box<str>>,
    pub span: Span,
    /// Holds the parameters and all that `body` declares. Its parent declares the class.
    pub range: RangeId,
    /// As seen from outside the body.
    pub prefix: Option<ClassUse>,
    /// Its own, without the prefix's.
    pub parameters: Vec<DeclarationId>,
    /// Holds an `Inner`, implied or written. For a prefixed routine with a result it is one `Phrase::Yield`.
    pub body: Vec<Phrase>,
    /// If an egg in another object may hold the `INNER`: the symbol of a byte that says whether one does.
    /// The implied `Inner` then counts only if none does.
    pub inner_in_egg: Option<Box<str>>,
    /// The routine that fills each virtual slot: the prefix's slots first, then the new ones.
    pub virtuals: Vec<DeclarationId>,
    /// What a prefixed routine yields, unless that is `VOID`.
    pub result: Option<ModeId>,
    pub linkage: Linkage,
}

#[derive(Clone, Debug)]
pub struct ClassUse {
    pub class: ClassId,
    /// Reaches the range that declares the class.
    pub environ: Environ,
}
