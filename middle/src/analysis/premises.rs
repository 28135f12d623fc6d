//! What a fact about integers takes for granted besides branches and checks: the sums that must not have overflowed,
//! and the parameters about which something has been guessed.

use crate::mir::Value;

const ROOM: usize = 4;

/// A small set that can be copied with each fact. Past its room it stands for every value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Premises {
    values: [Option<Value>; ROOM],
    overflowed: bool,
}

impl Premises {
    pub fn of(value: Value) -> Self {
        let mut premises = Self::default();
        premises.values[0] = Some(value);
        premises
    }

    pub fn is_empty(self) -> bool {
        self.values[0].is_none()
    }

    /// None if they are too many to tell.
    pub fn values(self) -> Option<impl Iterator<Item = Value>> {
        (!self.overflowed).then(|| self.values.into_iter().flatten())
    }
}

impl std::ops::BitOr for Premises {
    type Output = Self;

    fn bitor(mut self, other: Self) -> Self {
        self.overflowed |= other.overflowed;
        for value in other.values.into_iter().flatten() {
            match self.values.iter_mut().find(|place| place.is_none_or(|known| known == value)) {
                Some(place) => *place = Some(value),
                None => self.overflowed = true,
            }
        }
        self
    }
}
