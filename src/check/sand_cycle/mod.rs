//! Finds the `sand` gates that put a step before itself: the cycles of the start-and-end graph.

mod link;
mod prerequisite;
mod report;

use std::cmp::Reverse;

use super::MOST_LABELS;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Graph, Kind, Model, NodeId, Semantics, Vertex, Visit, end_of, order_edges, start_of,
};
use link::Link;

/// How many vertices may be searched for a shorter cycle. It keeps the check linear, and is enough to find the
/// shortest in any component of up to some hundreds of steps.
const SEARCH_ALLOWANCE: usize = 2_000_000;
const MOST_CYCLES: usize = 20;

/// One report for each strongly connected component of the start-and-end graph below `top`. Routes have no
/// such cycles, since a node starts when it is first needed.
pub(crate) fn sand_cycles(model: &Model, top: NodeId) -> Vec<Diagnostic> {
    if model.semantics == Semantics::Routes {
        return Vec::new();
    }
    let mut nodes = Vec::new();
    let mut has_shared_node = false;
    model.members.walk([top], |node, visit| match visit {
        Visit::First => nodes.push(node),
        Visit::Again => has_shared_node = true,
        Visit::Leave => {}
    });
    let is_sand = |node: &NodeId| model.kind(*node) == Kind::Sand;
    if !has_shared_node || !nodes.iter().any(is_sand) {
        return Vec::new();
    }

    let graph = start_and_end_graph(model, &nodes);
    let mut components = graph.cyclic_components();
    components.truncate(MOST_CYCLES);
    let mut sands = nodes;
    sands.retain(is_sand);

    let mut reports = Vec::new();
    for component in &components {
        let allowance = SEARCH_ALLOWANCE / components.len();
        let cycle = shortest_cycle(model, &graph, component, allowance);
        let links = links_of(model, &sands, &cycle);
        reports.push(report::describe(model, &links, step_count(&cycle)));
    }
    reports
}

fn start_and_end_graph(model: &Model, nodes: &[NodeId]) -> Graph<Vertex> {
    Graph::from_edges(2 * model.nodes.len(), |edge| {
        for &node in nodes {
            let members = model.members.of(node);
            match model.kind(node) {
                Kind::Step => edge(start_of(node), end_of(node)),
                Kind::Sand => order_edges(node, members, model.children(node), edge),
                _ => order_edges(node, members, &[], edge),
            }
        }
    })
}

/// Only a step has an edge from its start to its end.
fn is_step_edge(from: Vertex, to: Vertex) -> bool {
    from.is_start() && to == end_of(from.node::<NodeId>())
}

fn step_count(cycle: &[Vertex]) -> usize {
    cycle
        .windows(2)
        .filter(|pair| is_step_edge(pair[0], pair[1]))
        .count()
}

/// The cycle with the fewest steps, from the start of one of them on.
fn shortest_cycle(
    model: &Model,
    graph: &Graph<Vertex>,
    component: &[Vertex],
    allowance: usize,
) -> Vec<Vertex> {
    let mut steps = Vec::new();
    for &vertex in component {
        let node = vertex.node();
        if vertex.is_start() && model.kind(node) == Kind::Step {
            steps.push(node);
        }
    }
    // Every cycle passes through a shared node, so when not all steps can be tried, shared ones go first.
    let tries = (allowance / component.len()).max(1);
    if steps.len() > tries {
        steps.sort_by_key(|&step| Reverse(graph.of(end_of(step)).len()));
        steps.truncate(tries);
    }
    let cycles = steps
        .into_iter()
        .map(|step| graph.shortest_cycle(component, start_of(step), is_step_edge));
    let shortest = cycles.min_by_key(|cycle| step_count(cycle));
    shortest.unwrap_or_default()
}

/// The first links of a cycle. From one step to the next, a cycle climbs through end vertices, crosses to the next
/// child of a `sand`, and descends through start vertices.
fn links_of(model: &Model, sands: &[NodeId], cycle: &[Vertex]) -> Vec<Link> {
    // The start of the first step is the bottom of the last descent.
    let rotated: Vec<Vertex> = cycle.iter().skip(1).chain(cycle.first()).copied().collect();
    let mut runs = rotated.chunk_by(|&a, &b| a.is_start() == b.is_start());
    let mut links = Vec::new();
    for _ in 0..MOST_LABELS {
        let Some(climb) = runs.next() else { break };
        let Some(descent) = runs.next() else { break };
        let before = climb.iter().rev().copied().map(Vertex::node).collect();
        let after = descent.iter().copied().map(Vertex::node).collect();
        if let Some(link) = Link::find(model, sands, before, after) {
            links.push(link);
        }
    }
    links
}
