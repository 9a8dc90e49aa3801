//! A deadline: a limit on the makespan of an attack.
//!
//! It is not a row of the LP. In each node, `time_windows` excludes the steps and gates that cannot finish in time
//! together with the steps taken. If the LP solution is still late, the search branches on a step that makes it late.

use super::linear_program::{Column, PerColumn};
use super::time_windows::{PerVertex, Windows};
use crate::domain::{Operator, Preference};
use crate::engine::circuit::{Circuit, GateId, PerGate};
use crate::engine::{Bound, Criterion, Order};
use crate::model::{Vertex, end_of};

pub(super) struct Deadline<'a> {
    circuit: &'a Circuit,
    order: Order,
    criterion: Criterion,
    cutoff: f64,
    durations: PerGate<f64>,
    may_be_empty: PerGate<bool>,
    /// Only steps have a column here.
    columns: PerGate<Option<Column>>,
    /// In the current node, each vertex is reached at `earliest` or later, and before `latest`.
    earliest: PerVertex<f64>,
    latest: PerVertex<f64>,
    pub work: usize,
}

impl<'a> Deadline<'a> {
    /// `None` unless the bound is on a sum along the order.
    pub fn of(
        bound: &Bound,
        circuit: &'a Circuit,
        inputs: &PerColumn<GateId>,
    ) -> Option<Deadline<'a>> {
        let metric = bound.criterion.metric()?;
        let properties = metric.properties();
        let is_time = properties.is_ordered
            && properties.preference == Some(Preference::Low)
            && metric.domain.sand == Operator::Sum;
        if !is_time || !circuit.has_order() {
            return None;
        }
        let mut durations = circuit.per_gate(0.0);
        let mut columns = circuit.per_gate(None);
        for (column, &gate) in inputs.iter_enumerated() {
            let step = circuit.var(gate)?;
            if !metric.ignores(step) {
                durations[gate] = metric.value(step);
                columns[gate] = Some(column);
            }
        }
        let may_be_empty = circuit
            .tally(|var| metric.ignores(var))
            .iter()
            .map(|tally| tally.holds)
            .collect();
        Some(Deadline {
            circuit,
            order: Order::of_model(circuit),
            criterion: bound.criterion.clone(),
            cutoff: bound.cutoff()?,
            durations,
            may_be_empty,
            columns,
            earliest: PerVertex::new(),
            latest: PerVertex::new(),
            work: 0,
        })
    }

    /// Adds another limit if it is on the same metric. Returns whether it was.
    pub fn tighten(&mut self, bound: &Bound) -> bool {
        let cutoff = bound
            .cutoff()
            .filter(|_| bound.criterion.is_same_as(&self.criterion));
        self.cutoff = self.cutoff.min(cutoff.unwrap_or(f64::INFINITY));
        cutoff.is_some()
    }

    /// Propagates the deadline, and returns the free columns that must be 0. `None` if no attack can be in time.
    pub fn narrow(
        &mut self,
        gates: &PerColumn<GateId>,
        fixed: &PerColumn<Option<bool>>,
    ) -> Option<Vec<Column>> {
        let circuit = self.circuit;
        let mut windows = Windows::new(
            circuit,
            &self.order,
            &self.may_be_empty,
            self.durations.clone(),
            self.cutoff,
        );
        for (&gate, &fixed) in gates.iter().zip(fixed) {
            match fixed {
                Some(true) => windows.is_required[gate] = true,
                Some(false) => windows.durations[gate] = f64::INFINITY,
                None => {}
            }
        }
        windows.narrow();
        self.work += 30 * windows.rounds * self.order.size();
        if circuit
            .gates()
            .any(|gate| windows.is_required[gate] && windows.is_useless(gate))
        {
            return None;
        }
        let is_useless =
            |&column: &Column| fixed[column].is_none() && windows.is_useless(gates[column]);
        let useless = gates.indices().filter(is_useless).collect();
        self.earliest = windows.earliest;
        self.latest = windows.latest;
        Some(useless)
    }

    /// The taken steps that lie on a late chain, longest first.
    pub fn late_steps(&mut self, is_taken: impl Fn(Column) -> bool) -> Vec<Column> {
        self.work += 20 * self.order.size();
        let taken_at = |vertex: Vertex| {
            let gate: GateId = vertex.node();
            (vertex.is_start() && self.columns[gate].is_some_and(&is_taken)).then_some(gate)
        };
        let mut arrivals = self.earliest.clone();
        for &vertex in self.order.sequence() {
            for &next in self.order.fixed_successors(vertex) {
                arrivals[next] = arrivals[next].max(arrivals[vertex]);
            }
            if let Some(step) = taken_at(vertex) {
                arrivals[end_of(step)] =
                    arrivals[end_of(step)].max(arrivals[vertex] + self.durations[step]);
            }
        }
        let mut departures = self.latest.clone();
        for &vertex in self.order.sequence().iter().rev() {
            for &next in self.order.fixed_successors(vertex) {
                departures[vertex] = departures[vertex].min(departures[next]);
            }
            if let Some(step) = taken_at(vertex) {
                departures[vertex] =
                    departures[vertex].min(departures[end_of(step)] - self.durations[step]);
            }
        }

        let mut late: Vec<GateId> = self
            .order
            .sequence()
            .iter()
            .filter_map(|&vertex| taken_at(vertex))
            .collect();
        late.retain(|&step| arrivals[end_of(step)] >= departures[end_of(step)]);
        late.sort_by(|&a, &b| self.durations[b].total_cmp(&self.durations[a]));
        late.into_iter()
            .filter_map(|step| self.columns[step])
            .collect()
    }
}
