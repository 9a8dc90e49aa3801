//! Finds the comments that belong to a declaration.

use crate::diagnostic::{Source, Span};
use crate::syntax::File;
use crate::syntax::token::{is_description, lex_part};

/// The `///` lines of the declaration at `span`.
pub(super) fn description_of(file: &File, span: Span) -> Vec<Span> {
    let lines = file.tree.description_of(span.start);
    lines.iter().map(|line| line.span).collect()
}

/// The comments in a part of a text.
pub(super) struct Comments<'a> {
    source: &'a Source,
    /// In the order of the text.
    pub spans: Vec<Span>,
}

impl Comments<'_> {
    /// `span` starts and ends between tokens.
    pub fn within(source: &Source, span: Span) -> Comments<'_> {
        let comments = lex_part(source, span).filter(|lexeme| lexeme.token.is_comment());
        let spans = comments.map(|comment| comment.span).collect();
        Comments { source, spans }
    }

    /// `span`, with the comments that stand on lines of their own right above it.
    pub fn extend_upwards(&self, span: Span) -> Span {
        let source = self.source;
        let is_blank = |start, end| source.slice(Span::between(start, end)).trim().is_empty();
        let count_before = self
            .spans
            .partition_point(|comment| comment.start < span.start);
        let mut whole = span;
        for comment in self.spans[..count_before].iter().rev() {
            let line = source.line_span(source.line_of(comment.start));
            if !is_blank(comment.end, whole.start) || !is_blank(line.start, comment.start) {
                break;
            }
            whole = comment.to(whole);
        }
        whole
    }

    /// The comment that follows `span` on its last line, unless it describes what comes next.
    pub fn trailing(&self, span: Span) -> Option<Span> {
        let count_before = self
            .spans
            .partition_point(|comment| comment.start < span.end);
        let next = *self.spans.get(count_before)?;
        let gap = self.source.slice(Span::between(span.end, next.start));
        let is_beside = gap.chars().all(|c| matches!(c, ' ' | '\t' | ','));
        (is_beside && !is_description(self.source.slice(next))).then_some(next)
    }
}
