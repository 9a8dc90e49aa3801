//! Which nodes hold once some steps are done.
//!
//! A node is won if it is the attacker's and holds, or the defender's and does not. Winning a node never loses another,
//! so nodes are added until no more can be, and nothing on a cycle is won because of itself.

use index_vec::IndexVec;

use super::{Clauses, Graph, Kind, Model, NodeId, Side};

/// The turn of a node that is not won.
const NEVER: u32 = u32::MAX;

/// The nodes that the attacker wins.
pub(super) struct Won {
    /// When each was won. A gate comes after the members that it needed.
    pub turns: IndexVec<NodeId, u32>,
}

impl Won {
    pub fn has(&self, node: NodeId) -> bool {
        self.turns[node] != NEVER
    }
}

impl Model {
    /// How many true children make a gate true.
    pub fn threshold(&self, gate: NodeId) -> usize {
        match self.kind(gate) {
            Kind::Or => 1,
            Kind::AtLeast(threshold) => threshold as usize,
            Kind::And | Kind::Sand | Kind::Step | Kind::Defence => self.children(gate).len(),
        }
    }

    /// Whether each node holds. `below` is the result of [`Self::below`]. `happens` says whether a step is done, and
    /// whether a defence fails.
    pub fn truth(
        &self,
        below: &[NodeId],
        clauses: &Clauses,
        happens: impl Fn(NodeId) -> bool,
    ) -> IndexVec<NodeId, bool> {
        let won = self.won(below, clauses, happens);
        let mut holds = self.per_node(false);
        for &node in below {
            holds[node] = won.has(node) == (self.side(node) == Side::Attacker);
        }
        holds
    }

    pub(super) fn won(
        &self,
        below: &[NodeId],
        clauses: &Clauses,
        happens: impl Fn(NodeId) -> bool,
    ) -> Won {
        let mut order = Vec::new();
        let mut gates = Vec::new();
        for &node in below {
            match clauses.truth(self, node) {
                Some(holds) if holds == (self.side(node) == Side::Attacker) => order.push(node),
                Some(_) => {}
                None if !self.kind(node).is_leaf() => gates.push(node),
                None if happens(node) => order.push(node),
                None => {}
            }
        }
        let users = Graph::from_edges(self.nodes.len(), |edge| {
            for &gate in &gates {
                for &member in self.members.of(gate) {
                    edge(member, gate);
                }
            }
        });
        let mut won = Won {
            turns: self.per_node(NEVER),
        };
        for (turn, &node) in order.iter().enumerate() {
            won.turns[node] = turn as u32;
        }
        let mut won_children = self.per_node(0);
        let mut won_counters = self.per_node(0);
        let mut next = 0;
        while let Some(&member) = order.get(next) {
            next += 1;
            for &gate in users.of(member) {
                if self.side(member) == self.side(gate) {
                    won_children[gate] += 1;
                } else {
                    won_counters[gate] += 1;
                }
                if !won.has(gate) && self.is_won(gate, won_children[gate], won_counters[gate]) {
                    won.turns[gate] = order.len() as u32;
                    order.push(gate);
                }
            }
        }
        won
    }

    /// Whether so many of its children and counters win a gate.
    fn is_won(&self, gate: NodeId, children: usize, counters: usize) -> bool {
        match self.side(gate) {
            Side::Attacker => {
                children >= self.threshold(gate) && counters == self.counters(gate).len()
            }
            Side::Defender => {
                self.children(gate).len() < children + self.threshold(gate) || counters > 0
            }
        }
    }
}
