//! Shrinks a cut set to a minimal cut set.
//!
//! A solver or a greedy choice may take more steps than it needs. Each step is taken out in turn, and put back if the
//! goal fails. For `and(or(a, b), or(b, c))` and the set `a, b, c`, that drops `a`, keeps `b` and drops `c`.

use super::{Chaining, Circuit, GateId, PerGate, Tally};
use crate::engine::Var;
use crate::model::Graph;

impl Circuit {
    /// Tries to drop each of the `chosen` inputs in turn, and returns those that are needed. Together they must make
    /// the goal true. `parents` is this circuit's reversed graph.
    pub(in crate::engine) fn minimise(
        &self,
        parents: &Graph<GateId>,
        chosen: &[GateId],
    ) -> Vec<Var> {
        let vars = self.sorted_vars(chosen.iter().copied());
        if self.is_cyclic {
            let mut chaining = Chaining::new(self, parents);
            if !self.is_dual {
                return self.sorted_vars(chaining.minimal_support(chosen).into_iter());
            }
            for input in self.inputs().filter(|input| !input.var.is_in(&vars)) {
                chaining.add(input.gate);
            }
            return self.sorted_vars(chaining.minimal_cut(chosen).into_iter());
        }
        let tally = self.tally(|var| var.is_in(&vars));
        let mut minimiser = Minimiser {
            circuit: self,
            parents,
            is_needed: self.obviously_needed(&tally),
            tally,
            falsified: Vec::new(),
        };
        for &input in chosen {
            minimiser.drop_unless_needed(input);
        }
        self.sorted_vars(
            chosen
                .iter()
                .copied()
                .filter(|&gate| minimiser.is_needed[gate]),
        )
    }

    fn sorted_vars(&self, gates: impl Iterator<Item = GateId>) -> Vec<Var> {
        let mut vars: Vec<Var> = gates.filter_map(|gate| self.var(gate)).collect();
        vars.sort_unstable();
        vars
    }

    /// Marks the goal, and all true children of a marked gate that has exactly as many as it needs.
    fn obviously_needed(&self, tally: &PerGate<Tally>) -> PerGate<bool> {
        let mut is_needed = self.per_gate(false);
        is_needed[self.root()] = true;
        for gate in self.gates().rev() {
            if is_needed[gate] && tally[gate].true_children == self.threshold(gate) {
                for &child in self.children(gate) {
                    is_needed[child] |= tally[child].holds;
                }
            }
        }
        is_needed
    }
}

struct Minimiser<'a> {
    circuit: &'a Circuit,
    parents: &'a Graph<GateId>,
    /// Only its counts are kept up to date.
    tally: PerGate<Tally>,
    /// A trial ends as soon as it reaches a gate known to be needed, which keeps long chains linear.
    is_needed: PerGate<bool>,
    /// The gates that the current trial has made false.
    falsified: Vec<GateId>,
}

impl Minimiser<'_> {
    fn drop_unless_needed(&mut self, input: GateId) {
        self.falsified.clear();
        self.falsified.push(input);
        let mut propagated = 0;
        while let Some(&gate) = self.falsified.get(propagated) {
            if self.is_needed[gate] {
                self.is_needed[input] = true;
                self.undo(propagated);
                return;
            }
            propagated += 1;
            for &parent in self.parents.of(gate) {
                if self.tally[parent].true_children == self.circuit.threshold(parent) {
                    self.falsified.push(parent);
                }
                self.tally[parent].true_children -= 1;
            }
        }
    }

    /// Makes the first `count` falsified gates true again.
    fn undo(&mut self, count: usize) {
        for &gate in &self.falsified[..count] {
            for &parent in self.parents.of(gate) {
                self.tally[parent].true_children += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::testing::{assignments, minimal_attacks, small_circuits, succeeds};

    #[test]
    fn every_successful_set_shrinks_to_a_minimal_attack_within_it() {
        for circuit in small_circuits() {
            let parents = circuit.graph.reversed();
            let attacks = minimal_attacks(&circuit);
            for steps in assignments(&circuit) {
                if succeeds(&circuit, &steps) {
                    let shrunk = circuit.minimise(&parents, &circuit.gates_of(&steps));
                    assert!(attacks.contains(&shrunk), "{circuit:?}");
                    assert!(shrunk.iter().all(|step| steps.contains(step)));
                }
            }
        }
    }
}
