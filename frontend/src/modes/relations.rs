//! Questions about modes that coercion and identification ask.

use super::{AnyKind, Mode, ModeId, Modes};

impl Modes {
    /// The members of a union; any other mode is its own only member.
    pub fn members<'a>(&'a self, id: &'a ModeId) -> &'a [ModeId] {
        match &self[*id] {
            Mode::Union(members) => members,
            _ => std::slice::from_ref(id),
        }
    }

    pub fn referent(&self, id: ModeId) -> Option<ModeId> {
        if let Mode::Ref(referent) = self[id] { Some(referent) } else { None }
    }

    /// What deproceduring yields.
    pub fn deprocedured(&self, id: ModeId) -> Option<ModeId> {
        match &self[id] {
            Mode::Proc { parameters, result } if parameters.is_empty() => Some(*result),
            _ => None,
        }
    }

    /// What one dereferencing or deproceduring yields.
    pub fn unwrap(&mut self, id: ModeId) -> Option<ModeId> {
        self.referent(id).map(|referent| self.deflex(referent)).or_else(|| self.deprocedured(id))
    }

    /// What is left after all dereferencing and deproceduring.
    pub fn unwrap_all(&mut self, mut id: ModeId) -> ModeId {
        while let Some(inner) = self.unwrap(id) {
            id = inner;
        }
        id
    }

    /// A class and its prefixes, from the last to the first.
    pub fn prefix_sequence(&self, class: ModeId) -> impl Iterator<Item = ModeId> {
        std::iter::successors(Some(class), |class| self.prefixes.get(class).copied())
    }

    /// Whether one uniting leads from the first mode to the second.
    pub fn unites(&self, from: ModeId, to: ModeId) -> bool {
        let mut members = self.members(&from).iter();
        match &self[to] {
            _ if from == to => false,
            Mode::Union(all) => members.all(|member| all.contains(member)),
            Mode::Any(kind) => members.all(|&member| self.belongs_to(member, *kind)),
            _ => false,
        }
    }

    fn belongs_to(&self, id: ModeId, kind: AnyKind) -> bool {
        match (kind, &self[id]) {
            (AnyKind::Rows, mode) => matches!(mode, Mode::Row { .. }),
            (AnyKind::Number, mode) => matches!(mode, Mode::Int(_) | Mode::Real(_)),
            _ if id == ModeId::FORMAT || self.is_layout(id) => true,
            (AnyKind::Out, Mode::Any(AnyKind::Number)) => true,
            (AnyKind::Out, _) => self.straightens(id),
            (AnyKind::In, Mode::Ref(referent)) => self.straightens(*referent),
            (AnyKind::In, _) => false,
        }
    }

    /// Whether it is `PROC (REF FILE) VOID`. Only the prelude can write a structure of pointers.
    fn is_layout(&self, id: ModeId) -> bool {
        let Mode::Proc { parameters, result: ModeId::VOID } = &self[id] else { return false };
        let &[parameter] = parameters.as_slice() else { return false };
        self.referent(parameter)
            .and_then(|file| self.names.get(&file).zip(self[file].parts().first().copied()))
            .is_some_and(|(name, first)| &**name == "FILE" && first == ModeId::POINTER)
    }

    /// Whether a value is made of plain values alone, so that transput can take it apart.
    fn straightens(&self, id: ModeId) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut waiting = vec![id];
        while let Some(id) = waiting.pop() {
            match &self[id] {
                Mode::Int(_) | Mode::Real(_) | Mode::Bits(_) | Mode::Bytes(_) | Mode::Bool | Mode::Char => {}
                mode @ (Mode::Row { .. } | Mode::Struct(_) | Mode::Union(_)) => {
                    waiting.extend(mode.parts().into_iter().filter(|&part| seen.insert(part)));
                }
                _ => return false,
            }
        }
        true
    }
}
