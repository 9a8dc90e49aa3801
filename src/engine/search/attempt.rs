//! One optimisation run, in which CDCL and branch and bound take turns and share the attacks that they find.
//!
//! CDCL wins if the logic is deep or the limits are tight. Branch and bound wins if many attacks cost about the same.
//! When either runs out of attacks, the best attack found is proven optimal.

use rustc_hash::FxHashSet;

use super::cdcl::Cdcl;
use super::landmarks::Landmarks;
use super::refinement::Refinement;
use super::relaxation::BranchAndBound;
use super::{Problem, Progress};
use crate::engine::{Bound, Collector, Criterion, Stop, Var};

/// Branch and bound runs alone for this much work, because it often finishes within it.
const HEAD_START: usize = 5_000_000;

pub(super) struct Attempt<'a> {
    criteria: Vec<Criterion>,
    bounds: Vec<Bound>,
    cdcl: Cdcl,
    branching: Option<BranchAndBound<'a>>,
    /// Set if the circuit has cycles or routes.
    refinement: Option<Refinement<'a>>,
    recorded: FxHashSet<Vec<Var>>,
    pub is_done: bool,
}

impl<'a> Attempt<'a> {
    /// `wants_one` says whether only the best attack is wanted.
    pub fn new(
        problem: &Problem<'a>,
        criteria: Vec<Criterion>,
        bounds: Vec<Bound>,
        wants_one: bool,
    ) -> Result<Attempt<'a>, Stop> {
        let circuit = problem.circuit;
        let landmarks = circuit.needs_derivation().then(|| {
            let routes = problem.order.routes.clone();
            Landmarks::new(circuit, problem.parents.clone(), routes, &bounds)
        });
        // Branch and bound skips the supersets of an attack, so no superset may be wanted for its time.
        let is_plain_budget = |bound: &Bound| {
            let criterion = &bound.criterion;
            bound.is_budget() && (criterion.metric().is_some() || !criterion.is_ordered())
        };
        let may_branch =
            problem.times.is_empty() || wants_one && bounds.iter().all(is_plain_budget);
        let branching = match &criteria[..] {
            [criterion] if may_branch => BranchAndBound::new(
                circuit,
                criterion,
                &bounds,
                problem.banned,
                landmarks.clone(),
            ),
            _ => None,
        };
        Ok(Attempt {
            cdcl: Cdcl::new(problem, &criteria, &bounds)?,
            branching,
            refinement: landmarks
                .filter(|_| !circuit.is_dual())
                .map(|landmarks| Refinement::new(landmarks, &criteria)),
            criteria,
            bounds,
            recorded: FxHashSet::default(),
            is_done: false,
        })
    }

    pub fn work(&self) -> usize {
        self.work_of_cdcl()
            .saturating_add(self.branching.as_ref().map_or(0, BranchAndBound::work))
    }

    fn work_of_cdcl(&self) -> usize {
        let refinement = self.refinement.as_ref();
        let of_checks = refinement.map_or(0, |refinement| refinement.landmarks.work);
        self.cdcl.work().saturating_add(of_checks)
    }

    /// A lower bound on the rank of every attack that has not been found yet.
    pub fn bound(&self) -> Option<f64> {
        self.branching.as_ref().map(BranchAndBound::bound)
    }

    /// Does a little work, which may yield a minimal attack.
    pub fn step(&mut self, problem: &Problem) -> Option<Vec<Var>> {
        let work_of_cdcl = self.work_of_cdcl();
        let branching = self.branching.as_mut().filter(|branching| {
            branching.work() <= HEAD_START.saturating_add(branching.share_of(work_of_cdcl))
        });
        let (progress, refinement) = match branching {
            Some(branching) => (branching.step(), None),
            None => (self.cdcl.step(), self.refinement.as_mut()),
        };
        match progress {
            Progress::Going => None,
            Progress::Promising(inputs) => match refinement {
                Some(refinement) => refinement.check(problem, &mut self.cdcl, &inputs),
                None => problem.minimise(&inputs),
            },
            Progress::Done => {
                self.is_done = true;
                None
            }
        }
    }

    /// Offers a minimal attack to the collector and blocks it. Returns whether it is new and within the bounds.
    pub fn record(
        &mut self,
        problem: &Problem,
        steps: &[Var],
        collector: &mut impl Collector,
    ) -> bool {
        if !self.recorded.insert(steps.to_vec()) {
            return false;
        }
        if problem.times.is_empty() {
            let inputs = problem.circuit.gates_of(steps);
            self.is_done |= !self.cdcl.rule_out_unless(&inputs, &[]);
        }
        let attack = problem
            .order
            .score(steps.to_vec(), &self.criteria, &self.bounds);
        let Some(attack) = attack else { return false };
        if let Some(values) = collector.offer(attack) {
            self.cdcl.require_better_than(&values);
            if let Some(refinement) = &mut self.refinement {
                refinement.require_better_than(&values);
            }
            if let Some(branching) = &mut self.branching {
                branching.require_better_than(self.criteria[0].rank(values[0]));
            }
        }
        true
    }
}
