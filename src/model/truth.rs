//! Which nodes hold once some steps are done.

use index_vec::IndexVec;

use super::{Clauses, Kind, Model, NodeId, Side};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub gate: NodeId,
    pub member: NodeId,
}

#[derive(Debug, Default)]
pub(crate) struct Route {
    /// The steps of an attack, and the attacker's gates through which they reach the goal.
    pub nodes: Vec<NodeId>,
    /// From the top down. They also lead to the defences that the attack gets past.
    pub edges: Vec<Edge>,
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
        let mut holds = self.per_node(false);
        for &node in below {
            let by_itself = match self.kind(node) {
                Kind::Step => happens(node),
                Kind::Defence => !happens(node),
                Kind::Or | Kind::And | Kind::Sand | Kind::AtLeast(_) => {
                    self.gate_holds(node, &holds)
                }
            };
            holds[node] = clauses.truth(self, node).unwrap_or(by_itself);
        }
        holds
    }

    fn gate_holds(&self, gate: NodeId, holds: &IndexVec<NodeId, bool>) -> bool {
        let true_children = self.children(gate).iter().filter(|&&child| holds[child]);
        let is_countered = self.counters(gate).iter().any(|&counter| holds[counter]);
        true_children.count() >= self.threshold(gate) && !is_countered
    }

    /// How an attack reaches `goal`. The defences among `steps` fail.
    pub fn route(&self, goal: NodeId, clauses: &Clauses, steps: &[NodeId]) -> Route {
        let mut is_done = self.per_node(false);
        for &step in steps {
            is_done[step] = true;
        }
        let mut nodes = self.below(goal);
        let holds = self.truth(&nodes, clauses, |step| is_done[step]);
        let helps_attacker = |node: NodeId| match self.side(node) {
            Side::Attacker => holds[node],
            Side::Defender => !holds[node],
        };
        let mut edges = Vec::new();
        let mut is_on_route = self.per_node(false);
        is_on_route[goal] = helps_attacker(goal);
        for &gate in nodes.iter().rev() {
            // A fixed node does not depend on its members.
            if !is_on_route[gate] || clauses.fixing(self, gate).is_some() {
                continue;
            }
            for &member in self.members.of(gate) {
                if helps_attacker(member) {
                    is_on_route[member] = true;
                    edges.push(Edge { gate, member });
                }
            }
        }
        nodes.retain(|&node| is_on_route[node] && holds[node]);
        Route { nodes, edges }
    }
}
