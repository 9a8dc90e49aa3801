//! Rebuilds a circuit so that equal gates are one gate, and constants and repeated children are gone.
//!
//! This is hash-consing: `or(b, a, a, false)` is looked up as `or(a, b)`, and made only if it is new.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Circuit, GateId, Op, PerGate};

const FALSE: GateId = GateId::from_raw_unchecked(0);
const TRUE: GateId = GateId::from_raw_unchecked(1);

pub(super) struct Builder {
    circuit: Circuit,
    /// The new gate for each old one so far.
    renamed: PerGate<GateId>,
    known: HashTable<Known>,
    /// For each gate, the number of the last list of children that held it.
    listed_in: PerGate<u32>,
    lists: u32,
}

struct Known {
    hash: u64,
    gate: GateId,
}

/// Replaces each gate, children first, by the one that `rebuild` makes for it.
pub(super) fn rewrite(
    circuit: &Circuit,
    mut rebuild: impl FnMut(&mut Builder, GateId) -> GateId,
) -> Circuit {
    let mut builder = Builder {
        circuit: Circuit::default(),
        renamed: PerGate::with_capacity(circuit.len()),
        known: HashTable::with_capacity(circuit.len()),
        listed_in: PerGate::new(),
        lists: 0,
    };
    builder.circuit.push(Op::Fixed(false), []);
    builder.circuit.push(Op::Fixed(true), []);
    for gate in circuit.gates() {
        let rebuilt = rebuild(&mut builder, gate);
        builder.renamed.push(rebuilt);
    }
    builder.circuit.trimmed(builder.renamed(circuit.root()))
}

impl Builder {
    pub fn constant(value: bool) -> GateId {
        if value { TRUE } else { FALSE }
    }

    /// The new gate for an old one.
    pub fn renamed(&self, old: GateId) -> GateId {
        self.renamed[old]
    }

    /// A gate over the new gates for some old ones.
    pub fn gate_over_old(&mut self, op: Op, old: &[GateId]) -> GateId {
        let children = old.iter().map(|&child| self.renamed(child)).collect();
        self.gate(op, children)
    }

    /// A gate over new gates.
    pub fn gate(&mut self, op: Op, mut children: Vec<GateId>) -> GateId {
        if matches!(op, Op::And | Op::Or) {
            self.drop_repeats(&mut children);
        }
        let threshold = match op {
            Op::Input(_) => return self.circuit.push(op, []),
            Op::Fixed(value) => return Builder::constant(value),
            Op::Given => return TRUE,
            Op::And | Op::Sand => children.len(),
            Op::Or => 1,
            Op::AtLeast(threshold) => threshold as usize,
        };
        let granted = children.iter().filter(|&&child| child == TRUE).count();
        let threshold = threshold.saturating_sub(granted);
        children.retain(|&child| child != TRUE && child != FALSE);
        if threshold == 0 {
            return TRUE;
        }
        if threshold > children.len() {
            return FALSE;
        }
        if let [only] = children[..] {
            return only;
        }
        self.find_or_add(Op::needing(threshold as u32, children.len()), children)
    }

    fn drop_repeats(&mut self, children: &mut Vec<GateId>) {
        self.lists += 1;
        self.listed_in.resize(self.circuit.len(), 0);
        children.retain(|&child| {
            let is_new = self.listed_in[child] != self.lists;
            self.listed_in[child] = self.lists;
            is_new
        });
    }

    fn find_or_add(&mut self, op: Op, children: Vec<GateId>) -> GateId {
        let hash = hash_of(op, &children);
        let is_same = |known: &Known| {
            known.hash == hash
                && self.circuit.op(known.gate) == op
                && sorted(self.circuit.children(known.gate)) == sorted(&children)
        };
        if let Some(known) = self.known.find(hash, is_same) {
            return known.gate;
        }
        let gate = self.circuit.push(op, children);
        self.known
            .insert_unique(hash, Known { hash, gate }, |known| known.hash);
        gate
    }
}

/// The hash ignores the order of the children. The gate keeps that order as a hint for variable ordering.
fn hash_of(op: Op, children: &[GateId]) -> u64 {
    let mut sum = 0_u64;
    for &child in children {
        let spread = FxBuildHasher.hash_one(child);
        sum = sum.wrapping_add(FxBuildHasher.hash_one(spread ^ (spread >> 29)));
    }
    FxBuildHasher.hash_one((op, sum))
}

fn sorted(gates: &[GateId]) -> Vec<GateId> {
    let mut gates = gates.to_vec();
    gates.sort_unstable();
    gates
}
