//! Pseudocosts: the mean gain from branching on each column so far, which predicts the next gain.
//!
//! Achterberg, Koch and Martin, "Branching rules revisited".

use super::linear_program::{Column, PerColumn};
use crate::engine::mean::Mean;

/// A column's pseudocosts are reliable after this many observations in each direction.
const RELIABILITY_THRESHOLD: u32 = 1;

/// The gain in the bound for each unit of change, first for fixing a column to 0 and then to 1.
pub(super) struct Pseudocosts {
    own: PerColumn<[Mean; 2]>,
    overall: [Mean; 2],
}

/// How far a column at `value` moves when it is fixed.
fn distance(value: f64, is_taken: bool) -> f64 {
    (f64::from(is_taken) - value).abs()
}

impl Pseudocosts {
    pub fn new(columns: usize) -> Pseudocosts {
        Pseudocosts {
            own: index_vec::index_vec![Default::default(); columns],
            overall: Default::default(),
        }
    }

    pub fn record(&mut self, column: Column, value: f64, is_taken: bool, gain: f64) {
        let distance = distance(value, is_taken);
        if distance > 1e-3 && gain.is_finite() {
            self.own[column][usize::from(is_taken)].add(gain.max(0.0) / distance);
            self.overall[usize::from(is_taken)].add(gain.max(0.0) / distance);
        }
    }

    pub fn is_reliable(&self, column: Column) -> bool {
        self.own[column]
            .iter()
            .all(|mean| mean.count >= RELIABILITY_THRESHOLD)
    }

    pub fn expected_gain(&self, column: Column, value: f64, is_taken: bool) -> f64 {
        let side = usize::from(is_taken);
        let means = [self.own[column][side], self.overall[side]];
        let known = means.into_iter().find(|mean| mean.count > 0);
        known.map_or(1.0, Mean::value) * distance(value, is_taken)
    }
}
