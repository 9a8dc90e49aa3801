//! The tree in the terminal.

use index_vec::IndexVec;
use unicode_width::UnicodeWidthStr;

use super::{Annotation, Style};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::{clipped, counted, printable};
use crate::model::{Model, NodeId, Side};

const MOST_LINES: usize = 500;
/// How many lines the goals of an overview share, and how many each gets at least.
const OVERVIEW_LINES: usize = 60;
const FEWEST_LINES: usize = 12;
const MOST_GOALS: usize = 20;
const LONGEST_LABEL: usize = 48;

/// Draws the tree below `top`. `annotate` is given the nodes that will be shown.
pub(crate) fn tree(
    model: &Model,
    top: NodeId,
    style: Style,
    annotate: impl FnOnce(&[NodeId]) -> Result<Annotation, Diagnostic>,
) -> Result<String, Diagnostic> {
    let mut lines = lines(model, top, usize::MAX);
    let is_cut = lines.len() > MOST_LINES;
    lines.truncate(MOST_LINES);
    let shown: Vec<NodeId> = lines
        .iter()
        .filter(|line| !line.is_repeat)
        .map(|line| line.node)
        .collect();
    let annotation = annotate(&shown)?;

    let mut printer = Printer {
        model,
        style,
        annotation: &annotation,
        uses: model.uses(&model.below(top)),
        value_width: 0,
        marks_planned: false,
    };
    for &node in &shown {
        printer.value_width = printer.value_width.max(printer.value(node).width());
    }
    let mut out: String = lines.iter().map(|line| printer.line(line)).collect();
    if is_cut {
        out += &format!("… cut off after {MOST_LINES} lines; name a node to see a part\n");
    }
    if let Some(caption) = &annotation.caption
        && !annotation.marks.nodes.is_empty()
    {
        out += &style.faint(&format!("● marks the best attack ({})", printable(caption)));
        out += "\n";
    }
    Ok(out)
}

/// Draws each goal, with as many levels as fit on about one screen.
pub(crate) fn tree_overview(model: &Model, style: Style) -> String {
    let goals = &model.goals;
    let room = (OVERVIEW_LINES / goals.len().max(1)).max(FEWEST_LINES);
    let mut out = style.strong("The sketch was read as:") + "\n";
    let mut is_cut = false;
    for goal in model.goal_nodes().take(MOST_GOALS) {
        let fits = |&depth: &usize| lines(model, goal, depth).len() <= room;
        let depth = (1..room).take_while(fits).last().unwrap_or(1);
        let lines = lines(model, goal, depth);
        let printer = Printer {
            model,
            style,
            annotation: &Annotation::default(),
            uses: model.uses(&model.below(goal)),
            value_width: 0,
            marks_planned: true,
        };
        for line in lines.iter().take(room) {
            out += &printer.line(line);
            is_cut |= line.hidden > 0;
        }
        if lines.len() > room {
            let more = model.members.of(goal).len() + 1 - room;
            out += &format!("… and {}\n", counted(more, "more part"));
            is_cut = true;
        }
    }
    if goals.len() > MOST_GOALS {
        out += &format!("… and {}\n", counted(goals.len() - MOST_GOALS, "more goal"));
        is_cut = true;
    }
    if is_cut {
        out += &style.faint("This is only the top; `atl import` prints the whole model.");
        out += "\n";
    }
    out
}

struct Line {
    node: NodeId,
    depth: usize,
    /// How many members it has, if they are too deep to be drawn.
    hidden: usize,
    /// What stands before the node.
    branches: String,
    /// What stands before the branches to its members.
    indent: String,
    is_counter: bool,
    /// Whether the node has been drawn further up.
    is_repeat: bool,
    /// Whether it is one of the gates that lead down to this line.
    closes_cycle: bool,
}

/// Each node below `top` on a line, until there is one too many. A shared gate is unfolded once.
fn lines(model: &Model, top: NodeId, deepest: usize) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut path = Vec::new();
    let mut is_drawn = model.per_node(false);
    let mut waiting = vec![Line {
        node: top,
        depth: 0,
        hidden: 0,
        branches: String::new(),
        indent: String::new(),
        is_counter: false,
        is_repeat: false,
        closes_cycle: false,
    }];
    while lines.len() <= MOST_LINES
        && let Some(mut line) = waiting.pop()
    {
        line.is_repeat = is_drawn[line.node];
        path.truncate(line.depth);
        line.closes_cycle = path.contains(&line.node);
        path.push(line.node);
        if !line.is_repeat && line.depth == deepest {
            line.hidden = model.members.of(line.node).len();
        }
        if !line.is_repeat && line.hidden == 0 {
            is_drawn[line.node] = true;
            let members = model.members.of(line.node).len().min(MOST_LINES);
            for position in (0..members).rev() {
                waiting.push(member_line(model, &line, position));
            }
        }
        lines.push(line);
    }
    lines
}

fn member_line(model: &Model, gate: &Line, position: usize) -> Line {
    let members = model.members.of(gate.node);
    let is_last = position + 1 == members.len();
    let branch = if is_last { "└─ " } else { "├─ " };
    let continuation = if is_last { "   " } else { "│  " };
    Line {
        node: members[position],
        depth: gate.depth + 1,
        hidden: 0,
        branches: format!("{}{branch}", gate.indent),
        indent: format!("{}{continuation}", gate.indent),
        is_counter: position >= model.children(gate.node).len(),
        is_repeat: false,
        closes_cycle: false,
    }
}

struct Printer<'a> {
    model: &'a Model,
    style: Style,
    annotation: &'a Annotation,
    uses: IndexVec<NodeId, usize>,
    /// Of the widest value.
    value_width: usize,
    marks_planned: bool,
}

impl Printer<'_> {
    fn line(&self, line: &Line) -> String {
        let mut out = self.margin(line.node);
        out += &line.branches;
        out += &self.heading(line);
        if let Some(label) = self.model.label(line.node) {
            out += "  ";
            out += &self
                .style
                .faint(&printable(&clipped(&label, LONGEST_LABEL)));
        }
        if line.closes_cycle {
            out += &self.style.paint("36", "  [cycle, see above]");
        } else if line.is_repeat {
            out += &self.style.paint("36", "  [shared, see above]");
        } else if self.uses[line.node] > 1 {
            out += &self.style.paint("36", "  [shared]");
        }
        if self.marks_planned && self.model.is_planned(line.node) {
            out += &self.style.paint("36", "  [planned]");
        }
        if line.hidden > 0 {
            out += &format!("  [{} not shown]", counted(line.hidden, "part"));
        }
        out + "\n"
    }

    fn value(&self, node: NodeId) -> String {
        match self.annotation.values.get(&node) {
            Some(value) => printable(value),
            None => String::new(),
        }
    }

    fn is_marked(&self, node: NodeId) -> bool {
        self.annotation.marks.nodes.contains(&node)
    }

    /// The node's value and mark, if any node has a value.
    fn margin(&self, node: NodeId) -> String {
        if self.value_width == 0 {
            return String::new();
        }
        let value = self.value(node);
        let padding = " ".repeat(self.value_width - value.width());
        let mark = if self.is_marked(node) { '●' } else { ' ' };
        format!("{padding}{value} {mark} ")
    }

    fn heading(&self, line: &Line) -> String {
        let mut heading = String::new();
        if line.is_counter {
            heading += "counter ";
        }
        heading += &self.model.kind(line.node).keyword();
        if let Some(name) = self.model.name(line.node) {
            heading += " ";
            heading += &name;
        }
        match self.model.side(line.node) {
            Side::Defender => self.style.paint("32", &heading),
            Side::Attacker if self.is_marked(line.node) => self.style.paint("1;31", &heading),
            Side::Attacker => heading,
        }
    }
}
