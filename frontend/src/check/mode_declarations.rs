//! Gives modes to mode declarations, which may refer to each other, and checks that they are well formed
//! (Report, 7.4): each way from a mode back to itself passes a `REF` or `PROC` (yin), so that a value is
//! finite, and a `STRUCT` or a parameter pack (yang), so that coercions are not ambiguous.

use cranelift_entity::PrimaryMap;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::Checker;
use super::declarers::Outline;
use super::fault::Fault;
use super::nest::{DefinitionId, ScopeId};
use crate::ast::{DeclarationKind, DeclarerId};
use crate::modes::{Draft, DraftId, Mode, ModeId, Part};

/// The declarations that have no mode yet and that one of them reaches, with what lies between them.
type Dependencies = DiGraph<DefinitionId, Shields>;

#[derive(Clone, Copy, Default)]
struct Shields {
    yin: bool,
    yang: bool,
}

#[derive(Default)]
struct Drafting {
    /// Each has its scope, and whether it is deflexed.
    outlines: PrimaryMap<DraftId, (Mode<DeclarerId>, ScopeId, bool)>,
    /// A declarer stands for two modes: with its `FLEX`es, and deflexed.
    parts: FxHashMap<(DeclarerId, bool), Part>,
}

impl Drafting {
    fn add(&mut self, outline: Mode<DeclarerId>, scope: ScopeId, deflexed: bool) -> Part {
        Part::Drafted(self.outlines.push((outline, scope, deflexed)))
    }
}

impl Checker<'_> {
    /// Gives modes to a mode declaration and to all that it depends on.
    pub(super) fn resolve_modes(&mut self, root: DefinitionId) -> ModeId {
        let dependencies = self.dependencies(root);
        self.refuse_cycles(&dependencies, false);
        self.refuse_cycles(&dependencies, true);
        let mut drafting = Drafting::default();
        let mut parts = Vec::new();
        // Backwards, so that in `MODE A = B` the mode is known as `B`.
        for &definition in dependencies.node_weights().collect::<Vec<_>>().into_iter().rev() {
            if let Some((declarer, scope)) = self.unresolved(definition) {
                parts.push((definition, self.draft(&mut drafting, declarer, scope, false)));
            }
        }
        let mut draft = Draft::new();
        while let Some((outline, scope, deflexed)) = drafting.outlines.get(draft.next_key()).cloned() {
            let deflexed = match outline {
                Mode::Ref(_) => false,
                Mode::Proc { .. } | Mode::Union(_) => true,
                _ => deflexed,
            };
            let mut mode = outline.map(|part| self.draft(&mut drafting, part, scope, deflexed));
            if let Mode::Row { flexible, .. } = &mut mode {
                *flexible &= !deflexed;
            }
            draft.push(mode);
        }
        let ids = self.modes.intern_draft(draft);
        for (definition, part) in parts {
            let mode = match part {
                Part::Known(mode) => mode,
                Part::Drafted(id) => ids[id],
            };
            self.nest[definition].mode = Some(mode);
            let name = self.ast.names.spelling(self.nest[definition].indicator.name);
            let deflexed = self.modes.deflex(mode);
            [mode, deflexed].into_iter().for_each(|mode| self.modes.name(mode, name));
        }
        self.nest[root].mode.unwrap_or(ModeId::ERROR)
    }

    /// The declarer of a mode declaration that has no mode yet, and the scope in which it stands.
    fn unresolved(&self, definition: DefinitionId) -> Option<(DeclarerId, ScopeId)> {
        match (self.nest[definition].mode, self.text_of(definition)?) {
            (None, &DeclarationKind::Mode(declarer)) => Some((declarer, self.nest[definition].scope)),
            _ => None,
        }
    }

    fn dependencies(&mut self, root: DefinitionId) -> Dependencies {
        let mut graph = Dependencies::new();
        let mut nodes = FxHashMap::from_iter([(root, graph.add_node(root))]);
        let start = |node, (declarer, scope)| (node, declarer, scope, Shields::default());
        let mut waiting = Vec::from_iter(self.unresolved(root).map(|text| start(nodes[&root], text)));
        while let Some((from, declarer, scope, mut shields)) = waiting.pop() {
            match self.outline(declarer, scope) {
                Outline::Standard(_) => {}
                Outline::Flexible(row) => waiting.push((from, row, scope, shields)),
                Outline::Declared(found) => {
                    let Some(text) = self.unresolved(found.definition) else { continue };
                    let to = *nodes.entry(found.definition).or_insert_with(|| {
                        let node = graph.add_node(found.definition);
                        waiting.push(start(node, text));
                        node
                    });
                    graph.add_edge(from, to, shields);
                }
                Outline::Composite(outline) => {
                    shields.yin |= matches!(outline, Mode::Ref(_) | Mode::Proc { .. });
                    shields.yang |= match &outline {
                        Mode::Proc { parameters, .. } => !parameters.is_empty(),
                        other => matches!(other, Mode::Struct(_)),
                    };
                    let mut parts = outline.parts();
                    parts.dedup();
                    waiting.extend(parts.into_iter().map(|part| (from, part, scope, shields)));
                }
            }
        }
        graph
    }

    /// Reports each cycle that has no yin or, if `yang`, no yang.
    fn refuse_cycles(&mut self, dependencies: &Dependencies, yang: bool) {
        let is_open = |shields: &Shields| if yang { !shields.yang } else { !shields.yin };
        let open =
            dependencies.filter_map(|_, &node| Some(node), |_, shields| is_open(shields).then_some(()));
        for cycle in petgraph::algo::kosaraju_scc(&open) {
            let is_reported = |&node: &NodeIndex| self.nest[open[node]].mode.is_some();
            if cycle.len() == 1 && !open.contains_edge(cycle[0], cycle[0]) {
                continue;
            }
            let indicators = cycle.iter().map(|&node| self.nest[open[node]].indicator);
            let first = indicators.min_by_key(|indicator| indicator.span);
            if let Some(first) = first.filter(|_| !cycle.iter().any(is_reported)) {
                let fault =
                    if yang { Fault::AmbiguousMode(first.name) } else { Fault::InfiniteMode(first.name) };
                self.fault(first.span, fault);
            }
            cycle.into_iter().for_each(|node| self.nest[open[node]].mode = Some(ModeId::ERROR));
        }
    }

    fn draft(
        &mut self,
        drafting: &mut Drafting,
        declarer: DeclarerId,
        scope: ScopeId,
        deflexed: bool,
    ) -> Part {
        if let Some(&part) = drafting.parts.get(&(declarer, deflexed)) {
            return part;
        }
        let known =
            |this: &mut Self, mode| Part::Known(if deflexed { this.modes.deflex(mode) } else { mode });
        let part = match self.outline(declarer, scope) {
            Outline::Standard(mode) => known(self, mode),
            Outline::Declared(found) => match self.unresolved(found.definition) {
                Some((declarer, scope)) => self.draft(drafting, declarer, scope, deflexed),
                None => {
                    let mode = self.mode_of(found.definition);
                    known(self, mode)
                }
            },
            Outline::Flexible(row) => match self.draft(drafting, row, scope, deflexed) {
                part if deflexed => part,
                Part::Known(row) => Part::Known(self.modes.flexible(row).unwrap_or(ModeId::ERROR)),
                Part::Drafted(row) => match drafting.outlines[row].clone() {
                    (Mode::Row { rank, element, .. }, scope, _) => {
                        drafting.add(Mode::Row { rank, element, flexible: true }, scope, false)
                    }
                    _ => Part::Known(ModeId::ERROR),
                },
            },
            Outline::Composite(outline) => drafting.add(outline, scope, deflexed),
        };
        drafting.parts.insert((declarer, deflexed), part);
        part
    }
}
