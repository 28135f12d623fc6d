//! The faults that source text can have, as data. `wording` puts them into words.

use super::kind::Kind;
use super::limits;
use super::token::Token;
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Fault {
    UnworthyCharacter(char),
    CurlyQuote,
    UnclosedString,
    UnclosedFormat,
    UnclosedPragment {
        what: &'static str,
        closer: String,
    },
    BadRadix,
    BadDigit {
        digit: char,
        radix: u32,
    },
    CapitalDigits,
    BadStringBreak,
    BadCharacterCodes,
    BadPrecision,
    UnknownPragmat,
    ModulePlacedTwice,
    TwoUnderscores,
    LocalPublication,
    /// A reserved word, not in capitals, under upper stropping.
    WrongCase,

    IncludeWithoutFile,
    CannotInclude {
        path: String,
        reason: String,
    },
    IncludeCycle {
        files: Vec<String>,
        is_ignored: bool,
    },
    /// A jump to Genie's `start` or `commence`.
    OpeningLabel,
    /// An operator symbol that only Genie allows.
    GeniesSymbol,
    BadRefinement,
    RefinementTwice {
        name: String,
        verb: &'static str,
        first: Span,
    },
    RefinementNotApplied(String),
    UnknownModule(String),
    CannotLoadModule {
        name: String,
        reason: String,
    },

    SourceTooLarge,
    IncludesTooDeep,
    NestedTooDeeply,
    ChainTooLong,

    Unclosed {
        opener: Kind,
        expected_at: Span,
        /// An `ELSE IF` inside it, where `ELIF` may have been meant.
        else_if: Option<Span>,
    },
    Unopened {
        found: Kind,
        opener: Kind,
    },
    WrongCloser {
        opener: Kind,
        opened: Span,
    },

    UnknownBoldWord {
        word: String,
        /// An accessed module that declares it without `PUB`.
        private_to: Option<String>,
        similar: Option<String>,
        tag: Option<String>,
    },
    NoPriority,
    NoPacket,
    Expected {
        wanted: Wanted,
        found: Kind,
        after: Token,
    },
    Misplaced(Kind),
    SuperfluousSemicolon {
        before: Kind,
    },
    CompleterWithoutLabel,
    DeclarationAfterLabel {
        label: Span,
    },
    LabelInEnquiry,
    EndsWithDeclaration,
    GeneratorInIdentity,
    MixedDefinitions {
        is_identity: bool,
    },
}

/// What the parser looked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Symbol(Kind),
    CommaOr(Kind),
    Semicolon,
    SemicolonOr(Kind),
    SemicolonNotComma,
    Unit,
    EnclosedClause,
    RoutineText,
    Declarer,
    NoParameterName,
    Specification,
    Tag,
    /// After the tag that a declaration defines.
    AfterTag,
    ParameterDeclarer,
    Label,
    BoldWord,
    Operator,
    Priority,
    Number,
    Module,
    Class,
    HoleIndication,
    FormatItem,
}

impl Fault {
    pub fn is_warning(&self) -> bool {
        use Fault::*;
        matches!(
            self,
            SuperfluousSemicolon { .. } | IncludeCycle { is_ignored: true, .. } | OpeningLabel | GeniesSymbol
        )
    }

    pub fn is_about_brackets(&self) -> bool {
        matches!(self, Fault::Unclosed { .. } | Fault::Unopened { .. } | Fault::WrongCloser { .. })
    }

    /// Whether so much text is missing or out of place that no other message could be trusted.
    pub fn hides_others(&self) -> bool {
        use Fault::*;
        matches!(self, UnclosedPragment { .. } | WrongCase | UnworthyCharacter('\x1b'))
            || matches!(
                self,
                IncludeWithoutFile | CannotInclude { .. } | IncludeCycle { is_ignored: false, .. }
            )
            || matches!(self, BadRefinement | RefinementTwice { .. })
            || matches!(self, SourceTooLarge | IncludesTooDeep | NestedTooDeeply | ChainTooLong)
    }

    /// Whether it leaves the ranges in doubt, so that identification would find faults that are not there.
    fn spoils_ranges(&self) -> bool {
        use Fault::*;
        use Kind::{Bus, Close, In, Then};
        self.hides_others()
            || matches!(self, UnknownModule(_) | CannotLoadModule { .. } | NoPacket)
            || matches!(self, Unopened { found, .. } if ![Close, Bus, Then, In].contains(found))
    }
}

#[derive(Clone, Default)]
pub struct Faults {
    pub list: Vec<(Span, Fault)>,
    errors: usize,
    /// Those that hide the others, and so must not be crowded out by them.
    grave_errors: usize,
    warnings: usize,
    spoils_ranges: bool,
}

impl Faults {
    pub fn report(&mut self, span: Span, fault: Fault) {
        self.spoils_ranges |= fault.spoils_ranges();
        let count = match fault {
            _ if fault.is_warning() => &mut self.warnings,
            _ if fault.hides_others() => &mut self.grave_errors,
            _ => &mut self.errors,
        };
        *count += 1;
        if *count <= limits::FAULTS {
            self.list.push((span, fault));
        }
    }

    /// Takes the faults of the bracket structure, unless a string or a format may have swallowed a bracket.
    pub fn absorb(&mut self, brackets: Faults) {
        let swallows =
            |(_, fault): &(Span, Fault)| matches!(fault, Fault::UnclosedString | Fault::UnclosedFormat);
        let may_be_swallowed = self.list.iter().any(swallows);
        for (span, fault) in brackets.list {
            if may_be_swallowed && fault.is_about_brackets() {
                self.give_up_on_modes();
            } else {
                self.report(span, fault);
            }
        }
    }

    pub fn has_room(&self) -> bool {
        self.errors <= limits::FAULTS
    }

    pub fn has_errors(&self) -> bool {
        self.errors + self.grave_errors > 0
    }

    pub fn give_up_on_modes(&mut self) {
        self.spoils_ranges = true;
    }

    /// Whether the checker, given what was parsed, would report only faults that are really there.
    pub fn allows_checking(&self) -> bool {
        !self.spoils_ranges && self.has_room()
    }
}
