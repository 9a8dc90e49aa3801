//! Gives each box its column. Only an arrow on a cycle leads back, and only to a box that can be reached no later.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use crate::model::Graph;
use crate::render::picture::network::BoxId;
use crate::render::picture::network::drawing::Drawing;

pub(super) fn assign(drawing: &Drawing) -> IndexVec<BoxId, usize> {
    let count = drawing.boxes.len();
    let arrows: Graph<BoxId> = Graph::from_edges(count, |edge| {
        for (id, boxed) in drawing.boxes.iter_enumerated() {
            for arrow in boxed.rows.iter().flat_map(|row| row.arrows()) {
                edge(arrow.from, id);
            }
        }
    });
    let mut cycle_of: IndexVec<BoxId, Option<usize>> = index_vec![None; count];
    for (number, component) in arrows.cyclic_components().iter().enumerate() {
        for &id in component {
            cycle_of[id] = Some(number);
        }
    }
    let rounds = rounds(drawing, &arrows);
    let forward: Graph<BoxId> = Graph::from_edges(count, |edge| {
        for from in arrows.vertices() {
            for &to in arrows.of(from) {
                let is_on_cycle = cycle_of[from].is_some() && cycle_of[from] == cycle_of[to];
                if !is_on_cycle || rounds[from] < rounds[to] {
                    edge(from, to);
                }
            }
        }
    });

    let order = forward.topological_order();
    let mut columns: IndexVec<BoxId, usize> = index_vec![0; count];
    for &from in &order {
        for &to in forward.of(from) {
            columns[to] = columns[to].max(columns[from] + 1);
        }
    }
    // What nothing leads to stands just before its first use.
    let arrows_in = arrows.in_degrees();
    for &id in order.iter().filter(|&&id| arrows_in[id] == 0) {
        if let Some(first_use) = forward.of(id).iter().map(|&to| columns[to]).min() {
            columns[id] = first_use - 1;
        }
    }
    columns
}

/// After how many ways, one after another, each box can be reached.
fn rounds(drawing: &Drawing, arrows: &Graph<BoxId>) -> IndexVec<BoxId, usize> {
    const NEVER: usize = usize::MAX;
    let mut rounds: IndexVec<BoxId, usize> = index_vec![NEVER; drawing.boxes.len()];
    let mut waiting = VecDeque::new();
    for (id, boxed) in drawing.boxes.iter_enumerated() {
        if boxed.rows.is_empty() || boxed.rows.iter().any(|row| row.needs.is_empty()) {
            rounds[id] = 0;
            waiting.push_back(id);
        }
    }
    loop {
        while let Some(from) = waiting.pop_front() {
            for &to in arrows.of(from) {
                let is_reached = |id: BoxId| rounds[id] <= rounds[from];
                let mut rows = drawing.boxes[to].rows.iter();
                if rounds[to] == NEVER
                    && rows.any(|row| row.needs.iter().all(|need| is_reached(need.from)))
                {
                    rounds[to] = rounds[from] + 1;
                    waiting.push_back(to);
                }
            }
        }
        // A cycle without a way in is entered at its box that is furthest from the goals.
        let Some(unreached) = rounds.rposition(|&round| round == NEVER) else {
            return rounds;
        };
        let latest = rounds.iter().filter(|&&round| round != NEVER).max();
        rounds[unreached] = latest.map_or(0, |latest| latest + 1);
        waiting.push_back(unreached);
    }
}
