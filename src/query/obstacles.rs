//! Says why there is no attack.

use index_vec::IndexVec;

use super::scenario::Scenario;
use crate::diagnostic::wording::{listed, quoted};
use crate::model::{Kind, Model, NodeId, Side};

/// Sentences that name the defences and clauses which together stop every attack.
pub(super) fn obstacles(scenario: &Scenario) -> Vec<String> {
    let model = scenario.model;
    if !scenario.is_stopped() {
        let places = scenario.clauses.limits.iter().map(|limit| &limit.place);
        let limits = listed(
            places.map(|place| quoted(place.source.slice(place.span))),
            "and",
        );
        return vec![format!("no attack satisfies {limits}")];
    }
    let (defences, blocked): (Vec<NodeId>, Vec<NodeId>) = causes(scenario)
        .into_iter()
        .partition(|&node| model.side(node) == Side::Defender);
    let names = |nodes: &[NodeId]| listed(nodes.iter().map(|&node| model.mention(node)), "and");
    let mut sentences = Vec::new();
    if defences.is_empty() && blocked.is_empty() {
        sentences
            .push("every way to the goal goes round a cycle that nothing leads into".to_owned());
    }
    match defences.len() {
        0 => {}
        1 => sentences.push(format!("the defence {} is in place", names(&defences))),
        _ => sentences.push(format!("the defences {} are in place", names(&defences))),
    }
    match blocked.len() {
        0 => {}
        1 => sentences.push(format!("{} is blocked", names(&blocked))),
        _ => sentences.push(format!("{} are blocked", names(&blocked))),
    }
    sentences
}

/// Defences in place and blocked nodes that keep the goal false even when every other step is done.
fn causes(scenario: &Scenario) -> Vec<NodeId> {
    let Scenario {
        model,
        clauses,
        goal,
        ..
    } = *scenario;
    let below = model.below(goal);
    let holds = model.truth(&below, clauses, |leaf| {
        model.kind(leaf) == Kind::Step || scenario.is_fallible(leaf)
    });
    // A blamed node is either an attacker's node that is false, or a defender's node that is true.
    let mut is_blamed = model.per_node(false);
    let mut waiting = vec![goal];
    let mut causes = Vec::new();
    while let Some(node) = waiting.pop() {
        if std::mem::replace(&mut is_blamed[node], true) {
            continue;
        }
        if clauses.fixing(model, node).is_some() || model.kind(node).is_leaf() {
            causes.push(node);
            continue;
        }
        waiting.extend(deciding_members(model, node, &holds));
    }
    causes.sort_unstable();
    causes
}

/// Members that are enough to give a gate its truth value.
fn deciding_members(model: &Model, gate: NodeId, holds: &IndexVec<NodeId, bool>) -> Vec<NodeId> {
    let counters = model.counters(gate);
    if let Some(&counter) = counters.iter().find(|&&counter| holds[counter]) {
        return vec![counter];
    }
    let children = model.children(gate);
    let alike = children
        .iter()
        .filter(|&&child| holds[child] == holds[gate]);
    if holds[gate] {
        alike
            .take(model.threshold(gate))
            .chain(counters)
            .copied()
            .collect()
    } else {
        alike
            .take(children.len() + 1 - model.threshold(gate))
            .copied()
            .collect()
    }
}
