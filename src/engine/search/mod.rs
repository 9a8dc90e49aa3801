//! Exact optimisation without a BDD. Attacks are proposed until none is left that could beat those found.
//!
//! An `attempt` runs two methods: `cdcl`, and branch and bound on an LP `relaxation`. `epsilon_constraint` makes one
//! attempt for each point of a Pareto front. Work is counted in units of about a nanosecond, but never timed, so every
//! run finds the same attacks.

mod attempt;
mod cdcl;
mod derived;
mod encoding;
mod epsilon_constraint;
mod estimate;
mod landmarks;
mod listing;
mod paths;
mod refinement;
mod relaxation;
mod theory;
mod total;
mod tracker;

use std::rc::Rc;
use std::sync::Arc;

use self::attempt::Attempt;
use self::epsilon_constraint::EpsilonConstraint;
pub(crate) use self::listing::TimedAttacks;
use self::relaxation::Weights;
use super::circuit::{Circuit, GateId, PerGate};
use super::{Bound, Budget, Collector, Criterion, Engine, Metric, Order, Stop, Var};
use crate::model::Graph;

const SETUP_PER_GATE: usize = 1000;

/// The result of one step of a search.
enum Progress {
    Going,
    /// Inputs that contain a candidate attack, in the order in which to try dropping them.
    Promising(Vec<GateId>),
    /// Every wanted attack has been proposed.
    Done,
}

/// What all attempts of a search have in common.
struct Problem<'a> {
    budget: Arc<Budget>,
    circuit: &'a Circuit,
    banned: &'a [Var],
    parents: Rc<Graph<GateId>>,
    order: Order,
    /// The times that depend on the route. A step that makes an attack faster by one of them is a part of it.
    times: Vec<Metric>,
    /// The same, by gate.
    durations: Vec<Rc<PerGate<f64>>>,
}

impl Problem<'_> {
    fn add_times<'c>(&mut self, criteria: impl Iterator<Item = &'c Criterion>) {
        if !self.circuit.is_ordered_by_routes() {
            return;
        }
        for part in criteria.flat_map(|criterion| &criterion.parts) {
            if part.properties().is_ordered && !self.times.iter().any(|time| time.is_same_as(part))
            {
                self.times.push(part.clone());
            }
        }
    }

    fn prepare(&mut self) {
        self.parents = Rc::new(self.circuit.graph.reversed());
        self.order = Order::of(self.circuit, &self.budget);
        if let Some(routes) = &self.order.routes {
            let by_gate = |time: &Metric| Rc::new(routes.durations(|step| time.value(step)));
            self.durations = self.times.iter().map(by_gate).collect();
        }
    }

    /// An attack among `inputs`, which are in the order in which to try dropping them.
    fn minimise(&self, inputs: &[GateId]) -> Option<Vec<Var>> {
        match &self.order.routes {
            Some(routes) if !self.times.is_empty() => {
                let durations: Vec<&PerGate<f64>> = self.durations.iter().map(Rc::as_ref).collect();
                routes.minimise(inputs, &durations)
            }
            _ => Some(self.circuit.minimise(&self.parents, inputs)),
        }
    }
}

pub(crate) struct Search<'a, C> {
    problem: Problem<'a>,
    bounds: &'a [Bound],
    collector: C,
    /// The search may stop at an attack that is at least this good.
    target: Option<f64>,
    epsilon: Option<EpsilonConstraint>,
    /// `None` before the start, and between two points of a Pareto front.
    attempt: Option<Attempt<'a>>,
    /// The work of the finished attempts.
    earlier_work: usize,
    attacks_found: usize,
    is_done: bool,
}

impl<'a, C: Collector> Search<'a, C> {
    /// The circuit must not be constant, and the collector's metrics must be searchable. Any bounds are allowed.
    ///
    /// Setup is delayed, because a BDD often gives the answer before the search has its turn.
    pub fn new(
        engine: &Engine,
        circuit: &'a Circuit,
        banned: &'a [Var],
        bounds: &'a [Bound],
        collector: C,
    ) -> Self {
        let mut problem = Problem {
            budget: engine.budget.clone(),
            circuit,
            banned,
            parents: Rc::default(),
            order: Order::default(),
            times: Vec::new(),
            durations: Vec::new(),
        };
        problem.add_times(collector.criteria().iter());
        problem.add_times(bounds.iter().map(|bound| &bound.criterion));
        Search {
            problem,
            bounds,
            epsilon: EpsilonConstraint::of(&collector, circuit),
            collector,
            target: None,
            attempt: None,
            earlier_work: 0,
            attacks_found: 0,
            is_done: false,
        }
    }

    /// Also stops at an attack that is at least as good as `target` under the first criterion.
    pub fn with_target(self, target: Option<f64>) -> Self {
        Search { target, ..self }
    }

    /// Under routes, also finds the attacks whose extra steps make them faster by one of these criteria.
    pub fn timed_by(mut self, criteria: &[Criterion]) -> Self {
        self.problem.add_times(criteria.iter());
        self
    }

    /// Whether there is a single objective, and it has an LP relaxation.
    pub(super) fn has_relaxation(&self) -> bool {
        matches!(self.collector.criteria(), [one] if Weights::of(one, self.problem.circuit).is_some())
    }

    /// Does about this much more work. Returns whether the search is complete.
    pub(super) fn advance(&mut self, work: usize) -> Result<bool, Stop> {
        self.problem
            .budget
            .begin("searching for the best attack", "attacks tried");
        let until = self.work().saturating_add(work);
        while !self.is_done && self.work() < until {
            if let Err(stop) = self.step() {
                return Err(self.stopped_by(stop));
            }
            if let (Some(target), Some(leader)) = (self.target, self.collector.leader()) {
                let criterion = &self.collector.criteria()[0];
                self.is_done |= criterion.rank(leader.values[0]) <= criterion.rank(target);
            }
        }
        Ok(self.is_done)
    }

    pub fn finish(mut self) -> Result<C, Stop> {
        while !self.advance(usize::MAX)? {}
        Ok(self.collector)
    }

    /// Adds the best attack so far, and a value under the first criterion that no attack beats.
    pub(super) fn stopped_by(&self, stop: Stop) -> Stop {
        let criterion = &self.collector.criteria()[0];
        let leader = self.collector.leader();
        let mut bound = self
            .problem
            .circuit
            .best_case_bound(criterion, self.problem.banned);
        if let Some(proven) = self.proven_rank()
            && bound.is_none_or(|bound| criterion.rank(bound) < proven)
        {
            let rank = leader.map_or(proven, |leader| {
                proven.min(criterion.rank(leader.values[0]))
            });
            // `rank` is its own inverse.
            bound = Some(criterion.rank(rank));
        }
        Stop {
            incumbent: leader.map(|leader| leader.steps.clone()),
            bound,
            ..stop
        }
    }

    /// A lower bound on the first criterion's rank for every attack that has not been found yet.
    fn proven_rank(&self) -> Option<f64> {
        if let Some(epsilon) = &self.epsilon {
            if !epsilon.objective.is_same_as(&self.collector.criteria()[0]) {
                return None;
            }
            if epsilon.limit.is_some() {
                return Some(f64::INFINITY);
            }
        }
        self.attempt.as_ref()?.bound()
    }

    fn work(&self) -> usize {
        self.earlier_work
            .saturating_add(self.attempt.as_ref().map_or(0, Attempt::work))
    }

    fn step(&mut self) -> Result<(), Stop> {
        let Some(attempt) = &mut self.attempt else {
            return self.start_attempt();
        };
        if attempt.is_done {
            self.earlier_work = self.work();
            self.attempt = None;
            self.is_done = !self
                .epsilon
                .as_mut()
                .is_some_and(|epsilon| epsilon.pass_point(&self.problem.order));
            return Ok(());
        }
        self.problem.budget.check()?;
        let found = attempt.step(&self.problem);
        self.problem.budget.check_deferred()?;
        if let Some(steps) = found {
            self.record(steps);
        }
        self.problem.budget.check_deferred()
    }

    fn start_attempt(&mut self) -> Result<(), Stop> {
        let circuit = self.problem.circuit;
        if self.problem.parents.len() != circuit.len() {
            self.problem.prepare();
        }
        let mut criteria = self.collector.criteria().to_vec();
        let mut bounds = self.bounds.to_vec();
        let mut guesses = Vec::new();
        if let Some(epsilon) = &mut self.epsilon {
            bounds.extend(epsilon.limit.clone());
            if let ([formula], Some(leader)) = (&criteria[..], self.collector.leader())
                && formula.domain.banding().is_none()
            {
                bounds.push(Bound::better_than(formula.clone(), leader.values[0]));
            }
            criteria = vec![epsilon.objective.clone()];
            guesses = std::mem::take(&mut epsilon.found);
        }
        guesses.extend(circuit.greedy_attack(&criteria[0].parts[0], self.problem.banned));
        if let (Some(routes), [time]) = (&self.problem.order.routes, &self.problem.times[..]) {
            let fastest = routes.fastest_attack(time, self.problem.banned);
            self.problem.budget.check_deferred()?;
            guesses.extend(fastest.map(|attack| attack.steps));
        }
        let wants_one = self.collector.wants_only_undominated();
        self.attempt = Some(Attempt::new(&self.problem, criteria, bounds, wants_one)?);
        self.earlier_work = self
            .earlier_work
            .saturating_add(SETUP_PER_GATE * circuit.len());
        for steps in guesses {
            self.record(steps);
        }
        self.is_done = self.is_greedy_best();
        Ok(())
    }

    fn is_greedy_best(&self) -> bool {
        let [criterion] = self.collector.criteria() else {
            return false;
        };
        let circuit = self.problem.circuit;
        let is_plain =
            criterion.metric().is_some() && !(criterion.is_ordered() && circuit.has_order());
        is_plain
            && self.bounds.is_empty()
            && self.collector.wants_only_undominated()
            && circuit.shares_only_alternatives()
    }

    fn record(&mut self, steps: Vec<Var>) {
        let Some(attempt) = &mut self.attempt else {
            return;
        };
        self.attacks_found += 1;
        self.problem.budget.grown_to(self.attacks_found);
        let Some(epsilon) = &mut self.epsilon else {
            attempt.record(&self.problem, &steps, &mut self.collector);
            return;
        };
        if attempt.record(&self.problem, &steps, &mut epsilon.point) {
            epsilon.found.push(steps.clone());
            if let Some(attack) = self
                .problem
                .order
                .score(steps, self.collector.criteria(), &[])
            {
                self.collector.offer(attack);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Top;
    use crate::engine::testing::{
        attack_values, cost, engine, minimal_attacks, small_sequences, time,
    };

    #[test]
    fn it_finds_the_two_best_minimal_attacks() {
        let engine = engine();
        let metrics = [cost(), time()];
        for circuit in small_sequences() {
            let attacks = minimal_attacks(&circuit);
            for metric in &metrics {
                let search = Search::new(&engine, &circuit, &[], &[], Top::new(metric.clone(), 2));
                let found = search.finish().unwrap().into_attacks();
                let values: Vec<f64> = found.iter().map(|attack| attack.values[0]).collect();
                let mut expected = attack_values(&circuit, metric);
                expected.truncate(2);
                assert_eq!(values, expected, "{circuit:?}");
                assert!(found.iter().all(|attack| attacks.contains(&attack.steps)));
            }
        }
    }
}
