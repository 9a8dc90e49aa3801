//! Writes a draft as ATL, and marks each line with the place in the original that it came from.

use std::collections::VecDeque;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Assignment, Draft, DraftNodeId, Node, Role};
use crate::diagnostic::wording::printable;
use crate::diagnostic::{Place, Source, Span};
use crate::formats::naming::{Namer, name_from};
use crate::model::{Kind, Semantics};
use crate::syntax::literal;

/// A gate deeper than this is declared at the top level, where it can be read.
const DEEPEST: usize = 12;

pub(super) fn write(draft: &Draft, original: &Arc<Source>) -> Arc<Source> {
    let mut writer = Writer::new(draft, original);
    writer.name_shared_gates();
    writer.place_comments();
    if draft.semantics == Semantics::Routes {
        writer.text += "semantics routes\n";
    }
    for attribute in &draft.attributes {
        writer.mark(&attribute.place);
        writer.text += &format!("{attribute}\n");
    }
    let mut tops = draft.tops();
    tops.retain(|&top| !draft.nodes[top].is_dropped);
    if tops != draft.goals || tops.len() > 1 {
        writer.goals();
    }
    for &goal in &draft.goals {
        writer.declare_from(goal);
    }
    for top in tops {
        writer.declare_from(top);
    }
    // Nodes on a cycle of their own have no top.
    for node in draft.nodes.indices() {
        writer.declare_from(node);
    }
    writer.planned();
    Source::translated(original.name(), writer.text, writer.marks)
}

/// Orders places file by file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    file: *const Source,
    offset: u32,
}

impl Position {
    fn of(place: &Place) -> Position {
        Position {
            file: Arc::as_ptr(&place.source),
            offset: place.span.start,
        }
    }
}

/// The node that a comment goes with; none if it comes before every node of its file. `starts` is sorted.
fn commented_node(
    draft: &Draft,
    starts: &[(Position, DraftNodeId)],
    comment: &Place,
) -> Option<DraftNodeId> {
    let position = Position::of(comment);
    let is_in_file = |(start, _): &&(Position, DraftNodeId)| start.file == position.file;
    let split = starts.partition_point(|&(start, _)| start < position);
    let &(_, previous) = starts[..split].last().filter(is_in_file)?;
    let Some(&(next_start, next)) = starts.get(split).filter(is_in_file) else {
        return Some(previous);
    };
    let previous_end = draft.nodes[previous].end;
    let source = &comment.source;
    let is_below_previous = source.line_of(position.offset) > source.line_of(previous_end);
    let is_next_nested = next_start.offset < previous_end;
    if is_below_previous || is_next_nested {
        Some(next)
    } else {
        Some(previous)
    }
}

/// A gate whose closing brace has not been written yet.
struct OpenGate<'a> {
    gate: &'a Node,
    /// How many of its members have been written.
    written: usize,
}

impl OpenGate<'_> {
    fn next_member(&mut self) -> Option<(DraftNodeId, Role)> {
        let position = self.written;
        self.written += 1;
        if let Some(&child) = self.gate.children.get(position) {
            return Some((child, Role::Child));
        }
        let counter = self
            .gate
            .counters
            .get(position - self.gate.children.len())?;
        Some((*counter, Role::Counter))
    }
}

struct Writer<'a> {
    draft: &'a Draft,
    namer: Namer,
    names: IndexVec<DraftNodeId, Option<String>>,
    /// The comments before each node.
    comments: FxHashMap<DraftNodeId, Vec<&'a str>>,
    is_declared: IndexVec<DraftNodeId, bool>,
    text: String,
    marks: Vec<(u32, Place)>,
}

impl<'a> Writer<'a> {
    fn new(draft: &'a Draft, original: &Arc<Source>) -> Writer<'a> {
        let mut namer = Namer::default();
        let names = draft.names(&mut namer);
        Writer {
            draft,
            namer,
            names,
            comments: FxHashMap::default(),
            is_declared: draft.nodes.iter().map(|node| node.is_dropped).collect(),
            text: String::new(),
            marks: vec![(0, original.at(Span::default()))],
        }
    }

    fn name_shared_gates(&mut self) {
        let mut is_member: IndexVec<DraftNodeId, bool> =
            self.draft.nodes.iter().map(|_| false).collect();
        for node in &self.draft.nodes {
            for &member in node.children.iter().chain(&node.counters) {
                if std::mem::replace(&mut is_member[member], true) {
                    self.name(member);
                }
            }
        }
    }

    /// Writes the comments that head a file, and keeps the others for their nodes.
    fn place_comments(&mut self) {
        let draft = self.draft;
        if draft.comments.is_empty() {
            return;
        }
        let mut starts = Vec::with_capacity(draft.nodes.len());
        for (node, Node { place, .. }) in draft.nodes.iter_enumerated() {
            starts.push((Position::of(place), node));
        }
        starts.sort_unstable();
        for comment in &draft.comments {
            match commented_node(draft, &starts, &comment.place) {
                Some(node) => self.comments.entry(node).or_default().push(&comment.text),
                None => self.comment("// ", &comment.text),
            }
        }
        self.text += "\n";
    }

    fn comment(&mut self, opener: &str, text: &str) {
        for line in text.trim().split(['\n', '\r']) {
            self.text.extend([opener, &printable(line.trim()), "\n"]);
        }
    }

    fn mark(&mut self, place: &Place) {
        self.marks.push((self.text.len() as u32, place.clone()));
    }

    fn goals(&mut self) {
        self.text += "\n";
        for &goal in &self.draft.goals {
            self.mark(&self.draft.nodes[goal].place);
            self.text += "goal ";
            self.reference(goal);
        }
    }

    /// By their tag if all defences are planned, and otherwise one by one.
    fn planned(&mut self) {
        let defences = self
            .draft
            .nodes
            .iter_enumerated()
            .filter(|(_, node)| node.kind == Kind::Defence);
        let (planned, in_place): (Vec<_>, Vec<_>) = defences.partition(|(_, node)| node.is_planned);
        if planned.is_empty() {
            return;
        }
        self.text += "\n";
        if in_place.is_empty() {
            self.text += "planned @defence\n";
            return;
        }
        for (defence, _) in planned {
            self.text += "planned ";
            self.reference(defence);
        }
    }

    /// Ends a line with the node's name. A gate that has none is given one.
    fn reference(&mut self, node: DraftNodeId) {
        let name = self.name(node).to_owned();
        self.text.extend([name.as_str(), "\n"]);
    }

    fn name(&mut self, node: DraftNodeId) -> &str {
        let spare = self.draft.nodes[node]
            .spare_name
            .as_deref()
            .unwrap_or("gate");
        self.names[node].get_or_insert_with(|| self.namer.unique(name_from(spare)))
    }

    fn role(&mut self, role: Role) {
        if role == Role::Counter {
            self.text += "counter ";
        }
    }

    /// Declares `top` and everything below it that is not declared yet, each node where it is first used.
    fn declare_from(&mut self, top: DraftNodeId) {
        if self.is_declared[top] {
            return;
        }
        let mut waiting = VecDeque::from([top]);
        while let Some(top) = waiting.pop_front() {
            if !self.is_declared[top] {
                self.text += "\n";
                self.declare_nested(top, &mut waiting);
            }
        }
    }

    /// Writes one declaration at the top level. The gates that lie too deep in it are added to `postponed`.
    fn declare_nested(&mut self, top: DraftNodeId, postponed: &mut VecDeque<DraftNodeId>) {
        let nodes = &self.draft.nodes;
        let mut open = Vec::new();
        self.declare(top, Role::Child, &mut open);
        while let Some(innermost) = open.last_mut() {
            let gate = innermost.gate;
            let Some((member, role)) = innermost.next_member() else {
                self.text += "}\n";
                open.pop();
                continue;
            };
            let is_too_deep = open.len() >= DEEPEST && !nodes[member].kind.is_leaf();
            if !self.is_declared[member] && !is_too_deep {
                self.declare(member, role, &mut open);
                continue;
            }
            self.mark(&gate.place);
            self.role(role);
            self.reference(member);
            if !self.is_declared[member] {
                postponed.push_back(member);
            }
        }
    }

    /// Writes a leaf, or opens a gate.
    fn declare(&mut self, id: DraftNodeId, role: Role, open: &mut Vec<OpenGate<'a>>) {
        let node = &self.draft.nodes[id];
        self.is_declared[id] = true;
        for comment in self.comments.remove(&id).unwrap_or_default() {
            self.comment("// ", comment);
        }
        for text in &node.description {
            self.comment("/// ", text);
        }
        self.mark(&node.place);
        self.role(role);
        self.heading(id);
        if !node.kind.is_leaf() {
            open.push(OpenGate {
                gate: node,
                written: 0,
            });
        }
    }

    /// Writes a node from its keyword to the end of the line.
    fn heading(&mut self, id: DraftNodeId) {
        let node = &self.draft.nodes[id];
        let name = self.names[id].as_deref();
        let says_more = |text: &&str| !text.is_empty() && Some(*text) != name;
        let label = node.label.as_deref().filter(says_more);
        // An identifier that could not be the name lives on as the label, or beside it.
        let identifier = node.identifier.as_deref().filter(says_more);

        self.text += &node.kind.keyword();
        if let Some(name) = name {
            self.text.extend([" ", name]);
        }
        if let Some(label) = label.or(identifier) {
            self.text.extend([" ", &literal::write_string(label)]);
        }
        for tag in &node.tags {
            self.text.extend([" ", tag]);
        }
        self.values(&node.values);
        if !node.kind.is_leaf() {
            self.text += " {";
        }
        if let (Some(label), Some(identifier)) = (label, identifier)
            && label != identifier
        {
            self.text.extend([" // ", &printable(identifier)]);
        }
        self.text += "\n";
    }

    fn values(&mut self, values: &[Assignment]) {
        if values.is_empty() {
            return;
        }
        let mut separator = " [";
        for Assignment { attribute, value } in values {
            let name = &self.draft.attributes[*attribute].name;
            self.text += &format!("{separator}{name} = {value}");
            separator = ", ";
        }
        self.text += "]";
    }
}
