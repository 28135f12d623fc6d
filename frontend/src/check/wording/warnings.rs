//! Puts warnings into words.

use super::Words;
use crate::check::fault::{Liberty, Warning};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl Words<'_> {
    pub(super) fn warning(&self, span: Span, warning: &Warning) -> Diagnostic {
        let warn = |title: &str, label: &str| Diagnostic::warning(title).label(span, label);
        match warning {
            Warning::Unused(name) => warn(&format!("{} is declared but never used", self.name(*name)), ""),
            Warning::ReadBeforeValue { name, declared } => {
                warn(&format!("`{name}` is read before it has a value"), "this reads zero, NIL or empty")
                    .label(*declared, "declared without `:=`")
            }
            &Warning::ScopeViolation { local, is_routine, is_assigned } => {
                let (what, why) = match is_routine {
                    true => ("routine", "it uses this, which ends sooner"),
                    false => ("name", "it is local to a range that ends sooner"),
                };
                let how = if is_assigned { "assigned to an older name" } else { "yielded out of that range" };
                let diagnostic = warn(&format!("this {what} outlives its scope"), how)
                    .label(local, why)
                    .note("a68llvm keeps the storage alive, but the Report does not, so the program is not portable");
                if is_routine { diagnostic } else { diagnostic.hint("generate it with HEAP") }
            }
            Warning::EndlessRecursion { name, call } => warn(
                &format!("`{name}` can only call itself, and never ends"),
                "every path through it calls it again",
            )
            .label(*call, "as here")
            .hint("add a path that does not; or, if another routine or operator is meant, check the modes"),
            Warning::NeverNil { referent } => {
                let referent = self.modes.display(*referent);
                warn(
                    "this compares the variable with NIL, and not what it holds",
                    &format!("a REF {referent}, which is not dereferenced here"),
                )
                .hint(format!("use a cast, as in `{referent} (p) IS NIL`"))
            }
            Warning::DiscardedComparison => {
                warn("the result of this comparison is not used", "").hint("`=` compares; `:=` assigns")
            }
            Warning::SkipAsBound => warn("a bound is SKIP", "only Genie allows this; it is taken as 1"),
            &Warning::Shortened { from, to } => warn(
                &format!("{} is shortened to {}", self.a(from), self.a(to)),
                "only Genie, which has no SHORT modes, allows this",
            )
            .hint("write `SHORTEN` once for each size"),
            &Warning::CopiedToFlexible { from, to } => warn(
                &format!("{} stands for {}", self.a(from), self.a(to)),
                "its row is copied to a new, flexible name",
            )
            .hint("only Genie allows this; generate the row with FLEX"),
            Warning::BlockedOperator { name, inner } => {
                warn(&format!("the {} that fits here is hidden by the Report's rules", self.name(*name)), "")
                    .label(*inner, "this one does not fit, but is firmly related to it")
                    .note("a68llvm looks further, as Genie does, so the program is not portable")
            }
            &Warning::Liberty(liberty) => self.liberty(span, liberty),
            Warning::GeniesArguments => warn(
                "this program counts on Genie's numbering of its arguments",
                "under Genie, the first is `argv (4)`",
            )
            .note("here the first argument is `argv (2)`")
            .hint("use `--like a68g`"),
        }
    }

    fn liberty(&self, span: Span, liberty: Liberty) -> Diagnostic {
        let warn = |title: &str| Diagnostic::warning(title).label(span, "only Genie allows this");
        match liberty {
            Liberty::ClosingLabel(name) => {
                warn(&format!("{} is a jump to the end of the program", self.name(name))).hint("write `stop`")
            }
            Liberty::Synonym(meant) => warn(&format!("this is taken as {}", self.name(meant))),
            Liberty::RelatedOperators { name, first } => {
                warn(&format!("two declarations of {} in one range are firmly related", self.name(name)))
                    .label(first, "first declared here")
                    .note("operands that fit both get the later one")
            }
            Liberty::OperatorWithoutOperands => warn("an operator without operands cannot be used"),
            Liberty::DisplayAsOperand => {
                warn("a display is taken as a complex operand").hint("write `a I b`")
            }
            Liberty::ModelessUnit(wanted) => {
                warn(&format!("a SKIP or a jump stands for {} in a meek context", self.a(wanted)))
            }
            Liberty::UnitedBalance(union) => {
                warn(&format!("the parts of this clause are united to {}", self.a(union))).hint("use a cast")
            }
            Liberty::TransientInCast => warn("a transient name stands in a cast"),
            Liberty::DenotationTooLarge(mode) => {
                warn(&format!("this denotation is too large for {}", self.a(mode)))
                    .note("elaborating it is a run-time error")
                    .hint("it needs a longer mode")
            }
        }
    }
}
