//! Landmarks: sets of steps of which every wanted attack has at least one.
//!
//! Clauses and LP rows for single gates let a gate on a cycle rest on itself, and know nothing of routes. So a set of
//! steps that they propose may fail, or be too slow. It is then grown for as long as it still is, and the steps that are
//! left over are a landmark.
//!
//! Haslum, Slaney and Thiébaux, "Minimal Landmarks for Optimal Delete-Free Planning".

use std::rc::Rc;

use crate::engine::circuit::{Chaining, Circuit, GateId, PerGate};
use crate::engine::order::{Deadline, Routes};
use crate::engine::{Bound, Metric};
use crate::model::Graph;

/// A limit on one time.
#[derive(Clone)]
pub(super) struct TimeLimit {
    pub durations: Rc<PerGate<f64>>,
    pub deadline: Deadline,
}

/// Decides whether a set of inputs is enough, and finds a landmark if it is not.
#[derive(Clone)]
pub(super) struct Landmarks<'a> {
    pub circuit: &'a Circuit,
    pub parents: Rc<Graph<GateId>>,
    routes: Option<Rc<Routes>>,
    /// Every wanted attack meets them all.
    pub limits: Vec<TimeLimit>,
    pub work: usize,
}

impl<'a> Landmarks<'a> {
    pub fn new(
        circuit: &'a Circuit,
        parents: Rc<Graph<GateId>>,
        routes: Option<Rc<Routes>>,
        bounds: &[Bound],
    ) -> Landmarks<'a> {
        let mut landmarks = Landmarks {
            circuit,
            parents,
            routes,
            limits: Vec::new(),
            work: 0,
        };
        for bound in bounds {
            if let (Some(time), Some(cutoff)) = (bound.criterion.metric(), bound.cutoff()) {
                let limit = landmarks.limit(time, Deadline::Below(cutoff));
                landmarks.limits.extend(limit);
            }
        }
        landmarks
    }

    /// `None` unless the metric is a time that depends on the route.
    pub fn limit(&self, time: &Metric, deadline: Deadline) -> Option<TimeLimit> {
        let routes = self.routes.as_ref()?;
        time.properties().is_ordered.then(|| TimeLimit {
            durations: Rc::new(routes.durations(|step| time.value(step))),
            deadline,
        })
    }

    pub fn chaining(&self) -> Chaining<'_> {
        Chaining::new(self.circuit, &self.parents)
    }

    /// About the work of one pass over the circuit.
    pub fn pass(&self) -> usize {
        10 * self.circuit.len()
    }

    /// The first of `self.limits` that the inputs miss, if they reach the goal at all.
    pub fn missed_limit(&mut self, is_taken: &PerGate<bool>) -> Option<TimeLimit> {
        let limits = self.limits.clone();
        limits
            .into_iter()
            .find(|limit| !self.meets(is_taken, limit))
    }

    fn meets(&mut self, is_taken: &PerGate<bool>, limit: &TimeLimit) -> bool {
        self.work += 2 * self.pass();
        let routes = self.routes.as_ref();
        routes.is_some_and(|routes| {
            routes
                .any(is_taken, &limit.durations, limit.deadline)
                .is_some()
        })
    }

    /// A landmark without any of the inputs that are taken, if those fail or are too slow. The `others` are added to
    /// them in turn, so that the later ones tend to be in it.
    pub fn missed(&mut self, is_taken: &PerGate<bool>, others: &[GateId]) -> Option<Vec<GateId>> {
        self.work += 2 * self.pass();
        let mut chaining = self.chaining();
        for input in self.circuit.inputs().filter(|input| is_taken[input.gate]) {
            chaining.add(input.gate);
        }
        let fails = !chaining.has_goal();
        if fails && self.limits.is_empty() {
            return Some(chaining.minimal_cut(others));
        }
        let limit = self.missed_limit(is_taken)?;
        Some(self.to_meet_any(&[limit], is_taken, others))
    }

    /// The inputs that are taken meet none of the `limits`. Returns some of the `others`, of which every set that meets
    /// a limit has at least one.
    pub fn to_meet_any(
        &mut self,
        limits: &[TimeLimit],
        is_taken: &PerGate<bool>,
        others: &[GateId],
    ) -> Vec<GateId> {
        let mut is_taken = is_taken.clone();
        let mut landmark = Vec::new();
        // Most of the others can be added, so they are tried many at a time.
        let mut groups = vec![others];
        while let Some(group) = groups.pop() {
            for &input in group {
                is_taken[input] = true;
            }
            if !limits.iter().any(|limit| self.meets(&is_taken, limit)) {
                continue;
            }
            for &input in group {
                is_taken[input] = false;
            }
            if group.len() <= 1 {
                landmark.extend(group);
            } else {
                let (earlier, later) = group.split_at(group.len() / 2);
                groups.extend([later, earlier]);
            }
        }
        landmark
    }
}
