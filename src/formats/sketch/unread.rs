//! Recognises the blocks of a Markdown file that look like a tree, in a form that atl does not read.

use super::deciduous::is_deciduous;
use super::outline::Outline;
use super::{Line, Sketch};
use crate::diagnostic::{Code, Diagnostic, Span};

/// `form` completes "it is".
pub(super) fn warn(sketch: &mut Sketch, span: Span, form: &str) {
    let place = sketch.source.at(span);
    sketch.sink.warning(|| {
        Diagnostic::warning(
            Code::Unsupported,
            format!("this may be an attack tree, but it is {form}, which atl does not read"),
        )
        .at(place, "this is ignored in all answers")
        .with_help("to include it, write it as a nested list or as a Mermaid flowchart")
    });
}

pub(super) fn fence(language: &str, text: &str) -> Option<&'static str> {
    let first_word = text
        .split([' ', '{', '\n', '\r'])
        .find(|word| !word.is_empty())
        .unwrap_or_default();
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    match (language, first_word) {
        ("dot" | "graphviz" | "gv" | "viz", _) | (_, "digraph" | "@startdot") => {
            Some("Graphviz's DOT")
        }
        (_, "sequenceDiagram" | "gantt" | "pie" | "erDiagram" | "classDiagram") => None,
        ("mermaid", _) | (_, "mindmap") => Some("a Mermaid diagram other than a flowchart"),
        ("plantuml" | "puml" | "uml", _) | (_, "@startuml") if !has(&["participant "]) => {
            Some("PlantUML without `agent` or `rectangle` lines")
        }
        (
            "d2" | "nomnoml" | "ditaa" | "svgbob" | "tikz" | "markmap" | "mindmap" | "blockdiag",
            _,
        ) => Some("a diagram in another language"),
        ("atl", _) => Some("ATL inside Markdown"),
        _ if is_deciduous(text) => Some("Deciduous inside Markdown"),
        ("yaml" | "yml" | "json" | "xml" | "toml", _)
            if has(&["children", "goal", "AND", "<node"]) =>
        {
            Some("nested data")
        }
        _ => None,
    }
}

/// A table is a tree if it has a column for the parent or the gate of each row.
pub(super) fn table(header: &str) -> Option<&'static str> {
    let lower = header.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphabetic());
    let has_column =
        words.any(|word| matches!(word, "parent" | "children" | "gate")) || header.contains("AND");
    has_column.then_some("a table")
}

pub(super) fn paragraph(lines: &[Line]) -> Option<&'static str> {
    let is_picture = |line: &Line| {
        let lower = line.text.to_lowercase();
        (lower.contains("![") || lower.contains("<img")) && lower.contains("tree")
    };
    if lines.iter().any(is_picture) {
        return Some("a picture");
    }
    if lines.first()?.text.trim_start().starts_with('<') {
        return lines
            .iter()
            .any(|line| line.text.contains("<li") || line.text.contains("<pre"))
            .then_some("HTML");
    }
    let unquoted = |line: &Line<'_>| line.text.len() - line.text.trim_start_matches('>').len();
    let lines: Vec<Line> = lines
        .iter()
        .map(|line| Line {
            text: &line.text[unquoted(line)..],
            start: line.start + unquoted(line),
        })
        .collect();
    let outline = Outline::of(&lines, false);
    let is_tree = lines.len() > 2 && outline.is_nested() && !outline.is_something_else();
    is_tree.then_some("quoted or indented text outside a code fence")
}
