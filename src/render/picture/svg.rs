//! Draws a [`Figure`] as SVG.

use super::figure::{Cell, CellId, Figure, LINE_HEIGHT, PADDING};
use super::layout::{BAND, GAP, TreeLayout};
use super::legend::{Legend, entries};
use super::shapes::{Frame, badge, more, outline, symbol};
use super::{Direction, gate_word};
use crate::diagnostic::wording::clipped;
use crate::formats::xml::escape;
use crate::model::{Kind, Model, NodeId, Side};
use crate::render::summary::heading;

pub(in crate::render) const STYLE: &str = include_str!("picture.css");

pub(super) const MARGIN: f64 = 16.0;
/// Within a band, from its start: the gate's symbol, and the line that joins its members.
const SYMBOL_START: f64 = 7.0;
const FORK: f64 = 54.0;
const FIRST_BASELINE: f64 = PADDING + 11.5;
const LONGEST_TITLE: usize = 200;
const LONGEST_TOOLTIP: usize = 2000;

/// A file of its own, with its styles and its legend.
pub(crate) fn svg(
    model: &Model,
    figure: &Figure,
    direction: Option<Direction>,
    caption: Option<&str>,
) -> String {
    let layout = TreeLayout::fitting(figure, direction);
    let legend = Legend::new(
        entries(model, figure, layout.direction, caption),
        layout.width,
    );
    let content = cells(model, figure, &layout, false);
    file(
        &title(figure),
        "",
        (layout.width, layout.height),
        &content,
        &legend,
    )
}

/// Puts `content` of this size above its legend. `style` adds to the styles of all pictures.
pub(super) fn file(
    title: &str,
    style: &str,
    size: (f64, f64),
    content: &str,
    legend: &Legend,
) -> String {
    let (content_width, content_height) = size;
    let width = content_width.max(legend.width).ceil() + 2.0 * MARGIN;
    let height = content_height + legend.height + 2.0 * MARGIN;

    let mut out = start_tag(
        title,
        width,
        height,
        r#"xmlns="http://www.w3.org/2000/svg""#,
    );
    out += &format!("<style>\n{STYLE}{style}</style>\n");
    out += &format!(
        "<rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    out += content;
    out += &format!("<g class=\"legend\" transform=\"translate(0 {content_height})\">\n");
    out + &legend.svg + "</g>\n</svg>\n"
}

/// For a page that has the styles. If it `is_foldable`, it has what the report's script needs to lay it out again.
pub(in crate::render) fn embedded_svg(
    model: &Model,
    figure: &Figure,
    direction: Option<Direction>,
    is_foldable: bool,
) -> String {
    let layout = TreeLayout::fitting(figure, direction);
    let is_sideways = layout.direction == Direction::LeftRight;
    let data = format!(r#"data-gap="{GAP}" data-sideways="{is_sideways}""#);
    let start = start_tag(
        &title(figure),
        layout.width + 2.0 * MARGIN,
        layout.height + 2.0 * MARGIN,
        &data,
    );
    start + &cells(model, figure, &layout, is_foldable) + "</svg>\n"
}

fn title(figure: &Figure) -> String {
    format!("Attack tree: {}", clipped(&figure.title(), LONGEST_TITLE))
}

/// What a pointer over a node shows.
pub(super) fn tooltip(model: &Model, node: NodeId) -> String {
    let mut text = heading(model, node);
    if let Some(description) = model.description(node) {
        text += "\n";
        text += &description;
    }
    format!(
        "<title>{}</title>",
        escape(&clipped(&text, LONGEST_TOOLTIP))
    )
}

pub(super) fn start_tag(title: &str, width: f64, height: f64, attributes: &str) -> String {
    let title = escape(title);
    format!(
        "<svg {attributes} class=\"atl\" role=\"img\" aria-label=\"{title}\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\">\n"
    )
}

fn cells(model: &Model, figure: &Figure, layout: &TreeLayout, is_foldable: bool) -> String {
    let mut canvas = Canvas {
        model,
        figure,
        layout,
        is_foldable,
        out: String::new(),
    };
    for id in figure.reading_order() {
        canvas.cell(id);
    }
    canvas.out
}

struct Canvas<'a> {
    model: &'a Model,
    figure: &'a Figure,
    layout: &'a TreeLayout,
    is_foldable: bool,
    out: String,
}

impl Canvas<'_> {
    /// A group whose origin is where the line from its parent meets the cell's box.
    fn cell(&mut self, id: CellId) {
        let cell = &self.figure.cells[id];
        let (left, top) = self
            .layout
            .direction
            .point(-self.layout.direction.breadth(cell) / 2.0, 0.0);
        let frame = Frame {
            left,
            top,
            width: cell.width,
            height: cell.height,
        };
        self.start_group(id);
        self.out += &tooltip(self.model, cell.node);
        self.edge_from_parent(id);
        self.gate(cell);
        self.text_box(cell, frame);
        if let Some(letter) = &cell.letter {
            self.out += &badge(letter, frame);
        }
        if self.is_foldable && !cell.members.is_empty() {
            let members = self.members_of(cell);
            self.out += &more(&format!("+{members}"), frame);
        } else if let Some(text) = &cell.more {
            self.out += &more(text, frame);
        }
        self.out += "</g>\n";
    }

    /// How many it has in the model, be they drawn or not.
    fn members_of(&self, cell: &Cell) -> usize {
        self.model.members.of(cell.gate).len() - usize::from(cell.is_stand_in())
    }

    fn start_group(&mut self, id: CellId) {
        let cell = &self.figure.cells[id];
        let direction = self.layout.direction;
        let (x, y) = direction.point(self.layout.across[id], self.layout.levels[cell.level].start);
        self.out += &format!(
            r#"<g class="{}" transform="translate({x} {y})""#,
            self.classes(cell)
        );
        if self.is_foldable {
            let Cell {
                node, gate, level, ..
            } = cell;
            self.out += &format!(r#" data-node="{node}" data-gate="{gate}" data-level="{level}""#);
            self.out += &format!(
                r#" data-breadth="{}" data-members="{}""#,
                direction.breadth(cell),
                self.members_of(cell)
            );
        }
        self.out += ">";
    }

    fn classes(&self, cell: &Cell) -> String {
        let mut classes = format!("node {}", cell.state.class());
        for (class, applies) in [
            (" step", self.model.kind(cell.node) == Kind::Step),
            (" defender", self.model.side(cell.node) == Side::Defender),
            (" counter", cell.is_counter),
            (" repeat", cell.is_repeat),
            (" taken", cell.is_on_route),
            (" passed", cell.is_passed),
            (" marked", cell.is_marked),
        ] {
            if applies {
                classes += class;
            }
        }
        classes
    }

    fn edge_from_parent(&mut self, id: CellId) {
        let cell = &self.figure.cells[id];
        let Some(parent) = cell.parent else {
            return;
        };
        let direction = self.layout.direction;
        let (x, y) = direction.point(
            self.layout.across[parent] - self.layout.across[id],
            FORK - BAND,
        );
        let turns = match direction {
            Direction::TopDown => "H0V0",
            Direction::LeftRight => "V0H0",
        };
        let style = if cell.is_counter { "dotted" } else { "solid" };
        self.out += &format!(r#"<path class="line edge {style}" d="M{x} {y}{turns}"/>"#);
        let is_in_sequence =
            self.model.kind(self.figure.cells[parent].gate) == Kind::Sand && !cell.is_counter;
        if is_in_sequence && direction == Direction::LeftRight {
            self.out += &format!(
                r#"<text class="turn" x="-2" y="-5">{}</text>"#,
                cell.position + 1
            );
        }
    }

    /// The line towards the members, with the gate's symbol on it if there are several children.
    fn gate(&mut self, cell: &Cell) {
        let Some(&first) = cell.members.first() else {
            return;
        };
        let direction = self.layout.direction;
        let level = self.layout.levels[cell.level];
        let band_start = level.end - level.start;
        let class = if self.figure.cells[first].is_counter {
            "dotted"
        } else {
            "solid"
        };
        let (x, y) = direction.point(0.0, direction.length(cell));
        let (end_x, end_y) = direction.point(0.0, band_start + FORK);
        self.out += &format!(r#"<path class="line stem {class}" d="M{x} {y}L{end_x} {end_y}"/>"#);
        if self.model.children(cell.gate).len() > 1 {
            let word = gate_word(self.model, cell.gate);
            let start = direction.point(0.0, band_start + SYMBOL_START);
            self.out += &symbol(self.model.kind(cell.gate), &word, direction, start);
        }
    }

    fn text_box(&mut self, cell: &Cell, frame: Frame) {
        self.out += &outline(
            self.model.kind(cell.node),
            self.model.side(cell.node),
            frame,
        );
        let x = frame.left + frame.width / 2.0;
        let mut y = frame.top + FIRST_BASELINE;
        let mut line = |attributes: &str, text: &str| {
            self.out += &format!(
                r#"<text {attributes} x="{x}" y="{y}">{}</text>"#,
                escape(text)
            );
            y += LINE_HEIGHT;
        };
        for text in &cell.lines {
            line(r#"class="label""#, text);
        }
        if let Some(value) = &cell.value {
            line(r#"class="value""#, value);
        }
        if cell.has_state_word
            && let (Some(usual), Some(passed)) = (cell.state.word(false), cell.state.word(true))
        {
            let attributes =
                format!(r#"class="state" data-usual="{usual}" data-passed="{passed}""#);
            line(&attributes, if cell.is_passed { passed } else { usual });
        }
    }
}
