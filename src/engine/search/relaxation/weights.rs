//! Turns a criterion into the LP's objective: a sum of step weights to minimise.
//!
//! A cost is such a sum already. A product of probabilities becomes one through −ln, and `cost + 50 * hours` by adding
//! up the weights of its parts.

use crate::domain::{Operator, Preference};
use crate::engine::{Circuit, Criterion, Metric, Var};

/// Sums within this relative distance differ only by rounding.
const ROUNDING: f64 = 2e-13;
/// No common divisor is looked for below this share of the least weight.
const FINEST: f64 = 1e-6;

pub(in crate::engine::search) struct Weights {
    terms: Vec<Term>,
    scale: Scale,
}

struct Term {
    factor: f64,
    metric: Metric,
}

#[derive(Clone, Copy)]
enum Scale {
    /// The criterion's value is the weight plus this.
    Linear {
        offset: f64,
    },
    Logarithmic,
}

fn has_form(metric: &Metric, circuit: &Circuit, and: &Operator, preference: Preference) -> bool {
    let properties = metric.properties();
    metric.domain.and == *and
        && properties.preference == Some(preference)
        && properties.is_searchable()
        && !(properties.is_ordered && circuit.has_order())
}

impl Weights {
    pub fn of(criterion: &Criterion, circuit: &Circuit) -> Option<Weights> {
        if let Some(metric) = criterion.metric()
            && has_form(metric, circuit, &Operator::Product, Preference::High)
        {
            let terms = vec![Term {
                factor: 1.0,
                metric: metric.clone(),
            }];
            return Some(Weights {
                terms,
                scale: Scale::Logarithmic,
            });
        }
        let linear = criterion.linear()?;
        if criterion.rank(1.0) < 0.0 {
            return None;
        }
        let mut terms = Vec::new();
        for (metric, &factor) in criterion.parts.iter().zip(&linear.factors) {
            if !has_form(metric, circuit, &Operator::Sum, Preference::Low) {
                return None;
            }
            terms.push(Term {
                factor,
                metric: metric.clone(),
            });
        }
        Some(Weights {
            terms,
            scale: Scale::Linear {
                offset: linear.constant,
            },
        })
    }

    pub fn of_step(&self, step: Var) -> f64 {
        let mut weight = 0.0;
        for Term { factor, metric } in &self.terms {
            weight += match self.scale {
                Scale::Linear { .. } => Operator::Product.apply(*factor, metric.value(step)),
                Scale::Logarithmic => 0.0 - metric.value(step).ln(),
            };
        }
        weight
    }

    /// The weight of an attack of this rank under the criterion.
    pub fn of_rank(&self, rank: f64) -> f64 {
        match self.scale {
            Scale::Linear { offset } => rank - offset,
            Scale::Logarithmic => 0.0 - (-rank).max(0.0).ln(),
        }
    }

    pub fn rank_of(&self, weight: f64) -> f64 {
        match self.scale {
            Scale::Linear { offset } => weight + offset,
            Scale::Logarithmic => -(-weight).exp(),
        }
    }

    /// How far rounding may have moved a sum of this size.
    pub fn noise(&self, weight: f64) -> f64 {
        match self.scale {
            Scale::Linear { offset } => ROUNDING * (weight.abs() + offset),
            Scale::Logarithmic => ROUNDING + 16.0 * f64::EPSILON * weight.abs(),
        }
    }
}

/// The greatest common divisor of `weights`, or 0 if it is negligible.
pub(super) fn common_divisor(weights: &[f64]) -> f64 {
    let positive = || {
        weights
            .iter()
            .copied()
            .filter(|&weight| weight > 0.0 && weight.is_finite())
    };
    let Some(least) = positive().reduce(f64::min) else {
        return 0.0;
    };
    let is_multiple = |weight: f64, divisor: f64| {
        (weight - (weight / divisor).round() * divisor).abs() <= 1e-14 * weight
    };
    let mut divisor = least;
    for weight in positive() {
        if !is_multiple(weight, divisor) {
            // This removes the rounding errors that Euclid's algorithm accumulates.
            divisor = least / (least / euclid(weight, divisor, FINEST * least)).round();
        }
    }
    let fits = divisor > FINEST * least && positive().all(|weight| is_multiple(weight, divisor));
    if fits { divisor } else { 0.0 }
}

fn euclid(mut larger: f64, mut smaller: f64, negligible: f64) -> f64 {
    while smaller > negligible {
        let remainder = larger % smaller;
        (larger, smaller) = (smaller, remainder.min(smaller - remainder));
    }
    larger
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_divisor_handles_decimals() {
        assert_eq!(common_divisor(&[0.0, 250.0, 100.0, f64::INFINITY]), 50.0);
        assert!((common_divisor(&[0.3, 1.25, 7.0]) - 0.05).abs() < 1e-15);
        assert_eq!(common_divisor(&[2f64.ln(), 3f64.ln()]), 0.0);
    }
}
