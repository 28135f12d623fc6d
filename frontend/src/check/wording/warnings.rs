//! Puts warnings into words.

use super::Words;
use crate::check::fault::Warning;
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
        }
    }
}
