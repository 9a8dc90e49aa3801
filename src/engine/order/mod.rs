//! The partial order of an attack's steps, and the attack's value under that order.
//!
//! Listing which step precedes which would be quadratic, so the order is held as a start-and-end graph (see
//! `model/order.rs`). The attack {a, b, c} of `sand(and(a, b), c)` has the maximal chains `a, c` and `b, c`, and so
//! takes the time max(a + c, b + c). Under `semantics routes`, each attack has the order of its own fastest route.

mod routes;
mod schedule;
mod value;

use std::rc::Rc;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

pub(super) use self::routes::{Deadline, Routes};
use self::schedule::EventId;
pub(crate) use self::schedule::Schedule;
use super::circuit::{Circuit, GateId, Input, Op, PerGate};
use super::{Budget, Var};
use crate::model::{Graph, Vertex, end_of, order_edges, start_of};

/// A circuit's start-and-end graph.
#[derive(Debug, Default)]
pub(crate) struct Order {
    /// With an edge from start to end for every input and given node.
    pub(super) graph: Graph<Vertex>,
    is_input: PerGate<bool>,
    /// The vertices, each before its successors. Empty if there is no `sand`.
    sequence: Vec<Vertex>,
    /// In ascending order of variable.
    inputs: Vec<Input>,
    /// Set if the order comes from routes. The fields above are then empty.
    pub(super) routes: Option<Rc<Routes>>,
    /// The times that decide which route is shown.
    shown_durations: Option<PerGate<f64>>,
}

/// For each vertex, the position in an attack of the step that starts there.
type Starts = IndexVec<Vertex, Option<u32>>;

impl Order {
    pub fn of(circuit: &Circuit, budget: &Arc<Budget>) -> Order {
        if !circuit.is_ordered_by_routes() {
            return Order::of_model(circuit);
        }
        Order {
            routes: Some(Rc::new(Routes::of(circuit, budget))),
            ..Order::default()
        }
    }

    /// Makes [`Self::schedule`] choose the route that is fastest by these times.
    pub fn showing_fastest(mut self, time_of: impl Fn(Var) -> f64) -> Order {
        self.shown_durations = self.routes.as_ref().map(|routes| routes.durations(time_of));
        self
    }

    /// The paper's order. An input is ordered only in the attacks that contain it.
    pub fn of_model(circuit: &Circuit) -> Order {
        if !circuit.has_order() {
            return Order::default();
        }
        let graph = Graph::from_edges(2 * circuit.len(), |edge| {
            for gate in circuit.gates() {
                let children = circuit.children(gate);
                match circuit.op(gate) {
                    Op::Input(_) | Op::Given => edge(start_of(gate), end_of(gate)),
                    Op::Sand => order_edges(gate, children, children, edge),
                    _ => order_edges(gate, children, &[], edge),
                }
            }
        });
        let mut inputs: Vec<Input> = circuit.inputs().collect();
        inputs.sort_unstable_by_key(|input| (input.var, input.gate));
        let is_input = circuit.gates().map(|gate| circuit.var(gate).is_some());
        Order {
            sequence: graph.topological_order(),
            graph,
            is_input: is_input.collect(),
            inputs,
            ..Order::default()
        }
    }

    /// The successors of a vertex in every attack: an input's start leads to its end only if the step is done.
    pub(super) fn fixed_successors(&self, vertex: Vertex) -> &[Vertex] {
        if vertex.is_start() && self.is_input[vertex.node::<GateId>()] {
            return &[];
        }
        self.graph.of(vertex)
    }

    /// The successors of a vertex in one attack.
    fn successors(&self, vertex: Vertex, starts: &Starts) -> &[Vertex] {
        if starts[vertex].is_some() {
            self.graph.of(vertex)
        } else {
            self.fixed_successors(vertex)
        }
    }

    /// The vertices, each before its successors.
    pub(super) fn sequence(&self) -> &[Vertex] {
        &self.sequence
    }

    /// The work for one call of [`Self::schedule`].
    pub fn size(&self) -> usize {
        match &self.routes {
            Some(routes) => 2 * routes.circuit.len(),
            None => self.graph.len(),
        }
    }

    /// The order of `steps`, which are in ascending order. The attack also rests on the inputs `failures`.
    pub fn schedule(&self, steps: &[Var], failures: &[Var]) -> Schedule {
        let Some(routes) = &self.routes else {
            return self.schedule_in_model(steps);
        };
        let usable = routes.usable(|var| var.is_in(steps) || failures.contains(&var));
        let route = match &self.shown_durations {
            Some(durations) => routes.fastest(&usable, durations),
            None => routes.any(&usable, &routes.durations(|_| 1.0), Deadline::None),
        };
        match route {
            Some(route) => routes.schedule(&route, steps),
            None => Order::default().schedule_in_model(steps),
        }
    }

    fn schedule_in_model(&self, steps: &[Var]) -> Schedule {
        let starts = self.starts(steps);
        let is_between = self.between_steps(&starts);
        let mut vertices: IndexVec<EventId, Vertex> = IndexVec::new();
        let mut event_of: IndexVec<Vertex, EventId> = index_vec![EventId::new(0); self.size()];
        for &vertex in &self.sequence {
            if is_between[vertex] {
                event_of[vertex] = vertices.push(vertex);
            }
        }
        let mut graph = Graph::default();
        for &vertex in &vertices {
            let kept = self
                .successors(vertex, &starts)
                .iter()
                .filter(|&&next| is_between[next]);
            graph.push(kept.map(|&next| event_of[next]));
        }
        let step_at = vertices.iter().map(|&vertex| starts[vertex]).collect();
        Schedule {
            graph,
            step_at,
            steps: steps.len(),
        }
    }

    fn starts(&self, steps: &[Var]) -> Starts {
        let mut starts: Starts = index_vec![None; self.size()];
        let mut next = 0;
        for (position, &step) in steps.iter().enumerate() {
            // Steps usually come in order, so look at the next input before searching.
            let found = match self.inputs.get(next) {
                Some(input) if input.var == step => Ok(next),
                _ => self.inputs.binary_search_by_key(&step, |input| input.var),
            };
            if let Ok(at) = found {
                starts[start_of(self.inputs[at].gate)] = Some(position as u32);
                next = at + 1;
            }
        }
        starts
    }

    /// For each vertex, whether a step starts there, or it lies on a path from one step to another.
    fn between_steps(&self, starts: &Starts) -> IndexVec<Vertex, bool> {
        let mut is_marked: IndexVec<Vertex, bool> = starts.iter().map(Option::is_some).collect();
        // Mark all that follows a step.
        for &vertex in &self.sequence {
            if is_marked[vertex] {
                for &next in self.successors(vertex, starts) {
                    is_marked[next] = true;
                }
            }
        }
        // Unmark all that leads to no step.
        for &vertex in self.sequence.iter().rev() {
            if is_marked[vertex] && starts[vertex].is_none() {
                is_marked[vertex] = self
                    .fixed_successors(vertex)
                    .iter()
                    .any(|&next| is_marked[next]);
            }
        }
        is_marked
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::testing::{assignments, small_sequences, time};

    /// The pairs of positions that some `sand` puts in neighbouring children.
    fn ordered_pairs(circuit: &Circuit, steps: &[Var]) -> BTreeSet<(u32, u32)> {
        let below = |top: GateId| {
            let gates = circuit.graph.post_order([top]);
            let position = |gate| {
                steps
                    .iter()
                    .position(|&step| circuit.var(gate) == Some(step))
            };
            gates
                .into_iter()
                .filter_map(position)
                .collect::<Vec<usize>>()
        };
        let mut pairs = BTreeSet::new();
        for gate in circuit.gates().filter(|&gate| circuit.op(gate) == Op::Sand) {
            for neighbours in circuit.children(gate).windows(2) {
                for first in below(neighbours[0]) {
                    for second in below(neighbours[1]) {
                        pairs.insert((first as u32, second as u32));
                    }
                }
            }
        }
        pairs
    }

    /// The longest chain that ends with `last`.
    fn longest(pairs: &BTreeSet<(u32, u32)>, last: u32, length: &dyn Fn(u32) -> f64) -> f64 {
        let earlier = pairs.iter().filter(|&&(_, second)| second == last);
        let chains = earlier.map(|&(first, _)| longest(pairs, first, length));
        chains.reduce(f64::max).unwrap_or(0.0) + length(last)
    }

    #[test]
    fn stages_covers_and_times_follow_the_definition() {
        let metric = time();
        for circuit in small_sequences() {
            let order = Order::of_model(&circuit);
            for steps in assignments(&circuit).into_iter().skip(1) {
                let pairs = ordered_pairs(&circuit, &steps);
                let schedule = order.schedule(&steps, &[]);
                let covers = BTreeSet::from_iter(schedule.hasse(usize::MAX).unwrap());
                assert!(covers.is_subset(&pairs));
                let time_of = |position: u32| metric.value(steps[position as usize]);
                let mut latest = 0.0_f64;
                for (position, stage) in (0..).zip(schedule.stages()) {
                    assert_eq!(f64::from(stage + 1), longest(&pairs, position, &|_| 1.0));
                    let end = longest(&pairs, position, &time_of);
                    assert_eq!(longest(&covers, position, &time_of), end);
                    latest = latest.max(end);
                }
                assert_eq!(order.value(&steps, &metric), Some(latest));
            }
        }
    }
}
