//! PlantUML, as the OWASP Threat Model Cookbook writes it: `agent "Label" as id`, arrows, and `interface "and"`. Its
//! mind maps and work breakdowns are outlines.

use super::caption::Caption;
use super::diagram::{BoxId, Chart, Diagrams, Edge, Group};
use super::inline::{is_dash, one_line, plain_text};
use super::{ItemId, Line, Sketch, lines};
use crate::diagnostic::{Code, Diagnostic, Span};

const ELEMENTS: [&str; 22] = [
    "agent",
    "interface",
    "cloud",
    "rectangle",
    "card",
    "node",
    "usecase",
    "actor",
    "component",
    "circle",
    "hexagon",
    "storage",
    "folder",
    "file",
    "frame",
    "package",
    "label",
    "person",
    "artifact",
    "database",
    "object",
    "()",
];
/// The lines that only style or describe.
const DECORATIONS: [&str; 16] = [
    "skinparam",
    "skin",
    "title",
    "caption",
    "header",
    "footer",
    "legend",
    "note",
    "scale",
    "hide",
    "show",
    "left",
    "top",
    "together",
    "allowmixing",
    "allow_mixing",
];

/// Whether a block may be a tree, and not a diagram of messages, classes or activities.
pub(super) fn is_tree(text: &str) -> bool {
    let starts = |words: &[&str]| {
        text.lines()
            .any(|line| words.iter().any(|word| line.trim_start().starts_with(word)))
    };
    starts(&["@startmindmap", "@startwbs"])
        || !starts(&["participant ", "class ", "start", "activate "])
            && starts(&["agent ", "interface ", "rectangle ", "card "])
}

pub(super) fn read(sketch: &mut Sketch, diagrams: &mut Diagrams, block: Span) {
    let source = sketch.source;
    let mut reader = Reader::default();
    for line in statements(&lines(source, block)) {
        let text = line.text.trim();
        if text.starts_with("@end") {
            diagrams.add(sketch, &std::mem::take(&mut reader).chart);
        } else if let Some(directive) = text.strip_prefix('!') {
            report_directive(sketch, directive.trim_start(), line.span());
        } else if let Err(label) = reader.statement(sketch, line) {
            sketch.sink.error(|| {
                Diagnostic::error(Code::Unsupported, "this line of PlantUML cannot be read")
                    .at(source.at(line.span()), label)
                    .with_help("atl reads `agent \"Label\" as id`, `interface \"and\" as id` and arrows such as `goal --> part`")
            });
        }
    }
    diagrams.add(sketch, &reader.chart);
}

/// atl does not run PlantUML's preprocessor.
fn report_directive(sketch: &mut Sketch, directive: &str, span: Span) {
    let place = sketch.source.at(span);
    let starts = |words: &[&str]| words.iter().any(|word| directive.starts_with(word));
    if starts(&["if"]) {
        sketch.sink.error(|| {
            Diagnostic::error(Code::Unsupported, "atl does not evaluate PlantUML's `!if`")
                .at(place, "this decides which lines belong to the tree")
                .with_help("remove the condition, or read the output of `plantuml -preproc`")
        });
    } else if !starts(&["theme", "pragma", "else", "end", "startsub"]) {
        sketch.warn_left_out(
            place,
            "this preprocessor directive",
            "if it changes the tree, read the output of `plantuml -preproc`",
        );
    }
}

/// The lines that are not comments. Of a note, a legend, a procedure or a block of styles, only a note's or a
/// procedure's first line is kept, for its warning.
fn statements<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let mut statements = Vec::new();
    let mut awaited: Option<&str> = None;
    let mut is_outside = lines
        .iter()
        .any(|line| line.text.trim_start().starts_with("@start"));
    for &line in lines {
        let text = line.text.trim();
        let squeezed = text.to_lowercase().replace(' ', "");
        if text.starts_with("@start") {
            is_outside = false;
        } else if let Some(closer) = awaited {
            awaited = Some(closer).filter(|&closer| {
                let is_inner = ["!endif", "!endfor", "!endwhile"].contains(&&*squeezed);
                !(squeezed.starts_with(closer) && !is_inner
                    || closer == "'/" && squeezed.contains(closer))
            });
        } else if let Some(closer) = closer_of(&one_line(text).to_lowercase()) {
            awaited = Some(closer);
            if !is_outside && matches!(closer, "endnote" | "!end") {
                statements.push(line);
            }
        } else if !is_outside
            && !text.is_empty()
            && !text.starts_with(['\'', '‘', '’'])
            && !text.starts_with("/'")
        {
            is_outside = text.starts_with("@end");
            statements.push(line);
        }
    }
    statements
}

/// What ends the block that a line opens, without spaces.
fn closer_of(line: &str) -> Option<&'static str> {
    match line.split(' ').next()? {
        _ if line.starts_with("/'") && !line[2..].contains("'/") => Some("'/"),
        "!procedure" | "!function" | "!unquoted" | "!definelong" if !line.contains("!return") => {
            Some("!end")
        }
        "<style>" => Some("</style>"),
        "skinparam" if line.ends_with('{') => Some("}"),
        "note" if !line.contains([':', '"']) => Some("endnote"),
        "legend"
            if matches!(
                line.split(' ').nth(1),
                None | Some("left" | "right" | "top" | "bottom" | "center")
            ) =>
        {
            Some("endlegend")
        }
        "title" if line == "title" => Some("endtitle"),
        "header" if line == "header" => Some("endheader"),
        "footer" if line == "footer" => Some("endfooter"),
        _ => None,
    }
}

#[derive(Default)]
struct Reader {
    chart: Chart,
    /// None for braces that only keep boxes together.
    open_groups: Vec<Option<Group>>,
    /// In a mind map, the latest item at each depth.
    branch: Vec<ItemId>,
    notes: Vec<String>,
}

type ParseError = &'static str;

impl Reader {
    fn statement(&mut self, sketch: &mut Sketch, line: Line) -> Result<(), ParseError> {
        let text = &*one_line(line.text);
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        let word = word.to_lowercase();
        // A node may be called `node` or `title`.
        let is_arrow = rest
            .trim_start()
            .starts_with(|c: char| is_dash(c) || matches!(c, '.' | '<' | '='));
        if text.starts_with(['*', '+', '-']) {
            self.branch_of_map(sketch, line)
        } else if text == "}" {
            self.chart.groups.extend(self.open_groups.pop().flatten());
            Ok(())
        } else if !is_arrow && DECORATIONS.contains(&&*word) {
            if word == "note" {
                let help = "if it says that several parts are needed, end their parent's label with `(AND)`";
                sketch.warn_left_out(sketch.source.at(line.span()), "this note", help);
                self.notes
                    .extend(rest.rsplit_once("as ").map(|(_, id)| id.trim().to_owned()));
            } else if text.ends_with('{') {
                self.open_groups.push(None);
            }
            Ok(())
        } else if !is_arrow && ELEMENTS.contains(&&*word) {
            self.element(word == "cloud", rest.trim(), line.span())
        } else {
            self.arrow(text, line.span())
        }
    }

    /// `** Label`
    fn branch_of_map(&mut self, sketch: &mut Sketch, line: Line) -> Result<(), ParseError> {
        let text = line.text.trim();
        let label = text.trim_start_matches(['*', '+', '-']);
        let depth = text.len() - label.len();
        if depth > self.branch.len() + 1
            || line.text.starts_with([' ', '\t']) && depth == 1 && !self.branch.is_empty()
        {
            return Err("no line above it can be its parent at this depth");
        }
        let label = label
            .strip_prefix("[#")
            .and_then(|rest| Some(rest.split_once(']')?.1))
            .unwrap_or(label);
        let item = sketch.add(
            Caption::of(&decoded(label.trim_start_matches(['_', '<', '>']))),
            sketch.source.at(line.span()),
        );
        sketch.items[item].is_known_by_label = true;
        self.branch.truncate(depth - 1);
        if let Some(&parent) = self.branch.last() {
            sketch.link(parent, item);
        }
        self.branch.push(item);
        Ok(())
    }

    /// `"Label" as id`, `id as "Label"`, or one of the two.
    fn element(&mut self, is_cloud: bool, text: &str, span: Span) -> Result<(), ParseError> {
        let (first, rest) = operand(text).ok_or("expected a label or an id")?;
        let alias = rest.trim_start().strip_prefix("as ").unwrap_or_default();
        let alias = alias.trim_start();
        let (id, label) = match operand(alias) {
            Some((second, _)) if alias.starts_with(QUOTES.map(|(open, _)| open)) => (first, second),
            Some((second, _)) => (second, first),
            None => (first, first),
        };
        if text.ends_with('[') {
            return Err("a label on several lines is not read; write `\\n` within quotes");
        }
        let mut label = decoded(label);
        // The cookbook's clouds have three dots, which a wrong encoding makes three of some letter.
        if is_cloud
            && label
                .chars()
                .all(|c| !c.is_alphanumeric() || label.starts_with(c))
        {
            label = "…".to_owned();
        }
        let stereotype = rest
            .split_once("<<")
            .and_then(|(_, after)| after.split_once(">>"));
        if let Some((word, _)) = stereotype.filter(|(word, _)| Caption::of(word).is_only_mark()) {
            label += &format!(" ({word})");
        }
        let element = self.member(id, span);
        let boxed = &mut self.chart.boxes[element];
        boxed.label = Some(label);
        boxed
            .classes
            .extend(stereotype.map(|(word, _)| word.trim().to_owned()));
        if text.ends_with('{') {
            self.open_groups.push(Some(Group {
                frame: element,
                members: Vec::new(),
            }));
        }
        Ok(())
    }

    fn member(&mut self, id: &str, span: Span) -> BoxId {
        let is_new = self.chart.find(id).is_none();
        let member = self.chart.named(id, span);
        if is_new && let Some(group) = self.open_groups.iter_mut().rev().flatten().next() {
            group.members.push(member);
        }
        member
    }

    /// `a --> b : label`
    fn arrow(&mut self, text: &str, span: Span) -> Result<(), ParseError> {
        const UNKNOWN: ParseError = "expected an element or an arrow";
        let (left, rest) = operand(text).ok_or(UNKNOWN)?;
        let (drawn, rest) = split_arrow(rest.trim_start()).ok_or(UNKNOWN)?;
        let (right, rest) = operand(rest.trim_start()).ok_or(UNKNOWN)?;
        let rest = rest.trim_start();
        if !rest.is_empty() && !rest.starts_with([':', '#']) {
            return Err("there is unexpected text after this arrow");
        }
        if drawn.starts_with('<') && drawn.ends_with('>') {
            return Err("this arrow runs both ways, so either end could be the goal");
        }
        if drawn.contains("hidden") || self.notes.iter().any(|note| note == left || note == right) {
            return Ok(());
        }
        let (mut from, mut to) = (self.member(left, span), self.member(right, span));
        if drawn.starts_with('<') {
            std::mem::swap(&mut from, &mut to);
        }
        self.chart.edges.push(Edge {
            from,
            to,
            label: decoded(rest.split_once(':').map_or("", |(_, label)| label)),
            span,
            is_dotted: drawn.contains('.'),
        });
        Ok(())
    }
}

const QUOTES: [(char, char); 4] = [('"', '"'), ('“', '”'), ('[', ']'), ('(', ')')];

/// The id or the label that `text` starts with, and what follows.
fn operand(text: &str) -> Option<(&str, &str)> {
    for (open, close) in QUOTES {
        if let Some(inside) = text.strip_prefix(open) {
            return inside.split_once(close);
        }
    }
    let is_end = |&(offset, c): &(usize, char)| {
        !(c.is_alphanumeric()
            || c == '_'
            || c == '.' && text[offset + 1..].starts_with(char::is_alphanumeric))
    };
    let (id, rest) = text.split_at(
        text.char_indices()
            .find(is_end)
            .map_or(text.len(), |(offset, _)| offset),
    );
    (!id.is_empty()).then_some((id, rest))
}

/// An arrow such as `-->`, `<..`, `-down->` or `-[#red]->`, and what follows.
fn split_arrow(text: &str) -> Option<(&str, &str)> {
    let is_line = |c: char| is_dash(c) || matches!(c, '.' | '=' | '~');
    let after_tail = text.trim_start_matches(['<', '|', '*']);
    let mut rest = after_tail.trim_start_matches(is_line);
    if rest.len() == after_tail.len() {
        return None;
    }
    if let Some((_, after)) = rest
        .strip_prefix('[')
        .and_then(|style| style.split_once(']'))
        .filter(|(_, after)| !after.is_empty())
    {
        rest = after.trim_start_matches(is_line);
    }
    let after_word = rest.trim_start_matches(|c: char| c.is_ascii_lowercase());
    let word = &rest[..rest.len() - after_word.len()];
    let is_direction = ["up", "down", "left", "right"]
        .iter()
        .any(|direction| direction.starts_with(word));
    if is_direction && after_word.starts_with(|c: char| is_line(c) || c == '>') {
        rest = after_word.trim_start_matches(is_line);
    }
    rest = rest.trim_start_matches(['|', '>', '*']);
    Some(text.split_at(text.len() - rest.len()))
}

/// What a label shows. Its markup is close to Markdown's, with tags for colours, sizes and icons.
fn decoded(label: &str) -> String {
    let mut text = String::new();
    let mut rest = label;
    while let Some((before, after)) = rest.split_once('<') {
        let is_style = [
            "color", "/color", "size", "/size", "back", "/back", "&", "$",
        ]
        .iter()
        .any(|start| after.starts_with(start));
        text += before;
        match after.split_once('>').filter(|_| is_style) {
            Some((_, after)) => rest = after,
            None => {
                text.push('<');
                rest = after;
            }
        }
    }
    let text = plain_text(&(text + rest).replace("\\n", " "));
    match text
        .strip_prefix("--")
        .and_then(|rest| rest.strip_suffix("--"))
    {
        Some(struck) => format!("~~{struck}~~"),
        None => text,
    }
}
