//! The model as DOT and Mermaid draw it, with each node once.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::figure::Figure;
use super::layout::TreeLayout;
use super::state::{State, states};
use super::{Direction, MOST_DRAWN, PictureOptions, caption, gate_in_words};
use crate::model::{Edge, Model, NodeId};
use crate::render::Annotation;

pub(super) struct Graph<'a> {
    pub model: &'a Model,
    pub annotation: &'a Annotation,
    /// Each before its members.
    pub nodes: Vec<NodeId>,
    pub direction: Direction,
    pub states: IndexVec<NodeId, State>,
    pub uses: IndexVec<NodeId, usize>,
    /// Whether a gate's members are drawn.
    is_unfolded: IndexVec<NodeId, bool>,
    /// Whether the marked attack leads to a node.
    is_reached: IndexVec<NodeId, bool>,
}

impl<'a> Graph<'a> {
    pub fn new(
        model: &'a Model,
        tops: &[NodeId],
        annotation: &'a Annotation,
        options: PictureOptions,
    ) -> Graph<'a> {
        let deepest = options.depth.unwrap_or(usize::MAX);
        let levels = levels(model, tops);
        let mut nodes = model.below_any(tops);
        nodes.reverse();
        nodes.retain(|&node| levels[node] <= deepest);
        let mut gates = nodes.clone();
        gates.retain(|&node| levels[node] < deepest && !model.kind(node).is_leaf());
        let mut is_unfolded = model.per_node(false);
        for &gate in &gates {
            is_unfolded[gate] = true;
        }
        let mut is_reached = model.per_node(false);
        for edge in &annotation.marks.edges {
            is_reached[edge.member] = true;
        }
        let direction = options.direction().unwrap_or_else(|| {
            let figure = Figure::new(model, tops, &annotation.marks, MOST_DRAWN, options.depth);
            TreeLayout::fitting(&figure.annotated(model, annotation), None).direction
        });
        Graph {
            model,
            annotation,
            nodes,
            direction,
            states: states(model, tops, &annotation.clauses),
            uses: model.uses(&gates),
            is_unfolded,
            is_reached,
        }
    }

    pub fn is_unfolded(&self, node: NodeId) -> bool {
        self.is_unfolded[node]
    }

    pub fn is_marked(&self, node: NodeId) -> bool {
        self.annotation.marks.nodes.contains(&node)
    }

    pub fn is_taken(&self, gate: NodeId, member: NodeId) -> bool {
        self.is_marked(member) && self.annotation.marks.edges.contains(&Edge { gate, member })
    }

    /// What its box says. A nameless gate with nothing to say needs no box, only its symbol.
    pub fn lines(&self, node: NodeId) -> Vec<String> {
        let model = self.model;
        let mut facts = Vec::from_iter(self.annotation.values.get(&node).cloned());
        if !self.is_unfolded(node) && !model.kind(node).is_leaf() {
            facts.push(format!("and {} more below", model.members.of(node).len()));
        }
        let mut lines = caption(model, node);
        if lines.is_empty() && facts.is_empty() {
            return lines;
        }
        if lines.is_empty() {
            lines.push(gate_in_words(model, node));
        }
        lines.extend(facts);
        if self.annotation.clauses.fixing(model, node).is_none() {
            lines.extend(
                self.states[node]
                    .word(self.is_reached[node])
                    .map(str::to_owned),
            );
        }
        lines
    }
}

/// How far each node is below the nearest of `tops`.
pub(in crate::render) fn levels(model: &Model, tops: &[NodeId]) -> IndexVec<NodeId, usize> {
    let mut levels = model.per_node(usize::MAX);
    let mut waiting = VecDeque::new();
    for &top in tops {
        levels[top] = 0;
        waiting.push_back(top);
    }
    while let Some(node) = waiting.pop_front() {
        for &member in model.members.of(node) {
            if levels[member] == usize::MAX {
                levels[member] = levels[node] + 1;
                waiting.push_back(member);
            }
        }
    }
    levels
}
