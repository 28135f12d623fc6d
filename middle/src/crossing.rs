//! Which modes can cross to C and FORTRAN, and in what form.

use crate::Options;
use frontend::diagnostic::Diagnostic;
use frontend::modes::{Mode, ModeId, Modes};
use frontend::typed::{Language, Program, UnitKind};
use rustc_hash::FxHashSet;

/// An error for each foreign hole whose mode cannot cross. Lowering needs there to be none.
pub fn check_foreign_holes(program: &Program, options: &Options) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for unit in program.units.values() {
        let UnitKind::Foreign { language, name } = &unit.kind else { continue };
        let border = Border::new(program, *language, options);
        if let Err(Refusal { part, mode, reason }) = border.check_hole(name, unit.mode) {
            let (why, hint) = reason.words();
            let language = if *language == Language::C { "C" } else { "FORTRAN" };
            let title = format!("{part} of `{name}` cannot cross to {language}");
            let label = match reason {
                Reason::BadName => why.into(),
                _ => format!("it is {}, and {why}", program.modes.display(mode)),
            };
            faults.push(Diagnostic::error(title).label(unit.span, label).hint(hint));
        }
    }
    faults
}

/// The linker's name for what a hole names. gfortran's for `m::p` is that of procedure `p` in module `m`.
pub fn foreign_symbol(language: Language, name: &str) -> String {
    let name = name.strip_prefix('&').unwrap_or(name);
    match (language, name.to_ascii_lowercase().split_once("::")) {
        (Language::C, _) => name.into(),
        (Language::Fortran, Some((module, name))) => format!("__{module}_MOD_{name}"),
        (Language::Fortran, None) => format!("{}_", name.to_ascii_lowercase()),
    }
}

#[derive(Clone, Copy)]
pub struct Border<'a> {
    pub modes: &'a Modes,
    pub language: Language,
    int: u8,
    /// The C is written for ga68, and has its types.
    pub is_ga68s: bool,
}

/// How a parameter or a result crosses.
#[derive(Clone, Copy)]
pub enum Form {
    Plain,
    /// A name of this plain mode.
    Variable(ModeId),
    /// A row, or a name of one, with elements of this plain mode.
    Row {
        element: ModeId,
        rank: u8,
        is_name: bool,
    },
    Routine,
}

impl Form {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Row { element: ModeId::CHAR, rank: 1, .. })
    }
}

struct Refusal {
    part: String,
    mode: ModeId,
    reason: Reason,
}

#[derive(Clone, Copy)]
enum Reason {
    BadName,
    NoRoutine,
    NoVariable,
    NoCounterpart,
    OtherSize,
    Ga68sSize,
    NoBounds,
    NoOwner,
    NoCells,
}

impl Reason {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::BadName => {
                ("no symbol can have that name", "use letters, digits and `_`, as the foreign source does")
            }
            Self::NoRoutine => (
                "a foreign hole yields a routine",
                "give it a PROC mode; for a variable, write `NEST C \"&name\"` with a REF mode",
            ),
            Self::NoVariable => {
                ("a foreign variable is a name of a plain mode", "give it a mode such as REF REAL")
            }
            Self::NoCounterpart => (
                "that language has nothing like it",
                "plain modes can cross, and structures, rows, names and routines of them",
            ),
            Self::OtherSize => (
                "the foreign variable has another size than such a name refers to",
                "SHORT INT is a 32-bit integer as it lies; so is INT a 64-bit one under `--foreign-int 64`",
            ),
            Self::Ga68sSize => (
                "ga68 gives that mode another size than a68llvm does",
                "reach the variable through C functions that get and set it",
            ),
            Self::NoCells => (
                "ga68 hands strings only to the C functions that a program calls",
                "pass the characters one at a time",
            ),
            Self::NoBounds => (
                "a row that comes from foreign code has no bounds",
                "hand the foreign routine a name of a row to fill, or take the elements one at a time",
            ),
            Self::NoOwner => ("nothing would keep what it points to", "pass a name for the routine to fill"),
        }
    }
}

impl<'a> Border<'a> {
    pub fn new(program: &'a Program, language: Language, options: &Options) -> Self {
        let is_ga68s = language == Language::C && program.habits.has_ga68s_c_types;
        Border { modes: &program.modes, language, int: options.foreign_int, is_ga68s }
    }

    /// Whether the mode crosses as ga68's string: cells of UCS-4, with their number.
    pub fn is_cells(&self, mode: ModeId) -> bool {
        self.is_ga68s && mode == ModeId::TEXT
    }

    pub fn form(&self, mode: ModeId) -> Option<Form> {
        let row = |mode: ModeId, is_name| match self.modes[mode] {
            Mode::Row { rank, element, .. } if self.is_plain(element) => {
                Some(Form::Row { element, rank, is_name })
            }
            _ => None,
        };
        match self.modes[mode] {
            Mode::Proc { .. } => Some(Form::Routine),
            Mode::Ref(referent) if self.is_plain(referent) => Some(Form::Variable(referent)),
            Mode::Ref(referent) => row(referent, true),
            _ if self.is_plain(mode) => Some(Form::Plain),
            _ => row(mode, false),
        }
    }

    fn is_plain(&self, mode: ModeId) -> bool {
        match self.modes[mode] {
            Mode::Int(..=1) | Mode::Real(..=1) | Mode::Bits(..=0) | Mode::Bool | Mode::Char => true,
            Mode::Bits(1) => self.is_ga68s,
            Mode::Struct(ref fields) => fields.iter().all(|field| self.is_plain(field.mode)),
            _ => false,
        }
    }

    /// The bits in the foreign number that stands for the mode, where they are not the mode's own.
    pub fn other_width(&self, mode: ModeId) -> Option<u8> {
        match self.modes[mode] {
            Mode::Int(0) => Some(self.int).filter(|&bits| bits != 64),
            Mode::Int(1) => Some(64),
            Mode::Bool if self.language == Language::Fortran => Some(self.int),
            _ if !self.is_ga68s => None,
            Mode::Int(-2) | Mode::Bits(-2) => Some(8),
            Mode::Int(-1) | Mode::Bits(-1) => Some(16),
            Mode::Char | Mode::Bits(0) | Mode::Real(0) => Some(32),
            Mode::Bits(1) | Mode::Real(1) => Some(64),
            _ => None,
        }
    }

    /// Whether a plain value lies in memory just as foreign code wants it.
    pub fn is_shared(&self, mode: ModeId) -> bool {
        self.other_width(mode).is_none()
            && self.modes[mode].parts().into_iter().all(|part| self.is_shared(part))
    }

    fn check_hole(&self, name: &str, mode: ModeId) -> Result<(), Refusal> {
        let refuse = |part: &str, reason| Err(Refusal { part: part.into(), mode, reason });
        let symbol = foreign_symbol(self.language, name);
        let is_word = symbol.bytes().all(|letter| letter.is_ascii_alphanumeric() || b"_$".contains(&letter));
        match (name.strip_prefix('&'), self.form(mode)) {
            _ if !is_word || name.trim_start_matches('&').is_empty() => refuse("the name", Reason::BadName),
            (None, Some(Form::Routine)) => self.check_routine(mode, false, &mut FxHashSet::default()),
            // To ga68 such a hole is the value of a variable, which may be a pointer.
            (None, Some(Form::Plain)) if self.is_ga68s => Ok(()),
            (None, Some(Form::Variable(referent))) if self.is_ga68s => {
                self.size_fault(referent).map_or(Ok(()), |reason| refuse("the mode", reason))
            }
            (None, _) => refuse("the mode", Reason::NoRoutine),
            (Some(_), Some(Form::Variable(referent))) => {
                self.size_fault(referent).map_or(Ok(()), |reason| refuse("the mode", reason))
            }
            (Some(_), _) => refuse("the mode", Reason::NoVariable),
        }
    }

    /// `called_back`: foreign code calls the routine, so its arguments come in and its result goes out.
    /// `seen` holds the routines that have been gone into, since a mode may be part of itself.
    fn check_routine(
        &self,
        routine: ModeId,
        called_back: bool,
        seen: &mut FxHashSet<(ModeId, bool)>,
    ) -> Result<(), Refusal> {
        let Mode::Proc { ref parameters, result } = self.modes[routine] else { return Ok(()) };
        if !seen.insert((routine, called_back)) {
            return Ok(());
        }
        let mut check = |part: String, mode, fault, called_back| match fault {
            Some(reason) => Err(Refusal { part, mode, reason }),
            None => self
                .check_routine(mode, called_back, seen)
                .map_err(|inner| Refusal { part: format!("{} of {part}", inner.part), ..inner }),
        };
        for (&mode, number) in parameters.iter().zip(1..) {
            check(
                format!("parameter {number}"),
                mode,
                self.parameter_fault(mode, called_back),
                !called_back,
            )?;
        }
        check("the result".into(), result, self.result_fault(result, called_back), called_back)
    }

    fn parameter_fault(&self, mode: ModeId, comes_in: bool) -> Option<Reason> {
        let is_c = self.language == Language::C;
        match self.form(mode) {
            None => Some(Reason::NoCounterpart),
            _ if comes_in && self.is_cells(mode) => Some(Reason::NoCells),
            // A string has its NUL in C, and its hidden length in FORTRAN.
            Some(form @ Form::Row { is_name, .. })
                if comes_in && (!form.is_text() || is_name && (is_c || self.is_flexible(mode))) =>
            {
                Some(Reason::NoBounds)
            }
            _ => None,
        }
    }

    fn result_fault(&self, mode: ModeId, goes_out: bool) -> Option<Reason> {
        let is_c = self.language == Language::C;
        match self.form(mode) {
            _ if mode == ModeId::VOID => None,
            None => Some(Reason::NoCounterpart),
            Some(Form::Variable(referent)) => self.size_fault(referent),
            Some(Form::Plain | Form::Routine) => None,
            _ if goes_out && self.is_cells(mode) => Some(Reason::NoCells),
            _ if is_c && mode == ModeId::TEXT => None,
            _ if goes_out => Some(Reason::NoOwner),
            _ => Some(Reason::NoBounds),
        }
    }

    /// Why a foreign variable of this mode cannot be a name.
    fn size_fault(&self, referent: ModeId) -> Option<Reason> {
        let reason = if self.is_ga68s { Reason::Ga68sSize } else { Reason::OtherSize };
        (!self.is_shared(referent)).then_some(reason)
    }

    fn is_flexible(&self, name: ModeId) -> bool {
        matches!(self.modes[name], Mode::Ref(row) if matches!(self.modes[row], Mode::Row { flexible: true, .. }))
    }
}
