//! A syntax tree together with the text that its spans refer to.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::ast::Tree;
use super::literal;
use super::token::{Lexeme, Token, lex, lex_part};
use crate::diagnostic::{Place, Source, Span};

/// A parsed text.
#[derive(Debug)]
pub(crate) struct File {
    pub source: Arc<Source>,
    pub tree: Tree,
    /// The lines that have a syntax error, about which the checker has nothing reliable to add.
    pub broken_lines: BTreeSet<usize>,
    /// Whether a brace had to be guessed, so that the tree may have the wrong shape.
    pub shape_is_guessed: bool,
}

impl File {
    pub(super) fn without_errors(source: Arc<Source>, tree: Tree) -> File {
        File {
            source,
            tree,
            broken_lines: BTreeSet::new(),
            shape_is_guessed: false,
        }
    }

    pub fn text(&self, span: Span) -> &str {
        self.source.slice(span)
    }

    /// A name, tag or path as it is compared. The dots of a path may have spaces and comments around them.
    pub fn name(&self, span: Span) -> Cow<'_, str> {
        let text = self.text(span);
        if text
            .bytes()
            .all(|byte| byte.is_ascii_graphic() && byte != b'/')
        {
            return Cow::Borrowed(text);
        }
        let segments = self.segments(span);
        if segments.len() < 2 {
            return literal::name(text);
        }
        let names: Vec<Cow<str>> = segments
            .into_iter()
            .map(|segment| literal::name(self.text(segment)))
            .collect();
        Cow::Owned(names.join("."))
    }

    /// The names that a path is made of.
    pub fn segments(&self, path: Span) -> Vec<Span> {
        let names = lex_part(&self.source, path).filter(|lexeme| lexeme.token == Token::Name);
        names.map(|name| name.span).collect()
    }

    /// The first token in `part` that is not a comment.
    pub fn first_token(&self, part: Span) -> Option<Lexeme> {
        lex_part(&self.source, part).find(|lexeme| !lexeme.token.is_comment())
    }

    /// A text on one line, without its comments.
    pub fn on_one_line(&self, span: Span) -> String {
        let written = self.text(span);
        let mut text = String::new();
        let mut previous_end = 0;
        for lexeme in lex(written) {
            if lexeme.token.is_comment() {
                continue;
            }
            if !text.is_empty() && lexeme.span.start > previous_end {
                text.push(' ');
            }
            text += &written[lexeme.span.range()];
            previous_end = lexeme.span.end;
        }
        text
    }

    pub fn string(&self, span: Span) -> Cow<'_, str> {
        literal::string(self.text(span))
    }

    pub fn at(&self, span: Span) -> Place {
        self.source.at(span)
    }

    pub fn is_broken(&self) -> bool {
        !self.broken_lines.is_empty()
    }

    pub fn is_broken_at(&self, span: Span) -> bool {
        // Avoid computing the line index of a correct file.
        if !self.is_broken() {
            return false;
        }
        let first = self.source.line_of(span.start);
        let last = self.source.line_of(span.end.max(span.start));
        self.broken_lines.range(first..=last).next().is_some()
    }

    /// The text of the `///` lines before the declaration that starts at `offset`.
    pub fn description(&self, offset: u32) -> Option<String> {
        let mut lines = Vec::new();
        for line in self.tree.description_of(offset) {
            lines.push(self.text(line.span)["///".len()..].trim());
        }
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
