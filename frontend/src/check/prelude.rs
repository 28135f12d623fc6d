//! The standard prelude as the checker sees it: the built-in modes, the hidden names, and the declarations
//! that are checked only because the program reaches them.

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::nest::{DefinitionId, Found};
use super::{Checker, Place};
use crate::ast::{DeclarationKind, Indicator, Name, Names, Size};
use crate::modes::{AnyKind, Mode, ModeId, Widening};
use crate::source::{FileId, Span};
use crate::typed::{DeclarationId, Environ, Primitive, RuntimeEffects};

pub struct Prelude {
    pub place: Place,
    /// The definitions that are used, and whose sources have not been checked.
    pub unchecked: Vec<DefinitionId>,
    modes: FxHashMap<Name, Standard>,
    /// Also by whether they are the prelude's own, which nothing overrides.
    widenings: FxHashMap<(Widening, ModeId, bool), Option<DeclarationId>>,
}

#[derive(Clone, Copy)]
enum Standard {
    Sized(fn(Size) -> Mode),
    Complex,
    Unsized(ModeId),
    Pointer,
    Any(AnyKind),
}

const STANDARD_MODES: &[(&str, Standard)] = &[
    ("INT", Standard::Sized(Mode::Int)),
    ("REAL", Standard::Sized(Mode::Real)),
    ("BITS", Standard::Sized(Mode::Bits)),
    ("BYTES", Standard::Sized(Mode::Bytes)),
    ("COMPL", Standard::Complex),
    ("COMPLEX", Standard::Complex),
    ("BOOL", Standard::Unsized(ModeId::BOOL)),
    ("CHAR", Standard::Unsized(ModeId::CHAR)),
    ("STRING", Standard::Unsized(ModeId::STRING)),
    ("HIDDENPOINTER", Standard::Pointer),
    ("HIDDENROWS", Standard::Any(AnyKind::Rows)),
    ("HIDDENOUT", Standard::Any(AnyKind::Out)),
    ("HIDDENIN", Standard::Any(AnyKind::In)),
    ("HIDDENNUMBER", Standard::Any(AnyKind::Number)),
];

impl Prelude {
    pub fn new(names: &Names, place: Place) -> Prelude {
        let modes =
            STANDARD_MODES.iter().filter_map(|&(text, mode)| Some((names.find(text)?, mode))).collect();
        Prelude { place, unchecked: Vec::new(), modes, widenings: FxHashMap::default() }
    }
}

pub fn is_in_prelude(span: Span) -> bool {
    span.file == FileId::PRELUDE
}

impl Checker<'_> {
    /// Checks the sources of the prelude's declarations that are used, and of those that they use.
    pub(super) fn used_prelude(&mut self) {
        while let Some(definition) = self.prelude.unchecked.pop() {
            if let Some(
                &(DeclarationKind::Identity { source, .. } | DeclarationKind::Operation { source, .. }),
            ) = self.text_of(definition)
            {
                let declaration = self.declaration_of(definition);
                let source = self.at(self.prelude.place, |this| this.source(declaration, source));
                self.program.prelude.insert(declaration, source);
            }
        }
    }

    pub(super) fn standard_mode(&mut self, size: Size, indication: Indicator) -> Option<ModeId> {
        match *self.prelude.modes.get(&indication.name)? {
            Standard::Sized(mode) => Some(self.modes.intern(mode(size))),
            Standard::Complex => Some(self.modes.complex(size)),
            Standard::Unsized(mode) => (size == 0).then_some(mode),
            _ if !is_in_prelude(indication.span) => None,
            Standard::Pointer => Some(ModeId::POINTER),
            Standard::Any(kind) => Some(self.modes.intern(Mode::Any(kind))),
        }
    }

    pub(super) fn is_standard(&self, definition: DefinitionId) -> bool {
        self.nest[definition].scope == self.prelude.place.scope
    }

    /// Whether a definition is the prelude's own, and `applied` lies outside the prelude.
    pub(super) fn is_hidden(&self, definition: DefinitionId, applied: Span) -> bool {
        let name = self.ast.names.text(self.nest[definition].indicator.name);
        self.is_standard(definition) && !is_in_prelude(applied) && crate::prelude::is_hidden(name)
    }

    /// The meanings of an indicator that come before the standard ones: those of ga68's prelude, in a text
    /// of that dialect, and those of `--like`, which come first if they are written for that dialect.
    pub(super) fn preferred_definitions(&self, applied: Indicator) -> Vec<Found> {
        let gnu = self.is_gnu(applied.span).then(|| self.gnu_name(applied.name)).flatten();
        let like = self.override_name(self.ast.names.text(applied.name), applied.span);
        let names = if self.ast.habits.is_gnu_dialect { [like, gnu] } else { [gnu, like] };
        let names = names.into_iter().flatten();
        let definitions = names.flat_map(|name| self.nest.defined(self.prelude.place.scope, name));
        definitions.map(|&definition| Found { definition, environ: Environ::Lexical }).collect()
    }

    /// Whether a place lies in a text of ga68's dialect. Any other is in Genie's.
    pub(super) fn is_gnu(&self, span: Span) -> bool {
        self.ast.gnu_files.contains(&span.file)
    }

    /// The name of what overrides an indicator that is applied at this place.
    pub(super) fn override_name(&self, indicator: &str, applied: Span) -> Option<Name> {
        let may_be_overridden = !self.ast.habits.overrides.is_empty() && !is_in_prelude(applied);
        may_be_overridden.then(|| self.ast.names.find(&crate::prelude::override_of(indicator))).flatten()
    }

    /// The name under which the prelude keeps ga68's meaning of an indicator.
    pub(super) fn gnu_name(&self, name: Name) -> Option<Name> {
        let text = self.ast.names.text(name);
        let prefix = if text.starts_with(char::is_lowercase) { "hiddengnu" } else { "HIDDENGNU" };
        self.ast.names.find(&format!("{prefix}{text}"))
    }

    /// The prelude's operator for one step of widening.
    pub(super) fn widening(&mut self, widening: Widening, from: ModeId, span: Span) -> Option<DeclarationId> {
        let key = (widening, from, is_in_prelude(span));
        if let Some(&operator) = self.prelude.widenings.get(&key) {
            return operator;
        }
        let name = match widening {
            Widening::Lengthen => "LENG",
            Widening::Shorten => "SHORTEN",
            Widening::ToReal => "HIDDENREAL",
            Widening::ToComplex => "HIDDENCOMPL",
            Widening::ToRow => "HIDDENROW",
        };
        let operator = self.standard_routine(name, from, span);
        self.prelude.widenings.insert(key, operator);
        operator
    }

    /// The prelude's operator or procedure of this name and with this one parameter.
    pub(super) fn standard_routine(
        &mut self,
        name: &'static str,
        parameter: ModeId,
        span: Span,
    ) -> Option<DeclarationId> {
        let names = self.override_name(name, span).into_iter().chain(self.ast.names.find(name));
        let namesakes: Vec<_> =
            names.flat_map(|name| self.nest.defined(self.prelude.place.scope, name)).copied().collect();
        let found = namesakes.into_iter().find(|&routine| self.operands_of(routine) == [parameter]);
        if found.is_none() {
            self.fault(span, Fault::IncompletePrelude { name, parameter });
        }
        Some(self.declaration_of(found?))
    }
}

/// The routine that one of the prelude's holes stands for.
pub fn primitive(language: &str, indication: &str) -> Option<Primitive> {
    match language {
        "BUILTIN" => Some(Primitive::Builtin(indication.into())),
        "PURE" => Some(Primitive::Pure(indication.into())),
        "RUNTIME" => {
            let mut words = indication.split_whitespace();
            let symbol = words.next()?.into();
            let mut effects = RuntimeEffects::default();
            for flag in words {
                *match flag {
                    "reads" => &mut effects.reads,
                    "keeps" => &mut effects.keeps,
                    "calls" => &mut effects.calls,
                    "stops" => &mut effects.stops,
                    _ => return None,
                } = true;
            }
            Some(Primitive::Runtime { symbol, effects })
        }
        _ => None,
    }
}
