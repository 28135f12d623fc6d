//! Chooses among the members of archives.
//!
//! Promises: an object wins over a member wherever it stands, and a member that fits the others wins over
//! one that is stale. Only between two that both fit does the order decide. The linker is given the chosen
//! members themselves, so it cannot choose otherwise.

use std::collections::BTreeSet;
use std::rc::Rc;

use frontend::interface::{Compiled, Manifest, Subject};

use crate::objects::{Holder, Packet};

/// The packets whose interfaces count: objects, then interface files and members of archives that bring
/// nothing that is there already.
pub fn visible(known: &[Packet]) -> Vec<Compiled> {
    let mut held = BTreeSet::new();
    let mut visible = Vec::new();
    for holder in [Holder::Object, Holder::InterfaceFile, Holder::Archive] {
        for Packet { compiled, .. } in known.iter().filter(|packet| packet.holder == holder) {
            let brought = subjects([&compiled.manifest]);
            if holder == Holder::Object || held.is_disjoint(&brought) {
                held.extend(brought);
                visible.push(compiled.clone());
            }
        }
    }
    visible
}

/// The objects, and then the members of archives that they and the sources need.
pub fn needed(known: &[Packet], own: Option<&Manifest>) -> Vec<Packet> {
    let held_by = |holder| known.iter().filter(move |packet| packet.holder == holder);
    let mut linked: Vec<&Packet> = held_by(Holder::Object).collect();
    let mut members: Vec<&Packet> = held_by(Holder::Archive).collect();
    loop {
        let manifests = || own.into_iter().chain(linked.iter().map(|packet| &packet.compiled.manifest));
        let (held, has_program) = (subjects(manifests()), manifests().any(|manifest| manifest.is_program));
        let needs = manifests().flat_map(|manifest| &manifest.needs).map(|need| &need.subject);
        let missing: BTreeSet<&Subject> = needs.filter(|subject| !held.contains(subject)).collect();
        let eggs: BTreeSet<&String> = manifests().flat_map(|manifest| &manifest.eggs).collect();
        let holes = manifests().flat_map(|manifest| &manifest.holes);
        let empty: BTreeSet<&String> = holes.filter(|hole| !eggs.contains(hole)).collect();
        let is_needed = |Manifest { is_program, eggs, provides, .. }: &Manifest| {
            provides.iter().any(|interface| missing.contains(&interface.subject))
                || eggs.iter().any(|egg| empty.contains(egg))
                || *is_program && !has_program
        };
        let fits = |member: &Manifest| {
            held.is_disjoint(&subjects([member]))
                && manifests().all(|other| !is_stale(other, member) && !is_stale(member, other))
        };
        let candidates = || members.iter().copied().filter(|member| is_needed(&member.compiled.manifest));
        let Some(chosen) = candidates().find(|it| fits(&it.compiled.manifest)).or(candidates().next()) else {
            return linked.into_iter().cloned().collect();
        };
        linked.extend(members.extract_if(.., |member| is_same_member(member, chosen)));
    }
}

/// The bytes of each member that holds one of the packets, in the order that `needed` gives.
pub fn members(packets: &[Packet]) -> impl Iterator<Item = &[u8]> {
    packets.chunk_by(is_same_member).filter_map(|packets| packets[0].member.as_deref())
}

/// `ld -r` joins several packets in one.
fn is_same_member(one: &Packet, other: &Packet) -> bool {
    one.member.as_ref().zip(other.member.as_ref()).is_some_and(|(one, other)| Rc::ptr_eq(one, other))
}

fn is_stale(user: &Manifest, provider: &Manifest) -> bool {
    let mut needs = user.needs.iter();
    needs.any(|need| provider.interfaces().any(|it| it.subject == need.subject && it.code != need.code))
}

pub fn subjects<'m>(manifests: impl IntoIterator<Item = &'m Manifest>) -> BTreeSet<&'m Subject> {
    manifests
        .into_iter()
        .flat_map(|manifest| &manifest.provides)
        .map(|interface| &interface.subject)
        .collect()
}
