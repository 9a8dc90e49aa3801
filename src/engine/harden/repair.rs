//! Repair heuristic: extends a blocked attack greedily until it works again, in one pass over the circuit.
//!
//! The steps that still work count as free. The result need not be the best attack, but any attack that is good enough
//! shows that a purchase gains nothing.

use crate::engine::circuit::{GateId, Op, PerGate};
use crate::engine::{Circuit, Metric, Var};
use crate::model::Graph;

pub(crate) struct RepairHeuristic<'a> {
    circuit: &'a Circuit,
    parents: Graph<GateId>,
}

impl<'a> RepairHeuristic<'a> {
    pub fn new(circuit: &'a Circuit) -> RepairHeuristic<'a> {
        RepairHeuristic {
            circuit,
            parents: circuit.graph.reversed(),
        }
    }

    /// A minimal attack that reuses the sorted inputs `kept` where it can. The metric must be searchable. An input for
    /// which `is_given` returns a value is a constant, not a step.
    pub fn repair(
        &self,
        metric: &Metric,
        kept: &[Var],
        is_given: impl Fn(Var) -> Option<bool>,
    ) -> Option<Vec<Var>> {
        let circuit = self.circuit;
        if circuit.needs_derivation() {
            return None;
        }
        let free = metric.properties().neutral?;
        let mut estimates: PerGate<Option<f64>> = PerGate::with_capacity(circuit.len());
        let mut chosen = Vec::new();
        for gate in circuit.gates() {
            let estimate = match circuit.op(gate) {
                Op::Input(var) => match is_given(var) {
                    Some(holds) => holds.then_some(free),
                    None if var.is_in(kept) => Some(free),
                    None => Some(metric.value(var)),
                },
                _ => self.choose(gate, metric, &estimates, &mut chosen).then(|| {
                    chosen
                        .iter()
                        .filter_map(|&child| estimates[child])
                        .fold(free, |a, b| metric.and(a, b))
                }),
            };
            estimates.push(estimate);
        }
        estimates[circuit.root()]?;

        let mut is_seen = circuit.per_gate(false);
        let mut waiting = vec![circuit.root()];
        let mut steps = Vec::new();
        while let Some(gate) = waiting.pop() {
            if std::mem::replace(&mut is_seen[gate], true) {
                continue;
            }
            if let Some(var) = circuit.var(gate) {
                if is_given(var).is_none() {
                    steps.push((metric.rank(metric.value(var)), gate));
                }
            } else if self.choose(gate, metric, &estimates, &mut chosen) {
                waiting.extend(&chosen);
            }
        }
        steps.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Steps come first, so that `minimise` tries to drop them first.
        let mut inputs: Vec<GateId> = steps.into_iter().map(|(_, gate)| gate).collect();
        inputs.extend(
            circuit
                .inputs()
                .filter(|input| is_given(input.var) == Some(true))
                .map(|input| input.gate),
        );
        let mut attack = circuit.minimise(&self.parents, &inputs);
        attack.retain(|&input| is_given(input).is_none());
        Some(attack)
    }

    /// Puts the best children in `chosen`, as many as the gate needs. Returns false if there are too few.
    fn choose(
        &self,
        gate: GateId,
        metric: &Metric,
        estimates: &PerGate<Option<f64>>,
        chosen: &mut Vec<GateId>,
    ) -> bool {
        let needed = self.circuit.threshold(gate) as usize;
        chosen.clear();
        chosen.extend(
            self.circuit
                .children(gate)
                .iter()
                .filter(|&&child| estimates[child].is_some()),
        );
        if chosen.len() > needed {
            let rank =
                |child: GateId| estimates[child].map_or(f64::INFINITY, |value| metric.rank(value));
            chosen.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
            chosen.truncate(needed);
        }
        chosen.len() == needed
    }
}
