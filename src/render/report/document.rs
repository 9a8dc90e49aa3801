//! What a report says, apart from how it is written. All text here is plain, and the writers escape it.

use crate::model::{NodeId, Route};
use crate::render::table::Align;

pub(super) const FOOTNOTE: &str = concat!(
    "Numbers are rounded to three digits. Made by atl ",
    env!("CARGO_PKG_VERSION"),
    ", whose command eval gives them in full."
);

pub(super) struct Document {
    pub title: String,
    pub lead: Vec<Block>,
    pub sections: Vec<Section>,
    /// Whether it needs the styles of a network.
    pub has_network: bool,
}

#[derive(Default)]
pub(super) struct Section {
    pub id: String,
    pub heading: String,
    pub blocks: Vec<Block>,
    pub parts: Vec<Section>,
    /// Whether it is about one goal, in whose tree its attacks are highlighted.
    pub is_goal: bool,
}

impl Section {
    pub fn new(id: impl Into<String>, heading: impl Into<String>, blocks: Vec<Block>) -> Section {
        Section {
            id: id.into(),
            heading: heading.into(),
            blocks,
            ..Section::default()
        }
    }

    pub fn with_parts(mut self, parts: impl IntoIterator<Item = Section>) -> Section {
        self.parts
            .extend(parts.into_iter().filter(|part| !part.is_empty()));
        self
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty() && self.parts.is_empty()
    }
}

pub(super) enum Block {
    Paragraph(Tone, Text),
    Subheading(String),
    Numbered(Vec<Text>),
    Bullets(Vec<Text>),
    Table(Table),
    Cards(Vec<Card>),
    HeatMap(HeatMap),
    /// As SVG. A table says the same, so Markdown does without.
    Plot(String),
    /// Already in the report's format.
    Written(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    /// What the reader must not miss.
    Verdict,
    Aside,
    Problem,
}

impl Block {
    pub fn plain(text: impl Into<Text>) -> Block {
        Block::Paragraph(Tone::Plain, text.into())
    }

    pub fn aside(text: impl Into<Text>) -> Block {
        Block::Paragraph(Tone::Aside, text.into())
    }

    pub fn problem(text: impl Into<Text>) -> Block {
        Block::Paragraph(Tone::Problem, text.into())
    }
}

/// An attack or some steps, which a click lights up in the goal's picture.
pub(super) struct Highlight {
    pub route: Route,
    /// Those that a network numbers, in order.
    pub steps: Vec<NodeId>,
    pub caption: String,
}

#[derive(Default)]
pub(super) struct Table {
    /// The headings may all be empty.
    pub columns: Vec<(String, Align)>,
    pub rows: Vec<TableRow>,
}

impl Table {
    pub fn text_column(&mut self, heading: impl Into<String>) {
        self.columns.push((heading.into(), Align::Left));
    }

    pub fn number_column(&mut self, heading: &str, unit: Option<&str>) {
        let heading = unit.map_or(heading.to_owned(), |unit| format!("{heading} ({unit})"));
        self.columns.push((heading, Align::Right));
    }

    pub fn add(&mut self, cells: Vec<Text>, highlight: Option<Highlight>) {
        self.rows.push(TableRow { cells, highlight });
    }
}

pub(super) struct TableRow {
    pub cells: Vec<Text>,
    pub highlight: Option<Highlight>,
}

#[derive(Default)]
pub(super) struct Card {
    pub title: Text,
    pub figure: Text,
    pub blocks: Vec<Block>,
    pub highlight: Option<Highlight>,
}

pub(super) struct HeatMap {
    /// What the rows and the columns are.
    pub axes: String,
    pub columns: Vec<String>,
    pub rows: Vec<(String, Vec<Field>)>,
}

pub(super) struct Field {
    pub risk: String,
    /// From 0 for the lowest risk of the matrix to 1 for the highest.
    pub heat: f64,
    /// The risks of the register that lie here.
    pub entries: Vec<String>,
}

#[derive(Clone, Default)]
pub(super) struct Text(pub Vec<(TextStyle, String)>);

#[derive(Clone, PartialEq, Eq)]
pub(super) enum TextStyle {
    Plain,
    Strong,
    /// The label of a node, within a sentence.
    Label,
    Faint,
    Code,
    Link(String),
}

impl Text {
    fn with(mut self, look: TextStyle, text: impl Into<String>) -> Text {
        let text = text.into();
        if !text.is_empty() {
            self.0.push((look, text));
        }
        self
    }

    pub fn plain(self, text: impl Into<String>) -> Text {
        self.with(TextStyle::Plain, text)
    }

    pub fn strong(self, text: impl Into<String>) -> Text {
        self.with(TextStyle::Strong, text)
    }

    pub fn label(self, text: impl Into<String>) -> Text {
        self.with(TextStyle::Label, text)
    }

    pub fn faint(self, text: impl Into<String>) -> Text {
        self.with(TextStyle::Faint, text)
    }

    pub fn code(self, text: impl Into<String>) -> Text {
        self.with(TextStyle::Code, text)
    }

    pub fn link(self, text: impl Into<String>, target: String) -> Text {
        self.with(TextStyle::Link(target), text)
    }

    pub fn without_emphasis(mut self) -> Text {
        for (look, _) in &mut self.0 {
            if *look == TextStyle::Strong {
                *look = TextStyle::Plain;
            }
        }
        self
    }

    pub fn then(mut self, next: Text) -> Text {
        self.0.extend(next.0);
        self
    }

    /// Adds a faint remark in brackets, if there is one.
    pub fn bracketed(self, remark: Option<impl AsRef<str>>) -> Text {
        match remark {
            Some(remark) => self.plain(" ").faint(format!("({})", remark.as_ref())),
            None => self,
        }
    }

    /// One of atl's own messages, in which names stand in backticks.
    pub fn of_message(message: &str) -> Text {
        let mut text = Text::default();
        for (position, piece) in message.split('`').enumerate() {
            text = if position % 2 == 1 {
                text.code(piece)
            } else {
                text.plain(piece)
            };
        }
        text
    }

    /// The same as a sentence.
    pub fn of_remark(remark: &str) -> Text {
        Text::of_message(&capitalised(remark)).plain(".")
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text::default().plain(text)
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text::default().plain(text)
    }
}

pub(super) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).collect()
}
