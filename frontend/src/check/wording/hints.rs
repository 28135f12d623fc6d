//! The advice that goes with a message, where the fault points to a likely cure.

use super::Words;
use crate::check::fault::{Constant, Guess, Slip};
use crate::diagnostic::Diagnostic;
use crate::modes::{AnyKind, Mode, ModeId};
use crate::source::Span;

/// A structure with more fields than this does not have them listed.
const MOST_FIELDS: usize = 12;

pub fn undeclared(diagnostic: Diagnostic, guess: Option<&Guess>) -> Diagnostic {
    let Some(guess) = guess else { return diagnostic };
    let diagnostic = match guess {
        Guess::PartOf(_, span) => diagnostic.label(*span, "this is one tag"),
        _ => diagnostic,
    };
    diagnostic.hint(match guess {
        Guess::TwoUnits(first) => {
            format!("a tag may hold spaces, so is a `,`, a `;` or an operator missing after `{first}`?")
        }
        Guess::PartOf(..) => "a tag may hold spaces, so is a `,` missing in the declaration?".to_string(),
        Guess::Misspelt(near) => format!("did you mean `{near}`?"),
        Guess::NotAccessed(module) => format!("the module `{module}` publicizes it: use `ACCESS {module}`"),
        Guess::PriorityOnly => "it has a priority, but no `OP` declaration".to_string(),
        Guess::OtherDialect => "it is in ga68's prelude: use `--dialect gnu`".to_string(),
        Guess::MissingSemicolon => "a tag may hold spaces and line ends, so is a `;` missing?".to_string(),
        Guess::WrongCase(word) => {
            format!("reserved words are written in capitals: `{}`", word.to_uppercase())
        }
    })
}

pub fn constant(diagnostic: Diagnostic, constant: Option<(Constant, Span)>) -> Diagnostic {
    match constant {
        None => diagnostic,
        Some((Constant::Identity, span)) => diagnostic
            .label(span, "declared with `=`, as a constant")
            .hint("declare it with `:=` to make it a variable"),
        Some((Constant::Parameter, span)) => diagnostic
            .label(span, "this is given a value")
            .hint("give it a REF mode, or copy it into a variable"),
        Some((Constant::Counter, span)) => diagnostic.label(span, "only the loop steps its counter"),
    }
}

impl Words<'_> {
    pub(super) fn coercion_hint(
        &self,
        diagnostic: Diagnostic,
        [found, value]: [ModeId; 2],
        wanted: ModeId,
        slip: Option<Slip>,
    ) -> Diagnostic {
        let item = match self.modes[wanted] {
            Mode::Row { element, .. } if matches!(self.modes[element], Mode::Any(_)) => element,
            _ => wanted,
        };
        let hint = match (slip, &self.modes[value], &self.modes[item]) {
            (Some(Slip::IntegerDivision), ..) => {
                "`/` yields REAL, even for two INTs; `OVER` divides whole numbers"
            }
            (Some(Slip::AssignationForComparison), ..) => "`:=` assigns; `=` compares",
            (Some(Slip::WideCharacter), ..) => {
                "a CHAR is one byte, and this character takes several in UTF-8; use a STRING"
            }
            (_, Mode::Void, _) => "it yields no value",
            (_, _, Mode::Any(AnyKind::Out)) => {
                "transput writes plain values, and rows, structures and unions of them"
            }
            (_, _, Mode::Any(AnyKind::In)) => {
                "transput reads into names of plain values, and of rows and structures of them"
            }
            (_, Mode::Real(_), Mode::Int(_)) => "`ROUND` or `ENTIER` makes a whole number of it",
            (_, Mode::Int(size), Mode::Int(goal) | Mode::Real(goal))
            | (_, Mode::Real(size), Mode::Real(goal))
            | (_, Mode::Bits(size), Mode::Bits(goal))
                if size < goal =>
            {
                "`LENG` adds one size"
            }
            (_, Mode::Int(_), Mode::Int(_))
            | (_, Mode::Int(_) | Mode::Real(_), Mode::Real(_))
            | (_, Mode::Bits(_), Mode::Bits(_)) => "`SHORTEN` takes one size off",
            (_, Mode::Int(_), Mode::Bool) => "compare it, as in `n /= 0`",
            (_, Mode::Int(_), Mode::Char) => "`REPR` gives the character with a code",
            (_, Mode::Int(_), Mode::Bits(_)) => "`BIN` gives the bits of a whole number",
            (_, Mode::Char | Mode::Bool | Mode::Bits(_), Mode::Int(_)) => "`ABS` gives it as a whole number",
            (_, Mode::Int(_) | Mode::Real(_), _) if wanted == ModeId::TEXT => {
                "`whole`, `fixed` and `float` give a number as text"
            }
            (_, Mode::Union(members), _) if members.contains(&wanted) => {
                "only a conformity clause takes a value out of a union"
            }
            (_, Mode::Class(_), Mode::Class(_))
                if self.modes.prefix_sequence(wanted).any(|class| class == value) =>
            {
                "a conformity clause tells whether an object is of an extension"
            }
            (_, Mode::Row { .. }, Mode::Ref(_))
                if self.modes.referent(found).is_some() && self.agree_but_for_flex(found, wanted) =>
            {
                "names of rows agree only if their FLEXes do, and a STRING is FLEX"
            }
            (_, _, Mode::Ref(referent)) if *referent == value => {
                "a name is needed: a variable, or a generator such as `HEAP INT := 1`"
            }
            _ => return diagnostic,
        };
        diagnostic.hint(hint)
    }

    fn agree_but_for_flex(&self, one: ModeId, other: ModeId) -> bool {
        match (&self.modes[one], &self.modes[other]) {
            _ if one == other => true,
            (&Mode::Ref(one), &Mode::Ref(other)) => self.agree_but_for_flex(one, other),
            (&Mode::Row { rank, element, .. }, &Mode::Row { rank: other_rank, element: other, .. }) => {
                rank == other_rank && self.agree_but_for_flex(element, other)
            }
            _ => false,
        }
    }

    pub(super) fn display_hint(&self, diagnostic: Diagnostic, wanted: ModeId) -> Diagnostic {
        match self.modes[wanted] {
            Mode::Union(_) | Mode::Any(_) => {
                diagnostic.hint("say which mode it has with a cast, as in `[] INT (1, 2)`")
            }
            Mode::Ref(referent) if matches!(self.modes[referent], Mode::Struct(_)) => {
                diagnostic.hint(format!("`HEAP {} := (…)` gives it a name", self.modes.display(referent)))
            }
            _ => diagnostic,
        }
    }

    pub(super) fn arguments_hint(&self, diagnostic: Diagnostic, routine: ModeId, found: usize) -> Diagnostic {
        let Mode::Proc { parameters, .. } = &self.modes[routine] else { return diagnostic };
        match parameters.last().map(|&last| &self.modes[last]) {
            Some(&Mode::Row { element, .. }) if found > parameters.len() && element != ModeId::CHAR => {
                diagnostic
                    .hint("several items make one argument in brackets of their own, as in `print ((a, b))`")
            }
            _ => diagnostic,
        }
    }

    pub(super) fn selection_hint(
        &self,
        diagnostic: Diagnostic,
        found: ModeId,
        is_indexed: bool,
    ) -> Diagnostic {
        match self.modes[self.modes.referent(found).unwrap_or(found)] {
            Mode::Union(_) => diagnostic.hint("only a conformity clause takes a value out of a union"),
            _ if is_indexed => {
                diagnostic.hint("`a OF b[i]` means `a OF (b[i])`; to slice the field, write `(a OF b)[i]`")
            }
            _ => diagnostic,
        }
    }

    pub(super) fn field_hint(
        &self,
        diagnostic: Diagnostic,
        within: ModeId,
        near: Option<&str>,
    ) -> Diagnostic {
        match (near, &self.modes[within]) {
            (Some(near), _) => diagnostic.hint(format!("did you mean `{near}`?")),
            (None, Mode::Struct(fields)) if fields.len() <= MOST_FIELDS => {
                let tags: Vec<String> = fields.iter().map(|field| format!("`{}`", field.name)).collect();
                diagnostic.note(format!("its fields are {}", tags.join(", ")))
            }
            _ => diagnostic,
        }
    }
}
