//! Reads back what `atl export --to mermaid` writes, in which shapes and classes say what each node is.
//!
//! A gate is its symbol, below a box with its label if it has one. A dotted edge leads to a counter.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use crate::diagnostic::{Code, Diagnostic, Source};
use crate::formats::draft::{Draft, DraftNodeId, Node};
use crate::formats::sketch::caption::Caption;
use crate::formats::sketch::diagram::{BoxId, Boxed, Chart, Edge};
use crate::formats::sketch::leaves::DEFENCE_TAG;
use crate::formats::{NETWORK_CLASS, ROUTES_CLASS};
use crate::model::{Kind, Semantics};

/// The box with the query of `--highlight`.
const CAPTION: &str = "caption";

fn has_class(boxed: &Boxed, class: &str) -> bool {
    boxed.classes.iter().any(|own| own == class)
}

/// Without the words for its state, which are also one of its classes.
fn label(boxed: &Boxed) -> Option<String> {
    let label = boxed.label.as_deref()?;
    let mut states = boxed
        .classes
        .iter()
        .filter(|class| !matches!(class.as_str(), "attack" | "defence" | "shared" | "marked"));
    let plain = states.find_map(|class| label.strip_suffix(&class.replace('_', " ")));
    Some(plain.unwrap_or(label).trim_end().to_owned())
}

/// The gate that a box is the symbol of.
fn symbol(boxed: &Boxed) -> Option<Kind> {
    let label = boxed
        .label
        .as_deref()
        .filter(|_| matches!(boxed.shape, "((" | "[/"))?;
    Caption::of(label).mark
}

/// The error for a chart that atl has drawn as a network.
pub(super) fn refusal_of_network(chart: &Chart, source: &Arc<Source>) -> Option<Diagnostic> {
    let goal = chart
        .boxes
        .iter()
        .find(|boxed| has_class(boxed, NETWORK_CLASS))?;
    let refusal = Diagnostic::error(
        Code::Unsupported,
        "this is atl's picture of a network, which cannot be read back",
    )
    .at(
        source.at(goal.span),
        "the steps that lead here are only labels",
    )
    .with_note("labels do not say which steps are shared, or in which order they are done")
    .with_help("use the model itself, or export it with `--layout top-down`");
    Some(refusal)
}

/// Whether every box has an id and a class of ours, and every box with parts is a symbol or stands above one.
pub(super) fn is_ours(chart: &Chart) -> bool {
    let is_own_box = |boxed: &Boxed| {
        let is_numbered = boxed
            .id
            .strip_prefix(['n', 'g'])
            .is_some_and(|number| number.parse::<u32>().is_ok());
        boxed.id == CAPTION
            || is_numbered && (has_class(boxed, "attack") || has_class(boxed, "defence"))
    };
    let starts_at_symbol = |edge: &Edge| {
        symbol(&chart.boxes[edge.from]).is_some() || chart.boxes[edge.to].id.starts_with('g')
    };
    !chart.boxes.is_empty()
        && chart.boxes.iter().all(is_own_box)
        && chart.edges.iter().all(starts_at_symbol)
}

pub(in crate::formats::sketch) fn read(chart: &Chart, source: &Arc<Source>, draft: &mut Draft) {
    if chart
        .boxes
        .iter()
        .any(|boxed| has_class(boxed, ROUTES_CLASS))
    {
        draft.semantics = Semantics::Routes;
    }
    let mut nodes: IndexVec<BoxId, Option<DraftNodeId>> = index_vec![None; chart.boxes.len()];
    for (id, boxed) in chart
        .boxes
        .iter_enumerated()
        .filter(|(_, boxed)| boxed.id.starts_with('n'))
    {
        let leaf = if has_class(boxed, "defence") {
            Kind::Defence
        } else {
            Kind::Step
        };
        let mut node = Node::new(
            symbol(boxed).unwrap_or(leaf),
            source.at(boxed.span),
            Some(boxed.id.clone()),
        );
        node.label = label(boxed).filter(|_| symbol(boxed).is_none());
        node.is_planned = has_class(boxed, "planned");
        nodes[id] = Some(draft.add(node));
    }
    for edge in &chart.edges {
        if let (Some(gate), None, Some(kind)) = (
            nodes[edge.from],
            nodes[edge.to],
            symbol(&chart.boxes[edge.to]),
        ) {
            draft.nodes[gate].kind = kind;
            nodes[edge.to] = Some(gate);
        }
    }
    let mut is_member: IndexVec<BoxId, bool> = index_vec![false; chart.boxes.len()];
    for edge in chart
        .edges
        .iter()
        .filter(|edge| !chart.boxes[edge.to].id.starts_with('g'))
    {
        if let (Some(gate), Some(member)) = (nodes[edge.from], nodes[edge.to]) {
            let gate = &mut draft.nodes[gate];
            if edge.is_dotted {
                gate.counters.push(member);
            } else {
                gate.children.push(member);
            }
            is_member[edge.to] = true;
        }
    }
    let mut goals = Vec::new();
    for (id, boxed) in chart
        .boxes
        .iter_enumerated()
        .filter(|(_, boxed)| boxed.id.starts_with('n'))
    {
        let Some(node) = nodes[id] else { continue };
        if draft.nodes[node].kind == Kind::Defence {
            draft.nodes[node].tags.push(DEFENCE_TAG.to_owned());
        }
        // Where there are several, or one on a cycle, each has a class with its number.
        let number = boxed
            .classes
            .iter()
            .find_map(|class| class.strip_prefix("goal")?.parse::<usize>().ok());
        if number.is_some() || !is_member[id] {
            goals.push((number, node));
        }
    }
    goals.sort_unstable();
    draft.goals.extend(goals.into_iter().map(|(_, node)| node));
}
