//! Where every stage of parsing sends its syntax errors.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::token::Lexeme;
use crate::diagnostic::{Diagnostic, Place, Sink, Source, Span};

/// Gathers the syntax errors of one text, and notes the lines that they are on.
pub(super) struct Reporter<'a> {
    pub source: &'a Arc<Source>,
    sink: &'a mut Sink,
    broken_lines: BTreeSet<usize>,
}

impl<'a> Reporter<'a> {
    pub fn new(source: &'a Arc<Source>, sink: &'a mut Sink) -> Self {
        Reporter {
            source,
            sink,
            broken_lines: BTreeSet::new(),
        }
    }

    pub fn report(&mut self, span: Span, build: impl FnOnce(Place) -> Diagnostic) {
        self.broken_lines.insert(self.source.line_of(span.start));
        self.sink.error(|| build(self.source.at(span)));
    }

    /// Reports unless the line has an error already, which probably caused this one.
    pub fn report_once(&mut self, span: Span, build: impl FnOnce(Place) -> Diagnostic) {
        if !self.broken_lines.contains(&self.source.line_of(span.start)) {
            self.report(span, build);
        }
    }

    pub fn on_one_line(&self, first: Lexeme, second: Lexeme) -> bool {
        let gap = Span::between(first.span.end, second.span.start);
        !self.source.slice(gap).contains(['\n', '\r'])
    }

    pub fn into_broken_lines(self) -> BTreeSet<usize> {
        self.broken_lines
    }
}
