//! Says when a step does not wait for what a `sand` lists before it, because another gate needs it sooner.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Answer;
use super::attack::Attack;
use super::question::Goals;
use super::scenario::Scenario;
use crate::model::{Edge, Kind, Model, NodeId};

const MAX_EXAMINED_ATTACKS: usize = 20;
/// The sets of steps below the gates of an attack take the square of its length.
const MAX_STEPS: usize = 5000;

/// The caveat for the first such step in the attacks shown.
pub(super) fn overtaken(scenario: &Scenario, answer: &Answer) -> Option<String> {
    let is_about_one_goal = answer.query.form.goals == Goals::Each;
    if scenario.circuit.is_tree() || !scenario.circuit.has_order() || !is_about_one_goal {
        return None;
    }
    let rows = answer.shape.rows().iter();
    let attacks = rows.filter_map(|row| row.witness.attack());
    for attack in attacks.take(MAX_EXAMINED_ATTACKS) {
        if attack.order.is_none() || attack.steps.len() > MAX_STEPS {
            continue;
        }
        let model = scenario.model;
        scenario.engine.budget.spend(model.nodes.len()).ok()?;
        let route = model.route(scenario.goal, scenario.clauses, &attack.inputs());
        if let Some(caveat) = Examination::of(model, attack, &route.edges).caveat() {
            return Some(caveat);
        }
    }
    None
}

/// Steps are known by their positions in the attack.
struct Examination<'a> {
    model: &'a Model,
    attack: &'a Attack,
    /// From the top down.
    edges: &'a [Edge],
    steps_below: FxHashMap<NodeId, FixedBitSet>,
    /// What each step waits for.
    predecessors: Vec<FixedBitSet>,
}

impl<'a> Examination<'a> {
    fn of(model: &'a Model, attack: &'a Attack, edges: &'a [Edge]) -> Examination<'a> {
        let none = FixedBitSet::with_capacity(attack.steps.len());
        let mut steps_below: FxHashMap<NodeId, FixedBitSet> = FxHashMap::default();
        for (position, &step) in attack.steps.iter().enumerate() {
            steps_below
                .entry(step)
                .or_insert(none.clone())
                .insert(position);
        }
        for edge in edges.iter().rev() {
            let below = steps_below
                .entry(edge.member)
                .or_insert(none.clone())
                .clone();
            let of_gate = steps_below.entry(edge.gate).or_insert(none.clone());
            of_gate.union_with(&below);
        }
        let mut predecessors = vec![none; attack.steps.len()];
        for pair in attack.precedences() {
            let earlier = predecessors[pair.before].clone();
            predecessors[pair.after].union_with(&earlier);
            predecessors[pair.after].insert(pair.before);
        }
        Examination {
            model,
            attack,
            edges,
            steps_below,
            predecessors,
        }
    }

    fn caveat(&self) -> Option<String> {
        let by_gate = self.edges.chunk_by(|a, b| a.gate == b.gate);
        by_gate
            .map(|edges| edges[0].gate)
            .filter(|&gate| self.model.kind(gate) == Kind::Sand)
            .find_map(|sand| self.caveat_for(sand))
    }

    fn caveat_for(&self, sand: NodeId) -> Option<String> {
        let model = self.model;
        let mut earlier = FixedBitSet::with_capacity(self.attack.steps.len());
        for child in model.children(sand) {
            let own = self.steps_below.get(child)?;
            // A step that an earlier child needs as well is simply done already.
            for step in own.difference(&earlier) {
                let Some(passed) = earlier.difference(&self.predecessors[step]).next() else {
                    continue;
                };
                let other = self.other_user(sand, *child, step)?;
                let [step, passed] =
                    [step, passed].map(|one| model.mention(self.attack.steps[one]));
                return Some(format!(
                    "{step} does not wait for {passed}, although {} lists it later: {} needs it sooner",
                    model.mention(sand),
                    model.mention(other)
                ));
            }
            earlier.union_with(own);
        }
        None
    }

    /// A gate apart from `sand` and from all below its `child`, with a member there that has the step.
    fn other_user(&self, sand: NodeId, child: NodeId, step: usize) -> Option<NodeId> {
        let mut inside = FxHashSet::from_iter([child]);
        for edge in self.edges {
            if inside.contains(&edge.gate) {
                inside.insert(edge.member);
            }
        }
        let leads_in = |edge: &&Edge| {
            edge.gate != sand
                && !inside.contains(&edge.gate)
                && inside.contains(&edge.member)
                && self.steps_below[&edge.member].contains(step)
        };
        self.edges.iter().find(leads_in).map(|edge| edge.gate)
    }
}
