//! Esary-Proschan bounds on a circuit's probability, for events that are too rare for Monte Carlo.
//!
//! Monotone events over independent inputs are positively correlated. So treating children as independent gives a lower
//! bound for `and`, and an upper bound for `or`. The opposite bound uses only children that share no input.
//!
//! Esary and Proschan, "Coherent Structures of Non-Identical Components".

use fixedbitset::FixedBitSet;

use super::range::Range;
use crate::domain::{Chance, number};
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::{Budget, Circuit, Stop, Var};

/// The size of all input sets together. Beyond it, inputs share bits, which only widens the bounds.
const MAX_BITS: usize = 1 << 27;

struct Known {
    low: f64,
    high: f64,
    inputs: FixedBitSet,
}

pub(super) fn proven_range(
    budget: &Budget,
    circuit: &Circuit,
    input: &dyn Fn(Var) -> Chance,
) -> Result<Range, Stop> {
    let width = circuit.len().min(MAX_BITS / circuit.len()).max(1);
    let mut known: PerGate<Known> = PerGate::with_capacity(circuit.len());
    for gate in circuit.gates() {
        let children = circuit.children(gate);
        budget.spend((1 + children.len()) * (4 + width / 512))?;
        let mut inputs = FixedBitSet::with_capacity(width);
        for &child in children {
            inputs.union_with(&known[child].inputs);
        }
        let (low, high) = match circuit.var(gate) {
            Some(var) => {
                inputs.insert(gate.index() % width);
                (input(var).yes, input(var).yes)
            }
            None => of_gate(circuit.threshold(gate) as usize, children, &known),
        };
        known.push(Known { low, high, inputs });
    }
    let goal = &known[circuit.root()];
    Ok(Range::between(goal.low, goal.high))
}

fn of_gate(threshold: usize, children: &[GateId], known: &PerGate<Known>) -> (f64, f64) {
    if threshold == 0 {
        return (1.0, 1.0);
    }
    if threshold > children.len() {
        return (0.0, 0.0);
    }
    let mut children: Vec<&Known> = children.iter().map(|&child| &known[child]).collect();
    children.sort_by(|a, b| b.low.total_cmp(&a.low));
    if threshold == 1 {
        let low = any(independent(&children).iter().map(|child| child.low));
        return (low, any(children.iter().map(|child| child.high)));
    }
    let low = all(children[..threshold].iter().map(|child| child.low));
    if threshold < children.len() {
        // Markov's inequality.
        let expected: f64 = children.iter().map(|child| child.high).sum();
        return (
            low,
            number::product(expected, 1.0 / threshold as f64).min(1.0),
        );
    }
    children.sort_by(|a, b| a.high.total_cmp(&b.high));
    let high = all(independent(&children).iter().map(|child| child.high));
    (low, high)
}

/// Greedily picks children that share no input.
fn independent<'a>(children: &[&'a Known]) -> Vec<&'a Known> {
    let mut used = FixedBitSet::new();
    let mut taken = Vec::new();
    for &child in children {
        if used.is_disjoint(&child.inputs) {
            used.union_with(&child.inputs);
            taken.push(child);
        }
    }
    taken
}

fn all(chances: impl Iterator<Item = f64>) -> f64 {
    chances.fold(1.0, number::product)
}

fn any(chances: impl Iterator<Item = f64>) -> f64 {
    chances.fold(0.0, |sum, chance| sum + chance * (1.0 - sum))
}
