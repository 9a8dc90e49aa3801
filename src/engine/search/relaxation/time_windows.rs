//! Time-window propagation: when each gate can happen under a deadline, and which gates cannot be in time.
//!
//! If `sand(g, h)` must take less than 100 and the quickest attack on `h` takes 30, then `g` ends before 70. A child of
//! `g` that takes 70 is of no use there. Without it `g` may take longer, which in turn narrows the window of `h`.

use index_vec::{IndexVec, index_vec};

use crate::engine::Order;
use crate::engine::circuit::{Circuit, GateId, Op, PerGate};
use crate::model::{Vertex, end_of, start_of};

pub(super) type PerVertex<T> = IndexVec<Vertex, T>;

/// The most rounds of narrowing. Later ones seldom find more.
const ROUNDS: usize = 4;

pub(super) struct Windows<'a> {
    circuit: &'a Circuit,
    order: &'a Order,
    /// The gates that can be true without any step, and so may have no place in the order.
    may_be_empty: &'a PerGate<bool>,
    /// Each vertex is reached at `earliest` or later, and before `latest`.
    pub earliest: PerVertex<f64>,
    pub latest: PerVertex<f64>,
    /// The least time that each gate takes. It is infinite for one that no attack relies on.
    pub durations: PerGate<f64>,
    /// The gates that every attack makes true.
    pub is_required: PerGate<bool>,
    pub rounds: usize,
}

#[derive(Clone, Copy)]
struct Window {
    earliest: f64,
    latest: f64,
}

const CLOSED: Window = Window {
    earliest: f64::INFINITY,
    latest: 0.0,
};

impl<'a> Windows<'a> {
    pub fn new(
        circuit: &'a Circuit,
        order: &'a Order,
        may_be_empty: &'a PerGate<bool>,
        durations: PerGate<f64>,
        cutoff: f64,
    ) -> Windows<'a> {
        Windows {
            circuit,
            order,
            may_be_empty,
            earliest: index_vec![0.0; order.size()],
            latest: index_vec![cutoff; order.size()],
            durations,
            is_required: circuit.per_gate(false),
            rounds: 0,
        }
    }

    pub fn narrow(&mut self) {
        self.is_required[self.circuit.root()] = true;
        self.add_up_durations();
        loop {
            self.rounds += 1;
            self.spread_requirements();
            self.spread_times();
            let has_closed = self.close_useless_gates();
            self.add_up_durations();
            if !has_closed || self.rounds == ROUNDS {
                break;
            }
        }
    }

    pub fn is_useless(&self, gate: GateId) -> bool {
        self.durations[gate] == f64::INFINITY
    }

    fn is_sequence(&self, gate: GateId) -> bool {
        self.circuit.op(gate) == Op::Sand
            && self
                .circuit
                .children(gate)
                .iter()
                .all(|&child| !self.may_be_empty[child])
    }

    fn is_on_every_schedule(&self, gate: GateId) -> bool {
        self.is_required[gate] && !self.may_be_empty[gate]
    }

    fn add_up_durations(&mut self) {
        for gate in self.circuit.gates() {
            let children = self
                .circuit
                .children(gate)
                .iter()
                .map(|&child| self.durations[child]);
            let least = match self.circuit.op(gate) {
                Op::Input(_) | Op::Given | Op::Fixed(true) => 0.0,
                Op::Fixed(false) => f64::INFINITY,
                Op::Sand if self.is_sequence(gate) => children.sum(),
                Op::And | Op::Sand => children.fold(0.0, f64::max),
                Op::Or => children.fold(f64::INFINITY, f64::min),
                Op::AtLeast(threshold) => {
                    let mut children: Vec<f64> = children.collect();
                    children.sort_by(f64::total_cmp);
                    children
                        .get(threshold as usize - 1)
                        .copied()
                        .unwrap_or(f64::INFINITY)
                }
            };
            self.durations[gate] = self.durations[gate].max(least);
        }
    }

    fn spread_requirements(&mut self) {
        for gate in self.circuit.gates().rev() {
            let useful = || {
                self.circuit
                    .children(gate)
                    .iter()
                    .filter(|&&child| self.durations[child].is_finite())
            };
            if self.is_required[gate] && useful().count() == self.circuit.threshold(gate) as usize {
                for &child in useful() {
                    self.is_required[child] = true;
                }
            }
        }
    }

    fn spread_times(&mut self) {
        for &vertex in self.order.sequence() {
            let now = self.earliest[vertex];
            for &next in self.order.fixed_successors(vertex) {
                self.earliest[next] = self.earliest[next].max(now);
            }
            let gate: GateId = vertex.node();
            if vertex.is_start() && self.is_on_every_schedule(gate) {
                self.earliest[end_of(gate)] =
                    self.earliest[end_of(gate)].max(now + self.durations[gate]);
            }
        }
        for &vertex in self.order.sequence().iter().rev() {
            for &next in self.order.fixed_successors(vertex) {
                self.latest[vertex] = self.latest[vertex].min(self.latest[next]);
            }
            let gate: GateId = vertex.node();
            if vertex.is_start() && self.is_on_every_schedule(gate) {
                self.latest[vertex] =
                    self.latest[vertex].min(self.latest[end_of(gate)] - self.durations[gate]);
            }
        }
    }

    /// Passes each gate's window down to its children, and excludes the gates that fit no window.
    fn close_useless_gates(&mut self) -> bool {
        let mut has_closed = false;
        let mut offered = self.circuit.per_gate(CLOSED);
        offered[self.circuit.root()] = Window {
            earliest: 0.0,
            latest: f64::INFINITY,
        };
        for gate in self.circuit.gates().rev() {
            if self.is_useless(gate) {
                continue;
            }
            let mut earliest = offered[gate].earliest.max(self.earliest[start_of(gate)]);
            let latest = offered[gate].latest.min(self.latest[end_of(gate)]);
            let is_offered = offered[gate].earliest < f64::INFINITY;
            if !is_offered || !self.may_be_empty[gate] && earliest + self.durations[gate] >= latest
            {
                self.durations[gate] = f64::INFINITY;
                has_closed = true;
                continue;
            }
            let children = self.circuit.children(gate);
            let is_sequence = self.is_sequence(gate);
            let mut closes = latest;
            for &child in children.iter().rev() {
                offered[child].latest = offered[child].latest.max(closes);
                if is_sequence {
                    closes = closes.min(self.latest[end_of(child)]) - self.durations[child];
                }
            }
            for &child in children {
                offered[child].earliest = offered[child].earliest.min(earliest);
                if is_sequence {
                    earliest = earliest.max(self.earliest[start_of(child)]) + self.durations[child];
                }
            }
        }
        has_closed
    }
}
