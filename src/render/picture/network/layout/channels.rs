//! Gives each trunk a track in its channel, so that few lines cross and none runs along another.

use super::{Grid, Pin, SlotId, TRACK};

/// Lines that are closer than this look like one.
const CLEARANCE: i32 = 4;
/// How many crossings are better than two such lines.
const OVERLAP: usize = 1000;
const SIFTINGS: usize = 3;
/// How often a slot is moved, for one channel, to part two such lines.
const MOST_MOVES: usize = 12;

/// A trunk, with the heights of the lines that leave it to each side.
struct Comb {
    left: Vec<i32>,
    right: Vec<(i32, SlotId)>,
    top: i32,
    bottom: i32,
}

impl Comb {
    fn of(grid: &Grid, channel: usize, pins: &[Pin]) -> Comb {
        let mut comb = Comb {
            left: Vec::new(),
            right: Vec::new(),
            top: i32::MAX,
            bottom: i32::MIN,
        };
        for &pin in pins {
            let y = grid.y(pin);
            if grid.slots[pin.slot].column < channel {
                comb.left.push(y);
            } else {
                comb.right.push((y, pin.slot));
            }
            comb.top = comb.top.min(y);
            comb.bottom = comb.bottom.max(y);
        }
        comb
    }

    fn spans(&self, y: i32) -> bool {
        self.top <= y && y <= self.bottom
    }

    fn is_beside(&self, other: &Comb) -> bool {
        self.top < other.bottom + TRACK && other.top < self.bottom + TRACK
    }

    /// If `next` is on its right: a slot whose line would run along one of `next`.
    fn overlap(&self, next: &Comb) -> Option<SlotId> {
        let is_close = |y: i32| next.left.iter().any(|other| (y - other).abs() < CLEARANCE);
        let found = self.right.iter().find(|&&(y, _)| is_close(y));
        found.map(|&(_, slot)| slot)
    }

    /// What it costs to have `next` on its right.
    fn cost(&self, next: &Comb) -> usize {
        if !self.is_beside(next) {
            return 0;
        }
        let own = self.right.iter().filter(|&&(y, _)| next.spans(y));
        let other = next.left.iter().filter(|&&y| self.spans(y));
        own.count() + other.count() + self.overlap(next).map_or(0, |_| OVERLAP)
    }
}

/// For each channel, the track of each trunk, from 0 on the left.
pub(super) fn assign_tracks(grid: &mut Grid) -> Vec<Vec<i32>> {
    (0..grid.channels.len())
        .map(|channel| tracks_in(grid, channel))
        .collect()
}

fn tracks_in(grid: &mut Grid, channel: usize) -> Vec<i32> {
    let mut order: Vec<usize> = (0..grid.channels[channel].len()).collect();
    let mut moves = 0;
    loop {
        let trunks = grid.channels[channel].iter();
        let combs: Vec<Comb> = trunks
            .map(|trunk| Comb::of(grid, channel, &trunk.pins))
            .collect();
        for _ in 0..if moves == 0 { SIFTINGS } else { 1 } {
            sift(&combs, &mut order);
        }
        let mut tracks = vec![0; combs.len()];
        let mut in_the_way = None;
        for (position, &own) in order.iter().enumerate() {
            for &earlier in &order[..position] {
                if combs[earlier].is_beside(&combs[own]) {
                    tracks[own] = tracks[own].max(tracks[earlier] + 1);
                    in_the_way = in_the_way.or_else(|| combs[earlier].overlap(&combs[own]));
                }
            }
        }
        match in_the_way {
            Some(slot) if moves < MOST_MOVES => move_down(grid, slot),
            _ => return tracks,
        }
        moves += 1;
    }
}

/// Moves each trunk in turn to its best position.
fn sift(combs: &[Comb], order: &mut Vec<usize>) {
    for (own, comb) in combs.iter().enumerate() {
        order.retain(|&other| other != own);
        let mut cost = 0;
        let mut best = (cost, 0);
        for (position, &other) in (1..).zip(order.iter()) {
            cost += combs[other].cost(comb) as i64 - comb.cost(&combs[other]) as i64;
            best = best.min((cost, position));
        }
        order.insert(best.1, own);
    }
}

/// With the slots below it, as far as they must make room.
fn move_down(grid: &mut Grid, slot: SlotId) {
    grid.slots[slot].top += CLEARANCE;
    for pair in grid.columns[grid.slots[slot].column].windows(2) {
        let (upper, lower) = (pair[0], pair[1]);
        let least = grid.slots[upper].top + grid.slots[upper].height + grid.gap(upper, lower);
        grid.slots[lower].top = grid.slots[lower].top.max(least);
    }
}
