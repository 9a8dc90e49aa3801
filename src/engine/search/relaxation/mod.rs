//! Branch and cut on the LP relaxation, in which a step can be taken fractionally.
//!
//! Suppose that every pair of `a`, `b` and `c` must contain a step, and each costs 2. The LP takes half of each, so no
//! attack costs less than 3. Such bounds prune most branches, where a SAT solver would try every cheap set of steps.
//!
//! Land and Doig, "An Automatic Method of Solving Discrete Programming Problems".

mod alternatives;
mod basis_inverse;
mod branch_and_bound;
mod branching_rule;
mod cutting_planes;
mod deadline;
mod landmark_rows;
mod linear_program;
mod min_cuts;
mod pseudocosts;
mod side_constraints;
mod simplex;
mod time_windows;
mod weights;

use self::alternatives::Alternatives;
use self::branch_and_bound::{Decision, Node};
use self::branching_rule::Choice;
use self::cutting_planes::Separator;
use self::deadline::Deadline;
use self::landmark_rows::LandmarkSeparator;
use self::linear_program::{Column, DualBound, LinearProgram, PerColumn, RowId};
use self::pseudocosts::Pseudocosts;
use self::side_constraints::SideConstraints;
use self::simplex::{Simplex, Status};
pub(super) use self::weights::Weights;
use self::weights::common_divisor;
use super::Progress;
use super::landmarks::Landmarks;
use crate::engine::circuit::{Circuit, GateId, Input};
use crate::engine::{Bound, Criterion, Var};

/// The simplex method pauses after this many pivots, so that the limits can be checked.
const PIVOTS_AT_ONCE: usize = 50;
/// The most rounds of cutting planes before branching. Later rounds cost much and gain little.
const CUT_ROUNDS: usize = 8;
const ROOT_CUT_ROUNDS: usize = 60;
/// Each row slows every pivot, so few are kept beyond those that are tight.
const SPARE_ROWS: usize = 100;
/// With more steps than this, a pivot is slow.
const LARGE: usize = 2000;
/// A root bound below this fraction of the best attack's weight prunes few branches.
const WEAK_BOUND: f64 = 0.6;
/// Costs are capped if the wanted attacks weigh less than this fraction of the largest cost, to limit rounding errors.
const WIDEST_RANGE: f64 = 1e-3;

pub(super) struct BranchAndBound<'a> {
    circuit: &'a Circuit,
    /// The first columns.
    inputs: PerColumn<Input>,
    /// Each column's gate. A column that is not a step costs nothing, and means that the gate may be used. A gate gets
    /// its column when it is first excluded, or from the start if there is a deadline.
    gates: PerColumn<GateId>,
    weights: Weights,
    /// Attacks differ in weight by whole multiples of this.
    divisor: f64,
    /// What stands for an infinite weight.
    huge: f64,
    /// A node whose bound reaches this is pruned.
    limit: f64,
    program: LinearProgram,
    /// Rows from this one on are cutting planes. They can be dropped, because the separator finds them again.
    first_separated: RowId,
    /// Loose rows are dropped when there are this many.
    most_rows: usize,
    simplex: Simplex,
    trial: Simplex,
    separator: Separator<'a>,
    /// Takes the place of `separator` if the circuit has cycles or routes.
    landmark_separator: Option<LandmarkSeparator<'a>>,
    alternatives: Alternatives<'a>,
    side_constraints: SideConstraints,
    deadline: Option<Deadline<'a>>,
    pseudocosts: Pseudocosts,
    decisions: Vec<Decision>,
    node: Node,
    nodes: usize,
    root_bound: f64,
}

impl<'a> BranchAndBound<'a> {
    /// `None` unless the criterion is a sum of weights.
    pub fn new(
        circuit: &'a Circuit,
        criterion: &Criterion,
        bounds: &[Bound],
        banned: &[Var],
        landmarks: Option<Landmarks<'a>>,
    ) -> Option<BranchAndBound<'a>> {
        let weights = Weights::of(criterion, circuit)?;
        let inputs: PerColumn<Input> = circuit.inputs().collect();
        let own: Vec<f64> = inputs
            .iter()
            .map(|input| weights.of_step(input.var))
            .collect();
        let huge = 2.0 * own.iter().filter(|weight| weight.is_finite()).sum::<f64>() + 1.0;
        if huge > 1e150 || own.iter().any(|&weight| weight.is_nan() || weight < 0.0) {
            return None;
        }
        let mut gates: PerColumn<GateId> = inputs.iter().map(|input| input.gate).collect();
        let mut others: Vec<&Bound> = Vec::new();
        let mut deadline: Option<Deadline<'a>> = None;
        for bound in bounds {
            // The landmarks see to such a limit.
            if circuit.is_ordered_by_routes() && bound.criterion.is_ordered() {
                continue;
            }
            if let Some(known) = &mut deadline
                && known.tighten(bound)
            {
                continue;
            }
            match Deadline::of(bound, circuit, &gates) {
                Some(first) if deadline.is_none() => deadline = Some(first),
                _ => others.push(bound),
            }
        }
        if deadline.is_some() {
            gates.extend(circuit.gates().filter(|&gate| circuit.var(gate).is_none()));
        }
        let mut costs: PerColumn<f64> = own.iter().map(|weight| weight.min(huge)).collect();
        costs.resize(gates.len(), 0.0);
        let mut program = LinearProgram::new(costs);
        for (column, input) in inputs.iter_enumerated() {
            if input.var.is_in(banned) {
                program.fixed[column] = Some(false);
            }
        }
        let side_constraints = SideConstraints::new(&mut program, circuit, &inputs, &others);
        Some(BranchAndBound {
            circuit,
            separator: Separator::new(circuit, &gates),
            landmark_separator: landmarks
                .map(|landmarks| LandmarkSeparator::new(landmarks, &inputs)),
            alternatives: Alternatives::new(circuit),
            side_constraints,
            deadline,
            gates,
            pseudocosts: Pseudocosts::new(inputs.len()),
            most_rows: SPARE_ROWS,
            inputs,
            weights,
            divisor: common_divisor(&own),
            huge,
            limit: f64::INFINITY,
            first_separated: program.rows.next_idx(),
            simplex: Simplex::new(&program),
            trial: Simplex::default(),
            program,
            decisions: Vec::new(),
            node: Node::default(),
            nodes: 0,
            root_bound: 0.0,
        })
    }

    /// How much work branch and bound may do once CDCL has done `work`.
    pub fn share_of(&self, work: usize) -> usize {
        let is_weak =
            self.nodes > 0 && self.root_bound < WEAK_BOUND * self.limit && self.limit.is_finite();
        // The bound then rises fast below the root, however weak it was there.
        let has_ruled_out_gates = self.gates.len() > self.inputs.len();
        if self.inputs.len() > LARGE {
            work
        } else if self.deadline.is_some() {
            work.saturating_mul(2)
        } else if is_weak && !has_ruled_out_gates {
            work / 2
        } else {
            work.saturating_mul(5)
        }
    }

    pub fn work(&self) -> usize {
        let landmark_separator = self.landmark_separator.as_ref();
        self.simplex.work
            + landmark_separator.map_or(0, |separator| separator.landmarks.work)
            + self.separator.work
            + self.side_constraints.work
            + self.deadline.as_ref().map_or(0, |deadline| deadline.work)
    }

    pub fn require_better_than(&mut self, rank: f64) {
        let weight = self.weights.of_rank(rank).min(self.huge);
        let least_gain = if weight < self.huge {
            0.999 * self.divisor
        } else {
            0.0
        };
        self.limit = self
            .limit
            .min(weight - least_gain.max(self.weights.noise(weight)));
        if self
            .program
            .costs
            .iter()
            .any(|&cost| WIDEST_RANGE * cost > 2.0 * weight)
            && weight > 0.0
        {
            for cost in &mut self.program.costs {
                *cost = cost.min(2.0 * weight);
            }
            let work = self.simplex.work;
            self.simplex = Simplex::new(&self.program);
            self.simplex.work = work;
            self.pseudocosts = Pseudocosts::new(self.inputs.len());
        }
    }

    /// A lower bound on the rank of every attack that has not been proposed yet.
    pub fn bound(&self) -> f64 {
        let mut bound = self.lowest_open_bound().min(self.huge);
        bound = (bound - self.weights.noise(bound)).max(0.0);
        if self.divisor > 1e-9 * bound {
            bound = (bound / self.divisor).ceil() * self.divisor;
        }
        self.weights.rank_of(bound)
    }

    pub fn step(&mut self) -> Progress {
        if self.node.bound >= self.limit || !self.rule_out_late_steps() {
            return self.backtrack();
        }
        let status = self
            .simplex
            .solve(&self.program, self.limit, PIVOTS_AT_ONCE);
        if status == Status::Paused {
            return Progress::Going;
        }
        if let Some(fork) = self.node.fork.take() {
            let is_taken = self.program.fixed[fork.column] == Some(true);
            self.pseudocosts.record(
                fork.column,
                fork.value,
                is_taken,
                self.simplex.objective - fork.objective,
            );
        }
        if status == Status::Optimal && self.add_violated_rows() {
            return Progress::Going;
        }
        let dual = self.simplex.dual_bound(&self.program, self.limit);
        self.node.bound = self.node.bound.max(dual.bound);
        if self.node.bound >= self.limit || dual.bound > self.huge * self.inputs.len() as f64 {
            return self.backtrack();
        }
        if !self.node.has_proposed {
            self.node.has_proposed = true;
            return self.propose();
        }
        self.branch(&dual)
    }

    /// Returns false if the steps taken cannot meet the deadline.
    fn rule_out_late_steps(&mut self) -> bool {
        let Some(deadline) = &mut self.deadline else {
            return true;
        };
        if std::mem::replace(&mut self.node.has_narrowed, true) {
            return true;
        }
        let Some(useless) = deadline.narrow(&self.gates, &self.program.fixed) else {
            return false;
        };
        for column in useless {
            self.fix(column, false);
        }
        true
    }

    fn free_columns(&self) -> impl Iterator<Item = Column> {
        self.inputs
            .indices()
            .filter(|&column| self.program.fixed[column].is_none())
    }

    fn is_integral(&self) -> bool {
        self.fractional_columns().next().is_none()
    }

    fn max_cut_rounds(&self) -> usize {
        if self.open_alternatives().is_some() {
            // Splitting an `or` gains more than further cuts, unless many gates can each give a cut.
            self.separator.open_choices().clamp(1, CUT_ROUNDS)
        } else if self.is_integral() {
            self.circuit.len()
        } else if self.nodes == 0 {
            ROOT_CUT_ROUNDS.max(self.circuit.len() / 16)
        } else {
            CUT_ROUNDS
        }
    }

    fn add_violated_rows(&mut self) -> bool {
        if self.node.cut_rounds >= self.max_cut_rounds() {
            return false;
        }
        self.node.cut_rounds += 1;
        if self.program.rows.len() > self.most_rows {
            self.simplex
                .drop_loose_rows(&mut self.program, self.first_separated);
            self.most_rows =
                self.program.rows.len() * 3 / 2 + SPARE_ROWS + self.separator.most_rows_at_once();
        }
        let (values, fixed) = (&self.simplex.values, &self.program.fixed);
        let mut rows = match &mut self.landmark_separator {
            Some(separator) => separator.violated_rows(values, fixed),
            None => self.separator.violated_rows(values, fixed),
        };
        rows.extend(self.side_constraints.violated_rows(&self.simplex.values));
        let has_rows = !rows.is_empty();
        for row in rows {
            self.simplex.add_row(&mut self.program, row);
        }
        has_rows
    }

    /// Whether the columns that are `included` reach the goal.
    fn succeeds(&mut self, is_included: impl Fn(&Self, Column) -> bool) -> bool {
        self.simplex.work += 4 * self.circuit.len() + 2 * self.circuit.graph.edge_count();
        let mut holds = self.circuit.per_gate(false);
        for (column, input) in self.inputs.iter_enumerated() {
            holds[input.gate] = is_included(self, column);
        }
        if let Some(separator) = &mut self.landmark_separator
            && separator.landmarks.missed_limit(&holds).is_some()
        {
            return false;
        }
        self.circuit.spread(&mut holds);
        holds[self.circuit.root()]
    }

    /// Rounding heuristic: proposes all steps with a positive LP value, lowest value and highest cost first.
    fn propose(&mut self) -> Progress {
        let is_used = |search: &Self, column: Column| {
            search.program.fixed[column].unwrap_or(search.simplex.values[column] > 1e-6)
        };
        let is_due = self.is_integral() || self.nodes < 20 || self.nodes.is_multiple_of(8);
        if !is_due || !self.succeeds(is_used) {
            return Progress::Going;
        }
        let (values, costs) = (&self.simplex.values, &self.program.costs);
        let mut used: Vec<Column> = self
            .inputs
            .indices()
            .filter(|&column| is_used(self, column))
            .collect();
        let share = |column: Column| (values[column] * 1e4).round();
        used.sort_by(|&a, &b| {
            share(a)
                .total_cmp(&share(b))
                .then(costs[b].total_cmp(&costs[a]))
        });
        self.promising(&used)
    }

    fn promising(&mut self, columns: &[Column]) -> Progress {
        self.simplex.work += 40 * self.circuit.len() + 4 * self.circuit.graph.edge_count();
        Progress::Promising(
            columns
                .iter()
                .map(|&column| self.inputs[column].gate)
                .collect(),
        )
    }

    fn branch(&mut self, dual: &DualBound) -> Progress {
        for column in self.inputs.indices() {
            let cost = dual.reduced_costs[column];
            if self.program.fixed[column].is_none()
                && dual.bound + cost.abs() > self.limit.next_up()
            {
                self.fix(column, cost < 0.0);
            }
        }
        if self.is_integral() {
            if !self.succeeds(|search, column| search.program.fixed[column] != Some(false)) {
                return self.backtrack();
            }
            // The steps taken already succeed, so no minimal attack in this node has any others.
            if self.succeeds(|search, column| search.program.fixed[column] == Some(true)) {
                let is_taken = |&column: &Column| self.program.fixed[column] == Some(true);
                let taken: Vec<Column> = self.inputs.indices().filter(is_taken).collect();
                self.node.bound = f64::INFINITY;
                return self.promising(&taken);
            }
        }
        match self.choose() {
            Some(Choice::Open(column)) => self.fork_on_step(column),
            Some(Choice::Either(halves)) => self.fork_on_alternatives(&halves),
            Some(Choice::Forced { column, is_taken }) => {
                self.fix(column, is_taken);
                self.node.has_narrowed = false;
                self.node.cut_rounds = 0;
            }
            None => return self.backtrack(),
        }
        Progress::Going
    }
}
