//! What each box and each way says, and what is marked. All formats draw from this.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ways::{Way, needs_all};
use super::{BoxId, Network, Target};
use crate::diagnostic::wording::{clipped, printable};
use crate::model::{Edge, Kind, Model, NodeId, Side};
use crate::render::Annotation;
use crate::render::picture::figure::letter;
use crate::render::picture::state::{State, states};
use crate::render::picture::{gate_in_words, wrap};

/// In pixels.
const WIDEST_CAPTION: f64 = 170.0;
const LONGEST_VALUE: usize = 22;
const LONGEST_LABEL: usize = 200;
/// Of one way.
const MOST_STEPS: usize = 12;
const MOST_COUNTERS: usize = 12;
const MOST_EFFECTS: usize = 6;

pub(crate) struct Drawing {
    pub(super) boxes: IndexVec<BoxId, Boxed>,
    /// The defences that change the values of the steps that are drawn.
    pub(super) effects: Vec<Effect>,
    /// The query and its answer.
    pub(super) caption: Option<String>,
    /// Whether ways were left out for want of room.
    pub is_full: bool,
}

pub(super) struct Boxed {
    pub node: NodeId,
    pub side: Side,
    pub lines: Vec<String>,
    /// Its value and its state, and how many ways it needs if that is not one.
    pub facts: Option<String>,
    pub state: State,
    pub is_goal: bool,
    pub is_marked: bool,
    pub rows: Vec<Row>,
    /// How many ways into it are left out.
    pub hidden: usize,
}

/// One way into a box.
pub(super) struct Row {
    pub root: NodeId,
    pub needs: Vec<Arrow>,
    /// Its steps, and what else is said about it.
    pub steps: Vec<Entry>,
    pub counters: Vec<Counter>,
    /// Positions in [`Drawing::effects`].
    pub effects: Vec<usize>,
    pub state: State,
    pub is_marked: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub from: BoxId,
    pub edge: Edge,
    pub is_marked: bool,
}

pub(super) struct Entry {
    pub text: String,
    /// Its value and its state, in brackets.
    pub facts: Option<String>,
    /// The edge to the node that it names, if it names one.
    pub edge: Option<Edge>,
    pub is_marked: bool,
    /// Its place in the marked attack, from 1.
    pub number: Option<usize>,
}

pub(super) struct Counter {
    pub entry: Entry,
    pub state: State,
    /// If it has a box of its own.
    pub arrow: Option<Arrow>,
}

pub(super) struct Effect {
    pub letter: String,
    pub label: String,
    pub is_in_place: bool,
}

impl Entry {
    fn remark(text: String) -> Entry {
        Entry {
            text,
            facts: None,
            edge: None,
            is_marked: false,
            number: None,
        }
    }

    /// For a format that has only text.
    pub fn numbered(&self) -> String {
        let number = self.number.map(|number| format!("({number})"));
        let words = number.iter().chain([&self.text]).chain(&self.facts);
        Vec::from_iter(words.map(String::as_str)).join(" ")
    }
}

impl Row {
    pub fn arrows(&self) -> impl Iterator<Item = Arrow> {
        let counters = self.counters.iter().filter_map(|counter| counter.arrow);
        self.needs.iter().copied().chain(counters)
    }

    pub fn is_blank(&self) -> bool {
        self.steps.is_empty() && self.counters.is_empty()
    }
}

impl Boxed {
    /// For a format that has only text.
    pub fn all_lines(&self) -> Vec<String> {
        let mut lines = self.lines.clone();
        lines.extend(self.facts.clone());
        if self.hidden > 0 {
            lines.push(format!("and {} more below", self.hidden));
        }
        lines
    }
}

impl Drawing {
    pub(super) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.boxes.iter().flat_map(|boxed| &boxed.rows)
    }

    /// The label of a way, for a format that has only text.
    pub(super) fn label_of(&self, row: &Row) -> Vec<String> {
        let mut lines: Vec<String> = row.steps.iter().map(Entry::numbered).collect();
        lines.extend(row.counters.iter().map(|counter| counter.entry.numbered()));
        for (words, is_in_place) in [("weakened by", true), ("not in place:", false)] {
            let effects = row.effects.iter().map(|&effect| &self.effects[effect]);
            let chosen = effects.filter(|effect| effect.is_in_place == is_in_place);
            let names: Vec<&str> = chosen
                .map(|effect| {
                    if is_in_place {
                        &*effect.label
                    } else {
                        &*effect.letter
                    }
                })
                .collect();
            if !names.is_empty() {
                lines.push(format!("{words} {}", names.join(", ")));
            }
        }
        lines
    }

    /// The caption, and the letters that such labels use.
    pub(super) fn footnotes(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.caption.clone());
        for effect in self.effects.iter().filter(|effect| !effect.is_in_place) {
            lines.push(format!("{}: {}", effect.letter, effect.label));
        }
        lines
    }
}

impl Network {
    /// Gives the boxes and ways below `tops` their text, marks and states.
    pub fn annotated(&self, model: &Model, tops: &[NodeId], annotation: &Annotation) -> Drawing {
        let marks = &annotation.marks;
        let mut writer = Writer {
            model,
            annotation,
            network: self,
            states: states(model, tops, &annotation.clauses),
            led_to: marks.edges.iter().map(|edge| edge.member).collect(),
            numbers: marks.steps.iter().copied().zip(1..).collect(),
            positions: BTreeMap::new(),
            counters: FxHashSet::default(),
        };
        for way in self.boxes.iter().flat_map(Target::drawn_ways) {
            writer
                .counters
                .extend(way.counters.iter().map(|edge| edge.member));
            for defence in writer.defences_acting_on(way) {
                writer.positions.insert(defence, 0);
            }
        }
        let mut effects = Vec::new();
        for (&defence, position) in &mut writer.positions {
            *position = effects.len();
            effects.push(Effect {
                letter: letter(effects.len()),
                label: call(model, defence),
                is_in_place: annotation.clauses.has_in_place(model, defence),
            });
        }
        let goals: FxHashSet<NodeId> = tops.iter().copied().collect();
        let boxed = |target: &Target| writer.boxed(target, goals.contains(&target.node));
        Drawing {
            boxes: self.boxes.iter().map(boxed).collect(),
            effects,
            caption: annotation.caption.clone(),
            is_full: self.is_full,
        }
    }
}

/// Its label, or else its name, on one line.
fn call(model: &Model, node: NodeId) -> String {
    let label = model.label(node).filter(|label| !label.trim().is_empty());
    let text = match label.or_else(|| model.name(node)) {
        Some(text) => clipped(text.trim(), LONGEST_LABEL),
        None => gate_in_words(model, node),
    };
    printable(&text.replace('\n', " "))
}

struct Writer<'a> {
    model: &'a Model,
    annotation: &'a Annotation,
    network: &'a Network,
    states: IndexVec<NodeId, State>,
    /// The nodes that an edge of the marked attack leads to.
    led_to: FxHashSet<NodeId>,
    numbers: FxHashMap<NodeId, usize>,
    /// Of each defence in [`Drawing::effects`].
    positions: BTreeMap<NodeId, usize>,
    /// The nodes that counter some way.
    counters: FxHashSet<NodeId>,
}

impl Writer<'_> {
    fn is_captioned(&self, node: NodeId) -> bool {
        self.model.name(node).is_some() || self.model.label(node).is_some()
    }

    /// What a box says. A nameless counter says what it is for.
    fn caption(&self, node: NodeId) -> String {
        match self.model.side(node) {
            _ if self.is_captioned(node) || !self.counters.contains(&node) => {
                call(self.model, node)
            }
            Side::Attacker => "bypass".to_owned(),
            Side::Defender => "defence".to_owned(),
        }
    }

    /// Those in place come first.
    fn defences_acting_on(&self, way: &Way) -> Vec<NodeId> {
        let mut defences = Vec::new();
        for leaf in &way.leaves {
            for attribute in &self.model.attributes {
                let effects = attribute.effects_on(leaf.edge.member);
                defences.extend(effects.map(|(_, effect)| effect.defence));
            }
        }
        let clauses = &self.annotation.clauses;
        defences.sort_by_key(|&defence| (!clauses.has_in_place(self.model, defence), defence));
        defences.dedup();
        defences.truncate(MOST_EFFECTS);
        defences
    }

    fn is_marked(&self, edge: Edge) -> bool {
        let marks = &self.annotation.marks;
        marks.nodes.contains(&edge.member)
            && (marks.edges.contains(&edge) || !self.led_to.contains(&edge.member))
    }

    /// A node's value, and its state if it is to be said `with_state`.
    fn facts(&self, node: NodeId, with_state: bool) -> Vec<String> {
        let value = self.annotation.values.get(&node);
        let mut facts =
            Vec::from_iter(value.map(|value| printable(&clipped(value, LONGEST_VALUE))));
        if with_state && self.annotation.clauses.fixing(self.model, node).is_none() {
            let state = self.states[node];
            if state == State::Stopped {
                facts.clear();
            }
            facts.extend(state.word(self.led_to.contains(&node)).map(str::to_owned));
        }
        facts
    }

    fn boxed(&self, target: &Target, is_goal: bool) -> Boxed {
        let (model, node) = (self.model, target.node);
        let mut facts = self.facts(node, true);
        if let Kind::AtLeast(needed) = model.kind(node)
            && !needs_all(model, node)
        {
            facts.push(format!("needs {needed} of {}", target.ways.len()));
        }
        let rows: Vec<Row> = target.drawn_ways().map(|way| self.row(node, way)).collect();
        Boxed {
            node,
            side: model.side(node),
            lines: wrap::wrap_to(&self.caption(node), WIDEST_CAPTION),
            facts: (!facts.is_empty()).then(|| facts.join(", ")),
            state: self.states[node],
            is_goal,
            is_marked: self.annotation.marks.nodes.contains(&node),
            hidden: target.ways.len() - rows.len(),
            rows,
        }
    }

    fn arrow(&self, edge: Edge) -> Option<Arrow> {
        let marks = &self.annotation.marks;
        Some(Arrow {
            from: *self.network.box_of.get(&edge.member)?,
            edge,
            is_marked: marks.edges.contains(&edge) && marks.nodes.contains(&edge.member),
        })
    }

    fn entry(&self, lead: &str, edge: Edge, facts: &[String]) -> Entry {
        let is_marked = self.is_marked(edge);
        Entry {
            text: format!("{lead}{}", self.caption(edge.member)),
            facts: (!facts.is_empty()).then(|| format!("({})", facts.join(", "))),
            edge: Some(edge),
            is_marked,
            number: self
                .numbers
                .get(&edge.member)
                .copied()
                .filter(|_| is_marked),
        }
    }

    fn steps(&self, way: &Way) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (position, leaf) in way.leaves.iter().enumerate().take(MOST_STEPS) {
            let lead = match (position, leaf.is_later) {
                (0, _) => "",
                (_, true) => "then ",
                (_, false) => "and ",
            };
            entries.push(self.entry(lead, leaf.edge, &self.facts(leaf.edge.member, false)));
        }
        if way.leaves.len() > MOST_STEPS {
            let more = way.leaves.len() - MOST_STEPS;
            entries.push(Entry::remark(format!("and {more} more")));
        }
        for &gate in &way.gates {
            if let Some(fixing) = self.annotation.clauses.fixing(self.model, gate) {
                let text = format!("{}: {}", call(self.model, gate), fixing.keyword());
                entries.push(Entry::remark(text));
            }
        }
        if entries.is_empty()
            && way.gates.contains(&way.root)
            && self.model.label(way.root).is_some()
        {
            entries.push(Entry::remark(call(self.model, way.root)));
        }
        entries
    }

    fn counters(&self, way: &Way) -> Vec<Counter> {
        let mut counters = Vec::new();
        let mut left_out = 0;
        for &edge in &way.counters {
            let arrow = self.arrow(edge);
            if arrow.is_none() && counters.len() >= MOST_COUNTERS {
                left_out += 1;
                continue;
            }
            let side = self.model.side(edge.member);
            let lead = match side {
                _ if !self.is_captioned(edge.member) => "",
                Side::Attacker => "bypass: ",
                Side::Defender => "defence: ",
            };
            // A box of its own says the rest.
            let facts = match arrow {
                Some(_) => Vec::new(),
                None => self.facts(edge.member, side == Side::Defender),
            };
            counters.push(Counter {
                entry: self.entry(lead, edge, &facts),
                state: self.states[edge.member],
                arrow,
            });
        }
        if left_out > 0 {
            counters.push(Counter {
                entry: Entry::remark(format!("and {left_out} more")),
                state: State::Open,
                arrow: None,
            });
        }
        counters
    }

    fn row(&self, target: NodeId, way: &Way) -> Row {
        let marks = &self.annotation.marks;
        let defences = self.defences_acting_on(way);
        // A way is no better off than the box that it leads to.
        let state = match (self.states[target], self.states[way.root]) {
            (above @ State::Stopped, _) | (above @ State::Hindered, State::Open) => above,
            (_, own) => own,
        };
        Row {
            root: way.root,
            needs: way
                .needs
                .iter()
                .filter_map(|&edge| self.arrow(edge))
                .collect(),
            steps: self.steps(way),
            counters: self.counters(way),
            effects: defences
                .iter()
                .map(|defence| self.positions[defence])
                .collect(),
            state,
            is_marked: way
                .parts()
                .any(|edge| marks.edges.contains(&edge) && marks.nodes.contains(&edge.member)),
        }
    }
}
