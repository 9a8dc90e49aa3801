//! Finds the node that a row is about.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::normalised;
use crate::check::MOST_LABELS;
use crate::check::names::MOST_CANDIDATES;
use crate::diagnostic::wording::{likeliest, listed, quoted};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Model, NodeId};
use crate::syntax::literal;

pub(super) struct NodeFinder<'a> {
    model: &'a Model,
    /// Most sheets have names, and never need it.
    by_label: OnceCell<FxHashMap<String, Vec<NodeId>>>,
    by_folded_name: OnceCell<FxHashMap<String, Vec<NodeId>>>,
}

impl<'a> NodeFinder<'a> {
    pub fn new(model: &'a Model) -> NodeFinder<'a> {
        NodeFinder {
            model,
            by_label: OnceCell::new(),
            by_folded_name: OnceCell::new(),
        }
    }

    /// The nodes with this name, or else with this label, or else with this name in another letter case.
    pub fn find(&self, text: &str) -> Vec<NodeId> {
        let model = self.model;
        if let Some(node) = model.node(&literal::name(text)) {
            return vec![node];
        }
        let text = normalised(text);
        let by_label = self.by_label.get_or_init(|| {
            index(model, |node| {
                [model.label(node), model.distinct_label(node)]
            })
        });
        let by_name = || {
            self.by_folded_name
                .get_or_init(|| index(model, |node| [model.name(node), None]))
        };
        by_label
            .get(&text)
            .or_else(|| by_name().get(&text))
            .cloned()
            .unwrap_or_default()
    }

    /// Why the `found` nodes are not one step or defence.
    pub fn problem(&self, text: &str, found: &[NodeId], place: Place) -> Diagnostic {
        let model = self.model;
        match *found {
            [] => {
                let names = model
                    .ids()
                    .filter(|&node| model.kind(node).is_leaf())
                    .take(MOST_CANDIDATES);
                let known = names
                    .flat_map(|node| [model.name(node), model.label(node)])
                    .flatten();
                let help = match listed(likeliest(text, known).iter().map(quoted), "or").as_str() {
                    "" => {
                        "each row with a value must name a step or a defence; remove other rows, \
                     such as totals"
                            .to_owned()
                    }
                    meant => format!("did you mean {meant}?"),
                };
                Diagnostic::error(
                    Code::UnknownName,
                    format!("no node has the name or the label {}", quoted(text)),
                )
                .at(place, "not in the model")
                .with_help(help)
            }
            [gate] => Diagnostic::error(Code::BadValue, "only steps and defences have values")
                .at(place, format!("{} is a gate", model.mention(gate)))
                .with_help("empty its cells: a gate's values are computed from its children"),
            _ => {
                let names = listed(found.iter().map(|&node| model.mention(node)), "or");
                let mut diagnostic = Diagnostic::error(
                    Code::DuplicateName,
                    format!("{} matches several nodes", quoted(text)),
                )
                .at(place, "which one is meant?")
                .with_help(format!("write a name: {names}"));
                for &node in found.iter().take(MOST_LABELS) {
                    diagnostic = diagnostic.also(
                        model.place(node),
                        format!("it matches {}", model.mention(node)),
                    );
                }
                diagnostic
            }
        }
    }
}

fn index<'m>(
    model: &'m Model,
    keys: impl Fn(NodeId) -> [Option<Cow<'m, str>>; 2],
) -> FxHashMap<String, Vec<NodeId>> {
    let mut index: FxHashMap<String, Vec<NodeId>> = FxHashMap::default();
    for node in model.ids() {
        for key in keys(node).into_iter().flatten() {
            let nodes = index.entry(normalised(&key)).or_default();
            if nodes.last() != Some(&node) {
                nodes.push(node);
            }
        }
    }
    index
}
