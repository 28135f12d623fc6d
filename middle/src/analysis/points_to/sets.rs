//! Sets of targets. Equal sets are one set, so whatever is worked out for one is shared by all the nodes that have it.

use crate::mir::FunctionId;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Holds the targets of one leaf of a value, or of storage.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);
entity_impl!(Node, "node");

/// All the storage that one generator, copy or global stands for. The elements of a row are taken as one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object(u32);
entity_impl!(Object, "object");

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(u32);
entity_impl!(Set, "set");

impl Node {
    pub const EMPTY: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
}

impl Object {
    /// All the constants that hold no pointers.
    pub const CONSTANT: Self = Self(0);
}

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    /// Has only `Target::Unknown` too, and stays so: whatever joins it is exposed.
    pub const FULL: Self = Self(2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Target {
    Unknown,
    Place(Object, u32),
    Code(FunctionId),
    /// Whoever has a routine can call it, but cannot look into its environ.
    Routine {
        code: Node,
        environ: Node,
    },
    Number(i32),
}

pub struct Sets {
    /// Each is sorted.
    members: PrimaryMap<Set, Rc<[Target]>>,
    numbers: FxHashMap<Rc<[Target]>, Set>,
    unions: FxHashMap<(Set, Set), Set>,
    differences: FxHashMap<(Set, Set), Set>,
    most: usize,
}

impl Sets {
    pub fn new(most: usize) -> Self {
        let (members, numbers, unions, differences) = Default::default();
        let mut sets = Self { members, numbers, unions, differences, most };
        sets.intern(&[]);
        sets.intern(&[Target::Unknown]);
        sets.members.push([Target::Unknown].into());
        sets
    }

    pub fn get(&self, set: Set) -> &Rc<[Target]> {
        &self.members[set]
    }

    /// The targets must be sorted.
    pub fn intern(&mut self, targets: &[Target]) -> Set {
        if let Some(&known) = self.numbers.get(targets) {
            return known;
        }
        let targets: Rc<[Target]> = targets.into();
        let set = self.members.push(targets.clone());
        self.numbers.insert(targets, set);
        set
    }

    /// The union of sets that are sorted and distinct. Two numbers are as good as any.
    pub fn union(&mut self, parts: &[Set]) -> Set {
        match *parts {
            [] => return Set::EMPTY,
            [only] => return only,
            _ if parts.contains(&Set::FULL) => return Set::FULL,
            [a, b] if let Some(&known) = self.unions.get(&(a, b)) => return known,
            _ => {}
        }
        let mut all = Vec::new();
        for &part in parts {
            all.extend_from_slice(&self.members[part]);
            // The stable sort merges runs.
            all.sort();
            all.dedup();
            if all.len() > self.most + 1 {
                break;
            }
        }
        let union = match all[..] {
            [.., Target::Unknown | Target::Number(_), Target::Number(_)] if self.are_numbers(parts) => {
                Set::UNKNOWN
            }
            _ if all.len() > self.most + usize::from(all.first() == Some(&Target::Unknown)) => Set::FULL,
            _ => self.intern(&all),
        };
        if let [a, b] = *parts {
            self.unions.insert((a, b), union);
        }
        union
    }

    fn are_numbers(&self, parts: &[Set]) -> bool {
        let mut targets = parts.iter().flat_map(|&part| self.members[part].iter());
        targets.all(|target| matches!(target, Target::Unknown | Target::Number(_)))
    }

    /// What `later` has that `earlier` has not.
    pub fn difference(&mut self, later: Set, earlier: Set) -> Set {
        if earlier == Set::EMPTY || later == Set::FULL {
            return later;
        }
        if let Some(&known) = self.differences.get(&(later, earlier)) {
            return known;
        }
        let is_new = |target: &Target| self.members[earlier].binary_search(target).is_err();
        let new: Vec<Target> = self.members[later].iter().copied().filter(is_new).collect();
        let difference = self.intern(&new);
        self.differences.insert((later, earlier), difference);
        difference
    }
}
