//! Rewrites a model to what is in place today, since no other format has effects or planned defences.

use index_vec::IndexVec;

use super::losses::Losses;
use crate::diagnostic::Sink;
use crate::domain::Domain;
use crate::model::{AttributeId, Clauses, Graph, Kind, Model, NodeId, Side};

/// Removes the planned defences, and works the effects of the others into the steps' values. The warnings are about
/// the part below `tops`, and start with the name of the `format`.
pub(crate) fn reduce_to_what_is_in_place(
    model: &mut Model,
    tops: &[NodeId],
    format: &'static str,
    sink: &mut Sink,
) {
    if model.planned.is_empty() && model.effects().next().is_none() {
        return;
    }
    let before = model.below_any(tops);
    warn(&mut Losses::new(model, format, sink), &before);
    for attribute in model.attributes.indices() {
        apply_effects(model, attribute);
    }
    let is_absent = absent_nodes(model, &before);
    let ordered_before = uses_in_order(model, tops);
    remove_members(model, &is_absent);
    if loses_order(model, tops, &ordered_before) {
        withhold_times(model, format, sink);
    }
}

fn warn(losses: &mut Losses, nodes: &[NodeId]) {
    let model = losses.model;
    let acting = model.defences_acting_on(nodes);
    let mut planned = acting.clone();
    planned.extend_from_slice(nodes);
    planned.retain(|&node| model.is_planned(node));
    planned.sort_unstable();
    planned.dedup();
    let places = planned.into_iter().map(|defence| model.place(defence));
    losses.warn(
        "has no planned defences",
        "left out, because it is not in place",
        places,
    );
    losses.warn_at_nodes(
        "has no effects",
        "its effects are applied to the values of the steps",
        &acting,
        |defence| !model.is_planned(defence),
    );
}

fn apply_effects(model: &mut Model, attribute: AttributeId) {
    if model.attributes[attribute].effects.is_empty() {
        return;
    }
    let today = Clauses::default();
    let mut values = Vec::new();
    for node in model.ids() {
        if let Some(value) = today.value(model, attribute, node) {
            values.push((node, value));
        }
    }
    model.attributes[attribute].values = values;
    model.attributes[attribute].clear_effects();
}

/// The defender's nodes that cannot hold without a planned defence. `nodes` has each after its members.
fn absent_nodes(model: &Model, nodes: &[NodeId]) -> IndexVec<NodeId, bool> {
    let mut is_absent = model.per_node(false);
    for &node in nodes {
        if model.kind(node) == Kind::Defence {
            is_absent[node] = model.is_planned(node);
        } else if model.side(node) == Side::Defender {
            let present = model
                .children(node)
                .iter()
                .filter(|&&child| !is_absent[child]);
            is_absent[node] = present.count() < model.threshold(node);
        }
    }
    is_absent
}

fn remove_members(model: &mut Model, is_absent: &IndexVec<NodeId, bool>) {
    let mut members = Graph::default();
    let mut member_syntax = Vec::new();
    for gate in model.ids() {
        let children = model
            .children(gate)
            .iter()
            .filter(|&&child| !is_absent[child]);
        model.nodes[gate].children = children.count() as u32;
        let mut kept = Vec::new();
        for (edge, &member) in model.members.edges_of(gate).zip(model.members.of(gate)) {
            if !is_absent[member] {
                kept.push(member);
                member_syntax.push(model.member_syntax[edge]);
            }
        }
        members.push(kept);
    }
    model.members = members;
    model.member_syntax = member_syntax;
}

/// How often each node is a member of a `sand`, or of a gate below one.
fn uses_in_order(model: &Model, tops: &[NodeId]) -> IndexVec<NodeId, usize> {
    let mut sands = model.below_any(tops);
    sands.retain(|&node| model.kind(node) == Kind::Sand);
    model.uses(&model.below_any(&sands))
}

/// Whether removing members has taken a remaining node out of the order of some `sand`.
fn loses_order(model: &Model, tops: &[NodeId], before: &IndexVec<NodeId, usize>) -> bool {
    let after = uses_in_order(model, tops);
    let nodes = model.below_any(tops);
    nodes
        .into_iter()
        .any(|node| model.side(node) == Side::Attacker && after[node] < before[node])
}

/// Turns each attribute that depends on the order into a scale, so that no format exports it.
fn withhold_times(model: &mut Model, format: &'static str, sink: &mut Sink) {
    for attribute in model.attributes.indices() {
        let domain = &model.attributes[attribute].domain;
        if domain.sand == domain.and {
            continue;
        }
        let scale = Domain::scale(&domain.name, domain.carrier.clone(), None, None);
        let reason = "the steps that counter a planned defence affect the order";
        Losses::new(model, format, sink).withhold(attribute, reason);
        model.attributes[attribute].domain = scale.into();
    }
}
