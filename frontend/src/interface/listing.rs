//! An interface as text for people, in the form of declarations without their units.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Content, Interface, Item, Meaning, ModeBounds, RangeKind, Role, Subject};
use crate::modes::ClassId;
use crate::modes::{ModeId, Modes};

pub struct Listing {
    pub text: String,
    /// Where the name of an item stands, by the places of its range and of itself in that range.
    pub(crate) places: FxHashMap<(usize, usize), Range<u32>>,
}

struct Writer<'a> {
    interface: &'a Interface,
    content: &'a Content,
    modes: Modes,
    ids: Vec<ModeId>,
    is_written: Vec<bool>,
    listing: Listing,
}

impl Interface {
    pub fn listing(&self) -> Listing {
        let (modes, ids) = self.modes_alone();
        let content = &self.content;
        let listing = Listing {
            text: format!("# The interface of {}, code {:016x} #\n", self.subject, self.code),
            places: FxHashMap::default(),
        };
        let mut writer = Writer {
            interface: self,
            content,
            modes,
            ids,
            is_written: vec![false; content.ranges.len()],
            listing,
        };
        match &self.subject {
            Subject::Module { .. } | Subject::Prefix { .. } => writer.outermost_text(content.root),
            Subject::Hole(hole) => writer.nest(hole),
        }
        for (at, range) in content.ranges.iter().enumerate() {
            if !writer.is_written[at] && matches!(range.kind, RangeKind::Module(_) | RangeKind::Class { .. })
            {
                writer.line(0, "# It refers to: #");
                writer.outermost_text(at);
            }
        }
        writer.listing
    }

    /// The modes, in a table of their own.
    pub(crate) fn modes_alone(&self) -> (Modes, Vec<ModeId>) {
        let mut modes = Modes::default();
        let classes = self.content.ranges.iter().zip(0..).map(|(range, at)| match &range.kind {
            RangeKind::Class { name, .. } => {
                modes.declare_class(ClassId::from_u32(at), name.as_deref().unwrap_or("PREF"), &range.key)
            }
            _ => ModeId::ERROR,
        });
        let classes: Vec<ModeId> = classes.collect();
        let ids = self.intern_modes(&mut modes, |range| classes[range]);
        (modes, ids)
    }
}

impl Writer<'_> {
    fn nest(&mut self, hole: &str) {
        let mut ranges: Vec<usize> = self.content.outwards(self.content.root).collect();
        ranges.retain(|&range| !self.content.ranges[range].items.is_empty());
        for (depth, &range) in ranges.iter().rev().enumerate() {
            let opening = match self.content.ranges[range].kind {
                RangeKind::Clause => "BEGIN".to_string(),
                _ => format!("BEGIN # {} #", self.name(range)),
            };
            self.line(depth, &opening);
            self.items(range, depth + 1);
        }
        let mode = self.content.yields.map_or(String::new(), |mode| self.mode(mode));
        self.line(ranges.len(), &format!("{mode} (NEST {hole:?})"));
        (0..ranges.len()).rev().for_each(|depth| self.line(depth, "END"));
    }

    fn outermost_text(&mut self, range: usize) {
        let keyword =
            if matches!(self.content.ranges[range].kind, RangeKind::Module(_)) { "MODULE" } else { "CLASS" };
        self.line(0, &format!("{keyword} {}{}", self.name(range), self.heading(range)));
        self.items(range, 1);
        self.line(0, "FED");
    }

    fn items(&mut self, range: usize, depth: usize) {
        self.is_written[range] = true;
        for (at, item) in self.content.ranges[range].items.iter().enumerate() {
            let (before, after) = self.round_name(item);
            let name = self.interface.spelling(&item.name);
            let start = (self.listing.text.len() + 2 * depth + before.len()) as u32;
            self.listing.places.insert((range, at), start..start + name.len() as u32);
            self.line(depth, &format!("{before}{name}{after}"));
            if let Meaning::Module(text) | Meaning::Class(text) = item.meaning {
                if !self.is_written[text] {
                    self.items(text, depth + 1);
                }
                self.line(depth, "FED;");
            }
        }
    }

    /// What stands before and after an item's name.
    fn round_name(&self, item: &Item) -> (String, String) {
        let public = if item.public { "PUB " } else { "" };
        let (before, after) = match &item.meaning {
            Meaning::Identifier(mode, Role::Plain) => (self.mode(*mode), ";".into()),
            Meaning::Identifier(mode, Role::Virtual) => (format!("VIRTUAL {}", self.mode(*mode)), ";".into()),
            Meaning::Identifier(mode, Role::Parameter) => {
                return (format!("({} ", self.mode(*mode)), ");".into());
            }
            Meaning::Operator(mode) => {
                (self.modes.unfold(self.ids[*mode]).replacen("PROC", "OP", 1), ";".into())
            }
            Meaning::Label => return (String::new(), ":".into()),
            Meaning::Priority(priority) => ("PRIO".into(), format!(" = {priority};")),
            Meaning::Mode(mode, bounds) => (
                "MODE".into(),
                format!(" = {};{}", self.modes.unfold(self.ids[*mode]), bounds.in_words(" # ", " #")),
            ),
            Meaning::Module(text) => ("MODULE".into(), self.heading(*text)),
            Meaning::Class(text) => ("CLASS".into(), self.heading(*text)),
            Meaning::Call(_) => return (format!("ACCESS {public}"), ";".into()),
        };
        (format!("{public}{before} "), after)
    }

    fn heading(&self, range: usize) -> String {
        self.content.ranges[range]
            .prefix
            .map_or(" = DEF".into(), |prefix| format!(" = PREF {} DEF", self.name(prefix)))
    }

    fn name(&self, range: usize) -> &str {
        match &self.content.ranges[range].kind {
            RangeKind::Module(name) | RangeKind::Class { name: Some(name), .. } => name,
            _ => "PREF",
        }
    }

    fn mode(&self, mode: usize) -> String {
        self.modes.display(self.ids[mode])
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.listing.text += &format!("{}{text}\n", "  ".repeat(depth));
    }
}

impl ModeBounds {
    /// The bounds between two texts; nothing if the mode has none.
    pub(crate) fn in_words(&self, before: &str, after: &str) -> String {
        let ModeBounds::Constants(bounds) = self else {
            return format!("{before}bounds that are computed{after}");
        };
        let pairs: Vec<String> =
            bounds.as_chunks().0.iter().map(|[lower, upper]| format!("{lower} : {upper}")).collect();
        if pairs.is_empty() {
            String::new()
        } else {
            format!("{before}the bounds {}{after}", pairs.join(", "))
        }
    }
}
