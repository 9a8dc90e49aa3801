//! `or NAME += { MEMBERS }`, which adds to a gate from anywhere in the model.
//!
//! An addition is not a node. Where nothing else declares its gate, the first addition is that gate's origin.

use super::{Model, NodeId, Origin};
use crate::syntax::ast::NodeKind;

impl Model {
    /// The additions to a gate, other than one that declares it, in the order of the files.
    pub fn additions_to(&self, gate: NodeId) -> &[Origin] {
        self.additions.get(&gate).map_or(&[], Vec::as_slice)
    }

    /// Each pair of braces that holds members of the gate.
    pub fn member_lists(&self, gate: NodeId) -> impl Iterator<Item = Origin> {
        std::iter::once(self.origins[gate]).chain(self.additions_to(gate).iter().copied())
    }

    pub fn is_declared_by_addition(&self, node: NodeId) -> bool {
        self.syntax(node).1.kind == NodeKind::Addition
    }

    /// The heading whose label the node has. An instance's replaces its template's, and an addition's only fills a gap.
    pub fn labelling_origin(&self, node: NodeId) -> Option<Origin> {
        let has_label = |origin: &Origin| self.written(*origin).1.label().is_some();
        let own = self.declarations(node).filter(has_label).last();
        own.or_else(|| self.additions_to(node).iter().copied().find(has_label))
    }
}
