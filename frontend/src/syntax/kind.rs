//! The kinds of tokens and of the lossless tree's nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $($spelling:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Kind { $($(#[$doc])* $kind,)* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$kind,)*];

            /// The usual representation, for the kinds that have a fixed one.
            pub fn spelling(self) -> &'static str {
                match self { $(Kind::$kind => concat!($($spelling)?),)* }
            }
        }
    };
}

kinds! {
    // What lies between tokens.
    Blank,
    /// Holds comments or pragmats, or text that is parsed elsewhere, such as a refinement.
    Aside,

    Tag,
    /// A bold word whose meaning is not yet known, or is none.
    BoldWord,
    ModeWord,
    ClassWord,
    ModuleWord,
    /// A symbol or a bold word.
    Operator,
    IntegralDigits,
    RealDigits,
    BitsDigits,
    String,
    FormatLetter,
    FormatSign,
    /// An include pragmat, until the file's tokens take its place.
    Include,
    Invalid,
    PacketSeparator "'",
    EndOfText,

    Open "(", Close ")", Sub "[", Bus "]", FormatOpen "$", FormatClose "$", Bar "|", BarColon "|:",
    Comma ",", Semicolon ";", Colon ":", Point ".", Becomes ":=", Equals "=",

    // The Report's reserved words.
    At "AT", Begin "BEGIN", By "BY", Case "CASE", Do "DO", Elif "ELIF", Else "ELSE", Empty "EMPTY", End "END",
    Esac "ESAC", Exit "EXIT", False "FALSE", Fi "FI", Flex "FLEX", For "FOR", From "FROM", Goto "GOTO",
    Heap "HEAP", If "IF", In "IN", Is "IS", Isnt "ISNT", Loc "LOC", Long "LONG", Mode "MODE", Nil "NIL",
    Od "OD", Of "OF", Op "OP", Ouse "OUSE", Out "OUT", Par "PAR", Prio "PRIO", Proc "PROC", Ref "REF",
    Short "SHORT", Skip "SKIP", Struct "STRUCT", Then "THEN", To "TO", True "TRUE", Union "UNION",
    Void "VOID", While "WHILE",

    // Words that give way to a program's own declarations.
    Access "ACCESS", Andth "ANDTH", Assert "ASSERT", Class "CLASS", Col "COL", Def "DEF", Diag "DIAG",
    Downto "DOWNTO", Egg "EGG", Fed "FED", Inner "INNER", Module "MODULE", Nest "NEST", New "NEW",
    Orel "OREL", Postlude "POSTLUDE", Pref "PREF", Pub "PUB", Row "ROW", This "THIS", Trnsp "TRNSP",
    Until "UNTIL", Virtual "VIRTUAL",

    // Nodes.
    File, Packet, Series, Label, Completer,
    /// Tokens that the parser passed over after a fault.
    Skipped,
    Declaration, Definition, ModuleText, ClassText, Revelation, Prefix, Fields,
    VoidDeclarer, Indication, ReferenceDeclarer, RowDeclarer, FlexibleDeclarer, Bounds, StructureDeclarer,
    UnionDeclarer, ProcedureDeclarer, FaultyDeclarer,
    Denotation, Identifier, SkipUnit, Nihil, Jump, Assignation, IdentityRelation, MonadicFormula,
    DyadicFormula, Generator, Selection, CallOrSlice, Indexer, Cast, RoutineText, FormatText, ClosedClause,
    CollateralClause, ParallelClause, ChoiceClause, Specification, LoopClause, AccessClause, Hole,
    ShortCircuit, Assertion, RowFunction, ObjectGenerator, ThisObject, InnerUnit, PrefixedBlock, FaultyUnit,
}

impl Kind {
    pub fn is_reserved_word(self) -> bool {
        (Kind::At..=Kind::While).contains(&self)
    }

    pub fn is_contextual_word(self) -> bool {
        (Kind::Access..=Kind::Virtual).contains(&self)
    }

    pub fn is_trivia(self) -> bool {
        matches!(self, Kind::Blank | Kind::Aside)
    }

    /// The closing bracket, if this is an opening one.
    pub fn closer(self) -> Option<Kind> {
        use Kind::*;
        Some(match self {
            Open => Close,
            Sub => Bus,
            FormatOpen => FormatClose,
            Begin => End,
            If => Fi,
            Case => Esac,
            Do => Od,
            Def => Fed,
            _ => return None,
        })
    }

    /// The opening bracket, if this is a closing one.
    pub fn opener(self) -> Option<Kind> {
        use Kind::*;
        Some(match self {
            Close => Open,
            Bus => Sub,
            FormatClose => FormatOpen,
            End => Begin,
            Fi => If,
            Esac => Case,
            Od => Do,
            Fed => Def,
            _ => return None,
        })
    }

    /// The opening bracket of the clause that this divides into parts.
    pub fn divides(self) -> Option<Kind> {
        use Kind::*;
        Some(match self {
            Bar | BarColon => Open,
            Then | Elif | Else => If,
            In | Ouse | Out => Case,
            Until => Do,
            Postlude => Def,
            _ => return None,
        })
    }

    /// Whether no phrase goes on past this.
    pub fn ends_part(self) -> bool {
        self.opener().is_some()
            || self.divides().is_some()
            || matches!(self, Kind::PacketSeparator | Kind::EndOfText)
    }

    pub fn starts_loop(self) -> bool {
        use Kind::*;
        matches!(self, For | From | By | To | Downto | While | Do)
    }

    /// Whether this can only be the last token of a unit, or of a part of one.
    pub fn ends_unit(self) -> bool {
        use Kind::*;
        self.opener().is_some()
            || matches!(self, Tag | IntegralDigits | RealDigits | BitsDigits | String)
            || matches!(self, True | False | Empty | Nil | Skip | Inner)
    }
}
