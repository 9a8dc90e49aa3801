//! The gates through which the steps of an attack reach the goal.

use index_vec::IndexVec;

use super::truth::Won;
use super::{Clauses, Graph, Model, NodeId, Side};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub gate: NodeId,
    pub member: NodeId,
}

/// It has no cycle.
#[derive(Debug, Default)]
pub(crate) struct Route {
    /// The steps of an attack, and the attacker's gates through which they reach the goal. Members come first.
    pub nodes: Vec<NodeId>,
    /// From the top down. They also lead to the defences that the attack gets past.
    pub edges: Vec<Edge>,
}

impl Model {
    /// How an attack reaches `goal`. The defences among `steps` fail.
    pub fn route(&self, goal: NodeId, clauses: &Clauses, steps: &[NodeId]) -> Route {
        let mut is_done = self.per_node(false);
        for &step in steps {
            is_done[step] = true;
        }
        let mut nodes = self.below(goal);
        let won = self.won(&nodes, clauses, |step| is_done[step]);
        if !won.has(goal) {
            return Route::default();
        }
        // A fixed node does not depend on its members.
        let helping = self.edges_among(&nodes, |gate, member| {
            won.has(gate) && won.has(member) && clauses.fixing(self, gate).is_none()
        });
        let used = self.without_cycles(&helping, goal, &won, &is_done);
        let on_route = used.post_order([goal]);
        if self.is_cyclic_below(&nodes) {
            nodes = on_route;
        } else {
            let mut is_on_route = self.per_node(false);
            for node in on_route {
                is_on_route[node] = true;
            }
            nodes.retain(|&node| is_on_route[node]);
        }
        let mut edges = Vec::new();
        for &gate in nodes.iter().rev() {
            edges.extend(used.of(gate).iter().map(|&member| Edge { gate, member }));
        }
        nodes.retain(|&node| self.side(node) == Side::Attacker);
        Route { nodes, edges }
    }

    /// Whether there is a cycle among `below`, which is the result of [`Self::below`].
    pub fn is_cyclic_below(&self, below: &[NodeId]) -> bool {
        let mut is_passed = self.per_node(false);
        for &node in below {
            let members = self.members.of(node);
            if members.iter().any(|&member| !is_passed[member]) {
                return true;
            }
            is_passed[node] = true;
        }
        false
    }

    fn edges_among(
        &self,
        gates: &[NodeId],
        is_kept: impl Fn(NodeId, NodeId) -> bool,
    ) -> Graph<NodeId> {
        Graph::from_edges(self.nodes.len(), |edge| {
            for &gate in gates {
                for &member in self.members.of(gate) {
                    if is_kept(gate, member) {
                        edge(gate, member);
                    }
                }
            }
        })
    }

    /// On a cycle, a gate keeps the members that were won before it. It keeps another only for the sake of a step that
    /// would otherwise be left out, which is there to make the attack faster.
    fn without_cycles(
        &self,
        helping: &Graph<NodeId>,
        goal: NodeId,
        won: &Won,
        is_done: &IndexVec<NodeId, bool>,
    ) -> Graph<NodeId> {
        let mut component_of = self.per_node(None);
        for (number, component) in helping.cyclic_components().into_iter().enumerate() {
            for node in component {
                component_of[node] = Some(number);
            }
        }
        let gates = helping.post_order([goal]);
        let closes_no_cycle = |gate: NodeId, member: NodeId| {
            component_of[gate].is_none()
                || component_of[gate] != component_of[member]
                || won.turns[member] < won.turns[gate]
        };
        let mut added: Vec<Edge> = Vec::new();
        loop {
            let used = self.edges_among(&gates, |gate, member| {
                won.has(member)
                    && !helping.of(gate).is_empty()
                    && (closes_no_cycle(gate, member) || added.contains(&Edge { gate, member }))
            });
            let on_route = used.post_order([goal]);
            let mut is_left_out = is_done.clone();
            for &node in &on_route {
                is_left_out[node] = false;
            }
            let brings_step = |edge: &Edge| {
                let below = used.post_order([edge.member]);
                !below.contains(&edge.gate) && below.iter().any(|&node| is_left_out[node])
            };
            let edges = on_route.iter().flat_map(|&gate| {
                let members = helping.of(gate).iter();
                members.map(move |&member| Edge { gate, member })
            });
            let mut other_edges = edges.filter(|edge| !closes_no_cycle(edge.gate, edge.member));
            if is_left_out.contains(&true)
                && let Some(edge) = other_edges.find(brings_step)
            {
                added.push(edge);
            } else {
                return used;
            }
        }
    }
}
