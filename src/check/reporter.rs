//! Suppresses follow-on errors, which an earlier error has caused.

use std::collections::HashSet;

use super::standard::is_standard;
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Span};
use crate::syntax::token::{Token, lex};
use crate::syntax::{File, literal};

pub(super) struct Reporter<'a> {
    pub sink: &'a mut Sink,
    /// Whether every file was read and parsed, so that nothing is missing from the model because of an error.
    pub is_complete: bool,
    /// Whether no file or instance is missing, so that a name which is not found is really unknown.
    has_all_names: bool,
    /// Names on lines with a syntax error, whose declarations may have been lost, and those of broken instances.
    possibly_hidden: HashSet<String>,
    /// In a model with templates, the places of each report so far, since every instance would repeat it.
    reported: Option<HashSet<Vec<(String, Span)>>>,
}

impl<'a> Reporter<'a> {
    /// `is_complete` says whether every import could be read.
    pub fn new(files: &[File], is_complete: bool, sink: &'a mut Sink) -> Reporter<'a> {
        let has_templates = files
            .iter()
            .any(|file| file.tree.templates().next().is_some());
        Reporter {
            sink,
            is_complete: is_complete && !files.iter().any(File::is_broken),
            has_all_names: is_complete,
            possibly_hidden: names_on_broken_lines(files),
            reported: has_templates.then(HashSet::new),
        }
    }

    /// Notes an instance that could not be expanded.
    pub fn mark_broken(&mut self, name: String) {
        self.is_complete = false;
        self.possibly_hidden.insert(name);
    }

    pub fn mark_names_incomplete(&mut self) {
        self.has_all_names = false;
    }

    /// Whether a report at just these places is the first, and not that of another instance of the same template.
    pub fn is_first_at(&mut self, places: impl IntoIterator<Item = Place>) -> bool {
        let Some(reported) = &mut self.reported else {
            return true;
        };
        let key = |place: Place| (place.source.name().to_owned(), place.span);
        reported.insert(places.into_iter().map(key).collect())
    }

    /// Reports an error at `span`, unless that has a syntax error already.
    pub fn error(&mut self, file: &File, span: Span, build: impl FnOnce(Place) -> Diagnostic) {
        if self.is_first_at([file.at(span)]) {
            self.error_unless_follow_on(file, span, build);
        }
    }

    fn error_unless_follow_on(
        &mut self,
        file: &File,
        span: Span,
        build: impl FnOnce(Place) -> Diagnostic,
    ) {
        if is_standard(file.source.name()) {
            // An error inside the standard library is caused by a declaration that has taken one of its names.
            let diagnostic = build(file.at(span));
            if diagnostic.primary_in(&file.source).is_none() || !self.sink.has_errors() {
                self.sink.push(diagnostic);
            }
        } else if !file.is_broken_at(span) {
            self.sink.error(|| build(file.at(span)));
        }
    }

    /// Reports an unknown name, unless an earlier error may have hidden its declaration.
    pub fn unknown(&mut self, file: &File, span: Span, build: impl FnOnce(Place) -> Diagnostic) {
        if !self.may_be_hidden(&file.name(span)) {
            self.error(file, span, build);
        }
    }

    pub fn may_be_hidden(&self, path: &str) -> bool {
        !self.has_all_names
            || path
                .split('.')
                .any(|name| self.possibly_hidden.contains(name))
    }

    /// Reports an error that is already built, by the rule of [`Self::error`] or [`Self::unknown`].
    pub fn forward(&mut self, file: &File, diagnostic: Diagnostic) {
        if !self.is_first_at(diagnostic.labels().iter().map(|label| label.place.clone())) {
            return;
        }
        let Some(label) = diagnostic.primary_in(&file.source) else {
            self.sink.push(diagnostic);
            return;
        };
        let span = label.place.span;
        if diagnostic.kind() != Code::UnknownName || !self.may_be_hidden(&file.name(span)) {
            self.error_unless_follow_on(file, span, |_| diagnostic);
        }
    }
}

fn names_on_broken_lines(files: &[File]) -> HashSet<String> {
    let mut names = HashSet::new();
    for file in files {
        for &line in &file.broken_lines {
            let text = file.text(file.source.line_span(line));
            for lexeme in lex(text) {
                if lexeme.token == Token::Name {
                    let word = &text[lexeme.span.range()];
                    names.insert(literal::name(word).into_owned());
                }
            }
        }
    }
    names
}
