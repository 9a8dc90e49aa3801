//! What the report calls a node: its label, with its branch or instance.

use rustc_hash::FxHashMap;

use super::context::GoalContext;
use super::document::{Text, TextStyle};
use crate::diagnostic::wording::clipped;
use crate::model::{Model, NodeId, Route};
use crate::render::attack::Naming;
use crate::render::picture::network::Ways;

pub(super) const MOST_NAMED: usize = 6;
const LONGEST_LABEL: usize = 120;

/// What a reader who does not know the names would call a node.
pub(super) fn call(model: &Model, node: NodeId) -> String {
    let label = Naming::Labels.call(model, node);
    if label.trim().is_empty() {
        model.title(node).into_owned()
    } else {
        clipped(&label, LONGEST_LABEL)
    }
}

fn is_captioned(model: &Model, node: NodeId) -> bool {
    model.label(node).is_some() || model.name(node).is_some()
}

/// For each node that one of `edges` leads to, the nearest gate above it that `is_branch`. The edges go from the top
/// down.
fn branches(
    is_branch: impl Fn(NodeId) -> bool,
    edges: impl Iterator<Item = (NodeId, NodeId)>,
) -> FxHashMap<NodeId, NodeId> {
    let mut branches = FxHashMap::default();
    for (gate, member) in edges {
        let branch = if is_branch(gate) {
            Some(gate)
        } else {
            branches.get(&gate).copied()
        };
        if let Some(branch) = branch {
            branches.entry(member).or_insert(branch);
        }
    }
    branches
}

/// Tells apart the nodes below a goal that have the same label.
pub(super) struct Names<'a> {
    model: &'a Model,
    /// The branch of each node with a namesake.
    branches: FxHashMap<NodeId, NodeId>,
}

impl<'a> Names<'a> {
    pub fn below(model: &'a Model, goal: NodeId) -> Names<'a> {
        let nodes = model.below(goal);
        let mut namesakes: FxHashMap<String, usize> = FxHashMap::default();
        for &node in nodes.iter().filter(|&&node| model.label(node).is_some()) {
            *namesakes.entry(call(model, node)).or_default() += 1;
        }
        let edges = nodes.iter().rev().flat_map(|&gate| {
            model
                .members
                .of(gate)
                .iter()
                .map(move |&member| (gate, member))
        });
        let mut branches = branches(|gate| is_captioned(model, gate), edges);
        branches
            .retain(|&node, _| model.label(node).is_some() && namesakes[&call(model, node)] > 1);
        Names { model, branches }
    }

    pub fn call(&self, node: NodeId) -> String {
        let own = call(self.model, node);
        match self.branches.get(&node) {
            Some(&branch) => format!("{own} ({})", call(self.model, branch)),
            None => own,
        }
    }
}

/// The branches through which one attack's steps reach the goal.
pub(super) struct AttackBranches<'a> {
    model: &'a Model,
    is_network: bool,
    branches: FxHashMap<NodeId, NodeId>,
}

impl<'a> AttackBranches<'a> {
    /// In a network, those are the boxes that the steps lead to.
    pub fn of(goal: &GoalContext<'a>, route: &Route) -> AttackBranches<'a> {
        let model = goal.model;
        let ways = goal.is_network.then(|| Ways::below(model, &[goal.node]));
        let mut branches = branches(
            |gate| is_captioned(model, gate) && ways.as_ref().is_none_or(|ways| ways.is_box(gate)),
            route.edges.iter().map(|edge| (edge.gate, edge.member)),
        );
        branches.retain(|_, branch| *branch != goal.node);
        AttackBranches {
            model,
            branches,
            is_network: goal.is_network,
        }
    }

    pub fn branch(&self, step: NodeId) -> Option<String> {
        Some(call(self.model, *self.branches.get(&step)?))
    }

    /// Without its instance, where its branch says that already, or a network shows it.
    pub fn step(&self, step: NodeId) -> String {
        let instance = |node: NodeId| {
            self.model
                .frame(node)
                .instance()
                .map(|instance| &instance.name)
        };
        let is_said = |&branch: &NodeId| instance(branch) == instance(step);
        match self
            .model
            .label(step)
            .filter(|label| !label.trim().is_empty())
        {
            Some(label) if self.is_network || self.branches.get(&step).is_some_and(is_said) => {
                clipped(&label, LONGEST_LABEL)
            }
            _ => call(self.model, step),
        }
    }
}

/// Labels in a sentence: `a`, `a and b`, or `a, b, c and 4 more`.
pub(super) fn enumerated(model: &Model, nodes: &[NodeId], add: fn(Text, String) -> Text) -> Text {
    enumerated_as(nodes, &|node| call(model, node), add)
}

pub(super) fn enumerated_as(
    nodes: &[NodeId],
    call: &dyn Fn(NodeId) -> String,
    add: fn(Text, String) -> Text,
) -> Text {
    let named = &nodes[..nodes.len().min(MOST_NAMED)];
    let mut text = Text::default();
    for (position, &node) in named.iter().enumerate() {
        if position > 0 {
            text = text.plain(if position + 1 == nodes.len() {
                " and "
            } else {
                ", "
            });
        }
        text = add(text, call(node));
    }
    if named.len() < nodes.len() {
        text = text.plain(format!(" and {} more", nodes.len() - named.len()));
    }
    text
}

/// With labels in place of the names of nodes.
pub(super) fn with_labels(model: &Model, mut text: Text) -> Text {
    for (look, words) in &mut text.0 {
        if *look == TextStyle::Code
            && let Some(node) = model.node(words)
        {
            (*look, *words) = (TextStyle::Label, call(model, node));
        }
    }
    text
}
