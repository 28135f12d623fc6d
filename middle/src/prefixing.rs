//! The L-algebra and Algorithm L of "Concatenation of Program Modules".
//!
//! Needs: the paper's axioms. `decl` is a tree, `pref` is a forest, and a prefix is declared in a unit
//! that is round its extension, or in a prefix of such a unit.
//! Promises: a unit and its prefixes agree on the display register of each level that they share.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

/// What the paper calls a module: a class, or a range that is round one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit(u32);
entity_impl!(Unit, "unit");

pub struct Algebra {
    units: PrimaryMap<Unit, Links>,
    registers: FxHashMap<Unit, Vec<u32>>,
}

struct Links {
    decl: Option<Unit>,
    pref: Option<Unit>,
    level: u32,
}

impl Default for Algebra {
    fn default() -> Self {
        let units = [Links { decl: None, pref: None, level: 1 }].into_iter().collect();
        Self { units, registers: FxHashMap::default() }
    }
}

impl Algebra {
    /// The particular program.
    pub const ROOT: Unit = Unit(0);

    pub fn declare(&mut self, decl: Unit) -> Unit {
        self.units.push(Links { decl: Some(decl), pref: None, level: self.level(decl) + 1 })
    }

    /// Apart from `declare`, since a prefix may come later in the text, or lie inside a later unit.
    pub fn prefix(&mut self, unit: Unit, pref: Unit) {
        self.units[unit].pref = Some(pref);
    }

    pub fn decl(&self, unit: Unit) -> Option<Unit> {
        self.units[unit].decl
    }

    pub fn pref(&self, unit: Unit) -> Option<Unit> {
        self.units[unit].pref
    }

    pub fn level(&self, unit: Unit) -> u32 {
        self.units[unit].level
    }

    /// The unit, then those round it, out to the root.
    pub fn outwards(&self, unit: Unit) -> impl Iterator<Item = Unit> {
        std::iter::successors(Some(unit), |&unit| self.decl(unit))
    }

    /// The unit, then its prefixes, from the last to the first.
    pub fn prefixes(&self, unit: Unit) -> impl Iterator<Item = Unit> {
        std::iter::successors(Some(unit), |&unit| self.pref(unit))
    }

    /// `(i, j)` with the least `j` for which `b` is `pref^i decl^j (a)`.
    pub fn address(&self, a: Unit, b: Unit) -> Option<(usize, usize)> {
        let layer = |unit| self.prefixes(unit).position(|prefix| prefix == b);
        self.outwards(a).enumerate().find_map(|(j, unit)| Some((layer(unit)?, j)))
    }

    /// The unit round `a` that stands for `c`, where `b` is a prefix of `a` and `c` is round `b`.
    pub fn complement(&self, a: Unit, b: Unit, c: Unit) -> Unit {
        if a == b {
            return c;
        }
        if b == c {
            return a;
        }
        let pref = self.pref(a).expect("`b` is a prefix of `a`");
        if pref != b {
            return self.complement(a, pref, self.complement(pref, b, c));
        }
        // One tile of axiom A3 moves both sides outwards.
        let [round_a, round_b] =
            [a, b].map(|unit| self.decl(unit).expect("the root has no part in prefixing"));
        let (_, j) = self.address(round_a, round_b).expect("axiom A3");
        let extension = self.outwards(round_a).nth(j).expect("an address stays within the tree");
        self.complement(extension, round_b, c)
    }

    /// Algorithm L: the display register of each level, from 1 to the unit's own.
    pub fn dr(&mut self, a: Unit) -> Vec<u32> {
        if let Some(known) = self.registers.get(&a) {
            return known.clone();
        }
        let level = self.level(a);
        let result = match self.pref(a) {
            None => {
                let outer = self.decl(a).map(|decl| self.dr(decl)).unwrap_or_default();
                outer.into_iter().chain([level]).collect()
            }
            Some(b) => {
                let help = self.dr(b);
                let mut result = vec![0; level as usize];
                for c in self.outwards(b) {
                    result[self.level(self.complement(a, b, c)) as usize - 1] =
                        help[self.level(c) as usize - 1];
                }
                let unused = result.iter_mut().filter(|register| **register == 0);
                unused.zip(self.level(b) + 1..).for_each(|(register, fresh)| *register = fresh);
                result
            }
        };
        self.registers.insert(a, result.clone());
        result
    }

    /// The level of each display register.
    pub fn drinv(&mut self, a: Unit) -> Vec<u32> {
        let dr = self.dr(a);
        let mut levels = vec![0; dr.len()];
        for (register, level) in dr.into_iter().zip(1..) {
            levels[register as usize - 1] = level;
        }
        levels
    }
}
