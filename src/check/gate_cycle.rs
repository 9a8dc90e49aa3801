//! Finds the gates that contain themselves.

use super::MOST_LABELS;
use super::reporter::Reporter;
use super::templates::blame_member;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Model, NodeId};

/// Says whether the model is free of gate cycles. `post_order` has all its nodes.
pub(super) fn check(model: &Model, post_order: &[NodeId], report: &mut Reporter) -> bool {
    if has_members_first(model, post_order) {
        return true;
    }
    for component in model.members.cyclic_components() {
        if report.is_first_at(places(model, &component)) {
            report.sink.error(|| describe(model, &component));
        }
    }
    false
}

/// Whether each node comes after all its members, which in a post-order fails only on a cycle.
fn has_members_first(model: &Model, post_order: &[NodeId]) -> bool {
    let mut is_passed = model.per_node(false);
    for &node in post_order {
        let members = model.members.of(node);
        if members.iter().any(|&member| !is_passed[member]) {
            return false;
        }
        is_passed[node] = true;
    }
    true
}

/// Where the gates are written, which is the same for each instance of a template.
fn places(model: &Model, component: &[NodeId]) -> Vec<Place> {
    let mut places = Vec::new();
    for &gate in component {
        let (file, syntax) = model.syntax(gate);
        places.push(file.at(syntax.operator));
    }
    places.sort_by_key(|place| place.span);
    places
}

/// Shows one cycle in a strongly connected component.
fn describe(model: &Model, component: &[NodeId]) -> Diagnostic {
    let named = component.iter().find(|&&node| model.name(node).is_some());
    let start = *named.unwrap_or(&component[0]);
    let cycle = model.members.shortest_cycle(component, start, |_, _| true);

    let message = format!("{} contains itself", model.mention(start));
    let mut diagnostic = Diagnostic::error(Code::GateCycle, message);
    for (index, &gate) in cycle.iter().enumerate().take(MOST_LABELS) {
        let next = cycle[(index + 1) % cycle.len()];
        let members = model.members.of(gate);
        let position = members
            .iter()
            .position(|&member| member == next)
            .unwrap_or(0);
        let label = format!("{} contains {}", model.mention(gate), model.mention(next));
        diagnostic = diagnostic.at(model.member_place(gate, position), label);
        diagnostic = blame_member(diagnostic, model, gate, position);
    }
    if cycle.len() > MOST_LABELS {
        let rest = cycle.len() - MOST_LABELS;
        diagnostic = diagnostic.with_note(format!("the cycle goes on through {rest} more gates"));
    }
    diagnostic.with_help("remove one of these members to break the cycle")
}
