//! The model as a network: a box for each named gate, and an arrow for each way into it.
//!
//! `ways` finds the boxes and ways, [`Network`] chooses those to draw, and `drawing` gives them their text and marks.
//! Graphviz and Mermaid lay that out themselves. For SVG, `layout` does.

mod dot;
mod drawing;
mod layout;
mod legend;
mod mermaid;
mod svg;
mod ways;

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub(crate) use self::dot::dot;
pub(crate) use self::drawing::Drawing;
pub(in crate::render) use self::legend::legend_in_pieces;
pub(crate) use self::mermaid::mermaid;
pub(crate) use self::svg::svg;
pub(in crate::render) use self::svg::{STYLE, embedded_svg};
use self::ways::Way;
pub(in crate::render) use self::ways::Ways;
use crate::model::{Model, NodeId};
use crate::render::Marks;

/// The most boxes, ways and arrows in a picture, taken together.
pub(crate) const MOST_DRAWN: usize = 1000;
/// Each value takes a query of its own, on most of the network.
const MOST_VALUED: usize = 100;
/// With more ways, the values of their steps would keep the network from fitting a screen.
const MOST_WAYS_WITH_VALUES: usize = 40;

index_vec::define_index_type! {
    /// An index into [`Network::boxes`].
    struct BoxId = u32;
    DISPLAY_FORMAT = "{}";
}

pub(crate) struct Network {
    /// The goals, then those on the marked attack, and then the others by their distance from a goal.
    boxes: IndexVec<BoxId, Target>,
    box_of: FxHashMap<NodeId, BoxId>,
    /// Whether ways were left out for want of room.
    pub is_full: bool,
}

/// A box, with the ways into it.
struct Target {
    node: NodeId,
    /// How many arrows it is from a goal.
    level: usize,
    ways: Vec<Way>,
    /// For each of the ways.
    is_drawn: Vec<bool>,
}

impl Target {
    fn drawn_ways(&self) -> impl Iterator<Item = &Way> {
        let ways = self.ways.iter().zip(&self.is_drawn);
        ways.filter_map(|(way, &is_drawn)| is_drawn.then_some(way))
    }
}

impl Network {
    /// About `most` boxes, ways and arrows below `tops`, down to `depth`: first the marked attack, then those nearest
    /// to a goal.
    pub fn new(
        model: &Model,
        tops: &[NodeId],
        marks: &Marks,
        most: usize,
        depth: Option<usize>,
    ) -> Network {
        let mut chooser = Chooser {
            ways: Ways::below(model, tops),
            network: Network {
                boxes: IndexVec::new(),
                box_of: FxHashMap::default(),
                is_full: false,
            },
            room: most,
            depth: depth.unwrap_or(usize::MAX),
        };
        for &top in tops {
            if chooser.room == 0 {
                chooser.network.is_full = true;
                break;
            }
            chooser.add_box(top);
        }
        let goals = chooser.network.boxes.len();
        chooser.add_ways(goals, |way| {
            way.parts().any(|edge| marks.edges.contains(&edge))
        });
        chooser.add_ways(goals, |_| true);
        chooser.network
    }

    /// The nodes to show values for.
    pub fn nodes(&self) -> Vec<NodeId> {
        let boxes = self.boxes.iter().take(MOST_VALUED);
        let mut nodes: Vec<NodeId> = boxes.map(|target| target.node).collect();
        let ways: Vec<&Way> = self.boxes.iter().flat_map(Target::drawn_ways).collect();
        if ways.len() > MOST_WAYS_WITH_VALUES {
            return nodes;
        }
        for way in ways {
            nodes.extend(way.leaves.iter().map(|leaf| leaf.edge.member));
            let counters = way.counters.iter().map(|edge| edge.member);
            nodes.extend(counters.filter(|node| !self.box_of.contains_key(node)));
        }
        nodes
    }
}

struct Chooser<'a> {
    ways: Ways<'a>,
    network: Network,
    room: usize,
    depth: usize,
}

impl Chooser<'_> {
    fn add_box(&mut self, node: NodeId) -> BoxId {
        if let Some(&known) = self.network.box_of.get(&node) {
            return known;
        }
        let ways = self.ways.of(node);
        let id = self.network.boxes.push(Target {
            node,
            level: 0,
            is_drawn: vec![false; ways.len()],
            ways,
        });
        self.network.box_of.insert(node, id);
        self.room = self.room.saturating_sub(1);
        id
    }

    /// Goes breadth first from the first boxes, which are the `goals`, along the ways that are wanted and fit.
    fn add_ways(&mut self, goals: usize, is_wanted: impl Fn(&Way) -> bool) {
        for target in self.network.boxes.iter_mut().skip(goals) {
            target.level = usize::MAX;
        }
        let mut waiting: VecDeque<BoxId> = (0..goals).map(BoxId::new).collect();
        while let Some(id) = waiting.pop_front() {
            let level = self.network.boxes[id].level;
            if level >= self.depth {
                continue;
            }
            for position in 0..self.network.boxes[id].ways.len() {
                if !is_wanted(&self.network.boxes[id].ways[position]) {
                    continue;
                }
                for source in self.add_way(id, position) {
                    let is_new = !self.network.box_of.contains_key(&source);
                    let source = self.add_box(source);
                    let target = &mut self.network.boxes[source];
                    if is_new || target.level == usize::MAX {
                        target.level = level + 1;
                        waiting.push_back(source);
                    }
                }
            }
        }
    }

    /// Gives the boxes that the way's arrows come from, or none if there is no room for it.
    fn add_way(&mut self, id: BoxId, position: usize) -> Vec<NodeId> {
        let target = &mut self.network.boxes[id];
        let way = &target.ways[position];
        let edges = way.needs.iter().chain(&way.counters);
        let mut sources: Vec<NodeId> = edges.map(|edge| edge.member).collect();
        sources.retain(|&source| self.ways.is_box(source));
        if !target.is_drawn[position] {
            let Some(room) = self.room.checked_sub(1 + sources.len()) else {
                self.network.is_full = true;
                return Vec::new();
            };
            self.room = room;
            target.is_drawn[position] = true;
        }
        sources
    }
}
