//! What Mermaid and PlantUML share: boxes with ids, edges between them, and groups.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::caption::{Caption, Role};
use super::keywords::{is_defence_class, is_defence_heading};
use super::{ItemId, Link, Sketch};
use crate::diagnostic::Span;
use crate::formats::Edges;
use crate::model::Kind;

define_index_type! {
    /// A box's place in its chart.
    pub(super) struct BoxId = u32;
}

/// One block, as it is drawn.
#[derive(Default)]
pub(super) struct Chart {
    pub boxes: IndexVec<BoxId, Boxed>,
    by_id: FxHashMap<String, BoxId>,
    pub edges: Vec<Edge>,
    /// Each after those within it.
    pub groups: Vec<Group>,
}

pub(super) struct Boxed {
    pub id: String,
    /// Without its markup.
    pub label: Option<String>,
    /// Where it is first named.
    pub span: Span,
    /// What opens its shape.
    pub shape: &'static str,
    pub classes: Vec<String>,
}

pub(super) struct Edge {
    pub from: BoxId,
    pub to: BoxId,
    pub label: String,
    pub span: Span,
    pub is_dotted: bool,
}

/// A frame around some boxes. It is a box too, so that an edge can lead to it.
pub(super) struct Group {
    pub frame: BoxId,
    /// Those that are in no group within it, and the frames of those groups.
    pub members: Vec<BoxId>,
}

impl Chart {
    pub fn named(&mut self, id: &str, span: Span) -> BoxId {
        if let Some(known) = self.find(id) {
            return known;
        }
        self.by_id.insert(id.to_owned(), self.boxes.next_idx());
        self.boxes.push(Boxed {
            id: id.to_owned(),
            label: None,
            span,
            shape: "",
            classes: Vec::new(),
        })
    }

    pub fn find(&self, id: &str) -> Option<BoxId> {
        self.by_id.get(id).copied()
    }
}

/// The charts of one file, which share their ids.
#[derive(Default)]
pub(super) struct Diagrams {
    /// The items with each id, and the label that each was given. The latest comes last.
    by_id: FxHashMap<String, Vec<(ItemId, Option<String>)>>,
    items: Vec<ItemId>,
    edges: FxHashSet<(ItemId, ItemId)>,
}

impl Diagrams {
    pub fn add(&mut self, sketch: &mut Sketch, chart: &Chart) {
        let frames: FxHashSet<BoxId> = chart.groups.iter().map(|group| group.frame).collect();
        let mut items: IndexVec<BoxId, ItemId> = IndexVec::new();
        for (id, boxed) in chart.boxes.iter_enumerated() {
            items.push(self.item(sketch, boxed, frames.contains(&id)));
        }
        mark_defences(sketch, chart, &items);
        let mut edges: Vec<&Edge> = chart.edges.iter().collect();
        // Numbers on all of a gate's edges give the order of its children.
        let unnumbered: FxHashSet<BoxId> = edges
            .iter()
            .filter(|edge| number(edge).is_none())
            .map(|edge| ends(sketch, edge).0)
            .collect();
        edges.sort_by_key(|edge| {
            number(edge).filter(|_| !unnumbered.contains(&ends(sketch, edge).0))
        });
        for edge in edges {
            self.add_edge(sketch, edge, &items);
        }
        warn_of_edges(sketch, chart, &items);
        super::groups::apply(sketch, chart, &items);
    }

    /// The item that an earlier chart has with this id, unless the labels differ, or else a new one.
    fn item(&mut self, sketch: &mut Sketch, boxed: &Boxed, is_frame: bool) -> ItemId {
        let caption = Caption::of(boxed.label.as_deref().unwrap_or(&boxed.id));
        let place = sketch.source.at(boxed.span);
        let known = self.by_id.entry(boxed.id.clone()).or_default();
        // Every chart has its own `AND1`.
        let may_be_shared = !caption.is_only_mark() && !is_frame;
        let is_same = |(_, label): &&mut (ItemId, Option<String>)| {
            label.is_none() || boxed.label.is_none() || *label == boxed.label
        };
        if may_be_shared && let Some((item, label)) = known.iter_mut().rev().take(100).find(is_same)
        {
            if label.is_none() && boxed.label.is_some() {
                label.clone_from(&boxed.label);
                sketch.items[*item].caption = caption;
            }
            return *item;
        }
        let item = sketch.add(caption, place);
        sketch.items[item].id = Some(boxed.id.clone());
        if may_be_shared {
            known.push((item, boxed.label.clone()));
        }
        self.items.push(item);
        item
    }

    fn add_edge(&mut self, sketch: &mut Sketch, edge: &Edge, items: &IndexVec<BoxId, ItemId>) {
        let (mut parent, mut child) = ends(sketch, edge);
        let words = edge.label.to_lowercase();
        let verb = words
            .trim_start_matches("is ")
            .split(' ')
            .next()
            .unwrap_or_default();
        let is_passive = words.ends_with(" by")
            && matches!(
                verb,
                "mitigated" | "countered" | "prevented" | "blocked" | "defended"
            );
        if is_passive
            || matches!(
                &*words,
                "mitigation" | "countermeasure" | "control" | "defence" | "defense"
            )
        {
            (parent, child) = (edge.from, edge.to);
            sketch.items[items[child]].caption.role = Role::Defence;
        } else if matches!(&*words, "mitigates" | "counters" | "prevents" | "blocks") {
            (parent, child) = (edge.to, edge.from);
            sketch.items[items[child]].caption.role = Role::Defence;
        }
        let (parent, to) = (items[parent], items[child]);
        if self.edges.insert((parent, to)) {
            sketch.items[parent].links.push(Link {
                to,
                place: sketch.source.at(edge.span),
                mark: Caption::of(&edge.label)
                    .mark
                    .filter(|mark| !matches!(mark, Kind::AtLeast(_))),
            });
        }
    }

    /// Settles what only the whole file shows.
    pub fn finish(self, sketch: &mut Sketch) {
        if self.items.is_empty() {
            return;
        }
        let parents = sketch.graph().in_degrees();
        let mut goals = Vec::new();
        let mut leaves = 0;
        for &id in &self.items {
            let item = &mut sketch.items[id];
            match (item.caption.role, parents[id], item.links.len()) {
                (Role::Defence, 0, 1..) => point_at_attacks(sketch, id),
                (Role::Attack, 0, 0) if item.caption.is_only_mark() => {
                    item.caption.role = Role::Consumed;
                    let place = item.place.clone();
                    sketch.warn_left_out(
                        place,
                        "a gate without edges",
                        "draw it between a goal and its parts",
                    );
                }
                (Role::Attack, 0, 0) => {
                    let place = item.place.clone();
                    sketch.warn_guess(
                        place,
                        "this node has no edges, and is read as a goal of its own",
                        "it could be a comment, or lack an edge",
                        "join it to the tree, or remove it",
                    );
                }
                (Role::Attack, 0, 1..) => goals.push(id),
                (Role::Attack, 1.., 0) => leaves += 1,
                _ => {}
            }
        }
        if goals.len() > leaves {
            let help = match sketch.reading.edges {
                Edges::Down => {
                    "edges are read from a goal to its parts; if they run the other way, give `--edges up`"
                }
                Edges::Up => "if the edges run from a goal to its parts, leave out `--edges up`",
            };
            let message = format!(
                "this diagram has more goals ({}) than leaves ({leaves})",
                goals.len()
            );
            let place = sketch.items[goals[0]].place.clone();
            sketch.warn_guess(place, &message, "this node has no parent", help);
        }
    }
}

/// A box is a defence if its class says so, or the frame around it does.
fn mark_defences(sketch: &mut Sketch, chart: &Chart, items: &IndexVec<BoxId, ItemId>) {
    let mut set_role = |id: BoxId| {
        let caption = &mut sketch.items[items[id]].caption;
        if matches!(caption.role, Role::Attack | Role::Remark) {
            caption.role = Role::Defence;
        }
    };
    let has_class = |boxed: &Boxed| boxed.classes.iter().any(|class| is_defence_class(class));
    for (id, boxed) in chart.boxes.iter_enumerated() {
        if has_class(boxed) {
            set_role(id);
        }
    }
    let mut frame_of = FxHashMap::default();
    for group in &chart.groups {
        frame_of.extend(group.members.iter().map(|&member| (member, group.frame)));
    }
    // An edge within the frame may lead to an attack, which is then drawn inside it too.
    let is_within = |edge: &&Edge| frame_of.get(&edge.from) == frame_of.get(&edge.to);
    let mixed: FxHashSet<&BoxId> = chart
        .edges
        .iter()
        .filter(is_within)
        .filter_map(|edge| frame_of.get(&edge.from))
        .collect();
    for group in chart
        .groups
        .iter()
        .filter(|group| !mixed.contains(&group.frame))
    {
        let frame = &chart.boxes[group.frame];
        if has_class(frame) || frame.label.as_deref().is_some_and(is_defence_heading) {
            set_role(group.frame);
            group.members.iter().copied().for_each(&mut set_role);
        }
    }
}

/// Every edge is read as "is a part of". This finds those whose label or style suggests something else.
fn warn_of_edges(sketch: &mut Sketch, chart: &Chart, items: &IndexVec<BoxId, ItemId>) {
    let has_solid_edge = chart.edges.iter().any(|edge| !edge.is_dotted);
    let mut warned = FxHashSet::default();
    for edge in &chart.edges {
        let (parent, child) = ends(sketch, edge);
        let (parent, child) = (&sketch.items[items[parent]], &sketch.items[items[child]]);
        if parent.caption.role != Role::Attack || child.caption.role != Role::Attack {
            continue;
        }
        let label = edge.label.to_lowercase();
        let word = label
            .split([',', ':', '(', '!', '.'])
            .next()
            .unwrap_or_default()
            .trim();
        let is_unmarked = parent.caption.mark.is_none() && Caption::of(&edge.label).mark.is_none();
        let (label, help) = match word {
            "yes" | "no" | "y" | "n" | "true" | "false" | "success" | "failure" | "fail"
            | "else" | "not" | "xor" => (
                "this looks like a decision in a flowchart, and not like an attack tree",
                "in a tree, each edge leads from a goal to a way of reaching it; only the leaves are steps",
            ),
            _ if is_unmarked
                && (number(edge).is_some()
                    || matches!(word, "then" | "next" | "requires" | "needs")) =>
            {
                (
                    "its label suggests that this is needed, and is not an alternative",
                    "end the parent's label with `(AND)`, `(SAND)` or `(OR)`",
                )
            }
            _ if edge.is_dotted && has_solid_edge => (
                "a dotted edge could also lead to a defence or a comment",
                "start the label of a defence with `Mitigation:`, or else draw a solid edge",
            ),
            _ => continue,
        };
        if warned.insert((edge.from, label)) {
            sketch.warn_guess(
                sketch.source.at(edge.span),
                "this edge is read as leading from a goal to one of its parts",
                label,
                help,
            );
        }
    }
}

/// The parent and the child.
fn ends(sketch: &Sketch, edge: &Edge) -> (BoxId, BoxId) {
    match sketch.reading.edges {
        Edges::Down => (edge.from, edge.to),
        Edges::Up => (edge.to, edge.from),
    }
}

/// Of a label such as `1` or `2. Then`.
fn number(edge: &Edge) -> Option<u32> {
    edge.label.split(['.', ')', ':']).next()?.parse().ok()
}

/// A defence that nothing leads to counters what it leads to.
fn point_at_attacks(sketch: &mut Sketch, defence: ItemId) {
    for link in std::mem::take(&mut sketch.items[defence].links) {
        if sketch.items[link.to].caption.role == Role::Attack {
            sketch.items[link.to].links.push(Link {
                to: defence,
                ..link
            });
        } else {
            sketch.items[defence].links.push(link);
        }
    }
}
