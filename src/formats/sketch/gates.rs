//! Gives a sketch its meaning: which items are gates, steps and defences.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::caption::{Role, has_word_for_and};
use super::cycles::Cycles;
use super::leaves::Leaves;
use super::mermaid::read_exported;
use super::suffix::{take_tags, take_values};
use super::{ItemId, Sketch, no_tree};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::Format;
use crate::formats::draft::{Draft, DraftNodeId, Node};
use crate::model::Kind;

/// What an item has become.
#[derive(Clone, Default)]
enum Built {
    #[default]
    Nothing,
    Attack(DraftNodeId),
    /// Each of them counters the parent.
    Defences(Vec<DraftNodeId>),
}

/// An item's children by their sides.
#[derive(Default)]
struct Members {
    children: Vec<DraftNodeId>,
    counters: Vec<DraftNodeId>,
}

pub(super) fn draft(mut sketch: Sketch, format: Format) -> Option<Draft> {
    let graph = sketch.graph();
    let parents = graph.in_degrees();
    let cycles = Cycles::of(&mut sketch, &graph)?;
    let mut goals = cycles.goals;
    for id in sketch.items.indices().filter(|&id| parents[id] == 0) {
        let place = sketch.items[id].place.clone();
        match sketch.items[id].caption.role {
            Role::Attack => goals.push(id),
            Role::Defence => {
                sketch.warn_left_out(
                    place,
                    "a defence that is not below any attack",
                    "put it below the step that it stops",
                );
            }
            Role::Ellipsis => sketch.warn_left_out(
                place,
                "a tree whose top has no label",
                "give its top a label",
            ),
            _ => {}
        }
    }
    goals.sort_by_key(|&goal| sketch.items[goal].place.span.start);

    let mut builder = Builder {
        built: index_vec![Built::Nothing; sketch.items.len()],
        parents,
        sketch,
        draft: Draft::default(),
        leaves: Leaves::default(),
    };
    let mut stand_ins = FxHashMap::default();
    for &id in &cycles.cut_at {
        let item = &builder.sketch.items[id];
        let stand_in = builder
            .draft
            .add(Node::new(Kind::Or, item.place.clone(), None));
        builder.built[id] = Built::Attack(stand_in);
        stand_ins.insert(id, stand_in);
    }
    let mut roots = graph.post_order(goals.iter().copied());
    roots.retain(|id| stand_ins.contains_key(id));
    roots.extend(&goals);
    for id in cycles.rest.post_order(roots) {
        match (builder.build(id), stand_ins.get(&id)) {
            (Built::Attack(node), Some(&stand_in)) => builder.draft.fill(stand_in, node),
            (built, _) => builder.built[id] = built,
        }
    }
    builder.finish(&goals, format)
}

struct Builder<'a> {
    sketch: Sketch<'a>,
    /// How many each item has.
    parents: IndexVec<ItemId, u32>,
    built: IndexVec<ItemId, Built>,
    draft: Draft,
    leaves: Leaves,
}

impl Builder<'_> {
    fn members(&self, id: ItemId) -> Members {
        let mut members = Members::default();
        for link in &self.sketch.items[id].links {
            match &self.built[link.to] {
                Built::Nothing => {}
                Built::Attack(child) => members.children.push(*child),
                Built::Defences(defences) => members.counters.extend(defences),
            }
        }
        members
    }

    fn build(&mut self, id: ItemId) -> Built {
        let members = self.members(id);
        let item = &self.sketch.items[id];
        if let Some(ambiguity) = item.caption.ambiguity {
            self.sketch.refuse(
                id,
                "atl cannot tell which kind of gate this is",
                ambiguity,
                "mark it `AND`, `OR` or `SAND`",
            );
        }
        match self.sketch.items[id].caption.role {
            Role::Attack if members.children.is_empty() => self.step(id, members.counters),
            Role::Attack => self.gate(id, members),
            Role::Defence => self.defences(id, members),
            Role::Remark | Role::Withdrawn => Built::Nothing,
            Role::Consumed if members.children.is_empty() => Built::Nothing,
            Role::Ellipsis if members.children.is_empty() => {
                self.sketch
                    .assumptions
                    .ellipses
                    .add(&self.sketch.items[id].place);
                Built::Nothing
            }
            Role::Ellipsis | Role::Consumed => {
                let help = "give it a label, or join its parts to its parent";
                self.sketch.refuse(
                    id,
                    "this placeholder node has children",
                    "leaving it out would also remove its children",
                    help,
                );
                Built::Nothing
            }
        }
    }

    fn defences(&mut self, id: ItemId, members: Members) -> Built {
        let mut defences = members.counters;
        let item = &self.sketch.items[id];
        let (mark, place) = (item.caption.mark, item.place.clone());
        if !item.caption.text.is_empty() {
            defences.insert(
                0,
                self.leaves
                    .add(&mut self.sketch, &mut self.draft, id, Kind::Defence),
            );
        } else if let Some(kind) = mark.filter(|_| !defences.is_empty()) {
            // Defences are in place all at once.
            let mut gate = Node::new(
                if kind == Kind::Sand { Kind::And } else { kind },
                place,
                None,
            );
            gate.children = defences;
            defences = vec![self.draft.add(gate)];
        }
        if members.children.is_empty() {
            return Built::Defences(defences);
        }
        let place = self.sketch.items[id].place.clone();
        if defences.is_empty() {
            self.sketch.warn_left_out(
                place,
                "what is below this defence",
                "give the defence a label",
            );
            return Built::Nothing;
        }
        // Of the two readings, this one does not overstate the defence.
        self.sketch.warn_guess(
            place.clone(),
            "the children of this defence are read as ways to bypass it",
            "they could also be its details, or further steps of the attack",
            "write details as `Note: ...`, and further steps beside the defence",
        );
        let mut gate = Node::new(Kind::And, place.clone(), None);
        gate.children = defences;
        let mut ways = Node::new(mark.unwrap_or(Kind::Or), place, None);
        ways.children = members.children;
        gate.counters = vec![self.draft.add(ways)];
        Built::Defences(vec![self.draft.add(gate)])
    }

    fn step(&mut self, id: ItemId, counters: Vec<DraftNodeId>) -> Built {
        let item = &self.sketch.items[id];
        let has_unmodelled_part = item.links.iter().any(|link| {
            matches!(
                self.sketch.items[link.to].caption.role,
                Role::Ellipsis | Role::Withdrawn
            )
        });
        let is_only_mark = item.caption.is_only_mark();
        if !has_unmodelled_part && item.caption.mark.is_some_and(|mark| mark != Kind::Or) {
            let help = "put the steps that are all needed below one line with the mark; \
                or, if the mark joins a line to its next sibling, give `--marks siblings`";
            self.sketch.refuse(
                id,
                "this line is marked as a gate, but has no children",
                "the mark may be meant to join this leaf to its siblings",
                help,
            );
        }
        if is_only_mark {
            return Built::Defences(counters);
        }
        let step = self
            .leaves
            .add(&mut self.sketch, &mut self.draft, id, Kind::Step);
        if counters.is_empty() {
            return Built::Attack(step);
        }
        let node = &self.draft.nodes[step];
        let identifier = node
            .identifier
            .as_ref()
            .filter(|_| self.parents[id] != 1)
            .map(|name| format!("{name} unopposed"));
        let mut gate = Node::new(Kind::And, self.sketch.items[id].place.clone(), identifier);
        gate.children = vec![step];
        gate.counters = counters;
        Built::Attack(self.draft.add(gate))
    }

    fn gate(&mut self, id: ItemId, members: Members) -> Built {
        let item = &self.sketch.items[id];
        let (text, tags) = take_tags(&item.caption.text);
        if !take_values(&text).1.is_empty() {
            self.sketch.assumptions.values_on_gates.add(&item.place);
        }
        let is_nameless = text.is_empty() && (self.parents[id] == 1 || item.id.is_none());
        let identifier = (!is_nameless).then(|| item.id.clone().unwrap_or_else(|| text.clone()));
        let mut gate = Node::new(Kind::Or, item.place.clone(), identifier);
        gate.label = Some(text);
        gate.tags = tags;
        gate.description.clone_from(&item.description);
        gate.counters = members.counters;

        if let Some(inner) = self.only_mark_below(id, &members.children) {
            let inner = &mut self.draft.nodes[inner];
            gate.kind = inner.kind;
            gate.children = std::mem::take(&mut inner.children);
            gate.counters.append(&mut inner.counters);
            gate.description.append(&mut inner.description);
        } else {
            gate.kind = self.kind(id);
            gate.children = members.children;
        }
        Built::Attack(self.draft.add(gate))
    }

    /// The node of the item's only child, if that is only a mark and so gives the item its gate.
    fn only_mark_below(&self, id: ItemId, children: &[DraftNodeId]) -> Option<DraftNodeId> {
        let mut links = self.sketch.items[id].links.iter();
        let child = links
            .find(|link| matches!(self.built[link.to], Built::Attack(_)))?
            .to;
        match children {
            &[only]
                if self.sketch.items[child].caption.is_only_mark() && self.parents[child] == 1 =>
            {
                Some(only)
            }
            _ => None,
        }
    }

    /// By its own mark, or by those of its edges.
    fn kind(&mut self, id: ItemId) -> Kind {
        let item = &self.sketch.items[id];
        let edges = item
            .links
            .iter()
            .filter(|link| matches!(self.built[link.to], Built::Attack(_)));
        let edge_marks: Vec<Option<Kind>> = edges.map(|link| link.mark).collect();
        let mark = item
            .caption
            .mark
            .or(edge_marks.iter().find_map(|&mark| mark));
        let unmarked_edge = item.caption.mark.unwrap_or(Kind::Or);
        if edge_marks
            .iter()
            .any(|edge| Some(edge.unwrap_or(unmarked_edge)) != mark)
            && mark.is_some()
        {
            let help = "give all of its edges one mark, or draw a node `AND` above the parts that are all needed";
            self.sketch.refuse(
                id,
                "the marks of this node and its edges differ",
                "atl cannot tell which mark is right",
                help,
            );
        }
        match mark {
            Some(Kind::Or) => {}
            Some(_) => self.refuse_alternatives_below(id),
            None => self.note_unmarked(id, edge_marks.len()),
        }
        mark.unwrap_or(Kind::Or)
    }

    /// Below an `AND`, a leaf marked `OR` says the opposite of its parent.
    fn refuse_alternatives_below(&mut self, id: ItemId) {
        let items = &self.sketch.items;
        let is_marked_leaf = |&child: &ItemId| {
            let is_part = |link: &super::Link| items[link.to].caption.role != Role::Defence;
            items[child].caption.mark == Some(Kind::Or)
                && items[child].caption.role == Role::Attack
                && !items[child].links.iter().any(is_part)
        };
        if let Some(leaf) = items[id]
            .links
            .iter()
            .map(|link| link.to)
            .find(is_marked_leaf)
        {
            let help = "remove one of the marks; or, if marks join siblings in this file, give `--marks siblings`";
            self.sketch.refuse(
                leaf,
                "this leaf is marked `OR`, but its parent needs more than one child",
                "it could be an alternative, or be needed",
                help,
            );
        }
    }

    fn note_unmarked(&mut self, id: ItemId, children: usize) {
        let item = &self.sketch.items[id];
        self.sketch.assumptions.unmarked_gates.add(&item.place);
        if children > 1
            && (item.caption.hints_at_and() || item.id.as_deref().is_some_and(has_word_for_and))
        {
            self.sketch.sink.warning(|| {
                Diagnostic::warning(Code::Ambiguous, "this gate has no mark, and is read as `or`")
                    .at(item.place.clone(), "its text suggests `and`")
                    .with_help("end its label with `(AND)` if all of its children are needed, and otherwise with `(OR)`")
            });
        }
    }

    fn finish(mut self, goals: &[ItemId], format: Format) -> Option<Draft> {
        for &goal in goals {
            if let Built::Attack(node) = self.built[goal] {
                self.draft.goals.push(node);
            }
        }
        for chart in &self.sketch.exported {
            read_exported(chart, self.sketch.source, &mut self.draft);
        }
        let sink = self.sketch.sink;
        if self.draft.goals.is_empty() && !sink.has_errors() {
            sink.push(no_tree(self.sketch.source, format));
        }
        if sink.has_errors() {
            return None;
        }
        self.draft.drop_unused_gates();
        for place in self.draft.allow_cycles() {
            self.sketch.assumptions.cycles.add(&place);
        }
        sink.extend(self.sketch.assumptions.note(format));
        Some(self.draft)
    }
}
