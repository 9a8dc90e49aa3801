//! The model as a Mermaid flowchart. A shared node is drawn once, with a dashed border.

use super::graph::Graph;
use super::state::State;
use super::{Direction, PictureOptions, gate_word};
use crate::diagnostic::wording::printable;
use crate::diagnostic::{Code, Diagnostic, Place, Sink};
use crate::formats::ROUTES_CLASS;
use crate::model::{Kind, Model, NodeId, Semantics, Side};
use crate::render::Annotation;

/// Mermaid's default `maxEdges` and `maxTextSize`, past which it draws an error.
const MOST_EDGES: usize = 500;
const MOST_CHARACTERS: usize = 50_000;

pub(super) const CLASSES: &str = "  classDef attack fill:#fdf1ef,stroke:#9c2a21,color:#1c1c1c
  classDef defence fill:#ffffff,stroke:#1d6b2d,color:#1c1c1c
  classDef holds fill:#cfe6d2,stroke-width:2px
  classDef stopped fill:#e9e9e9,stroke:#9a9a9a,color:#595959
  classDef only_if_defence_fails fill:#e9e9e9
  classDef planned stroke-dasharray:2 3
  classDef shared stroke-dasharray:5 3
  classDef marked fill:#ffe08a,stroke:#1c1c1c,stroke-width:3px,color:#1c1c1c
";

pub(crate) fn mermaid(
    model: &Model,
    tops: &[NodeId],
    annotation: &Annotation,
    options: PictureOptions,
    sink: &mut Sink,
) -> String {
    let graph = Graph::new(model, tops, annotation, options);
    let direction = match graph.direction {
        Direction::TopDown => "TD",
        Direction::LeftRight => "LR",
    };
    let mut chart = Chart {
        model,
        graph: &graph,
        out: format!("flowchart {direction}\n"),
        edges: 0,
    };
    for &node in &graph.nodes {
        chart.node(node);
    }
    if let Some(caption) = &annotation.caption {
        chart.out += &format!("  caption[\"{}\"]:::marked\n", escape(caption));
    }
    chart.classes(tops);
    warn_if_too_large(&chart.out, chart.edges, model.place(tops[0]), sink);
    chart.out
}

pub(super) fn warn_if_too_large(chart: &str, edges: usize, place: Place, sink: &mut Sink) {
    let characters = chart.encode_utf16().count();
    if edges > MOST_EDGES {
        sink.push(too_large(place, "edges", edges, MOST_EDGES));
    } else if characters > MOST_CHARACTERS {
        sink.push(too_large(place, "characters", characters, MOST_CHARACTERS));
    }
}

fn too_large(place: Place, what: &str, size: usize, most: usize) -> Diagnostic {
    let message = format!("Mermaid draws at most {most} {what}, unless it is configured for more");
    Diagnostic::warning(Code::Conversion, message)
        .at(place, format!("this has {size}"))
        .with_help("draw a part with `--of NODE` or `--depth N`, or use `--to svg`")
}

struct Chart<'a> {
    model: &'a Model,
    graph: &'a Graph<'a>,
    out: String,
    edges: usize,
}

impl Chart<'_> {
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
            self.out += &format!("  n{node} --- {symbol}\n");
            self.edges += 1;
        }
        self.member_edges(node, &symbol);
    }

    fn class(&self, node: NodeId) -> &'static str {
        match self.model.side(node) {
            Side::Attacker => "attack",
            Side::Defender => "defence",
        }
    }

    fn text_box(&mut self, node: NodeId, lines: &[String]) {
        let text = label(lines);
        let (open, close) = match (self.model.side(node), self.model.kind(node)) {
            (Side::Defender, _) => ("{{", "}}"),
            (Side::Attacker, Kind::Step) => ("([", "])"),
            (Side::Attacker, _) => ("[", "]"),
        };
        let class = self.class(node);
        self.out += &format!("  n{node}{open}\"{text}\"{close}:::{class}\n");
    }

    fn symbol(&mut self, gate: NodeId, id: &str) {
        let word = escape(&gate_word(self.model, gate));
        let shape = match self.model.kind(gate) {
            Kind::And => format!("[/\"{word}\"\\]"),
            Kind::Sand => format!("[/\"{word} →\"/]"),
            _ => format!("((\"{word}\"))"),
        };
        let class = self.class(gate);
        self.out += &format!("  {id}{shape}:::{class}\n");
    }

    fn member_edges(&mut self, gate: NodeId, symbol: &str) {
        let model = self.model;
        for (number, child) in (1..).zip(model.children(gate)) {
            if model.kind(gate) == Kind::Sand {
                self.out += &format!("  {symbol} ---|{number}| n{child}\n");
            } else {
                self.out += &format!("  {symbol} --- n{child}\n");
            }
        }
        for counter in model.counters(gate) {
            self.out += &format!("  {symbol} -.- n{counter}\n");
        }
        self.edges += model.members.of(gate).len();
    }

    /// Some have no style, and are for reading the chart back.
    fn classes(&mut self, tops: &[NodeId]) {
        self.out += CLASSES;
        for &node in &self.graph.nodes {
            let state = self.graph.states[node];
            for (class, applies) in [
                ("shared", self.graph.uses[node] > 1),
                ("planned", self.model.is_planned(node)),
                (state.class(), !matches!(state, State::Open | State::Absent)),
                ("marked", self.graph.is_marked(node)),
            ] {
                if applies {
                    self.out += &format!("  class n{node} {class}\n");
                }
            }
        }
        if self.model.semantics == Semantics::Routes {
            self.out += &format!("  class n{} {ROUTES_CLASS}\n", tops[0]);
        }
        if tops.len() > 1 || self.graph.uses[tops[0]] > 0 {
            for (number, goal) in (1..).zip(tops) {
                self.out += &format!("  class n{goal} goal{number}\n");
            }
        }
    }
}

/// What stands between the quotes of a label.
pub(super) fn label(lines: &[String]) -> String {
    let escaped: Vec<String> = lines.iter().map(|line| escape(line)).collect();
    let text = escaped.join("<br/>");
    // Mermaid 11.0 to 11.12 read a label as Markdown, escapes included, unless it is a block of HTML.
    if could_be_markdown(&lines.join(" ")) {
        return format!("<div>{text}</div>");
    }
    text
}

/// Mermaid reads HTML, Markdown and its own commands in labels, so whatever could be one is written as a code.
fn escape(line: &str) -> String {
    let line = printable(line);
    let mut escaped = String::new();
    for (offset, c) in line.char_indices() {
        let before = &line[..offset];
        let after = &line[offset + c.len_utf8()..];
        if is_plain(before, c, after) {
            escaped.push(c);
        } else {
            escaped += &format!("#{};", u32::from(c));
        }
    }
    escaped
}

fn could_be_markdown(label: &str) -> bool {
    let first_word = label.split(' ').next().unwrap_or_default();
    let is_marker = !first_word.contains(char::is_alphabetic)
        && !first_word.ends_with(|c: char| c.is_ascii_digit() || c == '%');
    let has_emphasis = label
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| word.starts_with('_'));
    is_marker || has_emphasis || label.contains(['*', '\\'])
}

fn is_plain(before: &str, c: char, after: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    match c {
        ',' | '?' | '\'' => true,
        // `1. ` starts a list, and `www.` a link.
        '.' => before.ends_with(is_digit) && after.starts_with(is_digit),
        // Mermaid marks its codes with these while it parses.
        '\u{fb02}' | '¶' => false,
        _ if c.is_whitespace() => !before.ends_with("direction"),
        _ => !c.is_ascii_punctuation(),
    }
}
