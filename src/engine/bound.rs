//! A quick bound on the best value, to report when a limit stops the search.
//!
//! An attack is never better than its worst step. Every attack on `and(a, or(b, c))` has a step as bad as `a`, and one
//! as bad as the better of `b` and `c`. This is true even if steps are shared.

use std::collections::VecDeque;

use super::algebra::{Algebra, ModuleAlgebra, Outcome};
use super::circuit::PerGate;
use super::var::ByVar;
use super::{Circuit, Criterion, Decomposition, Metric, Stop, Var};

impl Circuit {
    /// `None` if the criterion is not searchable, or there is no attack.
    pub(super) fn best_case_bound(&self, criterion: &Criterion, banned: &[Var]) -> Option<f64> {
        criterion.evaluate(|part| {
            let properties = part.properties();
            if !properties.is_searchable() {
                None
            } else if self.needs_derivation() {
                self.worst_step_of_route(part, banned)
            } else if properties.and_picks_worse {
                self.best_estimate(part, banned)
            } else {
                self.worst_step(part, banned)
            }
        })
    }

    fn worst_step_of_route(&self, metric: &Metric, banned: &[Var]) -> Option<f64> {
        if self.is_dual() {
            return metric.properties().neutral;
        }
        let worse = |a: f64, b: f64| if metric.is_better(a, b) { b } else { a };
        match self.derivation(metric, banned, worse).key_of_goal()? {
            f64::NEG_INFINITY => metric.properties().neutral,
            rank => Some(metric.rank(rank)),
        }
    }

    fn worst_step(&self, metric: &Metric, banned: &[Var]) -> Option<f64> {
        let mut ranks: PerGate<Option<f64>> = PerGate::with_capacity(self.len());
        for gate in self.gates() {
            let mut children: Vec<f64> = self
                .children(gate)
                .iter()
                .filter_map(|&child| ranks[child])
                .collect();
            children.sort_by(f64::total_cmp);
            ranks.push(match (self.var(gate), self.threshold(gate)) {
                (Some(var), _) => (!var.is_in(banned)).then(|| metric.rank(metric.value(var))),
                (None, 0) => Some(f64::NEG_INFINITY),
                (None, threshold) => children.get(threshold as usize - 1).copied(),
            });
        }
        match ranks[self.root()]? {
            f64::NEG_INFINITY => metric.properties().neutral,
            // `rank` is its own inverse.
            rank => Some(metric.rank(rank)),
        }
    }
}

/// Combines the bounds of the modules. The metric must be searchable.
struct BoundAlgebra<'a> {
    metric: &'a Metric,
    banned: Option<Var>,
    known: VecDeque<Option<f64>>,
}

/// `known` holds the bounds of the first prime modules, with `None` for a module that has no attack.
pub(super) fn best_case_bound(
    decomposition: &Decomposition,
    metric: &Metric,
    banned: Option<Var>,
    known: Vec<Option<f64>>,
) -> Option<f64> {
    let mut algebra = BoundAlgebra {
        metric,
        banned,
        known: known.into(),
    };
    if !metric.properties().is_searchable() {
        return None;
    }
    decomposition
        .fold(&mut algebra)
        .ok()
        .and_then(Outcome::attacks)
}

impl Algebra for BoundAlgebra<'_> {
    type Value = f64;

    fn or(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(self.metric.better(*first, *second))
    }

    fn and(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(self.metric.and(*first, *second))
    }

    fn then(&mut self, first: &f64, second: &f64) -> Result<f64, Stop> {
        Ok(self.metric.then(*first, *second))
    }

    fn at_least(&mut self, threshold: usize, mut children: Vec<f64>) -> Result<Option<f64>, Stop> {
        children.sort_by(|&a, &b| self.metric.rank(a).total_cmp(&self.metric.rank(b)));
        Ok(children
            .into_iter()
            .take(threshold)
            .reduce(|a, b| self.metric.and(a, b)))
    }
}

impl ModuleAlgebra for BoundAlgebra<'_> {
    fn input(&mut self, var: Var) -> Result<Option<f64>, Stop> {
        Ok((self.banned != Some(var)).then(|| self.metric.value(var)))
    }

    fn prime(&mut self, prime: &Circuit, inputs: &ByVar<Option<f64>>) -> Result<Option<f64>, Stop> {
        if let Some(known) = self.known.pop_front() {
            return Ok(known);
        }
        let (metric, banned) = self.metric.for_module(inputs.iter().copied());
        Ok(prime.best_case_bound(&metric.into(), &banned))
    }
}
