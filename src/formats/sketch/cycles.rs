//! The cycles of a diagram: where they are cut, so that each item can be built after its parts, and which are goals.

use index_vec::{IndexVec, index_vec};

use super::caption::Role;
use super::{ItemId, Sketch};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::Graph;

const MOST_LABELS: usize = 10;

pub(super) struct Cycles {
    /// The items on cycles that will be the attacker's gates, and so can be referred to before they are built.
    pub cut_at: Vec<ItemId>,
    /// The graph without the edges to those. It has no cycles.
    pub rest: Graph<ItemId>,
    /// The first item of each cycle that is below nothing else.
    pub goals: Vec<ItemId>,
}

impl Cycles {
    /// None if a cycle has no meaning, which is then reported.
    pub fn of(sketch: &mut Sketch, graph: &Graph<ItemId>) -> Option<Cycles> {
        let parents = graph.in_degrees();
        let mut is_cut: IndexVec<ItemId, bool> = index_vec![false; graph.len()];
        let mut goals: Vec<ItemId> = Vec::new();
        for component in graph.cyclic_components() {
            for &id in &component {
                let caption = &sketch.items[id].caption;
                // A lone mark may become a part of its parent.
                let is_gate =
                    !caption.is_only_mark() || parents[id] > 1 && sketch.parts(id).next().is_some();
                is_cut[id] = caption.role == Role::Attack && is_gate;
            }
            let members = component.iter().flat_map(|&id| graph.of(id));
            let edges_within = members
                .filter(|member| component.binary_search(member).is_ok())
                .count();
            let edges_in: u32 = component.iter().map(|&id| parents[id]).sum();
            if edges_in as usize == edges_within {
                goals.extend(component.iter().find(|&&id| is_cut[id]));
            }
        }
        let mut rest = Graph::default();
        for id in graph.vertices() {
            rest.push(
                graph
                    .of(id)
                    .iter()
                    .copied()
                    .filter(|&member| !is_cut[member]),
            );
        }
        if report_cycles(sketch, &rest) {
            return None;
        }
        for &goal in &goals {
            sketch.warn_guess(
                sketch.items[goal].place.clone(),
                "this node is read as a goal, because it is the first of a cycle that is below no other node",
                "any node on the cycle could be the goal",
                "draw an edge from a new node to the one that the attacker wants",
            );
        }
        let cut_at = graph.vertices().filter(|&id| is_cut[id]).collect();
        Some(Cycles {
            cut_at,
            rest,
            goals,
        })
    }
}

fn report_cycles(sketch: &mut Sketch, graph: &Graph<ItemId>) -> bool {
    let components = graph.cyclic_components();
    for component in &components {
        let items = &sketch.items;
        let name = |id: ItemId| quoted(items[id].id.as_deref().unwrap_or(&items[id].caption.text));
        sketch.sink.error(|| {
            let cycle = graph.shortest_cycle(component, component[0], |_, _| true);
            let mut diagnostic = Diagnostic::error(
                Code::GateCycle,
                format!("{} is one of its own parts", name(component[0])),
            );
            for (index, &from) in cycle.iter().enumerate().take(MOST_LABELS) {
                let to = cycle[(index + 1) % cycle.len()];
                if let Some(link) = items[from].links.iter().find(|link| link.to == to) {
                    diagnostic = diagnostic.at(
                        link.place.clone(),
                        format!("this makes {} a part of {}", name(to), name(from)),
                    );
                }
            }
            diagnostic.with_help(
                "a cycle must pass through an attacker's node with a label; remove one of these edges, or reverse it",
            )
        });
    }
    !components.is_empty()
}
