//! From the model to a circuit.
//!
//! A defender's node is stored negated, as "this defence fails". A counter then simply joins its gate: with `and`
//! on the attacker's side, with `or` on the defender's. So the circuit is monotone, and an input that stands for a
//! defence is true when the defence is absent.

use index_vec::IndexVec;

use super::{Circuit, GateId, Op};
use crate::model::{Kind, Model, NodeId, Semantics, Side};

/// All that is below some goals under `semantics routes`. The circuit's last gate need not reach the others.
pub(crate) struct GoalCircuit {
    pub circuit: Circuit,
    pub(in crate::engine) gates: Vec<GateId>,
}

impl GoalCircuit {
    pub fn of(
        model: &Model,
        goals: &[NodeId],
        fixed: impl Fn(NodeId) -> Option<bool>,
    ) -> GoalCircuit {
        let nodes = model.below_any(goals);
        let has_join = |node: NodeId| !model.counters(node).is_empty() && fixed(node).is_none();
        // On a cycle, a gate names members that come after it.
        let mut gate_of = model.per_node(GateId::new(0));
        let mut count = 0;
        for &node in &nodes {
            count += 1 + usize::from(has_join(node));
            gate_of[node] = GateId::new(count - 1);
        }
        let mut circuit = Circuit {
            semantics: Semantics::Routes,
            ..Circuit::default()
        };
        for node in nodes {
            // No route leads below a fixed node.
            if let Some(holds) = fixed(node) {
                let helps_attacker = holds == (model.side(node) == Side::Attacker);
                circuit.push(Op::Fixed(helps_attacker), []);
                continue;
            }
            let children = model.children(node).iter().map(|&child| gate_of[child]);
            let gate = circuit.push(op_of(model, node), children);
            circuit.join_counters(model, node, gate, &gate_of);
        }
        GoalCircuit {
            circuit,
            gates: goals.iter().map(|&goal| gate_of[goal]).collect(),
        }
    }
}

impl Circuit {
    /// The circuit below `goal`, with an input for each step and defence. `fixed` gives nodes a truth value. For a
    /// defender's node, true means that it is in force.
    pub fn of(model: &Model, goal: NodeId, fixed: impl Fn(NodeId) -> Option<bool>) -> Circuit {
        match model.semantics {
            Semantics::Paper => Circuit::with_sequences(model, goal, fixed, |_| true),
            Semantics::Routes => {
                let circuit = GoalCircuit::of(model, &[goal], fixed).circuit;
                let has_fixed_gate = circuit.ops.iter().any(|op| matches!(op, Op::Fixed(_)));
                if has_fixed_gate {
                    circuit.trimmed(circuit.root())
                } else {
                    circuit
                }
            }
        }
    }

    /// The gate for `node`, given the `gate` over its children.
    fn join_counters(
        &mut self,
        model: &Model,
        node: NodeId,
        gate: GateId,
        gate_of: &IndexVec<NodeId, GateId>,
    ) -> GateId {
        if model.counters(node).is_empty() {
            return gate;
        }
        let counters = model.counters(node).iter().map(|&counter| gate_of[counter]);
        let join = match model.side(node) {
            Side::Attacker => Op::And,
            Side::Defender => Op::Or,
        };
        self.push(join, std::iter::once(gate).chain(counters))
    }

    /// Like [`Self::of`] in the paper's semantics, but reads a `sand` as `and` unless `is_sequence` accepts it.
    pub fn with_sequences(
        model: &Model,
        goal: NodeId,
        fixed: impl Fn(NodeId) -> Option<bool>,
        is_sequence: impl Fn(NodeId) -> bool,
    ) -> Circuit {
        let mut circuit = Circuit::default();
        let mut gate_of = model.per_node(GateId::new(0));
        for node in model.below(goal) {
            let side = model.side(node);
            let op = match op_of(model, node) {
                Op::Sand if !is_sequence(node) => Op::And,
                op => op,
            };
            let children = model.children(node).iter().map(|&child| gate_of[child]);
            let mut gate = circuit.push(op, children);
            gate = circuit.join_counters(model, node, gate, &gate_of);
            if let Some(holds) = fixed(node) {
                gate = circuit.push_fixed(gate, side, holds);
            }
            gate_of[node] = gate;
        }
        circuit
    }

    /// Replaces `gate` by a constant, and keeps it as a child to preserve the order.
    fn push_fixed(&mut self, gate: GateId, side: Side, holds: bool) -> GateId {
        match side {
            Side::Attacker if holds => {
                let given = self.push(Op::Given, []);
                self.push(Op::Fixed(true), [gate, given])
            }
            Side::Attacker => self.push(Op::Fixed(false), [gate]),
            Side::Defender => self.push(Op::Fixed(!holds), [gate]),
        }
    }
}

/// The node's operator, or its dual for the defender.
fn op_of(model: &Model, node: NodeId) -> Op {
    match (model.kind(node), model.side(node)) {
        (Kind::Step | Kind::Defence, _) => Op::Input(node.into()),
        (Kind::Or, Side::Attacker) | (Kind::And | Kind::Sand, Side::Defender) => Op::Or,
        (Kind::And, Side::Attacker) | (Kind::Or, Side::Defender) => Op::And,
        (Kind::Sand, Side::Attacker) => Op::Sand,
        (Kind::AtLeast(threshold), Side::Attacker) => Op::AtLeast(threshold),
        (Kind::AtLeast(threshold), Side::Defender) => {
            let children = model.children(node).len() as u32;
            Op::AtLeast((children + 1).saturating_sub(threshold))
        }
    }
}
