//! The key below a network, which explains only what that network uses.

use super::drawing::{Boxed, Drawing, Row};
use super::svg::{head, join, letter, number, start};
use crate::diagnostic::wording::clipped;
use crate::model::Side;
use crate::render::picture::legend::{Entry, LONGEST_CAPTION, SAMPLE, in_pieces};
use crate::render::picture::shapes::more;
use crate::render::picture::state::State;

/// Where the arrow of a sample ends.
const X: i32 = 44;
const Y: i32 = 11;
const MOST_EFFECTS: usize = 100;

pub(in crate::render) fn legend_in_pieces(drawing: &Drawing, caption: &str) -> String {
    in_pieces(entries(drawing, Some(caption)))
}

fn small_box() -> String {
    let size = format!(r#"width="{X}" height="{}""#, 2 * Y);
    format!(r#"<rect class="heading" {size}/><rect class="frame" {size}/>"#)
}

pub(super) fn entries(drawing: &Drawing, caption: Option<&str>) -> Vec<Entry> {
    let has_box = |is_wanted: &dyn Fn(&Boxed) -> bool| drawing.boxes.iter().any(is_wanted);
    let has_row = |is_wanted: &dyn Fn(&Row) -> bool| drawing.rows().any(is_wanted);
    let wire = |class: &str, y: i32, length: i32| {
        format!(r#"<path class="wire {class}" d="M0 {y}h{length}"/>"#)
    };
    let row = || format!(r#"<rect class="row" y="3" width="{X}" height="16"/>"#);
    let mut entries = vec![Entry::new("place goal", small_box(), "goal")];
    if has_box(&|boxed| {
        boxed.side == Side::Attacker && boxed.rows.iter().any(|row| row.needs.is_empty())
    }) {
        entries.push(Entry::new("", start(X, Y), "way in from the start"));
    }
    if has_row(&|row| row.needs.len() == 1) {
        let sample = wire("colour0", Y, X - 6) + &head(X, Y, "colour0");
        entries.push(Entry::new("", sample, "way from the box with this colour"));
    }
    if has_row(&|row| row.needs.len() > 1) {
        let sample =
            wire("colour0", Y - 4, 28) + &wire("colour1", Y + 4, 28) + &join(X, Y - 4, Y + 4);
        entries.push(Entry::new("", sample, "needs all of these"));
    }
    if has_row(&|row| row.counters.iter().any(|counter| counter.arrow.is_some())) {
        let sample = wire("green counters", Y, 28)
            + r#"<path class="wire stop green" d="M28 11h12m0-5v10"/>"#;
        entries.push(Entry::new("", sample, "counters"));
    }
    if has_row(&|row| row.state == State::Stopped) {
        entries.push(Entry::new("way stopped", row(), "stopped"));
    }
    if has_row(&|row| row.state == State::Hindered) {
        entries.push(Entry::new(
            "way only_if_defence_fails",
            row(),
            "only if defence fails",
        ));
    }
    if has_box(&|boxed| boxed.hidden > 0) {
        entries.push(Entry::new(
            "place",
            small_box() + &more("+2", SAMPLE),
            "has more ways, not drawn",
        ));
    }
    if let Some(caption) = caption {
        let mut sample = row();
        if has_row(&|row| row.steps.iter().any(|step| step.number.is_some())) {
            sample += &format!(r#"<g class="order numbered">{}</g>"#, number(X - 2, Y, "1"));
        }
        entries.push(Entry::new(
            "way marked",
            sample,
            &clipped(caption, LONGEST_CAPTION),
        ));
    }
    for effect in drawing.effects.iter().take(MOST_EFFECTS) {
        let sample = letter(X - 8, 5, &effect.letter, effect.is_in_place, "");
        let label = clipped(&effect.label, LONGEST_CAPTION);
        let text = if effect.is_in_place {
            format!("weakened by {label}")
        } else {
            format!("{label} (not in place)")
        };
        entries.push(Entry::new("", sample, &text));
    }
    entries
}
