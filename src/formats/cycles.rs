//! What `semantics routes` means for an export, since no other tool has it.

use super::losses::Losses;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::model::{Edge, Kind, Model, NodeId, Semantics};

/// An edge that closes a cycle below `tops`, if there is one.
pub(crate) fn cycle_below(model: &Model, tops: &[NodeId]) -> Option<Edge> {
    if model.semantics == Semantics::Paper {
        return None;
    }
    let mut is_passed = model.per_node(false);
    for gate in model.below_any(tops) {
        let mut members = model.members.of(gate).iter();
        if let Some(&member) = members.find(|&&member| !is_passed[member]) {
            return Some(Edge { gate, member });
        }
        is_passed[gate] = true;
    }
    None
}

/// The error for a `format` that cannot hold the cycle which `edge` closes.
pub(crate) fn refusal(model: &Model, edge: Edge, format: &str) -> Diagnostic {
    let Edge { gate, member } = edge;
    let position = model.members.of(gate).iter().position(|&own| own == member);
    let message = format!(
        "{format} cannot hold a cycle, and {} leads back to itself",
        model.mention(member)
    );
    Diagnostic::error(Code::Unsupported, message)
        .at(
            model.member_place(gate, position.unwrap_or(0)),
            "this closes the cycle",
        )
        .also(model.place(member), "it starts here")
        .with_note("leaving out a part of the cycle could hide attacks")
        .with_help("export a part without cycles with `--of NODE`, or use `--to json` or a picture")
}

/// Warns of the shared nodes below a `sand`. Only those can be in another order without `semantics routes`.
pub(crate) fn warn_of_other_order(
    model: &Model,
    tops: &[NodeId],
    format: &'static str,
    sink: &mut Sink,
) {
    if model.semantics == Semantics::Paper {
        return;
    }
    let mut sands = model.below_any(tops);
    let uses = model.uses(&sands);
    sands.retain(|&node| model.kind(node) == Kind::Sand);
    let ordered: Vec<NodeId> = sands
        .iter()
        .flat_map(|&sand| model.members.of(sand))
        .copied()
        .collect();
    Losses::new(model, format, sink).warn_at_nodes(
        "has no `semantics routes`, so the order of steps may change",
        "this is shared, and every `sand` above it will order it, even one that an attack does not use",
        &model.below_any(&ordered),
        |node| uses[node] > 1,
    );
}
