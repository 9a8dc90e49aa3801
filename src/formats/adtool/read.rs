//! Reads the nodes of ADTool's XML.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::attributes::{Attributes, is_given};
use super::role::{is_counter, role};
use super::tree::{self, Occurrence, OccurrenceId, Position};
use super::{TreeKind, note, warning};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::formats::Repeats;
use crate::formats::draft::{Comment, Draft, Role};
use crate::formats::xml::{Document, Element, HINT};
use crate::model::Kind;

pub(in crate::formats) fn read(
    document: &Document,
    repeats: Repeats,
    sink: &mut Sink,
) -> Option<Draft> {
    let root = document.root();
    let kind = if root.is("sandtree") {
        TreeKind::Sandtree
    } else {
        TreeKind::Adtree
    };
    let mut reader = Reader {
        kind,
        attributes: Attributes::read(root, sink),
        sink,
        mentioned: FxHashSet::default(),
    };
    let top = reader.top(root)?;
    let occurrences = reader.tree(top);
    let mut draft = tree::draft(occurrences, repeats, reader.attributes.declared, sink);
    draft.comments = comments(document);
    Some(draft)
}

/// The attributes of the root element, and then the file's own comments.
fn comments(document: &Document) -> Vec<Comment> {
    let root = document.root();
    let mut comments = Vec::new();
    for (name, value) in root.attributes() {
        if !name.to_lowercase().ends_with("schemalocation") {
            comments.push(Comment {
                text: format!("{name}: {value}"),
                place: root.place(),
            });
        }
    }
    comments.extend_from_slice(&document.comments);
    comments
}

/// Something that is said once for a file.
#[derive(PartialEq, Eq, Hash)]
enum Topic {
    LeftOut(String),
    KeptAsComment(String),
    CounterInSandtree,
    OrderInAdtree,
}

struct Reader<'a> {
    kind: TreeKind,
    attributes: Attributes,
    sink: &'a mut Sink,
    mentioned: FxHashSet<Topic>,
}

impl Reader<'_> {
    /// The one `node` in the root element.
    fn top<'d>(&mut self, root: Element<'d>) -> Option<Element<'d>> {
        let mut tops = Vec::new();
        for child in root.children() {
            if child.is("node") {
                tops.push(child);
            } else if !child.is("domain") {
                self.leave_out(child);
            }
        }
        let (place, label) = match tops[..] {
            [top] => return Some(top),
            [] => (root.place(), "there is no `node` in this"),
            [_, second, ..] => (second.place(), "a second tree"),
        };
        let problem =
            Diagnostic::error(Code::NoGoal, "an ADTool file must contain exactly one tree");
        self.sink.push(problem.at(place, label));
        None
    }

    /// The nodes from `top` down, in document order.
    fn tree(&mut self, top: Element) -> IndexVec<OccurrenceId, Occurrence> {
        let mut occurrences: IndexVec<OccurrenceId, Occurrence> = IndexVec::new();
        let mut waiting = vec![(top, None)];
        while let Some((element, parent)) = waiting.pop() {
            let role = self.role(element, parent);
            let position = match parent {
                Some(parent) => Position::below(parent, occurrences[parent].position.side, role),
                None => Position::ROOT,
            };
            let id = occurrences.push(self.node(element, position));

            let first_member = waiting.len();
            for element in element.children().filter(|child| child.is("node")) {
                waiting.push((element, Some(id)));
            }
            waiting[first_member..].reverse();
        }
        occurrences
    }

    fn role(&mut self, node: Element, parent: Option<OccurrenceId>) -> Role {
        if self.sink.ok(role(node)) != Some(Role::Counter) {
            return Role::Child;
        }
        if parent.is_none() {
            tree::warn_of_defender_at_root(node.place(), self.sink);
        } else if self.kind == TreeKind::Sandtree && self.mentioned.insert(Topic::CounterInSandtree)
        {
            let message = "ADTool has no counters in a `sandtree`, so its numbers differ";
            self.sink
                .push(warning(message, node.place(), "read as a counter"));
        }
        Role::Counter
    }

    fn node(&mut self, element: Element, position: Position) -> Occurrence {
        let mut node = Occurrence::new(position, element.place());
        node.name = element.hint("name").map(str::to_owned);
        node.end = element.end_offset();
        for (name, value) in element.attributes() {
            if !name.eq_ignore_ascii_case("refinement") && !name.eq_ignore_ascii_case("switchRole")
            {
                node.comments.push(format!("{name}: {value}"));
                self.warn_of_comment(&format!("the attribute {}", quoted(name)), element);
            }
        }
        let stray_text = element.text();
        if !stray_text.is_empty() {
            node.comments.push(stray_text);
            self.warn_of_comment("text outside a `label`", element);
        }
        for part in element.children() {
            self.part(part, &mut node);
        }
        if element
            .children()
            .any(|child| child.is("node") && !is_counter(child))
        {
            node.refinement = self.refinement(element);
        }
        node
    }

    /// Reads an element inside a `node`.
    fn part(&mut self, part: Element, node: &mut Occurrence) {
        match part.name().to_lowercase().as_str() {
            "label" if node.label.is_some() => {
                node.comments.push(part.text());
                self.warn_of_comment("a second `label`", part);
            }
            "label" => {
                let label = part.text();
                if !label.is_empty() {
                    node.label = Some(label);
                }
                for markup in part.children() {
                    self.leave_out(markup);
                }
            }
            "comment" => {
                let comment = part.text();
                if !comment.is_empty() {
                    node.comments.push(comment);
                }
            }
            "parameter" if is_given(part) => self.attributes.read_parameter(part, node, self.sink),
            HINT => self.attributes.read_hint(part, node, self.sink),
            // Rankings and other parameters are ADTool's output.
            "node" | "parameter" | "ranking" => {}
            _ => self.leave_out(part),
        }
    }

    fn refinement(&mut self, node: Element) -> Option<Kind> {
        let written = node.attribute("refinement").unwrap_or_default();
        let kind = match written.to_lowercase().as_str() {
            "" | "disjunctive" | "disjuctive" | "or" => Kind::Or,
            "conjunctive" | "conjuctive" | "and" => Kind::And,
            "sequential" | "sand" => Kind::Sand,
            _ => {
                let message = format!("there is no refinement called {}", quoted(written));
                let label = "expected `disjunctive`, `conjunctive` or `sequential`";
                self.sink
                    .push(Diagnostic::error(Code::Unsupported, message).at(node.place(), label));
                return None;
            }
        };
        let is_unknown_to_adtool = kind == Kind::Sand && self.kind == TreeKind::Adtree;
        if is_unknown_to_adtool && self.mentioned.insert(Topic::OrderInAdtree) {
            self.sink.push(note(
                "`sequential` is read as `sand` on the attacker's side",
                node.place(),
                "in an `adtree`, ADTool reads this as AND",
            ));
        }
        Some(kind)
    }

    fn leave_out(&mut self, element: Element) {
        let name = element.name();
        if !element.is(HINT) && self.mentioned.insert(Topic::LeftOut(name.to_owned())) {
            let message = format!("{} elements are left out", quoted(name));
            self.sink
                .push(warning(message, element.place(), "the first of them"));
        }
    }

    fn warn_of_comment(&mut self, what: &str, element: Element) {
        if self.mentioned.insert(Topic::KeptAsComment(what.to_owned())) {
            let message = format!("{what} is kept as a comment only");
            self.sink
                .push(warning(message, element.place(), "the first place"));
        }
    }
}
