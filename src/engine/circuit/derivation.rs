//! The best derivation of each gate of a circuit with cycles, counted as if nothing were shared.
//!
//! Gates are settled from the lowest key up, and each rests on the children that were settled first. So the derivation
//! has no cycle.
//!
//! Knuth, "A generalization of Dijkstra's algorithm".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Circuit, GateId, Input, PerGate};
use crate::model::Graph;

const UNSETTLED: u32 = u32::MAX;

pub(in crate::engine) struct Derivation<'a> {
    circuit: &'a Circuit,
    /// Negative infinity for a gate that needs no input.
    keys: PerGate<f64>,
    /// When each gate was settled.
    turns: PerGate<u32>,
}

impl<'a> Derivation<'a> {
    /// An input without a key cannot be used. The result of `join` must be at least each of its operands.
    pub fn of(
        circuit: &'a Circuit,
        parents: &Graph<GateId>,
        key_of: impl Fn(Input) -> Option<f64>,
        join: impl Fn(f64, f64) -> f64,
    ) -> Derivation<'a> {
        let mut keys = circuit.per_gate(f64::NEG_INFINITY);
        let mut turns = circuit.per_gate(UNSETTLED);
        let mut missing: PerGate<u32> = circuit.gates().map(|gate| circuit.needed(gate)).collect();
        let mut ready = BinaryHeap::new();
        for gate in circuit.gates() {
            if let Some(var) = circuit.var(gate)
                && let Some(key) = key_of(Input { gate, var })
            {
                keys[gate] = key;
                missing[gate] = 0;
            }
            if missing[gate] == 0 {
                ready.push(Reverse((OrderedFloat(keys[gate]), gate)));
            }
        }
        let mut turn = 0;
        while let Some(Reverse((OrderedFloat(key), gate))) = ready.pop() {
            turns[gate] = turn;
            turn += 1;
            for &parent in parents.of(gate) {
                if missing[parent] == 0 {
                    continue;
                }
                keys[parent] = if keys[parent] == f64::NEG_INFINITY {
                    key
                } else {
                    join(keys[parent], key)
                };
                missing[parent] -= 1;
                if missing[parent] == 0 {
                    ready.push(Reverse((OrderedFloat(keys[parent]), parent)));
                }
            }
        }
        Derivation {
            circuit,
            keys,
            turns,
        }
    }

    /// `None` if the goal cannot be derived.
    pub fn key_of_goal(&self) -> Option<f64> {
        let goal = self.circuit.root();
        (self.turns[goal] != UNSETTLED).then(|| self.keys[goal])
    }

    /// The inputs that the goal rests on, the highest key first. `None` if it cannot be derived.
    pub fn inputs(&self) -> Option<Vec<GateId>> {
        self.key_of_goal()?;
        let circuit = self.circuit;
        let mut is_used = circuit.per_gate(false);
        let mut waiting = vec![circuit.root()];
        let mut inputs = Vec::new();
        while let Some(gate) = waiting.pop() {
            if std::mem::replace(&mut is_used[gate], true) {
                continue;
            }
            if circuit.var(gate).is_some() {
                inputs.push(gate);
                continue;
            }
            let first_child = waiting.len();
            waiting.extend(circuit.children(gate));
            waiting[first_child..].sort_by_key(|&child| self.turns[child]);
            waiting.truncate(first_child + circuit.needed(gate) as usize);
        }
        inputs.sort_by_key(|&input| Reverse(self.turns[input]));
        Some(inputs)
    }
}
