//! Boolean preprocessing: rewrites a circuit into an equivalent one with more modules. Order is lost.
//!
//! BDDs and search can be exponential in the size of a prime module, so removing any sharing helps. `or(and(x, a),
//! and(x, b))` shares `x`, but `and(x, or(a, b))` is a tree.
//!
//! A pass returns `None` if it changes nothing.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, rewrite};
use super::{Circuit, GateId, Modules, Op, PerGate};
use crate::model::Graph;

/// Rounds cost time in proportion to the size, so large circuits get fewer.
const GATES_FOR_ALL_ROUNDS: usize = 100_000;
const MAX_ROUNDS: usize = 10;

impl Circuit {
    pub(in crate::engine) fn simplified(&self) -> Circuit {
        let mut circuit = flatten(&self.assign(|_| None));
        let rounds = (GATES_FOR_ALL_ROUNDS / self.len()).clamp(1, MAX_ROUNDS);
        for _ in 0..rounds {
            let mut is_changed = false;
            for pass in [use_context, group_companions, factor] {
                if let Some(better) = pass(&circuit) {
                    circuit = flatten(&better);
                    is_changed = true;
                }
            }
            if !is_changed {
                break;
            }
        }
        isolate(&circuit).unwrap_or(circuit)
    }
}

fn is_and_or(op: Op) -> bool {
    matches!(op, Op::And | Op::Or)
}

/// `or(a, or(b, c))` to `or(a, b, c)`, where nothing else uses the inner gate.
fn flatten(circuit: &Circuit) -> Circuit {
    let parent_counts = circuit.graph.in_degrees();
    let mut is_absorbed = circuit.per_gate(false);
    for gate in circuit.gates() {
        let op = circuit.op(gate);
        if is_and_or(op) {
            for &child in circuit.children(gate) {
                is_absorbed[child] = parent_counts[child] == 1 && circuit.op(child) == op;
            }
        }
    }
    let mut waiting: Vec<GateId> = Vec::new();
    rewrite(circuit, |builder, gate| {
        if is_absorbed[gate] {
            // Nothing will refer to it.
            return Builder::constant(false);
        }
        let mut children = Vec::with_capacity(circuit.children(gate).len());
        waiting.extend(circuit.children(gate).iter().rev());
        while let Some(child) = waiting.pop() {
            if is_absorbed[child] {
                waiting.extend(circuit.children(child).iter().rev());
            } else {
                children.push(builder.renamed(child));
            }
        }
        builder.gate(circuit.op(gate), children)
    })
}

/// In `or(x, g)`, replaces `x` by false in the unshared gates below `g`. In `and(x, g)`, replaces it by true.
fn use_context(circuit: &Circuit) -> Option<Circuit> {
    let constants = constant_edges(circuit);
    if constants.iter().all(Option::is_none) {
        return None;
    }
    Some(rewrite(circuit, |builder, gate| {
        let edges = circuit.graph.edges_of(gate).zip(circuit.children(gate));
        let children = edges.map(|(edge, &child)| match constants[edge] {
            Some(value) => Builder::constant(value),
            None => builder.renamed(child),
        });
        builder.gate(circuit.op(gate), children.collect())
    }))
}

enum Task {
    Enter(GateId),
    Leave(GateId),
}

/// For each edge, the constant that can replace its child, if there is one.
fn constant_edges(circuit: &Circuit) -> Vec<Option<bool>> {
    let parent_counts = circuit.graph.in_degrees();
    let edges_of = |gate: GateId| circuit.graph.edges_of(gate).zip(circuit.children(gate));
    let mut assumed: PerGate<Option<bool>> = circuit.per_gate(None);
    let mut constants = vec![None; circuit.graph.edge_count()];
    // The goal and each shared gate are the root of a tree, and an assumption is valid only within its tree.
    let tops = circuit.gates().filter(|&gate| parent_counts[gate] != 1);
    let mut tasks: Vec<Task> = tops.map(Task::Enter).collect();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Enter(gate) => {
                tasks.push(Task::Leave(gate));
                for (edge, &child) in edges_of(gate) {
                    constants[edge] = assumed[child];
                }
                let op = circuit.op(gate);
                for (edge, &child) in edges_of(gate) {
                    if parent_counts[child] == 1 {
                        tasks.push(Task::Enter(child));
                    } else if constants[edge].is_none() && is_and_or(op) {
                        assumed[child] = Some(op == Op::And);
                    }
                }
            }
            Task::Leave(gate) => {
                for (edge, &child) in edges_of(gate) {
                    if constants[edge].is_none() {
                        assumed[child] = None;
                    }
                }
            }
        }
    }
    constants
}

/// Nodes that always appear together under gates of one kind get a gate of their own, which is often a module.
fn group_companions(circuit: &Circuit) -> Option<Circuit> {
    let parents = circuit.graph.reversed();
    let mut groups: FxHashMap<&[GateId], Vec<GateId>> = FxHashMap::default();
    for gate in circuit.gates() {
        let above = parents.of(gate);
        if above.len() < 2 {
            continue;
        }
        let op = circuit.op(above[0]);
        if is_and_or(op) && above.iter().all(|&parent| circuit.op(parent) == op) {
            groups.entry(above).or_default().push(gate);
        }
    }
    groups.retain(|_, group| group.len() > 1);
    if groups.is_empty() {
        return None;
    }
    let mut companions: PerGate<&[GateId]> = circuit.per_gate(&[]);
    for group in groups.values() {
        for &gate in group {
            companions[gate] = group;
        }
    }
    Some(rewrite(circuit, |builder, gate| {
        let op = circuit.op(gate);
        let mut children = Vec::with_capacity(circuit.children(gate).len());
        for &child in circuit.children(gate) {
            let group = companions[child];
            if group.is_empty() {
                children.push(builder.renamed(child));
            } else if group[0] == child {
                children.push(builder.gate_over_old(op, group));
            }
        }
        builder.gate(op, children)
    }))
}

/// Children of one gate that all have the child `common`.
struct Factor {
    common: GateId,
    terms: Vec<GateId>,
}

/// `or(and(x, a), and(x, b))` to `and(x, or(a, b))`, and its dual, where nothing else uses the inner gates.
fn factor(circuit: &Circuit) -> Option<Circuit> {
    let parent_counts = circuit.graph.in_degrees();
    let mut factors_of = FxHashMap::default();
    for gate in circuit.gates() {
        let factors = common_factors(circuit, gate, &parent_counts);
        if !factors.is_empty() {
            factors_of.insert(gate, factors);
        }
    }
    if factors_of.is_empty() {
        return None;
    }
    let mut is_factored = circuit.per_gate(false);
    Some(rewrite(circuit, |builder, gate| {
        let op = circuit.op(gate);
        let Some(factors) = factors_of.get(&gate) else {
            return builder.gate_over_old(op, circuit.children(gate));
        };
        // Each product takes the place of its first term.
        let mut product_at = FxHashMap::default();
        for factor in factors {
            product_at.insert(factor.terms[0], pull_out(circuit, builder, op, factor));
            for &term in &factor.terms {
                is_factored[term] = true;
            }
        }
        let mut children = Vec::new();
        for &child in circuit.children(gate) {
            if !is_factored[child] {
                children.push(builder.renamed(child));
            } else if let Some(&product) = product_at.get(&child) {
                children.push(product);
            }
        }
        builder.gate(op, children)
    }))
}

/// The gate that equals `outer` over the factor's terms, and has their common child only once.
fn pull_out(circuit: &Circuit, builder: &mut Builder, outer: Op, factor: &Factor) -> GateId {
    let inner = circuit.op(factor.terms[0]);
    let mut rests = Vec::with_capacity(factor.terms.len());
    for &term in &factor.terms {
        let others = circuit
            .children(term)
            .iter()
            .filter(|&&child| child != factor.common);
        let others = others.map(|&child| builder.renamed(child)).collect();
        rests.push(builder.gate(inner, others));
    }
    let rest = builder.gate(outer, rests);
    builder.gate(inner, vec![builder.renamed(factor.common), rest])
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occurrence {
    shared: GateId,
    term: GateId,
}

/// Disjoint groups of the gate's children that have a common child, the largest group first.
fn common_factors(circuit: &Circuit, gate: GateId, parent_counts: &PerGate<u32>) -> Vec<Factor> {
    let inner = match circuit.op(gate) {
        Op::And => Op::Or,
        Op::Or => Op::And,
        _ => return Vec::new(),
    };
    let mut occurrences = Vec::new();
    for &term in circuit.children(gate) {
        if parent_counts[term] != 1 || circuit.op(term) != inner {
            continue;
        }
        for &shared in circuit.children(term) {
            if parent_counts[shared] > 1 {
                occurrences.push(Occurrence { shared, term });
            }
        }
    }
    occurrences.sort_unstable();
    let by_node = occurrences.chunk_by(|a, b| a.shared == b.shared);
    let mut candidates: Vec<&[Occurrence]> = by_node.filter(|same| same.len() > 1).collect();
    candidates.sort_by_key(|same| Reverse(same.len()));
    let mut taken = FxHashSet::default();
    let mut factors = Vec::new();
    for same in candidates {
        let mut terms: Vec<GateId> = same.iter().map(|occurrence| occurrence.term).collect();
        terms.retain(|term| !taken.contains(term));
        if terms.len() > 1 {
            taken.extend(terms.iter().copied());
            factors.push(Factor {
                common: same[0].shared,
                terms,
            });
        }
    }
    factors
}

/// Puts children that share nothing with the rest of the circuit under gates of their own, which are modules.
fn isolate(circuit: &Circuit) -> Option<Circuit> {
    let modules = Modules::of(circuit);
    let mut is_changed = false;
    let result = rewrite(circuit, |builder, gate| {
        let op = circuit.op(gate);
        let children = circuit.children(gate);
        if !is_and_or(op) || modules.is_plain(circuit, gate) {
            return builder.gate_over_old(op, children);
        }
        let clusters = clusters(children, &modules);
        let mut private = Vec::new();
        let mut entangled: Vec<GateId> = Vec::new();
        for cluster in clusters.vertices().map(|cluster| clusters.of(cluster)) {
            let period = modules.arrivals_at(cluster).unwrap_or_default();
            if modules.encloses(gate, period) {
                private.push(builder.gate_over_old(op, cluster));
            } else {
                entangled.extend(cluster);
            }
        }
        is_changed |= private.len() + entangled.len() < children.len() || private.len() > 1;
        entangled.sort_unstable();
        let mut kept = Vec::new();
        for &child in children {
            if entangled.binary_search(&child).is_ok() {
                kept.push(builder.renamed(child));
            }
        }
        kept.push(builder.gate(op, private));
        builder.gate(op, kept)
    });
    is_changed.then_some(result)
}

/// Groups the children whose visit periods overlap, with one vertex for each group. Different groups share nothing.
fn clusters(children: &[GateId], modules: &Modules) -> Graph<GateId> {
    let mut children = children.to_vec();
    children.sort_by_key(|&child| modules.arrivals[child]);
    let mut clusters = Graph::default();
    let mut start = 0;
    let mut until = 0;
    for (index, &child) in children.iter().enumerate() {
        let period = modules.arrivals[child];
        if index > 0 && period.first > until {
            clusters.push(children[start..index].iter().copied());
            start = index;
        }
        until = until.max(period.last);
    }
    clusters.push(children[start..].iter().copied());
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Var;
    use crate::engine::testing::{assignments, small_circuits, succeeds};

    #[test]
    fn simplifying_keeps_the_truth_table() {
        for circuit in small_circuits() {
            let simplified = circuit.simplified();
            for steps in assignments(&circuit) {
                assert_eq!(
                    succeeds(&simplified, &steps),
                    succeeds(&circuit, &steps),
                    "{circuit:?}"
                );
            }
        }
    }

    #[test]
    fn a_common_factor_is_pulled_out() {
        let mut circuit = Circuit::default();
        let [x, a, b] = [0, 1, 2].map(|var| circuit.push(Op::Input(Var::new(var)), []));
        let terms = [a, b].map(|other| circuit.push(Op::And, [x, other]));
        circuit.push(Op::Or, terms);
        assert!(circuit.simplified().is_tree());
    }
}
