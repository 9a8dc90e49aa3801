//! What-if clauses with their names resolved, as a profile or a query states them.

use index_vec::{IndexVec, index_vec};

use super::{AttributeId, ImpactId, ImpactValue, Model, NodeId, ProfileId};
use crate::diagnostic::Place;
use crate::domain::{Datum, ValueRange};
use crate::syntax::ast::{Comparison, Fixing};

/// A node that is `given`, `blocked`, removed by `without` or put in place by `with`.
#[derive(Debug, Clone)]
pub(crate) struct Fixed {
    pub node: NodeId,
    pub fixing: Fixing,
    /// The name or tag that fixed it.
    pub place: Place,
}

/// A value that `with` sets.
#[derive(Debug, Clone)]
pub(crate) struct Override {
    pub node: NodeId,
    pub attribute: AttributeId,
    pub value: Datum,
    pub range: Option<ValueRange>,
}

/// Replaces a goal's impact, to evaluate one end of its range.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TrialSize {
    pub goal: NodeId,
    pub impact: ImpactId,
    pub size: f64,
}

impl Override {
    /// What merged overrides are sorted by.
    fn key(&self) -> (AttributeId, NodeId) {
        (self.attribute, self.node)
    }
}

/// A bound that `where` puts on attacks.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    pub attribute: AttributeId,
    pub comparison: Comparison,
    pub bound: f64,
    pub place: Place,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Clauses {
    pub goal: Option<(NodeId, Place)>,
    pub time: Option<(f64, Place)>,
    /// The profiles that these clauses build on; a later one overrides an earlier one.
    pub profiles: Vec<ProfileId>,
    /// At most one for each node.
    pub fixed: Vec<Fixed>,
    /// At most one for each node and attribute.
    pub overrides: Vec<Override>,
    pub sizes: Vec<TrialSize>,
    pub limits: Vec<Limit>,
}

#[derive(Debug)]
pub(crate) struct Profile {
    pub name: String,
    pub label: Option<String>,
    pub description: Option<String>,
    pub place: Place,
    pub clauses: Clauses,
}

impl Clauses {
    /// Merges `layers` and their profiles. An earlier layer overrides a later one, and a layer's own clauses override
    /// those of its profiles.
    pub fn merged(model: &Model, layers: &[&Clauses]) -> Clauses {
        let mut merged = Clauses::default();
        let mut is_merged: IndexVec<ProfileId, bool> = index_vec![false; model.profiles.len()];
        for layer in layers {
            merged.add_weaker(layer);
            let mut waiting = layer.profiles.clone();
            while let Some(profile) = waiting.pop() {
                if is_merged[profile] {
                    continue;
                }
                is_merged[profile] = true;
                let clauses = &model.profiles[profile].clauses;
                merged.add_weaker(clauses);
                waiting.extend_from_slice(&clauses.profiles);
            }
        }
        // The sorts are stable, so the entry that was added first is the one that stays.
        merged.fixed.sort_by_key(|fixed| fixed.node);
        merged.fixed.dedup_by_key(|fixed| fixed.node);
        merged.overrides.sort_by_key(Override::key);
        merged.overrides.dedup_by_key(|entry| entry.key());
        merged
    }

    /// These clauses, with `nodes` fixed as well.
    pub fn with_fixed(
        &self,
        model: &Model,
        nodes: &[NodeId],
        fixing: Fixing,
        place: &Place,
    ) -> Clauses {
        let mut added = Clauses::default();
        for &node in nodes {
            let place = place.clone();
            added.fixed.push(Fixed {
                node,
                fixing,
                place,
            });
        }
        Clauses::merged(model, &[&added, self])
    }

    /// Adds clauses with a lower priority than the existing ones. Their profiles are not followed.
    fn add_weaker(&mut self, weaker: &Clauses) {
        if self.goal.is_none() {
            self.goal = weaker.goal.clone();
        }
        if self.time.is_none() {
            self.time = weaker.time.clone();
        }
        self.fixed.extend_from_slice(&weaker.fixed);
        self.overrides.extend_from_slice(&weaker.overrides);

        self.sizes.extend_from_slice(&weaker.sizes);
        // One layer may limit an attribute twice, as from above and from below.
        let stronger_count = self.limits.len();
        for limit in &weaker.limits {
            let stronger = &self.limits[..stronger_count];
            if stronger.iter().all(|own| own.attribute != limit.attribute) {
                self.limits.push(limit.clone());
            }
        }
    }

    /// How the merged clauses fix `node`, as written.
    pub fn written_fixing(&self, node: NodeId) -> Option<Fixing> {
        let found = self.fixed.binary_search_by_key(&node, |fixed| fixed.node);
        Some(self.fixed[found.ok()?].fixing)
    }

    /// How `node` is fixed under merged clauses. A defence in place is not fixed, and a planned one counts as removed.
    pub fn fixing(&self, model: &Model, node: NodeId) -> Option<Fixing> {
        match self.written_fixing(node) {
            Some(Fixing::With) => None,
            None if model.is_planned(node) => Some(Fixing::Without),
            written => written,
        }
    }

    /// The truth value that merged clauses give `node`. For a defender's node, true means that it is in force.
    pub fn truth(&self, model: &Model, node: NodeId) -> Option<bool> {
        self.fixing(model, node)
            .map(|fixing| fixing == Fixing::Given)
    }

    /// Whether the defence may fail, going by its value for this attribute.
    pub fn may_fail(&self, model: &Model, attribute: AttributeId, defence: NodeId) -> bool {
        if !model.attributes[attribute].domain.is_about_success() {
            return false;
        }
        let value = self.value(model, attribute, defence);
        let works = value.and_then(Datum::chance);
        works.is_some_and(|works| works.no > 0.0)
    }

    /// The attributes by which a defence may fail anywhere within its ranges, each with its lowest value.
    pub fn ways_to_fail(&self, model: &Model, defence: NodeId) -> Vec<(AttributeId, Datum)> {
        let mut ways = Vec::new();
        for (attribute, declared) in model.declared_attributes() {
            let lowest = match self.range(model, attribute, defence) {
                Some(range) => Some(range.low),
                None => self.value(model, attribute, defence),
            };
            if declared.domain.is_about_success()
                && let Some(lowest) = lowest
                && lowest.chance().is_some_and(|works| works.no > 0.0)
            {
                ways.push((attribute, lowest));
            }
        }
        ways
    }

    /// A leaf's value under merged clauses, with the effects of the defences that are in place.
    pub fn value(&self, model: &Model, attribute: AttributeId, node: NodeId) -> Option<Datum> {
        let own = self.own_value(model, attribute, node)?;
        model.weakened(attribute, node, own, |defence| {
            self.has_in_place(model, defence)
        })
    }

    /// A leaf's range under merged clauses, before any effect. `None` if it has no more than one value.
    pub fn range(&self, model: &Model, attribute: AttributeId, node: NodeId) -> Option<ValueRange> {
        match self
            .overrides
            .binary_search_by_key(&(attribute, node), Override::key)
        {
            Ok(position) => self.overrides[position].range,
            Err(_) => model.range(attribute, node)?.if_wide(),
        }
    }

    /// A goal's impact under merged clauses.
    pub fn harm(&self, goal: NodeId, harm: ImpactValue) -> ImpactValue {
        let mut sizes = self.sizes.iter();
        match sizes.find(|trial| trial.goal == goal && trial.impact == harm.impact) {
            Some(trial) => ImpactValue {
                size: trial.size,
                ..harm
            },
            None => harm,
        }
    }

    /// A leaf's value under merged clauses, before any effect.
    pub fn own_value(&self, model: &Model, attribute: AttributeId, node: NodeId) -> Option<Datum> {
        let key = (attribute, node);
        match self.overrides.binary_search_by_key(&key, Override::key) {
            Ok(position) => Some(self.overrides[position].value),
            Err(_) => model.value(attribute, node),
        }
    }
}
