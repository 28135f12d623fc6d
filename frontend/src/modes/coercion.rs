//! Finds the coercions that lead from one mode to another. Voiding is not among them: it depends on the unit.

use super::{Mode, ModeId, Modes};

/// Which coercions a context allows. Each allows all that the ones before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Soft,
    Weak,
    Meek,
    Firm,
    Strong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coercion {
    Dereferencing,
    Deproceduring,
    Uniting,
    ToPrefix,
    Widening(Widening),
    Rowing,
    /// From a name of a flexible row to a name of the fixed row that it now refers to, as Genie allows.
    Fixing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Widening {
    Lengthen,
    ToReal,
    ToComplex,
    /// No widening, but made like one: see [`Modes::shortenings`].
    Shorten,
    /// From `BITS` or `BYTES`.
    ToRow,
}

/// Coercions in the order of their application, each with the mode that it yields.
pub type Route = Vec<(Coercion, ModeId)>;

impl Modes {
    /// The coercions from `from` to `to` in a meek, firm or strong context.
    pub fn route(&mut self, from: ModeId, to: ModeId, strength: Strength) -> Option<Route> {
        let mut route = Route::new();
        let mut mode = from;
        loop {
            if mode == to || strength >= Strength::Firm && self.finish_firmly(mode, to, &mut route) {
                return Some(route);
            }
            if strength == Strength::Strong && self.fixes(mode, to) {
                route.push((Coercion::Fixing, to));
                return Some(route);
            }
            let Some(step) = self.unwrapping(mode) else { break };
            route.push(step);
            mode = step.1;
        }
        // Genie has no SHORT modes, so its programs use them as subscripts and bounds.
        if (strength == Strength::Strong || strength == Strength::Meek && to == ModeId::INT)
            && let Some(widenings) = self.widenings(mode, to)
        {
            route.extend(widenings);
            return Some(route);
        }
        let unrowed = self.unrowed(to).filter(|_| strength == Strength::Strong)?;
        let mut route = self.route(from, unrowed, strength)?;
        route.push((Coercion::Rowing, to));
        Some(route)
    }

    /// The dereferencing or deproceduring that applies to a mode.
    pub fn unwrapping(&mut self, mode: ModeId) -> Option<(Coercion, ModeId)> {
        let coercion =
            if self.referent(mode).is_some() { Coercion::Dereferencing } else { Coercion::Deproceduring };
        Some((coercion, self.unwrap(mode)?))
    }

    /// Adds a coercion to a prefix, a uniting, or both, if they lead to `to`.
    fn finish_firmly(&self, from: ModeId, to: ModeId, route: &mut Route) -> bool {
        let fits = |&mode: &ModeId| mode == to || self.unites(mode, to);
        let found = match self[from] {
            Mode::Class(_) => self.prefix_sequence(from).find(fits),
            _ => Some(from).filter(fits),
        };
        let Some(prefix) = found else { return false };
        route.extend((prefix != from).then_some((Coercion::ToPrefix, prefix)));
        route.extend((prefix != to).then_some((Coercion::Uniting, to)));
        true
    }

    /// Whether two names differ only in that the second lacks some `FLEX`es of a row, or of a row of rows.
    pub fn fixes(&self, from: ModeId, to: ModeId) -> bool {
        let Some(mut pair) = self.referent(from).zip(self.referent(to)).filter(|_| from != to) else {
            return false;
        };
        while pair.0 != pair.1 {
            match (&self[pair.0], &self[pair.1]) {
                (
                    &Mode::Row { rank, element, flexible },
                    &Mode::Row { rank: to_rank, element: to, flexible: stays },
                ) if rank == to_rank && (flexible || !stays) => {
                    pair = (element, to);
                }
                _ => return false,
            }
        }
        // The whole slice that does it yields a fixed row.
        !matches!(self.referent(to).map(|row| &self[row]), Some(Mode::Row { flexible: true, .. }))
    }

    /// The mode that one rowing turns into this one.
    fn unrowed(&mut self, mode: ModeId) -> Option<ModeId> {
        let referent = self.referent(mode);
        let Mode::Row { rank, element, flexible: false } = self[referent.unwrap_or(mode)] else {
            return None;
        };
        let unrowed = if rank == 1 { element } else { self.row(rank - 1, element) };
        Some(if referent.is_some() { self.reference(unrowed) } else { unrowed })
    }

    /// The way from a plain or `SHORT` number or `BITS` to a shorter one. To Genie they are all plain.
    pub fn shortenings(&mut self, from: ModeId, to: ModeId) -> Option<Route> {
        let mut route = Route::new();
        let mut mode = from;
        while let Some(step) = self.unwrapping(mode) {
            route.push(step);
            mode = step.1;
        }
        let (size, goal) = (self.size(mode)?, self.size(to)?);
        if size > 0 || goal >= size {
            return None;
        }
        let kind = self.number(to).map(|(kind, _)| kind);
        let mut sized = |size| match kind {
            Some(kind) => self.number_mode(kind, size),
            None => self.intern(Mode::Bits(size)),
        };
        let (longest, shorter) = (sized(size), (goal..size).rev().map(&mut sized).collect::<Vec<_>>());
        route.extend(self.route(mode, longest, Strength::Strong).filter(|_| shorter.last() == Some(&to))?);
        route.extend(shorter.into_iter().map(|mode| (Coercion::Widening(Widening::Shorten), mode)));
        Some(route)
    }

    /// Sizes grow first, so that no digit is lost on the way.
    fn widenings(&mut self, from: ModeId, to: ModeId) -> Option<Route> {
        let step = |widening, mode| (Coercion::Widening(widening), mode);
        match (&self[from], &self[to]) {
            (Mode::Bits(_), Mode::Row { rank: 1, element: ModeId::BOOL, .. })
            | (Mode::Bytes(_), Mode::Row { rank: 1, element: ModeId::CHAR, .. }) => {
                Some(vec![step(Widening::ToRow, to)])
            }
            (Mode::Bytes(0), Mode::Bytes(1)) => Some(vec![step(Widening::Lengthen, to)]),
            (&Mode::Bits(size), &Mode::Bits(goal)) if size < goal => Some(
                (size + 1..=goal)
                    .map(|size| step(Widening::Lengthen, self.intern(Mode::Bits(size))))
                    .collect(),
            ),
            _ => {
                let ((kind, size), (goal_kind, goal_size)) = (self.number(from)?, self.number(to)?);
                if kind > goal_kind || size > goal_size {
                    return None;
                }
                let longer = (size + 1..=goal_size).map(|size| (Widening::Lengthen, kind, size));
                let wider = [(Widening::ToReal, Number::Real), (Widening::ToComplex, Number::Complex)]
                    .into_iter()
                    .filter(|&(_, next)| kind < next && next <= goal_kind)
                    .map(|(widening, kind)| (widening, kind, goal_size));
                let steps = longer.chain(wider);
                Some(
                    steps
                        .map(|(widening, kind, size)| step(widening, self.number_mode(kind, size)))
                        .collect(),
                )
            }
        }
    }

    fn number(&self, mode: ModeId) -> Option<(Number, i8)> {
        match self[mode] {
            Mode::Int(size) => Some((Number::Integral, size)),
            Mode::Real(size) => Some((Number::Real, size)),
            _ => Some((Number::Complex, self.complex_size(mode)?)),
        }
    }

    fn number_mode(&mut self, kind: Number, size: i8) -> ModeId {
        match kind {
            Number::Integral => self.intern(Mode::Int(size)),
            Number::Real => self.intern(Mode::Real(size)),
            Number::Complex => self.complex(size),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Number {
    Integral,
    Real,
    Complex,
}
