//! Pareto fronts, as an algebra over sets of undominated vectors.
//!
//! An attack that is dominated stays so when steps are joined to it, so each expression keeps only its own front. The
//! union of {(1, 5), (4, 4)} and {(3, 2)} keeps (1, 5) and (3, 2). The best attack under a formula lies on the front
//! of its parts, and the k best are among those that fewer than k others dominate.
//!
//! Lopuhaä-Zwakenberg, Budde and Stoelinga, "Efficient and Generic Algorithms for Quantitative Attack Tree Analysis".

use std::cmp::Ordering;

use super::algebra::Algebra;
use super::trace::{Trace, Traces};
use super::{Bound, Budget, Criterion, Metric, Stop, Var};

/// Points, each a row of `values` with an attack that has them.
#[derive(Clone, Default)]
pub(super) struct Points {
    values: Vec<f64>,
    origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
struct Origin {
    trace: Trace,
    /// How many other points are at least as good on every axis.
    dominators: usize,
}

/// A point of the goal that is within the ceilings.
pub(super) struct Point<'a> {
    /// Its value on each axis.
    pub row: &'a [f64],
    /// Its value under each criterion.
    pub values: Vec<f64>,
    pub trace: Trace,
}

/// A limit, and where its parts are among the axes.
struct Ceiling<'a> {
    bound: &'a Bound,
    first_axis: usize,
    /// Points at or past this rank are pruned.
    cutoff: Option<f64>,
}

impl Ceiling<'_> {
    fn value(&self, row: &[f64]) -> f64 {
        self.bound.criterion.combine(&row[self.first_axis..])
    }

    fn rules_out(&self, row: &[f64]) -> bool {
        self.cutoff
            .is_some_and(|cutoff| self.bound.criterion.rank(self.value(row)) >= cutoff)
    }
}

/// A row that is dominated by fewer than `depth` others.
struct Kept {
    row: usize,
    dominators: usize,
}

pub(super) struct Fronts<'a> {
    budget: &'a Budget,
    criteria: &'a [Criterion],
    ceilings: Vec<Ceiling<'a>>,
    /// The parts of the criteria, then those of the ceilings. An attack that looks dominated may be the only one that
    /// meets a ceiling.
    pub axes: Vec<&'a Metric>,
    /// A point is dropped once this many others dominate it.
    depth: usize,
    pub traces: Traces,
}

impl<'a> Fronts<'a> {
    pub fn new(
        budget: &'a Budget,
        criteria: &'a [Criterion],
        bounds: &'a [Bound],
        depth: usize,
    ) -> Fronts<'a> {
        budget.begin("building the Pareto front", "points");
        let mut axes: Vec<&Metric> = criteria
            .iter()
            .flat_map(|criterion| &criterion.parts)
            .collect();
        let mut ceilings = Vec::new();
        for bound in bounds {
            ceilings.push(Ceiling {
                bound,
                first_axis: axes.len(),
                cutoff: bound.cutoff(),
            });
            axes.extend(&bound.criterion.parts);
        }
        Fronts {
            budget,
            criteria,
            ceilings,
            axes,
            depth,
            traces: Traces::default(),
        }
    }

    /// The one point of a step, with its value on each axis.
    pub fn step(var: Var, values: Vec<f64>) -> Points {
        Points {
            values,
            origins: vec![Origin {
                trace: Trace::step(var),
                dominators: 0,
            }],
        }
    }

    pub fn within_ceilings<'p>(&self, points: &'p Points) -> Vec<Point<'p>> {
        let mut within = Vec::new();
        for (row, origin) in points.values.chunks(self.axes.len()).zip(&points.origins) {
            if !self
                .ceilings
                .iter()
                .all(|ceiling| ceiling.bound.accepts(ceiling.value(row)))
            {
                continue;
            }
            let mut values = Vec::with_capacity(self.criteria.len());
            let mut first_axis = 0;
            for criterion in self.criteria {
                values.push(criterion.combine(&row[first_axis..]));
                first_axis += criterion.parts.len();
            }
            within.push(Point {
                row,
                values,
                trace: origin.trace,
            });
        }
        within
    }

    fn row<'v>(&self, table: &'v [f64], row: usize) -> &'v [f64] {
        &table[row * self.axes.len()..][..self.axes.len()]
    }

    fn join(
        &mut self,
        first: &Points,
        second: &Points,
        operator: fn(&Metric, f64, f64) -> f64,
    ) -> Result<Points, Stop> {
        let width = self.axes.len();
        self.budget
            .grown_to(first.origins.len() * second.origins.len());
        self.budget
            .reserve(3 * size_of_val(&first.values[..]) * second.origins.len() / self.depth)?;
        let mut values = Vec::new();
        let mut pairs = Vec::new();
        for (a, left) in first.values.chunks(width).zip(&first.origins) {
            self.budget.spend(second.values.len())?;
            for (b, right) in second.values.chunks(width).zip(&second.origins) {
                // Pairing the operands' dominators with each other, or with the other operand, dominates this pair.
                if (left.dominators + 1) * (right.dominators + 1) > self.depth {
                    continue;
                }
                for (index, axis) in self.axes.iter().enumerate() {
                    values.push(operator(axis, a[index], b[index]));
                }
                pairs.push([left.trace, right.trace]);
            }
        }
        let mut points = Points::default();
        for Kept { row, dominators } in self.undominated(&values)? {
            let [left, right] = pairs[row];
            let trace = self.traces.join(self.budget, left, right)?;
            points.values.extend_from_slice(self.row(&values, row));
            points.origins.push(Origin { trace, dominators });
        }
        Ok(points)
    }

    /// The rows that meet the ceilings and are dominated by fewer than `depth` others.
    fn undominated(&self, values: &[f64]) -> Result<Vec<Kept>, Stop> {
        let width = self.axes.len();
        let cells = values.iter().zip(self.axes.iter().cycle());
        let ranks: Vec<f64> = cells.map(|(&value, axis)| axis.rank(value)).collect();
        let ranks_of = |row: usize| self.row(&ranks, row);
        let mut rows: Vec<usize> = (0..values.len() / width).collect();
        rows.retain(|&row| {
            !self
                .ceilings
                .iter()
                .any(|ceiling| ceiling.rules_out(self.row(values, row)))
        });
        rows.sort_by(|&a, &b| {
            ranks_of(a)
                .partial_cmp(ranks_of(b))
                .unwrap_or(Ordering::Equal)
        });

        let mut kept: Vec<Kept> = Vec::new();
        for row in rows {
            // On a plain front of two axes, the last row kept is the best on the second.
            let first_candidate = if width <= 2 && self.depth == 1 {
                kept.len().saturating_sub(1)
            } else {
                0
            };
            let candidates = &kept[first_candidate..];
            self.budget.spend(2 + candidates.len() / 4)?;
            let dominates = |other: &&Kept| {
                ranks_of(other.row)
                    .iter()
                    .zip(ranks_of(row))
                    .all(|(a, b)| a <= b)
            };
            let dominators = candidates
                .iter()
                .rev()
                .filter(dominates)
                .take(self.depth)
                .count();
            if dominators < self.depth {
                kept.push(Kept { row, dominators });
            }
        }
        Ok(kept)
    }
}

impl Algebra for Fronts<'_> {
    type Value = Points;

    fn or(&mut self, first: &Points, second: &Points) -> Result<Points, Stop> {
        let values = [&first.values[..], &second.values[..]].concat();
        let mut points = Points::default();
        for Kept { row, dominators } in self.undominated(&values)? {
            let trace = match row.checked_sub(first.origins.len()) {
                None => first.origins[row].trace,
                Some(row) => second.origins[row].trace,
            };
            points.values.extend_from_slice(self.row(&values, row));
            points.origins.push(Origin { trace, dominators });
        }
        Ok(points)
    }

    fn and(&mut self, first: &Points, second: &Points) -> Result<Points, Stop> {
        self.join(first, second, Metric::and)
    }

    fn then(&mut self, first: &Points, second: &Points) -> Result<Points, Stop> {
        self.join(first, second, Metric::then)
    }
}
