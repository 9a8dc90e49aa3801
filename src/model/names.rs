//! The index of node names. It holds hashes and ids only, and compares through the source text.
//!
//! It is a sorted list and not a hash table: a million references are then resolved by one merge, where probing a
//! table would miss the cache for each.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Model, NodeId};

/// The hash of a name and the number of its owner, packed into one word so that entries sort quickly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    fn new(name: &str, number: u32) -> Entry {
        Entry(u64::from(hash_of(name)) << 32 | u64::from(number))
    }

    fn hash(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn number(self) -> u32 {
        self.0 as u32
    }

    /// In the index, the number is a node's.
    fn node(self) -> NodeId {
        NodeId::from_raw(self.number())
    }
}

fn hash_of(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

/// Two nodes with one name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duplicate {
    pub first: NodeId,
    pub again: NodeId,
}

#[derive(Debug, Default)]
pub(crate) struct Names {
    /// One for each node with a name, in ascending order.
    entries: Vec<Entry>,
}

impl Names {
    pub fn of(model: &Model) -> Names {
        let mut entries = Vec::new();
        for node in model.ids() {
            if let Some(name) = model.name(node) {
                entries.push(Entry::new(&name, node.raw()));
            }
        }
        entries.sort_unstable();
        Names { entries }
    }

    /// For each of `count` numbered references, a node that very probably has its name. See [`Model::confirm`].
    pub fn guesses<T: AsRef<str>>(
        &self,
        count: usize,
        references: impl Iterator<Item = (u32, T)>,
    ) -> Vec<NodeId> {
        let mut wanted: Vec<Entry> = references
            .map(|(number, name)| Entry::new(name.as_ref(), number))
            .collect();
        wanted.sort_unstable();

        let mut guesses = vec![NodeId::new(0); count];
        let mut rest = &self.entries[..];
        for reference in wanted {
            rest = gallop_to(rest, reference.hash());
            if let Some(found) = rest.first() {
                guesses[reference.number() as usize] = found.node();
            }
        }
        guesses
    }

    /// The nodes whose names have the same hash as `name`, in ascending order.
    fn candidates(&self, name: &str) -> impl Iterator<Item = NodeId> {
        let hash = hash_of(name);
        let start = self.entries.partition_point(|entry| entry.hash() < hash);
        self.entries[start..]
            .iter()
            .take_while(move |entry| entry.hash() == hash)
            .map(|entry| entry.node())
    }
}

/// The entries whose hash is at least `hash`. Galloping search takes time logarithmic in the entries skipped, so a few
/// names can be looked up quickly in a large model.
fn gallop_to(entries: &[Entry], hash: u32) -> &[Entry] {
    let mut reach = 1;
    while reach < entries.len() && entries[reach].hash() < hash {
        reach *= 2;
    }
    let within_reach = &entries[..reach.min(entries.len())];
    let skipped = within_reach.partition_point(|entry| entry.hash() < hash);
    &entries[skipped..]
}

impl Model {
    /// The node with this name, which must be in NFC.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.names
            .candidates(name)
            .find(|&node| self.is_named(node, name))
    }

    /// Like [`Self::node`], and quicker if `guess` is right.
    pub fn confirm(&self, name: &str, guess: NodeId) -> Option<NodeId> {
        if self.is_named(guess, name) {
            return Some(guess);
        }
        self.node(name)
    }

    /// Each node whose name a node with a lower id has too, in ascending order.
    pub fn duplicates(&self) -> Vec<Duplicate> {
        let mut duplicates = Vec::new();
        for same_hash in self.names.entries.chunk_by(|a, b| a.hash() == b.hash()) {
            for position in 1..same_hash.len() {
                let again = same_hash[position].node();
                let name = self.name(again);
                let mut earlier = same_hash[..position].iter().map(|entry| entry.node());
                if let Some(first) = earlier.find(|&node| self.name(node) == name) {
                    duplicates.push(Duplicate { first, again });
                }
            }
        }
        duplicates.sort_unstable_by_key(|duplicate| duplicate.again);
        duplicates
    }

    fn is_named(&self, node: NodeId, name: &str) -> bool {
        self.name(node).is_some_and(|own| own == name)
    }
}
