//! Mermaid's flowcharts.
//!
//! `statements` reads a block into a chart, with `scanner` for its smallest parts. `exported` reads back what atl writes.

mod exported;
mod scanner;
mod statements;

pub(super) use self::exported::read as read_exported;
use self::scanner::Scanner;
use super::Sketch;
use super::diagram::Diagrams;
use crate::diagnostic::Span;

pub(in crate::formats) fn is_flowchart(text: &str) -> bool {
    Scanner::new(text, 0).header()
}

pub(super) fn read(sketch: &mut Sketch, diagrams: &mut Diagrams, block: Span) {
    let Some(chart) = sketch.sink.ok(statements::parse(sketch.source, block)) else {
        return;
    };
    if let Some(refusal) = exported::refusal_of_network(&chart, sketch.source) {
        sketch.sink.push(refusal);
    } else if exported::is_ours(&chart) {
        sketch.exported.push(chart);
    } else {
        diagrams.add(sketch, &chart);
    }
}
