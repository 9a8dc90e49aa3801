//! A linear program over columns from 0 to 1, and the bound that any multipliers of its rows prove.
//!
//! Take multipliers y ≥ 0 and charge each column for its share of the rows. Any solution then costs at least Σ y × the
//! rows' limits, plus what is left of the columns' costs at their cheaper ends. That holds for *any* y, so the simplex
//! method may round as it likes: a poor y gives a weak bound, and never a wrong one.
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

/// Σ coefficient × column ≥ `least`, which every attack meets.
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

pub(super) struct Program {
    pub costs: PerColumn<f64>,
    pub rows: IndexVec<RowId, Row>,
    /// The same terms, by column.
    pub columns: PerColumn<Vec<(RowId, f64)>>,
    /// What branching has decided.
    pub fixed: PerColumn<Option<bool>>,
}

/// A cost that no solution is below.
pub(super) struct Proof {
    pub bound: f64,
    /// How much more it costs to take a column, or if negative to leave it, less the rounding error.
    pub reduced_costs: PerColumn<f64>,
}

impl Program {
    pub fn new(costs: PerColumn<f64>) -> Program {
        let columns = costs.iter().map(|_| Vec::new()).collect();
        let fixed = costs.iter().map(|_| None).collect();
        Program {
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

    /// Worked out with twice the digits, which leaves an error far below the margin that is taken off.
    pub fn prove(&self, multipliers: impl Iterator<Item = (RowId, f64)>) -> Proof {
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
        Proof {
            bound: if bound.is_nan() { 0.0 } else { bound },
            reduced_costs: left
                .iter()
                .map(|cost| cost.hi() * (1.0 - 4.0 * f64::EPSILON))
                .collect(),
        }
    }
}
