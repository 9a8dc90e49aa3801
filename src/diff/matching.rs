//! Pairs the nodes of two models: by name, or by label if they have been renamed.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Both, instances};
use crate::model::{Kind, Model, NodeId, Side};

/// For each node of one model, the same node in the other.
pub(super) struct Counterparts {
    nodes: IndexVec<NodeId, Option<NodeId>>,
    /// Whether that is a step.
    is_step: IndexVec<NodeId, bool>,
}

impl Counterparts {
    fn none(model: &Model) -> Counterparts {
        Counterparts {
            nodes: model.per_node(None),
            is_step: model.per_node(false),
        }
    }

    pub fn of(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node]
    }

    /// A step that has been refined into a gate is gone.
    pub fn of_step(&self, step: NodeId) -> Option<NodeId> {
        self.nodes[step].filter(|_| self.is_step[step])
    }
}

pub(super) struct Matching {
    pub of_old: Counterparts,
    pub of_new: Counterparts,
}

/// A label stands for one node only among nodes of the same sort.
type LabelKey = (Option<Kind>, String);

impl Matching {
    pub fn of(models: Both<&Model>) -> Matching {
        let Both { old, new } = models;
        let mut matching = Matching {
            of_old: Counterparts::none(old),
            of_new: Counterparts::none(new),
        };
        for node in new.ids() {
            let namesake = new.name(node).and_then(|name| old.node(&name));
            matching.pair(models, namesake, node);
        }
        matching.pair_unnamed_instances(models);
        matching.pair_by_label(models);
        if let ([before], [after]) = (&old.goals[..], &new.goals[..])
            && !old.kind(before.node).is_leaf()
            && !new.kind(after.node).is_leaf()
        {
            matching.pair(models, Some(before.node), after.node);
        }
        // The parts of a renamed instance. An instance comes after its parts.
        for node in new.ids().rev() {
            let twin = matching.twin_in_instance(models, node);
            matching.pair(models, twin, node);
        }
        matching
    }

    /// Does nothing if either has a counterpart already.
    fn pair(&mut self, models: Both<&Model>, old: Option<NodeId>, new: NodeId) {
        if let Some(old) = old
            && self.of_old.of(old).is_none()
            && self.of_new.of(new).is_none()
        {
            self.of_old.nodes[old] = Some(new);
            self.of_old.is_step[old] = models.new.kind(new) == Kind::Step;
            self.of_new.nodes[new] = Some(old);
            self.of_new.is_step[new] = models.old.kind(old) == Kind::Step;
        }
    }

    fn pair_unnamed_instances(&mut self, models: Both<&Model>) {
        let Both { old, new } = models;
        let old_names = instances::old_names(models);
        for node in new.ids() {
            let scope = new.origins[node].scope;
            if let Some(before) = old_names.get(&scope)
                && let Some(instance) = new.frame_of(scope).instance()
                && let Some(path) = new.name(node)
                && let Some(rest) = path.strip_prefix(&instance.name)
            {
                self.pair(models, old.node(&format!("{before}{rest}")), node);
            }
        }
    }

    fn pair_by_label(&mut self, models: Both<&Model>) {
        let old = unpaired_by_label(models.old, &self.of_old);
        for (key, nodes) in unpaired_by_label(models.new, &self.of_new) {
            if let ([new], Some([old])) = (&nodes[..], old.get(&key).map(Vec::as_slice)) {
                self.pair(models, Some(*old), *new);
            }
        }
    }

    /// The node that has the same name below the counterpart of the instance, or of the gate, that its name starts with.
    fn twin_in_instance(&self, Both { old, new }: Both<&Model>, node: NodeId) -> Option<NodeId> {
        let path = new.name(node)?;
        let (owner, own) = path.rsplit_once('.')?;
        let owner = old.name(self.of_new.of(new.node(owner)?)?)?;
        old.node(&format!("{owner}.{own}"))
    }

    /// The goals of the new model, and then those that only the old one has, each with the same node in the other.
    pub fn goals(&self, Both { old, new }: Both<&Model>) -> Vec<Both<Option<NodeId>>> {
        if let ([before], [after]) = (&old.goals[..], &new.goals[..]) {
            return vec![Both {
                old: Some(before.node),
                new: Some(after.node),
            }];
        }
        let mut goals = Vec::new();
        for goal in new.goal_nodes() {
            let before = self
                .of_new
                .of(goal)
                .filter(|&node| old.side(node) == Side::Attacker);
            goals.push(Both {
                old: before,
                new: Some(goal),
            });
        }
        for goal in old.goal_nodes() {
            if goals.iter().all(|known| known.old != Some(goal)) {
                let after = self
                    .of_old
                    .of(goal)
                    .filter(|&node| new.side(node) == Side::Attacker);
                goals.push(Both {
                    old: Some(goal),
                    new: after,
                });
            }
        }
        goals
    }
}

fn unpaired_by_label(
    model: &Model,
    counterparts: &Counterparts,
) -> FxHashMap<LabelKey, Vec<NodeId>> {
    let mut by_label: FxHashMap<LabelKey, Vec<NodeId>> = FxHashMap::default();
    for node in model.ids() {
        if counterparts.of(node).is_none()
            && model.name(node).is_some()
            && let Some(label) = model.label(node)
        {
            let sort = Some(model.kind(node)).filter(|kind| kind.is_leaf());
            by_label
                .entry((sort, label.into_owned()))
                .or_default()
                .push(node);
        }
    }
    by_label
}
