//! Forward chaining: the least fixed point of a circuit that may have cycles, kept up to date as inputs are added.
//!
//! In `x = or(a, and(y, b))` and `y = or(c, and(x, d))`, the inputs `b` and `d` derive nothing, since neither gate may
//! rest on itself. Adding `a` derives `x`, and then `y`. In a dual circuit, what is derived is that a gate is false.
//!
//! Dowling and Gallier, "Linear-time algorithms for testing the satisfiability of propositional Horn formulae".

use super::{Circuit, GateId, Op, PerGate};
use crate::model::Graph;

pub(in crate::engine) struct Chaining<'a> {
    circuit: &'a Circuit,
    parents: &'a Graph<GateId>,
    /// How many more of its children each gate needs. It goes below 0 if more are derived.
    missing: PerGate<i64>,
    /// In the order of their derivation.
    derived: Vec<GateId>,
}

impl Circuit {
    /// How many derived children derive `gate`.
    pub(in crate::engine) fn needed(&self, gate: GateId) -> u32 {
        if !self.is_dual {
            return self.threshold(gate);
        }
        match self.op(gate) {
            Op::Input(_) | Op::Fixed(true) | Op::Given => u32::MAX,
            Op::Fixed(false) => 0,
            _ => (self.children(gate).len() as u32 + 1).saturating_sub(self.threshold(gate)),
        }
    }
}

impl<'a> Chaining<'a> {
    /// Starts with no input. `parents` is the circuit's reversed graph.
    pub fn new(circuit: &'a Circuit, parents: &'a Graph<GateId>) -> Chaining<'a> {
        let missing = circuit.gates().map(|gate| match circuit.var(gate) {
            Some(_) => 1,
            None => i64::from(circuit.needed(gate)),
        });
        let mut chaining = Chaining {
            circuit,
            parents,
            missing: missing.collect(),
            derived: Vec::new(),
        };
        for gate in circuit.gates() {
            if chaining.is_derived(gate) {
                chaining.derived.push(gate);
            }
        }
        chaining.propagate(0);
        chaining
    }

    pub fn is_derived(&self, gate: GateId) -> bool {
        self.missing[gate] <= 0
    }

    pub fn has_goal(&self) -> bool {
        self.is_derived(self.circuit.root())
    }

    /// Each gate comes after the children that it needed.
    pub fn derived(&self) -> &[GateId] {
        &self.derived
    }

    pub fn add(&mut self, input: GateId) {
        self.add_all(&[input]);
    }

    pub fn add_all(&mut self, inputs: &[GateId]) {
        let first_new = self.derived.len();
        for &input in inputs {
            if !self.is_derived(input) {
                self.missing[input] = 0;
                self.derived.push(input);
            }
        }
        self.propagate(first_new);
    }

    fn propagate(&mut self, mut next: usize) {
        while let Some(&gate) = self.derived.get(next) {
            next += 1;
            for &parent in self.parents.of(gate) {
                self.missing[parent] -= 1;
                if self.missing[parent] == 0 {
                    self.derived.push(parent);
                }
            }
        }
    }

    /// Takes back all but the first `count` derivations.
    fn undo(&mut self, count: usize) {
        for gate in self.derived.drain(count..) {
            if self.circuit.var(gate).is_some() {
                self.missing[gate] = 1;
            }
            for &parent in self.parents.of(gate) {
                self.missing[parent] += 1;
            }
        }
    }

    /// Adds each of the `candidates` in turn unless it derives the goal, and returns those that would. Every set that
    /// derives the goal has one of them, or an input that is neither added nor a candidate.
    pub fn minimal_cut(&mut self, candidates: &[GateId]) -> Vec<GateId> {
        let mut cut = Vec::new();
        for &input in candidates {
            let before = self.derived.len();
            self.add(input);
            if self.has_goal() {
                self.undo(before);
                cut.push(input);
            }
        }
        cut
    }

    /// Drops each of the `candidates` in turn unless the goal needs it, and returns the rest. Together they must derive
    /// the goal.
    pub fn minimal_support(&mut self, candidates: &[GateId]) -> Vec<GateId> {
        let mut kept = Vec::new();
        self.keep_needed(candidates, &mut kept);
        kept
    }

    /// A derivation cannot be taken back out of turn, so this divides and conquers, as Junker's QuickXplain does.
    fn keep_needed(&mut self, candidates: &[GateId], kept: &mut Vec<GateId>) {
        if self.has_goal() {
            return;
        }
        if candidates.len() <= 1 {
            kept.extend(candidates);
            return;
        }
        let (earlier, later) = candidates.split_at(candidates.len() / 2);
        let derived_before = self.derived.len();
        let kept_before = kept.len();
        self.add_all(later);
        self.keep_needed(earlier, kept);
        self.undo(derived_before);
        self.add_all(&kept[kept_before..]);
        self.keep_needed(later, kept);
        self.undo(derived_before);
    }
}
