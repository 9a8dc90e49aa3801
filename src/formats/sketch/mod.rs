//! Trees that were drawn for people: outlines, Mermaid, PlantUML and Deciduous.
//!
//! Outlines and diagrams are read into one [`Sketch`] of captions and links. `gates` then gives that its meaning, so a
//! mark means the same everywhere. Deciduous has a meaning of its own, and goes straight to a draft.
//!
//! Every line of a tree is either read or gets a warning from [`left_out`], and a reading that may not be what the
//! author meant gets one from [`Sketch::warn_guess`]. Only the text around the trees is merely counted.

mod ambiguities;
mod assumptions;
mod candidate;
mod caption;
mod cycles;
mod deciduous;
mod diagram;
mod gates;
mod groups;
mod inline;
mod keywords;
mod leaves;
mod markdown;
mod mermaid;
mod outline;
mod plantuml;
mod roles;
mod siblings;
mod suffix;
mod unread;

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};

use self::assumptions::Assumptions;
use self::caption::{Caption, Role};
pub(super) use self::deciduous::is_deciduous;
use self::diagram::{Chart, Diagrams};
pub(super) use self::markdown::is_markdown;
pub(super) use self::mermaid::is_flowchart;
pub(super) use self::outline::{is_outline, is_plain_outline};
use super::draft::Draft;
use super::{Format, Reading};
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Source, Span};
use crate::model::{Graph, Kind};

define_index_type! {
    /// An item's place in its sketch.
    struct ItemId = u32;
}

/// A line of an outline, or a box of a diagram.
struct Item {
    caption: Caption,
    /// What the file calls it, apart from its label.
    id: Option<String>,
    place: Place,
    /// The remarks that were written below it.
    description: Vec<String>,
    /// To its children.
    links: Vec<Link>,
    /// Whether it is known by its label, as in an outline, so that another leaf with that label is the same step.
    is_known_by_label: bool,
}

struct Link {
    to: ItemId,
    /// Of the edge, or of the child's line.
    place: Place,
    /// What the edge itself is marked with.
    mark: Option<Kind>,
}

impl Link {
    fn new(to: ItemId, place: Place) -> Link {
        let mark = None;
        Link { to, place, mark }
    }
}

struct Sketch<'a> {
    source: &'a Arc<Source>,
    reading: Reading,
    /// The items without a parent are the goals, in this order.
    items: IndexVec<ItemId, Item>,
    /// The charts that atl has written, whose meaning needs no guess.
    exported: Vec<Chart>,
    assumptions: Assumptions,
    sink: &'a mut Sink,
}

impl Sketch<'_> {
    fn add(&mut self, caption: Caption, place: Place) -> ItemId {
        self.items.push(Item {
            caption,
            id: None,
            place,
            description: Vec::new(),
            links: Vec::new(),
            is_known_by_label: false,
        })
    }

    fn link(&mut self, parent: ItemId, child: ItemId) {
        let place = self.items[child].place.clone();
        self.items[parent].links.push(Link::new(child, place));
    }

    fn warn_left_out(&mut self, place: Place, what: &str, help: &str) {
        self.sink.warning(|| left_out(place, what, help));
    }

    /// `message` says how the line was read, and `label` what else it could mean.
    fn warn_guess(&mut self, place: Place, message: &str, label: &str, help: &str) {
        self.sink.warning(|| {
            Diagnostic::warning(Code::Ambiguous, message)
                .at(place, label)
                .with_help(help)
        });
    }

    /// Reports that an item could mean several things.
    fn refuse(&mut self, item: ItemId, message: &str, label: &str, help: &str) {
        let place = self.items[item].place.clone();
        self.sink.error(|| {
            Diagnostic::error(Code::Ambiguous, message)
                .at(place, label)
                .with_help(help)
        });
    }

    /// The children of an item that are the attacker's.
    fn parts(&self, id: ItemId) -> impl Iterator<Item = ItemId> {
        let children = self.items[id].links.iter().map(|link| link.to);
        children.filter(|&child| self.items[child].caption.role == Role::Attack)
    }

    fn graph(&self) -> Graph<ItemId> {
        let mut graph = Graph::default();
        for item in &self.items {
            graph.push(item.links.iter().map(|link| link.to));
        }
        graph
    }
}

fn left_out(place: Place, what: &str, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::Conversion, format!("{what} is left out"))
        .at(place, "this is ignored in all answers")
        .with_help(help)
}

/// One line of a text, without its ending.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    /// Where it starts in the file.
    start: usize,
}

impl Line<'_> {
    fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }

    fn indentation(self) -> usize {
        self.text.len() - self.text.trim_start().len()
    }

    /// Without the spaces around it.
    fn span(self) -> Span {
        let start = self.start + self.indentation();
        Span::new(start, start + self.text.trim().len())
    }
}

fn lines(source: &Source, part: Span) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for number in source.line_of(part.start)..=source.line_of(part.end) {
        let line = source.line_span(number);
        let (start, end) = (line.start.max(part.start), line.end.min(part.end));
        if start < part.end {
            lines.push(Line {
                text: source.slice(Span { start, end }),
                start: start as usize,
            });
        }
    }
    lines
}

/// `format` is one of those of this module.
pub(super) fn read(
    format: Format,
    source: &Arc<Source>,
    reading: Reading,
    sink: &mut Sink,
) -> Option<Draft> {
    if format == Format::Deciduous {
        return deciduous::read(source, sink);
    }
    let mut sketch = Sketch {
        source,
        reading,
        items: IndexVec::new(),
        exported: Vec::new(),
        assumptions: Assumptions::default(),
        sink,
    };
    let whole = source.whole();
    let mut diagrams = Diagrams::default();
    match format {
        Format::Markdown => markdown::read(&mut sketch, &mut diagrams),
        Format::Mermaid => mermaid::read(&mut sketch, &mut diagrams, whole),
        Format::PlantUml => plantuml::read(&mut sketch, &mut diagrams, whole),
        _ => outline::read_file(&mut sketch),
    }
    diagrams.finish(&mut sketch);
    roles::settle(&mut sketch);
    siblings::apply_marks(&mut sketch);
    ambiguities::report(&mut sketch);
    if sketch.sink.has_errors() {
        return None;
    }
    gates::draft(sketch, format)
}

fn no_tree(source: &Arc<Source>, format: Format) -> Diagnostic {
    let help = match format {
        Format::Mermaid | Format::PlantUml => "draw an arrow from each goal to each of its parts",
        _ => "write a goal with its parts indented below it, as a list, or as a Mermaid flowchart",
    };
    Diagnostic::error(
        Code::Unsupported,
        format!(
            "this file is read as {}, and no attack tree is found in it",
            format.name()
        ),
    )
    .at(
        source.at(source.line_span(0)),
        "nothing here has a goal and its parts",
    )
    .with_help(help)
}
