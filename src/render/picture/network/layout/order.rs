//! Orders each column so that lines run up and down as little as they can, since that is where they cross others.

use index_vec::{IndexVec, index_vec};

use super::{Grid, SlotId};

const SWEEPS: usize = 8;
const SIFTINGS: usize = 6;
/// Sifting stops after it has looked at so many trunks, so that a large network is quick too.
const MOST_WORK: usize = 3_000_000;

pub(super) fn untangle(grid: &mut Grid) {
    let count = grid.columns.len();
    for column in 0..count {
        stack(grid, column);
    }
    for _ in 0..SWEEPS {
        for column in (0..count).chain((0..count).rev()) {
            sort_by_neighbours(grid, column);
        }
    }
    let mut work = 0;
    for _ in 0..SIFTINGS {
        for column in 0..count {
            for slot in grid.columns[column].clone() {
                let trunks = grid.channels[column].len() + grid.channels[column + 1].len();
                work += trunks * grid.columns[column].len();
                if work > MOST_WORK {
                    return;
                }
                sift(grid, column, slot);
            }
        }
    }
}

/// Packs a column, with its middle at 0.
fn stack(grid: &mut Grid, column: usize) {
    let mut y = 0;
    let mut previous = None;
    for &slot in &grid.columns[column] {
        y += previous.map_or(0, |previous| grid.gap(previous, slot));
        grid.slots[slot].top = y;
        y += grid.slots[slot].height;
        previous = Some(slot);
    }
    for &slot in &grid.columns[column] {
        grid.slots[slot].top -= y / 2;
    }
}

/// The barycentre method.
fn sort_by_neighbours(grid: &mut Grid, column: usize) {
    let mut neighbours: IndexVec<SlotId, (i64, i64)> = index_vec![(0, 0); grid.slots.len()];
    for trunk in grid.channels[column..=column + 1].iter().flatten() {
        for &exit in &trunk.pins[1..] {
            for (own, other) in [(trunk.pins[0], exit), (exit, trunk.pins[0])] {
                let (sum, count) = &mut neighbours[own.slot];
                *sum += i64::from(grid.y(other));
                *count += 1;
            }
        }
    }
    grid.columns[column].sort_by_key(|&slot| {
        let (sum, count) = neighbours[slot];
        sum.checked_div(count).unwrap_or(i64::MAX)
    });
    stack(grid, column);
}

/// Tries a slot at each position in its column, and leaves it at the best.
fn sift(grid: &mut Grid, column: usize, slot: SlotId) {
    grid.columns[column].retain(|&other| other != slot);
    let mut best = (i64::MAX, 0);
    for position in 0..=grid.columns[column].len() {
        grid.columns[column].insert(position, slot);
        stack(grid, column);
        best = best.min((length_of_trunks(grid, column), position));
        grid.columns[column].remove(position);
    }
    grid.columns[column].insert(best.1, slot);
    stack(grid, column);
}

/// On both sides of a column.
fn length_of_trunks(grid: &Grid, column: usize) -> i64 {
    let mut length = 0;
    for trunk in grid.channels[column..=column + 1].iter().flatten() {
        let (mut top, mut bottom) = (i32::MAX, i32::MIN);
        for &pin in &trunk.pins {
            top = top.min(grid.y(pin));
            bottom = bottom.max(grid.y(pin));
        }
        length += i64::from(bottom - top);
    }
    length
}
