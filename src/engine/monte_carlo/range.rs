//! Confidence intervals for a probability.
//!
//! The normal approximation is too narrow when hits are few. The Chernoff bound holds for every probability and every
//! number of trials: no hit in a million still allows a probability of 3.7e-6.
//!
//! Hoeffding, "Probability Inequalities for Sums of Bounded Random Variables", theorem 1.

use super::trials::Count;
use crate::domain::Chance;

/// Covers the rounding in a long computation, relative to its result.
const ROUNDING: f64 = 1e-10;
const BISECTIONS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub(super) low: Chance,
    pub(super) high: Chance,
}

impl Range {
    pub(super) const UNKNOWN: Range = Range {
        low: Chance::NEVER,
        high: Chance::SURE,
    };

    pub(super) fn exactly(chance: Chance) -> Range {
        Range {
            low: chance,
            high: chance,
        }
    }

    pub(super) fn between(low: f64, high: f64) -> Range {
        Range {
            low: Chance::computed(low),
            high: Chance::computed(high),
        }
    }

    /// The Chernoff interval for a count. It misses the true value with a probability of at most `alpha`.
    pub(super) fn of_count(count: Count, alpha: f64) -> Range {
        if count.trials == 0 {
            return Range::UNKNOWN;
        }
        let seen = count.hits as f64 / count.trials as f64;
        let most = libm::log(2.0 / alpha) / count.trials as f64;
        let edge_towards = |mut outside: f64| {
            let mut inside = seen;
            for _ in 0..BISECTIONS {
                let middle = inside.midpoint(outside);
                if divergence(seen, middle) <= most {
                    inside = middle;
                } else {
                    outside = middle;
                }
            }
            outside
        };
        Range::between(edge_towards(0.0), edge_towards(1.0))
    }

    /// The intersection. If it is empty, the trials were unlucky, so the proven range is used.
    pub(super) fn within(self, proven: Range) -> Range {
        let low = self.low.yes.max(proven.low.yes);
        let high = self.high.yes.min(proven.high.yes);
        if low > high {
            return proven;
        }
        Range::between(low, high)
    }

    /// The estimate. Unlike the hit rate, it is not 0 when there were no hits.
    pub fn middle(self) -> f64 {
        self.low.yes.midpoint(self.high.yes)
    }

    /// How far the middle may be off. `None` if the goal cannot be reached.
    pub fn error(self) -> Option<f64> {
        let half_width = (self.high.yes - self.low.yes).abs() / 2.0;
        let error = half_width + ROUNDING * self.high.yes;
        (self.high.yes > 0.0).then_some(error.max(f64::MIN_POSITIVE))
    }
}

/// The Kullback-Leibler divergence of two Bernoulli distributions.
fn divergence(seen: f64, chance: f64) -> f64 {
    let mut sum = 0.0;
    if seen > 0.0 {
        sum += seen * libm::log(seen / chance);
    }
    if seen < 1.0 {
        sum += (1.0 - seen) * (libm::log1p(-seen) - libm::log1p(-chance));
    }
    sum
}
