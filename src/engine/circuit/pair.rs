//! Combines two circuits that have the same inputs.

use rustc_hash::FxHashMap;

use super::builder::{Builder, rewrite};
use super::{Circuit, GateId, Op};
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
        let merged = if both.is_cyclic {
            if self == other {
                return None;
            }
            both.assign(|_| None)
        } else {
            rewrite(&both, |builder, gate| {
                if gate == marked && builder.renamed(ours) == builder.renamed(theirs) {
                    return Builder::constant(false);
                }
                builder.gate_over_old(both.op(gate), both.children(gate))
            })
        };
        let has_marker = merged.vars().any(|var| var == marker);
        has_marker.then_some(merged)
    }

    /// Copies a circuit into this one, with the gate that `input` gives for each variable, and returns its goal.
    pub(in crate::engine) fn append(
        &mut self,
        other: &Circuit,
        mut input: impl FnMut(&mut Circuit, Var) -> GateId,
    ) -> GateId {
        let mut copies = other.per_gate(GateId::new(0));
        for leaf in other.inputs() {
            copies[leaf.gate] = input(self, leaf.var);
        }
        let inner_gates = || other.gates().filter(|&gate| other.var(gate).is_none());
        for (position, gate) in inner_gates().enumerate() {
            copies[gate] = GateId::new(self.len() + position);
        }
        for gate in inner_gates() {
            let children = other.children(gate).iter().map(|&child| copies[child]);
            self.push(other.op(gate), children);
        }
        copies[other.root()]
    }
}
