//! Clause learning and branch and bound take turns on one question, and share the attacks that they find.
//!
//! The first wins where the logic is deep or the limits are tight, and the second where many attacks cost about the
//! same. Whichever runs out of attacks first has proven that what was found is best.

use rustc_hash::FxHashSet;

use super::cdcl::Cdcl;
use super::relaxation::Branching;
use super::{Problem, Progress};
use crate::engine::{Bound, Collector, Criterion, Stop, Var};

/// Branch and bound often ends within this much work, which is then all that is done.
const HEAD_START: usize = 5_000_000;

pub(super) struct Attempt<'a> {
    criteria: Vec<Criterion>,
    bounds: Vec<Bound>,
    learning: Cdcl,
    branching: Option<Branching<'a>>,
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
            [criterion] => Branching::new(problem.circuit, criterion, &bounds, problem.banned),
            _ => None,
        };
        Ok(Attempt {
            learning: Cdcl::new(problem, &criteria, &bounds)?,
            branching,
            criteria,
            bounds,
            recorded: FxHashSet::default(),
            is_done: false,
        })
    }

    pub fn work(&self) -> usize {
        self.learning
            .work()
            .saturating_add(self.branching.as_ref().map_or(0, Branching::work))
    }

    /// A rank that no attack beats but those that have been found.
    pub fn bound(&self) -> Option<f64> {
        self.branching.as_ref().map(Branching::bound)
    }

    /// Does a little work, which may yield a minimal attack.
    pub fn step(&mut self, problem: &Problem) -> Option<Vec<Var>> {
        let progress = match &mut self.branching {
            Some(branching)
                if branching.work()
                    <= HEAD_START.saturating_add(branching.share_of(self.learning.work())) =>
            {
                branching.step()
            }
            _ => self.learning.step(),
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

    /// Offers a minimal attack, and rules out finding it again. Says whether it is new and within the bounds.
    pub fn record(
        &mut self,
        problem: &Problem,
        steps: &[Var],
        collector: &mut impl Collector,
    ) -> bool {
        if !self.recorded.insert(steps.to_vec()) {
            return false;
        }
        let is_any_left = self.learning.rule_out(&problem.circuit.gates_of(steps));
        self.is_done |= !is_any_left;
        let attack = problem
            .order
            .score(steps.to_vec(), &self.criteria, &self.bounds);
        let Some(attack) = attack else { return false };
        if let Some(values) = collector.offer(attack) {
            self.learning.require_better_than(&values);
            if let Some(branching) = &mut self.branching {
                branching.require_better_than(self.criteria[0].rank(values[0]));
            }
        }
        true
    }
}
