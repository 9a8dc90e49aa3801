//! Finds the gates that contain themselves. Under `semantics routes`, only two kinds of cycle are errors.

use super::MOST_LABELS;
use super::reporter::Reporter;
use super::semantics::offer_routes;
use super::sides::KnownSides;
use super::templates::blame_member;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Graph, Model, NodeId, Semantics, Side};

const BREAK_IT: &str = "remove one of these members to break the cycle";

pub(super) fn check(model: &Model, sides: &KnownSides, report: &mut Reporter) {
    let children = model.child_graph();
    let mut is_always_wrong = model.per_node(false);
    for component in children.cyclic_components() {
        let Some(flaw) = Flaw::of(model, sides, &component) else {
            continue;
        };
        for &gate in &component {
            is_always_wrong[gate] = true;
        }
        // The missing step may be a member that has an error of its own.
        let is_in_doubt = flaw == Flaw::NoLeaf
            && (!report.is_complete || report.sink.has_any(&[Code::UnknownName]));
        if model.semantics == Semantics::Routes
            && !is_in_doubt
            && report.is_first_at(places(model, &component))
        {
            report
                .sink
                .error(|| flaw.describe(model, &children, &component));
        }
    }
    if model.semantics == Semantics::Routes {
        return;
    }
    for component in model.members.cyclic_components() {
        if report.is_first_at(places(model, &component)) {
            let routes_would_do = !component.iter().any(|&gate| is_always_wrong[gate]);
            report
                .sink
                .error(|| contains_itself(model, &component, routes_would_do));
        }
    }
}

/// What makes a cycle of children an error under any semantics.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flaw {
    OnlyDefenders,
    NoLeaf,
}

impl Flaw {
    fn of(model: &Model, sides: &KnownSides, component: &[NodeId]) -> Option<Flaw> {
        if component
            .iter()
            .all(|&gate| sides[gate] == Some(Side::Defender))
        {
            return Some(Flaw::OnlyDefenders);
        }
        // Each gate that has no leaf below it leads to such a component, so one error covers them all.
        let mut children = component.iter().flat_map(|&gate| model.children(gate));
        let is_closed = children.all(|child| component.binary_search(child).is_ok());
        is_closed.then_some(Flaw::NoLeaf)
    }

    fn describe(self, model: &Model, children: &Graph<NodeId>, component: &[NodeId]) -> Diagnostic {
        let gate = model.mention(first_named(model, component));
        let (message, help) = match self {
            Flaw::OnlyDefenders => (
                format!("the defender's gate {gate} contains itself"),
                format!(
                    "{BREAK_IT}; `semantics routes` allows a cycle only through a gate of the attacker"
                ),
            ),
            Flaw::NoLeaf => (
                format!("{gate} has no step or defence below it"),
                "add a step as a child of one of these gates, so that the cycle has a way in"
                    .to_owned(),
            ),
        };
        show_cycle(model, children, component, message).with_help(help)
    }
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

fn first_named(model: &Model, component: &[NodeId]) -> NodeId {
    let named = component.iter().find(|&&node| model.name(node).is_some());
    *named.unwrap_or(&component[0])
}

fn contains_itself(model: &Model, component: &[NodeId], routes_would_do: bool) -> Diagnostic {
    let gate = model.mention(first_named(model, component));
    let diagnostic = show_cycle(
        model,
        &model.members,
        component,
        format!("{gate} contains itself"),
    );
    if routes_would_do {
        return offer_routes(diagnostic, BREAK_IT, "which allows cycles");
    }
    diagnostic.with_help(BREAK_IT)
}

/// An error that shows one cycle in a strongly connected component of `graph`.
fn show_cycle(
    model: &Model,
    graph: &Graph<NodeId>,
    component: &[NodeId],
    message: String,
) -> Diagnostic {
    let cycle = graph.shortest_cycle(component, first_named(model, component), |_, _| true);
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
    diagnostic
}
