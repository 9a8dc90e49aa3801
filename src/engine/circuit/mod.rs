//! Monotone Boolean circuits: what is left of a model once names, sides and counters are gone.

mod assign;
mod builder;
mod chaining;
mod derivation;
mod minimise;
mod modules;
mod pair;
mod prune;
mod rules;
mod simplify;
mod translate;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashMap;

pub(super) use chaining::Chaining;
pub(super) use derivation::Derivation;
pub(super) use modules::Modules;
pub(super) use rules::Rule;
pub(crate) use translate::GoalCircuit;

use super::Var;
use crate::model::{Graph, Semantics};

define_index_type! {
    /// A gate's place in its circuit. Inputs and constants count as gates.
    pub(crate) struct GateId = u32;
}

/// A table with an entry for each gate.
pub(super) type PerGate<T> = IndexVec<GateId, T>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Input(Var),
    /// A constant. Any children are there only because a `sand` above orders them.
    Fixed(bool),
    /// Always true, but ordered like a step that takes no time.
    Given,
    And,
    Or,
    Sand,
    AtLeast(u32),
}

impl Op {
    /// The simplest operator that needs `threshold` of its `children`.
    fn needing(threshold: u32, children: usize) -> Op {
        if threshold == 1 {
            Op::Or
        } else if threshold as usize == children {
            Op::And
        } else {
            Op::AtLeast(threshold)
        }
    }
}

/// Each gate comes after its children, except on a cycle. The last is the goal, and reaches all the others.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Circuit {
    pub(super) ops: PerGate<Op>,
    pub(super) graph: Graph<GateId>,
    semantics: Semantics,
    is_cyclic: bool,
    /// Whether its cycles mean their greatest fixed point, and not their least.
    is_dual: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Input {
    pub gate: GateId,
    pub var: Var,
}

/// A gate's state under one assignment.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    pub true_children: u32,
    pub holds: bool,
}

/// A copy of a subcircuit.
pub(super) struct Extract {
    pub circuit: Circuit,
    /// The original gate for each new input.
    pub inputs: IndexVec<Var, GateId>,
}

impl Circuit {
    pub(super) fn push(&mut self, op: Op, children: impl IntoIterator<Item = GateId>) -> GateId {
        let gate = self.ops.push(op);
        self.graph.push(children);
        self.is_cyclic |= self.children(gate).iter().any(|&child| child >= gate);
        gate
    }

    pub fn fixed(value: bool) -> Circuit {
        let mut circuit = Circuit::default();
        circuit.push(Op::Fixed(value), []);
        circuit
    }

    /// A circuit without gates, in which order and cycles mean the same as here.
    fn emptied(&self) -> Circuit {
        Circuit {
            semantics: self.semantics,
            is_dual: self.is_dual,
            ..Circuit::default()
        }
    }

    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub(super) fn gates(&self) -> impl DoubleEndedIterator<Item = GateId> + use<> {
        self.graph.vertices()
    }

    pub(super) fn per_gate<T: Clone>(&self, value: T) -> PerGate<T> {
        index_vec![value; self.len()]
    }

    pub(super) fn root(&self) -> GateId {
        self.ops.last_idx()
    }

    #[inline]
    pub(super) fn op(&self, gate: GateId) -> Op {
        self.ops[gate]
    }

    #[inline]
    pub(super) fn children(&self, gate: GateId) -> &[GateId] {
        self.graph.of(gate)
    }

    /// The gate's variable, if it is an input.
    #[inline]
    pub(super) fn var(&self, gate: GateId) -> Option<Var> {
        match self.op(gate) {
            Op::Input(var) => Some(var),
            _ => None,
        }
    }

    /// How many true children make `gate` true.
    pub(super) fn threshold(&self, gate: GateId) -> u32 {
        match self.op(gate) {
            Op::And | Op::Sand => self.children(gate).len() as u32,
            Op::Or => 1,
            Op::AtLeast(threshold) => threshold,
            Op::Fixed(true) | Op::Given => 0,
            Op::Fixed(false) | Op::Input(_) => u32::MAX,
        }
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = Input> {
        self.gates()
            .filter_map(|gate| self.var(gate).map(|var| Input { gate, var }))
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.gates().filter_map(|gate| self.var(gate))
    }

    /// The gates of the inputs `vars`, which are in ascending order.
    pub(super) fn gates_of(&self, vars: &[Var]) -> Vec<GateId> {
        self.inputs()
            .filter(|input| input.var.is_in(vars))
            .map(|input| input.gate)
            .collect()
    }

    /// The goal's value, if it depends on no input.
    pub fn constant(&self) -> Option<bool> {
        match self.op(self.root()) {
            Op::Fixed(value) => Some(value),
            _ => None,
        }
    }

    pub fn has_order(&self) -> bool {
        self.ops.contains(&Op::Sand)
    }

    /// Whether it has an order, and that comes from the route that an attack takes.
    pub fn is_ordered_by_routes(&self) -> bool {
        self.semantics == Semantics::Routes && self.has_order()
    }

    pub fn is_cyclic(&self) -> bool {
        self.is_cyclic
    }

    /// Whether a gate on a cycle may rest on itself.
    pub(super) fn is_dual(&self) -> bool {
        self.is_dual
    }

    /// Whether no gate has more than one parent.
    pub fn is_tree(&self) -> bool {
        self.graph.edge_count() + 1 == self.len()
    }

    /// For each gate, whether it or a descendant satisfies `is_wanted`.
    pub(super) fn contains(&self, is_wanted: impl Fn(Op) -> bool) -> PerGate<bool> {
        let wanted = self.gates().filter(|&gate| is_wanted(self.op(gate)));
        let mut contains = self.per_gate(false);
        for gate in self.graph.reversed().post_order(wanted) {
            contains[gate] = true;
        }
        contains
    }

    /// The circuit in which an input also counts as true when its `alternative` is.
    pub fn with_alternatives(&self, alternative: impl Fn(Var) -> Option<Var>) -> Circuit {
        self.paired(Op::Or, |var| alternative(var).map(Op::Input))
    }

    /// The circuit in which each input that has a `partner` is replaced by `op` over the two.
    pub(super) fn paired(&self, op: Op, partner: impl Fn(Var) -> Option<Op>) -> Circuit {
        let partner_of = |gate: GateId| self.var(gate).and_then(&partner);
        let mut renamed: PerGate<GateId> = PerGate::with_capacity(self.len());
        let mut added = 0;
        for gate in self.gates() {
            added += 2 * usize::from(partner_of(gate).is_some());
            renamed.push(gate + added);
        }
        let mut result = self.emptied();
        for gate in self.gates() {
            let children = self.children(gate).iter().map(|&child| renamed[child]);
            let copy = result.push(self.op(gate), children);
            if let Some(partner) = partner_of(gate) {
                let partner = result.push(partner, []);
                result.push(op, [partner, copy]);
            }
        }
        result
    }

    /// The circuit must have no cycle.
    pub(super) fn tally(&self, is_true: impl Fn(Var) -> bool) -> PerGate<Tally> {
        let mut tally: PerGate<Tally> = PerGate::with_capacity(self.len());
        for gate in self.gates() {
            let mut true_children = 0;
            for &child in self.children(gate) {
                true_children += u32::from(tally[child].holds);
            }
            let holds = match self.op(gate) {
                Op::Input(var) => is_true(var),
                _ => true_children >= self.threshold(gate),
            };
            tally.push(Tally {
                true_children,
                holds,
            });
        }
        tally
    }

    /// Computes the value of every gate from the values of the inputs.
    pub(super) fn spread(&self, holds: &mut PerGate<bool>) {
        if self.is_cyclic {
            let parents = self.graph.reversed();
            let mut chaining = Chaining::new(self, &parents);
            for input in self.inputs() {
                if holds[input.gate] != self.is_dual {
                    chaining.add(input.gate);
                }
            }
            for gate in self.gates() {
                holds[gate] = chaining.is_derived(gate) != self.is_dual;
            }
            return;
        }
        for gate in self.gates() {
            if self.var(gate).is_none() {
                let true_children = self
                    .children(gate)
                    .iter()
                    .filter(|&&child| holds[child])
                    .count();
                holds[gate] = true_children >= self.threshold(gate) as usize;
            }
        }
    }

    pub fn holds(&self, is_true: impl Fn(Var) -> bool) -> bool {
        let is_true_input = |gate: GateId| self.var(gate).is_some_and(&is_true);
        let mut holds: PerGate<bool> = self.gates().map(is_true_input).collect();
        self.spread(&mut holds);
        holds[self.root()]
    }

    /// The dual circuit. It is true for a set of inputs exactly when blocking that set makes this circuit false.
    pub fn dual(&self) -> Circuit {
        let ops = self.gates().map(|gate| match self.op(gate) {
            Op::Input(var) => Op::Input(var),
            Op::Fixed(value) => Op::Fixed(!value),
            Op::Given => Op::Fixed(false),
            Op::And | Op::Sand => Op::Or,
            Op::Or => Op::And,
            Op::AtLeast(threshold) => Op::AtLeast(self.children(gate).len() as u32 + 1 - threshold),
        });
        Circuit {
            ops: ops.collect(),
            graph: self.graph.clone(),
            semantics: Semantics::Paper,
            is_cyclic: self.is_cyclic,
            is_dual: self.is_cyclic && !self.is_dual,
        }
    }

    /// Copies the subcircuit from `top` down to the gates that satisfy `is_cut`, which become inputs 0, 1, ...
    ///
    /// The time depends only on the size of the subcircuit, because a large circuit may have many small modules.
    pub(super) fn extract(&self, top: GateId, is_cut: impl Fn(GateId) -> bool) -> Extract {
        let is_cut = |gate: GateId| gate != top && is_cut(gate);
        // At first this only marks the gates that were found.
        let mut renamed = FxHashMap::from_iter([(top, top)]);
        let mut gates = vec![top];
        let mut next = 0;
        while let Some(&gate) = gates.get(next) {
            next += 1;
            if is_cut(gate) {
                continue;
            }
            for &child in self.children(gate) {
                if renamed.insert(child, child).is_none() {
                    gates.push(child);
                }
            }
        }
        gates.sort_unstable();
        for (position, &gate) in gates.iter().enumerate() {
            renamed.insert(gate, GateId::new(position));
        }
        let mut circuit = self.emptied();
        let mut inputs = IndexVec::new();
        for gate in gates {
            if is_cut(gate) {
                circuit.push(Op::Input(inputs.push(gate)), []);
            } else {
                let children = self.children(gate).iter().map(|child| renamed[child]);
                circuit.push(self.op(gate), children);
            }
        }
        circuit.is_dual &= circuit.is_cyclic;
        Extract { circuit, inputs }
    }

    /// The same gates without the edges that close cycles, for heuristics that need a DAG.
    pub(super) fn without_back_edges(&self) -> Circuit {
        let mut result = Circuit::default();
        for gate in self.gates() {
            let children = self.children(gate).iter().copied();
            result.push(self.op(gate), children.filter(|&child| child < gate));
        }
        result
    }

    /// What `top` reaches, in depth-first order.
    fn trimmed(&self, top: GateId) -> Circuit {
        let gates = self.graph.post_order([top]);
        let mut renamed = self.per_gate(GateId::new(0));
        for (position, &gate) in gates.iter().enumerate() {
            renamed[gate] = GateId::new(position);
        }
        let mut result = self.emptied();
        for gate in gates {
            let children = self.children(gate).iter().map(|&child| renamed[child]);
            result.push(self.op(gate), children);
        }
        result
    }
}
