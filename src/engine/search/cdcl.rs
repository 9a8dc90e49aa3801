//! CDCL (conflict-driven clause learning): a SAT solver proposes attacks, and a theory rejects those that cannot win.
//!
//! Once an attack that costs 7 is known, steps that cost 3 and 4 may no longer be taken together. The solver learns
//! that as a clause, and so never looks at any attack that has both.
//!
//! Nieuwenhuis and Oliveras, "On SAT Modulo Theories and Optimization Problems".

use std::sync::Arc;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::encoding::{encode, literal};
use super::theory::Objectives;
use super::{Problem, Progress};
use crate::engine::circuit::GateId;
use crate::engine::{Bound, Budget, Criterion, Stop};

const WORK_PER_CONFLICT: usize = 30_000;
/// Each group of this many counter variables for `atleast` gates adds the base cost of a conflict again.
const COUNTERS_PER_CONFLICT: usize = 500;
/// A solution counts as this many conflicts, because it takes time even if it needed none.
const CONFLICTS_PER_SOLUTION: usize = 10;
/// Pausing restarts the solver, so the steps get longer as the work grows.
const MIN_CONFLICTS_AT_ONCE: usize = 100;
const BYTES_PER_GATE: usize = 400;

/// Pauses the solver after a number of conflicts, or when the budget ends.
struct ConflictLimit {
    budget: Arc<Budget>,
    conflicts: usize,
    pause_at: usize,
}

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.conflicts += 1;
    }

    fn stop(&self) -> bool {
        self.conflicts >= self.pause_at || self.budget.spend(100).is_err()
    }
}

pub(super) struct Cdcl {
    solver: Solver<ConflictLimit>,
    objectives: Objectives,
    /// The inputs' gates, worst value first.
    inputs: Vec<GateId>,
    work_per_conflict: usize,
}

impl Cdcl {
    pub fn new(problem: &Problem, criteria: &[Criterion], bounds: &[Bound]) -> Result<Cdcl, Stop> {
        let Problem {
            budget,
            circuit,
            banned,
            order,
            ..
        } = problem;
        budget.reserve(BYTES_PER_GATE * circuit.len())?;
        let limit = ConflictLimit {
            budget: budget.clone(),
            conflicts: 0,
            pause_at: 0,
        };
        let mut solver = Solver::new(SolverOpts::default(), limit);
        encode(budget, circuit, banned, &mut solver)?;
        let counters = solver.num_vars() as usize - circuit.len();
        let inputs = circuit.inputs_worst_first(&criteria[0].parts[0]);
        Ok(Cdcl {
            solver,
            objectives: Objectives::new(circuit, order, criteria, bounds),
            inputs: inputs.iter().map(|input| input.gate).collect(),
            work_per_conflict: WORK_PER_CONFLICT * (1 + counters / COUNTERS_PER_CONFLICT),
        })
    }

    pub fn work(&self) -> usize {
        self.solver
            .cb()
            .conflicts
            .saturating_mul(self.work_per_conflict)
    }

    pub fn step(&mut self) -> Progress {
        let limit = self.solver.cb_mut();
        limit.pause_at = limit.conflicts + MIN_CONFLICTS_AT_ONCE.max(limit.conflicts / 4);
        let outcome = self.solver.solve_limited_th(&mut self.objectives, &[]);
        if outcome == lbool::FALSE {
            return Progress::Done;
        }
        if outcome == lbool::UNDEF {
            return Progress::Going;
        }
        self.solver.cb_mut().conflicts += CONFLICTS_PER_SOLUTION;
        let is_chosen = |&gate: &GateId| self.solver.value_lit(literal(gate)) == lbool::TRUE;
        Progress::Promising(self.inputs.iter().copied().filter(is_chosen).collect())
    }

    /// Blocks all supersets of `inputs` that have none of the `exceptions`. Returns false if the formula is now
    /// unsatisfiable.
    pub fn rule_out_unless(&mut self, inputs: &[GateId], exceptions: &[GateId]) -> bool {
        let mut clause: Vec<Lit> = inputs.iter().map(|&gate| !literal(gate)).collect();
        clause.extend(exceptions.iter().copied().map(literal));
        self.solver.add_clause_reuse(&mut clause)
    }

    pub fn require_better_than(&mut self, values: &[f64]) {
        self.objectives.require_better_than(values);
    }
}
