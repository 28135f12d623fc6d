//! The tags that Genie takes for others: `total_` for `total`, and `short short pi` for `pi`.

use super::Checker;
use super::fault::Liberty;
use super::nest::{Found, Kind};
use super::prelude::is_in_prelude;
use crate::ast::{Indicator, Name};

const KINDS: &[Kind] = &[Kind::Identifier, Kind::Label];

impl Checker<'_> {
    /// The identifier or label that a tag means here. Its absence is not reported.
    pub(super) fn identify_tag(&mut self, tag: Indicator) -> Option<Found> {
        let (scope, text) = (self.here.scope, self.ast.names.text(tag.name));
        let found = self.identify(scope, tag, KINDS);
        if self.ast.habits.short_modes_are_plain
            && text.starts_with("short")
            && !is_in_prelude(tag.span)
            && found.as_ref().is_none_or(|found| self.is_standard(found.definition))
            && let Some(name) = self.sized_standard(text.trim_start_matches("short"))
        {
            return self.identify(self.prelude.place.scope, Indicator { name, ..tag }, KINDS);
        }
        if found.is_some() {
            return found;
        }
        let underscored = text.strip_suffix('_').map_or(format!("{text}_"), String::from);
        let (scope, name) = match self.with_fewer_sizes(text) {
            Some(name) => (self.prelude.place.scope, name),
            None => (scope, self.ast.names.find(&underscored)?),
        };
        let found = self.identify(scope, Indicator { name, ..tag }, KINDS)?;
        self.allows(tag.span, Liberty::Synonym(name)).then_some(found)
    }

    /// The nearest standard identifier to one of a size that the prelude does not have.
    fn with_fewer_sizes(&self, text: &str) -> Option<Name> {
        let size = if text.starts_with("short") { "short" } else { "long" };
        let shorter = std::iter::successors(text.strip_prefix(size), |text| text.strip_prefix(size));
        // A tag may be very long, and no standard one is.
        shorter.filter(|text| text.len() < 64).find_map(|text| self.sized_standard(text))
    }

    /// The standard identifier with this text, if it comes in several sizes.
    fn sized_standard(&self, text: &str) -> Option<Name> {
        let standard = |text: &str| {
            self.ast
                .names
                .find(text)
                .filter(|&name| !self.nest.defined(self.prelude.place.scope, name).is_empty())
        };
        standard(&format!("long{}", text.trim_start_matches("short").trim_start_matches("long")))?;
        standard(text)
    }
}
