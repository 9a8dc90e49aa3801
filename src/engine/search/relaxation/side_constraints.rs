//! The limits of `where` as side constraints of the LP.
//!
//! A limit on a sum is already linear. Any other limit gets cover inequalities on demand: if `a`, `b` and `c` take too
//! long together, then a + b + c ≤ 2.

use super::linear_program::{Column, LinearProgram, PerColumn, Row};
use super::weights::Weights;
use crate::engine::circuit::{Circuit, Input};
use crate::engine::{Bound, Criterion, Order, Var};

/// A row is added only if it is violated by this much.
const MIN_VIOLATION: f64 = 0.02;

/// A limit that is not on a sum.
struct Limit {
    criterion: Criterion,
    cutoff: f64,
}

pub(super) struct SideConstraints {
    order: Order,
    steps: PerColumn<Var>,
    limits: Vec<Limit>,
    pub work: usize,
}

impl SideConstraints {
    /// Adds a row for each limit on a sum, and excludes the steps that violate a limit by themselves.
    pub fn new(
        program: &mut LinearProgram,
        circuit: &Circuit,
        inputs: &PerColumn<Input>,
        bounds: &[&Bound],
    ) -> SideConstraints {
        let steps: PerColumn<Var> = inputs.iter().map(|input| input.var).collect();
        let mut limits = Vec::new();
        for bound in bounds {
            let Some(cutoff) = bound.cutoff() else {
                continue;
            };
            let criterion = &bound.criterion;
            for (column, &step) in steps.iter_enumerated() {
                let alone = criterion.evaluate(|part| Some(part.value(step)));
                if alone.is_some_and(|value| criterion.rank(value) >= cutoff) {
                    program.fixed[column] = Some(false);
                }
            }
            match Weights::of(criterion, circuit)
                .and_then(|weights| row_of_sum(&weights, cutoff, &steps))
            {
                Some(row) => {
                    program.add(row);
                }
                None => limits.push(Limit {
                    criterion: criterion.clone(),
                    cutoff,
                }),
            }
        }
        SideConstraints {
            order: if limits.iter().any(|limit| limit.criterion.is_ordered()) {
                Order::of_model(circuit)
            } else {
                Order::default()
            },
            steps,
            limits,
            work: 0,
        }
    }

    /// Returns at most one row for each limit.
    pub fn violated_rows(&mut self, values: &PerColumn<f64>) -> Vec<Row> {
        let mut rows = Vec::new();
        for limit in 0..self.limits.len() {
            let Some(cover) = self.cover(limit, values) else {
                continue;
            };
            let row = Row {
                least: 1.0 - cover.len() as f64,
                terms: cover.iter().map(|&column| (column, -1.0)).collect(),
            };
            if row.activity(values) < row.least - MIN_VIOLATION {
                rows.push(row);
            }
        }
        rows
    }

    /// A minimal set of steps that violate the limit together, preferring those with high LP values.
    fn cover(&mut self, limit: usize, values: &PerColumn<f64>) -> Option<Vec<Column>> {
        let mut candidates: Vec<Column> = self
            .steps
            .indices()
            .filter(|&column| values[column] > 0.1)
            .collect();
        candidates.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        if !self.violates(limit, &[], &candidates) {
            return None;
        }
        let mut cover = Vec::new();
        while !self.violates(limit, &cover, &[]) {
            // Find the shortest prefix of the candidates that violates the limit. Its last step is needed.
            let lengths: Vec<usize> = (1..candidates.len()).collect();
            let last = lengths
                .partition_point(|&length| !self.violates(limit, &cover, &candidates[..length]));
            cover.push(*candidates.get(last)?);
            candidates.truncate(last);
        }
        Some(cover)
    }

    fn violates(&mut self, limit: usize, some: &[Column], more: &[Column]) -> bool {
        let Limit { criterion, cutoff } = &self.limits[limit];
        let mut steps: Vec<Var> = some
            .iter()
            .chain(more)
            .map(|&column| self.steps[column])
            .collect();
        steps.sort_unstable();
        self.work += 200 + 30 * steps.len() + 10 * self.order.size();
        !steps.is_empty()
            && self
                .order
                .criterion_value(&steps, criterion)
                .is_some_and(|value| criterion.rank(value) >= *cutoff)
    }
}

fn row_of_sum(weights: &Weights, cutoff: f64, steps: &PerColumn<Var>) -> Option<Row> {
    let most = weights.of_rank(cutoff);
    let most = most + weights.noise(most);
    if !most.is_normal() || most < 0.0 {
        return None;
    }
    let mut terms = Vec::new();
    for (column, &step) in steps.iter_enumerated() {
        let share = weights.of_step(step) / most;
        if share > 0.0 {
            terms.push((column, -share.min(2.0)));
        }
    }
    Some(Row { terms, least: -1.0 })
}
