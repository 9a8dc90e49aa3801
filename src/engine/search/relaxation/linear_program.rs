//! The linear program (LP) over columns in [0, 1], and a numerically safe dual bound for it.
//!
//! By weak duality, any multipliers y ≥ 0 give a lower bound: Σ y × right-hand side, plus each reduced cost at the
//! cheaper end of its column. So rounding errors in the simplex method can weaken the bound, but never make it wrong.
//!
//! Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming".

use index_vec::{IndexVec, define_index_type};
use twofloat::TwoFloat;

define_index_type! {
    /// A step, as a variable of the linear program.
    pub(super) struct Column = u32;
}

define_index_type! {
    pub(super) struct RowId = u32;
}

pub(super) type PerColumn<T> = IndexVec<Column, T>;

/// The constraint Σ coefficient × column ≥ `least`, which every attack satisfies.
pub(super) struct Row {
    pub terms: Vec<(Column, f64)>,
    pub least: f64,
}

impl Row {
    pub fn activity(&self, values: &PerColumn<f64>) -> f64 {
        self.terms
            .iter()
            .map(|&(column, coefficient)| coefficient * values[column])
            .sum()
    }
}

pub(super) struct LinearProgram {
    pub costs: PerColumn<f64>,
    pub rows: IndexVec<RowId, Row>,
    /// The same terms, by column.
    pub columns: PerColumn<Vec<(RowId, f64)>>,
    /// What branching has decided.
    pub fixed: PerColumn<Option<bool>>,
}

/// A lower bound on the cost of every solution.
pub(super) struct DualBound {
    pub bound: f64,
    /// Rounded towards zero, so that reduced-cost fixing is safe.
    pub reduced_costs: PerColumn<f64>,
}

impl LinearProgram {
    pub fn new(costs: PerColumn<f64>) -> LinearProgram {
        let columns = costs.iter().map(|_| Vec::new()).collect();
        let fixed = costs.iter().map(|_| None).collect();
        LinearProgram {
            costs,
            rows: IndexVec::new(),
            columns,
            fixed,
        }
    }

    pub fn add(&mut self, row: Row) -> RowId {
        let id = self.rows.next_idx();
        for &(column, coefficient) in &row.terms {
            self.columns[column].push((id, coefficient));
        }
        self.rows.push(row)
    }

    /// Uses double-double arithmetic, so the rounding error is far below the safety margin.
    pub fn dual_bound(&self, multipliers: impl Iterator<Item = (RowId, f64)>) -> DualBound {
        let mut left: PerColumn<TwoFloat> = self.costs.iter().map(|&cost| cost.into()).collect();
        let mut bound = TwoFloat::from(0.0);
        let mut magnitude = 0.0;
        for (id, multiplier) in multipliers {
            if multiplier > 0.0 {
                let row = &self.rows[id];
                bound += TwoFloat::new_mul(multiplier, row.least);
                magnitude += multiplier * row.terms.len() as f64;
                for &(column, coefficient) in &row.terms {
                    left[column] -= TwoFloat::new_mul(multiplier, coefficient);
                }
            }
        }
        for (column, &cost) in left.iter_enumerated() {
            if self.fixed[column].unwrap_or(cost.hi() < 0.0) {
                bound += cost;
            }
        }
        let margin = 1e-24 * magnitude + 4.0 * f64::EPSILON * bound.hi().abs();
        let bound = bound.hi() - margin;
        DualBound {
            bound: if bound.is_nan() { 0.0 } else { bound },
            reduced_costs: left
                .iter()
                .map(|cost| cost.hi() * (1.0 - 4.0 * f64::EPSILON))
                .collect(),
        }
    }
}
