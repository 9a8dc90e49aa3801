//! The epsilon-constraint method, which finds the Pareto front of two metrics one point at a time.
//!
//! The cheapest attack is the first point. If it takes 30 days, the next is the cheapest that takes less, and so on.
//! Each is a question with one objective, which branch and bound can take on. The best attack under a formula over the
//! two is on that front too.
//!
//! Haimes, Lasdon and Wismer, "On a Bicriterion Formulation of the Problems of Integrated System Identification and
//! System Optimization".

use super::relaxation::Weights;
use crate::engine::{Bound, Circuit, Collector, Criterion, Metric, Order, Top, Var};

pub(super) struct EpsilonConstraint {
    /// The objective, which is a sum.
    pub objective: Criterion,
    /// The constrained metric.
    other: Criterion,
    /// The best attack within the current limit.
    pub point: Top,
    /// Attacks found so far, which serve as starting solutions for later points.
    pub found: Vec<Vec<Var>>,
    pub limit: Option<Bound>,
}

impl EpsilonConstraint {
    /// Applies only if the collector wants the Pareto front of two metrics, and one of them is a sum.
    pub fn of(collector: &impl Collector, circuit: &Circuit) -> Option<EpsilonConstraint> {
        let is_sum = |criterion: &Criterion| Weights::of(criterion, circuit).is_some();
        let criteria = collector.criteria();
        if !collector.wants_only_undominated() || matches!(criteria, [one] if is_sum(one)) {
            return None;
        }
        let mut parts: Vec<&Metric> = Vec::new();
        for part in criteria.iter().flat_map(|criterion| &criterion.parts) {
            if !parts.iter().any(|known| known.is_same_as(part)) {
                parts.push(part);
            }
        }
        let [first, second] = parts[..] else {
            return None;
        };
        let (mut objective, mut other) = (
            Criterion::from(first.clone()),
            Criterion::from(second.clone()),
        );
        if !is_sum(&objective) {
            std::mem::swap(&mut objective, &mut other);
        }
        let point = Top::new(objective.clone(), 1);
        is_sum(&objective).then(|| EpsilonConstraint {
            objective,
            other,
            point,
            found: Vec::new(),
            limit: None,
        })
    }

    /// Moves the limit past the point just proven. Returns false if there was no point.
    pub fn pass_point(&mut self, order: &Order) -> bool {
        let point = std::mem::replace(&mut self.point, Top::new(self.objective.clone(), 1));
        let value = point
            .leader()
            .and_then(|attack| order.criterion_value(&attack.steps, &self.other));
        let Some(value) = value else { return false };
        let limit = Bound::better_than(self.other.clone(), value);
        self.found
            .retain(|steps| order.meets(steps, std::slice::from_ref(&limit)));
        self.limit = Some(limit);
        true
    }
}
