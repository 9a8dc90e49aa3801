//! An attack's value as the semantics defines it: `sand` along each maximal chain, and `and` over the chains.

use index_vec::{IndexVec, index_vec};
use twofloat::TwoFloat;

use super::{Order, Schedule};
use crate::domain::{Carrier, Chance, Operator};
use crate::engine::{Bound, Criterion, Metric, Scored, Var};
use crate::model::Graph;

/// From this many steps on, rounding errors can reach the twelfth digit.
const LONG_ATTACK: usize = 500;
/// Below this, doubles hold whole numbers exactly.
const EXACT_WHOLE_NUMBERS: f64 = 1e15;

impl Order {
    /// Returns `None` for the empty attack if the domain has no neutral element.
    pub fn value(&self, steps: &[Var], metric: &Metric) -> Option<f64> {
        if let Some(routes) = &self.routes
            && metric.properties().is_ordered
        {
            let usable = routes.usable(|var| var.is_in(steps));
            let durations = routes.durations(|step| metric.value(step));
            return Some(routes.fastest(&usable, &durations)?.time);
        }
        if steps.iter().any(|&step| metric.ignores(step)) {
            let mut counted = steps.to_vec();
            counted.retain(|&step| !metric.ignores(step));
            return self.value(&counted, metric);
        }
        let values = steps.iter().map(|&step| metric.value(step));
        if steps.len() > 1 && self.matters_to(metric) {
            let values: Vec<f64> = values.collect();
            return self.schedule_in_model(steps).value(&values, metric);
        }
        values
            .reduce(|a, b| metric.and(a, b))
            .or(metric.properties().neutral)
    }

    pub fn criterion_value(&self, steps: &[Var], criterion: &Criterion) -> Option<f64> {
        criterion.evaluate(|part| self.value(steps, part))
    }

    fn matters_to(&self, metric: &Metric) -> bool {
        metric.properties().is_ordered && !self.sequence.is_empty()
    }

    pub fn meets(&self, steps: &[Var], bounds: &[Bound]) -> bool {
        bounds.iter().all(|bound| {
            self.criterion_value(steps, &bound.criterion)
                .is_some_and(|value| bound.accepts(value))
        })
    }

    /// The attack with its values, if it meets the bounds.
    pub fn score(
        &self,
        steps: Vec<Var>,
        criteria: &[Criterion],
        bounds: &[Bound],
    ) -> Option<Scored> {
        if !self.meets(&steps, bounds) {
            return None;
        }
        let mut values = Vec::with_capacity(criteria.len());
        for criterion in criteria {
            values.push(self.criterion_value(&steps, criterion)?);
        }
        Some(Scored { values, steps })
    }

    /// Recomputes `value` in double-double arithmetic if the attack is long enough for rounding errors to show.
    pub fn recomputed(&self, steps: &[Var], criterion: &Criterion, value: f64) -> f64 {
        if let Some(metric) = criterion.metric() {
            return self.recomputed_part(steps, metric, value);
        }
        if steps.len() < LONG_ATTACK {
            return value;
        }
        let recomputed =
            |part: &Metric| Some(self.recomputed_part(steps, part, self.value(steps, part)?));
        criterion.evaluate(recomputed).unwrap_or(value)
    }

    fn recomputed_part(&self, steps: &[Var], metric: &Metric, value: f64) -> f64 {
        let is_time_of_route = self.routes.is_some() && metric.properties().is_ordered;
        if is_time_of_route || !is_worth_recomputing(steps, metric, value) {
            return value;
        }
        let own = |position: usize| precise_value(metric, steps[position]);
        let and = |a, b| metric.domain.and.apply_precisely(a, b);
        let then = |a, b| metric.domain.sand.apply_precisely(a, b);
        let total = if !self.matters_to(metric) {
            (0..steps.len()).map(own).reduce(and)
        } else if metric.properties().is_searchable() {
            self.schedule_in_model(steps)
                .over_all_chains(own, and, then)
        } else {
            None
        };
        match total {
            Some(total) if total.hi().is_normal() => total.hi(),
            _ => value,
        }
    }
}

fn is_worth_recomputing(steps: &[Var], metric: &Metric, value: f64) -> bool {
    if steps.len() < LONG_ATTACK || !value.is_normal() {
        return false;
    }
    let operators = [&metric.domain.and, &metric.domain.sand];
    let has_expression = operators
        .iter()
        .any(|operator| matches!(operator, Operator::Expression(_)));
    let has_gap = metric.properties().is_ordered && steps.iter().any(|&step| metric.ignores(step));
    let is_exact =
        value < EXACT_WHOLE_NUMBERS && steps.iter().all(|&step| metric.value(step).fract() == 0.0);
    !has_expression && !has_gap && !is_exact
}

/// Near 1, a probability's complement has more accurate digits.
fn precise_value(metric: &Metric, step: Var) -> TwoFloat {
    let value = metric.value(step);
    if metric.domain.carrier == Carrier::Probability && value > 0.5 {
        return TwoFloat::new_sub(1.0, Chance::of(value).no);
    }
    value.into()
}

/// Both combined, or whichever there is.
fn combine<T>(first: Option<T>, second: Option<T>, operator: impl Fn(T, T) -> T) -> Option<T> {
    match (first, second) {
        (Some(first), Some(second)) => Some(operator(first, second)),
        (only, None) | (None, only) => only,
    }
}

impl Schedule {
    fn value(&self, values: &[f64], metric: &Metric) -> Option<f64> {
        let and = |a, b| metric.and(a, b);
        let then = |a, b| metric.then(a, b);
        if metric.properties().is_searchable() {
            // Extending a chain never improves its value here, so all chains give the same result as the maximal ones.
            return self.over_all_chains(|step| values[step], and, then);
        }
        let pairs = self.hasse(usize::MAX)?;
        // Within this graph, a step's variable is its position.
        let covers = Graph::from_edges(self.steps, |edge| {
            for &(earlier, later) in &pairs {
                edge(Var::from_raw(earlier), Var::from_raw(later));
            }
        });
        let mut before: IndexVec<Var, Option<f64>> = index_vec![None; self.steps];
        let mut total = None;
        for step in covers.topological_order() {
            let through = combine(before[step], Some(values[step.index()]), then);
            for &next in covers.of(step) {
                before[next] = combine(before[next], through, and);
            }
            if covers.of(step).is_empty() {
                total = combine(total, through, and);
            }
        }
        total
    }

    fn over_all_chains<T: Copy>(
        &self,
        value_of: impl Fn(usize) -> T,
        and: impl Fn(T, T) -> T,
        then: impl Fn(T, T) -> T,
    ) -> Option<T> {
        let merge = |first, second| combine(first, second, &and);
        let mut total = None;
        self.flow(&mut Vec::new(), None, merge, |step, before| {
            let through = combine(before, Some(value_of(step)), &then);
            total = merge(total, through);
            through
        });
        total
    }
}
