//! Finds the gate that an instance without a name is named after: `ssh(jump)` in the gate `db` is `db.ssh_jump`.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::syntax::File;
use crate::syntax::ast::{self, NodeIndex};

/// For each instance without a name, the name of the nearest gate around it that has one. A template's root does not
/// count, since the name of the template's instance stands for it.
pub(super) fn gates_around(file: &File) -> FxHashMap<NodeIndex, Span> {
    let tree = &file.tree;
    let mut gates = FxHashMap::default();
    if !tree.nodes.iter().any(ast::Node::is_unnamed_instance) {
        return gates;
    }
    // In reverse, each gate comes before the nodes inside it.
    let mut open: Vec<&ast::Node> = Vec::new();
    for (index, node) in tree.nodes.iter_enumerated().rev() {
        while open.pop_if(|gate| !gate.span.contains(node.span)).is_some() {}
        if node.is_unnamed_instance() {
            gates.extend(
                open.last()
                    .and_then(|gate| gate.name())
                    .map(|name| (index, name)),
            );
        } else if node.is_gate()
            && node.name().is_some()
            && tree
                .template_at(node.span)
                .is_none_or(|template| template.root != index)
        {
            open.push(node);
        }
    }
    gates
}
