//! Constant propagation.
//!
//! With `a` true, `atleast 2 (a, b, c)` becomes `or(b, c)`. The other algorithms can then assume that no gate is
//! constant.

use super::{Circuit, GateId, Op, PerGate};
use crate::engine::Var;

/// What becomes of `sand` gates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequences {
    Kept,
    ReadAsAnd,
}

impl Circuit {
    /// Propagates constants and reads `sand` as `and`. Use it when order does not matter.
    pub fn assign(&self, value: impl Fn(Var) -> Option<bool>) -> Circuit {
        if self.is_cyclic {
            return self.pruned(&value, Sequences::ReadAsAnd);
        }
        self.propagate(self.constants(value), Sequences::ReadAsAnd)
    }

    /// Like [`Self::assign`], but keeps the order between the remaining inputs. In the paper, the order comes from
    /// the model as written. So a constant gate stays if it contains a remaining input, or a given node that a `sand`
    /// orders.
    pub fn assign_keeping_order(&self, value: impl Fn(Var) -> Option<bool>) -> Circuit {
        if !self.has_order() {
            return self.assign(value);
        }
        if self.is_ordered_by_routes() {
            return self.pruned(&value, Sequences::Kept);
        }
        self.propagate(self.constants(value), Sequences::Kept)
    }

    /// Each gate's value, if the inputs that have one decide it.
    fn constants(&self, value: impl Fn(Var) -> Option<bool>) -> PerGate<Option<bool>> {
        let mut constants: PerGate<Option<bool>> = PerGate::with_capacity(self.len());
        for gate in self.gates() {
            let mut true_children = 0;
            let mut undecided = 0;
            for &child in self.children(gate) {
                match constants[child] {
                    Some(true) => true_children += 1,
                    Some(false) => {}
                    None => undecided += 1,
                }
            }
            let threshold = self.threshold(gate);
            constants.push(match self.op(gate) {
                Op::Input(var) => value(var),
                _ if true_children >= threshold => Some(true),
                _ if true_children + undecided < threshold => Some(false),
                _ => None,
            });
        }
        constants
    }

    /// Marks the non-constant gates that the goal reaches through non-constant gates.
    fn live_gates(&self, constants: &PerGate<Option<bool>>) -> PerGate<bool> {
        let mut is_live = self.per_gate(false);
        is_live[self.root()] = true;
        for gate in self.gates().rev() {
            if is_live[gate] {
                for &child in self.children(gate) {
                    is_live[child] = constants[child].is_none();
                }
            }
        }
        is_live
    }

    /// For each gate, whether a `sand` is above it.
    fn gates_in_sequence(&self) -> PerGate<bool> {
        let mut is_in_sequence = self.per_gate(false);
        for gate in self.gates().rev() {
            if is_in_sequence[gate] || self.op(gate) == Op::Sand {
                for &child in self.children(gate) {
                    is_in_sequence[child] = true;
                }
            }
        }
        is_in_sequence
    }

    fn propagate(&self, constants: PerGate<Option<bool>>, sequences: Sequences) -> Circuit {
        let mut result = Circuit::default();
        if let Some(constant) = constants[self.root()] {
            result.push(Op::Fixed(constant), []);
            return result;
        }
        let orders_given = sequences == Sequences::Kept && self.ops.contains(&Op::Given);
        let mut propagation = Propagation {
            circuit: self,
            sequences,
            is_live: self.live_gates(&constants),
            constants,
            is_in_sequence: orders_given.then(|| self.gates_in_sequence()),
            renamed: PerGate::with_capacity(self.len()),
            children: Vec::new(),
            result,
        };
        for gate in self.gates() {
            let copy = propagation.copy(gate);
            propagation.renamed.push(copy);
        }
        propagation.result
    }
}

/// Copies what is left of a circuit, gate by gate.
struct Propagation<'a> {
    circuit: &'a Circuit,
    sequences: Sequences,
    constants: PerGate<Option<bool>>,
    is_live: PerGate<bool>,
    /// Only computed if there are given nodes to order.
    is_in_sequence: Option<PerGate<bool>>,
    /// `None` for a gate that is dropped.
    renamed: PerGate<Option<GateId>>,
    /// The new children of the current gate.
    children: Vec<GateId>,
    result: Circuit,
}

impl Propagation<'_> {
    fn copy(&mut self, gate: GateId) -> Option<GateId> {
        let op = self.circuit.op(gate);
        if op == Op::Given
            && let Some(is_in_sequence) = &self.is_in_sequence
            && is_in_sequence[gate]
        {
            return Some(self.result.push(op, []));
        }
        if !self.is_live[gate] && !self.carries_order(gate) {
            return None;
        }
        if op == Op::Sand && self.sequences == Sequences::Kept {
            return Some(self.copy_sequence(gate));
        }
        Some(self.copy_unordered(gate))
    }

    fn carries_order(&self, gate: GateId) -> bool {
        let is_kept = |&child: &GateId| self.renamed[child].is_some();
        self.sequences == Sequences::Kept && self.circuit.children(gate).iter().any(is_kept)
    }

    fn copy_sequence(&mut self, gate: GateId) -> GateId {
        self.children.clear();
        for &child in self.circuit.children(gate) {
            // A child without steps or given nodes breaks the chain: its neighbours are not ordered through it.
            let copy = self.renamed[child].unwrap_or_else(|| self.result.push(Op::Fixed(true), []));
            self.children.push(copy);
        }
        let sequence = self.push(Op::Sand);
        match self.constants[gate] {
            Some(constant) => self.result.push(Op::Fixed(constant), [sequence]),
            None => sequence,
        }
    }

    fn copy_unordered(&mut self, gate: GateId) -> GateId {
        self.children.clear();
        let mut granted = 0;
        for &child in self.circuit.children(gate) {
            if let Some(copy) = self.renamed[child] {
                self.children.push(copy);
            } else if self.constants[child] == Some(true) {
                granted += 1;
            }
        }
        let op = if let Some(var) = self.circuit.var(gate) {
            Op::Input(var)
        } else if self.is_live[gate] {
            Op::needing(self.circuit.threshold(gate) - granted, self.children.len())
        } else {
            Op::Fixed(self.constants[gate].unwrap_or(false))
        };
        self.push(op)
    }

    /// Adds a gate over the new children. A gate with one child is replaced by that child.
    fn push(&mut self, op: Op) -> GateId {
        match self.children[..] {
            [only] if !matches!(op, Op::Fixed(_)) => only,
            _ => self.result.push(op, self.children.iter().copied()),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Var;
    use crate::engine::testing::{assignments, small_sequences, succeeds};

    #[test]
    fn assigning_an_input_keeps_the_function_of_the_others() {
        let first = Var::new(0);
        for circuit in small_sequences() {
            for steps in assignments(&circuit) {
                let assignment = |var: Var| (var == first).then_some(steps.contains(&first));
                let expected = succeeds(&circuit, &steps);
                assert_eq!(succeeds(&circuit.assign(assignment), &steps), expected);
                assert_eq!(
                    succeeds(&circuit.assign_keeping_order(assignment), &steps),
                    expected
                );
            }
        }
    }
}
