//! Checks what the rest of the compiler takes for granted of an interface that comes from a file.
//!
//! Promises: in a sound interface each reference is to an entry of the right kind, no range lies in or
//! extends itself, and the modes are well formed.

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Content, Interface, Item, Meaning, ModeBounds, ModeEntry, RangeEntry, RangeKind, Role, Subject};
use crate::modes::Mode;

pub(super) fn is_sound(interface: &Interface) -> bool {
    let content = &interface.content;
    let root = content.ranges.get(content.root).map(|root| &root.kind);
    let has_subject = match (&interface.subject, root, content.yields) {
        (Subject::Module { name, hole }, Some(RangeKind::Module(text)), None) => {
            let parent = content.ranges[content.root].parent.and_then(|parent| content.ranges.get(parent));
            name == text && parent.is_some_and(|parent| parent.kind == RangeKind::Stuffing(hole.clone()))
        }
        (Subject::Prefix { name, key }, Some(RangeKind::Module(text)), None) => {
            name == text && *key == content.ranges[content.root].key
        }
        (Subject::Hole(_), Some(_), Some(mode)) => mode < content.modes.len(),
        _ => false,
    };
    has_subject
        && interface.mode_names.keys().all(|&mode| mode < content.modes.len())
        && content.modes.iter().all(|mode| content.is_sound_mode(mode))
        && content.is_well_formed()
        && content.ranges.iter().enumerate().all(|(at, range)| content.is_sound_range(at, range))
}

impl Content {
    fn is_sound_range(&self, at: usize, range: &RangeEntry) -> bool {
        let prefix = range.prefix.map(|prefix| self.ranges[..at].get(prefix).map(|prefix| &prefix.kind));
        let fits_kind = match (&range.kind, prefix) {
            (RangeKind::Stuffing(_), None) => range.items.is_empty(),
            (RangeKind::Clause, None) | (RangeKind::Module(_), None | Some(Some(RangeKind::Module(_)))) => {
                true
            }
            (
                RangeKind::Class { name, result },
                None | Some(Some(RangeKind::Class { name: Some(_), .. })),
            ) => result.is_none_or(|result| name.is_none() && self.is_value(result)),
            _ => false,
        };
        let is_outermost = range.kind == RangeKind::Stuffing(None);
        fits_kind
            && range.parent.map_or(is_outermost, |parent| parent < at && !is_outermost)
            && range.items.iter().all(|item| self.is_sound_item(at, item))
    }

    fn is_sound_item(&self, at: usize, item: &Item) -> bool {
        let child = |range: usize| {
            self.ranges.get(range).filter(|range| range.parent == Some(at)).map(|range| &range.kind)
        };
        let parameters = |mode: usize| match self.modes.get(mode) {
            Some(ModeEntry::Other(Mode::Proc { parameters, .. })) => Some(parameters.len()),
            _ => None,
        };
        let in_class = matches!(self.ranges[at].kind, RangeKind::Class { .. });
        match &item.meaning {
            Meaning::Identifier(mode, Role::Plain) => self.is_value(*mode),
            Meaning::Identifier(mode, Role::Parameter) => in_class && self.is_value(*mode),
            Meaning::Identifier(mode, Role::Virtual) => in_class && parameters(*mode).is_some(),
            Meaning::Operator(mode) => matches!(parameters(*mode), Some(1 | 2)),
            Meaning::Label => true,
            Meaning::Priority(priority) => (1..=9).contains(priority),
            Meaning::Mode(mode, _) if *mode >= self.modes.len() => false,
            Meaning::Mode(mode, ModeBounds::Routine) => {
                self.bound_count(*mode).is_some_and(|count| count > 0)
            }
            Meaning::Mode(mode, ModeBounds::Constants(bounds)) => {
                self.bound_count(*mode) == Some(bounds.len()) && bounds.iter().all(|&bound| bound >= 0)
            }
            Meaning::Module(range) => matches!(child(*range), Some(RangeKind::Module(_))),
            Meaning::Class(range) => matches!(child(*range), Some(RangeKind::Class { name: Some(_), .. })),
            Meaning::Call(range) => {
                self.ranges.get(*range).is_some_and(|range| matches!(range.kind, RangeKind::Module(_)))
            }
        }
    }

    fn is_value(&self, mode: usize) -> bool {
        self.modes.get(mode).is_some_and(|mode| *mode != ModeEntry::Other(Mode::Void))
    }

    fn is_sound_mode(&self, entry: &ModeEntry) -> bool {
        let is_known = |&mode: &usize| mode < self.modes.len();
        match entry {
            ModeEntry::Class(range) => {
                self.ranges.get(*range).is_some_and(|range| matches!(range.kind, RangeKind::Class { .. }))
            }
            ModeEntry::Other(Mode::Union(members)) => members.len() > 1 && members.iter().all(is_known),
            ModeEntry::Other(Mode::Proc { parameters, result }) => {
                is_known(result) && parameters.iter().all(|&mode| self.is_value(mode))
            }
            ModeEntry::Other(Mode::Row { rank: 0, .. }) => false,
            ModeEntry::Other(Mode::Struct(fields)) if fields.is_empty() => false,
            ModeEntry::Other(mode) => mode.parts().into_iter().all(|part| self.is_value(part)),
        }
    }

    fn is_well_formed(&self) -> bool {
        let is_yin = |mode: &Mode<usize>| matches!(mode, Mode::Ref(_) | Mode::Proc { .. });
        let is_yang = |mode: &Mode<usize>| match mode {
            Mode::Proc { parameters, .. } => !parameters.is_empty(),
            other => matches!(other, Mode::Struct(_)),
        };
        [is_yin, is_yang].into_iter().all(|shields| {
            let edges = self.modes.iter().enumerate().flat_map(|(at, entry)| {
                let parts = match entry {
                    ModeEntry::Other(mode) if !shields(mode) => mode.parts(),
                    _ => Vec::new(),
                };
                parts.into_iter().map(move |part| (NodeIndex::new(at), NodeIndex::new(part)))
            });
            petgraph::algo::toposort(&DiGraph::<(), ()>::from_edges(edges), None).is_ok()
        })
    }

    /// How many bounds a generator of a mode takes. None if that is beyond all reason.
    pub(crate) fn bound_count(&self, mode: usize) -> Option<usize> {
        const MOST_PARTS: usize = 1 << 20;
        let (mut count, mut waiting) = (0, vec![mode]);
        for _ in 0..MOST_PARTS {
            match waiting.pop().map(|mode| &self.modes[mode]) {
                None => return Some(count),
                Some(&ModeEntry::Other(Mode::Row { rank, element, .. })) => {
                    count += 2 * usize::from(rank);
                    waiting.push(element);
                }
                Some(ModeEntry::Other(mode @ Mode::Struct(_))) => waiting.extend(mode.parts()),
                Some(_) => {}
            }
        }
        None
    }
}
