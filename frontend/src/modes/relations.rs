//! Questions about modes that coercion and identification ask.

use super::{AnyKind, Mode, ModeId, Modes, Strength};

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

    /// The size of a mode that has sizes.
    pub fn size(&self, id: ModeId) -> Option<i8> {
        match self[id] {
            Mode::Int(size) | Mode::Real(size) | Mode::Bits(size) | Mode::Bytes(size) => Some(size),
            _ => self.complex_size(id),
        }
    }

    /// How many plain values, names and routines a value holds at most, if each row has one element.
    pub fn weight(&mut self, id: ModeId) -> u64 {
        if !matches!(self[id], Mode::Row { .. } | Mode::Struct(_) | Mode::Union(_)) {
            return 1;
        }
        if let Some(&weight) = self.weights.get(&id) {
            return weight;
        }
        let is_union = matches!(self[id], Mode::Union(_));
        let parts = self[id].parts().into_iter().map(|part| self.weight(part));
        let weight = parts.fold(0, if is_union { u64::max } else { u64::saturating_add });
        self.weights.insert(id, weight);
        weight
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
            (AnyKind::Out, Mode::Any(AnyKind::Number)) => true,
            (AnyKind::Out, _) => self.straightens(id, |part| self.is_plain(part) || self.is_layout(part)),
            (AnyKind::In, _) => self.straightens(id, |part| match self.referent(part) {
                Some(referent) => self.straightens(referent, |part| self.is_plain(part)),
                None => self.is_layout(part),
            }),
        }
    }

    fn is_plain(&self, id: ModeId) -> bool {
        matches!(
            self[id],
            Mode::Int(_) | Mode::Real(_) | Mode::Bits(_) | Mode::Bytes(_) | Mode::Bool | Mode::Char
        )
    }

    /// Whether it is `FORMAT` or `PROC (REF FILE) VOID`. Only the prelude can write a structure of pointers.
    fn is_layout(&self, id: ModeId) -> bool {
        let Mode::Proc { parameters, result: ModeId::VOID } = &self[id] else { return id == ModeId::FORMAT };
        let &[parameter] = parameters.as_slice() else { return false };
        self.referent(parameter).is_some_and(|file| {
            self.is_opaque(file) && self.names.get(&file).is_some_and(|name| &**name == "FILE")
        })
    }

    /// Whether it is a structure whose fields are the prelude's secret.
    pub fn is_opaque(&self, id: ModeId) -> bool {
        matches!(&self[id], Mode::Struct(fields) if fields.iter().any(|field| field.mode == ModeId::POINTER))
    }

    /// Whether taking rows, structures and unions apart leaves only parts that `is_item` accepts.
    fn straightens(&self, id: ModeId, is_item: impl Fn(ModeId) -> bool) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut next, mut waiting) = (Some(id), Vec::new());
        while let Some(id) = next {
            match &self[id] {
                _ if is_item(id) => {}
                mode @ (Mode::Row { .. } | Mode::Struct(_) | Mode::Union(_)) => {
                    waiting.extend(mode.parts().into_iter().filter(|&part| seen.insert(part)));
                }
                _ => return false,
            }
            next = waiting.pop();
        }
        true
    }

    /// Whether some operand could be firmly coerced to both modes.
    pub fn firmly_related(&mut self, one: ModeId, other: ModeId) -> bool {
        [(one, other), (other, one)].into_iter().any(|(from, to)| {
            let members = self.members(&from).to_vec();
            members.into_iter().any(|member| self.route(member, to, Strength::Firm).is_some())
        })
    }

    /// A member of a union that can be firmly coerced to the others, which makes uniting ambiguous.
    pub fn incestuous_member(&mut self, union: ModeId) -> Option<ModeId> {
        let members = self.members(&union).to_vec();
        members.iter().copied().find(|&member| {
            let mut modes = Vec::new();
            while let Some(inner) = self.unwrap(modes.last().copied().unwrap_or(member)) {
                modes.push(inner);
            }
            modes.extend(self.prefix_sequence(modes.last().copied().unwrap_or(member)).skip(1));
            modes.iter().any(|mode| self.members(mode).iter().all(|part| members.contains(part)))
        })
    }
}
