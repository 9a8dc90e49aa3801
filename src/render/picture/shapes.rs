//! The SVG shapes that a picture and its legend share. Kinds of node differ in shape as well as colour, so that they
//! survive greyscale.

use super::{Direction, wrap};
use crate::model::{Kind, Side};

pub(super) const SYMBOL_WIDTH: f64 = 44.0;

const OR_SYMBOL: &str = "M0 0C15 5 22 15 22 34Q0 26-22 34C-22 15-15 5 0 0Z";
const AND_SYMBOL: &str = "M-22 32V17A22 17 0 0 1 22 17V32Z";
const ARROW: &str = "M-13 26H13M8 22.5L13 26L8 29.5";

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }
}

/// A gate's symbol, on a line that enters it at `x` and `y`.
pub(super) fn symbol(kind: Kind, word: &str, direction: Direction, (x, y): (f64, f64)) -> String {
    let at = format!(r#"transform="translate({x} {y})""#);
    if direction == Direction::LeftRight {
        let radius = if matches!(kind, Kind::And | Kind::Sand) {
            2
        } else {
            10
        };
        let shape = format!(
            r#"<rect class="symbol" {at} y="-10" width="{SYMBOL_WIDTH}" height="20" rx="{radius}"/>"#
        );
        return format!(
            r#"{shape}<text class="word" {at} x="{}" y="4">{word}</text>"#,
            SYMBOL_WIDTH / 2.0
        );
    }
    let (path, baseline) = match kind {
        Kind::And => (AND_SYMBOL, 23),
        Kind::Sand => (AND_SYMBOL, 20),
        _ => (OR_SYMBOL, 23),
    };
    let mut out = format!(r#"<path class="symbol" {at} d="{path}"/>"#);
    out += &format!(r#"<text class="word" {at} y="{baseline}">{word}</text>"#);
    if kind == Kind::Sand {
        out += &format!(r#"<path class="line arrow" {at} d="{ARROW}"/>"#);
    }
    out
}

/// A rectangle for the attacker's gates, a rounded one for steps, and one with cut corners for the defender's nodes.
pub(super) fn outline(kind: Kind, side: Side, frame: Frame) -> String {
    let Frame {
        left,
        top,
        width,
        height,
    } = frame;
    if side == Side::Defender {
        let start = left + 8.0;
        let across = width - 16.0;
        let down = height - 16.0;
        let path = format!("M{start} {top}h{across}l8 8v{down}l-8 8h-{across}l-8-8v-{down}z");
        return format!(r#"<path class="box" d="{path}"/>"#);
    }
    let radius = match kind {
        Kind::Step => (height / 2.0).min(15.0),
        _ => 0.0,
    };
    format!(
        r#"<rect class="box" x="{left}" y="{top}" width="{width}" height="{height}" rx="{radius}"/>"#
    )
}

/// The letter of a shared node, on the upper right corner of its box.
pub(super) fn badge(letter: &str, frame: Frame) -> String {
    format!(
        "<g class=\"badge\">{}</g>",
        pill(letter, frame.right() + 5.0, frame.top)
    )
}

/// What is left out below a node, on the lower right corner of its box.
pub(super) fn more(text: &str, frame: Frame) -> String {
    format!(
        "<g class=\"more\">{}</g>",
        pill(text, frame.right() + 5.0, frame.bottom() + 1.0)
    )
}

fn pill(text: &str, right: f64, middle: f64) -> String {
    let width = (wrap::width(text) + 8.0).ceil().max(16.0);
    let shape = format!(
        r#"<rect x="{}" y="{}" width="{width}" height="16" rx="8"/>"#,
        right - width,
        middle - 8.0
    );
    format!(
        r#"{shape}<text x="{}" y="{}">{text}</text>"#,
        right - width / 2.0,
        middle + 4.0
    )
}
