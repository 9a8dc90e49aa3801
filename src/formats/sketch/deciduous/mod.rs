//! Deciduous: YAML with facts, attacks, mitigations and goals, each with the causes that it comes from.

mod gates;
mod items;
mod yaml;

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use self::gates::Builder;
use self::items::{Item, ItemId, Items, Sort};
use self::yaml::Document;
use super::assumptions::Assumptions;
use super::leaves::DEFENCE_TAG;
use super::suffix::take_tags;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink, Source};
use crate::formats::Format;
use crate::formats::draft::{Draft, DraftNodeId, Node};
use crate::model::{Graph, Kind};

const FACT_TAG: &str = "@fact";

/// Whether a text has one of the lists at its top level, and causes.
pub(in crate::formats) fn is_deciduous(text: &str) -> bool {
    let lists = ["facts:", "attacks:", "mitigations:", "goals:"];
    let mut lines = text.split(['\n', '\r']);
    text.contains("from:") && lines.any(|line| lists.iter().any(|list| line.starts_with(list)))
}

pub(super) fn read(source: &Arc<Source>, sink: &mut Sink) -> Option<Draft> {
    let document = Document::parse(source)
        .map_err(|problem| sink.push(problem))
        .ok()?;
    let start = source.at(source.line_span(0));
    let items = items::read(&document, start.clone(), sink);
    if sink.has_errors() {
        return None;
    }
    let mut draft = Draft::default();
    let mut assumptions = Assumptions::default();
    let mut leaves: IndexVec<ItemId, Option<DraftNodeId>> = IndexVec::new();
    for item in &items {
        let leaf = leaf(item);
        if leaf.as_ref().is_some_and(|leaf| leaf.is_planned) {
            assumptions.planned_defences.add(&item.place);
        }
        leaves.push(leaf.map(|leaf| draft.add(leaf)));
    }
    let reached = Builder::new(&items, &leaves, &mut draft).run();
    for (item, reached) in items.iter().zip(reached) {
        match (item.sort, reached) {
            (Sort::Goal, Some(goal)) => {
                name(&mut draft.nodes[goal], item);
                draft.goals.push(goal);
            }
            (Sort::Goal | Sort::Fact | Sort::Attack, None) => sink.warning(|| never_reached(item)),
            _ => {}
        }
    }
    if draft.goals.is_empty() {
        sink.push(
            Diagnostic::error(Code::NoGoal, "this file has no goal that can be reached")
                .at(start, "it is read as Deciduous")
                .with_help(
                    "add a list `goals`, whose items come from attacks that lead back to `reality`",
                ),
        );
        return None;
    }
    for item in dead_ends(&items) {
        assumptions.dead_ends.add(&item.place);
    }
    draft.drop_unused_gates();
    for place in draft.allow_cycles() {
        assumptions.cycles.add(&place);
    }
    sink.extend(assumptions.note(Format::Deciduous));
    Some(draft)
}

/// The facts and attacks that are no cause of any goal, however distant.
fn dead_ends(items: &Items) -> Vec<&Item> {
    let mut causes: Graph<ItemId> = Graph::default();
    for item in items {
        causes.push(item.causes.iter().copied());
    }
    let goals = items.indices().filter(|&id| items[id].sort == Sort::Goal);
    let mut leads_to_goal: IndexVec<ItemId, bool> = index_vec![false; items.len()];
    for id in causes.post_order(goals) {
        leads_to_goal[id] = true;
    }
    let mut dead_ends = Vec::new();
    for (id, item) in items.iter_enumerated() {
        if !leads_to_goal[id] && matches!(item.sort, Sort::Fact | Sort::Attack) {
            dead_ends.push(item);
        }
    }
    dead_ends
}

fn leaf(item: &Item) -> Option<Node> {
    let (kind, tag) = match item.sort {
        Sort::Attack => (Kind::Step, None),
        Sort::Fact => (Kind::Step, Some(FACT_TAG)),
        Sort::Mitigation => (Kind::Defence, Some(DEFENCE_TAG)),
        Sort::Reality | Sort::Goal => return None,
    };
    let mut node = Node::new(kind, item.place.clone(), None);
    node.tags.extend(tag.map(str::to_owned));
    node.is_planned = kind == Kind::Defence && item.is_unimplemented;
    name(&mut node, item);
    Some(node)
}

fn name(node: &mut Node, item: &Item) {
    node.identifier = Some(item.id.clone());
    node.description.clone_from(&item.description);
    if let Some(label) = &item.label {
        let (text, tags) = take_tags(label);
        node.label = Some(text);
        node.tags.extend(tags);
    }
}

fn never_reached(item: &Item) -> Diagnostic {
    let label = if item.sort == Sort::Goal {
        "this goal is left out"
    } else {
        "no attack has this"
    };
    Diagnostic::warning(
        Code::Conversion,
        format!("nothing leads from `reality` to {}", quoted(&item.id)),
    )
    .at(item.place.clone(), label)
    .with_help("if it needs nothing before it, add `reality` to its `from`")
}
