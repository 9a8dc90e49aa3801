//! A model on its way from another format. Every importer builds a [`Draft`], which is then written as ATL.

mod attribute;
mod text;
mod tops;

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

pub(super) use attribute::{Attribute, Domain, Rules, Scale, Value};
pub(super) use tops::OtherTop;

use super::naming::{Namer, name_from};
use crate::diagnostic::{Place, Source};
use crate::model::{Graph, Kind, Semantics, Side};
use crate::syntax::literal;

index_vec::define_index_type! {
    /// An index into [`Draft::nodes`].
    pub(super) struct DraftNodeId = u32;
    DEFAULT = DraftNodeId::from_raw_unchecked(0);
}

index_vec::define_index_type! {
    /// An index into [`Draft::attributes`].
    pub(super) struct DraftAttributeId = u32;
}

#[derive(Debug, Default)]
pub(super) struct Draft {
    pub semantics: Semantics,
    pub attributes: IndexVec<DraftAttributeId, Attribute>,
    pub nodes: IndexVec<DraftNodeId, Node>,
    pub goals: Vec<DraftNodeId>,
    /// The file's own comments. Each goes with the node that it is in or beside, or else the next one.
    pub comments: Vec<Comment>,
}

#[derive(Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub place: Place,
    /// Where its element or statement ends.
    pub end: u32,
    /// What the name is made from; none for a gate that needs no name.
    pub identifier: Option<String>,
    /// What a gate without an identifier is called if it must be referred to.
    pub spare_name: Option<String>,
    pub label: Option<String>,
    /// The lines that describe it, as `///`.
    pub description: Vec<String>,
    pub values: Vec<Assignment>,
    /// Each with its `@`.
    pub tags: Vec<String>,
    pub is_planned: bool,
    is_dropped: bool,
    pub children: Vec<DraftNodeId>,
    pub counters: Vec<DraftNodeId>,
}

/// A leaf's value for one attribute.
#[derive(Debug, Clone, Copy)]
pub(super) struct Assignment {
    pub attribute: DraftAttributeId,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub(super) struct Comment {
    pub text: String,
    pub place: Place,
}

/// What a member is to its gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Child,
    Counter,
}

impl Role {
    /// The side of a member with this role.
    pub fn side_below(self, gate: Side) -> Side {
        match self {
            Role::Child => gate,
            Role::Counter => gate.opposite(),
        }
    }
}

impl Node {
    pub fn new(kind: Kind, place: Place, identifier: Option<String>) -> Node {
        Node {
            kind,
            end: place.span.end,
            place,
            identifier,
            label: None,
            description: Vec::new(),
            values: Vec::new(),
            tags: Vec::new(),
            is_planned: false,
            is_dropped: false,
            spare_name: None,
            children: Vec::new(),
            counters: Vec::new(),
        }
    }

    pub fn assign(&mut self, attribute: DraftAttributeId, value: Value) {
        // Most leaves have one value, and a model may have a million leaves.
        self.values.reserve_exact(1);
        self.values.push(Assignment { attribute, value });
    }
}

impl Draft {
    pub fn add(&mut self, node: Node) -> DraftNodeId {
        self.nodes.push(node)
    }

    /// The name that each node with an identifier will have.
    pub fn names(&self, namer: &mut Namer) -> IndexVec<DraftNodeId, Option<String>> {
        let mut names = index_vec![None; self.nodes.len()];
        // Identifiers that are names already keep them, whatever else would be given the same name.
        for (id, node) in self.nodes.iter_enumerated() {
            if let Some(identifier) = &node.identifier
                && literal::is_name(identifier)
            {
                names[id] = Some(namer.unique(name_from(identifier)));
            }
        }
        for (id, node) in self.nodes.iter_enumerated() {
            if let Some(identifier) = &node.identifier
                && names[id].is_none()
            {
                names[id] = Some(namer.unique(name_from(identifier)));
            }
        }
        names
    }

    /// Empties the gates that no goal reaches, which are then not written.
    pub fn drop_unused_gates(&mut self) {
        let mut is_used: IndexVec<DraftNodeId, bool> = index_vec![false; self.nodes.len()];
        let mut waiting = self.goals.clone();
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut is_used[node], true) {
                waiting.extend(&self.nodes[node].children);
                waiting.extend(&self.nodes[node].counters);
            }
        }
        for (node, is_used) in self.nodes.iter_mut().zip(is_used) {
            if !is_used && !node.kind.is_leaf() {
                *node = Node {
                    is_dropped: true,
                    ..Node::new(node.kind, node.place.clone(), None)
                };
            }
        }
    }

    /// Puts `node` in the place of a gate that has stood for it, so that a cycle could refer to it before it was built.
    /// Nothing else may refer to `node` yet, unless it is a leaf.
    pub fn fill(&mut self, stand_in: DraftNodeId, node: DraftNodeId) {
        if self.nodes[node].kind.is_leaf() {
            self.nodes[stand_in].children = vec![node];
        } else {
            self.nodes.swap(stand_in, node);
        }
    }

    /// Turns on `semantics routes` if the gates form cycles, and gives a place on each.
    pub fn allow_cycles(&mut self) -> Vec<Place> {
        let mut members: Graph<DraftNodeId> = Graph::default();
        for node in &self.nodes {
            members.push(node.children.iter().chain(&node.counters).copied());
        }
        let mut places = Vec::new();
        for component in members.cyclic_components() {
            self.semantics = Semantics::Routes;
            places.push(self.nodes[component[0]].place.clone());
        }
        places
    }

    /// The draft as ATL, whose places lead back to `original`.
    pub fn into_source(mut self, original: &Arc<Source>) -> Arc<Source> {
        for node in &mut self.nodes {
            if matches!(node.kind, Kind::And | Kind::Or) {
                drop_repeats(&mut node.children);
            }
            drop_repeats(&mut node.counters);
        }
        drop_repeats(&mut self.goals);
        text::write(&self, original)
    }
}

fn drop_repeats(members: &mut Vec<DraftNodeId>) {
    if members.len() > 1 {
        let mut seen = FxHashSet::with_capacity_and_hasher(members.len(), Default::default());
        members.retain(|&member| seen.insert(member));
    }
}
