//! Draws a network as SVG. A way's label is a row of the box that it leads to, so that no label lies on a line.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use super::BoxId;
use super::drawing::{Boxed, Drawing, Entry, Row};
use super::layout::{
    BoxSize, EntrySize, LINE_HEIGHT, Layout, PADDING, Path, Point, RowSize, letter_width,
};
use super::legend::entries;
use crate::diagnostic::wording::clipped;
use crate::formats::xml::escape;
use crate::model::{Edge, Model, Side};
use crate::render::picture::legend::Legend;
use crate::render::picture::shapes::{Frame, more};
use crate::render::picture::svg::{MARGIN, file, start_tag, tooltip};

pub(in crate::render) const STYLE: &str = include_str!("network.css");

/// How many colours the style sheet has for lines.
const COLOURS: usize = 12;
const RADIUS: i32 = 6;
/// How far before a box its arrows are joined, and how long the head of an arrow is.
const JOIN: i32 = 16;
const HEAD: i32 = 8;
const BASELINE: i32 = 11;
const LONGEST_TITLE: usize = 200;

/// A file of its own, with its styles and its legend.
pub(crate) fn svg(model: &Model, drawing: &Drawing) -> String {
    let layout = Layout::of(drawing);
    let (width, height) = (f64::from(layout.width), f64::from(layout.height));
    let legend = Legend::new(entries(drawing, drawing.caption.as_deref()), width);
    let content = content(model, drawing, &layout);
    file(&title(drawing), STYLE, (width, height), &content, &legend)
}

/// For a page that has the styles.
pub(in crate::render) fn embedded_svg(model: &Model, drawing: &Drawing) -> String {
    let layout = Layout::of(drawing);
    let width = f64::from(layout.width) + 2.0 * MARGIN;
    let height = f64::from(layout.height) + 2.0 * MARGIN;
    start_tag(&title(drawing), width, height, "data-network=\"\"")
        + &content(model, drawing, &layout)
        + "</svg>\n"
}

fn title(drawing: &Drawing) -> String {
    let goals = drawing.boxes.iter().filter(|boxed| boxed.is_goal);
    let captions: Vec<String> = goals.map(|boxed| boxed.lines.join(" ")).collect();
    format!(
        "Attack network: {}",
        clipped(&captions.join("; "), LONGEST_TITLE)
    )
}

fn content(model: &Model, drawing: &Drawing, layout: &Layout) -> String {
    let mut canvas = Canvas {
        model,
        drawing,
        layout,
        colours: colours(drawing, layout),
        out: "<g class=\"links\">\n".to_owned(),
    };
    // The marked attack lies on top.
    for is_marked in [false, true] {
        for path in layout
            .paths
            .iter()
            .filter(|path| path.arrow.is_marked == is_marked)
        {
            canvas.link(path);
        }
    }
    canvas.out += "</g>\n";
    for id in drawing.boxes.indices() {
        canvas.boxed(id);
    }
    canvas.out
}

/// The class that colours the line of each box that has one. Lines with one colour run side by side as little as they can.
fn colours(drawing: &Drawing, layout: &Layout) -> IndexVec<BoxId, Option<String>> {
    let mut extents: BTreeMap<BoxId, (i32, i32)> = BTreeMap::new();
    for path in &layout.paths {
        for point in &path.points {
            let (left, right) = extents.entry(path.arrow.from).or_insert((point.x, point.x));
            (*left, *right) = (point.x.min(*left), point.x.max(*right));
        }
    }
    let mut longest_first = Vec::from_iter(extents);
    longest_first.sort_by_key(|&(_, (left, right))| left - right);
    let mut taken: [Vec<(i32, i32)>; COLOURS] = Default::default();
    let mut colours = index_vec![None; drawing.boxes.len()];
    for (id, (left, right)) in longest_first {
        if drawing.boxes[id].side == Side::Defender {
            colours[id] = Some("green".to_owned());
            continue;
        }
        let clash = |&colour: &usize| {
            let shared = taken[colour]
                .iter()
                .map(|other| (right.min(other.1) - left.max(other.0)).max(0));
            (shared.sum::<i32>(), taken[colour].len())
        };
        let colour = (0..COLOURS).min_by_key(clash).unwrap_or(0);
        taken[colour].push((left, right));
        colours[id] = Some(format!("colour{colour}"));
    }
    colours
}

/// A path through the points, which turns at right angles, with its corners rounded.
fn rounded(points: &[Point]) -> String {
    let (Some(first), Some(last)) = (points.first(), points.last()) else {
        return String::new();
    };
    let distance = |a: Point, b: Point| (a.x - b.x).abs() + (a.y - b.y).abs();
    let mut out = format!("M{} {}", first.x, first.y);
    for three in points.windows(3) {
        let (before, corner, after) = (three[0], three[1], three[2]);
        let radius = RADIUS
            .min(distance(before, corner) / 2)
            .min(distance(corner, after) / 2);
        let towards = |other: Point| {
            let x = corner.x + radius * (other.x - corner.x).signum();
            let y = corner.y + radius * (other.y - corner.y).signum();
            format!("{x} {y}")
        };
        out += &format!(
            "L{}Q{} {} {}",
            towards(before),
            corner.x,
            corner.y,
            towards(after)
        );
    }
    out + &format!("L{} {}", last.x, last.y)
}

fn class_if(applies: bool, class: &str) -> String {
    if applies {
        format!(" {class}")
    } else {
        String::new()
    }
}

/// As the report's script knows it.
fn edge_id(edge: Edge) -> String {
    format!("{}-{}", edge.gate, edge.member)
}

/// The head of an arrow, which ends at `x` and `y`.
pub(super) fn head(x: i32, y: i32, class: &str) -> String {
    format!(r#"<path class="head {class}" d="M{x} {y}l-{HEAD}-4v8z"/>"#)
}

/// The arrow of a way that needs no box.
pub(super) fn start(x: i32, y: i32) -> String {
    let left = x - JOIN - 2;
    format!(
        r#"<path class="wire start" d="M{left} {y}h12"/><circle class="head start" cx="{left}" cy="{y}" r="3.5"/>"#
    ) + &head(x, y, "start")
}

/// Joins the arrows from `top` to `bottom`, into one that ends at `x`.
pub(super) fn join(x: i32, top: i32, bottom: i32) -> String {
    let (left, y) = (x - JOIN, top.midpoint(bottom));
    format!(
        r#"<path class="join" d="M{left} {}V{}M{left} {y}h10"/>"#,
        top - 3,
        bottom + 3
    ) + &head(x, y, "")
}

/// A step's place in the marked attack. It is seen only if it is within something marked.
pub(super) fn number(x: i32, y: i32, text: &str) -> String {
    format!(
        r#"<g class="number"><circle cx="{x}" cy="{y}" r="8"/><text x="{x}" y="{}">{text}</text></g>"#,
        y + 4
    )
}

struct Canvas<'a> {
    model: &'a Model,
    drawing: &'a Drawing,
    layout: &'a Layout,
    colours: IndexVec<BoxId, Option<String>>,
    out: String,
}

impl Canvas<'_> {
    fn colour(&self, id: BoxId) -> &str {
        self.colours[id].as_deref().unwrap_or_default()
    }

    /// An arrow, up to where its row takes over.
    fn link(&mut self, path: &Path) {
        let mut points = path.points.clone();
        if let Some(last) = points.last_mut() {
            last.x -= JOIN;
        }
        let d = rounded(&points);
        self.out += &format!(
            "<g class=\"link{}\" data-edge=\"{}\"><path class=\"glow\" d=\"{d}\"/><path class=\"wire {}{}\" d=\"{d}\"/></g>\n",
            class_if(path.arrow.is_marked, "marked"),
            edge_id(path.arrow.edge),
            self.colour(path.arrow.from),
            class_if(path.is_counter, "counters"),
        );
    }

    fn boxed(&mut self, id: BoxId) {
        let boxed = &self.drawing.boxes[id];
        let size = &self.layout.sizes[id];
        let Point { x, y } = self.layout.corners[id];
        let BoxSize { width, height, .. } = *size;
        self.out += &format!(
            r#"<g class="place {}{}{}{}" transform="translate({x} {y})" data-node="{}">{}"#,
            boxed.state.class(),
            class_if(boxed.side == Side::Defender, "defender"),
            class_if(boxed.is_goal, "goal"),
            class_if(boxed.is_marked, "marked"),
            boxed.node,
            tooltip(self.model, boxed.node),
        );
        self.heading(boxed, size);
        let has_text = size.height > size.heading_height;
        for (row, row_size) in boxed.rows.iter().zip(&size.rows) {
            self.row(boxed, row, row_size, has_text.then_some(width));
        }
        self.out += &format!(r#"<rect class="frame" width="{width}" height="{height}"/>"#);
        if let Some(colour) = &self.colours[id] {
            self.out += &format!(
                r#"<circle class="head {colour}" cx="{width}" cy="{}" r="5"/>"#,
                size.outlet()
            );
        }
        // These lie on the frame.
        for (row, row_size) in boxed.rows.iter().zip(&size.rows) {
            self.numbers(row, row_size, width);
        }
        if boxed.hidden > 0 {
            let frame = Frame {
                left: 0.0,
                top: 0.0,
                width: f64::from(width),
                height: f64::from(height),
            };
            self.out += &more(&format!("+{}", boxed.hidden), frame);
        }
        self.out += "</g>\n";
    }

    fn heading(&mut self, boxed: &Boxed, size: &BoxSize) {
        let (width, height) = (size.width, size.heading_height);
        self.out += &format!(r#"<rect class="heading" width="{width}" height="{height}"/>"#);
        let captions = boxed.lines.iter().map(|line| ("caption", line));
        let lines: Vec<_> = captions
            .chain(boxed.facts.iter().map(|facts| ("facts", facts)))
            .collect();
        let mut y = (height - LINE_HEIGHT * lines.len() as i32) / 2 + BASELINE;
        for (class, line) in lines {
            self.out += &format!(
                r#"<text class="{class}" x="{}" y="{y}">{}</text>"#,
                width / 2,
                escape(line)
            );
            y += LINE_HEIGHT;
        }
    }

    /// It has a `width` unless it ends at the heading.
    fn row(&mut self, boxed: &Boxed, row: &Row, size: &RowSize, width: Option<i32>) {
        let steps = row.steps.iter().filter_map(|step| step.edge);
        let edges: Vec<String> = row
            .needs
            .iter()
            .map(|need| need.edge)
            .chain(steps)
            .map(edge_id)
            .collect();
        self.out += &format!(
            r#"<g class="way {}{}" data-parts="{}">{}"#,
            row.state.class(),
            class_if(row.is_marked, "marked"),
            edges.join(" "),
            tooltip(self.model, row.root),
        );
        self.ends_of_arrows(boxed, row, size);
        if let Some(width) = width {
            let RowSize { top, height, .. } = *size;
            self.out +=
                &format!(r#"<rect class="row" y="{top}" width="{width}" height="{height}"/>"#);
            let (steps, counters) = size.entries.split_at(row.steps.len());
            for (step, size) in row.steps.iter().zip(steps) {
                self.entry(step, size, "");
            }
            for (counter, size) in row.counters.iter().zip(counters) {
                self.entry(
                    &counter.entry,
                    size,
                    &format!(" against {}", counter.state.class()),
                );
            }
            if let Some(first) = steps.first() {
                self.letters(row, width - PADDING, first.top);
            }
        }
        self.out += "</g>";
    }

    fn ends_of_arrows(&mut self, boxed: &Boxed, row: &Row, size: &RowSize) {
        let (needs, counters) = size.pins.split_at(row.needs.len());
        let y = size.inlet;
        self.out += &match *needs {
            [] if boxed.side == Side::Defender => String::new(),
            [] => start(0, y),
            [_] => {
                let colour = self.colour(row.needs[0].from);
                format!(r#"<path class="wire {colour}" d="M-{JOIN} {y}h10"/>"#)
                    + &head(0, y, colour)
            }
            [top, .., bottom] => join(0, top, bottom),
        };
        for (arrow, y) in row.arrows().skip(needs.len()).zip(counters) {
            let colour = self.colour(arrow.from);
            let path = format!(r#"<path class="wire stop {colour}" d="M-{JOIN} {y}H-4m0-5v10"/>"#);
            self.out += &path;
        }
    }

    fn entry(&mut self, entry: &Entry, size: &EntrySize, classes: &str) {
        self.out += &format!(
            r#"<g class="entry{classes}{}""#,
            class_if(entry.is_marked, "marked")
        );
        if let Some(edge) = entry.edge {
            self.out += &format!(
                r#" data-edge="{}">{}"#,
                edge_id(edge),
                tooltip(self.model, edge.member)
            );
        } else {
            self.out += ">";
        }
        let mut y = size.top + BASELINE;
        for line in &size.lines {
            self.out += &format!(r#"<text x="{PADDING}" y="{y}">{}</text>"#, escape(line));
            y += LINE_HEIGHT;
        }
        self.out += "</g>";
    }

    /// Those of the defences that weaken a way, up to `right`.
    fn letters(&mut self, row: &Row, mut right: i32, top: i32) {
        for &effect in row.effects.iter().rev() {
            let effect = &self.drawing.effects[effect];
            let width = letter_width(&effect.letter);
            right -= width;
            let title = format!("<title>{}</title>", escape(&effect.label));
            self.out += &letter(
                right + 2,
                top + 1,
                &effect.letter,
                effect.is_in_place,
                &title,
            );
        }
    }

    fn numbers(&mut self, row: &Row, size: &RowSize, x: i32) {
        let counters = row.counters.iter().map(|counter| &counter.entry);
        for (entry, size) in row.steps.iter().chain(counters).zip(&size.entries) {
            let Some(edge) = entry.edge else { continue };
            let text = entry.number.map(|number| number.to_string());
            self.out += &format!(
                r#"<g class="order{}" data-edge="{}">{}</g>"#,
                class_if(text.is_some(), "numbered"),
                edge_id(edge),
                number(x + 5, size.top + LINE_HEIGHT / 2, &text.unwrap_or_default()),
            );
        }
    }
}

/// What stands for a defence with effects.
pub(super) fn letter(left: i32, top: i32, letter: &str, is_in_place: bool, title: &str) -> String {
    let width = letter_width(letter);
    format!(
        r#"<g class="effect{}">{title}<rect x="{left}" y="{top}" width="{width}" height="12" rx="2"/><text x="{}" y="{}">{letter}</text></g>"#,
        class_if(is_in_place, "in_place"),
        left + width / 2,
        top + 9,
    )
}
