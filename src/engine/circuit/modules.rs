//! Finds the modules (independent subcircuits) in linear time.
//!
//! A depth-first walk timestamps every visit. A gate is a module if all visits to its descendants happen between
//! entering and leaving it. In `and(or(a, b), or(b, c))`, `b` is visited again after the first `or` is left, and before
//! the second is entered, so neither is a module.
//!
//! Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees".

use super::{Circuit, GateId, PerGate};
use crate::model::Visit;

/// A range of timestamps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Period {
    pub first: u32,
    pub last: u32,
}

impl Period {
    fn join(self, other: Period) -> Period {
        Period {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }
}

pub(crate) struct Modules {
    /// From first entering each gate until leaving it.
    first_visit: PerGate<Period>,
    /// The span of all visits to each gate and its descendants.
    pub(super) arrivals: PerGate<Period>,
    is_module: PerGate<bool>,
    parent_counts: PerGate<u32>,
}

impl Modules {
    pub fn of(circuit: &Circuit) -> Modules {
        let mut first_visit = circuit.per_gate(Period::default());
        let mut arrivals = circuit.per_gate(Period::default());
        let mut date = 0;
        circuit.graph.walk([circuit.root()], |gate, visit| {
            date += 1;
            match visit {
                Visit::First => {
                    first_visit[gate].first = date;
                    arrivals[gate].first = date;
                }
                Visit::Leave => first_visit[gate].last = date,
                Visit::Again => {}
            }
            arrivals[gate].last = date;
        });
        let mut modules = Modules {
            first_visit,
            arrivals,
            is_module: circuit.per_gate(true),
            parent_counts: circuit.graph.in_degrees(),
        };
        for gate in circuit.gates() {
            if let Some(below) = modules.arrivals_at(circuit.children(gate)) {
                modules.is_module[gate] = modules.encloses(gate, below);
                modules.arrivals[gate] = modules.arrivals[gate].join(below);
            }
        }
        modules
    }

    /// The span of all visits to these gates and their descendants.
    pub(super) fn arrivals_at(&self, gates: &[GateId]) -> Option<Period> {
        gates
            .iter()
            .map(|&gate| self.arrivals[gate])
            .reduce(Period::join)
    }

    /// Whether the walk was below `gate` for all of `period`.
    pub(super) fn encloses(&self, gate: GateId, period: Period) -> bool {
        let visit = self.first_visit[gate];
        visit.first < period.first && period.last < visit.last
    }

    /// Whether the gate's descendants are reached only through it.
    pub fn is_module(&self, gate: GateId) -> bool {
        self.is_module[gate]
    }

    /// Whether the gate is a module whose children are independent of each other.
    pub fn is_plain(&self, circuit: &Circuit, gate: GateId) -> bool {
        let is_independent = |&child: &GateId| self.is_module(child) && !self.is_shared(child);
        self.is_module(gate) && circuit.children(gate).iter().all(is_independent)
    }

    pub fn is_shared(&self, gate: GateId) -> bool {
        self.parent_counts[gate] > 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::small_circuits;

    #[test]
    fn a_module_is_the_only_way_to_its_descendants() {
        for circuit in small_circuits() {
            let modules = Modules::of(&circuit);
            let parents = circuit.graph.reversed();
            for gate in circuit.gates() {
                let inside = circuit.graph.post_order([gate]);
                let is_private = |&own: &GateId| {
                    own == gate || parents.of(own).iter().all(|parent| inside.contains(parent))
                };
                assert_eq!(
                    modules.is_module(gate),
                    inside.iter().all(is_private),
                    "{circuit:?}"
                );
            }
        }
    }
}
