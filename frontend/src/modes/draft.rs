//! Interns modes that may refer to each other, and so decides the equivalence of recursive modes.
//!
//! Needs: each cycle is well formed, so none passes through unions alone.
//! Each strongly connected set is coloured by ever deeper hashes until no colour splits. Equal colours
//! are then equivalent modes, and the set of colours names the cycle wherever else it is written.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Entry, Mode, ModeId, Modes, fingerprint};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DraftId(u32);
entity_impl!(DraftId, "draft");

/// Modes that have no ids yet.
pub type Draft = PrimaryMap<DraftId, Mode<Part>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Known(ModeId),
    Drafted(DraftId),
}

/// A part of a mode in a set that is being coloured.
#[derive(Clone, Copy)]
enum Link {
    Outside(ModeId),
    Inside(usize),
}

impl Modes {
    /// The id of each mode of the draft.
    pub fn intern_draft(&mut self, mut draft: Draft) -> PrimaryMap<DraftId, ModeId> {
        self.flatten_unions(&mut draft);
        let mut graph = DiGraph::<(), ()>::new();
        draft.keys().for_each(|_| _ = graph.add_node(()));
        for (id, mode) in &draft {
            for part in mode.parts() {
                if let Part::Drafted(part) = part {
                    graph.add_edge(NodeIndex::new(id.index()), NodeIndex::new(part.index()), ());
                }
            }
        }
        let mut ids: PrimaryMap<DraftId, ModeId> = draft.keys().map(|_| ModeId::ERROR).collect();
        // Parts come before the modes that they are part of.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<DraftId> = component.iter().map(|node| DraftId::new(node.index())).collect();
            let places: FxHashMap<DraftId, usize> = members.iter().copied().zip(0..).collect();
            let link = |part| match part {
                Part::Known(id) => Link::Outside(id),
                Part::Drafted(id) => places.get(&id).map_or(Link::Outside(ids[id]), |&at| Link::Inside(at)),
            };
            let modes: Vec<Mode<Link>> = members.iter().map(|&id| draft[id].map(link)).collect();
            for (member, id) in members.into_iter().zip(self.intern_component(modes)) {
                ids[member] = id;
            }
        }
        ids
    }

    fn flatten_unions(&self, draft: &mut Draft) {
        for id in draft.keys() {
            let Mode::Union(members) = &draft[id] else { continue };
            let (mut waiting, mut flat) = (members.clone(), Vec::new());
            let mut seen = rustc_hash::FxHashSet::default();
            while let Some(member) = waiting.pop() {
                match member {
                    _ if !seen.insert(member) => {}
                    Part::Known(known) => flat.extend(self.members(&known).iter().map(|&id| Part::Known(id))),
                    Part::Drafted(inner) => match &draft[inner] {
                        Mode::Union(members) => waiting.extend(members),
                        _ => flat.push(member),
                    },
                }
            }
            draft[id] = Mode::Union(flat);
        }
    }

    fn intern_component(&mut self, modes: Vec<Mode<Link>>) -> Vec<ModeId> {
        let links: Vec<Link> = modes.iter().flat_map(Mode::parts).collect();
        let outside = |link| if let Link::Outside(id) = link { Some(id) } else { None };
        let known: Vec<ModeId> = links.iter().copied().filter_map(outside).collect();
        if known.contains(&ModeId::ERROR) {
            return vec![ModeId::ERROR; modes.len()];
        }
        if known.len() == links.len() {
            return vec![self.intern(modes[0].map(|link| outside(link).unwrap_or(ModeId::ERROR)))];
        }
        let newest = known.into_iter().max();
        newest.and_then(|part| self.match_unrolled(&modes, part)).unwrap_or_else(|| self.intern_cycle(&modes))
    }

    /// A cycle may be an unrolling of one that it refers to, which can only be that of its newest part.
    fn match_unrolled(&self, modes: &[Mode<Link>], newest: ModeId) -> Option<Vec<ModeId>> {
        let cycle = self.entries[newest].cycle.clone();
        if cycle.is_empty() {
            return None;
        }
        let relink = |link| match link {
            Link::Outside(id) if cycle.contains(&id.0) => {
                Link::Inside(modes.len() + (id.0 - cycle.start) as usize)
            }
            other => other,
        };
        let old = cycle.clone().map(|id| self[ModeId(id)].map(|part| relink(Link::Outside(part))));
        let both: Vec<Mode<Link>> = modes.iter().map(|mode| mode.map(relink)).chain(old).collect();
        let colours = self.colour(&both);
        let (new, old) = colours.split_at(modes.len());
        let by_colour: FxHashMap<u64, ModeId> = old.iter().copied().zip(cycle.map(ModeId)).collect();
        new.iter().map(|colour| by_colour.get(colour).copied()).collect()
    }

    fn intern_cycle(&mut self, modes: &[Mode<Link>]) -> Vec<ModeId> {
        let colours = self.colour(modes);
        let whole = distinct(&colours).into_iter().fold(0, fingerprint::mix);
        let fingerprints: Vec<u64> = colours.iter().map(|&colour| fingerprint::mix(whole, colour)).collect();
        let start = self.entries.len() as u32;
        let mut new = Vec::new();
        let mut ids = Vec::new();
        for (at, &fingerprint) in fingerprints.iter().enumerate() {
            ids.push(*self.by_fingerprint.entry(fingerprint).or_insert_with(|| {
                new.push(at);
                ModeId(start + new.len() as u32 - 1)
            }));
        }
        let cycle = start..start + new.len() as u32;
        for &at in &new {
            self.entries.push(Entry {
                mode: Mode::Error,
                fingerprint: fingerprints[at],
                cycle: cycle.clone(),
            });
        }
        for at in new {
            let mode = self.normalize(modes[at].map(|link| match link {
                Link::Outside(id) => id,
                Link::Inside(at) => ids[at],
            }));
            self.by_structure.insert(mode.clone(), ids[at]);
            self.entries[ids[at]].mode = mode;
        }
        ids
    }

    fn colour(&self, modes: &[Mode<Link>]) -> Vec<u64> {
        let mut colours = vec![0; modes.len()];
        let mut count = 0;
        loop {
            let colour = |link| match link {
                Link::Outside(id) => self.fingerprint(id),
                Link::Inside(at) => colours[at],
            };
            colours = modes.iter().map(|mode| fingerprint::of(mode, colour)).collect();
            if std::mem::replace(&mut count, distinct(&colours).len()) == count {
                return colours;
            }
        }
    }
}

fn distinct(colours: &[u64]) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours.sort_unstable();
    colours.dedup();
    colours
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::Field;

    /// A ring of structures, each `STRUCT (item, REF next, REF other)`; `other` defaults to the next.
    fn ring(modes: &mut Modes, items: &[ModeId], other: Option<ModeId>) -> ModeId {
        let mut draft = Draft::new();
        for (at, &item) in items.iter().enumerate() {
            let next = Part::Drafted(DraftId::new(2 * at + 1));
            let other = other.map_or(next, |other| Part::Known(modes.reference(other)));
            let fields = [("item", Part::Known(item)), ("next", next), ("other", other)];
            draft.push(Mode::Struct(fields.map(|(name, mode)| Field { name: name.into(), mode }).into()));
            draft.push(Mode::Ref(Part::Drafted(DraftId::new(2 * ((at + 1) % items.len())))));
        }
        modes.intern_draft(draft)[DraftId::new(0)]
    }

    #[test]
    fn unrolled_cycles_are_equivalent() {
        let (modes, int, real) = (&mut Modes::default(), ModeId::INT, ModeId::REAL);
        let list = ring(modes, &[int, int, int], None);
        assert_eq!(ring(modes, &[int], None), list);
        assert_eq!(ring(modes, &[int, int], Some(list)), list);
        assert_ne!(ring(modes, &[int, real], Some(list)), list);
        assert_ne!(ring(modes, &[int, int, real], None), ring(modes, &[int, real], None));
        assert_eq!(modes.intern(modes[list].clone()), list);
    }

    #[test]
    fn fingerprints_agree_between_compilations() {
        let (first, second) = (&mut Modes::default(), &mut Modes::default());
        let (int, real) = (ModeId::INT, ModeId::REAL);
        let shifted = ring(second, &[real, int], None);
        let (one, other) = (ring(first, &[int, real, int, real], None), ring(second, &[int, real], None));
        assert_eq!(first.fingerprint(one), second.fingerprint(other));
        assert_ne!(first.fingerprint(one), second.fingerprint(shifted));
    }
}
