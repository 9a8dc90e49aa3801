//! Gives each box its column. Only an arrow on a cycle leads back, and only to a box that can be reached no later.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::{BOX_GAP, BoxSize, TRACK};
use crate::model::Graph;
use crate::render::picture::network::BoxId;
use crate::render::picture::network::drawing::Drawing;

/// Balancing takes cubic time, and a larger network fits no screen anyway.
const MOST_BALANCED: usize = 80;
const BALANCINGS: usize = 3;
/// In pixels. A network that is no taller is better left in the order in which it is reached.
const TALLEST_UNBALANCED: i64 = 700;

pub(super) fn assign(
    drawing: &Drawing,
    sizes: &IndexVec<BoxId, BoxSize>,
) -> IndexVec<BoxId, usize> {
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
    let last = columns.iter().copied().max().unwrap_or(0);
    let is_tall = |&height: &i64| height > TALLEST_UNBALANCED;
    if count <= MOST_BALANCED && heights(&arrows, sizes, &columns, last).iter().any(is_tall) {
        for &id in order.iter().rev().cycle().take(BALANCINGS * count) {
            // A box on a cycle may move right, as long as no arrow turns back by that. Entries stay on the left.
            if cycle_of[id].is_some() && rounds[id] > 0 {
                let first_use = forward.of(id).iter().map(|&to| columns[to]).min();
                let mut best = (i64::MAX, columns[id]);
                for column in columns[id]..first_use.unwrap_or(last + 1) {
                    columns[id] = column;
                    let heights = heights(&arrows, sizes, &columns, last);
                    let unevenness = heights.iter().map(|height| height * height).sum();
                    best = best.min((unevenness, column));
                }
                columns[id] = best.1;
            }
        }
    }
    columns
}

/// Of the columns, with the lines that pass through them.
fn heights(
    arrows: &Graph<BoxId>,
    sizes: &IndexVec<BoxId, BoxSize>,
    columns: &IndexVec<BoxId, usize>,
    last: usize,
) -> Vec<i64> {
    let mut heights = vec![0; last + 1];
    for (id, &own) in columns.iter_enumerated() {
        heights[own] += i64::from(sizes[id].height + BOX_GAP);
        let (mut start, mut end) = (own + 1, own + 1);
        for &to in arrows.of(id) {
            start = start.min(columns[to]);
            end = end.max(columns[to]);
        }
        // A long line is hard to follow, so it counts for more than its room.
        for height in &mut heights[start..end] {
            *height += i64::from(3 * TRACK);
        }
    }
    heights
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
