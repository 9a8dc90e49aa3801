//! Tracks a derived attribute: its formula, over the bounds of its parts.

use super::tracker::{Exclude, Justification, LowerBound, Scope, Tracker};
use crate::engine::Criterion;
use crate::engine::circuit::GateId;

pub(super) struct Derived {
    pub criterion: Criterion,
    /// One for each of its parts.
    pub parts: Vec<Box<dyn Tracker>>,
}

impl Derived {
    /// The criterion's rank for these bounds. A part without a bound has the value of the empty attack.
    fn rank(&self, bounds: &[Option<LowerBound>]) -> Option<f64> {
        if bounds.iter().all(Option::is_none) {
            return None;
        }
        let mut values = Vec::with_capacity(bounds.len());
        for (metric, bound) in self.criterion.parts.iter().zip(bounds) {
            // `rank` is its own inverse.
            let value = bound.map(|bound| metric.rank(bound.rank));
            values.push(value.or(metric.properties().neutral)?);
        }
        Some(self.criterion.rank(self.criterion.combine(&values)))
    }

    fn part_bounds(&self) -> Vec<Option<LowerBound>> {
        self.parts.iter().map(|part| part.bound()).collect()
    }
}

impl Tracker for Derived {
    fn take(&mut self, gate: GateId) {
        for part in &mut self.parts {
            part.take(gate);
        }
    }

    fn bound(&self) -> Option<LowerBound> {
        let rank = self.rank(&self.part_bounds())?;
        Some(LowerBound {
            rank,
            justification: Justification::Present,
        })
    }

    /// A derived attribute excludes no gates. It only raises conflicts.
    fn excluded(&mut self, _: f64, scope: Scope, _: Exclude) {
        for part in &mut self.parts {
            // No rank reaches NaN, so this only clears the part's list of changed gates.
            part.excluded(f64::NAN, scope, &mut |_, _| {});
        }
    }

    /// Omits the parts that are not needed to reach the cutoff.
    fn explain(&self, _: Justification, _: Option<GateId>, cutoff: f64) -> Vec<GateId> {
        let mut gates = Vec::new();
        let mut bounds = self.part_bounds();
        for (position, part) in self.parts.iter().enumerate() {
            let Some(own) = bounds[position].take() else {
                continue;
            };
            if !self.rank(&bounds).is_some_and(|rank| rank >= cutoff) {
                bounds[position] = Some(own);
                gates.extend(part.explain(own.justification, None, own.rank));
            }
        }
        gates
    }

    fn save(&mut self) {
        for part in &mut self.parts {
            part.save();
        }
    }

    fn restore(&mut self, level: usize) {
        for part in &mut self.parts {
            part.restore(level);
        }
    }
}
