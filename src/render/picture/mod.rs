//! Pictures of a model. A tree has the goals on top or on the left, and each gate's children in their order. A model
//! with cycles is a [`network`].

mod dot;
mod figure;
mod graph;
mod layout;
mod legend;
mod mermaid;
pub(crate) mod network;
mod pages;
mod png;
mod shapes;
mod state;
mod svg;
mod wrap;

pub(crate) use dot::dot;
pub(crate) use figure::Figure;
pub(super) use graph::levels;
pub(super) use legend::legend_in_pieces;
pub(crate) use mermaid::mermaid;
pub(super) use pages::pages;
pub(crate) use png::png;
pub(crate) use svg::svg;
pub(super) use svg::{STYLE, embedded_svg};

use crate::formats::cycles::cycle_below;
use crate::model::{Kind, Model, NodeId, Side};

/// The most nodes in a picture. Beyond that, nobody could read it.
pub(crate) const MOST_DRAWN: usize = 5000;

/// What the user says about a picture.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PictureOptions {
    pub depth: Option<usize>,
    pub layout: Option<Layout>,
}

/// How a picture is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// A tree with its goal at the top.
    TopDown,
    /// A tree with its goal on the left.
    LeftRight,
    /// A box for each named gate, and an arrow for each way into it. This is the default for a model with cycles.
    Network,
}

/// Which way a tree grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    TopDown,
    LeftRight,
}

impl PictureOptions {
    /// Whether the part below `tops` is drawn as a network.
    pub fn is_network(self, model: &Model, tops: &[NodeId]) -> bool {
        match self.layout {
            Some(layout) => layout == Layout::Network,
            None => cycle_below(model, tops).is_some(),
        }
    }

    /// That of a tree, if the user has chosen one.
    pub fn direction(self) -> Option<Direction> {
        match self.layout? {
            Layout::TopDown => Some(Direction::TopDown),
            Layout::LeftRight => Some(Direction::LeftRight),
            Layout::Network => None,
        }
    }
}

/// The node's label, or else its name, in short lines.
fn caption(model: &Model, node: NodeId) -> Vec<String> {
    match model.label(node) {
        Some(label) if !label.trim().is_empty() => wrap::wrap(&label),
        _ => wrap::wrap(&model.name(node).unwrap_or_default()),
    }
}

/// What stands for the caption of a gate without one.
fn gate_in_words(model: &Model, gate: NodeId) -> String {
    let children = model.children(gate).len();
    if children == 1 && !model.counters(gate).is_empty() {
        return match model.side(gate) {
            Side::Attacker => "unless stopped".to_owned(),
            Side::Defender => "unless bypassed".to_owned(),
        };
    }
    match model.kind(gate) {
        _ if children == 1 => "one way".to_owned(),
        Kind::Or => format!("any of {children}"),
        Kind::Sand => format!("{children} in order"),
        Kind::AtLeast(needed) => format!("{needed} of {children}"),
        _ => format!("all of {children}"),
    }
}

/// What is written on a gate's symbol.
fn gate_word(model: &Model, gate: NodeId) -> String {
    match model.kind(gate) {
        Kind::AtLeast(needed) => format!("{needed}/{}", model.children(gate).len()),
        kind => kind.keyword().to_uppercase(),
    }
}
