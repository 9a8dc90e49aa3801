//! Branch and bound, with bounds from a linear program in which a step may be taken in part.
//!
//! Where one of each two of `a`, `b` and `c` is needed and each costs 2, half of each is enough, so no attack costs less
//! than 3. Such a bound ends most branches at once, where a SAT solver would have to try all cheap sets of steps.
//!
//! Land and Doig, "An Automatic Method of Solving Discrete Programming Problems".

mod alternatives;
mod basis_inverse;
mod branch_and_bound;
mod branching_rule;
mod cutting_planes;
mod deadline;
mod linear_program;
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
use self::linear_program::{Column, PerColumn, Program, Proof, RowId};
use self::pseudocosts::Pseudocosts;
use self::side_constraints::SideConstraints;
use self::simplex::{Simplex, Status};
pub(super) use self::weights::Weights;
use self::weights::common_divisor;
use super::Progress;
use crate::engine::circuit::{Circuit, GateId, Input};
use crate::engine::{Bound, Criterion, Var};

/// The simplex method pauses after this many, so that limits are heeded.
const PIVOTS_AT_ONCE: usize = 50;
/// Rows are added this many times at most before the search branches. Later rounds gain little and cost much.
const ROUNDS_OF_ROWS: usize = 8;
const ROUNDS_AT_THE_ROOT: usize = 60;
/// Each row slows every pivot, so few are kept beyond those that are tight.
const SPARE_ROWS: usize = 100;
/// With more steps than this, a pivot is slow.
const LARGE: usize = 2000;
/// A bound at the root below this share of the best attack's weight ends few branches.
const WEAK_BOUND: f64 = 0.6;
/// Costs are capped when the wanted attacks weigh less than this share of the largest, whose rounding would drown them.
const WIDEST_RANGE: f64 = 1e-3;

pub(super) struct Branching<'a> {
    circuit: &'a Circuit,
    /// The first columns.
    inputs: PerColumn<Input>,
    /// Each column's gate. One that is no step is free of cost, and says that the gate may be relied on. A gate gets it
    /// when it is first ruled out, or under a deadline at once.
    gates: PerColumn<GateId>,
    weights: Weights,
    /// Attacks differ in weight by whole multiples of this.
    divisor: f64,
    /// What stands for an infinite weight.
    huge: f64,
    /// A branch with this bound holds no wanted attack.
    limit: f64,
    program: Program,
    /// The rows from this one on may be dropped, since the separator finds them again.
    first_separated: RowId,
    /// Loose rows are dropped when there are this many.
    most_rows: usize,
    simplex: Simplex,
    trial: Simplex,
    separator: Separator<'a>,
    alternatives: Alternatives<'a>,
    budgets: SideConstraints,
    deadline: Option<Deadline<'a>>,
    history: Pseudocosts,
    decisions: Vec<Decision>,
    node: Node,
    nodes: usize,
    root_bound: f64,
}

impl<'a> Branching<'a> {
    /// None unless the criterion is a sum of weights.
    pub fn new(
        circuit: &'a Circuit,
        criterion: &Criterion,
        bounds: &[Bound],
        banned: &[Var],
    ) -> Option<Branching<'a>> {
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
        let mut program = Program::new(costs);
        for (column, input) in inputs.iter_enumerated() {
            if input.var.is_in(banned) {
                program.fixed[column] = Some(false);
            }
        }
        let budgets = SideConstraints::new(&mut program, circuit, &inputs, &others);
        Some(Branching {
            circuit,
            separator: Separator::new(circuit, &gates),
            alternatives: Alternatives::new(circuit),
            budgets,
            deadline,
            gates,
            history: Pseudocosts::new(inputs.len()),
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

    /// The work that it deserves when the SAT solver has done this much.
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
        self.simplex.work
            + self.separator.work
            + self.budgets.work
            + self.deadline.as_ref().map_or(0, |deadline| deadline.work)
    }

    /// `rank` is that of an attack.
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
            self.history = Pseudocosts::new(self.inputs.len());
        }
    }

    /// A rank that no attack beats but those that have been proposed.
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
            self.history.note(
                fork.column,
                fork.value,
                is_taken,
                self.simplex.objective - fork.objective,
            );
        }
        if status == Status::Optimal && self.add_broken_rows() {
            return Progress::Going;
        }
        let proof = self.simplex.prove(&self.program, self.limit);
        self.node.bound = self.node.bound.max(proof.bound);
        if self.node.bound >= self.limit || proof.bound > self.huge * self.inputs.len() as f64 {
            return self.backtrack();
        }
        if !self.node.has_proposed {
            self.node.has_proposed = true;
            return self.propose();
        }
        self.branch(&proof)
    }

    /// Says whether the steps that are taken can be in time.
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

    fn is_whole(&self) -> bool {
        self.fractional_columns().next().is_none()
    }

    fn most_rounds_of_rows(&self) -> usize {
        if self.open_alternatives().is_some() {
            // A split gains more than further rows, unless many gates each have their own to give.
            self.separator.open_choices().clamp(1, ROUNDS_OF_ROWS)
        } else if self.is_whole() {
            self.circuit.len()
        } else if self.nodes == 0 {
            ROUNDS_AT_THE_ROOT.max(self.circuit.len() / 16)
        } else {
            ROUNDS_OF_ROWS
        }
    }

    fn add_broken_rows(&mut self) -> bool {
        if self.node.rounds_of_rows >= self.most_rounds_of_rows() {
            return false;
        }
        self.node.rounds_of_rows += 1;
        if self.program.rows.len() > self.most_rows {
            self.simplex
                .drop_loose_rows(&mut self.program, self.first_separated);
            self.most_rows =
                self.program.rows.len() * 3 / 2 + SPARE_ROWS + self.separator.most_rows_at_once();
        }
        let mut rows = self
            .separator
            .broken_rows(&self.simplex.values, &self.program.fixed);
        rows.extend(self.budgets.broken_rows(&self.simplex.values));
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
        self.circuit.spread(&mut holds);
        holds[self.circuit.root()]
    }

    /// The steps that the solution takes at all, the least taken and dearest first.
    fn propose(&mut self) -> Progress {
        let is_used = |search: &Self, column: Column| {
            search.program.fixed[column].unwrap_or(search.simplex.values[column] > 1e-6)
        };
        let is_due = self.is_whole() || self.nodes < 20 || self.nodes.is_multiple_of(8);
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

    fn branch(&mut self, proof: &Proof) -> Progress {
        for column in self.inputs.indices() {
            let cost = proof.reduced_costs[column];
            if self.program.fixed[column].is_none()
                && proof.bound + cost.abs() > self.limit.next_up()
            {
                self.fix(column, cost < 0.0);
            }
        }
        if self.is_whole() {
            if !self.succeeds(|search, column| search.program.fixed[column] != Some(false)) {
                return self.backtrack();
            }
            // A minimal attack in this branch has the steps that are taken, so it has no others.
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
                self.node.rounds_of_rows = 0;
            }
            None => return self.backtrack(),
        }
        Progress::Going
    }
}
