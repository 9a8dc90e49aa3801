//! Moves the slots up and down, in their order, so that as many lines as possible are straight.

use rustc_hash::FxHashMap;

use super::{Grid, SlotId};

const SWEEPS: usize = 10;
/// How much taller than its fullest column a picture may get.
const SLACK: i32 = 60;

/// Slots that touch, and so move together.
struct Block {
    count: usize,
    /// Where the lines of its slots would have the column start, in ascending order.
    wishes: Vec<i32>,
}

impl Block {
    fn median(&self) -> i32 {
        self.wishes[self.wishes.len() / 2]
    }
}

pub(super) fn straighten(grid: &mut Grid) {
    // The columns are packed around 0.
    let highest = grid.slots.iter().map(|slot| slot.top).min().unwrap_or(0);
    let limit = SLACK / 2 - highest;
    let count = grid.columns.len();
    for _ in 0..SWEEPS {
        for column in (0..count).rev().chain(0..count) {
            place(grid, column, limit);
        }
    }
    let highest = grid.slots.iter().map(|slot| slot.top).min().unwrap_or(0);
    for slot in &mut grid.slots {
        slot.top -= highest;
    }
}

/// For the slots of a column, each top at which one of their lines would be straight.
fn wishes(grid: &Grid, column: usize) -> FxHashMap<SlotId, Vec<i32>> {
    let mut wishes: FxHashMap<SlotId, Vec<i32>> = FxHashMap::default();
    for trunk in grid.channels[column..=column + 1].iter().flatten() {
        for &exit in &trunk.pins[1..] {
            for (own, other) in [(trunk.pins[0], exit), (exit, trunk.pins[0])] {
                let (slot, neighbour) = (&grid.slots[own.slot], &grid.slots[other.slot]);
                if slot.column == column && neighbour.column != column {
                    // A bend is most in the way on a long line.
                    let weight = if slot.is_box || neighbour.is_box {
                        1
                    } else {
                        4
                    };
                    let top = grid.y(other) - own.offset;
                    wishes
                        .entry(own.slot)
                        .or_default()
                        .extend(vec![top; weight]);
                }
            }
        }
    }
    wishes
}

/// By pooling adjacent violators. No slot gets further than `limit` from 0.
fn place(grid: &mut Grid, column: usize, limit: i32) {
    let mut wishes = wishes(grid, column);
    let slots = grid.columns[column].clone();
    // Where each slot is if the column is packed, and starts at 0.
    let mut offsets = Vec::new();
    let mut height = 0;
    let mut blocks: Vec<Block> = Vec::new();
    for (position, &slot) in slots.iter().enumerate() {
        if position > 0 {
            height += grid.gap(slots[position - 1], slot);
        }
        offsets.push(height);
        let tops = wishes.remove(&slot).unwrap_or(vec![grid.slots[slot].top]);
        let mut block = Block {
            count: 1,
            wishes: tops.iter().map(|top| top - height).collect(),
        };
        block.wishes.sort_unstable();
        while let Some(above) = blocks.pop_if(|above| above.median() > block.median()) {
            block.count += above.count;
            block.wishes.extend(above.wishes);
            block.wishes.sort();
        }
        blocks.push(block);
        height += grid.slots[slot].height;
    }
    let mut placed = slots.iter().zip(offsets);
    for block in blocks {
        let start = block.median().min(limit - height).max(-limit);
        for (&slot, offset) in placed.by_ref().take(block.count) {
            grid.slots[slot].top = start + offset;
        }
    }
}
