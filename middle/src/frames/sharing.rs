//! Finds the invocation of a module that an `ACCESS` shares, where all the texts are at hand.

use super::{Plan, RangeKind};
use frontend::typed::{DeclarationId, ModuleCall, ModuleId, RangeId};
use rustc_hash::FxHashSet;

/// The way to an invocation frame: from `root`, through the holders of requirements.
pub struct Invocation {
    pub root: Root,
    pub requirements: Vec<DeclarationId>,
}

#[derive(Clone, Copy)]
pub enum Root {
    /// The holder of an enclosing access clause.
    Holder(DeclarationId),
    /// The frame of an enclosing module text.
    Text(RangeId),
}

impl<'a> Plan<'a> {
    /// The invocation of `wanted` that is in reach round `range`.
    pub fn invocation(&self, wanted: ModuleId, range: RangeId) -> Option<Invocation> {
        let mut seen = FxHashSet::default();
        let mut search = |root, module| {
            let mut requirements = self.path(module, wanted, &mut seen)?;
            requirements.reverse();
            Some(Invocation { root, requirements })
        };
        self.outwards(range).skip(1).find_map(|outer| match self.ranges[outer].kind {
            RangeKind::Access(calls) => {
                calls.iter().find_map(|call| search(Root::Holder(call.holder), call.module))
            }
            RangeKind::Module(module) => search(Root::Text(outer), module),
            _ => None,
        })
    }

    /// The holders that lead from `from` to `wanted`, last first.
    fn path(
        &self,
        from: ModuleId,
        wanted: ModuleId,
        seen: &mut FxHashSet<ModuleId>,
    ) -> Option<Vec<DeclarationId>> {
        if from == wanted {
            return Some(Vec::new());
        }
        if !seen.insert(from) {
            return None;
        }
        self.requirements(from).into_iter().find_map(|call| {
            let mut path = self.path(call.module, wanted, seen)?;
            path.push(call.holder);
            Some(path)
        })
    }

    /// The module's prefixes, first prefix first, and then the module.
    pub fn module_layers(&self, module: ModuleId) -> Vec<ModuleId> {
        let prefix = |&module: &ModuleId| self.program.modules[module].prefix.as_ref().map(|prefix| prefix.0);
        let mut layers: Vec<_> = std::iter::successors(Some(module), prefix).collect();
        layers.reverse();
        layers
    }

    /// Those of all its layers.
    pub fn requirements(&self, module: ModuleId) -> Vec<&'a ModuleCall> {
        let layers = self.module_layers(module).into_iter();
        layers.flat_map(|layer| &self.program.modules[layer].requirements).collect()
    }
}
