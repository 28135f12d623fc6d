//! The bold declarations of every range of every packet, with those that `ACCESS` reveals and that
//! extensions inherit. This is the definition dictionary of section 2.4 of the modules paper.
//!
//! Promises: look-ups end, however modules, prefixes and holes refer to one another. Such cycles, and
//! clashing declarations, are left for the checker to report.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::ast::{Indicator, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RangeId(u32);
entity_impl!(RangeId);

#[derive(Clone, Copy, PartialEq)]
pub enum Bold {
    Mode,
    Operator,
    /// With the range of its text, if it has one.
    Module(Option<RangeId>),
    Class(Option<RangeId>),
    Priority(u8),
}

/// A module call or a prefix.
#[derive(Clone, Copy)]
pub struct Import {
    pub indicator: Indicator,
    pub public: bool,
    pub is_prefix: bool,
    pub wants_module: bool,
}

/// A priority is declared apart from its operator.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    name: Name,
    is_priority: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    bold: Bold,
    public: bool,
}

#[derive(Default)]
struct Table {
    entries: FxHashMap<Key, Entry>,
    /// Those that have not yet been copied into `entries`.
    imports: Vec<Import>,
    is_inherited: bool,
    /// The imports that were taken up, with the ranges of their texts.
    texts: Vec<(Name, RangeId)>,
    /// Of a module's or a class's text: the ranges of its `ACCESS` and `PREF`.
    heading: Vec<RangeId>,
    /// Some declarations are unknown, because a module, a prefix or a hole was not found.
    has_gaps: bool,
}

struct Range {
    outer: Option<RangeId>,
    /// Most ranges have none.
    table: Option<Box<Table>>,
}

pub struct Ranges {
    ranges: PrimaryMap<RangeId, Range>,
    /// For each hole indication, the range of the modules stuffed there, and that of the hole.
    holes: FxHashMap<String, (Option<RangeId>, Option<RangeId>)>,
    /// The ranges of compiled holes, each with the indication of a hole round it.
    views: Vec<(RangeId, String)>,
    /// The modules that were called and not found.
    pub missing: Vec<Indicator>,
}

impl Ranges {
    pub const PRELUDE: RangeId = RangeId(0);
    /// Holds the modules of all prelude packets.
    pub const USER_PRELUDE: RangeId = RangeId(1);

    pub fn new() -> Ranges {
        let (ranges, holes, views, missing) = Default::default();
        let mut ranges = Ranges { ranges, holes, views, missing };
        ranges.ranges.push(Range { outer: None, table: Some(Box::default()) });
        ranges.add(Ranges::PRELUDE);
        ranges
    }

    pub fn add(&mut self, outer: RangeId) -> RangeId {
        self.ranges.push(Range { outer: Some(outer), table: None })
    }

    pub fn declare(&mut self, range: RangeId, name: Name, bold: Bold, public: bool) {
        let key = Key { name, is_priority: matches!(bold, Bold::Priority(_)) };
        self.table(range).entries.entry(key).or_insert(Entry { bold, public }).public |= public;
    }

    pub fn define_text(&mut self, declared_in: RangeId, name: Name, body: RangeId, heading: Vec<RangeId>) {
        self.table(body).heading = heading;
        if let Some(Entry { bold: Bold::Module(text) | Bold::Class(text), .. }) =
            self.table(declared_in).entries.get_mut(&Key { name, is_priority: false })
        {
            text.get_or_insert(body);
        }
    }

    pub fn import(&mut self, range: RangeId, import: Import) {
        let table = self.table(range);
        table.imports.push(import);
        table.is_inherited = import.is_prefix;
    }

    /// Makes a module packet's declarations visible to the packets beside it.
    pub fn share(&mut self, packet: RangeId, round: RangeId) {
        let entries = self.table(packet).entries.clone();
        self.table(round).entries.extend(entries);
    }

    /// The range round the eggs of a hole.
    pub fn stuffing(&mut self, indication: &str) -> RangeId {
        let fresh = self.add(Ranges::USER_PRELUDE);
        *self.holes.entry(indication.to_string()).or_default().0.get_or_insert(fresh)
    }

    pub fn hole(&mut self, indication: &str, range: RangeId) {
        self.holes.entry(indication.to_string()).or_default().1.get_or_insert(range);
    }

    /// Lets `range`, which stands for a whole nest, see the modules stuffed at a hole in that nest.
    pub fn see_stuffing(&mut self, range: RangeId, indication: &str) {
        self.views.push((range, indication.to_string()));
    }

    /// Puts eggs into their holes and takes up all imports. Call it once, when every packet is outlined.
    pub fn connect(&mut self) {
        for (range, indication) in std::mem::take(&mut self.views) {
            let Some(&(Some(stuffing), _)) = self.holes.get(&indication) else { continue };
            for (key, entry) in self.table(stuffing).entries.clone() {
                self.table(range).entries.entry(key).or_insert(entry);
            }
        }
        for (stuffing, hole) in std::mem::take(&mut self.holes).into_values() {
            let Some(stuffing) = stuffing else { continue };
            match hole.filter(|&hole| self.outwards(hole).all(|range| range != stuffing)) {
                Some(hole) => self.ranges[stuffing].outer = Some(hole),
                None => self.table(stuffing).has_gaps = true,
            }
        }
        self.bypass_empty_ranges();
        for range in self.ranges.keys() {
            self.take_up_imports(range);
        }
    }

    /// Keeps look-ups short however deeply clauses nest.
    fn bypass_empty_ranges(&mut self) {
        let mut bypassed = SecondaryMap::<RangeId, Option<RangeId>>::new();
        for range in self.ranges.keys() {
            // An outer range comes first, except at a hole, which then stays in the chain.
            let outer = self.ranges[range].outer.map(|outer| bypassed[outer].unwrap_or(outer));
            self.ranges[range].outer = outer;
            bypassed[range] = outer.filter(|_| self.ranges[range].table.is_none());
        }
    }

    fn take_up_imports(&mut self, range: RangeId) {
        let Some(table) = &mut self.ranges[range].table else { return };
        let imports = std::mem::take(&mut table.imports);
        let Some(outer) = self.ranges[range].outer.filter(|_| !imports.is_empty()) else { return };
        for enclosing in self.outwards(outer).collect::<Vec<_>>() {
            self.take_up_imports(enclosing);
        }
        for import in imports {
            let found = self.meaning(outer, import.indicator.name).map(|(bold, _)| bold);
            if let Some(Bold::Module(Some(body)) | Bold::Class(Some(body))) = found {
                self.table(range).texts.push((import.indicator.name, body));
                self.copy_from_text(body, import, range);
            } else {
                self.table(range).has_gaps = true;
                if found.is_none() && import.wants_module && !self.has_gaps(outer) {
                    self.missing.push(import.indicator);
                }
            }
        }
    }

    fn copy_from_text(&mut self, body: RangeId, import: Import, into: RangeId) {
        let heading = self.table(body).heading.clone();
        for part in std::iter::once(body).chain(heading.into_iter().rev()) {
            self.take_up_imports(part);
            let source = self.table(part);
            let takes_all = import.is_prefix && (part == body || source.is_inherited);
            let has_gaps = source.has_gaps;
            let visible: Vec<_> = source
                .entries
                .iter()
                .filter(|(_, entry)| takes_all || entry.public)
                .map(|(&k, &e)| (k, e))
                .collect();
            let table = self.table(into);
            table.has_gaps |= has_gaps;
            for (key, entry) in visible {
                let public = if import.is_prefix { entry.public } else { import.public };
                table.entries.entry(key).or_insert(Entry { public, ..entry }).public |= public;
            }
        }
    }

    /// What the word means in `range`, and the range that says so.
    pub fn meaning(&self, range: RangeId, name: Name) -> Option<(Bold, RangeId)> {
        self.find(range, Key { name, is_priority: false })
    }

    pub fn priority(&self, range: RangeId, name: Name) -> Option<u8> {
        match self.find(range, Key { name, is_priority: true }) {
            Some((Bold::Priority(priority), _)) => Some(priority),
            _ => None,
        }
    }

    /// Whether a word that means nothing in `range` may be declared by something that was not found.
    pub fn has_gaps(&self, range: RangeId) -> bool {
        self.tables(range).any(|(table, _)| table.has_gaps)
    }

    /// A module that is accessed round `range` and declares the word, which `range` does not see.
    pub fn module_hiding(&self, range: RangeId, name: Name) -> Option<Name> {
        let mut texts = self.tables(range).flat_map(|(table, _)| &table.texts);
        texts
            .find(|&&(_, body)| self.meaning(body, name).is_some_and(|(_, found)| found == body))
            .map(|text| text.0)
    }

    pub fn names_in_reach(&self, range: RangeId) -> impl Iterator<Item = Name> {
        self.tables(range).flat_map(|(table, _)| table.entries.keys().map(|key| key.name))
    }

    fn find(&self, range: RangeId, key: Key) -> Option<(Bold, RangeId)> {
        self.tables(range).find_map(|(table, range)| Some((table.entries.get(&key)?.bold, range)))
    }

    fn tables(&self, range: RangeId) -> impl Iterator<Item = (&Table, RangeId)> {
        self.outwards(range).filter_map(|range| Some((self.ranges[range].table.as_deref()?, range)))
    }

    fn outwards(&self, range: RangeId) -> impl Iterator<Item = RangeId> {
        std::iter::successors(Some(range), |&range| self.ranges[range].outer)
    }

    fn table(&mut self, range: RangeId) -> &mut Table {
        self.ranges[range].table.get_or_insert_default()
    }
}
