//! What about a model makes ADTool's values differ from atl's. ADTool works a value out from the leaves of a tree
//! upwards, so it counts a shared node at each use.

use index_vec::IndexVec;

use super::TreeKind;
use crate::domain::Domain;
use crate::domain::Operator::{Max, Min, Product, Sum};
use crate::model::{Kind, Model, NodeId, Side};

pub(super) struct Structure {
    pub has_defences: bool,
    has_sand: bool,
    /// An `atleast` whose combinations overlap.
    has_vote: bool,
    has_shared_node: bool,
    /// Whether one attack may need a node in two places.
    needs_node_twice: bool,
}

impl Structure {
    /// `nodes` has each node after its members.
    pub fn of(model: &Model, nodes: &[NodeId]) -> Structure {
        let has = |kind: Kind| nodes.iter().any(|&node| model.kind(node) == kind);
        let is_vote =
            |node: NodeId| (2..model.children(node).len()).contains(&model.threshold(node));
        // To get past a defender's vote is to get past every one of its combinations.
        let has_defenders_vote = nodes
            .iter()
            .any(|&node| is_vote(node) && model.side(node) == Side::Defender);
        let uses = model.uses(nodes);
        Structure {
            has_defences: has(Kind::Defence),
            has_sand: has(Kind::Sand),
            has_vote: nodes.iter().any(|&node| is_vote(node)),
            has_shared_node: has_defenders_vote || uses.iter().any(|&count| count > 1),
            needs_node_twice: has_defenders_vote || joins_shared_node(model, nodes, &uses),
        }
    }

    /// The kind of tree that the model is written as.
    pub fn tree_kind(&self) -> TreeKind {
        if self.has_sand && !self.has_defences {
            TreeKind::Sandtree
        } else {
            TreeKind::Adtree
        }
    }

    /// Why ADTool's value could differ from the metric of `domain`.
    pub fn discrepancy(&self, domain: &Domain) -> Option<&'static str> {
        let is_sandtree = self.tree_kind() == TreeKind::Sandtree;
        if domain.sand != domain.and && self.has_sand && !is_sandtree {
            return Some("ADTool has no `sand` in a tree with defences");
        }
        let is_affected = match (&domain.or, &domain.and, &domain.sand) {
            (Min, Max, Max) | (Max, Min, Min) => false,
            (Min, Max, Sum) => self.has_sand && self.has_shared_node,
            (Min, Sum, Sum) => self.needs_node_twice,
            (Max, Product, Product) if is_sandtree => self.needs_node_twice,
            (Max, Product, Product) => self.has_shared_node || self.has_vote,
            _ => self.has_shared_node,
        };
        is_affected.then_some(
            "ADTool counts a shared node at each use, and in each combination of an `atleast`",
        )
    }
}

/// Whether a gate may need two members with a shared node below both. Each shared node has one of 128 bits, so with
/// more of them than that the answer errs towards yes.
fn joins_shared_node(model: &Model, nodes: &[NodeId], uses: &IndexVec<NodeId, usize>) -> bool {
    let mut shared_below = model.per_node(0_u128);
    let mut next_bit = 1_u128;
    for &node in nodes {
        let needs_one_child = model.side(node) == Side::Attacker && model.threshold(node) == 1;
        let mut shared = 0;
        for &child in model.children(node) {
            if !needs_one_child && shared & shared_below[child] != 0 {
                return true;
            }
            shared |= shared_below[child];
        }
        for &counter in model.counters(node) {
            if shared & shared_below[counter] != 0 {
                return true;
            }
            shared |= shared_below[counter];
        }
        if uses[node] > 1 {
            shared |= next_bit;
            next_bit = next_bit.rotate_left(1);
        }
        shared_below[node] = shared;
    }
    false
}
