//! One run of an attack as a discrete-event simulation, in which a node starts when it is first needed.
//!
//! A gate that has a choice tries all its open children at once, and rests on those that finish first. Trying more can
//! only start a shared step sooner, so no route is faster than such a run. With every choice made, it is the route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Deadline, Routes};
use crate::engine::circuit::{GateId, Op, PerGate};

/// The number of an edge of the circuit.
pub(super) type Edge = u32;
pub(super) const NO_EDGE: Edge = Edge::MAX;

/// Whether a route leads along an edge, if it uses the edge's gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Open,
    Required,
    Forbidden,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Unneeded,
    Started,
    Finished,
}

#[derive(Clone, Copy)]
pub(super) struct State {
    phase: Phase,
    pub start: f64,
    /// The edge by which it was first needed.
    pub started_by: Edge,
    /// How many more children must finish, and how many of those may be open ones.
    missing: u32,
    spare: u32,
    /// The head of the list of edges that wait for it.
    first_waiting: Edge,
}

enum Event {
    Needed(Edge),
    /// The child at the end of a needed edge has finished.
    Arrived(Edge),
}

pub(super) struct Run<'a> {
    routes: &'a Routes,
    usable: &'a PerGate<bool>,
    durations: &'a PerGate<f64>,
    choices: &'a [Choice],
    pub now: f64,
    pub states: PerGate<State>,
    /// In the order of their starts.
    pub started: Vec<GateId>,
    /// Whether the edge's gate rests on it.
    pub is_picked: Vec<bool>,
    next_waiting: Vec<Edge>,
    /// What happens without any time passing.
    events: Vec<Event>,
    steps_under_way: BinaryHeap<Reverse<(OrderedFloat<f64>, GateId)>>,
}

impl<'a> Run<'a> {
    /// Runs until the goal is finished. `None` if it never is, or not by the deadline.
    pub fn of(
        routes: &'a Routes,
        usable: &'a PerGate<bool>,
        durations: &'a PerGate<f64>,
        choices: &'a [Choice],
        deadline: Deadline,
    ) -> Option<Run<'a>> {
        let unneeded = State {
            phase: Phase::Unneeded,
            start: f64::INFINITY,
            started_by: NO_EDGE,
            missing: 0,
            spare: 0,
            first_waiting: NO_EDGE,
        };
        let mut run = Run {
            routes,
            usable,
            durations,
            choices,
            now: 0.0,
            states: routes.circuit.per_gate(unneeded),
            started: Vec::new(),
            is_picked: vec![false; choices.len()],
            next_waiting: vec![NO_EDGE; choices.len()],
            events: Vec::new(),
            steps_under_way: BinaryHeap::new(),
        };
        let goal = routes.circuit.root();
        run.start(goal, NO_EDGE);
        while deadline.admits(run.now) {
            while let Some(event) = run.events.pop() {
                match event {
                    Event::Needed(edge) => run.need(edge),
                    Event::Arrived(edge) => run.arrive(edge),
                }
            }
            if run.states[goal].phase == Phase::Finished {
                return Some(run);
            }
            let Reverse((OrderedFloat(end), step)) = run.steps_under_way.pop()?;
            run.now = end;
            run.finish(step);
        }
        None
    }

    fn start(&mut self, gate: GateId, by: Edge) {
        let circuit = &self.routes.circuit;
        self.started.push(gate);
        let state = &mut self.states[gate];
        state.phase = Phase::Started;
        state.start = self.now;
        state.started_by = by;
        state.missing = circuit.threshold(gate);
        state.spare = state.missing;
        let edges = circuit.graph.edges_of(gate);
        match circuit.op(gate) {
            Op::Input(_) if self.usable[gate] => {
                let end = OrderedFloat(self.now + self.durations[gate]);
                self.steps_under_way.push(Reverse((end, gate)));
            }
            Op::Input(_) | Op::Fixed(false) => {}
            Op::Given | Op::Fixed(true) => self.finish(gate),
            Op::Sand => self.events.push(Event::Needed(edges.start as Edge)),
            Op::And | Op::Or | Op::AtLeast(_) => {
                for &choice in &self.choices[edges.clone()] {
                    state.spare -= u32::from(choice == Choice::Required);
                }
                for edge in edges.rev() {
                    let is_tried = match self.choices[edge] {
                        Choice::Open => state.spare > 0,
                        Choice::Required => true,
                        Choice::Forbidden => false,
                    };
                    if is_tried {
                        self.events.push(Event::Needed(edge as Edge));
                    }
                }
            }
        }
    }

    fn need(&mut self, edge: Edge) {
        let child = self.routes.child(edge);
        let state = &mut self.states[child];
        if state.phase == Phase::Finished {
            return self.arrive(edge);
        }
        self.next_waiting[edge as usize] = std::mem::replace(&mut state.first_waiting, edge);
        if state.phase == Phase::Unneeded {
            self.start(child, edge);
        }
    }

    fn arrive(&mut self, edge: Edge) {
        let gate = self.routes.owner(edge);
        let is_sequence = self.routes.circuit.op(gate) == Op::Sand;
        let state = &mut self.states[gate];
        if !is_sequence && self.choices[edge as usize] == Choice::Open {
            if state.spare == 0 {
                return;
            }
            state.spare -= 1;
        }
        self.is_picked[edge as usize] = true;
        state.missing -= 1;
        if state.missing == 0 {
            self.finish(gate);
        } else if is_sequence {
            self.events.push(Event::Needed(edge + 1));
        }
    }

    fn finish(&mut self, gate: GateId) {
        self.states[gate].phase = Phase::Finished;
        let mut edge = self.states[gate].first_waiting;
        while edge != NO_EDGE {
            self.events.push(Event::Arrived(edge));
            edge = self.next_waiting[edge as usize];
        }
    }

    /// The choices that leave only the route on which this run rests.
    pub fn picked_choices(&self) -> Vec<Choice> {
        let choice = |&is_picked: &bool| match is_picked {
            true => Choice::Required,
            false => Choice::Forbidden,
        };
        self.is_picked.iter().map(choice).collect()
    }
}
