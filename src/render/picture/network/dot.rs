//! A network for Graphviz.

use super::BoxId;
use super::drawing::{Boxed, Drawing, Row};
use crate::model::{Kind, Side};
use crate::render::picture::dot::{colours, pen_width, quote};
use crate::render::picture::state::State;

const DEFAULTS: &str = "  node [fontname=Helvetica, fontsize=12];
  edge [fontname=Helvetica, fontsize=9];
";
const START: &str = r##"shape=point, width=0.1, color="#9c2a21""##;
const JOIN: &str = r#"shape=circle, label="&amp;", fontsize=9, fixedsize=true, width=0.22"#;

pub(crate) fn dot(drawing: &Drawing) -> String {
    let caption = quote(&drawing.footnotes());
    let mut out = "digraph attack_network {\n".to_owned();
    out += &format!(
        "  graph [rankdir=LR, ranksep=0.3, nodesep=0.15, fontname=Helvetica, label={caption}];\n"
    );
    out += DEFAULTS;
    for (id, boxed) in drawing.boxes.iter_enumerated() {
        out += &text_box(id, boxed);
    }
    for (id, boxed) in drawing.boxes.iter_enumerated() {
        for (position, row) in boxed.rows.iter().enumerate() {
            out += &way(drawing, row, id, &format!("w{id}_{position}"));
        }
    }
    out + "}\n"
}

fn text_box(id: BoxId, boxed: &Boxed) -> String {
    let label = quote(&boxed.all_lines());
    let shape = match boxed.side {
        Side::Attacker => "box",
        Side::Defender => "octagon",
    };
    let borders = if boxed.is_goal { 2 } else { 1 };
    let colours = colours(boxed.state, Kind::Or, boxed.is_marked);
    format!(
        "  b{id} [label={label}, shape={shape}, style=filled, peripheries={borders}, {colours}];\n"
    )
}

/// `joint` names the point at which its arrows meet, if it needs one.
fn way(drawing: &Drawing, row: &Row, target: BoxId, joint: &str) -> String {
    let mut style = format!("penwidth={}", pen_width(row.is_marked));
    if matches!(row.state, State::Stopped | State::Hindered) {
        style += r##", color="#9a9a9a", fontcolor="#595959""##;
    }
    let label = quote(&drawing.label_of(row));
    let arrow = |from: &str| format!("  {from} -> b{target} [label={label}, {style}];\n");
    if let ([only], 1) = (&row.needs[..], row.arrows().count()) {
        return arrow(&format!("b{}", only.from));
    }
    let shape = if row.needs.len() > 1 { JOIN } else { START };
    let mut out = format!("  {joint} [{shape}];\n");
    for need in &row.needs {
        out += &format!("  b{} -> {joint} [arrowhead=none, {style}];\n", need.from);
    }
    for counter in row.arrows().skip(row.needs.len()) {
        out += &format!(
            "  b{} -> {joint} [arrowhead=tee, style=dotted, penwidth=2];\n",
            counter.from
        );
    }
    out + &arrow(joint)
}
