//! Lazy clause generation for cycles and routes: checks what the SAT solver proposes, and tells it what was wrong.
//!
//! Under a time that depends on the route, a superset of an attack is an attack too if it is faster. So an attack rules
//! out only those of its supersets that gain nothing.

use std::rc::Rc;

use super::Problem;
use super::cdcl::Cdcl;
use super::landmarks::{Landmarks, TimeLimit};
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::order::Deadline;
use crate::engine::{Criterion, Var};

pub(super) struct Refinement<'a> {
    pub landmarks: Landmarks<'a>,
    criteria: Vec<Criterion>,
    /// The inputs, best value first.
    inputs: Vec<GateId>,
    /// Values under the criteria, one of which every further attack must beat.
    points: Vec<Vec<f64>>,
}

impl<'a> Refinement<'a> {
    pub fn new(landmarks: Landmarks<'a>, criteria: &[Criterion]) -> Refinement<'a> {
        let worst_first = landmarks.circuit.inputs_worst_first(&criteria[0].parts[0]);
        Refinement {
            inputs: worst_first.iter().rev().map(|input| input.gate).collect(),
            criteria: criteria.to_vec(),
            landmarks,
            points: Vec::new(),
        }
    }

    pub fn require_better_than(&mut self, values: &[f64]) {
        let [criterion] = &self.criteria[..] else {
            self.points.push(values.to_vec());
            return;
        };
        let deadline = Deadline::FasterThan(values[0]);
        if let Some(limit) = criterion
            .metric()
            .and_then(|time| self.landmarks.limit(time, deadline))
        {
            // The new limit replaces the earlier one, which is no tighter.
            if self.points.pop().is_some() {
                self.landmarks.limits.pop();
            }
            self.landmarks.limits.push(limit);
            self.points.push(values.to_vec());
        }
    }

    /// The attack within the `proposed` inputs, if there is a wanted one. Otherwise the solver learns a landmark.
    pub fn check(
        &mut self,
        problem: &Problem,
        cdcl: &mut Cdcl,
        proposed: &[GateId],
    ) -> Option<Vec<Var>> {
        let circuit = problem.circuit;
        let mut is_taken: PerGate<bool> = circuit.per_gate(false);
        for &input in proposed {
            is_taken[input] = true;
        }
        let mut others = self.inputs.clone();
        others.retain(|&input| !is_taken[input]);
        // The banned steps come last, since they make a landmark no weaker.
        others.sort_by_key(|&input| {
            circuit
                .var(input)
                .is_some_and(|var| var.is_in(problem.banned))
        });
        if let Some(landmark) = self.landmarks.missed(&is_taken, &others) {
            cdcl.rule_out_unless(&[], &landmark);
            return None;
        }
        let steps = problem.minimise(proposed)?;
        if !problem.times.is_empty() {
            self.landmarks.work += 2 * steps.len() * self.landmarks.pass();
            let limits = self.limits_for_supersets(problem, &steps);
            let landmark = self.landmarks.to_meet_any(&limits, &is_taken, &others);
            cdcl.rule_out_unless(&circuit.gates_of(&steps), &landmark);
        }
        Some(steps)
    }

    /// A superset of the attack is wanted only if it meets one of these.
    fn limits_for_supersets(&self, problem: &Problem, steps: &[Var]) -> Vec<TimeLimit> {
        let mut limits = Vec::new();
        for (time, durations) in problem.times.iter().zip(&problem.durations) {
            let mut to_beat = problem.order.value(steps, time).unwrap_or(0.0);
            if problem.times.len() == 1 {
                to_beat = to_beat.min(self.time_to_beat(problem, steps));
            }
            limits.push(TimeLimit {
                durations: Rc::clone(durations),
                deadline: Deadline::FasterThan(to_beat),
            });
        }
        limits
    }

    /// The least time among the points that are as good as the attack on every other axis.
    fn time_to_beat(&self, problem: &Problem, steps: &[Var]) -> f64 {
        let is_time = |criterion: &Criterion| criterion.is_ordered();
        let mut times = self
            .criteria
            .iter()
            .enumerate()
            .filter(|(_, one)| is_time(one));
        let (Some((axis, time)), None) = (times.next(), times.next()) else {
            return f64::INFINITY;
        };
        let own = problem.order.score(steps.to_vec(), &self.criteria, &[]);
        let (Some(own), Some(_)) = (own, time.metric()) else {
            return f64::INFINITY;
        };
        let mut least = f64::INFINITY;
        for point in &self.points {
            let is_as_good = |(other, criterion): (usize, &Criterion)| {
                other == axis || criterion.rank(point[other]) <= criterion.rank(own.values[other])
            };
            if self.criteria.iter().enumerate().all(is_as_good) {
                least = least.min(point[axis]);
            }
        }
        least
    }
}
