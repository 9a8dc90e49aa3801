//! Static variable ordering heuristics for BDDs. None suits every model, and sizes can differ a thousandfold.
//!
//! `or(and(a, x), and(b, y), ...)` needs two nodes for each `and` in the order `a, x, b, y`, but doubles with each in
//! the order `a, b, x, y`. So every heuristic tries to keep related inputs close.
//!
//! Minato, Ishiura and Yajima, "Shared Binary Decision Diagram with Attributed Edges for Efficient Boolean Function
//! Manipulation". Aloul, Markov and Sakallah, "FORCE: A Fast and Easy-To-Implement Variable-Ordering Heuristic".

use super::rule_order::OrderedRules;
use crate::engine::Var;
use crate::engine::circuit::{Circuit, GateId, PerGate};
use crate::engine::mean::Mean;
use crate::model::{Graph, Visit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Heuristic {
    /// Depth first, next into the child with the largest share of its inputs placed already.
    Nearest,
    /// Picks the remaining input that has the most influence on the goal (Minato's dynamic weights).
    DynamicWeights,
    /// Depth first, in the order that `DynamicWeights` suggests.
    WeightedDepthFirst,
    /// Moves each node towards its neighbours (FORCE, by Aloul, Markov and Sakallah).
    Force,
    SmallFirst,
    LargeFirst,
    /// For a circuit with cycles: as an attack can first use them.
    Outwards,
    /// For a circuit with cycles: so that few gates are in play at a time.
    NarrowFrontier,
    /// The same, and so that few of those lead back.
    LittleFeedback,
}

/// The first three heuristics take time in proportion to inputs times edges.
const MAX_QUADRATIC_WORK: usize = 30_000_000;
/// What a gate that leads back adds to the logarithm of a BDD's width, for each that leads on. It was fitted by trial.
pub(super) const BITS_PER_PAIR: f64 = 0.2;
const FORCE_ROUNDS: usize = 30;

impl Heuristic {
    /// The heuristics that are fast enough for `circuit`, in pairs that tend to fail on different models.
    pub fn all_for(circuit: &Circuit) -> Vec<Heuristic> {
        use Heuristic::*;
        let widths = circuit.gates().map(|gate| circuit.children(gate).len());
        let widest = widths.max().unwrap_or(0);
        let work = circuit.vars().count() * circuit.graph.edge_count();
        if circuit.is_cyclic() {
            return vec![LittleFeedback, NarrowFrontier, Outwards, Force];
        }
        if work.saturating_mul(widest.div_ceil(64)) > MAX_QUADRATIC_WORK {
            return vec![SmallFirst, LargeFirst, Force];
        }
        vec![
            Nearest,
            DynamicWeights,
            WeightedDepthFirst,
            Force,
            SmallFirst,
            LargeFirst,
        ]
    }

    /// The input at each level.
    pub fn order(self, circuit: &Circuit) -> Vec<Var> {
        let gates = match self {
            Heuristic::NarrowFrontier | Heuristic::LittleFeedback => {
                let bits_per_pair = if self == Heuristic::LittleFeedback {
                    BITS_PER_PAIR
                } else {
                    0.0
                };
                match OrderedRules::of(circuit, bits_per_pair) {
                    Some(rules) => return rules.inputs(circuit),
                    None => outwards(circuit),
                }
            }
            Heuristic::Outwards => outwards(circuit),
            _ if circuit.is_cyclic() => return self.order(&circuit.without_back_edges()),
            Heuristic::Nearest => nearest(circuit),
            Heuristic::DynamicWeights => dynamic_weights(circuit),
            Heuristic::WeightedDepthFirst => {
                depth_first(circuit, &centres(circuit, &dynamic_weights(circuit)))
            }
            Heuristic::Force => force(circuit, &large_first(circuit)),
            Heuristic::SmallFirst => depth_first(circuit, &sizes(circuit)),
            Heuristic::LargeFirst => large_first(circuit),
        };
        gates
            .into_iter()
            .filter_map(|gate| circuit.var(gate))
            .collect()
    }
}

fn is_leaf(circuit: &Circuit, gate: GateId) -> bool {
    circuit.children(gate).is_empty()
}

/// Each input where the first gate that it belongs to can be reached.
fn outwards(circuit: &Circuit) -> Vec<GateId> {
    let mut is_placed = circuit.per_gate(false);
    let mut order = Vec::new();
    let reachable = circuit.breadth_first();
    for gate in reachable.into_iter().chain(circuit.gates()) {
        for &child in circuit.children(gate) {
            if !std::mem::replace(&mut is_placed[child], true) {
                order.push(child);
            }
        }
    }
    order
}

/// How many leaves each gate would have as a tree.
fn sizes(circuit: &Circuit) -> PerGate<f64> {
    let mut sizes = circuit.per_gate(1.0);
    for gate in circuit.gates() {
        if !is_leaf(circuit, gate) {
            sizes[gate] = circuit
                .children(gate)
                .iter()
                .map(|&child| sizes[child])
                .sum();
        }
    }
    sizes
}

fn large_first(circuit: &Circuit) -> Vec<GateId> {
    let keys = sizes(circuit).into_iter().map(|size| -size).collect();
    depth_first(circuit, &keys)
}

/// Each leaf's place in `order`, and each gate's as the mean of its children's.
fn centres(circuit: &Circuit, order: &[GateId]) -> PerGate<f64> {
    let mut places = circuit.per_gate(0.0);
    let leaves = order.iter().filter(|&&gate| is_leaf(circuit, gate));
    for (place, &leaf) in leaves.enumerate() {
        places[leaf] = place as f64;
    }
    centres_at(circuit, |leaf| places[leaf])
}

pub(super) fn centres_at(circuit: &Circuit, place_of_leaf: impl Fn(GateId) -> f64) -> PerGate<f64> {
    let mut centres = circuit.per_gate(0.0);
    for gate in circuit.gates() {
        centres[gate] = match circuit.children(gate) {
            [] => place_of_leaf(gate),
            children => {
                children.iter().map(|&child| centres[child]).sum::<f64>() / children.len() as f64
            }
        };
    }
    centres
}

/// The gates as a depth-first walk meets them, taking the children with the lowest key first.
fn depth_first(circuit: &Circuit, keys: &PerGate<f64>) -> Vec<GateId> {
    let mut sorted = Graph::default();
    for gate in circuit.gates() {
        let mut children = circuit.children(gate).to_vec();
        children.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        sorted.push(children);
    }
    let mut order = Vec::with_capacity(circuit.len());
    sorted.walk([circuit.root()], |gate, visit| {
        if visit == Visit::First {
            order.push(gate);
        }
    });
    order
}

/// The inputs below each gate, as sets of bits.
struct Supports {
    words_per_gate: usize,
    words: Vec<u64>,
}

impl Supports {
    fn new(circuit: &Circuit) -> Supports {
        let words_per_gate = circuit.vars().count().div_ceil(64);
        let mut words = vec![0_u64; words_per_gate * circuit.len()];
        for gate in circuit.gates() {
            let (earlier, own) = words.split_at_mut(words_per_gate * gate.index());
            if let Some(input) = circuit.var(gate) {
                own[input.index() / 64] = 1 << (input.index() % 64);
            }
            for &child in circuit.children(gate) {
                add_all(
                    own,
                    &earlier[words_per_gate * child.index()..][..words_per_gate],
                );
            }
        }
        Supports {
            words_per_gate,
            words,
        }
    }

    fn of(&self, gate: GateId) -> &[u64] {
        &self.words[self.words_per_gate * gate.index()..][..self.words_per_gate]
    }

    /// The share of the gate's inputs that are still to place, with its size to break ties.
    fn distance(&self, gate: GateId, placed: &[u64]) -> f64 {
        let mut all = 0;
        let mut unplaced = 0;
        for (own, placed) in self.of(gate).iter().zip(placed) {
            all += own.count_ones();
            unplaced += (own & !placed).count_ones();
        }
        let all = f64::from(all.max(1));
        f64::from(unplaced) / all + 1e-6 * all
    }
}

fn add_all(set: &mut [u64], more: &[u64]) {
    for (word, more) in set.iter_mut().zip(more) {
        *word |= more;
    }
}

fn nearest(circuit: &Circuit) -> Vec<GateId> {
    let supports = Supports::new(circuit);
    let mut placed = vec![0_u64; supports.words_per_gate];
    let mut is_done = circuit.per_gate(false);
    let mut order = Vec::new();
    let mut path = vec![circuit.root()];
    while let Some(&gate) = path.last() {
        let open = circuit
            .children(gate)
            .iter()
            .filter(|&&child| !is_done[child]);
        let distances = open.map(|&child| (child, supports.distance(child, &placed)));
        if let Some((child, _)) = distances.min_by(|(_, a), (_, b)| a.total_cmp(b)) {
            path.push(child);
            continue;
        }
        add_all(&mut placed, supports.of(gate));
        is_done[gate] = true;
        order.push(gate);
        path.pop();
    }
    order
}

/// Splits the goal's weight of 1 evenly down the gates, places and removes the heaviest leaf, and repeats.
fn dynamic_weights(circuit: &Circuit) -> Vec<GateId> {
    let parents = circuit.graph.reversed();
    // How many of a gate's children are not wholly placed; for a leaf, 1 until it is placed.
    let mut open: PerGate<u32> = circuit
        .gates()
        .map(|gate| circuit.children(gate).len().max(1) as u32)
        .collect();
    let mut left: Vec<GateId> = circuit.gates().rev().collect();
    let mut weights = circuit.per_gate(0.0_f64);
    let mut order = Vec::new();
    loop {
        weights.raw.fill(0.0);
        weights[circuit.root()] = 1.0;
        for &gate in &left {
            let share = weights[gate] / f64::from(open[gate]);
            for &child in circuit.children(gate) {
                weights[child] += share;
            }
        }
        let leaves = left.iter().copied().filter(|&gate| is_leaf(circuit, gate));
        let Some(heaviest) = leaves.max_by(|&a, &b| weights[a].total_cmp(&weights[b])) else {
            return order;
        };
        order.push(heaviest);
        let mut closing = vec![heaviest];
        while let Some(gate) = closing.pop() {
            open[gate] -= 1;
            if open[gate] == 0 {
                closing.extend(parents.of(gate));
            }
        }
        left.retain(|&gate| open[gate] > 0);
    }
}

/// A gate with its children is a hyperedge. Each round moves every gate to the mean of its hyperedges' centres.
fn force(circuit: &Circuit, start: &[GateId]) -> Vec<GateId> {
    let mut places = centres(circuit, start);
    let mut order: Vec<GateId> = circuit.gates().collect();
    for _ in 0..FORCE_ROUNDS {
        let mut targets = circuit.per_gate(Mean::default());
        for gate in circuit.gates().filter(|&gate| !is_leaf(circuit, gate)) {
            let hyperedge = circuit.children(gate).iter().copied().chain([gate]);
            let mut centre = Mean::default();
            for member in hyperedge.clone() {
                centre.add(places[member]);
            }
            for member in hyperedge {
                targets[member].add(centre.value());
            }
        }
        order.sort_by(|&a, &b| {
            let by_target = targets[a].value().total_cmp(&targets[b].value());
            by_target.then(places[a].total_cmp(&places[b]))
        });
        for (place, &gate) in order.iter().enumerate() {
            places[gate] = place as f64;
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::small_circuits;

    #[test]
    fn every_heuristic_places_each_input_once() {
        for circuit in small_circuits() {
            for heuristic in Heuristic::all_for(&circuit) {
                let mut order = heuristic.order(&circuit);
                order.sort();
                assert!(order.into_iter().eq(circuit.vars()), "{heuristic:?}");
            }
        }
    }
}
