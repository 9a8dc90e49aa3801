//! A network as a Mermaid flowchart.

use super::BoxId;
use super::drawing::{Boxed, Drawing, Row};
use crate::diagnostic::{Place, Sink};
use crate::formats::NETWORK_CLASS;
use crate::model::Side;
use crate::render::picture::mermaid::{CLASSES, label, warn_if_too_large};
use crate::render::picture::state::State;

/// A warning that it is too large points at `place`.
pub(crate) fn mermaid(drawing: &Drawing, place: Place, sink: &mut Sink) -> String {
    let mut chart = Chart {
        drawing,
        out: "flowchart LR\n".to_owned(),
        edges: 0,
    };
    for (id, boxed) in drawing.boxes.iter_enumerated() {
        chart.text_box(id, boxed);
    }
    for (id, boxed) in drawing.boxes.iter_enumerated() {
        for (position, row) in boxed.rows.iter().enumerate() {
            chart.way(row, id, &format!("w{id}_{position}"));
        }
    }
    let footnotes = drawing.footnotes();
    if !footnotes.is_empty() {
        chart.out += &format!("  caption[\"{}\"]:::defence\n", label(&footnotes));
    }
    chart.classes();
    warn_if_too_large(&chart.out, chart.edges, place, sink);
    chart.out
}

struct Chart<'a> {
    drawing: &'a Drawing,
    out: String,
    edges: usize,
}

impl Chart<'_> {
    fn text_box(&mut self, id: BoxId, boxed: &Boxed) {
        let (open, close, class) = match boxed.side {
            Side::Attacker if boxed.is_goal => ("[[", "]]", "attack"),
            Side::Attacker => ("[", "]", "attack"),
            Side::Defender => ("{{", "}}", "defence"),
        };
        let text = label(&boxed.all_lines());
        self.out += &format!("  b{id}{open}\"{text}\"{close}:::{class}\n");
    }

    fn edge(&mut self, from: &str, link: &str, to: &str) {
        self.out += &format!("  {from} {link} {to}\n");
        self.edges += 1;
    }

    /// `joint` names the point at which its arrows meet, if it needs one.
    fn way(&mut self, row: &Row, target: BoxId, joint: &str) {
        let (line, head) = if row.is_marked {
            ("===", "==>")
        } else {
            ("---", "-->")
        };
        let mut lines = self.drawing.label_of(row);
        if matches!(row.state, State::Stopped | State::Hindered) {
            lines.extend(row.state.word(false).map(str::to_owned));
        }
        let mut arrow = head.to_owned();
        if !lines.is_empty() {
            arrow += &format!("|\"{}\"|", label(&lines));
        }
        let target = format!("b{target}");
        if let ([only], 1) = (&row.needs[..], row.arrows().count()) {
            return self.edge(&format!("b{}", only.from), &arrow, &target);
        }
        let sign = if row.needs.len() > 1 { "#38;" } else { " " };
        self.out += &format!("  {joint}((\"{sign}\")):::attack\n");
        for need in &row.needs {
            self.edge(&format!("b{}", need.from), line, joint);
        }
        for counter in row.arrows().skip(row.needs.len()) {
            self.edge(&format!("b{}", counter.from), "-.-x", joint);
        }
        self.edge(joint, &arrow, &target);
    }

    fn classes(&mut self) {
        self.out += CLASSES;
        for (id, boxed) in self.drawing.boxes.iter_enumerated() {
            for (class, applies) in [
                (NETWORK_CLASS, boxed.is_goal),
                (
                    boxed.state.class(),
                    !matches!(boxed.state, State::Open | State::Absent),
                ),
                ("marked", boxed.is_marked),
            ] {
                if applies {
                    self.out += &format!("  class b{id} {class}\n");
                }
            }
        }
    }
}
