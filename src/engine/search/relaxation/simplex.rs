//! The dual simplex method, which finds good multipliers for a [`LinearProgram`].
//!
//! Each pivot repairs one violated row or column bound, and keeps the basis dual feasible. Fixing a column or adding a
//! row also keeps it dual feasible, so each node is warm-started from the previous one.
//!
//! Lemke, "The dual method of solving the linear programming problem".

use index_vec::IndexVec;

use super::basis_inverse::{BasisInverse, add_multiple};
use super::linear_program::{Column, DualBound, LinearProgram, PerColumn, Row, RowId};

/// The primal feasibility tolerance.
const FEASIBILITY: f64 = 1e-7;
/// A bound within this fraction of the cutoff is refined.
const NEAR: f64 = 1e-5;
const SMALLEST_PIVOT: f64 = 1e-7;
/// This many of the largest violations are compared by steepest-edge pricing.
const CANDIDATES: usize = 10;
/// The largest size of the dense basis inverse.
const MAX_BASIC: usize = 2500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Optimal,
    /// The bound seems to have reached the cutoff, or there seems to be no solution.
    CutOff,
    /// It has made as many pivots as it was allowed.
    Paused,
    /// It can get no further, so the bound is weak.
    Stuck,
}

/// The violated row or column that leaves the basis.
#[derive(Clone, Copy)]
enum Leaving {
    Row(RowId),
    /// `direction` is 1 if it must rise, and -1 if it must fall.
    Basic {
        position: usize,
        direction: f64,
    },
}

/// What enters the basis in its place.
#[derive(Clone, Copy)]
enum Entering {
    Column(Column),
    /// A tight row, by its position.
    Slack(usize),
}

/// The pivot row: how the leaving variable changes with each slack that could enter.
struct Slopes {
    leaving: Leaving,
    shortfall: f64,
    slacks: Vec<f64>,
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    pub values: PerColumn<f64>,
    /// The cost of `values`. It equals the bound, apart from rounding.
    pub objective: f64,
    /// In units of about a nanosecond.
    pub work: usize,
    /// The program's costs, perturbed slightly downwards to avoid stalling on degenerate pivots.
    costs: PerColumn<f64>,
    reduced_costs: PerColumn<f64>,
    slacks: IndexVec<RowId, f64>,
    basic: Vec<Column>,
    basic_position: PerColumn<Option<usize>>,
    tight: Vec<RowId>,
    tight_position: IndexVec<RowId, Option<usize>>,
    /// The dual values of the tight rows.
    multipliers: Vec<f64>,
    inverse: BasisInverse,
    /// An unbounded dual ray (Farkas certificate), if the last solve found the LP infeasible.
    ray: Vec<(RowId, f64)>,
    pivots_in_a_row: usize,
}

impl Simplex {
    pub fn new(program: &LinearProgram) -> Simplex {
        let least = program
            .costs
            .iter()
            .copied()
            .filter(|&cost| cost > 0.0)
            .fold(f64::MAX, f64::min);
        let mut costs = PerColumn::new();
        for (index, &cost) in program.costs.iter().enumerate() {
            let scatter = (index as f64 * 0.618_033_988_749_895).fract();
            costs.push((cost - 1e-7 * least * scatter).max(0.0));
        }
        let mut simplex = Simplex {
            costs,
            ..Simplex::default()
        };
        simplex.restart(program);
        simplex
    }

    /// Goes back to the basis in which no row is tight.
    fn restart(&mut self, program: &LinearProgram) {
        self.values = self.costs.iter().map(|_| 0.0).collect();
        self.reduced_costs = self.costs.clone();
        self.basic_position = self.costs.iter().map(|_| None).collect();
        self.tight_position = program.rows.iter().map(|_| None).collect();
        self.slacks = program.rows.iter().map(|row| -row.least).collect();
        self.basic.clear();
        self.tight.clear();
        self.multipliers.clear();
        self.inverse = BasisInverse::default();
    }

    /// Copies another solver's state, reusing this one's allocations.
    pub fn copy_from(&mut self, other: &Simplex) {
        self.values.clone_from(&other.values);
        self.objective = other.objective;
        self.pivots_in_a_row = 0;
        self.work = other.work + other.inverse.size().pow(2) / 4;
        self.costs.clone_from(&other.costs);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.slacks.clone_from(&other.slacks);
        self.basic.clone_from(&other.basic);
        self.basic_position.clone_from(&other.basic_position);
        self.tight.clone_from(&other.tight);
        self.tight_position.clone_from(&other.tight_position);
        self.multipliers.clone_from(&other.multipliers);
        self.inverse.clone_from(&other.inverse);
    }

    /// A column that costs nothing, and is in no row yet.
    pub fn add_column(&mut self, program: &mut LinearProgram) -> Column {
        self.values.push(0.0);
        self.costs.push(0.0);
        self.reduced_costs.push(0.0);
        self.basic_position.push(None);
        program.columns.push(Vec::new());
        program.fixed.push(None);
        program.costs.push(0.0)
    }

    pub fn add_row(&mut self, program: &mut LinearProgram, row: Row) {
        self.slacks.push(row.activity(&self.values) - row.least);
        self.tight_position.push(None);
        program.add(row);
    }

    /// Drops the rows from `first` on that have slack.
    pub fn drop_loose_rows(&mut self, program: &mut LinearProgram, first: RowId) {
        let rows = std::mem::take(&mut program.rows);
        let slacks = std::mem::take(&mut self.slacks);
        let positions = std::mem::take(&mut self.tight_position);
        for column in &mut program.columns {
            column.clear();
        }
        for (old, row) in rows.into_iter_enumerated() {
            if old < first || positions[old].is_some() || slacks[old] < FEASIBILITY {
                let new = program.add(row);
                self.slacks.push(slacks[old]);
                self.tight_position.push(positions[old]);
                if let Some(position) = positions[old] {
                    self.tight[position] = new;
                }
            }
        }
    }

    /// The safe bound from the current multipliers. A ray is followed far enough to pass `cutoff`.
    pub fn dual_bound(&mut self, program: &LinearProgram, cutoff: f64) -> DualBound {
        self.work += 10 * program.costs.len() + 60 * self.tight.len();
        if !self.ray.is_empty() {
            let all = program.costs.iter().sum::<f64>() + 1.0;
            let length = 1e9 * cutoff.min(all * self.values.len() as f64).max(1e-200);
            return program.dual_bound(self.ray.iter().map(|&(row, slope)| (row, slope * length)));
        }
        let mut multipliers = self.multipliers.clone();
        let dual = program.dual_bound(self.tight.iter().copied().zip(multipliers.iter().copied()));
        if dual.bound >= cutoff || dual.bound < cutoff * (1.0 - NEAR) {
            return dual;
        }
        // Proving a tie needs every digit, so undo the perturbation and pivoting errors by iterative refinement.
        self.work += self.basic.len().pow(2);
        for (position, &column) in self.basic.iter().enumerate() {
            let left = dual.reduced_costs[column];
            for (multiplier, entry) in multipliers.iter_mut().zip(self.inverse.line(position)) {
                *multiplier += left * entry;
            }
        }
        let refined = program.dual_bound(self.tight.iter().copied().zip(multipliers));
        if refined.bound > dual.bound {
            refined
        } else {
            dual
        }
    }

    pub fn solve(&mut self, program: &LinearProgram, cutoff: f64, most_pivots: usize) -> Status {
        let status = self.pivot_until(program, cutoff, most_pivots);
        if status != Status::Paused {
            self.pivots_in_a_row = 0;
        }
        status
    }

    fn pivot_until(&mut self, program: &LinearProgram, cutoff: f64, most_pivots: usize) -> Status {
        self.ray.clear();
        self.follow_bounds(program);
        for _ in 0..most_pivots {
            if self.objective >= cutoff {
                return Status::CutOff;
            }
            let Some(slopes) = self.steepest(program) else {
                return Status::Optimal;
            };
            // Rounding errors can cause cycling.
            self.pivots_in_a_row += 1;
            if self.basic.len() >= MAX_BASIC || self.pivots_in_a_row > 1000 + 20 * self.values.len()
            {
                return Status::Stuck;
            }
            let columns = self.column_slopes(program, &slopes);
            let Some(entering) = self.ratio_test(program, &slopes, &columns) else {
                self.keep_ray(&slopes);
                return Status::CutOff;
            };
            self.pivot(program, &slopes, &columns, entering);
        }
        Status::Paused
    }

    /// Moves each non-basic column to the bound that its reduced cost requires, and updates the basic columns.
    fn follow_bounds(&mut self, program: &LinearProgram) {
        for column in self.values.indices() {
            if self.basic_position[column].is_none() {
                let cost = self.reduced_costs[column];
                let is_taken = if cost == 0.0 {
                    self.values[column] == 1.0
                } else {
                    cost < 0.0
                };
                self.shift(
                    program,
                    column,
                    f64::from(program.fixed[column].unwrap_or(is_taken)) - self.values[column],
                );
            }
        }
        let gaps: Vec<(usize, f64)> = (self.tight.iter().enumerate())
            .map(|(position, &row)| (position, -self.slacks[row]))
            .filter(|&(_, gap)| gap.abs() > 1e-12)
            .collect();
        for (position, change) in self.inverse.times(&gaps).into_iter().enumerate() {
            self.shift(program, self.basic[position], change);
        }
        self.work += 4 * self.values.len() + gaps.len() * self.basic.len();
        self.objective = self
            .values
            .iter()
            .zip(&self.costs)
            .map(|(value, cost)| value * cost)
            .sum();
        // Rounding errors have piled up in the inverse.
        let is_off = |&row: &RowId| self.slacks[row].is_nan() || self.slacks[row].abs() > 1e-6;
        if self.tight.iter().any(is_off) {
            self.restart(program);
            self.follow_bounds(program);
        }
    }

    fn shift(&mut self, program: &LinearProgram, column: Column, change: f64) {
        if change.abs() > 1e-14 {
            self.values[column] += change;
            self.work += program.columns[column].len();
            for &(row, coefficient) in &program.columns[column] {
                self.slacks[row] += coefficient * change;
            }
        }
    }

    /// Steepest-edge pricing among the most violated rows and columns.
    fn steepest(&mut self, program: &LinearProgram) -> Option<Slopes> {
        let mut violated: Vec<(f64, Leaving)> = Vec::new();
        for (row, &slack) in self.slacks.iter_enumerated() {
            if slack < -FEASIBILITY && self.tight_position[row].is_none() {
                violated.push((-slack, Leaving::Row(row)));
            }
        }
        for (position, &column) in self.basic.iter().enumerate() {
            let value = self.values[column];
            let nearest = program.fixed[column].map_or(value.clamp(0.0, 1.0), f64::from);
            if (nearest - value).abs() > FEASIBILITY {
                let direction = (nearest - value).signum();
                violated.push((
                    (nearest - value).abs(),
                    Leaving::Basic {
                        position,
                        direction,
                    },
                ));
            }
        }
        if violated.len() > CANDIDATES {
            violated.select_nth_unstable_by(CANDIDATES, |a, b| b.0.total_cmp(&a.0));
            violated.truncate(CANDIDATES);
        }
        self.work += self.slacks.len() + (2 + 3 * violated.len()) * self.basic.len();
        let mut best: Option<(f64, Slopes)> = None;
        for (shortfall, leaving) in violated {
            let slacks = self.slack_slopes(program, leaving);
            let own = if let Leaving::Row(_) = leaving {
                1.0
            } else {
                0.0
            };
            let length: f64 = own + slacks.iter().map(|slope| slope * slope).sum::<f64>();
            let steepness = shortfall * shortfall / length;
            if best.as_ref().is_none_or(|(most, _)| steepness > *most) {
                best = Some((
                    steepness,
                    Slopes {
                        leaving,
                        shortfall,
                        slacks,
                    },
                ));
            }
        }
        best.map(|(_, slopes)| slopes)
    }

    fn slack_slopes(&self, program: &LinearProgram, leaving: Leaving) -> Vec<f64> {
        let mut slopes = vec![0.0; self.tight.len()];
        match leaving {
            Leaving::Basic {
                position,
                direction,
            } => add_multiple(&mut slopes, direction, self.inverse.line(position)),
            Leaving::Row(row) => {
                for &(column, coefficient) in &program.rows[row].terms {
                    if let Some(position) = self.basic_position[column] {
                        add_multiple(&mut slopes, coefficient, self.inverse.line(position));
                    }
                }
            }
        }
        slopes
    }

    fn column_slopes(&mut self, program: &LinearProgram, slopes: &Slopes) -> PerColumn<f64> {
        let mut columns: PerColumn<f64> = index_vec::index_vec![0.0; self.values.len()];
        if let Leaving::Row(row) = slopes.leaving {
            for &(column, coefficient) in &program.rows[row].terms {
                columns[column] = coefficient;
            }
        }
        for (&row, &slope) in self.tight.iter().zip(&slopes.slacks) {
            if slope.abs() > 1e-13 {
                self.work += program.rows[row].terms.len();
                for &(column, coefficient) in &program.rows[row].terms {
                    columns[column] -= slope * coefficient;
                }
            }
        }
        for &column in &self.basic {
            columns[column] = 0.0;
        }
        self.work += 4 * columns.len();
        columns
    }

    /// The dual ratio test. Among near ties, the largest pivot is the most stable.
    fn ratio_test(
        &self,
        program: &LinearProgram,
        slopes: &Slopes,
        columns: &PerColumn<f64>,
    ) -> Option<Entering> {
        let mut best = None;
        let mut least_ratio = f64::INFINITY;
        let mut its_pivot = 0.0;
        let mut consider = |room: f64, pivot: f64, entering: Entering| {
            let ratio = room.max(0.0) / pivot;
            if ratio < least_ratio * (1.0 - 1e-11)
                || ratio <= least_ratio * (1.0 + 1e-11) && pivot > its_pivot
            {
                best = Some(entering);
                least_ratio = ratio;
                its_pivot = pivot;
            }
        };
        for (position, &slope) in slopes.slacks.iter().enumerate() {
            if slope > SMALLEST_PIVOT {
                consider(self.multipliers[position], slope, Entering::Slack(position));
            }
        }
        for (column, &slope) in columns.iter_enumerated() {
            if slope.abs() > SMALLEST_PIVOT && program.fixed[column].is_none() {
                let direction = if self.values[column] > 0.5 { -1.0 } else { 1.0 };
                if slope * direction > 0.0 {
                    consider(
                        self.reduced_costs[column] * direction,
                        slope * direction,
                        Entering::Column(column),
                    );
                }
            }
        }
        best
    }

    fn keep_ray(&mut self, slopes: &Slopes) {
        self.ray = self
            .tight
            .iter()
            .zip(&slopes.slacks)
            .map(|(&row, slope)| (row, -slope))
            .collect();
        if let Leaving::Row(row) = slopes.leaving {
            self.ray.push((row, 1.0));
        }
    }

    fn pivot(
        &mut self,
        program: &LinearProgram,
        slopes: &Slopes,
        columns: &PerColumn<f64>,
        entering: Entering,
    ) {
        let (pivot, room) = match entering {
            Entering::Column(column) => (columns[column], self.reduced_costs[column]),
            Entering::Slack(position) => (slopes.slacks[position], self.multipliers[position]),
        };
        let step = (room / pivot).max(0.0);
        self.objective += step * slopes.shortfall;
        for (multiplier, slope) in self.multipliers.iter_mut().zip(&slopes.slacks) {
            *multiplier -= step * slope;
        }
        for (cost, slope) in self.reduced_costs.iter_mut().zip(columns) {
            *cost -= step * slope;
        }

        // How much each basic column falls as the entering variable rises.
        let change = slopes.shortfall / pivot;
        let falls = match entering {
            Entering::Slack(position) => self.inverse.times(&[(position, -1.0)]),
            Entering::Column(column) => {
                self.shift(program, column, change);
                self.reduced_costs[column] = 0.0;
                let in_tight_rows = |&(row, coefficient): &(RowId, f64)| {
                    Some((self.tight_position[row]?, coefficient))
                };
                self.inverse.times(
                    &program.columns[column]
                        .iter()
                        .filter_map(in_tight_rows)
                        .collect::<Vec<_>>(),
                )
            }
        };
        let mut moved = 0;
        for (position, &fall) in falls.iter().enumerate() {
            moved += usize::from(fall.abs() > 1e-13);
            self.shift(program, self.basic[position], -fall * change);
        }
        self.work += 300 + self.basic.len() * (6 + moved / 3);
        self.change_basis(slopes, entering, &falls, pivot, step);
    }

    fn change_basis(
        &mut self,
        slopes: &Slopes,
        entering: Entering,
        falls: &[f64],
        pivot: f64,
        step: f64,
    ) {
        if let Leaving::Basic {
            position,
            direction,
        } = slopes.leaving
        {
            let column = self.basic[position];
            self.basic_position[column] = None;
            self.reduced_costs[column] = direction * step;
            self.values[column] = self.values[column].round();
        }
        if let Entering::Slack(position) = entering {
            self.tight_position[self.tight[position]] = None;
        }
        match (slopes.leaving, entering) {
            (Leaving::Row(row), Entering::Column(column)) => {
                self.inverse.grow(&slopes.slacks, falls, pivot);
                self.tight_position[row] = Some(self.tight.len());
                self.basic_position[column] = Some(self.basic.len());
                self.tight.push(row);
                self.basic.push(column);
                self.multipliers.push(step);
            }
            (Leaving::Row(row), Entering::Slack(position)) => {
                self.inverse.replace_row(position, &slopes.slacks);
                self.tight_position[row] = Some(position);
                self.tight[position] = row;
                self.multipliers[position] = step;
            }
            (Leaving::Basic { position, .. }, Entering::Column(column)) => {
                self.inverse.replace_column(position, falls);
                self.basic_position[column] = Some(position);
                self.basic[position] = column;
            }
            (Leaving::Basic { position, .. }, Entering::Slack(slack)) => {
                self.inverse.shrink(position, slack);
                self.basic.swap_remove(position);
                self.tight.swap_remove(slack);
                self.multipliers.swap_remove(slack);
                if let Some(&moved) = self.basic.get(position) {
                    self.basic_position[moved] = Some(position);
                }
                if let Some(&moved) = self.tight.get(slack) {
                    self.tight_position[moved] = Some(slack);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Vertex cover on a cycle.
    fn ring(costs: &[f64]) -> (LinearProgram, Simplex) {
        let mut program = LinearProgram::new(costs.iter().copied().collect());
        let mut simplex = Simplex::new(&program);
        for first in 0..costs.len() {
            let terms = [first, (first + 1) % costs.len()]
                .map(|column| (Column::new(column), 1.0))
                .to_vec();
            simplex.add_row(&mut program, Row { terms, least: 1.0 });
        }
        (program, simplex)
    }

    fn bound(program: &LinearProgram, simplex: &mut Simplex) -> f64 {
        simplex.solve(program, f64::INFINITY, 100);
        simplex.dual_bound(program, f64::INFINITY).bound
    }

    #[test]
    fn the_bound_follows_columns_that_are_fixed_and_freed() {
        let (mut program, mut simplex) = ring(&[2.0; 5]);
        for (fixed, wanted) in [
            (None, 5.0),
            (Some(true), 6.0),
            (Some(false), 6.0),
            (None, 5.0),
        ] {
            program.fixed[Column::new(0)] = fixed;
            let bound = bound(&program, &mut simplex);
            assert!(
                bound <= wanted && bound > wanted - 1e-5,
                "{bound} with {fixed:?}"
            );
        }
    }

    #[test]
    fn an_infeasible_program_has_a_bound_above_all_costs() {
        let (mut program, mut simplex) = ring(&[1e-6, 1e12, 3.0]);
        program.fixed[Column::new(0)] = Some(false);
        program.fixed[Column::new(2)] = Some(false);
        assert!(bound(&program, &mut simplex) > 2e12);
    }
}
