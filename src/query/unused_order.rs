//! Says when an attack waits because of a `sand` that it does not use.

use index_vec::IndexVec;

use super::answer::Answer;
use super::attack::Attack;
use super::question::{Goals, Scope};
use super::scenario::Scenario;
use super::shape::Shape;
use crate::diagnostic::wording::listed;
use crate::engine::{Circuit, CutSetFamily, Decomposition, Order, Stop, Var};
use crate::model::{AttributeId, Kind, NodeId};
use crate::syntax::ast::Fixing;

/// The node limit for a BDD that is built only for this caveat.
const NODE_LIMIT: usize = 1 << 16;
/// Attacks are examined until this many nodes have been visited, and at least one is.
const MAX_VISITS: usize = 200_000;
const MAX_EXAMINED_ATTACKS: usize = 200;

/// The caveat that names those gates.
pub(super) fn unused_order(scenario: &Scenario, answer: &Answer) -> Option<String> {
    if scenario.circuit.is_tree() || !scenario.circuit.has_order() {
        return None;
    }
    let model = scenario.model;
    let most = (MAX_VISITS / model.nodes.len()).clamp(1, MAX_EXAMINED_ATTACKS);
    let shown = answer
        .shape
        .rows()
        .iter()
        .filter_map(|row| row.witness.attack());
    let mut attacks: Vec<Attack> = shown.take(most).cloned().collect();
    // The attacks in a register may belong to other goals.
    if answer.query.form.goals == Goals::All {
        attacks.clear();
    }
    if attacks.is_empty() && depends_on_order(scenario, answer) {
        attacks = shortest_attacks(scenario, most).unwrap_or_default();
    }

    let below = model.below(scenario.goal);
    let mut gates: Vec<NodeId> = Vec::new();
    for attack in &attacks {
        scenario.engine.budget.spend(10 * below.len()).ok()?;
        gates.extend(delaying_gates(scenario, &below, attack, most));
    }
    gates.sort_unstable();
    gates.dedup();
    if gates.is_empty() {
        return None;
    }
    let gates = listed(gates.iter().map(|&gate| model.mention(gate)), "and");
    let finding = if answer.attack().is_some() {
        format!("this attack waits because of {gates}, which it does not use")
    } else {
        format!("some attacks wait because of {gates}, which they do not use")
    };
    Some(format!(
        "{finding}: a `sand` orders its steps in every attack"
    ))
}

fn depends_on_order(scenario: &Scenario, answer: &Answer) -> bool {
    if let Shape::Stream(_) = answer.shape {
        return true;
    }
    let is_ordered = |attribute: AttributeId| {
        scenario.model.attributes[attribute]
            .domain
            .properties
            .is_ordered
    };
    answer.query.form.scope != Scope::WholeGoal
        && scenario.attributes.iter().copied().any(is_ordered)
}

fn shortest_attacks(scenario: &Scenario, most: usize) -> Result<Vec<Attack>, Stop> {
    let engine = &scenario.engine;
    let decomposition = Decomposition::of(&scenario.circuit.assign(|_| None));
    let mut attacks = Vec::new();
    if engine.can_compile(&decomposition, Some(NODE_LIMIT))? {
        for inputs in CutSetFamily::of(engine, &decomposition, &[])?
            .listing(engine.budget.clone())
            .take(most)
        {
            attacks.push(scenario.attack(&inputs?));
        }
    }
    Ok(attacks)
}

/// The unused `sand` gates that add to the attack's order. At most `most` are examined one by one.
fn delaying_gates(
    scenario: &Scenario,
    below: &[NodeId],
    attack: &Attack,
    most: usize,
) -> Vec<NodeId> {
    let Scenario {
        model,
        clauses,
        goal,
        ..
    } = *scenario;
    if attack.order.as_ref().is_some_and(Vec::is_empty) {
        return Vec::new();
    }
    let mut is_used = model.per_node(false);
    for node in model.route(goal, clauses, &attack.inputs()).nodes {
        is_used[node] = clauses.fixing(model, node).is_none();
    }
    let candidates = candidates(scenario, below, attack, &is_used);
    if candidates.is_empty() {
        return candidates;
    }

    let steps: Vec<Var> = attack.steps.iter().copied().map(Var::from).collect();
    let order_with = |is_added: &dyn Fn(NodeId) -> bool| {
        let is_sequence = |gate: NodeId| is_used[gate] || is_added(gate);
        let circuit =
            Circuit::with_sequences(model, goal, |node| clauses.truth(model, node), is_sequence);
        let schedule = Order::of_model(&circuit).schedule(&steps, &[]);
        (schedule.stages(), schedule.hasse(Attack::MOST_PAIRS))
    };
    let own = order_with(&|_| false);
    if own == order_with(&|_| true) {
        return Vec::new();
    }
    let mut delaying_gates: Vec<NodeId> = candidates.iter().copied().take(most).collect();
    delaying_gates.retain(|&candidate| order_with(&|gate| gate == candidate) != own);
    // Through a given node, several gates may order two steps that none orders alone.
    if delaying_gates.is_empty() {
        candidates
    } else {
        delaying_gates
    }
}

/// The unused `sand` gates that have a step of the attack, or a given node, below two neighbouring children.
fn candidates(
    scenario: &Scenario,
    below: &[NodeId],
    attack: &Attack,
    is_used: &IndexVec<NodeId, bool>,
) -> Vec<NodeId> {
    let model = scenario.model;
    let mut is_placed = model.per_node(false);
    for &step in &attack.steps {
        is_placed[step] = true;
    }
    let mut candidates = Vec::new();
    for &node in below {
        let holds_placed = model
            .members
            .of(node)
            .iter()
            .any(|&member| is_placed[member]);
        is_placed[node] |=
            holds_placed || scenario.clauses.fixing(model, node) == Some(Fixing::Given);
        let links = |pair: &[NodeId]| is_placed[pair[0]] && is_placed[pair[1]];
        if model.kind(node) == Kind::Sand
            && !is_used[node]
            && model.children(node).windows(2).any(links)
        {
            candidates.push(node);
        }
    }
    candidates
}
