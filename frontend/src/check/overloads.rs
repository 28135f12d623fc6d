//! An index of the operators of one name in one range, so that thousands of them cost no more each than a few.
//!
//! The cores of a mode are what is left when all `REF`s, `PROC`s, unions and extensions are taken off. An
//! operand's cores are among those of any parameter that it fits, and firmly related modes share a core.

use rustc_hash::FxHashMap;

use super::Checker;
use super::nest::{DefinitionId, Kind, ScopeId};
use crate::ast::Name;
use crate::modes::{Mode, ModeId};

/// So many definitions are simply searched.
const FEW: usize = 16;

/// A core of each operand. A missing operand counts as faulty, and so do both for what is no sound operator.
type Cores = [ModeId; 2];

/// By scope, name and number of definitions, which an imported range may add to.
pub type Overloads = FxHashMap<(ScopeId, Name, usize), FxHashMap<Cores, Vec<DefinitionId>>>;

impl Checker<'_> {
    /// A scope's definitions of a name, in textual order, less some operators that are unrelated to `operands`.
    pub(super) fn overloads(
        &mut self,
        scope: ScopeId,
        name: Name,
        operands: Option<&[ModeId]>,
    ) -> Vec<DefinitionId> {
        let all = self.nest.defined(scope, name);
        // The prelude's operators widen their operands, and take infinite unions.
        let Some(operands) = operands.filter(|_| all.len() > FEW && scope != self.prelude.place.scope) else {
            return all.to_vec();
        };
        let key = (scope, name, all.len());
        if !self.overloads.contains_key(&key) {
            let mut index: FxHashMap<Cores, Vec<DefinitionId>> = FxHashMap::default();
            let all = all.to_vec();
            for definition in all {
                let is_operator = self.nest[definition].kind == Kind::Operator;
                let parameters = if is_operator { self.operands_of(definition) } else { Vec::new() };
                self.core_pairs(&parameters)
                    .into_iter()
                    .for_each(|cores| index.entry(cores).or_default().push(definition));
            }
            self.overloads.insert(key, index);
        }
        let pairs = self.core_pairs(operands).into_iter().chain([[ModeId::ERROR; 2]]);
        let mut found: Vec<_> =
            pairs.filter_map(|cores| self.overloads[&key].get(&cores)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    fn core_pairs(&mut self, modes: &[ModeId]) -> Vec<Cores> {
        let [left, right] = [0, 1].map(|at| self.cores(modes.get(at).copied().unwrap_or(ModeId::ERROR)));
        left.into_iter().flat_map(|left| right.iter().map(move |&right| [left, right])).collect()
    }

    fn cores(&mut self, mode: ModeId) -> Vec<ModeId> {
        let mode = self.modes.unwrap_all(mode);
        let Mode::Union(members) = self.modes[mode].clone() else {
            return self.modes.prefix_sequence(mode).last().into_iter().collect();
        };
        let mut cores: Vec<_> = members.into_iter().flat_map(|member| self.cores(member)).collect();
        cores.sort_unstable();
        cores.dedup();
        cores
    }
}
