//! One optimisation run, in which CDCL and branch and bound take turns and share the attacks that they find.
//!
//! CDCL wins if the logic is deep or the limits are tight. Branch and bound wins if many attacks cost about the same.
//! When either runs out of attacks, the best attack found is proven optimal.

use rustc_hash::FxHashSet;

use super::cdcl::Cdcl;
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
    recorded: FxHashSet<Vec<Var>>,
    pub is_done: bool,
}

impl<'a> Attempt<'a> {
    pub fn new(
        problem: &Problem<'a>,
        criteria: Vec<Criterion>,
        bounds: Vec<Bound>,
    ) -> Result<Attempt<'a>, Stop> {
        let branching = match &criteria[..] {
            [criterion] => BranchAndBound::new(problem.circuit, criterion, &bounds, problem.banned),
            _ => None,
        };
        Ok(Attempt {
            cdcl: Cdcl::new(problem, &criteria, &bounds)?,
            branching,
            criteria,
            bounds,
            recorded: FxHashSet::default(),
            is_done: false,
        })
    }

    pub fn work(&self) -> usize {
        self.cdcl
            .work()
            .saturating_add(self.branching.as_ref().map_or(0, BranchAndBound::work))
    }

    /// A lower bound on the rank of every attack that has not been found yet.
    pub fn bound(&self) -> Option<f64> {
        self.branching.as_ref().map(BranchAndBound::bound)
    }

    /// Does a little work, which may yield a minimal attack.
    pub fn step(&mut self, problem: &Problem) -> Option<Vec<Var>> {
        let progress = match &mut self.branching {
            Some(branching)
                if branching.work()
                    <= HEAD_START.saturating_add(branching.share_of(self.cdcl.work())) =>
            {
                branching.step()
            }
            _ => self.cdcl.step(),
        };
        match progress {
            Progress::Going => None,
            Progress::Promising(inputs) => {
                Some(problem.circuit.minimise(&problem.parents, &inputs))
            }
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
        let is_any_left = self.cdcl.rule_out(&problem.circuit.gates_of(steps));
        self.is_done |= !is_any_left;
        let attack = problem
            .order
            .score(steps.to_vec(), &self.criteria, &self.bounds);
        let Some(attack) = attack else { return false };
        if let Some(values) = collector.offer(attack) {
            self.cdcl.require_better_than(&values);
            if let Some(branching) = &mut self.branching {
                branching.require_better_than(self.criteria[0].rank(values[0]));
            }
        }
        true
    }
}
