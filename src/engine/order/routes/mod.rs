//! The fastest route through a set of steps, under `semantics routes`.
//!
//! A [`Run`] that tries every child at once gives a lower bound, and a route. That route is usually as fast as the bound.
//! If it is not, an unused child has started a shared step, and the search branches on using that child.

mod run;
mod schedule;

use std::sync::Arc;

use self::run::{Choice, Edge, NO_EDGE, Run};
use crate::domain::number;
use crate::engine::circuit::{Circuit, GateId, PerGate};
use crate::engine::{Budget, Metric, Solution, Var};

#[derive(Debug)]
pub(in crate::engine) struct Routes {
    pub circuit: Circuit,
    /// The gate that each edge leaves.
    owners: Vec<GateId>,
    budget: Arc<Budget>,
}

/// The times that are wanted.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) enum Deadline {
    None,
    /// No later than this, apart from rounding.
    By(f64),
    /// Earlier than this by more than rounding.
    FasterThan(f64),
    Below(f64),
}

impl Deadline {
    pub fn admits(self, time: f64) -> bool {
        match self {
            Deadline::None => true,
            Deadline::By(limit) => time <= limit || number::compare(time, limit).is_le(),
            Deadline::FasterThan(limit) => number::compare(time, limit).is_lt(),
            Deadline::Below(limit) => time < limit,
        }
    }
}

pub(in crate::engine) struct Route {
    pub time: f64,
    /// Each gate that it uses, in the order of their starts, with the edge that first needs it.
    gates: Vec<(GateId, Edge)>,
    choices: Vec<Choice>,
}

/// When the search for a route may end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Any,
    Fastest,
}

impl Routes {
    pub fn of(circuit: &Circuit, budget: &Arc<Budget>) -> Routes {
        let mut owners = Vec::with_capacity(circuit.graph.edge_count());
        for gate in circuit.gates() {
            owners.resize(circuit.graph.edges_of(gate).end, gate);
        }
        Routes {
            circuit: circuit.clone(),
            owners,
            budget: budget.clone(),
        }
    }

    fn owner(&self, edge: Edge) -> GateId {
        self.owners[edge as usize]
    }

    fn child(&self, edge: Edge) -> GateId {
        self.circuit.graph.target(edge as usize)
    }

    pub fn durations(&self, time_of: impl Fn(Var) -> f64) -> PerGate<f64> {
        let gates = self.circuit.gates();
        gates
            .map(|gate| self.circuit.var(gate).map_or(0.0, &time_of))
            .collect()
    }

    pub fn usable(&self, is_usable: impl Fn(Var) -> bool) -> PerGate<bool> {
        let gates = self.circuit.gates();
        gates
            .map(|gate| self.circuit.var(gate).is_some_and(&is_usable))
            .collect()
    }

    /// The route's inputs, in ascending order.
    pub fn steps(&self, route: &Route) -> Vec<Var> {
        let gates = route.gates.iter();
        let mut steps: Vec<Var> = gates
            .filter_map(|&(gate, _)| self.circuit.var(gate))
            .collect();
        steps.sort_unstable();
        steps
    }

    /// If the budget ends, this is only the fastest so far, and the budget has a deferred stop.
    pub fn fastest(&self, usable: &PerGate<bool>, durations: &PerGate<f64>) -> Option<Route> {
        self.search(usable, durations, Deadline::None, Wanted::Fastest)
    }

    /// Infinity if the usable steps do not reach the goal.
    pub fn least_time(&self, is_usable: impl Fn(Var) -> bool, time_of: impl Fn(Var) -> f64) -> f64 {
        let fastest = self.fastest(&self.usable(is_usable), &self.durations(time_of));
        fastest.map_or(f64::INFINITY, |route| route.time)
    }

    /// Some route that meets the deadline.
    pub fn any(
        &self,
        usable: &PerGate<bool>,
        durations: &PerGate<f64>,
        deadline: Deadline,
    ) -> Option<Route> {
        self.search(usable, durations, deadline, Wanted::Any)
    }

    /// Depth-first branch and bound. Each edge is first forbidden, and then required.
    fn search(
        &self,
        usable: &PerGate<bool>,
        durations: &PerGate<f64>,
        mut deadline: Deadline,
        wanted: Wanted,
    ) -> Option<Route> {
        let mut choices = vec![Choice::Open; self.owners.len()];
        let mut decided: Vec<Edge> = Vec::new();
        let mut best = None;
        loop {
            let mut branch = None;
            if let Some(relaxed) = Run::of(self, usable, durations, &choices, deadline) {
                let picked = relaxed.picked_choices();
                let exact = Run::of(self, usable, durations, &picked, Deadline::None)?;
                if deadline.admits(exact.now) {
                    deadline = Deadline::FasterThan(exact.now);
                    let starts = exact.started.iter();
                    best = Some(Route {
                        time: exact.now,
                        gates: starts
                            .map(|&gate| (gate, exact.states[gate].started_by))
                            .collect(),
                        choices: picked.clone(),
                    });
                    if wanted == Wanted::Any {
                        return best;
                    }
                }
                if deadline.admits(relaxed.now) {
                    branch = self.unused_edge(&relaxed, &exact);
                }
            }
            if let Some(edge) = branch {
                choices[edge as usize] = Choice::Forbidden;
                decided.push(edge);
            } else if !backtrack(&mut decided, &mut choices) {
                return best;
            }
            if let Err(stop) = self.budget.spend(4 * self.circuit.len()) {
                self.budget.defer(stop);
                return best;
            }
        }
    }

    /// An edge that the route does not use, but through which the relaxed run started one of its gates sooner.
    fn unused_edge(&self, relaxed: &Run, exact: &Run) -> Option<Edge> {
        let mut is_used = self.circuit.per_gate(false);
        for &gate in &exact.started {
            is_used[gate] = true;
        }
        let is_late =
            |gate: GateId| is_used[gate] && exact.states[gate].start > relaxed.states[gate].start;
        let first_late = relaxed.started.iter().find(|&&gate| is_late(gate))?;
        let mut edge = relaxed.states[*first_late].started_by;
        while edge != NO_EDGE && !is_used[self.owner(edge)] {
            edge = relaxed.states[self.owner(edge)].started_by;
        }
        (edge != NO_EDGE).then_some(edge)
    }

    /// Drops each of the `candidates` in turn unless that makes the rest fail, or slower by one of the `durations`.
    /// Returns the inputs that are left, in ascending order. `None` if the candidates do not reach the goal.
    pub fn minimise(&self, candidates: &[GateId], durations: &[&PerGate<f64>]) -> Option<Vec<Var>> {
        let mut usable = self.circuit.per_gate(false);
        for &input in candidates {
            usable[input] = true;
        }
        let mut times = Vec::new();
        let mut is_on_route = self.circuit.per_gate(false);
        for durations in durations {
            let route = self.fastest(&usable, durations)?;
            for &(gate, _) in &route.gates {
                is_on_route[gate] = usable[gate];
            }
            times.push(route.time);
        }
        usable = is_on_route;
        let mut steps = Vec::new();
        for &input in candidates {
            if !std::mem::replace(&mut usable[input], false) {
                continue;
            }
            let is_as_fast = durations.iter().zip(&times).all(|(durations, &time)| {
                self.any(&usable, durations, Deadline::By(time)).is_some()
            });
            if !is_as_fast {
                usable[input] = true;
                steps.extend(self.circuit.var(input));
            }
            if let Err(stop) = self.budget.spend(2 * self.circuit.len()) {
                self.budget.defer(stop);
                return None;
            }
        }
        steps.sort_unstable();
        Some(steps)
    }

    /// The fastest attack without the `banned` steps.
    pub fn fastest_attack(&self, metric: &Metric, banned: &[Var]) -> Option<Solution> {
        let time_of = |step: Var| metric.value(step);
        let route = self.fastest(
            &self.usable(|step| !step.is_in(banned)),
            &self.durations(time_of),
        )?;
        let mut steps = self.steps(&route);
        // What is left of the circuit is usually tiny, and needs all its steps.
        let left = self
            .circuit
            .assign_keeping_order(|var| (!var.is_in(&steps)).then_some(false));
        let inputs: Vec<GateId> = left.inputs().map(|input| input.gate).collect();
        if left.minimise(&left.graph.reversed(), &inputs).len() < steps.len() {
            let within = Routes::of(&left, &self.budget);
            steps = within
                .minimise(&inputs, &[&within.durations(time_of)])
                .unwrap_or(steps);
        }
        Some(Solution {
            value: route.time,
            steps,
        })
    }
}

/// Moves on to the next branch. Returns false if there is none.
fn backtrack(decided: &mut Vec<Edge>, choices: &mut [Choice]) -> bool {
    while let Some(&edge) = decided.last() {
        let choice = &mut choices[edge as usize];
        if *choice == Choice::Forbidden {
            *choice = Choice::Required;
            return true;
        }
        *choice = Choice::Open;
        decided.pop();
    }
    false
}
