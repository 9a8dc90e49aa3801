//! The model for Graphviz. A shared node is drawn once, with a double border.

use super::graph::Graph;
use super::state::State;
use super::{Direction, PictureOptions, gate_word};
use crate::diagnostic::wording::printable;
use crate::model::{Kind, Model, NodeId, Side};
use crate::render::Annotation;

const DEFAULTS: &str = "  node [fontname=Helvetica, fontsize=11];
  edge [arrowhead=none, fontname=Helvetica, fontsize=9];
";
const SYMBOL_STYLE: &str = "style=filled, fontsize=9, margin=0.02, height=0.35, width=0.5";

pub(crate) fn dot(
    model: &Model,
    tops: &[NodeId],
    annotation: &Annotation,
    options: PictureOptions,
) -> String {
    let graph = Graph::new(model, tops, annotation, options);
    let caption = quote(annotation.caption.as_slice());
    let mut out = "digraph attack_tree {\n".to_owned();
    out += &format!("  graph [ordering=out, ranksep=0.3, fontname=Helvetica, label={caption}];\n");
    if graph.direction == Direction::LeftRight {
        out += "  rankdir=LR;\n";
    }
    out += DEFAULTS;
    let mut digraph = Digraph {
        model,
        graph: &graph,
        out,
    };
    for &node in &graph.nodes {
        digraph.node(node);
    }
    digraph.out + "}\n"
}

struct Digraph<'a> {
    model: &'a Model,
    graph: &'a Graph<'a>,
    out: String,
}

impl Digraph<'_> {
    fn node(&mut self, node: NodeId) {
        let lines = self.graph.lines(node);
        let has_box = !lines.is_empty();
        if has_box {
            self.text_box(node, &lines);
        }
        if !self.graph.is_unfolded(node) {
            return;
        }
        // Edges from above lead to `n`, which is the symbol itself if there is no box.
        let symbol = format!("{}{node}", if has_box { 'g' } else { 'n' });
        self.symbol(node, &symbol);
        if has_box {
            let width = pen_width(self.graph.is_marked(node));
            self.out += &format!("  n{node} -> {symbol} [penwidth={width}];\n");
        }
        self.member_edges(node, &symbol);
    }

    fn text_box(&mut self, node: NodeId, lines: &[String]) {
        let label = quote(lines);
        let shape = match (self.model.side(node), self.model.kind(node)) {
            (Side::Defender, _) if self.graph.states[node] == State::Absent => {
                r#"shape=octagon, style="filled,dotted""#
            }
            (Side::Defender, _) => r#"shape=octagon, style="filled""#,
            (Side::Attacker, Kind::Step) => r#"shape=box, style="rounded,filled""#,
            (Side::Attacker, _) => r#"shape=box, style="filled""#,
        };
        let borders = if self.graph.uses[node] > 1 { 2 } else { 1 };
        let colours = self.colours(node);
        self.out +=
            &format!("  n{node} [label={label}, {shape}, peripheries={borders}, {colours}];\n");
    }

    fn symbol(&mut self, gate: NodeId, id: &str) {
        let word = gate_word(self.model, gate);
        let (shape, label) = match self.model.kind(gate) {
            Kind::And => ("house", word),
            Kind::Sand => ("cds", word + " →"),
            _ => ("triangle", word),
        };
        let colours = self.colours(gate);
        self.out +=
            &format!("  {id} [label=\"{label}\", shape={shape}, {SYMBOL_STYLE}, {colours}];\n");
    }

    fn member_edges(&mut self, gate: NodeId, symbol: &str) {
        let model = self.model;
        for (number, &child) in (1..).zip(model.children(gate)) {
            let width = pen_width(self.graph.is_taken(gate, child));
            self.out += &format!("  {symbol} -> n{child} [penwidth={width}");
            if model.kind(gate) == Kind::Sand {
                self.out += &format!(", label=\" {number}\"");
            }
            self.out += "];\n";
        }
        for counter in model.counters(gate) {
            self.out += &format!("  {symbol} -> n{counter} [style=dotted, penwidth=2];\n");
        }
    }

    fn colours(&self, node: NodeId) -> &'static str {
        colours(
            self.graph.states[node],
            self.model.kind(node),
            self.graph.is_marked(node),
        )
    }
}

pub(super) fn colours(state: State, kind: Kind, is_marked: bool) -> &'static str {
    if is_marked {
        return r##"color="#1c1c1c", fillcolor="#ffe08a", penwidth=3"##;
    }
    match (state, kind) {
        (State::Open, Kind::Step) => r##"color="#9c2a21", fillcolor="#fdf1ef""##,
        (State::Open, _) => r##"color="#9c2a21", fillcolor="#ffffff""##,
        (State::Hindered, _) => r##"color="#9c2a21", fillcolor="#e9e9e9""##,
        (State::Stopped, _) => r##"color="#9a9a9a", fillcolor="#e9e9e9", fontcolor="#595959""##,
        (State::Holds, _) => r##"color="#1d6b2d", fillcolor="#cfe6d2", penwidth=2"##,
        (State::MayFail | State::CanBeBypassed | State::Absent, _) => {
            r##"color="#1d6b2d", fillcolor="#ffffff""##
        }
    }
}

pub(super) fn pen_width(is_marked: bool) -> u32 {
    if is_marked { 3 } else { 1 }
}

pub(super) fn quote(lines: &[String]) -> String {
    let escaped: Vec<String> = lines.iter().map(|line| escape(line)).collect();
    format!("\"{}\"", escaped.join("\\n"))
}

/// Graphviz reads backslashes and HTML entities even in quoted strings.
fn escape(line: &str) -> String {
    printable(line)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
