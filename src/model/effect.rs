//! Defences that weaken steps, and defences that are not in place yet.

use super::{Attribute, AttributeId, Clauses, Model, NodeId};
use crate::diagnostic::Place;
use crate::domain::{Change, Datum};

/// One entry of a defence's effects, such as `@social [prob *= 0.5]`. Its attribute holds it.
#[derive(Debug)]
pub(crate) struct Effect {
    pub defence: NodeId,
    pub change: Change,
    /// The steps that it reaches, each once and in ascending order.
    pub steps: Vec<NodeId>,
    /// Where the entry is written.
    pub place: Place,
}

impl Effect {
    pub fn reaches(&self, step: NodeId) -> bool {
        self.steps.binary_search(&step).is_ok()
    }
}

impl Attribute {
    pub fn add_effect(&mut self, effect: Effect) {
        let position = self.effects.len() as u32;
        for &step in &effect.steps {
            self.effects_by_step.entry(step).or_default().push(position);
        }
        self.effects.push(effect);
    }

    pub fn clear_effects(&mut self) {
        self.effects.clear();
        self.effects_by_step.clear();
    }

    /// The effects that reach a step, each with its position, in the order in which they are written.
    pub fn effects_on(&self, step: NodeId) -> impl Iterator<Item = (usize, &Effect)> {
        let positions = self.effects_by_step.get(&step).into_iter().flatten();
        positions.map(|&position| (position as usize, &self.effects[position as usize]))
    }
}

impl Model {
    pub fn is_planned(&self, defence: NodeId) -> bool {
        self.planned.binary_search(&defence).is_ok()
    }

    /// Each effect, with its attribute.
    pub fn effects(&self) -> impl Iterator<Item = (AttributeId, &Effect)> {
        let attributes = self.attributes.iter_enumerated();
        attributes
            .flat_map(|(id, attribute)| attribute.effects.iter().map(move |effect| (id, effect)))
    }

    /// Unlike [`Self::has_effects`], this is known before the effects are resolved.
    pub fn is_written_with_effects(&self, node: NodeId) -> bool {
        let (file, _) = self.syntax(node);
        file.tree
            .effects_of(self.origins[node].node)
            .next()
            .is_some()
    }

    pub fn has_effects(&self, defence: NodeId) -> bool {
        self.effects().any(|(_, effect)| effect.defence == defence)
    }

    /// The defences with an effect on one of `nodes`, in ascending order.
    pub fn defences_acting_on(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let mut is_among = self.per_node(false);
        for &node in nodes {
            is_among[node] = true;
        }
        let mut defences = Vec::new();
        for (_, effect) in self.effects() {
            if effect.steps.iter().any(|&step| is_among[step]) {
                defences.push(effect.defence);
            }
        }
        defences.sort_unstable();
        defences.dedup();
        defences
    }

    /// A step's `own` value under the effects of the defences that are in place. `None` if that leaves the carrier.
    pub fn weakened(
        &self,
        attribute: AttributeId,
        step: NodeId,
        own: Datum,
        is_in_place: impl Fn(NodeId) -> bool,
    ) -> Option<Datum> {
        let declared = &self.attributes[attribute];
        let mut changes = Vec::new();
        for (_, effect) in declared.effects_on(step) {
            if is_in_place(effect.defence) {
                changes.push(effect.change);
            }
        }
        declared.domain.changed(own, changes.iter().copied())
    }
}

impl Clauses {
    /// Whether a defence is in place under merged clauses.
    pub fn has_in_place(&self, model: &Model, defence: NodeId) -> bool {
        self.truth(model, defence).is_none()
    }
}
