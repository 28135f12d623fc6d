//! Puts faults into words. Modes are written by the program's own names.

mod hints;
mod warnings;

use super::declarers::MOST_FIELDS;
use super::fault::{Fault, Misfit, Moded};
use super::nest::Kind;
use super::prelude::is_in_prelude;
use crate::ast::{Name, Names};
use crate::diagnostic::Diagnostic;
use crate::modes::{Mode, ModeId, Modes, Strength};
use crate::source::Span;

/// Nobody reads more errors or warnings than this, and each costs as much as its source line is long.
const MOST_MESSAGES: usize = 200;

pub struct Words<'a> {
    pub names: &'a Names,
    pub modes: &'a Modes,
}

impl Words<'_> {
    /// The first errors and the first warnings, and how many more there are of each.
    pub fn of_all(&self, faults: &[(Span, Fault)]) -> Vec<Diagnostic> {
        let (warnings, errors): (Vec<_>, Vec<_>) =
            faults.iter().partition(|(_, fault)| matches!(fault, Fault::Warning(_)));
        let mut diagnostics = Vec::new();
        for (faults, noun) in [(errors, "error"), (warnings, "warning")] {
            diagnostics.extend(faults.iter().take(MOST_MESSAGES).map(|(span, fault)| self.of(*span, fault)));
            if let Some(last) = diagnostics.last_mut().filter(|_| faults.len() > MOST_MESSAGES) {
                last.notes.push(format!(
                    "{} not shown",
                    counted(faults.len() - MOST_MESSAGES, &format!("more {noun}"))
                ));
            }
        }
        diagnostics.dedup();
        diagnostics
    }

    fn of(&self, span: Span, fault: &Fault) -> Diagnostic {
        let error = |title: &str, label: &str| Diagnostic::error(title).label(span, label);
        let (n, m) = (|name: &Name| self.name(*name), |mode: &ModeId| self.modes.display(*mode));
        match fault {
            Fault::Undeclared { name, kind, guess } => {
                let title = format!("the {} {} is not declared", noun(*kind), n(name));
                hints::undeclared(error(&title, "not found in any range round this place"), guess.as_ref())
            }
            Fault::LeftOut { name, library } => {
                error(&format!("{} belongs to Genie's {library}, which a68llvm leaves out", n(name)), "")
                    .hint(
                        "a routine of any C library can be called through a foreign hole: `NEST C \"name\"`",
                    )
            }
            Fault::DeclaredTwice { name, first } => {
                error(&format!("{} is declared twice in one range", n(name)), "declared again here")
                    .label(*first, "first declared here")
            }
            Fault::RelatedOperators { name, first, modes } => error(
                &format!("two declarations of {} in one range are firmly related", n(name)),
                &m(&modes[1]),
            )
            .label(*first, m(&modes[0]))
            .note("some operands would fit both, after dereferencing, deproceduring or uniting"),
            Fault::OperandCount(count) => error(
                "an operator takes one or two operands",
                &format!("this one has {}", counted(*count, "parameter")),
            ),
            Fault::NoOperator { name, operands, near } => self.no_operator(span, *name, operands, near),
            Fault::NotALabel { name, declared } => also(
                error(&format!("{} is not a label", n(name)), "a jump needs a label"),
                *declared,
                "declared here as an identifier",
            ),
            Fault::IncompletePrelude { name, parameter } => {
                error(&format!("the prelude has no `{name}` for {}", self.a(*parameter)), "needed here")
            }

            Fault::InfiniteMode(name) => {
                error(&format!("the mode {} is not well formed", n(name)), "a value of it would hold itself")
                    .hint(format!("refer to it through a name: `REF {}`", self.names.spelling(*name)))
            }
            Fault::AmbiguousMode(name) => {
                error(&format!("the mode {} is not well formed", n(name)), "it could be coerced to itself")
                    .note("a mode may refer to itself only from within a STRUCT, or a PROC with parameters")
            }
            Fault::IncestuousUnion(member) => error(
                "the members of this union are firmly related",
                &format!("{} can be coerced to the other members", self.a(*member)),
            )
            .note("so it would not be clear which member such a value is united as"),
            Fault::LoneMember => error("a union needs at least two different members", ""),
            Fault::FieldTwice { name, first } => {
                error(&format!("a structure has two fields named {}", n(name)), "the second")
                    .label(*first, "the first")
            }
            Fault::MissingBounds { flexible } => {
                error("this row needs bounds", "storage is made from this declarer").hint(if *flexible {
                    "`FLEX [1 : 0]` starts empty"
                } else {
                    "write `[1 : n]`, or `FLEX [1 : 0]` for a row that grows"
                })
            }
            Fault::UnwantedBounds { referred } => {
                let why = if *referred {
                    "a name refers to a row of any bounds"
                } else {
                    "the value brings its own bounds"
                };
                error("this row may not have bounds", why)
                    .note("only variables, generators and mode declarations give bounds")
            }
            Fault::MisplacedVoid => error("VOID cannot stand here", "the mode of a value is needed")
                .note("VOID may be a routine's result, a cast's mode or a member of a union"),
            Fault::MisplacedFlex(mode) => {
                error("only a row can be flexible", &format!("this is {}", self.a(*mode)))
            }
            Fault::Unsized(name) => error(&format!("{} has no LONG or SHORT form", n(name)), "")
                .note("INT, REAL, COMPL, BITS and BYTES have sizes"),
            Fault::TooManyFields => error(
                "this structure is too large",
                &format!("with those of its structures, it has over {MOST_FIELDS} fields"),
            ),
            Fault::TooManyDimensions => error(&format!("a row may have at most {} dimensions", u8::MAX), ""),

            &Fault::NoCoercion { found, value, wanted, strength, slip } => {
                let title = format!("{} cannot become {}", self.a(found), self.a(wanted));
                let label = format!(
                    "this yields {}, but its {} context wants {}",
                    m(&found),
                    adjective(strength),
                    m(&wanted)
                );
                self.coercion_hint(error(&title, &label), [found, value], wanted, slip)
            }
            Fault::Unbalanced(parts) => {
                self.with_modes(error("the parts of this clause have no mode in common", ""), parts).note(
                    "where the context gives no mode, all parts must be coerced to the mode of one of them",
                )
            }
            &Fault::NoMode { strength, is_display } => {
                let what = if is_display { "a display" } else { "this unit" };
                error(
                    &format!("{what} has no mode of its own"),
                    &format!("its {} context gives it none", adjective(strength)),
                )
                .hint(if is_display {
                    "name the mode in a cast, as in `[] INT (1, 2)`"
                } else {
                    "name the mode in a cast, as in `REF INT (NIL)`"
                })
            }
            Fault::NilIsNoValue(wanted) => error(
                &format!("NIL cannot become {}", self.a(*wanted)),
                "NIL is a name, so its mode starts with REF",
            ),
            Fault::UnfitDisplay { count, wanted } => {
                let why = match &self.modes[*wanted] {
                    Mode::Struct(fields) if !self.modes.is_opaque(*wanted) => {
                        format!("{} has {}", m(wanted), counted(fields.len(), "field"))
                    }
                    _ => "a display yields a row or a structure".to_string(),
                };
                let diagnostic = error(
                    &format!("a display of {} cannot become {}", counted(*count, "unit"), self.a(*wanted)),
                    &why,
                );
                self.display_hint(diagnostic, *wanted)
            }
            Fault::TransientName => error(
                "a transient name cannot be kept or passed on",
                "this refers to a part of a flexible row",
            )
            .note("the row may be replaced while the name is still held")
            .hint("assign to it directly, as in `a[i] := a[i] + 1`, or use a row that is not FLEX"),
            Fault::DenotationTooLarge(mode) => {
                error(&format!("this denotation is too large for {}", self.a(*mode)), "")
                    .hint("it needs a longer mode")
            }
            Fault::NotAName { found, constant } => hints::constant(
                error(
                    &format!("{} cannot be assigned to", self.a(*found)),
                    "this is a value, and not a name",
                ),
                *constant,
            ),
            Fault::UnrelatedNames(sides) => {
                self.with_modes(error("an identity relation compares two names of one mode", ""), sides).hint(
                    if sides.is_empty() { "give one side a mode with a cast" } else { "`=` compares values" },
                )
            }
            &Fault::NeitherRoutineNorRow { found, square } => {
                let (verb, wanted) =
                    if square { ("sliced", "a row") } else { ("called", "a routine with parameters") };
                let diagnostic =
                    error(&format!("{} cannot be {verb}", self.a(found)), &format!("this is not {wanted}"));
                match self.modes.deprocedured(found) {
                    Some(_) => diagnostic.hint("a routine with no parameters is called by its name alone"),
                    None => diagnostic,
                }
            }
            Fault::ArgumentCount { routine, wanted, found, declared } => {
                let title =
                    format!("the routine takes {}, but the call gives {found}", counted(*wanted, "argument"));
                let diagnostic = self.arguments_hint(
                    error(&title, &format!("it is {}", self.a(*routine))),
                    *routine,
                    *found,
                );
                declared
                    .iter()
                    .fold(diagnostic, |diagnostic, &declared| diagnostic.label(declared, "declared here"))
            }
            Fault::TrimmerInCall => {
                error("a trimmer cannot be an argument", "the primary is a routine, and not a row")
            }
            Fault::IndexerCount { row, wanted, found } => error(
                &format!("the row has {}, but the slice gives {found}", counted(*wanted, "dimension")),
                &format!("it is {}", self.a(*row)),
            )
            .hint(if found > wanted {
                "a row of rows is sliced twice: `a[i][j]`"
            } else {
                "`a[i, ]` keeps a whole dimension"
            }),
            Fault::WrongRank { wanted, found } => error(
                &format!("a row of {} is needed here", counted((*wanted).into(), "dimension")),
                &format!("this yields {}", m(found)),
            ),
            Fault::NotAStructure { found, is_indexed } => {
                let diagnostic =
                    error(&format!("{} has no fields to select", self.a(*found)), "this is not a structure");
                self.selection_hint(diagnostic, *found, *is_indexed)
            }
            Fault::NoSuchField { name, within, near } => self.field_hint(
                error(&format!("{} has no field {}", m(within), n(name)), ""),
                *within,
                near.as_deref(),
            ),
            Fault::NotUnited(found) => {
                error("a conformity clause needs a union or an object", &format!("this yields {}", m(found)))
            }
            Fault::ImpossibleCase { specified, subject } => error(
                &format!("{} is never {}", self.a(*subject), self.a(*specified)),
                "this case cannot be chosen",
            ),
            Fault::Format(message) => error(message, ""),

            Fault::MisplacedPub => {
                error("PUB cannot stand here", "nothing outside could see this declaration").note(
                    "PUB belongs on a declaration that stands directly in a module's prelude or in a class",
                )
            }
            Fault::PubInAccessClause => error("PUB cannot stand in an access clause", "")
                .note("only a module can pass on what it accesses: `MODULE M = ACCESS PUB N DEF … FED`"),
            Fault::LabelInModule => error("a module's prelude and postlude may have no label or EXIT", "")
                .hint("put the labelled part between BEGIN and END"),
            Fault::DeclarationInPostlude => error("a postlude may have no declarations", "")
                .hint("put it between BEGIN and END, or in the prelude"),
            Fault::CircularRequirement(name) => {
                error(&format!("the module {} requires itself", n(name)), "this call closes the circle")
                    .hint("move one ACCESS into the routine that needs it")
            }
            Fault::ClashingPublications { name, publishers: [first, second] } => error(
                &format!("the modules `{}` and `{}` both publicize {}", first.0, second.0, n(name)),
                "revealed again here",
            )
            .label(first.1, format!("publicized by `{}`", first.0))
            .label(second.1, format!("publicized by `{}`", second.0))
            .hint(format!("`ACCESS {} ACCESS {} …` lets the second hide the first", first.0, second.0)),
            Fault::PrivateName { name, module, declared } => {
                error(&format!("{} is private to the module `{module}`", n(name)), "")
                    .label(*declared, "declared without PUB")
            }
            Fault::NotAModule(name) => error(&format!("{} is a class, and not a module", n(name)), ""),
            Fault::NotAbsent { name, other } => {
                let title = format!("{} already has a meaning where this packet is stuffed", n(name));
                also(error(&title, "a module packet needs a new name"), *other, "declared here")
            }
            Fault::SecondProgram { first } => {
                error("there are two particular programs", "the second starts here")
                    .label(*first, "the first starts here")
            }
            Fault::Unstuffed(hole) => error(&format!("the hole {hole:?} is not stuffed"), "")
                .hint(format!("add a packet that starts with `EGG {hole:?} =`")),
            Fault::StuffedTwice { hole, first } => {
                error(&format!("the hole {hole:?} is stuffed twice"), "the second egg")
                    .label(*first, "the first egg")
            }
            Fault::HoleTwice { hole, first } => {
                error(&format!("two holes are named {hole:?}"), "the second").label(*first, "the first")
            }
            Fault::NoHole(hole) => {
                error(&format!("the egg {hole:?} has no hole"), &format!("no packet has `NEST {hole:?}`"))
            }
            Fault::UnreachableHole(hole) => error(
                &format!("the egg {hole:?} is no part of the program"),
                "its hole lies in a circle of eggs",
            ),
            Fault::UnknownLanguage(name) => {
                error(&format!("{} is not a language that a hole can have", n(name)), "expected C or FORTRAN")
            }

            Fault::CompiledPrefix(name) => {
                error(&format!("the private declarations of {} are not at hand, so it cannot be a prefix", n(name)), "")
                    .note("an interface file lacks them, and so does an object that an earlier a68llvm made")
                    .hint("give the module's source, or an object that this a68llvm has made of it")
            }
            Fault::Misfit { owner, file, misfit } => {
                error(&format!("{owner} does not fit the interface in `{file}`"), &misfit_label(misfit))
                    .hint("mend it, or compile without --impose and then recompile its accessors")
            }

            Fault::NotAClass(name) => {
                error(&format!("{} is not a class", n(name)), "no class of this name is in reach")
            }
            Fault::CyclicPrefix(name) => {
                error(&format!("{} is a prefix of itself", n(name)), "this prefix closes the circle")
            }
            Fault::ClassArguments { class, wanted, found } => {
                let title =
                    format!("{} takes {}, but is given {found}", n(class), counted(wanted.len(), "argument"));
                error(&title, &format!("expected ({})", self.list(wanted, ", ")))
                    .note("the arguments of its prefixes come first")
            }
            Fault::PrivateAttribute { name, class, declared } => {
                error(&format!("{} is private to the class `{}`", n(name), m(class)), "")
                    .label(*declared, "declared without PUB")
            }
            Fault::MisplacedVirtual => {
                error("only a routine that is declared directly in a class can be VIRTUAL", "")
            }
            Fault::VirtualMode { name, replaced, modes } => error(
                &format!("the virtual routine {} has another mode than the one it replaces", n(name)),
                &m(&modes[1]),
            )
            .label(*replaced, m(&modes[0])),
            Fault::MisplacedInner => error("INNER must stand in the body of a class", ""),
            Fault::InnerInRoutine => error("INNER must stand in the class's own body", "").note(
                "no routine, format, module, parallel clause or mode declaration may hold it",
            ),
            Fault::InnerUnprovided => error("this egg's hole was compiled with no provision for an INNER", "")
                .hint("an earlier a68llvm made the object that has the hole or its class; compile that packet again"),
            Fault::SecondInner { first } => {
                error("a class's body may have only one INNER", "the second").label(*first, "the first")
            }
            Fault::ThisOutside(name) => error(
                &format!("no object of {} is round this place", n(name)),
                "THIS must stand in that class or in an extension of it",
            ),

            Fault::Warning(warning) => self.warning(span, warning),
        }
    }

    fn no_operator(&self, span: Span, name: Name, operands: &[Moded], near: &[Vec<ModeId>]) -> Diagnostic {
        let modes: Vec<String> = operands.iter().map(|operand| self.a(operand.mode)).collect();
        let title = format!("no operator {} takes {}", self.name(name), modes.join(" and "));
        let diagnostic = self.with_modes(Diagnostic::error(title).label(span, ""), operands);
        let operator = self.names.spelling(name);
        let formula = |parameters: &Vec<ModeId>| match parameters.len() {
            1 => format!("`{operator} {}`", self.list(parameters, "")),
            _ => format!("`{}`", self.list(parameters, &format!(" {operator} "))),
        };
        let near: Vec<String> = near.iter().map(formula).collect();
        if near.is_empty() {
            diagnostic
        } else {
            diagnostic.note(format!("the nearest that are declared: {}", near.join(", ")))
        }
    }

    fn with_modes(&self, diagnostic: Diagnostic, parts: &[Moded]) -> Diagnostic {
        parts
            .iter()
            .fold(diagnostic, |diagnostic, part| diagnostic.label(part.span, self.modes.display(part.mode)))
    }

    fn name(&self, name: Name) -> String {
        format!("`{}`", self.names.spelling(name))
    }

    fn list(&self, modes: &[ModeId], separator: &str) -> String {
        modes.iter().map(|&mode| self.modes.display(mode)).collect::<Vec<_>>().join(separator)
    }

    /// A mode with its article.
    fn a(&self, mode: ModeId) -> String {
        let text = self.modes.display(mode);
        let article = match mode {
            ModeId::VOID => "",
            _ if text.starts_with(['A', 'E', 'I', 'O']) => "an ",
            _ => "a ",
        };
        format!("{article}{text}")
    }
}

/// Adds a label, unless its place is in the prelude, which the reader cannot open.
fn also(diagnostic: Diagnostic, span: Span, label: &str) -> Diagnostic {
    if is_in_prelude(span) {
        diagnostic.note("it is declared in the standard prelude")
    } else {
        diagnostic.label(span, label)
    }
}

fn misfit_label(misfit: &Misfit) -> String {
    match misfit {
        Misfit::Missing { name, wanted } => format!("it lacks `{name}`, which the interface has as {wanted}"),
        Misfit::Private(name) => format!("`{name}` has no PUB, but the interface publicizes it"),
        Misfit::Different { name, wanted, found } if wanted == found => {
            format!("a mode within `{name}` differs from the interface's")
        }
        Misfit::Different { name, wanted, found } => {
            format!("`{name}` is {found}, but the interface has {wanted}")
        }
        Misfit::Added(name) => format!("`{name}` is not in the interface, and changes the layout"),
        Misfit::Prefix(Some(prefix)) => format!("in the interface its prefix is {prefix}"),
        Misfit::Prefix(None) => "in the interface it has no prefix".to_string(),
        Misfit::Order => "the parameters of a class are in another order".to_string(),
        Misfit::NoModule(subject) => format!("it does not declare {subject}"),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::Identifier => "identifier",
        Kind::Label => "label",
        Kind::Operator | Kind::Priority => "operator",
        Kind::Mode => "mode",
        Kind::Module => "module",
        Kind::Class => "class",
    }
}

fn adjective(strength: Strength) -> &'static str {
    match strength {
        Strength::Soft => "soft",
        Strength::Weak => "weak",
        Strength::Meek => "meek",
        Strength::Firm => "firm",
        Strength::Strong => "strong",
    }
}
