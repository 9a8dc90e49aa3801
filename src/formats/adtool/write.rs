//! Exports a model to ADTool. That has only trees, so a shared node is written out at each use, and its leaves are
//! recognised by their labels.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::columns::{Column, Holder};
use super::structure::Structure;
use super::tree::LeafIdentity;
use super::{TreeKind, write_xml};
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::domain::Purpose;
use crate::formats::losses::Losses;
use crate::formats::xml::escape;
use crate::model::{Kind, Model, NodeId};

const MOST_NODES: f64 = 2e6;

pub(crate) fn write(model: &Model, goal: NodeId, sink: &mut Sink) -> Option<String> {
    let nodes = model.below(goal);
    if let Some(large) = first_too_large(model, &nodes) {
        let message = format!("as a tree, this model has more than {MOST_NODES} nodes");
        let label = "ADTool needs every shared node and `atleast` below this written out";
        sink.push(
            Diagnostic::error(Code::Limit, message)
                .at(model.place(large), label)
                .with_help("export a part with `--of NODE`"),
        );
        return None;
    }
    let structure = Structure::of(model, &nodes);
    let steps = model.below_of_kind(goal, Kind::Step);
    let mut losses = Losses::new(model, "ADTool", sink);
    let mut columns = Vec::new();
    let mut kept = Vec::new();
    for (attribute, declared) in model.declared_attributes() {
        let is_price = declared.domain.purpose == Purpose::Price;
        if let Some(column) = Column::new(model, attribute, &steps, &structure)
            && (is_price || losses.require_values(attribute, &steps))
        {
            columns.push(column);
            kept.push((attribute, declared.name.as_str()));
        }
    }
    let labels = labels(&mut losses, &nodes);
    let kind = structure.tree_kind();
    losses.warn_of_extras(&nodes, &kept);
    losses.warn_of_control_characters(&nodes);
    warn_of_gates(&mut losses, &nodes, kind);
    warn_of_hidden_values(&mut losses, &nodes, &columns);
    Some(write_xml::document(model, goal, kind, &columns, &labels))
}

/// The first node whose tree is too large.
fn first_too_large(model: &Model, nodes: &[NodeId]) -> Option<NodeId> {
    let mut sizes = model.per_node(0.0);
    for &node in nodes {
        let total = |members: &[NodeId]| members.iter().map(|&member| sizes[member]).sum::<f64>();
        let children = model.children(node);
        let copies = copies_of_each_child(children.len(), model.threshold(node));
        let size = 1.0 + copies * total(children) + total(model.counters(node));
        if size > MOST_NODES {
            return Some(node);
        }
        sizes[node] = size;
    }
    None
}

/// In how many of the combinations of `needed` children each one is.
fn copies_of_each_child(children: usize, needed: usize) -> f64 {
    let mut copies = 1.0;
    for chosen in 1..needed.min(children + 1 - needed) {
        copies *= (children - chosen) as f64 / chosen as f64;
    }
    copies
}

/// Each node's label, as XML. Two leaves never get the same one, which would make them one step.
fn labels(losses: &mut Losses, nodes: &[NodeId]) -> IndexVec<NodeId, String> {
    let model = losses.model;
    let mut labels = model.per_node(String::new());
    let mut taken = FxHashSet::default();
    let mut changed = Vec::new();
    for &node in nodes {
        let kind = model.kind(node);
        let mut label = match model.distinct_label(node) {
            Some(label) if !label.trim().is_empty() => escape(&label),
            _ => escape(&model.name(node).unwrap_or(kind.keyword())),
        };
        while kind.is_leaf() && !taken.insert(LeafIdentity::new(kind, &label)) {
            label += &format!(" ({})", escape(&model.title(node)));
            changed.push(model.place(node));
        }
        labels[node] = label;
    }
    losses.warn(
        "tells leaves apart by their labels",
        "another leaf has this one's label, so its name is added",
        changed,
    );
    labels
}

fn warn_of_gates(losses: &mut Losses, nodes: &[NodeId], kind: TreeKind) {
    let model = losses.model;
    let uses = model.uses(nodes);
    losses.warn_at_nodes(
        "has no shared nodes",
        "written at each use; atl reads its leaves back as one",
        nodes,
        |node| uses[node] > 1,
    );
    losses.warn_at_nodes(
        "has no `atleast`",
        "written as an `or` of every combination",
        nodes,
        |node| matches!(model.kind(node), Kind::AtLeast(_)),
    );
    if kind == TreeKind::Adtree {
        losses.warn_at_nodes(
            "has no `sand` in a tree with defences",
            "written as `sequential`, which ADTool reads as AND",
            nodes,
            |node| model.kind(node) == Kind::Sand,
        );
    }
}

fn warn_of_hidden_values(losses: &mut Losses, nodes: &[NodeId], columns: &[Column]) {
    let model = losses.model;
    for column in columns {
        if model.attributes[column.attribute].domain.purpose == Purpose::Price {
            losses.warn_at_attribute(
                "has no prices for the defender",
                "only atl will see it",
                column.attribute,
            );
        } else if let Holder::Instructions { reason, .. } = column.holder {
            let label = format!("only atl will see it, since {reason}");
            losses.warn_of_other_answer(column.attribute, &label);
        }
    }
    let has_price = |node: NodeId, column: &Column| {
        let is_metric = model.attributes[column.attribute].domain.purpose == Purpose::Metric;
        is_metric && column.is_price(model, node) && model.value(column.attribute, node).is_some()
    };
    losses.warn_at_nodes(
        "would add a defence's price to the attacker's value",
        "only atl will see its price",
        nodes,
        |node| columns.iter().any(|column| has_price(node, column)),
    );
}
