//! Source texts, the one [`Diagnostic`] type, and its renderers.

mod code;
#[cfg(feature = "render")]
mod codespan;
pub(crate) mod controls;
mod decode;
mod excerpt;
mod explain;
mod human;
#[cfg(feature = "render")]
mod json;
#[cfg(feature = "render")]
mod sarif;
#[cfg(feature = "render")]
mod short;
mod sink;
mod source;
mod spelling;
mod syntax_hint;
pub(crate) mod wording;

use std::fmt;
use std::sync::Arc;

pub(crate) use code::Code;
pub(crate) use decode::Encoding;
#[cfg(feature = "render")]
pub(crate) use sarif::sarif;
pub(crate) use sink::Sink;
pub(crate) use source::{Place, Source, Span};
pub(crate) use syntax_hint::SyntaxHint;

/// How much a [`Diagnostic`] matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// There is no answer until it is repaired.
    Error,
    /// Probably a mistake, but the answers stand.
    Warning,
    /// Worth knowing, and nothing to repair.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        })
    }
}

/// A place in a file that a [`Diagnostic`] points at.
#[derive(Debug, Clone)]
pub struct Label {
    pub(crate) place: Place,
    pub(crate) message: String,
    pub(crate) primary: bool,
}

impl Label {
    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        self.place.source.name()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.place.source.line_of(self.place.span.start) + 1
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.place.source.column_of(self.place.span.start) + 1
    }

    /// What is said about this place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether the problem is here, and not merely explained here.
    pub fn is_primary(&self) -> bool {
        self.primary
    }

    /// The line just past the label, counted from 1.
    fn end_line(&self) -> usize {
        self.place.source.line_of(self.place.span.end) + 1
    }

    /// The column just past the label, counted from 1.
    fn end_column(&self) -> usize {
        self.place.source.column_of(self.place.span.end) + 1
    }

    /// `file:line:column`
    fn location(&self) -> String {
        let file = wording::printable(self.file());
        format!("{file}:{}:{}", self.line(), self.column())
    }
}

/// An edit that repairs a problem, for editors to offer.
#[derive(Debug, Clone)]
pub(crate) struct Fix {
    pub title: String,
    pub place: Place,
    pub text: String,
}

/// One problem in a model or a query. Displaying it gives the full report, without colour.
#[derive(Debug, Clone)]
pub struct Diagnostic(Box<Content>);

#[derive(Debug, Clone)]
struct Content {
    code: Code,
    severity: Severity,
    message: String,
    labels: Vec<Label>,
    notes: Vec<String>,
    help: Option<String>,
    fixes: Vec<Fix>,
    hint: Option<SyntaxHint>,
}

impl Diagnostic {
    /// The word that names this kind of problem, such as `sand-cycle`.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The headline.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to repair it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The places that it points at.
    pub fn labels(&self) -> &[Label] {
        &self.0.labels
    }

    pub(crate) fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Content {
            code,
            severity,
            message,
            labels: vec![],
            notes: vec![],
            help: None,
            fixes: vec![],
            hint: None,
        }))
    }

    pub(crate) fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub(crate) fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// Marks where the problem is.
    pub(crate) fn at(mut self, place: Place, message: impl Into<String>) -> Self {
        self.0.labels.push(Label {
            place: place.original(),
            message: message.into(),
            primary: true,
        });
        self
    }

    /// Marks a place that explains the problem.
    pub(crate) fn also(mut self, place: Place, message: impl Into<String>) -> Self {
        self.0.labels.push(Label {
            place: place.original(),
            message: message.into(),
            primary: false,
        });
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn with_fix(
        mut self,
        title: impl Into<String>,
        place: Place,
        text: impl Into<String>,
    ) -> Self {
        self.0.fixes.push(Fix {
            title: title.into(),
            place,
            text: text.into(),
        });
        self
    }

    pub(crate) fn without_fixes(mut self) -> Self {
        self.0.fixes.clear();
        self
    }

    pub(crate) fn with_hint(mut self, hint: Option<SyntaxHint>) -> Self {
        self.0.hint = hint;
        self
    }

    pub(crate) fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    pub(crate) fn kind(&self) -> Code {
        self.0.code
    }

    pub(crate) fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// Further facts, such as what a query had found when it reached a limit.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    pub(crate) fn fixes(&self) -> &[Fix] {
        &self.0.fixes
    }

    pub(crate) fn hint(&self) -> Option<&SyntaxHint> {
        self.0.hint.as_ref()
    }

    /// `error[syntax]`
    fn heading(&self) -> String {
        format!("{}[{}]", self.severity(), self.code())
    }

    /// The first primary label, or else the first of all.
    pub(crate) fn primary(&self) -> Option<&Label> {
        let primary = self.labels().iter().find(|label| label.primary);
        primary.or(self.labels().first())
    }

    /// The primary label, if it lies in `source`.
    pub(crate) fn primary_in(&self, source: &Arc<Source>) -> Option<&Label> {
        self.primary()
            .filter(|label| Arc::ptr_eq(&label.place.source, source))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_human(false))
    }
}
