//! Plans how a circuit's cycles are solved by elimination, as Gauss solves linear equations.
//!
//! Each shared gate on a cycle is an unknown, with a BDD variable above all inputs. The least solution of `x = f(x)` is
//! `f(false)`, which then replaces `x` in the other equations. Iterating to the fixed point instead would make BDDs for
//! routes of each length, and those are far larger than the result.
//!
//! Bekić, "Definable Operations in General Algebras, and the Theory of Automata and Flowcharts".

use std::cmp::Reverse;

use crate::engine::Var;
use crate::engine::circuit::{Circuit, GateId};

/// The unknowns, in the order in which they are eliminated. Those whose steps lie lowest in the BDD go first, so that
/// each result is built on top of the ones before.
pub(super) fn unknowns(circuit: &Circuit, level_of: impl Fn(Var) -> u32) -> Vec<GateId> {
    if !circuit.is_cyclic() {
        return Vec::new();
    }
    let parents = circuit.graph.reversed();
    let is_shared = |gate: GateId| parents.of(gate).len() > 1;
    let mut unknowns = circuit.graph.cyclic_components().concat();
    unknowns.retain(|&gate| is_shared(gate));

    // The highest level among the steps of each gate, short of other shared gates.
    let mut highest = circuit.per_gate(u32::MAX);
    for gate in circuit.gates() {
        highest[gate] = circuit.var(gate).map_or(u32::MAX, &level_of);
        for &child in circuit.children(gate) {
            if !is_shared(child) || circuit.var(child).is_some() {
                highest[gate] = highest[gate].min(highest[child]);
            }
        }
    }
    // A gate without steps, such as `and(host, password)`, is a part of its parent's way in.
    for gate in circuit.gates().rev() {
        if let (u32::MAX, &[parent]) = (highest[gate], parents.of(gate)) {
            highest[gate] = highest[parent];
        }
    }
    unknowns.sort_by_cached_key(|&gate| {
        let users = parents.of(gate).iter().chain([&gate]);
        Reverse(users.map(|&user| highest[user]).min())
    });
    unknowns
}
