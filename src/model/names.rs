//! The table of node names. It holds ids only, and compares through the source text.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Model, NodeId};

#[derive(Debug, Default)]
pub(crate) struct Names(HashTable<NodeId>);

impl Names {
    /// Indexes the model's names. Each name declared again goes to `repeated`, after its first declaration.
    pub fn of(model: &Model, mut repeated: impl FnMut(NodeId, NodeId)) -> Names {
        let mut table = HashTable::with_capacity(model.nodes.len());
        let hash_of = |&node: &NodeId| FxBuildHasher.hash_one(model.name(node).unwrap_or_default());
        for node in model.ids() {
            let Some(name) = model.name(node) else { continue };
            let is_same = |&other: &NodeId| model.name(other).is_some_and(|other| other == name);
            let first = *table.entry(FxBuildHasher.hash_one(&name), is_same, hash_of).or_insert(node).get();
            if first != node {
                repeated(first, node);
            }
        }
        Names(table)
    }
}

impl Model {
    /// The node with this name, which must be in NFC.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.names.0.find(FxBuildHasher.hash_one(name), |&node| self.name(node).is_some_and(|own| own == name)).copied()
    }
}
