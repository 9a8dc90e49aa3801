//! Constant propagation for circuits with cycles, and for those whose order comes from routes.
//!
//! A gate is false if all inputs that may be true do not derive it, and true if those that are true do. An edge is also
//! of no use if it leads back to the only way into its cycle: in `x = or(a, and(y, b))` and `y = or(c, and(x, d))`, an
//! attack on `x` never needs `x` to get `y`.

use super::assign::Sequences;
use super::{Chaining, Circuit, GateId, Op, PerGate};
use crate::engine::Var;
use crate::model::Semantics;

/// A round takes time in proportion to the size, so large circuits get fewer.
const GATES_FOR_ALL_ROUNDS: usize = 100_000;
const MAX_ROUNDS: usize = 20;

/// What becomes of a gate that holds whatever the attacker does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TrueGates {
    Dropped,
    /// A route through it may start a shared step sooner.
    KeptAboveInputs,
}

impl Circuit {
    pub(super) fn pruned(
        &self,
        value: &dyn Fn(Var) -> Option<bool>,
        sequences: Sequences,
    ) -> Circuit {
        if self.is_dual {
            let negated = |var: Var| value(var).map(|holds| !holds);
            return self.dual().pruned(&negated, sequences).dual();
        }
        let true_gates = match sequences {
            Sequences::Kept => TrueGates::KeptAboveInputs,
            Sequences::ReadAsAnd => TrueGates::Dropped,
        };
        let mut circuit = if self.is_cyclic {
            let goal = self.root();
            let open = self.without_edges(|_, child| child == goal);
            open.without_constants(value, sequences, true_gates)
        } else {
            self.without_constants(value, sequences, true_gates)
        };
        for _ in 0..(GATES_FOR_ALL_ROUNDS / circuit.len()).min(MAX_ROUNDS) {
            let Some(cut) = circuit.without_edges_to_entries() else {
                break;
            };
            circuit = cut.without_constants(&|_| None, sequences, true_gates);
        }
        if circuit.ops.contains(&Op::Given) && (circuit.is_tree() || !circuit.has_order()) {
            circuit = circuit.without_constants(&|_| None, sequences, TrueGates::Dropped);
        }
        match circuit.children(circuit.root()) {
            &[only] if !circuit.is_cyclic => circuit.trimmed(only),
            _ => circuit,
        }
    }

    /// Treats the child at the end of each such edge as false.
    fn without_edges(&self, is_useless: impl Fn(GateId, GateId) -> bool) -> Circuit {
        let mut result = self.emptied();
        let mut kept = Vec::new();
        for gate in self.gates() {
            let children = self.children(gate);
            kept.clear();
            kept.extend(children.iter().filter(|&&child| !is_useless(gate, child)));
            if kept.len() < children.len() && kept.len() < self.threshold(gate) as usize {
                result.push(Op::Fixed(false), []);
            } else {
                result.push(self.op(gate), kept.iter().copied());
            }
        }
        result
    }

    /// Removes the edges back to a gate that is the only entry of its strongly connected component, if there are any.
    fn without_edges_to_entries(&self) -> Option<Circuit> {
        if !self.is_cyclic {
            return None;
        }
        let components = self.graph.cyclic_components();
        let mut component_of: PerGate<Option<usize>> = self.per_gate(None);
        for (number, component) in components.iter().enumerate() {
            for &gate in component {
                component_of[gate] = Some(number);
            }
        }
        let mut is_entry = self.per_gate(false);
        for gate in self.gates() {
            for &child in self.children(gate) {
                is_entry[child] |= component_of[child] != component_of[gate];
            }
        }
        let mut is_only_entry = self.per_gate(false);
        for component in &components {
            let mut entries = component.iter().filter(|&&gate| is_entry[gate]);
            if let (Some(&only), None) = (entries.next(), entries.next()) {
                is_only_entry[only] = true;
            }
        }
        is_only_entry.contains(&true).then(|| {
            self.without_edges(|gate, child| {
                is_only_entry[child] && component_of[gate] == component_of[child]
            })
        })
    }

    fn without_constants(
        &self,
        value: &dyn Fn(Var) -> Option<bool>,
        sequences: Sequences,
        true_gates: TrueGates,
    ) -> Circuit {
        let parents = self.graph.reversed();
        let mut chaining = Chaining::new(self, &parents);
        let mut free_inputs = Vec::new();
        for input in self.inputs() {
            match value(input.var) {
                Some(true) => chaining.add(input.gate),
                Some(false) => {}
                None => free_inputs.push(input.gate),
            }
        }
        let is_true: PerGate<bool> = self.gates().map(|gate| chaining.is_derived(gate)).collect();
        chaining.add_all(&free_inputs);
        if is_true[self.root()] || !chaining.has_goal() {
            return Circuit::fixed(is_true[self.root()]);
        }

        let mut is_kept: PerGate<bool> = self.per_gate(false);
        let mut waiting = free_inputs;
        while let Some(gate) = waiting.pop() {
            let is_open = !is_true[gate] || true_gates == TrueGates::KeptAboveInputs;
            if !is_kept[gate] && chaining.is_derived(gate) && is_open {
                is_kept[gate] = true;
                waiting.extend(parents.of(gate));
            }
        }
        let pruning = Pruning {
            circuit: self,
            sequences,
            true_gates,
            is_true,
            is_kept,
        };
        pruning.copy(chaining.derived())
    }
}

struct Pruning<'a> {
    circuit: &'a Circuit,
    sequences: Sequences,
    true_gates: TrueGates,
    is_true: PerGate<bool>,
    is_kept: PerGate<bool>,
}

impl Pruning<'_> {
    fn kept_children(&self, gate: GateId) -> impl Iterator<Item = GateId> {
        let children = self.circuit.children(gate).iter().copied();
        children.filter(|&child| self.is_kept[child])
    }

    /// How many children are dropped because they are true.
    fn granted(&self, gate: GateId) -> u32 {
        let children = self.circuit.children(gate).iter();
        children
            .filter(|&&child| self.is_true[child] && !self.is_kept[child])
            .count() as u32
    }

    /// For each gate, itself, or what stands for its only child. The goal stays, so that it is on no cycle.
    fn replacements(&self, derived: &[GateId]) -> PerGate<GateId> {
        let circuit = self.circuit;
        let mut replacements: PerGate<GateId> = circuit.gates().collect();
        for &gate in derived {
            let mut children = self.kept_children(gate);
            if let (Some(only), None) = (children.next(), children.next())
                && circuit.threshold(gate) > self.granted(gate)
                && gate != circuit.root()
            {
                replacements[gate] = replacements[only];
            }
        }
        replacements
    }

    fn copy(&self, derived: &[GateId]) -> Circuit {
        let circuit = self.circuit;
        let replacements = self.replacements(derived);
        let mut result = circuit.emptied();
        if self.sequences == Sequences::ReadAsAnd {
            result.semantics = Semantics::Paper;
        }
        // The given leaves are numbered after the gates.
        let mut next_given = GateId::new(circuit.len());
        let mut children = Vec::new();
        for gate in circuit.gates() {
            children.clear();
            children.extend(self.kept_children(gate).map(|child| replacements[child]));
            if children.is_empty() || !self.is_kept[gate] {
                result.push(circuit.op(gate), []);
                continue;
            }
            let mut granted = self.granted(gate).min(circuit.threshold(gate));
            let is_choice = (circuit.threshold(gate) as usize) < children.len() + granted as usize;
            if is_choice && self.true_gates == TrueGates::KeptAboveInputs {
                for _ in 0..std::mem::take(&mut granted) {
                    children.push(next_given);
                    next_given += 1;
                }
            }
            let op = match circuit.op(gate) {
                Op::Sand if self.sequences == Sequences::Kept && children.len() > 1 => Op::Sand,
                _ => Op::needing(circuit.threshold(gate) - granted, children.len()),
            };
            result.push(op, children.iter().copied());
        }
        while result.len() < next_given.index() {
            result.push(Op::Given, []);
        }
        result.trimmed(circuit.root())
    }
}
