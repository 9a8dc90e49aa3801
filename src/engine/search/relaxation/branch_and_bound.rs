//! The depth-first branch-and-bound tree, stored as the stack of decisions that lead to the current node.

use super::BranchAndBound;
use super::alternatives::Halves;
use super::linear_program::Column;
use crate::engine::circuit::GateId;
use crate::engine::search::Progress;

pub(super) struct Decision {
    column: Column,
    /// `None` if the decision was forced, or its other branch is finished.
    other_branch: Option<Branch>,
}

/// A branch that has not been explored yet.
struct Branch {
    ruled_out: Vec<Column>,
    bound: f64,
    fork: Option<Fork>,
}

/// The LP state when the search branched on a step, for updating the pseudocosts.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub column: Column,
    pub objective: f64,
    /// The column's LP value.
    pub value: f64,
}

/// The current node of the tree.
#[derive(Default)]
pub(super) struct Node {
    pub bound: f64,
    /// Cleared once the pseudocosts are updated.
    pub fork: Option<Fork>,
    pub cut_rounds: usize,
    pub has_narrowed: bool,
    pub has_proposed: bool,
}

impl BranchAndBound<'_> {
    pub(super) fn lowest_open_bound(&self) -> f64 {
        let mut bound = self.node.bound;
        for decision in &self.decisions {
            if let Some(branch) = &decision.other_branch {
                bound = bound.min(branch.bound);
            }
        }
        bound
    }

    /// Fixes a column in the current node and all its descendants.
    pub(super) fn fix(&mut self, column: Column, is_taken: bool) {
        self.decide(column, is_taken, None);
    }

    /// Branches on a step: first with it, later without it.
    pub(super) fn fork_on_step(&mut self, column: Column) {
        let bound = self.node.bound;
        let fork = Some(Fork {
            column,
            objective: self.simplex.objective,
            value: self.simplex.values[column],
        });
        let without_it = Branch {
            ruled_out: vec![column],
            bound,
            fork,
        };
        self.decide(column, true, Some(without_it));
        self.enter(bound, fork);
    }

    /// Rules out the unlikely half now, and the likely half later.
    pub(super) fn fork_on_alternatives(&mut self, halves: &Halves) {
        let bound = self.node.bound;
        let mut other_branch = Some(Branch {
            ruled_out: self.columns_of(&halves.likely),
            bound,
            fork: None,
        });
        // Only the first decision stores the other branch, so that it starts after all of them are undone.
        for column in self.columns_of(&halves.unlikely) {
            self.decide(column, false, other_branch.take());
        }
        self.enter(bound, None);
    }

    pub(super) fn backtrack(&mut self) -> Progress {
        while let Some(decision) = self.decisions.pop() {
            self.program.fixed[decision.column] = None;
            if let Some(branch) = decision.other_branch {
                for column in branch.ruled_out {
                    self.fix(column, false);
                }
                self.enter(branch.bound, branch.fork);
                return Progress::Going;
            }
        }
        self.node.bound = f64::INFINITY;
        Progress::Done
    }

    /// The columns of these gates. Missing columns are added.
    fn columns_of(&mut self, gates: &[GateId]) -> Vec<Column> {
        let mut columns = Vec::new();
        for &gate in gates {
            let column = self.separator.column_of[gate].get_or_insert_with(|| {
                self.gates.push(gate);
                self.simplex.add_column(&mut self.program)
            });
            columns.push(*column);
        }
        columns
    }

    fn decide(&mut self, column: Column, is_taken: bool, other_branch: Option<Branch>) {
        self.program.fixed[column] = Some(is_taken);
        self.decisions.push(Decision {
            column,
            other_branch,
        });
    }

    fn enter(&mut self, bound: f64, fork: Option<Fork>) {
        if self.nodes == 0 {
            self.root_bound = bound;
        }
        self.nodes += 1;
        self.node = Node {
            bound,
            fork,
            ..Node::default()
        };
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::domain::Domain;
    use crate::engine::circuit::{Circuit, Op};
    use crate::engine::testing::{attack_values, minimal_attacks};
    use crate::engine::{Bound, Metric, Order, Var};

    const STEPS: usize = 10;

    /// Layers of alternatives and of conjunctions over shared steps. Now and then a gate is shared too.
    fn nested(circuit: &mut Circuit, depth: usize, random: &mut Pcg64Mcg) -> GateId {
        if depth == 0 {
            return GateId::new(random.random_range(0..STEPS));
        }
        if depth < 3 && random.random_bool(0.15) {
            return GateId::new(random.random_range(0..circuit.len()));
        }
        let mut children = Vec::new();
        for _ in 0..random.random_range(2..=2 + depth % 2) {
            let child = nested(circuit, depth - 1, random);
            if !children.contains(&child) {
                children.push(child);
            }
        }
        let op = match (depth % 2, children.len()) {
            (1, 3) if random.random_bool(0.2) => Op::AtLeast(2),
            (1, _) => Op::Or,
            _ if depth == 2 && random.random_bool(0.4) => Op::Sand,
            _ => Op::And,
        };
        circuit.push(op, children)
    }

    fn random_circuit(random: &mut Pcg64Mcg) -> Circuit {
        loop {
            let mut circuit = Circuit::default();
            for step in 0..STEPS {
                circuit.push(Op::Input(Var::new(step)), []);
            }
            let root = nested(&mut circuit, 4, random);
            let circuit = circuit
                .extract(root, |gate| circuit.var(gate).is_some())
                .circuit;
            if Order::of_model(&circuit)
                .graph
                .cyclic_components()
                .is_empty()
            {
                return circuit;
            }
        }
    }

    fn random_metric(domain: Domain, random: &mut Pcg64Mcg) -> Metric {
        let values = [0; STEPS].map(|_| f64::from(random.random_range(1..20)));
        Metric::new(Arc::new(domain), values)
    }

    fn proposals(mut search: BranchAndBound) -> Vec<Vec<Var>> {
        let mut proposals = Vec::new();
        loop {
            match search.step() {
                Progress::Going => {}
                Progress::Done => return proposals,
                Progress::Promising(gates) => {
                    let vars = gates.iter().filter_map(|&gate| search.circuit.var(gate));
                    let mut steps: Vec<Var> = vars.collect();
                    steps.sort();
                    proposals.push(steps);
                }
            }
        }
    }

    /// Tested alone, because in a full search CDCL would find any attack that branch and bound misses.
    #[test]
    fn branch_and_bound_alone_finds_every_attack_within_the_limits() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut checked = 0;
        for round in 0..400 {
            let circuit = random_circuit(&mut random);
            let cost = random_metric(Domain::least_sum(), &mut random);
            let time = random_metric(Domain::least_time(), &mut random);
            let costs = attack_values(&circuit, &cost);
            let too_costly = costs[random.random_range(0..costs.len())];
            let mut bounds = Vec::new();
            if round % 2 == 1 {
                let too_late = f64::from(random.random_range(15..40));
                bounds.push(Bound::better_than(time.clone().into(), too_late));
            }

            let mut search =
                BranchAndBound::new(&circuit, &cost.clone().into(), &bounds, &[], None).unwrap();
            search.require_better_than(too_costly);
            let proposals = proposals(search);

            let order = Order::of_model(&circuit);
            for attack in minimal_attacks(&circuit) {
                let value = |metric| order.value(&attack, metric).unwrap();
                let is_in_time = bounds.iter().all(|bound| bound.accepts(value(&time)));
                if value(&cost) < too_costly && is_in_time {
                    assert!(proposals.contains(&attack), "{attack:?} in {circuit:?}");
                    checked += 1;
                }
            }
        }
        assert!(checked > 1000, "{checked}");
    }
}
