//! Puts the faults of source text into words.

use super::fault::{Fault, Wanted};
use super::kind::Kind;
use super::limits;
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};

pub fn word(span: Span, fault: &Fault, sources: &Sources) -> Diagnostic {
    use Fault::*;
    let here = quoted(span, sources);
    let error = |title: &str, label: &str| Diagnostic::error(title).label(span, label);
    match fault {
        UnworthyCharacter(character) => unworthy(*character, span),
        CurlyQuote => error("a curly quote cannot open or close a string", "this is a curly quote")
            .hint("write a straight `\"`; word processors and web pages often change them"),
        UnclosedString => error("this string is not closed on its line", "the string opens here")
            .hint("end it with `\"`; write `\"\"` for a quote inside it"),
        UnclosedFormat => error("this format text is never closed", "it opens here").hint("end it with `$`"),
        UnclosedPragment { what, closer } => error(&format!("this {what} is never closed"), "it opens here")
            .hint(format!("end it with `{closer}`")),
        BadRadix => error("the radix of a BITS denotation must be from 2 to 16", ""),
        BadDigit { digit, radix } => error(&format!("`{digit}` is not a digit in radix {radix}"), ""),
        CapitalDigits => {
            error("the digits of a BITS denotation are small letters", "capitals make a bold word")
                .hint(format!("write {}", here.to_ascii_lowercase()))
        }
        BadStringBreak => error("an apostrophe in a string must start a string break", "")
            .note("the string breaks are `''`, `'n`, `'t`, `'r`, `'f` and `'(u00e9)`")
            .hint("write `''` for an apostrophe"),
        BadCharacterCodes => error("this string break is not a list of character codes", "").note(
            "a code is `u` and four hexadecimal digits, or `U` and eight, and must be a Unicode character",
        ),
        UnknownPragmat => error("this pragmat means nothing", "").hint("for a comment, write `{ … }`"),
        ModulePlacedTwice => error("an earlier pragmat names a file for this module", ""),
        LocalPublication => {
            error("a variable that is publicized cannot be local", "").hint("leave out this word")
        }
        TwoUnderscores => error("a tag cannot have two underscores in a row", ""),
        BadPrecision => {
            error(&format!("`precision` needs a number of digits from 1 to {}", limits::PRECISION), "")
        }
        WrongCase => error(
            &format!("the reserved word {here} is in the wrong case"),
            "this is not read as a reserved word",
        )
        .note("this file is in upper stropping, where bold words are in capitals and tags in small letters")
        .hint(format!("write {}", here.to_ascii_uppercase())),

        IncludeWithoutFile => {
            error("this pragmat names no file", "").hint("write `PR include \"name.a68\" PR`")
        }
        CannotInclude { path, reason } => error(&format!("cannot include \"{path}\": {reason}"), ""),
        IncludeCycle { files, is_ignored } => {
            let title = "a file includes itself";
            let diagnostic = match is_ignored {
                true => Diagnostic::warning(title)
                    .label(span, "this closes the cycle, and is ignored as in Genie"),
                false => error(title, "this closes the cycle"),
            };
            diagnostic.note(format!("the cycle is {}", files.join(" -> ")))
        }
        OpeningLabel => Diagnostic::warning(format!("{here} is a jump to the beginning of the program"))
            .label(span, "only Genie has this label"),
        GeniesSymbol => Diagnostic::warning(format!("the Report has no operator symbol {here}"))
            .label(span, "only Genie allows this"),
        BadRefinement => error("a refinement must have the form `name: text.`", ""),
        RefinementTwice { name, verb, first } => {
            error(&format!("the refinement `{name}` is {verb} twice"), "")
                .label(*first, format!("first {verb} here"))
        }
        RefinementNotApplied(name) => error(&format!("the refinement `{name}` is never applied"), ""),
        UnknownModule(name) => {
            error(&format!("the module `{name}` is not declared"), "no module of this name is in reach").hint(
                format!(
                    "put its file on the command line, or `{}.a68` beside this file or in a `-I` folder",
                    name.to_ascii_lowercase()
                ),
            )
        }
        CannotLoadModule { name, reason } => error(&format!("cannot load the module `{name}`: {reason}"), ""),

        SourceTooLarge => Diagnostic::error(format!(
            "{} is too large: the limit is {} MiB for a file, and as much for all that it includes",
            sources.name(span.file),
            limits::SOURCE_BYTES >> 20
        )),
        IncludesTooDeep => {
            error(&format!("includes are nested more than {} deep", limits::INCLUDE_DEPTH), "")
        }
        NestedTooDeeply => error(
            &format!("constructs are nested more than {} deep", limits::NESTING),
            "the limit is passed here",
        ),
        ChainTooLong => error(
            &format!("this chain of operators or choices is more than {} long", limits::HEIGHT),
            "the limit is passed here",
        )
        .hint("split it, and give its parts names"),

        Unclosed { opener, expected_at, else_if } => {
            let closer = opener.closer().map_or("", Kind::spelling);
            let diagnostic = error(&format!("this {here} is never closed"), "it opens here")
                .label(*expected_at, format!("`{closer}` may be missing here"));
            match else_if {
                Some(pair) => diagnostic.label(*pair, "this needs a `FI` of its own; `ELIF` does not"),
                None => diagnostic,
            }
        }
        Unopened { opener, .. } => error(&format!("this {here} has no matching `{}`", opener.spelling()), ""),
        WrongCloser { opener, opened } => {
            let closer = opener.closer().map_or("", Kind::spelling);
            error(
                &format!("{here} cannot close {}", quoted(*opened, sources)),
                &format!("expected `{closer}`"),
            )
            .label(*opened, "it opens here")
        }

        UnknownBoldWord { word, private_to: Some(module), .. } => {
            error(&format!("`{word}` is private to the module `{module}`"), "")
                .hint("put `PUB` before its declaration to publicize it")
        }
        UnknownBoldWord { word, .. } if let Some(library) = crate::prelude::unsupported(word) => {
            error(&format!("`{word}` belongs to Genie's {library}, which a68llvm does not have"), "")
                .hint("call a library directly through a foreign hole, such as `NEST C \"name\"`")
        }
        UnknownBoldWord { word, similar, tag, .. } => {
            let diagnostic = error(
                &format!("the bold word `{word}` is not declared"),
                "no mode or operator of this name is in reach",
            );
            match (tag, similar) {
                (Some(tag), _) => diagnostic.hint(format!(
                    "if you mean the tag `{tag}`, its case is wrong: tags are in small letters"
                )),
                (_, Some(similar)) => diagnostic.hint(format!("did you mean `{similar}`?")),
                _ => diagnostic,
            }
        }
        NoPriority if matches!(sources.excerpt(span), "==" | "!=") => {
            error(&format!("there is no operator {here}"), "")
                .hint("`=` compares for equality, and `/=` for inequality")
        }
        NoPriority => error(&format!("{here} stands between two operands, but has no priority"), "").hint(
            format!("a dyadic operator needs a declaration such as `PRIO {} = 5`", sources.excerpt(span)),
        ),
        NoPacket => error("this file holds no program and no module", ""),
        Expected { wanted, found, after } => expected(span, *wanted, *found, after, sources),
        Misplaced(kind) => match kind.divides() {
            Some(opener) => error(&format!("this {here} has no matching `{}`", opener.spelling()), ""),
            None => error(&format!("{here} cannot stand here"), ""),
        },
        SuperfluousSemicolon { before } => {
            Diagnostic::warning(format!("a `;` before `{}` is superfluous", before.spelling()))
                .label(span, "")
                .hint("remove it: `;` stands between two phrases, and does not end one")
        }
        CompleterWithoutLabel => {
            error(&format!("{here} must be followed by a label"), "nothing could reach what follows")
                .hint("to leave a loop or a routine early, jump to a label with `GOTO`")
        }
        DeclarationAfterLabel { label } => {
            error("a declaration cannot follow a label in the same series", "")
                .label(*label, "a jump to this label could pass over the declaration")
                .hint(
                    "move the declaration before the label, or put it and its uses in brackets of their own",
                )
        }
        LabelInEnquiry => error("a label cannot stand in an enquiry clause", "")
            .hint("put the labelled part in brackets of its own"),
        EndsWithDeclaration => error("a series cannot end with a declaration", "a unit must follow this")
            .hint("add `; SKIP` if there is nothing more to do"),
        GeneratorInIdentity => error("a variable is given its first value with `:=`, not `=`", "")
            .hint("write `:=`, or drop the `LOC` or `HEAP` to declare a constant"),
        MixedDefinitions { is_identity } => {
            let (this, first) =
                if *is_identity { ("constant", "variable") } else { ("variable", "constant") };
            error(
                "one declaration cannot define both constants and variables",
                &format!("this is a {this}, and the first is a {first}"),
            )
            .hint("`=` defines a constant and `:=` a variable; if both are meant, repeat the declarer")
        }
    }
}

/// The start of the span's text, in backquotes.
fn quoted(span: Span, sources: &Sources) -> String {
    let text = sources.excerpt(span);
    let start: String = text.chars().take_while(|character| !character.is_control()).take(40).collect();
    format!("`{start}{}`", if start.len() < text.len() { "…" } else { "" })
}

fn unworthy(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let shown = if character.is_control() { code } else { format!("`{character}` ({code})") };
    let diagnostic =
        Diagnostic::error(format!("the character {shown} can stand only in strings and comments"))
            .label(span, "");
    match character {
        '\'' => diagnostic
            .hint("characters and strings stand between `\"` signs")
            .note("for bold words in apostrophes, use `--stropping quote`"),
        '–' | '—' => diagnostic.hint("this is a dash; the minus sign is `-`"),
        '_' => diagnostic.hint("a tag must start with a letter"),
        '}' => diagnostic.hint("`{` and `}` enclose a comment, and none is open"),
        '\x1b' => diagnostic.hint("it starts a terminal's colour code; save the text without colours"),
        _ if character.is_control() => diagnostic.hint("is this a text file?"),
        _ if character.is_alphabetic() => {
            diagnostic.hint("tags and bold words are made of the letters a to z")
        }
        _ => diagnostic,
    }
}

fn expected(span: Span, wanted: Wanted, found: Kind, after: &Token, sources: &Sources) -> Diagnostic {
    let what = match wanted {
        Wanted::Symbol(kind) => &format!("`{}`", kind.spelling()),
        Wanted::CommaOr(kind) => &format!("`,` or `{}`", kind.spelling()),
        Wanted::SemicolonOr(kind) => &format!("`{}` or `;`", kind.spelling()),
        Wanted::Semicolon | Wanted::SemicolonNotComma => "`;`",
        Wanted::Unit if after.kind == Kind::Operator || matches!(found, Kind::Nil | Kind::Skip) => {
            "an operand"
        }
        Wanted::Unit => "a unit",
        Wanted::EnclosedClause => "a clause in brackets",
        Wanted::RoutineText => "a routine text",
        Wanted::Declarer | Wanted::ParameterDeclarer => "a declarer",
        Wanted::AfterTag => "`=`, `:=`, `,` or `;`",
        Wanted::NoParameterName => "`,` or `)`",
        Wanted::Specification => "a specifier such as `(INT i):`",
        Wanted::Tag => "a tag",
        Wanted::Label => "a label",
        Wanted::BoldWord => "a bold word",
        Wanted::Operator => "an operator",
        Wanted::Priority => "a priority from 1 to 9",
        Wanted::Number => "a number or a mode",
        Wanted::Module => "the name of a module",
        Wanted::Class => "the name of a prefix or a class",
        Wanted::HoleIndication => "the name of a hole, in quotes",
        Wanted::FormatItem => "an item of a format, or `$`",
    };
    let text = match found {
        Kind::EndOfText => "the end of the file".to_string(),
        Kind::PacketSeparator => "the end of the packet".to_string(),
        _ => quoted(span, sources),
    };
    let diagnostic = Diagnostic::error(format!("expected {what}, found {text}"));
    let gap = Span { start: after.span.end, ..after.span };
    let is_on_later_line =
        gap.file == span.file && sources.line(gap.file, gap.start) < sources.line(span.file, span.start);
    let diagnostic = if wanted == Wanted::Semicolon && is_on_later_line {
        diagnostic.label(gap, "add `;` here").label(span, "")
    } else {
        diagnostic.label(span, "")
    };
    let is_foreign_comment = wanted == Wanted::Unit && matches!(sources.excerpt(span), "//" | "/*");
    let may_be_two = sources.excerpt(after.span).contains(char::is_whitespace);
    let hint = match wanted {
        _ if is_foreign_comment => Some("a comment stands between two `#` signs"),
        Wanted::AfterTag if may_be_two => {
            Some("a tag may hold spaces and line ends, so is a symbol missing inside the one before this?")
        }
        _ => hint(wanted, found, after.kind),
    };
    match hint {
        Some(hint) => diagnostic.hint(hint),
        None => diagnostic,
    }
}

fn hint(wanted: Wanted, found: Kind, after: Kind) -> Option<&'static str> {
    use Kind::*;
    Some(match (wanted, found) {
        (Wanted::Unit, Nil) => "NIL cannot be an operand; compare names with `IS NIL` or `ISNT NIL`",
        (Wanted::Unit, Skip | Goto) => "this cannot be an operand",
        (Wanted::Unit, Sub) => "the elements of a row display stand between `(` and `)`",
        (Wanted::Unit, _) if after == Comma && found.ends_part() => "remove the last `,`",
        (Wanted::Unit, _)
            if found.ends_part() && (after.closer().or(after.divides()).is_some() || after == Colon) =>
        {
            "write `SKIP` where there is nothing to do"
        }
        (Wanted::Symbol(Do), Becomes | Equals) if after == Tag => {
            "a counter's first value follows `FROM`: `FOR i FROM 1 TO n`"
        }
        (Wanted::Symbol(Do), From | By | To | For) => {
            "the parts of a loop come in the order FOR, FROM, BY, TO, WHILE, DO"
        }
        (Wanted::Symbol(Equals), Becomes) => {
            "this is a definition, which takes `=`; `:=` assigns to a variable"
        }
        (Wanted::Symbol(Fi), Else | Elif) => {
            "a conditional clause has one ELSE part, which comes last; write `ELIF` for `ELSE IF`"
        }
        (Wanted::CommaOr(Esac), Semicolon) => {
            "the cases are separated by `,`; put a case of several phrases in brackets"
        }
        (Wanted::CommaOr(_), Semicolon) => "the items of a list are separated by `,`",
        (Wanted::SemicolonNotComma, _) => "the phrases of a series are separated by `;`",
        (Wanted::Semicolon, Point) => {
            "a field is selected with `field OF structure`, and no point ends a program"
        }
        (Wanted::Semicolon, Colon) => "a label is one tag, and `:=` has no blank inside",
        (Wanted::Semicolon | Wanted::CommaOr(_), String) if after == String => {
            "join strings with `+`, and write `\"\"` for a quote inside one"
        }
        (Wanted::ParameterDeclarer, _) => "a parameter has a mode, as in `(INT n)`",
        (Wanted::AfterTag, Sub) => "the bounds of a row come first, as in `[10] INT a`",
        (Wanted::NoParameterName, _) => {
            "a PROC declarer gives only its parameters' modes, as in `PROC (INT, INT) REAL`"
        }
        (Wanted::RoutineText, _) => {
            "write `(INT n) REAL: …`, or `VOID: …`; any other source needs a whole PROC declarer"
        }
        (Wanted::Declarer, Colon) => {
            "a routine text names the mode of its result before the `:`, which may be `VOID`"
        }
        (Wanted::EnclosedClause, Tag) => {
            "a declaration cannot stand here; a cast needs brackets, as in `REAL (n)`"
        }
        (Wanted::Tag, ModeWord | Operator) => "tags are in small letters",
        (Wanted::BoldWord | Wanted::Operator, Tag) => "modes, operators, modules and classes have bold names",
        (Wanted::BoldWord | Wanted::Operator | Wanted::Tag, _)
            if found.is_reserved_word() && !found.ends_part() =>
        {
            "this word is reserved"
        }
        _ => return None,
    })
}
