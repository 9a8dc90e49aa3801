//! Which gates are boxes, and what the ways into a box are made of.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::model::{Edge, Kind, Model, NodeId};

/// One way into a box. Each of its parts is known by the edge that leads to it.
#[derive(Clone)]
pub(super) struct Way {
    /// The child of the box that it stands for, or the box itself if that needs all its children.
    pub root: NodeId,
    /// The gates that it is made of.
    pub gates: Vec<NodeId>,
    /// The boxes that it needs.
    pub needs: Vec<Edge>,
    pub leaves: Vec<Leaf>,
    /// Boxes and leaves.
    pub counters: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub edge: Edge,
    /// Whether it must wait for the leaf before it.
    pub is_later: bool,
}

impl Way {
    /// The edges to what it needs, boxes first.
    pub fn parts(&self) -> impl Iterator<Item = Edge> {
        let leaves = self.leaves.iter().map(|leaf| leaf.edge);
        self.needs.iter().copied().chain(leaves)
    }
}

pub(in crate::render) struct Ways<'a> {
    model: &'a Model,
    is_box: IndexVec<NodeId, bool>,
}

impl<'a> Ways<'a> {
    pub fn below(model: &'a Model, tops: &[NodeId]) -> Ways<'a> {
        let nodes = model.below_any(tops);
        let uses = model.uses(&nodes);
        let mut is_box = model.per_node(false);
        for &gate in &nodes {
            for &child in model.children(gate) {
                is_box[child] |= !model.kind(child).is_leaf()
                    && (uses[child] > 1 || !is_part_of(model, gate, child));
            }
            for &counter in model.counters(gate) {
                is_box[counter] |= !model.kind(counter).is_leaf();
            }
        }
        for goal in model
            .goal_nodes()
            .filter(|&goal| !model.kind(goal).is_leaf())
        {
            is_box[goal] = true;
        }
        for &top in tops {
            is_box[top] = true;
        }
        Ways { model, is_box }
    }

    pub fn is_box(&self, node: NodeId) -> bool {
        self.is_box[node]
    }

    /// The ways into a box, in the order in which they are written.
    pub(super) fn of(&self, gate: NodeId) -> Vec<Way> {
        let model = self.model;
        if model.kind(gate).is_leaf() {
            return Vec::new();
        }
        if needs_all(model, gate) {
            return vec![self.way(gate, edges_to_children(model, gate).collect(), gate)];
        }
        let mut ways = Vec::new();
        let mut waiting: Vec<Edge> = edges_to_children(model, gate).rev().collect();
        while let Some(edge) = waiting.pop() {
            if self.is_inner_gate(edge.member) && !needs_all(model, edge.member) {
                waiting.extend(edges_to_children(model, edge.member).rev());
            } else {
                ways.push(self.way(edge.member, vec![edge], gate));
            }
        }
        ways
    }

    fn is_inner_gate(&self, node: NodeId) -> bool {
        !self.is_box[node] && !self.model.kind(node).is_leaf()
    }

    /// The way into `target` that needs all of `parts`.
    fn way(&self, root: NodeId, mut parts: Vec<Edge>, target: NodeId) -> Way {
        let model = self.model;
        let mut way = Way {
            root,
            gates: Vec::new(),
            needs: Vec::new(),
            leaves: Vec::new(),
            counters: Vec::new(),
        };
        // The gates that have a leaf already. The lowest of them above a leaf joins it to the one before.
        let mut with_leaf = FxHashSet::default();
        let mut path = vec![target];
        parts.reverse();
        while let Some(edge) = parts.pop() {
            while path.len() > 1 && path.last() != Some(&edge.gate) {
                path.pop();
            }
            if self.is_box[edge.member] {
                way.needs.push(edge);
            } else if model.kind(edge.member).is_leaf() {
                let joint = path.iter().rfind(|&&gate| !with_leaf.insert(gate));
                let is_later = joint.is_some_and(|&gate| model.kind(gate) == Kind::Sand);
                way.leaves.push(Leaf { edge, is_later });
            } else {
                path.push(edge.member);
                way.gates.push(edge.member);
                parts.extend(edges_to_children(model, edge.member).rev());
            }
        }
        for &gate in way.gates.iter().chain([&target]) {
            for &member in model.counters(gate) {
                way.counters.push(Edge { gate, member });
            }
        }
        way
    }
}

fn edges_to_children(model: &Model, gate: NodeId) -> impl DoubleEndedIterator<Item = Edge> {
    let children = model.children(gate).iter();
    children.map(move |&member| Edge { gate, member })
}

pub(super) fn needs_all(model: &Model, gate: NodeId) -> bool {
    matches!(model.kind(gate), Kind::And | Kind::Sand) || model.children(gate).len() == 1
}

/// Whether `child`, which has no other use, can do without a box of its own.
fn is_part_of(model: &Model, gate: NodeId, child: NodeId) -> bool {
    let is_named = model.name(child).is_some();
    if !needs_all(model, child) {
        let are_alternatives = model.kind(gate) == Kind::Or
            && model.kind(child) == Kind::Or
            && !needs_all(model, gate);
        return are_alternatives
            && !is_named
            && model.label(child).is_none()
            && model.counters(child).is_empty();
    }
    // An instance always has a name, but among alternatives it stands for a way, and so do its own gates.
    let is_of_instance = matches!(model.kind(child), Kind::And | Kind::Sand)
        && model.frame(child).instance().is_some();
    let is_within_way =
        model.origins[child].scope == model.origins[gate].scope && needs_all(model, gate);
    !is_named || is_of_instance && (model.kind(gate) == Kind::Or || is_within_way)
}
