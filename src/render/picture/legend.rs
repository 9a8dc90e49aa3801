//! The key below a picture, which explains only what that picture uses.

use super::figure::{Cell, Figure};
use super::shapes::{Frame, SYMBOL_WIDTH, badge, more, outline, symbol};
use super::state::State;
use super::{Direction, wrap};
use crate::diagnostic::wording::{clipped, printable};
use crate::formats::xml::escape;
use crate::model::{Kind, Model, Side};

const SAMPLE_WIDTH: f64 = SYMBOL_WIDTH;
const SAMPLE_HEIGHT: f64 = 22.0;
pub(super) const SAMPLE: Frame = Frame {
    left: 0.0,
    top: 0.0,
    width: SAMPLE_WIDTH,
    height: SAMPLE_HEIGHT,
};
const TEXT_LEFT: f64 = SAMPLE_WIDTH + 10.0;
const ENTRY_GAP: f64 = 26.0;
const FIRST_ROW: f64 = 34.0;
const ROW_HEIGHT: f64 = 40.0;
const LAST_ROW_HEIGHT: f64 = 28.0;
/// A row may be this wide even below a narrower picture.
const LEAST_ROOM: f64 = 420.0;
pub(super) const LONGEST_CAPTION: usize = 90;

pub(super) struct Legend {
    pub svg: String,
    pub width: f64,
    pub height: f64,
}

impl Legend {
    /// For below a picture of this width.
    pub fn new(entries: Vec<Entry>, picture_width: f64) -> Legend {
        let room = picture_width.max(LEAST_ROOM);
        let mut svg = String::new();
        let mut width = 0.0_f64;
        let mut x = 0.0;
        let mut y = FIRST_ROW;
        for entry in entries {
            let entry_width = entry.width();
            if x > 0.0 && x + entry_width > room {
                x = 0.0;
                y += ROW_HEIGHT;
            }
            svg += &entry.draw(x, y);
            width = width.max(x + entry_width);
            x += entry_width + ENTRY_GAP;
        }
        let height = y + LAST_ROW_HEIGHT;
        Legend { svg, width, height }
    }
}

pub(in crate::render) fn legend_in_pieces(model: &Model, figure: &Figure, caption: &str) -> String {
    in_pieces(entries(model, figure, Direction::LeftRight, Some(caption)))
}

/// An `svg` element for each entry, so that a page can break the lines.
pub(super) fn in_pieces(entries: Vec<Entry>) -> String {
    let mut out = String::new();
    for entry in entries {
        let width = entry.width() + 4.0;
        out += &format!(
            r#"<svg class="atl" width="{width}" height="{ROW_HEIGHT}">{}</svg>"#,
            entry.draw(2.0, 9.0)
        );
    }
    out
}

pub(super) struct Entry {
    class: &'static str,
    /// As SVG.
    sample: String,
    text: String,
}

impl Entry {
    pub fn new(class: &'static str, sample: String, text: &str) -> Entry {
        let text = printable(text);
        Entry {
            class,
            sample,
            text,
        }
    }

    fn width(&self) -> f64 {
        (TEXT_LEFT + wrap::width(&self.text)).ceil()
    }

    fn draw(&self, x: f64, y: f64) -> String {
        let Entry {
            class,
            sample,
            text,
        } = self;
        let text = format!(
            r#"<text class="note" x="{TEXT_LEFT}" y="15">{}</text>"#,
            escape(text)
        );
        format!("<g class=\"{class}\" transform=\"translate({x} {y})\">{sample}{text}</g>\n")
    }
}

pub(super) fn entries(
    model: &Model,
    figure: &Figure,
    direction: Direction,
    caption: Option<&str>,
) -> Vec<Entry> {
    let has = |is_wanted: &dyn Fn(&Cell) -> bool| figure.cells.iter().any(is_wanted);
    let step = || outline(Kind::Step, Side::Attacker, SAMPLE);
    let gate = || outline(Kind::Or, Side::Attacker, SAMPLE);
    let defence = || outline(Kind::Defence, Side::Defender, SAMPLE);
    let mut entries = Vec::new();
    if has(&|cell| model.kind(cell.node) == Kind::Step) {
        entries.push(Entry::new("step", step(), "step"));
    }
    if has(&|cell| cell.state == State::Stopped) {
        entries.push(Entry::new("stopped", step(), "stopped"));
    }
    if has(&|cell| cell.state == State::Holds) {
        entries.push(Entry::new(
            "defender holds",
            defence(),
            "defence that holds",
        ));
    }
    if has(&|cell| matches!(cell.state, State::MayFail | State::CanBeBypassed)) {
        entries.push(Entry::new(
            "defender",
            defence(),
            "defence that can be beaten",
        ));
    }
    if has(&|cell| cell.state == State::Absent) {
        entries.push(Entry::new(
            "defender absent",
            defence(),
            "defence not in place",
        ));
    }
    if has(&|cell| cell.is_counter) {
        let sample = format!(r#"<path class="line dotted" d="M0 11h{SAMPLE_WIDTH}"/>"#);
        entries.push(Entry::new("counter", sample, "counters"));
    }
    if has(&|cell| model.kind(cell.gate) == Kind::Sand) {
        let (start, text) = match direction {
            Direction::TopDown => ((SAMPLE_WIDTH / 2.0, -6.0), "in order, left to right"),
            Direction::LeftRight => ((0.0, SAMPLE_HEIGHT / 2.0), "all, in order"),
        };
        entries.push(Entry::new(
            "",
            symbol(Kind::Sand, "SAND", direction, start),
            text,
        ));
    }
    if has(&|cell| cell.letter.is_some()) {
        entries.push(Entry::new(
            "repeat",
            gate() + &badge("A", SAMPLE),
            "shared: one letter, one node",
        ));
    }
    if has(&|cell| cell.more.is_some()) {
        entries.push(Entry::new(
            "",
            gate() + &more("+2", SAMPLE),
            "has more, not drawn",
        ));
    }
    if let Some(caption) = caption {
        let class = if has(&|cell| cell.is_marked) {
            "marked"
        } else {
            ""
        };
        entries.push(Entry::new(
            class,
            step(),
            &clipped(caption, LONGEST_CAPTION),
        ));
    }
    entries
}
