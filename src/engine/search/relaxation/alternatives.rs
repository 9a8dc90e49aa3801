//! Branching on the children of an `or` that every attack must use, like branching on special ordered sets.
//!
//! In `and(or(a, b), or(c, d))` over large gates, the LP solution uses a fraction of every child, so its bound is weak.
//! Fixing one step hardly helps. Excluding `a` in one branch and `b` in the other halves that side of the circuit. An
//! attack needs only one child of an `or`, so it survives in one branch if the excluded children have no other parent.
//!
//! Beale and Tomlin, "Special facilities in a general mathematical programming system for non-convex problems using
//! ordered sets of variables".

use super::cutting_planes::Separator;
use super::linear_program::PerColumn;
use crate::engine::circuit::{Circuit, GateId, PerGate};

/// A split must exclude one gate for every this many open choices. With many small choices the splits would multiply,
/// and branching on a shared step gains more.
const CHOICES_PER_GATE: usize = 4;

pub(super) struct Alternatives<'a> {
    circuit: &'a Circuit,
    /// How many gates are excluded together with each gate. It is 0 for a gate with several parents.
    sizes: PerGate<usize>,
}

/// Two groups of the children of one `or`. No attack needs both groups.
pub(super) struct Halves {
    /// Contains the child with the highest LP value.
    pub likely: Vec<GateId>,
    pub unlikely: Vec<GateId>,
}

impl<'a> Alternatives<'a> {
    pub fn new(circuit: &'a Circuit) -> Alternatives<'a> {
        let parent_counts = circuit.graph.in_degrees();
        let mut sizes = circuit.per_gate(0);
        for gate in circuit.gates() {
            if parent_counts[gate] == 1 {
                sizes[gate] = 1 + size_of(circuit.children(gate), &sizes);
            }
        }
        Alternatives { circuit, sizes }
    }

    /// The split whose smaller half is largest, among the gates that `separator` last found to be required.
    pub fn choose(&self, separator: &Separator, fixed: &PerColumn<Option<bool>>) -> Option<Halves> {
        let mut best = None;
        let mut largest = 0;
        for gate in separator.required_gates() {
            let Some(halves) = self.halves(gate, separator, fixed) else {
                continue;
            };
            let size =
                size_of(&halves.likely, &self.sizes).min(size_of(&halves.unlikely, &self.sizes));
            if size > largest {
                largest = size;
                best = Some(halves);
            }
        }
        best.filter(|_| largest * CHOICES_PER_GATE >= separator.open_choices())
    }

    /// Splits an `or` that has at least two open children. They go to alternate halves, highest LP value first.
    fn halves(
        &self,
        gate: GateId,
        separator: &Separator,
        fixed: &PerColumn<Option<bool>>,
    ) -> Option<Halves> {
        if self.circuit.threshold(gate) != 1 {
            return None;
        }
        let mut open = Vec::new();
        for &child in self.circuit.children(gate) {
            let is_decided =
                separator.column_of[child].is_some_and(|column| fixed[column].is_some());
            if self.sizes[child] > 0 && !is_decided {
                open.push(child);
            }
        }
        if open.len() < 2 {
            return None;
        }
        let degrees = &separator.degrees;
        open.sort_by(|&a, &b| degrees[b].total_cmp(&degrees[a]));
        Some(Halves {
            likely: open.iter().copied().step_by(2).collect(),
            unlikely: open.iter().copied().skip(1).step_by(2).collect(),
        })
    }
}

fn size_of(gates: &[GateId], sizes: &PerGate<usize>) -> usize {
    gates.iter().map(|&gate| sizes[gate]).sum()
}
