//! Orders of variables to try. None suits every model.

use crate::engine::circuit::{Circuit, Op, Var};
use crate::model::{Graph, Visit};

pub(super) const ORDERS: usize = 4;

/// The input at each level.
pub(super) fn variable_order(circuit: &Circuit, which: usize) -> Vec<Var> {
    let mut weight: Vec<f64> = Vec::with_capacity(circuit.len());
    for gate in circuit.gates() {
        weight.push(circuit.children(gate).iter().map(|&child| weight[child as usize]).sum::<f64>().max(1.0));
    }
    let parents = circuit.graph.in_degrees();
    depth_first(circuit, |gate| match which {
        0 => weight[gate as usize],
        1 => -weight[gate as usize],
        2 => -f64::from(parents[gate as usize]),
        _ => 0.0,
    })
}

/// The inputs as a depth-first walk meets them, taking the children with the lowest key first.
fn depth_first(circuit: &Circuit, key: impl Fn(u32) -> f64) -> Vec<Var> {
    let mut sorted = Graph::default();
    for gate in circuit.gates() {
        let mut children = circuit.children(gate).to_vec();
        children.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        sorted.push(children);
    }
    let mut inputs = Vec::new();
    sorted.walk([circuit.root()], |gate, visit| {
        if let (Visit::First, Op::Input(input)) = (visit, circuit.op(gate)) {
            inputs.push(input);
        }
    });
    inputs
}
