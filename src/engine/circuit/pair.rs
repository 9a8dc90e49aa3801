//! Combines two circuits that have the same inputs.

use rustc_hash::FxHashMap;

use super::builder::{Builder, rewrite};
use super::{Circuit, GateId, Op, PerGate};
use crate::engine::Var;

impl Circuit {
    /// Renames the variables. `new` must be injective.
    pub fn renamed(&self, new: impl Fn(Var) -> Var) -> Circuit {
        let mut circuit = self.clone();
        for op in &mut circuit.ops {
            if let Op::Input(var) = op {
                *var = new(*var);
            }
        }
        circuit
    }

    /// Builds `other or (marker and self)`. Returns `None` if simplification removes `marker`.
    pub(in crate::engine) fn marked_beside(&self, other: &Circuit, marker: Var) -> Option<Circuit> {
        let mut both = Circuit::default();
        let mut inputs = FxHashMap::default();
        let mut shared_input = |both: &mut Circuit, var: Var| {
            *inputs
                .entry(var)
                .or_insert_with(|| both.push(Op::Input(var), []))
        };
        let theirs = both.append(other, &mut shared_input);
        let ours = both.append(self, &mut shared_input);
        let mark = both.push(Op::Input(marker), []);
        let marked = both.push(Op::And, [mark, ours]);
        both.push(Op::Or, [theirs, marked]);
        let merged = rewrite(&both, |builder, gate| {
            if gate == marked && builder.renamed(ours) == builder.renamed(theirs) {
                return Builder::constant(false);
            }
            builder.gate_over_old(both.op(gate), both.children(gate))
        });
        let has_marker = merged.vars().any(|var| var == marker);
        has_marker.then_some(merged)
    }

    /// Copies a circuit into this one, with the gate that `input` gives for each variable, and returns its goal.
    pub(in crate::engine) fn append(
        &mut self,
        other: &Circuit,
        mut input: impl FnMut(&mut Circuit, Var) -> GateId,
    ) -> GateId {
        let mut copies: PerGate<GateId> = PerGate::with_capacity(other.len());
        for gate in other.gates() {
            let children = other.children(gate).iter().map(|&child| copies[child]);
            let copy = match other.var(gate) {
                Some(var) => input(self, var),
                None => self.push(other.op(gate), children),
            };
            copies.push(copy);
        }
        copies[other.root()]
    }
}
