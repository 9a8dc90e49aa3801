//! The limits of `where`, as rows.
//!
//! A limit on a sum is a row as it stands. Any other gets its rows as they break: if `a`, `b` and `c` take too long
//! together, then a + b + c ≤ 2.

use super::linear_program::{Column, PerColumn, Program, Row};
use super::weights::Weights;
use crate::engine::circuit::{Circuit, Input};
use crate::engine::{Bound, Criterion, Order, Var};

/// A row is worth adding if it is broken by this much.
const LEAST_VIOLATION: f64 = 0.02;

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
    /// Adds the rows of the sums, and rules out the steps that break a limit by themselves.
    pub fn new(
        program: &mut Program,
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
            order: Order::of(circuit),
            steps,
            limits,
            work: 0,
        }
    }

    /// At most one for each limit.
    pub fn broken_rows(&mut self, values: &PerColumn<f64>) -> Vec<Row> {
        let mut rows = Vec::new();
        for limit in 0..self.limits.len() {
            let Some(clash) = self.clash(limit, values) else {
                continue;
            };
            let row = Row {
                least: 1.0 - clash.len() as f64,
                terms: clash.iter().map(|&column| (column, -1.0)).collect(),
            };
            if row.activity(values) < row.least - LEAST_VIOLATION {
                rows.push(row);
            }
        }
        rows
    }

    /// A minimal set of steps that break the limit together, of those that are most taken.
    fn clash(&mut self, limit: usize, values: &PerColumn<f64>) -> Option<Vec<Column>> {
        let mut candidates: Vec<Column> = self
            .steps
            .indices()
            .filter(|&column| values[column] > 0.1)
            .collect();
        candidates.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        if !self.breaks(limit, &[], &candidates) {
            return None;
        }
        let mut clash = Vec::new();
        while !self.breaks(limit, &clash, &[]) {
            // The last of the shortest run of candidates that breaks the limit is needed for that.
            let lengths: Vec<usize> = (1..candidates.len()).collect();
            let last = lengths
                .partition_point(|&length| !self.breaks(limit, &clash, &candidates[..length]));
            clash.push(*candidates.get(last)?);
            candidates.truncate(last);
        }
        Some(clash)
    }

    fn breaks(&mut self, limit: usize, some: &[Column], more: &[Column]) -> bool {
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
                .judge(&steps, criterion)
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
