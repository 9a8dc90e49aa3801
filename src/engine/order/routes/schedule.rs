//! The order that a route puts on its steps: a step waits for whatever the gate that first needs it waits for.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::run::{Choice, Edge, NO_EDGE};
use super::{Route, Routes};
use crate::engine::Var;
use crate::engine::circuit::{GateId, Op};
use crate::engine::order::Schedule;
use crate::engine::order::schedule::EventId;
use crate::model::Graph;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Start(GateId),
    End(GateId),
    /// A `sand` is done with its children up to this one.
    Passed(Edge),
}

impl Routes {
    /// `steps` are in ascending order.
    pub(in crate::engine) fn schedule(&self, route: &Route, steps: &[Var]) -> Schedule {
        let mut numbers: FxHashMap<Event, EventId> = FxHashMap::default();
        let mut edges = Vec::new();
        self.each_wait(route, |before, after| {
            edges.push([before, after].map(|event| {
                let next = EventId::new(numbers.len());
                *numbers.entry(event).or_insert(next)
            }));
        });
        let graph_of = |number: &dyn Fn(EventId) -> EventId| {
            Graph::from_edges(numbers.len(), |edge| {
                for &[before, after] in &edges {
                    edge(number(before), number(after));
                }
            })
        };
        let mut renamed: IndexVec<EventId, EventId> = index_vec![EventId::new(0); numbers.len()];
        let sequence = graph_of(&|event| event).topological_order();
        for (position, event) in sequence.into_iter().enumerate() {
            renamed[event] = EventId::new(position);
        }
        let mut step_at = index_vec![None; numbers.len()];
        for &(gate, _) in &route.gates {
            if let Some(var) = self.circuit.var(gate)
                && let Ok(position) = steps.binary_search(&var)
            {
                step_at[renamed[numbers[&Event::Start(gate)]]] = Some(position as u32);
            }
        }
        Schedule {
            graph: graph_of(&|event| renamed[event]),
            step_at,
            steps: steps.len(),
        }
    }

    /// Reports each pair of an event and one that waits for it.
    fn each_wait(&self, route: &Route, mut wait: impl FnMut(Event, Event)) {
        for &(gate, started_by) in &route.gates {
            wait(Event::Start(gate), Event::End(gate));
            if started_by != NO_EDGE {
                wait(self.when_needed(started_by), Event::Start(gate));
            }
            for edge in self.circuit.graph.edges_of(gate) {
                if route.choices[edge] != Choice::Required {
                    continue;
                }
                let edge = edge as Edge;
                let child_ends = Event::End(self.child(edge));
                wait(child_ends, Event::End(gate));
                if self.circuit.op(gate) == Op::Sand {
                    wait(child_ends, Event::Passed(edge));
                    wait(self.when_needed(edge), Event::Passed(edge));
                }
            }
        }
    }

    fn when_needed(&self, edge: Edge) -> Event {
        let gate = self.owner(edge);
        let is_first = self.circuit.graph.edges_of(gate).start == edge as usize;
        if self.circuit.op(gate) == Op::Sand && !is_first {
            Event::Passed(edge - 1)
        } else {
            Event::Start(gate)
        }
    }
}
